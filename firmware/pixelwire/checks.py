"""Checks on the values that users pass in, with errors that name the cause. This module also runs on a PC."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import NoReturn

MAX_PIXELS = 8192  # on one pin
MAX_RUN = 32768  # on all the pins of a Parallel together, which is more than the heap holds

_PACKED_SHIFTS = (16, 8, 0, 24)  # where red, green, blue and white lie in 0xWWRRGGBB
# fill() calls `is_whole` and must not allocate, so the tuple is built once. A global is found faster than a built-in.
_isinstance, _WHOLE_TYPES = isinstance, (int, bool)


def whole(name: str, value: object, least: int, most: int) -> int:
    """Return `value` if it is an integer from `least` to `most`, or raise a ValueError that calls it `name`."""
    if type(value) is not int or not least <= value <= most:
        raise ValueError("%s must be a whole number from %d to %d, not %r" % (name, least, most, value))
    return value


def is_whole(value: object) -> bool:
    """Return whether `value` can serve as an index. MicroPython's bool is not a subclass of int."""
    return _isinstance(value, _WHOLE_TYPES)


def number(name: str, value: object, least: float, most: float) -> float:
    """Return `value` as a float if it is from `least` to `most`, or raise a ValueError that calls it `name`."""
    if (type(value) is not float and type(value) is not int) or not least <= value <= most:
        raise ValueError("%s must be a number from %s to %s, not %r" % (name, least, most, value))
    return float(value)


def per_channel(name: str, value: object, channels: int, least: float, most: float) -> "tuple[float, ...]":
    """Return one checked number for each channel, given either one for all of them or one for each."""
    values = value if isinstance(value, (tuple, list)) else (value,) * channels
    if len(values) != channels:
        raise ValueError("%s takes one number, or %d: one a channel" % (name, channels))
    return tuple([number(name, each, least, most) for each in values])


def levels(colour: object, channels: int, depth: int) -> "Sequence[int]":
    """Check a colour, and return its level for each of `channels` channels of `depth` bits.

    The order is red, green, blue, (warm) white, cold white. A white that the colour leaves out is 0.
    The bytes of a packed 0xRRGGBB or 0xWWRRGGBB are widened to the depth, so that 0xFF is full scale.
    """
    top = (1 << depth) - 1
    if isinstance(colour, int):
        shifts = _PACKED_SHIFTS[:channels]
        if colour < 0 or colour >> (8 * len(shifts)):
            raise ValueError("colour %s is not 0x%sRRGGBB" % (hex(colour), "WW" * (channels > 3)))
        colour = [((colour >> shift) & 255) * (top // 255) for shift in shifts]
    elif not isinstance(colour, (tuple, list, bytes, bytearray)):
        raise TypeError("a colour is (r, g, b) or 0xRRGGBB, not %r" % (colour,))
    elif not 3 <= len(colour) <= channels:
        counts = " or ".join([str(count) for count in range(3, max(3, channels) + 1)])
        raise ValueError("a colour here has %s values, not %r" % (counts, colour))
    for level in colour:
        if not isinstance(level, int):
            raise TypeError("colour values must be whole numbers, not %r" % (level,))
        if not 0 <= level <= top:
            raise ValueError("colour values run from 0 to %d, not %d" % (top, level))
    return colour if len(colour) == channels else list(colour) + [0] * (channels - len(colour))


def refuse_change(name: str, cure: str) -> "NoReturn":
    """Raise the AttributeError for an assignment to a read-only attribute. `cure` says what to do instead."""
    raise AttributeError("%s cannot be changed: %s" % (name, cure))
