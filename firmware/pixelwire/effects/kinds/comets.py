"""Effects with one bright head and a fading tail: chase and scanner."""

from ..options import FPS, checked
from ..shading import Shaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ...hints import Colour


class Comet(Shaded):
    """A comet of one colour that is `tail` pixels long. A subclass says where it goes."""

    def __init__(self, strip: "Any", colour: "Colour", tail: int, direction: str) -> None:
        super().__init__(strip, direction)
        full = self.levels_of(colour)
        # The share is squared so that, to the eye, the tail fades evenly.
        self.use_table(self.curve_table(lambda share: [level * share * share for level in full]))
        self.tail = tail = min(checked("tail", tail), self.n)
        # These entries of the table run from the dark pixel ahead of the comet to the one behind it.
        self._entries = bytes([0] + [255 - 255 * behind // tail for behind in range(tail + 1)])

    def paint_comet(self, places: "Sequence[int]", moved: float) -> None:
        """Paint the comet on `places`, which list the pixel ahead of it, its head, and then its tail.

        `moved` is how far the head has gone towards the pixel ahead, from 0 to 1.
        """
        shades, entries, shift, share = self.shades, self._entries, self.shift, int(moved * 256)
        for behind, place in enumerate(places):
            shade = (entries[behind] * (256 - share) + entries[behind + 1] * share) >> shift
            if shade > shades[place]:  # Where the comet overlaps itself, the brighter part shows.
                shades[place] = shade
        try:
            self.paint()
        finally:
            for place in places:
                shades[place] = 0


class Chase(Comet):
    """A comet that leaves at one end and comes in at the other."""

    def __init__(self, strip: "Any", colour: "Colour", tail: int, speed: float, direction: str) -> None:
        super().__init__(strip, colour, tail, direction)
        self._step, self._head = checked("speed", speed) / FPS, 0.0

    def draw(self, frames: float) -> None:
        """Move the comet on. It glides between the pixels of a 16-bit strip, and steps on an 8-bit one."""
        n, onward = self.n, -1 if self._step < 0 else 1
        self._head = (self._head + self._step * frames) % n
        head, moved = int(self._head), self._head % 1 if self.depth == 16 else 0
        if moved and onward < 0:
            head, moved = head + 1, 1 - moved
        self.paint_comet([(head - onward * behind) % n for behind in range(-1, self.tail)], moved)


class Scanner(Comet):
    """A comet that turns round at each end."""

    def __init__(self, strip: "Any", colour: "Colour", seconds: float, tail: int, direction: str) -> None:
        super().__init__(strip, colour, tail, direction)
        self._round_trip = max(1, 2 * (self.n - 1))
        self._step, self._travelled = self._round_trip / FPS / checked("seconds", seconds), 0.0

    def draw(self, frames: float) -> None:
        """Move the comet on along the round trip, whose second half is folded back over its first."""
        trip, n = self._round_trip, self.n
        self._travelled = (self._travelled + self._step * frames) % trip
        head = int(self._travelled)
        unfolded = [(head - behind) % trip for behind in range(-1, self.tail)]
        self.paint_comet([place if place < n else trip - place for place in unfolded], self._travelled % 1)
