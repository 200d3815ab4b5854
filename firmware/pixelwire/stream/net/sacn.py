"""Receives sACN, which is ANSI E1.31-2018.

A data packet has three nested layers: root, framing and DMP. A synchronization packet has only the first two.
"""

import micropython
from micropython import const

from ..statistics import counts
from .patch import LAST_UNIVERSE
from .sources import LOSS_TICKS, OUTRANKED, Sources, check_verdict
from .udp import UdpProtocol

TYPE_CHECKING = False
if TYPE_CHECKING:
    from viper import ptr8

    from .udp import Data, UdpSocket
    from .universes import Universes

_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"

# The offsets of a packet's fields.
_ROOT_LAYER = const(16)
_CID = const(22)
_FRAMING_LAYER = const(38)
_SYNC_SEQUENCE = const(44)
_SYNC_UNIVERSE = const(45)
_PRIORITY = const(108)
_SYNC_ADDRESS = const(109)
_SEQUENCE = const(111)
_OPTIONS = const(112)
_UNIVERSE = const(113)
_DMP_LAYER = const(115)
_START_CODE = const(125)

_SYNC_SIZE = const(49)
_LONGEST = const(638)

# The bits of the options.
_PREVIEW = const(0x80)
_TERMINATED = const(0x40)
_FORCE_SYNCHRONIZATION = const(0x20)

_VECTOR_ROOT_E131_DATA = const(4)
_VECTOR_ROOT_E131_EXTENDED = const(8)
_VECTOR_E131_DATA_PACKET = const(2)
_VECTOR_E131_EXTENDED_SYNCHRONIZATION = const(1)

_TOP_PRIORITY = const(200)
_SYNC_WAIT_TICKS = const(3)  # Sync packets may come by unicast for this long before their group is joined.

# The kinds of packet.
_OTHER = const(0)
_DATA = const(1)
_SYNC = const(2)


class Sacn(UdpProtocol):
    """Sets pixels from the source of highest priority, and joins the multicast groups that it needs.

    With `obey_sync`, data that names a synchronization address is held once a sync packet has come for it.
    """

    PORT = 5568

    def __init__(self, udp: "UdpSocket", universes: "Universes", obey_sync: bool) -> None:
        super().__init__(udp)
        self._universes, self._obey_sync = universes, obey_sync
        self._sources = Sources(universes.count + 1)  # Sync packets count as one more universe.
        self._data_ticks = self._sync_ticks = 0  # until data, or sync packets, count as lost
        self._missed_ticks = 0  # for which the awaited sync packets have not come
        # Each of these is a synchronization address, or 0 for none.
        self._awaited = 0  # the one that the last data named
        self._synchronized = 0  # the one that sync packets have come for
        self._joined = 0  # the one whose multicast group was last joined

    @micropython.viper
    def find_header(self, data: object, at: int, end: int) -> int:
        """Return where the next preamble and root length begin, or `end`."""
        byte, preamble = ptr8(data), ptr8(_PREAMBLE)
        while at + _ROOT_LAYER + 2 <= end:
            if byte[at + 1] == preamble[1]:
                same = 0
                while same < _ROOT_LAYER and byte[at + same] == preamble[same]:
                    same += 1
                if same == _ROOT_LAYER:
                    return at
            at += 1
        return end

    @micropython.viper
    def size(self, data: object, at: int) -> int:
        """Return the packet's size in bytes, by the length of its root layer."""
        byte = ptr8(data)
        return _ROOT_LAYER + (((byte[at + _ROOT_LAYER] & 0x0F) << 8) | byte[at + _ROOT_LAYER + 1])

    @micropython.native
    def handle(self, data: "Data", at: int, end: int) -> bool:
        """Act on a packet, and return whether it was a well-formed data or sync packet."""
        size = self.size(data, at)
        kind = _kind_of(data, at, size)
        if kind == _DATA:
            self._handle_data(data, at, size)
        elif kind == _OTHER:
            counts.foreign += 1
        elif self._obey_sync:
            self._handle_sync(data, at)
        return kind != _OTHER

    def tick(self) -> None:
        """Count down the timeouts of frames, sources and synchronization."""
        self._universes.tick()
        self._sources.age()
        if self._sync_ticks:
            self._sync_ticks -= 1
        if self._data_ticks:
            self._data_ticks -= 1
        if not self._data_ticks and not self._sync_ticks:
            self._awaited = self._synchronized = 0

    def misses_sync(self) -> bool:
        """Return whether the awaited sync packets may be going to a group not yet joined. Call it each tick."""
        if self._sync_ticks or self._awaited == self._joined or not 0 < self._awaited <= LAST_UNIVERSE:
            return False
        self._missed_ticks += 1
        return self._missed_ticks >= _SYNC_WAIT_TICKS

    def join_sync_address(self) -> None:
        """Join the multicast group of the awaited synchronization address, in place of the last one."""
        universes = self._universes
        if not 0 <= self._joined - universes.first < universes.count:
            self.udp.leave(_group(self._joined))
        self._joined = self._awaited
        self._missed_ticks = -LOSS_TICKS  # Joining is slow, so the next one has to wait this much longer.
        self.udp.join(_group(self._joined))

    def join_universes(self) -> None:
        """Join the multicast group of each universe, for as many as the board can."""
        first = self._universes.first
        for universe in range(max(first, 1), first + self._universes.count):
            if not self.udp.join(_group(universe)):
                break

    @micropython.native
    def _handle_data(self, data: "Data", at: int, size: int) -> None:
        universes, options = self._universes, data[at + _OPTIONS]
        universe = (data[at + _UNIVERSE] << 8) | data[at + _UNIVERSE + 1]
        index = universe - universes.first
        if not universe or not 0 <= index < universes.count:
            counts.foreign += 1
        elif options & _TERMINATED:
            self._sources.end(index, data, at + _CID)
        elif options & _PREVIEW:
            counts.previews += 1
        elif data[at + _START_CODE]:  # Only start code 0 carries levels.
            counts.foreign += 1
        elif check_verdict(
            self._sources.admit(index, data, at + _CID, data[at + _SEQUENCE], data[at + _PRIORITY])
        ):
            address = 0
            if self._obey_sync:
                address = (data[at + _SYNC_ADDRESS] << 8) | data[at + _SYNC_ADDRESS + 1]
            self._awaited, self._data_ticks = address, LOSS_TICKS
            # Once sync packets have come, their loss freezes the picture unless the source says otherwise.
            held = 0 < address == self._synchronized and (
                self._sync_ticks > 0 or not (options & _FORCE_SYNCHRONIZATION)
            )
            universes.write(
                index, data, at + _START_CODE + 1, size - _START_CODE - 1, self.udp.arrival_us, held
            )

    @micropython.native
    def _handle_sync(self, data: "Data", at: int) -> None:
        address = (data[at + _SYNC_UNIVERSE] << 8) | data[at + _SYNC_UNIVERSE + 1]
        if not address or (self._data_ticks and address != self._awaited):
            counts.foreign += 1
            return
        verdict = self._sources.admit(self._universes.count, data, at + _CID, data[at + _SYNC_SEQUENCE], 0)
        if verdict == OUTRANKED or check_verdict(verdict):  # Sync packets have no priority.
            self._synchronized, self._sync_ticks = address, LOSS_TICKS
            self._universes.synchronize(self.udp.arrival_us)


