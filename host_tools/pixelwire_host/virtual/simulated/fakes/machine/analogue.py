"""Fakes of `machine.ADC` and `machine.PWM`."""

from __future__ import annotations

from typing import Any

from ....chip.pins import PWM_FUNCTION
from ...cpu import Cpu
from ..integers import as_int
from .pin import PAD_INPUT_ENABLE, PAD_PULL_DOWN, PAD_PULL_UP, change_pad, number_of, select_function

_FIRST_ADC_PIN, _ADC_CHANNELS = 26, 5
_NO_FUNCTION = 31
_FULL = 65535
_MOST_COUNTS, _MOST_DIVIDER = 65534, 256


def adc_class(cpu: Cpu) -> type:
    """Return the `ADC` class of one board. Its readings are those that the board's knobs have set."""

    class ADC:
        CORE_TEMP = 4

        def __init__(self, source: Any) -> None:
            if isinstance(source, int) and 0 <= source < _ADC_CHANNELS:
                self._channel = source
                return
            number = number_of(source)
            if number < _FIRST_ADC_PIN:
                raise ValueError("Pin doesn't have ADC capabilities")
            self._channel = number - _FIRST_ADC_PIN
            select_function(cpu, number, _NO_FUNCTION)
            change_pad(cpu, number, PAD_INPUT_ENABLE | PAD_PULL_UP | PAD_PULL_DOWN)

        def read_u16(self) -> int:
            cpu.tick()
            reading: int = cpu.mcu.adc.channel_values[self._channel]
            return (reading << 4) | (reading >> 8)

    return ADC


def pwm_class(cpu: Cpu) -> type:
    """Return the `PWM` class of one board."""
    frequencies: dict[int, int] = {}  # Keyed by PWM slice, since two pins share each.

    class PWM:
        """Takes the pin and remembers its settings.

        It makes no edges, since no addressable LED is driven by PWM.
        """

        def __init__(self, pin: Any, *freq: int, **settings: Any) -> None:
            number = number_of(pin)
            self._slice, self._duty = (number // 2) % 8, 0.0
            self.init(*freq, **settings)
            select_function(cpu, number, PWM_FUNCTION)

        def init(
            self,
            freq: int | None = None,
            *,
            duty_u16: int | None = None,
            duty_ns: int | None = None,
            invert: bool = False,
        ) -> None:
            self.freq(freq)
            self.duty_u16(duty_u16)
            self.duty_ns(duty_ns)

        def deinit(self) -> None:
            cpu.tick()

        def freq(self, hz: int | None = None) -> int | None:
            cpu.tick()
            if hz is None:
                return frequencies.get(self._slice, 0)
            if as_int(hz) * _MOST_COUNTS * _MOST_DIVIDER < cpu.stepper.freq:
                raise ValueError("freq too small")
            frequencies[self._slice] = hz
            return None

        def duty_u16(self, duty: int | None = None) -> int | None:
            return self._access_duty(duty, _FULL)

        def duty_ns(self, duty: int | None = None) -> int | None:
            return self._access_duty(duty, 1e9 / frequencies.get(self._slice, 1))

        def _access_duty(self, duty: int | None, whole: float) -> int | None:
            """Return or set the duty cycle, in units of which `whole` make one period."""
            cpu.tick()
            if duty is None:
                return round(self._duty * whole)
            self._duty = min(as_int(duty) / whole, 1)
            return None

    return PWM
