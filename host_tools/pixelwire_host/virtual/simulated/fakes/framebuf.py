"""The fake `framebuf` module. Text is drawn in Pillow's font, so its letters differ a little from the board's."""

from __future__ import annotations

from typing import Any

from .context import Context

MONO_VLSB, RGB565, GS4_HMSB, MONO_HLSB, MONO_HMSB, GS2_HMSB, GS8 = range(7)
_BITS = {MONO_VLSB: 1, RGB565: 16, GS4_HMSB: 4, MONO_HLSB: 1, MONO_HMSB: 1, GS2_HMSB: 2, GS8: 8}
_LETTER = 8


class FrameBuffer:
    """Draws into `buffer`, which holds `width` by `height` pixels in one of MicroPython's formats.

    Its methods call each other through the class. Display drivers override them, often to take other colours, and
    MicroPython's C code never calls those overrides.
    """

    def __init__(self, buffer: Any, width: int, height: int, format: int, stride: int | None = None) -> None:
        self._bytes = memoryview(buffer).cast("B")
        self._width, self._height, self._format, self._bits = width, height, format, _BITS[format]
        self._stride = stride or width
        if format != MONO_VLSB:
            self._stride += (-self._stride) % max(1, 8 // self._bits)  # Each row begins with a new byte.

    def _locate(self, x: int, y: int) -> tuple[slice, int]:
        """Return the bytes that hold a pixel, and the position of its lowest bit in them."""
        if self._format == MONO_VLSB:
            at, shift = (y >> 3) * self._stride + x, y & 7
        else:
            at, shift = divmod((y * self._stride + x) * self._bits, 8)
            if self._format in (MONO_HLSB, GS4_HMSB):
                shift = 8 - self._bits - shift
        return slice(at, at + max(1, self._bits // 8)), shift

    def pixel(self, x: int, y: int, colour: int | None = None) -> int | None:
        """Return the colour of a pixel, or set it if `colour` is given. A pixel outside the frame is ignored."""
        if not (0 <= x < self._width and 0 <= y < self._height):
            return None
        (place, shift), mask = self._locate(x, y), (1 << self._bits) - 1
        stored = int.from_bytes(self._bytes[place], "little")
        if colour is None:
            return (stored >> shift) & mask
        stored = (stored & ~(mask << shift)) | ((bool(colour) if self._bits == 1 else colour & mask) << shift)
        self._bytes[place] = stored.to_bytes(place.stop - place.start, "little")
        return None

    def fill_rect(self, x: int, y: int, width: int, height: int, colour: int) -> None:
        """Fill the rectangle whose top left corner is at (x, y)."""
        for row in range(y, y + height):
            for column in range(x, x + width):
                FrameBuffer.pixel(self, column, row, colour)

    def fill(self, colour: int) -> None:
        """Give every pixel one colour."""
        FrameBuffer.fill_rect(self, 0, 0, self._width, self._height, colour)

    def hline(self, x: int, y: int, width: int, colour: int) -> None:
        """Draw `width` pixels to the right, starting at (x, y)."""
        FrameBuffer.fill_rect(self, x, y, width, 1, colour)

    def vline(self, x: int, y: int, height: int, colour: int) -> None:
        """Draw `height` pixels downwards, starting at (x, y)."""
        FrameBuffer.fill_rect(self, x, y, 1, height, colour)

    def rect(self, x: int, y: int, width: int, height: int, colour: int, filled: bool = False) -> None:
        """Draw the outline of a rectangle, or all of it if `filled` is true."""
        if filled:
            FrameBuffer.fill_rect(self, x, y, width, height, colour)
            return
        for row in (y, y + height - 1):
            FrameBuffer.hline(self, x, row, width, colour)
        for column in (x, x + width - 1):
            FrameBuffer.vline(self, column, y, height, colour)

    def line(self, x0: int, y0: int, x1: int, y1: int, colour: int) -> None:
        """Draw a straight line that includes both of its ends."""
        steps = max(abs(x1 - x0), abs(y1 - y0), 1)

        def along(start: int, end: int, step: int) -> int:
            """Return one coordinate after `step` steps. A half rounds towards the end, as in Bresenham's method."""
            gone = (2 * abs(end - start) * step + steps) // (2 * steps)
            return start + gone if end > start else start - gone

        for step in range(steps + 1):
            FrameBuffer.pixel(self, along(x0, x1, step), along(y0, y1, step), colour)

    def _pixels(self) -> list[tuple[int, int, Any]]:
        """Return the x, y and colour of every pixel."""
        return [
            (x, y, FrameBuffer.pixel(self, x, y)) for y in range(self._height) for x in range(self._width)
        ]

    def scroll(self, right: int, down: int) -> None:
        """Move the picture by that many pixels. The pixels that it uncovers keep their colours."""
        FrameBuffer.blit(self, self, right, down)

    def blit(self, source: FrameBuffer, left: int, top: int, key: int = -1, palette: Any = None) -> None:
        """Copy `source` to (left, top).

        Its colours are looked up in `palette`, and those equal to `key` are skipped.
        """
        for x, y, colour in FrameBuffer._pixels(source):
            colour = colour if palette is None else FrameBuffer.pixel(palette, colour, 0)
            if colour != key:
                FrameBuffer.pixel(self, left + x, top + y, colour)

    def text(self, text: str, left: int, top: int, colour: int = 1) -> None:
        """Draw text in cells of 8 by 8 pixels, with the first cell's top left corner at (left, top)."""
        from PIL import Image, ImageDraw, ImageFont

        image = Image.new("1", (_LETTER * len(text) or 1, _LETTER))
        for place, letter in enumerate(text.encode("ascii", "replace").decode()):
            ImageDraw.Draw(image).text(
                (_LETTER * place + 1, -2), letter, 1, ImageFont.load_default_imagefont()
            )
        for y in range(_LETTER):
            for x in range(max(0, -left), min(image.width, self._width - left)):
                if image.getpixel((x, y)):
                    FrameBuffer.pixel(self, left + x, top + y, colour)


def build(_context: Context) -> dict[str, Any]:
    """Return the contents of `framebuf`, which are the same for every board."""
    formats = ("MONO_VLSB", "RGB565", "GS4_HMSB", "MONO_HLSB", "MONO_HMSB", "GS2_HMSB", "GS8")
    return {"FrameBuffer": FrameBuffer} | {name: number for number, name in enumerate(formats)}
