"""The receiver for single-wire chips: pulse widths are bits, and a long rest is the reset."""

from __future__ import annotations

import numpy as np

from pixelwire.chips import Chip

from ..trace import Times, Trace, format_ns
from .base import Bits, Frame, Receiver, cut_ends
from .checker import Limits, Locate, Severity, Violation
from .revisions import revisions_of, slow_mode_of

# A rest longer than this, and than the chip allows inside a frame, is a stall or an attempt at a reset.
_PAUSE_NS = 9000


def symbols_of(chip: Chip) -> dict[str, str]:
    """Return the datasheets' symbol for each pulse and rest, by rule. A chip that idles high pulses low."""
    pulse, rest = ("L", "H") if chip.rests_high else ("H", "L")
    return {
        "pulse 0": f"T0{pulse}",
        "rest after 0": f"T0{rest}",
        "pulse 1": f"T1{pulse}",
        "rest after 1": f"T1{rest}",
    }


class SingleWireReceiver(Receiver):
    """Decodes the signal `data` as a chain of single-wire chips would.

    A reset that is too short still ends its frame, which is marked as not latched unless some revision of the
    datasheet accepts that reset. Where the chain's length is unknown, a stall between two pixels reads as such a
    reset.

    Attributes:
        pause_ns: A rest longer than this is no part of a bit, but a stall or a reset.
        threshold_ns: A pulse longer than this is a 1. A caller that has seen the whole trace may set a better one.
        pending: The edges of the frame that is under way, from its first pulse.
    """

    def __init__(self, chip: Chip, *, n: int | None = None, order: str | None = None, excerpt: bool = False):
        super().__init__(chip, n=n, order=order, excerpt=excerpt)
        self.checker.symbols = symbols_of(chip)
        self.pause_ns = max(_PAUSE_NS, chip.rest0_limits_ns[1] or 0, chip.period_limits_ns[1] or 0)
        self.threshold_ns = self._datasheet_threshold_ns()
        self.pending: Times = np.empty(0)
        self._header_bits = 8 * chip.header_bytes()
        self._trailer_bits = 8 * len(chip.trailer)
        self._reset_ns = chip.reset_limits_us[0] * 1000
        self._shortest_reset_ns = min([self._reset_ns, *(least for least, _ in self._in_revisions("reset"))])
        self._started = self._quiet_since_power_on = False
        self._rest_since: float | None = None  # It is None until the line has been idle.
        self._now_ns = 0.0

    def _in_revisions(self, rule: str) -> list[Limits]:
        """Return the limits that the datasheet's other revisions set for this rule."""
        return [each.limits[rule] for each in self.checker.revisions if rule in each.limits]

    def _datasheet_threshold_ns(self) -> float:
        """Return the width midway between T0H and T1H, or the nearest that reads every revision's bits right."""
        zero, one = self.chip.pulse0_limits_ns[1] or 0, self.chip.pulse1_limits_ns[0]
        longest_zero = max([zero, *(most or 0 for _, most in self._in_revisions("pulse 0"))])
        shortest_one = min([one, *(least for least, _ in self._in_revisions("pulse 1"))])
        return max(longest_zero, min((zero + one) / 2, shortest_one))

    def feed(self, trace: Trace) -> None:
        """Read the next piece of the trace, and add each frame that a reset has ended."""
        signal = trace.signals["data"]
        self.checker.resolution_ns = trace.resolution_ns
        self._now_ns = trace.end_ns
        if not self._started and signal.initial == self.chip.rests_high:
            self._rest_since, self._quiet_since_power_on = trace.start_ns, trace.start_ns == 0
        self._started = True
        edges = signal.edges
        if self._rest_since is None and len(edges):
            # The trace began inside a pulse, whose width is unknown.
            self._rest_since, edges = float(edges[0]), edges[1:]
        edges = np.concatenate([self.pending, edges])

        ends = edges[1::2]
        rests = np.append(edges[2::2], trace.end_ns)[: len(ends)] - ends
        first = resumed = 0  # These index the frame's first edge, and the edge that ended its last pause.
        for last in np.flatnonzero(rests > self.pause_ns + self.checker.slack_ns).tolist():
            rest, stop = float(rests[last]), 2 * last + 2
            latched = rest >= self._reset_ns - self.checker.slack_ns
            if not latched and stop == len(edges):
                break  # This rest may yet become a reset.
            if self._excerpt and resumed > first and self._could_be_whole(edges[resumed:stop]):
                # That pause was a short reset after a damaged frame, which must not swallow the next ones.
                self._take(edges[first:resumed], edges[resumed] - edges[resumed - 1])
                first = resumed
            if latched or self._began_earlier(edges[first:]) or self._could_be_whole(edges[first:stop]):
                self._take(edges[first:stop], rest)
                first = stop
            resumed = stop
        self.pending = edges[first:]

    def finish(self) -> None:
        """Take what is left as a cut frame, and report a line that is stuck in a pulse."""
        edges, self.pending = self.pending, np.empty(0)
        whole = len(edges) - len(edges) % 2
        if whole:
            self._take(edges[:whole], 0, cut_end=True)
        if whole < len(edges) and self._now_ns - edges[-1] > self.pause_ns:
            stuck = np.array([self._now_ns - edges[-1]])
            self.checker.check("pulse 1", edges[-1:], stuck, self.chip.pulse1_limits_ns, lambda _: {})

    def count_frames(self, trace: Trace) -> int:
        """Count the long pauses, at whichever level has more, since the trace may be inverted."""
        lengths = np.diff(trace.signals["data"].edges)
        return max(int(np.count_nonzero(lengths[level::2] > self.pause_ns)) for level in (0, 1))

    def without_trailer(self, bits: Bits) -> Bits:
        """Return a whole frame's bits up to where the chip's trailer begins."""
        return bits[: max(0, len(bits) - self._trailer_bits)]

    def _began_earlier(self, edges: Times) -> bool:
        """Return whether these edges open an excerpt so soon that their frame may have begun before it."""
        is_first = self._excerpt and not self._frames_seen
        return is_first and bool(edges[0] - (self._rest_since or 0) <= self.pause_ns)

    def _could_be_whole(self, edges: Times) -> bool:
        """Return whether these edges could be a whole frame.

        That tells a reset that is too short, which follows a whole frame, from a stall inside one.
        """
        bits = len(edges) // 2
        if self.n is not None and bits < 8 * self.chip.frame_bytes(self.n):
            return False
        bits -= self._header_bits + self._trailer_bits
        return bits > 0 and bits % self.pixel_bits == 0

    def _take(self, edges: Times, rest_ns: float, *, cut_end: bool = False) -> None:
        """Check these edges as one frame, and add it.

        `rest_ns` is the idle time after them. The frame is latched if some revision takes that for a reset.
        """
        cut_start = self._began_earlier(edges)
        starts, ends = edges[0::2], edges[1::2]
        bits = self._read_bits(starts, ends)
        has_end = not cut_end or self._now_ns - ends[-1] > self.pause_ns
        body = self.without_trailer(bits) if has_end else bits
        # `lead` bits come before the first whole pixel. Without its start, a frame is counted back from its end.
        lead = len(body) % self.pixel_bits if cut_start and has_end else self._header_bits

        def locate(time_ns: float) -> dict[str, int]:
            pixel, bit = divmod(int(np.searchsorted(starts, time_ns, "right")) - 1 - lead, self.pixel_bits)
            return {"frame": self._frames_seen} | ({"pixel": pixel, "bit": bit} if pixel >= 0 else {})

        self._check_reset(starts[0])
        self._check_bits(starts, ends, bits, locate)
        if not cut_start:
            self._check_header(starts[0], bits)
            if not cut_end:
                self._check_length(ends[-1], len(body) - lead)
                self._check_fixed("trailer", ends[-1], bits[len(body) :], self.chip.trailer)
        resets = (self._reset_ns, self._shortest_reset_ns)
        reset_ns = next((each for each in resets if rest_ns >= each - self.checker.slack_ns), 0)
        end_ns, latched = float(ends[-1]) + reset_ns, reset_ns > 0
        pixels = self.pixels_in(body[lead:])
        self._add(Frame(float(starts[0]), end_ns, pixels, bits, latched, cut_ends(cut_start, cut_end)))
        self._rest_since = float(ends[-1])

    def _read_bits(self, starts: Times, ends: Times) -> Bits:
        """Return the bits of these pulses. A frame that keeps to the chip's slow mode is read and checked by it."""
        widths, within = ends - starts, self.checker.within
        self.checker.revisions = revisions_of(self.chip)
        if (slow := slow_mode_of(self.chip)) and within(np.diff(starts), slow.limits["period"]).all():
            ones = within(widths, slow.limits["pulse 1"])
            if (ones | within(widths, slow.limits["pulse 0"])).all():
                self.checker.revisions = (slow,)
                return ones.astype(np.uint8)
        return (widths > self.threshold_ns).astype(np.uint8)

    def _check_reset(self, first_pulse_ns: float) -> None:
        """Check the idle time before a frame's first pulse."""
        since = np.array([self._rest_since or 0.0])
        rest = first_pulse_ns - since
        if not self._frames_seen and (
            self._excerpt or self._quiet_since_power_on or rest[0] >= self._reset_ns
        ):
            return  # No frame came before, so this is idle time and not a reset to measure.
        most_us = self.chip.reset_limits_us[1]
        limits = (self._reset_ns, most_us and most_us * 1000)
        self.checker.check("reset", since, rest, limits, lambda _: {"frame": self._frames_seen})

    def _check_bits(self, starts: Times, ends: Times, bits: Bits, locate: Locate) -> None:
        """Check each pulse, rest and period of a frame, and report the rests that are stalls."""
        chip, check = self.chip, self.checker.check
        for bit, limits in enumerate((chip.pulse0_limits_ns, chip.pulse1_limits_ns)):
            check(f"pulse {bit}", starts[bits == bit], (ends - starts)[bits == bit], limits, locate)

        rests = starts[1:] - ends[:-1]
        stalled = rests > self.pause_ns + self.checker.slack_ns
        for bit, limits in enumerate((chip.rest0_limits_ns, chip.rest1_limits_ns)):
            if limits != (0, None):
                # Revisions of one part disagree about rests, so they only warn.
                chosen = (bits[:-1] == bit) & ~stalled
                check(f"rest after {bit}", ends[:-1][chosen], rests[chosen], limits, locate, "warning")
        check("period", starts[:-1][~stalled], np.diff(starts)[~stalled], chip.period_limits_ns, locate)
        check("stall", ends[:-1][stalled], rests[stalled], (0, self.pause_ns), locate)

    def _check_header(self, time_ns: float, bits: Bits) -> None:
        """Check the chip's own header, and that a current header's second half is the complement of its first."""
        if len(bits) < self._header_bits:
            return
        fixed, currents = np.split(bits[: self._header_bits], [8 * len(self.chip.header)])
        self._check_fixed("header", time_ns, fixed, self.chip.header)
        if self.chip.current_header:
            codes, complements = np.split(currents, 2)
            if wrong := int(np.sum(codes == complements)):
                message = f"{wrong} bits of the current codes are not followed by their complements"
                self._report(time_ns, "header", message, wrong, 0)

    def _check_fixed(self, rule: str, time_ns: float, bits: Bits, due: bytes) -> None:
        """Report a "header" or a "trailer" that differs from the chip's.

        These bytes hold settings, such as a mode or gains. Another controller may choose others, so in its capture
        a difference is only a warning.
        """
        sent = np.packbits(bits).tobytes()
        if sent != due:
            wrong = (int.from_bytes(sent) ^ int.from_bytes(due)).bit_count()
            message = (
                f"the {rule} is {sent.hex(' ').upper()}, but {self.chip.name}'s is {due.hex(' ').upper()}"
            )
            self._report(time_ns, rule, message, wrong, 0, "warning" if self._excerpt else "error")

    def _check_length(self, time_ns: float, bits: int) -> None:
        """Check that a frame, with this many `bits` after its header, ends at the end of a chip."""
        chip_bits = self.pixel_bits * self.chip.pixels_per_chip
        if bits < 0:
            sent = self._header_bits + bits
            message = f"the frame ends {sent} bits into a header of {self._header_bits}"
            self._report(time_ns, "length", message, sent, self._header_bits)
        elif bits % chip_bits:
            # That a part-used chip needs padding is inferred, so whole pixels only warn.
            severity: Severity = "error" if bits % self.pixel_bits else "warning"
            cure = "pad it with dark pixels"
            if severity == "error":
                cure = f"check the chip, and look for a stall of {format_ns(self._reset_ns)} or more"
            message = f"the frame ends {bits % chip_bits} bits into a chip of {chip_bits}; {cure}"
            self._report(time_ns, "length", message, bits % chip_bits, chip_bits, severity)

    def _report(
        self, time_ns: float, rule: str, message: str, bits: int, due: int, severity: Severity = "error"
    ) -> None:
        """Report a fault in the current frame that is measured in bits."""
        self.checker.report(
            Violation(float(time_ns), rule, message, bits, (due, due), "bits", severity, self._frames_seen)
        )
