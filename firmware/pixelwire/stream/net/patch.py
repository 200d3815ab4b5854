"""Works out the patch: which slots of which DMX universe hold each byte of a run. It runs on a PC too."""

from ...checks import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    # A strip's number of pixels, its channels, and the bytes in each level.
    Shape = tuple[int, int, int]

UNIVERSE_SLOTS = 512
LAST_UNIVERSE = 63_999  # This is sACN's highest universe. Art-Net's highest is 32,767.
QUEUED_DATAGRAMS = 4  # A socket on the board holds this many, and loses the rest of a burst.
_DDP_DATA_BYTES = 1440  # in a full packet


def check_settings(universe: int, slots: "int | None", start_channel: int) -> None:
    """Raise ValueError unless these arguments of `listen` are in range."""
    whole("universe", universe, 0, LAST_UNIVERSE)
    if slots is not None:
        whole("slots", slots, 1, UNIVERSE_SLOTS)
    whole("start_channel", start_channel, 1, slots or UNIVERSE_SLOTS)


class Patch:
    """How a run of strips with these `shapes` lies over `count` universes, numbered on the wire from `first`.

    The universe with index i, counted from 0, holds the run's bytes from `starts[i]` to before `starts[i + 1]`.
    The first universe has `skipped` slots before them. The other arguments are those of `listen`.
    """

    def __init__(
        self, shapes: "Sequence[Shape]", universe: int = 1, slots: "int | None" = None, start_channel: int = 1
    ) -> None:
        check_settings(universe, slots, start_channel)
        self._shapes, self.first, self.skipped = shapes, universe, start_channel - 1
        if slots is None:
            self.starts = _in_whole_pixels(shapes, self.skipped)
        else:
            size = sum([n * channels * width for n, channels, width in shapes])
            self.starts = [0] + list(range(slots - self.skipped, size, slots)) + [size]
        self.count = len(self.starts) - 1

    def burst_warning(self) -> "str | None":
        """Return a sentence if a frame of this run needs more datagrams than a socket keeps of a burst."""
        if self.count <= QUEUED_DATAGRAMS:
            return None
        ddp_bytes = sum([n * channels for n, channels, _ in self._shapes])
        ddp_packets = (ddp_bytes + _DDP_DATA_BYTES - 1) // _DDP_DATA_BYTES
        if ddp_packets <= QUEUED_DATAGRAMS:
            needs, cure = "%d universes" % self.count, "send DDP, which needs only %d" % ddp_packets
        else:
            needs, cure = "%d universes or %d DDP packets" % (self.count, ddp_packets), "use more boards"
        return (
            "A frame takes %s, and a Pico W keeps only the first %d packets of a burst, so the far pixels may "
            "stay dark: %s, or have the sender leave 2 ms between packets." % (needs, QUEUED_DATAGRAMS, cure)
        )


def _in_whole_pixels(shapes: "Sequence[Shape]", skipped: int) -> "list[int]":
    """Return the `starts` of universes that hold whole pixels of one kind. Another kind begins a new universe."""
    starts, at = [0], 0
    kind, free_slots = shapes[0][1:], UNIVERSE_SLOTS - skipped
    if free_slots < kind[0] * kind[1]:
        raise ValueError(
            "start_channel %d leaves no space for a whole pixel: lower it, or set slots to let a pixel span "
            "two universes" % (skipped + 1)
        )
    for n, channels, width in shapes:
        pixel_slots = channels * width
        if (channels, width) != kind:
            kind, free_slots = (channels, width), 0
        while n:
            if free_slots < pixel_slots:
                starts.append(at)
                free_slots = UNIVERSE_SLOTS
            taken = min(n, free_slots // pixel_slots)
            n -= taken
            free_slots -= taken * pixel_slots
            at += taken * pixel_slots
    return starts + [at]
