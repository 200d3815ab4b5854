"""Reads an oscilloscope's CSV, in which each row is one sample of every channel, in volts."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...trace import Signal, Times
from .capture import Capture
from .cells import bad_row, number_in
from .digitising import Digitised, Volts, digitise
from .recorder import LONGEST_NS, CaptureError, Recorder
from .scope_layout import Column, ScopeLayout, split_row
from .time_units import infer_unit

_BLOCK_ROWS = 20_000
_NO_READING = 1e30  # SCPI instruments write 9.9e37 where they have no reading.
_CROSSTALK = 0.25  # A channel with less than this share of the largest swing has no signal of its own.


@dataclass(frozen=True)
class Overrides:
    """The user's choices, each of which takes the place of what the file states or implies.

    `read_capture` describes them.
    """

    only: str | None = None
    rate_hz: float | None = None
    unit_ns: float | None = None
    threshold_v: float | None = None


def read_scope_csv(lines: Iterator[str], layout: ScopeLayout, overrides: Overrides) -> Capture:
    """Return the capture in an oscilloscope's rows, with its voltages. `lines` begins at the layout's first row."""
    recorder = Recorder([column.name for column in layout.columns], overrides.only)
    stamps, readings = _read_columns(lines, layout, [layout.columns[place] for place in recorder.channels])
    counts_rows = layout.time_place is None or bool(overrides.rate_hz)
    times = np.arange(len(readings[0]), dtype=float) if counts_rows else _sample_times(stamps)
    channels = [digitise(times, volts, overrides.threshold_v) for volts in readings]
    if overrides.threshold_v is None:
        channels = _without_crosstalk(channels)

    unit_ns, notes = _unit_ns(layout, overrides, channels)
    if not 0 < max(abs(times[0]), abs(times[-1])) * unit_ns < LONGEST_NS:
        raise CaptureError(
            "its times or its sample interval make no sense: export it again, or give --sample-rate"
        )
    for channel, line in zip(recorder.channels.values(), channels, strict=True):
        recorder.extend(channel, line.signal.edges, line.signal.final)
    resolution_ns = max(line.resolution for line in channels) * unit_ns
    capture = recorder.trace(float(times[0]), float(times[-1]), unit_ns, resolution_ns)
    named = zip(capture.signals, channels, strict=True)
    return replace(
        capture, voltages={name: line.voltages for name, line in named if line.voltages}, notes=notes
    )


def _read_columns(
    lines: Iterator[str], layout: ScopeLayout, columns: list[Column]
) -> tuple[Times, list[Volts]]:
    """Return the time cells, and the volts of each of those columns.

    If the file has no time column, the times that are returned mean nothing.
    """
    places = [each.place for each in columns]
    if layout.time_place is not None:
        places.insert(0, layout.time_place)
    scales = np.array([column.volts for column in columns])
    stamps, readings, line_number = [], [], layout.first_row + 1
    while block := list(islice(lines, _BLOCK_ROWS)):
        table = _parse_block(block, line_number, layout, places)
        volts = table[:, -len(columns) :] * scales
        stamps.append(table[:, 0].copy())
        readings.append(np.where(np.abs(volts) < _NO_READING, volts, np.nan).astype(np.float32))
        line_number += len(block)
    return np.concatenate(stamps), list(np.concatenate(readings).T)


def _parse_block(
    block: list[str], line_number: int, layout: ScopeLayout, places: list[int]
) -> NDArray[np.float64]:
    """Return the numbers at `places` in a block of lines, the first of which has that line number.

    NumPy is tried first, since it is ten times as fast. It takes only plain rows, so any other block is read row by
    row.
    """
    separator = layout.separator
    plain = block if separator == "," else [line.replace(",", ".") for line in block]
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*contained no data")
            delimiter = separator.strip(" ") or None
            table = np.loadtxt(
                plain, comments=None, delimiter=delimiter, usecols=places, ndmin=2, quotechar='"'
            )
        if np.isfinite(table).all():
            return table
    except ValueError:
        pass
    rows = (_parse_row(line, line_number + index, layout, places) for index, line in enumerate(block))
    return np.array([row for row in rows if row]).reshape(-1, len(places))


def _parse_row(line: str, line_number: int, layout: ScopeLayout, places: list[int]) -> list[float]:
    """Return the numbers at `places` in one line, or an empty list if the line has none.

    A missing reading becomes NaN, as at the ends of Keysight's files. A missing time is an error.
    """
    cells = split_row(line, layout.separator)
    wanted = [cells[place] if place < len(cells) else "" for place in places]
    if not any(wanted):
        return []
    try:
        values = [number_in(cell) if cell else np.nan for cell in wanted]
    except ValueError:
        raise bad_row(line_number, line) from None
    if layout.time_place is not None and not np.isfinite(values[0]):
        raise bad_row(line_number, line)
    return values


def _sample_times(stamps: Times) -> Times:
    """Return the times of the samples, put back on an even grid if the cells fit one.

    An oscilloscope samples evenly but prints few digits, so a straight line through the cells is truer than they
    are.
    """
    if len(stamps) < 2 or np.abs(stamps).max() > LONGEST_NS:
        raise CaptureError("its time column holds no span of time: export the capture again")
    steps = np.diff(stamps)
    if steps.min() < 0 or not steps.max():
        sample = int(np.argmin(steps))
        raise CaptureError(
            f"its time does not go on after sample {sample + 1:,}, at {stamps[sample]:g}: "
            "export one waveform, with its rows in order"
        )
    offsets = np.arange(len(stamps)) - (len(stamps) - 1) / 2
    step = float(offsets @ (stamps - stamps[0]) / (offsets @ offsets))
    line: Times = stamps.mean() + step * offsets
    # Where cells repeat, they are rounded to the jump between them. Otherwise, a jump is a gap in the rows.
    rounding = steps.max() if steps.min() == 0 else step / 2
    return line if np.abs(stamps - line).max() <= rounding else stamps


def _without_crosstalk(lines: list[Digitised]) -> list[Digitised]:
    """Return the channels, with those that only echo a much stronger one made flat."""
    least = _CROSSTALK * max(line.swing_v for line in lines)
    return [line if line.swing_v >= least else Digitised(Signal(0, np.empty(0))) for line in lines]


def _unit_ns(
    layout: ScopeLayout, overrides: Overrides, lines: list[Digitised]
) -> tuple[float, tuple[str, ...]]:
    """Return the ns in one unit of the sample times, and a note for the user if that had to be inferred."""
    if overrides.rate_hz:
        return 1e9 / overrides.rate_hz, ()
    if layout.time_place is None:
        if not layout.unit_ns:
            raise CaptureError("its rows are samples, and it states no sample rate: give --sample-rate")
        return layout.unit_ns, ()
    if unit_ns := overrides.unit_ns or layout.unit_ns:
        return unit_ns, ()
    unit_ns, note = infer_unit(line.signal.edges for line in lines)
    return unit_ns, (note,)
