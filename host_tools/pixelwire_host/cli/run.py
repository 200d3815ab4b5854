"""`pixelwire run`."""

from __future__ import annotations

import typer

from ..errors import DeviceError
from . import options
from .display import Display
from .programs import Script, Seconds, follow, print_traceback, read_script, settle, store_on_virtual
from .selection import example_wiring


def run(
    script: Script,
    seconds: Seconds = None,
    wiring_file: options.WiringFile = None,
    port: options.Port = None,
    emulate: options.Emulate = False,
    sim: options.Sim = False,
) -> None:
    """Run a file on the board, with no soft reset. Ctrl-C stops it."""
    source = read_script(script)
    wiring = options.given_wiring(wiring_file, None, None, None)
    if wiring is None and (emulate or sim):
        wiring = example_wiring()
    with options.open_board(port, emulate, sim) as board:
        typer.echo(f"Running {script} on {board.name}.", err=True)
        store_on_virtual(board, wiring)
        try:
            with Display(board, wiring) as display:
                follow(board, source, seconds, display.refresh)
                settle(board)
        except DeviceError as error:
            print_traceback(error, script)
            raise typer.Exit(1) from None
