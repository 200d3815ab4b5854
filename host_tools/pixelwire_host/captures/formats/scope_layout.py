"""Works out from a CSV's first lines whether it holds an oscilloscope's voltages, and in which columns.

Any file with times, and then a column of V or mV for each channel, will do. These layouts were tried on real exports:

- Rigol's `X,CH1,Start,Increment`, with or without the sample numbers (DS1054Z, DS1074Z, DS2072A and DS4024).
- Rigol's `X,CH1` over `Second,Volt`, its `X,CH 1 (V)`, and its `Time (s)` below settings (DS1052E, DS1102D, DS1102E
  and DS1204B).
- Siglent's `Source,CH1` over `Second,Volt`, with or without settings above (SDS1202X-E and an unnamed model).
- Keysight's `x-axis,1,2` over `second,Volt,Volt` (four benches, whose files name no model).
- The plain columns of a PicoScope 3206.

These are known only second-hand:

- Rigol's `Time(s),CH1V`, and its `CH1V,t0 =..., tInc =...`.
- Siglent's `Second,Value`.
- Tektronix's settings beside each channel's first rows (TDS and TBS), and its `TIME,CH1` below settings (MSO).
"""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .cells import LONGEST_ROW, NO_DATA, NUMBER, SEPARATORS, bad_row, bare, number_in
from .sampling import stated_rate_hz
from .time_units import stated_unit_ns, unit_in

# These match headings such as `CH1 (mV)`, whose group is the m, and such as `CH2(A)` or `D0-D7`.
_VOLTS = re.compile(r"(?:.*[\s\d(\[_])?(m?)v(?:olt(?:s|age)?)?(?: dc)?\d?[)\]]?", re.IGNORECASE)
_NOT_VOLTS = re.compile(r"(?:.*[\d(\[])?(?:m?a|amp\w*|w|watts?|db\w*)[)\]]?|d\d+-d\d+", re.IGNORECASE)
# These match a cell that is only a unit, the unit at the end of a name, and the first cell in a row of names.
_UNIT_ALONE = re.compile(r"[(\[]?(?:m?[va]|volts?|amp\w*|watts?|value|voltage \(v\))?[)\]]?", re.IGNORECASE)
_UNIT_SUFFIX = re.compile(r"\s*[(\[]m?V[)\]]$|(?<=\d)V$")
_FIRST_OF_NAMES = re.compile(r"|x|x-axis|time|source|channel data|ch ?\d", re.IGNORECASE)
_STATED_STEP = re.compile(
    rf"\b(?:tInc|XInc|Sample Interval|Sampling Period)[\s:=,;\"]*(?:CH\d:\s*)?({NUMBER.pattern})",
    re.IGNORECASE,
)
_LOGIC_LEVELS = {"0", "1", "0.0", "1.0"}
_ROWS_EXAMINED = 200
# Tektronix writes a setting's name, value and unit to the left of each channel's times.
_SETTINGS_COLUMNS = 3


@dataclass(frozen=True)
class Column:
    """One channel of an oscilloscope's file.

    `place` is the index of its cell in a row, and `volts` is the volts in one unit of that cell.
    """

    place: int
    name: str
    volts: float


@dataclass(frozen=True)
class ScopeLayout:
    """Where the samples are in an oscilloscope's file, and what they mean.

    Attributes:
        first_row: The index of the first line that holds samples.
        separator: The character between two cells.
        time_place: The index of the time cell, or None if each row is simply the next sample.
        unit_ns: The ns in one unit of the time cell, or else between two rows. It is None if the file does not say.
        columns: The channels that hold voltages.
    """

    first_row: int
    separator: str
    time_place: int | None
    unit_ns: float | None
    columns: list[Column]


def split_row(line: str, separator: str) -> list[str]:
    """Return the cells of a line without their quotes and spaces. A comment or a blank line has none."""
    if len(line) > LONGEST_ROW or NO_DATA.fullmatch(line):
        return []
    cells = line.split() if separator == " " else next(csv.reader([line], delimiter=separator))
    return [bare(cell) for cell in cells]


