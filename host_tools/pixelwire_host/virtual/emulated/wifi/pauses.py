"""Lets the emulated CPU sleep through the pauses of the radio's driver, which otherwise spins on the timer.

The pauses add up to most of a second of the board's time, and so to half a minute of the PC's.
"""

from __future__ import annotations

from rp2040py.peripherals.timer import TIMERAWL

from ...chip.clocks import RP2040PY_CLOCK_NS
from ...chip.stepper import Stepper

_TIMER = 0x40054
_SPIN_CLOCKS = 200  # Reads of the timer this close together are a spin, since no Python loop is as quick.
_MOVED_ON_CLOCKS = 25_000  # A gap this long is no interrupt: the driver has finished pausing.
_SPINS_BEFORE_SLEEP = 200
_SLEEP_CLOCKS = 12_000  # A pause may end this much too late.


class DriverPauses:
    """Stands in front of the timer's registers, and puts the CPU to sleep when the driver spins on them."""

    def __init__(self, stepper: Stepper) -> None:
        self._mcu = mcu = stepper.mcu
        self._timer, mcu.peripherals[_TIMER] = mcu.peripherals[_TIMER], self
        self.write_uint32_atomic = self._timer.write_uint32_atomic
        self._alarm = mcu.clock.create_alarm(self._wake)
        self._last_read_ns: float | None = None  # It is None once the driver is surely not pausing.
        self._spins = 0

    def expect(self) -> None:
        """Take note that the driver has just done something, so that a spin which follows is its own."""
        self._last_read_ns, self._spins = self._mcu.clock.nanos, 0

    def read_uint32(self, offset: int) -> int:
        """Read one of the timer's registers, and count the read if it is part of a spin."""
        if offset == TIMERAWL and self._last_read_ns is not None:
            clocks = (self._mcu.clock.nanos - self._last_read_ns) / RP2040PY_CLOCK_NS
            self._last_read_ns = self._mcu.clock.nanos if clocks < _MOVED_ON_CLOCKS else None
            if clocks < _SPIN_CLOCKS:
                self._spin()
        value: int = self._timer.read_uint32(offset)
        return value

    def _spin(self) -> None:
        self._spins += 1
        if self._spins > _SPINS_BEFORE_SLEEP:
            self._mcu.core.waiting = True
            self._alarm.schedule(_SLEEP_CLOCKS * RP2040PY_CLOCK_NS)

    def _wake(self) -> None:
        self._mcu.core.waiting = False
        if self._last_read_ns is not None:
            self._last_read_ns = self._mcu.clock.nanos
