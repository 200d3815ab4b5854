"""Writes a trace as a Value Change Dump that sigrok, PulseView and GTKWave open.

Time 0 is the start of the trace. The timescale is 1, 10 or 100 ns, chosen so that PulseView can hold the file. A
comment in the file records the resolution, including any rounding, and `decode` allows for it.
"""

from __future__ import annotations

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
from vcd import VCDWriter

from ...errors import PixelwireError
from ...trace import Times, Trace, format_ns

# sigrok expands a dump to one sample a tick, and PulseView keeps them all, at a byte or more each.
_TICKS_NS = (1, 10, 100)
_EASY_TICKS = 50_000_000
MOST_TICKS = 1_000_000_000
_ROUNDING_NS = 0.01


def write_vcd(trace: Trace, path: Path) -> None:
    """Write the trace to a file. It raises PixelwireError if the trace is too long for PulseView."""
    signals = list(trace.signals.values())
    times = np.concatenate([[], *(signal.edges for signal in signals)]) - trace.start_ns
    owners = np.repeat(np.arange(len(signals)), [len(signal.edges) for signal in signals])
    span_ns = trace.end_ns - trace.start_ns
    tick_ns = _choose_tick_ns(times, span_ns)
    resolution_ns = trace.resolution_ns + (0 if _on_ticks(times, tick_ns) else tick_ns)
    ticks = np.floor(times / tick_ns + 0.5).astype(np.int64)
    if len(ticks) and ticks.min() == 0:
        ticks += 1  # An edge at tick 0 would overwrite the level before it.
    order = np.argsort(ticks, kind="stable")

    with path.open("w", encoding="utf-8", newline="\n") as file:
        comment = f"resolution {resolution_ns:.3f} ns"
        writer = VCDWriter(file, f"{tick_ns} ns", date="", comment=comment, version="pixelwire")
        levels = [int(signal.initial) for signal in signals]
        wires = [
            writer.register_var("pixelwire", re.sub(r"[\s$]", "_", name), "wire", 1, level)
            for name, level in zip(trace.signals, levels, strict=True)
        ]
        for tick, owner in zip(ticks[order].tolist(), owners[order].tolist(), strict=True):
            levels[owner] ^= 1
            writer.change(wires[owner], tick, levels[owner])
        writer.close(max(round(span_ns / tick_ns), int(ticks.max(initial=0)) + 1))


def _on_ticks(times: Times, tick_ns: int) -> bool:
    """Return whether every time is a whole number of ticks, so that none would move."""
    return bool(np.all(np.abs(times - np.round(times / tick_ns) * tick_ns) < _ROUNDING_NS))


def _choose_tick_ns(times: Times, span_ns: float) -> int:
    """Return the timescale, which is the longest of 1, 10 and 100 ns that moves no edge.

    Past 50 million ticks a longer one is used, if it keeps the edges apart. Raise PixelwireError if there would
    still be more than MOST_TICKS.
    """
    closest_ns = np.diff(np.unique(times)).min(initial=np.inf)
    for tick_ns, longer_ns in pairwise(_TICKS_NS):
        wanted = span_ns / tick_ns > _EASY_TICKS and closest_ns >= 2 * longer_ns
        if not (wanted or _on_ticks(times, longer_ns)):
            break
    else:
        tick_ns = _TICKS_NS[-1]
    if span_ns / tick_ns > MOST_TICKS:
        raise PixelwireError(
            f"a VCD of {format_ns(span_ns)} in steps of {tick_ns} ns is more than PulseView can hold: "
            f"record {format_ns(MOST_TICKS * tick_ns)} or less"
        )
    return tick_ns
