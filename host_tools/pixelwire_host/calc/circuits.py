"""Each datasheet's calculations of resistors and dissipation. docs/reference/calc.md gives the formulas.

Dissipation is worked out at full white, with 5 V on the logic. Where a chip's current is fixed, it is worked out with
the next E24 resistor below the formula's. VDD resistors are interpolated between the rows of the datasheet's table.

The datasheets depart from these formulas in four places. Resistors are in ohms, for one LED on 5 V, three on 12 V
and six on 24 V.

- TM1912's refresh table counts 30 us for each pixel and leaves out the reset. It has 333 Hz for 100 pixels and 33
  Hz for 1,000, where `calc` gives 317 and 33.2. Its first row, 666 Hz for up to 50 pixels, also leaves out padding:
  50 pixels fill 13 chips, and reach 584 Hz.
- dual_din's LED resistors (R/G/B) are 75/24/10, 220/68/27 and 510/220/130, which is 7 to 17% under the formula's
  81/27/11, 243/81/32 and 568/243/146. Its VDD resistors of 100, 2,000 and 3,900 are said to pass about 5 mA, which
  would make them 0, 1,400 and 3,800.
- SM16712P's formula asks only for more than 0.7 V across the output. Its table (R/G and B) has 33/none, 180/51 and
  560/180, which leaves 1.8 to 2.6 V. So `calc` uses 2 V, and gives 53/none, 218/41 and 553/200.
- DM412's formula is stated to be approximate. It gives 3 for 200 mA, while the datasheet's tests go down to 2.9.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from .sheet import Design, PerChannel, Sheet

# These are the packages' thermal resistances, in degrees C for each watt.
DM412_PACKAGES = {"SSOP16": 140.2, "SOP16": 133.7, "TSSOP16": 55.0}
DM412_REXT_V = 0.6  # A channel's current is this voltage divided by its resistor, REXT.

_LOGIC_V = 5
_KNEE_V = 0.7  # An output holds its current only above this voltage.
_USUAL_FORWARD_V = (2.0, 3.0, 3.3)
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
_STOCK_OHM = [
    0,
    *(value / 10 for value in _E24),
    *(value * 10**power for power in range(5) for value in _E24),
]

_DM412_LOGIC_MA = 1.8
_TM1912_LOGIC_MA = 10
_TM1912_ON_OHM = 13
_SM16712P_LOGIC_MA = 3
_SM16712P_VDD_OHM = {5: 33, 6: 100, 9: 470, 12: 1000, 15: 1500, 18: 2000, 24: 3000}
_DUAL_DIN_LOGIC_MA = 1
_DUAL_DIN_VDD_OHM = {5: 100, 12: 2000, 24: 3900}


@dataclass(frozen=True)
class Circuit:
    """The calculations for one chip's circuit.

    Attributes:
        logic_ma: A function that returns what one chip draws for itself, in mA.
        work_out: A function that adds the circuit's figures and warnings to a sheet.
    """

    logic_ma: Callable[[Design], float]
    work_out: Callable[[Design, Sheet], None]


def dm412_current_ma(rext_ohm: float) -> float:
    """Return the current that a DM412's channel gives with this resistor on its REXT pin."""
    return 1000 * DM412_REXT_V / rext_ohm


def _headroom_v(design: Design, sheet: Sheet, usual_v: PerChannel = _USUAL_FORWARD_V) -> PerChannel:
    """Add the LEDs' number and forward voltage, and return the volts that they leave on each channel."""
    forward_v = design.forward_v or usual_v
    sheet.add("leds_in_series", "LEDs in series", design.series)
    sheet.add("forward_v", "forward voltage", forward_v, "V")
    return tuple(design.supply_v - design.series * each for each in forward_v)


def _from_table(ohms: dict[int, int], supply_v: float) -> float:
    """Return the resistor for a supply, by a straight line between a table's rows, and level beyond its ends."""
    for (low_v, low), (high_v, high) in pairwise(ohms.items()):
        if supply_v <= high_v:
            return low + (high - low) * max(0, supply_v - low_v) / (high_v - low_v)
    return max(ohms.values())


