"""What the design calculations start from, and the sheet that they fill in."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from pixelwire.chips import Chip
from pixelwire.families import DEFAULT_FREQ
from pixelwire_pio import timing

PerChannel = tuple[float, ...]  # It has a number for each of R, G, B and any whites.
Value = float | PerChannel | list[int]


@dataclass(frozen=True)
class Cabling:
    """How power reaches the pixels of a strip.

    Attributes:
        pixels_a_metre: How closely the pixels are spaced.
        strip_ohm_a_metre: The resistance of a metre of the strip, both its rails together.
        awg: The gauge of the leads.
        lead_m: The distance from the supply to each feed, one way, in metres.
        drop_percent: The most voltage that may be lost, as a percentage of the supply's.
    """

    pixels_a_metre: float
    strip_ohm_a_metre: float = 0.3
    awg: int = 18
    lead_m: float = 1
    drop_percent: float = 10


@dataclass(frozen=True)
class Design:
    """One chain of chips, or the chains of a Parallel, with their circuit. None stands for the datasheet's figure.

    Attributes:
        chip: The chips' specification.
        n: The number of pixels in all.
        skip: How many more pixels are kept dark at the start of each chain.
        clock_hz: The system clock.
        freq: The rate asked of a clock line, in Hz.
        auto_latch_us: The length of a DM412's auto-latch, or 0 where STI latches.
        brightness: The driver's brightness, from 0 to 1.
        max_ma: The driver's limit on the current, if it has one.
        channel_ma: Each channel's current at full level.
        supply_v: The LED supply, in volts.
        leds: How many LEDs are in series on each output.
        forward_v: The forward voltage of one LED on each channel.
        output_v: The volts to leave across an output that is on.
        package: A DM412's package.
        ambient_c: The air's temperature, in degrees C.
        lengths: The pixels in each chain of a Parallel, which add up to `n`.
        cabling: How power reaches the strip. Without it, no voltage drop is worked out.
    """

    chip: Chip
    n: int
    skip: int = 0
    clock_hz: int = timing.EXACT_CLOCK_HZ
    freq: int = DEFAULT_FREQ
    auto_latch_us: float = 0
    brightness: float = 1
    max_ma: float | None = None
    channel_ma: PerChannel | None = None
    supply_v: float = 5
    leds: int | None = None
    forward_v: PerChannel | None = None
    output_v: float | None = None
    package: str = "SOP16"
    ambient_c: float = 25
    lengths: tuple[int, ...] = ()
    cabling: Cabling | None = None

    @property
    def chains(self) -> tuple[int, ...]:
        """The number of pixels in each chain, with any that are skipped."""
        return tuple(length + self.skip for length in self.lengths or (self.n,))

    @property
    def series(self) -> int:
        """How many LEDs are in series. By default it is the datasheets' 1 on 5 V, 3 on 12 V and 6 on 24 V."""
        return self.leds or max(1, int(self.supply_v // 4))

    @property
    def currents_ma(self) -> PerChannel | None:
        """Each channel's current in mA, or None if the circuit sets it and it was not given."""
        if self.channel_ma or self.chip.channel_ma is None:
            return self.channel_ma
        return (self.chip.channel_ma,) * self.chip.channels


@dataclass(frozen=True)
class Figure:
    """One result, with its `key` in JSON and its `label` in print. For a rate, `bound_by` names what limits it."""

    key: str
    label: str
    value: Value
    unit: str
    bound_by: str = ""


@dataclass
class Sheet:
    """The results for one design: its `figures`, `notes` that are worth knowing, and `warnings` of broken ratings."""

    figures: list[Figure] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, key: str, label: str, value: Value, unit: str = "") -> None:
        """Append a figure, with its key in JSON and its label in print."""
        self.figures.append(Figure(key, label, value, unit))

    def add_rate(self, key: str, label: str, hz: float, bound_by: str) -> None:
        """Append a frame rate under `key` and "_hz". `bound_by` names what limits it."""
        self.figures.append(Figure(f"{key}_hz", label, hz, "Hz", bound_by))

    def warn_outside(
        self, what: str, value: float | PerChannel, least: float, most: float, unit: str
    ) -> None:
        """Add a warning if the value, or any channel's value, is outside the rating from `least` to `most`."""
        for each in value if isinstance(value, tuple) else (value,):
            if not least <= round(each, 6) <= most:
                side, limit = ("under", least) if each < least else ("over", most)
                self.warnings.append(f"{what} is {each:.4g} {unit}, {side} the rated {limit:.4g} {unit}")
                return

    def as_json(self) -> dict[str, Any]:
        """Return the figures by key, with the notes and the warnings."""
        figures: dict[str, Any] = {figure.key: figure.value for figure in self.figures}
        if bound_by := {figure.key: figure.bound_by for figure in self.figures if figure.bound_by}:
            figures["bound_by"] = bound_by
        return figures | {"notes": self.notes, "warnings": self.warnings}
