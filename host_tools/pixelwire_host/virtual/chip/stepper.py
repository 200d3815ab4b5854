"""Steps rp2040py's PIO, DMA and pins, exact to the system clock. Both virtual boards are built on it.

rp2040py's own loop loses PIO time, so here PIO and DMA run apart from the CPU. They jump from one due instruction
to the next, and catch up whenever the CPU is about to look at them. There are two short cuts: coasting.py for state
machines that only send, and loops.py for the others.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rp2040py.peripherals.pio_registers import (
    DBG_PADOUT,
    FSTAT,
    IRQ_FORCE,
    SM0_ADDR,
    SM0_INSTR,
    SM0_SHIFTCTRL,
)
from rp2040py.rp2040 import RP2040
from rp2040py.sio import CPUID, DIV_CSR, DIV_REMAINDER

from .clocks import POWER_ON_HZ
from .coasting import Coasting
from .loops import LoopSkipper
from .pins import SIO_FUNCTION, Pins

_IO_BANK, _PADS, _DMA = 0x40014, 0x4001C, 0x50000  # rp2040py keys a peripheral by its address >> 12.
PIO_BLOCKS = (0x50200, 0x50300)
MACHINE_STRIDE = 0x18
_FIFO_JOIN = 3 << 30
_PROGRAM_COUNTER_REGISTERS = {
    first + MACHINE_STRIDE * index for first in (SM0_ADDR, SM0_INSTR) for index in range(4)
}
_SIO_GPIO_END = 0x30
_VREG_IN_REGULATION = 1 << 12
_ADC_AT_REST = (2048, 2048, 2048, 2048, 876)  # The knobs are at half, and the chip is at 27 C.
_PAD_AT_RESET = 0x56  # rp2040py's own value has the input disabled.
_STEPS_BETWEEN_SHORT_CUTS = 32


class _Silence:
    """Takes the place of rp2040py's logger, which would report every register that it does not model."""

    def debug(self, _component: str, _message: str) -> None:
        pass

    info = warning = error = debug


def new_mcu(kind: type[RP2040] = RP2040) -> Any:
    """Return a quiet rp2040py RP2040, with its regulator, pads and ADC inputs set as a Pico's are at power-on."""
    mcu: Any = kind()
    mcu.logger = _Silence()
    mcu.vreg_and_chip_reset.vreg |= _VREG_IN_REGULATION
    for pin in mcu.gpio:
        pin.pad_value = _PAD_AT_RESET
    mcu.adc.channel_values[:] = _ADC_AT_REST
    return mcu


class _Transfer:
    """Takes the place of a DMA channel's alarm, so that transfers happen in the stepper's time."""

    def __init__(self, channel: Any, queue: deque[_Transfer]) -> None:
        self.channel = channel
        self._queue = queue
        self.due = False

    def schedule(self, _delay_ns: float) -> None:
        if not self.due:
            self.due = True
            self._queue.append(self)

    def cancel(self) -> None:
        self.due = False


class _CatchingUp:
    """Wraps a peripheral, and brings the stepper up to the CPU's time before the CPU reads or writes it."""

    def __init__(self, stepper: Stepper, peripheral: Any) -> None:
        self._stepper = stepper
        self._peripheral = peripheral

    def read_uint32(self, offset: int) -> int:
        self._before_reading(offset)
        value: int = self._peripheral.read_uint32(offset)
        return value

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        self._stepper.catch_up()
        self._peripheral.write_uint32_atomic(offset, value, atomic_type)
        self._stepper.catch_up()

    def _before_reading(self, _offset: int) -> None:
        self._stepper.catch_up()


class _CatchingUpDma(_CatchingUp):
    """Wraps the DMA, whose registers depend on the FIFOs but not on the pins."""

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        stepper = self._stepper
        stepper.catch_up_fifos()
        self._peripheral.write_uint32_atomic(offset, value, atomic_type)
        stepper.registers_changed = True
        stepper.catch_up_fifos()

    def _before_reading(self, _offset: int) -> None:
        self._stepper.catch_up_fifos()


