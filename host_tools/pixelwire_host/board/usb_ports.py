"""Tells a board's two serial ports apart: the REPL's, and the fast one. Both have its USB id and serial number.

| pyserial gives | `location`                     | The names                                  |
| Linux          | 1-4:1.0 and 1-4:1.2            | in either order                            |
| Windows        | 1-4:x.0 and 1-4:x.2, or None   | in either order                            |
| macOS          | 1-4 for both                   | usbmodem141 and usbmodem143, by interface  |

`interface` is no help: Windows has none, and macOS gives both ports the same.
"""

from __future__ import annotations

import os
from dataclasses import dataclass

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from .table import all_boards

_REPL_INTERFACE = 0
# This lies between the REPL's 0 and the fast port's 2, so that one known number is enough to order both ports.
_UNKNOWN_INTERFACE = 1


@dataclass(frozen=True)
class UsbBoard:
    """The serial ports of one board that is plugged in. `fast` is None unless it has added its second one."""

    repl: ListPortInfo
    fast: ListPortInfo | None


def usb_boards() -> list[UsbBoard]:
    """Return the boards that are plugged in and have the USB id of a known kind of board."""
    ids = {spec.usb_id for spec in all_boards().values()}
    ports = [port for port in list_ports.comports() if (port.vid, port.pid) in ids]
    boards: list[UsbBoard] = []
    for port in sorted(ports, key=lambda port: (_interface(port), len(port.device), port.device)):
        owners = [board for board in boards if not board.fast and _same_board(board.repl, port)]
        if owners and _interface(port) != _REPL_INTERFACE:
            boards[boards.index(owners[0])] = UsbBoard(owners[0].repl, port)
        elif _interface(port) <= _UNKNOWN_INTERFACE:  # or it is a fast port whose REPL port is not yet listed
            boards.append(UsbBoard(port, None))
    return boards


def board_with(name: str) -> UsbBoard | None:
    """Return the board that has a port of that name, whichever of its two that is, or None."""
    for board in usb_boards():
        if any(port and is_named(port, name) for port in (board.repl, board.fast)):
            return board
    return None


def find_again(board: UsbBoard) -> UsbBoard | None:
    """Return the same board after it has left the bus and come back, when its ports may have other names."""
    return next((each for each in usb_boards() if _same_board(each.repl, board.repl)), None)


def is_named(port: ListPortInfo, name: str) -> bool:
    """Return whether `name` is any of the system's spellings of that port."""
    return _plain(port.device) == _plain(name)


def _plain(name: str) -> str:
    """Return one spelling for a link in /dev/serial, for macOS's tty. and cu., and for Windows' long form."""
    name = os.path.realpath(name) if os.path.islink(name) else name
    return name.removeprefix("\\\\.\\").replace("/dev/tty.", "/dev/cu.").upper()


def _interface(port: ListPortInfo) -> int:
    """Return a port's USB interface number, where the system gives it."""
    number = (port.location or "").partition(":")[2].partition(".")[2]
    return int(number) if number.isdigit() else _UNKNOWN_INTERFACE


def _same_board(one: ListPortInfo, other: ListPortInfo) -> bool:
    """Return whether two ports belong to one board.

    Cheap boards can share a serial number, so the ports must be on the same USB socket too.
    """
    sockets = [(port.location or "").partition(":")[0] for port in (one, other)]
    if (one.vid, one.pid, one.serial_number) != (other.vid, other.pid, other.serial_number):
        return False
    return sockets[0] == sockets[1] if all(sockets) else bool(one.serial_number)
