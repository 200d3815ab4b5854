"""Sets up a Strip. builder.py describes the functions.

A frame buffer is [a dummy pixel, with a backup line][header][skipped pixels][pixels][padding].
The backup line sends all of it, and the main line leaves the dummy pixel out.
"""

from array import array

from pixelwire_pio import single_wire, timing

from . import builder, chips, claims
from .checks import MAX_PIXELS, whole
from .output import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .strip import Strip

    Fit = tuple[int, int, int, int]


def build(
    strip: "Strip",
    name: "str | chips.Chip",
    n: int,
    pins: "dict[str, Any]",
    order: "str | None",
    invert: bool,
    skip: int,
    options: "tuple[Any, ...]",
) -> None:
    chip = chips.get(name)
    if chip.clocked:
        raise ValueError("%s has a clock line: use DM412(n, cki=..., dai=...)" % chip.name)
    if pins["backup"] is not None and (not chip.has_backup or chip.demo_after_ms):
        raise ValueError("%s has no backup input: leave `backup` out" % chip.name)
    builder.begin(strip, chip, n, pins, order, invert)
    strip.skip = whole("skip", skip, 0, MAX_PIXELS)
    strip._header = b""
    if chip.current_header:
        from .encoders import header

        strip._header = header(chip, order, options[-1])
    size = chip.pixel_bytes()
    builder.lay_out(strip, _lines(strip)[0][1] + len(strip._header) + skip * size, size, options)
    builder.take_over(strip, skip, strip._header)


def _lines(strip: "Strip") -> "list[tuple[int, int]]":
    """Each line's pin and first byte."""
    if "backup" in strip.pins:
        return [(strip.pins["pin"], strip.chip.pixel_bytes()), (strip.pins["backup"], 0)]
    return [(strip.pins["pin"], 0)]


def fit(strip: "Strip", clock_hz: int) -> "Fit":
    timing.check_length(strip.chip, strip.n + strip.skip, clock_hz)
    return timing.single_wire(strip.chip, clock_hz)


def new_output(strip: "Strip") -> Output:
    first = _lines(strip)[0][1]
    blank = bytearray(first + strip.chip.frame_bytes(strip.n + strip.skip))
    blank[first : first + len(strip._header)] = strip._header
    if strip.chip.demo_after_ms:
        from .keepalive import KeepAlive

        return KeepAlive(blank)
    return Output(blank)


def claim(strip: "Strip", cycles: "Fit") -> None:
    output: "Any" = strip._output
    for _, first in _lines(strip):
        builder.add_lane(output, first, False, single_wire, *cycles[1:])
    if strip.chip.demo_after_ms:
        output.data = data = output.lanes[0][0]
        output.restarter = dma = claims.claim_dma()
        output.size, output.pointer = len(output.back), array("I", [0])
        dma.config(
            read=output.pointer,
            write=0x5000003C + 0x40 * data.channel,  # its READ_ADDR_TRIG
            count=1,
            ctrl=dma.pack_ctrl(inc_read=False, inc_write=False),
        )
        output.unchained, output.chained = data.ctrl, data.pack_ctrl(default=data.ctrl, chain_to=dma.channel)


def connect(strip: "Strip", cycles: "Fit", clock_hz: int) -> None:
    output: "Any" = strip._output
    chip, divider = strip.chip, cycles[0]
    byte, turn = 8 * cycles[3] * divider, single_wire.RESET_TURN * divider  # in clocks
    for machine, (pin, first) in zip(output.machines, _lines(strip)):
        bits = 8 * (len(output.back) - first)
        # The shorter line rests for the difference, so that frames start together on both.
        reset = timing.clocks(timing.reset_ns(chip, bits), clock_hz) + first * byte
        claims.load(machine, "x", (reset - 1) // turn)
        claims.load(machine, "isr", bits - 1)
        claims.give_pin(machine, pin, 0, chip.rests_high ^ strip.invert)
        claims.run(machine, divider, out=pin, set=pin)
    if chip.demo_after_ms:
        output.byte_us = -(-byte * 10_000_000 // clock_hz)
        output.reset_us = (reset + 2 * turn) * 1_000_000 // clock_hz + 1
