"""Fakes of `machine.Pin` and `machine.Signal`, and the pin operations that other fake modules share."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

from ....chip.pins import COUNT, SIO_FUNCTION
from ...cpu import Cpu
from .irq import Irq
from .memory import Memory

GPIO_IN, GPIO_OUT, GPIO_OE = 0xD0000004, 0xD0000010, 0xD0000020
SET, CLEAR, FLIP = 4, 8, 12  # These are offsets from GPIO_OUT or GPIO_OE.
PAD_INPUT_ENABLE, PAD_PULL_UP, PAD_PULL_DOWN = 0x40, 0x08, 0x04

_GPIO0_CTRL, _GPIO0_PAD, _INTR0 = 0x40014004, 0x4001C004, 0x400140F0
_PAD_OUTPUT_DISABLE = 0x80
_NAMES = {f"{prefix}{number}": number for prefix in ("GP", "GPIO") for number in range(COUNT)}
# On a Pico W the last three are pins of the radio. Here they are the pins that do the same jobs on a Pico.
_NAMES |= {"LED": 25, "WL_GPIO0": 25, "WL_GPIO1": 23, "WL_GPIO2": 24}


def change_pad(cpu: Cpu, number: int, clear: int, set_: int = 0) -> None:
    """Clear the bits `clear`, and then set the bits `set_`, in the pad control register of a GPIO."""
    address = _GPIO0_PAD + 4 * number
    cpu.mcu.write_uint32(address, (cpu.mcu.read_uint32(address) & ~clear) | set_)


def select_function(cpu: Cpu, number: int, function: int) -> None:
    """Give a GPIO to a peripheral.

    As in the SDK, its whole control register is written, so any override is lost.
    """
    cpu.stepper.pins.spi_clocks.discard(number)
    change_pad(cpu, number, _PAD_OUTPUT_DISABLE, PAD_INPUT_ENABLE)
    cpu.mcu.write_uint32(_GPIO0_CTRL + 8 * number, function)


def make_output(cpu: Cpu, number: int) -> None:
    """Make a GPIO an output that the processor drives."""
    cpu.mcu.write_uint32(GPIO_OE + SET, 1 << number)
    select_function(cpu, number, SIO_FUNCTION)


def number_of(pin: Any) -> int:
    """Return the GPIO of a `Pin`, a number or a name, since MicroPython takes all three wherever it takes a pin."""
    if isinstance(pin, str):
        if pin not in _NAMES:
            raise ValueError(f'unknown named pin "{pin}"')
        return _NAMES[pin]
    number = getattr(pin, "number", pin)
    if not isinstance(number, int) or not 0 <= number < COUNT:
        raise ValueError("invalid pin")
    return number


def pin_class(cpu: Cpu) -> Any:
    """Return the `Pin` class of one board. As on a Pico, there is one `Pin` object for each GPIO."""
    memory = Memory(cpu)
    made: dict[int, Any] = {}
    irqs: dict[int, Irq] = {}
    open_drains: set[int] = set()

    class Pin:
        IN, OUT, OPEN_DRAIN, ALT = range(4)
        PULL_UP, PULL_DOWN = 1, 2
        IRQ_FALLING, IRQ_RISING = 4, 8
        ALT_SPI, ALT_UART, ALT_I2C, ALT_PWM, ALT_SIO, ALT_PIO0, ALT_PIO1 = range(1, 8)
        board: Any
        cpu: Any
        number: int

        def __new__(cls, name: Any, *_: Any, **__: Any) -> Any:
            number = number_of(name)
            pin = made.get(number) if cls is Pin else None
            if pin is None:
                pin = super().__new__(cls)
                pin.number = number
            return pin

        def __init__(self, _name: Any, *settings: Any, **named: Any) -> None:
            if settings or named:
                self.init(*settings, **named)

        def __repr__(self) -> str:
            gpio = cpu.mcu.gpio[self.number]
            direction = "OUT" if gpio.output_enable else "IN"
            mode = direction if gpio.function_select == SIO_FUNCTION else "ALT"
            pull = ", pull=PULL_UP" * gpio.pullup_enabled or ", pull=PULL_DOWN" * gpio.pulldown_enabled
            return f"Pin(GPIO{self.number}, mode={mode}{pull})"

        def init(
            self, mode: int | None = None, pull: int | None = None, *, value: Any = None, alt: int = ALT_SIO
        ) -> None:
            cpu.tick()
            write, mask = cpu.mcu.write_uint32, 1 << self.number
            if mode == Pin.OUT and value is not None:
                write(GPIO_OUT + (SET if value else CLEAR), mask)
            if mode == Pin.OPEN_DRAIN:
                open_drains.add(self.number)
                write(GPIO_OE + (CLEAR if value or value is None else SET), mask)
                write(GPIO_OUT + CLEAR, mask)
            elif mode is not None:
                open_drains.discard(self.number)
            if mode in (Pin.IN, Pin.OUT):
                write(GPIO_OE + (SET if mode == Pin.OUT else CLEAR), mask)
            if mode is not None:
                select_function(cpu, self.number, alt if mode == Pin.ALT else SIO_FUNCTION)
            pulls = PAD_PULL_UP * bool((pull or 0) & Pin.PULL_UP)
            pulls |= PAD_PULL_DOWN * bool((pull or 0) & Pin.PULL_DOWN)
            change_pad(cpu, self.number, PAD_PULL_UP | PAD_PULL_DOWN, pulls)

        def value(self, level: Any = None) -> int | None:
            if level is None:
                return (memory[GPIO_IN] >> self.number) & 1
            if self.number in open_drains:
                memory[GPIO_OE + (CLEAR if level else SET)] = 1 << self.number
            else:
                memory[GPIO_OUT + (SET if level else CLEAR)] = 1 << self.number
            return None

        def irq(self, *settings: Any, **named: Any) -> Irq:
            register, place = divmod(self.number, 8)  # Each register has four flags for each of eight pins.
            address, shift, edges = _INTR0 + 4 * register, 4 * place, Pin.IRQ_FALLING | Pin.IRQ_RISING

            def clear(flags: int) -> None:
                cpu.mcu.write_uint32(address, flags << shift)

            if self.number not in irqs:
                irqs[self.number] = Irq(
                    cpu, self, lambda: (cpu.mcu.read_uint32(address) >> shift) & 15, clear, edges
                )
            if settings or named:
                clear(edges)
                irqs[self.number].connect(*settings, **named)
            return irqs[self.number]

        def on(self) -> None:
            self.value(1)

        def off(self) -> None:
            self.value(0)

        def toggle(self) -> None:
            memory[(GPIO_OE if self.number in open_drains else GPIO_OUT) + FLIP] = 1 << self.number

        __call__, high, low = value, on, off

    made.update({number: Pin(number) for number in range(COUNT)})
    Pin.board = Pin.cpu = SimpleNamespace(**{name: made[number] for name, number in _NAMES.items()})
    return Pin


def signal_class(pin_type: Any) -> type:
    """Return the `Signal` class that wraps pins of the class `pin_type`."""

    class Signal:
        def __init__(self, *pin: Any, invert: bool = False, **settings: Any) -> None:
            self._pin, self._invert = pin_type(*pin, **settings), bool(invert)

        def value(self, level: Any = None) -> Any:
            if level is None:
                return self._pin.value() ^ self._invert
            return self._pin.value(bool(level) ^ self._invert)

        def on(self) -> None:
            self.value(1)

        def off(self) -> None:
            self.value(0)

        __call__ = value

    return Signal
