"""The per-pixel loops for the Cortex-M0+. kernels_viper.py says what they do.

Arguments: r0 the target, r1 the source, r2 the tables or curve, r3 the lanes.
"""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from thumb_assembly import *


@micropython.asm_thumb
def look_up(r0, r1, r2, r3):  # type: ignore[no-untyped-def]  # the assembler takes no annotations
    label(next_lane)
    ldr(r7, [r3, 0])  # levels left
    cmp(r7, 0)
    beq(done)
    push({r0, r1, r2})
    ldr(r4, [r3, 4])
    add(r1, r1, r4)
    ldr(r5, [r3, 8])
    ldr(r4, [r3, 12])
    add(r0, r0, r4)
    ldr(r6, [r3, 16])
    ldr(r4, [r3, 20])
    add(r2, r2, r4)
    label(next_level)
    ldrb(r4, [r1, 0])
    add(r4, r4, r2)
    ldrb(r4, [r4, 0])
    strb(r4, [r0, 0])
    add(r1, r1, r5)
    add(r0, r0, r6)
    sub(r7, 1)
    bne(next_level)
    pop({r0, r1, r2})
    add(r3, 24)
    b(next_lane)
    label(done)
    mov(r0, 0)


@micropython.asm_thumb
def interpolate(r0, r1, r2, r3):  # type: ignore[no-untyped-def]
    label(next_lane)
    ldr(r7, [r3, 0])  # levels left
    cmp(r7, 0)
    beq(done)
    push({r0, r1})
    ldr(r4, [r3, 4])
    add(r1, r1, r4)
    ldr(r4, [r3, 12])
    add(r0, r0, r4)
    label(next_level)
    ldrb(r4, [r1, 1])  # the high byte picks two points of the curve
    mov(r6, 2)
    lsl(r4, r6)
    add(r4, r4, r2)
    ldr(r5, [r4, 4])
    ldr(r4, [r4, 0])
    sub(r5, r5, r4)
    ldrb(r6, [r1, 0])  # the low byte says how far between them
    mul(r5, r6)
    mov(r6, 8)
    lsr(r5, r6)
    add(r4, r4, r5)
    ldr(r5, [r3, 20])
    mul(r4, r5)
    lsr(r4, r6)
    add(r4, 128)  # to round
    lsr(r4, r6)
    strb(r4, [r0, 1])
    lsr(r4, r6)
    strb(r4, [r0, 0])
    ldr(r4, [r3, 8])
    add(r1, r1, r4)
    ldr(r4, [r3, 16])
    add(r0, r0, r4)
    sub(r7, 1)
    bne(next_level)
    pop({r0, r1})
    add(r3, 24)
    b(next_lane)
    label(done)
    mov(r0, 0)
