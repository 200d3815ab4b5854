"""Finds out what a connected board is running."""

from __future__ import annotations

from dataclasses import dataclass

from ...board import Board, on_board
from ...board.mcus import MCUS, RP2040, Mcu
from ...board.table import BoardSpec, all_boards
from ...errors import PixelwireError
from .rescue import RESCUE_NAME

_UNIX_PORT = ("linux", "darwin")  # Its platforms. It takes the files as a board does, but drives nothing.


@dataclass(frozen=True)
class Running:
    """The MicroPython on a board, and the state of its file system."""

    version: tuple[int, int]
    spec: BoardSpec | None  # the board that this MicroPython was built for, if it is in the table
    fs_blocks: int
    has_files: bool
    is_rp2: bool = True  # False for the unix port, which the tests use as a board
    is_rescue_image: bool = False
    mcu: Mcu = RP2040


def identify(board: Board) -> Running:
    """Ask a board what it runs. Raise PixelwireError unless that is MicroPython on an RP2040 or an RP2350."""
    name, platform, version, machine, fs_blocks, has_files, banner = on_board.call(board, "identify")
    if name != "micropython":
        raise PixelwireError(
            f"{board.name} runs {name}: to replace it, hold BOOTSEL while plugging it in, and flash again"
        )
    if machine.endswith("RISCV"):
        raise PixelwireError(
            f"{board.name} runs MicroPython's RISC-V build, and pixelwire needs the Arm build: "
            "hold BOOTSEL while plugging it in, and flash again"
        )
    mcu = next((each for each in MCUS.values() if machine.endswith(each.name)), None)
    if mcu is None and platform not in _UNIX_PORT:
        raise PixelwireError(f"{board.name} is a {machine}: pixelwire needs an RP2040 or an RP2350")
    spec = {f"{each.title} with {each.mcu.name}": each for each in all_boards().values()}.get(machine)
    return Running(
        version, spec, fs_blocks, has_files, platform == "rp2", RESCUE_NAME in banner, mcu or RP2040
    )
