"""Reads `.fseq` sequences of versions 1 and 2, as xLights and Falcon Player write them.

The format is described by FSEQ_Sequence_File_Format.txt in FalconChristmas/fpp. A file is read a few megabytes
at a time, so the memory that this takes does not depend on what the file claims or holds.
"""

from __future__ import annotations

import io
import struct
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import PixelwireError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_FRAMES = 1_000_000
MAX_CHANNELS = 2**24
MAX_BYTES = 4_000_000_000  # This limits all the frames together, once they are unpacked.

_MAGICS = (b"PSEQ", b"FSEQ")
# After the magic come the frames' offset, the major version, the channels, the frames and the ms of each.
# Version 2 goes on with the compression, the blocks and the sparse ranges.
_HEADER = struct.Struct("<4xHxB2xIIBxBBB")
_HEADER_BYTES = {1: 28, 2: 32}
_BLOCK_ENTRY = struct.Struct("<II")
_RANGE_BYTES = 6
_RAW, _ZSTD, _ZLIB = 0, 1, 2
_BEST_RATIO = {_ZSTD: 32_768, _ZLIB: 1_032}  # No byte of these formats can unpack to more.
_BATCH_BYTES = 4_000_000
_CURE = "copy it again, or save it again in xLights"


@dataclass(frozen=True)
class _Block:
    """Some frames that are stored, and perhaps compressed, together in `size` bytes of the file."""

    frames: int
    size: int


def is_sequence(path: Path) -> bool:
    """Return whether a file is meant as a sequence, by its name or its first bytes."""
    with _reading(path) as file:
        return path.suffix.lower() in (".fseq", ".eseq") or file.read(4) in _MAGICS


