"""Models a virtual board's pins: their levels, the way from each output back to its input, and probes on them."""

from __future__ import annotations

import heapq
import itertools
from array import array
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from rp2040py.gpio_pin import GPIOPinState

from ...trace import Signal, Times, Trace
from .loops import LoopSkipper
from .pads import Pads

COUNT = 30
_DRIVEN = {GPIOPinState.LOW: 0, GPIOPinState.HIGH: 1}
_EDGE_FLAGS = 0b1100  # These of a pin's interrupt flags stay set until the CPU clears them.
_FLAGS_AT = (0b0101, 0b1010)  # These flags are set when it goes low, and when it goes high.

SPI_FUNCTION, UART_FUNCTION, I2C_FUNCTION, PWM_FUNCTION, SIO_FUNCTION, PIO0_FUNCTION = range(1, 7)
_FORCED = 2  # An output override of 2 or 3 holds the pin at one level.

# A watcher is called with the time in ns of each edge as it comes, so its pin cannot take the fast path.
Watcher = Callable[[float], object]


@cache
def _numbers_in(mask: int) -> list[int]:
    """Return the GPIO numbers whose bits are set in a mask."""
    return [number for number in range(COUNT) if (mask >> number) & 1]


class _Arrival(NamedTuple):
    """An edge that reaches a pin's input at `clock`. The serial number keeps those of one clock in order."""

    clock: int
    serial: int
    pin: int
    level: int