def find_scope_layout(lines: Sequence[str]) -> ScopeLayout | None:
    """Return the layout of a file that starts with these lines, or None if it does not seem to hold voltages.

    Columns of current, and a mixed-signal model's digital pods, are left out.
    """
    filled = [line for line in lines if not NO_DATA.fullmatch(line)]
    if len(filled) < 3:
        return None
    typical = filled[-2]  # The very last line may be a footer.
    separator = next((each for each in SEPARATORS if each in typical.strip(" ")), ",")
    table = [split_row(line, separator) for line in lines]
    # Some models put their settings beside the first rows, so the samples begin some columns in.
    left = next((place for place, cell in enumerate(split_row(typical, separator)) if cell), 0)
    first_row = next((index for index, row in enumerate(table) if _starts_with_samples(row[left:])), None)
    if first_row is None:
        return None
    rows = [row for row in table[first_row:] if row][:_ROWS_EXAMINED]
    width = max(map(len, rows))
    above = [row + [""] * width for row in table[:first_row] if any(row[left:])]
    numeric = [place for place in range(width) if _numbers(rows, place)]
    names, units = _find_headings(above, left, numeric)

    settings = "\n".join([*lines[:first_row], *(";".join(row[:left]) for row in rows)])
    time_place, unit_ns = _find_time(names, units, rows, left, settings)
    places = [place for place in numeric if place >= (left if time_place is None else time_place + 1)]
    if not above and (described := _channels_beside_settings(rows)):
        places = list(described)
        for place, (name, unit) in described.items():
            names[place], units[place] = name, unit
    columns: list[Column] = []
    for place in places:
        headings = (names[place], units[place])
        if not any(map(_NOT_VOLTS.fullmatch, _headings_with_a_unit(*headings))):
            milli = any((match := _VOLTS.fullmatch(each)) and match[1] for each in headings)
            columns.append(Column(place, _channel_name(names[place], len(columns)), 1e-3 if milli else 1))
    if len(rows) < 2 or not columns or not _are_voltages(columns, names, units, rows):
        return None
    if first_row and _is_damaged_row(last := table[first_row - 1][left:], rows[0][left:]) and not any(units):
        raise bad_row(first_row, separator.join(last))
    return ScopeLayout(first_row, separator, time_place, unit_ns, columns)


def _starts_with_samples(cells: list[str]) -> bool:
    """Return whether a row opens with numbers. Only two cells count, since a column of remarks may follow."""
    return bool(cells and cells[0]) and all(NUMBER.fullmatch(cell) for cell in cells[:2] if cell)


def _is_damaged_row(cells: list[str], row: list[str]) -> bool:
    """Return whether the cells above the first sound `row` are samples too, which must not pass for a heading."""
    return len(cells) == len(row) and any(
        re.fullmatch(r"[+-]?\d*[.,]\d+(e.*)?", cell, re.I) for cell in cells
    )


def _numbers(rows: list[list[str]], place: int) -> list[float]:
    """Return the numbers in one column, and leave out its other cells."""
    return [number_in(row[place]) for row in rows if place < len(row) and NUMBER.fullmatch(row[place])]


def _find_headings(above: list[list[str]], left: int, numeric: list[int]) -> tuple[list[str], list[str]]:
    """Return the row of names and the row of units, from among the rows `above` the samples.

    A missing row is returned as blank cells. Settings may come between the two.
    """
    blank = [""] * (numeric[-1] + 2)
    if not above:
        return blank, blank.copy()
    last = above[-1]
    if not all(
        _UNIT_ALONE.fullmatch(cell) or NUMBER.fullmatch(cell)
        for cell in (last[at] for at in numeric if at > left)
    ):
        return last, blank
    names = next((row for row in reversed(above[:-1]) if _FIRST_OF_NAMES.fullmatch(row[left])), None)
    if names is None and not any(cell and _UNIT_ALONE.fullmatch(cell) for cell in last):
        return last, blank  # The channels are headed by their numbers.
    return names or blank, last


