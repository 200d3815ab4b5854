"""The fake `rp2` module.

This file has the `PIO` class, and its neighbours have the assembler and the other classes.
"""

from __future__ import annotations

import errno
from typing import Any

from ....chip.pio_program import JMP
from ...cpu import Cpu
from ..context import Context
from ..machine.irq import Irq
from ..machine.memory import Memory
from .assembler import OFFSETS, WORDS, PIOASMError, asm_pio, asm_pio_encode
from .dma import dma_class
from .state_machine import BLOCKS, CTRL, IRQ, state_machine_class

_INSTR_MEM0, _INSTRUCTIONS = 0x48, 32


def _pio_classes(cpu: Cpu) -> dict[str, type]:
    """Return the `PIO` and `StateMachine` classes of one board, by name."""
    memory = Memory(cpu)
    used: list[set[int]] = [set(), set()]  # These are the addresses that hold programs, in each block.
    irqs: dict[int, Irq] = {}

    class PIO:
        IN_LOW, IN_HIGH, OUT_LOW, OUT_HIGH = range(4)
        SHIFT_LEFT, SHIFT_RIGHT = range(2)
        JOIN_NONE, JOIN_TX, JOIN_RX = range(3)
        IRQ_SM0, IRQ_SM1, IRQ_SM2, IRQ_SM3 = 0x100, 0x200, 0x400, 0x800

        def __init__(self, block: int) -> None:
            if block not in (0, 1):
                raise ValueError("invalid PIO")
            self._block, self._base = block, BLOCKS[block]

        @cpu.atomic()
        def add_program(self, program: list[Any]) -> None:
            words = program[WORDS]
            for offset in range(_INSTRUCTIONS - len(words), -1, -1):
                if used[self._block].isdisjoint(range(offset, offset + len(words))):
                    break
            else:
                raise OSError(errno.ENOMEM)
            for address, word in enumerate(words, offset):
                is_jump = (word >> 13) == JMP  # Its target moves with the program.
                memory[self._base + _INSTR_MEM0 + 4 * address] = word + (offset if is_jump else 0)
                used[self._block].add(address)
            program[OFFSETS + self._block] = offset

        def remove_program(self, program: list[Any] | None = None) -> None:
            if program is None:
                used[self._block].clear()
                return
            offset = program[OFFSETS + self._block]
            if offset < 0:
                raise ValueError("prog not in instruction memory")
            used[self._block] -= set(range(offset, offset + len(program[WORDS])))
            program[OFFSETS + self._block] = -1

        def state_machine(self, index: int, *program: Any, **settings: Any) -> Any:
            if not 0 <= index < 4:
                raise ValueError("invalid StateMachine")
            return state_machine_type(4 * self._block + index, *program, **settings)

        def irq(self, *settings: Any, **named: Any) -> Irq:
            if self._block not in irqs:
                irqs[self._block] = Irq(
                    cpu,
                    self,
                    lambda: (cpu.mcu.read_uint32(self._base + IRQ) & 15) << 8,
                    lambda flags: cpu.mcu.write_uint32(self._base + IRQ, flags >> 8),
                    default_trigger=PIO.IRQ_SM0 | PIO.IRQ_SM1 | PIO.IRQ_SM2 | PIO.IRQ_SM3,
                )
            if settings or named:
                irqs[self._block].connect(*settings, **named)
            return irqs[self._block]

    state_machine_type = state_machine_class(cpu, lambda block, program: PIO(block).add_program(program))
    return {"PIO": PIO, "StateMachine": state_machine_type}


def build(context: Context) -> dict[str, Any]:
    """Return the contents of `rp2` for one board."""
    cpu = context.cpu

    def bootsel_button() -> int:
        cpu.tick()
        return 0

    context.at_soft_reset.append(lambda: [cpu.mcu.write_uint32(base + CTRL, 0) for base in BLOCKS])
    network = context.built_in("network")
    return {
        **({"country": network.country} if network else {}),
        **_pio_classes(cpu),
        "DMA": dma_class(context),
        "PIOASMError": PIOASMError,
        "asm_pio": asm_pio,
        "asm_pio_encode": asm_pio_encode,
        "bootsel_button": bootsel_button,
    }
