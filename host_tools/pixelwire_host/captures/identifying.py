"""Finds out what a single-wire signal is meant for: the known chips that it fits, and a table that reproduces it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..trace import Trace
from ..wiring.custom_chips import read_chips
from .checking import Verdict, check_capture
from .fitting import Fit, rank_chips
from .formats.capture import Capture
from .levels import USUAL_SUPPLY_V
from .measuring import CHIP_NAME, Description, describe


@dataclass(frozen=True)
class Identification:
    """What a capture shows of its unknown chip.

    Attributes:
        description: The measured table, and the number of pixels in a frame.
        verdict: The capture, as a chip with that table would decode it.
        fits: The known chips whose timing the signal meets, the likeliest first.
        notes: Sentences about what had to be assumed in reading the file, and what the capture cannot tell.
    """

    description: Description
    verdict: Verdict
    fits: list[Fit]
    notes: list[str]

    def as_json(self) -> dict[str, Any]:
        """Return the part of `pixelwire decode --json` that does not describe the file."""
        return self.verdict.as_json() | {
            "fits": [fit.chip.name for fit in self.fits],
            "table": self.description.as_toml(),
            "n": self.description.n,
            "notes": self.notes,
        }


def identify(trace: Trace, *, inverted: bool = False, supply_v: float = USUAL_SUPPLY_V) -> Identification:
    """Measure the trace's `data` signal, and rank the known chips by it. `check_capture` describes the options.

    It raises PixelwireError if that is no LED signal, or shows too little.
    """
    description = describe(trace)
    chip = read_chips({CHIP_NAME: description.table})[CHIP_NAME]
    verdict = check_capture(trace, chip, inverted=inverted, supply_v=supply_v)
    fits = [fit for fit in rank_chips(trace, excerpt=True) if fit.meets_timing]
    level_notes = [note for level in verdict.levels for note in level.notes]
    return Identification(
        description, verdict, fits, [*Capture.of(trace).notes, *level_notes, *description.notes]
    )
