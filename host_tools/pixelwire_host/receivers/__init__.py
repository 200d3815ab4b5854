"""Receivers read a trace as a chip would, and hold it to the datasheet. One serves each protocol."""

from __future__ import annotations

from pixelwire.chips import Chip

from .base import Frame, Pixel, Receiver
from .clocked import ClockedReceiver
from .judge import Measurement, Violation
from .single_wire import SingleWireReceiver

__all__ = ["Frame", "Measurement", "Pixel", "Receiver", "Violation", "receiver_for"]


def receiver_for(
    chip: Chip, *, n: int | None = None, order: str | None = None, excerpt: bool = False
) -> Receiver:
    """A single-wire chip reads the signal `data`; DM412 reads `cki`, `dai` and, if it is there, `sti`."""
    kind = ClockedReceiver if chip.clocked else SingleWireReceiver
    return kind(chip, n=n, order=order, excerpt=excerpt)
