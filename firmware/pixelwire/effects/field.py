"""Smooth random noise over a strip or its shape, which clouds, candlelight and flames are made of.

This is value noise. A lattice of random heights is laid over the pixels, and each pixel's height is eased between
those of the four corners of its cell. Each corner rises and falls in its own time, so the picture never stands still.
"""

from array import array
from random import getrandbits

import micropython
from micropython import const

from ..layout import coordinates_of
from .shading import Shaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from viper import ptr8, ptr16, ptr32

_CORNERS = const(256)  # The lattice repeats after this many corners.
# The corners are kept in one list, in which the corner below another is this many further on.
_ROW = const(23)
_CELL = const(65536)  # A place on the lattice is a fixed-point number, with this many units to a cell.
_CYCLE = const(16384)  # Time is a fixed-point number too, with this many units to a cycle.
_CYCLES = const(4)  # All corners are back where they began after this many cycles.


class Field(Shaded):
    """An effect whose shades are noise, in cells that are `cell_width` by `cell_height` pixels."""

    def __init__(self, strip: "Any", cell_width: float, cell_height: float) -> None:
        super().__init__(strip)
        self._xs, self._ys, count = coordinates_of(strip, self.n)
        step_x, step_y = int(_CELL / cell_width), int(_CELL / cell_height)
        # `sample_noise` lists the terms. Those that are 0 here are set for each frame.
        self._terms = array("i", (count, 0, 0, step_x, step_y, 0, 0, 0, self.shift))
        self._phases = bytes([getrandbits(8) for _ in range(_CORNERS)])
        self._heights = array("H", bytes(2 * (_CORNERS + _ROW + 1)))
        self._cycles = self._across = self._down = 0.0

    def move(self, cycles: float, across: float, down: float) -> None:
        """Move time on by `cycles`, and slide the pixels over the lattice by `across` and `down` cells.

        In one cycle, a corner rises and falls about once.
        """
        self._cycles = (self._cycles + cycles) % _CYCLES
        self._across = (self._across + across) % _CORNERS
        self._down = (self._down + down) % _CORNERS

    def paint_noise(self, contrast: float, base: int, slope: int = 0) -> None:
        """Paint each pixel with the shade `base + y * slope`, raised or lowered by the noise at its place.

        With a `contrast` of 1, the noise's lowest and highest values are a whole table apart.
        """
        raise_corners(self._heights, self._phases, int(self._cycles * _CYCLE))
        terms, gain = self._terms, int(contrast * 256)
        terms[1], terms[2] = int(self._across * _CELL), int(self._down * _CELL)
        terms[5], terms[6], terms[7] = gain, base - 128 * gain, slope
        sample_noise(self.shades, self._heights, self._xs, self._ys, terms)
        self.paint()


@micropython.viper
def raise_corners(heights: object, phases: object, time: int) -> int:
    """Give each corner its height, from 0 to 65535, at a time in 16384ths of a cycle.

    A corner's byte of `phases` sets where it starts, and how fast it goes. The lattice's first row is repeated
    after its end, so that `sample_noise` need not wrap round.
    """
    height, phase = ptr16(heights), ptr8(phases)
    for corner in range(_CORNERS + _ROW + 1):
        own_phase = phase[corner & 255]
        angle = ((own_phase << 8) + time * (3 + (own_phase & 3))) & 0xFFFF
        height[corner] = 2 * (angle if angle < 0x8000 else 0xFFFF - angle)
    return 0


@micropython.viper
def sample_noise(shades: object, heights: object, xs: object, ys: object, terms: object) -> int:
    """Store each pixel's shade of noise. If `xs` and `ys` are None, the pixels lie in one row.

    `heights` comes from `raise_corners`. The terms are:

    - (0) the number of pixels
    - (1, 2) the place on the lattice of x = 0 and of y = 0
    - (3, 4) how far on the lattice one step in x goes, and one step in y
    - (5) the factor from a height to a shade, in 256ths
    - (6, 7) the shade for a height of 0 at y = 0, and how much it rises with each y
    - (8) `Shaded.shift`, which says whether the shades are bytes
    """
    byte, word = ptr8(shades), ptr16(shades)
    height, term = ptr16(heights), ptr32(terms)
    is_shaped = bool(xs)
    x_of, y_of = ptr16(xs if is_shaped else shades), ptr16(ys if is_shaped else shades)
    # The sign is extended by hand, because viper on a 64-bit processor would not do it.
    base = ((term[6] & 0xFFFFFF) ^ 0x800000) - 0x800000
    count, origin, step = term[0], term[1], term[3]
    pixel = y = row = down = left = rise = 0
    last_y = last_column = -1
    while pixel < count:
        x = pixel
        if is_shaped:
            x = x_of[pixel]
            y = y_of[pixel]
        if y != last_y:
            last_y, last_column = y, -1
            place = term[2] + y * term[4]
            row = (place >> 16) * _ROW
            down = (place >> 4) & 4095
            # It is eased by 3t^2 - 2t^3, in 4096ths.
            down = (((down * down) >> 12) * (12288 - 2 * down)) >> 12
        place = origin + x * step
        if (place >> 16) != last_column:  # Neighbours in one cell share the shades at its two sides.
            last_column = place >> 16
            corner = (last_column + row) & 255
            left, right = height[corner], height[corner + 1]
            left += ((height[corner + _ROW] - left) * down) >> 12
            right += ((height[corner + _ROW + 1] - right) * down) >> 12
            rise = ((right - left) * term[5]) >> 8
            left = base + y * term[7] + ((left * term[5]) >> 8)
        across = (place >> 4) & 4095  # The next line eases this as `down` was eased.
        shade = left + ((rise * ((((across * across) >> 12) * (12288 - 2 * across)) >> 12)) >> 12)
        if shade < 0:
            shade = 0
        elif shade > 0xFF00:
            shade = 0xFF00
        if term[8]:
            byte[pixel] = shade >> 8
        else:
            word[pixel] = shade
        pixel += 1
    return 0
