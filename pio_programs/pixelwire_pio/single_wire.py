"""The single-wire code: every bit is a pulse and a rest, and a long rest is the reset.

X holds the reset's length in turns of RESET_TURN cycles, less one, and ISR the frame's bits, less one.
The pulse is always high here; the pin's output override makes it low for a chip that rests high.
"""

import rp2

from .timing import LONGEST_INSTRUCTION, split

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pio_assembly import *

RESET_TURN = LONGEST_INSTRUCTION


def program(pulse0: int, pulse1: int, period: int) -> "Program":
    """For these times in cycles, as `timing.single_wire` gives them."""
    opening, carrying, resting = split(pulse0), split(pulse1 - pulse0), split(period - pulse1, 3)
    turn = RESET_TURN - 1  # the assembler hides this module's globals

    @rp2.asm_pio(autopull=True, pull_thresh=8)
    def single_wire() -> None:
        mov(y, x)
        label("reset")  # comes first, so that the first frame has one before it too
        jmp(y_dec, "reset")[turn]
        mov(y, isr)
        label("next_bit")
        pull(ifempty)[resting[2]]  # the only place that can stall, and the line is at rest here
        set(pins, 1)[opening[0]]
        for delay in opening[1:]:
            nop()[delay]
        out(pins, 1)[carrying[0]]  # a 0 ends the pulse here
        for delay in carrying[1:]:
            nop()[delay]
        set(pins, 0)[resting[0]]
        jmp(y_dec, "next_bit")[resting[1]]

    return single_wire
