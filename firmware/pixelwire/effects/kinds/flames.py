"""The fire effect, which is a column of heat on a plain strip and a field of noise on a shape."""

from array import array
from random import getrandbits

from ...render import USE_THUMB
from ..options import checked
from ..shading import Shaded

TYPE_CHECKING = False
if TYPE_CHECKING or not USE_THUMB:
    from ..kernels_viper import burn
else:
    from ..kernels_thumb import burn
if TYPE_CHECKING:
    from typing import Any

    from ...hints import Palette

_MOST_STEPS = 4  # A late frame catches up by at most this many steps, or it would make the next one later.


def make_fire(strip: "Any", height: float, palette: "Palette | None", direction: str) -> Shaded:
    """Return a `Blaze` for flames that rise up a shape, or else a `Fire`, with its table of colours."""
    fire: "Shaded | None" = None
    height = checked("height", height)
    if direction == "up" and getattr(strip, "matrix", None) is not None:
        from ...layout import layout_of
        from .drifting import Blaze

        if (layout := layout_of(strip)) and layout.height > 1:
            fire = Blaze(strip, height * layout.height, layout.height)
        else:
            direction = "along"
    fire = fire or Fire(strip, height, direction)
    top = (1 << fire.depth) - 1
    if palette is None:
        # Red comes first, then green to make yellow, and a little blue at the hottest.
        table = fire.curve_table(
            lambda heat: (top * min(1, 2 * heat) ** 2, top * 0.8 * heat**3, top * max(0, heat - 0.85))
        )
    else:
        table = fire.gradient_table(checked("palette", palette))
    fire.use_table(table)
    return fire


class Fire(Shaded):
    """Heat that rises from the first two pixels, and cools on its way."""

    def __init__(self, strip: "Any", height: float, direction: str) -> None:
        super().__init__(strip, direction, coarse=True)  # It flickers too fast for finer shades to be seen.
        # The constant is chosen so that the heat is gone after about `height` of the strip.
        self._cooling = int(150_000 / (self.n * height))
        self._seed = array("I", [getrandbits(16)])
        self._steps_due = 1.5  # The half keeps a timer's jitter from giving no step and then two.

    def draw(self, frames: float) -> None:
        """Let the fire burn for one step a frame, and paint its heat."""
        heats, steps = self.shades, self._steps_due + frames
        self._steps_due = steps % 1
        for _ in range(min(int(steps), _MOST_STEPS)):
            burn(heats, self.n, self._cooling, self._seed)
            # The two lowest pixels are the fuel. Each is averaged with a random heat of 160 to 349, and is then
            # scaled so that it fits in a byte.
            for pixel in range(min(2, self.n)):
                heats[pixel] = ((heats[pixel] + 160 + 3 * getrandbits(6)) // 2) * 255 // 350
        self.paint()
