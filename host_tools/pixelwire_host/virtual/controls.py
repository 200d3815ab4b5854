"""Buttons and knobs on a virtual board's pins, which a test or `preview` works at stated times."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pixelwire import checks

from .chip.clocks import RP2040PY_CLOCK_NS
from .chip.pins import COUNT, SIO_FUNCTION

if TYPE_CHECKING:
    from .base import VirtualBoard
    from .chip.stepper import Stepper

USUAL_PRESS_S = 0.2  # That is longer than most scripts wait for a contact to settle.
KNOB_PINS = range(26, 30)

_LONGEST_S = 86_400
_FULL_SCALE = 4095
_LONGEST_HOP_NS = 1e6


def call_by_chip_clock(stepper: Stepper, time_ns: float, action: Callable[[], object]) -> None:
    """Call `action` when the board's time reaches `time_ns`.

    rp2040py's alarms count system clocks, and the program may change that clock, so the wait is made in short
    hops.
    """

    def hop() -> None:
        left_ns = time_ns - stepper.now_ns
        if left_ns <= 0:
            action()
        else:
            alarm.schedule(max(1, min(left_ns, _LONGEST_HOP_NS) * stepper.freq / 1e9) * RP2040PY_CLOCK_NS)

    alarm = stepper.mcu.clock.create_alarm(hop)
    hop()


@dataclass(eq=False)
class _Event:
    """A planned press, release or turn, which `action` carries out at the board's time `time_ns`."""

    time_ns: float
    action: Callable[[], object]


class _AdcInputs(list[int]):
    """The ADC's input levels.

    It notes which have been read, since `ADC(0)`, unlike `ADC(26)`, leaves no mark on a pad.
    """

    def __init__(self, values: list[int]) -> None:
        super().__init__(values)
        self.read: set[int] = set()

    def __getitem__(self, channel: Any) -> Any:
        self.read.add(channel)
        return self.peek(channel)

    def peek(self, channel: int) -> int:
        """Return a channel's level without noting it as read."""
        return super().__getitem__(channel)


class Controls:
    """The buttons and knobs of one board.

    A button works against its pin's pull: it drives the pin low if that is pulled up, and otherwise high.
    """

    def __init__(self, board: VirtualBoard) -> None:
        self._board = board
        self._mcu = board.stepper.mcu
        self._inputs = self._mcu.adc.channel_values = _AdcInputs(self._mcu.adc.channel_values)
        self._events: list[_Event] = []
        self._presses: Counter[int] = Counter()  # Each pin has a count, since its presses may overlap.
        self._buttons: dict[int, Callable[[], object]] = {}  # Each function stops following a pin's pull.
        self._first_positions: dict[int, int] = {}  # Each ADC channel had this level before it was turned.

    def press(self, pin: int, at: float = 0, seconds: float = USUAL_PRESS_S) -> None:
        """Hold the button on a GPIO down for `seconds`, beginning `at` seconds from now."""
        checks.whole("a button's pin", pin, 0, COUNT - 1)
        checks.number("a press's length in seconds", seconds, 0, _LONGEST_S)
        self._plan(at, lambda: self._push(pin, 1))
        self._plan(min(at + seconds, _LONGEST_S), lambda: self._push(pin, -1))

    def turn(self, pin: int, position: float, at: float = 0) -> None:
        """Turn the knob on GP26 to GP29 to a `position` from 0 to 1, `at` seconds from now."""
        channel = KNOB_PINS.index(checks.whole("a knob's pin", pin, KNOB_PINS[0], KNOB_PINS[-1]))
        value = round(checks.number("a knob's position", position, 0, 1) * _FULL_SCALE)
        self._first_positions.setdefault(channel, self._inputs.peek(channel))
        self._plan(at, lambda: self._inputs.__setitem__(channel, value))

    def position(self, pin: int) -> float:
        """Return the position of the knob on a GPIO, from 0 to 1."""
        return self._inputs.peek(KNOB_PINS.index(pin)) / _FULL_SCALE

    def is_pressed(self, pin: int) -> bool:
        """Return whether the button on a GPIO is being held down."""
        return self._presses[pin] > 0

    def buttons(self) -> list[int]:
        """Return the GPIOs that the program has made digital inputs."""
        return [
            number
            for number, pin in enumerate(self._mcu.gpio)
            if pin.function_select == SIO_FUNCTION and pin.input_enable and not pin.output_enable
        ]

    def knobs(self) -> list[int]:
        """Return the GPIOs that the ADC has read, or that are set up for it with no pull and no digital input."""
        pads = {number: self._mcu.gpio[number] for number in KNOB_PINS}
        return [
            number
            for number, pad in pads.items()
            if KNOB_PINS.index(number) in self._inputs.read
            or not (pad.input_enable or pad.pullup_enabled or pad.pulldown_enabled)
        ]

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Postpone every planned press and turn by the board's time that is spent inside this context."""
        began_ns = self._board.now_ns()
        events, self._events = self._events, []
        try:
            yield
        finally:
            for event in events:
                self._plan(max(0, event.time_ns - began_ns) / 1e9, event.action)

    def let_go(self) -> None:
        """Drop what is planned, and turn the knobs back. It is the board that frees the pins."""
        for stop_following in self._buttons.values():
            stop_following()
        for channel, value in self._first_positions.items():
            self._inputs[channel] = value
        for each in (self._events, self._presses, self._buttons, self._first_positions, self._inputs.read):
            each.clear()

    def _plan(self, at: float, action: Callable[[], object]) -> None:
        """Call `action` in `at` seconds, unless `let_go` or `waiting` takes the event away first."""
        if not checks.number("the time in seconds", at, 0, _LONGEST_S):
            action()
            return
        event = _Event(self._board.now_ns() + at * 1e9, action)
        self._events.append(event)

        def happen() -> None:
            if event in self._events:
                self._events.remove(event)
                action()

        self._board.call_at(event.time_ns, happen)

    def _push(self, pin: int, change: int) -> None:
        """Begin a press of the button if `change` is 1, or end one if it is -1."""
        stepper, pad = self._board.stepper, self._mcu.gpio[pin]

        def drive(*_: Any) -> None:
            stepper.pins.drive(pin, int(pad.pullup_enabled != self.is_pressed(pin)))

        if pin not in self._buttons:
            self._buttons[pin] = pad.add_listener(drive)  # The program may set the pull later.
        stepper.catch_up()
        self._presses[pin] += change
        drive()
        stepper.catch_up()
