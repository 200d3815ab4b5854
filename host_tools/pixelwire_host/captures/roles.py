"""Chooses which of a capture's channels is which of a chip's inputs.

A channel that the user does not name is recognised by its name, such as CLK, MOSI or LAT, or else by its signal.
The busiest line is the clock, and a line that is high during the clocks and seldom changes is a DM412's STI.
"""

from __future__ import annotations

import re

import numpy as np

from ..errors import PixelwireError
from ..families import DM412, SINGLE_WIRE, Family
from ..trace import Signal, Trace
from .formats.capture import Capture
from .formats.recorder import find_channel, list_names

# Channels are often named with one of these words. The sets are for a clock, its data and a latch, in that order.
_USUAL_NAMES = (
    {"cki", "ci", "clk", "sck", "sclk", "clock"},
    {"dai", "di", "data", "din", "mosi", "sdi"},
    {"sti", "lat", "latch", "stb", "strobe", "le"},
)


def latch_role(family: Family) -> str | None:
    """Return the role of a clocked family's optional latch line, or None if it has no such line."""
    return next((role for role in family.optional_pins if role not in family.input_pins), None)


def choose_roles(
    trace: Trace, family: Family, *, clock: str | None, data: str | None, latch: str | None
) -> dict[str, str]:
    """Return the name of a channel for each signal that the family's receiver reads, or raise PixelwireError.

    `clock`, `data` and `latch` are the channels that the user named, if any. A single wire's name is not used here,
    since `read_capture` has then kept no other channel.
    """
    if family is SINGLE_WIRE:
        return single_wire_roles(trace)
    named = dict(zip(family.pins, (clock, data), strict=True))
    if role := latch_role(family):
        named[role] = latch
    return clocked_roles(trace, named, family)


def _changing(trace: Trace) -> list[str]:
    """Return the names of the channels that have edges, the busiest first. Raise PixelwireError if none has."""
    names = [name for name, signal in trace.signals.items() if len(signal.edges)]
    if not names:
        flat = list_names(list(trace.signals))
        raise PixelwireError(f"nothing changes on {flat}: check the channel, the probe and the trigger")
    return sorted(names, key=lambda name: -len(trace.signals[name].edges))


def single_wire_roles(trace: Trace) -> dict[str, str]:
    """Return the only channel that changes, under the role "data". Raise PixelwireError if several do."""
    names = _changing(trace)
    if len(names) > 1:
        raise PixelwireError(
            f"several channels change ({list_names(names)}): choose one with --channel, "
            "or give --chip dm412, apa102, sk9822 or ws2801 if they are a clock and its data"
        )
    return {"data": names[0]}


def clocked_roles(trace: Trace, named: dict[str, str | None], family: Family = DM412) -> dict[str, str]:
    """Return the channel for each of a clocked family's inputs. A latch line is left out if none is found.

    `named` has the channels that the user gave, by role. The others are recognised as the module describes.
    """
    clock_role, data_role = family.pins
    latch = latch_role(family)
    usual_names = dict(zip(filter(None, (clock_role, data_role, latch)), _USUAL_NAMES, strict=False))
    flags = (
        f"--{clock_role}, --{data_role} and, if it is wired, --{latch}" if latch else "--clock and --channel"
    )
    roles = {
        role: find_channel(list(trace.signals), name, Capture.of(trace).aliases)
        for role, name in named.items()
        if name is not None
    }
    if len(set(roles.values())) < len(roles):
        raise PixelwireError(f"{flags} must name different channels")
    changing = _changing(trace)

    def free(names: list[str]) -> list[str]:
        return [name for name in names if name not in roles.values()]

    def settle(role: str, candidates: list[str]) -> None:
        """Give a role that is still open to a channel, if that is the only candidate."""
        if role not in roles and len(candidates) == 1:
            roles[role] = candidates[0]

    for role, usual in usual_names.items():
        settle(
            role,
            [name for name in free(list(trace.signals)) if usual & set(re.split(r"[\W_]", name.lower()))],
        )
    settle(clock_role, free(changing)[:1])
    if latch and clock_role in roles:
        clock = trace.signals[roles[clock_role]]
        settle(latch, [name for name in free(changing) if _is_latch(trace.signals[name], clock)])
    settle(data_role, free(changing) or free(list(trace.signals)))
    if clock_role not in roles or data_role not in roles:
        cure = f"name them with {flags}"
        if len(changing) == 1:
            cure += "; one changing channel suggests a single-wire chip"
        raise PixelwireError(
            f"cannot tell the clock and data among {list_names(list(trace.signals))}: {cure}"
        )
    return {role: roles[role] for role in usual_names if role in roles}


def _is_latch(signal: Signal, clock: Signal) -> bool:
    """Return whether a signal is high for all but a few clocks, and pulses far less often than data would."""
    rises = clock.edges_to(1)
    return len(rises) >= 20 * len(signal.edges) and bool(np.mean(signal.levels_at(rises)) > 0.98)
