"""The state machines and DMA channels in use, and how each is given back. claims.py finds them."""

import rp2
from machine import mem32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from dma_channel import Channel

machines: "list[Machine]" = []


class Machine:
    """State machine `number`, 0 to 7. Machines with equal `key`s share a program."""

    def __init__(self, number: int, key: object, program: "Any") -> None:
        self.sm = rp2.StateMachine(number, program)
        self.number, self.key, self.program = number, key, program
        self.fdebug = 0x50200008 + (number >> 2 << 20)
        self.stall_flag = 1 << 24 + (number & 3)  # TXSTALL
        machines.append(self)

    def close(self) -> None:
        self.sm.active(0)
        block = self.number >> 2
        if sum([other.program is self.program and other.number >> 2 == block for other in machines]) == 1:
            rp2.PIO(block).remove_program(self.program)
        machines.remove(self)


def halt(channel: int) -> None:
    """Stop a DMA channel, which DMA.close() does not do before MicroPython 1.27."""
    ctrl = 0x50000010 + 0x40 * channel
    mem32[ctrl] = channel << 11  # disabled and chained to itself, or the abort could start another
    mem32[0x50000444] = 1 << channel  # CHAN_ABORT
    while mem32[ctrl] >> 24 & 1:
        pass


def release_dma(dma: "Channel") -> None:
    halt(dma.channel)
    dma.close()