def _clamp_ma(ohms: dict[int, int], quiet_ma: float) -> Callable[[Design], float]:
    """Return the `logic_ma` of a chip that clamps its VDD, and that itself needs `quiet_ma`.

    The resistor from the table sets the current, wherever that is more than the chip needs.
    """
    return lambda design: max(
        quiet_ma, (design.supply_v - _LOGIC_V) * 1000 / _from_table(ohms, design.supply_v)
    )


def _dissipation_limit(sheet: Sheet, most_watts: float, ambient_c: float) -> None:
    """Add the most that the package may dissipate at this air temperature."""
    sheet.add("dissipation_limit_w", f"dissipation limit at {ambient_c:g} C", max(0, most_watts), "W")


def _dissipation(sheet: Sheet, watts: float, most_watts: float, ambient_c: float) -> None:
    """Add what a chip dissipates and its limit, and warn if it is too hot."""
    sheet.add("dissipation_w", "dissipation a chip, full white", watts, "W")
    _dissipation_limit(sheet, most_watts, ambient_c)
    sheet.warn_outside("the dissipation", watts, 0, max(0, most_watts), "W")
    sheet.warn_outside("the ambient", ambient_c, -40, 85, "C")


def _constant_current(design: Design, sheet: Sheet, usual_v: PerChannel, output_v: float) -> float:
    """Add the LED resistors, and return the watts in a chip's outputs with the stock ones fitted.

    `usual_v` is the LEDs' forward voltage, and `output_v` what to leave across an output, unless the design gives
    them.
    """
    headroom_v = _headroom_v(design, sheet, usual_v)
    amps = [ma / 1000 for ma in design.currents_ma or ()]
    ohms = tuple(
        max(0, (v - (design.output_v or output_v)) / i) for v, i in zip(headroom_v, amps, strict=True)
    )
    # Rounding down leaves the output more voltage, so it still holds its current.
    stock = tuple(max(each for each in _STOCK_OHM if each <= round(ohm, 6)) for ohm in ohms)
    across_v = tuple(v - ohm * i for v, ohm, i in zip(headroom_v, stock, amps, strict=True))
    sheet.add("led_resistor_ohm", "LED resistors", ohms, "ohm")
    sheet.add("led_resistor_stock_ohm", "LED resistors, E24 below", stock, "ohm")
    sheet.add("output_v", "left across the outputs", across_v, "V")
    sheet.warn_outside("the voltage left across an output", across_v, _KNEE_V, inf, "V")
    sheet.warn_outside("the supply", design.supply_v, _LOGIC_V, 24, "V")
    if set(design.currents_ma or ()) != {design.chip.channel_ma}:
        sheet.warnings.append(f"{design.chip.name}'s outputs are fixed at {design.chip.channel_ma:g} mA")
    return design.chip.pixels_per_chip * sum(max(0, v) * i for v, i in zip(across_v, amps, strict=True))


_sm16712p_logic_ma = _clamp_ma(_SM16712P_VDD_OHM, _SM16712P_LOGIC_MA)
_dual_din_logic_ma = _clamp_ma(_DUAL_DIN_VDD_OHM, _DUAL_DIN_LOGIC_MA)


def _sm16712p(design: Design, sheet: Sheet) -> None:
    """Add SM16712P's VDD resistor, LED resistors and dissipation."""
    sheet.add("vdd_resistor_ohm", "VDD resistor", _from_table(_SM16712P_VDD_OHM, design.supply_v), "ohm")
    # The datasheet leaves the output's voltage open; its table works out at about 2 V.
    watts = (
        _constant_current(design, sheet, (2.1, 3.1, 3.1), 2.0) + _LOGIC_V * _sm16712p_logic_ma(design) / 1000
    )
    _dissipation(sheet, watts, min(0.9, (150 - design.ambient_c) / 90), design.ambient_c)


