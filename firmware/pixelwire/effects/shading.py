"""Colours pixels from a table, in the whole depth of their chip.

Most effects work out one number for each pixel, its *shade*, and look that up in a table of 256 colours.
A shade counts 256ths of an entry. A 16-bit strip mixes the two entries that it lies between, and an 8-bit one
keeps only the whole part, in a byte.
"""

from array import array

from micropython import const

from ..pixels.span import blank, copy, part_of, span_of
from ..render import USE_THUMB
from .animation import Animation
from .tracker import Tracker

TYPE_CHECKING = False
if TYPE_CHECKING or not USE_THUMB:
    from ..pixels.kernels_viper import gather
    from .kernels_viper import paint_between
else:
    from ..pixels.kernels_thumb import gather
    from .kernels_thumb import paint_between
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ..hints import Colour, LevelBuffer
    from ..pixels import Pixels

LAST_SHADE = const(0xFF00)  # This is the table's last colour. Higher shades lead back round to its first.
_CURVE_STOPS = const(52)  # A curve is worked out at every fifth entry, with straight lines between them.


class Shaded(Animation):
    """An effect that draws by shades. A subclass calls `use_table`, and its `draw` changes `shades` and calls `paint`.

    With `coarse`, the shades are bytes even on a 16-bit strip.

    Attributes:
        shades: One shade for each pixel, shifted right by `shift`.
        shift: 8 if `shades` holds bytes, and 0 if it holds 16-bit words.
    """

    def __init__(self, strip: "Any", direction: str = "along", coarse: bool = False) -> None:
        super().__init__(strip, direction)
        self._tracker = Tracker(self.pixels)
        _, first, step, n, channels, wide, _ = self._tracker.span
        self.shift = 0 if wide and not coarse else 8
        self.shades: "LevelBuffer" = bytearray(n) if self.shift else array("H", bytes(2 * n))
        # These are the terms of each call of the kernel: one call for whole pixels, or one for each channel.
        size, at = channels << wide, first << wide
        if self.shift:
            self._passes = [array("i", (n, 0, size, at, (channels - step) << wide))]
        else:
            self._passes = [array("i", (n, 0, size, at + byte, 2 * step, byte)) for byte in range(0, size, 2)]

    def gradient_table(self, colours: "Sequence[Colour]") -> "Pixels":
        """Return a table that runs evenly through these colours."""
        table = self.dark_pixels(256)
        table.gradient(list(colours))
        return table

    def curve_table(self, colour_at: "Callable[[float], Sequence[float]]") -> "Pixels":
        """Return a table of the levels that `colour_at` gives, from `colour_at(0)` first to `colour_at(1)` last."""
        stops = [colour_at(stop / (_CURVE_STOPS - 1)) for stop in range(_CURVE_STOPS)]
        return self.gradient_table([[round(level) for level in stop] for stop in stops])

    def dimming_table(self, colour: "Colour", shares: "Sequence[float]") -> "Pixels":
        """Return a table that runs evenly through these shares, from 0 to 1, of one colour."""
        full = self.levels_of(colour)
        return self.gradient_table([[round(level * share) for level in full] for share in shares])

    def use_table(self, colours: "Pixels") -> None:
        """Paint from now on with the first 256 of these colours."""
        # A 257th entry repeats the first, so that the kernel can mix any entry with the next one.
        source, table = span_of(colours), blank(self._tracker.span, 257)
        copy(part_of(source, 0, 1, 256), table)
        copy(part_of(source, 0, 1, 1), part_of(table, 256, 1, 1))
        self._table = table.buf

    def paint(self, offset: int = 0) -> None:
        """Give each pixel the colour of its shade plus `offset`, which wraps round the table."""
        buf, kernel = self._tracker.buffer(), gather if self.shift else paint_between
        for terms in self._passes:
            terms[1] = offset >> self.shift
            kernel(buf, self.shades, self._table, terms)
