"""Suggests why a capture has errors, where the cause may be how it was read.

Each cure is tried before it is offered. A note advises `--invert` if that would mend errors. If a tenth or more of
the measurements of some time are wrong, a note lists the chips that the first frames would fit.
"""

from __future__ import annotations

from pixelwire import chips
from pixelwire.chips import Chip

from ..families import SINGLE_WIRE, family_of, receiver_for
from ..receivers import Receiver
from ..trace import Trace
from .fitting import fit_of, idle_level, rank_chips
from .roles import latch_role

# If a smaller share of a rule's times is wrong, they are glitches and not the sender's habit.
_HABITUAL = 0.1


def hints(trace: Trace, receiver: Receiver, inverted: bool = False) -> list[str]:
    """Return notes on likely mistakes, such as the wrong chip or an inverted line, for a trace that was decoded.

    `inverted` says that the user has already given --invert.
    """
    invert_advice = "leave out --invert" if inverted else "add --invert"
    if family_of(receiver.chip) is SINGLE_WIRE:
        return _single_wire_hints(trace, receiver, invert_advice)
    return _clocked_hints(trace, receiver, invert_advice)


def _single_wire_hints(trace: Trace, receiver: Receiver, invert_advice: str) -> list[str]:
    """Return notes on a line that idles at the wrong level, and on other chips that the signal would fit."""
    chip, notes = receiver.chip, []
    level = idle_level(trace)
    idles_wrongly = level not in (None, chip.rests_high)
    if not (idles_wrongly or receiver.errors):
        return []
    own, opposite = (fit_of(each, chip, excerpt=True) for each in (trace, trace.inverted()))
    if idles_wrongly:
        seen, due = ("high", "low") if level else ("low", "high")
        inverting_helps = opposite.fits or opposite.misfit < own.misfit
        cure = f": it is likely inverted, so {invert_advice}" if inverting_helps else ""
        notes.append(f"the line idles {seen}, but {chip.name}'s idles {due}{cure}")
    elif level is None and opposite.fits and not own.fits:
        notes.append(f"the line fits {chip.name} when it is inverted: {invert_advice}")
    if idles_wrongly or any(_is_habitual(rule, receiver) for rule in own.broken):
        fitting = [fit.chip.name for fit in rank_chips(trace, excerpt=True) if fit.fits]
        if fitting:
            notes.append(f"it may be the wrong chip: the first frames fit {', '.join(fitting)}")
    return notes


def _is_habitual(rule: str, receiver: Receiver) -> bool:
    """Return whether a rule is broken so often that the sender must mean to send what it does."""
    measurement = receiver.checker.measurements.get(rule)
    if measurement:
        return measurement.errors >= _HABITUAL * measurement.count
    return receiver.checker.counts[rule] >= _HABITUAL * len(receiver.frames)


def _clocked_hints(trace: Trace, receiver: Receiver, invert_advice: str) -> list[str]:
    """Return a note on the likeliest reason why a clocked chip latched no sound frame, if it latched none."""
    if _latches_cleanly(receiver):
        return _end_frame_hints(receiver)
    chip, family = receiver.chip, family_of(receiver.chip)
    if _would_latch_cleanly(trace.inverted(), chip):
        return [f"the lines fit {chip.name} when they are inverted: {invert_advice}"]
    others = (each for each in chips.ALL if family_of(each) is family and each.name != chip.name)
    if fitting := [each.name for each in others if _would_latch_cleanly(trace, each)]:
        return [f"it may be the wrong chip: the frames fit {', '.join(fitting)}"]
    if any(frame.latched for frame in receiver.frames):
        return []
    if not (latch := latch_role(family)):
        cure = "check --clock and --channel, or capture from before a frame until after it"
        return [f"no whole frame was found: {cure}"]
    if latch in trace.signals:
        return [
            f"nothing was latched: check the channel taken for {latch.upper()}, or capture until it pulses"
        ]
    cure = f"capture until a frame ends, and if {latch.upper()} is wired, name it with --{latch}"
    return [f"nothing was latched: {cure}"]


def _end_frame_hints(receiver: Receiver) -> list[str]:
    """Point out an APA102 end frame of ones, which cannot be told from a white pixel."""
    if receiver.chip.current_field and all(
        frame.data.endswith(b"\xff" * receiver.chip.pixel_bytes()) for frame in receiver.frames
    ):
        return [
            "the last pixel of every frame may be an end frame of ones: a longer strip would show it white"
        ]
    return []


def _would_latch_cleanly(trace: Trace, chip: Chip) -> bool:
    """Decode the trace as that chip would, and return whether `_latches_cleanly` holds for it."""
    receiver = receiver_for(chip, excerpt=True)
    receiver.decode(trace)
    return _latches_cleanly(receiver)


def _latches_cleanly(receiver: Receiver) -> bool:
    """Return whether some pixels were latched with no errors but those of timing, which no hint could cure."""
    latched = any(frame.latched and frame.pixels for frame in receiver.frames)
    return latched and all(each.unit == "ns" for each in receiver.errors)
