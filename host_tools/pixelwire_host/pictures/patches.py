"""Puts the frames of a GIF or an animated PNG together as a browser does.

Both formats store a frame as a patch that is drawn on the picture so far, with a rule for what becomes of it
afterwards. Pillow applies those rules in its own way: it fills with the background colour where a browser clears,
for example, and does not always restore the previous picture. So each patch is cut out here as a file of its own,
and Pillow only decodes it.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from io import BytesIO

from PIL import Image

from .colours import in_srgb


class Disposal(Enum):
    """What becomes of a patch's area before the next patch is drawn."""

    KEEP = auto()
    CLEAR = auto()
    RESTORE = auto()  # The area goes back to how it was before this patch.


@dataclass(frozen=True)
class Patch:
    """One frame as it is stored. `file` is a still image of `size` points, which is drawn at `corner`."""

    file: bytes
    corner: tuple[int, int]
    size: tuple[int, int]
    delay_ms: float
    disposal: Disposal
    blends: bool = True  # If not, even its transparent points replace what is under them.


def compose(patches: Iterable[Patch], size: tuple[int, int]) -> Iterator[tuple[Image.Image, float]]:
    """Yield the whole RGBA picture after each patch, with its delay in ms. The picture starts transparent."""
    picture = Image.new("RGBA", size)
    for patch in patches:
        (left, top), (width, height) = patch.corner, patch.size
        shown = picture.copy()
        if width and height:  # An empty patch only adds a pause.
            with Image.open(BytesIO(patch.file)) as stored:
                draw = shown.alpha_composite if patch.blends else shown.paste
                draw(in_srgb(stored), patch.corner)
        yield shown, patch.delay_ms
        if patch.disposal is not Disposal.RESTORE:
            picture = shown.copy()
        if patch.disposal is Disposal.CLEAR:
            picture.paste((0, 0, 0, 0), (left, top, left + width, top + height))


def _take(stream: BytesIO, count: int) -> bytes:
    """Read exactly `count` bytes, or raise EOFError."""
    data = stream.read(count)
    if len(data) < count:
        raise EOFError
    return data


# The blocks of a GIF, from the GIF89a specification, sections 18 to 27.
_GIF_EXTENSION, _GIF_GRAPHIC_CONTROL, _GIF_IMAGE, _GIF_TRAILER = b"!", b"\xf9", b",", b";"
_GIF_NO_CONTROL = b"\x04\0\0\0\0\0"
_GIF_HAS_PALETTE, _GIF_INTERLACED, _GIF_PALETTE_SIZE = 0x80, 0x40, 0x07
_GIF_DISPOSALS = {2: Disposal.CLEAR, 3: Disposal.RESTORE, 4: Disposal.RESTORE}  # Some writers put 4 for 3.


def gif_patches(data: bytes) -> Iterator[Patch]:
    """Yield the frames of a GIF file. Raise EOFError if it ends inside one."""
    stream = BytesIO(data)
    screen_flags = _take(stream, 13)[10]
    shared_palette = _gif_palette(stream, screen_flags)
    control = _GIF_NO_CONTROL
    while (introducer := stream.read(1)) not in (b"", _GIF_TRAILER):
        if introducer == _GIF_EXTENSION:
            label, blocks = _take(stream, 1), _gif_sub_blocks(stream)
            if label == _GIF_GRAPHIC_CONTROL:
                control = blocks
        elif introducer == _GIF_IMAGE:
            left, top, width, height, flags = struct.unpack("<4HB", _take(stream, 9))
            palette = _gif_palette(stream, flags) or shared_palette
            palette_flags = flags if flags & _GIF_HAS_PALETTE else screen_flags
            parts = (
                b"GIF89a" + struct.pack("<2H3B", width, height, palette_flags, 0, 0) + palette,
                _GIF_EXTENSION + _GIF_GRAPHIC_CONTROL + control,
                _GIF_IMAGE + struct.pack("<4HB", 0, 0, width, height, flags & _GIF_INTERLACED),
                _take(stream, 1) + _gif_sub_blocks(stream) + _GIF_TRAILER,
            )
            control_flags, hundredths = struct.unpack_from("<BH", control, 1)
            disposal = _GIF_DISPOSALS.get((control_flags >> 2) & 7, Disposal.KEEP)
            yield Patch(b"".join(parts), (left, top), (width, height), 10 * hundredths, disposal)
            control = _GIF_NO_CONTROL


