"""Fetches what the on-board monitor saw, as a trace. It is the only view of a physical board's pins.

A recording starts at an edge of the strip's own signal, so repeats of the same frame line up exactly. The PC can
therefore build one trace out of many recordings. That is how one state machine serves for all of a strip's pins,
and how a small buffer serves for a long frame: each recording skips the edges that the earlier ones have kept.

If DMA falls behind, the state machine stalls on its full FIFO and stops counting. The monitor reads the RXSTALL
flag, and the PC then reports the monitor's own limit, not a bad waveform. A stall is normal once the buffer is
full, so a further DMA channel saves the flag at that moment. If no channel is free, an overflow in a full buffer
goes unnoticed.
"""

from __future__ import annotations

import base64
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from pixelwire.chips import Chip
from pixelwire_pio import timing

from ..chain import Chain
from ..errors import PixelwireError, drowned_out
from ..families import family_of
from ..receivers import Pixel, receiver_for
from ..trace import Signal, Trace
from . import Board, service

Pattern = dict[int, Pixel]  # the colours of the pixels that are lit, by index

_CLOCKS_A_SAMPLE = 2  # the PIO program edge_timer samples every second clock
_LATCH_EDGES = 32  # an allowance for the pulses that latch a frame, beyond those of its bits
_EDGES_A_BYTE = 16
_LEAST_WINDOW_EDGES = 64
# An edge comes back through the pad and a synchroniser. This is an assumption: the most that jitter, and the
# difference between pins and between rising and falling, set two edges' delays apart.
_DELAY_SPREAD_NS = 6


def _unpack(lines: Sequence[str]) -> NDArray[np.int64]:
    """Return the numbers in the lines that the board printed. This is the inverse of its `selftest._pack`."""
    packed = np.frombuffer(b"".join(map(base64.b64decode, lines)), np.uint8).astype(np.int64)
    if not len(packed):
        return packed
    firsts = np.concatenate([[0], np.flatnonzero(packed < 128)[:-1] + 1])
    place = np.arange(len(packed)) - np.repeat(firsts, np.diff(firsts, append=len(packed)))
    return np.add.reduceat((packed & 127) << (7 * place), firsts)


def spread_clocks(clock_hz: int) -> int:
    """Return by how many system clocks the monitor may see one edge later than another."""
    return timing.clocks(_DELAY_SPREAD_NS, clock_hz)


def resolution_clocks(clock_hz: int) -> int:
    """Return the most clocks that a time between two edges can be off: their spread, and a clock not sampled."""
    return spread_clocks(clock_hz) + _CLOCKS_A_SAMPLE - 1


def _record_pin(
    board: Board,
    setting: tuple[int, ...],
    most_edges: int,
    patterns: Sequence[Pattern] | None,
    *,
    one_frame: bool,
    on_share: Callable[[float], object],
) -> NDArray[np.int64]:
    """Return the sample number of each edge of one pin, and last that of the moment when the monitor stopped.

    Samples are counted from the trigger, and the pin is taken to start low. `setting` is the board's
    `Monitor`'s arguments, but for `skip`. What does not fit in the board's RAM comes in windows, with the
    frames sent again for each. `on_share` is called with the share that is done, from 0 to 1.
    """
    samples = np.empty(0, np.int64)
    while True:
        skip = max(0, len(samples) - 1)
        printed = service.run(
            board, "record", (*setting, skip), max(most_edges - skip, _LEAST_WINDOW_EDGES), patterns
        )
        heading, *lines = printed.splitlines()
        try:
            size, window_size, overflowed = map(int, heading.split())
            window = np.cumsum(_unpack(lines)) + skip + np.arange(size)
        except ValueError:
            raise drowned_out(board.name) from None
        if overflowed:
            raise PixelwireError(
                f"the on-board monitor could not keep up with GP{setting[0]}, because its DMA was held up. "
                "That is the monitor's own limit, not a fault in the waveform: stop other programs that use DMA, "
                "or lower a clocked strip's freq, and try again"
            )
        # The pause between frames may vary, so windows are joined at a shared edge. Each such seam adds that
        # edge's error to all later times, which two lines that must be compared could not bear.
        if len(samples) and size and not one_frame:
            window += samples[-1] - window[0]
        samples = np.concatenate([samples[:skip], window])
        if size < window_size or len(samples) > 4 * most_edges:
            on_share(1)
            return samples
        on_share(min(1, len(samples) / most_edges))


