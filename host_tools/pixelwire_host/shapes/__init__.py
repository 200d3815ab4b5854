"""Reads a strip's `shape`, which says where its pixels lie: a panel, a ring, or the places in a file.

    shape = read_shape("tree.xmodel", n=200, folder=Path("."))
    xs, ys = shape.coordinates()

Every shape becomes a grid, with at most one pixel at each point, because that is what a board draws on.
"""

from __future__ import annotations

import inspect
import math
import re
import reprlib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from pixelwire import checks
from pixelwire.layout import Layout

from ..errors import PixelwireError, errors_at, unknown
from .csv_points import read_csv
from .file import read_file
from .grid import MAX_POINTS, on_grid
from .ledmap import read_ledmap
from .shape import Shape, in_wire_order
from .xmodel import read_xmodel

__all__ = ["MAX_POINTS", "SIZE", "Shape", "in_wire_order", "read_shape"]

SIZE = r"\s*(\d{1,5})\s*[xX\u00d7*]\s*(\d{1,5})\s*"  # This matches a width and a height, as in 16x8.

_MATRIX_KEYS = tuple(inspect.signature(Layout).parameters)
_FLAGS = ("serpentine", "mirror", "tile_serpentine", "tile_flip")
# A file's suffix gives its reader, and the keys that may go with `file`.
_FORMATS: dict[str, tuple[Any, tuple[str, ...]]] = {
    ".xmodel": (read_xmodel, ()),
    ".json": (read_ledmap, ("width",)),
    **dict.fromkeys((".csv", ".tsv", ".txt"), (read_csv, ("up",))),
}
_CHOICES = '"16x16", "ring", a table of Matrix\'s arguments, or the name of an .xmodel, .json or .csv file'


def read_shape(value: object, n: int, folder: Path | None = None) -> Shape:
    """Return the shape that a wiring's `shape` describes, for a strip of `n` pixels.

    A file's name is taken from `folder`. With no folder, no file may be named. Any fault raises PixelwireError.
    """
    table = _as_table(value, n)
    try:
        if "file" in table:
            shape = _from_file(table, folder)
        elif "ring" in table:
            shape = _ring(table)
        else:
            shape = _matrix(table)
    except ValueError as error:
        raise PixelwireError(f"in the shape, {error}") from None
    if shape.n > n:
        raise PixelwireError(
            f"the shape needs {shape.n} pixels, and the strip has {n}: correct one of the two"
        )
    return shape


def _as_table(value: object, n: int) -> dict[str, Any]:
    """Return a shape in its long form, a table, with its keys in lower case."""
    if isinstance(value, dict):
        table = {key.lower().replace("-", "_"): entry for key, entry in value.items()}
        for key in _FLAGS:
            if not isinstance(table.get(key, False), bool):
                raise PixelwireError(f"the shape's {key} must be true or false, not {table[key]!r}")
        return table
    if isinstance(value, Path | str):
        if size := re.fullmatch(SIZE, str(value)):
            return {"width": int(size[1]), "height": int(size[2])}
        if str(value).lower() == "ring":
            return {"ring": n}
        if _suffix(str(value)) in _FORMATS:
            return {"file": str(value)}
    raise PixelwireError(f"shape must be {_CHOICES}, not {reprlib.repr(value)}")


def _suffix(name: str) -> str:
    """Return the suffix of a file's name, in lower case."""
    return Path(name).suffix.lower()


def _check_keys(table: dict[str, Any], known: Collection[str]) -> None:
    """Refuse a table that has a key which is not among the `known` ones."""
    for key in table:
        if key not in known:
            raise unknown("key for this shape", key, known)


def _matrix(table: dict[str, Any]) -> Shape:
    """Return the shape for a table of Matrix's arguments, which is also how every shape is stored."""
    _check_keys(table, (*_MATRIX_KEYS, "ring", "file"))
    if "width" not in table or "height" not in table:
        raise PixelwireError("the shape needs a width and a height, as in { width = 16, height = 8 }")
    return Shape.from_json(table)


def _ring(table: dict[str, Any]) -> Shape:
    """Return a ring of `ring` pixels, or for a list of counts, one ring within another in the order of the wire.

    Each starts `rotation` degrees clockwise from the top, and runs clockwise, or with `mirror` anticlockwise.
    """
    _check_keys(table, ("ring", "rotation", "mirror"))
    counts = table["ring"] if isinstance(table["ring"], list) and table["ring"] else [table["ring"]]
    checks.whole("ring", sum(checks.whole("ring", count, 1, MAX_POINTS) for count in counts), 1, MAX_POINTS)
    start = math.radians(checks.number("rotation", table.get("rotation", 0), -360, 360))
    turn = -math.tau if table.get("mirror") else math.tau
    positions = []
    for count in counts:
        radius = count / math.tau if count > 1 else 0
        angles = [start + turn * pixel / count for pixel in range(count)]
        positions += [(radius * math.sin(angle), -radius * math.cos(angle)) for angle in angles]
    return on_grid(positions)


def _from_file(table: dict[str, Any], folder: Path | None) -> Shape:
    """Return the shape in the file that a table names. The table's other keys go to the file's reader."""
    name = table["file"]
    if folder is None:
        raise PixelwireError("only a wiring file can name a shape's file")
    if not isinstance(name, str) or _suffix(name) not in _FORMATS:
        raise PixelwireError(
            f"the shape's file must be an .xmodel, .json or .csv file, not {reprlib.repr(name)}"
        )
    if not name.isprintable():  # TOML takes the \t of "shapes\tree.csv" for a tab.
        raise PixelwireError(f"no file is called {reprlib.repr(name)}: write a path with / between its parts")
    path = folder / name.replace("\\", "/")  # A path that was written on Windows works everywhere.
    reader, keys = _FORMATS[_suffix(name)]
    _check_keys(table, ("file", *keys))
    with errors_at(name):
        shape: Shape = reader(read_file(path), **{key: table[key] for key in keys if key in table})
    shape.path = path
    return shape
