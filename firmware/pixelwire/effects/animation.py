"""What the built-in effects have in common: being an iterator, and running in a direction."""

from ..checks import levels
from ..pixels import Pixels
from ..pixels.span import span_of
from .options import checked
from .stepping import frames_passed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..hints import Colour
    from .axis import Axis


class Animation:
    """A built-in effect on `strip`. A subclass provides `draw`.

    It is not a generator, because Ctrl-C can land in any step and would end a generator for good.

    A subclass that passes a `direction` draws just one row of pixels, which an `Axis` spreads over the strip's shape.

    Attributes:
        pixels: What `draw` draws on, which is the strip or such a row.
        n: The number of those pixels.
        channels: The number of channels in each.
        depth: The bits in each level.
    """

    def __init__(self, strip: "Any", direction: str = "along") -> None:
        span = span_of(strip)
        self.channels, self.depth = span.channels, 8 << span.wide
        self._strip = self.pixels = strip
        self._has_begun = self._is_closed = False
        self._axis: "Axis | None" = None
        # On a strip with no shape, "right" and "up" both mean along the wire.
        is_plain = getattr(strip, "matrix", None) is None
        if checked("direction", direction) != "along" and not (is_plain and direction in ("right", "up")):
            from .axis import Axis

            self._axis = Axis(strip, direction)
            self.pixels = self._axis.row
        self.n = span_of(self.pixels).n

    def draw(self, frames: float) -> None:
        """Draw the picture that comes `frames` frames after the last one. That may be a fraction, and is 0 at first."""
        raise NotImplementedError

    def levels_of(self, colour: "Colour") -> "Sequence[int]":
        """Check a colour, and return its levels in the strip's channels and depth."""
        return levels(colour, self.channels, self.depth)

    def dark_pixels(self, n: int) -> Pixels:
        """Return `n` new pixels with the strip's channels and depth."""
        return Pixels(n, self.channels, self.depth)

    def __iter__(self) -> "Animation":
        return self

    def __next__(self) -> "Any":
        """Draw the next frame, and return the strip."""
        if self._is_closed:
            raise StopIteration
        self.draw(frames_passed() if self._has_begun else 0)
        self._has_begun = True
        if self._axis:
            self._axis.spread()
        return self._strip

    def send(self, _value: object) -> "Any":
        """Draw the next frame, as a generator's `send` would."""
        return next(self)

    def throw(self, error: BaseException) -> None:
        """End the effect and raise the error, as a generator's `throw` would."""
        self.close()
        raise error

    def close(self) -> None:
        """End the effect, as a generator's `close` would."""
        self._is_closed = True
