"""Sets a virtual board up as a wiring describes it."""

from __future__ import annotations

from pathlib import Path

from ..board import Board
from ..chain import Chain, lay_out
from ..flashing.files.clips import clip_files
from ..flashing.files.contents import stored_text
from ..flashing.files.own_effects import own_effect_files
from ..wiring import STORED_PATH, StripWiring, Wiring, read_wiring
from .scripts import put_file

_WIRING_FILE = "pixelwire.toml"


def wiring_for_script(script: Path) -> Wiring | None:
    """Return the wiring of the pixelwire.toml beside a script, or else in the current folder, if there is one."""
    paths = (script.parent / _WIRING_FILE, Path(_WIRING_FILE))
    return next((read_wiring(path) for path in paths if path.exists()), None)


def store_wiring(board: Board, wiring: Wiring) -> None:
    """Write the wiring to the board, where `pixelwire.load()` finds it, with the effects and clips that it names."""
    board.put(f"/{STORED_PATH}", stored_text(wiring))
    for path, content in (own_effect_files(wiring) | clip_files(wiring, {})).items():
        put_file(board, path, content)


def attach_strip(board: Board, strip: StripWiring) -> dict[str, Chain]:
    """Attach a strip's LEDs to the board's pins, and return the chains by name. A Parallel has one for each pin."""
    option = strip.options.get
    skip, order, invert = option("skip", 0), option("order"), option("invert", False)
    chains = {
        each.name: board.attach(each.chip, n=each.n + skip, order=order, invert=invert, **each.pins)
        for each in strip.chains
    }
    if strip.shape:
        lay_out(list(chains.values()), strip.shape, skip)
    return chains
