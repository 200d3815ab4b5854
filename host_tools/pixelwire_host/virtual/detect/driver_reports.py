"""Receives what pixelwire's own drivers report about their strips.

`pixelwire.service.reports` is the board's half.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pixelwire.chips import Chip
from pixelwire.layout import Layout

from ...board import service
from ..chip.pins import COUNT

if TYPE_CHECKING:
    from ..base import VirtualBoard

MatrixListener = Callable[[int, Layout], object]  # It gets the lowest pin of the strip, and the layout on it.

_ADDRESS = 0x40070000  # This lies just after the last peripheral on the APB.
# The board reports these attributes of a strip's chip, in this order.
_FACTS = [name for name, value in vars(Chip).items() if not name.startswith("_") and not callable(value)]


@dataclass(frozen=True)
class Report:
    """A strip as its driver describes it.

    `pins` are by role. `parallel_pins` are those of the Parallel that the strip is part of, in their order, and
    are empty for any other strip.
    """

    chip: Chip
    n: int
    pins: dict[str, int]
    order: str
    invert: bool
    skip: int
    parallel_pins: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        kinds = [type(each) for each in (self.n, self.pins, self.order, self.skip, self.parallel_pins)]
        if (
            kinds != [int, dict, str, int, tuple]
            or not self.pins
            or not set(self.pins.values()) <= set(range(COUNT))
        ):
            raise TypeError("a subclass has put something else in a driver's attributes")


class _Mailbox:
    """An rp2040py peripheral that gathers the bytes written to it into lines, and passes on each line's report."""

    def __init__(self, listener: Callable[[Report], object], on_matrix: MatrixListener) -> None:
        self._listener, self._on_matrix = listener, on_matrix
        self._line = bytearray()

    def read_uint32(self, _offset: int) -> int:
        return 0

    def write_uint32_atomic(self, _offset: int, value: int, _atomic_type: int) -> None:
        self._line.append(value & 0xFF)
        if self._line.endswith(b"\n"):
            line, self._line = self._line, bytearray()
            try:
                if line.startswith(b"matrix "):
                    pin, width, *places = map(int, line.split()[1:])
                    self._on_matrix(pin, _layout(width, places))
                    return
                values, *rest = ast.literal_eval(line.decode())
                facts: dict[str, Any] = dict(zip(_FACTS, values, strict=True))
                report = Report(Chip(**facts), *rest)
            except (SyntaxError, TypeError, ValueError):
                return  # A callback's report may have broken into this one. The strip is then found on the wire.
            self._listener(report)


def _layout(width: int, places: list[int]) -> Layout:
    """Return the layout of a reported matrix, whose places are -1 where it has no pixel."""
    points = {pixel: (at % width, at // width) for at, pixel in enumerate(places)}
    return Layout(width, len(places) // width, points=[points.get(pixel) for pixel in range(max(places) + 1)])


def listen_to_drivers(
    board: VirtualBoard, listener: Callable[[Report], object], on_matrix: MatrixListener = lambda *_: None
) -> None:
    """Call `listener` with each strip's report and `on_matrix` with each Matrix's, from now until a reset.

    This imports the library on the board.
    """
    board.stepper.mcu.peripherals[_ADDRESS >> 12] = _Mailbox(listener, on_matrix)
    service.run(board, "report_strips", _ADDRESS, _FACTS)


def stop_listening(board: VirtualBoard) -> None:
    """Remove the mailbox, so that any further reports are lost."""
    board.stepper.mcu.peripherals.pop(_ADDRESS >> 12, None)
