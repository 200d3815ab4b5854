"""Holds measured times to their limits, and keeps what was measured and what fell outside."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from ..trace import Times, format_ns

Limits = tuple[float, float | None]
Severity = Literal["error", "warning"]

MOST_LISTED = 1000  # violations of one rule; the rest are only counted
ROUNDING_NS = 0.01  # floating-point slack


def format_limits(limits: Limits) -> str:
    least, most = limits
    return f"at least {format_ns(least)}" if most is None else f"{format_ns(least)} to {format_ns(most)}"


@dataclass(frozen=True, repr=False)
class Violation:
    """One breach of the datasheet. `measured` and `limits` are in `unit`."""

    time_ns: float
    rule: str
    message: str
    measured: float
    limits: Limits
    unit: str = "ns"
    severity: Severity = "error"
    frame: int | None = None
    pixel: int | None = None
    bit: int | None = None

    def __repr__(self) -> str:
        places = (("frame", self.frame), ("pixel", self.pixel), ("bit", self.bit))
        where = "".join(f", {name} {number}" for name, number in places if number is not None)
        return f"{self.rule}: {self.message} (at {format_ns(self.time_ns)}{where})"

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass
class Measurement:
    """Every time measured under one rule, as a count of each value."""

    rule: str
    limits: Limits
    values: Counter[float] = field(default_factory=Counter)

    @property
    def least(self) -> float:
        return min(self.values)

    @property
    def most(self) -> float:
        return max(self.values)

    @property
    def count(self) -> int:
        return self.values.total()

    def as_json(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "min_ns": self.least,
            "max_ns": self.most,
            "count": self.count,
            "limits_ns": list(self.limits),
        }


class Judge:
    def __init__(self) -> None:
        self.resolution_ns = 0.0
        self.measurements: dict[str, Measurement] = {}
        self.violations: list[Violation] = []
        self.counts: Counter[str] = Counter()  # of every violation, listed or not, by rule
        self.severities: Counter[str] = Counter()  # the same, by severity

    @property
    def slack_ns(self) -> float:
        return self.resolution_ns + ROUNDING_NS

    def report(self, violation: Violation) -> None:
        self.counts[violation.rule] += 1
        self.severities[violation.severity] += 1
        if self.counts[violation.rule] <= MOST_LISTED:
            self.violations.append(violation)

    def check(
        self,
        rule: str,
        times: Times,
        lengths: Times,
        limits: Limits,
        locate: Callable[[float], dict[str, Any]],
        severity: Severity = "error",
    ) -> None:
        """Measure these lengths, and report those that the resolution cannot excuse."""
        if not len(lengths):
            return
        values, counts = np.unique(lengths.round(1), return_counts=True)
        measurement = self.measurements.setdefault(rule, Measurement(rule, limits))
        measurement.values.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))

        least, most = limits[0], np.inf if limits[1] is None else limits[1]
        outside = np.flatnonzero((lengths < least - self.slack_ns) | (lengths > most + self.slack_ns))
        listed = outside[: max(0, MOST_LISTED - self.counts[rule])]
        for time, length in zip(times[listed].tolist(), lengths[listed].round(1).tolist(), strict=True):
            message = f"{format_ns(length)}, but must be {format_limits(limits)}"
            self.report(Violation(time, rule, message, length, limits, severity=severity, **locate(time)))
        if unlisted := len(outside) - len(listed):
            self.counts[rule] += unlisted
            self.severities[severity] += unlisted
