"""The SPI family on the PC: chips such as APA102 and WS2801, which `ClockedStrip` drives."""

from __future__ import annotations

from pixelwire.chips import Chip
from pixelwire.families import clocked as firmware

from ..errors import PixelwireError
from ..receivers.base import Receiver
from ..receivers.pause_latched import PauseLatchedReceiver
from ..receivers.start_framed import StartFramedReceiver
from .base import Advice, ClockedFamily, Pins, Program

# Each APA102 or SK9822 distorts the clock a little. In the worst report, 720 pixels were sound up to 4 MHz.
# That the limit is in inverse proportion to the length is inferred.
_REPORTED_PIXELS_TIMES_HZ = 720 * 4_000_000
_WS2801_STRING_HZ = 2_000_000  # A seller advises this for long strings.


class SpiFamily(ClockedFamily):
    """A strip has a clock line and a data line, as in SPI's mode 0."""

    rules = firmware.SPI
    pins = ("clock", "data")
    options = ("freq", "skip")
    facts = (*ClockedFamily.facts, "latch", "current_field", "reset_limits_us")
    bit_signal = "clock"
    clock_label = "clock"

    def programs(self, chip: Chip, pins: Pins, clock_hz: int) -> list[Program]:
        """Return the one program that serves every SPI chip."""
        return [Program("clock_and_data", 6)]

    def advice(self, chip: Chip, n: int, freq: int, clock_hz: int, refresh_hz: float) -> Advice:
        """Note a clock that is faster than users have found sound for a strip of this length."""
        sound_hz = _REPORTED_PIXELS_TIMES_HZ // n if chip.current_field else _WS2801_STRING_HZ
        if self.line_hz(chip, freq, clock_hz) <= sound_hz:
            return Advice()
        note = f"users report flicker at the far end of such a strip: if it does, keep freq to {sound_hz} or less"
        return Advice(notes=[note])

    def remarks(self, chip: Chip) -> list[str]:
        """Give the clock's limit, and say whether the chip has a current field and when it shows a pixel."""
        quirks = (
            (chip.current_field, "5-bit current field" if chip.depth == 8 else "5-bit gains"),
            (chip.latch == "start frame", "shows at the next start frame"),
            (chip.latch == "pause", f"shows after a pause of {chip.reset_limits_us[0]} us"),
        )
        return super().remarks(chip) + [text for applies, text in quirks if applies]

    def receiver_class(self, chip: Chip) -> type[Receiver]:
        """Return the receiver for frames that open with a start frame, or for those that a pause divides."""
        if chip.current_field:
            return StartFramedReceiver
        if not chip.reset_limits_us[0]:
            raise PixelwireError(
                f"nothing marks the end of {chip.name}'s frames: give it a current_field, or a pause in reset_limits_us"
            )
        return PauseLatchedReceiver


SPI = SpiFamily()
