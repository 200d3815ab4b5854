"""Reads a logic analyser's CSV, which has a row for each sample or each change, and passes an oscilloscope's on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice

import numpy as np

from .capture import Capture
from .cells import NO_DATA, bad_row
from .csv_layout import Layout, find_layout
from .recorder import LONGEST_NS, CaptureError, Recorder
from .sampling import infer_resolution_ns
from .scope_layout import find_scope_layout
from .scope_reader import Overrides, read_scope_csv
from .time_units import infer_unit

_HEAD_LINES = 1000
_TICK_NS = 1.0  # Saleae Logic 2 rounds its times to this.


def read_csv(
    lines: Iterator[str],
    only: str | None,
    rate_hz: float | None,
    unit_ns: float | None = None,
    threshold_v: float | None = None,
) -> Capture:
    """Return the capture in the lines of a CSV. `read_capture` describes the other parameters."""
    head = list(islice(lines, _HEAD_LINES))
    if scope := find_scope_layout(head):
        overrides = Overrides(only, rate_hz, unit_ns, threshold_v)
        return read_scope_csv(chain(head[scope.first_row :], lines), scope, overrides)
    layout = find_layout(head, rate_hz, unit_ns)
    recorder = Recorder(layout.names, only)
    start, end = _read_rows(chain(head[layout.first_row :], lines), layout, recorder)
    unit_ns, notes = layout.unit_ns, list[str]()
    if unit_ns is None:
        unit_ns, note = infer_unit(np.array(channel.edges) for channel in recorder.channels.values())
        notes.append(note)
    capture = recorder.trace(start, end, unit_ns, 0)
    resolution_ns = 1e9 / layout.rate_hz if layout.rate_hz else infer_resolution_ns(capture, _TICK_NS)
    return replace(capture, resolution_ns=resolution_ns, notes=tuple(notes))


def _read_rows(lines: Iterator[str], layout: Layout, recorder: Recorder) -> tuple[float, float]:
    """Give the recorder every change of level, and return the first and last times in the file's unit.

    Most rows have the levels of the row before, and those are skipped unparsed, for speed.
    """
    separator, read_time, levels_in = layout.separator, layout.time, lru_cache(4096)(layout.levels)
    start, now = None, float("-inf")
    previous = None  # This is the last row that was parsed, without its time cell.
    stamp = last_stamp = ""
    number = last_number = skipped = 0

    def time_of(stamp: str, number: int) -> float:
        """Return the time of the line with this time cell and this number, or raise ValueError."""
        time = read_time(stamp) if read_time else number - layout.first_row - 1 - skipped
        if not abs(time * (layout.unit_ns or 1)) < LONGEST_NS:
            raise ValueError
        return time

    for number, line in enumerate(lines, layout.first_row + 1):
        row = line
        if read_time:
            stamp, _, row = line.partition(separator)
        if row == previous:
            last_stamp, last_number = stamp, number
            continue
        try:
            levels, time = levels_in(row), time_of(stamp, number)
        except ValueError:
            if NO_DATA.fullmatch(line):
                skipped += 1
                continue
            raise bad_row(number, line) from None
        if time <= now:
            raise CaptureError(
                f"the time on line {number}, {stamp[:40]!r}, is no later than the one before: "
                "export the capture again, and keep every digit"
            )
        for place, channel in recorder.channels.items():
            if channel.level != levels[place]:
                recorder.set(channel, time, levels[place])
        start, now = time if start is None else start, time
        previous, last_stamp, last_number = row, stamp, number

    try:
        end = time_of(last_stamp, last_number) if read_time else number - layout.first_row - skipped
    except ValueError:
        raise CaptureError(f"line {last_number} has no time: mend or remove it") from None
    return start or 0, max(now, end)
