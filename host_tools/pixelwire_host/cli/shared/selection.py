"""Decides which wiring, and which of its strips, a command acts on."""

from __future__ import annotations

from importlib import resources
from typing import TYPE_CHECKING, Annotated

import typer

from pixelwire import checks

from ...errors import PixelwireError, errors_at, unknown
from .options import WiringOptions
from .progress import progress
from .report import print_warnings

if TYPE_CHECKING:
    from ...board import Board
    from ...virtual.detect.finder import Given
    from ...wiring import StripWiring, Wiring

StripName = Annotated[
    str | None,
    typer.Option("--strip", metavar="NAME", help="Use only this strip of the wiring, and not all of them."),
]


def example_wiring() -> Wiring:
    """Return a wiring with one strip of each of the four main chips."""
    from ...wiring import read_wiring

    with resources.as_file(resources.files("pixelwire_boards") / "wiring" / "all_four.toml") as path:
        return read_wiring(path)


def wiring_or_hints(
    options: WiringOptions, board_name: str | None = None
) -> tuple[Wiring | None, Given | None]:
    """Return the wiring, and any hints for a command that finds strips by watching a virtual board's pins.

    For such a command --chip, --pin and -n need not come together. With only some of them, those are the
    hints, and ./pixelwire.toml still serves `pixelwire.load()`.
    """
    from ...board.table import DEFAULT_BOARD, get_board
    from ...virtual.detect.finder import Given
    from ...wiring import gpio
    from ...wiring.custom_chips import find_chip

    flags = (options.chip, options.pin, options.n)
    if options.wiring_file or flags.count(None) in (0, len(flags)):
        return options.read(board_name), None
    with errors_at(""):
        given = Given(
            None if options.chip is None else find_chip(options.chip),
            None if options.n is None else checks.whole("-n", options.n, 1, checks.MAX_PIXELS),
            frozenset(
                ()
                if options.pin is None
                else gpio.several(options.pin, get_board(board_name or DEFAULT_BOARD))
            ),
        )
    return WiringOptions().read(board_name), given


def chosen_wiring(board: Board, given: Wiring | None, warn: bool = True) -> Wiring:
    """Return the wiring that was given, or else the one stored on the board, or the example for a virtual board."""
    from ...wiring import stored_wiring

    with progress("Reading the wiring"):
        wiring = given or (stored_wiring(board) if board.kind == "physical" else example_wiring())
    if not wiring or not wiring.strips:
        raise PixelwireError("no strip is known: give --chip, --pin and -n, or write a pixelwire.toml")
    if warn:
        print_warnings(wiring)
    return wiring


def start_strips(board: Board, wiring: Wiring) -> None:
    """Make the wiring's strips on the board, where requests find them as `service.STRIPS`."""
    from ...verification import load_strips

    with progress("Starting the strips"):
        load_strips(board, wiring)


def chosen_strips(wiring: Wiring, name: str | None) -> list[StripWiring]:
    """Return the strip of that name in a list, or every strip if `name` is None."""
    strips = [strip for strip in wiring.strips if name in (None, strip.name)]
    if not strips:
        raise unknown("strip", name, [strip.name for strip in wiring.strips])
    return strips
