"""The options that board commands share, and what they select."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import PixelwireError

if TYPE_CHECKING:
    from ..board import Board
    from ..wiring import Wiring

DEFAULT_WIRING_FILE = Path("pixelwire.toml")

Port = Annotated[
    str | None,
    typer.Option("--port", metavar="PORT", help="The board's serial port. Default: found by USB id."),
]
Emulate = Annotated[bool, typer.Option("--emulate", help="Use stock MicroPython on an emulated RP2040.")]
Sim = Annotated[bool, typer.Option("--sim", help="Use the simulated board, which needs no download.")]
WiringFile = Annotated[
    Path | None,
    typer.Option("--wiring", "-w", metavar="FILE", help="The wiring file. Default: ./pixelwire.toml."),
]
ChipName = Annotated[
    str | None,
    typer.Option("--chip", metavar="NAME", help="With --pin and -n, one strip in place of a wiring file."),
]
PinNumbers = Annotated[
    str | None,
    typer.Option("--pin", metavar="GPIO", help="That strip's pin. For dm412: cki,dai[,sti[,dao]]."),
]
Count = Annotated[int | None, typer.Option("-n", metavar="PIXELS", help="That strip's length.")]
BoardName = Annotated[
    str | None,
    typer.Option("--board", metavar="NAME", help="The kind of board. Default: the wiring file's, or pico."),
]
Uf2File = Annotated[
    Path | None,
    typer.Option("--uf2", metavar="FILE", help="A MicroPython image, in place of the stock download."),
]


def check_one_board(port: str | None, emulate: bool, sim: bool = False) -> None:
    chosen = [flag for flag, given in (("--port", port), ("--emulate", emulate), ("--sim", sim)) if given]
    if len(chosen) > 1:
        raise PixelwireError(f"{' and '.join(chosen)} are different boards: give one of them")


def open_board(port: str | None, emulate: bool, sim: bool) -> Board:
    """The board that the flags name. With none, the one physical board: never a virtual one."""
    check_one_board(port, emulate, sim)
    if sim:
        from ..virtual.simulated import SimulatedBoard

        return SimulatedBoard()
    if emulate:
        from ..virtual.emulated import EmulatedBoard

        return EmulatedBoard()
    from ..flashing.discovery import find_port
    from ..serial_board import SerialBoard

    return SerialBoard(port or find_port())


def given_wiring(
    wiring_file: Path | None, chip: str | None, pin: str | None, n: int | None, board_name: str | None = None
) -> Wiring | None:
    """The wiring of the flags, else of the named file, else of ./pixelwire.toml."""
    from ..board_table import DEFAULT_BOARD
    from ..wiring import one_strip, read_wiring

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
