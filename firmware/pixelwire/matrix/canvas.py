"""Copies what framebuf draws to a matrix's pixels.

It works on a band of rows at a time, because a large wall leaves no heap for a whole FrameBuffer.
"""

from array import array

import framebuf
import micropython

from ..layout import NO_LED
from ..pixels.span import Span, part_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from viper import ptr8, ptr16, ptr32

    # A painter draws on a cleared band of the picture. It is told which of the picture's rows is the band's first.
    Painter = Callable[[framebuf.FrameBuffer, int], object]

_BAND_POINTS = 512  # A band has as many whole rows as fit in this many points.
_GREY_VALUES = 256  # The widest grey format, GS8, has this many values.


class Canvas:
    """A FrameBuffer for one band of a picture of `width` by `height` points."""

    def __init__(self, width: int, height: int) -> None:
        rows = max(1, min(height, _BAND_POINTS // width))
        self._width, self._band_points = width, width * rows
        self._points = bytearray(2 * self._band_points)
        self._band = framebuf.FrameBuffer(self._points, width, rows, framebuf.RGB565)

    def draw(
        self, span: Span, places: "Sequence[int]", n: int, painter: "Painter", inks: "Span | None"
    ) -> None:
        """Have `painter` draw each band, and copy each point to the pixel of `span` that `places` names.

        Each place must be less than `n`, or be NO_LED. The painter draws in RGB565, unless `inks` is given. That
        is two pixels, the background and the text's colour, and the painter then picks one by drawing 0 or 1.
        """
        table = _as_words(places)
        count = len(table)
        buf, first, step, _, channels, wide, order = part_of(span, 0, 1, n)
        if not _all_under(table, count, n):
            raise ValueError(
                "`places` must all be under %d: to start further along the strip, use a segment" % n
            )
        if inks and (inks.channels, inks.wide) != (channels, wide):
            raise ValueError("the matrix has another kind of strip than when its text began")
        ink_levels = array(
            "H", [inks.buf[ink * inks.step + at] for ink in (0, 1) for at in inks.order] if inks else ()
        )
        terms = array("I", (0, bool(inks), first, wide, channels) + tuple(order))
        for start in range(0, count, self._band_points):
            self._band.fill(0)
            painter(self._band, start // self._width)
            terms[0] = min(self._band_points, count - start)
            _scatter(buf, self._points, table[start:], ink_levels, terms, step)


def palette_buffer(colours: "list[int]") -> framebuf.FrameBuffer:
    """Return RGB565 colours as a palette for `FrameBuffer.blit`. It is padded, as framebuf reads past a short one."""
    padded = array("H", colours)
    padded.extend(array("H", bytes(2 * max(0, _GREY_VALUES - len(colours)))))
    return framebuf.FrameBuffer(padded, len(padded), 1, framebuf.RGB565)


def _as_words(places: "Sequence[int]") -> memoryview:
    """Return `places` as the 16-bit words that the kernels read. A program may have assigned any sequence."""
    if type(places) is array and len(bytes(places[:1])) == 2:
        return memoryview(places)
    # A place that does not fit in a word becomes one that is too large for any matrix.
    return memoryview(array("H", [place if 0 <= place <= NO_LED else NO_LED - 1 for place in places]))


@micropython.viper
def _all_under(places: object, count: int, n: int) -> bool:
    """Return whether each of the `count` places is less than `n`, or is NO_LED."""
    place = ptr16(places)
    for at in range(count):  # noqa: SIM110  # viper has no generators
        if place[at] >= n and place[at] != 0xFFFF:
            return False
    return True


@micropython.viper
def _scatter(buf: object, points: object, places: object, inks: object, terms: object, step: int) -> int:
    """Write each point of a band to the pixel at its place, unless that is NO_LED.

    The terms are the number of points (0); whether a point picks a pixel of `inks`, or else is RGB565 (1); and
    the Span's `first` (2), `wide` (3), `channels` (4) and `order` (5 on).
    """
    byte, word, term = ptr8(buf), ptr16(buf), ptr32(terms)
    point, place, ink = ptr16(points), ptr16(places), ptr16(inks)
    inked, wide, channels = term[1], term[3], term[4]
    for at in range(term[0]):
        if place[at] == 0xFFFF:
            continue
        colour, pixel = point[at], term[2] + place[at] * step
        red, green, blue = colour >> 11, (colour >> 5) & 63, colour & 31
        # Repeating the top bits makes full scale exact.
        red, green, blue = (red << 3) | (red >> 2), (green << 2) | (green >> 4), (blue << 3) | (blue >> 2)
        levels = red | (green << 8) | (blue << 16)
        for channel in range(channels):
            level = ink[colour * channels + channel] if inked else (levels & 255) * 257
            levels >>= 8
            if wide:
                word[pixel + term[5 + channel]] = level
            else:
                byte[pixel + term[5 + channel]] = level
    return 0
