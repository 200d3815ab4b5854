"""Single-wire chips."""

from micropython import const

from pixelwire_pio import single_wire, timing

from . import chips
from .checks import MAX_PIXELS, whole
from .driver import Driver
from .hardware import Machine
from .output import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

    Fit = tuple[int, int, int, int]

_X = const(1)
_ISR = const(6)


class Strip(Driver):
    def __init__(
        self,
        chip: "str | chips.Chip",
        pin: "int | Pin",
        n: int,
        *,
        order: "str | None" = None,
        brightness: float = 1.0,
        gamma: float = 1.0,
        white_balance: "Any" = 1.0,
        max_ma: "float | None" = None,
        channel_ma: "Any" = None,
        invert: bool = False,
        skip: int = 0,
        backup: "int | Pin | None" = None,
    ) -> None:
        chip = chips.get(chip)
        if chip.clocked:
            raise ValueError("%s has a clock line: use DM412(n, cki=..., dai=...)" % chip.name)
        if backup is not None and (not chip.has_backup or chip.demo_after_ms):
            raise ValueError("%s has no backup input: leave `backup` out" % chip.name)
        super().__init__(chip, n, {"pin": pin, "backup": backup}, order, invert)
        self.skip = whole("skip", skip, 0, MAX_PIXELS)
        self._header = b""
        if chip.current_header:
            from .encoders import header

            self._header = header(chip, order, channel_ma)
        size = chip.pixel_bytes()
        # The backup line sends the whole buffer; the main line leaves out the dummy pixel at its start.
        self._lines = [(self.pins["pin"], 0 if backup is None else size)]
        if backup is not None:
            self._lines.append((self.pins["backup"], 0))
        first = self._lines[0][1] + len(self._header) + skip * size
        self._lay_out(first, size, brightness, gamma, white_balance, max_ma, channel_ma)
        self._take_over(skip, self._header)

    def _fit(self, clock_hz: int) -> "Fit":
        timing.check_length(self.chip, self._n + self.skip, clock_hz)
        return timing.single_wire(self.chip, clock_hz)

    def _new_output(self) -> Output:
        start = self._lines[0][1]
        blank = bytearray(start + self.chip.frame_bytes(self._n + self.skip))
        blank[start : start + len(self._header)] = self._header
        if self.chip.demo_after_ms:
            from .keepalive import KeepAlive

            return KeepAlive(blank)
        return Output(blank)

    def _claim(self, fit: "Fit") -> None:
        output = self._output
        for _, start in self._lines:
            output.machines.append(Machine(single_wire.program, *fit[1:]))
            output.feed(output.machines[-1], start)

    def _connect(self, fit: "Fit", clock_hz: int) -> None:
        output: "Any" = self._output
        divider, period = fit[0], fit[3]
        turn = divider * single_wire.RESET_TURN
        for machine, (pin, start) in zip(output.machines, self._lines):
            bits = 8 * (len(output.back) - start)
            # The shorter line rests for the difference, so that frames start together on both.
            reset = timing.clocks(timing.reset_ns(self.chip, bits), clock_hz) + 8 * start * period * divider
            machine.load(_X, (reset - 1) // turn)
            machine.load(_ISR, bits - 1)
            machine.connect(pin, 0, self.chip.rests_high ^ self.invert)
            machine.start(divider, out=pin, set_=pin)
        if self.chip.demo_after_ms:
            output.byte_ns = 8 * period * divider * 1_000_000_000 // clock_hz
            output.reset_us = (reset + 2 * turn) * 1_000_000 // clock_hz + 1