class Pins:
    """The level on each GPIO, which the RP2040, a pull resistor, another chip or a short may set.

    rp2040py reports changes as they happen, and `settle` then passes them on to the inputs, the probes and the
    watchers. The lists here are indexed by GPIO number.
    """

    def __init__(self, mcu: Any, loops: LoopSkipper) -> None:
        self.levels = [0] * COUNT
        self.last_edge_ns = [0.0] * COUNT
        self.changed: list[tuple[int, Any]] = []  # The pins and their states, since the last `settle`.
        self.watchers: list[list[Watcher]] = [[] for _ in range(COUNT)]
        # Probes collect edge times in these.
        self.records: list[list[array[float]]] = [[] for _ in range(COUNT)]
        # The fake SPI classes drive these as clocks, though their GPIO function is that of any other output.
        self.spi_clocks: set[int] = set()
        self.pads: Pads | None = None
        self.in_flight: list[_Arrival] = []  # This is a heap of the edges on their way to the inputs.
        self._serials = itertools.count()
        self._gpio, self._blocks = mcu.gpio, mcu.pio
        self._loops = loops
        self._shorted: dict[int, int] = {}
        self._from_outside: dict[int, int] = {}
        for number, pin in enumerate(mcu.gpio):
            pin.add_listener(partial(self._note_change, number))

    def _note_change(self, number: int, state: Any, _previous: Any = None) -> None:
        self.changed.append((number, state))

    def driven(self, number: int) -> int | None:
        """Return the level that the RP2040 drives on a pin, or None if it lets the pin float."""
        return _DRIVEN.get(self._gpio[number].value)

    def look_again(self) -> None:
        """Have the next `settle` read every pin, after a change that rp2040py does not report."""
        self.changed += [(number, pin.value) for number, pin in enumerate(self._gpio)]

    def unwire(self) -> None:
        """Take away everything that was attached to the pins: watchers, probes, pads, shorts and other chips."""
        self.watchers = [[] for _ in range(COUNT)]
        self.records = [[] for _ in range(COUNT)]
        self.pads = None
        self._shorted.clear()
        self._from_outside.clear()
        self.look_again()

    def short(self, number: int, level: int) -> None:
        """Hold a pin at a level, whatever drives it."""
        self._shorted[number] = level
        self._note_change(number, self._gpio[number].value)

    def drive(self, number: int, level: int) -> None:
        """Put a level on a pin as another chip's output would. The RP2040's own output overrides it."""
        self._from_outside[number] = level
        self._note_change(number, self._gpio[number].value)

    def settle(self, time_ns: float, clock: int, clock_hz: int) -> None:
        """Pass on the changes that were made in this clock. Without `pads`, the inputs see them from the next one."""
        levels = self.levels
        for number, state in self.changed:  # A watcher may add to the list meanwhile.
            level = _DRIVEN.get(state)
            if level is None:
                level = self._from_outside.get(number, int(state is GPIOPinState.INPUT_PULL_UP))
            if self._shorted:
                level = self._shorted.get(number, level)
            if level == levels[number]:
                continue
            levels[number] = level
            self.last_edge_ns[number] = time_ns
            if self.pads or self.in_flight:
                self._send_inwards(number, level, clock, clock_hz)
            else:
                self._set_input(number, level)
            for record in self.records[number]:
                record.append(time_ns)
            for watcher in self.watchers[number]:
                watcher(time_ns)
        self.changed.clear()
        while self.in_flight and self.in_flight[0].clock <= clock:
            arrival = heapq.heappop(self.in_flight)
            self._set_input(arrival.pin, arrival.level)

    def following(self, function: int, mask: int, read: int) -> list[int] | None:
        """Return which of the pins in `mask` follow the output of the peripheral with that GPIO function number.

        Return None if something needs such a pin's edges one at a time, so that `flip` may not be used: the pads,
        an interrupt, a watcher, or a state machine. `read` masks the pins that state machines read.
        """
        if self.pads or self.in_flight:
            return None
        numbers = []
        for number in _numbers_in(mask):
            pin = self._gpio[number]
            connected = pin.function_select == function and pin.output_enable
            if connected and pin.output_override < _FORCED and number not in self._shorted:
                if ((read >> number) & 1) or pin.irq_enable_mask or self.watchers[number]:
                    return None
                numbers.append(number)
        return numbers

    def flip(self, number: int, times_ns: Times) -> None:
        """Make many edges at once, on a pin that `following` has returned."""
        level = self.levels[number] = self.levels[number] ^ (len(times_ns) & 1)
        self.last_edge_ns[number] = float(times_ns[-1])
        if len(times_ns) > 1:
            self._set_input(number, 1 - level)  # This sets the interrupt flag of the other edge too.
        self._set_input(number, level)
        for record in self.records[number]:
            record.frombytes(times_ns.tobytes())

    def _send_inwards(self, number: int, level: int, clock: int, clock_hz: int) -> None:
        """Queue an edge, to reach the pin's input once it has passed the pad and the synchroniser."""
        if self.pads:
            bypassed = any((pio.input_sync_bypass >> number) & 1 for pio in self._blocks)
            clock += self.pads.clocks_late(clock_hz, synchronised=not bypassed)
        ahead = [arrival.clock for arrival in self.in_flight if arrival.pin == number]
        clock = max([clock, *ahead])  # An edge cannot overtake an earlier one on its pin.
        heapq.heappush(self.in_flight, _Arrival(clock, next(self._serials), number, level))

    def _set_input(self, number: int, level: int) -> None:
        """Give rp2040py a pin's new input level and its interrupt flags."""
        pin, loops = self._gpio[number], self._loops
        if loops.waiters or pin.irq_enable_mask or not pin._driven:
            self._wake_waiters(pin, level)
        pin._raw_input_value = level
        pin.irq_status = (pin.irq_status & _EDGE_FLAGS) | _FLAGS_AT[level]
        if loops.polling:
            loops.wake(number)

    def _wake_waiters(self, pin: Any, level: int) -> None:
        """Change an input in rp2040py's own way, which is slow, if an interrupt or a `wait` may depend on it."""
        asleep = [machine for machine in self._loops.waiters if machine.waiting]
        if asleep or pin.irq_enable_mask or not pin._driven:
            pin.set_input_value(level)
        for machine in asleep:
            if not machine.waiting:  # It was woken within the clock of the change, which is one too early.
                machine.next_due_fp += 256
                machine.pio.recompute_due()


class Probe:
    """Records the edges of some pins. `roles` gives the GPIO for each signal's name in the trace.

    `now_ns` must bring the pins up to date, and return the time.
    """

    def __init__(self, pins: Pins, roles: dict[str, int], now_ns: Callable[[], float]) -> None:
        self._now_ns = now_ns
        now_ns()  # Edges that are already due must not be recorded.
        # The trace starts at the last edge, so that the idle time until now can count as a reset.
        self._start_ns = max(pins.last_edge_ns[number] for number in roles.values())
        self._initial = {role: pins.levels[number] for role, number in roles.items()}
        self._edges = {role: array("d") for role in roles}
        self._hooks = [(pins.records[number], self._edges[role]) for role, number in roles.items()]
        for records, edges in self._hooks:
            records.append(edges)

    def close(self) -> None:
        """Stop recording. What was recorded until now can still be taken."""
        self._now_ns()
        for records, edges in self._hooks:
            records[:] = [record for record in records if record is not edges]

    def take(self) -> Trace:
        """Return what the pins have done since the last call, and forget it."""
        end_ns = self._now_ns()
        signals = {role: Signal(self._initial[role], np.array(edges)) for role, edges in self._edges.items()}
        trace = Trace(signals, self._start_ns, end_ns)
        self._start_ns = end_ns
        for role, signal in signals.items():
            self._initial[role] = signal.final
            del self._edges[role][:]
        return trace
