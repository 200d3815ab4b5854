"""Segments: some of a strip's pixels, which can be drawn on as if they were a strip of their own."""

import micropython

from ..checks import refuse_change
from . import Drawable, slice_end
from .editing import colours_for_slice, places, write
from .span import bounds, span_of

TYPE_CHECKING: bool = False  # annotated, or Jedi would take the block below for dead code
if TYPE_CHECKING:
    from typing import Any

    from ..chips import Chip
    from ..driver import Driver
    from ..hints import Colour, Levels

# A segment reads these from its strip, and refuses to set them.
_STRIP_SETTINGS = ("brightness", "gamma", "white_balance", "max_ma")
_STRIP_FACTS = ("bpp", "ORDER", "chip", "order", "channel_ma", "invert", "busy", "closed")
_EXTENT = ("strip", "first", "direction", "n")


class Segment(Drawable):
    """Neighbouring pixels of a strip, numbered from 0. `strip.segment(start, stop, reverse)` makes one.

    A segment has no levels of its own. It draws on its strip, and `show()` sends that whole strip. Its indexes go
    through the strip's, and so through a subclass's override. Settings such as `brightness` can be read here,
    but belong to the whole strip, and are set on `segment.strip`.
    """

    strip: "Driver"
    """The whole strip. It is typed as a driver, which it nearly always is, but may be any Drawable."""
    first: int
    """The number on the strip of the segment's pixel 0."""
    direction: int
    """This is 1 if the segment runs the same way as the strip, and -1 if it is reversed."""
    n: int
    """The number of pixels."""

    # __getattr__ reads these from the strip.
    bpp: int
    chip: "Chip"
    busy: bool
    closed: bool
    brightness: float
    gamma: float
    white_balance: "tuple[float, ...]"
    max_ma: "float | None"

    def __init__(
        self, strip: Drawable, start: int = 0, stop: "int | None" = None, reverse: bool = False
    ) -> None:
        size = len(strip)
        stop = size if stop is None else stop
        if type(start) is not int or type(stop) is not int:
            raise TypeError("a segment's start and stop are whole numbers, not %r and %r" % (start, stop))
        low = start + size if start < 0 else start
        high = stop + size if stop < 0 else stop
        if not 0 <= low < high <= size:
            hint = ": to run backwards, give reverse=True" if 0 <= high < low <= size else ""
            raise ValueError("no segment from %d to %d in %d pixels%s" % (start, stop, size, hint))
        first, direction = (high - 1, -1) if reverse else (low, 1)
        if isinstance(strip, Segment):
            first, direction = strip.first + first * strip.direction, direction * strip.direction
            strip = strip.strip
        self.strip = self._whole_strip = strip  # type: ignore[assignment]
        self.first, self.direction, self.n = first, direction, high - low
        self._places = range(first, first + self.n * direction, direction)
        self._write = strip.__setitem__  # looked up once, because that takes a fifth of a write
        self._library_class = _library_class(type(strip))

    def __repr__(self) -> str:
        return "<pixels %d to %d of %r>" % (self.first, self._places[-1], self.strip)

    if not TYPE_CHECKING:  # hidden, so that a type checker still reports a misspelt name

        def __getattr__(self, name: str) -> object:
            if name not in _STRIP_SETTINGS and name not in _STRIP_FACTS:
                raise AttributeError("a segment has no '%s': its strip is segment.strip" % name)
            return getattr(self.strip, name)

    def __setattr__(self, name: str, value: object) -> None:
        """Refuse an assignment that could have no effect."""
        if name in _STRIP_SETTINGS:
            raise AttributeError(
                "%s is the whole strip's: set segment.strip.%s, or use fade()" % (name, name)
            )
        if name in _STRIP_FACTS:
            refuse_change(name, "it is the whole strip's")
        if name in _EXTENT and hasattr(self, name):
            refuse_change(name, "make another segment")
        object.__setattr__(self, name, value)

    @property
    def depth(self) -> int:
        """The bits in each level: 8 or 16."""
        return 8 << span_of(self).wide

    @depth.setter
    def depth(self, _value: int) -> None:
        refuse_change("depth", "it is the whole strip's")

    @property
    def buf(self) -> memoryview:
        """A view of the segment's part of the strip's `buf`. It keeps the strip's direction."""
        span = span_of(self)
        start, end = bounds(span)
        return memoryview(span.buf)[start:end]

    @buf.setter
    def buf(self, _other: object) -> None:
        refuse_change("a segment's buf", "use set() to copy bytes in")

    def __len__(self) -> int:
        """Return the number of pixels."""
        return self.n

    # Viper allows no ordinary annotations, so type checkers are left with Drawable's for these two.
    if not TYPE_CHECKING:

        @micropython.viper
        def __getitem__(self, index):
            """Return a pixel's levels as a tuple, or a list of such tuples for a slice."""
            try:
                place = int(self._places[index])
            except Exception:
                return self._read_slice(index)
            return self.strip[place]

        @micropython.viper
        def __setitem__(self, index, colour):
            """Set a pixel to a colour, or a slice to exactly as many colours."""
            try:
                place = int(self._places[index])
            except Exception:
                self._write_slice(index, colour)
                return
            self._write(place, colour)

    def _read_slice(self, index: slice) -> "list[Levels]":
        """Return the colours of a slice. An index that is wrong comes here too, and `places` explains it."""
        return [self.strip[self._places[place]] for place in places(self.n, index)]

    def _write_slice(self, index: slice, colours: "Any") -> None:
        """Set the colours of a slice. An index that is wrong comes here too, and `places` explains it."""
        if self._library_class and type(self.strip).__setitem__ is self._library_class.__setitem__:
            write(self, index, colours)
            return
        chosen = places(self.n, index)
        for place, colour in zip(chosen, colours_for_slice(len(chosen), colours)):
            self._write(self._places[place], colour)

    def fill(self, colour: "Colour", start: int = 0, stop: "int | None" = None) -> None:
        """Give one colour to every pixel, or to those of the slice `[start:stop]`.

        On pixelwire's own strips, it allocates nothing.
        """
        start, stop = slice_end(start, 0, self.n), slice_end(stop, self.n, self.n)
        if self._library_class is None:  # MicroPython's own NeoPixel can fill only the whole of itself.
            for place in self._places[start:stop]:
                self._write(place, colour)
        elif start < stop:
            low = self.first + start if self.direction > 0 else self.first + 1 - stop
            self._library_class.fill(self.strip, colour, low, low + stop - start)

    def show(self) -> None:
        """Send the whole strip."""
        self.strip.show()

    def write(self) -> None:
        """Send the whole strip. This is the built-in NeoPixel's name for `show()`."""
        self.strip.write()

    async def show_async(self) -> None:
        """Send the whole strip, letting other tasks run while it waits for the frame before."""
        await self.strip.show_async()

    def wait(self) -> None:
        """Return once the strip's last frame has been latched."""
        self.strip.wait()


def _library_class(kind: type) -> "Any":
    """Return the nearest of pixelwire's own classes that `kind` is or inherits from, or None if there is none.

    A subclass may give `fill` another meaning or other parameters, so a segment calls the library's.
    """
    if getattr(kind, "__module__", "").startswith("pixelwire.") and hasattr(kind, "fill"):
        return kind
    for base in kind.__bases__:
        if found := _library_class(base):
            return found
    return None
