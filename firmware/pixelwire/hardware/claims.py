"""Finds, sets up and frees state machines, program space and DMA channels, and leaves other code's alone.

State machines are taken in the order 7, 6, 5, 3, 2, 1, 0, 4, after an RP2350's 11 to 8. One is skipped if it is
running, or if it is stopped with other code's program still loaded. On a Pico W, state machine 4 and six
instructions of its block are left to the radio, until a strip has no other choice.

DMA channels are taken from the highest number down. The reason is that before MicroPython 1.27 a soft reset leaves
a channel running, and `machine.SPI` takes the lowest.
"""

import sys

import rp2
from micropython import const

from pixelwire_pio.timing import machine_order

from . import Pin, mem32
from .registers import (
    DMA_AL1_CTRL,
    DMA_BUSY_LSB,
    DMA_CHAIN_TO_LSB,
    DMA_CHAN_ABORT,
    DMA_CHANNELS,
    DMA_DBG_CTDREQ,
    DMA_WRITE_ADDR,
    GPIO_COUNT,
    GPIO_CTRL,
    GPIO_FUNCSEL,
    GPIO_FUNCSEL_PIO0,
    GPIO_OEOVER_LSB,
    GPIO_OUTOVER_LSB,
    HAS_RADIO,
    MACHINES_PER_BLOCK,
    PIO_BLOCKS,
    PIO_CTRL,
    PIO_FDEBUG,
    PIO_TXF,
    PIO_TXSTALL_LSB,
    SM_CLKDIV,
    SM_CLKDIV_INT_LSB,
    SM_EXECCTRL,
    SM_EXECCTRL_RESET,
    SM_JMP_PIN_LSB,
    SM_PINCTRL,
    SM_SET_BASE_LSB,
    SM_SET_COUNT_LSB,
    SM_STATUS,
    check_board,
    dma_register,
    gpio_register,
    machine_bit,
    pio_register,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from dma_channel import Channel
    from pio_assembly import Program

    from .plan import Job

# Two marks show what is ours. Our state machines have all of EXECCTRL's STATUS bits set, which rp2.asm_pio never
# does, and which outlasts a soft reset. Our pins have their output enable overridden, which any other set-up clears.
_OEOVER_ENABLE = 3 << GPIO_OEOVER_LSB
_OUTOVER_INVERT = 1 << GPIO_OUTOVER_LSB
_PIN_CONTROL_MASK = GPIO_FUNCSEL | (3 << GPIO_OUTOVER_LSB) | (3 << GPIO_OEOVER_LSB)

# These PIO instructions are already encoded, because assembling them for StateMachine.exec() would be slow.
_PULL = const(0x80A0)
_OUT_32_BITS_TO = {"x": 0x6020, "y": 0x6040, "isr": 0x60C0}
_SET_PINS = const(0xE000)

in_use: "list[StateMachine]" = []


def pin_number(role: str, pin: object) -> int:
    """Return the GPIO number of a number or a `machine.Pin`, or raise a ValueError that calls it `role`.

    Every driver calls this before it touches a register, so it is also where an unsupported board is refused.
    """
    check_board()
    for number in range(GPIO_COUNT):
        if (pin == number) if type(pin) is int else (pin is Pin(number)):
            if HAS_RADIO:
                from . import radio

                radio.check_pin(role, number)
            return number
    raise ValueError(
        "%s must be a GPIO number from 0 to %d, or its Pin, not %r" % (role, GPIO_COUNT - 1, pin)
    )


def program_for(job: "Job") -> "Program":
    """Return the job's program. If it is loaded already, the same object is returned, so that its space is shared."""
    for machine in in_use:
        if (machine.job.assemble, machine.job.arguments) == (job.assemble, job.arguments):
            return machine.program
    names = job.assemble.__globals__.copy()
    try:
        return job.assemble(*job.arguments)
    finally:  # In MicroPython 1.24, an interrupted rp2.asm_pio leaves the module without its globals.
        job.assemble.__globals__.update(names)


def _program_offset(program: "Program", block: int) -> int:
    """Return the address at which MicroPython has loaded the program in that PIO block, or -1 if it has not."""
    return int(program[1 + block])


class StateMachine:
    """State machine `number`, claimed for a job and with its program loaded. It touches no pin until `start`.

    Making one raises OSError if the program finds no room, and ValueError if a Pico W's radio has that number.

    Attributes:
        block: The number of its PIO block.
        sm: MicroPython's own object for it.
        fdebug: The address of its block's FDEBUG register.
        stall_flag: Its TXSTALL bit in that register.
    """

    def __init__(self, number: int, job: "Job", program: "Program") -> None:
        self.number, self.job, self.program = number, job, program
        self.block = number // MACHINES_PER_BLOCK
        self.fdebug, self.stall_flag = pio_register(number, PIO_FDEBUG), machine_bit(number, PIO_TXSTALL_LSB)
        self._pin_control = _OEOVER_ENABLE | (job.invert * _OUTOVER_INVERT) | (GPIO_FUNCSEL_PIO0 + self.block)
        self._started = False
        try:
            in_use.append(self)
            # The program goes first, because MicroPython keeps a state machine claimed until a soft reset,
            # even one whose program found no room.
            if _program_offset(program, self.block) < 0:
                rp2.PIO(self.block).add_program(program)
            if sys.implementation.version[:2] < (1, 27):
                self._halt_stale_channels()
            self.sm = rp2.StateMachine(number, program)
        except BaseException:
            self.close()
            raise

    def _halt_stale_channels(self) -> None:
        """Stop any DMA that a soft reset left waiting, and which would fill the FIFO as soon as it is emptied."""
        for channel in range(DMA_CHANNELS):
            if mem32[dma_register(channel, DMA_WRITE_ADDR)] == pio_register(self.number, PIO_TXF):
                _halt(channel)

    def start(self) -> "list[int]":
        """Put the pins at their idle levels, hand them over and run. rp2.StateMachine would do that with a glitch.

        Return the expected register values: an address, a mask and a value for each register that shows that the
        state machine still runs and still has its pins.
        """
        job, number, sm = self.job, self.number, self.sm
        execctrl, pinctrl = pio_register(number, SM_EXECCTRL), pio_register(number, SM_PINCTRL)
        mem32[execctrl] |= (job.jmp << SM_JMP_PIN_LSB) | SM_STATUS
        self._started = True
        enabled = machine_bit(number)
        expected = [execctrl, SM_STATUS, SM_STATUS, pio_register(number, PIO_CTRL), enabled, enabled]
        for name, value in job.preload.items():
            sm.put(value)
            sm.exec(_PULL)
            sm.exec(_OUT_32_BITS_TO[name])
        for pin, level in job.idle_levels.items():
            Pin(pin, Pin.OUT, value=level ^ job.invert)
            mem32[pinctrl] = (1 << SM_SET_COUNT_LSB) | (pin << SM_SET_BASE_LSB)
            sm.exec(_SET_PINS | level)
            mem32[gpio_register(pin, GPIO_CTRL)] = self._pin_control
            expected += (gpio_register(pin, GPIO_CTRL), _PIN_CONTROL_MASK, self._pin_control)
        mem32[pio_register(number, SM_CLKDIV)] = job.divider << SM_CLKDIV_INT_LSB
        mem32[pinctrl] = job.pinctrl
        sm.active(1)
        return expected

    def close(self) -> None:
        """Leave the pins idle, stop, and unload the program if it is not shared.

        A pin or a state machine that other code has taken over is left as it is.
        """
        if self._started:
            for pin, level in self.job.idle_levels.items():
                if (mem32[gpio_register(pin, GPIO_CTRL)] & _PIN_CONTROL_MASK) == self._pin_control:
                    Pin(pin, Pin.OUT, value=level ^ self.job.invert)
            if _has_our_mark(self.number):
                self.sm.active(0)
        if self in in_use:
            sharers = [each for each in in_use if each.program is self.program and each.block == self.block]
            if len(sharers) == 1 and _program_offset(self.program, self.block) >= 0:
                rp2.PIO(self.block).remove_program(self.program)
            in_use.remove(self)


def claim_machine(job: "Job", may_crowd_radio: bool = False) -> StateMachine:
    """Claim a state machine for the job, or raise a RuntimeError that says what has run out.

    `may_crowd_radio` allows it, as a last resort, to take what a Pico W's radio needs.
    """
    program, lacking = program_for(job), "state machine"
    for number in free_machines(program, may_crowd_radio):
        try:
            return StateMachine(number, job, program)
        except ValueError:  # The radio has this one.
            pass
        except OSError:
            lacking = "PIO program space"
    raise RuntimeError("no %s is free: deinit() a strip, or stop other PIO code" % lacking)


def free_machines(program: "Program", may_crowd_radio: bool) -> "Iterator[int]":
    """Yield the numbers of the state machines that could run the program, the best choice first."""
    if not HAS_RADIO:
        return _unused_machines()
    from . import radio

    return radio.sparing(_unused_machines(), program, in_use, may_crowd_radio)


def _unused_machines() -> "Iterator[int]":
    """Yield the numbers of the state machines that are not running, nor paused with other code's program loaded."""
    ours, doubtful = [each.number for each in in_use], []
    for number in machine_order(PIO_BLOCKS):
        if number in ours or (mem32[pio_register(number, PIO_CTRL)] & machine_bit(number)):
            continue
        if mem32[pio_register(number, SM_EXECCTRL)] == SM_EXECCTRL_RESET or _has_our_mark(number):
            yield number
        else:
            doubtful.append(number)
    if doubtful:
        from .leftovers import abandoned

        yield from abandoned(doubtful, in_use)


def _has_our_mark(number: int) -> bool:
    """Return whether this library was the last to set that state machine up."""
    return bool((mem32[pio_register(number, SM_EXECCTRL)] & SM_STATUS) == SM_STATUS)


def claim_channel() -> "Channel":
    """Claim the highest free DMA channel, or raise RuntimeError if none is free.

    `rp2.DMA()` always gives the lowest, so every free channel is claimed, and all but the last are given back.
    """
    free: "list[Channel]" = []
    try:
        while True:
            free.append(rp2.DMA())  # type: ignore[arg-type]
    except OSError:
        if not free:
            raise RuntimeError("no DMA channel is free: deinit() a strip, or close another rp2.DMA")
        _halt(free[-1].channel)
        return free.pop()
    finally:
        for each in free:
            each.close()


def set_dreq(dma: "Channel", dreq: int, **fields: int) -> None:
    """Make the channel wait on that DREQ, with none of the credits that an idle channel collects.

    `fields` are the other fields of its control word, as `rp2.DMA.pack_ctrl` takes them.
    """
    dma.ctrl = dma.pack_ctrl(treq_sel=dreq, **fields)  # type: ignore[arg-type]
    mem32[dma_register(dma.channel, DMA_DBG_CTDREQ)] = 0


def release_channel(dma: "Channel") -> None:
    """Stop the channel and free it. It may have been freed already."""
    if dma.channel < DMA_CHANNELS:  # A closed channel's number reads as 255.
        _halt(dma.channel)
        dma.close()


def _halt(channel: int) -> None:
    """Abort the channel's transfer and wait for its end. DMA.close() does not do this before MicroPython 1.27."""
    ctrl = dma_register(channel, DMA_AL1_CTRL)
    # It is first disabled and chained to itself, or the abort could start another channel (erratum RP2350-E5).
    mem32[ctrl] = channel << DMA_CHAIN_TO_LSB
    mem32[DMA_CHAN_ABORT] = 1 << channel
    while (mem32[ctrl] >> DMA_BUSY_LSB) & 1:
        pass