def _clocks(even: NDArray[np.int64], odd: NDArray[np.int64] | None = None) -> NDArray[np.int64]:
    """Turn sample numbers into system clocks. `odd` may be from a second run that sampled the clocks between.

    The mean of two runs is exact without jitter. With jitter it is no further off than the edge itself came
    back.
    """
    if odd is None or len(odd) != len(even):
        return even * _CLOCKS_A_SAMPLE
    return np.where(even > 0, even + odd + 1, 0)


def record(
    board: Board,
    chip: Chip,
    n: int,
    pins: dict[str, int],
    invert: bool,
    patterns: Sequence[Pattern] | None,
    *,
    every_clock: bool = False,
    on_share: Callable[[float], object] = lambda _: None,
) -> Trace:
    """Have the driver on `pins` send the patterns, and return the trace that the board's monitor recorded.

    With None for the patterns, the driver sends its last frame again.

    `n` counts every pixel on the wire, and `invert` says that there is an inverter between the pins and the
    chips. `on_share` is called with the share that is done, from 0 to 1.

    Each pin is recorded in a run of its own, so that one spare state machine is enough. With `every_clock` it
    takes two runs, which sample alternate clocks. A chip with a clock line always gets two, as its phases may
    last only three clocks. Time starts at a single wire's first pulse, or at a clock line's first rising
    edge.
    """
    family, clock_hz = family_of(chip), board.clock_hz()
    clock_ns = 1e9 / clock_hz
    most_edges = family.rules.frames_to_verify(chip) * _EDGES_A_BYTE * chip.frame_bytes(n + 1) + _LATCH_EDGES
    first_level = (not chip.rests_high) ^ invert
    outputs = family.outputs(pins)
    phases = range(_CLOCKS_A_SAMPLE if every_clock or chip.clocked else 1)
    runs_done = 0

    def run(pin: int, trigger: int, late: int) -> NDArray[np.int64]:
        """Record one pin, with its samples taken `late` clocks later than usual."""
        nonlocal runs_done
        samples = _record_pin(
            board,
            (pin, trigger, int(first_level), late),
            most_edges,
            patterns,
            one_frame=chip.clocked,
            on_share=lambda share: on_share((runs_done + share) / len(outputs) / len(phases)),
        )
        runs_done += 1
        return samples

    signals, end_ns = {}, 0.0
    for role, pin in outputs.items():
        trigger = family.trigger_pin(pins, role)
        times = _clocks(*(run(pin, trigger, late) for late in phases)).astype(np.float64) * clock_ns
        end_ns, edges = max(end_ns, float(times[-1])), times[:-1]
        high_at_start = bool(len(edges) and edges[0] == 0)
        if pin != trigger:
            signal = Signal(int(high_at_start), edges[high_at_start:])
        elif not len(edges):
            signal = Signal(int(not first_level), edges)
        else:  # the trigger's own edge is at time zero
            signal = Signal(0, edges) if first_level else Signal(1, np.concatenate([[0.0], edges]))
        signals[role] = signal.inverted() if invert else signal
    # The idle time that the driver keeps before the first edge is not recorded, so it is assumed.
    reset_ns = 0 if chip.clocked else 1000 * chip.reset_limits_us[0]
    start_ns = -reset_ns - 100
    return Trace(signals, start_ns, end_ns, resolution_clocks(clock_hz) * clock_ns)


class MonitoredChain(Chain):
    """The LEDs on a physical board's pins.

    Whenever they are read, the board sends its last frame again, and its monitor records that from the pins.
    """

    def __init__(
        self, chip: Chip, n: int, pins: dict[str, int], order: str | None, invert: bool, board: Board
    ) -> None:
        super().__init__(chip, n, pins, order, invert)
        self._board = board

    @property
    def pixels(self) -> list[Pixel]:
        """The colour of each pixel in the last frame. Pixels that it did not reach count as dark."""
        frames = self.frames
        return ((frames[-1].pixels if frames else []) + [self.dark] * self.n)[: self.n]

    def update(self) -> None:
        """Record the last frame again and decode it. If no driver holds the pins, there are no frames."""
        pins = {role: pin for role, pin in self.pins.items() if role != "backup"}
        self.receiver = receiver_for(self.chip, n=self.n, order=self.order)
        if service.call(self._board, "has_driver", next(iter(pins.values()))):
            trace = record(self._board, self.chip, self.n, pins, self.invert, None)
            family = family_of(self.chip)
            self.receiver.decode(family.receiver_inputs(trace)[family.pins[0]])
