"""An output that repeats its last frame by DMA alone, for chips that start a demo when data stops.

When the data channel ends a frame it chains to a second channel, which writes a pointer into the
first one's read address and so starts it again. Sending a frame only swaps that pointer.
"""

from time import ticks_add, ticks_diff, ticks_us

from machine import mem32

from .output import Output
from .resources import release_dma

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from dma_channel import Channel


class KeepAlive(Output):
    # The builder sets these.
    data: "Channel"
    restarter: "Channel | None" = None
    pointer: "array[int]"
    chained = unchained = 0  # the data channel's control word
    size = byte_us = reset_us = 0  # a frame's bytes, and times rounded up; byte_us in tenths

    _wait_us = 0

    def full(self) -> bool:
        """Until DMA has taken up the last frame, it still reads the other buffer."""
        return self.refreshing and not 0 < self.data.read - self.front_address < self.size

    def free_buffer(self) -> bytearray:
        while self.full():
            pass
        return self.back

    def send(self) -> None:
        self._flip()
        self.pointer[0] = self.front_address
        ahead = self.data.count + 5  # bytes that go first; the FIFO and the shift register hold five
        if not self.refreshing:
            machine = self.machines[0]  # from here, no jump or call, so no Ctrl-C
            self.data.ctrl, self.data.read = self.chained, self.front_address
            mem32[0x50000430] = self.channels  # MULTI_CHAN_TRIGGER
            mem32[machine.fdebug] = machine.stall_flag
            self.refreshing = True
        # Nothing stalls, so the latch is foretold: the repeat under way, this frame, and their resets.
        resets = 3 if ahead >= self.size else 2
        self._wait_us = (ahead + self.size) * self.byte_us // 10 + resets * self.reset_us
        self._latched_at = ticks_add(ticks_us(), self._wait_us)

    def busy(self) -> bool:
        if not self.refreshing:
            return Output.busy(self)
        if self._wait_us and not 0 < ticks_diff(self._latched_at, ticks_us()) <= self._wait_us:
            self._wait_us = 0
        return self._wait_us > 0

    def finish(self) -> None:
        self.free_buffer()
        self.data.ctrl = self.unchained
        self.refreshing = False
        Output.finish(self)

    def close(self) -> None:
        if self.restarter:
            release_dma(self.restarter)
            self.restarter = None
        Output.close(self)
