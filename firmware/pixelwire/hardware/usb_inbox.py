"""Receives the packets of a bulk OUT endpoint into two buffers, one of which fills while the other is read.

A buffer is closed when it is full or a short packet comes, as a USB transfer is. The reader need not wait for
that: Linux sends no short packet after a write that is a multiple of 64 bytes, so a buffer may stay open for ever.

`PacketInbox` asks TinyUSB for one packet at a time, which any version can do. `LongTransferInbox` asks for a whole
buffer, which is faster but relies on how TinyUSB works inside.

The methods that change an inbox's state are native, so that neither a USB callback nor Ctrl-C can split them.
"""

from time import sleep_ms

import micropython
from machine import mem32
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from viper import ptr32

    # USBDevice.submit_xfer, which takes an endpoint and a buffer.
    Submit = Callable[[int, bytearray | memoryview], bool]
    # Called as copy(count, target, to, source, start), to copy `count` bytes from source[start] to target[to].
    Copy = Callable[[int, bytearray | memoryview, int, bytearray, int], None]

# At a bus reset, TinyUSB's interrupt forgets the endpoints at once, and Python hears of it only later. A transfer
# that is submitted in between makes TinyUSB panic. The same interrupt clears the device's address in this
# register, so it is read before every submission.
ADDR_ENDP = const(0x50110000)

PACKET_BYTES = const(64)
_PACKET_SHIFT = const(6)  # Shifting by this divides by PACKET_BYTES, and is quicker.
_PACKET_WORDS = const(16)
_LARGEST_BUFFER = const(4096)  # This takes 7 ms to fill, which covers a show().
_SMALLEST_BUFFER = const(512)
_MARK = const(0x2B7E1516)  # This can be any word that is unlikely to occur in a picture.
_OPEN = const(-1)  # This stands for the length of a buffer that has not been closed.


