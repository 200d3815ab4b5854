"""The stepper's fast path, for a state machine that only sends, to pins that nothing reads.

Such a state machine *coasts*: what it will do with the next words of its FIFO and DMA channel is worked out in one
go, as a forecast, and rp2040py does not step it meanwhile. Its FIFO and channel, its pins and its own registers are
each brought up to date only when something needs them. Times here are rp2040py's, in 256ths of a system clock.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rp2040py.peripherals.pio_registers import WaitType

from .feed import Feed, Memory
from .forecast import Forecasts
from .pins import PIO0_FUNCTION, Pins
from .pio_program import ALL_PINS, Program, program_of
from .translator import State, translate

NEVER = 1 << 62
_SRAM = 0x20000000
_EXEC_STALLED, _TX_NOT_FULL = 1 << 31, 1 << 4
# Forecasts start short and grow, so that little work is lost on a state machine that is often disturbed.
_FEWEST_WORDS, _MOST_WORDS, _GROWTH, _CYCLES_A_WORD = 4, 256, 4, 2048


def _is_stalled_by_cpu(machine: Any) -> bool:
    """Return whether a state machine is stalled on an instruction that the CPU gave it."""
    return bool(machine.waiting and (machine.exec_ctrl & _EXEC_STALLED))


class _Candidate:
    """A state machine whose program allows it to coast.

    `mask` has the pins that it writes, and `read` the pins that any state machine reads. `lookahead` is the most
    words that its next forecast may cover.
    """

    def __init__(self, machine: Any, program: Program, read: int) -> None:
        self.machine, self.mask, self.read = machine, program.pins_written, read
        self.run = translate(program)
        self.lookahead = _FEWEST_WORDS


class _Coast:
    """One state machine's run along one forecast.

    `pins` are those that it drives, and `end` is when the forecast ends.
    """

    def __init__(self, candidate: _Candidate, feed: Feed, pins: list[int], forecasts: Forecasts) -> None:
        self.candidate, self.feed, self.pins = candidate, feed, pins
        machine = self._machine = candidate.machine
        isr = machine.input_shift_reg, machine.input_shift_count
        osr = machine.output_shift_reg, machine.output_shift_count
        start = State(
            0, machine.pc, machine.x, machine.y, *isr, *osr, machine.pio.pin_values & candidate.mask
        )
        self._forecast = forecasts.get(candidate.run, start, feed.words, candidate.lookahead * _CYCLES_A_WORD)
        self._start, self._divider = machine.next_due_fp, machine.div_fp
        self._driven_cycle = -1
        self.is_empty = not self._forecast.end.cycle
        self.end: int = self._start + self._forecast.end.cycle * self._divider

    def begin(self) -> None:
        """Stop rp2040py from stepping the state machine, by making it wait for something that never comes."""
        self._machine.waiting, self._machine.wait_type = True, WaitType.NONE
        self._machine.pio.recompute_due()

    def pull_until(self, now: int) -> None:
        """Take from the FIFO and the DMA channel the words that the state machine has pulled by now."""
        self.feed.take_until(self._forecast.pulls_by(self._cycle(now)))

    def drive_pins_until(self, now: int, pins: Pins, in_ns: Callable[[Any], Any]) -> None:
        """Put on the pins the edges that the state machine has made since the last call."""
        after, until, block = self._driven_cycle, self._cycle(now), self._machine.pio
        if until <= after:
            return
        self._driven_cycle = until
        for pin in self.pins:
            if len(cycles := self._forecast.edges(pin, after, until)):
                times = cycles * self._divider + self._start
                pins.flip(pin, in_ns((times + 255) & ~255))  # An edge comes at the next whole clock.
        block.pin_values = (block.pin_values & ~self.candidate.mask) | self._forecast.pins_at(until)
        block.check_changed_pins()

    def hand_back(self, now: int) -> None:
        """Give the state machine the registers that it has by now, and let rp2040py step it again."""
        machine, state = self._machine, self._forecast.state_after(self._cycle(now))
        machine.pc, machine.x, machine.y = state.pc, state.x, state.y
        machine.input_shift_reg, machine.input_shift_count = state.isr, state.isr_count
        machine.output_shift_reg, machine.output_shift_count = state.osr, state.osr_count
        machine.next_due_fp = self._start + state.cycle * self._divider
        machine.waiting = False
        machine.pio.recompute_due()

    def _cycle(self, now: int) -> int:
        """Return the last of the forecast's cycles that has begun by now."""
        cycle: int = (now - self._start) // self._divider
        return cycle