def _dual_din(design: Design, sheet: Sheet) -> None:
    """Add the dual-input chip's VDD resistor, LED resistors and dissipation."""
    sheet.add("vdd_resistor_ohm", "VDD resistor", _from_table(_DUAL_DIN_VDD_OHM, design.supply_v), "ohm")
    watts = (
        _constant_current(design, sheet, _USUAL_FORWARD_V, 1.5) + _LOGIC_V * _dual_din_logic_ma(design) / 1000
    )
    _dissipation(sheet, watts, 0.2, design.ambient_c)


def _tm1912(design: Design, sheet: Sheet) -> None:
    """Add TM1912's VDD resistor and, if the current is known, the resistors that set it and the dissipation."""
    vdd_ohm = max(0, design.supply_v - _LOGIC_V) * 1000 / _TM1912_LOGIC_MA
    sheet.add("vdd_resistor_ohm", "VDD resistor", vdd_ohm, "ohm")
    sheet.warn_outside("the supply", design.supply_v, 4.5, 32, "V")
    if not design.currents_ma:
        return
    amps = [ma / 1000 for ma in design.currents_ma]
    ohms = [v / i - _TM1912_ON_OHM for v, i in zip(_headroom_v(design, sheet), amps, strict=True)]
    sheet.add("led_resistor_ohm", "LED resistors (inferred)", tuple(max(0, ohm) for ohm in ohms), "ohm")
    if min(ohms) <= 0:
        sheet.warnings.append("the supply is too low for that current: use fewer LEDs in series")
    sheet.warn_outside("a channel's current", design.currents_ma, 0, 60, "mA")
    outputs_w = design.chip.pixels_per_chip * _TM1912_ON_OHM * sum(i * i for i in amps)
    _dissipation(sheet, outputs_w + _LOGIC_V * _TM1912_LOGIC_MA / 1000, 0.25, design.ambient_c)


def _dm412(design: Design, sheet: Sheet) -> None:
    """Add DM412's dissipation limit and, if the current is known, its REXT, output voltage and dissipation."""
    sheet.warn_outside("the LED supply", design.supply_v, 0, 17, "V")
    most_watts = (140 - design.ambient_c) / DM412_PACKAGES[design.package]
    watts = _LOGIC_V * _DM412_LOGIC_MA / 1000
    if not design.currents_ma:
        _dissipation_limit(sheet, most_watts, design.ambient_c)
        return
    amps = [ma / 1000 for ma in design.currents_ma]
    sheet.add("rext_ohm", "REXT", tuple(DM412_REXT_V / i for i in amps), "ohm")
    sheet.warn_outside("a channel's current", design.currents_ma, 5, 200, "mA")
    across_v = _headroom_v(design, sheet)
    if wanted_v := design.output_v:
        ohms = tuple(max(0, v - wanted_v) / i for v, i in zip(across_v, amps, strict=True))
        sheet.add("led_resistor_ohm", "LED resistors (inferred)", ohms, "ohm")
        across_v = tuple(min(v, wanted_v) for v in across_v)
    sheet.add("output_v", "left across the outputs", across_v, "V")
    sheet.warn_outside("the voltage left across an output", across_v, 1, 10, "V")
    watts += sum(max(0, v) * i for v, i in zip(across_v, amps, strict=True))
    _dissipation(sheet, watts, most_watts, design.ambient_c)
    if watts > most_watts:
        sheet.notes.append(
            f"the limit is {design.package}'s: try --package TSSOP16, or resistors with --vout"
        )


CIRCUITS = {
    "sm16712p": Circuit(_sm16712p_logic_ma, _sm16712p),
    "dual_din": Circuit(_dual_din_logic_ma, _dual_din),
    "tm1912": Circuit(lambda _: _TM1912_LOGIC_MA, _tm1912),
    "dm412": Circuit(lambda _: _DM412_LOGIC_MA, _dm412),
}
