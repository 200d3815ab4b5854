"""Receives DDP, the Distributed Display Protocol, and answers its status and configuration queries."""

import gc
import json

import micropython
from micropython import const

from ... import __version__
from ..statistics import counts
from .direct_run import AS_THE_STRIP
from .intervals import least_intervals_us
from .sequence_filter import SequenceFilter
from .udp import UdpProtocol

TYPE_CHECKING = False
if TYPE_CHECKING:
    from viper import ptr8

    from .direct_run import DirectRun
    from .frame_sync import FrameSync
    from .udp import Data, UdpSocket
    from .wifi import Wifi

# The offsets of the header's fields, after the flags. Numbers have their high byte first.
_SEQUENCE = const(1)
_TYPE = const(2)
_ID = const(3)
_OFFSET = const(4)  # 32 bits
_LENGTH = const(8)  # 16 bits
_HEADER_BYTES = const(10)
_TIME_CODE_BYTES = const(4)  # which may follow the header

# The flags.
_VERSION_AND_RESERVED = const(0xE0)
_VERSION_1 = const(0x40)
_HAS_TIME_CODE = const(0x10)
_STORAGE = const(0x08)
_REPLY = const(0x04)
_QUERY = const(0x02)
_PUSH = const(0x01)

# The ids.
_DISPLAY = const(1)
_FIRST_SPECIAL_ID = const(246)
_CONFIG = const(250)
_STATUS = const(251)
_ALL = const(255)

# The parts of the data type.
_CUSTOMER_DEFINED = const(0x80)  # Hyperion sets this on plain RGB, so it is ignored.
_COLOUR_MODEL = const(0x78)  # With none of these bits, the type is undefined.
_SIZE = const(0x07)
_SIXTEEN_BITS = const(4)
# The channels of each RGB and RGBW type. Sizes 0 and 3 are 8 bits. Senders also mean 8 bits by size 2, from an
# older edition, and by 24 or 32 bits, which they say of a whole pixel.
_CHANNELS = {0x08: 3, 0x0A: 3, 0x0B: 3, 0x0C: 3, 0x0D: 3, 0x18: 4, 0x1A: 4, 0x1B: 4, 0x1C: 4, 0x1E: 4}

_LAST_SEQUENCE = const(15)
_SEQUENCE_WINDOW = const(4)
_PUSH_TICKS = const(5)  # Data waits 0.4 to 0.5 s for its push.
_MOST_PORTS = const(16)  # The configuration must fit a datagram, so the last port stands for any more.


