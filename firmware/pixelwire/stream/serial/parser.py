"""Finds the frames of every serial format in a transport's bytes, and counts what lies between them as noise.

A *silence* is a pause of 0.3 to 0.4 s in the input. It ends a frame that is under way, which is then dropped.
"""

import micropython
from micropython import const

from ..statistics import counts
from .buffered_run import CHUNK_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Sequence
    from typing import Protocol

    from .buffered_run import BufferedRun

    class Transport(Protocol):
        """A serial port, as the parser needs it."""

        def wait_for(self, buffer: bytearray, size: int) -> int:
            """Read up to `size` bytes into `buffer`, and return how many came. It waits for ever for the first."""

        def read(self, buffer: memoryview, size: int) -> int:
            """Read up to `size` bytes, CHUNK_BYTES at most. Return how many came before a silence."""

        def write(self, text: str) -> None:
            """Send an answer to the PC."""

        def on_ctrl_c(self, keys_after: bytes) -> None:
            """Handle a Ctrl-C that came among nothing but control keys, of which `keys_after` followed it."""

        def close(self) -> None:
            """Stop reading, and undo whatever was changed in order to read."""


WINDOW_BYTES = const(6)  # enough to recognise any format's header
_RGB_BYTES = const(3)
_MOST_KEYS = const(63)  # A longer run of noise is no tool's attempt to reach the REPL.


class SerialFormat:
    """The base class of the formats. The parser calls `accepts` on what may be a header, and then `read`."""

    # The first three bytes of each of its headers, as one number. A third byte of 0 stands for any.
    MAGICS: "tuple[int, ...]" = ()
    # Without a check byte in the header, a pixel can easily pass for one.
    HAS_HEADER_CHECK = True

    def __init__(self, parser: "Parser") -> None:
        self.parser = parser

    def accepts(self, header: bytearray) -> bool:
        """Return whether bytes that begin with one of MAGICS are a header. This default is Adalight's check."""
        return (header[3] ^ header[4] ^ 0x55) == header[5]

    def read(self, header: bytearray) -> None:
        """Read the frame whose header is in the parser's window, and show it or count it as dropped."""
        raise NotImplementedError


