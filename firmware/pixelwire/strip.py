"""Single-wire chips."""

from .driver import Driver, build

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

    from .chips import Chip


class Strip(Driver):
    skip: int
    _header: bytes
    __setitem__ = Driver.__setitem__  # found here, it saves MicroPython a search of two classes

    def __init__(
        self,
        chip: "str | Chip",
        pin: "int | Pin",
        n: int,
        *,
        order: "str | None" = None,
        brightness: float = 1.0,
        gamma: float = 1.0,
        white_balance: "Any" = 1.0,
        max_ma: "float | None" = None,
        channel_ma: "Any" = None,
        invert: bool = False,
        skip: int = 0,
        backup: "int | Pin | None" = None,
    ) -> None:
        pins, options = {"pin": pin, "backup": backup}, (brightness, gamma, white_balance, max_ma, channel_ma)
        build("pixelwire.strip_builder", self, chip, n, pins, order, invert, skip, options)
