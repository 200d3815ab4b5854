"""DM412: a clocked shift register of 16 bits a channel."""

from micropython import const

from pixelwire_pio import auto_latch, manual_latch, timing

from . import chips
from .checks import number, whole
from .driver import Driver
from .hardware import Machine
from .output import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

_Y = const(2)
_ISR = const(6)


class DM412(Driver):
    """With `sti=None` it latches by eight pulses on DAI, each half `latch_us`, between waits of `latch_wait_us`."""

    def __init__(
        self,
        n: int,
        cki: "int | Pin",
        dai: "int | Pin",
        sti: "int | Pin | None" = None,
        dao: "int | Pin | None" = None,
        freq: int = 1_000_000,
        *,
        order: "str | None" = None,
        brightness: float = 1.0,
        gamma: float = 1.0,
        white_balance: "Any" = 1.0,
        max_ma: "float | None" = None,
        channel_ma: "Any" = None,
        invert: bool = False,
        latch_us: float = 1,
        latch_wait_us: float = 2,
    ) -> None:
        chip = chips.get("dm412")
        super().__init__(chip, n, {"cki": cki, "dai": dai, "sti": sti, "dao": dao}, order, invert)
        self.freq = whole("freq", freq, 1, chip.max_clock_hz)
        self._latch_us = (
            number("latch_us", latch_us, 1, 200),
            number("latch_wait_us", latch_wait_us, 2, 250),
        )
        size = chip.pixel_bytes()
        # The first word sent ends in the farthest chip.
        self._lay_out((n - 1) * size, -size, brightness, gamma, white_balance, max_ma, channel_ma)
        self._take_over(freq, self._latch_us)

    def open_leds(self) -> "list[tuple[int, str]]":
        """Each open LED as (chip, channel). All of them flash, and then the picture is back."""
        from .open_leds import find

        return find(self)

    def _fit(self, clock_hz: int) -> int:
        return timing.clocked(self.chip, self.freq, clock_hz)

    def _new_output(self) -> Output:
        trailer = 0 if "sti" in self.pins else 2 * auto_latch.STEPS
        return Output(bytearray(self.chip.frame_bytes(self._n) + trailer))

    def _claim(self, divider: int) -> None:
        output = self._output
        output.machines.append(Machine(manual_latch.program if "sti" in self.pins else auto_latch.program))
        output.feed(output.machines[0], wide=True)

    def _connect(self, divider: int, clock_hz: int) -> None:
        output, pins, size = self._output, self.pins, self.chip.frame_bytes(self._n)
        machine = output.machines[0]
        machine.load(_Y, 8 * size - 1)
        machine.load(_ISR, 8 * size - 1)
        machine.connect(pins["cki"], 0, self.invert)
        machine.connect(pins["dai"], 0, self.invert)
        if "sti" in pins:
            machine.connect(pins["sti"], 1, self.invert)
        else:
            step, wait = [-(-timing.clocks(round(us * 1000), clock_hz) // divider) for us in self._latch_us]
            output.front[size:] = output.back[size:] = auto_latch.trailer(step, wait)
        machine.start(divider, out=pins["dai"], set_=pins.get("sti", -1), side=pins["cki"])
