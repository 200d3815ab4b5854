"""DM412: a clocked shift register of 16 bits a channel."""

from .driver import Driver, build

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin


class DM412(Driver):
    """With `sti=None` it latches by eight pulses on DAI: each half lasts `latch_us`, between two waits."""

    freq: int
    _latch_us: "tuple[float, float]"
    __setitem__ = Driver.__setitem__  # as in Strip

    def __init__(
        self,
        n: int,
        cki: "int | Pin",
        dai: "int | Pin",
        sti: "int | Pin | None" = None,
        dao: "int | Pin | None" = None,
        freq: int = 1_000_000,
        *,
        order: "str | None" = None,
        brightness: float = 1.0,
        gamma: float = 1.0,
        white_balance: "Any" = 1.0,
        max_ma: "float | None" = None,
        channel_ma: "Any" = None,
        invert: bool = False,
        latch_us: float = 1,
        latch_wait_us: float = 2,
    ) -> None:
        pins = {"cki": cki, "dai": dai, "sti": sti, "dao": dao}
        options = (brightness, gamma, white_balance, max_ma, channel_ma)
        latch = (latch_us, latch_wait_us)
        build("pixelwire.dm412_builder", self, n, pins, order, invert, freq, latch, options)

    def open_leds(self) -> "list[tuple[int, str]]":
        """Each open LED as (chip, channel). All of them flash, and then the picture is back."""
        from .open_leds import find

        return find(self)