class Parser:
    """Slides a window over the input, and hands each header that it finds to its format.

    The first `held` bytes of `window` have been read from the transport but not yet used. A format sets
    `spare_pixel_may_follow` if the frame that it has shown may have one more pixel, beyond the run. Those three
    bytes are then not counted as noise.
    """

    def __init__(
        self, transport: "Transport", run: "BufferedRun", formats: "Sequence[type[SerialFormat]]"
    ) -> None:
        self.transport, self.run = transport, run
        self.window = bytearray(WINDOW_BYTES)
        self.held = 0
        self.spare_pixel_may_follow = False
        self._spare_pixel_followed = False  # whether one did follow the frame before
        # Slicing allocates, so every view that a read may need is made now.
        self._window_from = [memoryview(self.window)[at:] for at in range(WINDOW_BYTES)]
        self._first_chunk_from = [run.chunks[0][at:] for at in range(WINDOW_BYTES)]
        self._noise_length = 0
        self._noise = bytearray(_MOST_KEYS)  # the first bytes of the present run of noise
        readers = [format_class(self) for format_class in formats]
        self._by_magic = {magic: reader for reader in readers for magic in reader.MAGICS}
        self._by_first_byte = {magic >> 16: reader for magic, reader in self._by_magic.items()}

    def serve(self) -> None:
        """Read and show frames until an exception ends it."""
        window = self.window
        while True:
            if not self.held:
                if self._noise_length:
                    self.fill(1)  # with a time limit, since a silence may show the noise to be Ctrl-C
                else:
                    self.held = self.transport.wait_for(window, 1)
            if self.held and (
                window[0] not in self._by_first_byte
                or (self.spare_pixel_may_follow and self._is_spare_pixel())
            ):
                self._discard_byte()
            elif not (self.held and self.fill(WINDOW_BYTES)):
                self.on_silence()
            elif (found := self.format_in_window()) and found.accepts(window):
                self._end_noise()
                found.read(window)
            else:
                self._discard_byte()

    @micropython.native
    def format_in_window(self) -> "SerialFormat | None":
        """Return the format whose header could begin with the window's first three bytes, if there is one."""
        window = self.window
        first_two = (window[0] << 16) | (window[1] << 8)
        return self._by_magic.get(first_two | window[2]) or self._by_magic.get(first_two)

    @micropython.native
    def fill(self, size: int) -> bool:
        """Read until the window holds `size` bytes. Return False if a silence came first."""
        if self.held < size:
            self.held += self.transport.read(self._window_from[self.held], size - self.held)
        return self.held >= size

    def shift(self, size: int) -> None:
        """Remove the first `size` bytes from the window."""
        self.held -= size
        for at in range(self.held):
            self.window[at] = self.window[at + size]

    @micropython.native
    def read_payload(
        self,
        header_size: int,
        size: int,
        sums: "array[int] | None" = None,
        add: "Callable[[int, object, memoryview], object] | None" = None,
    ) -> bool:
        """Read the `size` bytes after a header into the run's buffer. Return False if a silence came first.

        `add(length, sums, chunk)` is called for each chunk as it comes, since those beyond the run are not kept.
        """
        chunks, transport = self.run.chunks, self.transport
        early = WINDOW_BYTES - header_size  # bytes of the payload that are in the window already
        for at in range(early):
            chunks[0][at] = self.window[header_size + at]
        self.held = number = 0
        chunk, target, overflow = chunks[0], self._first_chunk_from[early], chunks[-1]
        while size:
            step = size if size < CHUNK_BYTES else CHUNK_BYTES
            if transport.read(target, step - early) < step - early:
                return False
            if add:
                add(step, sums, chunk)
            size -= step
            number += chunk is not overflow
            chunk = target = chunks[number]
            early = 0
        return True

    @micropython.native
    def end_frame(self, whole: bool, checks_out: bool, pixels: int, channels: int) -> None:
        """Empty the window of a frame's trailer, and show the frame if it is whole and its trailer was right."""
        self.held = 0
        if not whole:
            counts.cut_short += 1
        elif not checks_out:
            counts.bad_checksum += 1
        else:
            self.run.show(pixels, channels)
            counts.frames += 1

    def on_silence(self) -> None:
        """Count what the window holds as noise, and tell the transport if that noise was a Ctrl-C."""
        while self.held:
            self._discard_byte()
        if 0 < self._noise_length <= _MOST_KEYS and not self._noise_is_spare_pixel():
            keys = bytes(self._noise[: self._noise_length])
            if b"\x03" in keys and not keys.strip(b"\x01\x02\x03\x04\r\n"):
                self.transport.on_ctrl_c(keys[keys.rfind(b"\x03") + 1 :])
        self._end_noise()

    def _is_spare_pixel(self) -> bool:
        """Return whether the window's first byte, which could begin a header, is more likely a spare pixel's."""
        return (
            self._spare_pixel_followed
            and self._noise_length < _RGB_BYTES
            and not self._by_first_byte[self.window[0]].HAS_HEADER_CHECK
        )

    def _noise_is_spare_pixel(self) -> bool:
        """Return whether the noise so far is just the extra pixel that may follow an Adalight frame."""
        return self.spare_pixel_may_follow and self._noise_length == _RGB_BYTES

    def _discard_byte(self) -> None:
        """Move the window's first byte to the present run of noise."""
        if self._noise_length < _MOST_KEYS:
            self._noise[self._noise_length] = self.window[0]
        self._noise_length += 1
        self.shift(1)

    def _end_noise(self) -> None:
        """End the present run of noise, and count it unless it was empty or a spare pixel."""
        self._spare_pixel_followed = self._noise_is_spare_pixel()
        if self._noise_length and not self._spare_pixel_followed:
            counts.noise += 1
        self._noise_length, self.spare_pixel_may_follow = 0, False
