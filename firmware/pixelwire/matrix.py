"""A strip seen as rows and columns."""

from array import array

import micropython

from .layout import Layout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from viper import ptr8, ptr16

    from .driver import Driver


@micropython.viper
def _unpack(target: object, source: object, places: object, count: int, channels: int) -> int:
    """RGB565 points to 8-bit pixels in the strip's order. Repeating the top bits makes full scale exact."""
    level, point, place = ptr8(target), ptr16(source), ptr16(places)
    for at in range(count):
        colour, there = point[at], place[at] * channels
        red, green, blue = colour >> 11, colour >> 5 & 63, colour & 31
        level[there] = red << 3 | red >> 2
        level[there + 1] = green << 2 | green >> 4
        level[there + 2] = blue << 3 | blue >> 2
    return 0


def rgb565(red: int, green: int, blue: int) -> int:
    """8-bit levels as a framebuf.RGB565 colour."""
    return red >> 3 << 11 | green >> 2 << 5 | blue >> 3


class Matrix(Layout):
    """`matrix[x, y]`, with (0, 0) at the top left. Layout explains the arguments."""

    def __init__(
        self,
        strip: "Driver",
        width: int,
        height: int,
        serpentine: bool = True,
        rotation: int = 0,
        mirror: bool = False,
    ) -> None:
        super().__init__(width, height, serpentine, rotation, mirror)
        if width * height > len(strip):
            raise ValueError("%d x %d needs more than the strip's %d pixels" % (width, height, len(strip)))
        self.strip = strip
        self._canvas: "Any" = None

    def index(self, x: int, y: int) -> int:
        if not (0 <= x < self.width and 0 <= y < self.height):
            raise IndexError("no point (%r, %r) in %d x %d" % (x, y, self.width, self.height))
        return self.places[y * self.width + x]

    def __getitem__(self, point: "tuple[int, int]") -> "Any":
        return self.strip[self.index(point[0], point[1])]

    def __setitem__(self, point: "tuple[int, int]", colour: "int | Sequence[int]") -> None:
        self.strip[self.index(point[0], point[1])] = colour

    def fill(self, colour: "int | Sequence[int]") -> None:
        self.strip.fill(colour, 0, len(self.places))

    def blit(self, source: "Any", x: int = 0, y: int = 0, palette: "Sequence[Any] | None" = None) -> None:
        """Replace the picture with a FrameBuffer whose corner is at (x, y); the rest goes dark.

        It is read as RGB565, or with a `palette` of 8-bit colours, one for each value of a mono or grey format.
        """
        import framebuf

        from .encoders import levels

        count, channels = len(self.places), self.strip.bpp
        if not self._canvas:
            self._points, self._levels = bytearray(2 * count), bytearray(channels * count)
            self._canvas = framebuf.FrameBuffer(self._points, self.width, self.height, framebuf.RGB565)
        table = None
        if palette:
            colours = array("H", [rgb565(*levels(colour, 3, 8)) for colour in palette])
            colours.extend(
                array("H", bytes(2 * max(0, 256 - len(colours))))
            )  # framebuf reads past a short one
            table = framebuf.FrameBuffer(colours, len(colours), 1, framebuf.RGB565)
        self._canvas.fill(0)
        self._canvas.blit(source, x, y, -1, table)
        _unpack(self._levels, self._points, self.places, count, channels)
        self.strip.set(self._levels)

    def show(self) -> None:
        self.strip.show()
