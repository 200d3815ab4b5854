"""A chain of LED chips as a test sees it, on whichever board it hangs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence

from pixelwire import checks
from pixelwire.chips import Chip
from pixelwire.encoders import levels
from pixelwire.layout import Layout

from .errors import PixelwireError
from .families import family_of, receiver_for
from .receivers import Frame, Measurement, Pixel, Receiver, Violation

_MISMATCHES_SHOWN = 5
_VALUES_KEPT = 1000


def check_pins(chip: Chip, pins: dict[str, int]) -> None:
    """Raise an error unless `pins` has every role that the chip needs, no other, and real GPIO numbers."""
    family = family_of(chip)
    needed, optional = family.pins, family.optional_pins_of(chip)
    if not set(needed) <= set(pins) <= {*needed, *optional}:
        extra = f", and may have {' and '.join(optional)}" if optional else ""
        raise PixelwireError(
            f"{chip.name} needs {' and '.join(needed)}{extra}; got {', '.join(pins) or 'none'}"
        )
    for role, number in pins.items():
        checks.whole(role, number, 0, 29)


def pixel_differences(actual: Sequence[Pixel], expected: Sequence[Pixel]) -> list[str]:
    """Describe the first few pixels that differ from those expected. The list is empty if none do."""
    if len(actual) != len(expected):
        return [f"{len(actual)} pixels, expected {len(expected)}"]
    wrong = [
        f"pixel {index} is {got}, expected {due}"
        for index, (got, due) in enumerate(zip(actual, expected, strict=True))
        if got != due
    ]
    hidden = len(wrong) - _MISMATCHES_SHOWN
    return wrong[:_MISMATCHES_SHOWN] + [f"and {hidden} more pixels differ"] * (hidden > 0)


def lay_out(chains: Sequence[Chain], shape: Layout, skip: int = 0) -> None:
    """Lay a shape over one chain, or over those of a Parallel. The first `skip` pixels of each are not part of it."""
    for chain in chains:
        chain.take_shape(shape, chains, skip)


class Chain(ABC):
    """The LED chips on a board's pins, with what they show and how well the signal kept to their datasheet.

    Attributes:
        chip: The chips' specification.
        n: The number of pixels.
        pins: The GPIO numbers, under the driver's keywords for them.
        order: The order of the channels on the wire, or None for the chip's own.
        invert: Whether an inverting level shifter lies between the pins and the chips.
        dark: The levels of a pixel that is off.
        receiver: The receiver of the main line.
        receivers: That receiver, and then any for a backup line.
        shape: Where the pixels lie, for `pixel_at`, or None if that is not known.
    """

    def __init__(self, chip: Chip, n: int, pins: dict[str, int], order: str | None, invert: bool) -> None:
        check_pins(chip, pins)
        self.chip = chip
        self.n = checks.whole("n", n, 1, 2 * checks.MAX_PIXELS)
        self.pins = pins
        self.order = order
        self.invert = invert
        self.dark: Pixel = (0,) * chip.channels
        self.receiver: Receiver = receiver_for(chip, n=n, order=order)
        self.receivers = [self.receiver]
        self.shape: Layout | None = None
        self._shaped_run: tuple[Chain, ...] = (self,)  # These are all the chains that the shape spans.
        self._skip = 0

    def __repr__(self) -> str:
        """Name the chips and their pins."""
        return f"<{self.n} {self.chip.name} pixels on {' '.join(f'GP{pin}' for pin in self.pins.values())}>"

    @abstractmethod
    def update(self) -> None:
        """Read what the pins have done since the last look."""

    @property
    @abstractmethod
    def pixels(self) -> list[Pixel]:
        """The levels that the LEDs show now, the nearest pixel first."""

    def take_shape(self, shape: Layout, run: Sequence[Chain], skip: int) -> None:
        """Become part of a shape that spans the chains in `run`, without the first `skip` pixels of each."""
        self.shape, self._shaped_run, self._skip = shape, tuple(run), skip

    def pixel_at(self, x: int, y: int) -> Pixel | None:
        """Return the levels that the LED at (x, y) of the shape shows now, or None if that point has no LED.

        The shape of a Parallel spans all its chains, and any of them can be asked.
        """
        if self.shape is None:
            raise PixelwireError(f'{self!r} has no shape: give one to attach(), as in shape="16x16"')
        index = self.shape.index(x, y)
        run = [pixel for chain in self._shaped_run for pixel in chain.pixels[self._skip :]]
        return None if index is None else run[index]

    @property
    def mean(self) -> Sequence[Sequence[float]]:
        """The same as `pixels`, except that a dithered strip gives the levels in between, which the eye sees.

        Only a virtual board sees every frame of the dithering. On a physical board this is just `pixels`.
        """
        return self.pixels

    @property
    def frames(self) -> list[Frame]:
        """Every frame that has arrived so far."""
        self.update()
        return self.receiver.frames

    @property
    def violations(self) -> list[Violation]:
        """Every place so far where the signal broke the datasheet, in order of time."""
        self.update()
        return self.receiver.violations

    @property
    def timings(self) -> dict[str, Measurement]:
        """Every time that was measured, by rule. For example, `timings["pulse 0"].most` is the longest T0H in ns."""
        self.update()
        return self.receiver.checker.measurements

    def forget_history(self) -> None:
        """Keep only the last frame and each time's extremes, so that a reader can go on for hours."""
        for receiver in self.receivers:
            del receiver.frames[:-1]
            for each in receiver.measurements:
                if len(each.values) > _VALUES_KEPT:
                    each.values = Counter({value: each.values[value] for value in (each.least, each.most)})

    def assert_shows(self, expected: Sequence[int | Sequence[int]]) -> None:
        """Raise AssertionError unless the LEDs show these colours, and the signal has kept to the datasheet.

        The message names the wrong pixels and the broken limits. A time that another revision allows passes.
        """
        __tracebackhide__ = True
        due = [tuple(levels(colour, len(self.dark), self.chip.depth)) for colour in expected]
        broken = [repr(each) for each in self.violations if not each.allowed_by]
        faults = pixel_differences(self.pixels, due) + broken[:_MISMATCHES_SHOWN]
        if faults:
            raise AssertionError("\n  ".join([f"{self!r}:", *faults]))


class ParallelChains:
    """The chains of a `Parallel`, seen as one run of `n` pixels. `strips` holds each chain."""

    def __init__(self, strips: Sequence[Chain]) -> None:
        self.strips = tuple(strips)
        self.n = sum(strip.n for strip in strips)

    @property
    def pixels(self) -> list[Pixel]:
        """The levels that the LEDs show now, one strip after another."""
        return [pixel for strip in self.strips for pixel in strip.pixels]

    def pixel_at(self, x: int, y: int) -> Pixel | None:
        """Return the levels that the LED at (x, y) of the shape shows now, or None if that point has no LED."""
        return self.strips[0].pixel_at(x, y)

    @property
    def violations(self) -> list[Violation]:
        """The violations of every strip, one strip after another."""
        return [violation for strip in self.strips for violation in strip.violations]

    def assert_shows(self, expected: Sequence[int | Sequence[int]]) -> None:
        """Do as `Chain.assert_shows` does for each strip's share. The first wrong strip is named by its pin."""
        __tracebackhide__ = True
        if len(expected) != self.n:
            raise AssertionError(f"the strips have {self.n} pixels in all, expected {len(expected)}")
        first = 0
        for strip in self.strips:
            strip.assert_shows(expected[first : first + strip.n])
            first += strip.n
