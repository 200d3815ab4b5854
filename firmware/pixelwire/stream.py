"""Makes the board a serial LED controller that speaks Adalight, AWA and TPM2. docs/streaming.md has the formats."""

import sys
from array import array

import micropython
from micropython import const

from .bulk import UNCHANGED, aim_lanes, spreading_lanes
from .driver import Driver
from .kernels import look_up
from .usb_input import CHUNK, UsbInput

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from viper import ptr8, ptr32

_HEAD = const(6)  # bytes read to tell a header; TPM2's is two shorter
_ADALIGHT = const(1)
_AWA = const(2)
_AWA_CALIBRATED = const(3)
_AWA_RGBW = const(4)
_TPM2 = const(5)
_GREETING = const(6)
_HELLO = const(0x15)
_GOODBYE = const(0x35)
_MOST_KEYS = const(64)


class Counts:
    """Since `serve` was last called."""

    def __init__(self) -> None:
        self.frames = self.noise = self.bad_checksum = self.cut_short = 0

    @property
    def dropped(self) -> int:
        """Bad frames, and runs of bytes that were no frame."""
        return self.noise + self.bad_checksum + self.cut_short

    def __repr__(self) -> str:
        return "<%d frames shown, %d dropped>" % (self.frames, self.dropped)


counts = Counts()


@micropython.viper
def _opening(window: object) -> int:
    """What a header that began with these three bytes would be."""
    byte = ptr8(window)
    magic = byte[0] << 16 | byte[1] << 8 | byte[2]
    if magic == 0x416461:  # Ada
        return _ADALIGHT
    if magic == 0x417761:  # Awa
        return _AWA
    if magic == 0x417741:  # AwA
        return _AWA_CALIBRATED
    if magic == 0x415761:  # AWa
        return _AWA_RGBW
    return _TPM2 if magic >> 8 == 0xC9DA else 0


def _header(window: bytearray) -> int:
    kind = _opening(window)
    if kind == _TPM2:
        size = window[2] << 8 | window[3]
        return kind if size and not size % 3 else 0
    if window[3] ^ window[4] ^ 0x55 == window[5]:
        return kind
    greets = kind == _AWA_CALIBRATED and window[3] == 0x2A and window[4] == 0xA2
    return _GREETING if greets and window[5] in (_HELLO, _GOODBYE) else 0


@micropython.viper
def _add_to_sums(position: int, first: int, chunk: object, sums: object) -> int:
    """AWA's three sums over `position` bytes. A chunk is 256 long, so an index in it is AWA's position."""
    second = third = 0
    size, byte, total = position, ptr8(chunk), ptr32(sums)
    position = 0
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


class _Run:
    """Strips addressed as one, and the buffer that a frame waits in until it is known to be good."""

    def __init__(self, strips: "Sequence[Driver]") -> None:
        self.size = sum([len(strip) for strip in strips])
        self._strips = [(strip, spreading_lanes(strip, 3), spreading_lanes(strip, 4)) for strip in strips]
        self._aimed = 4  # the shape of the last frame; as if it had white
        room = 4 * self.size + -4 * self.size % CHUNK
        self.frame = bytearray(_HEAD + room + CHUNK)  # what does not fit passes through the last chunk
        self.chunks = [memoryview(self.frame)[at : at + CHUNK] for at in range(_HEAD, len(self.frame), CHUNK)]

    def show(self, source: int, pixels: int, channels: int) -> None:
        shape = (pixels << 3 | source) << 3 | channels
        for strip, lanes, wide_lanes in self._strips:
            if pixels <= 0:
                break
            if channels == 4:
                lanes = wide_lanes
            if shape != self._aimed:
                if channels < self._aimed & 7 and strip.bpp == 4:
                    strip.fill(0)  # or its white would stay on
                aim_lanes(lanes, strip, source, 0, min(pixels, strip._n))
            look_up(strip._buf, self.frame, UNCHANGED, lanes)
            strip.show()
            source += channels * strip._n
            pixels -= strip._n
        self._aimed = shape


