"""Defines what reading a file gives: a trace, together with whatever else the file tells about its lines."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ...trace import Trace


@dataclass(frozen=True)
class Voltages:
    """The levels that an oscilloscope saw on one line, and how they were turned into edges.

    Attributes:
        low_v: The voltage at which the line dwells when it is low.
        high_v: The voltage at which it dwells when it is high.
        weakest_high_v: The peak of the pulse that rose least.
        threshold_v: The voltage at which its edges are timed.
        hysteresis_v: How far past the threshold the line must go to make an edge.
        turned_back: How many times it crossed the threshold, but went less far than that.
    """

    low_v: float
    high_v: float
    weakest_high_v: float
    threshold_v: float
    hysteresis_v: float
    turned_back: int


@dataclass(frozen=True)
class Capture(Trace):
    """A trace that was read from a file.

    Attributes:
        voltages: The levels of each analogue channel that changes, by its name.
        aliases: The signal that each other name stands for, as a VCD may give several names to one wire.
        notes: Sentences that tell the user what had to be assumed.
    """

    voltages: dict[str, Voltages] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, trace: Trace) -> Capture:
        """Return the trace itself if it is a Capture, or else a Capture of it with no voltages, aliases or notes."""
        return trace if isinstance(trace, Capture) else cls(**vars(trace))

    def select(self, **roles: str) -> Capture:
        """Return some signals under new names, as `Trace.select` does. Their voltages are renamed with them."""
        voltages = {role: self.voltages[name] for role, name in roles.items() if name in self.voltages}
        return replace(self, signals=super().select(**roles).signals, voltages=voltages, aliases={})
