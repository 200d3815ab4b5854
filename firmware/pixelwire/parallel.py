"""The driver for single-wire strips on many pins at once. chips/parallel.py says how its frame is laid out."""

from pixelwire_pio import parallel, single_wire, timing

from . import CompactHeap, chips
from .chips.parallel import SLOTS, WORD_BYTES, Arrangement
from .driver import Driver, fixed, renderer_for
from .hardware import lockstep  # noqa: F401  (It is loaded now, so that it cannot split the heap's large gaps.)
from .hardware.claims import pin_number
from .hardware.plan import Job, Plan
from .render.renderer import Run
from .render.transposing import Transposer, transpose

TYPE_CHECKING: bool = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from machine import Pin

    from .hints import PerChannel
    from .pixels.segment import Segment
    from .render.renderer import Renderer

_GC_THRESHOLD_WHILE_SETTING_UP = 4096


class Parallel(Driver):
    """Strips of one kind of single-wire chip on many pins, which are drawn on as one long strip and sent all at once.

        wall = Parallel("ws2812b", range(2, 10), 300)
        wall.strips[3].fill((0, 0, 255))
        wall.show()

    Up to 8 neighbouring pins form a group, which takes one state machine, and all groups start a frame on the same
    clock cycle. There are three exceptions:

    - If other code has left no PIO block enough state machines, groups with no gaps between their pins are
      split between the blocks, and start a few clock cycles apart.
    - If other code takes one of its state machines, the next `show()` moves to another. Until then, a keep-alive
      may overwrite that code's pin if it lies in a group's gap.
    - With a keep-alive, a picture may reach some groups one repeat later if an interrupt delays its `show()`.

    Args:
        chip: The chip's name, such as "ws2812b", or a `Chip` of your own.
        pins: Each strip's pin, as a GPIO number from 0 to 29 or a `machine.Pin`. The pixels follow this order.
        n: The number of pixels on every strip, or a list with each strip's own. A strip has 1 to 8,192.
        order: The order of the channels on the wire, such as "GRB", if it is not the chip's usual one.
        brightness: A factor from 0 to 1 for all levels.
        gamma: The power, from 0.1 to 5, to which each level's share of full scale is raised.
        white_balance: A factor from 0 to 1, or one for each channel.
        white: "auto" moves the light that red, green and blue have in common to the white LED, on the way out.
        max_ma: The most current that all the strips' LEDs may draw together, from 1 to 1,000,000 mA.
        channel_ma: The current of a fully lit channel in mA, or one for each, if it is not the chip's usual one.
        invert: Whether to invert every line, for an inverting level shifter.
        skip: The number of pixels to keep dark at the start of each strip, from 0 to 8,192.
    """

    gpios: "tuple[int, ...]" = fixed("gpios")
    """Each strip's GPIO number, in the order given."""
    lengths: "tuple[int, ...]" = fixed("lengths")
    """Each strip's number of pixels, in the order given."""
    arrangement: Arrangement = fixed("arrangement")
    """How the strips share state machines, and what that takes."""

    def __init__(
        self,
        chip: "str | chips.Chip",
        pins: "Iterable[int | Pin]",
        n: "int | Sequence[int]",
        *,
        order: "str | None" = None,
        brightness: float = 1.0,
        gamma: float = 1.0,
        white_balance: "PerChannel" = 1.0,
        white: "str | None" = None,
        max_ma: "float | None" = None,
        channel_ma: "PerChannel | None" = None,
        invert: bool = False,
        skip: int = 0,
    ) -> None:
        with CompactHeap(_GC_THRESHOLD_WHILE_SETTING_UP):
            spec = chips.get(chip)
            arrangement = Arrangement(spec, _gpio_numbers(pins), n, skip)
            gpios = tuple(arrangement.pins)
            self._strips: "tuple[Segment, ...]" = ()
            header = b""
            if spec.header_bytes():
                from .encoders import header as header_for

                header = _on_every_pin(header_for(spec, order, channel_ma))
            renderer = _renderer(arrangement, order)
            super().__init__(
                spec,
                arrangement.n,
                {"pin%d" % place: pin for place, pin in enumerate(gpios)},
                lambda clock_hz: _plan(arrangement, clock_hz, header, bool(invert)),
                renderer,
                {
                    "skip": skip,
                    "gpios": gpios,
                    "lengths": tuple(arrangement.lengths),
                    "arrangement": arrangement,
                },
                order=order,
                brightness=brightness,
                gamma=gamma,
                white_balance=white_balance,
                white=white,
                max_ma=max_ma,
                channel_ma=channel_ma,
                invert=invert,
            )

    def __repr__(self) -> str:
        chip, gpios = self._settings["chip"], self._settings["gpios"]
        return "<%d %s pixels on pins %r%s>" % (self._n, chip.name, gpios, ", closed" * self._sender.closed)

    @property
    def strips(self) -> "tuple[Segment, ...]":
        """A segment for each pin's strip, in the order given."""
        if not self._strips:
            arrangement = self._settings["arrangement"]
            spans = zip(arrangement.firsts, arrangement.lengths)
            self._strips = tuple([self.segment(first, first + length) for first, length in spans])
        return self._strips


