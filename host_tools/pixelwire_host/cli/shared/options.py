"""The options that board commands share, and what they select."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...board import service
from ...connect import check_one_board as check_one_board  # It was released at this path.
from ...connect import open_board, source_notice, stand_in_notice
from ...errors import PixelwireError
from .progress import progress

if TYPE_CHECKING:
    from ...board import Board
    from ...wiring import Wiring

DEFAULT_WIRING_FILE = Path("pixelwire.toml")

Port = Annotated[
    str | None,
    typer.Option(
        "--port",
        metavar="PORT",
        help="Use the board at this serial port. By default it is found by its USB id.",
    ),
]
Emulate = Annotated[bool, typer.Option("--emulate", help="Use stock MicroPython on an emulated RP2040.")]
Sim = Annotated[bool, typer.Option("--sim", help="Use the simulated board, which needs no download.")]
WiringFile = Annotated[
    Path | None,
    typer.Option("--wiring", "-w", metavar="FILE", help="Read this wiring file, and not ./pixelwire.toml."),
]
ChipName = Annotated[
    str | None,
    typer.Option(
        "--chip",
        metavar="NAME",
        help="Use one strip of this chip in place of a wiring file. Give --pin and -n too.",
    ),
]
PinNumbers = Annotated[
    str | None,
    typer.Option(
        "--pin",
        metavar="GPIO",
        help="Give that strip's pin, or clock,data, or for dm412 cki,dai[,sti[,dao]]. For many strips: 2-9.",
    ),
]
Count = Annotated[
    int | None, typer.Option("-n", metavar="PIXELS", help="Give that strip's length, or the length of each.")
]
BoardName = Annotated[
    str | None,
    typer.Option(
        "--board", metavar="NAME", help="Name the kind of board. The default is the wiring file's, or pico."
    ),
]
Uf2File = Annotated[
    Path | None,
    typer.Option("--uf2", metavar="FILE", help="Use this MicroPython image in place of the stock download."),
]
Include = Annotated[
    list[str] | None,
    typer.Option(
        "--include",
        metavar="PATTERN",
        help="Also put this file, folder or glob from the script's folder on the board. It may be repeated.",
    ),
]
Source = Annotated[
    bool,
    typer.Option(
        "--source", help="Install the library as .py files. They start more slowly than compiled ones."
    ),
]


@dataclass(frozen=True)
class BoardOptions:
    """The options that choose a board: --port, --emulate and --sim."""

    port: Port = None
    emulate: Emulate = False
    sim: Sim = False

    def open(self, wiring: Wiring | None = None, keep_scenes: bool = False) -> Board:
        """Connect to the chosen board, and stop its scenes unless `keep_scenes` is true.

        The wiring decides whether an emulated board is a Pico W.
        """
        with progress("Starting the emulated board" if self.emulate else "Connecting"):
            board = open_board(self.port, self.emulate, self.sim, wiring.board if wiring else None)
        if wiring and board.kind != "physical" and (notice := stand_in_notice(wiring.board)):
            typer.echo(notice, err=True)
        if notice := source_notice(board):
            typer.echo(notice, err=True)
        if board.kind == "physical" and not keep_scenes:
            stop_scenes(board)
        return board


def stop_scenes(board: Board) -> None:
    """Stop what the board plays in the background. If that is its scenes, say how to start them again."""
    if service.stop_playing(board):
        typer.echo("The board's scenes have been stopped. `pixelwire scene` starts them again.", err=True)


@dataclass(frozen=True)
class WiringOptions:
    """The options that give a wiring: --wiring, or --chip, --pin and -n."""

    wiring_file: WiringFile = None
    chip: ChipName = None
    pin: PinNumbers = None
    n: Count = None

    def read(self, board_name: str | None = None) -> Wiring | None:
        """Return the wiring that the options give, as `given_wiring` does."""
        return given_wiring(self.wiring_file, self.chip, self.pin, self.n, board_name)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that each parameter that is a dataclass appears to typer as the dataclass's fields.

    Typer has no groups of options, and this lets several commands share one.
    """

    def parameters(function: Any) -> list[inspect.Parameter]:
        found = inspect.signature(function, eval_str=True).parameters.values()
        return [each.replace(kind=each.KEYWORD_ONLY) for each in found]

    own = parameters(command)
    groups = {each: parameters(each.annotation) for each in own if is_dataclass(each.annotation)}
    flat = [field for each in own for field in groups.get(each, [each])]

    @functools.wraps(command)
    def regrouping(**values: object) -> None:
        for group, fields in groups.items():
            values[group.name] = group.annotation(**{each.name: values.pop(each.name) for each in fields})
        command(**values)

    regrouping.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    regrouping.__annotations__ = {each.name: each.annotation for each in flat}
    return regrouping


def given_wiring(
    wiring_file: Path | None, chip: str | None, pin: str | None, n: int | None, board_name: str | None = None
) -> Wiring | None:
    """Return the wiring of the flags, or else of the named file, or else of ./pixelwire.toml, or else None."""
    from ...board.table import DEFAULT_BOARD
    from ...wiring import one_strip, read_wiring

    missing = [flag for flag, value in (("--chip", chip), ("--pin", pin), ("-n", n)) if value is None]
    if wiring_file and len(missing) < 3:
        raise PixelwireError("give either --wiring, or --chip, --pin and -n, but not both")
    if chip is not None and pin is not None and n is not None:
        return one_strip(chip, pin, n, board_name or DEFAULT_BOARD)
    if len(missing) < 3:
        raise PixelwireError(f"--chip, --pin and -n go together: add {' and '.join(missing)}")
    if wiring_file or DEFAULT_WIRING_FILE.exists():
        return read_wiring(wiring_file or DEFAULT_WIRING_FILE, board_name)
    return None
