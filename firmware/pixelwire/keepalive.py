"""An output that repeats its last frame by DMA alone, for chips that start a demo when data stops.

When the data channel ends a frame it chains to a second channel, which writes a pointer into the
first one's read address and so starts it again. Sending a frame only swaps that pointer.
"""

from array import array
from time import ticks_add, ticks_diff, ticks_us

from micropython import const

from .hardware import claim_dma, release_dma
from .output import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2 import DMA

    from .hardware import Machine

_READ_ADDR_TRIG = const(0x5000003C)
_BYTES_AHEAD = const(5)  # of the wire: DMA has filled the FIFO and the shift register


class KeepAlive(Output):
    byte_ns = 0  # the driver sets these two
    reset_us = 0
    _restarter: "DMA | None" = None
    _wait_us = 0

    def feed(self, machine: "Machine", start: int = 0, wide: bool = False) -> None:
        super().feed(machine, start, wide)
        self._data = data = self._lanes[0][0]
        self._pointer = array("I", [0])
        self._restarter = restarter = claim_dma()
        restarter.config(
            read=self._pointer,
            write=_READ_ADDR_TRIG + 0x40 * data.channel,
            count=1,
            ctrl=restarter.pack_ctrl(inc_read=False, inc_write=False),
        )
        self._unchained = data.ctrl
        self._chained = data.pack_ctrl(default=data.ctrl, chain_to=restarter.channel)

    def full(self) -> bool:
        """Until DMA has taken up the last frame, it still reads the other buffer."""
        return self.refreshing and not 0 < self._data.read - self._pointer[0] < len(self.front)

    def free_buffer(self) -> bytearray:
        while self.full():
            pass
        return self.back

    def send(self) -> None:
        self.free_buffer()
        self._pointer[0] = self._flip()
        size = len(self.front)
        if self.refreshing:
            ahead = self._data.count + _BYTES_AHEAD
        else:
            ahead = 0
            self._data.ctrl = self._chained
            self._data.config(read=self._pointer[0], trigger=True)
            self.refreshing = True
            self._forget_stalls()
        # Nothing stalls, so the latch is foretold: the repeat under way, this frame, and their resets.
        resets = 3 if ahead >= size else 2
        self._wait_us = (ahead + size) * (self.byte_ns // 100 + 1) // 10 + resets * self.reset_us
        self._latched_at = ticks_add(ticks_us(), self._wait_us)

    def busy(self) -> bool:
        if not self.refreshing:
            return bool(self._lanes) and (self._data.active() or super().busy())
        if self._wait_us and not (0 < ticks_diff(self._latched_at, ticks_us()) <= self._wait_us):
            self._wait_us = 0
        return self._wait_us > 0

    def finish(self) -> None:
        if self.refreshing:
            self.free_buffer()
            self._data.ctrl = self._unchained
            self.refreshing = False
        super().finish()

    def close(self) -> None:
        if self._restarter:
            self._data.ctrl = self._unchained
            release_dma(self._restarter)
        self._restarter, self.refreshing = None, False
        super().close()