class Coasting:
    """Starts, updates and ends the coasts of all the state machines. `in_ns` turns an array of times into ns.

    `next_end` is the time at which the first of the current `coasts` runs out. `memory` is how they read what DMA
    will send.
    """

    def __init__(self, mcu: Any, pins: Pins, in_ns: Callable[[Any], Any]) -> None:
        self.memory: Memory = self._sram_from
        self.coasts: list[_Coast] = []
        self.next_end = NEVER
        self._mcu, self._pins, self._in_ns = mcu, pins, in_ns
        self._forecasts = Forecasts()
        self._candidates: list[_Candidate] | None = None

    def start(self, now: int) -> None:
        """Begin a coast for every state machine that can have one now."""
        if self._candidates is None:
            self._candidates = self._find_candidates()
        for candidate in self._candidates or ():
            machine = candidate.machine
            if (
                machine.waiting
                or machine.next_due_fp <= now
                or (pins := self._pins_driven_by(candidate)) is None
            ):
                continue
            coast = _Coast(candidate, Feed(machine, self.memory, candidate.lookahead), pins, self._forecasts)
            if not coast.is_empty:
                coast.begin()
                self.coasts.append(coast)
                self.next_end = min(self.next_end, coast.end)

    def pull_until(self, now: int) -> None:
        """Bring the FIFO and the DMA channel of every coasting state machine up to that time."""
        for coast in self.coasts:
            coast.pull_until(now)

    def drive_pins_until(self, now: int) -> None:
        """Bring the pins of every coasting state machine up to that time."""
        for coast in self.coasts:
            coast.drive_pins_until(now, self._pins, self._in_ns)

    def end_due(self, now: int) -> None:
        """End the coasts whose forecasts have run out. Their next forecasts will be longer."""
        for coast in [coast for coast in self.coasts if coast.end <= now]:
            self._end(coast, now, min(coast.candidate.lookahead * _GROWTH, _MOST_WORDS))

    def end_outdated(self, now: int, *, registers_too: bool) -> None:
        """End each coast whose words in memory have changed since its forecast was made.

        With `registers_too`, also end those whose DMA channel or pins have been set up differently.
        """
        for coast in self.coasts:
            is_valid = coast.feed.memory_unchanged()
            if is_valid and registers_too:
                is_valid = (
                    coast.feed.channels_unchanged() and self._pins_driven_by(coast.candidate) == coast.pins
                )
            if not is_valid:
                self._end(coast, now, _FEWEST_WORDS)

    def end_all(self, now: int) -> None:
        """End every coast and forget which programs can coast. Call it before a PIO block's settings change."""
        for coast in self.coasts:
            self._end(coast, now, _FEWEST_WORDS)
        self._candidates = None

    def pins_read(self) -> int:
        """Return a mask of the pins that any running state machine reads."""
        read = 0
        for machine, program in self._running().items():
            read |= ALL_PINS if _is_stalled_by_cpu(machine) else program.pins_read
        return read

    def _running(self) -> dict[Any, Program]:
        """Return the program of each enabled state machine."""
        return {each: program_of(each) for block in self._mcu.pio for each in block.machines if each.enabled}

    def _end(self, coast: _Coast, now: int, next_lookahead: int) -> None:
        """Bring a coast's FIFO, pins and registers up to date, and let rp2040py step its state machine again."""
        coast.pull_until(now)
        coast.drive_pins_until(now, self._pins, self._in_ns)
        coast.hand_back(now)
        coast.candidate.lookahead = next_lookahead
        self.coasts = [each for each in self.coasts if each is not coast]
        self.next_end = min((each.end for each in self.coasts), default=NEVER)

    def _pins_driven_by(self, candidate: _Candidate) -> list[int] | None:
        """Return the GPIOs that follow a state machine's output, or None if one needs its edges one at a time."""
        return self._pins.following(
            PIO0_FUNCTION + candidate.machine.pio.index, candidate.mask, candidate.read
        )

    def _find_candidates(self) -> list[_Candidate] | None:
        """Return the state machines whose programs allow them to coast.

        Return None while an instruction from the CPU is stalled, since that is in no program and could do anything.
        """
        running, read = self._running(), self.pins_read()
        if any(map(_is_stalled_by_cpu, running)):
            return None
        candidates = []
        for machine, program in running.items():
            block = machine.pio
            rivals = [running[other] for other in block.machines if other.enabled and other is not machine]
            shares_pins = any(rival.pins_written & program.pins_written for rival in rivals)
            interrupts = (block.irq0_int_enable | block.irq1_int_enable) & (_TX_NOT_FULL << machine.index)
            if program.only_sends and not (shares_pins or interrupts):
                candidates.append(_Candidate(machine, program, read))
        return candidates

    def _sram_from(self, address: int) -> memoryview:
        return memoryview(self._mcu.sram[address - _SRAM :] if address >= _SRAM else b"")
