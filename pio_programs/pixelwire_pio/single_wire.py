"""The PIO program for single-wire chips. Every bit is a pulse and then a rest, and a long rest is the reset.

X holds the reset's length in turns of a loop of RESET_TURN cycles, less one. ISR holds the frame's bits, less one.
The pulse is always high here. For a chip that idles high, the pin's output override inverts it.
"""

import rp2

from .timing import LONGEST_INSTRUCTION, NS, REST_INSTRUCTIONS, split

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pio_assembly import *

RESET_TURN = LONGEST_INSTRUCTION  # the cycles in each turn of the loop that times the reset


def program(pulse0: int, pulse1: int, period: int) -> "Program":
    """Return the program for T0H (`pulse0`), T1H (`pulse1`) and the bit period, in cycles from `timing.single_wire`."""
    # A bit has three phases, each given as its instructions' delays: always high, the data, and always low.
    high, data, low = split(pulse0), split(pulse1 - pulse0), split(period - pulse1, REST_INSTRUCTIONS)
    turn = RESET_TURN - 1  # The assembler hides this module's globals.

    @rp2.asm_pio(autopull=True, pull_thresh=8)
    def single_wire() -> None:
        mov(y, x)
        label("reset")  # It comes first, so that the first frame has one before it too.
        jmp(y_dec, "reset")[turn]
        mov(y, isr)
        label("next_bit")
        pull(ifempty)[low[2]]  # Only this can stall, and the line is idle here.
        set(pins, 1)[high[0]]
        for delay in high[1:]:
            nop()[delay]
        out(pins, 1)[data[0]]  # A 0 ends the pulse here.
        for delay in data[1:]:
            nop()[delay]
        set(pins, 0)[low[0]]
        jmp(y_dec, "next_bit")[low[1]]

    return single_wire


def repeat_ns(transfer_clocks: int, reset_clocks: int, divider: int, clock_hz: int) -> "tuple[int, int]":
    """Return the times that a repeating `Plan` needs, in ns and rounded up, from those in system clocks.

    They are the time of one DMA transfer's bits, and that of the reset with two turns of its loop to spare.
    """
    longest_reset = reset_clocks + 2 * RESET_TURN * divider
    return (transfer_clocks * NS + clock_hz - 1) // clock_hz, longest_reset * NS // clock_hz + 1
