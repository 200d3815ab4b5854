"""`pixelwire repl`, which opens MicroPython's prompt with the wiring's strips ready to use."""

from __future__ import annotations

import ast
import codeop
import sys
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING

from ..board import service
from ..errors import DeviceError, LinkError
from .shared.display import Display
from .shared.options import BoardOptions, WiringOptions, stop_scenes
from .shared.programs import follow_statement, print_traceback, settle, store_on_virtual
from .shared.report import console
from .shared.selection import chosen_wiring, start_strips

if TYPE_CHECKING:
    from ..board import Board
    from ..serial_board import SerialBoard

_ERASE_LINE = b"\x0b\x15"  # Ctrl-K and Ctrl-U; Ctrl-C would also stop a program that was left to run


def repl(
    *,
    wiring_options: WiringOptions,
    board_options: BoardOptions,
) -> None:
    """Open MicroPython's prompt, with the strips bound by name, and any scenes playing as `player`."""
    from ..serial_board import SerialBoard
    from ..wiring import stored_wiring

    given = wiring_options.read()
    with board_options.open(given, keep_scenes=True) as board:
        wiring = chosen_wiring(board, given)
        store_on_virtual(board, wiring)
        display = Display(board, wiring)
        has_player = bool(wiring.scenes) and (board.kind != "physical" or wiring == stored_wiring(board))
        if not has_player:
            stop_scenes(board)
        start_strips(board, wiring)
        service.run(board, "bind_prompt", service.GLOBALS, service.STRIPS)
        names = [strip.name for strip in wiring.strips]
        console.print(f"On {board.name}: {', '.join(names)}. Try help({names[0]}).")
        if has_player:
            console.print(service.run(board, "bind_player", service.GLOBALS), end="")
            console.print("The scenes are playing. Try help(player), and player.stop() before you draw.")
        elif wiring.scenes:
            console.print("There is no `player`, because the board's wiring differs: run `pixelwire flash`.")
        # mpremote's terminal cannot wait on a port that is a URL.
        if (
            isinstance(board, SerialBoard)
            and board.kind == "physical"
            and "://" not in board.port
            and sys.stdin.isatty()
        ):
            console.print("Ctrl-X leaves. Ctrl-D is MicroPython's soft reset, which unbinds the strips.")
            _pass_through(board)
        else:
            _line_by_line(board, display)


def _pass_through(board: SerialBoard) -> None:
    """Connect the terminal to the board's own prompt, which has history and completion."""
    from mpremote.console import Console
    from mpremote.repl import do_repl_main_loop

    board.leave_raw_repl()
    terminal = Console()
    terminal.enter()
    try:  # The loop takes mpremote's state, but uses only its `transport`, which the board has too.
        lost = do_repl_main_loop(
            board,
            terminal,
            terminal.write,
            escape_non_printable=False,
            code_to_inject=None,
            file_to_inject=None,
        )
        board.write(_ERASE_LINE)  # or the next tool to press Enter, as mpremote does, would run it
    except (OSError, LinkError):
        lost = True
    finally:
        terminal.exit()
    print()
    if lost:
        raise LinkError(f"lost {board.name}: check the cable and try again")


def _line_by_line(board: Board, display: Display) -> None:
    """Read statements on the PC and run each on the board, until the input ends.

    This serves piped input, and a virtual board, whose LEDs are drawn after each statement that changes them.
    """
    with suppress(ImportError):
        import readline  # noqa: F401 (it gives input() a history)
    source = ""
    while True:
        try:
            source += input("... " if source else ">>> ") + "\n"
            if source.strip() in ("exit()", "quit()"):
                return
            if not _is_complete(source):
                continue
        except KeyboardInterrupt:
            source = ""
            print()
            continue
        except EOFError:
            print()
            if not source:
                return
        try:
            follow_statement(board, _printing(source), display)
        except DeviceError as error:
            print_traceback(error, "<stdin>")
        source = ""
        if display.chains:
            settle(board)
            display.draw()


def _is_complete(source: str) -> bool:
    """Return whether the lines typed so far are a whole statement."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return codeop.compile_command(source[:-1]) is not None
    except (SyntaxError, ValueError):
        return True  # the board will say what is wrong


def _printing(source: str) -> str:
    """Return a program that runs a statement, and prints the value of an expression as a Python prompt does."""
    try:
        ast.parse(source, mode="eval")
    except (SyntaxError, ValueError):
        return source
    return f"[print(repr(value)) for value in [eval({source!r})] if value is not None]"
