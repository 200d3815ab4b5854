"""Sets up a DM412 chain. builder.py describes the functions."""

from pixelwire_pio import auto_latch, manual_latch, timing

from . import builder, chips, claims
from .checks import number, whole
from .output import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .dm412 import DM412


def build(
    lamps: "DM412",
    n: int,
    pins: "dict[str, Any]",
    order: "str | None",
    invert: bool,
    freq: int,
    latch_us: "tuple[float, float]",
    options: "tuple[Any, ...]",
) -> None:
    chip = chips.get("dm412")
    builder.begin(lamps, chip, n, pins, order, invert)
    lamps.freq = whole("freq", freq, 1, chip.max_clock_hz)
    lamps._latch_us = (number("latch_us", latch_us[0], 1, 200), number("latch_wait_us", latch_us[1], 2, 250))
    size = chip.pixel_bytes()
    builder.lay_out(lamps, (n - 1) * size, -size, options)  # the first word sent ends in the farthest chip
    builder.take_over(lamps, freq, latch_us)


def fit(lamps: "DM412", clock_hz: int) -> int:
    return timing.clocked(lamps.chip, lamps.freq, clock_hz)


def new_output(lamps: "DM412") -> Output:
    trailer = 0 if "sti" in lamps.pins else 2 * auto_latch.STEPS
    return Output(bytearray(lamps.chip.frame_bytes(lamps.n) + trailer))


def claim(lamps: "DM412", divider: int) -> None:
    builder.add_lane(lamps._output, 0, True, manual_latch if "sti" in lamps.pins else auto_latch)


def connect(lamps: "DM412", divider: int, clock_hz: int) -> None:
    output, pins, size = lamps._output, lamps.pins, lamps.chip.frame_bytes(lamps.n)
    machine = output.machines[0]
    claims.load(machine, "y", 8 * size - 1)
    claims.load(machine, "isr", 8 * size - 1)
    claims.give_pin(machine, pins["cki"], 0, lamps.invert)
    claims.give_pin(machine, pins["dai"], 0, lamps.invert)
    if "sti" in pins:
        claims.give_pin(machine, pins["sti"], 1, lamps.invert)
    else:
        step, wait = [-(-timing.clocks(round(us * 1000), clock_hz) // divider) for us in lamps._latch_us]
        output.front[size:] = output.back[size:] = auto_latch.trailer(step, wait)
    claims.run(machine, divider, out=pins["dai"], set=pins.get("sti", -1), side=pins["cki"])
