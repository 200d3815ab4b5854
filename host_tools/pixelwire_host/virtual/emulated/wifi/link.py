"""Models the SPI link from the RP2040 to its radio, a whole transfer at a time.

Stepping its bits would take most of a minute for the radio's firmware alone. So the driver's state machine is
held back for as long as its counters and divider say, and then the words go through its own FIFOs and DMA.
"""

from __future__ import annotations

from typing import Any, Protocol

from rp2040py.peripherals.pio_registers import CTRL, SM0_INSTR

from ...chip.clocks import RP2040PY_CLOCK_NS
from ...chip.stepper import MACHINE_STRIDE, PIO_BLOCKS, Stepper
from .pauses import DriverPauses

_POWER, _DATA, _SELECT, _CLOCK = 23, 24, 25, 29  # These are the radio's GPIOs.
_PLAIN_WRITE, _SET_BITS = 0, 2  # These are kinds of atomic register write.
_SHIFT_OUT, _RELEASE_DATA = 0x6001, 0xE080  # These are `out pins, 1` and `set pindirs, 0`.
_CYCLES_A_BIT = 2


class RadioChip(Protocol):
    """What the link needs of the chip at its far end."""

    def exchange(self, words: list[int]) -> list[int]:
        """Take the words of one transfer, and return those that the chip answers."""

    def power_off(self) -> None:
        """Return to the state before power-on."""

    def is_interrupting(self) -> bool:
        """Return whether the chip has a packet for the driver to fetch."""


class SpiLink:
    """Carries the driver's transfers to `chip`, and drives the chip's interrupt line."""

    def __init__(self, stepper: Stepper, chip: RadioChip) -> None:
        self._stepper, self._chip, self._mcu = stepper, chip, stepper.mcu
        self._alarm = self._mcu.clock.create_alarm(self._finish)
        self._pauses = DriverPauses(stepper)
        self._transfer: tuple[Any, Any] | None = None  # It has a PIO block's registers and its state machine.
        for key, block in zip(PIO_BLOCKS, self._mcu.pio, strict=True):
            self._mcu.peripherals[key] = _WatchedPio(self, self._mcu.peripherals[key], block)
        self._mcu.gpio[_POWER].add_listener(self._cut_power)
        self._mcu.gpio[_SELECT].add_listener(lambda *_: self._drive_interrupt())

    def signal(self) -> None:
        """Raise the interrupt line. Call this when the chip has a packet that the driver did not ask for."""
        self._stepper.catch_up()
        self._drive_interrupt()
        self._stepper.catch_up()

    def begin(self, registers: Any, machine: Any) -> bool:
        """Take over from a state machine that is being started, if it is the driver's. Return whether it was."""
        if (
            machine.sideset_base != _CLOCK
            or machine.pio.instructions[machine.pc] != _SHIFT_OUT
            or self._stepper.pins.driven(_SELECT) != 0
        ):
            return False
        bits = machine.x + 1 + (machine.y + 2 if machine.y else 0)  # One more bit turns the data line round.
        self._transfer = registers, machine
        self._alarm.schedule(bits * _CYCLES_A_BIT * machine.div_fp / 256 * RP2040PY_CLOCK_NS)
        # The driver only spins meanwhile, and an interrupt still wakes the CPU.
        self._mcu.core.waiting = True
        return True

    def _finish(self) -> None:
        """Move the transfer's words through the FIFOs, now that its time is up."""
        if self._transfer is None:
            return
        (registers, machine), self._transfer = self._transfer, None
        self._mcu.core.waiting = False
        sent = []
        for _ in range((machine.x + 1) // 32):
            sent.append(machine.tx_fifo.pull())
            machine.rp2040.dma.set_dreq(machine.dreq_tx)
            self._stepper.catch_up_fifos()
        answer = iter(self._chip.exchange(sent))
        for _ in range((machine.y + 1) // 32):
            machine.rx_fifo.push(next(answer, 0))
            machine.rp2040.dma.set_dreq(machine.dreq_rx)
            self._stepper.catch_up_fifos()
        registers.write_uint32_atomic(SM0_INSTR + MACHINE_STRIDE * machine.index, _RELEASE_DATA, _PLAIN_WRITE)
        registers.write_uint32_atomic(CTRL, 1 << machine.index, _SET_BITS)  # It stalls, as it would have.
        self._pauses.expect()

    def _cut_power(self, *_: object) -> None:
        self._transfer = None
        self._chip.power_off()
        self._pauses.expect()
        self._drive_interrupt()

    def _drive_interrupt(self) -> None:
        """Drive the data line, which between transfers is the chip's interrupt."""
        pins = self._stepper.pins
        pins.drive(_DATA, int(pins.driven(_SELECT) == 1 and self._chip.is_interrupting()))


class _WatchedPio:
    """Stands in front of a PIO block's registers, and offers the link each state machine that the CPU starts."""

    def __init__(self, link: SpiLink, registers: Any, block: Any) -> None:
        self._link, self._registers, self._block = link, registers, block
        self.read_uint32 = registers.read_uint32

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        if offset == CTRL and atomic_type in (_PLAIN_WRITE, _SET_BITS):
            for machine in self._block.machines:
                bit = 1 << machine.index
                if (value & bit) and not machine.enabled and self._link.begin(self._registers, machine):
                    value &= ~bit
        self._registers.write_uint32_atomic(offset, value, atomic_type)
