"""Colours by hue. Runs on a PC too."""

from .checks import number


def hsv(hue: float, saturation: float = 1, value: float = 1, depth: int = 8) -> "tuple[int, int, int]":
    """(r, g, b) for a hue in turns (0 red, 1/3 green, 2/3 blue; it wraps), with the other two from 0 to 1."""
    top = number("value", value, 0, 1) * ((1 << depth) - 1)
    spread = top * number("saturation", saturation, 0, 1)
    sixths = hue % 1 * 6
    sector = int(sixths)
    part = spread * (sixths - sector)
    high, low, falling, rising = (
        round(top),
        round(top - spread),
        round(top - part),
        round(top - spread + part),
    )
    return (
        (high, rising, low),
        (falling, high, low),
        (low, high, rising),
        (low, falling, high),
        (rising, low, high),
        (high, low, falling),
    )[sector % 6]
