"""Chooses the pulse width that parts a 0 from a 1, in a capture whose samples blur the datasheet's limits.

In a coarse capture, a legal 0 and a legal 1 might be sampled to the same width. The bits are then divided at a gap
among the capture's own pulse widths. If there is no such gap, or if a pulse could fall between two samples, a note
says that the colours may be wrong.
"""

from __future__ import annotations

import numpy as np

from pixelwire.chips import Chip

from ..trace import Trace

_RARE = 0.001  # A width that has a smaller share of the pulses is taken for a glitch.


def choose_threshold(trace: Trace, chip: Chip, datasheet_ns: float) -> tuple[float, int]:
    """Return the width in ns that parts a 0 from a 1, and the number of pulses that could still be either.

    The threshold starts at `datasheet_ns`, and moves towards the gap in the capture's own widths. It crosses only
    widths that sampling could make out of both a legal T0H and a legal T1H.
    """
    # A width from `lowest` to `highest` could be the sampled width of either bit.
    step_ns, signal = trace.resolution_ns, trace.signals["data"]
    lowest = min(datasheet_ns, chip.pulse1_limits_ns[0] - step_ns)
    highest = max(datasheet_ns, (chip.pulse0_limits_ns[1] or 0) + step_ns)
    widths = np.diff(signal.edges)[int(signal.initial != chip.rests_high) :: 2]
    widths = widths[widths < 2 * chip.period_ns + step_ns]
    if lowest == highest or not step_ns or not len(widths):
        return datasheet_ns, 0

    # From here on, widths are counted in samples.
    steps, counts = np.unique(np.round(widths / step_ns), return_counts=True)
    common = steps[counts >= min(_RARE * len(widths), counts.max())]
    shortest, longest = common[0], common[-1]
    if longest - shortest <= 1:
        # All the pulses are of one kind. Its true width is sampled as two neighbours, and their mean gives it back.
        mean_ns = float(widths.mean())
        apart_ns = chip.pulse1_ns - chip.pulse0_ns
        if longest > shortest and step_ns >= apart_ns:
            return datasheet_ns, len(widths)
        all_zeros = mean_ns < chip.pulse0_ns + apart_ns / 2
        middle = longest + 0.5 if all_zeros else shortest - 0.5
    else:
        middle = (shortest + longest) / 2
        if lowest < middle * step_ns < highest and (doubtful := counts[steps == middle].sum()):
            return datasheet_ns, int(doubtful)
    return float(np.clip(middle * step_ns, lowest, highest)), 0
