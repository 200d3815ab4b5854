"""DM412s on virtual pins: one long shift register, which follows each edge if DAO has to answer."""

from __future__ import annotations

from collections import deque

import numpy as np

from ...errors import PixelwireError
from ...receivers import Pixel
from .base import VirtualChain

_OUTPUTS_FOLLOW_NS = 4.7e6  # A latched value takes effect when the running PWM cycle ends.


class Dm412Chain(VirtualChain):
    """A chain of DM412s on a virtual board, in which LEDs can go open and wires can be cut."""

    def _power_on(self, time_ns: float) -> None:
        self._reached = self.n  # The wires reach this many pixels.
        bits = self.n * self.receiver.pixel_bits
        self._register = deque([0] * bits, bits)  # The farthest chip's bits come first.
        self._latched = [self.dark] * self.n
        self._open: set[tuple[int, int]] = set()  # Each open LED is here as its pixel and its channel.
        self._lit_since_ns: dict[tuple[int, int], float] = {}  # It has those of them that are fully on.
        self._pulses = 0  # DAI has pulsed this often since CKI rose.
        pins, watchers = self.pins, self._board_pins.watchers
        if "dao" in pins:
            watchers[pins["cki"]].append(self._on_clock)
            if "sti" in pins:
                watchers[pins["sti"]].append(self._on_strobe)
            else:
                watchers[pins["dai"]].append(self._on_data)

    def open_led(self, pixel: int, channel: str) -> None:
        """Make one LED of a pixel go open-circuit. `channel` is "r", "g" or "b"."""
        if str(channel).lower() not in ("r", "g", "b"):
            raise PixelwireError(f"a channel is 'r', 'g' or 'b', not {channel!r}")
        self._open.add((self._begin_fault(pixel), "rgb".index(channel.lower())))

    def cut(self, pixel: int) -> None:
        """Cut the wires ahead of that pixel's chip."""
        self._reached = min(self._reached, self._begin_fault(pixel))
        self._register = deque(self._register, self._reached * self.receiver.pixel_bits)

    @property
    def pixels(self) -> list[Pixel]:
        """The levels that were last latched, with the open LEDs dark."""
        self.update()
        return [
            tuple(0 if (index, channel) in self._open else level for channel, level in enumerate(pixel))
            for index, pixel in enumerate(self._latched)
        ]

    def update(self) -> None:
        """Feed the receiver what the pins have done, and latch its frames unless each edge is being followed."""
        frames = self._new_frames()
        if "dao" not in self.pins:  # Nobody can look into the register, so whole frames will do.
            for frame in frames:
                self._register.extend(frame.bits.tolist())
                self._latch(frame.end_ns)

    def _level(self, role: str) -> int:
        """Return the level that the chips see on one pin."""
        return self._board_pins.levels[self.pins[role]] ^ self.invert

    def _on_clock(self, _time_ns: float) -> None:
        """Shift a bit in when CKI rises, and one out when it falls."""
        self._pulses = 0
        if self._level("cki"):
            self._register.append(self._level("dai"))
        else:
            self._drive_dao()  # DAO changes on the falling edge, as it does with the SDO strap high.

    def _on_strobe(self, time_ns: float) -> None:
        """Latch when STI rises."""
        if self._level("sti"):
            self._latch(time_ns)

    def _on_data(self, time_ns: float) -> None:
        """Count the pulses on DAI while CKI is high, and latch at the end of the eighth."""
        if self._level("cki") and self._level("dai"):
            self._pulses += 1
        elif self._pulses == self.chip.auto_latch_pulses:
            self._latch(time_ns)

    def _drive_dao(self) -> None:
        """Put the register's farthest bit on DAO, if that is wired. A cut chain leaves it low."""
        if "dao" in self.pins:
            self._board_pins.drive(self.pins["dao"], self._register[0] if self._reached == self.n else 0)

    def _latch(self, time_ns: float) -> None:
        """Show the register's levels, and replace bit 0 of each word with its LED's state: 1 is good, and 0 open."""
        bits = np.array(self._register, np.uint8)
        self._latched[: self._reached] = self.receiver.pixels_in(bits)[::-1]
        depth, places = self.chip.depth, self.chip.wire_channels(self.order)
        bits[depth - 1 :: depth] = 1
        for led in self._open:
            # An open LED shows only while its output is on.
            settled = time_ns - self._lit_since_ns.get(led, time_ns) >= _OUTPUTS_FOLLOW_NS
            pixel, channel = led
            if settled and pixel < self._reached:
                word = (self._reached - 1 - pixel) * 3 + places.index(channel)
                bits[word * depth + depth - 1] = 0
            if self._latched[pixel][channel] == (1 << depth) - 1:
                self._lit_since_ns.setdefault(led, time_ns)
            else:
                self._lit_since_ns.pop(led, None)
        self._register.extend(bits.tolist())
        self._drive_dao()
