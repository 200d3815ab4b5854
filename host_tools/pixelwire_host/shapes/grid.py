"""Puts pixels that may lie anywhere on a grid that a board has the heap for, each at a point of its own.

A file's own grid is kept if it has up to 8,192 points, or four for each pixel. A CSV's whole numbers are such a
grid, without its margins and divided by any common factor. Anything else is scaled to the spacing of its pixels,
and a pixel whose point is taken gets the nearest free one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..errors import PixelwireError
from .shape import Point, Position, Shape

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_POINTS = 8192  # This is the most pixels that the rings and files of one wiring may place.

_USUAL_GRID = 8192  # A grid may have this many points, which take 16 kB of a board's heap...
_POINTS_A_PIXEL = 4  # ...or this many for each pixel, if that is more.
_PITCH_SAMPLES = 200
_PITCH_QUANTILE = 0.8  # The median gives scattered pixels a grid that is nearly all gaps.
_PITCH_STEP = 1.02


def by_pixel(positions: dict[int, Position]) -> list[Position | None]:
    """Turn positions by pixel number, from 0, into a list in the strip's order, with None for a missing number."""
    if not positions:
        raise PixelwireError("it places no pixels")
    if max(positions) >= MAX_POINTS:
        raise PixelwireError(f"it numbers more pixels than the limit of {MAX_POINTS:,}")
    return [positions.get(pixel) for pixel in range(max(positions) + 1)]


def on_own_grid(positions: Sequence[Position | None], width: int, height: int) -> Shape:
    """Return a shape on the grid that its file states, unless that is too large or has two pixels at one point."""
    points = [(int(each[0]), int(each[1])) if each else None for each in positions]
    placed = [point for point in points if point]
    if width * height <= _most_points(len(points)) and len(set(placed)) == len(placed):
        return Shape(width, height, points=points)
    return _scaled(positions)


def on_grid(positions: Sequence[Position | None]) -> Shape:
    """Return a shape for positions in any unit, with y downwards.

    Whole numbers keep their own grid, without its margins and divided by any common factor.
    """
    placed = [each for each in positions if each]
    left, top = min(x for x, _ in placed), min(y for _, y in placed)
    moved = [(each[0] - left, each[1] - top) if each else None for each in positions]
    numbers = [float(number) for each in moved if each for number in each]
    if not all(number.is_integer() for number in numbers):
        return _scaled(moved)
    step = math.gcd(*map(int, numbers)) or 1
    width, height = (int(max(numbers[axis::2])) // step + 1 for axis in (0, 1))
    return on_own_grid([(each[0] / step, each[1] / step) if each else None for each in moved], width, height)


def _most_points(n: int) -> int:
    """Return the most points that the grid for `n` pixels may have."""
    return max(_USUAL_GRID, _POINTS_A_PIXEL * n)


def _scaled(positions: Sequence[Position | None]) -> Shape:
    """Return a shape on a grid whose points are about as far apart as neighbouring pixels are."""
    import numpy as np

    pixels = [pixel for pixel, each in enumerate(positions) if each]
    exact = np.array([positions[pixel] for pixel in pixels], float)
    exact -= exact.min(axis=0)
    if exact.any():
        exact /= exact.max()
        exact /= _pitch(exact, _most_points(len(positions)))
    elif len(pixels) > 1:
        raise PixelwireError("all its pixels are in the same place")
    extent = exact.max(axis=0)
    width, height = (round(length) + 1 for length in extent)
    exact += (extent.round() - extent) / 2  # Centring keeps a symmetrical shape symmetrical.
    points = dict(zip(pixels, _own_points(exact, width, height), strict=True))
    shape = Shape(width, height, points=[points.get(pixel) for pixel in range(len(positions))])
    drawn = dict(zip(pixels, map(tuple, exact.tolist()), strict=True))
    shape.positions = [drawn.get(pixel) for pixel in range(len(positions))]
    return shape


def _pitch(exact: NDArray[np.float64], most_points: int) -> float:
    """Return the distance between a grid's points, for positions that run from 0 to 1.

    It is the usual distance from a pixel to its nearest neighbour, adjusted until the grid has a point for every
    pixel, and no more than `most_points`.
    """
    import numpy as np

    extent, distinct = exact.max(axis=0), np.unique(exact, axis=0)
    samples = distinct[:: max(1, len(distinct) // _PITCH_SAMPLES)]
    nearest = [np.partition(np.hypot(*(distinct - each).T), 1)[1] for each in samples]
    pitch = max(float(np.quantile(nearest, _PITCH_QUANTILE)), 1 / most_points)

    def points() -> float:
        """Return how many points the grid has at the present pitch."""
        return float(((extent / pitch).round() + 1).prod())

    while points() < len(exact):
        pitch /= _PITCH_STEP
    while points() > most_points:
        pitch *= _PITCH_STEP
    return pitch


def _own_points(exact: NDArray[np.float64], width: int, height: int) -> list[Point]:
    """Return the nearest point to each position. A pixel whose nearest is taken gets the nearest that is free."""
    import numpy as np

    points: list[Point] = [(x, y) for x, y in exact.round().astype(int).tolist()]
    penalty = np.zeros((height, width))  # It is infinite where a point is taken.
    crowded_out = []
    for pixel, (x, y) in enumerate(points):
        if penalty[y, x]:
            crowded_out.append(pixel)
        penalty[y, x] = np.inf
    for pixel in crowded_out:
        across, down = np.arange(width) - exact[pixel, 0], np.arange(height) - exact[pixel, 1]
        y, x = divmod(int((penalty + across**2 + down[:, None] ** 2).argmin()), width)
        points[pixel], penalty[y, x] = (x, y), np.inf
    return points
