"""Chips of the SPI family on virtual pins. A pixel shows only once enough clocks have brought it there."""

from __future__ import annotations

from ...receivers import Pixel
from ...receivers.spi import SpiReceiver
from .base import VirtualChain


class SpiChain(VirtualChain):
    """A strip of chips such as APA102 or WS2801 on a virtual board, whose wires can be cut."""

    receiver: SpiReceiver

    def _power_on(self, time_ns: float) -> None:
        self._reached = self.n  # The wires reach this many pixels.
        self._shown = [self.dark] * self.n

    def cut(self, pixel: int) -> None:
        """Cut the wires ahead of that pixel's chip."""
        self._reached = min(self._reached, self._begin_fault(pixel))

    @property
    def pixels(self) -> list[Pixel]:
        """The light that each pixel gives now, which allows for its current field."""
        self.update()
        return self._shown.copy()

    def update(self) -> None:
        """Feed the receiver what the pins have done, and show the pixels that have arrived."""
        for frame in self._new_frames() + self.receiver.under_way():
            pixels = frame.pixels[: self._reached]
            self._shown[: len(pixels)] = pixels