class Ddp(UdpProtocol):
    """Sets pixels from DDP's packets, and shows them at a push.

    The push is usually on a frame's last packet, which is the one that a long burst loses. So data with no push
    is shown too, and counted as incomplete, when its first packet comes round again or after a timeout.
    """

    PORT = 4048

    def __init__(self, udp: "UdpSocket", run: "DirectRun", frame_sync: "FrameSync", wifi: "Wifi") -> None:
        super().__init__(udp)
        self._run, self._frame_sync, self._wifi = run, frame_sync, wifi
        self._filter = SequenceFilter(_LAST_SEQUENCE, _SEQUENCE_WINDOW)
        self._last_offset = -1
        self._sequence_at_push = 0
        self._push_ticks = 0  # the ticks left to wait for a push, or 0 if no data is waiting
        self._first_offset = self._first_length = 0  # of the lowest packet that has not been shown

    @micropython.viper
    def find_header(self, data: object, at: int, end: int) -> int:
        """Return where the next header begins, or `end`. DDP has no magic number, so it must be plausible."""
        byte = ptr8(data)
        while at + _HEADER_BYTES <= end:
            if (byte[at] & _VERSION_AND_RESERVED) == _VERSION_1 and byte[at + _OFFSET] == 0:
                is_known = byte[at + _ID] == _DISPLAY or byte[at + _ID] >= _FIRST_SPECIAL_ID
                if is_known and (byte[at + _LENGTH] < 6 or (byte[at] & _QUERY) != 0):  # under 1,536 bytes
                    return at
            at += 1
        return end

    @micropython.viper
    def size(self, data: object, at: int) -> int:
        """Return the packet's size in bytes. A query's length is that of what it asks for, and does not count."""
        byte, size = ptr8(data), _HEADER_BYTES
        if byte[at] & _HAS_TIME_CODE:
            size += _TIME_CODE_BYTES
        if (byte[at] & (_QUERY | _REPLY)) == _QUERY:
            return size
        return size + ((byte[at + _LENGTH] << 8) | byte[at + _LENGTH + 1])

    @micropython.native
    def handle(self, data: "Data", at: int, end: int) -> bool:
        """Act on a packet, and return whether it was for the display."""
        flags, target = data[at], data[at + _ID]
        if (flags & (_QUERY | _REPLY)) == _QUERY:
            self._answer(target)
            return False
        if (flags & (_STORAGE | _REPLY)) or (target != _DISPLAY and target != _ALL):
            counts.foreign += 1
            return False
        length = (data[at + _LENGTH] << 8) | data[at + _LENGTH + 1]
        if length and not self._write(data, at, length):
            return True
        if flags & _PUSH:
            self._sequence_at_push = self._filter.newest
            if self._push_ticks:
                self._push_ticks = 0
                self._frame_sync.show_in_step(self.udp.arrival_us)
            elif not length and (data[at + _SEQUENCE] & 0x0F):
                counts.repeated += 1
        return True

    def tick(self) -> None:
        """Show data whose push has not come in time."""
        if self._push_ticks == 1:
            self._show_incomplete()
        elif self._push_ticks:
            self._push_ticks -= 1

    @micropython.native
    def _write(self, data: "Data", at: int, length: int) -> bool:
        """Copy a packet's data to the pixels. Return False if the packet is dropped, along with its push."""
        data_type = data[at + _TYPE] & ~_CUSTOMER_DEFINED
        channels = _CHANNELS.get(data_type) if data_type & _COLOUR_MODEL else AS_THE_STRIP
        width = 2 if (data_type & _SIZE) == _SIXTEEN_BITS else 1
        if channels is None:
            counts.foreign += 1
            return False
        offset = (data[at + _OFFSET + 1] << 16) | (data[at + _OFFSET + 2] << 8) | data[at + _OFFSET + 3]
        # A frame's packets may come in any order. Only one from before the last push is late.
        since_push = (self._filter.newest - self._sequence_at_push) % _LAST_SEQUENCE
        if not self._filter.admits(data[at + _SEQUENCE] & 0x0F, offset == self._last_offset, since_push):
            return False
        self._last_offset = offset
        if self._push_ticks and offset == self._first_offset and length == self._first_length:
            self._show_incomplete()
        at += (_HEADER_BYTES + _TIME_CODE_BYTES) if data[at] & _HAS_TIME_CODE else _HEADER_BYTES
        if self._run.write(data, at, length, offset, channels, width):
            if not self._push_ticks or offset <= self._first_offset:
                self._first_offset, self._first_length = offset, length
            self._push_ticks = _PUSH_TICKS
        else:
            counts.foreign += 1
        return True

    def _show_incomplete(self) -> None:
        self._push_ticks = 0
        self._frame_sync.show_now()
        counts.incomplete += 1

    def _answer(self, target: int) -> None:
        """Answer a query of the id `target`, if it is the status or the configuration."""
        udp = self.udp
        if target != _STATUS and target != _CONFIG:
            counts.foreign += 1
        elif not udp.peer:
            udp.wants_peer = True  # The sender is unknown, so its repeat of the query is answered.
        elif udp.may_reply():
            content = {"status": self._status()} if target == _STATUS else {"config": self._config()}
            text = json.dumps(content, separators=(",", ":")).encode()
            header = bytes((_VERSION_1 | _REPLY | _PUSH, 0, 0, target, 0, 0, 0, 0))
            if target == _CONFIG:
                # A sender starts as soon as it has this reply, and the first packet of a stream is read with an
                # allocation. If that had to collect garbage, the packets behind it would overflow the socket.
                gc.collect()
            udp.send(header + len(text).to_bytes(2, "big") + text, udp.peer)

    def _status(self) -> "dict[str, object]":
        mac = ":".join(["%02x" % each for each in self._wifi.mac()])
        return {"man": "pixelwire", "mod": self._wifi.hostname, "ver": __version__, "mac": mac, "push": True}

    def _config(self) -> "dict[str, object]":
        """Return the specification's keys, with our own `channels`, `depth` and `pace_us` added."""
        ports: "list[dict[str, int]]" = []
        first = 0
        for number, (n, channels, width) in enumerate(self._run.shapes):
            if number < _MOST_PORTS:
                ports.append(
                    {"port": number, "ts": 0, "l": n, "ss": first, "channels": channels, "depth": 8 * width}
                )
            else:
                ports[-1]["l"] += n
            first += n * channels
        address, mask, gateway, _ = self._wifi.wlan.ifconfig()
        intervals = least_intervals_us(self._run)
        return {"ip": address, "nm": mask, "gw": gateway, "ports": ports, "pace_us": intervals}
