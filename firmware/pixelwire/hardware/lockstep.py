"""The output of a `Parallel`, whose state machines start every frame on the same clock cycle.

DMA reaches their FIFOs one after another, so they are held while it fills them, and then released by one write
to their PIO block's CTRL register.

A state machine writes to every pin of its OUT range, and a block keeps one level for each pin, whichever of its
state machines wrote last. So a pin in a gap of that range is safe only if that block does not drive it.
"""

from array import array

import micropython
from micropython import const

from . import Pin, claims, mem32
from .dma_output import DmaOutput
from .plan import Job
from .registers import (
    ALIAS_CLEAR,
    ALIAS_SET,
    DMA_MULTI_CHAN_TRIGGER,
    GPIO_CTRL,
    GPIO_FUNCSEL,
    GPIO_FUNCSEL_PIO0,
    GPIO_OETOPAD_LSB,
    GPIO_OUTTOPAD_LSB,
    GPIO_STATUS,
    MACHINES_PER_BLOCK,
    PIO_BLOCKS,
    PIO_CLKDIV_RESTART_LSB,
    PIO_CTRL,
    PIO_FDEBUG,
    PIO_FSTAT,
    PIO_TXFULL_LSB,
    PIO_TXSTALL_LSB,
    gpio_register,
    machine_bit,
    pio_register,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from viper import ptr32

    from .plan import Plan

# Each PIO block in use has a row of four steps in `_steps`. A step is a register's address and then a mask.
_HOLD = const(0)  # Writing the mask disables our state machines.
_FILLED = const(2)  # The mask's bits are set when their FIFOs are full.
_RELEASE = const(4)  # Writing the mask enables them, and restarts their dividers in phase.
_STALLED = const(6)  # The mask's bits are set when they have run out of data.
_ROW = const(8)

_FILL_TRIES = const(200)  # A FIFO fills within one or two tries. The limit only rules out a hang.


class LockstepOutput(DmaOutput):
    """A DmaOutput that starts a frame only when the last is latched, and then on all its pins at once."""

    def __init__(self, plan: "Plan") -> None:
        super().__init__(plan)
        self._steps = array("I", [0])  # A zero follows the last row.

    def _claim_machines(self, plan: "Plan", may_crowd_radio: bool) -> None:
        """Claim a state machine for each job, all in one PIO block if possible.

        If any job's pins have gaps, idle state machines fill the rest of the block, to keep other code out of it.
        """
        jobs, has_gaps = list(plan.jobs), any([job.gaps for job in plan.jobs])
        if has_gaps:
            jobs += [Job(jobs[0].assemble, *jobs[0].arguments)] * (MACHINES_PER_BLOCK - len(jobs))
        if self._claim_in_one_block(jobs, may_crowd_radio=False):
            return
        if not has_gaps:
            super()._claim_machines(plan, may_crowd_radio)  # The blocks then start one write apart.
        elif not (may_crowd_radio and self._claim_in_one_block(jobs, may_crowd_radio=True)):
            raise RuntimeError(
                "pins with gaps between them need a PIO block to themselves, and none is free: "
                "make the Parallel first, keep other PIO code within one block, or use neighbouring pins"
            )

    def _claim_in_one_block(self, jobs: "list[Job]", may_crowd_radio: bool) -> bool:
        """Claim a state machine for each job, all in one block, or else none. Return whether that worked."""
        program = claims.program_for(jobs[0])
        free = list(claims.free_machines(program, may_crowd_radio))
        for block in range(PIO_BLOCKS - 1, -1, -1):
            numbers = [number for number in free if number // MACHINES_PER_BLOCK == block]
            if len(numbers) >= len(jobs):
                try:
                    for number, job in zip(numbers, jobs):
                        self.machines.append(claims.StateMachine(number, job, program))
                    return True
                except (ValueError, OSError):  # The radio has one of them, or the program finds no room.
                    self.stop()
        return False

    def _start_machines(self, plan: "Plan") -> "list[int]":
        """Make the pins in the gaps safe, work out the steps of `launch`, and start the state machines."""
        masks: "dict[int, int]" = {}
        for job, machine in zip(plan.jobs, self.machines):
            masks[machine.block] = masks.get(machine.block, 0) | machine_bit(machine.number)
            for pin in job.gaps:
                _detach_from_block(pin, machine.block)
        steps: "list[int]" = []
        for block, mask in masks.items():
            number = block * MACHINES_PER_BLOCK
            steps += (pio_register(number, PIO_CTRL) + ALIAS_CLEAR, mask)
            steps += (pio_register(number, PIO_FSTAT), mask << PIO_TXFULL_LSB)
            steps += (pio_register(number, PIO_CTRL) + ALIAS_SET, mask | (mask << PIO_CLKDIV_RESTART_LSB))
            steps += (pio_register(number, PIO_FDEBUG), mask << PIO_TXSTALL_LSB)
        self._steps = array("I", steps + [0])
        return super()._start_machines(plan)

    def full(self) -> bool:
        """Return whether the last frame is not latched yet, since the next must hold the state machines."""
        return DmaOutput.full(self) or not self._stalled()

    def busy(self) -> bool:
        """Return whether the last frame is not latched yet."""
        return self.full()

    def free_buffer(self) -> bytearray:
        """Return `back`. If that is the only buffer, wait until DMA has read the last frame from it."""
        while self.back is self.front and DmaOutput.full(self):
            pass
        return self.back

    def send(self) -> None:
        """Send `back`, as soon as the last frame is latched."""
        for channel, first_byte in self.feeds:
            while channel.active():
                if not self.intact():
                    return
            channel.read = self.back_address + first_byte
        while not self._stalled():
            pass
        if self.intact():
            self.swap_buffers()
            self.launch()

    @micropython.viper
    def _stalled(self) -> bool:
        """Once DMA has ended, return whether every state machine has stalled after its reset, or never will.

        One that is stalled sets its flag again at once, so a flag left from earlier is cleared first.
        """
        steps, row, moving = ptr32(self._steps), 0, 0
        while steps[row]:
            fdebug, flags = ptr32(steps[row + _STALLED]), steps[row + _STALLED + 1]
            fdebug[0] = flags
            if not self.intact():  # This call also gives the slowest divider time for a cycle.
                return True
            moving |= (fdebug[0] & flags) ^ flags
            row += _ROW
        return moving == 0

    @micropython.viper
    def launch(self):  # type: ignore[no-untyped-def]  # viper takes only its own types
        """Hold the state machines, start the data channels, and release the state machines when they have data."""
        steps, row = ptr32(self._steps), 0
        while steps[row]:
            ptr32(steps[row + _HOLD])[0] = steps[row + _HOLD + 1]
            row += _ROW
        ptr32(DMA_MULTI_CHAN_TRIGGER)[0] = int(self._trigger_mask)
        row = 0
        while steps[row]:
            fstat, flags = ptr32(steps[row + _FILLED]), steps[row + _FILLED + 1]
            for _ in range(_FILL_TRIES):
                if (fstat[0] & flags) == flags:
                    break
            row += _ROW
        while row:
            row -= _ROW
            ptr32(steps[row + _RELEASE])[0] = steps[row + _RELEASE + 1]


def _detach_from_block(pin: int, block: int) -> None:
    """If that PIO block still drives the pin from before a soft reset, make it a plain output at the same level."""
    status = mem32[gpio_register(pin, GPIO_STATUS)]
    function = mem32[gpio_register(pin, GPIO_CTRL)] & GPIO_FUNCSEL
    if function == GPIO_FUNCSEL_PIO0 + block and ((status >> GPIO_OETOPAD_LSB) & 1):
        Pin(pin, Pin.OUT, value=(status >> GPIO_OUTTOPAD_LSB) & 1)
