"""Fakes of `machine.SPI`, which drives its pins, and of `I2C` and `UART`, which have nothing at their other end."""

from __future__ import annotations

import errno
import math
from typing import Any

import numpy as np

from ...cpu import Cpu
from ...storage import as_bytes
from .pin import CLEAR, FLIP, GPIO_IN, GPIO_OUT, SET, make_output, number_of

_SPI_PINS = ({"sck": 18, "mosi": 19, "miso": 16}, {"sck": 10, "mosi": 11, "miso": 8})
_UART_BITS = 10  # A start bit, a byte and a stop bit.


def spi_classes(cpu: Cpu) -> dict[str, type]:
    """Return the `SPI` and `SoftSPI` classes of one board, by name."""

    class SoftSPI:
        LSB, MSB = 0, 1

        def __init__(self, baudrate: int = 500_000, **settings: Any) -> None:
            self._settings: dict[str, Any] = {"polarity": 0, "phase": 0, "firstbit": self.MSB}
            self.init(baudrate, **settings)

        def init(self, baudrate: int | None = None, **settings: Any) -> None:
            cpu.tick()
            self._settings |= settings | ({"baudrate": baudrate} if baudrate else {})
            clock, data = (number_of(self._settings.get(name)) for name in ("sck", "mosi"))
            cpu.mcu.write_uint32(GPIO_OUT + (SET if self._settings["polarity"] else CLEAR), 1 << clock)
            make_output(cpu, clock)
            make_output(cpu, data)
            cpu.stepper.pins.spi_clocks.add(clock)

        def deinit(self) -> None:
            cpu.tick()

        def write(self, data: Any) -> None:
            self._exchange(data)

        def read(self, size: int, write: int = 0) -> bytes:
            return self._exchange(bytes([write]) * size)

        def readinto(self, buffer: Any, write: int = 0) -> None:
            buffer[:] = self.read(len(buffer), write)

        def write_readinto(self, data: Any, buffer: Any) -> None:
            buffer[:] = self._exchange(data)

        def _exchange(self, data: Any) -> bytes:
            """Clock `data` out, and return the bytes read meanwhile.

            No device answers, so they are MISO's idle level.
            """
            settings, write = self._settings, cpu.mcu.write_uint32
            sent = np.frombuffer(as_bytes(data), np.uint8)
            clock, mosi = (1 << number_of(settings[name]) for name in ("sck", "mosi"))
            # This is in system clocks.
            half_period = math.ceil(cpu.stepper.freq / (2 * settings["baudrate"]))
            cpu.tick()
            level = None
            for bit in np.unpackbits(sent, bitorder="big" if settings["firstbit"] else "little").tolist():
                if bit != level:
                    write(GPIO_OUT + (SET if bit else CLEAR), mosi)
                    level = bit
                if settings["phase"]:
                    write(GPIO_OUT + FLIP, clock)
                cpu.clock += half_period
                write(GPIO_OUT + FLIP, clock)
                cpu.clock += half_period
                if not settings["phase"]:
                    write(GPIO_OUT + FLIP, clock)
            miso = settings.get("miso")
            is_high = miso is not None and ((cpu.mcu.read_uint32(GPIO_IN) >> number_of(miso)) & 1)
            return (b"\xff" if is_high else b"\x00") * len(sent)

    class SPI(SoftSPI):
        def __init__(self, id: int = 0, baudrate: int = 1_000_000, **settings: Any) -> None:
            if id not in (0, 1):
                raise ValueError(f"SPI({id}) doesn't exist")
            given = {name: value for name, value in settings.items() if value is not None}
            super().__init__(baudrate, **(_SPI_PINS[id] | given))

    return {"SPI": SPI, "SoftSPI": SoftSPI}


def i2c_classes(cpu: Cpu) -> dict[str, type]:
    """Return the `I2C` and `SoftI2C` classes of one board, by name. Each transfer fails as on an empty bus."""

    class SoftI2C:
        _unanswered = errno.ENODEV

        def __init__(self, *_: Any, **__: Any) -> None:
            cpu.tick()

        def scan(self) -> list[int]:
            cpu.tick()
            return []

        def _transfer(self, *_: Any, **__: Any) -> None:
            cpu.tick()
            raise OSError(self._unanswered, "no I2C device is on the simulated board")

        writeto = writevto = writeto_mem = _transfer
        readfrom = readfrom_into = readfrom_mem = readfrom_mem_into = _transfer

    class I2C(SoftI2C):
        _unanswered = errno.EIO

    return {"I2C": I2C, "SoftI2C": SoftI2C}


def uart_class(cpu: Cpu) -> type:
    """Return the `UART` class of one board. Writing takes the right time, and nothing is ever received."""

    class UART:
        def __init__(self, number: int, baudrate: int = 115_200, *_: Any, **__: Any) -> None:
            if number not in (0, 1):
                raise ValueError(f"UART({number}) doesn't exist")
            self._baudrate = baudrate

        def init(self, baudrate: int = 0, *_: Any, **__: Any) -> None:
            self._baudrate = baudrate or self._baudrate

        def write(self, data: Any) -> int:
            cpu.spend(len(data) * _UART_BITS * 1e9 / self._baudrate)
            return len(data)

        def any(self) -> int:
            cpu.tick()
            return 0

        def read(self, *_: Any) -> None:
            cpu.tick()

        readline = readinto = flush = deinit = read

    return UART
