"""The receiver for APA102, SK9822 and HD108: a word of zeros starts a frame, and each chip then takes one word.

A word is as long as a pixel: 32 bits, or 64 for HD108. Each chip passes the data on half a clock late, so the far
ones need more clocks after the last word. Those clocks are called the end frame.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..trace import Trace
from .base import Bits, Frame, Pixel
from .checker import Violation
from .spi import SpiReceiver

FULL_CURRENT = 31
_CURRENT_BITS = 5
_MARKERS = {8: "111", 16: "1"}  # These bits open a pixel, by the chip's depth. Its currents follow them.


@dataclass(frozen=True)
class CurrentFrame(Frame):
    """A frame whose pixels have a current field. Its `pixels` are the light, rounded to the nearest level.

    Attributes:
        levels: Each pixel's levels as they were sent.
        currents: Each pixel's current field, from 0 to 31. The light is the level times that many 31sts.
            An HD108 has a tuple here, with the gains of red, green and blue.
    """

    levels: list[Pixel] = field(default_factory=list)
    currents: list[int | Pixel] = field(default_factory=list)


@dataclass(frozen=True)
class _Span:
    """The place of a frame among the waiting bits.

    Attributes:
        first: The index of its first pixel's first bit.
        words: Its pixels, as rows of bytes.
        closed_at: The index at which the next start frame is complete, or None if none has come.
    """

    first: int
    words: NDArray[np.uint8]
    closed_at: int | None


def _zero_runs(bits: Bits, least: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return where each run of at least that many zeros begins, and where it stops."""
    ones = np.concatenate([[-1], np.flatnonzero(bits), [len(bits)]])
    long = np.flatnonzero(np.diff(ones) > least)
    return ones[long] + 1, ones[long + 1]


