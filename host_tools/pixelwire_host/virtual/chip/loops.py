"""Skips a state machine's counting loops by arithmetic, and ends on the very clock that stepping would.

Two shapes of loop are known: a `jmp x--` or `jmp y--` to itself, and a `jmp pin` that is paired with one. A loop is
assumed to run until its counter is 0. If its pin changes or the CPU writes to a PIO block before then, the
iterations that have not begun are given back.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from .pio_program import WAIT

_COUNTERS = {0x0040: "x", 0x0080: "y"}  # These are the opcodes of `jmp x--` and `jmp y--`.
_JMP_PIN = 0x00C0
_OPERATION, _TARGET = 0xE0E0, 0x1F  # These mask a jump's opcode with its condition, and its address.


class _Loop(NamedTuple):
    """A loop that counts a register, "x" or "y", down by one every `cycles` cycles."""

    counter: str
    cycles: int
    level: bool | None  # The level of the jump pin that keeps the loop going, or None if it reads no pin.


class _Skipped(NamedTuple):
    """Iterations that were skipped. `start` and the `length` of each are in 256ths of a system clock."""

    counter: str
    iterations: int
    start: int
    length: int
    pin: int | None


def _loops_at(machine: Any, address: int) -> list[_Loop]:
    """Return the counting loops that start at an address of a state machine's program."""
    words = machine.pio.instructions

    def cycles(word: int) -> int:
        return 1 + ((word >> 8) & (0x1F >> int(machine.sideset_count)))

    def counter_back(word: int) -> str | None:
        """Return the register that this instruction counts down, if it jumps back to the loop's start."""
        plain = not machine.sideset_count  # Side-set would move a pin inside the loop.
        return _COUNTERS.get(word & _OPERATION) if plain and (word & _TARGET) == address else None

    word = words[address]
    if counter := counter_back(word):
        return [_Loop(counter, cycles(word), None)]
    if (word & _OPERATION) != _JMP_PIN:
        return []
    following = machine.wrap_bottom if address == machine.wrap_top else (address + 1) % 32
    return [
        _Loop(counter, cycles(word) + cycles(then), level)
        for level, then in ((False, words[following]), (True, words[word & _TARGET]))
        if (counter := counter_back(then))
    ]


def _has_wait(machine: Any) -> bool:
    """Return whether there is a `wait` between a state machine's next instruction and either end of its wrap."""
    words = machine.pio.instructions
    nearby = (*words[machine.wrap_bottom : machine.pc], *words[machine.pc : machine.wrap_top + 1])
    return any((word >> 13) == WAIT for word in nearby)


class LoopSkipper:
    """Finds the counting loops of the running state machines, and skips them."""

    def __init__(self, mcu: Any) -> None:
        self._mcu = mcu
        self._loops: list[tuple[Any, dict[int, list[_Loop]]]] = []
        self._skipped: dict[Any, _Skipped] = {}
        self.polling = False  # This is true if some state machine has a loop that watches a pin.
        self.waiters: list[Any] = []  # These are the running state machines whose programs have a `wait`.

    def survey(self) -> None:
        """Find the loops again. Call it after the CPU has written to a PIO block."""
        self._loops = []
        for pio in self._mcu.pio:
            for machine in pio.machines:
                if machine.enabled:
                    addresses = range(machine.wrap_bottom, 32)
                    self._loops.append(
                        (machine, {at: loops for at in addresses if (loops := _loops_at(machine, at))})
                    )
        self.polling = any(
            loop.level is not None for _, found in self._loops for loops in found.values() for loop in loops
        )
        self.waiters = [machine for machine, _ in self._loops if _has_wait(machine)]

    def skip(self) -> None:
        """Move each state machine that is at the start of a counting loop on to the loop's last iteration."""
        for machine, found in self._loops:
            if machine.pc not in found or machine.waiting:
                continue
            for counter, cycles, level in found[machine.pc]:
                iterations = getattr(machine, counter)
                pin = None if level is None else machine.jmp_pin
                if iterations and (pin is None or self._mcu.gpio[pin].input_value == level):
                    length = cycles * machine.div_fp
                    self._skipped[machine] = _Skipped(counter, iterations, machine.next_due_fp, length, pin)
                    setattr(machine, counter, 0)
                    machine.next_due_fp += iterations * length
                    machine.pio.recompute_due()

    def wake(self, pin: int) -> None:
        """Undo the rest of every skip that relied on this pin keeping its level."""
        for machine in [machine for machine, skipped in self._skipped.items() if skipped.pin == pin]:
            self._give_back(machine)

    def wake_all(self) -> None:
        """Undo the rest of every skip, so that the state machines' registers are true."""
        for machine in list(self._skipped):
            self._give_back(machine)

    def _give_back(self, machine: Any) -> None:
        """Put the iterations that have not yet begun back in a state machine's counter."""
        counter, iterations, start, length, _ = self._skipped.pop(machine)
        begun = max(0, (machine.pio.cycle_fp - start) // length + 1)
        if begun < iterations:
            setattr(machine, counter, iterations - begun)
            machine.next_due_fp = start + begun * length
            machine.pio.recompute_due()
