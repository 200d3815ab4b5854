"""What the fake UDP and TCP sockets share: addresses, timeouts, options and the methods of a stream."""

from __future__ import annotations

import ipaddress
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Self

from ...lan import Address
from ..context import Context
from ..standard import Errno

_CALL_NS = 100_000  # A Pico W takes about this long to read from a socket or write to one.
_ON_ARRIVAL = 20  # This socket option of MicroPython's own takes a callback.


def parse_address(address: Address) -> Address:
    """Return a (host, port) pair in its usual form. As in lwIP, the host must be numeric or empty."""
    host, port = address
    try:
        return str(ipaddress.IPv4Address(host or "0.0.0.0")), port
    except ValueError:
        raise ValueError("invalid arguments") from None


class Socket(ABC):
    """A socket as MicroPython's lwIP module has it. Whatever address is bound, it means the board's own."""

    def __init__(self, context: Context) -> None:
        self._cpu, self._lan = context.cpu, context.lan
        self._closed = False
        self._timeout_ns = math.inf
        self._on_arrival: Any = None

    @abstractmethod
    def ready_events(self) -> int:
        """Return the flags that `select.poll` would report for this socket now."""

    @abstractmethod
    def _receive(self, size: int) -> tuple[bytes, Address] | None:
        """Return up to `size` bytes and their sender. A non-blocking socket that has none returns None."""

    def close(self) -> None:
        """Close the socket. Any later use raises EBADF."""
        self._closed = True

    def settimeout(self, seconds: float | None) -> None:
        """Set how long a call may wait. None means for ever, and 0 makes the socket non-blocking."""
        self._timeout_ns = math.inf if seconds is None else seconds * 1e9

    def setblocking(self, blocks: object) -> None:
        """Make calls wait for ever, or not at all."""
        self.settimeout(None if blocks else 0)

    def setsockopt(self, _level: int, option: int, value: Any) -> None:
        """Set an option. Most of them, such as SO_REUSEADDR, make no difference on this network."""
        if option == _ON_ARRIVAL:
            self._on_arrival = value

    def makefile(self, *_mode: object) -> Self:
        """Return the socket itself, since in MicroPython it is a stream already."""
        return self

    def recvfrom(self, size: int) -> tuple[bytes, Address]:
        """Return up to `size` bytes and their sender."""
        self._begin_call()
        if (received := self._receive(size)) is None:
            raise Errno.EAGAIN.error()
        return received

    def recv(self, size: int) -> bytes:
        """Return up to `size` bytes."""
        return self.recvfrom(size)[0]

    def read(self, size: int = -1) -> bytes | None:
        """Read until there are `size` bytes or the stream ends. With UDP that joins datagrams, and cuts the last.

        A non-blocking socket returns what it has, or None if it has nothing.
        """
        return self._read_until(size, lambda _: False, step=None)

    def readline(self, size: int = -1) -> bytes | None:
        """Read as `read` does, but stop after a newline."""
        return self._read_until(size, lambda data: data.endswith(b"\n"), step=1)

    def readinto(self, buffer: Any, size: int | None = None) -> int | None:
        """Read into `buffer` as `read` does, and return the number of bytes, or None."""
        data = self.read(len(buffer) if size is None else min(size, len(buffer)))
        if data is None:
            return None
        buffer[: len(data)] = data
        return len(data)

    def _read_until(self, size: int, is_whole: Callable[[bytearray], bool], step: int | None) -> bytes | None:
        """Read up to `size` bytes, `step` at a time if that is given, and stop early if `is_whole` says so."""
        self._begin_call()
        data, most = bytearray(), size if size >= 0 else 2**30
        while len(data) < most and not is_whole(data):
            if (received := self._receive(step or most - len(data))) is None:
                return bytes(data) or None
            if not received[0]:
                break
            data += received[0]
        return bytes(data)

    def _begin_call(self) -> None:
        """Check that the socket is open, and charge the time of a call."""
        if self._closed:
            raise Errno.EBADF.error()
        self._cpu.tick(_CALL_NS)

    def _wait(self, is_ready: Callable[[], object]) -> bool:
        """Wait until `is_ready`, or raise ETIMEDOUT. A non-blocking socket returns False instead of waiting."""
        if is_ready():
            return True
        if not self._timeout_ns:
            return False
        self._cpu.spend(self._timeout_ns, is_ready)
        if not is_ready():
            raise Errno.ETIMEDOUT.error()
        return True
