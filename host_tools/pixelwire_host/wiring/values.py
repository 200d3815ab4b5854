"""Checks each value of a wiring, and returns it in the one form that is stored."""

from __future__ import annotations

import difflib
import keyword
import re
import reprlib
from collections.abc import Collection, Mapping
from typing import Any

from pixelwire import checks, chips, encoders
from pixelwire.chips import Chip
from pixelwire.chips.table import ALIASES
from pixelwire.effects import NAMES
from pixelwire.families import DEFAULT_FREQ
from pixelwire.options import checked, checked_per_channel, is_auto_white

from ..board.table import BoardSpec
from ..errors import PixelwireError, unknown
from ..families import DM412, FAMILIES, SINGLE_WIRE, family_of
from . import gpio

EFFECTS = NAMES
# Nothing here uses these two names, but they were released.
CLOCKED_PINS = DM412.pins + DM412.optional_pins
DEFAULT_CLOCKED_HZ = DEFAULT_FREQ

_PINS = [role for family in FAMILIES for role in family.pins + family.optional_pins]
_FAMILY_KEYS = dict.fromkeys(key for family in FAMILIES for key in family.keys)
_FAMILY_OPTIONS = dict.fromkeys(key for family in FAMILIES for key in family.options)
_SHARED_OPTIONS = ("order", "brightness", "gamma", "white_balance", "white", "max_ma", "channel_ma", "invert")
FILE_KEYS = ("board", "freq", "stream", "button", "fade")  # These go above a wiring file's first table.
STRIP_KEYS = ("chip", "n", "effect", "shape", "pins", *_FAMILY_KEYS, *_SHARED_OPTIONS)


def stored_key(spelling: object) -> str:
    """Return a key or a chip's name as it is stored, which is in lower case and with underscores for hyphens."""
    return str(spelling).lower().replace("-", "_")


def table(value: object, known: Collection[str], verbatim: Collection[str] = ()) -> dict[str, Any]:
    """Return a TOML table with its keys in lower case, and with quoted numbers and booleans unquoted.

    A key that is not among the `known` ones is refused. The values of the `verbatim` keys are left as they are.
    """
    if not isinstance(value, dict):
        raise PixelwireError(f"expected a table of keys and values, not {value!r}")
    entries: dict[str, Any] = {}
    for spelling, entry in value.items():
        key = stored_key(spelling)
        if key not in known:
            raise unknown("key", spelling, known)
        if key in entries:
            raise PixelwireError(f"'{key}' is given twice: remove one")
        if key in verbatim:
            entries[key] = entry
        else:
            entries[key] = [_unquote(each) for each in entry] if isinstance(entry, list) else _unquote(entry)
    return entries


