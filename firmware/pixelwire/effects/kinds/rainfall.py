"""The rain effect.

Think of each column as an endless belt that moves down. It is divided into slots, each as long as a drop, and
a table of random bytes decides which slots hold a drop. Each belt has one of four speeds.
"""

from array import array
from random import getrandbits

import micropython
from micropython import const

from ...layout import coordinates_of
from ..options import FPS, checked
from ..shading import Shaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from viper import ptr8, ptr16, ptr32

    from ...hints import Colour

_SLOTS = const(256)  # A belt repeats after this many slots.
# A place on a belt has this many units to a slot, so the place within a slot is a shade.
_SLOT = const(65536)
# Each column starts this much further on in the random bytes, so neighbours differ.
_COLUMN_OFFSET = const(37)
_MEAN_PACE = 4.5  # A belt moves 3, 4, 5 or 6 slots for each one that `Rain` counts.


class Rain(Shaded):
    """Drops with a bright head and a fading tail."""

    def __init__(self, strip: "Any", colour: "Colour", tail: int, speed: float, density: float) -> None:
        super().__init__(strip)
        self._xs, self._ys, count = coordinates_of(strip, self.n)
        rise, threshold = _SLOT // checked("tail", tail), round(256 * checked("density", density))
        self._terms = array("i", (count, 0, rise, threshold, self.shift))
        self._dice = bytes([getrandbits(8) for _ in range(_SLOTS)])
        # A plain strip has one belt, which goes at exactly `speed`. On a shape, that is the belts' mean speed.
        pace = _MEAN_PACE if self._xs else 3 + (self._dice[0] & 3)
        self._step, self._slots = checked("speed", speed) / tail / FPS / pace, 0.0
        # This is the brightness along a drop, from the end of its tail to its head.
        shares = [0, 0.02, 0.06, 0.13, 0.25, 0.42, 0.67, 1, 0]
        self.use_table(self.dimming_table(colour, shares[::-1] if speed < 0 else shares))

    def draw(self, frames: float) -> None:
        """Move the belts on, and paint their drops."""
        self._slots = (self._slots - self._step * frames) % _SLOTS
        self._terms[1] = int(self._slots * _SLOT)
        shade_drops(self.shades, self._dice, self._xs, self._ys, self._terms)
        self.paint()


@micropython.viper
def shade_drops(shades: object, dice: object, xs: object, ys: object, terms: object) -> int:
    """Store each pixel's place within its drop as its shade, or 0. If `xs` and `ys` are None, there is one column.

    `dice` is 256 random bytes, and a slot holds a drop if its byte is below a threshold. The terms are the number of
    pixels (0), how far the belts have moved (1), the step along a belt for each y (2), that threshold (3), and
    `Shaded.shift`, which says whether the shades are bytes (4).
    """
    byte, word = ptr8(shades), ptr16(shades)
    throw, term = ptr8(dice), ptr32(terms)
    is_shaped = bool(xs)
    x_of, y_of = ptr16(xs if is_shaped else shades), ptr16(ys if is_shaped else shades)
    count, rise, threshold = term[0], term[2], term[3]
    pixel = x = start = column = 0
    last_x = -1
    while pixel < count:
        y = count - pixel
        if is_shaped:
            x = x_of[pixel]
            y = y_of[pixel]
        if x != last_x:
            last_x = x
            belt = throw[x & 255]  # This byte picks the belt's speed, and where it starts.
            start = term[1] * (3 + (belt & 3)) + (belt << 8)
            column = _COLUMN_OFFSET * x
        place = start + y * rise
        # Only the shade's low 16 bits are stored.
        shade = place if throw[((place >> 16) + column) & 255] < threshold else 0
        if term[4]:
            byte[pixel] = shade >> 8
        else:
            word[pixel] = shade
        pixel += 1
    return 0