class Fseq:
    """A sequence's file, which is read as its frames are needed.

    A fault in the header or the size raises PixelwireError at once, and damage to a frame does so when that is read.

    Attributes:
        frames: The number of frames.
        step_ms: The time for which each frame shows.
        ranges: The channels that it holds, counted from 0. Only a sparse file has gaps.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        with _reading(path) as file:
            header = file.read(2**16)  # The frames' offset has 16 bits.
            file_bytes = file.seek(0, io.SEEK_END)
        if header[:4] not in _MAGICS:
            found = "is empty" if not header else "is no .fseq sequence"
            raise PixelwireError(f"{path} {found}: use the .fseq file that xLights saves beside the .xsq")
        if len(header) < _HEADER.size:
            raise self._damaged("it is cut short in its header")
        self._start, version, self._channels, self.frames, self.step_ms, *layout = _HEADER.unpack_from(header)
        self._check_limits(version)
        packing, block_count, range_count = layout if version == 2 else (_RAW, 0, 0)
        self._compression = packing & 0x0F
        block_count |= (packing & 0xF0) << 4  # The count's top four bits share the compression's byte.
        ranges_at = _HEADER_BYTES[version] + block_count * _BLOCK_ENTRY.size
        ranges_end = ranges_at + range_count * _RANGE_BYTES
        if self._start > file_bytes:
            raise self._damaged("it is cut short in its header")
        if ranges_end > self._start:
            raise self._damaged("its header runs on into its frames")
        self.ranges = self._ranges_in(header[ranges_at:ranges_end])
        self._blocks = self._blocks_in(header[_HEADER_BYTES[version] : ranges_at])
        needed = self._start + sum(block.size for block in self._blocks)
        if needed > file_bytes:
            raise self._damaged(
                f"it is cut short, with {file_bytes:,} bytes where its header claims {needed:,}"
            )

    def check_holds(self, first: int, count: int) -> None:
        """Raise PixelwireError unless it holds at least one of the `count` channels from `first`, counted from 0."""
        if not any(max(each.start, first) < min(each.stop, first + count) for each in self.ranges):
            lowest, highest = min(each.start for each in self.ranges), max(each.stop for each in self.ranges)
            raise PixelwireError(
                f"{self.path} has none of the channels {first + 1:,} to {first + count:,}: "
                f"its own lie from {lowest + 1:,} to {highest:,}, so set the start channel to one of them"
            )

    def read(self, first: int, count: int) -> Iterator[NDArray[np.uint8]]:
        """Yield the levels of `count` channels from `first`, counted from 0, in batches of shape (frames, count).

        A channel that the file lacks is dark.
        """
        for stored in self._stored_frames(max(1, _BATCH_BYTES // max(self._channels, count))):
            levels = np.zeros((len(stored), count), np.uint8)
            range_at = 0
            for each in self.ranges:
                start, stop = max(each.start, first), min(each.stop, first + count)
                if start < stop:
                    at = range_at + start - each.start
                    levels[:, start - first : stop - first] = stored[:, at : at + stop - start]
                range_at += len(each)
            yield levels

    def _stored_frames(self, batch: int) -> Iterator[NDArray[np.uint8]]:
        """Yield the frames as the file has them, at most `batch` at a time."""
        with _reading(self.path) as file:
            file.seek(self._start)
            for number, block in enumerate(self._blocks, 1):
                try:
                    read = self._unpacker(file, block)
                    for done in range(0, block.frames, batch):
                        size = min(batch, block.frames - done) * self._channels
                        if len(data := read(size)) < size:
                            raise EOFError
                        yield np.frombuffer(data, np.uint8).reshape(-1, self._channels)
                    # Reading on to the block's end also has its own checksum checked.
                    if self._compression != _RAW and read(1):
                        raise self._damaged(
                            f"block {number} unpacks to more than its {block.frames:,} frames"
                        )
                except EOFError:
                    raise self._damaged(
                        f"block {number} ends before its {block.frames:,} frames do"
                    ) from None
                except (zlib.error, zstd.ZstdError):
                    raise self._damaged(f"block {number} cannot be unpacked") from None

    def _unpacker(self, file: io.BufferedReader, block: _Block) -> Callable[[int], bytes]:
        """Return a function that reads so many unpacked bytes of the block that is next in the file."""
        if self._compression == _RAW:
            return file.read
        unpacker = zstd.ZstdDecompressor() if self._compression == _ZSTD else _ZlibDecompressor()
        end = file.tell() + block.size

        def read(size: int) -> bytes:
            data = bytearray()
            while len(data) < size and not unpacker.eof:
                packed = file.read(min(_BATCH_BYTES, end - file.tell())) if unpacker.needs_input else b""
                if unpacker.needs_input and not packed:
                    break
                data += unpacker.decompress(packed, size - len(data))
            if unpacker.eof:
                file.seek(end)
            return bytes(data)

        return read

    def _check_limits(self, version: int) -> None:
        """Refuse an unknown version, and a sequence that is empty or too large."""
        if version not in _HEADER_BYTES:
            raise PixelwireError(f"{self.path} is an .fseq of version {version}: save it as version 1 or 2")
        if not (self.frames and self._channels):
            raise PixelwireError(
                f"{self.path} has no frames or no channels: render it in xLights, and save it"
            )
        if not self.step_ms:
            raise self._damaged("its frames last 0 ms")
        if (
            self.frames > MAX_FRAMES
            or self._channels > MAX_CHANNELS
            or self.frames * self._channels > MAX_BYTES
        ):
            raise PixelwireError(
                f"{self.path} is too large, as it claims {self.frames:,} frames of {self._channels:,} channels "
                f"(the limits are {MAX_FRAMES:,} frames, {MAX_CHANNELS:,} channels and {MAX_BYTES:,} levels in all): "
                "export a shorter part, or fewer channels"
            )

    def _ranges_in(self, table: bytes) -> list[range]:
        """Return the channels that the table of sparse ranges lists, or all of them if it is empty."""
        numbers = [int.from_bytes(table[at : at + 3], "little") for at in range(0, len(table), 3)]
        ranges = [
            range(start, start + count) for start, count in zip(numbers[::2], numbers[1::2], strict=True)
        ]
        if (listed := sum(map(len, ranges))) > self._channels:
            raise self._damaged(
                f"its sparse ranges list {listed:,} channels, and a frame has {self._channels:,}"
            )
        return ranges or [range(self._channels)]

    def _blocks_in(self, table: bytes) -> list[_Block]:
        """Return the blocks that the table lists. An uncompressed file is one block."""
        if self._compression == _RAW:
            return [_Block(self.frames, self.frames * self._channels)]
        if self._compression not in _BEST_RATIO:
            raise self._damaged(f"its compression is of the unknown kind {self._compression}")
        # Entries with no size only pad the table.
        entries = [(first, size) for first, size in _BLOCK_ENTRY.iter_unpack(table) if size]
        if not entries or entries[0][0] != 0:
            raise self._damaged("it lists no block for its first frame")
        ends = [first for first, _ in entries[1:]] + [self.frames]
        blocks = [_Block(end - first, size) for (first, size), end in zip(entries, ends, strict=True)]
        if any(block.frames < 0 for block in blocks):
            raise self._damaged("its blocks are out of order, or lie beyond its last frame")
        for number, block in enumerate(blocks, 1):
            if block.frames * self._channels > block.size * _BEST_RATIO[self._compression]:
                raise self._damaged(f"block {number} claims far more than its {block.size:,} bytes can hold")
        return blocks

    def _damaged(self, reason: str) -> PixelwireError:
        """Return the error for a file that is damaged in that way."""
        return PixelwireError(f"{self.path} is damaged ({reason}): {_CURE}")


class _ZlibDecompressor:
    """Gives zlib the interface of zstd's decompressor, which keeps the input that it has not yet used."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(wbits=zlib.MAX_WBITS | 32)  # The 32 accepts gzip's header too.
        self.needs_input, self.eof = True, False

    def decompress(self, data: bytes, max_length: int) -> bytes:
        """Take in `data`, and return at most `max_length` unpacked bytes."""
        unpacked = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.needs_input, self.eof = len(unpacked) < max_length, self._zlib.eof
        return unpacked


@contextmanager
def _reading(path: Path) -> Iterator[io.BufferedReader]:
    """Open a file, and turn any failure to read it into PixelwireError."""
    try:
        if path.exists() and not path.is_file():  # Reading a pipe would wait for ever.
            raise PixelwireError(f"cannot read {path}: it is not a file")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise PixelwireError(f"cannot read {path}: {error.strerror}") from None
