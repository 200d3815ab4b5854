"""Checks someone else's capture against a chip's datasheet, allowing for its sample period."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pixelwire.chips import Chip

from ..errors import PixelwireError
from ..families import SINGLE_WIRE, family_of, receiver_for
from ..receivers import Frame, Receiver
from ..receivers.single_wire import SingleWireReceiver
from ..receivers.start_framed import CurrentFrame
from ..trace import Trace, format_ns
from .fitting import idle_level
from .formats.capture import Capture
from .hints import hints
from .levels import USUAL_SUPPLY_V, LevelVerdict, check_level
from .threshold import choose_threshold

MOST_FRAMES = 50_000


@dataclass(frozen=True)
class Verdict:
    """The result of checking a capture. The `receiver` holds its frames, measured times and violations.

    `timing_judged` is False if the samples are so far apart that a clean result proves nothing about the times.
    `notes` are sentences for the user, and `levels` has an entry for each line that an oscilloscope saw.
    """

    receiver: Receiver
    timing_judged: bool
    notes: list[str]
    levels: list[LevelVerdict] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        """Whether the capture holds at least one pixel, and has no error. Warnings do not count."""
        errors = self.receiver.checker.severities["error"]
        return not errors and any(frame.pixels for frame in self.receiver.frames)

    def as_json(self) -> dict[str, Any]:
        """Return the part of `pixelwire decode --json` that does not describe the file."""
        receiver = self.receiver
        return {
            "ok": self.ok,
            "timing_judged": self.timing_judged,
            "notes": self.notes,
            "levels": {level.role: level.as_json() for level in self.levels},
            "timings": [measurement.as_json() for measurement in receiver.measurements],
            "violation_counts": dict(receiver.checker.counts),
            "violations": [violation.as_json() for violation in receiver.violations],
            "frames": [_frame_as_json(frame) for frame in receiver.frames],
        }


def _frame_as_json(frame: Frame) -> dict[str, Any]:
    """Return a frame's entry in the JSON. One with a current field also has its levels and currents as sent."""
    sent = ("levels", "currents") if isinstance(frame, CurrentFrame) else ()
    return {key: getattr(frame, key) for key in ("start_ns", "end_ns", "latched", "cut", "pixels", *sent)}


def check_capture(
    trace: Trace,
    chip: Chip,
    order: str | None = None,
    *,
    inverted: bool = False,
    supply_v: float = USUAL_SUPPLY_V,
) -> Verdict:
    """Decode a trace as the chip would, check its times and voltages, and note likely causes of what is wrong.

    The trace's signals must have the receiver's names. `order` is the channel order on the wire, if it is not the
    chip's own. `inverted` says that the trace was inverted with --invert, and `supply_v` is the voltage at the
    chip's VDD pin.
    """
    capture = Capture.of(trace)
    receiver = receiver_for(chip, order=order, excerpt=True)
    _check_frame_count(trace, receiver)
    doubtful = 0
    if isinstance(receiver, SingleWireReceiver):
        receiver.threshold_ns, doubtful = choose_threshold(trace, chip, receiver.threshold_ns)
    receiver.decode(trace)

    needed_ns = family_of(chip).sample_step_needed_ns(receiver)
    notes = [*capture.notes, *_sampling_notes(trace, receiver, needed_ns, doubtful, bool(capture.voltages))]
    notes += hints(trace, receiver, inverted)
    levels = [
        check_level(role, seen, chip, supply_v, float(trace.signals[role].edges[0]), inverted=inverted)
        for role, seen in capture.voltages.items()
    ]
    for level in levels:
        notes += level.notes
        if level.violation:
            receiver.checker.report(level.violation)
    return Verdict(receiver, trace.resolution_ns <= needed_ns, notes, levels)


def _sampling_notes(
    trace: Trace, receiver: Receiver, needed_ns: float, doubtful: int, analogue: bool
) -> list[str]:
    """Return a note for each way in which the capture's sample rate or its length limits the result.

    `doubtful` counts the pulses that could be either bit, and `analogue` says that it is an oscilloscope's.
    """
    step_ns, chip, notes = trace.resolution_ns, receiver.chip, []
    if step_ns > needed_ns:
        source = ", and save the oscilloscope's memory, not its screen" if analogue else ""
        notes.append(
            f"steps of {format_ns(step_ns)} are too coarse to check timing, so only gross faults show: "
            f"sample at {np.ceil(1000 / needed_ns):.0f} MHz or more{source}"
        )
    if doubtful:
        notes.append(f"{doubtful:,} pulses could be either bit at this sample rate, so colours may be wrong")
    elif family_of(chip).may_miss_pulses(receiver):
        notes.append("pulses can fall between two samples at this rate, so colours may be wrong")
    if any(frame.cut == "both" for frame in receiver.frames) and not _idles_wrongly(trace, chip):
        notes.append(
            "the capture holds no whole reset, so its pixels may be out of step: "
            "capture for longer, or start in the pause before a frame"
        )
    return notes


def _idles_wrongly(trace: Trace, chip: Chip) -> bool:
    """Return whether a single-wire signal idles at the opposite level to the chip's."""
    return family_of(chip) is SINGLE_WIRE and idle_level(trace) not in (None, chip.rests_high)


def _check_frame_count(trace: Trace, receiver: Receiver) -> None:
    """Raise PixelwireError, before the slow work of decoding, if the trace has too many frames."""
    count = receiver.count_frames(trace)
    if count > MOST_FRAMES:
        raise PixelwireError(
            f"the capture has {count:,} pauses or latches, over the limit of {MOST_FRAMES:,} frames: "
            "check the channel, or save a shorter span"
        )
