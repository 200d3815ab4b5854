"""The PIO program for single-wire chips on up to 8 pins at once. Each byte holds one bit for each pin.

A frame is some stretches, and then a word of zero. Each stretch begins with an `opening_word`. The program reads
that while the lines are idle within a bit, so one strip can end while its neighbours go on with the same timing.
ISR holds the reset's length in turns of a loop of RESET_TURN cycles, less one.
"""

import rp2

from .single_wire import RESET_TURN
from .timing import REST_INSTRUCTIONS, STRETCH_CYCLES, split

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pio_assembly import *


def opening_word(pulsing: int, bits: int) -> bytes:
    """Return the word that opens a stretch of that many bits. `pulsing` is a mask of the pins that are sent them."""
    return ((pulsing << 24) | (bits - 1)).to_bytes(4, "little")


def program(pulse0: int, pulse1: int, period: int) -> "Program":
    """Return the program for T0H (`pulse0`), T1H (`pulse1`) and the bit period, in cycles from `timing.parallel`."""
    # A bit has three phases, each given as its instructions' delays: always high, the data, and always low.
    high, data = split(pulse0), split(pulse1 - pulse0)
    low = split(period - pulse1 - STRETCH_CYCLES, REST_INSTRUCTIONS)
    turn, padding = RESET_TURN - 1, STRETCH_CYCLES - 1  # The assembler hides this module's globals.

    @rp2.asm_pio(autopull=True, pull_thresh=32)
    def parallel() -> None:
        label("frame_end")  # It comes first, so that the first frame has a reset before it too.
        mov(y, isr)
        label("reset")
        jmp(y_dec, "reset")[turn]
        wrap_target()
        out(x, 8)  # This stalls between frames, with the lines idle.
        out(y, 24)
        jmp(not_y, "frame_end")
        label("next_bit")
        pull(ifempty)[low[2]]  # The refill comes here, so that no pulse can stall.
        mov(pins, x)[high[0]]
        for delay in high[1:]:
            nop()[delay]
        out(pins, 8)[data[0]]  # A 0 ends its pin's pulse here.
        for delay in data[1:]:
            nop()[delay]
        mov(pins, null)[low[0]]
        jmp(y_dec, "same_stretch")[low[1]]
        wrap()
        label("same_stretch")
        jmp("next_bit")[padding]  # This takes as long as reading an opening word.

    return parallel
