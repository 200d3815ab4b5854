"""`pixelwire emulate`, which serves an emulated board on a serial port and draws its LEDs."""

from __future__ import annotations

import os
from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer

from .shared.display import Display
from .shared.keys import ControlOptions, Keyboard, keys_as_typed
from .shared.matrix import MatrixOptions
from .shared.options import BoardName, Source, Uf2File, WiringOptions
from .shared.pace import Pace
from .shared.progress import progress
from .shared.report import console, print_stand_in, print_warnings
from .shared.selection import example_wiring

if TYPE_CHECKING:
    from ..board import Board
    from ..wiring import Wiring

_REDRAW_S = 0.1
_ANY_PASSWORD = b"emulated"  # The emulated access point takes any.


def emulate(
    *,
    socket: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, metavar="PORT", help="Listen on this loopback port (0: any free one)."
        ),
    ] = None,
    bare: Annotated[
        bool, typer.Option("--bare", help="Leave the library and the wiring off the board.")
    ] = False,
    board_name: BoardName = None,
    uf2: Uf2File = None,
    source: Source = False,
    wiring_options: WiringOptions,
    matrix_options: MatrixOptions,
    control_options: ControlOptions,
) -> None:
    """Serve an emulated Pico to mpremote, rshell or Thonny, and draw its LEDs.

    It starts as a flashed board does, so it plays the wiring's scenes or effect, or starts to stream.
    """
    from ..virtual.emulated import EmulatedBoard
    from ..virtual.emulated.server import LoopbackSocket, Port, PseudoTerminal, pump

    wiring = wiring_options.read(board_name) or example_wiring()
    layout = matrix_options.layout()

    def new_port(number: int) -> Port:
        return PseudoTerminal() if socket is None and hasattr(os, "openpty") else LoopbackSocket(number)

    with closing(new_port(socket or 0)) as port, closing(new_port(0)) as fast_port:
        with progress("Starting the emulated board"):
            board = EmulatedBoard(uf2, library=not bare, source=source, board=board_name or wiring.board)
            if not bare:
                _store_as_flash_does(board, wiring)
            display = Display(board, wiring, layout, one_run=bool(wiring.stream))
            board.close()  # This gives up only the REPL. The board then starts afresh, as if plugged in.
            board.emulator.usb.repl.received.clear()
            board.emulator.reset()
            control_options.plan(board.controls)
        console.print(f"An emulated Pico is at {port.address}")
        console.print(
            f"Try: mpremote connect {port.address}. Ctrl-C here ends it, and its files are not kept."
        )
        console.print(f"Its fast port, for serve(..., fast=True), is at {fast_port.address}")
        print_stand_in(wiring.board)
        print_warnings(None if bare else wiring)
        if board.build.notice:
            console.print(board.build.notice, style="yellow")
        strips_pins = {pin for strip in wiring.strips for pin in strip.pins.values()}
        with keys_as_typed() as typed, display, Pace(board) as pace:
            keyboard = Keyboard(board.controls, typed) if typed else None
            while pace.goes_on():
                pump(board.emulator, port, _REDRAW_S, fast_port)
                if keyboard:
                    keyboard.work(taken=strips_pins)
                    display.footer = keyboard.legend()
                display.refresh()


def _store_as_flash_does(board: Board, wiring: Wiring) -> None:
    """Write the wiring, a Wi-Fi password and the power-on scripts to a board that has the library."""
    from ..flashing.files.contents import Build, contents
    from ..flashing.files.power_on import plan_power_on
    from ..virtual.scripts import put_file

    scripts = plan_power_on(wiring, users=(), mentions=lambda _script, _text: False).scripts
    for name, content in (contents(wiring, Build({}), _ANY_PASSWORD) | scripts).items():
        put_file(board, name, content)
