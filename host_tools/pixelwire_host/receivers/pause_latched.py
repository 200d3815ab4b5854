"""The receiver for chips such as WS2801, whose frames hold only pixels and are latched by a pause of the clock."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .base import Frame, cut_ends
from .checker import Violation
from .spi import SpiReceiver

# A pause that is too short to latch counts as a failed latch if it is longer than both this time and this many
# of the clock's usual low phases.
_ATTEMPT_NS = 50_000
_ATTEMPT_LOW_PHASES = 40


class PauseLatchedReceiver(SpiReceiver):
    """Takes each long enough pause of the clock for the end of a frame."""

    _checked = 0  # This many of the waiting bits have had their pauses checked.

    @property
    def pause_ns(self) -> float:
        """The shortest low time of the clock that latches, in ns, allowing for the trace's resolution."""
        return self.chip.reset_limits_us[0] * 1000 - self.checker.slack_ns

    def _take_frames(self, *, ending: bool) -> None:
        """Add a frame for each latching pause among the waiting bits."""
        first, pauses = 0, np.flatnonzero(self._lows >= self.pause_ns)
        # The rest before the very first bit follows no frame, so it is not measured as a latch.
        unchecked_from = max(self._checked, 0 if self._frames_seen else 1)
        self._check_pauses(pauses[pauses >= unchecked_from])
        for stop in pauses[pauses > 0].tolist():
            self._take(first, stop, self._rises[stop] - self._lows[stop])
            first = stop
        if first < len(self._bits):
            is_low = self._last_fall > self._last_rise
            latched = is_low and self._now_ns - self._last_fall >= self.pause_ns
            if latched or ending:
                self._take(first, len(self._bits), self._last_fall if latched else None)
                first = len(self._bits)
            else:
                self._check_short_pauses(first, len(self._bits))
        self._drop(first)
        self._checked = len(self._bits)

    def _take(self, first: int, stop: int, low_from_ns: float | None) -> None:
        """Check the waiting bits from `first` to `stop` as one frame, and add it.

        `low_from_ns` is when the latching pause began, or None if the trace ended before one.
        """
        bits, start_ns, latched = self._bits[first:stop], float(self._rises[first]), low_from_ns is not None
        cut_start = self._began_earlier(first)
        self._check_short_pauses(first, stop)
        latch_ns = self.chip.reset_limits_us[0] * 1000
        end_ns = self._now_ns if low_from_ns is None else float(low_from_ns) + latch_ns
        spare = len(bits) % self.pixel_bits
        if latched and spare and not cut_start:
            message = (
                f"{len(bits)} clocks before the pause: {spare} more than whole pixels of {self.pixel_bits}"
            )
            due = (len(bits) - spare,) * 2
            self.checker.report(
                Violation(end_ns, "clock count", message, len(bits), due, "clocks", frame=self._frames_seen)
            )
        pixels = self.pixels_in(bits[spare:] if cut_start and latched else bits)
        self._add(Frame(start_ns, end_ns, pixels, bits, latched, cut_ends(cut_start, not latched)))

    def _began_earlier(self, first: int) -> bool:
        """Return whether this bit opens an excerpt so soon that its frame may have begun before it."""
        rested_ns = self._rises[first] - (self._start_ns or 0)
        return self._excerpt and not self._frames_seen and bool(rested_ns < self.pause_ns)

    def _check_short_pauses(self, first: int, stop: int) -> None:
        """Report the pauses after a whole picture that were meant to latch, but are too short.

        After such a pause, the next picture goes past the end of the strip.
        """
        places = np.arange(first + (self.n or 1) * self.pixel_bits, stop, self.pixel_bits)
        places = places[places >= self._checked]
        if len(places):
            usual_low_ns = float(np.median(self._lows[first + 1 : stop]))
            least_ns = max(_ATTEMPT_NS, _ATTEMPT_LOW_PHASES * usual_low_ns)
            self._check_pauses(places[self._lows[places] > least_ns])

    def _check_pauses(self, places: NDArray[np.intp]) -> None:
        """Check the pauses before these bits against the latch time.

        Where the strip's length is unknown, a short one may be only a sender's stall, and so is a warning.
        """
        lengths, limits = self._lows[places], (self.chip.reset_limits_us[0] * 1000, None)
        self.checker.check(
            "latch",
            self._rises[places] - lengths,
            lengths,
            limits,
            lambda _: {"frame": self._frames_seen},
            "error" if self.n else "warning",
        )
