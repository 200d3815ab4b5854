"""Effects that need no table of colours: breathe, twinkle and wipe."""

from math import cos, pi
from random import getrandbits

from ...pixels.drawing import fade
from ..animation import Animation
from ..options import FPS, checked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ...hints import Colour, Palette

_AFTERGLOW = 0.87  # A spark keeps this share of its light each frame, which leaves under 2% after a second.


class Breathe(Animation):
    """One colour that swells and fades."""

    def __init__(self, strip: "Any", colour: "Colour", seconds: float) -> None:
        super().__init__(strip)
        self._full = self.levels_of(colour)
        self._step, self._angle = 2 * pi / FPS / checked("seconds", seconds), 0.0

    def draw(self, frames: float) -> None:
        """Fill the strip with a share of the colour, which is squared so that the eye sees an even swell."""
        self._angle = (self._angle + self._step * frames) % (2 * pi)
        share = ((1 - cos(self._angle)) / 2) ** 2
        self.pixels.fill([round(level * share) for level in self._full])


class Twinkle(Animation):
    """Sparks that light at random and fade."""

    def __init__(self, strip: "Any", colour: "Colour", density: float, palette: "Palette | None") -> None:
        super().__init__(strip)
        colours = [colour] if palette is None else checked("palette", palette)
        self._colours = [self.levels_of(each) for each in colours]
        self._sparks_a_frame = self.n * checked("density", density) / FPS
        self._sparks_due, self._is_cleared = 1.0, False

    def draw(self, frames: float) -> None:
        """Fade what the strip holds, and add the sparks that are due."""
        pixels, n, colours = self.pixels, self.n, self._colours
        fade(pixels, _AFTERGLOW**frames if self._is_cleared else 0)
        self._is_cleared = True
        # After a long step, only its last quarter of a second gets sparks, since older ones would be dim by now.
        sparks = self._sparks_due + self._sparks_a_frame * min(frames, FPS / 4)
        self._sparks_due = sparks % 1
        count = len(colours)
        for _ in range(int(sparks)):
            pixels[getrandbits(16) % n] = colours[getrandbits(16) % count if count > 1 else 0]


class Wipe(Animation):
    """Colours that sweep over each other in turn."""

    def __init__(
        self, strip: "Any", colour: "Colour", seconds: float, palette: "Palette | None", direction: str
    ) -> None:
        super().__init__(strip, direction)
        colours = [colour, 0] if palette is None else checked("palette", palette)
        self._colours = [self.levels_of(each) for each in colours]
        self._step, self._wipes = 1 / FPS / checked("seconds", seconds), 0.0
        if not hasattr(self.pixels, "segment"):  # MicroPython's own NeoPixel cannot fill a part of itself.
            from ...pixels.segment import Segment

            self.pixels = Segment(strip, 0, None, False)

    def draw(self, frames: float) -> None:
        """Draw the new colour up to the edge and the old one beyond it. The pixel on the edge is a mix of both."""
        self._wipes = (self._wipes + self._step * frames) % len(self._colours)
        number = int(self._wipes) % len(self._colours)
        new, old = self._colours[number], self._colours[number - 1]
        edge, share = divmod((self._wipes % 1) * self.n, 1)
        pixel = min(int(edge), self.n - 1)
        self.pixels.fill(new, 0, pixel)
        self.pixels.fill(old, pixel)
        self.pixels[pixel] = [round(was + (goal - was) * share) for was, goal in zip(old, new)]
