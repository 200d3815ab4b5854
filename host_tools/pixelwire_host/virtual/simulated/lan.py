"""The simulated board's Wi-Fi network, which has no internet and no other computer on it but this PC."""

from __future__ import annotations

import struct
from collections import deque
from collections.abc import Callable

from .cpu import Cpu
from .loopback import Address, Claim, Heard, Listener, LoopbackPort

__all__ = ["Address", "Lan"]

# These two addresses are reserved for examples, and nothing is ever really sent to them.
_NOBODY = ("192.0.2.1", 50_000)
_TIME_SERVER = "192.0.2.123"

NTP_PORT = 123
NTP_SECONDS_AT_1970 = 2_208_988_800
_NTP_SERVER_HEADER = bytes((0x1C, 2))  # It means version 3, from a server, at stratum 2.

_DATAGRAM_NS = 700_000  # A Pico W takes this long to fetch a full datagram from its radio.
_LONGEST_GAP_NS = 100e6
_MOST_BEHIND_NS = 500e6
_POLL_NS = 1e6
_MOST_KEPT = 4096
_GROUPS_HEARD = 5  # The radio's filter has ten places, and lwIP's own groups take five.


class Lan:
    """The network of one simulated board, which starts joined to it. Tests reach it as `pico.network`.

    Attributes:
        link_up: Set it to False to cut the board off.
        sent: The latest datagrams that the board sent, each with its destination.
        groups: The multicast groups that the board asked to join.
        servers: Each TCP port on which the board listens, with the port of the PC that leads to it.
        dropped: How many datagrams found a socket's queue full, as they would have on a Pico W.
        skipped: How many datagrams from the PC were lost only because the simulation could not keep up.
        unknown_hosts: The hosts that the board tried in vain to look up or to connect to.
    """

    def __init__(self, cpu: Cpu) -> None:
        self.link_up = self.radio_on = True
        self.joined: str | None = "loopback"  # This is the name of the network that the station has joined.
        self.access_point_on = False
        self.hostname = "PicoW"
        self.sent: deque[tuple[bytes, Address]] = deque(maxlen=_MOST_KEPT)
        self.groups: list[str] = []
        self.servers: dict[int, int] = {}
        self.dropped = self.skipped = 0
        self.unknown_hosts: deque[str] = deque(maxlen=_MOST_KEPT)
        self._cpu = cpu
        self._claim: Claim | None = None
        self._queues: dict[int, Callable[[bytes, Address], bool]] = {}
        self._ports: dict[int, LoopbackPort] = {}
        self._ephemeral_ports: set[int] = set()
        self._last_sender: dict[int, str] = {}
        self._heard: deque[Heard] = deque()  # These have come from the PC, and wait for `_poll`.
        self._last_heard_s = self._last_due_ns = 0.0
        self._polling = False
        self._date_at_power_on_s: float | None = None  # It is None while there is no time server.

    @property
    def address(self) -> str:
        """The board's loopback address. Reading it reserves one, if `open` has not been called."""
        return self._claimed().address

    @property
    def ports(self) -> list[int]:
        """The UDP ports that the program has bound by number, and so listens on."""
        return sorted(self._queues.keys() - self._ephemeral_ports)

    @property
    def connected(self) -> bool:
        """Whether the board has joined a network as a station."""
        return self.link_up and self.radio_on and self.joined is not None

    @property
    def reachable(self) -> bool:
        """Whether packets pass, because the board is either a station or an access point."""
        return self.connected or (self.link_up and self.access_point_on)

    def open(self, address: str | None = None) -> None:
        """Choose the board's address, before it makes a socket. By default it is the first that is free."""
        self.close()
        self._claim = Claim(address)

    def close(self) -> None:
        """Give up the board's address."""
        if self._claim:
            self._claim.close()
        self._claim = None

    def switch_off(self) -> None:
        """Turn the station off, as it is when a Pico W is powered on, so that the program has to join."""
        self.radio_on, self.joined = False, None

    def serve_time(self, timestamp: float) -> None:
        """Put an NTP server on the network, whose clock now reads `timestamp` seconds since 1970.

        Every host name then leads to that server, which answers nothing but NTP.
        """
        self._date_at_power_on_s = timestamp - self._cpu.stepper.now_ns / 1e9

    def inject(
        self,
        port: int,
        data: bytes,
        at_ns: float | None = None,
        sender: Address = _NOBODY,
        group: str | None = None,
    ) -> None:
        """Deliver a datagram at the board's time `at_ns`, or now. One for a `group` is heard only by its members."""

        def arrive() -> None:
            heard = [None, *list(dict.fromkeys(self.groups))[:_GROUPS_HEARD]]
            if self.reachable and port in self._queues and group in heard:
                self._last_sender[port] = sender[0]
                self.dropped += not self._queues[port](bytes(data), sender)

        if at_ns is None:
            arrive()
        else:
            self._cpu.call_at(at_ns, arrive)

    # The fake `socket` module calls the following methods.

    def look_up(self, name: str) -> str | None:
        """Return the address of a host name, or None if there is none. The PC's resolver is never asked."""
        if self.connected and self._date_at_power_on_s is not None:
            return _TIME_SERVER
        self.unknown_hosts.append(name)
        return None

    def listen(self, port: int) -> Listener:
        """Open a TCP port. The caller removes it from `servers` when it closes the listener."""
        listener = Listener(self._claimed(), port)
        self.servers[port] = listener.pc_port
        return listener

    def bind(self, port: int, enqueue: Callable[[bytes, Address], bool]) -> int:
        """Open a UDP port, or any free one for 0, and return its number.

        `enqueue` is called with each datagram and its sender, and returns False if its queue is full.
        """
        opened = LoopbackPort(self._claimed(), port, self._hear)
        self._ports[opened.number], self._queues[opened.number] = opened, enqueue
        if not port:
            self._ephemeral_ports.add(opened.number)
        if not self._polling:
            self._poll()
        return opened.number

    def unbind(self, port: int) -> None:
        """Close a UDP port."""
        del self._queues[port]
        self._ephemeral_ports.discard(port)
        self._ports.pop(port).close()

    def send(self, port: int, data: bytes, address: Address) -> None:
        """Send a datagram from one of the board's ports, and record it in `sent`.

        It really leaves only if it is for loopback. A broadcast goes to whoever last sent to that port.
        """
        self.sent.append((data, address))
        if address[1] == NTP_PORT and self._date_at_power_on_s is not None:
            date_s = self._date_at_power_on_s + self._cpu.stepper.now_ns / 1e9
            self.inject(port, _ntp_reply(date_s), sender=address)
            return
        host = self._last_sender.get(port, "") if address[0].endswith(".255") else address[0]
        self._ports[port].send(data, (host, address[1]))

    def _claimed(self) -> Claim:
        self._claim = self._claim or Claim(None)
        return self._claim

    def _hear(self, heard: Heard) -> None:
        """Keep a datagram from the PC for the next poll. This runs on the port's own thread."""
        if len(self._heard) < _MOST_KEPT:
            self._heard.append(heard)
        else:
            self.skipped += 1

    def _poll(self) -> None:
        """Schedule the datagrams that have come from the PC.

        The board's time runs in spurts, so they are replayed with the gaps that they came with.
        """
        now_ns = self._cpu.stepper.now_ns
        while self._heard:
            port, data, sender, seconds = self._heard.popleft()
            gap_ns = min(max((seconds - self._last_heard_s) * 1e9, _DATAGRAM_NS), _LONGEST_GAP_NS)
            self._last_heard_s = seconds
            if self._last_due_ns < now_ns + _MOST_BEHIND_NS:
                self._last_due_ns = max(now_ns, self._last_due_ns + gap_ns)
                self.inject(port, data, self._last_due_ns, sender)
            else:
                self.skipped += 1
        self._polling = bool(self._ports)
        if self._polling:
            self._cpu.call_at(now_ns + _POLL_NS, self._poll)


def _ntp_reply(timestamp: float) -> bytes:
    """Return a server's packet, as in RFC 5905, whose receive and transmit times are both `timestamp`."""
    seconds = (int(timestamp) + NTP_SECONDS_AT_1970) % 2**32
    return _NTP_SERVER_HEADER.ljust(32, b"\0") + struct.pack("!II", seconds, 0) * 2
