"""Parses a board's address on the network, and exchanges datagrams with it."""

from __future__ import annotations

import re
import socket
import time
from ipaddress import IPv4Address
from typing import NamedTuple

from ..errors import LinkError, PixelwireError

DDP_PORT = 4048
_MOST_PIXELS = 1_000_000
_ADDRESS = re.compile(r"(?:ddp://)?([\w.-]+)(?::([0-9]{1,5}))?(?:/([0-9]{1,9})?)?", re.IGNORECASE)
_MEANT_AS_ADDRESS = re.compile(r"ddp:.*|([0-9]+(\.[0-9]+){3}|[\w.-]+\.local)([:/].*)?", re.IGNORECASE)


class Address(NamedTuple):
    """A controller's host name or IPv4 address, its UDP port, and perhaps its number of pixels."""

    host: str
    port: int = DDP_PORT
    n: int | None = None

    def __str__(self) -> str:
        return f"ddp://{self.host}" + (f":{self.port}" if self.port != DDP_PORT else "")


def address_in(text: str) -> Address | None:
    """Parse `ddp://HOST[:PORT][/PIXELS]`. An IPv4 address or a .local name needs no `ddp://`.

    Return None if the text is a serial port's name instead, and raise PixelwireError if it is a bad address.
    """
    if not _MEANT_AS_ADDRESS.fullmatch(text):
        return None
    if found := _ADDRESS.fullmatch(text):
        address = Address(found[1].lower(), int(found[2] or DDP_PORT), int(found[3]) if found[3] else None)
        in_range = 0 < address.port <= 65_535 and (address.n is None or 0 < address.n <= _MOST_PIXELS)
        if in_range and not _is_mistyped(address.host):
            return address
    raise PixelwireError(f"{text!r} is no address: write ddp://HOST[:PORT][/PIXELS], as in ddp://porch.local")


def _is_mistyped(host: str) -> bool:
    """Return whether a host is a malformed number. The system would take 192.168.1 for 192.168.0.1."""
    try:
        IPv4Address(host)
    except ValueError:
        return not host.strip("0123456789.")
    return False


class Udp:
    """A socket for talking to one board, and the clock by which its packets are spaced.

    The socket is not connected, so that a board which restarts in the middle of a show causes no error.
    """

    def __init__(self, address: Address) -> None:
        self._name = str(address)
        try:
            self.peer = (socket.gethostbyname(address.host), address.port)
        except (OSError, UnicodeError):
            raise LinkError(
                f"the name {address.host} is not known on this network: use the address that `pixelwire flash` printed"
            ) from None
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        if self.peer[0].startswith("127."):  # A simulated board needs no socket that the network can reach.
            self._socket.bind(("127.0.0.1", 0))

    def send(self, datagram: bytes) -> None:
        """Send a datagram to the board, or raise LinkError if the PC has no route to it."""
        try:
            self._socket.sendto(datagram, self.peer)
        except OSError as error:
            raise LinkError(
                f"cannot send to {self._name} ({error.strerror or error}): check that this PC is on its network"
            ) from None

    def receive(self, seconds: float) -> bytes | None:
        """Return the board's next datagram, or None if none comes in that time."""
        deadline = self.seconds() + seconds
        while (left := deadline - self.seconds()) > 0:
            self._socket.settimeout(left)
            try:
                datagram, (host, _) = self._socket.recvfrom(1 << 16)
            except OSError:  # The time is up, or Windows says that nothing listens there.
                continue
            finally:
                self._socket.settimeout(None)
            if host == self.peer[0]:
                return datagram
        return None

    def seconds(self) -> float:
        """Return the time in seconds, from an arbitrary start."""
        return time.perf_counter()  # On Windows, monotonic() has steps of 16 ms.

    def sleep(self, seconds: float) -> None:
        """Wait for that time."""
        time.sleep(seconds)

    def close(self) -> None:
        """Close the socket."""
        self._socket.close()
