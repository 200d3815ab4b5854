"""Measures a single-wire signal whose chip is unknown, and describes it as a wiring's `[chips.NAME]` table.

The table's typical times are the means that were measured. Its reset is the shortest pause between frames, or 1,000
us if that is less. Its channels are the first of three, four and five that divides a frame, and a note lists the
others.
"""

from __future__ import annotations

import json
import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import PixelwireError
from ..trace import Times, Trace, format_ns
from ..wiring.bit_timing import TOLERANCE_NS
from .fitting import idle_level

CHIP_NAME = "captured"

_MOST_EDGES = 1_000_000  # More would add time and no precision.
_PAUSE_NS = 10_000  # A longer rest is no part of a bit.
_USUAL_RESET_NS = 45_000  # Where some pauses are this long, shorter ones are the sender's stalls.
_LONGEST_RESET_US = 1000  # A longer pause is the sender's frame rate, and says nothing of the chip.
_RARE = 0.0005  # This share of the times, at either extreme, is taken for glitches.
_LEAST_RATIO = 1.3  # A 1's pulse is at least this many times as long as a 0's.
_ORDERS = {3: "RGB", 4: "RGBW", 5: "RGBWC"}
_COMPLEMENTED_HEADERS = (8, 6)  # These are the lengths of TM1814's header and TM1914's.
_NOT_LEDS = "this does not look like a single-wire LED signal"
_COMMENTS = {"order": "a guess: `pixelwire diagnose` finds it", "bits": "a guess"}


@dataclass(frozen=True)
class Description:
    """What a signal shows of its chip.

    Attributes:
        table: The keys and values of a `[chips.NAME]` table that reproduces the signal.
        n: The number of pixels in its usual frame, if the table's guesses are right.
        notes: A sentence for each thing that the capture cannot tell.
    """

    table: dict[str, Any]
    n: int
    notes: list[str]

    def as_toml(self) -> str:
        """Return the table as lines for a wiring file."""
        lines = [
            f"{key} = {json.dumps(value)}" + (f"  # {_COMMENTS[key]}" if key in _COMMENTS else "")
            for key, value in self.table.items()
        ]
        return "\n".join([f"[chips.{CHIP_NAME}]", *lines, ""])


