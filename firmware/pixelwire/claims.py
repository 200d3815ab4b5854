"""Finds and sets up pins, state machines, program space and DMA channels, and leaves other code's alone."""

import sys

import rp2
from machine import Pin, mem32
from micropython import const

from pixelwire_pio.timing import MACHINE_ORDER

from .resources import Machine, halt, machines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from dma_channel import Channel

# From the RP2040 datasheet. A machine's registers are given for machine 0.
_PIO0 = const(0x50200000)
_TXF = const(0x10)
_CLKDIV = const(0xC8)
EXECCTRL = const(0xCC)
_PINCTRL = const(0xDC)
_EXECCTRL_AT_RESET = const(0x1F000)
_DMA_WRITE_ADDR = const(0x50000004)
_GPIO_CTRL = const(0x40014004)

# EXECCTRL's STATUS bits, which rp2.asm_pio never sets. They outlast a soft reset and show what was ours.
_MARK = const(0x1F)


def pin_number(role: str, pin: "Any") -> int:
    board = sys.implementation._machine
    if "RP2040" not in board:
        raise RuntimeError("pixelwire needs an RP2040, and this is a " + board)
    for number in range(30):
        if (type(pin) is int and pin == number) or pin is Pin(number):
            if "Pico W" in board and number in (23, 24, 25, 29):
                raise ValueError("GP%d belongs to the Pico W's radio: choose another %s" % (number, role))
            return number
    raise ValueError("%s must be a GPIO number from 0 to 29, or its Pin, not %r" % (role, pin))


def register(number: int, offset: int, stride: int = 0x18) -> int:
    """The address of one of a state machine's registers."""
    return _PIO0 + (number >> 2 << 20) + offset + (number & 3) * stride


def _free_machines() -> "Iterator[int]":
    stopped = []
    for number in MACHINE_ORDER:
        if mem32[register(number, 0, 0)] >> (number & 3) & 1 or number in [each.number for each in machines]:
            continue
        value = mem32[register(number, EXECCTRL)]
        if value == _EXECCTRL_AT_RESET or value & _MARK == _MARK:
            yield number
        else:
            stopped.append(number)
    if stopped:
        from .leftovers import abandoned

        yield from abandoned(stopped)


def claim_machine(module: "Any", *args: int) -> Machine:
    """A stopped machine with the program that `module.program(*args)` assembles."""
    key = (module.__name__, args)
    found = [other.program for other in machines if other.key == key]
    program = found[0] if found else _assemble(module, args)
    lacking = "state machine"
    for number in _free_machines():
        for channel in range(12):  # before 1.27, a soft reset leaves DMA waiting to feed this FIFO
            if mem32[_DMA_WRITE_ADDR + 0x40 * channel] == register(number, _TXF, 4):
                halt(channel)
        try:
            return Machine(number, key, program)
        except ValueError:  # the radio has it
            pass
        except OSError:
            lacking = "PIO program space"
    raise RuntimeError("no %s is free: deinit() a strip, or stop other PIO code" % lacking)


def _assemble(module: "Any", args: "tuple[int, ...]") -> "Any":
    names = dict(module.__dict__)
    try:
        return module.program(*args)
    finally:  # in 1.24, an interrupted rp2.asm_pio leaves the module without its globals
        for name in names:
            setattr(module, name, names[name])


def claim_dma() -> "Channel":
    try:
        dma: "Channel" = rp2.DMA()  # type: ignore[assignment]
    except OSError:
        raise RuntimeError("no DMA channel is free: deinit() a strip, or close another rp2.DMA")
    halt(dma.channel)
    return dma


def aim(dma: "Channel", machine: Machine, count: int, wide: bool) -> None:
    """At the machine's FIFO, for that many bytes, or 16-bit words stored high byte first."""
    number = machine.number
    dma.write = register(number, _TXF, 4)
    dma.count = count
    dma.ctrl = dma.pack_ctrl(size=wide, bswap=wide, inc_write=False, treq_sel=number + (number & 4))


def load(machine: Machine, name: str, value: int) -> None:
    """Set "x", "y" or "isr"."""
    machine.sm.put(value)
    machine.sm.exec(0x80A0)  # pull
    machine.sm.exec(0x6000 | {"x": 1, "y": 2, "isr": 6}[name] << 5)  # out name, 32


def give_pin(machine: Machine, pin: int, level: int, invert: bool) -> None:
    """Hand over a pin that already rests at this level. rp2.StateMachine would do so with a glitch."""
    mem32[register(machine.number, _PINCTRL)] = 1 << 26 | pin << 5
    machine.sm.exec(0xE000 | level)  # set pins
    machine.sm.exec(0xE081)  # set pindirs
    mem32[_GPIO_CTRL + 8 * pin] = invert << 8 | 6 + (machine.number >> 2)


def run(
    machine: Machine, divider: int, out: int = -1, set: int = -1, side: int = -1, in_: int = 0, jmp: int = 0
) -> None:
    """Start with a whole divider, and with one pin for each of these uses."""
    value = in_ << 15
    for pin, first, count in ((out, 0, 20), (set, 5, 26), (side, 10, 29)):
        if pin >= 0:
            value |= pin << first | 1 << count
    mem32[register(machine.number, _CLKDIV)] = divider << 16
    mem32[register(machine.number, _PINCTRL)] = value
    mem32[register(machine.number, EXECCTRL)] |= jmp << 24 | _MARK
    machine.sm.active(1)
