"""Two frame buffers, and the DMA that feeds them to one or two state machines."""

from machine import mem32
from micropython import const

from .hardware import claim_dma, release_dma

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2 import DMA

    from .hardware import Machine

_MULTI_CHAN_TRIGGER = const(0x50000430)


class Output:
    """`front` is the last frame sent. The other buffer is drawn into meanwhile."""

    refreshing = False

    def __init__(self, blank: bytearray) -> None:
        self.front, self.back = blank, bytearray(blank)
        self.machines: "list[Machine]" = []
        self._lanes: "list[tuple[DMA, int]]" = []

    def feed(self, machine: "Machine", start: int = 0, wide: bool = False) -> None:
        """Have frames go to this machine, from that byte on, in bytes or in 16-bit words."""
        dma = claim_dma()
        self._lanes.append((dma, start))
        dma.read = self.front
        self._front_address = dma.read
        dma.read = self.back
        self._back_address = dma.read
        dma.write = machine.tx_fifo
        dma.count = len(self.back) - start >> wide
        dma.ctrl = dma.pack_ctrl(size=wide, bswap=wide, inc_write=False, treq_sel=machine.tx_request)
        self._channels = sum([1 << each.channel for each, _ in self._lanes])

    def full(self) -> bool:
        """Whether a new frame would have to wait."""
        lanes = self._lanes
        return lanes[0][0].active() or lanes[-1][0].active()

    def free_buffer(self) -> bytearray:
        return self.back

    def send(self) -> None:
        """Send what was drawn in `free_buffer`, as soon as the last frame has left its buffer."""
        while self.full():
            pass
        address = self._flip()
        for dma, start in self._lanes:
            dma.read = address + start
        mem32[_MULTI_CHAN_TRIGGER] = self._channels
        self._forget_stalls()

    def resend(self) -> None:
        self.free_buffer()[:] = self.front
        self.send()

    def busy(self) -> bool:
        """A program stalls only after its reset or latch, so a stall with nothing left to feed is the end."""
        if self._lanes and self.full():
            return True
        for machine in self.machines:
            if machine.sm.tx_fifo() or not mem32[machine.fdebug] >> 24 + (machine.number & 3) & 1:
                return True
        return False

    def finish(self) -> None:
        """Return when all that was sent is latched, and the line is quiet."""
        while self.busy():
            pass

    def close(self) -> None:
        while self._lanes:
            release_dma(self._lanes.pop()[0])
        while self.machines:
            self.machines.pop().close()

    def _flip(self) -> int:
        # One statement with no jump, so that Ctrl-C cannot fall between a buffer and its address.
        self.front, self.back, self._front_address, self._back_address = (
            self.back,
            self.front,
            self._back_address,
            self._front_address,
        )
        return self._front_address

    def _forget_stalls(self) -> None:
        for machine in self.machines:
            mem32[machine.fdebug] = 1 << 24 + (machine.number & 3)
