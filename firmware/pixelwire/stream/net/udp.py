"""Reads a UDP socket for each protocol, and divides what it reads into packets.

The only read that allocates nothing, `readinto`, joins all the datagrams that are waiting. So their headers are
searched for, and their number is checked against lwIP's arrival callbacks: a packet that is cut short must not be
completed by the bytes of the next.
"""

from time import ticks_us

from micropython import const

from ..statistics import counts
from .patch import QUEUED_DATAGRAMS

try:
    import socket
except ImportError:  # The board has no radio, which Wifi() reports.
    pass

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _mpy_shed.time_mp import _TicksUs as Ticks  # what ticks_us() returns

    Address = tuple[str, int]
    Data = bytes | bytearray

    __all__ = ("Data", "Ticks", "UdpProtocol", "UdpSocket", "receive_buffer")

_LONGEST_DATAGRAM = const(1472)  # that fits one Ethernet frame
_MOST_PACKETS = const(12)  # in one read, during which more datagrams may arrive
_SO_ARRIVAL_CALLBACK = const(20)  # MicroPython's own socket option, for which it has no name
_REPLIES_A_TICK = const(16)
_MOST_GROUPS = const(5)  # lwIP accepts a sixth, but the radio's filter is then full, and reports no error.

# All sockets share this. It outlives listen(), since a later call might find no gap in the heap so large.
receive_buffer = bytearray(_LONGEST_DATAGRAM * QUEUED_DATAGRAMS)


class UdpProtocol:
    """The base class of the protocols. `udp` calls these methods with `data` in which a packet begins at `at`.

    Viper checks no bounds, so `find_header` and the two sizes may read only a header, and `handle` no further
    than `end`.
    """

    PORT = 0

    def __init__(self, udp: "UdpSocket") -> None:
        self.udp = udp

    def find_header(self, data: "Data", at: int, end: int) -> int:
        """Return where the first whole header at or after `at` begins, or `end` if there is none."""
        raise NotImplementedError

    def size(self, data: "Data", at: int) -> int:
        """Return the packet's size in bytes, as its header states it."""
        raise NotImplementedError

    def least_size(self, data: "Data", at: int) -> int:
        """Return the fewest bytes with which the packet is still handled, and not counted as cut short."""
        return self.size(data, at)

    def handle(self, data: "Data", at: int, end: int) -> bool:
        """Act on a packet, which padding may follow, or count it as dropped.

        Return whether it was part of a stream of pixels, even one that is meant for another board.
        """
        raise NotImplementedError

    def tick(self) -> None:
        """Count down timeouts. It is called ten times a second."""
        raise NotImplementedError


