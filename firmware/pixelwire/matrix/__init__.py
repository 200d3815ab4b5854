"""Panels and other shapes: a strip that is drawn on by x and y.

Pictures and text load canvas.py and the pixels' spans on first use, and small text loads font.py.
"""

import micropython

from ..checks import MAX_RUN, levels, number, refuse_change, whole
from ..layout import NO_LED, Layout, matrix_watchers
from ..pixels import Drawable, Pixels

TYPE_CHECKING: bool = False  # annotated, or Jedi would take the block below for dead code
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import Any, Unpack

    from framebuf import FrameBuffer

    from ..driver import Driver
    from ..hints import Colour, Levels, Tiling
    from ..pixels.span import Span
    from .canvas import Canvas, Painter

_MOST_ROW_VIEWS = 128  # A taller matrix keeps no views of its rows, because each costs 20 bytes.
_LETTER = 8  # the width and height of framebuf's font
_SMALL_LETTER = 5  # the height of the small font
_SMALL_PANELS = (5, 6)  # the heights at which only the small font is legible
_FARTHEST_TEXT = 1_000_000  # points from the origin

# A Matrix has no such attributes, so an assignment to one would silently do nothing.
_LAYOUT_ARGUMENTS = (
    "serpentine",
    "rotation",
    "mirror",
    "tiles",
    "tile_start",
    "tile_order",
    "tile_serpentine",
    "tile_flip",
    "points",
)
_STRIP_SETTINGS = ("brightness", "gamma", "white_balance", "max_ma")
# A strip that is given a shape gets these from its matrix.
_LENT_TO_STRIP = ("width", "height", "text", "blit", "scroll", "scrolling")


def rgb565(red: int, green: int, blue: int) -> int:
    """Return levels from 0 to 255 as a colour for a FrameBuffer of the format `framebuf.RGB565`."""
    return ((red >> 3) << 11) | ((green >> 2) << 5) | (blue >> 3)


