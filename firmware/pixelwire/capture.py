"""Records a pin's edges into RAM with a spare state machine. The pin may be one that is being driven."""

import binascii
from array import array

import micropython
from machine import mem32

from pixelwire_pio import edge_timer

from . import claims
from .resources import release_dma

TYPE_CHECKING = False
if TYPE_CHECKING:
    from dma_channel import Channel
    from viper import ptr8, ptr32

_RXF = 0x20  # from the RP2040 datasheet
_GPIO_STATUS = 0x40014000
_LINE = 96  # edges


def level(pin: int) -> int:
    """What the pad reads as, whatever drives it."""
    return int(mem32[_GPIO_STATUS + 8 * pin]) >> 17 & 1


@micropython.viper
def _pack(packed: object, counts: object, first: int, stop: int) -> int:
    """How far each count fell, seven bits a byte, the lowest first; a set top bit means that more follow."""
    byte, count = ptr8(packed), ptr32(counts)
    size = 0
    for at in range(first, stop):
        fall = (count[at - 1] if at else -1) - count[at] & 0x3FFFFFFF
        while fall > 127:
            byte[size] = fall | 128
            fall >>= 7
            size += 1
        byte[size] = fall
        size += 1
    return size


class Capture:
    """Times the edges of `pin`, from `late` clocks after `trigger` reaches `level`."""

    def __init__(self, pin: int, trigger: int, level: int, late: int, skip: int) -> None:
        self._pin, self._trigger, self._skip = pin, trigger, skip
        self._machine = claims.claim_machine(edge_timer, level, late)
        self._channels: "list[Channel]" = []
        self._bin = array("I", [0])
        try:
            for _ in range(2 if skip else 1):
                self._channels.append(claims.claim_dma())
        except RuntimeError:
            self.close()
            raise

    def start(self, counts: "array[int]") -> None:
        """The edges after the first `skip` go into `counts`."""
        self._counts = counts
        number, keeper, skipper = self._machine.number, self._channels[0], self._channels[-1]
        fifo, request = claims.register(number, _RXF, 4), number + (number & 4) + 4
        ctrl = keeper.pack_ctrl(inc_read=False, treq_sel=request, high_pri=True)
        keeper.config(read=fifo, write=self._counts, count=len(self._counts), ctrl=ctrl)
        self._address = keeper.write
        if self._skip:
            ctrl = keeper.pack_ctrl(default=ctrl, inc_write=False, chain_to=keeper.channel)
            skipper.config(read=fifo, write=self._bin, count=self._skip, ctrl=ctrl)
        skipper.active(True)
        claims.run(self._machine, 1, in_=self._trigger, jmp=self._pin)

    def stop(self) -> int:
        """How many counts there are. Unless they fill the array, the last is not an edge but the time now."""
        machine, keeper = self._machine, self._channels[0]
        machine.sm.active(0)
        if keeper.write - self._address < 4 * len(self._counts):
            machine.sm.exec(0x4020)  # in x, 32
        return (keeper.write - self._address) // 4

    def close(self) -> None:
        while self._channels:
            release_dma(self._channels.pop())
        self._machine.close()


def print_counts(counts: "array[int]", size: int) -> None:
    packed = bytearray(5 * _LINE)
    for first in range(0, size, _LINE):
        length = _pack(packed, counts, first, min(size, first + _LINE))
        print(binascii.b2a_base64(bytes(packed[:length])).decode(), end="")
