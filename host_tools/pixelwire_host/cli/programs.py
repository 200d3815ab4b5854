"""Running a user's program on a board, with its output and its LEDs on the screen."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import DeviceError

if TYPE_CHECKING:
    from ..board import Board
    from ..wiring import Wiring

Script = Annotated[Path, typer.Argument(metavar="SCRIPT", help="A MicroPython program.")]
Seconds = Annotated[
    float | None,
    typer.Option("--seconds", min=0.001, max=86_400, help="Stop after that much of the board's time."),
]

STEP_S = 0.04  # a GIF counts in hundredths of a second
_SETTLE = """[
    strip.wait() for strip in getattr(__import__("sys").modules.get("pixelwire.driver"), "owners", {}).values()
]"""


def read_script(path: Path) -> str:
    from ..board_table import DEFAULT_BOARD, get_board
    from ..flashing.image import read_program

    return read_program(path, get_board(DEFAULT_BOARD)).decode()


def store_on_virtual(board: Board, wiring: Wiring | None) -> None:
    """So that `pixelwire.load()` finds it. A physical board's stored wiring is only changed by `flash`."""
    from ..wiring import STORED_PATH

    if wiring and board.kind != "physical":
        board.run(f"with open('/{STORED_PATH}', 'w') as _:\n    _.write({json.dumps(wiring.as_json())!r})")


def settle(board: Board) -> None:
    """Wait until every frame that was shown is latched."""
    board.run(_SETTLE)


def follow(board: Board, source: str, seconds: float | None, each_step: Callable[[], object]) -> None:
    """Until it ends, the time is over, or the user presses Ctrl-C. If it raises, so does this."""
    board.start(f"try:\n    exec({source!r})\nexcept SystemExit:\n    pass")  # which would be a soft reset
    steps = math.inf if seconds is None else math.ceil(seconds / STEP_S)
    try:
        while board.running and steps > 0:
            _echo(board.poll(STEP_S))
            each_step()
            steps -= 1
    except KeyboardInterrupt:
        pass
    except DeviceError as error:
        _echo(error.output)
        raise
    _echo(board.interrupt())


def print_traceback(error: DeviceError, name: object) -> None:
    """The user's own program failed, so its traceback is what they need."""
    lines = [line for line in error.traceback.splitlines() if not line.startswith('  File "<stdin>"')]
    print("\n".join(lines).replace('File "<string>"', f'File "{name}"'), file=sys.stderr)


def _echo(text: str) -> None:
    if text:
        print(text, end="", flush=True)
