"""The operations that make pixels behave as a list does: indexes and slices, copying bytes in, and rotation.

The methods of `Drawable` say what each does for a user. All work directly on `buf`.
"""

from ..checks import is_whole, levels
from . import Drawable, Pixels
from .span import USUAL_ORDER, Span, blank, bounds, copy, count_bytes, is_plain_bytes, part_of, span_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from ..hints import Bytes, Colour, Levels

# MicroPython finds a global faster than a built-in: see __init__.py.
_type, _len, _slice = type, len, slice


def read(pixels: Drawable, index: "int | slice") -> "Levels | list[Levels]":
    """Return a pixel's levels, or a list of them for a slice."""
    buf, first, step, n, _, _, order = span_of(pixels)
    colours = [tuple([buf[first + place * step + at] for at in order]) for place in places(n, index)]
    return colours if _type(index) is _slice else colours[0]


def write(pixels: Drawable, index: "int | slice", colour: "Colour | Iterable[Colour]") -> None:
    """Set a pixel or a slice. Every colour is checked before any is stored."""
    span = span_of(pixels)
    chosen = places(span.n, index)
    if _type(index) is _slice:
        n = _len(chosen)
        target = part_of(span, chosen.start, chosen.step if n > 1 else 1, n)
        copy(pack(colours_for_slice(n, colour), span), target)
    else:
        _store(span, chosen[0], colour)


def set_bytes(pixels: Drawable, data: "Bytes", start: int) -> None:
    """Copy in one byte for each channel of each pixel, from pixel `start` on."""
    if isinstance(data, (list, tuple)):
        raise TypeError("set() takes bytes: for a list of colours, assign to a slice")
    size, span = count_bytes(data, "set()"), span_of(pixels)
    channels = span.channels
    count = size // channels
    if size % channels or not is_whole(start) or not 0 <= start <= span.n - count:
        raise ValueError(
            "%d bytes from pixel %r on do not fit: there are %d pixels of %d bytes"
            % (size, start, span.n, channels)
        )
    if data is span.buf or _type(data) is memoryview:
        data = bytes(data)  # they may overlap the pixels
    if is_plain_bytes(span) and _type(data) in (bytes, bytearray):
        first = span.first + start * channels
        span.buf[first : first + size] = data
    else:
        copy(Span(data, 0, channels, count, channels, 0, USUAL_ORDER), part_of(span, start, 1, count))


def rotate(pixels: Drawable, steps: int) -> None:
    """Move every pixel `steps` places away from pixel 0, wrapping at the ends."""
    if not is_whole(steps):
        raise TypeError("rotate() takes a whole number of pixels, not %r" % (steps,))
    span = span_of(pixels)
    start, end = bounds(span)
    view = memoryview(span.buf)
    buf = bytes(view) if _type(span.buf) is memoryview else span.buf  # A slice of `buf` must be a copy.
    moved = (steps * span.step) % (end - start or 1)
    # The levels from `start` to `cut` move up to begin at `joint`, and the rest wrap round to `start`.
    cut, joint = end - moved, start + moved
    if joint <= cut:  # only the smaller part is copied aside
        aside = buf[cut:end]
        view[joint:end] = view[start:cut]
        view[start:joint] = aside
    else:
        aside = buf[start:cut]
        view[start:joint] = view[cut:end]
        view[joint:end] = aside


def places(n: int, index: "int | slice") -> range:
    """Return the numbers of the pixels that an index or a slice picks out of `n`."""
    if isinstance(index, slice):
        return range(*index.indices(n))
    if isinstance(index, tuple):
        raise TypeError("a pixel's index is a whole number or a slice: [x, y] needs a shape, or a Matrix")
    if not is_whole(index):
        raise TypeError("a pixel's index is a whole number or a slice, not %r" % (index,))
    if not -n <= index < n:
        raise IndexError("no pixel %d: they run from 0 to %d" % (index, n - 1))
    return range(index % n, index % n + 1)


def colours_for_slice(count: int, value: "Any") -> "Sequence[Colour]":
    """Return what was assigned to a slice of `count` pixels as a sequence, once its length has been checked."""
    if isinstance(value, int):
        raise TypeError(
            "a slice takes a colour for each pixel: for one colour, use fill(colour, start, stop)"
        )
    # An iterator may be endless, so only one colour more than fits is taken from it.
    colours = value if _type(value) in (list, tuple) else [each for _, each in zip(range(count + 1), value)]
    if len(colours) != count:
        given = "more" if len(colours) > count else len(colours)
        raise ValueError("the slice has %d pixels, and got %s colours" % (count, given))
    return colours


def _store(span: Span, place: int, colour: object) -> None:
    """Check a colour, and write it to one pixel."""
    for at, level in zip(span.order, levels(colour, span.channels, 8 << span.wide)):
        span.buf[span.first + place * span.step + at] = level


def pack(colours: "Sequence[Any]", like: Span) -> Span:
    """Check a sequence of colours, and return them as new pixels with the channels and depth of `like`."""
    n = _len(colours)
    if n and 3 <= like.channels <= 5:
        pixels = Pixels(n, like.channels, 8 << like.wide)
        for place in range(n):
            pixels[place] = colours[place]
        return span_of(pixels)
    span = blank(like, n)  # a NeoPixel may have a number of channels that Pixels cannot
    for place in range(n):
        _store(span, place, colours[place])
    return span