def _channels_beside_settings(rows: list[list[str]]) -> dict[int, tuple[str, str]]:
    """Return the name and the unit of each channel of a Tektronix file, by its column. Other files give none.

    Such a file has no headings. Each channel has its own columns of settings, then its times, then its readings.
    """
    channels = {}
    for first, cell in enumerate(rows[0]):
        place = first + _SETTINGS_COLUMNS + 1
        if cell.lower() == "record length" and _numbers(rows, place):
            settings = {row[first].lower(): row[first + 1] for row in rows if len(row) > place}
            channels[place] = settings.get("source", ""), settings.get("vertical units", "")
    return channels


def _stated_step_ns(names: list[str], units: list[str], settings: str) -> float | None:
    """Return the time between samples, if an Increment column or the settings give it."""
    increments = [cell for name, cell in zip(names, units, strict=False) if name.lower() == "increment"]
    if increments and NUMBER.fullmatch(increments[0]):
        return number_in(increments[0]) * 1e9
    if match := _STATED_STEP.search(settings):
        return number_in(match[1].rstrip(",")) * 1e9
    rate_hz = stated_rate_hz(settings)
    return 1e9 / rate_hz if rate_hz else None


def _find_time(
    names: list[str], units: list[str], rows: list[list[str]], left: int, settings: str
) -> tuple[int | None, float | None]:
    """Return the `time_place` and the `unit_ns` of a ScopeLayout.

    A heading's unit counts first, and then the sample interval. The stated horizontal unit comes last, because
    Siglent gives that of its screen there, while its times are in seconds.
    """
    step_ns = _stated_step_ns(names, units, settings)
    if names[left].lower() == "x" and "increment" in map(str.lower, names):
        return left, step_ns
    for place in range(left, min(len(names), len(units), max(map(len, rows)))):
        if unit_ns := unit_in(units[place]) or unit_in(names[place]):
            return place, unit_ns
    if names[left].lower() in ("x", "x-axis"):
        return left, 1e9
    times = _numbers(rows, left)
    rising = times == sorted(times) and len(set(times)) > len(times) / 2
    if names[left].lower() == "time" or (rising and len(_numbers(rows, left + 1)) > 0):
        stated_ns = stated_unit_ns(settings)
        in_seconds = step_ns and abs((times[-1] - times[0]) * 1e9 / step_ns / len(times) - 1) < 0.5
        return left, 1e9 if in_seconds else stated_ns
    return None, step_ns


def _headings_with_a_unit(name: str, unit: str) -> list[str]:
    """Return the headings in which to look for a unit. A short name is left out: channel `A` is no current."""
    return [name, unit] if len(name) > 3 else [unit]


def _channel_name(heading: str, index: int) -> str:
    """Return the heading without its unit. A channel with only a number, or with no heading, is named like CH1."""
    name = _UNIT_SUFFIX.sub("", heading) or str(index + 1)
    return f"CH{name}" if name.isdecimal() else name


def _are_voltages(columns: list[Column], names: list[str], units: list[str], rows: list[list[str]]) -> bool:
    """Return whether to read the file as an oscilloscope's. One that has logic channels too is read for those."""
    if "logic" in names + units:
        return False
    if any(re.fullmatch(r"(?i)volts?|second", unit) for unit in units):
        return True
    in_volts, fractions = False, False
    for column in columns:
        values = _numbers(rows, column.place)
        headed = bool(_VOLTS.fullmatch(names[column.place] + units[column.place]))
        cells = {row[column.place] for row in rows if column.place < len(row)}
        if set(values) == {0, 1} or (
            not headed and cells & _LOGIC_LEVELS and len(cells - _LOGIC_LEVELS) <= 1
        ):
            return False
        in_volts |= headed
        fractions |= not all(value.is_integer() for value in values)
    return in_volts or fractions
