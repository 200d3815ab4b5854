"""Checks the high level that an oscilloscope saw against VIH, the least voltage that the chip reads as high.

The level is not checked in three cases: the high is under 1.5 V or over three times the supply, which suggests a
wrong probe ratio; the low is under -0.7 V, which suggests AC coupling; or the user gave `--invert`.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from pixelwire.chips import Chip

from ..errors import PixelwireError
from ..receivers import Violation
from ..receivers.checker import Severity
from .formats.capture import Voltages

USUAL_SUPPLY_V = 5.0
_SUPPLIES_V = (2.5, 7.0)
_ABOVE_SUPPLY_V = 0.5  # An input's protection diode begins to conduct this far above the supply.
_LEAST_LOGIC_V = 1.5  # No controller's high level is under this.
_MOST_OFFSET_V = 0.7  # No controller's low level is this far below ground.
_RULE = "high level"


@dataclass(frozen=True)
class _InputHigh:
    """A chip's VIH, as `volts` plus a `share` of the supply. docs/reference/chips.md gives the sources."""

    share: float = 0.7
    volts: float = 0
    later_v: float | None = None  # A later revision of the datasheet accepts this lower level.
    sourced: bool = True  # If not, the figure is only the usual one for CMOS.


_INPUTS = {
    "sm16712p": _InputHigh(),
    "dual_din": _InputHigh(),
    "tm1912": _InputHigh(0, 3.8),
    "dm412": _InputHigh(0.8),
    "ws2812b": _InputHigh(later_v=2.7),
    "ws2815": _InputHigh(),
    "sk6812": _InputHigh(0.68),
    "sk6812_rgbw": _InputHigh(0.68),
}
_USUAL_INPUT = _InputHigh(sourced=False)


@dataclass(frozen=True)
class LevelVerdict:
    """The result of checking the voltages on one line. `least_high_v` is the chip's VIH on that supply.

    `judged` is False if the probe did not see what the chip sees. One of the `notes` then says why.
    """

    role: str
    voltages: Voltages
    supply_v: float
    least_high_v: float
    judged: bool
    violation: Violation | None
    notes: list[str]

    def as_json(self) -> dict[str, Any]:
        """Return the line's entry under "levels" in `pixelwire decode --json`."""
        limits = {"supply_v": self.supply_v, "least_high_v": self.least_high_v, "judged": self.judged}
        return asdict(self.voltages) | limits


def check_supply(supply_v: float) -> None:
    """Raise PixelwireError unless this is a voltage that an LED chip's VDD pin could have."""
    if not _SUPPLIES_V[0] <= supply_v <= _SUPPLIES_V[1]:
        raise PixelwireError(
            f"--supply is the voltage at the chip's own VDD pin, from {_SUPPLIES_V[0]:g} to {_SUPPLIES_V[1]:g}, "
            f"not {supply_v:g}: on a 12 V or 24 V strip it is 5"
        )


def check_level(
    role: str, seen: Voltages, chip: Chip, supply_v: float, time_ns: float, *, inverted: bool
) -> LevelVerdict:
    """Check the voltages that were `seen` on the line with that role. A violation is dated `time_ns`.

    `inverted` says that the probe was ahead of an inverting level shifter, where its voltages are not the chip's.
    """
    needs = _INPUTS.get(chip.name, _USUAL_INPUT)
    least_v = round(needs.volts + needs.share * supply_v, 3)
    doubt = _reason_not_to_check(role, seen, supply_v, inverted)
    notes = [doubt] if doubt else []
    if seen.turned_back:
        notes.append(
            f"{role} crosses {seen.threshold_v:.2f} V and turns back {seen.turned_back:,} times, which are not "
            "counted as edges: if it rings, shorten the probe's ground lead or put 33 to 100 ohms at the driver; "
            "if they are weak pulses, set --threshold nearer to their start"
        )
    violation = None
    if not doubt and (fault := _fault(role, seen, chip, needs, least_v, supply_v)):
        measured, severity, message = fault
        violation = Violation(time_ns, _RULE, message, measured, (least_v, None), "V", severity)
    return LevelVerdict(role, seen, supply_v, least_v, not doubt, violation, notes)


def _reason_not_to_check(role: str, seen: Voltages, supply_v: float, inverted: bool) -> str | None:
    """Return a note if the probe or its settings make the voltages meaningless, or else None."""
    unchecked = f"the level of {role} is not checked"
    if inverted:
        return f"{unchecked}, since --invert puts the probe before the level shifter: probe the chip's input"
    if seen.low_v < -_MOST_OFFSET_V:
        return f"{unchecked}, since its low is {seen.low_v:.2f} V: set the channel to DC coupling"
    if not _LEAST_LOGIC_V <= seen.high_v <= 3 * supply_v:
        return f"{unchecked}, since its high is {seen.high_v:.2f} V: set the channel to the probe's 1X or 10X"
    return None


def _fault(
    role: str, seen: Voltages, chip: Chip, needs: _InputHigh, least_v: float, supply_v: float
) -> tuple[float, Severity, str] | None:
    """Return the measured volts, the severity and the message of the line's worst fault, or None if it has none."""
    need = f"{chip.name} on {supply_v:g} V {'needs' if needs.sourced else 'likely needs'} {least_v:.2f} V"
    if seen.high_v < least_v:
        shortfall, cure = f"{role} reaches {seen.high_v:.2f} V", "add a level shifter, such as a 74AHCT125"
        if needs.later_v and seen.high_v >= needs.later_v:
            later = f"which suits a later datasheet, but an older {need}"
            return seen.high_v, "warning", f"{shortfall}, {later}: {cure}"
        return seen.high_v, "error" if needs.sourced else "warning", f"{shortfall}, but {need}: {cure}"
    if seen.high_v > supply_v + _ABOVE_SUPPLY_V:
        cure = "power the level shifter from the chip's supply, or correct --supply"
        excess = f"{role} reaches {seen.high_v:.2f} V, over the supply of {supply_v:g} V"
        return seen.high_v, "warning", f"{excess}: {cure}"
    if seen.weakest_high_v < least_v:
        shortfall = f"a pulse on {role} reaches only {seen.weakest_high_v:.2f} V, but {need}"
        cure = "shorten the wire, or drive it with a faster buffer"
        return seen.weakest_high_v, "warning", f"{shortfall}: {cure}"
    return None
