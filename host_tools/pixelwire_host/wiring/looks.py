"""Reads and checks a *look*, which is what a scene shows on some strips: a colour, an effect, or a clip."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pixelwire import checks, config
from pixelwire.effects.options import check_options

from ..colours import parse_colour, parse_levels
from ..errors import PixelwireError, unknown
from . import values
from .clips import read_clip
from .own_effects import check_own_effect, is_own
from .strip import StripWiring

# A look as it is stored: {"colour": ...}, or {"effect": name} or {"clip": file} with its options beside it.
Look = dict[str, Any]

KINDS = ("colour", "color", "effect", "clip")  # A look has one of these keys.
_SCENE_ONLY_KEYS = ("brightness", "fade", "button")
_DEEPEST_LIST = 3


def spelt_as_stored(table: dict[str, Any]) -> dict[str, Any]:
    """Return a table with its keys in lower case, and with underscores for their hyphens."""
    keys = [values.stored_key(key) for key in table]
    return values.table(table, keys, verbatim=keys)


def read_look(table: object, strips: Sequence[StripWiring], folder: Path | None) -> Look:
    """Check a look for these strips, and return it as it is stored. A bare text is a colour or an effect.

    The files that it names are looked for in `folder`. With None, they are taken to be on the board already.
    """
    if isinstance(table, str):
        table = {"effect" if table.strip().lower() in values.EFFECTS else "colour": table}
    if not isinstance(table, dict):
        raise PixelwireError(f'a look is a table such as {{ colour = "red" }}, not {table!r}')
    entries = spelt_as_stored(table)
    if "effect" in entries:
        return _effect(entries, strips, folder)
    if "clip" in entries:
        return read_clip(entries, strips, folder)
    entries = _with_colour_spelt_one_way(entries)
    for key in entries:
        if key in (*_SCENE_ONLY_KEYS, "seconds"):
            raise PixelwireError(f"'{key}' is not for one strip's colour: move it out of the braces")
        if key != "colour":
            raise unknown("key", key, KINDS)
    if not entries:
        raise PixelwireError('the look is empty: give it a colour or an effect, as in { colour = "red" }')
    return {"colour": _colour(entries["colour"], strips, is_stored=folder is None)}


def _effect(entries: dict[str, Any], strips: Sequence[StripWiring], folder: Path | None) -> Look:
    """Check an effect and its options. Those of the user's own keep the spelling of `color` that they have."""
    name = str(entries["effect"]).strip()
    options = {key: value for key, value in entries.items() if key != "effect"}
    options = options if is_own(name) else _with_colour_spelt_one_way(options)
    colour_keys = [key for key in options if config.is_colour_option(key)]
    options = values.table(options, options, verbatim=colour_keys)
    is_stored = folder is None
    options |= {key: _colour(options[key], strips, is_stored) for key in colour_keys}
    if isinstance(options.get("palette"), list):
        options["palette"] = _palette(entries["palette"], strips, is_stored)
    for key, value in options.items():
        _check_storable(key, value, _DEEPEST_LIST)
    if is_own(name):
        return {"effect": check_own_effect(name, options, folder), **options}
    name = values.effect(name)
    options |= {key: value.lower() for key, value in options.items() if isinstance(value, str)}
    check_options(name, options)
    return {"effect": name, **options}


def _with_colour_spelt_one_way(entries: dict[str, Any]) -> dict[str, Any]:
    """Return the entries with `color` in their keys changed to `colour`."""
    respelt = {key.replace("color", "colour"): value for key, value in entries.items()}
    if len(respelt) < len(entries):
        raise PixelwireError("'colour' is given twice, once as 'color': remove one")
    return respelt


def _colour(value: object, strips: Sequence[StripWiring], is_stored: bool) -> int | list[int]:
    """Return a colour as a packed number, or as a list of levels from 0 to 255, if all the strips can show it."""
    if isinstance(value, int) and not is_stored:
        _check_number_is_clear(value)
    if isinstance(value, str):
        levels = parse_levels(value) or ()
        value = list(levels) if len(levels) > 3 else parse_colour(value)
    if type(value) is not int and not (isinstance(value, list) and all(type(each) is int for each in value)):
        raise PixelwireError(
            f'a colour is written as "red", "#ff8800", "2700K" or [255, 128, 0], not {value!r}'
        )
    for strip in strips:
        try:
            checks.levels(value, strip.chip.channels, 8)
        except ValueError as error:
            raise PixelwireError(f"{error}, for the {strip.chip.name} of '{strip.name}'") from None
    return value


def _check_number_is_clear(number: int) -> None:
    """Refuse a packed colour that could as well be a temperature, or hex digits that lack their quotes.

    TOML does not tell 2700 from 0xA8C, so the error gives the way to write each meaning.
    """
    if 1000 <= number <= 10_000:
        other_meaning = f'"{number}K" for a white of that temperature'
    elif 100_000 <= number <= 999_999:
        other_meaning = f'"#{number}" if those are hex digits'
    else:
        return
    raise PixelwireError(
        f'the bare number {number} is unclear as a colour: write {other_meaning}, or "#{number:06x}" for 0x{number:06X}'
    )


def _palette(colours: list[object], strips: Sequence[StripWiring], is_stored: bool) -> list[int | list[int]]:
    """Return a palette's colours. In a file, a list of small numbers is refused, since it is surely one colour."""
    if not is_stored and len(colours) > 2 and all(type(each) is int and each <= 255 for each in colours):
        raise PixelwireError(
            f"the palette {colours} is unclear: put one colour's levels in brackets of their own, as in "
            f'[{colours}, "red"], and write a packed blue in quotes, as in "#000080"'
        )
    return [_colour(each, strips, is_stored) for each in colours]


def _check_storable(key: str, value: object, depth: int) -> None:
    """Refuse an option that JSON cannot carry to a board, such as a date, or lists more than `depth` deep."""
    if isinstance(value, list) and depth:
        for each in value:
            _check_storable(key, each, depth - 1)
    elif not isinstance(value, str | int | float) or (isinstance(value, float) and not math.isfinite(value)):
        raise PixelwireError(
            f"{key} must be a number, a text, true or false, or a list of those, not {value!r}"
        )
