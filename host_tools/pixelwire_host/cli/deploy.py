"""`pixelwire deploy`, which makes a script the program that a board runs at power-on."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

import typer

from ..errors import LinkError, PixelwireError
from .shared.options import Include, Port, stop_scenes
from .shared.programs import Script
from .shared.progress import progress
from .shared.report import console, list_files, print_left_out

if TYPE_CHECKING:
    from ..flashing.deploy import Deployed
    from ..serial_board import SerialBoard

_LISTEN_S = 2  # after the restart, for an error in the program's first lines
_TRACEBACK = "Traceback (most recent call last):"


def deploy(*, script: Script, include: Include = None, port: Port = None) -> None:
    """Copy a script to the board as main.py, with the modules and data files that it needs, and start it.

    Only what has changed is copied. Files that an earlier deploy put there, and that the project no longer
    has, are removed.
    """
    from ..board.table import DEFAULT_BOARD, get_board
    from ..flashing import deploy as deploying
    from ..flashing.files.project import find_project_for_main
    from ..flashing.image import read_program
    from ..flashing.micropython.discovery import find_port
    from ..flashing.micropython.fresh_start import start_afresh
    from ..flashing.micropython.running import identify
    from ..serial_board import SerialBoard

    main = read_program(script, get_board(DEFAULT_BOARD))
    project = find_project_for_main(script, main, include or ())
    print_left_out(project)
    with progress("Connecting"):
        board = SerialBoard(port or find_port())
    with board:
        console.print(f"Deploying {script} to {board.name}.")
        stop_scenes(board)
        can_restart = identify(board).is_rp2  # the unix port would exit
        try:
            with progress("Copying") as update:
                if can_restart:
                    start_afresh(board)
                done = deploying.deploy(board, main, project.files, update)
        except PixelwireError as error:
            if can_restart and not isinstance(error, LinkError):
                with suppress(LinkError):
                    board.start_main(0)  # a project that was refused leaves the old program running
            raise
        _report(done)
        if can_restart and not _starts(board):
            raise typer.Exit(1)


def _report(done: Deployed) -> None:
    """Tell the user what changed on the board."""
    if done.written:
        console.print(f"Copied {list_files(done.written)}, checked by SHA-256.")
    if done.removed:
        console.print(f"Removed {list_files(done.removed)}, which the project no longer has.")
    if not (done.written or done.removed):
        console.print("The board's files are up to date.")
    for notice in done.notices:
        console.print(notice, style="yellow")


def _starts(board: SerialBoard) -> bool:
    """Restart the board's program, print its first output, and return False if that holds a traceback."""
    output = board.start_main(_LISTEN_S)
    if output:
        console.print(output)
    if _TRACEBACK not in output:
        console.print("The program has been started, and starts again at each power-on.")
    elif "no module named 'pixelwire" in output:
        console.print("The board lacks the library: run `pixelwire flash`.", style="red")
    else:
        console.print(
            "The program raised an error. Mend it and deploy again, with --include for any file that it misses.",
            style="red",
        )
    return _TRACEBACK not in output
