"""Faster twins of the loops in kernels_viper.py, in Thumb assembly. That file describes their arguments.

The arguments arrive in r0 to r3. Term `k` is the word at byte `4 * k` of the array of terms.
"""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from thumb_assembly import *


@micropython.asm_thumb
def pick_bytes(r0, r1, r2, r3):  # type: ignore[no-untyped-def]  # the assembler takes no annotations
    """Copy bytes by position. r0 is the target, r1 the positions, r2 the row and r3 the terms."""
    ldr(r4, [r3, 0])
    add(r0, r0, r4)
    ldr(r4, [r3, 12])
    add(r2, r2, r4)
    ldr(r7, [r3, 8])  # pixels left
    ldr(r6, [r3, 4])  # the step
    ldr(r5, [r3, 16])  # a pixel's size
    ldr(r3, [r3, 20])  # the row's length
    b(any_left)
    label(next_pixel)
    ldrh(r4, [r1, 0])
    cmp(r4, r3)
    bcs(pixel_done)
    mul(r4, r5)
    add(r4, r4, r2)
    ldrb(r4, [r4, 0])
    strb(r4, [r0, 0])
    label(pixel_done)
    add(r0, r0, r6)
    add(r1, 2)
    label(any_left)
    sub(r7, 1)
    bge(next_pixel)
    mov(r0, 0)


@micropython.asm_thumb
def paint_between(r0, r1, r2, r3):  # type: ignore[no-untyped-def]
    """Paint one 16-bit channel. r0 is the target, r1 the shades, r2 the table and r3 the terms."""
    ldr(r4, [r3, 12])
    add(r0, r0, r4)
    ldr(r4, [r3, 20])
    add(r2, r2, r4)
    ldr(r7, [r3, 0])  # pixels left
    b(any_left)
    label(next_pixel)
    ldrh(r4, [r1, 0])
    ldr(r5, [r3, 4])
    add(r4, r4, r5)  # the shade
    lsl(r5, r4, 16)
    lsr(r5, r5, 24)  # its entry
    ldr(r6, [r3, 8])
    mul(r5, r6)
    add(r5, r5, r2)
    add(r6, r6, r5)
    ldrh(r5, [r5, 0])  # that entry's level
    ldrh(r6, [r6, 0])  # the next entry's level
    sub(r6, r6, r5)
    lsl(r4, r4, 24)
    lsr(r4, r4, 24)  # the share of the way between them
    mul(r6, r4)
    lsr(r6, r6, 8)  # Only the low 16 bits are stored, so the sign may be lost.
    add(r5, r5, r6)
    strh(r5, [r0, 0])
    ldr(r4, [r3, 16])
    add(r0, r0, r4)
    add(r1, 2)
    label(any_left)
    sub(r7, 1)
    bge(next_pixel)
    mov(r0, 0)


@micropython.asm_thumb
def burn(r0, r1, r2, r3):  # type: ignore[no-untyped-def]
    """Move the heat up and cool it. r0 is the heats, r1 their count, r2 the cooling and r3 the seed."""
    ldr(r7, [r3, 0])  # the random number
    b(any_left)
    label(next_pixel)
    add(r6, r0, r1)
    ldrb(r4, [r6, 0])
    cmp(r1, 1)
    bls(cool)
    sub(r6, 2)  # The heat is the mean of the two below, rounded by bit 3 of the random number.
    ldrb(r4, [r6, 0])
    ldrb(r5, [r6, 1])
    add(r4, r4, r5)
    lsl(r5, r7, 28)
    lsr(r5, r5, 31)
    add(r4, r4, r5)
    lsr(r4, r4, 1)
    label(cool)
    mov(r5, 25173 >> 8)  # An instruction holds only one byte of a constant.
    lsl(r5, r5, 8)
    add(r5, 25173 & 255)
    mul(r7, r5)
    mov(r5, 13849 >> 8)
    lsl(r5, r5, 8)
    add(r5, 13849 & 255)
    add(r7, r7, r5)
    lsl(r7, r7, 16)
    lsr(r7, r7, 16)
    lsr(r5, r7, 8)
    mul(r5, r2)
    lsr(r5, r5, 8)  # the loss
    lsl(r6, r7, 24)
    lsr(r6, r6, 24)
    add(r5, r5, r6)
    lsr(r5, r5, 8)
    sub(r4, r4, r5)
    bge(store)
    mov(r4, 0)
    label(store)
    add(r6, r0, r1)
    strb(r4, [r6, 0])
    label(any_left)
    sub(r1, 1)
    bge(next_pixel)
    str(r7, [r3, 0])
    mov(r0, 0)
