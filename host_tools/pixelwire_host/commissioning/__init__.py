"""Finds out what a chain of LEDs is, by lighting a few of them and asking someone what they see.

`diagnosis` does so for every chain of a strip, and compares the findings with the wiring.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol

from pixelwire.chips import CHANNEL_LETTERS, Chip

from ..board import Board, service
from ..families import SINGLE_WIRE, family_of
from ..wiring import StripWiring, Wiring

COLOURS = {"r": "red", "g": "green", "b": "blue", "w": "white"}
MOST_MA = 200  # The driver's limiter holds the LEDs to this, wherever their current is known.

_PIXELS_SEARCHED = 2000
_RUN = 250  # Dark pixels are looked for in runs of this many, to keep the current low.
_MARKER_LEVEL, _RUN_LEVEL = 32, 8  # These are out of 255.
_CORRECTIONS = ("brightness", "gamma", "white_balance", "white", "max_ma", "dither")

# A fill is a channel's letter, its level out of 255, and the start and stop of its pixels.
Fill = tuple[str, int, int, int]


class NoAnswerError(Exception):
    """The observer has stopped answering."""


class Observer(Protocol):
    """Someone who can see the LEDs. Either method may raise NoAnswerError."""

    def choose(self, question: str, choices: Sequence[str]) -> str:
        """Return the one of the `choices` that answers the question."""

    def count(self, question: str, most: int) -> int:
        """Return the number, from 0 to `most`, that answers the question."""


@dataclass
class Findings:
    """What the answers showed. Whatever was not found out is None.

    Attributes:
        seen: The colour of each channel of the first pixel, in the order on the wire. N stands for none.
        order: The chain's order, if `seen` makes one.
        n: The number of pixels.
        dead_pixel: The index of the first pixel that does not light.
        longer_than: How many pixels were tried, if the chain goes on beyond them.
    """

    seen: str = ""
    order: str | None = None
    n: int | None = None
    dead_pixel: int | None = None
    longer_than: int | None = None

    @property
    def is_dark(self) -> bool:
        """Whether the first pixel did not light at all."""
        return self.seen == "N"


def commission(
    board: Board, wiring: Wiring, chain: StripWiring, observer: Observer, length: bool, channels: bool = True
) -> Findings:
    """Find a chain's order and, with `length`, its length and its first dead pixel.

    With `channels`, it may turn out to have more or fewer channels than its chip, which takes more questions.
    The chain is left dark, and with no driver. If the answers stop once the order is known, the rest is left out.
    If they stop sooner, NoAnswerError is raised.
    """
    found, probe = Findings(), _Probe(board, wiring, chain, observer, channels)
    try:
        # Even the first frames are long, to darken all of a chain that is white or plays a demo until it has data.
        probe.start(probe.order, _most_pixels(wiring, chain, probe.order))
        found.seen = probe.ask_channels()
        found.order = probe.order_of(found.seen)
        if found.order and length:
            probe.start(found.order, _most_pixels(wiring, chain, found.order))
            with suppress(NoAnswerError):
                probe.ask_length(found)
    finally:
        probe.stop()
    return found


def load_alone(board: Board, wiring: Wiring, strip: StripWiring) -> None:
    """Make just this strip on the board, at the wiring's system clock."""
    service.load(board, {"freq": wiring.freq, "strips": [strip.as_json()]})


def variant_name(chip: Chip, order: str) -> str:
    """Return a name, which no known chip has, for a chip that is like this one but has the channels of `order`."""
    return f"{chip.name}_as_{order.lower()}"


def _with_order(chain: StripWiring, order: str) -> StripWiring:
    """Return the chain with this order and no corrections. Other channels than its chip's make it another chip."""
    chip = chain.chip
    options = {key: value for key, value in chain.options.items() if key not in _CORRECTIONS}
    if sorted(order) != sorted(chip.order):
        chip = Chip(variant_name(chip, order), like=chip, order=order)
        options.pop("channel_ma", None)
    if options.get("channel_ma", chip.channel_ma):
        options["max_ma"] = MOST_MA
    return replace(chain, chip=chip, options=options | {"order": order}, effect=None, shape=None)


def _most_pixels(wiring: Wiring, chain: StripWiring, order: str) -> int:
    """Return how many pixels to try. A chip with a demo limits the length of a frame."""
    tried = _with_order(chain, order)
    for n in range(max(chain.n, _PIXELS_SEARCHED), chain.n, -100):
        with suppress(ValueError):
            sent = n + tried.options.get("skip", 0)
            family_of(tried.chip).check_timing(tried.chip, sent, tried.pins, tried.options, wiring.freq)
            return n
    return max(2, chain.n)  # The second pixel shows where the first one ends.


