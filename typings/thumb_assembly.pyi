"""The names that MicroPython's inline assembler gives a kernel. No such module exists at run time."""

from collections.abc import Callable

class _Name:
    """A register or a label."""

# Registers, and the labels, which the assembler takes as bare names.
r4: _Name
r5: _Name
r6: _Name
r7: _Name
r12: _Name
any_left: _Name
cool: _Name
level_done: _Name
next_byte: _Name
rounded: _Name
store: _Name
byte: _Name
choose: _Name
done: _Name
eight_left: _Name
four_left: _Name
next_eight: _Name
next_four: _Name
more_rgb: _Name
next_map: _Name
next_level: _Name
next_rgb: _Name
next_block: _Name
next_run: _Name
next_pixel: _Name
pixel_done: _Name
green_is_more: _Name
blue_is_more: _Name
white_fits: _Name
word: _Name

label: Callable[[_Name], None]
b = bcc = bcs = beq = bhi = bge = ble = bls = bne = label

mov: Callable[[_Name, _Name | int], None]
and_ = asr = cmp = eor = mul = orr = tst = mov

ldr: Callable[[_Name, list[_Name | int]], None]
ldrb = ldrh = str = strb = strh = ldr

push: Callable[[set[_Name]], None]
pop = push

def data(size: int, *values: int) -> None: ...
def add(target: _Name, first: _Name | int, second: _Name | int = ...) -> None: ...

lsl = lsr = sub = add