class _CatchingUpPio(_CatchingUp):
    """Wraps a PIO block, and catches up only as much as the register in question needs."""

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        stepper, pio = self._stepper, self._peripheral
        if FSTAT <= offset <= IRQ_FORCE:  # These are FIFOs and flags, which change no program.
            stepper.catch_up_fifos()
            pio.write_uint32_atomic(offset, value, atomic_type)
            pio.check_changed_pins()
            stepper.catch_up_fifos()
            return
        stepper.catch_up_machines()
        index, rest = divmod(offset - SM0_SHIFTCTRL, MACHINE_STRIDE)
        machine = pio.machines[index] if 0 <= index < 4 and not rest else None
        joined = machine and (machine.shift_ctrl & _FIFO_JOIN)
        pio.write_uint32_atomic(offset, value, atomic_type)
        if machine and joined != (machine.shift_ctrl & _FIFO_JOIN):
            # Silicon empties both FIFOs when they are joined or parted.
            machine.tx_fifo.reset()
            machine.rx_fifo.reset()
            pio.rx_stall &= ~(1 << index)  # Otherwise rp2040py sets RXSTALL again whenever it is cleared.
            pio.rp2040.dma.set_dreq(machine.dreq_tx)
            pio.rp2040.dma.clear_dreq(machine.dreq_rx)
        pio.stopped = True  # This keeps rp2040py's own loop from stepping it.
        pio.check_changed_pins()
        stepper.loops.survey()
        stepper.catch_up()

    def _before_reading(self, offset: int) -> None:
        if offset in _PROGRAM_COUNTER_REGISTERS:
            self._stepper.catch_up_machines()
        elif offset == DBG_PADOUT:
            self._stepper.catch_up()
        else:
            self._stepper.catch_up_fifos()


