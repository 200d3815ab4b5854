"""Collects the channels and edges that a reader finds, and keeps them within the size limits."""

from __future__ import annotations

import re
from array import array
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import PixelwireError
from ...trace import Signal, Times
from .capture import Capture

MOST_BYTES = 1_000_000_000  # This limits both the file and what it unpacks to.
MOST_EDGES = 10_000_000
LONGEST_NS = 1e16  # This is four months, so a later time must come from a damaged cell.
_NAMES_LISTED = 16


class CaptureError(PixelwireError):
    """The file cannot be read. `read_capture` puts the file's name before the message."""


def list_names(names: Sequence[str]) -> str:
    """Return channel names as text for a message, cut short if there are many."""
    return ", ".join(names[:_NAMES_LISTED]) + ", ..." * (len(names) > _NAMES_LISTED)


def find_channel(names: Sequence[str], wanted: str, aliases: Mapping[str, str] | None = None) -> str:
    """Return the name of the channel that the user means, or raise CaptureError.

    An exact name or alias is tried first, then one that differs in case, spaces or punctuation, and last a bare
    number, such as `3` for `D3` or `Channel 3`.
    """

    def plain(name: str) -> str:
        return re.sub(r"[\W_]", "", name).casefold()

    known = {**(aliases or {}), **{name: name for name in names}}
    for found in (
        {name for each, name in known.items() if each == wanted},
        {name for each, name in known.items() if plain(each) == plain(wanted)},
        {name for each, name in known.items() if re.sub(r"^(d|ch|channel)(?=\d)", "", plain(each)) == wanted},
    ):
        if len(found) == 1:
            return found.pop()
    raise CaptureError(f"there is no channel {wanted!r}: choose from {list_names(names)}")


class Channel:
    """What has been read of one channel so far."""

    def __init__(self) -> None:
        self.level: int | None = None  # The latest level, which is None until the file gives one.
        self.edges = array("d")  # These times are in the file's own unit.


class Recorder:
    """Collects the edges of the channels in `names`, or of `only` that one.

    `channels` holds those that are kept, by their index in `names`. A name that is empty or repeated gets its index
    added.
    """

    def __init__(
        self, names: Sequence[str], only: str | None, aliases: Mapping[str, str] | None = None
    ) -> None:
        if not names:
            raise CaptureError("it has no logic channels: export the raw digital data")
        places: dict[str, int] = {}
        for place, name in enumerate(names):
            places[f"{name}#{place}" if name in places or not name else name] = place
        self._aliases = dict(aliases or {})
        kept = list(places) if only is None else [find_channel(list(places), only, self._aliases)]
        self._names = {places[name]: name for name in kept}
        self.channels = {place: Channel() for place in self._names}
        self._edge_count = 0

    def set(self, channel: Channel, time: float, level: int) -> None:
        """Note a channel's level at a time. The first level is its initial one, and each change makes an edge."""
        if channel.level is not None and channel.level != level:
            if channel.edges and channel.edges[-1] == time:
                channel.edges.pop()  # A pulse of no length is no pulse.
            else:
                channel.edges.append(time)
                self._count(1)
        channel.level = level

    def extend(self, channel: Channel, edges: Times, final_level: int) -> None:
        """Add many edges at once, and note the level that the channel has after them."""
        self._count(len(edges))
        channel.edges.frombytes(edges.tobytes())
        channel.level = final_level

    def _count(self, edges: int) -> None:
        """Count that many more edges, and raise CaptureError if there are now too many."""
        self._edge_count += edges
        if self._edge_count > MOST_EDGES:
            raise CaptureError(
                f"it has over {MOST_EDGES:,} edges: save a shorter span, or name one channel with --channel"
            )

    def trace(self, start: float, end: float, unit_ns: float, resolution_ns: float) -> Capture:
        """Return what was recorded. `start`, `end` and the edges are in the file's unit, which is `unit_ns` long."""
        signals = {}
        for place, channel in self.channels.items():
            initial = (channel.level or 0) ^ (len(channel.edges) & 1)
            signals[self._names[place]] = Signal(initial, np.array(channel.edges) * unit_ns)
        return Capture(signals, start * unit_ns, end * unit_ns, resolution_ns, aliases=self._aliases)
