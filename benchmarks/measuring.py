"""What the benchmarks measure by: the board's timer for CPU time, and its pins for frame rates."""

from __future__ import annotations

from pixelwire_host.chain import Chain
from pixelwire_host.virtual.emulated import EmulatedBoard

CORRECTED = "brightness=0.5, gamma=2.2"
_BIT_S, _RESET_S = 1200e-9, 200e-6  # These are the shortest that SM16712P's datasheet allows.
_SHORT_MS = 5

# On the board, `cost(action)` returns the microseconds and the heap bytes that the call takes.
COST = """
import gc, time
def cost(action):
    gc.collect()
    time.sleep_ms(2)  # or USB's work for this very command is timed too
    heap, began = gc.mem_alloc(), time.ticks_us()
    action()
    took = time.ticks_diff(time.ticks_us(), began)
    heap = gc.mem_alloc() - heap
    return took, heap
"""


def cost(board: EmulatedBoard, expression: str) -> tuple[float, int]:
    """Return the milliseconds and heap bytes that an expression takes on the board, with the strip `s` idle.

    One USB interrupt shows in a short time, so a short time is the median of three.
    """

    def once() -> tuple[float, int]:
        board.run("s.wait()")
        took_us, heap = board.eval(f"cost(lambda: {expression})")
        return took_us / 1000, heap

    first = once()
    return first if first[0] > _SHORT_MS else sorted([first, once(), once()])[1]


def frame_rate(chain: Chain) -> float:
    """Return a chain's frames a second. The first frame is left out, since it finds the buffers empty."""
    starts = [frame.start_ns for frame in chain.frames[1:]]
    return 1e9 * (len(starts) - 1) / (starts[-1] - starts[0])


def wire_limit(n: int) -> float:
    """Return the most frames a second that SM16712P's datasheet allows for that many pixels."""
    return 1 / (24 * n * _BIT_S + _RESET_S)