def _two_buffers(size: int) -> "tuple[bytearray, bytearray]":
    """Return two buffers of `size` bytes, or smaller ones if the heap has no gaps that large."""
    try:
        return bytearray(size), bytearray(size)
    except MemoryError:
        if size == _SMALLEST_BUFFER:
            raise
    return _two_buffers(size // 2)


class Inbox:
    """Keeps the two buffers in turn. A subclass says how one is filled, and how far an open one has got.

    What comes while there is no reader is thrown away, so that a sender is never left hanging.
    """

    def __init__(self, endpoint: int) -> None:
        self._endpoint = endpoint
        self._submit: "Submit | None" = None  # while the port is connected
        self._buffers = _two_buffers(_LARGEST_BUFFER)
        self._size = len(self._buffers[0])
        self._lengths = [_OPEN, _OPEN]  # of each buffer once it is closed
        self._filling = self._reading = 0  # indexes into _buffers
        self._taken = 0  # the bytes of the buffer being read that the reader has had
        self._available = 0  # the bytes of it that are known to have come, while it is open
        self._submitted = False  # whether a transfer is under way
        self._copy: "Copy | None" = None

    # These are called by the reader.

    @micropython.native
    def set_reader(self, copy: "Copy | None") -> None:
        """Drop what has come so far. From now on `take` moves bytes with `copy`; None means that nobody reads."""
        self._copy = copy
        self._discard_closed()
        self._taken = self._available = self._filled_so_far()

    @micropython.native
    def take(self, target: "bytearray | memoryview", to: int, most: int) -> int:
        """Copy up to `most` of the bytes that have come to `target[to:]`, and return how many that was."""
        length = self._lengths[self._reading]
        start = self._taken
        count = (self._available if length == _OPEN else length) - start
        if count > most:
            count = most
        if count > 0 and self._copy:
            self._copy(count, target, to, self._buffers[self._reading], start)
            self._taken = start = start + count
        else:
            count = 0
        if length != _OPEN and start >= length:
            self._release()
        return count

    def wait(self) -> None:
        """Wait for more bytes, for a millisecond at most."""
        if self._lengths[self._reading] == _OPEN:
            filled = self._filled_so_far()
            sleep_ms(1)  # If the last of those packets was short, its buffer is closed meanwhile.
            self._available = filled

    # These are called by USB's callbacks.

    @micropython.native
    def on_connect(self, submit: "Submit") -> None:
        """Start receiving, now that the PC has configured the port."""
        self._submit = submit
        self._resume()

    @micropython.native
    def on_disconnect(self) -> None:
        """Stop receiving, since a bus reset has cancelled the transfer under way."""
        self._submit, self._submitted = None, False

    def on_transfer(self, endpoint: int, result: int, length: int) -> None:
        """Take note of a transfer that has ended, and start the next. This is USBDevice's `xfer_cb`."""
        raise NotImplementedError

    def _filled_so_far(self) -> int:
        """Return how many bytes the buffer being filled has, in whole packets."""
        raise NotImplementedError

    def _next_place(self) -> "bytearray | memoryview":
        """Return where the next transfer is to go, in the buffer being filled."""
        raise NotImplementedError

    @micropython.native
    def _recycle(self, buffer: bytearray) -> None:
        """Make a buffer that has been read ready to be filled again."""

    @micropython.native
    def _close(self, length: int) -> None:
        """Close the buffer being filled at `length` bytes, and start on the other if it is free."""
        self._lengths[self._filling] = length
        self._filling ^= 1
        self._submitted = False
        self._resume()
        if not self._copy:
            self._discard_closed()

    @micropython.native
    def _discard_closed(self) -> None:
        """Throw away what the closed buffers hold."""
        while self._lengths[self._reading] != _OPEN:
            self._release()

    @micropython.native
    def _release(self) -> None:
        """Give the buffer being read back to be filled, and go on to read the other."""
        self._recycle(self._buffers[self._reading])
        self._lengths[self._reading] = _OPEN
        self._reading ^= 1
        self._taken = self._available = 0
        self._resume()

    @micropython.native
    def _resume(self) -> None:
        """Start filling a buffer, unless one is filling already or both are waiting to be read."""
        if (
            not self._submitted
            and self._submit
            and self._lengths[self._filling] == _OPEN
            and mem32[ADDR_ENDP]
        ):
            self._submitted = self._submit(self._endpoint, self._next_place())


class PacketInbox(Inbox):
    """Fills a buffer with one transfer for each packet, at the cost of a callback for each."""

    def __init__(self, endpoint: int) -> None:
        super().__init__(endpoint)
        self._filled = 0
        # Slicing allocates, so each packet's place in each buffer gets its view now.
        self._places = [
            [memoryview(buffer)[at : at + PACKET_BYTES] for at in range(0, self._size, PACKET_BYTES)]
            for buffer in self._buffers
        ]

    @micropython.native
    def on_transfer(self, endpoint: int, result: int, length: int) -> None:
        """Take note of a packet, and ask for the next. The bus waits for this, so the usual case calls no method."""
        if endpoint != self._endpoint:
            return
        submit = self._submit
        self._filled = filled = self._filled + length
        if length != PACKET_BYTES or filled == self._size:
            self._filled = 0
            self._close(filled)
        elif not (
            submit
            and mem32[ADDR_ENDP]
            and submit(endpoint, self._places[self._filling][filled >> _PACKET_SHIFT])
        ):
            self._submitted = False

    @micropython.native
    def _filled_so_far(self) -> int:
        return self._filled

    @micropython.native
    def _next_place(self) -> memoryview:
        return self._places[self._filling][self._filled >> _PACKET_SHIFT]


class LongTransferInbox(Inbox):
    """Fills a buffer with one transfer, so that TinyUSB's interrupt takes the packets and no Python runs for them.

    A transfer that is open cannot be cancelled or asked how far it has got. So each packet's place in an empty
    buffer holds a mark, and the reader sees which marks have been overwritten. That works only if TinyUSB copies
    each packet as it comes, and ends the transfer at the first short one.
    """

    def __init__(self, endpoint: int) -> None:
        super().__init__(endpoint)
        for buffer in self._buffers:
            self._recycle(buffer)

    @micropython.native
    def on_transfer(self, endpoint: int, result: int, length: int) -> None:
        """Close the buffer at `length` bytes, and start filling the other."""
        if endpoint == self._endpoint:
            self._close(length)

    @micropython.native
    def on_disconnect(self) -> None:
        """Close the buffer with what has come, since a new transfer would begin at its start."""
        self._submit = None
        if self._submitted:
            self._close(self._filled_so_far())

    @micropython.native
    def _filled_so_far(self) -> int:
        return _overwritten(self._buffers[self._filling], self._size)

    @micropython.native
    def _next_place(self) -> bytearray:
        return self._buffers[self._filling]

    @micropython.native
    def _recycle(self, buffer: bytearray) -> None:
        _mark(buffer, self._size)


@micropython.viper
def _mark(buffer: object, size: int) -> int:
    """Write the mark at the start of each packet's place in a buffer of `size` bytes."""
    word = ptr32(buffer)
    for at in range(0, size >> 2, _PACKET_WORDS):
        word[at] = _MARK
    return 0


@micropython.viper
def _overwritten(buffer: object, size: int) -> int:
    """Return the number of bytes up to the end of the last packet whose mark has gone."""
    word = ptr32(buffer)
    while size and word[(size >> 2) - _PACKET_WORDS] == _MARK:
        size -= PACKET_BYTES
    return size
