"""How a Parallel's strips share state machines, and what that takes. This module also runs on a PC.

The pins are sorted into groups of up to 8 neighbours. A pin's slot is its distance from its group's lowest pin.
Each group has a state machine, and its own share of a frame: some stretches, and then a word of zero.
A stretch is an opening word, which says which pins pulse and for how many bits, and then a byte for each of those
bits. Bit `s` of that byte is what slot `s` sends. A new stretch begins wherever one of the group's strips ends, and a
chip's trailer is a last stretch with no pixels.
"""

from pixelwire_pio import timing

from ..checks import MAX_PIXELS, MAX_RUN, whole
from ..families import SINGLE_WIRE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from . import Chip

SLOTS = 8  # A group spans at most this many pins, one for each bit of a byte.
WORD_BYTES = 4
_BLOCK_MACHINES = 4
_LARGE_FRAME_BYTES = 48_000  # Beyond this, memory is scarcer than state machines.
_MOST_BYTES_WITH_TWO_FRAMES = 82_000  # With the pixels, more would leave a Pico's program too little heap.


class Stretch:
    """The part of a frame that holds pixels `start` up to `stop` of a group's strips.

    Attributes:
        offset: Where its opening word lies, in bytes from the frame's start.
        pixels_offset: Where its pixels begin. In a group's first stretch, any header and skipped pixels come first.
        end_offset: Where it ends.
        bits: How many bits each pin sends in it.
        lit: A mask of the slots whose strips have pixels here.
        pulsing: A mask of the slots that are sent bits here, which includes those that only get dark padding.
    """

    def __init__(
        self, start: int, stop: int, offset: int, pixels_offset: int, end_offset: int, lit: int, pulsing: int
    ) -> None:
        self.start, self.stop, self.lit, self.pulsing = start, stop, lit, pulsing
        self.offset, self.pixels_offset, self.end_offset = offset, pixels_offset, end_offset
        self.bits = end_offset - offset - WORD_BYTES


class Group:
    """The `pins` of one state machine, lowest first. Its share of a frame is `size` bytes from `offset`.

    Its `gaps` are the pins that lie between its own and are not part of it.
    """

    def __init__(self, pins: "list[int]", offset: int, stretches: "list[Stretch]") -> None:
        self.pins, self.offset, self.stretches = pins, offset, stretches
        self.gaps = [pin for pin in range(pins[0], pins[-1]) if pin not in pins]
        self.size = stretches[-1].end_offset + WORD_BYTES - offset