class Stepper:
    """Keeps an RP2040's PIO blocks, DMA and pins in step with a CPU.

    `cpu_clock` returns how many system clocks the CPU has had since power-on. A `plain` stepper runs every
    instruction in rp2040py, and is the reference that the short cuts are tested against.
    """

    def __init__(self, mcu: Any, cpu_clock: Callable[[], int], *, plain: bool = False) -> None:
        self.mcu = mcu
        self.freq = POWER_ON_HZ
        self.stepping = False
        # This is true if a DMA or pin register may have changed since the forecasts were last checked.
        self.registers_changed = False
        self.loops = LoopSkipper(mcu)
        self.pins = Pins(mcu, self.loops)
        self.coasting = Coasting(mcu, self.pins, self._in_ns)
        self._cpu_clock = cpu_clock
        self._epoch_clock, self._epoch_ns = 0, 0.0  # This is when the frequency last changed.
        self._transfers: deque[_Transfer] = deque()
        self._plain = plain
        self._steps_to_short_cut = 0

        mcu.simulator = mcu.simulator or self  # Without one, a PIO block starts an asyncio task.
        for channel in mcu.dma.channels:
            channel.transfer_alarm = _Transfer(channel, self._transfers)
        for key in (_IO_BANK, _PADS):
            mcu.peripherals[key] = _CatchingUp(self, mcu.peripherals[key])
        mcu.peripherals[_DMA] = _CatchingUpDma(self, mcu.peripherals[_DMA])
        for key in PIO_BLOCKS:
            mcu.peripherals[key] = _CatchingUpPio(self, mcu.peripherals[key])
        self._watch_sio(mcu.sio)

    @property
    def now_ns(self) -> float:
        """The CPU's time since power-on, allowing for every change of the system clock."""
        return self._epoch_ns + (self._cpu_clock() - self._epoch_clock) * 1e9 / self.freq

    def set_freq(self, hz: int) -> None:
        """Change the system clock's frequency from this moment on."""
        self.catch_up()
        self._epoch_clock, self._epoch_ns = self._cpu_clock(), self.now_ns
        self.freq = hz

    def after_reset(self) -> None:
        """Take up again after rp2040py's reset, which restarts the PIO's time and releases the pins unannounced."""
        for pio in self.mcu.pio:
            pio.cycle_fp = self._cpu_clock() << 8
        self.loops.survey()
        self.pins.look_again()
        self.catch_up()

    def catch_up_fifos(self) -> None:
        """Bring the FIFOs, flags and DMA up to the CPU's time. The pins of a coasting state machine may still lag."""
        if self.stepping:
            return
        self.stepping = True
        try:
            self._run_to(self._cpu_clock() << 8)
        finally:
            self.stepping = False

    def catch_up(self) -> None:
        """Bring the pins up to the CPU's time as well.

        Call it before you read a pin, or change anything about one.
        """
        self.catch_up_fifos()
        if self.coasting.coasts:
            self.coasting.drive_pins_until(self.mcu.pio[0].cycle_fp)
            self.registers_changed = True

    def catch_up_machines(self) -> None:
        """Bring the state machines' own registers up to date as well, so that they may be read or changed."""
        self.catch_up_fifos()
        self.coasting.end_all(self.mcu.pio[0].cycle_fp)
        self.loops.wake_all()

    def pulse(self, pin: int, clocks: NDArray[np.int64]) -> bool:
        """Make a whole train of pulses on a pin that the CPU drives, as `machine.bitstream` does.

        `clocks` has the lengths of the high and low times in turn, in pairs. The CPU must then spend their sum, and
        do nothing else meanwhile. Return False, with nothing done, if the pin is already high or something needs
        its edges one at a time.
        """
        self.catch_up()
        followers = self.pins.following(SIO_FUNCTION, 1 << pin, self.coasting.pins_read())
        if not followers or ((self.mcu.sio.gpio_value >> pin) & 1):
            return False
        if len(clocks):
            self.pins.flip(pin, self._in_ns((self._cpu_clock() + clocks.cumsum() - clocks) << 8))
        return True

    def _in_ns(self, time: Any) -> Any:
        """Convert a time in 256ths of a clock, or an array of them, to ns since power-on."""
        return self._epoch_ns + ((time >> 8) - self._epoch_clock) * 1e9 / self.freq

    def _run_to(self, end: int) -> None:
        """Run every PIO instruction and DMA transfer that is due by `end`, which is in 256ths of a clock.

        This is the hot loop of every virtual board.
        """
        first, second = self.mcu.pio
        pins, coasting, transfers = self.pins, self.coasting, self._transfers
        changed, in_flight = pins.changed, pins.in_flight
        now = first.cycle_fp
        self._check_forecasts(now)
        while True:
            if transfers:
                self._transfer(now)
            if changed or in_flight:
                pins.settle(self._in_ns(now), now >> 8, self.freq)
            if self._steps_to_short_cut <= 0 and not self._plain:
                self._steps_to_short_cut = _STEPS_BETWEEN_SHORT_CUTS
                coasting.start(now)
                self.loops.skip()
            elif self.loops.polling and not self._plain:
                self.loops.skip()
            due, other = first.next_due_fp, second.next_due_fp
            if other < due:
                due = other
            if coasting.next_end < due:
                due = coasting.next_end
            if in_flight:
                due = min(due, in_flight[0].clock << 8)
            if due > end:
                break
            if due > now:
                first.cycle_fp = second.cycle_fp = now = (due + 255) & ~255
            if coasting.next_end <= now:
                coasting.end_due(now)
                self._steps_to_short_cut = 0
            first.advance(0)
            second.advance(0)
            self._steps_to_short_cut -= 1
        first.cycle_fp = second.cycle_fp = end
        coasting.pull_until(end)

    def _transfer(self, now: int) -> None:
        """Make every DMA transfer that is due, and those that they cause in turn."""
        self.coasting.pull_until(now)
        while self._transfers:
            transfer = self._transfers.popleft()
            channel, due, transfer.due = transfer.channel, transfer.due, False
            if due and not channel._trans_count:  # rp2040py would make one transfer for a count of 0.
                channel.abort()
            elif due:
                # A channel's last transfer may start another channel.
                self.registers_changed |= channel._trans_count == 1
                channel.transfer()
                for pio in self.mcu.pio:
                    pio.check_changed_pins()
        self._check_forecasts(now)

    def _check_forecasts(self, now: int) -> None:
        """End the coasts whose forecasts the CPU or the DMA has made untrue."""
        if self.coasting.coasts:
            self.coasting.end_outdated(now, registers_too=self.registers_changed)
        self.registers_changed = False

    def _watch_sio(self, sio: Any) -> None:
        """Make the CPU's use of the SIO's GPIO registers catch up first. rp2040py keeps the SIO apart from its bus."""
        read, write = sio.read_uint32, sio.write_uint32

        def read_uint32(offset: int) -> Any:
            # MicroPython reads these three all the time, and rp2040py finds them only after a long search.
            if offset == CPUID:
                return 0
            if offset == DIV_CSR:
                return sio.div_csr
            if offset == DIV_REMAINDER:
                return sio.div_remainder
            if offset < _SIO_GPIO_END:
                self.catch_up()
            return read(offset)

        def write_uint32(offset: int, value: int) -> None:
            if offset < _SIO_GPIO_END:
                self.catch_up()
                write(offset, value)
                self.catch_up()
            else:
                write(offset, value)

        sio.read_uint32, sio.write_uint32 = read_uint32, write_uint32
