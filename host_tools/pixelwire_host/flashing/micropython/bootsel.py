"""Installs firmware through the boot ROM's drive."""

from __future__ import annotations

import errno
import os
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path

import serial

from ...board import Board
from ...errors import LinkError, PixelwireError
from ...serial_board import SerialBoard
from . import discovery
from .firmware import Firmware
from .uf2 import uf2_bytes

DRIVE_WAIT_S = 15.0
RETURN_WAIT_S = 20.0
_POLL_S = 0.1


def reboot_micropython(board: Board) -> Path:
    """Restart MicroPython into BOOTSEL mode, and return its drive. This closes the board."""

    def reboot() -> None:
        with board, suppress(LinkError):  # the port goes with it
            board.start("import machine\nmachine.bootloader()")

    return _drive_after(reboot)


def reboot_other_firmware(port: str) -> Path:
    """Restart a board that runs something other than MicroPython into BOOTSEL mode, and return its drive.

    Arduino, CircuitPython and the Pico SDK all take 1200 baud on their port as the request for that.
    """

    def reboot() -> None:
        with suppress(OSError), serial.Serial(port, 1200) as link:
            link.dtr = False

    return _drive_after(reboot)


def write_firmware(drive: Path, firmware: Firmware) -> SerialBoard:
    """Copy MicroPython to a BOOTSEL drive, and connect to the board when it comes back.

    Only its coming back counts as success, because the drive vanishes during the last write, which may then
    fail.
    """
    if (mcu := discovery.mcu_of_drive(drive)) and mcu != firmware.mcu:
        raise PixelwireError(
            f"{drive} is an {mcu.name}'s drive, and {firmware.path.name} is for an {firmware.mcu.name}, "
            f"so nothing was written: flash again with --board {mcu.default_board}"
        )
    others = discovery.micropython_ports()
    failure = ""
    try:
        with (drive / "micropython.uf2").open("wb") as file:
            file.write(uf2_bytes(firmware.pages, firmware.mcu))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS) and discovery.is_bootsel_drive(drive):
            raise PixelwireError(
                f"cannot write to {drive} ({error.strerror}): mount it as yourself, "
                f"or copy {firmware.path} onto it by hand, and flash again"
            ) from None
        failure = f" (the copy ended with: {error.strerror})"
    return _returned_board(others, failure)


def _polling(seconds: float) -> Iterator[None]:
    """Yield about ten times a second, for `seconds`."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        yield
        time.sleep(_POLL_S)


def _drive_after(reboot: Callable[[], None]) -> Path:
    """Call `reboot`, and return the BOOTSEL drive that appears afterwards."""
    others = discovery.bootsel_drives()
    reboot()
    for _ in _polling(DRIVE_WAIT_S):
        for drive in discovery.bootsel_drives():
            if drive not in others:
                return drive
    raise LinkError(
        discovery.unmounted_drive()
        or "the board's BOOTSEL drive did not appear: hold BOOTSEL while plugging it in, and flash again"
    )


def _returned_board(others: Collection[str], failure: str) -> SerialBoard:
    """Connect to the first MicroPython port that is not among `others`.

    If none appears, it raises an error that includes the text of `failure`.
    """
    error = LinkError(
        f"the board did not come back running MicroPython{failure}: "
        "hold BOOTSEL while plugging it in, and flash again. If it has a boot.py that never ends, add --rescue"
    )
    for _ in _polling(RETURN_WAIT_S):
        for port in discovery.micropython_ports():
            if port not in others:
                try:
                    return SerialBoard(port)
                except LinkError as refusal:  # a new port is listed before the system lets anyone open it
                    error = refusal
    raise error
