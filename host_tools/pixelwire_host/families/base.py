"""The interface of a chip family on the PC, and what the families with a clock line share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pixelwire import families as firmware
from pixelwire.chips import Chip
from pixelwire.families import clocked
from pixelwire_pio import timing

from ..receivers.base import Receiver
from ..trace import Times, Trace

# These are GPIO numbers by role, which is the driver's keyword for a pin, as in "clock".
Pins = Mapping[str, int]
Options = Mapping[str, Any]  # These are the driver's other keyword arguments, as far as they were given.


class Program(NamedTuple):
    """A PIO program of `length` instructions. State machines of one block share programs of equal `identity`."""

    identity: Hashable
    length: int


@dataclass
class Advice:
    """Sentences about a design: `warnings` for a broken rating, and `notes` for what is only worth knowing."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Family(ABC):
    """Everything that the PC's tools do differently for one chip family.

    Attributes:
        rules: The firmware's half of the family, which has its option ranges and its frame time.
        pins: The roles of the pins that every strip needs. A clock comes first.
        optional_pins: The roles of the pins that a strip may also have.
        input_pins: The roles, among those, of the pins that the board reads.
        options: The driver's keywords that the other families' drivers may lack.
        facts: The attributes of `Chip` that apply to this family but not to every chip.
        bit_signal: The receiver's signal that has one pulse for each bit.
    """

    rules: firmware.Family
    pins: tuple[str, ...]
    optional_pins: tuple[str, ...] = ()
    input_pins: tuple[str, ...] = ()
    options: tuple[str, ...]
    facts: tuple[str, ...]
    bit_signal: str

    @property
    def name(self) -> str:
        """The value of `Chip.family` for its chips."""
        return self.rules.name

    @property
    def keys(self) -> tuple[str, ...]:
        """The keys of a wiring file that belong to this family."""
        return self.pins + self.optional_pins + self.options

    def optional_pins_of(self, chip: Chip) -> tuple[str, ...]:
        """Return the roles of the optional pins that this chip has."""
        return self.optional_pins

    def pin_form(self, chip: Chip) -> str:
        """Return the chip's pins as --pin takes them, such as "cki,dai[,sti[,dao]]"."""
        optional = self.optional_pins_of(chip)
        return ",".join(self.pins) + "".join(f"[,{role}" for role in optional) + "]" * len(optional)

    def outputs(self, pins: Pins) -> dict[str, int]:
        """Return those of a strip's pins that the board drives."""
        return {role: pin for role, pin in pins.items() if role not in self.input_pins}

    @abstractmethod
    def check_options(self, chip: Chip, pins: Pins, options: Options) -> None:
        """Raise ValueError if one of the family's own options is out of range, or does not go with these pins."""

    @abstractmethod
    def check_timing(self, chip: Chip, n: int, pins: Pins, options: Options, clock_hz: int) -> None:
        """Raise ValueError if the driver would refuse `n` pixels, skipped ones included, at this system clock."""

    @abstractmethod
    def programs(self, chip: Chip, pins: Pins, clock_hz: int) -> list[Program]:
        """Return the PIO program of each state machine that a strip on these pins takes."""

    def auto_latch_ns(self, chip: Chip, pins: Pins, options: Options) -> int:
        """Return the argument of that name for `rules.frame_time`. It is 0 for a strip with no auto-latch."""
        return 0

    @abstractmethod
    def advice(self, chip: Chip, n: int, freq: int, clock_hz: int, refresh_hz: float) -> Advice:
        """Say what is unwise about a chain of `n` pixels. `freq` is the rate asked of its clock line, if any."""

    @abstractmethod
    def remarks(self, chip: Chip) -> list[str]:
        """Return short phrases about what is special in the chip, for `pixelwire chips`."""

    @abstractmethod
    def receiver_class(self, chip: Chip) -> type[Receiver]:
        """Return the class that decodes and checks this chip's signal."""

    @abstractmethod
    def receiver_inputs(self, trace: Trace) -> dict[str, Trace]:
        """Split a trace whose signals have the pins' roles into one trace for each receiver that it needs.

        Each is under the role of its first pin, so the main one is under `pins[0]`.
        """

    @abstractmethod
    def trigger_pin(self, pins: Pins, role: str) -> int:
        """Return the GPIO at whose first edge the on-board monitor must start, to record the pin with this role."""

    def bit_starts(self, chip: Chip, trace: Trace) -> Times:
        """Return the time of each bit's leading edge, in a trace whose signals have the receiver's names."""
        return trace.signals[self.bit_signal].edges_to(int(not chip.rests_high))

    @abstractmethod
    def sample_step_needed_ns(self, receiver: Receiver) -> float:
        """Return the longest sample period at which a capture that the receiver has decoded can prove its timing."""

    @abstractmethod
    def may_miss_pulses(self, receiver: Receiver) -> bool:
        """Return whether the capture that the receiver has decoded is so coarse that pulses can go unseen."""


class ClockedFamily(Family):
    """A family with a clock line. One receiver reads all of a strip's pins, and a bit takes two PIO cycles.

    Attributes:
        clock_label: What the datasheet calls the clock line.
    """

    rules: clocked.ClockedFamily
    clock_label: str
    facts: tuple[str, ...] = ("max_clock_hz", "clock_phase_ns", "setup_ns", "hold_ns")

    def line_hz(self, chip: Chip, freq: int, clock_hz: int) -> float:
        """Return the rate at which the clock line really runs, when `freq` is asked for at this system clock."""
        return clock_hz / (2 * timing.clocked(chip, freq, clock_hz))

    def check_options(self, chip: Chip, pins: Pins, options: Options) -> None:
        """Raise ValueError if `freq` is out of the chip's range."""
        if "freq" in options:
            self.rules.checked_freq(chip, options["freq"])

    def check_timing(self, chip: Chip, n: int, pins: Pins, options: Options, clock_hz: int) -> None:
        """Raise ValueError if no divider of the system clock is large enough for `freq`."""
        timing.clocked(chip, options.get("freq", firmware.DEFAULT_FREQ), clock_hz)

    def remarks(self, chip: Chip) -> list[str]:
        """Give the pixel's format, and the fastest clock that both the chip's rate and its phases allow."""
        top_hz = min(chip.max_clock_hz, 1e9 / (2 * chip.clock_phase_ns))
        return [f"{chip.order} {chip.depth}, clocked at up to {top_hz / 1e6:.3g} MHz"]

    def receiver_inputs(self, trace: Trace) -> dict[str, Trace]:
        """Return the whole trace, since the receiver's signals have the pins' own names."""
        return {self.pins[0]: trace}

    def trigger_pin(self, pins: Pins, role: str) -> int:
        """Return the clock's GPIO, so that the recordings of all the pins line up."""
        return pins[self.pins[0]]

    def sample_step_needed_ns(self, receiver: Receiver) -> float:
        """Return the longest sample period that suits every time that was measured.

        A time can be proved by samples that are half its limit apart, or as far apart as it exceeds its limit.
        """
        steps = (max(each.limits[0] / 2, each.least - each.limits[0]) for each in receiver.measurements)
        return min(steps, default=np.inf)

    def may_miss_pulses(self, receiver: Receiver) -> bool:
        """Return whether some phase of the clock lasted only one sample."""
        phases = [each for each in receiver.measurements if each.rule.endswith((" high", " low"))]
        return any(phase.least < 1.5 * receiver.checker.resolution_ns for phase in phases)
