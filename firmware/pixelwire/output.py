"""Two frame buffers, and the DMA that feeds them to one or two state machines."""

from machine import mem32

from .resources import release_dma

TYPE_CHECKING = False
if TYPE_CHECKING:
    from dma_channel import Channel

    from .resources import Machine


class Output:
    """`front` is the last frame sent. `back` is drawn into meanwhile."""

    refreshing = False
    # The builder sets these: where the buffers lie, and a bit for each DMA channel.
    front_address = back_address = channels = 0

    def __init__(self, blank: bytearray) -> None:
        self.front, self.back = blank, bytearray(blank)
        self.machines: "list[Machine]" = []
        self.lanes: "list[tuple[Channel, int]]" = []  # for each machine, its channel and its first byte

    def full(self) -> bool:
        """Whether a new frame would have to wait."""
        return self.lanes[0][0].active() or self.lanes[-1][0].active()

    def free_buffer(self) -> bytearray:
        return self.back

    def send(self) -> None:
        """Send what was drawn in `free_buffer`, as soon as the last frame has left its buffer."""
        while Output.full(self):
            pass
        self._flip()
        self._start()

    def busy(self) -> bool:
        """A program stalls only after its reset or latch, so a stall with nothing left to feed is the end."""
        for dma, _ in self.lanes:
            if dma.active():
                return True
        for machine in self.machines:  # noqa: SIM110 (any() would allocate)
            if machine.sm.tx_fifo() or not mem32[machine.fdebug] & machine.stall_flag:
                return True
        return False

    def finish(self) -> None:
        """Return when all that was sent is latched, and the line is quiet."""
        while self.busy():
            pass

    def close(self) -> None:
        """If Ctrl-C cuts it short, a second call completes it."""
        while self.lanes:
            release_dma(self.lanes[-1][0])
            self.lanes.pop()
        while self.machines:
            self.machines[-1].close()
            self.machines.pop()

    def _flip(self) -> None:
        # MicroPython takes Ctrl-C only at a jump or a call, so a buffer and its address stay together.
        self.front, self.back = self.back, self.front
        self.front_address, self.back_address = self.back_address, self.front_address

    def _start(self) -> None:
        for dma, first in self.lanes:
            dma.read = self.front_address + first
        mem32[0x50000430] = self.channels  # MULTI_CHAN_TRIGGER
        for machine in self.machines:
            mem32[machine.fdebug] = machine.stall_flag
