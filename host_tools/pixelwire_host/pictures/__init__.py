"""Draws lit LEDs in a terminal, or as a PNG or GIF. The modules below it read image files and plot waveforms."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from rich.color import Color
from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from pixelwire.layout import NO_LED, Layout

from ..chain import Chain
from ..errors import PixelwireError
from ..shapes import Shape

FORMATS = (".png", ".gif")

_SCREEN_GAMMA = 2.2  # An LED's light is linear in its level, and a screen's is not.
_UNLIT, _BACKGROUND, _CAPTION = 36, (16, 16, 18), (170, 170, 176)
_WIDEST = 60  # A saved picture has at most this many of a strip's LEDs in a row.
_MARGIN, _CAPTION_HEIGHT = 10, 20  # These are in the picture's points.
_SMOOTHING = 3  # An LED is drawn this many times too large and then scaled down, to smooth its edge.
_GAP = Segment("  ")  # A terminal shows this for a point that has no LED.

Light = NDArray[np.float64]  # It has a row for each LED, of red, green and blue from 0 to 1.


@dataclass(frozen=True)
class View:
    """Some LEDs at one moment, under a title. If there is a `width`, they are a matrix with rows of that length.

    A shape that is no full matrix has `positions`, with a row for each point of its grid: the x and y at which a
    picture draws that point's LED, or NaN if it has none.
    """

    title: str
    light: Light
    width: int | None = None
    positions: NDArray[np.float64] | None = None

    def rows(self, widest: int) -> list[Light]:
        """Return the light row by row. A strip is broken into rows of `widest` LEDs, and a matrix keeps its own."""
        width = self.width or widest
        return [self.light[at : at + width] for at in range(0, len(self.light), width)]

    def spots(self, widest: int) -> NDArray[np.float64]:
        """Return `positions`, or for a view that has none, each LED's column and row as in `rows`."""
        if self.positions is not None:
            return self.positions
        down, across = np.divmod(np.arange(len(self.light)), self.width or widest)
        return np.column_stack([across, down]).astype(float)


def light_of(chain: Chain) -> Light:
    """Return the light that a chain's LEDs give now. A white channel adds to red, green and blue alike."""
    levels = np.array(chain.mean) / ((1 << chain.chip.depth) - 1)
    white = levels[:, 3:].sum(axis=1, keepdims=True)  # This is 0 for a chip with no white.
    light: Light = np.minimum(1, levels[:, :3] + white)
    return light


def view_of(title: str, light: Light, layout: Layout | None = None, skip: int = 0) -> View:
    """Return a view of a strip's light, arranged as a matrix if the layout fits in the pixels after `skip`."""
    if not layout or layout.n > len(light) - skip:
        return View(title, light)
    places = np.array(layout.places)
    has_led = places != NO_LED
    grid = np.zeros((len(places), 3))
    grid[has_led] = light[skip:][places[has_led]]
    true_places = layout.positions if isinstance(layout, Shape) else None
    if has_led.all() and not true_places:
        return View(title, grid, layout.width)
    positions = np.full((len(places), 2), np.nan)
    if true_places:
        positions[has_led] = [true_places[pixel] for pixel in places[has_led]]
    else:
        positions[has_led] = View(title, grid, layout.width).spots(layout.width)[has_led]
    return View(title, grid, layout.width, positions - np.nanmin(positions, axis=0))


def _on_screen(light: Light) -> list[list[int]]:
    """Return the 8-bit screen colour for each LED. An unlit one is dark grey, so that it can be seen."""
    colours: list[list[int]] = (
        (_UNLIT + (255 - _UNLIT) * light ** (1 / _SCREEN_GAMMA)).round().astype(int).tolist()
    )
    return colours


@functools.lru_cache(maxsize=4096)
def _dot(red: int, green: int, blue: int) -> Segment:
    """Return one LED of that screen colour, for a terminal."""
    return Segment("\u25cf ", Style(color=Color.from_rgb(red, green, blue)))


def as_segments(views: Sequence[View], columns: int, coloured: bool = True) -> Iterator[Segment]:
    """Yield the views as lines for a terminal of that many columns, in Rich's segments.

    Unless they are `coloured`, each LED is the first letter of its hue, or a dot if it is dark.
    """
    for view in views:
        yield from (Segment(view.title), Segment.line())
        widest = max(1, columns // 2)
        is_gap = iter(np.isnan(view.spots(widest)[:, 0]).tolist())
        for row in view.rows(widest):
            if coloured:
                yield from (_GAP if next(is_gap) else _dot(*colour) for colour in _on_screen(row))
            else:
                # Red counts 4, green 2 and blue 1, if it is over half as bright as the brightest of them.
                hues = (row > row.max(axis=1, keepdims=True) / 2) @ (4, 2, 1)
                yield Segment("".join(_GAP.text if next(is_gap) else f"{'.BGCRMYW'[hue]} " for hue in hues))
            yield Segment.line()


def as_text(views: Sequence[View], columns: int, coloured: bool = True) -> Text:
    """Return the lines of `as_segments` as one Text, which is simple to print but too slow for a live display."""
    lines = list(as_segments(views, columns, coloured))[:-1]
    return Text.assemble(*((segment.text, segment.style or "") for segment in lines))


def check_picture_path(path: Path) -> None:
    """Raise PixelwireError unless the file's suffix is that of a format in which LEDs can be drawn."""
    if path.suffix.lower() not in FORMATS:
        raise PixelwireError(f"cannot draw {path}: end its name with {' or '.join(FORMATS)}")


def save_picture(path: Path, moments: Sequence[Sequence[View]], seconds_each: float) -> None:
    """Save the views as a GIF that plays each moment for `seconds_each`, or as a PNG of the last moment."""
    from PIL import Image, ImageDraw

    check_picture_path(path)
    last = moments[-1]
    sizes = [np.ceil(np.nanmax(view.spots(_WIDEST), axis=0)).astype(int) + 1 for view in last]
    across = int(max(size[0] for size in sizes))
    pitch = max(6, min(24, 840 // across))
    tops, height = [], _MARGIN
    for size in sizes:
        tops.append(height + _CAPTION_HEIGHT)
        height = tops[-1] + pitch * int(size[1]) + _MARGIN
    backdrop = Image.new("RGB", (max(280, pitch * across + 2 * _MARGIN), height), _BACKGROUND)
    for view, top in zip(last, tops, strict=True):
        ImageDraw.Draw(backdrop).text((_MARGIN, top - _CAPTION_HEIGHT), view.title, _CAPTION, font_size=13)
    big = pitch * _SMOOTHING
    led = Image.new("L", (big, big))
    ImageDraw.Draw(led).ellipse((big // 10, big // 10, big - big // 10, big - big // 10), 255)
    led = led.resize((pitch, pitch), Image.Resampling.LANCZOS)

    def draw(views: Sequence[View]) -> Image.Image:
        image = backdrop.copy()
        for view, top in zip(views, tops, strict=False):  # An early moment may lack a strip.
            spots = view.spots(_WIDEST)
            has_led = ~np.isnan(spots[:, 0])
            corners = ((spots[has_led] * pitch).round().astype(int) + np.array((_MARGIN, top))).tolist()
            for corner, colour in zip(corners, _on_screen(view.light[has_led]), strict=True):
                image.paste(tuple(colour), tuple(corner), led)
        return image

    if path.suffix.lower() == ".png":
        draw(last).save(path)
    else:
        later = (draw(views) for views in moments[1:])
        draw(moments[0]).save(path, save_all=True, append_images=later, duration=seconds_each * 1000, loop=0)
