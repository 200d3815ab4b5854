"""The design calculations for a strip or a Parallel: its frame time, its supply current and its chip's circuit."""

from __future__ import annotations

from collections.abc import Iterable

from ..families import family_of
from ..families.base import ClockedFamily
from .circuits import CIRCUITS
from .feeds import add_feeds
from .sheet import Design, Sheet


def work_out(design: Design) -> Sheet:
    """Return the figures, notes and warnings for a design.

    It raises ValueError if the system clock cannot make the chip's timing.
    """
    sheet = Sheet()
    chip_count = sum(-(-n // design.chip.pixels_per_chip) for n in design.chains)
    sheet.add("chips", "chips", chip_count)
    _add_frame_time(design, sheet)

    circuit = CIRCUITS.get(design.chip.name)
    _add_supply_current(design, chip_count * circuit.logic_ma(design) if circuit else 0, sheet)
    if circuit:
        circuit.work_out(design, sheet)
    else:
        sheet.notes.append(
            f"the current leaves out the chips' own, and {design.chip.name} has no circuit calculations"
        )
    return sheet


def total_supply_a(sheets: Iterable[Sheet]) -> float | None:
    """Return the amps that all these strips draw at full white, or None if one's current is unknown."""
    figures = [sheet.as_json() for sheet in sheets]
    return sum(each["supply_a"] for each in figures) if all("supply_a" in each for each in figures) else None


def _add_frame_time(design: Design, sheet: Sheet) -> None:
    """Add the rate of any clock line, the frame's time and the refresh rate, and the family's advice on them."""
    chip, family, longest = design.chip, family_of(design.chip), max(design.chains)
    data_ns, rest_ns = family.rules.frame_time(
        chip, longest, design.clock_hz, design.freq, round(design.auto_latch_us * 1000)
    )
    refresh_hz = 1e9 / (data_ns + rest_ns)
    if isinstance(family, ClockedFamily):
        line_hz = family.line_hz(chip, design.freq, design.clock_hz)
        sheet.add(f"{family.bit_signal}_mhz", family.clock_label, line_hz / 1e6, "MHz")
        sheet.warn_outside(
            "freq", design.freq / 1e6, family.rules.least_freq / 1e6, chip.max_clock_hz / 1e6, "MHz"
        )
    sheet.add("data_ms", "data", data_ns / 1e6, "ms")
    sheet.add("frame_ms", "frame, with its reset or latch", (data_ns + rest_ns) / 1e6, "ms")
    sheet.add("refresh_hz", "top refresh rate", refresh_hz, "Hz")
    advice = family.advice(chip, longest, design.freq, design.clock_hz, refresh_hz)
    sheet.notes += advice.notes
    sheet.warnings += advice.warnings


def _add_supply_current(design: Design, logic_ma: float, sheet: Sheet) -> None:
    """Add the current and power at full white, and where to feed it. The chips themselves draw `logic_ma`."""
    if not design.currents_ma:
        sheet.notes.append(
            "the circuit sets this chip's current: give --channel-ma for the figures that need it"
        )
        return
    leds_ma = design.n * sum(design.currents_ma)
    sheet.add("channel_ma", "current a channel", design.currents_ma, "mA")
    sheet.add("supply_a", "supply current, full white", (leds_ma + logic_ma) / 1000, "A")
    sheet.add(
        "supply_w", f"power at {design.supply_v:g} V", (leds_ma + logic_ma) * design.supply_v / 1000, "W"
    )
    dimmed_ma = min(leds_ma * design.brightness, design.max_ma or leds_ma)
    if dimmed_ma < leds_ma:
        sheet.add("dimmed_supply_a", "supply current, dimmed", (dimmed_ma + logic_ma) / 1000, "A")
    if dimmed_ma < leds_ma * design.brightness:
        sheet.notes.append(f"max_ma dims full white to {dimmed_ma / leds_ma:.0%}")
    if design.chip.white_at_power_on and dimmed_ma < leds_ma:
        sheet.notes.append(f"{design.chip.name} is fully white from power-on until its first frame")
    if design.cabling:
        # max_ma is left out, since a picture may spend all of it on one stretch of one strip.
        share = 1 if design.chip.white_at_power_on else design.brightness
        pixel_a = (leds_ma * share + logic_ma) / design.n / 1000
        add_feeds(design.chains, pixel_a, design.supply_v, design.cabling, sheet)
