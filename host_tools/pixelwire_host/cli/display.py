"""Shows a virtual board's LEDs in the terminal, and the options that shape them as a matrix."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Annotated, Self

import typer

from ..errors import PixelwireError
from .report import console

if TYPE_CHECKING:
    from rich.live import Live

    from pixelwire.layout import Layout

    from ..board import Board
    from ..chain import Chain
    from ..pictures import View
    from ..wiring import Wiring

MatrixSize = Annotated[
    str | None, typer.Option("--matrix", metavar="WxH", help="The pixels form a matrix, wired in rows of W.")
]
Serpentine = Annotated[bool, typer.Option(help="Whether every second row of the matrix runs backwards.")]
Rotation = Annotated[int, typer.Option(metavar="DEGREES", help="How far the matrix is turned clockwise.")]
Mirror = Annotated[bool, typer.Option("--mirror", help="The matrix starts at the top right.")]


def layout_of(size: str | None, serpentine: bool, rotation: int, mirror: bool) -> Layout | None:
    from pixelwire.layout import Layout

    if size is None:
        return None
    if not (match := re.fullmatch(r"\s*(\d{1,5})\s*[xX\u00d7*]\s*(\d{1,5})\s*", size)):
        raise PixelwireError(f"--matrix takes width x height, as in 16x8, not {size!r}")
    try:
        return Layout(int(match[1]), int(match[2]), serpentine, rotation, mirror)
    except ValueError as error:
        raise PixelwireError(f"the matrix's {error}") from None


class Display:
    """Hangs a chain on each strip of the wiring. On a physical board there is nothing to draw.

    As a context, it redraws in place on a terminal, and elsewhere prints the last picture.
    """

    def __init__(self, board: Board, wiring: Wiring | None, layout: Layout | None = None) -> None:
        self.chains: dict[str, Chain] = {}  # by title
        self._layout = layout
        self._live: Live | None = None
        self._printed: object = None
        for strip in wiring.strips if wiring and board.kind != "physical" else ():
            order, invert = strip.options.get("order"), strip.options.get("invert", False)
            n = strip.n + strip.options.get("skip", 0)
            self.chains[strip.name] = board.attach(strip.chip, n=n, order=order, invert=invert, **strip.pins)

    def views(self) -> list[View]:
        from ..pictures import view_of

        views = [view_of(title, chain, self._layout) for title, chain in self.chains.items()]
        for chain in self.chains.values():
            del chain.receiver.frames[:-1]  # this may go on for hours
        return views

    def draw(self) -> None:
        """In place within the context, and otherwise below what is there, if anything has changed."""
        from ..pictures import as_text

        text = as_text(self.views(), console.width, coloured=console.color_system is not None)
        if self._live:
            self._live.update(text, refresh=True)
        elif self.chains and text != self._printed:
            console.print(text)
        self._printed = text

    def refresh(self) -> None:
        if self._live:
            self.draw()
        else:
            self.views()

    def __enter__(self) -> Self:
        from rich.live import Live

        if console.is_terminal:
            self._live = Live(console=console, auto_refresh=False)
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.draw()
        if self._live:
            self._live.stop()
        self._live = None
