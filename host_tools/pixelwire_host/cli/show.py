"""`pixelwire show`, which lights the strips from the command line."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Annotated

import typer

from pixelwire.options import checked

from ..board import service
from ..colours import parse_colour, parse_levels
from ..errors import PixelwireError, errors_at
from .shared.display import Display
from .shared.options import BoardOptions, WiringOptions
from .shared.programs import Seconds, follow, settle, stop
from .shared.report import console
from .shared.selection import StripName, chosen_strips, chosen_wiring, start_strips

if TYPE_CHECKING:
    from ..wiring import StripWiring

Colour = int | tuple[int, ...]  # It is 0xRRGGBB, or a level for each channel.

_INDEX = r"(-?\d{1,6})"


def show(
    *,
    what: Annotated[
        str,
        typer.Argument(
            metavar="COLOUR",
            help="A name such as red, '#ff8800', 255,128,0, 2700K, off, or an effect such as rainbow, fire or candle.",
        ),
    ],
    span: Annotated[
        str | None,
        typer.Option("--range", metavar="A:B", help="Only these pixels, as a Python slice or index."),
    ] = None,
    brightness: Annotated[
        float | None, typer.Option(help="A factor from 0 to 1, in place of the wiring's.")
    ] = None,
    wide: Annotated[
        bool, typer.Option("--16-bit", help="The levels run to 65535, even if none is over 255.")
    ] = False,
    strip_name: StripName = None,
    seconds: Seconds = None,
    wiring_options: WiringOptions,
    board_options: BoardOptions,
) -> None:
    """Light the strips in a colour, or play an effect until Ctrl-C."""
    from ..wiring.values import EFFECTS

    what = what.strip().lower()
    colour = None if what in EFFECTS else parse_levels(what) or parse_colour(what, EFFECTS)
    if wide and not isinstance(colour, tuple):
        raise PixelwireError("--16-bit is for levels, as in 1000,200,0: leave it out")
    if brightness is not None:
        with errors_at(""):
            checked("brightness", brightness, "--brightness")
    if colour is None and span:
        raise PixelwireError("an effect plays on whole strips: leave --range out")
    part = _slice(span or ":")
    given = wiring_options.read()
    with board_options.open(given) as board:
        wiring = chosen_wiring(board, given)
        strips = chosen_strips(wiring, strip_name)
        names = [strip.name for strip in strips]
        fills = _fills(strips, colour or 0, wide, part)
        if not fills:
            longest = max(strip.n for strip in strips)
            raise PixelwireError(f"--range {span} holds no pixel: they run from 0 to {longest - 1}")
        display = Display(board, wiring)
        start_strips(board, wiring)
        if brightness is not None:
            service.run(board, "set_brightness", service.STRIPS, dict.fromkeys(names, brightness))
        with display:
            if colour is None:
                console.print(f"Playing {what} on {board.name}. Ctrl-C stops it.")
                playing = service.program("play", service.STRIPS, what, names, seconds)
                follow(board, playing, None, display.refresh)
                stop(board, display.refresh)
            # After an effect, real LEDs are turned off, and a virtual board's keep their last picture.
            if colour is not None or board.kind == "physical":
                service.run(board, "fill", service.STRIPS, fills)
            # The strips outlast this command, and a later one expects the wiring's brightness.
            if brightness is not None:
                usual = {strip.name: strip.options.get("brightness", 1) for strip in strips}
                service.run(board, "set_brightness", service.STRIPS, usual)
            settle(board)
            if colour is not None:
                console.print(f"Set {', '.join(names)} on {board.name}.")


def _for_strip(colour: Colour, wide: bool, strip: StripWiring) -> Colour:
    """Return the colour in the strip's own depth. Levels have 16 bits if `wide` says so, or if one is over 255."""
    if isinstance(colour, int):
        return colour
    chip, text = strip.chip, ",".join(map(str, colour))
    if len(colour) > chip.channels:
        raise PixelwireError(
            f"{text!r} has {len(colour)} levels, but {strip.name} has {chip.channels}: "
            "write each from 0 to 255, as in 255,128,0, or choose another --strip"
        )
    top, wide = (1 << chip.depth) - 1, wide or max(colour) > 255
    if max(colour) > top or (wide and chip.depth == 8):
        raise PixelwireError(
            f"{strip.name} has levels of {chip.depth} bits: write each from 0 to {top}, as in {top},128,0"
        )
    return colour if wide else tuple(level * (top // 255) for level in colour)


def _slice(text: str) -> slice:
    """Return the pixels that --range names: one index, or start:stop as in Python."""
    if re.fullmatch(rf"\s*{_INDEX}\s*", text):
        return slice(int(text), int(text) + 1 or None)  # -1 runs to the end
    if match := re.fullmatch(rf"\s*{_INDEX}?\s*:\s*{_INDEX}?\s*", text):
        return slice(*(each and int(each) for each in match.groups()))
    raise PixelwireError(f"--range takes start:stop, as in 0:10, or one pixel's number, not {text!r}")


def _fills(
    strips: list[StripWiring], colour: Colour, wide: bool, part: slice
) -> list[tuple[str, Colour, int, int]]:
    """Return the arguments of the board's `fill` request, for the strips that have pixels in `part`."""
    spans = [(strip, range(strip.n)[part]) for strip in strips]
    return [
        (strip.name, _for_strip(colour, wide, strip), span.start, span.stop) for strip, span in spans if span
    ]