def _unquote(value: object) -> object:
    """Return the number or boolean that a text spells. Other text is stripped, and other values are left alone."""
    if not isinstance(value, str):
        return value
    text = value.strip()
    if re.fullmatch(r"-?[0-9]{1,12}(\.[0-9]+)?", text):
        return float(text) if "." in text else int(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def flag(key: str, value: object) -> bool:
    """Return the value of this key, which must be true or false."""
    if not isinstance(value, bool):
        raise PixelwireError(f"{key} must be true or false, not {value!r}")
    return value


def strip_name(name: object) -> str:
    """Return a strip's name, which must be usable as a variable at the board's prompt."""
    if not (isinstance(name, str) and name.isascii() and name.isidentifier() and len(name) <= 40):
        raise PixelwireError(
            "a name becomes a Python variable: use up to 40 of A-Z, a-z, 0-9 and _, with no digit first"
        )
    if keyword.iskeyword(name) or name in ("help", "print", "pixelwire") or name.startswith("__"):
        raise PixelwireError("a name becomes a Python variable, and that one is taken: choose another")
    return name


def chip(name: object, custom: Mapping[str, Chip] | None = None) -> Chip:
    """Return the chip with this name or alias, among the known ones and a wiring's `custom` ones.

    A `Chip` is returned as it is. An unknown name is refused, with a guess only if it looks like a typing error.
    """
    if isinstance(name, Chip):
        return name
    key, custom = stored_key(name), custom or {}
    if key in custom:
        return custom[key]
    if key in (*chips.names(), *ALIASES):
        return chips.get(key)
    names = [*custom, *chips.names()]
    alike = [known for known in names if _part_number(known) == _part_number(key)]
    if meant := difflib.get_close_matches(key, alike, n=1):
        advice = f"did you mean '{meant[0]}'?"
    else:
        advice = (
            "if it is spelt right, name a chip whose times match its datasheet, or describe it under [chips.NAME] "
            "in the wiring or with chips.Chip."
        )
    raise PixelwireError(f"unknown chip {reprlib.repr(name)}: {advice} The known ones are {', '.join(names)}")


def _part_number(name: str) -> tuple[str, list[str]]:
    """Return a name's maker's prefix and its sorted digits, which a slip of the finger seldom changes.

    A name with other digits, such as ws2818 beside ws2816, is likely to be another real chip, whose signal differs.
    """
    prefix = re.match(r"([a-z]*)[_ ]?[0-9]", name)
    return prefix[1] if prefix else "", sorted(re.findall("[0-9]", name))


def effect(name: object) -> str:
    """Return an effect's name in lower case, or refuse one that is unknown."""
    if str(name).lower() not in EFFECTS:
        raise unknown("effect", name, EFFECTS)
    return str(name).lower()


def check_keys_suit(chip: Chip, entries: dict[str, Any]) -> None:
    """Refuse a strip's table if it has a key that does not apply to the chip, or lacks one of its pins."""
    if "pins" in entries:
        _check_keys_suit_parallel(chip, entries)
        return
    family = family_of(chip)
    if family is SINGLE_WIRE and any(_is_several(entries.get(key)) for key in ("pin", "n")):
        raise PixelwireError("'pin' is for one strip: for several, write pins = [2, 3, 4]")
    suitable = family.pins + family.optional_pins_of(chip) + family.options
    for key in _FAMILY_KEYS:
        if key in entries and key not in suitable:
            raise PixelwireError(f"'{key}' does not apply to {chip.name}, which takes {', '.join(suitable)}")
    for key in family.pins:
        if key not in entries:
            raise PixelwireError(f"'{key}' is missing: add the GPIO number, as in {key} = 2")


def _is_several(value: object) -> bool:
    """Return whether a value lists several pins or lengths."""
    return isinstance(value, list) or (isinstance(value, str) and ("," in value or gpio.has_range(value)))


def _check_keys_suit_parallel(chip: Chip, entries: dict[str, Any]) -> None:
    """Refuse a table with `pins` unless the chip and the other keys suit a `Parallel`."""
    if family_of(chip) is not SINGLE_WIRE:
        needed = " and ".join(family_of(chip).pins)
        raise PixelwireError(f"'pins' is for single-wire chips, and {chip.name} takes {needed}")
    for key in _FAMILY_KEYS:
        if key in entries and key != "skip":
            raise PixelwireError(f"'{key}' does not go with 'pins': remove one of the two")


def pins(entries: dict[str, Any], board: BoardSpec) -> dict[str, int]:
    """Return a strip's GPIO numbers by role, after checking that the board has them."""
    return {role: gpio.one(role, entries[role], board) for role in _PINS if role in entries}


def options(entries: dict[str, Any], chip: Chip) -> dict[str, Any]:
    """Check and return the driver's keyword arguments, other than its pins.

    The ranges are the firmware's own, so a value that is out of range raises ValueError, as it would on a board.
    """
    family = family_of(chip)
    given = {key: entries[key] for key in (*_SHARED_OPTIONS, *_FAMILY_OPTIONS) if key in entries}
    for key in ("brightness", "gamma", "max_ma"):
        if key in given:
            checked(key, given[key])
    if "skip" in given:
        longest = max(entries["n"]) if isinstance(entries["n"], list) else entries["n"]
        family.rules.checked_skip(given["skip"], checks.MAX_PIXELS - longest)
    if "order" in given:
        chip.wire_channels(given["order"])
        given["order"] = given["order"].upper()
    if "invert" in given:
        flag("invert", given["invert"])
    if "white_balance" in given:
        checked_per_channel("white_balance", given["white_balance"], chip.channels)
    if "white" in given:
        if isinstance(given["white"], str):
            given["white"] = given["white"].lower()
        is_auto_white(given["white"], chip.channels)
    if "channel_ma" in given:
        encoders.header(chip, channel_ma=given["channel_ma"])  # A current header has a narrower range.
        checked_per_channel("channel_ma", given["channel_ma"], chip.channels)
    elif "max_ma" in given and chip.channel_ma is None:
        raise PixelwireError(f"max_ma needs channel_ma too, because the circuit sets {chip.name}'s current")
    family.check_options(chip, {role: entries[role] for role in _PINS if role in entries}, given)
    return given
