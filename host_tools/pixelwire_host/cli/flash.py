"""`pixelwire flash`, which takes a board from any state to one that drives the wiring's strips."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from ..board import service
from ..connect import check_one_board
from ..errors import PixelwireError
from .shared.options import BoardName, Emulate, Port, Source, Uf2File, WiringOptions
from .shared.progress import progress
from .shared.report import console, print_stand_in, print_warnings
from .shared.wifi import check_radio, join_and_report, password_to_store

if TYPE_CHECKING:
    from ..board import Board
    from ..flashing.install import Installed
    from ..wiring import Wiring

_MOST_NAMED = 3  # more files than this are only counted


def flash(
    *,
    wiring_options: WiringOptions,
    board_name: BoardName = None,
    port: Port = None,
    emulate: Emulate = False,
    uf2: Uf2File = None,
    source: Source = False,
    rescue: Annotated[
        bool,
        typer.Option("--rescue", help="From BOOTSEL mode, rename a boot.py or main.py that locks tools out."),
    ] = False,
    ask_password: Annotated[
        bool, typer.Option("--ask-password", help="Ask for the Wi-Fi password, even if the board has one.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Install MicroPython without asking.")] = False,
) -> None:
    """Install MicroPython if it is needed, then the library and the wiring, and verify the strips."""
    from ..board.table import DEFAULT_BOARD, get_board
    from ..flashing.files.power_on import MAIN
    from ..flashing.micropython.firmware import read_firmware
    from ..flashing.micropython.prepare import Preparation
    from ..wiring import stored_wiring

    check_one_board(port, emulate)
    if rescue and emulate:
        raise PixelwireError("--rescue is for a physical board: leave out --emulate")
    wiring = wiring_options.read(board_name)
    spec = wiring.board if wiring else get_board(board_name or DEFAULT_BOARD)
    firmware = read_firmware(uf2) if uf2 else None
    if wiring:
        for line in _fit_clips(wiring, source):
            console.print(line)
    board: Board
    if emulate:
        from ..virtual.emulated import EmulatedBoard

        with progress("Starting the emulated board"):
            board = EmulatedBoard(uf2, library=False, board=spec)
        print_stand_in(spec)
        console.print("The emulator is far slower than a Pico, so this takes a few minutes.")
    else:
        preparation = Preparation(
            spec, firmware, partial(_confirm, yes), console.print, bool(board_name), progress
        )
        board = preparation.rescue(port) if rescue else preparation.connect(port)
    with board:
        console.print(f"Flashing {board.name}.")
        if wiring:
            wiring = _suited_to(board, wiring)
            if wiring.board != spec:
                _fit_clips(wiring, source)
        else:
            with progress("Reading the wiring"):
                wiring = stored_wiring(board)
        print_warnings(wiring)
        password = None
        if wiring and wiring.wifi:
            check_radio(board)
            password = password_to_store(board, wiring.wifi, ask_password)
        done = _install(board, wiring, source, password)
        if wiring is None:
            console.print(
                "The board has no wiring yet. Write a pixelwire.toml and flash again, "
                "or name one strip: pixelwire flash --chip ws2812b --pin 2 -n 30"
            )
        elif not _verify_and_blank(board, wiring) or (
            wiring.wifi and not join_and_report(board, wiring.wifi)
        ):
            raise typer.Exit(1)
        elif emulate:
            console.print("That was a rehearsal: the emulated board is not kept.")
        elif wiring.scenes and MAIN not in done.advice:
            console.print("The scenes are stopped. They start at the next power-on, or with: pixelwire scene")
        elif wiring.plays_at_power_on:
            when = "once that line is in main.py" if MAIN in done.advice else "at the next power-on"
            what = "Playing" if wiring.scenes else "Streaming" if wiring.stream else "The effect"
            console.print(f"{what} starts {when}.")
        else:
            console.print("The strips are dark. For light, run: pixelwire show red")


def _fit_clips(wiring: Wiring, source: bool) -> list[str]:
    """Convert the wiring's clips and return a line on each, or raise PixelwireError if its board cannot hold them."""
    from ..flashing.files.clips import describe, stored_clips
    from ..flashing.files.contents import contents, likely_build

    with progress("Converting the clips"):
        converted = stored_clips(wiring)
        if converted:
            build = likely_build(source, wiring.board.fs_blocks)
            with build.explaining_errors():
                contents(wiring, build)
    return [describe(clip) for clip in converted]


def _confirm(yes: bool, question: str) -> None:
    """Ask the question unless --yes was given, and raise PixelwireError unless the answer is yes."""
    try:
        if yes or typer.confirm(question):
            return
    except typer.Abort:  # nobody is there to ask
        console.print()
    raise PixelwireError("the board is unchanged: to install MicroPython, answer y or add --yes")


def _suited_to(board: Board, wiring: Wiring) -> Wiring:
    """Return the wiring. If it names no board, it is first checked again for the one that is connected.

    A wiring that names another board than the default stands, because a Pico's image runs on most boards.
    If that board has the other microcontroller, PixelwireError is raised.
    """
    from ..board.table import DEFAULT_BOARD
    from ..flashing.micropython.running import identify
    from ..wiring import Wiring

    running = identify(board)
    if board.kind == "physical" and wiring.board.name != DEFAULT_BOARD:
        wiring.board.check_has(running.mcu)
    spec = running.spec
    if spec is None or spec == wiring.board or wiring.board.name != DEFAULT_BOARD:
        return wiring
    console.print(f'It is a {spec.title}, so the wiring is checked for board = "{spec.name}".')
    return replace(Wiring.from_json(wiring.as_json() | {"board": spec.name}), folder=wiring.folder)


def _install(board: Board, wiring: Wiring | None, source: bool, password: bytes | None) -> Installed:
    """Install the files, and tell the user what changed."""
    from ..flashing.clock_trial import install_after_trial
    from ..flashing.install import speed_up_imports, unload

    with progress("Installing") as update:
        done = install_after_trial(board, wiring, update, source, password)
        unload(board)
        if done.written:
            speed_up_imports(board, done.written)
    if len(done.written) > _MOST_NAMED:
        console.print(f"Copied {len(done.written)} files, and checked each by SHA-256.")
    elif done.written:
        console.print(f"Copied {', '.join(done.written)}, checked by SHA-256.")
    else:
        console.print("The board's files are up to date.")
    if len(done.removed) > _MOST_NAMED:
        console.print(f"Removed {len(done.removed)} files that pixelwire no longer needs.")
    elif done.removed:
        console.print(f"Removed what pixelwire no longer needs: {', '.join(done.removed)}.")
    for advice in filter(None, [done.notice, *done.advice.values()]):
        console.print(advice, style="yellow")
    return done


def _verify_and_blank(board: Board, wiring: Wiring) -> bool:
    """Verify the strips and leave them dark. Return whether they passed."""
    from .verify import verify_and_report

    passed = verify_and_report(board, wiring)
    with progress("Blanking the strips"):
        service.run(board, "blank")
    return passed
