"""The receiver for DM412: a shift register, latched by STI or by eight DAI pulses while CKI is high."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from pixelwire.chips import Chip

from ..trace import Signal, Times, Trace
from .base import Frame, Receiver, cut_ends
from .judge import Violation


def _until_next(times: Times, edges: Times) -> tuple[Times, Times]:
    """The times that an edge follows, and how long after each it comes."""
    following = np.searchsorted(edges, times)
    found = following < len(edges)
    return times[found], edges[following[found]] - times[found]


def _between(edges: Times, after_ns: float, until_ns: float) -> Times:
    return edges[np.searchsorted(edges, after_ns, "right") : np.searchsorted(edges, until_ns, "right")]


class ClockedReceiver(Receiver):
    def __init__(self, chip: Chip, *, n: int | None = None, order: str | None = None, excerpt: bool = False):
        super().__init__(chip, n=n, order=order, excerpt=excerpt)
        self._signals: dict[str, Signal] = {}  # since the clock edge before the last latch
        self._latched_at = -np.inf
        self._now_ns = 0.0

    def feed(self, trace: Trace) -> None:
        self.judge.resolution_ns = trace.resolution_ns
        self._now_ns = trace.end_ns
        for name, signal in trace.signals.items():
            self._signals[name] = self._signals[name].followed_by(signal) if name in self._signals else signal
        latches = self._manual_latches() if "sti" in self._signals else self._auto_latches()
        for latch_ns in latches:
            self._take(latch_ns, latched=True)
        rises = _between(self._signals["cki"].edges_to(1), -np.inf, self._latched_at)
        keep_from = rises[-1] if len(rises) else self._latched_at
        self._signals = {name: signal.since(keep_from) for name, signal in self._signals.items()}

    def finish(self) -> None:
        if self._signals and len(_between(self._signals["cki"].edges_to(1), self._latched_at, np.inf)):
            self._take(self._now_ns, latched=False)

    def _frame(self, _time_ns: float) -> dict[str, Any]:
        return {"frame": self._frames_seen}

    def _manual_latches(self) -> Iterator[float]:
        """STI makes the latch transparent while it is low, so a frame is complete when it rises."""
        chip, rises = self.chip, self._signals["cki"].edges_to(1)
        falls = _between(self._signals["sti"].edges_to(0), self._latched_at, np.inf)
        for fall, width in zip(*_until_next(falls, self._signals["sti"].edges_to(1)), strict=True):
            at = np.array([fall])
            self.judge.check("STI pulse", at, np.array([width]), (chip.latch_pulse_ns, None), self._frame)
            last_clock = _between(rises, -np.inf, fall)[-1:]
            self.judge.check("STI set-up", at, fall - last_clock, (chip.latch_setup_ns, None), self._frame)
            if clocks := len(_between(rises, fall, fall + width)):
                self._report(fall, "clock while latching", f"{clocks} clocks while STI was low", clocks, 0)
            yield float(fall + width)

    def _auto_latches(self) -> Iterator[float]:
        cki, dai, wanted = self._signals["cki"], self._signals["dai"], self.chip.auto_latch_pulses
        rises = _between(cki.edges_to(1), self._latched_at, np.inf)
        falls = np.append(cki.edges_to(0), np.inf)
        falls = falls[np.searchsorted(falls, rises)]
        dai_rises = dai.edges_to(1)
        counts = np.searchsorted(dai_rises, falls) - np.searchsorted(dai_rises, rises, "right")
        # One DAI edge in a high phase is only the next bit, set up early.
        for index in np.flatnonzero(counts > 1).tolist():
            pulses = _between(dai_rises, rises[index], falls[index])
            steps = _between(dai.edges, np.nextafter(pulses[0], -np.inf), falls[index])[: 2 * wanted]
            if len(steps) < 2 * wanted and falls[index] == np.inf:
                return  # still under way
            if len(pulses) != wanted:
                message = f"{len(pulses)} DAI pulses while CKI was high, but the latch takes {wanted}"
                self._report(pulses[0], "auto-latch pulses", message, len(pulses), wanted, "pulses")
            if len(steps) == 2 * wanted:
                marks = np.concatenate([[rises[index]], steps, falls[index : index + 1]])
                marks = marks[np.isfinite(marks)]
                limits = (self.chip.auto_latch_step_ns, None)
                self.judge.check("auto-latch step", marks[:-1], np.diff(marks), limits, self._frame)
                yield float(steps[-1])

    def _take(self, end_ns: float, *, latched: bool) -> None:
        chip, cki, dai = self.chip, self._signals["cki"], self._signals["dai"]
        rises = _between(cki.edges_to(1), self._latched_at, end_ns)
        bits = dai.levels_at(rises)

        def locate(time_ns: float) -> dict[str, Any]:
            to_come = len(rises) - max(1, int(np.searchsorted(rises, time_ns, "right")))
            pixel, bit = divmod(to_come, self.pixel_bits)
            return {"frame": self._frames_seen, "pixel": pixel, "bit": self.pixel_bits - 1 - bit}

        def check(rule: str, times: Times, until: Times, least_ns: float) -> None:
            self.judge.check(rule, *_until_next(times, until), (least_ns, None), locate)

        period = (1e9 / chip.max_clock_hz, None)
        self.judge.check("CKI period", rises[:-1], np.diff(rises), period, locate)
        check("CKI high", rises, cki.edges_to(0), chip.clock_phase_ns)
        check("CKI low", _between(cki.edges_to(0), self._latched_at, end_ns), rises, chip.clock_phase_ns)
        check("DAI set-up", _between(dai.edges, self._latched_at, end_ns), rises, chip.setup_ns)
        check("DAI hold", rises, _between(dai.edges, self._latched_at, end_ns), chip.hold_ns)

        spare = len(bits) % self.pixel_bits
        cut_start = self._excerpt and not self._frames_seen and spare != 0 and latched
        if latched and spare and not cut_start:
            message = (
                f"{len(bits)} clocks before the latch: {spare} more than whole chips of {self.pixel_bits}"
            )
            self._report(end_ns, "clock count", message, len(bits), len(bits) - spare)
        # The last bit sent stays in the nearest chip.
        pixels = self.pixels_in(bits[spare:] if latched else bits)[::-1]
        start_ns = float(rises[0]) if len(rises) else end_ns
        self._add(Frame(start_ns, end_ns, pixels, bits, latched, cut_ends(cut_start, not latched)))
        self._latched_at = end_ns

    def _report(
        self, time_ns: float, rule: str, message: str, count: int, due: int, unit: str = "clocks"
    ) -> None:
        self.judge.report(
            Violation(float(time_ns), rule, message, count, (due, due), unit, frame=self._frames_seen)
        )
