"""Draws a decoded trace: its first bits, and every measured time against its datasheet window."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..errors import PixelwireError
from ..families import family_of
from ..receivers import Frame, Measurement, Receiver
from ..trace import Times, Trace, format_ns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = (".png", ".svg", ".pdf")

_BITS_SHOWN = 24
_INK, _FAINT, _WINDOW, _WINDOW_EDGE = "#1f2933", "#6b7785", "#d5efdc", "#58a872"
_VERDICT_COLOURS = {"ok": "#17633a", "warning": "#c77700", "error": "#cc2222"}
_CHANNEL_COLOURS = {"R": "#fde0de", "G": "#def3e0", "B": "#dde8fc", "W": "#eeeeee"}

# These sizes are in inches.
_WIDTH = 10.0
# The heights of a panel's parts, from the top down.
_TITLE, _WAVE, _AXIS, _ROW, _GAP = 0.55, 0.6, 0.8, 0.4, 0.15
# The margins. The last is to the right of the windows, for their figures.
_LEFT, _RIGHT, _FIGURES = 1.3, 0.3, 2.0


@dataclass(frozen=True)
class Panel:
    """One strip's part of a plot.

    The `receiver` must have decoded the `trace`, whose signals have the receiver's names.
    """

    title: str
    trace: Trace
    receiver: Receiver


def check_plot_path(path: Path) -> None:
    """Raise PixelwireError unless the file's suffix is that of a format in which a plot can be saved."""
    if path.suffix.lower() not in FORMATS:
        raise PixelwireError(f"cannot draw {path}: end its name with one of {', '.join(FORMATS)}")


