"""Where each point of a matrix, or of any other shape, lies along its strip. This module also runs on a PC."""

from array import array

from .checks import MAX_RUN, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from .hints import Point, Tiles

    Tile = tuple[int, int, int]  # a panel's column, its row, and the degrees by which it is turned further

CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
ORDERS = ("rows", "columns")
NO_LED = 0xFFFF  # what `places` holds for a point that has no LED

# Each of these is called with a Matrix when that is made or rearranged. A virtual board adds one, so that `preview`
# learns the shapes of a script's panels.
matrix_watchers: "list[Callable[[Any], None]]" = []


class Layout:
    """The map from the points of a grid to the pixels of their strip.

    A panel is wired in `height` rows of `width` pixels from its top left corner, or with `mirror` from its top
    right. With `serpentine`, every second row runs backwards. The panel is then mounted turned clockwise by
    `rotation`, which is 0, 90, 180 or 270 degrees.

    `tiles` is how many such panels there are (across, down). They are chained from the corner `tile_start`, along
    `tile_order`. With `tile_serpentine` every second line of them runs backwards, and with `tile_flip` its panels
    are upside down. For any other chain, `tiles` lists each panel's (column, row) or (column, row, further rotation).

    For a shape that is no panel, `points` gives each pixel's (x, y) on a grid of `width` by `height`, in the
    strip's order, or None for a pixel that is out of sight. It takes the place of all the other options.

    The attributes `width` and `height` are those of the whole, as the viewer sees it. `places[y * width + x]` is
    the number on the strip of the pixel at (x, y), or `NO_LED`. The layout spans the strip's first `n` pixels.
    """

    _n: int  # drawing trusts this copy of `n`, because a subclass is free to use that name
    _hidden: int  # how many of those pixels have no point
    _coordinates: "tuple[array[int], array[int]] | None" = None

    def __init__(
        self,
        width: int,
        height: int,
        serpentine: bool = True,
        rotation: int = 0,
        mirror: bool = False,
        *,
        tiles: "Tiles" = (1, 1),
        tile_start: str = "top-left",
        tile_order: str = "rows",
        tile_serpentine: bool = False,
        tile_flip: bool = False,
        points: "Iterable[Point | None] | None" = None,
    ) -> None:
        whole("width", width, 1, MAX_RUN)
        whole("height", height, 1, MAX_RUN // width)
        if points is not None:
            if rotation or mirror or tiles != (1, 1):
                raise ValueError("points says where every pixel is, so leave rotation, mirror and tiles out")
            self._place_points(width, height, points)
            return
        _one_of("rotation", rotation, (0, 90, 180, 270))
        most = MAX_RUN // (width * height)
        if not isinstance(tiles, (tuple, list)) or not tiles:
            raise ValueError(
                "tiles must be (across, down), or a list of each panel's place, not %r" % (tiles,)
            )
        if not isinstance(tiles[0], (tuple, list)):
            chain = _regular_chain(tiles, most, tile_start, tile_order, tile_serpentine, tile_flip)
        elif (tile_start, tile_order, tile_serpentine, tile_flip) == (CORNERS[0], ORDERS[0], False, False):
            chain = _listed_chain(tiles, most, width == height)
        else:
            raise ValueError("tiles lists the whole chain, so leave the other tile options out")
        tile_width, tile_height = (height, width) if rotation % 180 else (width, height)
        self.width = tile_width * (max([tile[0] for tile in chain]) + 1)
        self.height = tile_height * (max([tile[1] for tile in chain]) + 1)
        if self.width * self.height != width * height * len(chain):
            raise ValueError("tiles must fill a rectangle from (0, 0), with no gap")
        self.places = array("H", range(self.width * self.height))
        place = 0
        for across, down, further in chain:
            corner, turn = down * tile_height * self.width + across * tile_width, (rotation + further) % 360
            for wired in range(width * height):
                row, column = divmod(wired, width)
                if bool(serpentine and (row & 1)) != bool(mirror):
                    column = width - 1 - column
                if turn >= 180:
                    column, row = width - 1 - column, height - 1 - row
                if turn % 180:
                    column, row = height - 1 - row, column
                self.places[corner + row * self.width + column] = place
                place += 1
        self.n = self._n = place
        self._hidden = 0

    def _place_points(self, width: int, height: int, points: "Iterable[Point | None]") -> None:
        """Lay the pixels out at their points, on a grid that has no LED anywhere else."""
        places = array("H", range(width * height))  # from a list, it would need three times the heap
        for at in range(len(places)):
            places[at] = NO_LED
        pixel = hidden = 0
        for point in points:
            if pixel == MAX_RUN:
                raise ValueError("points has more than %d pixels" % MAX_RUN)
            if point is None:
                hidden += 1
            else:
                x, y = point
                at = whole("a point's y", y, 0, height - 1) * width + whole("a point's x", x, 0, width - 1)
                if places[at] != NO_LED:
                    raise ValueError("pixels %d and %d are both at (%d, %d)" % (places[at], pixel, x, y))
                places[at] = pixel
            pixel += 1
        if pixel == hidden:
            raise ValueError("points must give at least one pixel a place")
        self.width, self.height, self.places = width, height, places
        self.n = self._n = pixel
        self._hidden = hidden

    def index(self, x: int, y: int) -> "int | None":
        """Return the number on the strip of the pixel at (x, y), or None if that point has no LED.

        A point outside the grid raises IndexError.
        """
        if not (0 <= x < self.width and 0 <= y < self.height):
            raise IndexError("no point (%r, %r) in %d x %d" % (x, y, self.width, self.height))
        place = self.places[y * self.width + x]
        return None if place == NO_LED else place

    def coordinates(self) -> "tuple[array[int], array[int]]":
        """Return the x of each of the `n` pixels, and the y of each, as two arrays of 16-bit words.

        A pixel with no point gets (0, 0). The arrays are worked out once and then shared, so do not change them.
        """
        if self._coordinates is None:
            xs, ys = array("H", bytes(2 * self._n)), array("H", bytes(2 * self._n))
            places, width, n = self.places, self.width, self._n
            for at in range(len(places)):
                if (pixel := places[at]) < n:
                    xs[pixel] = at % width
                    ys[pixel] = at // width
            self._coordinates = xs, ys
        return self._coordinates


def layout_of(pixels: object) -> "Layout | None":
    """Return the layout of a strip that has been given a shape, or None for any other pixels."""
    matrix = getattr(pixels, "matrix", None)
    # A user's subclass may have its own use for the name.
    return matrix if isinstance(matrix, Layout) else None


def coordinates_of(pixels: object, n: int) -> "tuple[array[int] | None, array[int] | None, int]":
    """Return the x of each of a strip's `n` pixels, the y of each, and how many of the pixels its shape covers.

    For pixels that have no shape, it returns (None, None, n).
    """
    layout = layout_of(pixels)
    if not layout:
        return None, None, n
    xs, ys = layout.coordinates()
    return xs, ys, min(n, len(xs))


def _one_of(name: str, value: object, choices: "Sequence[object]") -> None:
    """Raise a ValueError that lists the choices, unless `value` is one of them."""
    if value not in choices:
        listed = ", ".join([str(choice) for choice in choices[:-1]])
        raise ValueError("%s must be %s or %s, not %r" % (name, listed, choices[-1], value))


def _regular_chain(
    tiles: "Sequence[Any]", most: int, start: str, order: str, serpentine: bool, flip: bool
) -> "list[Tile]":
    """Return the panels of a grid of (across, down) in the order of their chain, or refuse more than `most`."""
    if len(tiles) != 2:
        raise ValueError("tiles must be (across, down), not %r" % (tiles,))
    across = whole("tiles across", tiles[0], 1, most)
    down = whole("tiles down", tiles[1], 1, most // across)
    _one_of("tile_start", start, CORNERS)
    _one_of("tile_order", order, ORDERS)
    in_a_line, chain = across if order == "rows" else down, []
    for number in range(across * down):
        line, along = divmod(number, in_a_line)
        if serpentine and (line & 1):
            along = in_a_line - 1 - along
        column, row = (along, line) if order == "rows" else (line, along)
        column = across - 1 - column if "right" in start else column
        row = down - 1 - row if "bottom" in start else row
        chain.append((column, row, 180 if flip and (line & 1) else 0))
    return chain


def _listed_chain(tiles: "Sequence[Any]", most: int, square: bool) -> "list[Tile]":
    """Check a user's list of up to `most` panels, and return it. Only `square` ones can be turned by 90 degrees."""
    whole("number of tiles", len(tiles), 1, most)
    chain = []
    for tile in tiles:
        if not isinstance(tile, (tuple, list)) or not 2 <= len(tile) <= 3:
            raise ValueError("a tile is (column, row) or (column, row, rotation), not %r" % (tile,))
        further = tile[2] if len(tile) == 3 else 0
        _one_of("a tile's rotation", further, (0, 90, 180, 270) if square else (0, 180))
        chain.append(
            (whole("a tile's column", tile[0], 0, most), whole("a tile's row", tile[1], 0, most), further)
        )
    if len({tile[:2] for tile in chain}) < len(chain):
        raise ValueError("tiles has two panels in one place")
    return chain
