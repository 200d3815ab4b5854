"""Spans, which say where the levels of some pixels lie in a buffer, and copying between them.

Kernels check no bounds, so each gets its addresses from a Span. A Span of a user's pixels comes only from
`span_of`, which checks it against the buffer, and a part of one only from `part_of`.
"""

from array import array
from collections import namedtuple

import micropython

from ..render import look_up
from . import Pixels, check_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, NamedTuple

    from viper import ptr8, ptr32

    from ..hints import Drawable

    class Span(NamedTuple):
        """Where some pixels lie: channel `c` of pixel `i` is `buf[first + i * step + order[c]]`."""

        buf: Any  # any buffer of bytes or of 16-bit words
        first: int
        step: int  # negative for a reversed segment, and 0 to repeat one pixel
        n: int
        channels: int
        wide: int  # 1 for 16-bit levels and 0 for bytes, so that `count << wide` is a number of bytes
        order: Sequence[int]

else:
    Span = namedtuple("Span", ("buf", "first", "step", "n", "channels", "wide", "order"))

USUAL_ORDER = (0, 1, 2, 3, 4)  # the order of a Pixels buffer: red, green, blue, (warm) white, cold white
UNCHANGED = bytes(range(256))  # the table with which look_up makes a plain copy

_MOST_CHANNELS = 8
_COMMON_ORDERS = ((1, 0, 2), (1, 0, 2, 3), (0, 1, 2), (0, 1, 2, 3))  # known to be valid, which saves sorting
# MicroPython finds a global faster than a built-in: see __init__.py.
_type, _len, _isinstance, _hasattr, _bytes, _bytearray = type, len, isinstance, hasattr, bytes, bytearray


def owner_of(pixels: "Drawable") -> "Any":
    """Return the whole strip if `pixels` is a segment, and otherwise `pixels` itself."""
    return getattr(pixels, "_whole_strip", pixels)


