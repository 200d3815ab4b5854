"""A fake of `rp2.StateMachine`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from ....chip.pins import PIO0_FUNCTION
from ....chip.stepper import MACHINE_STRIDE
from ...cpu import CALL_NS, Cpu
from ..integers import as_int
from ..machine.irq import Irq
from ..machine.memory import Memory
from ..machine.pin import number_of, select_function
from .assembler import EXECCTRL, OFFSETS, PIN_STATES, SHIFTCTRL, WORDS, asm_pio_encode, pin_states
from .fifo_timing import least_cycles_per_word

BLOCKS = (0x50200000, 0x50300000)
CTRL, IRQ = 0x00, 0x30

_FDEBUG, _FLEVEL, _TXF0, _RXF0, _SM0 = 0x08, 0x0C, 0x10, 0x20, 0xC8
_CLKDIV, _EXECCTRL, _SHIFTCTRL, _INSTR, _PINCTRL = 0x00, 0x04, 0x08, 0x10, 0x14
_SET_PINS, _SET_PINDIRS = 0xE000, 0xE080
_SM0_RESTART = 0x10  # This is a bit of CTRL.
_FIFO_DEPTH = 4
_LONGEST_POLL_INTERVAL_NS = 100_000
# Each group of pins has two fields in PINCTRL. These are the lowest bits of its base and of its count.
_PIN_GROUPS = {"out_base": (0, 20), "set_base": (5, 26), "sideset_base": (10, 29)}
# Each of these fields of SHIFTCTRL has its lowest bit and its mask.
_SHIFT_FIELDS = {
    "in_shiftdir": (18, 1),
    "out_shiftdir": (19, 1),
    "push_thresh": (20, 31),
    "pull_thresh": (25, 31),
}


def _divider(clock_hz: int, freq: int) -> int:
    """Return the clock divider, in 256ths, that gives a state machine `freq` cycles a second."""
    if as_int(freq) <= 0:
        return 256 if freq else 0
    divider = clock_hz * 256 // freq
    if not 256 <= divider <= 65536 * 256:
        raise ValueError("freq out of range")
    return divider


def _words(values: Any) -> list[int]:
    """Return the argument of `put`, which is one number or a buffer of them, as a list."""
    if isinstance(values, int):  # This spares the usual case the cost of an exception.
        return [values]
    try:
        view = memoryview(values)
    except TypeError:
        return [as_int(values)]
    if view.format not in "BHI":
        raise ValueError("unsupported buffer type")
    return view.tolist()


def state_machine_class(cpu: Cpu, add_program: Callable[[int, list[Any]], object]) -> Any:
    """Return the `StateMachine` class of one board.

    `add_program(block, program)` loads a program into a PIO block.
    """
    memory = Memory(cpu)
    made: dict[int, Any] = {}

    class StateMachine:
        _irq: Irq | None = None
        _offset = 0
        _word_clocks = 0.0  # A word of the FIFO lasts at least this many system clocks. 0 means unknown.

        def __new__(cls, number: int, *_: Any, **__: Any) -> Any:
            if not 0 <= number < 8:
                raise ValueError("invalid StateMachine")
            state_machine = super().__new__(cls)
            return made.setdefault(number, state_machine) if cls is StateMachine else state_machine

        def __init__(self, number: int, *program: Any, **settings: Any) -> None:
            self._number = number
            self._block, self._index = divmod(number, 4)
            self._base = BLOCKS[self._block]
            self._own = self._base + _SM0 + MACHINE_STRIDE * self._index  # Its own registers begin here.
            if program or settings:
                self.init(*program, **settings)

        def __repr__(self) -> str:
            return f"StateMachine({self._number})"

        def init(self, prog: list[Any], freq: int = -1, **settings: Any) -> None:
            if set(settings) - {"in_base", "jmp_pin", *_PIN_GROUPS, *_SHIFT_FIELDS}:
                raise TypeError("extra keyword arguments given")
            given = {name: value for name, value in settings.items() if value is not None}
            shiftctrl = prog[SHIFTCTRL]
            for name, (lowest, mask) in _SHIFT_FIELDS.items():
                if name in given:
                    shiftctrl = (shiftctrl & ~(mask << lowest)) | ((given.pop(name) & mask) << lowest)
            pins = {name: number_of(pin) for name, pin in given.items()}
            with cpu.atomic():
                if prog[OFFSETS + self._block] < 0:
                    add_program(self._block, prog)
                self._set_up(prog, _divider(cpu.stepper.freq, freq), shiftctrl, pins)

        def _set_up(self, program: list[Any], divider: int, shiftctrl: int, pins: dict[str, int]) -> None:
            """Write the registers for a program that is loaded, in the order that MicroPython does."""
            offset = self._offset = program[OFFSETS + self._block]
            side_bits = len(pin_states(program[PIN_STATES + 2])) + ((program[EXECCTRL] >> 30) & 1)
            cycles = least_cycles_per_word(program[WORDS], program[EXECCTRL], shiftctrl, side_bits)
            self._word_clocks = cycles * divider / 256
            self.active(False)
            memory[self._own + _CLKDIV] = divider << 8
            execctrl = program[EXECCTRL] + (offset << 12) + (offset << 7)
            memory[self._own + _EXECCTRL] = execctrl | (pins.get("jmp_pin", 0) << 24)
            memory[self._own + _SHIFTCTRL] = shiftctrl ^ (1 << 31)  # Changing a join bit empties the FIFOs.
            memory[self._own + _SHIFTCTRL] = shiftctrl
            memory[self._base + _FDEBUG] = 0x01010101 << self._index  # This clears its four FIFO flags.
            memory[self._own + _PINCTRL] = 0
            self.restart()
            pinctrl = pins.get("in_base", 0) << 15
            groups = zip(_PIN_GROUPS.items(), program[PIN_STATES:], strict=True)
            for (name, (base_bit, count_bit)), init in groups:
                if name in pins:
                    enable_bit = name == "sideset_base" and ((execctrl >> 30) & 1)
                    pinctrl |= (pins[name] << base_bit) | ((len(pin_states(init)) + enable_bit) << count_bit)
                    self._take_pins(pins[name], pin_states(init))
            memory[self._own + _PINCTRL] = pinctrl

        def _take_pins(self, first: int, states: list[int]) -> None:
            """Give consecutive pins their initial levels and directions, and hand them to this PIO block."""
            for pin, state in enumerate(states, first):
                memory[self._own + _PINCTRL] = (1 << 26) | (pin << 5)
                self.exec(_SET_PINS | (state & 1))
                self.exec(_SET_PINDIRS | (state >> 1))
                select_function(cpu, pin, PIO0_FUNCTION + self._block)

        def active(self, value: Any = None) -> bool:
            if value is not None:
                others = memory[self._base + CTRL] & ~(1 << self._index)
                cpu.mcu.write_uint32(self._base + CTRL, others | (bool(value) << self._index))
            return bool((memory[self._base + CTRL] >> self._index) & 1)

        def restart(self) -> None:
            with cpu.atomic():
                memory[self._base + CTRL] |= _SM0_RESTART << self._index
                cpu.mcu.write_uint32(self._own + _INSTR, self._offset)

        def exec(self, instruction: int | str) -> None:
            if isinstance(instruction, str):
                side_bits = (memory[self._own + _PINCTRL] >> 29) & 7
                optional = bool((memory[self._own + _EXECCTRL] >> 30) & 1)
                instruction = asm_pio_encode(instruction, side_bits, optional)
            memory[self._own + _INSTR] = instruction

        def irq(self, *settings: Any, **named: Any) -> Irq:
            self._irq = self._irq or Irq(
                cpu,
                self,
                lambda: (cpu.mcu.read_uint32(self._base + IRQ) >> self._index) & 1,
                lambda flags: cpu.mcu.write_uint32(self._base + IRQ, flags << self._index),
            )
            if settings or named:
                self._irq.connect(*settings, **named)
            return self._irq

        def fifo_address(self, writing: bool) -> int:
            """Return the address of the TX or the RX FIFO, for a DMA channel that is given this state machine."""
            return self._base + (_TXF0 if writing else _RXF0) + 4 * self._index

        def tx_fifo(self) -> int:
            return (memory[self._base + _FLEVEL] >> (8 * self._index)) & 15

        def rx_fifo(self) -> int:
            return (memory[self._base + _FLEVEL] >> (8 * self._index + 4)) & 15

        def put(self, values: Any, shift: int = 0) -> None:
            cpu.tick()
            words = _words(values)
            free_slots, fifo, level = 0, self.fifo_address(True), self._base + _FLEVEL
            for sent, word in enumerate(words):
                while not free_slots:
                    free_slots = _FIFO_DEPTH - ((cpu.mcu.read_uint32(level) >> (8 * self._index)) & 15)
                    if not free_slots:
                        cpu.tick(self._poll_interval_ns(len(words) - sent))
                cpu.mcu.write_uint32(fifo, (word << shift) & 0xFFFFFFFF)
                free_slots -= 1

        def _poll_interval_ns(self, unsent: int) -> int:
            """Return how long a full FIFO may be left alone.

            It must not run dry, and `put` must not return much later than on a Pico.
            """
            words = max(min(unsent, _FIFO_DEPTH) - 1, 1 / _FIFO_DEPTH)
            ns = math.ceil(words * self._word_clocks * 1e9 / cpu.stepper.freq)
            return min(ns, _LONGEST_POLL_INTERVAL_NS) or CALL_NS

        def get(self, buffer: Any = None, shift: int = 0) -> Any:
            if buffer is not None:
                mask = (1 << (8 * memoryview(buffer).itemsize)) - 1
                for index in range(len(buffer)):
                    buffer[index] = self.get(None, shift) & mask
                return buffer
            while not self.rx_fifo():
                pass
            return (memory[self.fifo_address(False)] & 0xFFFFFFFF) >> shift

    return StateMachine
