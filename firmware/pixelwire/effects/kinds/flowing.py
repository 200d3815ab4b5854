"""Effects in which a repeating pattern flows over the strip: rainbow, marquee and waves.

Each pixel keeps its shade. The pattern moves because a changing offset is added to all the shades.
"""

from math import cos, pi

from ..options import FPS, checked
from ..shading import Shaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ...hints import Colour, Palette

_WAVE_STOPS = 32  # A wave's curve is drawn as this many straight lines.


class Flowing(Shaded):
    """An effect whose table is one period of a pattern. A subclass calls `use_table` and `repeat`."""

    def repeat(self, turns: float, pixels: float, entries_a_frame: float) -> None:
        """Lay the table out `turns` times over each length of `pixels`, to move by `entries_a_frame` of its 256."""
        self._step, self._offset = entries_a_frame, 0.0
        shades, whole_table = self.shades, 1 << self.depth
        for pixel in range(self.n):
            shades[pixel] = int(pixel * whole_table * turns / pixels) % whole_table

    def repeat_every(self, size: float, speed: float) -> None:
        """Lay the table out once in every `size` pixels, to move at `speed` pixels a second."""
        size = checked("size", size)
        self.repeat(1, size, 256 * checked("speed", speed) / FPS / size)

    def draw(self, frames: float) -> None:
        """Move the pattern on, by changing the offset at which every pixel reads the table."""
        self._offset = (self._offset - self._step * frames) % 256
        self.paint(int(self._offset * 256))


class Rainbow(Flowing):
    """A palette whose last colour leads back to its first."""

    def __init__(
        self, strip: "Any", seconds: float, turns: float, palette: "Palette", direction: str
    ) -> None:
        super().__init__(strip, direction)
        colours = list(checked("palette", palette))
        circle = self.dark_pixels(257)
        circle.gradient(colours + colours[:1])
        self.use_table(circle)
        self.repeat(checked("turns", turns), self.n, 256 / FPS / checked("seconds", seconds))


class Marquee(Flowing):
    """Evenly spaced lamps, which each light quickly and cool more slowly."""

    def __init__(self, strip: "Any", colour: "Colour", size: float, speed: float, direction: str) -> None:
        super().__init__(strip, direction)
        self.repeat_every(size, speed)
        # This is the brightness over one lamp's period, from behind the lamp to ahead of it.
        shares = [0, 0, 0, 0.05, 0.3, 1, 1, 1, 0]
        self.use_table(self.dimming_table(colour, shares[::-1] if speed < 0 else shares))


class Waves(Flowing):
    """A palette that is run through and back again, with broad troughs and narrow crests."""

    def __init__(self, strip: "Any", palette: "Palette", size: float, speed: float, direction: str) -> None:
        super().__init__(strip, direction)
        self.repeat_every(size, speed)
        colours = self.gradient_table(checked("palette", palette))
        heights = [(1 - cos(2 * pi * stop / _WAVE_STOPS)) / 2 for stop in range(_WAVE_STOPS + 1)]
        self.use_table(self.gradient_table([colours[round(255 * height * height)] for height in heights]))
