"""Works out from a logic analyser's CSV which tool wrote it, and what its columns mean.

- Saleae Logic 2 times its rows in seconds or in ISO 8601. A gap (`X`) inside a channel is refused.
- Saleae Logic 1 has a column for each channel, or one `Data[Hex]` column, and may give sample numbers for times.
- sigrok's CSV export may have any setting of its options `label`, `time`, `dedup` and `trigger`. Its `comment` mark
  may be one or two characters, and its `value` separator a comma, semicolon, tab, space or bar. Each record must have
  its own line. With `header=false` the file states no sample rate.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import pairwise
from typing import cast

from .cells import LONGEST_ROW, NO_DATA, NUMBER, SEPARATORS, bad_row, bare, number_in
from .recorder import CaptureError
from .sampling import stated_rate_hz
from .time_units import stated_unit_ns, unit_in

_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)?")
_SIGROK_UNITS_NS = {
    "seconds": 1e9,
    "milliseconds": 1e6,
    "microseconds": 1e3,
    "nanoseconds": 1.0,
    "picoseconds": 1e-3,
}
_TIME_LABELS = ("time", "timestamp", "sample", "samples")  # These headings state no unit.
# Saleae Logic 1 can write all its channels as the bits of one number, under one of these headings.
_WORD_BASES = {"data[hex]": 16, "data[dec]": 10, "data[bin]": 2}
_WORD_CHANNELS = 16
_ROWS_EXAMINED = 50


@dataclass(frozen=True)
class Layout:
    """Where the samples are in a logic analyser's CSV, and how to read a row.

    Attributes:
        first_row: The index of the first line that holds samples.
        separator: The character between two cells.
        names: The names of the logic channels.
        levels: A function that reads their levels from a row without its time cell, or raises ValueError.
        time: A function that reads a time cell. It is None if each row is simply the next sample.
        unit_ns: The ns in one unit of the times, or None if the file does not say.
        rate_hz: The sample rate, if the file or the user gives it.
    """

    first_row: int
    separator: str
    names: list[str]
    levels: Callable[[str], list[int]]
    time: Callable[[str], float] | None
    unit_ns: float | None
    rate_hz: float | None


def find_layout(lines: Sequence[str], rate_hz: float | None, unit_ns: float | None = None) -> Layout:
    """Return the layout of a file that starts with these lines, or raise CaptureError.

    `rate_hz` and `unit_ns` are the user's sample rate and time unit, which override the file's.
    """
    first_row, separator = _find_first_row(lines)
    preamble = "\n".join(lines[:first_row])
    rate_hz = rate_hz or stated_rate_hz(preamble)
    rows = [_cells(line, separator) for line in lines[first_row:] if _is_row(line, separator)]
    rows = rows[:_ROWS_EXAMINED]
    labels = _find_labels(lines[:first_row], separator, len(rows[0]))
    label = labels[0].lower() if labels else ""
    if not _is_time_label(label) and any(map(_is_time_label, labels)):
        raise CaptureError("its times are not in the first column: move them there")
    stamps = [row[0] for row in rows]

    if label == "time":
        unit_ns = unit_ns or stated_unit_ns(preamble)
    timed = _is_time_label(label) or (len(rows[0]) > 1 and None in map(_level, stamps[:3]))
    time, unit_ns = (
        _find_time_reader(label, stamps, rate_hz, unit_ns) if timed else (None, _sample_ns(rate_hz))
    )
    names, levels = _find_channels(labels[timed:], [row[timed:] for row in rows], preamble, separator)
    return Layout(first_row, separator, names, levels, time, unit_ns, rate_hz)


def _cells(line: str, separator: str) -> list[str]:
    """Return the cells of a line, without their spaces and quotes. Separators at its end add none."""
    return [bare(cell) for cell in line.strip().rstrip(separator).split(separator)]


@lru_cache(maxsize=16)
def _level(cell: str) -> int | None:
    """Return the logic level in a cell, or None if it holds anything but 0 or 1."""
    return {0.0: 0, 1.0: 1}.get(number_in(cell)) if NUMBER.fullmatch(cell) else None


def _is_time_label(label: str) -> bool:
    """Return whether a heading is that of a time column. A short one, such as `S`, may be a channel's name."""
    return label.lower() in _TIME_LABELS or (len(label) > 2 and unit_in(label) is not None)


def _is_row(line: str, separator: str) -> bool:
    """Return whether a line looks like samples when it is split at that separator."""
    if len(line) > LONGEST_ROW:
        return False
    first, *others = _cells(line, separator)
    if not others:
        return first in ("0", "1")
    values = [NUMBER.fullmatch(cell) or re.fullmatch(r"(?i)(0x)?[\da-f ]+|x", cell) for cell in others]
    # Spaces are common in titles too, so there every cell must be a value.
    enough = all(values) if separator == " " else any(values)
    return enough and bool(NUMBER.fullmatch(first) or _ISO_TIME.fullmatch(first))


def _find_first_row(lines: Sequence[str]) -> tuple[int, str]:
    """Return the index of the first line of samples, and the separator between its cells."""
    for index, line in enumerate(lines):
        for separator in [each for each in SEPARATORS if each in line.strip()] or [","]:
            if _is_row(line, separator):
                return index, separator
    raise CaptureError(
        "it has no rows of samples: give a sigrok .sr, a VCD, or raw data exported as CSV with one row a line"
    )


