"""Plays a stored clip on some pixels, by the clock and in a loop."""

from ..pixels.span import UNCHANGED, Span, channel_maps_for_copy, span_of
from ..render import look_up
from .reader import Reader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from ..pixels import Pixels

# A frame may be shown this much early or late. Otherwise ticks that fall on the frames' edges would, by their
# jitter, keep missing one frame and dropping the next.
_SLACK_MS = 3


class Playback:
    """Draws the clip at `path` on `canvases`, which take its pixels in turn as one run. `reader` is the open clip."""

    def __init__(self, path: str, canvases: "list[Pixels]") -> None:
        spans = [span_of(canvas) for canvas in canvases]
        channels = max([span.channels for span in spans])
        self.reader = Reader(path, sum([span.n for span in spans]), channels)
        self._clock_ms = 0  # This counts from when the clip last began.
        self._is_drawing = False
        # Each canvas is listed with its buffer's length, and the channel maps that copy its part of a frame.
        self._parts: "list[tuple[Pixels, int, array[int]]]" = []
        first = 0
        for canvas, span in zip(canvases, spans):
            part = Span(self.reader.frame, first, channels, span.n, span.channels, 0, span.order)
            self._parts.append((canvas, len(span.buf), channel_maps_for_copy(part, span)))
            first += span.n * channels

    def advance(self, elapsed_ms: int) -> bool:
        """Move on by that much time, past any frames that are overdue. Return whether a frame was drawn."""
        reader = self.reader
        self._clock_ms += elapsed_ms
        if self._is_drawing:  # Ctrl-C cut the last call short, so the reader's place is unknown.
            reader.rewind()
        elif self._clock_ms < reader.end_ms - _SLACK_MS:
            return False
        self._is_drawing = True
        # The next frame is wanted, unless the clock is past that too. At the clip's end, both times wrap round.
        wanted_ms = max(reader.end_ms, self._clock_ms - _SLACK_MS)
        whole_laps_ms = wanted_ms - wanted_ms % reader.length_ms
        self._clock_ms -= whole_laps_ms
        reader.go_to(wanted_ms - whole_laps_ms)
        for canvas, levels, maps in self._parts:
            buf = canvas.buf
            if len(buf) < levels:  # The kernel checks no bounds.
                raise ValueError("buf has been shortened: it must keep its %d levels" % levels)
            look_up(buf, reader.frame, UNCHANGED, maps)
        self._is_drawing = False
        return True
