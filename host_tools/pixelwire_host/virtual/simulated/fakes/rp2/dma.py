"""A fake of `rp2.DMA`.

CPython's buffers are lent addresses, so that rp2040py's DMA reads and writes them in place.
"""

from __future__ import annotations

import bisect
import errno
from functools import partial
from typing import Any

from ..context import Context
from ..machine.irq import Irq
from ..machine.memory import Memory

_BASE, _STRIDE, _CHANNELS, _CHAN_ABORT = 0x50000000, 0x40, 12, 0x50000444
_REGISTERS = {"read": 0x00, "write": 0x04, "count": 0x08, "ctrl": 0x10}
_INTR, _MULTI_CHAN_TRIGGER = 0x50000400, 0x50000430
_BUSY = 1 << 24
_FIELDS = {  # Each field of CTRL has its lowest bit and its width.
    **{"enable": (0, 1), "high_pri": (1, 1), "size": (2, 2), "inc_read": (4, 1), "inc_write": (5, 1)},
    **{"ring_size": (6, 4), "ring_sel": (10, 1), "chain_to": (11, 4), "treq_sel": (15, 6)},
    **{"irq_quiet": (21, 1), "bswap": (22, 1), "sniff_en": (23, 1)},
    **{"busy": (24, 1), "write_err": (29, 1), "read_err": (30, 1), "ahb_err": (31, 1)},
}
_READ_ONLY_FIELDS = ("busy", "ahb_err")
_DEFAULTS = {"enable": 1, "size": 2, "inc_read": 1, "inc_write": 1, "treq_sel": 0x3F, "irq_quiet": 1}
_FIRST_LENT, _PERIPHERALS = 0x21000000, 0x40000000  # The chip has nothing between these addresses.
_CLOSED = 255  # This is the channel number of a DMA object that has been closed.


class _Bus:
    """The address space that a DMA channel sees: the chip's registers, and the buffers that were lent an address."""

    def __init__(self, mcu: Any) -> None:
        self._mcu = mcu
        self._starts: list[int] = []
        self._views: list[memoryview] = []
        self._addresses: dict[int, tuple[int, Any]] = {}
        for size in (1, 2, 4):
            for name, method in (
                (f"read_uint{8 * size}", self._read),
                (f"write_uint{8 * size}", self._write),
            ):
                setattr(self, name, partial(method, size, getattr(mcu, name)))

    def address_of(self, buffer: Any) -> int:
        """Return the address of a buffer, and lend it one if it has none yet."""
        if id(buffer) not in self._addresses:
            start = (self._starts[-1] + len(self._views[-1]) + 16) & ~15 if self._starts else _FIRST_LENT
            self._starts.append(start)
            self._views.append(memoryview(buffer).cast("B"))
            self._addresses[id(buffer)] = (start, buffer)  # Holding it stops its id being reused.
        return self._addresses[id(buffer)][0]

    def bytes_from(self, address: int) -> memoryview:
        """Return the bytes from `address` to the end of the lent buffer there.

        They are empty if there is no such buffer.
        """
        index = bisect.bisect(self._starts, address) - 1
        return self._views[index][address - self._starts[index] :] if index >= 0 else memoryview(b"")

    def _bytes_at(self, address: int, size: int) -> memoryview:
        view = self.bytes_from(address)[:size]
        if len(view) < size:
            raise IndexError("DMA ran past the end of its buffer")
        return view

    def _read(self, size: int, from_chip: Any, address: int) -> Any:
        if _FIRST_LENT <= address < _PERIPHERALS:
            return int.from_bytes(self._bytes_at(address, size), "little")
        return from_chip(address)

    def _write(self, size: int, to_chip: Any, address: int, value: int) -> None:
        if _FIRST_LENT <= address < _PERIPHERALS:
            self._bytes_at(address, size)[:] = value.to_bytes(size, "little")
        else:
            to_chip(address, value)


