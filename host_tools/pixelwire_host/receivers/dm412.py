"""The receiver for DM412: a shift register, latched by STI or by eight DAI pulses while CKI is high."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from pixelwire.chips import Chip

from ..trace import Signal, Times, Trace
from .base import Frame, Receiver, cut_ends
from .checker import Violation

# An event is the time at which it is complete, and the call that handles it.
_Event = tuple[float, Callable[[], None]]


def _until_next(times: Times, edges: Times) -> tuple[Times, Times]:
    """Return those of the `times` that one of the `edges` follows, and how long after each it comes."""
    following = np.searchsorted(edges, times)
    found = following < len(edges)
    return times[found], edges[following[found]] - times[found]


def _between(edges: Times, after_ns: float, until_ns: float) -> Times:
    """Return the edges after `after_ns`, up to and including `until_ns`."""
    return edges[np.searchsorted(edges, after_ns, "right") : np.searchsorted(edges, until_ns, "right")]


class Dm412Receiver(Receiver):
    """Decodes the signals `cki` and `dai`, and `sti` if the trace has it, as a DM412 chain would.

    If a trace ends before a frame's latch, that frame holds the words that were sent so far, the latest first.
    """

    def __init__(self, chip: Chip, *, n: int | None = None, order: str | None = None, excerpt: bool = False):
        super().__init__(chip, n=n, order=order, excerpt=excerpt)
        self._signals: dict[str, Signal] = {}  # They are kept from the clock edge before the last latch.
        self._latched_at = self._handled_until = -np.inf
        self._start_ns = self._now_ns = 0.0

    def feed(self, trace: Trace) -> None:
        """Read the next piece of the trace, and add a frame for each latch in it."""
        self.checker.resolution_ns = trace.resolution_ns
        if not self._signals:
            self._start_ns = trace.start_ns
        self._now_ns = trace.end_ns
        for name, signal in trace.signals.items():
            self._signals[name] = self._signals[name].followed_by(signal) if name in self._signals else signal
        self._handle_events(ending=False)
        rises = _between(self._signals["cki"].edges_to(1), -np.inf, self._latched_at)
        keep_from = rises[-1] if len(rises) else self._latched_at
        self._signals = {name: signal.since(keep_from) for name, signal in self._signals.items()}

    def finish(self) -> None:
        """Handle a latch that is still under way, and take any bits after the last one as a cut frame."""
        if self._signals:
            self._handle_events(ending=True)
            if len(_between(self._signals["cki"].edges_to(1), self._latched_at, np.inf)):
                self._take(self._now_ns, latched=False)

    def count_frames(self, trace: Trace) -> int:
        """Count the bursts of DAI's edges between two of CKI's, and the pulses on STI."""
        signals = trace.signals
        bursts = np.diff(np.searchsorted(signals["dai"].edges, signals["cki"].edges)) > 2
        return int(np.count_nonzero(bursts)) + (len(signals["sti"].edges) // 2 if "sti" in signals else 0)

    def _handle_events(self, *, ending: bool) -> None:
        """Handle each new event once, in the order of the edges that complete them.

        An event whose last edge has not come has the time infinity, and is handled only when the trace is `ending`.
        """
        events = [*self._sti_events(), *self._dai_events()]
        due = [event for event in events if event[0] > self._handled_until and (ending or event[0] < np.inf)]
        for time_ns, handle in sorted(due, key=lambda event: event[0]):
            handle()
            self._handled_until = time_ns

    def _sti_events(self) -> Iterator[_Event]:
        """Yield an event for each pulse on STI. The latch is transparent while STI is low, so it ends on the rise."""
        if sti := self._signals.get("sti"):
            falls = [-np.inf] * (1 - sti.initial) + sti.edges_to(0).tolist()
            for fall, rise in zip(falls, [*sti.edges_to(1).tolist(), np.inf], strict=False):
                yield rise, partial(self._latch_by_sti, fall, rise)

    def _latch_by_sti(self, fall: float, rise: float) -> None:
        """Check one pulse on STI, and take the frame that it latches."""
        chip, clocks = self.chip, self._signals["cki"].edges_to(1)
        if stray := len(_between(clocks, fall, rise)):
            message = f"{stray} clocks while STI was low"
            self._report(max(fall, self._start_ns), "clock while latching", message, stray, 0)
        if np.isfinite(rise - fall):
            at, frame = np.array([fall]), {"frame": self._frames_seen}
            self.checker.check("STI pulse", at, rise - at, (chip.latch_pulse_ns, None), lambda _: frame)
            setup = fall - _between(clocks, -np.inf, fall)[-1:]
            self.checker.check("STI set-up", at, setup, (chip.latch_setup_ns, None), lambda _: frame)
        # STI's first rise at power-on, with nothing clocked in, is no frame.
        if np.isfinite(rise) and (stray or np.isfinite(fall)):
            self._take(rise, latched=True)

    def _dai_events(self) -> Iterator[_Event]:
        """Yield the events for whole pulses on DAI inside one high phase of CKI.

        A lone edge there is only the next bit, which is being set up early.
        """
        cki, dai, wanted = self._signals["cki"], self._signals["dai"], self.chip.auto_latch_pulses
        rises = cki.edges_to(1)
        falls = np.append(cki.edges_to(0), np.inf)[1 if cki.initial else 0 :][: len(rises)]
        edges = dai.edges[dai.initial :]  # These begin with a rising edge.
        # For each high phase of CKI, these are DAI's first pulse in it, and how many whole pulses it holds.
        firsts = np.searchsorted(edges[0::2], rises, "right")
        counts = np.searchsorted(edges[1::2], falls, "right") - firsts
        for index in np.flatnonzero(counts > 1).tolist():
            steps = edges[2 * firsts[index] : 2 * (firsts[index] + counts[index])]
            if counts[index] >= wanted:
                marks = np.append(rises[index], steps[: 2 * wanted])
                yield float(marks[-1]), partial(self._latch_by_dai, marks)
            yield float(falls[index]), partial(self._end_dai_pulses, steps, float(falls[index]))

    def _latch_by_dai(self, marks: Times) -> None:
        """Check an auto-latch, and take its frame. `marks` are the last rise of CKI and then the edges of DAI."""
        self._check_steps(marks, self._frames_seen)
        self._take(float(marks[-1]), latched=True)

    def _end_dai_pulses(self, steps: Times, cki_fall: float) -> None:
        """Check, when CKI falls, that DAI pulsed the right number of times and then waited long enough."""
        pulses, wanted = len(steps) // 2, self.chip.auto_latch_pulses
        frame = self._frames_seen - (pulses >= wanted)  # Enough pulses have already latched their frame.
        if pulses > wanted or (pulses < wanted and np.isfinite(cki_fall)):
            message = f"{pulses} DAI pulses while CKI was high, but the latch takes {wanted}"
            limits = (wanted, wanted)
            self.checker.report(
                Violation(
                    float(steps[0]), "auto-latch pulses", message, pulses, limits, "pulses", frame=frame
                )
            )
        elif np.isfinite(cki_fall):
            self._check_steps(np.array([steps[-1], cki_fall]), frame)

    def _check_steps(self, marks: Times, frame: int) -> None:
        """Check the times between these edges of an auto-latch."""
        limits = (self.chip.auto_latch_step_ns, None)
        self.checker.check("auto-latch step", marks[:-1], np.diff(marks), limits, lambda _: {"frame": frame})

    def _began_earlier(self, rises: Times) -> bool:
        """Return whether these clocks open an excerpt so soon that their frame may have begun before it."""
        if not self._excerpt or self._frames_seen:
            return False
        return len(rises) < 2 or bool(rises[0] - self._start_ns <= 2 * np.diff(rises).max())

    def _take(self, end_ns: float, *, latched: bool) -> None:
        """Check the bits from the last latch until `end_ns` as one frame, and add it."""
        chip, cki, dai = self.chip, self._signals["cki"], self._signals["dai"]
        rises = _between(cki.edges_to(1), self._latched_at, end_ns)
        # Where one sample holds both edges, DAI is taken to have changed first, as in sigrok.
        bits = dai.levels_at(np.nextafter(rises, np.inf))
        falls = _between(cki.edges_to(0), self._latched_at, end_ns)
        changes = _between(dai.edges, self._latched_at, end_ns)

        def locate(time_ns: float) -> dict[str, Any]:
            to_come = len(rises) - max(1, int(np.searchsorted(rises, time_ns, "right")))
            pixel, bit = divmod(to_come, self.pixel_bits)
            return {"frame": self._frames_seen, "pixel": pixel, "bit": self.pixel_bits - 1 - bit}

        def check(rule: str, times: Times, until: Times, least_ns: float) -> None:
            self.checker.check(rule, *_until_next(times, until), (least_ns, None), locate)

        period = (1e9 / chip.max_clock_hz, None)
        self.checker.check("CKI period", rises[:-1], np.diff(rises), period, locate)
        check("CKI high", rises, falls, chip.clock_phase_ns)
        check("CKI low", falls, rises, chip.clock_phase_ns)
        check("DAI set-up", changes, rises, chip.setup_ns)
        check("DAI hold", rises, changes, chip.hold_ns)

        spare = len(bits) % self.pixel_bits
        cut_start = latched and spare != 0 and self._began_earlier(rises)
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

    def _report(self, time_ns: float, rule: str, message: str, clocks: int, due: int) -> None:
        """Report a fault in the current frame that is measured in clocks."""
        self.checker.report(
            Violation(float(time_ns), rule, message, clocks, (due, due), "clocks", frame=self._frames_seen)
        )