class UdpSocket:
    """One protocol's socket, with its multicast groups and a limit on its replies.

    While a packet is being handled, `arrival_us` is when it came, and `peer` is who sent it. Learning the peer
    allocates, so it is None during a stream, unless the protocol has set `wants_peer` for the next packet.
    """

    def __init__(self, buffer: bytearray) -> None:
        self.socket: "socket.socket" = None
        self.arrival_us = self._last_callback_us = ticks_us()
        self.peer: "Address | None" = None
        self.wants_peer = False
        self._buffer = buffer
        self._starts = [0] * (_MOST_PACKETS + 1)  # of the packets in the buffer, and then their end
        self._unread = 0  # datagrams, by lwIP's callbacks: the count may be too low, but never too high
        self._replies_left = _REPLIES_A_TICK
        self._groups: "list[bytes]" = []

    def open(self, port: int) -> None:
        """Make the socket, and bind it to `port` on every address."""
        try:
            self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        except OSError:
            raise OSError("listen() needs all three of the board's UDP sockets: close your own first")
        try:
            self.socket.setblocking(False)
            self.socket.setsockopt(socket.SOL_SOCKET, _SO_ARRIVAL_CALLBACK, self._on_arrival)
            self.socket.bind(("0.0.0.0", port))
        except OSError as error:
            raise OSError("cannot listen on UDP port %d (%s): close what else has it" % (port, error))

    def receive(self, protocol: UdpProtocol, may_allocate: bool) -> bool:
        """Hand the waiting packets to `protocol`, and return whether any was part of a stream of pixels."""
        if may_allocate or self.wants_peer:
            self.arrival_us, self.wants_peer = ticks_us(), False
            try:
                data, self.peer = self.socket.recvfrom(_LONGEST_DATAGRAM)
            except (MemoryError, OSError):
                pass
            else:
                return self._handle_one(protocol, data)
        for _ in range(QUEUED_DATAGRAMS):  # Each jump in bytecode lets one scheduled callback run.
            now_us = ticks_us()
        fewest, self.peer = self._unread, None
        self.arrival_us = self._last_callback_us if fewest else now_us
        return self._handle_joined(protocol, self.socket.readinto(self._buffer) or 0, fewest)

    def may_reply(self) -> bool:
        """Return whether to answer a question. Under a flood of them, only the first few of each tick are."""
        return self._replies_left > 0

    def send(self, data: "Data", address: "Address") -> None:
        """Send a reply. It is lost if the link is down."""
        self._replies_left -= 1
        try:
            self.socket.sendto(data, address)
        except OSError:
            pass

    def tick(self) -> None:
        """Renew the allowance of replies. Any that were sent beyond the last allowance count against the new one."""
        self._replies_left = min(self._replies_left, 0) + _REPLIES_A_TICK

    def join(self, group: bytes) -> bool:
        """Join the multicast group with this four-byte address. Return False if the board can join no more.

        Joining or leaving one takes the radio 50 ms, for which the caller must hold Ctrl-C back.
        """
        is_wanted = group not in self._groups and len(self._groups) < _MOST_GROUPS
        if is_wanted and self._set_membership(socket.IP_ADD_MEMBERSHIP, group):
            self._groups.append(group)
        return group in self._groups

    def leave(self, group: bytes) -> None:
        """Leave a multicast group, if it was joined."""
        if group in self._groups:
            self._groups.remove(group)
            self._set_membership(socket.IP_DROP_MEMBERSHIP, group)

    def close(self) -> None:
        """Close the socket and leave its groups, which would otherwise outlast even a soft reset."""
        while self._groups:
            self.leave(self._groups[-1])
        if self.socket:
            self.socket.close()

    def _set_membership(self, option: int, group: bytes) -> bool:
        try:
            self.socket.setsockopt(socket.IPPROTO_IP, option, group + bytes(4))
        except OSError:
            return False
        return True

    def _on_arrival(self, _socket: object) -> None:
        self._unread += 1
        self._last_callback_us = ticks_us()

    def _handle_one(self, protocol: UdpProtocol, data: bytes) -> bool:
        """Handle a datagram that was read on its own, and return what `receive` does."""
        end, has_pixels = len(data), False
        if not end or protocol.find_header(data, 0, end):
            counts.foreign += 1
        elif protocol.least_size(data, 0) > end:
            counts.cut_short += 1
        else:
            has_pixels = protocol.handle(data, 0, end)
        self._mark_read(1)
        return has_pixels

    def _handle_joined(self, protocol: UdpProtocol, end: int, fewest: int) -> bool:
        """Handle the `end` bytes in the buffer, which are known to be at least `fewest` datagrams.

        Bytes between one packet's end and the next header are a *gap*: padding, or a datagram with no header.
        """
        buffer, starts = self._buffer, self._starts
        at = protocol.find_header(buffer, 0, end)
        leading = 1 if at or not end else 0  # a datagram with no header, before the first packet
        packets = gaps = 0
        while at < end and packets < _MOST_PACKETS:
            starts[packets] = at
            packets += 1
            stop = at + protocol.size(buffer, at)
            if stop == end or (stop < end and protocol.find_header(buffer, stop, end) == stop):
                at = stop
            else:
                at = protocol.find_header(buffer, at + 1, end)
                gaps += at > stop
        starts[packets] = at
        counts.foreign += leading + (at < end)
        if 0 < fewest < packets:  # The last packet came during the read, and its callback has run only since.
            self.arrival_us = self._last_callback_us
        # If a datagram is unaccounted for, any packet may have been cut short and then filled up by it.
        all_found, has_pixels = leading + packets + gaps >= fewest, False
        gaps_are_padding = leading + packets >= self._unread
        for number in range(packets):
            at, following = starts[number], starts[number + 1]
            gap = following - at - protocol.size(buffer, at)
            if not all_found or (gap < 0 and following - at < protocol.least_size(buffer, at)):
                counts.cut_short += 1
            elif gap > 0 and not gaps_are_padding:
                counts.foreign += 1
            elif protocol.handle(buffer, at, following):
                has_pixels = True
        is_clean = all_found and not leading and (gaps_are_padding or not gaps)
        self._mark_read(packets if is_clean else self._unread)
        return has_pixels

    def _mark_read(self, datagrams: int) -> None:
        """Take that many datagrams off the count of those that are unread."""
        # No jump lies between the read of the count and its write, so a callback cannot come between them.
        self._unread -= datagrams
        if self._unread < 0:
            self._unread = 0
