"""The correction for 16-bit chips, where a table of every level would not fit."""

from array import array

from .correction import UNDIMMED, Correction
from .kernels import interpolate


class Correction16(Correction):
    def __init__(self, lanes: "array[int]") -> None:
        self.lanes = lanes
        self.channels = len(lanes) // 6

    def set_gamma(self, gamma: float) -> None:
        curve = array("I", range(0, 65537, 256))
        if gamma != 1:
            for point in range(256):
                curve[point] = round(65535 * (256 * point / 65535) ** gamma)
            # Level 65535 lies 255/256 of the way to the last point, and must come out whole.
            curve[256] = curve[255] - (curve[255] - 65535) * 256 // 255
        self._curve = curve

    def rescale(self, dim: int = UNDIMMED) -> None:
        for channel in range(self.channels):
            self.lanes[6 * channel + 5] = self._scales[channel] * dim >> 12

    def render(self, frame: bytearray, pixels: object) -> None:
        interpolate(frame, pixels, self._curve, self.lanes)
