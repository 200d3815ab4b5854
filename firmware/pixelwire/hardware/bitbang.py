"""A single-wire output with no PIO and no DMA. It uses machine.bitstream, which blocks with interrupts off.

It needs no hardware that could be in use, but its pulses are less exact than PIO's, and the line must idle low.
"""

from time import sleep_us

from machine import Pin, bitstream
from micropython import const

from .output import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..chips import Chip, Limits

_WIDEST_WINDOW_NS = const(400)  # Of a wider or open-ended window, only this much is used.


class BitBang(Output):
    """Sends frames of `frame_size` bytes on GPIO number `pin`.

    `times_ns` holds T0H, T0L, T1H and T1L in ns. The line idles for `reset_us` microseconds around each frame.
    """

    def __init__(self, pin: int, frame_size: int, times_ns: "Sequence[int]", reset_us: int) -> None:
        self.front = self.back = bytearray(frame_size)
        self._pin, self._times_ns, self._reset_us = Pin(pin, Pin.OUT, value=0), times_ns, reset_us

    def send(self) -> None:
        """Take the pin, send the frame, and return when it is latched."""
        self._pin.init(Pin.OUT, value=0)
        sleep_us(self._reset_us)
        bitstream(self._pin, 0, self._times_ns, self.back)
        sleep_us(self._reset_us)


def times_for(chip: "Chip") -> "tuple[int, int, int, int]":
    """Return T0H, T0L, T1H and T1L for the chip in ns, each as far inside its limits as it can be."""
    t0h, t1h = _middle(chip.pulse0_limits_ns), _middle(chip.pulse1_limits_ns)
    least_period = chip.period_limits_ns[0]
    t0l = _middle(chip.rest0_limits_ns, least_period - t0h)
    t1l = _middle(chip.rest1_limits_ns, least_period - t1h)
    return t0h, t0l, t1h, t1l


def _middle(limits: "Limits", least: int = 0) -> int:
    """Return the middle of the part of a window that is `least` ns or more."""
    least = max(least, limits[0])
    most = least + _WIDEST_WINDOW_NS
    return (least + min(limits[1] or most, most)) // 2
