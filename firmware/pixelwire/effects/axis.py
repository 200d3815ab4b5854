"""Runs one row of pixels over a strip in some direction, so that an effect need not know the strip's shape."""

from array import array
from math import sqrt

from ..layout import layout_of
from ..pixels import Pixels
from ..pixels.segment import Segment
from ..render import USE_THUMB
from .tracker import Tracker

TYPE_CHECKING = False
if TYPE_CHECKING or not USE_THUMB:
    from .kernels_viper import pick_bytes
else:
    from .kernels_thumb import pick_bytes
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ..hints import Drawable
    from ..layout import Layout


class Axis:
    """Stretches a row of pixels over `strip` in a `direction`, which is any of `options.DIRECTIONS` but "along".

    Attributes:
        row: The pixels to draw on. The first is where the direction starts, and the last is where it ends.
    """

    def __init__(self, strip: "Any", direction: str) -> None:
        self._tracker = Tracker(strip)
        self._passes: "list[array[int]]" = []  # the terms with which `pick_bytes` copies each byte of a pixel
        _, first, step, n, channels, wide, order = self._tracker.span
        layout = layout_of(strip)
        if direction in ("out", "in"):
            positions = array("H", _distances_from_middle(layout, n))
            length, is_reversed = max(positions) + 1, direction == "in"
        elif layout:
            xs, ys = layout.coordinates()
            positions, length = (xs, layout.width) if direction in ("right", "left") else (ys, layout.height)
            is_reversed = direction in ("left", "up")
        else:
            # With no shape, the row is the strip itself, forwards or backwards, and nothing needs copying.
            self.row: "Drawable" = Segment(strip, 0, None, direction in ("left", "down"))
            return
        self._positions, self._source = positions, Pixels(length, channels, 8 << wide)
        self.row = self._source.segment(reverse=True) if is_reversed else self._source
        count, size = min(n, len(positions)), channels << wide
        for byte in range(size):
            write_at = ((first + order[byte >> wide]) << wide) + (byte & wide)
            self._passes.append(array("i", (write_at, step << wide, count, byte, size, length)))

    def spread(self) -> None:
        """Give each pixel of the strip the colour that the row has at its position."""
        buf = self._tracker.buffer()
        for terms in self._passes:
            pick_bytes(buf, self._positions, self._source.buf, terms)


def _distances_from_middle(layout: "Layout | None", n: int) -> "Iterable[int]":
    """Return how far each pixel is from the middle of its layout, or of a plain strip of `n`, in whole pixels."""
    if not layout:
        return (abs(2 * pixel - (n - 1)) // 2 for pixel in range(n))
    middle_x, middle_y = (layout.width - 1) / 2, (layout.height - 1) / 2
    return (int(sqrt((x - middle_x) ** 2 + (y - middle_y) ** 2)) for x, y in zip(*layout.coordinates()))
