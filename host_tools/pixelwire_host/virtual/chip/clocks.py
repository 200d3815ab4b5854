"""Models the system clock's multiplexers and PLL, whose registers rp2040py only stores or does not have."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rp2040py.peripherals.peripheral import atomic_update

CRYSTAL_HZ = 12_000_000
USB_PLL_HZ = 48_000_000
POWER_ON_HZ = 125_000_000  # MicroPython sets this at start-up, and again after a sleep.
RP2040PY_CLOCK_NS = 8  # rp2040py counts every clock as this long, whatever machine.freq() says.
PLL_LOCK_NS = 50_000  # This is an assumption, since the datasheet gives no figure.

_CLOCKS, _PLL_SYS = 0x40008, 0x40028  # rp2040py keys a peripheral by its address >> 12.
_CLK_SYS_CTRL, _FROM_AUX, _AUXSRC_SHIFT = 0x3C, 1, 5
_CS, _PWR, _FBDIV_INT, _PRIM = 0x0, 0x4, 0x8, 0xC
_LOCK, _REFDIV, _PD, _VCOPD = 1 << 31, 0x3F, 1 << 0, 1 << 5


class _SystemPll:
    """PLL_SYS, as a peripheral for rp2040py's bus. Its registers are those of the RP2040 datasheet, 2.18.4."""

    def __init__(self, now_ns: Callable[[], float]) -> None:
        self._now_ns = now_ns
        self.reset()

    @property
    def hz(self) -> int:
        """The output frequency that the registers ask for, or 0 if a divider is 0."""
        registers = self._registers
        postdiv1, postdiv2 = (registers[_PRIM] >> 16) & 7, (registers[_PRIM] >> 12) & 7
        dividers = (registers[_CS] & _REFDIV) * postdiv1 * postdiv2
        return CRYSTAL_HZ * registers[_FBDIV_INT] // dividers if dividers else 0

    def reset(self) -> None:
        self._registers = {_CS: 1, _PWR: 0x2D, _FBDIV_INT: 0, _PRIM: 0x77000}
        self._locks_at_ns = 0.0

    def read_uint32(self, offset: int) -> int:
        if offset == _CS and self._powered() and self._now_ns() >= self._locks_at_ns:
            return self._registers[_CS] | _LOCK
        return self._registers.get(offset, 0)

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        if offset == _FBDIV_INT or not self._powered():
            self._locks_at_ns = self._now_ns() + PLL_LOCK_NS
        if atomic_type:
            value = atomic_update(self._registers.get(offset, 0), atomic_type, value)
        self._registers[offset] = value & ~_LOCK

    def _powered(self) -> bool:
        return not (self._registers[_PWR] & (_PD | _VCOPD))


class SystemClock:
    """Takes the place of the CLOCKS peripheral, and calls `set_freq` with the Hz whenever the CPU switches clk_sys."""

    def __init__(self, mcu: Any, now_ns: Callable[[], float], set_freq: Callable[[int], None]) -> None:
        self._clocks = mcu.peripherals[_CLOCKS]
        self._pll = mcu.peripherals[_PLL_SYS] = _SystemPll(now_ns)
        self._set_freq = set_freq
        mcu.peripherals[_CLOCKS] = self

    def reset(self) -> None:
        """Put the PLL back to its state at power-on."""
        self._pll.reset()

    def read_uint32(self, offset: int) -> int:
        """Return a register of the CLOCKS peripheral. rp2040py's bus calls this."""
        value: int = self._clocks.read_uint32(offset)
        return value

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        """Write a register of the CLOCKS peripheral, and report the frequency if it was clk_sys's control."""
        self._clocks.write_uint32_atomic(offset, value, atomic_type)
        if offset == _CLK_SYS_CTRL:
            self._set_freq(self._selected_hz() or CRYSTAL_HZ)

    def _selected_hz(self) -> int:
        """Return the frequency of the source that clk_sys is switched to.

        The reference clock is taken to be the crystal, which it is except for a moment at start-up.
        """
        control = self._clocks.sys_ctrl
        if not (control & _FROM_AUX):
            return CRYSTAL_HZ
        return {0: self._pll.hz, 1: USB_PLL_HZ}.get((control >> _AUXSRC_SHIFT) & 7, CRYSTAL_HZ)