class _Probe:
    """Drives one chain with a length and an order that are on trial, and asks the questions about it."""

    def __init__(
        self, board: Board, wiring: Wiring, chain: StripWiring, observer: Observer, channels: bool
    ) -> None:
        self._board, self._wiring, self._chain, self._observer = board, wiring, chain, observer
        self._running: StripWiring | None = None
        self.order: str = chain.options.get("order", chain.chip.order)
        # Skipped pixels, spare levels and a current header are all laid out by the number of channels.
        self._channels_may_differ = (
            channels
            and family_of(chain.chip) is SINGLE_WIRE
            and not (chain.options.get("skip") or "X" in self.order or chain.chip.current_header)
        )

    def start(self, order: str, n: int) -> None:
        """Give the chain a driver for `n` pixels in this order."""
        strip = replace(_with_order(self._chain, order), n=n)
        load_alone(self._board, self._wiring, strip)
        self._running = strip

    def stop(self) -> None:
        """Darken the chain and close its driver, so that the next chain finds a state machine and memory."""
        if self._running:
            self._light()
            service.run(self._board, "close", service.STRIPS)

    def ask_channels(self) -> str:
        """Light each level on the wire in turn until the first pixel is past, and return the colours seen."""
        letters, seen = self.order.replace("X", ""), ""
        for place in range(len(CHANNEL_LETTERS) if self._channels_may_differ else len(letters)):
            try:
                answer = self._ask_colour(letters, place)
            except NoAnswerError:
                if place < len(letters):
                    raise
                break
            # A level that lies beyond the first pixel lights nothing there. Only white may come twice in a pixel.
            is_past = answer == "N" or (answer in seen and answer != "W")
            if is_past and self._channels_may_differ and set(seen) >= set("RGB"):
                break
            seen += answer
            if is_past and (answer == "N" or not self._channels_may_differ or place >= 2):
                break
        if seen.count("W") == 2:
            self._light_level(letters, seen.index("W"))
            is_cold = (
                self._observer.choose("Is the first pixel's white warm or cold?", ("warm", "cold")) == "cold"
            )
            before, between, after = seen.split("W")
            seen = f"{before}C{between}W{after}" if is_cold else f"{before}W{between}C{after}"
        return seen

    def order_of(self, seen: str) -> str | None:
        """Return the order that these colours make, with the chip's spare levels, or None if they make none."""
        channels = max(3, len(seen)) if self._channels_may_differ else self._chain.chip.channels
        if sorted(seen) != sorted(CHANNEL_LETTERS[:channels]):
            return None
        if "X" not in self.order:
            return seen
        colours = iter(seen)
        return "".join(each if each == "X" else next(colours) for each in self.order)

    def ask_length(self, found: Findings) -> None:
        """Find how far the data gets, whether the chain ends there, and whether a pixel before that is dark."""
        assert self._running
        tried = self._running.n
        reached = self._count_pixels(0, tried, "How many pixels are red?", ())
        self._light(("R", _MARKER_LEVEL, max(0, reached - 1), reached))
        if self._says_yes("Is the very last pixel of the strip red?"):
            found.n = reached
        elif reached < tried:
            found.dead_pixel = reached
        else:
            found.longer_than = tried
        for start in range(0, reached, _RUN):
            stop = min(start + _RUN, reached)
            # A run overlaps its neighbours, so that a dark pixel at its end has a lit one on either side.
            run = ("G", _RUN_LEVEL, max(0, start - _RUN // 10), min(stop + _RUN // 10, tried))
            self._light(run)
            if self._says_yes("Is there a dark pixel with green ones after it?"):
                question = "How many red pixels come before the first such dark one?"
                found.dead_pixel = self._count_pixels(run[2], run[3], question, (run,))
                return

    def _count_pixels(self, start: int, stop: int, question: str, background: Sequence[Fill]) -> int:
        """Return the index of the first pixel from `start` to `stop` that is dark, or `stop` if none is.

        Nobody is asked to count a whole strip. Every hundredth pixel is lit in red, then every tenth of the last
        hundred, and then each of the last ten.
        """
        for step in (100, 10, 1):
            markers = range(start + step - 1, stop, step)
            if markers:
                self._light(*background, *[("R", _MARKER_LEVEL, each, each + 1) for each in markers])
                start += step * self._observer.count(question, len(markers))
                stop = min(stop, start + step - 1)
        return start

    def _ask_colour(self, letters: str, place: int) -> str:
        """Light one level on the wire, and return the initial of the colour that the first pixel then has."""
        self._light_level(letters, place)
        colour = self._observer.choose("What colour is the first pixel?", (*COLOURS.values(), "none"))
        return colour[0].upper()

    def _says_yes(self, question: str) -> bool:
        """Ask a question whose answer is yes or no."""
        return self._observer.choose(question, ("yes", "no")) == "yes"

    def _light_level(self, letters: str, place: int) -> None:
        """Light only the level at this place on the wire, where the driver sends each pixel as `letters`."""
        pixel, channel = divmod(place, len(letters))
        self._light((letters[channel], 2 * _MARKER_LEVEL, pixel, pixel + 1))

    def _light(self, *fills: Fill) -> None:
        """Show these fills on a dark chain, and wait until the frame is latched."""
        assert self._running
        name, chip = self._running.name, self._running.chip
        requests: list[tuple[str, object, int, int]] = [(name, 0, 0, self._running.n)]
        for letter, level, start, stop in fills:
            scaled = level << (chip.depth - 8)
            colour = tuple(scaled if each == letter else 0 for each in CHANNEL_LETTERS[: chip.channels])
            requests.append((name, colour, start, stop))
        service.run(self._board, "fill", service.STRIPS, requests)
        service.wait_for_frames(self._board)
