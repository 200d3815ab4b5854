"""Finds and frees pins, state machines, program space and DMA channels, and leaves other code's alone."""

import sys

import rp2
from machine import Pin, mem32
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

# From the RP2040 datasheet's register lists.
_PIO0 = const(0x50200000)
_FDEBUG = const(0x08)
_TXF0 = const(0x10)
_SM0_CLKDIV = const(0xC8)
_EXECCTRL = const(0x04)  # these two from a machine's CLKDIV
_PINCTRL = const(0x14)
_EXECCTRL_AT_RESET = const(0x1F000)
_DMA = const(0x50000000)
_DMA_WRITE_ADDR = const(0x04)
_DMA_AL1_CTRL = const(0x10)
_DMA_CHAN_ABORT = const(0x444)
_GPIO0_CTRL = const(0x40014004)

# EXECCTRL's STATUS bits, which rp2.asm_pio never sets. They outlast a soft reset, and tell ours from others'.
_MARK = const(0x1F)

machines: "list[Machine]" = []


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


def control_register(number: int) -> int:
    """The address of a state machine's CLKDIV."""
    return _PIO0 + (number >> 2 << 20) + _SM0_CLKDIV + (number & 3) * 0x18


def _free_machines() -> "Iterator[int]":
    """From the top down, since other code tends to name the low numbers outright."""
    stopped = []
    for number in range(7, -1, -1):
        if mem32[_PIO0 + (number >> 2 << 20)] >> (number & 3) & 1 or number in [m.number for m in machines]:
            continue
        execctrl = mem32[control_register(number) + _EXECCTRL]
        if execctrl == _EXECCTRL_AT_RESET or execctrl & _MARK == _MARK:
            yield number
        else:
            stopped.append(number)
    if stopped:
        from .leftovers import abandoned

        yield from abandoned(stopped)


class Machine:
    """A state machine, stopped, with the program that `build(*arguments)` assembles. Equal ones are shared."""

    def __init__(self, build: "Callable[..., Any]", *arguments: int) -> None:
        self._key: object = (build, arguments)
        sharing = [other.program for other in machines if other._key == self._key]
        self.program: "Any" = sharing[0] if sharing else build(*arguments)
        lacking = "state machine"
        for number in _free_machines():
            try:
                self.sm = rp2.StateMachine(number, self.program)
                break
            except ValueError:  # the radio has it
                pass
            except OSError:
                lacking = "PIO program space"
        else:
            raise RuntimeError("no %s is free: deinit() a strip, or stop other PIO code" % lacking)
        self.number = number
        block = _PIO0 + (number >> 2 << 20)
        self.fdebug = block + _FDEBUG
        self.tx_fifo = block + _TXF0 + 4 * (number & 3)
        self.tx_request = number + (number & 4)
        self._clkdiv = control_register(number)
        mem32[self._clkdiv + _EXECCTRL] |= _MARK
        for channel in range(12):  # before 1.27, a soft reset leaves DMA waiting to feed this FIFO
            if mem32[_DMA + 0x40 * channel + _DMA_WRITE_ADDR] == self.tx_fifo:
                _halt(channel)
        machines.append(self)

    def load(self, destination: int, value: int) -> None:
        """Set X (1), Y (2) or ISR (6)."""
        self.sm.put(value)
        self.sm.exec(0x80A0)  # pull
        self.sm.exec(0x6000 | destination << 5)  # out destination, 32

    def connect(self, pin: int, level: int, invert: bool) -> None:
        """Take over a pin that already rests at this level, with no glitch."""
        mem32[self._clkdiv + _PINCTRL] = 1 << 26 | pin << 5
        self.sm.exec(0xE000 | level)  # set pins
        self.sm.exec(0xE081)  # set pindirs
        mem32[_GPIO0_CTRL + 8 * pin] = invert << 8 | 6 + (self.number >> 2)

    def start(
        self, divider: int, out: int = -1, set_: int = -1, side: int = -1, in_: int = 0, jump: int = 0
    ) -> None:
        """Run with a whole divider and these pins, which rp2.StateMachine would set up with a glitch."""
        pinctrl = in_ << 15
        for pin, base, count in ((out, 0, 20), (set_, 5, 26), (side, 10, 29)):
            if pin >= 0:
                pinctrl |= pin << base | 1 << count
        mem32[self._clkdiv] = divider << 16
        mem32[self._clkdiv + _PINCTRL] = pinctrl
        mem32[self._clkdiv + _EXECCTRL] |= jump << 24
        self.sm.active(1)

    def close(self) -> None:
        self.sm.active(0)
        machines.remove(self)
        block = self.number >> 2
        if not [other for other in machines if other.program is self.program and other.number >> 2 == block]:
            rp2.PIO(block).remove_program(self.program)


def _halt(channel: int) -> None:
    # Disabled and chained to itself first: otherwise the abort can start the channel that it chains to.
    mem32[_DMA + 0x40 * channel + _DMA_AL1_CTRL] = channel << 11
    mem32[_DMA + _DMA_CHAN_ABORT] = 1 << channel
    while mem32[_DMA + 0x40 * channel + _DMA_AL1_CTRL] >> 24 & 1:
        pass


def claim_dma() -> rp2.DMA:
    try:
        dma = rp2.DMA()
    except OSError:
        raise RuntimeError("no DMA channel is free: deinit() a strip, or close another rp2.DMA")
    _halt(dma.channel)
    return dma


def release_dma(dma: rp2.DMA) -> None:
    _halt(dma.channel)
    dma.close()
