"""The one trace type: named logic signals as edge times, whatever recorded them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.float64]


@dataclass(frozen=True)
class Signal:
    """A level at the start of the trace, and the times in ns, rising, at which it flips."""

    initial: int
    edges: Times

    @property
    def final(self) -> int:
        return self.initial ^ (len(self.edges) & 1)

    def edges_to(self, level: int) -> Times:
        return self.edges[int(self.initial == level) :: 2]

    def levels_at(self, times: Times) -> NDArray[np.uint8]:
        """The level just before each time."""
        return ((np.searchsorted(self.edges, times) & 1) ^ self.initial).astype(np.uint8)

    def inverted(self) -> Signal:
        return Signal(self.initial ^ 1, self.edges)

    def since(self, time_ns: float) -> Signal:
        """Without the edges before that time."""
        dropped = int(np.searchsorted(self.edges, time_ns))
        return Signal(self.initial ^ (dropped & 1), self.edges[dropped:])

    def followed_by(self, later: Signal) -> Signal:
        return Signal(self.initial, np.concatenate([self.edges, later.edges]))


@dataclass(frozen=True)
class Trace:
    """Signals over one span. The time between two edges may be off by up to `resolution_ns`."""

    signals: dict[str, Signal]
    start_ns: float
    end_ns: float
    resolution_ns: float = 0.0

    def select(self, **roles: str) -> Trace:
        """Some signals under the names that a receiver reads: `select(data="D0")`."""
        return replace(self, signals={role: self.signals[name] for role, name in roles.items()})

    def inverted(self) -> Trace:
        return replace(self, signals={name: signal.inverted() for name, signal in self.signals.items()})


def format_ns(ns: float) -> str:
    for scale, unit in ((1e9, "s"), (1e6, "ms"), (1e3, "us")):
        if abs(ns) >= 2 * scale:
            return f"{ns / scale:.5g} {unit}"
    return f"{round(ns, 1):g} ns"
