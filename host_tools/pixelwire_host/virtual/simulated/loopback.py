"""The PC's own sockets behind those of a simulated board.

They are bound to 127.0.0.0/8 and send only there, so no other computer can reach them or hear them. This is the
only file of the simulated board that opens a socket.
"""

from __future__ import annotations

import ipaddress
import os
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from ...errors import PixelwireError

Address = tuple[str, int]
Heard = tuple[int, bytes, Address, float]  # The board's port, the datagram, its sender, and the PC's time.

_CLAIM_PORT = 4048  # Holding this TCP port, without listening, tells other boards that an address is taken.
_MOST_BOARDS = 64
_LONGEST_DATAGRAM = 65_535
_READ_TIMEOUT_S = 0.05
_FIRST_UNPRIVILEGED_PORT, _PRIVILEGED_PORT_OFFSET = 1024, 8000


def is_loopback(host: str) -> bool:
    """Return whether `host` is a numeric address in 127.0.0.0/8. No name is looked up."""
    try:
        return ipaddress.IPv4Address(host).is_loopback
    except ValueError:
        return False


def pc_port(port: int) -> int:
    """Return the PC's port for one of the board's. Ports below 1024 need privileges, so 80 becomes 8080."""
    return port + _PRIVILEGED_PORT_OFFSET if 0 < port < _FIRST_UNPRIVILEGED_PORT else port


class Claim:
    """Reserves an address that no other simulated board has: `wanted`, or the first free one from 127.0.0.1."""

    def __init__(self, wanted: str | None) -> None:
        if wanted is not None and not is_loopback(wanted):
            raise PixelwireError(
                f"the simulated board takes only a loopback address such as 127.0.0.2, not '{wanted}'"
            )
        for address in [wanted] if wanted else [f"127.0.0.{last}" for last in range(1, _MOST_BOARDS + 1)]:
            self._socket = socket.socket()
            try:
                self._socket.bind((address, _CLAIM_PORT))
            except OSError:
                self._socket.close()
            else:
                self.address = address
                return
        raise PixelwireError(
            f"{wanted or '127.0.0.1'} is another simulated board's, or this PC lacks it: stop that board, "
            "or choose another address (macOS needs `sudo ifconfig lo0 alias 127.0.0.2`)"
        )

    def close(self) -> None:
        """Give the address up."""
        self._socket.close()


class LoopbackPort:
    """A UDP port of the board. With `port` 0 the PC chooses one, and `number` has it.

    A thread calls `heard` as soon as each datagram comes, so that its time of arrival is known.
    """

    def __init__(self, claim: Claim, port: int, heard: Callable[[Heard], object]) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            # Lighting programs hold their protocol's port on every address.
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self._socket.bind((claim.address, pc_port(port)))
        except OSError:
            self._socket.close()
            raise
        self.number: int = port or self._socket.getsockname()[1]
        self._socket.settimeout(_READ_TIMEOUT_S)
        self._open = True
        self._thread = threading.Thread(target=self._read, args=(heard,), daemon=True, name=f"UDP {port}")
        self._thread.start()

    def send(self, data: bytes, address: Address) -> None:
        """Send a datagram if `address` is on loopback, and otherwise do nothing.

        A port below 1024 is moved as the board's own are. Otherwise a DNS query could reach a resolver on the PC,
        which would pass it on to the internet.
        """
        host, port = address
        if is_loopback(host):
            with suppress(OSError):
                self._socket.sendto(data, (host, pc_port(port)))

    def close(self) -> None:
        """Stop the thread, and free the port."""
        self._open = False
        self.send(b"", self._socket.getsockname())  # This wakes the thread.
        self._thread.join()
        self._socket.close()

    def _read(self, heard: Callable[[Heard], object]) -> None:
        while self._open:
            # The error is a timeout, or on Windows the news that nobody took an earlier reply.
            with suppress(OSError):
                data, sender = self._socket.recvfrom(_LONGEST_DATAGRAM)
                if self._open:
                    heard((self.number, data, sender, time.monotonic()))


class Connection:
    """A TCP connection that a program on the PC made to the board. None of its methods waits.

    `received` holds the bytes that the board has yet to read, and `ended` tells that no more will come.
    """

    def __init__(self, accepted: socket.socket, peer: Address) -> None:
        accepted.setblocking(False)
        self.peer = peer
        self.received = bytearray()
        self.ended = False
        self._socket = accepted

    def fetch(self, window: int) -> None:
        """Add what has arrived to `received`, until that holds `window` bytes."""
        if self.ended or len(self.received) >= window:
            return
        try:
            data = self._socket.recv(window - len(self.received))
        except BlockingIOError:
            return
        except OSError:
            data = b""
        self.received += data
        self.ended = not data

    def send(self, data: bytes) -> int | None:
        """Return how many bytes of `data` the PC took, which may be 0, or None if the peer has gone."""
        try:
            return self._socket.send(data)
        except BlockingIOError:
            return 0
        except OSError:
            return None

    def close(self) -> None:
        """End the connection."""
        self._socket.close()


class Listener:
    """A TCP port of the board. `pc_port` is where the PC really listens.

    That is any free port if the usual one is taken, since on a Pico W no other program could be in the way.
    """

    def __init__(self, claim: Claim, port: int) -> None:
        self._socket = socket.socket()
        if os.name == "posix":  # Otherwise the last run's closed connections hold the port for a minute.
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            self._socket.bind((claim.address, pc_port(port)))
        except OSError:
            self._socket.bind((claim.address, 0))
        self._socket.listen()
        self._socket.setblocking(False)
        self.pc_port: int = self._socket.getsockname()[1]

    def accept(self) -> Connection | None:
        """Return the next connection that is waiting, or None."""
        try:
            return Connection(*self._socket.accept())
        except OSError:
            return None

    def close(self) -> None:
        """Stop listening."""
        self._socket.close()
