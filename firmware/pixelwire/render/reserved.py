"""Rendering for chips that reserve part of a pixel. HD108 has a word for its gains, and TM1829 a level for commands."""

from array import array

from . import look_up
from .renderer import Renderer
from .wide import WideRenderer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..hints import LevelBuffer
    from .renderer import Run

_ALL_ONES = b"\xff" * 256  # With this table, `look_up` writes ones whatever it reads.
_BELOW_255 = bytes(range(255)) + b"\xfe"


class FullGainRenderer(WideRenderer):
    """Also writes the word that opens an HD108's pixel, which holds a 1 and each channel's 5-bit gain.

    The gains stay at their highest, so that word is all ones. Levels of 16 bits are fine enough to do all the dimming.
    """

    def __init__(self, runs: "Sequence[Run]", targets: "Sequence[int]") -> None:
        super().__init__(runs, targets)
        self._gain_maps = array("i")
        for run in runs:
            for offset in (run.offset - 2, run.offset - 1):
                self._gain_maps.extend(array("i", (run.count, 0, 0, offset, run.step, 0)))
        self._gain_maps.append(0)

    def draw(self, frame: bytearray, levels: "LevelBuffer | bytes") -> None:
        """Write the gains, and then the levels."""
        look_up(frame, levels, _ALL_ONES, self._gain_maps)
        WideRenderer.draw(self, frame, levels)


class NoCommandRenderer(Renderer):
    """Sends 254 where a pixel's first byte would be 255, which a TM1829 takes for a command."""

    def __init__(self, runs: "Sequence[Run]", targets: "Sequence[int]") -> None:
        super().__init__(runs, targets)
        self._first_byte_maps = array("i")
        for run in runs:
            self._first_byte_maps.extend(
                array("i", (run.count, run.offset, run.step, run.offset, run.step, 0))
            )
        self._first_byte_maps.append(0)

    def draw(self, frame: bytearray, levels: "LevelBuffer | bytes") -> None:
        """Write the levels, and then lower any first byte that is a command."""
        Renderer.draw(self, frame, levels)
        look_up(frame, frame, _BELOW_255, self._first_byte_maps)
