"""DM412 on two wires: DAI is the OUT pin and CKI the side-set pin.

A bit is two cycles. Y and ISR hold the frame's bits, less one. After them CKI stays high while DAI
plays the steps of `trailer`: a wait, then eight pulses, the last of which is followed by another wait.
"""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pio_assembly import *

STEPS = 17
_STEP_OVERHEAD = 4  # cycles


def trailer(step_cycles: int, wait_cycles: int) -> bytes:
    """Sixteen bits a step: DAI's level, then how long to hold it."""
    words = b""
    for step in range(STEPS):
        cycles = step_cycles if 0 < step < STEPS - 1 else wait_cycles
        words += ((step & 1) << 15 | max(0, cycles - _STEP_OVERHEAD)).to_bytes(2, "big")
    return words


def program() -> "Program":
    last_step = STEPS - 1  # the assembler hides this module's globals

    @rp2.asm_pio(sideset_init=rp2.PIO.OUT_LOW, autopull=True, pull_thresh=16)
    def auto_latch() -> None:
        label("next_bit")
        out(pins, 1).side(0)  # stalls with both lines low
        jmp(y_dec, "next_bit").side(1)
        set(x, last_step).side(1)
        label("next_step")
        out(pins, 1).side(1)
        out(y, 15).side(1)
        label("hold")
        jmp(y_dec, "hold").side(1)
        jmp(x_dec, "next_step").side(1)
        mov(y, isr).side(0)

    return auto_latch
