"""Ranks the single-wire chips by how well they fit a signal."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pixelwire import chips
from pixelwire.chips import Chip

from ..families import SINGLE_WIRE, family_of
from ..receivers.single_wire import SingleWireReceiver
from ..trace import Signal, Trace
from .threshold import choose_threshold

# Each chip is tried on the start of a signal, up to whichever of these two limits comes first.
_EDGES_TRIED = 60_000
_PAUSES_TRIED = 50
_IDLE_NS = 20_000  # A line that stays at one level for longer than this is idle.
_COMMONEST = ("ws2812b", "sk6812_rgbw")  # Many chips fit the usual timing, and these are the likeliest.
_FRAMING_RULES = {"length", "header", "trailer"}
_PAUSE_RULES = {"reset", "stall"}  # These are a sender's mishaps, and say nothing about its chip.


@dataclass(frozen=True)
class Fit:
    """How well one chip fits the first frames of a signal.

    Attributes:
        chip: The chip that was tried.
        pixels: The number of pixels that it found in the longest frame.
        broken: The rules that have errors, other than those about pauses.
    """

    chip: Chip
    pixels: int
    broken: frozenset[str]

    @property
    def fits(self) -> bool:
        """Whether the chip gets at least one pixel from the signal, and no rule is broken."""
        return self.pixels > 0 and not self.broken

    @property
    def meets_timing(self) -> bool:
        """Whether the signal's bits suit the chip, whether or not its frames do."""
        return self.broken <= _FRAMING_RULES

    @property
    def misfit(self) -> tuple[bool, bool, int]:
        """A key that sorts better fits first. Frames that split into whole pixels count for more than times do."""
        return not self.pixels, bool(self.broken & _FRAMING_RULES), len(self.broken)


def rank_chips(trace: Trace, *, excerpt: bool = False) -> list[Fit]:
    """Return the fit of each single-wire chip that idles at the same level as the trace's `data` signal.

    The best comes first, and among equals the commonest. `excerpt` says that the trace may start or end inside a
    frame.
    """
    level = idle_level(trace)
    candidates = [
        chip for chip in chips.ALL if family_of(chip) is SINGLE_WIRE and level in (None, chip.rests_high)
    ]
    fits = [fit_of(trace, chip, excerpt=excerpt) for chip in candidates]
    return sorted(fits, key=lambda fit: (fit.misfit, fit.chip.name not in _COMMONEST))


def fit_of(trace: Trace, chip: Chip, *, excerpt: bool = False) -> Fit:
    """Decode the trace's first frames as that single-wire chip would, and return how well they fit it."""
    opening, receiver = _first_frames(trace), SingleWireReceiver(chip, excerpt=excerpt)
    receiver.threshold_ns, _ = choose_threshold(opening, chip, receiver.threshold_ns)
    pixels = max((len(frame.pixels) for frame in receiver.decode(opening)), default=0)
    return Fit(chip, pixels, frozenset(each.rule for each in receiver.errors) - _PAUSE_RULES)


def idle_level(trace: Trace) -> int | None:
    """Return the level at which the `data` signal spends most of its long pauses, or None if that cannot be told."""
    signal = trace.signals["data"]
    spans = np.diff(np.concatenate([[trace.start_ns], signal.edges, [trace.end_ns]]))
    initial, other = (np.count_nonzero(spans[half::2] > _IDLE_NS) for half in (0, 1))
    return None if initial == other else signal.initial ^ int(other > initial)


def _first_frames(trace: Trace) -> Trace:
    """Return the start of a trace, which is enough to try many chips on quickly."""
    signal = trace.signals["data"]
    pauses = np.flatnonzero(np.diff(signal.edges[:_EDGES_TRIED]) > _IDLE_NS)
    count = int(pauses[_PAUSES_TRIED]) + 1 if len(pauses) > _PAUSES_TRIED else _EDGES_TRIED
    if len(signal.edges) <= count:
        return trace
    opening = Signal(signal.initial, signal.edges[:count])
    return replace(trace, signals={"data": opening}, end_ns=float(signal.edges[count]))
