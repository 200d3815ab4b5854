"""Turns sampled voltages into edges, as a Schmitt trigger would.

By default an edge must reach 30% or 70% of the swing, and a note counts the crossings that turn back sooner. The
resolution is the sample period, or more where noise can move a slow edge further.

Unless the user gives a threshold, a channel counts as idle if its swing is under 0.25 V, is lost in its noise, or
is under a quarter of another channel's. `scope_reader` applies the last of these rules.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...trace import Signal, Times
from .capture import Voltages

Volts = NDArray[np.float32]

# An edge must go on for this share of the way from the threshold to the nearer level. By default it must
# therefore pass 30% and 70% of the swing, as it must for a CMOS input.
_HYSTERESIS = 0.4
_LEAST_SWING_V = 0.25  # This admits 3.3 V through a 10:1 probe that the oscilloscope takes for 1:1.
_LEAST_SWING_TO_NOISE = 4.5  # Noise alone, split into two levels, gives a ratio of at most 4.
_USUAL_THRESHOLD_V = 1.5  # This decides the level of a line that never changes.
_SAME_V = 1e-4  # Voltages that differ by less than this count as equal.
_SPIKES = 5  # This many samples at each extreme may be strays.
_REFINEMENTS = 3  # The threshold and the two levels are worked out from each other this many times.
_NOISE_SPAN = 8  # The difference between two edges' noise stays within this many median deviations.


@dataclass(frozen=True)
class Digitised:
    """One analogue channel as a logic signal. Its edges and its resolution are in the unit of the sample times."""

    signal: Signal
    resolution: float = 0
    voltages: Voltages | None = None  # A line that does not change has none.

    @property
    def swing_v(self) -> float:
        """The volts from the low level to the high, or 0 for a line that does not change."""
        return self.voltages.high_v - self.voltages.low_v if self.voltages else 0


def digitise(times: Times, volts: Volts, threshold_v: float | None = None) -> Digitised:
    """Return the logic signal in one channel's samples, among which NaN means that there was no reading.

    The threshold is midway between the line's two levels, unless it is given. A line whose swing is tiny, or lost
    in its noise, gets no edges.
    """
    if np.isnan(volts).any():
        times, volts = times[~np.isnan(volts)], volts[~np.isnan(volts)]
    if not len(volts):
        return Digitised(Signal(0, np.empty(0)))
    ordered = np.sort(volts)
    threshold = _midway(ordered) if threshold_v is None else threshold_v
    lows, highs = _split(ordered, threshold)
    if len(lows) and len(highs):
        low, high = _level(lows), _level(highs)
        noise = min(float(np.median(np.abs(each - each[len(each) // 2]))) for each in (lows, highs))
        apart = highs[len(highs) // 2] - lows[len(lows) // 2]
        if threshold_v is not None or apart >= max(_LEAST_SWING_V, _LEAST_SWING_TO_NOISE * noise):
            return _find_edges(times, volts, low, high, threshold, noise)
    return Digitised(
        Signal(int(ordered[len(ordered) // 2] > (threshold_v or _USUAL_THRESHOLD_V)), np.empty(0))
    )


def _split(ordered: Volts, threshold: float) -> tuple[Volts, Volts]:
    """Return the sorted samples up to the threshold, and those above it."""
    count = int(np.count_nonzero(ordered <= threshold))
    return ordered[:count], ordered[count:]


def _level(ordered: Volts) -> float:
    """Return the voltage at which the line dwells, given the sorted samples on one side of the threshold.

    It is the middle of the most tightly packed quarter of them, so ringing and slow edges do not move it.
    """
    quarter = len(ordered) // 4
    widths = ordered[quarter:] - ordered[: len(ordered) - quarter]
    closest = np.flatnonzero(widths <= widths.min() + _SAME_V)
    return float(ordered[closest[len(closest) // 2] + quarter // 2])


def _midway(ordered: Volts) -> float:
    """Return the voltage midway between the line's two levels.

    The search starts from the extremes and not from the mean, since a line may be idle nearly all of the time.
    """
    strays = min(_SPIKES, len(ordered) // 100)
    middle = (float(ordered[strays]) + float(ordered[-1 - strays])) / 2
    for _ in range(_REFINEMENTS):
        lows, highs = _split(ordered, middle)
        if len(lows) and len(highs):
            middle = (_level(lows) + _level(highs)) / 2
    return middle


def _find_edges(
    times: Times, volts: Volts, low: float, high: float, threshold: float, noise: float
) -> Digitised:
    """Find each crossing that clears the hysteresis, and interpolate its time between the two samples around it."""
    margin = _HYSTERESIS * min(high - threshold, threshold - low)
    # The line crosses the threshold between one run of samples and the next. A run counts if it clears the margin.
    above = volts > threshold
    runs = np.append(0, np.flatnonzero(above[1:] != above[:-1]) + 1)
    peaks, troughs = np.maximum.reduceat(volts, runs), np.minimum.reduceat(volts, runs)
    sides = above[runs]
    clear = np.flatnonzero(np.where(sides, peaks >= threshold + margin, troughs <= threshold - margin))
    flips = clear[1:][sides[clear[1:]] != sides[clear[:-1]]]
    if not len(flips):
        return Digitised(Signal(int(above[0]), np.empty(0)))

    after = runs[flips]
    steps, rises = times[after] - times[after - 1], volts[after].astype(float) - volts[after - 1]
    signal = Signal(
        int(sides[clear[0]]), times[after] - steps * (volts[after].astype(float) - threshold) / rises
    )
    # An edge faster than a step could be anywhere in it. Noise moves one that is slow to pass the margins.
    passage = float(np.median(steps) * np.count_nonzero(np.abs(volts - threshold) < margin) / len(flips))
    resolution = max(float(steps.max()), _NOISE_SPAN * noise * passage / (2 * margin or 1))

    pulse_peaks = np.maximum.reduceat(volts, after)[:-1][sides[flips[:-1]]]  # Only whole pulses count.
    weakest = float(pulse_peaks.min()) if len(pulse_peaks) else high
    turned_back = int(np.count_nonzero(np.diff(clear)[sides[clear[1:]] == sides[clear[:-1]]]))
    # Adding zero turns -0.0 into 0.0.
    low, high, weakest, threshold, margin = (
        round(each, 3) + 0.0 for each in (low, high, weakest, threshold, margin)
    )
    return Digitised(signal, resolution, Voltages(low, high, weakest, threshold, margin, turned_back))
