"""Keeps what a pin did lately, so that a chain can be attached to it after the fact."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pixelwire import checks

from ...trace import Signal, Times, Trace

if TYPE_CHECKING:
    from ..chip.pins import Probe

_RESET_NS = 280_000  # Every common chip latches after this.
_SHORT_RESET_NS = 50_000  # Older chips latch after this, but a slow loop may take as long for a pixel.
PAUSE_NS = 15_000  # Python takes longer than this between two calls of bitstream.
PIXEL_EDGES = 2 * 32  # One pixel has at most this many edges.
_LONGEST_FRAME_EDGES = PIXEL_EDGES * checks.MAX_PIXELS
_EDGES_KEPT = 100_000


class Tap:
    """Keeps a pin's recent edges, and cuts them into bursts wherever the pin is idle for long.

    Attributes:
        start_ns: The time from which the edges are still kept.
        end_ns: The time up to which the pin has been read.
        never_rests: Whether the burst under way is already longer than any frame.
    """

    def __init__(self, probe: Probe) -> None:
        """Start to follow a pin, which `probe` must record under the name "pin"."""
        self._probe = probe
        first = probe.take()
        self.start_ns, self.end_ns = first.start_ns, first.end_ns
        self._signal = first.signals["pin"]
        self._cut = 0  # The edges before this index have been given out as bursts.
        self._forgotten = 0
        self.never_rests = False

    @property
    def unfinished(self) -> Signal:
        """The edges of the burst that is under way."""
        return self._from(self._cut)

    def read(self) -> None:
        """Fetch the pin's new edges."""
        trace = self._probe.take()
        self.end_ns = trace.end_ns
        if len(trace.signals["pin"].edges):
            self._signal = self._signal.followed_by(trace.signals["pin"])

    def bursts(self, least_edges: int, pixels_may_lag: bool) -> list[Signal]:
        """Return the bursts that have ended since the last call, and that have `least_edges` or more.

        Where `pixels_may_lag`, as through a FIFO, a short pause may come from a slow loop, and not be meant as a
        reset.
        """
        self.read()
        edges = self.unfinished.edges
        if not len(edges):
            return []
        stops = self._cut + _burst_ends(edges, self.end_ns, pixels_may_lag)
        self.never_rests = not len(stops) and (self.never_rests or len(edges) > _LONGEST_FRAME_EDGES)
        starts = np.append(self._cut, stops)
        self._cut = int(starts[-1])
        long = np.flatnonzero(np.diff(starts) >= least_edges)
        return [self._from(start, stop) for start, stop in zip(starts[long], stops[long], strict=True)]

    def count(self, until_ns: float = np.inf) -> int:
        """Return how many edges there have been until that time, including those that are forgotten."""
        return self._forgotten + int(np.searchsorted(self._signal.edges, until_ns, "right"))

    def after(self, count: int) -> Signal:
        """Return the signal after the pin's first `count` edges."""
        return self._from(count - self._forgotten)

    def last_edge_ns(self, before_ns: float | None = None) -> float:
        """Return the time of the last edge, or of the last before `before_ns`. With none, it is `start_ns`."""
        self.read()
        edges = self._signal.edges
        count = len(edges) if before_ns is None else np.searchsorted(edges, before_ns)
        return float(edges[count - 1]) if count else self.start_ns

    def forget(self) -> None:
        """Drop all but the last bursts, to save memory. Every reader must have caught up first."""
        edges = self._signal.edges
        if len(edges) <= 2 * _EDGES_KEPT:
            return
        stops = _burst_ends(edges, self.end_ns, pixels_may_lag=True)
        old = stops[stops <= min(self._cut, len(edges) - _EDGES_KEPT)]
        first = int(old[-1]) if len(old) else 0
        if self.never_rests:
            first = (len(edges) - _EDGES_KEPT) & ~1  # An even index keeps the pulses whole.
        if first:
            self.start_ns, self._forgotten = float(edges[first - 1]), self._forgotten + first
            self._signal, self._cut = self._from(first), max(0, self._cut - first)

    def _from(self, start: int, stop: int | None = None) -> Signal:
        """Return the signal between two indices into the edges that are kept."""
        return Signal(self._signal.initial ^ int(start & 1), self._signal.edges[start:stop])


def _burst_ends(edges: Times, now_ns: float, pixels_may_lag: bool) -> NDArray[np.intp]:
    """Return the index after the last edge of each burst that has ended. `Tap.bursts` explains the flag."""
    rests = np.diff(edges, append=now_ns)
    if not pixels_may_lag:
        return np.flatnonzero(rests >= PAUSE_NS) + 1
    stops = np.flatnonzero(rests >= _SHORT_RESET_NS) + 1
    several_pixels = np.diff(stops, prepend=0) > PIXEL_EDGES
    ends: NDArray[np.intp] = stops[several_pixels | (rests[stops - 1] >= _RESET_NS)]
    return ends


class Replay:
    """Serves a chain as a probe would, but begins at a time in the past."""

    def __init__(self, taps: dict[str, Tap], since_ns: float) -> None:
        """Replay the `taps`, which are keyed by role, from `since_ns` or from as early as they all reach."""
        self._taps = taps
        self.start_ns = max(since_ns, *(tap.start_ns for tap in taps.values()))
        self._counts = {role: tap.count(self.start_ns) for role, tap in taps.items()}

    def take(self) -> Trace:
        """Return what the pins have done since the last call."""
        signals = {}
        for role, tap in self._taps.items():
            tap.read()
            signals[role], self._counts[role] = tap.after(self._counts[role]), tap.count()
        trace = Trace(signals, self.start_ns, tap.end_ns)
        self.start_ns = trace.end_ns
        return trace