def _renderer(arrangement: Arrangement, order: "str | None") -> "Renderer":
    """Return a renderer with a run for each strip's part of each stretch, which ends with the bit-plane transpose."""
    chip, firsts = arrangement.chip, dict(zip(arrangement.pins, arrangement.firsts))
    level_bytes, step = chip.depth // 8, SLOTS * chip.pixel_bytes()
    runs, parts = [], []
    for group in arrangement.groups:
        for stretch in group.stretches:
            if stretch.lit:
                parts.append((stretch.pixels_offset, stretch.end_offset, stretch.lit))
            for pin in group.pins:
                slot = pin - group.pins[0]
                if stretch.lit & (1 << slot):
                    count, offset = stretch.stop - stretch.start, stretch.pixels_offset + slot * level_bytes
                    runs.append(Run(firsts[pin] + stretch.start, count, offset, step, interleave=SLOTS))
    renderer = renderer_for(chip, runs, order)
    renderer.transpose = Transposer(parts, level_bytes).apply
    return renderer


def _plan(arrangement: Arrangement, clock_hz: int, header: bytes, invert: bool) -> Plan:
    """Return a plan with a job for each group. `header` is the chip's, already transposed for all the pins."""
    chip = arrangement.chip
    divider, t0h, t1h, period = arrangement.fit(clock_hz)
    reset_clocks = timing.clocks(timing.reset_ns(chip, arrangement.longest_bits), clock_hz)
    jobs, fixed_bytes = [], {}
    for group in arrangement.groups:
        jobs.append(
            Job(
                parallel.program,
                t0h,
                t1h,
                period,
                divider=divider,
                out=group.pins[0],
                out_count=group.pins[-1] - group.pins[0] + 1,
                idle_levels={pin: 0 for pin in group.pins},
                invert=chip.rests_high != invert,
                preload={"isr": (reset_clocks - 1) // (single_wire.RESET_TURN * divider)},
                first_byte=group.offset,
                size=group.size,
                word_bytes=WORD_BYTES,
            )
        )
        for stretch in group.stretches:
            fixed_bytes[stretch.offset] = parallel.opening_word(stretch.pulsing, stretch.bits)
        fixed_bytes[group.offset] += header
        if chip.trailer:
            fixed_bytes[group.stretches[-1].offset] += _on_every_pin(chip.trailer)
    repeat_ns = None
    if chip.demo_after_ms:
        repeat_ns = single_wire.repeat_ns(WORD_BYTES * period * divider, reset_clocks, divider, clock_hz)
    return Plan(
        jobs,
        arrangement.frame_size,
        fixed=fixed_bytes,
        lockstep=True,
        repeat_ns=repeat_ns,
        buffers=arrangement.frame_buffers,
    )


def _gpio_numbers(pins: "Iterable[int | Pin]") -> "list[int]":
    """Return the GPIO number of each pin, or raise an error that says what `pins` should be."""
    try:
        each = iter(pins)
    except TypeError:
        raise TypeError("pins is a list or a range, such as [2, 3, 4], not %r" % (pins,))
    return [pin_number("pin", pin) for pin in each]


def _on_every_pin(data: bytes) -> bytes:
    """Return the bit planes that send the same bytes on all the pins of a group."""
    planes = bytearray([byte for byte in data for _ in range(SLOTS)])
    transpose(planes, 0, len(planes), 0xFF)
    return bytes(planes)
