"""Runs a user's program on a board, and passes on its output while it runs."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...board import service
from ...errors import DeviceError
from .pace import Pace

if TYPE_CHECKING:
    from ...board import Board
    from ...virtual.base import VirtualBoard
    from ...virtual.detect.finder import StripFinder
    from ...wiring import Wiring
    from .display import Display

Script = Annotated[Path, typer.Argument(metavar="SCRIPT", help="A MicroPython program.")]
Seconds = Annotated[
    float | None,
    typer.Option("--seconds", min=0.001, max=86_400, help="Stop after that much of the board's time."),
]
Echo = Callable[[str], object]  # It is given what a program has printed.

STEP_S = 0.04  # A program runs in steps this long. A GIF needs whole hundredths of a second.
LONGEST_RESET_S = 0.001
_LONGEST_FRAME_S = 0.4
_TIDY_UP_S = 5


def store_on_virtual(board: Board, wiring: Wiring | None) -> None:
    """Store a wiring on a virtual board for `pixelwire.load()`.

    A physical board is left alone, because only `flash` may change its wiring.
    """
    from ...virtual.wired import store_wiring

    if wiring and board.kind != "physical":
        store_wiring(board, wiring)


def settle(board: Board) -> None:
    """Wait until every frame that was shown is latched."""
    service.wait_for_frames(board)


def let_frames_end(board: VirtualBoard, finder: StripFinder) -> None:
    """Run the board until its pins are quiet.

    A FIFO or DMA may still hold part of a frame, and the wiring's chip may need a longer reset than the script
    left.
    """
    for _ in range(round(_LONGEST_FRAME_S / LONGEST_RESET_S)):
        board.sleep(LONGEST_RESET_S)
        if not finder.is_sending(LONGEST_RESET_S) or (board.running and finder.look()):
            return


def _print(text: str) -> None:
    """Print a program's output at once, and just as it came."""
    print(text, end="", flush=True)


def follow(
    board: Board, source: str, seconds: float | None, each_step: Callable[[], object], echo: Echo = _print
) -> None:
    """Run source code until it ends, `seconds` have passed or the user presses Ctrl-C. This does not stop it.

    `each_step` is called every `STEP_S` of the board's time, and `echo` with what the program prints. If the
    program raises, this raises DeviceError.
    """
    from ...virtual.scripts import as_program

    with Pace(board) as pace:
        board.start(as_program(source))
        follow_on(board, pace, seconds, each_step, echo)


def follow_on(
    board: Board, pace: Pace, seconds: float | None, each_step: Callable[[], object], echo: Echo
) -> None:
    """Do the same as `follow` for a program that has already been started."""
    left_s = math.inf if seconds is None else seconds
    with _echoing_last_output(echo):
        while board.running and left_s > 1e-9 and pace.goes_on():
            if text := board.poll(min(left_s, STEP_S)):
                echo(text)
            each_step()
            left_s -= STEP_S


def follow_statement(board: Board, source: str, display: Display) -> None:
    """Run one statement of a prompt to its end, or until Ctrl-C. If it raises, this raises DeviceError.

    The LEDs are drawn live while a statement that takes some time, such as an effect, is running.
    """
    from ...virtual.base import VirtualBoard

    if isinstance(board, VirtualBoard):
        board.enforce_limits()
    with ExitStack() as live:
        is_live = False

        def each_step() -> None:
            nonlocal is_live
            if board.running and not is_live:
                live.enter_context(display)
                is_live = True
            display.refresh()

        follow(board, source, None, each_step, display.echo)
        stop(board, display.refresh, display.echo)
        if is_live and display.chains:
            settle(board)


def stop(board: Board, each_step: Callable[[], object], echo: Echo = _print) -> None:
    """End a running program. It gets one Ctrl-C and time to tidy up, and then as many more as it takes."""
    if board.running:
        board.write(b"\x03")
    try:
        with _echoing_last_output(echo):
            for _ in range(round(_TIDY_UP_S / STEP_S)):
                if board.running:
                    echo(board.poll(STEP_S))
                    each_step()
            echo(board.interrupt())
    except DeviceError as error:
        if not str(error).startswith("KeyboardInterrupt"):
            raise


@contextmanager
def _echoing_last_output(echo: Echo) -> Iterator[None]:
    """Echo what a failing program printed before its error, and let the error go on."""
    try:
        yield
    except DeviceError as error:
        echo(error.output)
        raise


def print_traceback(error: DeviceError, name: object) -> None:
    """Print the traceback of the user's own program, as if that had been run from the file `name`."""
    from ...virtual.scripts import with_name

    print(with_name(error.traceback, name), file=sys.stderr)
