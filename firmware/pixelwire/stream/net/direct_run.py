"""Copies the levels in network packets straight to a run of strips.

Unlike a serial frame, a packet is known to be whole before it is used, so it needs no buffer. No LED sees the
pixels until they are shown.
"""

from array import array

import micropython
from micropython import const

from ...pixels.span import UNCHANGED, copy_either_way, owner_of, span_of
from ...render import look_up
from ..handover import handover

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from viper import ptr8, ptr32

    from ...driver import Showable
    from ...hints import Drawable
    from .patch import Shape

AS_THE_STRIP = const(0)  # Given as a packet's channels or width, this means that of each strip.

# Viper reads arrays fastest, so each strip or segment is described by an array with these indexes. Places are in bytes.
_N = const(0)
_FIRST = const(1)  # pixel 0's place in the strip's buffer
_STEP = const(2)  # from one pixel to the next, with no sign
_BACKWARDS = const(3)
_CHANNELS = const(4)
_WIDTH = const(5)  # the bytes in a level
_ORDER = const(6)  # each channel's place in a pixel, for up to eight channels

_MAP_WORDS = const(6)  # in one channel map, as look_up takes them
_MOST_MAPS = const(16)  # one for each byte of a pixel


class DirectRun:
    """Strips or segments that are addressed as one run of bytes.

    `shapes` has each one's number of pixels, channels, and bytes in a level. `drivers` has each driver once,
    however many of its segments are in the run. `has_reversed` tells whether any segment runs backwards.
    """

    def __init__(self, strips: "Sequence[Drawable]") -> None:
        self.shapes: "list[Shape]" = []
        self.drivers: "list[Showable]" = []
        self.has_reversed = False
        self._buffers = []
        self._descriptions: "list[array[int]]" = []  # One large array might find no gap in the heap.
        self._channel_maps = array("i", [0] * (_MAP_WORDS * _MOST_MAPS + 1))
        for strip in strips:
            buf, first, step, n, channels, wide, order = span_of(strip)
            words = [n, first << wide, abs(step) << wide, int(step < 0), channels, 1 + wide]
            words += [order[channel] << wide for channel in range(channels)]
            self._descriptions.append(array("I", words))
            self.has_reversed = self.has_reversed or step < 0
            self._buffers.append(buf)
            self.shapes.append((n, channels, 1 + wide))
            driver = owner_of(strip)
            if not any([driver is each for each in self.drivers]):
                self.drivers.append(driver)
        self._count = len(strips)

    @micropython.viper
    def write(self, packet: object, at: int, size: int, offset: int, channels: int, width: int) -> bool:
        """Copy `size` bytes from `packet[at:]` to byte `offset` of the run. Return False if they reach no pixel.

        The packet's pixels have `channels` levels of `width` bytes each, high byte first, and `offset` counts the
        run in pixels of that kind. Levels are widened or narrowed to suit each strip.
        """
        descriptions, reached = self._descriptions, False
        for strip in range(int(self._count)):
            words = ptr32(descriptions[strip])
            packet_channels, packet_width = channels, width
            if packet_channels == AS_THE_STRIP:
                packet_channels = words[_CHANNELS]
            if packet_width == AS_THE_STRIP:
                packet_width = words[_WIDTH]
            length = words[_N] * packet_channels * packet_width
            start, stop = offset, offset + size
            if start < 0:
                start = 0
            if stop > length:
                stop = length
            if start < stop:
                if not handover.is_claimed:
                    handover.claim()
                self._copy(strip, packet, at - offset, start, stop, packet_channels, packet_width)
                reached = True
            offset -= length
        return reached

    @micropython.viper
    def _copy(
        self, strip: int, packet: object, origin: int, start: int, stop: int, channels: int, width: int
    ) -> int:
        """Set bytes `start` to `stop` of one strip, whose byte i is at `packet[origin + i]`.

        It makes a channel map for each byte of the strip's pixel. A packet may begin or end in the middle of a
        pixel, so each map has its own first and last pixel.
        """
        words, maps = ptr32(self._descriptions[strip]), ptr32(self._channel_maps)
        buf = self._buffers[strip]
        used = 0  # words of the channel maps
        pixel_size, step = channels * width, words[_STEP]
        if words[_BACKWARDS]:
            step = 0 - step
        first_pixel, last_pixel = start // pixel_size, stop // pixel_size
        for channel in range(words[_CHANNELS]):
            for byte in range(words[_WIDTH]):
                taken = channel * width  # An 8-bit level is widened by taking it for both bytes.
                if channel >= channels:
                    taken = 0
                elif byte + 1 < words[_WIDTH]:
                    taken += width - 1  # The strip keeps a level's low byte first.
                pixel, end = first_pixel, last_pixel
                if pixel * pixel_size + taken < start:
                    pixel += 1
                if end * pixel_size + taken < stop:
                    end += 1
                there = words[_FIRST] + pixel * step + words[_ORDER + channel] + byte
                if channel >= channels:  # An RGB frame turns white off.
                    levels = ptr8(buf)
                    for _ in range(end - pixel):
                        levels[there] = 0
                        there += step
                elif pixel < end:
                    maps[used] = end - pixel
                    maps[used + 1] = origin + pixel * pixel_size + taken
                    maps[used + 2] = pixel_size
                    maps[used + 3] = there
                    maps[used + 4] = step
                    used += _MAP_WORDS
        maps[used] = 0
        if step < 0:
            copy_either_way(buf, packet, self._channel_maps)
        else:
            look_up(buf, packet, UNCHANGED, self._channel_maps)
        return 0