def _gif_palette(stream: BytesIO, flags: int) -> bytes:
    """Read the colour table that a descriptor's flags announce, which is empty if they announce none."""
    return _take(stream, 3 * (2 << (flags & _GIF_PALETTE_SIZE))) if flags & _GIF_HAS_PALETTE else b""


def _gif_sub_blocks(stream: BytesIO) -> bytes:
    """Read blocks that each start with their length, as far as the empty one, and return them as they are."""
    blocks = bytearray()
    while length := _take(stream, 1)[0]:
        blocks += bytes([length]) + _take(stream, length)
    return bytes(blocks) + b"\0"


# The chunks of an animated PNG, from the third edition of the PNG specification.
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PNG_COLOUR_CHUNKS = (b"PLTE", b"tRNS", b"iCCP")
_PNG_DISPOSALS = {1: Disposal.CLEAR, 2: Disposal.RESTORE}
_PNG_SEQUENCE_BYTES = 4  # Each fcTL and fdAT chunk starts with its number.


def png_patches(data: bytes) -> Iterator[Patch]:
    """Yield the frames of an animated PNG file. Raise EOFError if it ends inside one.

    Image data that comes before the first frame is a poster for viewers that cannot animate, and is left out.
    """
    pixel_format = colour_chunks = b""
    size = (0, 0)
    patch, compressed = None, list[bytes]()
    for kind, body in _png_chunks(data):
        if kind == b"IHDR":
            size, pixel_format = struct.unpack_from(">2I", body), body[8:]
        elif kind in _PNG_COLOUR_CHUNKS:
            colour_chunks += _png_chunk(kind, body)
        elif kind in (b"IDAT", b"fdAT"):
            compressed.append(body if kind == b"IDAT" else body[_PNG_SEQUENCE_BYTES:])
        elif kind in (b"fcTL", b"IEND"):
            if patch:
                header = _png_chunk(b"IHDR", struct.pack(">2I", *patch.size) + pixel_format)
                pixels = _png_chunk(b"IDAT", b"".join(compressed)) + _png_chunk(b"IEND", b"")
                yield replace(patch, file=_PNG_SIGNATURE + header + colour_chunks + pixels)
            patch, compressed = _png_frame_control(body, size) if kind == b"fcTL" else None, []


def _png_frame_control(body: bytes, size: tuple[int, int]) -> Patch:
    """Return the patch that an fcTL chunk describes, as yet without its file. `size` is the whole picture's."""
    width, height, left, top, delay, divisor, disposal, blend = struct.unpack(
        ">4I2H2B", body[_PNG_SEQUENCE_BYTES:]
    )
    if left + width > size[0] or top + height > size[1]:
        raise ValueError("a frame lies outside the picture")
    delay_ms = 1000 * delay / (divisor or 100)
    return Patch(
        b"", (left, top), (width, height), delay_ms, _PNG_DISPOSALS.get(disposal, Disposal.KEEP), bool(blend)
    )


def _png_chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield the type and the body of each chunk. The last is IEND, even if the file lacks it."""
    stream = BytesIO(data[len(_PNG_SIGNATURE) :])
    while heading := stream.read(8):
        length, kind = struct.unpack(">I4s", heading)
        if kind == b"IEND":
            break
        yield kind, _take(stream, length)
        stream.read(4)  # Pillow does not check the CRC of image data either.
    yield b"IEND", b""


def _png_chunk(kind: bytes, body: bytes) -> bytes:
    """Return a whole chunk, with its length and its CRC."""
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
