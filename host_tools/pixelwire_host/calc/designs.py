"""Turns a wiring into the designs of its strips, and a chip with a number of strips into a wiring."""

from __future__ import annotations

from pixelwire.chips import Chip
from pixelwire.options import checked_per_channel

from ..board.table import BoardSpec
from ..families import family_of
from ..wiring import StripWiring, Wiring
from .sheet import Design

_SHARED_OPTIONS = ("skip", "freq", "brightness", "max_ma")  # A Design has these under the wiring's own names.


def designs_in(wiring: Wiring) -> dict[str, Design]:
    """Return the design of each strip of a wiring, by name."""
    designs = {}
    for strip in wiring.strips:
        chip, options = strip.chip, strip.options
        given = {key: options[key] for key in _SHARED_OPTIONS if key in options}
        if "channel_ma" in options:
            given["channel_ma"] = checked_per_channel("channel_ma", options["channel_ma"], chip.channels)
        given["auto_latch_us"] = family_of(chip).auto_latch_ns(chip, strip.pins, options) / 1000
        designs[strip.name] = Design(chip, strip.n, clock_hz=wiring.freq, lengths=strip.lengths, **given)
    return designs


def wiring_for(chip: Chip, n: int, strips: int, board: BoardSpec) -> Wiring:
    """Return a wiring with that many strips of `n` pixels on the board's first pins. They need not fit the board.

    Several strips make a Parallel, which raises ValueError for a clocked chip. One strip gets only the pins that
    it needs, so a DM412 chain has no STI, and is timed with its auto-latch.
    """
    pins = sorted(board.pins)
    if strips == 1:
        strip = StripWiring(chip.name, chip, n, dict(zip(family_of(chip).pins, pins, strict=False)), {})
    else:
        strip = StripWiring.in_parallel(chip.name, chip, pins[:strips], n)
    return Wiring(board, board.freq, (strip,))
