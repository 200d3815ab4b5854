"""`sys` and `os`: the terminal, and the board's files in a folder of the PC."""

from __future__ import annotations

import random
import stat
import sys
from types import SimpleNamespace
from typing import Any

from .context import Context

_BYTE_NS = 8100  # what MicroPython takes to read one from USB
_POLL_NS = 200_000
_VERSION = (1, 28, 0, "")


class _Terminal:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._cpu = context.cpu

    def write(self, data: Any) -> int:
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
            self._cpu.spend(len(taken) * _BYTE_NS or _POLL_NS)
        return bytes(data)

    def readinto(self, buffer: Any, size: int | None = None) -> int:
        data = self.read(len(buffer) if size is None else min(size, len(buffer)))
        buffer[: len(data)] = data
        return len(data)

    def readline(self) -> str:
        line = b""
        while not line.endswith(b"\n"):
            line += self.read(1).replace(b"\r", b"\n")
        return line.decode(errors="replace")


def build_sys(context: Context) -> dict[str, Any]:
    terminal = _Terminal(context)
    board = "a simulated Raspberry Pi Pico with RP2040"
    return {
        "implementation": SimpleNamespace(name="micropython", version=_VERSION, _machine=board),
        "platform": "rp2",
        "byteorder": "little",
        "modules": context.modules,
        "path": context.search_path,
        "exit": sys.exit,
        "print_exception": lambda error: terminal.write(f"{type(error).__name__}: {error}\n"),
        **dict.fromkeys(("stdout", "stderr"), SimpleNamespace(write=terminal.write, buffer=terminal)),
        "stdin": SimpleNamespace(
            read=lambda size: terminal.read(size).decode(errors="replace"),
            readline=terminal.readline,
            buffer=terminal,
        ),
    }


def build_os(context: Context) -> dict[str, Any]:
    path, quietly = context.host_path, context.quietly

    def status(name: str) -> tuple[int, ...]:
        facts = quietly(path(name).stat)
        return (stat.S_IFMT(facts.st_mode), 0, 0, 0, 0, 0, facts.st_size, 0, 0, 0)

    def chdir(name: str) -> None:
        status(name)
        context.directory = context.board_path(name)

    def dupterm(stream: Any) -> Any:
        previous, context.second_terminal = context.second_terminal, stream
        return previous

    return {
        "listdir": lambda name=".": quietly(lambda: sorted(entry.name for entry in path(name).iterdir())),
        "mkdir": lambda name: quietly(path(name).mkdir),
        "rmdir": lambda name: quietly(path(name).rmdir),
        "remove": lambda name: quietly(path(name).unlink),
        "rename": lambda old, new: quietly(lambda: path(old).replace(path(new))) and None,
        "stat": status,
        "chdir": chdir,
        "getcwd": lambda: context.directory,
        "urandom": random.Random(0).randbytes,
        "dupterm": dupterm,
        "dupterm_notify": lambda _: context.cpu.type(context.second_terminal.read()),
    }
