"""Leaves the radio of a Pico W or Pico 2 W what it needs to start. The board's own LED needs the radio too.

MicroPython keeps a state machine claimed until a soft reset, so even one that we give back is lost to the radio.
"""

from micropython import const

from .registers import MACHINES_PER_BLOCK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from pio_assembly import Program

    from .claims import StateMachine

_PINS = (23, 24, 25, 29)
_BLOCK = const(1)
_MACHINE = const(4)  # The radio is left the first state machine of that PIO block.
_OTHER_INSTRUCTIONS = const(26)  # This many fit in that block beside the radio's program.


def check_pin(role: str, number: int) -> None:
    """Raise a ValueError that names `role` if the radio is wired to that GPIO."""
    if number in _PINS:
        raise ValueError("GP%d belongs to the Pico W's radio: choose another %s" % (number, role))


def sparing(
    numbers: "Iterator[int]", program: "Program", in_use: "list[StateMachine]", may_crowd: bool
) -> "Iterator[int]":
    """Yield the state machines among `numbers` that can run `program` and still leave the radio what it needs.

    `in_use` are the state machines that pixelwire has already. With `may_crowd`, the others are yielded afterwards.
    """
    programs = [each.program for each in in_use if each.block == _BLOCK] + [program]
    lengths = {id(each): len(each[0]) for each in programs}  # A shared program counts once.
    fits = sum(lengths.values()) <= _OTHER_INSTRUCTIONS
    crowding = []
    for number in numbers:
        if number // MACHINES_PER_BLOCK != _BLOCK or (number != _MACHINE and fits):
            yield number
        elif may_crowd:
            crowding.append(number)
    yield from crowding