class Arrangement:
    """The groups and the frame for a Parallel with these arguments. It raises ValueError for any that are wrong.

    Args:
        chip: The specification of a single-wire chip.
        pins: The GPIO numbers, in the user's order.
        n: The number of pixels on every pin, or a list with each pin's own.
        skip: The number of dark pixels at the start of each strip.

    Attributes:
        lengths: Each strip's number of pixels, in the user's order.
        firsts: The index of each strip's first pixel among all of them.
        sent: How many pixels each pin is sent after the skipped ones. That is more than its length where its last
            chip is partly used, or where the line would otherwise idle for longer than the chip allows.
            Where the chip has a trailer, every pin is sent as many as the longest strip.
        groups: The groups, from the lowest pins up.
        whole_block: Whether a group has gaps. A state machine writes to those pins too, which would show on any
            that its PIO block drives, so the Parallel then takes the whole block.
        machines: How many state machines it takes, including the idle ones that keep other code out of the block.
        channels: How many DMA channels it takes.
        frame_size: The length of a frame in bytes.
        frame_buffers: 2, so that a frame can be rendered while the last is being sent. A very large Parallel has
            only 1, unless its chip needs a keep-alive.
        memory: The bytes that the pixels and the frame buffers take.
        longest_bits: The bits in a frame of the longest strip.
    """

    def __init__(self, chip: "Chip", pins: "Sequence[int]", n: "int | Sequence[int]", skip: int = 0) -> None:
        if chip.family != "single_wire":
            raise ValueError("%s has a clock line, and a Parallel is for single-wire chips" % chip.name)
        self.chip, self.skip = chip, SINGLE_WIRE.checked_skip(skip)
        self.pins, self.lengths = _checked_pins(pins), _checked_lengths(n, len(pins))
        self.n = sum(self.lengths)
        self.firsts = [sum(self.lengths[:place]) for place in range(len(self.lengths))]
        self.sent = self._sent_lengths()
        self.groups = self._choose_groups()
        self.whole_block = any([group.gaps for group in self.groups])
        self.machines = _BLOCK_MACHINES if self.whole_block else len(self.groups)
        self.channels = len(self.groups) * (2 if chip.demo_after_ms else 1)
        self.frame_size = _size(self.groups)
        pixel_bytes = self.n * chip.channels * (chip.depth // 8)
        two_fit = pixel_bytes + 2 * self.frame_size <= _MOST_BYTES_WITH_TWO_FRAMES
        self.frame_buffers = 2 if two_fit or chip.demo_after_ms else 1
        self.memory = pixel_bytes + self.frame_buffers * self.frame_size
        self.longest_bits = 8 * chip.frame_bytes(max(self.lengths) + skip)

    def fit(self, clock_hz: int) -> "tuple[int, int, int, int]":
        """Return the divider, and T0H, T1H and the period in PIO cycles, for a system clock of `clock_hz`.

        It raises ValueError if that clock cannot make the chip's timing, or a strip is too long for a keep-alive.
        """
        timing.check_length(self.chip, max(self.lengths) + self.skip, clock_hz)
        return timing.parallel(self.chip, clock_hz)

    def program_length(self, clock_hz: int) -> int:
        """Return the number of instructions in its PIO program at a system clock of `clock_hz`."""
        return timing.parallel_length(self.fit(clock_hz))

    def _sent_lengths(self) -> "list[int]":
        """Return each strip's length with its padding, as `sent` holds it."""
        chip, least = self.chip, 0
        longest_reset_us = chip.reset_limits_us[1]
        if chip.trailer:  # The pins of a group send it together, and it must follow the pixels at once.
            least = max(self.lengths)
        elif longest_reset_us:
            # A tenth of it is left unused, because a bit may be longer than the chip's aim.
            spare_ns = longest_reset_us * 900 - timing.reset_ns(chip, 0)
            least = max(self.lengths) - max(0, spare_ns // (8 * chip.pixel_bytes() * chip.period_ns))
        lengths = [max(length, least) for length in self.lengths]
        return [length + (-(length + self.skip) % chip.pixels_per_chip) for length in lengths]

    def _choose_groups(self) -> "list[Group]":
        """Return groups with no gaps, unless they are too many for one block, or gaps shrink a large frame."""
        groups = self._lay_out(_gather(self.pins, reach=1))
        too_many = len(groups) > _BLOCK_MACHINES
        if too_many or _size(groups) > _LARGE_FRAME_BYTES:
            with_gaps = self._lay_out(_gather(self.pins, reach=SLOTS))
            if too_many or (len(with_gaps) < len(groups) and _size(with_gaps) < _size(groups)):
                return with_gaps
        return groups

    def _lay_out(self, pin_lists: "list[list[int]]") -> "list[Group]":
        """Return a group for each list of pins, with their shares one after another in the frame."""
        groups: "list[Group]" = []
        for pins in pin_lists:
            offset = _size(groups)
            groups.append(Group(pins, offset, self._stretches(pins, offset)))
        return groups

    def _stretches(self, pins: "list[int]", offset: int) -> "list[Stretch]":
        """Return the stretches of a group with these pins, whose share of the frame begins at `offset`."""
        chip = self.chip
        lengths = {pin - pins[0]: self.lengths[self.pins.index(pin)] for pin in pins}
        sent = {pin - pins[0]: self.sent[self.pins.index(pin)] for pin in pins}
        stops = set(lengths.values()) | set(sent.values())
        if chip.demo_after_ms:  # Groups that repeat stay in step only by being equally long.
            stops.add(max(self.sent))
        stretches, start = [], 0
        head_bytes = chip.header_bytes() + self.skip * chip.pixel_bytes()
        for stop in sorted(stops):
            pixels_offset = offset + WORD_BYTES + SLOTS * head_bytes
            end_offset = pixels_offset + SLOTS * (stop - start) * chip.pixel_bytes()
            lit, pulsing = _slots_reaching(lengths, stop), _slots_reaching(sent, stop)
            stretches.append(Stretch(start, stop, offset, pixels_offset, end_offset, lit, pulsing))
            start, offset, head_bytes = stop, end_offset, 0
        if chip.trailer:
            bytes_offset = offset + WORD_BYTES
            end_offset = bytes_offset + SLOTS * len(chip.trailer)
            stretches.append(Stretch(start, start, offset, bytes_offset, end_offset, 0, pulsing))
        return stretches


def _slots_reaching(lengths: "dict[int, int]", stop: int) -> int:
    """Return a mask of the slots whose length is `stop` or more."""
    return sum([1 << slot for slot, length in lengths.items() if length >= stop])


def _size(groups: "list[Group]") -> int:
    """Return the length of a frame of these groups, in bytes."""
    return sum([group.size for group in groups])


def _gather(pins: "list[int]", reach: int) -> "list[list[int]]":
    """Sort the pins into the fewest groups in which no pin is more than `reach` from the one before."""
    groups: "list[list[int]]" = []
    for pin in sorted(pins):
        if groups and pin - groups[-1][-1] <= reach and pin - groups[-1][0] < SLOTS:
            groups[-1].append(pin)
        else:
            groups.append([pin])
    return groups


def _checked_pins(pins: "Sequence[int]") -> "list[int]":
    """Return the pins as a list, or raise ValueError unless they are one or more different GPIO numbers."""
    numbers = [whole("a pin", pin, 0, 29) for pin in pins]
    if not numbers:
        raise ValueError("pins is empty: give a GPIO number for each strip")
    for pin in numbers:
        if numbers.count(pin) > 1:
            raise ValueError("pins has GP%d more than once: each strip needs a pin of its own" % pin)
    return numbers


def _checked_lengths(n: "int | Sequence[int]", strips: int) -> "list[int]":
    """Return a length for each of that many strips, or raise a ValueError that says what is wrong with `n`."""
    lengths: "Sequence[object]" = n if isinstance(n, (tuple, list, range)) else [n] * strips
    if len(lengths) != strips:
        raise ValueError(
            "n has %d lengths for %d pins: give one for each, or one number for all" % (len(lengths), strips)
        )
    checked = [whole("n", length, 1, MAX_PIXELS) for length in lengths]
    if sum(checked) > MAX_RUN:
        raise ValueError("%d pixels are more than a board has memory for: use a second one" % sum(checked))
    return checked