class Matrix(Layout):
    """A strip or a segment that is laid out as a panel, and set with `matrix[x, y] = colour`.

    The point (0, 0) is at the viewer's top left. The panel is wired in `height` rows of `width` pixels from its
    top left corner, or with `mirror` from its top right. With `serpentine`, every second row runs backwards.
    It is then mounted turned clockwise by `rotation`, which is 0, 90, 180 or 270 degrees. For several panels on
    one chain, give `tiles=(across, down)` and the other options that `Layout` describes. For any other shape,
    give `points`. Whatever is drawn on a point that has no LED is ignored.

    A program may assign to `strip`, `places`, `width` and `height`, and drawing then follows them.
    """

    strip: "Driver"
    """What the matrix draws on. It is typed as a driver, which it nearly always is, but may be any Drawable."""

    _has_own_places = False  # whether a program has replaced `places`
    _canvas: "Canvas | None" = None

    def __init__(
        self,
        strip: Drawable,
        width: int,
        height: int,
        serpentine: bool = True,
        rotation: int = 0,
        mirror: bool = False,
        **tiling: "Unpack[Tiling]",
    ) -> None:
        super().__init__(width, height, serpentine, rotation, mirror, **tiling)
        if self._n > len(strip):
            raise ValueError(
                "%d x %d needs more than the strip's %d pixels" % (self.width, self.height, len(strip))
            )
        self.strip = strip  # type: ignore[assignment]
        self._has_own_places = False
        # A view of `places` for each row makes writes fast. Without them, a write goes through index().
        self._rows: "list[memoryview]" = []
        if type(self).index is Matrix.index and self.height <= _MOST_ROW_VIEWS:
            places = memoryview(self.places)
            self._rows = [places[at : at + self.width] for at in range(0, len(places), self.width)]

    def __setattr__(self, name: str, value: object) -> None:
        """Make an assignment take effect, or refuse it if it cannot. A subclass is free to use any name."""
        if type(self) is Matrix and name in _LAYOUT_ARGUMENTS:
            refuse_change(name, "make another Matrix")
        if type(self) is Matrix and name in _STRIP_SETTINGS:
            raise AttributeError("%s is the strip's: set matrix.strip.%s" % (name, name))
        if name in ("width", "height"):
            whole(name, value, 1, MAX_RUN)
        object.__setattr__(self, name, value)
        if name in ("places", "width", "height", "index"):
            self._rows, self._canvas = [], None
        if name == "places":
            self._has_own_places, self._coordinates = True, None
            self._n, self._hidden = len(self.places), 0
        if name == "strip":
            # It is looked up once, because that takes a fifth of a write. MicroPython's own types lack the name.
            self._write = getattr(value, "__setitem__", self._write_by_index)
        if name in ("strip", "places", "width", "height"):
            for watcher in matrix_watchers:
                watcher(self)

    def _write_by_index(self, place: int, colour: "Colour") -> None:
        """Write to a strip of a built-in type, such as a bytearray."""
        self.strip[place] = colour

    def __getitem__(self, point: "tuple[int, int]") -> "Levels":
        """Return the levels of the pixel at `[x, y]`. A point that has no LED reads as dark."""
        place = self.index(point[0], point[1])
        return (0,) * self.strip.bpp if place is None else self.strip[place]

    if TYPE_CHECKING:  # viper allows no ordinary annotations

        def __setitem__(self, point: tuple[int, int], colour: Colour) -> None:
            """Set the pixel at `[x, y]` to a colour."""

    else:

        @micropython.viper
        def __setitem__(self, point, colour):
            """Set the pixel at `[x, y]` to a colour."""
            x, y = point
            try:
                place = self._rows[y][x]
                # A negative index would have counted from the far end. 0xFFFF is NO_LED.
                found = int(x | y) >= 0 and int(place) != 0xFFFF
            except Exception:
                found = False
            if found:
                self._write(place, colour)
            else:
                self._write_point(x, y, colour)

    def _write_point(self, x: int, y: int, colour: "Colour") -> None:
        """Set the pixel at (x, y), if there is one. This is the plain form of `__setitem__`."""
        place = self.index(x, y)
        if place is not None:
            self._write(place, colour)

    def fill(self, colour: "Colour") -> None:
        """Give one colour to every point. Pixels of the strip beyond the matrix are left as they are."""
        if self._has_own_places or self._hidden:
            for place in self.places:
                if place != NO_LED:
                    self.strip.fill(colour, place, place + 1)
        else:
            self.strip.fill(colour, 0, self._n)

    def show(self) -> None:
        """Send the whole strip."""
        self.strip.show()

    def blit(
        self, source: "FrameBuffer", x: int = 0, y: int = 0, palette: "Sequence[Colour] | None" = None
    ) -> None:
        """Replace the picture with a FrameBuffer whose top left corner is at (x, y). Other points go dark.

        It is read as RGB565. One in a mono or grey format needs a `palette`, with an 8-bit colour for each of its
        values; these colours are reduced to RGB565 too.
        """
        from ..pixels.span import span_of
        from .canvas import palette_buffer

        strip, channels = self.strip, self.strip.bpp
        if channels < 3:
            raise ValueError("blit() needs pixels of R, G and B, not of %d channels" % channels)
        table = palette_buffer([rgb565(*levels(colour, 3, 8)) for colour in palette]) if palette else None

        def painter(band: "Any", top: int) -> None:
            band.blit(source, x, y - top, -1, table)

        if getattr(type(strip), "set", None) is Drawable.set:
            self._draw(span_of(strip), painter)
        else:  # a strip with a set() of its own is handed the picture through that
            picture = Pixels(self._n, channels)
            self._draw(span_of(picture), painter)
            strip.set(picture.buf)

    def text(
        self,
        text: object,
        colour: "Colour" = 0xFFFFFF,
        x: int = 0,
        y: "int | None" = None,
        background: "Colour" = 0,
        font: "str | None" = None,
    ) -> None:
        """Replace the picture with one line of text, whose top left corner is at (x, y).

        By default the line is half way down. The "large" `font` has printable ASCII in 8 x 8 points. The "small"
        one is 5 points high and mostly 3 wide, has only capitals, and adds the degree sign. It is the default on
        a matrix of 5 or 6 rows. A character that the font lacks is drawn as "?".
        """
        draw = self._text_drawer(colour, background, y, self._is_small(font))
        draw(str(text), whole("x", x, -_FARTHEST_TEXT, _FARTHEST_TEXT))

    def scroll(
        self,
        text: object,
        colour: "Colour" = 0xFFFFFF,
        speed: float = 25,
        y: "int | None" = None,
        background: "Colour" = 0,
        font: "str | None" = None,
    ) -> None:
        """Show text passing from right to left at `speed` points a second, and return when it has gone."""
        from ..effects import play

        play(
            self.scrolling(text, colour, y, background, times=1, font=font),
            fps=number("speed", speed, 0.01, 1000),
        )

    def scrolling(
        self,
        text: object,
        colour: "Colour" = 0xFFFFFF,
        y: "int | None" = None,
        background: "Colour" = 0,
        times: "int | None" = None,
        font: "str | None" = None,
    ) -> "Iterator[Driver]":
        """Return an effect in which text passes from right to left by one point a frame, `times` times or for ever."""
        small, line = self._is_small(font), str(text)
        draw, length = self._text_drawer(colour, background, y, small), _LETTER * len(line)
        if small:
            from .font import width_of

            length = width_of(line)
        while times is None or times > 0:
            for x in range(self.width - 1, -length - 1, -1):
                draw(line, x)
                yield self.strip
            if times is not None:
                times -= 1

    def _is_small(self, font: "str | None") -> bool:
        """Check a `font` argument, and return whether it means the small font on this matrix."""
        if font not in (None, "small", "large"):
            raise ValueError('font must be "small" or "large", not %r' % (font,))
        return font == "small" if font else self.height in _SMALL_PANELS

    def _text_drawer(
        self, colour: "Colour", background: "Colour", y: "int | None", small: bool
    ) -> "Callable[[str, int], None]":
        """Return a function `draw(text, x)`. Its colours keep the strip's depth, which those of `blit` do not."""
        from ..pixels.editing import pack
        from ..pixels.span import span_of

        middle = (self.height - (_SMALL_LETTER if small else _LETTER)) // 2
        row = middle if y is None else whole("y", y, -_FARTHEST_TEXT, _FARTHEST_TEXT)
        inks = pack((background, colour), span_of(self.strip))

        def draw_small(text: str, x: int) -> None:
            from .font import write

            self._draw(
                span_of(self.strip), lambda band, top: write(band, text, x, row - top, self.width), inks
            )

        def draw_large(text: str, x: int) -> None:
            gone = max(0, -x // _LETTER)  # only the letters in view are drawn, so a long text is as quick
            seen = text[gone : gone + self.width // _LETTER + 2]
            letters = "".join([each if " " <= each <= "~" else "?" for each in seen])
            left = x + gone * _LETTER
            self._draw(span_of(self.strip), lambda band, top: band.text(letters, left, row - top, 1), inks)

        return draw_small if small else draw_large

    def _draw(self, span: "Span", painter: "Painter", inks: "Span | None" = None) -> None:
        """Replace the picture with what `painter` draws, as `Canvas.draw` describes."""
        if not self._canvas:
            from .canvas import Canvas

            self._canvas = Canvas(self.width, self.height)
        self._canvas.draw(span, self.places, self._n, painter, inks)


def give_shape(strip: "Any", **arguments: "Any") -> None:
    """Give a strip a shape, as the wiring's `shape` does. The arguments are those of `Matrix`.

    The strip gains `matrix`, and with it indexing by `[x, y]`, `width`, `height`, `text`, `blit`, `scroll` and
    `scrolling`. Effects then run across the shape.
    """
    strip.matrix = Matrix(strip, **arguments)
    for name in _LENT_TO_STRIP:
        setattr(strip, name, getattr(strip.matrix, name))