class StartFramedReceiver(SpiReceiver):
    """Takes the words between two start frames for a frame, which is complete when its last pixel shows."""

    _started = False  # This becomes True at the first start frame.
    _reported_ns = -np.inf  # The last frame whose end frame was reported began at this time.

    def count_frames(self, trace: Trace) -> int:
        """Count the start frames."""
        bits = trace.signals["data"].levels_at(trace.signals["clock"].edges_to(1))
        return len(_zero_runs(bits, self.pixel_bits)[0])

    def under_way(self) -> list[Frame]:
        """Return the frames among the waiting bits, each with only the pixels that have had enough clocks."""
        shown = [(span, int(np.sum(self._clocks_due(span) <= len(self._bits)))) for span in self._spans()]
        return [self._frame(span, count, None) for span, count in shown if count]

    def _take_frames(self, *, ending: bool) -> None:
        """Add each frame that a later start frame has closed, and whose pixels have all shown."""
        self._await_start()
        keep_from = max(0, len(self._bits) - self.pixel_bits)
        for span in self._spans():
            due = self._clocks_due(span)[: self._pixels_meant(span)]
            if ending or span.closed_at or len(due) == self.n:
                self._check_end_frame(span, due)
            last = due[-1] if len(due) else span.first + 1
            complete = last <= len(self._bits)
            if not (ending or (complete and span.closed_at)):
                keep_from = span.first - self.pixel_bits
                break
            self._check_words(span)
            end_ns = float(self._rises[int(last) - 1]) if complete else None
            self._add(self._frame(span, len(span.words), end_ns))
        self._drop(len(self._bits) if ending else keep_from)

    def _await_start(self) -> None:
        """Look for the first start frame, and report any data before it, which the chips ignore."""
        if self._started:
            return
        begins, _ = _zero_runs(self._bits, self.pixel_bits)
        self._started = bool(len(begins))
        ignored = np.flatnonzero(self._bits[: begins[0] if self._started else None])
        if len(ignored) and not self._excerpt and not self.checker.counts["start frame"]:
            message = f"data came before any start frame of {self.pixel_bits} zeros, so no chip took it"
            at_ns = float(self._rises[ignored[0]])
            self.checker.report(
                Violation(at_ns, "start frame", message, 0, (self.pixel_bits, None), "clocks")
            )

    def _spans(self) -> list[_Span]:
        """Return the frames among the waiting bits."""
        begins, stops = (each.tolist() for each in _zero_runs(self._bits, self.pixel_bits))
        spans = []
        for first, begin in zip(stops, [*begins[1:], None], strict=False):
            if first < len(self._bits):
                if begin is None:
                    count, closed_at = (len(self._bits) - first) // self.pixel_bits, None
                else:
                    # The next start frame may begin with the zeros in which the last pixel ends, so round up.
                    count, closed_at = math.ceil((begin - first) / self.pixel_bits), begin + self.pixel_bits
                data = np.packbits(self._bits[first : first + count * self.pixel_bits])
                spans.append(_Span(first, data.reshape(-1, self.pixel_bits // 8), closed_at))
        return spans

    def _clocks_due(self, span: _Span) -> NDArray[np.float64]:
        """Return, for each pixel, how many of the waiting bits must be clocked before it shows."""
        chips = np.arange(len(span.words))
        delays: NDArray[np.float64] = np.ceil(chips / 2)
        if self.chip.latch == "start frame":
            return (span.closed_at or np.inf) + delays
        return span.first + self.pixel_bits * (chips + 1) + delays

    def _pixels_meant(self, span: _Span) -> int:
        """Return how many of a frame's words the sender meant as pixels.

        Where the strip's length is unknown, last words that could be an end frame of ones are taken for one.
        """
        if self.n:
            return min(self.n, len(span.words))
        padding = (span.words[:, 0] == 0xFF) & np.isin(span.words, (0, 0xFF)).all(axis=1)
        return len(span.words) if padding.all() else int(np.flatnonzero(~padding)[-1]) + 1

    def _check_end_frame(self, span: _Span, due: NDArray[np.float64]) -> None:
        """Report a clock that rests after the last pixel's word, but before that pixel shows.

        `due` is the part of `_clocks_due` for the pixels that the sender meant. A slow clock rests only if it stops
        for ten of its periods.
        """
        sent = span.first + self.pixel_bits * len(due)
        start_ns = self._rises[span.first]
        if not len(due) or start_ns <= self._reported_ns:
            return
        stop = int(min(due[-1], len(self._rises)))
        gaps = np.diff(np.append(self._rises[sent - 1 : stop + 1], self._now_ns))
        rests = np.flatnonzero(gaps >= max(self.pause_ns, 10 * (self._rises[span.first + 1] - start_ns)))
        if len(rests) and (late := int(np.sum(due > sent + rests[0]))):
            self._reported_ns, extra = start_ns, int(rests[0])
            needed = len(due) // 2 + self.pixel_bits * (self.chip.latch == "start frame")
            message = (
                f"the clock rests {extra} bits after the last pixel, so {late} of {len(due)} pixels wait "
                f"for the next frame: end each with {needed} zeros or more"
            )
            at_ns, places = float(self._rises[sent + extra - 1]), (self._frames_seen, len(due) - late)
            self.checker.report(
                Violation(at_ns, "end frame", message, extra, (needed, None), "clocks", "error", *places)
            )

    def _check_words(self, span: _Span) -> None:
        """Report the first pixel whose word does not open with the chip's marker of ones."""
        ones = _MARKERS[self.chip.depth]
        markers, due = span.words[: self._pixels_meant(span), 0] >> (8 - len(ones)), int(ones, 2)
        for pixel in np.flatnonzero(markers != due)[:1].tolist():
            at_ns, marker = float(self._rises[span.first + self.pixel_bits * pixel]), int(markers[pixel])
            message = f"a pixel's word opens with {marker:0{len(ones)}b}, and not with {ones}"
            limits, places = (due, due), (self._frames_seen, pixel)
            self.checker.report(Violation(at_ns, "marker", message, marker, limits, "", "error", *places))

    def _frame(self, span: _Span, count: int, end_ns: float | None) -> CurrentFrame:
        """Make a frame of a span's first `count` words. `end_ns` is None if not all its pixels have shown."""
        words = span.words[:count]
        fields = words.view(f">u{self.chip.depth // 8}").astype(int)
        levels, has_gains = fields[:, 1:][:, self._columns], self.chip.depth == 16
        shifts = _CURRENT_BITS * (2 - np.array(self._columns)) if has_gains else 0
        currents = (fields[:, :1] >> shifts) & FULL_CURRENT
        light = np.rint(levels * currents / FULL_CURRENT).astype(int)
        return CurrentFrame(
            float(self._rises[span.first]),
            float(self._rises[-1]) if end_ns is None else end_ns,
            list(map(tuple, light.tolist())),
            np.unpackbits(words),
            latched=end_ns is not None,
            cut="end" if end_ns is None else None,
            levels=list(map(tuple, levels.tolist())),
            currents=[tuple(each) if has_gains else each[0] for each in currents.tolist()],
        )
