"""Opens the board that a user chose: physical, emulated or simulated."""

from __future__ import annotations

from .board import Board
from .board.mcus import RP2040
from .board.table import DEFAULT_BOARD, BoardSpec
from .errors import PixelwireError


def check_one_board(port: str | None, emulate: bool, sim: bool = False) -> None:
    """Raise PixelwireError if the flags name more than one board."""
    chosen = [flag for flag, given in (("--port", port), ("--emulate", emulate), ("--sim", sim)) if given]
    if len(chosen) > 1:
        raise PixelwireError(f"{' and '.join(chosen)} are different boards: give one of them")


def open_board(
    port: str | None = None, emulate: bool = False, sim: bool = False, kind: BoardSpec | None = None
) -> Board:
    """Connect to the board at `port`, or start an emulated or a simulated one.

    With none of these, it is the one physical board that is plugged in, and never a virtual one. `kind`
    decides whether an emulated board is a Pico W.
    """
    check_one_board(port, emulate, sim)
    if sim:
        from .virtual.simulated import SimulatedBoard

        return SimulatedBoard()
    if emulate:
        from .virtual.emulated import EmulatedBoard

        return EmulatedBoard(board=kind or DEFAULT_BOARD)
    from .flashing.micropython.discovery import find_port
    from .serial_board import SerialBoard

    return SerialBoard(port or find_port())


def stand_in_notice(kind: BoardSpec | None) -> str | None:
    """Return what to expect of a virtual board that is asked to be this kind, or None if it can be one."""
    if kind is None or kind.mcu == RP2040:
        return None
    return (
        f"The simulated and emulated boards are RP2040s, so one stands in for the {kind.title}. "
        "Strips that need more than its 8 state machines, 12 DMA channels or smaller heap will fail here."
    )


def source_notice(board: Board) -> str | None:
    """Return why an emulated board has the library as source, which makes it far slower, or else None."""
    build = getattr(board, "build", None)
    return build.notice if build else None
