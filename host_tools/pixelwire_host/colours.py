"""Reads a colour as users write it, in a wiring or on the command line."""

from __future__ import annotations

import re
from collections.abc import Collection

from pixelwire.colours import kelvin

from .errors import PixelwireError, errors_at, unknown

_OWN_NAMES = {"off": 0, "green": 0x00FF00}  # The web's green is only half on.
_WHITES_K = {"warmwhite": 2700, "neutralwhite": 4000, "coolwhite": 6500, "coldwhite": 6500, "daylight": 6500}
_EXAMPLE_NAMES = ("off", "red", "green", "blue", "white", "orange")


def parse_colour(text: str, effects: Collection[str] = ()) -> int:
    """Return 0xRRGGBB for a name such as "red", for "#ff8800" or "255,128,0", or for a temperature such as "2700K".

    Anything else raises PixelwireError. Where an effect would do as well, give their names for that error to list.
    """
    from PIL import ImageColor

    text = text.strip().lower()
    name = re.sub(r"[ _-]", "", text)
    if name in _OWN_NAMES:
        return _OWN_NAMES[name]
    if name in ImageColor.colormap:
        return int.from_bytes(ImageColor.getrgb(name)[:3])
    if name in _WHITES_K:
        raise PixelwireError(
            f"{text!r} differs from one maker to the next: give its temperature, as in {_WHITES_K[name]}K"
        )
    if "," in text:
        levels = parse_levels(text)
        if not levels or len(levels) != 3 or max(levels) > 255:
            raise PixelwireError(
                f"{text!r} is no colour: write red, green and blue from 0 to 255, as in 255,128,0"
            )
        return int.from_bytes(levels)
    if match := re.fullmatch(r"([0-9]{1,9}) ?k", text):
        with errors_at(""):
            return kelvin(int(match[1]))
    if match := re.fullmatch(r"(?:#|0x)?([0-9a-f]{6}|(?<=#)[0-9a-f]{3})", text):
        return int.from_bytes(ImageColor.getrgb(f"#{match[1]}")[:3])
    if re.match(r"#|0x|\d", text):
        raise PixelwireError(
            f"{text!r} is no colour: write six hex digits, as in '#ff8800', or 255,128,0, or 2700K"
        )
    raise unknown("colour or effect" if effects else "colour", text, [*_EXAMPLE_NAMES, *effects])


def parse_levels(text: str) -> tuple[int, ...] | None:
    """Return the three to five numbers of a text such as "255,128,0", or None if it is no such text."""
    match = re.fullmatch(r"(?:rgb)?\(?\s*(\d{1,9}(?:\s*,\s*\d{1,9}){2,4})\s*\)?", text.strip().lower())
    return tuple(map(int, match[1].split(","))) if match else None
