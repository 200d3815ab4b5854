"""The on-board monitor, which times a pin's edges into RAM with a spare state machine and DMA.

The pin may be one that a driver is sending on. The state machine runs `pixelwire_pio.edge_timer`, which pushes
the value of a falling counter at each edge.
"""

from array import array

from micropython import const

from pixelwire_pio import edge_timer

from . import claims, mem32
from .plan import Job
from .registers import (
    DMA_AL1_CTRL,
    GPIO_INFROMPAD_LSB,
    GPIO_STATUS,
    PIO_FDEBUG,
    PIO_RXF,
    PIO_RXSTALL_LSB,
    dma_register,
    gpio_register,
    machine_bit,
    pio_register,
    rx_dreq,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from dma_channel import Channel

_IN_X_32 = const(0x4020)  # the PIO instruction `in x, 32`, which pushes the counter
_COUNT_BYTES = const(4)


def level(pin: int) -> int:
    """Return the level, 0 or 1, that a GPIO's pad reads as, whatever drives it."""
    return (int(mem32[gpio_register(pin, GPIO_STATUS)]) >> GPIO_INFROMPAD_LSB) & 1


class Monitor:
    """Times the edges of GPIO `pin`, from the moment that GPIO `trigger` reaches `level`.

    The pin is sampled at every second clock, and `late`, 0 or 1, picks which of the two. The first `skip` edges
    are dropped, so that a long frame can be recorded in windows. RuntimeError means that no state machine or too
    few DMA channels are free. Call `start`, send the frames, call `stop`, and `close` it in any case.

    After `stop`, `overflowed` tells whether the state machine had to wait for DMA. It neither counts nor samples
    while it waits, so the recording is then wrong, whatever the pin did.
    """

    def __init__(self, pin: int, trigger: int, level: int, late: int, skip: int) -> None:
        self.overflowed = False
        self._skip = skip
        self._machine = claims.claim_machine(Job(edge_timer.program, level, late, in_=trigger, jmp=pin))
        self._fdebug = pio_register(self._machine.number, PIO_FDEBUG)
        self._rxstall = machine_bit(self._machine.number, PIO_RXSTALL_LSB)
        # DMA holds only the addresses of these arrays, so they are kept alive here.
        self._counts = array("I")
        self._dropped_count = array("I", [0])
        self._reader_registers = array("I", [0] * 4)
        self._fdebug_when_full = array("I", [0])
        self._counts_address = 0
        self._channels: "list[Channel]" = []
        try:
            self._reader = self._claim_channel()
            self._loader = self._claim_channel() if skip else None
        except RuntimeError:
            self.close()
            raise

    def start(self, counts: "array[int]") -> None:
        """Begin to wait for the trigger. Each edge after the first `skip` then puts a count into `counts`."""
        self._counts = counts
        number, reader = self._machine.number, self._reader
        reader.config(read=pio_register(number, PIO_RXF), write=counts, count=len(counts))
        claims.set_dreq(reader, rx_dreq(number), inc_read=False, high_pri=True)
        self._counts_address = reader.write
        self._copy_fdebug_when_full()
        if self._loader:
            self._drop_edges_first(self._loader)
        mem32[self._fdebug] = self._rxstall  # writing a flag clears it
        reader.active(True)
        self._machine.start()

    def stop(self) -> int:
        """Stop, and return the number of counts. Unless they fill the array, the last is the time of stopping."""
        self._machine.sm.active(0)
        if self._stored() < len(self._counts):
            self.overflowed = bool(mem32[self._fdebug] & self._rxstall)
            self._machine.sm.exec(_IN_X_32)
        else:
            self.overflowed = bool(self._fdebug_when_full[0] & self._rxstall)
        return self._stored()

    def close(self) -> None:
        """Free the state machine and the DMA channels."""
        while self._channels:
            claims.release_channel(self._channels.pop(0))
        self._machine.close()

    def _claim_channel(self) -> "Channel":
        """Claim a DMA channel, and note it so that `close` frees it."""
        self._channels.append(claims.claim_channel())
        return self._channels[-1]

    def _copy_fdebug_when_full(self) -> None:
        """Have a further channel save FDEBUG at the moment that the array is full.

        The state machine always stalls soon after that moment, which does no harm, so RXSTALL cannot be read
        later. With no channel to spare the recording goes ahead, and an overflow in a full array is not seen.
        """
        try:
            copier = self._claim_channel()
        except RuntimeError:
            return
        ctrl = copier.pack_ctrl(high_pri=True)
        copier.config(read=self._fdebug, write=self._fdebug_when_full, count=1, ctrl=ctrl)
        self._reader.ctrl = self._reader.pack_ctrl(default=self._reader.ctrl, chain_to=copier.channel)

    def _drop_edges_first(self, loader: "Channel") -> None:
        """Have the reader drop `skip` counts, and `loader` then give it back the set-up that it has now.

        Two channels cannot share the work, because both would count the credits of the one DREQ. The loader writes
        four of the reader's registers, the last of which starts it again.
        """
        reader = self._reader
        self._reader_registers[:] = array("I", (reader.ctrl, reader.read, reader.write, len(self._counts)))
        loader.config(
            read=self._reader_registers,
            write=dma_register(reader.channel, DMA_AL1_CTRL),
            count=len(self._reader_registers),
            ctrl=loader.pack_ctrl(high_pri=True),
        )
        dropping = reader.pack_ctrl(default=reader.ctrl, inc_write=False, chain_to=loader.channel)
        reader.config(write=self._dropped_count, count=self._skip, ctrl=dropping)

    def _stored(self) -> int:
        """Return how many counts are in the array so far."""
        if self._loader and self._loader.write == dma_register(self._reader.channel, DMA_AL1_CTRL):
            return 0  # the loader has not run, so edges are still being dropped
        return (self._reader.write - self._counts_address) // _COUNT_BYTES