def span_of(pixels: "Any") -> Span:
    """Return where the levels of any Drawable lie. MicroPython's built-in NeoPixel is accepted too."""
    if _isinstance(pixels, Pixels):
        # The storage is read, because a subclass may have changed `bpp`, `depth` or `ORDER`.
        buf, starts, channels, depth = pixels._storage
        check_length(buf, starts)
        return Span(buf, 0, channels, _len(starts), channels, depth // 16, USUAL_ORDER[:channels])
    strip = owner_of(pixels)
    if strip is not pixels:
        return part_of(span_of(strip), pixels.first, pixels.direction, pixels.n)
    if not _hasattr(pixels, "ORDER"):
        hint = ": use its strip, shaped by matrix.give_shape()" if _hasattr(pixels, "places") else ""
        raise TypeError("this needs a strip, a segment or Pixels to draw on, not %r%s" % (pixels, hint))
    return _span_of_neopixel(pixels)


def _span_of_neopixel(pixels: "Any") -> Span:
    """Return the Span that a NeoPixel's `buf`, `bpp` and `ORDER` describe.

    A program may change any of the three at any time, so all are read and checked on each call.
    """
    buf, channels = pixels.buf, pixels.bpp
    if _type(channels) is not int or not 1 <= channels <= _MOST_CHANNELS:
        raise ValueError("bpp must be from 1 to %d for drawing, not %r" % (_MOST_CHANNELS, channels))
    order = tuple(pixels.ORDER)[:channels]
    if _len(order) != channels or not (order in _COMMON_ORDERS or sorted(order) == list(range(channels))):
        raise ValueError("ORDER must give each of the %r channels a place, not %r" % (channels, pixels.ORDER))
    if _type(buf) is _bytearray:
        return Span(buf, 0, channels, _len(buf) // channels, channels, 0, order)
    view = memoryview(buf)  # a subclass's own __len__ cannot mislead this
    level_bytes = _len(_bytes(view[:1]))
    if level_bytes > 2:
        raise ValueError("buf must hold levels of one byte or two, not of %d" % level_bytes)
    try:
        view[:0] = view[:0]
    except TypeError:
        raise TypeError("buf cannot be changed: make it a bytearray")
    return Span(buf, 0, channels, _len(view) // channels, channels, level_bytes // 2, order)


def part_of(span: Span, first: int, step: int, n: int) -> Span:
    """Return the Span of `n` of the pixels of `span`: every `step`th, from its pixel `first` on."""
    buf, start, stride, size, channels, wide, order = span
    if n and not (0 <= first < size and 0 <= first + (n - 1) * step < size):
        raise ValueError("buf has only %d pixels, which is too few for these %d" % (size, n))
    return Span(buf, start + first * stride, step * stride, n, channels, wide, order)


def bounds(span: Span) -> "tuple[int, int]":
    """Return the start and the end of the slice of `buf` that a Span of neighbouring pixels covers."""
    _, first, step, n, channels, _, _ = span
    start = first if step > 0 else first + (n - 1) * step
    return start, start + n * channels


def is_plain_bytes(span: Span) -> bool:
    """Return whether the pixels run forwards through a bytearray, with their channels in the usual order."""
    buf, _, step, _, channels, _, order = span
    return _type(buf) is _bytearray and step == channels and order == USUAL_ORDER[:channels]


def blank(like: Span, n: int) -> Span:
    """Return `n` new dark pixels with the channels, depth and order of `like`."""
    _, _, _, _, channels, wide, order = like
    buf = _bytearray((n * channels) << wide)
    return Span(array("H", buf) if wide else buf, 0, channels, n, channels, wide, order)


def count_bytes(data: "Any", caller: str) -> int:
    """Return the length of a buffer of bytes. For anything else, raise a TypeError that names `caller`."""
    if _type(data) is _bytearray or _type(data) is _bytes:
        return _len(data)
    try:
        view = memoryview(data)
    except TypeError:
        view = None
    if view is None or _type(data) is str:
        raise TypeError("%s takes bytes, not a %s" % (caller, _type(data).__name__))
    if _len(_bytes(view[:1])) > 1:
        raise TypeError("%s takes one byte a level, and these are wider" % caller)
    return _len(view)


def channel_maps_for_copy(source: Span, target: Span) -> "array[int]":
    """Return the channel maps with which `look_up` copies all of `source` to the start of `target`.

    Only the channels that both have are copied. render/kernels_viper.py describes a channel map's six words.
    """
    maps = array("i")
    _, first, step, n, channels, wide, order = source
    for channel in range(min(channels, target.channels) if n else 0):
        read_at = (first + order[channel]) << wide
        write_at = (target.first + target.order[channel]) << target.wide
        write_step = target.step << target.wide
        for byte in range(1 + target.wide):
            # Writing a byte twice widens it, times 257. To be narrowed, a level gives its high byte.
            taken = byte if wide == target.wide else wide
            maps.extend(array("i", (n, read_at + taken, step << wide, write_at + byte, write_step, 0)))
    maps.append(0)
    return maps


def copy(source: Span, target: Span) -> None:
    """Copy pixels, converting their order and depth. `target` is at least as long, and does not overlap."""
    maps = channel_maps_for_copy(source, target)
    if source.step > 0 and target.step > 0:
        look_up(target.buf, source.buf, UNCHANGED, maps)
    else:
        copy_either_way(target.buf, source.buf, maps)


@micropython.viper
def copy_either_way(target: object, source: object, maps: object) -> int:
    """Copy bytes as channel maps direct. Unlike with `look_up`, their steps may be negative."""
    written, read, words = ptr8(target), ptr8(source), ptr32(maps)
    at = 0
    while words[at]:
        read_at, write_at = words[at + 1], words[at + 3]
        # The signs are extended by hand, because viper on a 64-bit processor would not do it.
        read_step = ((words[at + 2] & 0xFFFFFF) ^ 0x800000) - 0x800000
        write_step = ((words[at + 4] & 0xFFFFFF) ^ 0x800000) - 0x800000
        for _ in range(words[at]):
            written[write_at] = read[read_at]
            read_at += read_step
            write_at += write_step
        at += 6
    return 0
