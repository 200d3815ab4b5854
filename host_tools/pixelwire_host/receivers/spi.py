"""What the SPI family's receivers share: they read a bit at each rise of the clock, and check the bus's times."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from pixelwire.chips import Chip

from ..trace import Times, Trace
from .base import Bits, Frame, Receiver


def _since_last(ends: Times, starts: Times) -> tuple[Times, Times]:
    """Return the last of the `starts` at or before each of the `ends`, and the time between the two."""
    before = starts[np.searchsorted(starts, ends, "right") - 1]
    return before, ends - before


class SpiReceiver(Receiver):
    """Reads the signals `clock` and `data`. A subclass says how the bits divide into frames."""

    def __init__(self, chip: Chip, *, n: int | None = None, order: str | None = None, excerpt: bool = False):
        super().__init__(chip, n=n, order=order, excerpt=excerpt)
        # A bit is waiting until it is put in a frame. These hold each waiting bit's level, the time of its rising
        # edge, and how long the clock was low before that edge.
        self._bits: Bits = np.empty(0, np.uint8)
        self._rises: Times = np.empty(0)
        self._lows: Times = np.empty(0)
        self._last_rise = self._last_fall = self._last_change = -np.inf
        self._start_ns: float | None = None
        self._now_ns = 0.0

    @property
    def pause_ns(self) -> float:
        """The time for which the clock must rest, in ns, for that to be a pause and not part of a bit."""
        return 1e6

    def feed(self, trace: Trace) -> None:
        """Check the next piece of the trace, and add the frames that its bits complete."""
        self.checker.resolution_ns, self._now_ns = trace.resolution_ns, trace.end_ns
        if self._start_ns is None:
            self._start_ns = trace.start_ns
        clock, data = trace.signals["clock"], trace.signals["data"]
        rises = np.append(self._last_rise, clock.edges_to(1))
        falls = np.append(self._last_fall, clock.edges_to(0))
        changes = np.append(self._last_change, data.edges)
        self._last_rise, self._last_fall, self._last_change = rises[-1], falls[-1], changes[-1]
        self._check_bus(rises, falls, changes)
        # Where one sample holds both edges, the data is taken to have changed first, as in sigrok.
        self._bits = np.append(self._bits, data.levels_at(np.nextafter(rises[1:], np.inf)))
        self._rises = np.append(self._rises, rises[1:])
        self._lows = np.append(self._lows, _since_last(rises[1:], falls)[1])
        self._take_frames(ending=False)

    def finish(self) -> None:
        """Take the bits that are left as a last frame."""
        self._take_frames(ending=True)

    def count_frames(self, trace: Trace) -> int:
        """Count the pauses of the clock."""
        return int(np.count_nonzero(np.diff(trace.signals["clock"].edges_to(1)) >= self.pause_ns))

    def under_way(self) -> list[Frame]:
        """Return the frames that are not in `frames` yet, with only those pixels that already show."""
        return []

    @abstractmethod
    def _take_frames(self, *, ending: bool) -> None:
        """Add the whole frames among the waiting bits, and drop their bits. When `ending`, no more will come."""

    def _drop(self, count: int) -> None:
        """Forget the first `count` waiting bits."""
        self._bits, self._rises, self._lows = self._bits[count:], self._rises[count:], self._lows[count:]

    def _check_bus(self, rises: Times, falls: Times, changes: Times) -> None:
        """Check the clock's period and phases, and the data's set-up and hold.

        Each array of edges opens with the last such edge of the piece before.
        """
        chip = self.chip

        def check(rule: str, times: Times, lengths: Times, least_ns: float) -> None:
            brief = lengths < self.pause_ns
            self.checker.check(rule, times[brief], lengths[brief], (least_ns, None), lambda _: {})

        check("clock period", rises[:-1], np.diff(rises), 1e9 / chip.max_clock_hz)
        check("clock high", *_since_last(falls[1:], rises), chip.clock_phase_ns)
        check("clock low", *_since_last(rises[1:], falls), chip.clock_phase_ns)
        changed, set_ups = _since_last(rises[1:], changes)
        fresh = changed > rises[:-1]  # Only a bit that differs from the one before has a set-up time.
        check("data set-up", changed[fresh], set_ups[fresh], chip.setup_ns)
        if chip.hold_ns:
            check("data hold", *_since_last(changes[1:], rises), chip.hold_ns)
