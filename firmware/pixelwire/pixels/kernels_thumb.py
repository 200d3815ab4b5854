"""Faster twins of three loops in kernels_viper.py, in Thumb assembly. That file describes their terms.

The arguments arrive in r0 to r3. Term `k` is the word at byte `4 * k` of the array of terms.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from thumb_assembly import *

# Instructions that MicroPython's assembler lacks.
_LDRB_R4_R7_R1 = const(0x5C7C)
_UXTB_R4_R4 = const(0xB2E4)


@micropython.asm_thumb
def line(r0, r1):  # type: ignore[no-untyped-def]  # the assembler takes no annotations
    """Store 8-bit levels that rise or fall evenly. r0 is the buffer and r1 the terms, with a count of 1 or more."""
    ldr(r4, [r1, 0])
    add(r0, r0, r4)
    ldr(r7, [r1, 8])  # levels left
    ldr(r4, [r1, 12])  # the level
    ldr(r5, [r1, 16])  # the level's remainder
    label(next_level)
    strb(r4, [r0, 0])
    ldr(r6, [r1, 4])
    add(r0, r0, r6)
    ldr(r6, [r1, 20])
    add(r4, r4, r6)
    ldr(r6, [r1, 24])
    add(r5, r5, r6)
    ldr(r6, [r1, 28])
    cmp(r5, r6)
    bcc(level_done)
    sub(r5, r5, r6)
    add(r4, 1)
    label(level_done)
    sub(r7, 1)
    bne(next_level)
    mov(r0, 0)


@micropython.asm_thumb
def mix(r0, r1, r2):  # type: ignore[no-untyped-def]
    """Move 8-bit levels a share of the way to others. r0 is the buffer, r1 the source and r2 the terms."""
    ldr(r4, [r2, 0])
    add(r0, r0, r4)
    ldr(r4, [r2, 12])
    add(r1, r1, r4)
    ldr(r7, [r2, 8])  # levels left
    b(any_left)
    label(next_level)
    ldrb(r4, [r0, 0])
    ldrb(r5, [r1, 0])
    sub(r5, r5, r4)
    ldr(r6, [r2, 20])
    mul(r5, r6)
    cmp(r5, 0)
    ble(rounded)
    sub(r5, 1)  # Taking 1 off before the shift, and adding 1 to the level, rounds a rise up.
    add(r4, 1)
    label(rounded)
    mov(r6, 16)
    asr(r5, r6)
    add(r4, r4, r5)
    strb(r4, [r0, 0])
    ldr(r6, [r2, 4])
    add(r0, r0, r6)
    ldr(r6, [r2, 16])
    add(r1, r1, r6)
    label(any_left)
    sub(r7, 1)
    bge(next_level)
    mov(r0, 0)


@micropython.asm_thumb
def gather(r0, r1, r2, r3):  # type: ignore[no-untyped-def]
    """Colour pixels from a table. r0 is the target, r1 the data, r2 the table and r3 the terms."""
    ldr(r4, [r3, 12])
    add(r0, r0, r4)
    ldr(r7, [r3, 0])
    add(r7, r7, r1)  # the end of the data
    ldr(r4, [r3, 8])
    cmp(r4, 3)
    bne(any_left)
    ldr(r5, [r3, 16])  # 8-bit RGB has a loop of its own, which keeps its terms in registers.
    sub(r6, r4, r5)
    ldr(r3, [r3, 4])
    sub(r1, r1, r7)  # r1 is now an offset from the end of the data, which counts up to 0.
    b(more_rgb)
    label(next_rgb)
    data(2, _LDRB_R4_R7_R1)
    add(r4, r4, r3)
    data(2, _UXTB_R4_R4)
    add(r5, r4, r4)
    add(r4, r4, r5)
    add(r4, r4, r2)
    ldrb(r5, [r4, 0])
    strb(r5, [r0, 0])
    ldrb(r5, [r4, 1])
    strb(r5, [r0, 1])
    ldrb(r5, [r4, 2])
    strb(r5, [r0, 2])
    add(r0, r0, r6)
    add(r1, 1)
    label(more_rgb)
    bne(next_rgb)
    b(done)
    label(next_pixel)
    ldrb(r4, [r1, 0])
    add(r1, 1)
    ldr(r5, [r3, 4])
    add(r4, r4, r5)
    mov(r5, 255)
    and_(r4, r5)
    ldr(r6, [r3, 8])  # bytes left in this pixel
    mul(r4, r6)
    add(r4, r4, r2)
    label(next_byte)
    ldrb(r5, [r4, 0])
    strb(r5, [r0, 0])
    add(r4, 1)
    add(r0, 1)
    sub(r6, 1)
    bne(next_byte)
    ldr(r5, [r3, 16])
    sub(r0, r0, r5)
    label(any_left)
    cmp(r1, r7)
    bne(next_pixel)
    label(done)
    mov(r0, 0)
