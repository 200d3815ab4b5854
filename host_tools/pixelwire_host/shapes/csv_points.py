"""Reads a CSV with a row for each pixel, in the many ways that tools and spreadsheets write one."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from ..errors import PixelwireError
from .grid import MAX_POINTS, by_pixel, on_grid
from .shape import Position, Shape

Row = tuple[int, list[str]]  # This is a line's number, from 1, and its cells.

_LONGEST_LINE = 1000
_MOST_LINES = 4 * MAX_POINTS
_LARGEST = 1e12
_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[+-]?[0-9]+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_UNDER_A_THOUSAND = re.compile(r"[+-]?[0-9]{1,3}")
_AXIS_HEADING = re.compile(r"(?:(?:pos|position|coord|led|pixel)[ _.]?)?([xyz])(?:[\W_].*|pos|coord)?")
_NUMBER_HEADINGS = ("index", "idx", "i", "id", "n", "no", "nr", "number", "led", "pixel", "node", "#")
_SPREADSHEET_ERROR = re.compile(r"#([A-Z/0]+[!?]|N/[AVD])")  # Examples are #DIV/0! and #N/A.
_CAMERA_HEADINGS = {"u": "x", "v": "y"}  # Tools that find LEDs with a camera use these.
_UPS = ("y", "-y", "z", "-z")


def read_csv(text: str, up: str | None = None) -> Shape:
    """Return the shape in a CSV's text. `up` is the axis that points upwards, which by default is "-y".

    Headings name the columns x, y and z, and perhaps one that numbers the pixels from 0 or 1. With no headings,
    the columns are x and y, or x, y and z, after any such numbers. A pixel with a number and no x or y has no place.
    """
    if up is not None and up not in _UPS:
        raise PixelwireError(f"up must be one of {', '.join(_UPS)}, not {up!r:.20}")
    columns, rows = _columns_and_rows(list(_rows(text)))
    if up is None and "z" in columns and len({_number(row, columns["z"]) for row in rows} - {None}) > 1:
        raise PixelwireError(
            'it has x, y and z, so say which points upwards, as in shape = { file = "tree.csv", up = "z" }'
        )
    up = up or "-y"
    if up[-1] not in columns:
        raise PixelwireError(f"it has no column for {up[-1]}: change `up`")
    _check_commas_are_decimal(rows, (columns["x"], columns[up[-1]]))
    positions: dict[int, Position] = {}
    for pixel, row in zip(_pixel_numbers(rows, columns.get("number")), rows, strict=True):
        x, height = _number(row, columns["x"]), _number(row, columns[up[-1]])
        if x is not None and height is not None:
            positions[pixel] = (x, height if up.startswith("-") else -height)
        elif x is not None or height is not None:
            raise PixelwireError(f"line {row[0]} has only one of its two coordinates: it may be cut short")
    return on_grid(by_pixel(positions))


def _rows(text: str) -> Iterator[Row]:
    """Yield the rows that have anything in them. The separator is the one that most of the lines have."""
    lines = text.replace("\u2212", "-").replace("\u00a0", " ").rstrip().split("\n")
    if len(lines) > _MOST_LINES:
        raise PixelwireError(f"it has {len(lines):,} lines, and the limit is {MAX_POINTS:,} pixels")
    filled = [line for line in lines if line.strip()]
    separator = next(
        (each for each in "\t;|," if 2 * sum(each in line for line in filled) > len(filled)), " "
    )
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE:
            raise PixelwireError(
                f"line {number} is over {_LONGEST_LINE:,} characters long: put one pixel on a line"
            )
        (cells,) = csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True)
        cells = [cell.strip().strip("'\"[]()") for cell in cells]
        if any(cells):
            yield number, cells


def _columns_and_rows(rows: list[Row]) -> tuple[dict[str, int], list[Row]]:
    """Return which column holds "x", "y" and perhaps "z" and "number", and the rows of pixels.

    Titles above the table, comments and repeats of the headings are left out.
    """
    for at, (_, headings) in enumerate(rows):
        if {"x", "y"} <= (columns := _named_columns(headings)).keys():
            below = [row for row in rows[at + 1 :] if row[1] != headings and not _is_comment(row)]
            _check_width(below, len(headings))
            return columns, below
    rows = [row for row in rows if not _is_comment(row)]
    while rows and not any(map(_NUMBER.fullmatch, rows[0][1])):
        line, headings = rows.pop(0)
        if any(headings[1:]) and _named_columns(headings).keys() & {"x", "y"}:
            raise PixelwireError(f"the headings in line {line} must name both x and y")
    if not rows:
        raise PixelwireError("it has no rows of x and y")
    used = [column for column, cell in enumerate(rows[0][1]) if cell]
    firsts = [_number(row, used[0]) for row in rows]
    is_numbered = len(used) > 2 and firsts in (list(range(len(rows))), list(range(1, len(rows) + 1)))
    names = ("number",) * is_numbered + ("x", "y", "z")
    if not 2 <= len(used) <= len(names):
        raise PixelwireError(
            f"line {rows[0][0]} is not x and y: put a line of headings such as x,y above the rows"
        )
    _check_width(rows, used[-1] + 1)
    return dict(zip(names, used, strict=False)), rows


def _check_width(rows: list[Row], width: int) -> None:
    """Refuse a row with more than `width` cells, as when decimal commas are mixed with commas between cells."""
    for line, cells in rows:
        if any(cells[width:]):
            raise PixelwireError(f"line {line} has more cells than the table's first line: mend it")


def _check_commas_are_decimal(rows: list[Row], columns: tuple[int, int]) -> None:
    """Refuse coordinates such as 1,200 among ones such as 900, where a comma may well separate the thousands."""
    filled = [(line, cell) for line, cells in rows for at, cell in enumerate(cells) if cell and at in columns]
    others = [(line, cell) for line, cell in filled if not _UNDER_A_THOUSAND.fullmatch(cell)]
    if 0 < len(others) < len(filled) and all(_THOUSANDS.fullmatch(cell) for _, cell in others):
        line, cell = others[0]
        raise PixelwireError(
            f"line {line} has {cell!r}, which may be {cell.replace(',', '')} or {cell.replace(',', '.')}: "
            "write the numbers in one of those two ways"
        )


def _is_comment(row: Row) -> bool:
    """Return whether a row is a remark, and no pixel."""
    return row[1][0].startswith(("#", "//")) and not _SPREADSHEET_ERROR.fullmatch(row[1][0])


def _named_columns(headings: list[str]) -> dict[str, int]:
    """Return the column of each heading that is known. Where two mean the same, the first counts."""
    columns: dict[str, int] = {}
    for column, heading in enumerate(map(str.lower, headings)):
        if axis := _AXIS_HEADING.fullmatch(heading.lstrip("# ")):
            columns.setdefault(axis[1], column)
        elif heading in _CAMERA_HEADINGS and not {"x", "X"} & set(headings):
            columns.setdefault(_CAMERA_HEADINGS[heading], column)
        elif re.split(r"[ _.]", heading)[0] in _NUMBER_HEADINGS:
            columns.setdefault("number", column)
    return columns


def _number(row: Row, column: int) -> float | None:
    """Return the number in a cell, which may have a decimal comma, or None if the cell is empty."""
    line, cells = row
    cell = cells[column] if column < len(cells) else ""
    if not cell:
        return None
    if not _NUMBER.fullmatch(cell) or abs(number := float(cell.replace(",", "."))) > _LARGEST:
        raise PixelwireError(f"line {line} has {cell[:20]!r} where a plain number such as 1200.5 belongs")
    return number


def _pixel_numbers(rows: list[Row], column: int | None) -> list[int]:
    """Return each row's pixel, from 0. Numbers in a column count from 1, unless one of them is 0."""
    if column is None:
        return list(range(len(rows)))
    lines: dict[int, int] = {}
    for row in rows:
        number = _number(row, column)
        if number is None or number < 0 or not number.is_integer():
            raise PixelwireError(f"line {row[0]} has no pixel's number in column {column + 1}")
        if lines.setdefault(int(number), row[0]) != row[0]:
            raise PixelwireError(f"lines {lines[int(number)]} and {row[0]} both place pixel {number:.0f}")
    return [number - (0 not in lines) for number in lines]
