"""A drop-in for MicroPython's built-in NeoPixel, with all that a Strip can do."""

from . import chips
from .strip import Strip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

_SLOW_NS = (800, 1700, 1600, 900)  # the built-in's 400 kHz
_TOLERANCE_NS = 150
_type, _int = type, int  # see pixels.py


def _row(bpp: int, timing: "Any") -> chips.Chip:
    if bpp not in (3, 4):
        raise ValueError("bpp must be 3 or 4, not %r" % (bpp,))
    if isinstance(timing, int) and timing:
        return chips.get("ws2812b" if bpp == 3 else "sk6812_rgbw")
    high0, low0, high1, low1 = timing or _SLOW_NS
    return chips.Chip(
        "neopixel",
        order="GRBW"[:bpp],
        pulse0_ns=high0,
        pulse1_ns=high1,
        period_ns=max(high0 + low0, high1 + low1),
        pulse0_limits_ns=(high0 - _TOLERANCE_NS, high0 + _TOLERANCE_NS),
        pulse1_limits_ns=(high1 - _TOLERANCE_NS, high1 + _TOLERANCE_NS),
        reset_limits_us=(300, None),
    )


class NeoPixel(Strip):
    """As in the built-in, `buf` is in wire order, ORDER may be changed, and a level keeps its low 8 bits."""

    ORDER = (1, 0, 2, 3)

    def __init__(self, pin: "int | Pin", n: int, bpp: int = 3, timing: "Any" = 1, **options: "Any") -> None:
        row = _row(bpp, timing)
        order = "".join(["RGBW"[self.ORDER.index(place)] for place in range(bpp)])
        super().__init__(row, pin, n, order=order, **options)
        self.pin = pin
        self.timing = (
            row.pulse0_ns,
            row.period_ns - row.pulse0_ns,
            row.pulse1_ns,
            row.period_ns - row.pulse1_ns,
        )

    def __setitem__(self, index: "Any", colour: "Any") -> None:
        if _type(index) is not _int or not 0 <= index < self._n or _type(colour) is _int:
            self._put(index, colour)
            return
        buf, order, at = self._buf, self.ORDER, index * self.bpp
        red, green, blue = colour[0] & 255, colour[1] & 255, colour[2] & 255
        if self.bpp == 4:
            buf[at + order[3]] = colour[3] & 255 if len(colour) > 3 else 0
        buf[at + order[0]] = red
        buf[at + order[1]] = green
        buf[at + order[2]] = blue
