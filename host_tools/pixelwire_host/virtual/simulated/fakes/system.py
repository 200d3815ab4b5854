"""The fake `sys` and `os` modules, and the terminal behind `sys.stdin` and `sys.stdout`."""

from __future__ import annotations

import posixpath
import random
import stat
import sys
from collections import namedtuple
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from ....board.table import SECTOR_BYTES
from .context import Context
from .polling import POLLIN

_BYTE_NS = 8100  # MicroPython takes this long to read a byte from USB.
_POLL_NS = 200_000
_VERSION = (1, 28, 0, "")
_RELEASE = "1.28.0"
_LONGEST_FILE_NAME = 255
_Uname = namedtuple("_Uname", "sysname nodename release version machine")


class _Terminal:
    """The board's end of the USB serial port, as a stream of bytes.

    Reading waits until all that was asked for has come.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._cpu = context.cpu

    def ready_events(self) -> int:
        return POLLIN if self._cpu.stdin else 0

    def write(self, data: Any) -> int:
        self._context.hardware.limits.count_output(len(data))
        self._cpu.stdout.append(data if isinstance(data, str) else bytes(data).decode(errors="replace"))
        return len(data)

    def read(self, size: int) -> bytes:
        data, waiting = bytearray(), self._cpu.stdin
        while len(data) < size:
            taken = waiting[: size - len(data)]
            del waiting[: len(taken)]
            if not taken and self._context.second_terminal:
                taken = self._context.second_terminal.read(size - len(data))
            data += taken
            self._cpu.spend(len(taken) * _BYTE_NS if taken else _POLL_NS)
        return bytes(data)

    def readinto(self, buffer: Any, size: int | None = None) -> int:
        data = self.read(len(buffer) if size is None else min(size, len(buffer)))
        buffer[: len(data)] = data
        return len(data)

    def readline(self, size: int = -1, *, endings: tuple[bytes, ...] = (b"\n",)) -> bytes:
        line = b""
        while not line.endswith(endings) and len(line) != size:
            line += self.read(1)
        return line


def _as_typed(data: bytes) -> str:
    """Return input as `sys.stdin` gives it, which is as text with a newline for each carriage return."""
    return data.replace(b"\r", b"\n").decode(errors="replace")


def _machine_name(context: Context) -> str:
    return f"a simulated {context.hardware.title} with RP2040"


def build_sys(context: Context) -> dict[str, Any]:
    """Return the contents of `sys` for one board."""
    terminal = _Terminal(context)
    return {
        "implementation": SimpleNamespace(
            name="micropython", version=_VERSION, _machine=_machine_name(context)
        ),
        "platform": "rp2",
        "version": f"3.4.0; MicroPython v{_RELEASE}",
        "version_info": (3, 4, 0),
        "maxsize": 2**31 - 1,
        "argv": [],
        "byteorder": "little",
        "modules": context.modules,
        "path": context.search_path,
        "exit": sys.exit,
        "print_exception": lambda error, file=terminal: file.write(f"{context.cpu.describe(error)}\n"),
        **dict.fromkeys(("stdout", "stderr"), SimpleNamespace(write=terminal.write, buffer=terminal)),
        "stdin": SimpleNamespace(
            read=lambda size: _as_typed(terminal.read(size)),
            readline=lambda: _as_typed(terminal.readline(endings=(b"\r", b"\n"))),
            ready_events=terminal.ready_events,
            buffer=terminal,
        ),
    }


def build_os(context: Context) -> dict[str, Any]:
    """Return the contents of `os` for one board. Its file functions are those of the board's `Storage`."""
    storage = context.storage

    def ilistdir(folder: str = ".") -> Iterator[tuple[str, int, int, int]]:
        for name in storage.listdir(folder):
            facts = storage.stat(posixpath.join(folder, name))
            yield name, facts[stat.ST_MODE], 0, facts[stat.ST_SIZE]

    def statvfs(_path: str) -> tuple[int, ...]:
        blocks, free = storage.capacity // SECTOR_BYTES, storage.free_bytes() // SECTOR_BYTES
        return (SECTOR_BYTES, SECTOR_BYTES, blocks, free, free, 0, 0, 0, 0, _LONGEST_FILE_NAME)

    def dupterm(stream: Any) -> Any:
        previous, context.second_terminal = context.second_terminal, stream
        return previous

    return {
        "listdir": storage.listdir,
        "ilistdir": ilistdir,
        "mkdir": storage.mkdir,
        **dict.fromkeys(("remove", "unlink", "rmdir"), storage.remove),
        "rename": storage.rename,
        "stat": storage.stat,
        "statvfs": statvfs,
        "chdir": storage.chdir,
        "getcwd": lambda: storage.directory,
        "sep": "/",
        "sync": lambda: None,
        "uname": lambda: _Uname("rp2", "rp2", _RELEASE, f"v{_RELEASE}", _machine_name(context)),
        "urandom": random.Random(0).randbytes,
        "dupterm": dupterm,
        "dupterm_notify": lambda _: context.cpu.type(context.second_terminal.read()),
    }