def dma_class(context: Context) -> type:
    """Return the `DMA` class of one board. A soft reset stops and frees every channel."""
    mcu, memory = context.cpu.mcu, Memory(context.cpu)
    bus = _Bus(mcu)
    for channel in mcu.dma.channels:
        channel.rp2040 = bus
    context.cpu.stepper.coasting.memory = bus.bytes_from
    claimed: set[int] = set()

    def free(channel: int) -> None:
        mcu.write_uint32(_BASE + _STRIDE * channel + _REGISTERS["ctrl"], 0)
        mcu.write_uint32(_CHAN_ABORT, 1 << channel)
        claimed.discard(channel)

    def free_all() -> None:
        for channel in list(claimed):
            free(channel)

    context.at_soft_reset.append(free_all)

    class DMA:
        channel: int
        _irq: Irq | None = None

        def __init__(self) -> None:
            if len(claimed) == _CHANNELS:
                raise OSError(errno.EBUSY)
            self.channel = min(set(range(_CHANNELS)) - claimed)
            claimed.add(self.channel)

        def __getattr__(self, name: str) -> int:
            if name not in _REGISTERS:
                raise AttributeError(f"'DMA' object has no attribute '{name}'")
            return memory[self._register(name)]

        def __setattr__(self, name: str, value: Any) -> None:
            if name not in _REGISTERS:
                super().__setattr__(name, value)
            elif hasattr(value, "fifo_address"):  # It is a state machine.
                memory[self._register(name)] = value.fifo_address(name == "write")
            else:
                memory[self._register(name)] = value if isinstance(value, int) else bus.address_of(value)

        def config(self, *, trigger: bool = False, **registers: Any) -> None:
            for name, value in registers.items():
                setattr(self, name, value)
            if trigger:
                self.active(True)

        def active(self, value: Any = None) -> bool:
            if value is not None:
                memory[_MULTI_CHAN_TRIGGER if value else _CHAN_ABORT] = 1 << self.channel
            return bool(memory[self._register("ctrl")] & _BUSY)

        def pack_ctrl(self, default: int | None = None, **fields: int) -> int:
            if default is None:
                fields = _DEFAULTS | {"chain_to": self.channel} | fields
            ctrl = default or 0
            for name, value in fields.items():
                if name not in _FIELDS:
                    raise TypeError(f"a DMA channel's control word has no field {name}")
                if name in _READ_ONLY_FIELDS:
                    continue
                lowest, width = _FIELDS[name]
                if value >> width:
                    raise ValueError("bad field value")
                ctrl = (ctrl & ~(((1 << width) - 1) << lowest)) | (value << lowest)
            return ctrl

        @staticmethod
        def unpack_ctrl(ctrl: int) -> dict[str, int]:
            return {name: (ctrl >> lowest) & ((1 << width) - 1) for name, (lowest, width) in _FIELDS.items()}

        def irq(self, *settings: Any, **named: Any) -> Irq:
            self._register("ctrl")  # This raises if the channel is closed.
            if not self._irq:
                channel = self.channel
                mcu.write_uint32(_INTR, 1 << channel)  # Clear a flag that an earlier user left.
                self._irq = Irq(
                    context.cpu,
                    self,
                    lambda: (mcu.read_uint32(_INTR) >> channel) & 1,
                    lambda flags: mcu.write_uint32(_INTR, flags << channel),
                )
            if settings or named:
                # Unlike the other sources, a channel takes no trigger, so its second argument is `hard`.
                self._irq.connect(**dict(zip(("handler", "hard"), settings, strict=False)), **named)
            return self._irq

        def close(self) -> None:
            if self._irq:
                self._irq.connect(None)
            if self.channel in claimed:
                free(self.channel)
            self.channel = _CLOSED

        def __del__(self) -> None:
            claimed.discard(self.__dict__.get("channel", -1))

        def _register(self, name: str) -> int:
            if self.channel == _CLOSED:
                raise ValueError("channel closed")
            return _BASE + _STRIDE * self.channel + _REGISTERS[name]

    return DMA
