"""Likely causes of a capture's errors that lie in how it was read: an inverted line, or the wrong chip."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pixelwire import chips

from ..receivers import Receiver
from ..receivers.single_wire import SingleWireReceiver
from ..trace import Signal, Trace
from .threshold import choose_threshold

_EDGES_TRIED = 60_000
_PAUSES_TRIED = 50
_IDLE_NS = 20_000


def hints(trace: Trace, receiver: Receiver) -> list[str]:
    if receiver.chip.clocked:
        return _clocked_hints(trace, receiver)
    chip, notes = receiver.chip, []
    rests_high = _rests_high(trace)
    if rests_high is None:
        rests_high = chip.rests_high
    if rests_high != chip.rests_high:
        seen, due = ("high", "low") if rests_high else ("low", "high")
        notes.append(
            f"the line rests {seen}, but {chip.name}'s rests {due}: it is likely inverted, "
            "so add or remove --invert"
        )
    if notes or _has_errors(receiver):
        opening = _opening(trace)
        others = [other for other in chips.ALL if not other.clocked and other.rests_high == rests_high]
        if fitting := [other.name for other in others if other is not chip and _fits(opening, other)]:
            notes.append(f"it may be the wrong chip: the first frames fit {', '.join(fitting)}")
    return notes


def _clocked_hints(trace: Trace, receiver: Receiver) -> list[str]:
    rises, sti = trace.signals["cki"].edges_to(1), trace.signals.get("sti")
    if sti and len(rises) and np.mean(sti.levels_at(rises)) < 0.5:
        return [
            "STI is low while the data is clocked: the lines are likely inverted, so add or remove --invert"
        ]
    if not any(frame.latched for frame in receiver.frames):
        return ["nothing was latched: name the latch line with --sti, or try --invert, or check the chip"]
    return []


def _has_errors(receiver: Receiver) -> bool:
    """A short reset is common, and says nothing about which chip was meant."""
    return any(each.severity == "error" and each.rule != "reset" for each in receiver.violations)


def _rests_high(trace: Trace) -> bool | None:
    """The level of most of the long gaps, if there are any."""
    signal = trace.signals["data"]
    spans = np.diff(np.concatenate([[trace.start_ns], signal.edges, [trace.end_ns]]))
    initial, other = (np.count_nonzero(spans[half::2] > _IDLE_NS) for half in (0, 1))
    return None if initial == other else bool(signal.initial) == bool(initial > other)


def _opening(trace: Trace) -> Trace:
    signal = trace.signals["data"]
    pauses = np.flatnonzero(np.diff(signal.edges[:_EDGES_TRIED]) > _IDLE_NS)
    count = int(pauses[_PAUSES_TRIED]) if len(pauses) > _PAUSES_TRIED else _EDGES_TRIED
    if len(signal.edges) <= count:
        return trace
    opening = Signal(signal.initial, signal.edges[:count])
    return replace(trace, signals={"data": opening}, end_ns=float(signal.edges[count]))


def _fits(trace: Trace, chip: chips.Chip) -> bool:
    receiver = SingleWireReceiver(chip, excerpt=True)
    receiver.threshold_ns, _ = choose_threshold(trace, chip, receiver.threshold_ns)
    return any(frame.pixels for frame in receiver.decode(trace)) and not _has_errors(receiver)
