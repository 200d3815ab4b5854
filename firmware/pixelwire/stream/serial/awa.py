"""Reads the AWA frames of Hyperion and HyperHDR: a header like Adalight's, RGB or RGBW pixels, and three sums."""

from array import array

import micropython
from micropython import const

from ..statistics import counts
from .parser import WINDOW_BYTES, SerialFormat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from viper import ptr8, ptr32

    from .parser import Parser

_PLAIN = const(0x417761)  # Awa
_CALIBRATED = const(0x417741)  # AwA
_WITH_WHITE = const(0x415761)  # AWa
_CALIBRATION_BYTES = const(4)
_SUM_BYTES = const(3)

# HyperHDR's handshake is a header with an impossible count, a command in place of its check, and "hyperhdr".
_HELLO = const(0x15)
_GOODBYE = const(0x35)
_ANSWERS = {_HELLO: "pixelwire: Awa driver ready\r\n", _GOODBYE: "pixelwire: goodbye\r\n"}
_HANDSHAKE_BYTES = const(8)


@micropython.viper
def _add_to_sums(position: int, sums: object, chunk: object) -> int:
    """Add the first `position` bytes of `chunk` to the three running sums.

    Viper keeps only a function's first variables in registers, so the loop's counter doubles as the argument.
    A chunk holds 256 bytes, so an index in it is the low byte of the position in the frame, as AWA needs.
    """
    size, byte, total = position, ptr8(chunk), ptr32(sums)
    first = total[0]
    second = third = position = 0
    while position < size:
        level = byte[position]
        first += level
        second += first
        third += level ^ position
        position += 1
    total[0] = first % 255
    total[1] = (total[1] + second) % 255
    total[2] = (total[2] + third) % 255
    return 0


def _is_handshake(header: bytearray) -> bool:
    """Return whether a header is `AwA`, the count 0x2AA2, and HyperHDR's hello or goodbye."""
    return header[3] == 0x2A and header[4] == 0xA2 and header[2] == 0x41 and header[5] in _ANSWERS


class Awa(SerialFormat):
    """Reads AWA frames, drops those whose sums are wrong, and answers HyperHDR's handshake."""

    MAGICS = (_PLAIN, _CALIBRATED, _WITH_WHITE)

    def __init__(self, parser: "Parser") -> None:
        super().__init__(parser)
        self._sums = array("i", (0, 0, 0))

    def accepts(self, header: bytearray) -> bool:
        """Return whether the bytes are a frame's header or a handshake."""
        return SerialFormat.accepts(self, header) or _is_handshake(header)

    @micropython.native
    def read(self, header: bytearray) -> None:
        """Answer a handshake, or read a frame and show it if its sums are right."""
        parser, sums = self.parser, self._sums
        if _is_handshake(header):
            parser.transport.write(_ANSWERS[header[5]])
            parser.read_payload(WINDOW_BYTES, _HANDSHAKE_BYTES)
            return
        magic = (header[0] << 16) | (header[1] << 8) | header[2]
        pixels = ((header[3] << 8) | header[4]) + 1
        channels = 4 if magic == _WITH_WHITE else 3
        size = channels * pixels + (_CALIBRATION_BYTES if magic == _CALIBRATED else 0)
        if channels == 4 and not self._reserve_for_white():
            counts.no_room += 1
            parser.read_payload(WINDOW_BYTES, size + _SUM_BYTES)
            return
        sums[0] = sums[1] = sums[2] = 0
        whole = parser.read_payload(WINDOW_BYTES, size, sums, _add_to_sums) and parser.fill(_SUM_BYTES)
        sent = parser.window
        third = 0xAA if sums[2] == 0x41 else sums[2]  # Senders avoid 0x41, which could begin a header.
        parser.end_frame(
            whole, sent[0] == sums[0] and sent[1] == sums[1] and sent[2] == third, pixels, channels
        )

    def _reserve_for_white(self) -> bool:
        """Grow the run's buffer to four bytes a pixel. Return False if the heap is too full."""
        try:
            self.parser.run.reserve(4)
        except MemoryError:
            return False
        return True
