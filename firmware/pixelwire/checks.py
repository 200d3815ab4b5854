"""Checks on what users pass in. Runs on a PC too."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

MAX_PIXELS = 8192


def whole(name: str, value: "Any", least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise ValueError("%s must be a whole number from %d to %d, not %r" % (name, least, most, value))
    return value


def number(name: str, value: "Any", least: float, most: float) -> float:
    if type(value) not in (int, float) or not least <= value <= most:
        raise ValueError("%s must be a number from %s to %s, not %r" % (name, least, most, value))
    return float(value)


def per_channel(name: str, value: "Any", channels: int, least: float, most: float) -> "tuple[float, ...]":
    """One number for all channels, or one for each of R, G, B(, W)."""
    values = value if isinstance(value, (tuple, list)) else (value,) * channels
    if len(values) != channels:
        raise ValueError("%s takes one number, or %d: one a channel" % (name, channels))
    return tuple([number(name, each, least, most) for each in values])


def levels(colour: "Any", channels: int, depth: int) -> "Sequence[int]":
    """A colour as R, G, B(, W) in the chip's own depth."""
    top = (1 << depth) - 1
    if isinstance(colour, int):
        if colour < 0 or colour >> 8 * channels:
            raise ValueError("colour %s is not 0x%sRRGGBB" % (hex(colour), "WW" * (channels - 3)))
        return [(colour >> shift & 255) * (top // 255) for shift in (16, 8, 0, 24)[:channels]]
    if not isinstance(colour, (tuple, list, bytes, bytearray)):
        raise TypeError("a colour is (r, g, b) or 0xRRGGBB, not %r" % (colour,))
    if not 3 <= len(colour) <= channels:
        raise ValueError("a colour here has 3%s values, not %r" % (" or 4" * (channels - 3), colour))
    for level in colour:
        if not isinstance(level, int):
            raise TypeError("colour values must be whole numbers, not %r" % (level,))
        if not 0 <= level <= top:
            raise ValueError("colour values run from 0 to %d, not %d" % (top, level))
    return colour if len(colour) == channels else list(colour) + [0]
