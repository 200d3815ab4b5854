"""Where each point of a matrix lies along its strip. Runs on a PC too."""

from array import array

from .checks import MAX_PIXELS, whole


class Layout:
    """A panel wired in rows of `width` from its top left corner, and then mounted with a clockwise `rotation`.

    With `serpentine`, every second row runs backwards. `mirror` is for a panel that starts at the top right.
    `width` and `height` end up as the viewer sees them, and `places` holds the pixel of each point, by rows.
    """

    def __init__(
        self, width: int, height: int, serpentine: bool = True, rotation: int = 0, mirror: bool = False
    ) -> None:
        whole("width", width, 1, MAX_PIXELS)
        whole("height", height, 1, MAX_PIXELS // width)
        if rotation not in (0, 90, 180, 270):
            raise ValueError("rotation must be 0, 90, 180 or 270, not %r" % (rotation,))
        self.width, self.height = (height, width) if rotation % 180 else (width, height)
        self.places = array("H", range(width * height))
        for place in range(width * height):
            row, column = divmod(place, width)
            if bool(serpentine and row & 1) != bool(mirror):
                column = width - 1 - column
            if rotation >= 180:
                column, row = width - 1 - column, height - 1 - row
            if rotation % 180:
                column, row = height - 1 - row, column
            self.places[row * self.width + column] = place