def describe(trace: Trace) -> Description:
    """Measure the trace's `data` signal. It raises PixelwireError if that is no LED signal, or shows too little."""
    idle = idle_level(trace)
    if idle is None:
        raise PixelwireError(
            f"{_NOT_LEDS}, or it has no pause between frames: capture for longer, or give --chip"
        )
    step_ns = trace.resolution_ns
    starts, ends, idles = _pulses(trace, idle)
    is_reset = idles >= (_USUAL_RESET_NS if np.any(idles[1:-1] >= _USUAL_RESET_NS) else _PAUSE_NS)
    is_reset[[0, -1]] = idles[[0, -1]] >= _PAUSE_NS

    widths = ends - starts
    ones = _tell_bits(widths, step_ns)
    frames = _whole_frames(ones, is_reset)
    layout, n, notes = _layout(frames, bool(idle))
    in_frame = idles[1:-1] < _PAUSE_NS
    if not in_frame.any():
        raise PixelwireError(f"{_NOT_LEDS}: its pulses are all {format_ns(_PAUSE_NS)} or more apart")
    pulse0, pulse1 = _pulse_windows(widths[~ones], widths[ones], step_ns)
    level = "l" if idle else "h"
    resets_ns = idles[1:-1][is_reset[1:-1]]
    reset_us = min(int(resets_ns.min() // 1000), _LONGEST_RESET_US) if len(resets_ns) else _LONGEST_RESET_US
    times = {
        f"t0{level}": pulse0,
        f"t1{level}": pulse1,
        "period": _period_window(np.diff(starts)[in_frame], ones[:-1][in_frame], step_ns),
        "reset_us": reset_us,
    }
    notes.append(_limits_note(resets_ns))
    if step_ns > TOLERANCE_NS / 2:
        notes.append(
            f"steps of {format_ns(step_ns)} are coarse, so the times are only means, and more chips may fit than "
            "should: sample at 24 MHz or more"
        )
    return Description(layout | ({"idle": "high"} if idle else {}) | times, n, notes)


def _pulses(trace: Trace, idle: int) -> tuple[Times, Times, Times]:
    """Return when each whole pulse starts, when it ends, and the idle times before each pulse and after the last."""
    signal = trace.signals["data"]
    changes = np.concatenate([[trace.start_ns], signal.edges, [trace.end_ns]])
    # The first of these is where the line is first idle, so the spans between them are idle and pulse in turn.
    changes = changes[int(signal.initial != idle) :][:_MOST_EDGES]
    changes = changes[: len(changes) - len(changes) % 2]
    idle_from, idle_until = changes[0::2], changes[1::2]
    return idle_until[:-1], idle_from[1:], idle_until - idle_from


def _usual_range(times: Times) -> tuple[float, float]:
    """Return the shortest and the longest of these times, without the rarest."""
    ordered, rare = np.sort(times), int(len(times) * _RARE)
    return float(ordered[rare]), float(ordered[-1 - rare])


def _tell_bits(widths: Times, step_ns: float) -> NDArray[np.bool_]:
    """Return which pulses are ones, or raise PixelwireError unless their widths fall into two groups."""
    if len(widths) < 24:
        raise PixelwireError(f"{_NOT_LEDS}: it has {len(widths)} pulses, and one pixel takes 24")
    shortest, longest = _usual_range(widths)
    if longest > _PAUSE_NS:
        raise PixelwireError(f"{_NOT_LEDS}: it has pulses of {format_ns(longest)}")
    if longest - shortest < 1.5 * step_ns or longest < _LEAST_RATIO * shortest:
        raise PixelwireError(
            f"every pulse is about {format_ns(float(np.median(widths)))} long, so a 0 cannot be told from a 1: "
            "capture the data line while the strip shows colours, at 24 MHz or more"
        )
    ones = widths > (shortest + longest) / 2
    apart_ns = widths[ones].mean() - widths[~ones].mean()
    if max(widths[ones].std(), widths[~ones].std()) > step_ns / 2 + apart_ns / 6:
        raise PixelwireError(f"{_NOT_LEDS}: its pulses have more than two widths")
    return ones


def _whole_frames(ones: NDArray[np.bool_], is_reset: NDArray[np.bool_]) -> list[bytes]:
    """Return the bytes of the frames of the commonest length, among those that lie between two resets."""
    between = np.split(ones, np.flatnonzero(is_reset))[1:-1]
    if not between:
        raise PixelwireError(
            "the capture holds no whole frame: capture for longer, from the pause before one"
        )
    bits = Counter(map(len, between)).most_common(1)[0][0]
    if bits % 8 or bits < 24:
        raise PixelwireError(
            f"its frames have {bits} bits, which make no whole pixels of 8 or 16 bits a channel: "
            "check the channel, and sample at 24 MHz or more"
        )
    return [np.packbits(frame).tobytes() for frame in between if len(frame) == bits]


def _layout(frames: list[bytes], idles_high: bool) -> tuple[dict[str, Any], int, list[str]]:
    """Guess how the frames divide into pixels. Return the table's keys for that, the pixels in one, and notes."""
    # Only chips that idle high are known to have such a header. On others it would be a white pixel and a dark one.
    header = _complemented_header(frames) if idles_high else b""
    size, trailer = len(frames[0]) - len(header), b""
    if all(size % channels for channels in _ORDERS):
        trailer = frames[0][-(size % 3) :]
        size -= len(trailer)
    readings = [
        (order, bits, size // (channels * bits // 8))
        for bits in (8, 16)
        for channels, order in _ORDERS.items()
        if size % (channels * bits // 8) == 0
    ]
    order, bits, n = readings[0]
    table: dict[str, Any] = {"order": order, "bits": bits}
    notes = ["a capture cannot tell the colour order, or how many pixels one chip drives"]
    if others := [f"{count} {each} pixels of {depth} bits" for each, depth, count in readings[1:]]:
        notes.append(f"the {size} bytes of a frame's pixels could also be {', or '.join(others)}")
    if header:
        table["header"] = header.hex(" ").upper()
    if trailer:
        table["trailer"] = trailer.hex(" ").upper()
        notes.append(
            "the frames do not divide into whole pixels, so their last bytes were taken for a trailer: "
            "the chip's real header or trailer may be longer"
        )
    return table, n, notes


def _complemented_header(frames: list[bytes]) -> bytes:
    """Return the bytes that open every frame, if their second half is the complement of their first, or else none."""
    for length in _COMPLEMENTED_HEADERS:
        codes = frames[0][: length // 2]
        header = codes + bytes(code ^ 0xFF for code in codes)
        if all(frame.startswith(header) and len(frame) >= length + 3 for frame in frames):
            return header
    return b""


def _window(typical: float, seen: Times, step_ns: float) -> list[int]:
    """Return [minimum, typical, maximum] in ns: the usual tolerance, or more if the times seen need it."""
    shortest, longest = _usual_range(seen)
    least = min(round(typical) - TOLERANCE_NS, math.floor(shortest + step_ns))
    most = max(round(typical) + TOLERANCE_NS, math.ceil(longest - step_ns))
    return [max(least, round(typical / 4)), round(typical), most]


def _pulse_windows(zeros: Times, ones: Times, step_ns: float) -> tuple[list[int], list[int]]:
    """Return the windows of a 0's pulse and a 1's, which stop short of each other."""
    zero, one = (_window(float(widths.mean()), widths, step_ns) for widths in (zeros, ones))
    middle = (zero[1] + one[1]) // 2
    zero[2], one[0] = min(zero[2], middle), max(one[0], middle)
    return zero, one


def _period_window(periods: Times, ones: NDArray[np.bool_], step_ns: float) -> list[int]:
    """Return the window of the period. Where a 0's period and a 1's differ, the typical one lies between them."""
    means = []
    for own in (periods[~ones], periods[ones]):
        if len(own):
            # Many senders linger between bytes, which is no part of the typical period.
            median = np.sort(own)[len(own) // 2]
            means.append(own[np.abs(own - median) <= 1.5 * step_ns + 0.05 * median].mean())
    window = _window(float(np.mean(means)), periods, step_ns)
    return [*window[:2], max(window[2], math.ceil(periods.max() - step_ns))]


def _limits_note(resets_ns: Times) -> str:
    """Say that the table's limits are not the chip's own, and where its reset comes from."""
    seen = (
        f"the shortest pause is {format_ns(resets_ns.min())}" if len(resets_ns) else "there is only one frame"
    )
    return (
        "a capture cannot tell the chip's limits, so the table allows the usual tolerance around this sender's "
        f"times, and the chip may need less of a reset ({seen})"
    )
