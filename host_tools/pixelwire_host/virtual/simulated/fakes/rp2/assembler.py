"""A fake of `rp2.asm_pio`. The encodings are those in section 3.4 of the RP2040 datasheet."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType
from typing import Any

# An assembled program is a list, and these are indices into it.
WORDS, OFFSETS, EXECCTRL, SHIFTCTRL, PIN_STATES = 0, 1, 4, 5, 6

_JMP, _WAIT, _IN, _OUT, _PUSH_PULL, _MOV, _IRQ, _SET = (opcode << 13 for opcode in range(8))
_PIN, _EXEC = 6, 8  # These operands are encoded differently by different instructions.
_NO_BLOCK = 0x100
_NAMES: dict[str, Any] = {
    **{"pins": 0, "x": 1, "y": 2, "null": 3, "pindirs": 4, "pc": 5, "status": 5, "isr": 6, "osr": 7},
    "exec": _EXEC,
    **{"not_x": 1, "x_dec": 2, "not_y": 3, "y_dec": 4, "x_not_y": 5, "pin": _PIN, "not_osre": 7, "gpio": 0},
    **{"block": 0x20, "noblock": _NO_BLOCK, "iffull": 0x40, "ifempty": 0x40, "clear": 0x40},
    "invert": lambda source: source | 0x08,
    "reverse": lambda source: source | 0x10,
    "rel": lambda index: index | 0x10,
}


class PIOASMError(Exception):
    """Raised for a PIO program that cannot be assembled."""


@dataclass
class _Instruction:
    """One instruction before its jump target, delay and side-set value are encoded into its word."""

    word: int
    target: object = None
    cycles: int = 0  # This is the delay.
    level: int | None = None  # This is the side-set value.

    def delay(self, cycles: int) -> _Instruction:
        self.cycles = cycles
        return self

    __getitem__ = delay

    def side(self, level: int) -> _Instruction:
        self.level = level
        return self


def _bit_count(bits: int) -> int:
    """Return the operand of an `in` or an `out` that shifts 1 to 32 bits."""
    if not 0 < bits <= 32:
        raise PIOASMError(f"invalid bit count {bits}")
    return bits & 31


class _Listing:
    """Collects the instructions and labels of a program while its Python function runs."""

    def __init__(self) -> None:
        self.instructions: list[_Instruction] = []
        self.labels: dict[object, int] = {}
        self.wrap_bottom = 0
        self.wrap_top: int | None = None

    def names(self) -> dict[str, Any]:
        """Return the globals under which a program's function runs: each instruction and operand, by name."""

        def add(word: int, target: object = None) -> _Instruction:
            self.instructions.append(_Instruction(word, target))
            return self.instructions[-1]

        def push_or_pull(word: int, flags: tuple[int, ...]) -> _Instruction:
            return add(_PUSH_PULL | word | ((0x40 in flags) << 6) | ((_NO_BLOCK not in flags) << 5))

        def irq(*arguments: int) -> _Instruction:
            return add(_IRQ | (sum(arguments) & 0x7F))

        def wait(level: int, source: object, index: int) -> _Instruction:
            encoded_source = 2 if source is irq else 1 if source == _PIN else 0
            return add(_WAIT | (level << 7) | (encoded_source << 5) | index)

        def label(name: object) -> None:
            if name in self.labels:
                raise PIOASMError(f"duplicate label {name}")
            self.labels[name] = len(self.instructions)

        return (
            _NAMES
            | {
                "word": add,
                "nop": lambda: add(_MOV | (2 << 5) | 2),  # This is `mov y, y`.
                "jmp": lambda *arguments: add(_JMP | (sum(arguments[:-1]) << 5), arguments[-1]),
                "wait": wait,
                "in_": lambda source, bits: add(_IN | (source << 5) | _bit_count(bits)),
                "out": lambda target, bits: add(_OUT | (min(target, 7) << 5) | _bit_count(bits)),
                "push": lambda *flags: push_or_pull(0, flags),
                "pull": lambda *flags: push_or_pull(0x80, flags),
                "mov": lambda target, source: add(_MOV | ((4 if target == _EXEC else target) << 5) | source),
                "irq": irq,
                "set": lambda target, value: add(_SET | (target << 5) | value),
                "label": label,
                "wrap_target": lambda: setattr(self, "wrap_bottom", len(self.instructions)),
                "wrap": lambda: setattr(self, "wrap_top", len(self.instructions) - 1),
            }
        )

    def words(self, side_pins: int, optional: bool) -> array[int]:
        """Return the encoded program. `optional` says whether one bit of each word enables its side-set."""
        delay_bits = 5 - side_pins - optional
        words = array("H")
        for each in self.instructions:
            if each.cycles >> delay_bits:
                raise PIOASMError("delay too large")
            if each.level is not None and not (side_pins + optional):
                raise PIOASMError("no sideset")
            if each.level and each.level >> (side_pins + optional):
                raise PIOASMError("sideset too large")
            if each.target is not None and each.target not in self.labels:
                raise PIOASMError(f"unknown label {each.target}")
            side = 0 if each.level is None else (optional << 4) | (each.level << delay_bits)
            words.append(each.word | ((side | each.cycles) << 8) | self.labels.get(each.target, 0))
        return words


def pin_states(init: Any) -> list[int]:
    """Return an argument such as `out_init` as a list, with one initial state for each pin."""
    return [] if init is None else [init] if isinstance(init, int) else list(init)


def asm_pio_encode(instruction: str, side_bits: int, optional: bool = False) -> int:
    """Return the word of one instruction. `side_bits` includes the bit that makes a side-set optional."""
    listing = _Listing()
    exec(instruction, listing.names() | {"__builtins__": {}})  # Otherwise it would get the PC's `open`.
    if len(listing.instructions) != 1:
        raise PIOASMError("expecting exactly 1 instruction")
    return listing.words(side_bits - optional, optional)[0]


def asm_pio(
    *,
    out_init: Any = None,
    set_init: Any = None,
    sideset_init: Any = None,
    side_pindir: bool = False,
    in_shiftdir: int = 0,
    out_shiftdir: int = 0,
    autopush: bool = False,
    autopull: bool = False,
    push_thresh: int = 32,
    pull_thresh: int = 32,
    fifo_join: int = 0,
) -> Callable[[Any], list[Any]]:
    """Return a decorator that assembles a function into a PIO program.

    The program is a list in MicroPython's layout: the words, the offset at which each PIO block has loaded
    them, the EXECCTRL and SHIFTCTRL registers, and the initial states of the pins.
    """

    def assemble(function: Any) -> list[Any]:
        listing = _Listing()
        names = listing.names() | {"__builtins__": function.__builtins__}
        FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)()
        side_pins = len(pin_states(sideset_init))
        optional = bool(side_pins) and any(each.level is None for each in listing.instructions)
        top = len(listing.instructions) - 1 if listing.wrap_top is None else listing.wrap_top
        execctrl = (optional << 30) | (side_pindir << 29) | (top << 12) | (listing.wrap_bottom << 7)
        shiftctrl = (fifo_join << 30) | ((pull_thresh & 31) << 25) | ((push_thresh & 31) << 20)
        shiftctrl |= (out_shiftdir << 19) | (in_shiftdir << 18) | (autopull << 17) | (autopush << 16)
        words, not_loaded = listing.words(side_pins, optional), (-1, -1, -1)
        return [words, *not_loaded, execctrl, shiftctrl, out_init, set_init, sideset_init]

    return assemble
