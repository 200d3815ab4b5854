"""What the chains of every chip family share on a virtual board."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable

from pixelwire import checks
from pixelwire.chips import Chip

from ...chain import Chain
from ...families import family_of
from ...receivers import Frame
from ..chip.pins import Pins, Probe
from .tap import Replay


class VirtualChain(Chain):
    """A chain that sees every edge on a virtual board's pins, and into which a test can inject faults."""

    def __init__(
        self,
        chip: Chip,
        n: int,
        pins: dict[str, int],
        order: str | None,
        invert: bool,
        board_pins: Pins,
        now_ns: Callable[[], float],
        probe: Replay | None = None,
    ) -> None:
        """Attach the chain to `board_pins`, whose time `now_ns` gives. `Chain` explains the other parameters.

        With `probe`, the chain reads that replay of the pins' past in place of the pins themselves.
        """
        super().__init__(chip, n, pins, order, invert)
        self._board_pins = board_pins
        self._probe = probe or Probe(board_pins, family_of(chip).outputs(pins), now_ns)
        self._power_on(now_ns())

    @abstractmethod
    def _power_on(self, time_ns: float) -> None:
        """Give the chips the state in which they start, at that time of the board's."""

    def _new_frames(self) -> list[Frame]:
        """Feed the receiver what the pins have done since the last call, and return the frames that this ended."""
        trace, seen = self._probe.take(), len(self.receiver.frames)
        self.receiver.feed(trace.inverted() if self.invert else trace)
        return self.receiver.frames[seen:]

    def _begin_fault(self, pixel: int) -> int:
        """Check the pixel at which a fault is about to begin, and return it."""
        self.update()  # The fault must not affect what was sent before it.
        return checks.whole("the pixel", pixel, 0, self.n - 1)