def _find_labels(preamble: Sequence[str], separator: str, count: int) -> list[str]:
    """Return the headings of `count` columns, or an empty list if there are none.

    A line that opens with the heading of a time or logic column is preferred. Failing that, it is the last line
    with a cell for each column.
    """
    candidates = {}
    for index, line in enumerate(preamble):
        if len(line) <= LONGEST_ROW and not NO_DATA.fullmatch(line):
            text = line.strip().rstrip(separator)
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
            candidates[index] = [cell.strip() for cell in cells]
    for index, labels in candidates.items():
        if len(labels) >= count and (_is_time_label(labels[0]) or labels[0] == "logic"):
            if stray := [later for later in candidates if later > index]:
                raise bad_row(stray[0] + 1, preamble[stray[0]])
            return labels
    return next((cells for cells in reversed(candidates.values()) if len(cells) == count), [])


def _sample_ns(rate_hz: float | None, why: str = "its rows are samples", other_cure: str = "") -> float:
    """Return the sample period. If there is no rate, raise an error that says `why` one is needed."""
    if not rate_hz:
        raise CaptureError(f"{why}, and it states no sample rate: give --sample-rate{other_cure}")
    return 1e9 / rate_hz


def _find_time_reader(
    label: str, stamps: list[str], rate_hz: float | None, given_ns: float | None
) -> tuple[Callable[[str], float], float | None]:
    """Return a function that reads a time cell, and the ns in one unit of its result, or None if that is unknown."""
    if match := _ISO_TIME.fullmatch(stamps[0]):
        return _iso_time_reader(match), 1e9
    if given_ns:
        return number_in, given_ns
    if label in ("sample", "samples"):
        return number_in, _sample_ns(rate_hz, "it gives sample numbers")
    whole = all(NUMBER.fullmatch(stamp) and number_in(stamp).is_integer() for stamp in stamps)
    if not whole or (unit_in(label) and label not in _SIGROK_UNITS_NS):
        return number_in, unit_in(label)
    return _whole_time_reader(label, [number_in(stamp) for stamp in stamps[:3]], rate_hz)


def _whole_time_reader(
    label: str, counts: list[float], rate_hz: float | None
) -> tuple[Callable[[str], float], float | None]:
    """Do as `_find_time_reader` does for a time column of whole numbers, which may be sigrok's.

    libsigrok 0.5 rounds the step of that column down to a whole number, such as 41 ns at 24 MHz. Those times are
    turned back into sample numbers, so that they agree with the .sr file.
    """
    if label in _SIGROK_UNITS_NS and counts[0] == 0:
        return number_in, _SIGROK_UNITS_NS[label]
    if label not in ("", "time", *_SIGROK_UNITS_NS) or (not rate_hz and counts[0] <= 0):
        return number_in, None
    # sigrok counts in the largest of s, ms, us, ns and ps that is no longer than a sample.
    sample_ns = _sample_ns(rate_hz, "its times may be sigrok's rounded ones", ", or else --time-unit")
    unit_ns = max(unit for unit in _SIGROK_UNITS_NS.values() if unit <= sample_ns)
    step = int(sample_ns / unit_ns)
    if counts[0] and all(count % step == 0 for count in counts) and all(a < b for a, b in pairwise(counts)):
        return lambda cell: number_in(cell) / step - 1, sample_ns
    return number_in, unit_ns


def _iso_time_reader(first: re.Match[str]) -> Callable[[str], float]:
    """Return a function that reads an ISO 8601 time as the seconds since the first row.

    The fraction is kept apart from the date, because one float for both would lose the nanoseconds.
    """

    @lru_cache(maxsize=1)
    def whole_seconds(stamp: str) -> float:
        return (datetime.fromisoformat(stamp) - datetime.fromisoformat(first[1])).total_seconds()

    def time(cell: str) -> float:
        if not (match := _ISO_TIME.fullmatch(bare(cell))):
            raise ValueError
        return whole_seconds(match[1]) + float(match[2] or 0) - float(first[2] or 0)

    return time


def _find_channels(
    labels: list[str], rows: list[list[str]], preamble: str, separator: str
) -> tuple[list[str], Callable[[str], list[int]]]:
    """Return the names of the logic channels, and a function that reads their levels from a row."""
    if len(labels) == 1 and (base := _WORD_BASES.get(labels[0].lower().replace(" ", ""))):

        def word_levels(row: str) -> list[int]:
            word = int(bare(row).replace(" ", ""), base)
            return [(word >> bit) & 1 for bit in range(_WORD_CHANNELS)]

        return [f"Channel {bit}" for bit in range(_WORD_CHANNELS)], word_levels

    count = len(rows[0])
    listed = re.search(r"Channels \(\d+/\d+\): (.*)", preamble)
    by_unit = "logic" in labels  # By default, sigrok heads each column with its unit.
    names = labels
    if by_unit or not labels:
        names = [bare(name.rstrip(",;\t")) for name in listed[1].split(", ")] if listed else []
        names += [f"D{column}" for column in range(len(names), count)]
    # Analogue and disabled channels, and sigrok's trigger mark, are left out.
    columns = [
        column
        for column in range(count)
        if (labels[column] == "logic" if by_unit else names[column] != "Trigger")
        and 2 * sum(column < len(row) and _level(row[column]) is not None for row in rows) >= len(rows)
    ]

    def levels(row: str) -> list[int]:
        cells = _cells(row, separator)
        found = [_level(cells[column]) for column in columns if column < len(cells)]
        if len(found) < len(columns) or None in found:
            raise ValueError
        return cast(list[int], found)

    return [names[column] for column in columns], levels