def save_plot(path: Path, panels: Sequence[Panel]) -> None:
    """Draw the panels one below another, and save them in the format that the path's suffix names."""
    check_plot_path(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure  # Without pyplot, no window system is touched.

    height = sum(sum(_heights(panel)) + _TITLE + _AXIS + _GAP for panel in panels) or _TITLE
    style = {"text.parse_math": False, "text.usetex": False, "font.size": 9, "text.color": _INK}
    with rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A name may have letters that the font lacks.
        figure = Figure((_WIDTH, height), facecolor="white")

        def axes(top: float, tall: float, right: float) -> Axes:
            wide = _WIDTH - _LEFT - right
            return figure.add_axes((_LEFT / _WIDTH, 1 - (top + tall) / height, wide / _WIDTH, tall / height))

        top = 0.0
        for panel in panels:
            waves_tall, windows_tall = _heights(panel)
            baseline = 1 - (top + 0.32) / height
            figure.text(0.015, baseline, panel.title, size=12, weight="bold")
            figure.text(1 - _RIGHT / _WIDTH, baseline, _summary(panel), color=_FAINT, ha="right")
            _draw_first_bits(axes(top + _TITLE, waves_tall, _RIGHT), panel)
            top += _TITLE + waves_tall + _AXIS
            if windows_tall:
                _draw_windows(axes(top, windows_tall, _FIGURES), panel.receiver)
            top += windows_tall + _GAP
        figure.savefig(path, dpi=120, facecolor="white")


def _with_limits(receiver: Receiver) -> list[Measurement]:
    """Return the measurements for which the datasheet sets a limit."""
    return [each for each in receiver.measurements if each.limits != (0, None)]


def _heights(panel: Panel) -> tuple[float, float]:
    """Return the heights in inches of a panel's waveforms and of its windows."""
    return _WAVE * (len(panel.trace.signals) + 0.6), _ROW * len(_with_limits(panel.receiver))


def _summary(panel: Panel) -> str:
    """Return the note beside a panel's title, which counts its frames and says how exact its times are."""
    count, resolution_ns = len(panel.receiver.frames), panel.trace.resolution_ns
    frames = f"{count} frame{'s' * (count != 1)}"
    return f"{frames}, times to within {format_ns(resolution_ns)}" if resolution_ns else frames


def _frame_to_show(frames: Sequence[Frame]) -> Frame | None:
    """Return the best frame to draw, which is the first that has its start and opens with both kinds of bit."""
    whole = [frame for frame in frames if len(frame.bits) and frame.cut not in ("start", "both")]
    mixed = (frame for frame in whole if 0 < frame.bits[:_BITS_SHOWN].sum() < _BITS_SHOWN)
    return next(mixed, next(iter(whole or frames), None))


def _bit_bounds(panel: Panel, frame: Frame) -> Times:
    """Return the times at which each of the frame's first bits begins, and at which the last of them ends."""
    chip = panel.receiver.chip
    starts = family_of(chip).bit_starts(chip, panel.trace)
    starts = starts[np.searchsorted(starts, frame.start_ns) :][: min(_BITS_SHOWN, len(frame.bits))]
    if not len(starts):
        return starts
    period = float(np.median(np.diff(starts))) if len(starts) > 1 else chip.period_ns
    # A clock's edge comes in the middle of its bit.
    return np.append(starts, starts[-1] + period) - (period / 2 if chip.clocked else 0)


def _draw_first_bits(axes: Axes, panel: Panel) -> None:
    """Draw each signal over the first bits of a frame, or over the whole trace if it holds no bits."""
    trace, receiver = panel.trace, panel.receiver
    frame = _frame_to_show(receiver.frames)
    bounds = _bit_bounds(panel, frame) if frame else np.empty(0)
    waves = len(trace.signals)
    if frame and len(bounds):
        margin = (bounds[-1] - bounds[0]) / 40
        origin, first, last = frame.start_ns, bounds[0] - margin, bounds[-1] + margin
        _label_bits(axes, receiver, frame, (bounds - origin) / 1000, waves)
        caption = f"us into frame {receiver.frames.index(frame)}"
    else:
        origin, first, last = trace.start_ns, trace.start_ns, max(trace.end_ns, trace.start_ns + 1)
        caption = "us into the trace, which holds no bits"

    for wave, signal in enumerate(reversed(trace.signals.values())):
        seen = signal.since(first)
        times = np.concatenate([[first], seen.edges[seen.edges < last], [last]])
        levels = (seen.initial + np.minimum(np.arange(len(times)), len(times) - 2)) % 2
        axes.step((times - origin) / 1000, wave + 0.15 + 0.65 * levels, where="post", color=_INK, lw=1.2)
    axes.set_xlim((first - origin) / 1000, (last - origin) / 1000)
    axes.set_ylim(0, waves + 0.6)
    axes.set_yticks(np.arange(waves) + 0.5, list(reversed(trace.signals)))
    axes.set_xlabel(caption, color=_FAINT, labelpad=2)
    axes.tick_params(axis="x", colors=_FAINT)
    axes.tick_params(axis="y", length=0, pad=8)
    axes.spines[["left", "right", "top"]].set_visible(False)
    axes.spines["bottom"].set_color(_FAINT)


def _label_bits(axes: Axes, receiver: Receiver, frame: Frame, bounds: Times, waves: int) -> None:
    """Write each bit's value above the waveforms, and shade the bits of each channel and give its level."""
    chip, count = receiver.chip, len(bounds) - 1
    for bit, middle in zip(frame.bits[:count].tolist(), (bounds[:-1] + bounds[1:]) / 2, strict=True):
        axes.text(middle, waves - 0.08, str(bit), ha="center", color=_FAINT)
    if frame.cut in ("start", "both"):
        return
    letters = "I" * chip.current_field + receiver.order  # I is the current field that opens such a pixel.
    for letter, first in zip(letters, range(8 * len(chip.header), count, chip.depth), strict=False):
        left, right = bounds[first], bounds[min(first + chip.depth, count)]
        level = int("".join(map(str, frame.bits[first : first + chip.depth].tolist())), 2)
        label = f"{letter} {'current code' if chip.current_header else '='} {level}"
        if letter == "I":
            gains = ", ".join(str((level >> shift) & 31) for shift in (10, 5, 0))
            label = f"current = {level & 31}/31" if chip.depth == 8 else f"gains = {gains}"
        axes.axvspan(left, right, color=_CHANNEL_COLOURS.get(letter, _CHANNEL_COLOURS["W"]), lw=0)
        axes.text((left + right) / 2, waves + 0.28, label, ha="center", weight="bold")


def _draw_windows(axes: Axes, receiver: Receiver) -> None:
    """Draw a row for each time that the datasheet limits, such as T0H."""
    measurements = _with_limits(receiver)
    severities = {violation.rule: violation.severity for violation in receiver.violations + receiver.errors}
    axes.set_xlim(0, 1)
    axes.set_ylim(len(measurements) - 0.4, -0.4)
    axes.set_axis_off()
    axes.text(0, -0.55, "Every time measured (dots), against its datasheet window (band)", color=_FAINT)
    for row, measurement in enumerate(measurements):
        _draw_window(axes, row, measurement, receiver, severities.get(measurement.rule, "ok"))


def _draw_window(axes: Axes, row: int, measurement: Measurement, receiver: Receiver, verdict: str) -> None:
    """Draw one row on a scale of its own, with the datasheet's window as a band and a dot for each value measured."""
    least, most = measurement.limits
    low, high = min(least, measurement.least), max(most or least * 1.25, measurement.most)
    scale = np.log1p if high > 8 * low > 0 else np.asarray

    def place(ns: Times | float) -> Times:
        return np.asarray(0.07 + 0.86 * (scale(ns) - scale(low)) / (scale(high) - scale(low) or 1))

    left, right = float(place(least)), 1.0 if most is None else float(place(most))
    axes.hlines(row, 0, 1, color="#d9dee3", lw=0.8, zorder=0)
    axes.barh(row, right - left, 0.46, left, color=_WINDOW)
    for limit in (least, most):
        if limit is not None:
            axes.vlines(place(limit), row - 0.23, row + 0.23, color=_WINDOW_EDGE, lw=1)
            label = format_ns(limit) + " or more" * (most is None)
            # In a narrow window, the two labels would overlap.
            side = "center" if right - left > 0.1 or most is None else "right" if limit == least else "left"
            axes.text(float(place(limit)), row + 0.29, label, ha=side, va="top", size=7, color=_FAINT)

    values = np.array(list(measurement.values))
    inside = receiver.checker.within(values, measurement.limits)
    excused = receiver.checker.excused(measurement.rule, values)
    colours = [
        _VERDICT_COLOURS[each] for each in np.where(inside, "ok", np.where(excused, "warning", verdict))
    ]
    axes.scatter(place(values), np.full(len(values), row), 28, colours, zorder=3, linewidths=0)

    span = " to ".join(dict.fromkeys(map(format_ns, (measurement.least, measurement.most))))
    failed = receiver.checker.counts[measurement.rule]
    counted = f"{failed:,} of {measurement.count:,} outside" if failed else f"{measurement.count:,} measured"
    axes.text(-0.015, row, measurement.label, ha="right", va="center")
    axes.text(1.02, row + 0.04, span, color=_VERDICT_COLOURS[verdict], weight="bold")
    axes.text(1.02, row + 0.16, counted, va="top", size=7, color=_FAINT)
