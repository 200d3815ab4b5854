"""The fake `machine` module.

This file has the system clock, sleep and resets, and its neighbours have the classes.
"""

from __future__ import annotations

import math
from typing import Any

from .....wiring.clock import possible_clocks
from ....chip.clocks import CRYSTAL_HZ, PLL_LOCK_NS, POWER_ON_HZ, USB_PLL_HZ
from ...cpu import Restart
from ..context import Context
from ..integers import as_int
from . import analogue, bitstream, buses, timers
from .memory import Memory
from .pin import make_output, number_of, pin_class, signal_class
from .usb_device import usb_device_class

_BITSTREAM_CALL_NS = 20_000
_PWRON_RESET, _WDT_RESET = 1, 3


def build(context: Context) -> dict[str, Any]:
    """Return the contents of `machine` for one board."""
    cpu = context.cpu
    pin_type = pin_class(cpu)

    def freq(hz: int | None = None, _peripheral_hz: int = USB_PLL_HZ) -> int | None:
        """Return the system clock in Hz, or set it to `hz`."""
        cpu.tick()
        if hz is None:
            return cpu.stepper.freq
        hz = as_int(hz) // 1000 * 1000
        if hz not in possible_clocks():
            raise ValueError("cannot change frequency")
        with cpu.atomic():
            cpu.set_freq(USB_PLL_HZ)  # The chip runs from this clock while the system's PLL locks.
            cpu.spend(PLL_LOCK_NS)
            cpu.set_freq(hz)
        return None

    def lightsleep(ms: int | None = None) -> None:
        """Sleep for `ms`, or until an interrupt. PIO and DMA run on meanwhile, at the crystal's 12 MHz."""
        if ms is not None and ms <= 1:
            cpu.spend(ms * 1e6)
            return
        cpu.set_freq(CRYSTAL_HZ)
        try:
            cpu.wait_for_interrupt(math.inf if ms is None else ms * 1e6)
        finally:
            cpu.set_freq(POWER_ON_HZ)
        cpu.tick()

    def deepsleep(ms: int | None = None) -> None:
        lightsleep(ms)
        raise Restart("machine.deepsleep() has ended")

    def reset() -> None:
        raise Restart("the program asked for a reset")

    def send_bits(pin: Any, encoding: int, timing: Any, buffer: Any) -> None:
        if encoding != 0:
            raise ValueError("invalid encoding")
        if len(timing) != 4:
            raise ValueError(f"requested length 4 but object has length {len(timing)}")
        cpu.spend(_BITSTREAM_CALL_NS)
        make_output(cpu, number_of(pin))
        bitstream.send(cpu, number_of(pin), timing, bytes(memoryview(buffer)))
        cpu.tick()

    def time_pulse_us(pin: Any, level: int, timeout_us: int = 1_000_000) -> int:
        """Return the length of the next pulse, or -2 if none begins in time and -1 if it does not end in time."""
        for wanted, failure in ((bool(level), -2), (not level, -1)):
            start_ns = cpu.stepper.now_ns
            while pin.value() != wanted:
                if cpu.stepper.now_ns - start_ns >= timeout_us * 1000:
                    return failure
        return int(cpu.stepper.now_ns - start_ns) // 1000

    def disable_irq() -> int:
        before, cpu.core.masked = cpu.core.masked, True
        return int(before)

    return {
        "Pin": pin_type,
        "Signal": signal_class(pin_type),
        "ADC": analogue.adc_class(cpu),
        "PWM": analogue.pwm_class(cpu),
        "Timer": timers.timer_class(cpu),
        "WDT": timers.watchdog_class(cpu),
        "RTC": timers.rtc_class(context),
        "USBDevice": usb_device_class(context),
        "UART": buses.uart_class(cpu),
        **buses.spi_classes(cpu),
        **buses.i2c_classes(cpu),
        **{f"mem{bits}": Memory(cpu, bits) for bits in (8, 16, 32)},
        "bitstream": send_bits,
        "time_pulse_us": time_pulse_us,
        "freq": freq,
        "idle": lambda: cpu.spend(1e6),
        "lightsleep": lightsleep,
        "deepsleep": deepsleep,
        "reset": reset,
        "soft_reset": reset,
        "bootloader": reset,
        "reset_cause": lambda: _PWRON_RESET,
        "PWRON_RESET": _PWRON_RESET,
        "WDT_RESET": _WDT_RESET,
        "unique_id": lambda: b"\xff" * 8,
        "disable_irq": disable_irq,
        "enable_irq": lambda state: setattr(cpu.core, "masked", bool(state)),
    }
