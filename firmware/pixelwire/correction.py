"""Pixels to wire bytes: channel order, gamma, brightness and white balance in one pass."""

from array import array

import micropython
from micropython import const

from .kernels import look_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from viper import ptr8, ptr16

UNDIMMED = const(4096)


@micropython.viper
def _fill_table(tables: object, offset: int, curve: object, scale: int) -> int:
    table, point = ptr8(tables), ptr16(curve)
    for level in range(256):
        table[offset + level] = point[level] * (scale >> 2) + 0x200000 >> 22
    return 0


class Correction:
    """For 8-bit chips. `lanes` (see kernels_viper.py) has one lane for each of R, G, B(, W)."""

    def __init__(self, lanes: "array[int]") -> None:
        self.lanes = lanes
        self.channels = len(lanes) // 6
        self._tables = bytearray(256 * self.channels)

    def set_gamma(self, gamma: float) -> None:
        if gamma == 1:
            self._curve = array("H", range(0, 65536, 256))
        else:
            self._curve = array("H", (round(65280 * (level / 255) ** gamma) for level in range(256)))

    def set_scales(self, brightness: float, balance: "tuple[float, ...]") -> None:
        self._scales = [round(brightness * each * 65536) for each in balance]
        self.rescale()

    def rescale(self, dim: int = UNDIMMED) -> None:
        for channel in range(self.channels):
            self.lanes[6 * channel + 5] = 256 * channel
            _fill_table(self._tables, 256 * channel, self._curve, self._scales[channel] * dim >> 12)

    def render(self, frame: bytearray, pixels: object) -> None:
        look_up(frame, pixels, self._tables, self.lanes)
