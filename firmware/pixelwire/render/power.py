"""The current limit, which dims any frame that would draw more than the supply gives."""

import micropython
from micropython import const

from ..options import checked
from . import UNDIMMED, total

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from viper import ptr32

    from ..hints import LevelBuffer
    from .renderer import Renderer

# The greatest channel current has this weight. With more, a long strip's load would not fit in a small integer.
_GREATEST_WEIGHT = const(64)
_LARGEST_SMALL_INT = const(0x3FFFFFFF)  # MicroPython keeps any larger integer on the heap.


class Limiter:
    """Keeps a renderer's frames within `max_ma`, given each channel's current at full scale in `channel_ma`.

    It weighs the frame that was drawn, and not the pixels, so gamma, brightness and rounding all count.
    A frame's load is the sum of its levels, on a scale of 0 to 255, each times its channel's weight.
    """

    def __init__(self, renderer: "Renderer", max_ma: float, channel_ma: "Sequence[float] | None") -> None:
        max_ma = checked("max_ma", max_ma)
        if not channel_ma:
            raise ValueError("max_ma needs channel_ma too: this chip's current depends on its circuit")
        self._renderer = renderer
        unit_ma = max(channel_ma) / _GREATEST_WEIGHT
        self._weights = [-int(-ma // unit_ma) for ma in channel_ma]  # These are rounded up.
        self._budget = min(int(max_ma / unit_ma * 255), _LARGEST_SMALL_INT)

    def draw(self, frame: bytearray, levels: "LevelBuffer | bytes") -> None:
        """Have the renderer draw the frame, again and more dimly until its load is within the budget."""
        renderer, dim = self._renderer, UNDIMMED
        try:
            while True:
                renderer.draw(frame, levels)
                load, budget = self._load(frame), self._budget
                if load <= budget:
                    return
                # The next dimming is this one times budget / load. Both are scaled up first, so that the ratio
                # keeps 12 bits with no float and no large integer, either of which would allocate.
                while load < (1 << 24):
                    load, budget = load << 4, budget << 4
                # Rounding can leave the second try over the budget. Each further one is at least 1/64 dimmer.
                most = dim - 1 if dim == UNDIMMED else (dim * 63) >> 6
                dim = (dim * (budget // (load >> 12))) >> 12
                if dim > most:
                    dim = most
                renderer.rescale(dim)
        finally:
            if dim != UNDIMMED:
                renderer.rescale()

    def _load(self, frame: bytearray) -> int:
        """Return the frame's load, or that of the heaviest frame in a dithering cycle."""
        renderer, heaviest = self._renderer, 0
        maps, channels, runs = renderer.maps, renderer.channels, renderer.run_count
        for start in renderer.frame_starts:
            load = 0
            for channel in range(channels):
                levels = _channel_total(frame, start, maps, channel, channels, runs)
                if renderer.LEVEL_BYTES == 2:
                    # This is (256 * high + low) / 257, rounded up, in a form that stays a small integer.
                    low_bytes = _channel_total(frame, start + 1, maps, channel, channels, runs)
                    levels += (low_bytes - levels + 256) // 257
                load += levels * self._weights[channel]
            if load > heaviest:
                heaviest = load
        return renderer.real_load(heaviest)


@micropython.viper
def _channel_total(frame: object, start: int, maps: object, channel: int, channels: int, runs: int) -> int:
    """Return the sum of the bytes that lie `start` bytes after each of that channel's places in the frame.

    The places come from words 0, 3 and 4 of the channel's maps, which are the count and the target's offset and step.
    """
    word, result = ptr32(maps), 0
    for run in range(runs):
        at = 6 * (run * channels + channel)
        step = ((word[at + 4] & 0xFFFF) ^ 0x8000) - 0x8000  # A 64-bit viper would not extend the sign.
        result += int(total(frame, start + word[at + 3], step, word[at]))
    return result