@micropython.viper
def _kind_of(data: object, at: int, size: int) -> int:
    """Return _DATA or _SYNC if the packet's vectors, lengths and fixed fields are right, and otherwise _OTHER."""
    byte = ptr8(data)
    if size < _SYNC_SIZE:
        return _OTHER
    root = int(_vector(data, at + _ROOT_LAYER, at + size))
    framing = int(_vector(data, at + _FRAMING_LAYER, at + size))
    if root == _VECTOR_ROOT_E131_EXTENDED and framing == _VECTOR_E131_EXTENDED_SYNCHRONIZATION:
        return _SYNC
    if root != _VECTOR_ROOT_E131_DATA or framing != _VECTOR_E131_DATA_PACKET:
        return _OTHER
    if size <= _START_CODE or size > _LONGEST:
        return _OTHER
    dmp = at + _DMP_LAYER
    length = ((byte[dmp] & 0x0F) << 8) | byte[dmp + 1]
    values = (byte[dmp + 8] << 8) | byte[dmp + 9]
    if length != size - _DMP_LAYER or values != size - _START_CODE or byte[at + _PRIORITY] > _TOP_PRIORITY:
        return _OTHER
    # The DMP layer must say "set property", with address type 0xA1, from address 0, in steps of 1.
    if byte[dmp + 2] != 2 or byte[dmp + 3] != 0xA1 or (byte[dmp + 4] | byte[dmp + 5] | byte[dmp + 6]):
        return _OTHER
    return _DATA if byte[dmp + 7] == 1 else _OTHER


@micropython.viper
def _vector(data: object, layer: int, end: int) -> int:
    """Return the vector of the layer at offset `layer`, or 0 if its length does not reach exactly to `end`."""
    byte = ptr8(data)
    if ((byte[layer] << 8) | byte[layer + 1]) != (0x7000 | (end - layer)):
        return 0
    if byte[layer + 2] | byte[layer + 3] | byte[layer + 4]:
        return 0
    return byte[layer + 5]


def _group(universe: int) -> bytes:
    """Return the address of a universe's multicast group."""
    return bytes((239, 255, universe >> 8, universe & 255))
