"""A row of colours that behaves as a list does. It knows nothing of wires."""

from array import array

import micropython

from .checks import MAX_PIXELS, levels, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from viper import ptr8, ptr32


@micropython.viper
def _repeat(buffer: object, unit: int, start: int, end: int) -> int:
    """Copy the `unit` bytes at `start` all the way to `end`, in words once a whole pattern of them exists."""
    byte, word = ptr8(buffer), ptr32(buffer)
    at = start + unit
    while at < end:
        if at & 3 or at < start + 4 * unit or at + 4 > end:
            byte[at] = byte[at - unit]
            at += 1
        else:
            at >>= 2
            last = end >> 2
            while at < last:
                word[at] = word[at - unit]
                at += 1
            at <<= 2
    return 0


class Pixels:
    ORDER = (0, 1, 2, 3)  # where R, G, B and W lie within a pixel of `buf`

    def __init__(self, n: int, channels: int = 3, depth: int = 8) -> None:
        self._n = whole("n", n, 1, MAX_PIXELS)
        self.bpp = channels
        self.depth = depth
        self._buf: "Any" = bytearray(n * channels * depth // 8)
        if depth == 16:
            self._buf = array("H", self._buf)

    @property
    def n(self) -> int:
        return self._n

    @property
    def buf(self) -> "Any":
        """The levels as they were set: a bytearray, or an array("H") for a 16-bit chip."""
        return self._buf

    @buf.setter
    def buf(self, other: "Any") -> None:
        if (
            type(other) is not type(self._buf)
            or repr(other[:0]) != repr(self._buf[:0])
            or len(other) != len(self._buf)
        ):
            raise ValueError("buf must stay of the same type and length: use set() to copy bytes in")
        self._buf = other

    def __len__(self) -> int:
        return self._n

    def __getitem__(self, index: "Any") -> "Any":
        if isinstance(index, slice):
            return [self[each] for each in range(*index.indices(self._n))]
        at = self._place(index)
        return tuple([self._buf[at + self.ORDER[channel]] for channel in range(self.bpp)])

    def __setitem__(self, index: "Any", colour: "Any") -> None:
        if isinstance(index, slice):
            from .bulk import set_slice

            set_slice(self, index, colour)
        else:
            self._store(self._place(index), levels(colour, self.bpp, self.depth))

    def fill(self, colour: "int | Sequence[int]", start: int = 0, stop: "int | None" = None) -> None:
        """Give every pixel one colour, or those of [start:stop]."""
        if start or stop is not None:
            levels(colour, self.bpp, self.depth)
            start, stop, _ = _SLICE[start:stop].indices(self._n)
        else:
            stop = self._n
        if start < stop:
            self[start] = colour
            size = self.bpp * self.depth >> 3
            _repeat(self._buf, size, start * size, stop * size)

    def set(self, data: "Any", start: int = 0) -> None:
        """Copy in bytes, R G B(, W) for each pixel from `start` on. A 16-bit chip's are widened."""
        from .bulk import set_bytes

        set_bytes(self, data, start)

    def rotate(self, steps: int = 1) -> None:
        """Move every pixel away from the Pico, or towards it if negative, and around the ends."""
        from .bulk import rotate

        rotate(self, steps)

    def _place(self, index: "Any") -> int:
        if not isinstance(index, int):
            raise TypeError("a pixel's index is a whole number or a slice, not %r" % (index,))
        if not -self._n <= index < self._n:
            raise IndexError("no pixel %d: they run from 0 to %d" % (index, self._n - 1))
        return index % self._n * self.bpp

    def _store(self, at: int, colour: "Sequence[int]") -> None:
        for channel in range(self.bpp):
            self._buf[at + self.ORDER[channel]] = colour[channel]