class _Parser:
    def __init__(self, run: _Run, usb: UsbInput) -> None:
        self._run, self._usb = run, usb
        self._window = bytearray(_HEAD)
        self._rest = [memoryview(self._window)[at:] for at in range(_HEAD)]
        self._held = 0
        self._sums = array("i", (0, 0, 0))
        self._noise = 0  # bytes in the present run of it
        self._keys = bytearray(_MOST_KEYS)  # the start of that run
        self._exact_count = self._count_less_one = -1  # the last Adalight counts seen to mean either
        self._spare_pixel = self._sends_spare_pixels = False  # may follow this frame; followed the last

    def serve(self) -> None:
        window = self._window
        while True:
            if not self._held:
                if self._noise:
                    self._fill(1)
                else:
                    self._held = self._usb.wait_for(window, 1)
            weak_header_counts = not (self._spare_pixel and self._sends_spare_pixels and self._noise < 3)
            if self._held and window[0] != 0x41 and not (window[0] == 0xC9 and weak_header_counts):
                self._discard()
            elif not (self._held and self._fill(_HEAD)):
                self._on_silence()
            elif kind := _header(window):
                self._end_noise()
                self._held = 0
                self._read_frame(kind)
            else:
                self._discard()

    def _fill(self, size: int) -> bool:
        """Have that many bytes in the window, unless a silence comes first."""
        if self._held < size:
            self._held += self._usb.read(self._rest[self._held], size - self._held)
        return self._held >= size

    def _shift(self, size: int) -> None:
        self._held -= size
        for at in range(self._held):
            self._window[at] = self._window[at + size]

    def _discard(self) -> None:
        if self._noise < _MOST_KEYS:
            self._keys[self._noise] = self._window[0]
        self._noise += 1
        self._shift(1)

    def _was_spare_pixel(self) -> bool:
        return self._spare_pixel and self._noise == 3

    def _end_noise(self) -> None:
        self._sends_spare_pixels = self._was_spare_pixel()
        if self._noise and not self._sends_spare_pixels:
            counts.noise += 1
            self._count_less_one = -1
        self._noise, self._spare_pixel = 0, False

    def _on_silence(self) -> None:
        """Nothing but control keys, Ctrl-C among them, is a person or a tool that wants the REPL."""
        while self._held:
            self._discard()
        keys = b"" if self._was_spare_pixel() else bytes(self._keys[: self._noise])
        if self._noise < _MOST_KEYS and b"\x03" in keys and not keys.strip(b"\x01\x02\x03\x04\r\n"):
            self._usb.interrupt(keys[keys.rfind(b"\x03") + 1 :])
        self._end_noise()

    def _read_payload(self, size: int, summed: bool) -> bool:
        chunks, usb, sums = self._run.chunks, self._usb, self._sums
        sums[0] = sums[1] = sums[2] = at = 0
        while size:
            chunk, step = chunks[at], size if size < CHUNK else CHUNK
            if usb.read(chunk, step) < step:
                return False
            if summed:
                _add_to_sums(step, sums[0], chunk, sums)
            size -= step
            at += chunk is not chunks[-1]
        return True

    def _read_frame(self, kind: int) -> None:
        window, run, sums = self._window, self._run, self._sums
        pixels, source, channels = (window[3] << 8 | window[4]) + 1, _HEAD, 3
        if kind == _GREETING:
            if window[5] == _HELLO:
                sys.stdout.write("pixelwire: Awa driver ready\r\n")
            self._read_payload(8, False)  # "hyperhdr"
            return
        if kind == _ADALIGHT:
            whole = self._read_payload(3 * pixels - 3, False)
            if whole:
                self._end_adalight(pixels - 1)
                return
        elif kind == _TPM2:
            pixels, source = (window[2] << 8 | window[3]) // 3, _HEAD - 2
            run.frame[source], run.frame[source + 1] = window[4], window[5]
            whole = self._read_payload(3 * pixels - 2, False) and self._fill(1)
            good = window[0] == 0x36
        else:
            channels += kind == _AWA_RGBW
            size = channels * pixels + 4 * (kind == _AWA_CALIBRATED)
            whole = self._read_payload(size, True) and self._fill(3)
            third = 0xAA if sums[2] == 0x41 else sums[2]
            good = window[0] == sums[0] and window[1] == sums[1] and window[2] == third
        self._held = 0
        if not whole:
            counts.cut_short += 1
        elif not good:
            counts.bad_checksum += 1
        else:
            run.show(source, pixels, channels)
            counts.frames += 1

    def _end_adalight(self, count: int) -> None:
        """`count` pixels are in. Some senders mean one more, and only what follows can tell."""
        window, run = self._window, self._run
        shown = count >= run.size or count == self._exact_count
        if shown:
            run.show(_HEAD, count, 3)
            counts.frames += 1
        if count >= run.size:  # one more would not fit, so it can pass as noise that is not counted
            self._spare_pixel = True
            return
        one_more = self._fill(3)
        if not one_more and (self._held or count == self._count_less_one):
            self._count_less_one = -1
            if shown:
                self._on_silence()
            else:
                counts.cut_short += 1
                self._held = 0
            return
        opening = one_more and count != self._count_less_one and _opening(window)
        if opening and (shown or opening != _TPM2):  # TPM2's header is too weak to outweigh a pixel
            one_more = not (self._fill(_HEAD) and _header(window))
        self._exact_count = -1 if one_more else count
        self._count_less_one = count if one_more else -1
        if one_more:
            at = _HEAD + 3 * count
            run.frame[at], run.frame[at + 1], run.frame[at + 2] = window[0], window[1], window[2]
            self._shift(3)
        if one_more or not shown:
            run.show(_HEAD, count + one_more, 3)
            counts.frames += not shown


def serve(*strips: "Any") -> None:
    """Show the frames that come over USB, on one strip or on several as one run, until Ctrl-C."""
    if len(strips) == 1 and not isinstance(strips[0], Driver):
        strips = tuple(strips[0].values() if isinstance(strips[0], dict) else strips[0])
    if not strips or not all([isinstance(strip, Driver) for strip in strips]):
        raise TypeError("serve() takes a strip, or several")
    run = _Run(strips)
    Counts.__init__(counts)
    usb = UsbInput()
    try:
        _Parser(run, usb).serve()
    finally:
        usb.close()
