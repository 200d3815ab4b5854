"""Reads the frames of a stored clip from its file, in buffers whose size does not depend on the clip's length."""

from . import HEADING_BYTES, MAGIC, MOST_COLOURS, PALETTE_AT, RECORD_HEAD_BYTES, RUNS_AT, VERSION
from .kernels_viper import checksum, number_at, unpack

_FIRST_GROUP_AT = len(MAGIC) + 1 + RECORD_HEAD_BYTES + HEADING_BYTES
_DAMAGED = "the clip is damaged: run `pixelwire flash` again"


class Reader:
    """An open clip, which must have been made for `pixels` pixels of `channels` channels.

    It raises ValueError when it meets damage. Once it is open, it allocates nothing.

    Attributes:
        frame: The present frame's levels, with a byte for each channel of each pixel.
        end_ms: The time from the clip's start at which the present frame ends. It is 0 before the first frame.
        length_ms: The clip's length.
        shortest_ms: The length of its shortest frame.
    """

    def __init__(self, path: str, pixels: int, channels: int) -> None:
        self.frame = bytearray(pixels * channels)
        self._channels = channels
        self._head = bytearray(RECORD_HEAD_BYTES)
        self._group = bytearray(PALETTE_AT + MOST_COLOURS * channels)
        self._record = bytearray(RUNS_AT + pixels * (1 + channels))  # At worst, each pixel is a run.
        try:
            self._file = open(path, "rb")  # noqa: SIM115
        except OSError:
            raise OSError("the clip is not on the board: run `pixelwire flash` again")
        try:
            self.length_ms, self.shortest_ms = self._read_heading(pixels)
        except BaseException:
            self.close()
            raise
        self.rewind()

    def close(self) -> None:
        """Close the file."""
        self._file.close()

    def rewind(self) -> None:
        """Go back to before the first frame."""
        self._start_ms = self.end_ms = self._group_end_ms = 0
        self._next_group_at = _FIRST_GROUP_AT

    def go_to(self, ms: int) -> None:
        """Make `frame` the one that shows `ms` after the clip's start, which must be less than `length_ms`."""
        if ms < self._start_ms:
            self.rewind()
        while ms >= self._group_end_ms:
            self._enter_next_group()
        while ms >= self.end_ms:
            self._read_frame()

    def _read_heading(self, pixels: int) -> "tuple[int, int]":
        """Check that the clip suits this library and these pixels. Return its length and its shortest frame's."""
        if self._file.read(len(MAGIC)) != MAGIC:
            raise ValueError(_DAMAGED)
        if self._file.read(1) != bytes([VERSION]):
            raise ValueError("the clip is in another version's format: run `pixelwire flash` again")
        heading = bytearray(HEADING_BYTES)
        self._read_record(heading, HEADING_BYTES)
        if (number_at(heading, 0, 3), heading[3]) != (pixels, self._channels):
            raise ValueError("the clip was made for other strips: run `pixelwire flash` again")
        length_ms, shortest_ms = number_at(heading, 4, 4), number_at(heading, 8, 2)
        if length_ms <= 0 or shortest_ms <= 0:
            raise ValueError(_DAMAGED)
        return length_ms, shortest_ms

    def _enter_next_group(self) -> None:
        """Pass over what is left of the present group, and read the next one's first record."""
        self._file.seek(self._next_group_at)
        size = self._read_record(self._group, PALETTE_AT)
        self._next_group_at += RECORD_HEAD_BYTES + size + number_at(self._group, 4, 3)
        self.end_ms = self._group_end_ms
        self._group_end_ms += number_at(self._group, 0, 4)

    def _read_frame(self) -> None:
        """Read the group's next frame."""
        size = self._read_record(self._record, RUNS_AT)
        if not unpack(self.frame, len(self.frame), self._channels, self._record, size, self._group):
            raise ValueError(_DAMAGED)
        self._start_ms = self.end_ms
        self.end_ms += number_at(self._record, 0, 2)

    def _read_record(self, body: bytearray, least: int) -> int:
        """Read the next record's body into a buffer, check it, and return its size, which is at least `least`."""
        if self._file.readinto(self._head) != RECORD_HEAD_BYTES:
            raise ValueError(_DAMAGED)
        size = number_at(self._head, 0, 3)
        if (
            not least <= size <= len(body)
            or self._file.readinto(body, size) != size
            or checksum(body, size) != number_at(self._head, 3, 2)
        ):
            raise ValueError(_DAMAGED)
        return size
