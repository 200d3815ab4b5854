"""`pixelwire diagnose`, which commissions a strip and finds faults in the LEDs themselves."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stdout
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import PixelwireError
from .shared.display import Display
from .shared.options import BoardOptions, WiringOptions
from .shared.progress import progress
from .shared.report import console
from .shared.selection import StripName, chosen_strips, chosen_wiring

if TYPE_CHECKING:
    from ..commissioning.diagnosis import ChainDiagnosis, Diagnosis

_LIKELIEST_CHIP = "ws2812b"
_VIRTUAL_LENGTH = 30  # Without -n, a virtual board's strip has this many pixels.
_TRIES = 3


def diagnose(
    *,
    strip_name: StripName = None,
    order: Annotated[
        bool, typer.Option(help="Whether to ask what is lit. With --no-order, nothing is asked.")
    ] = True,
    length: Annotated[
        bool | None,
        typer.Option(
            help="Whether to go on from the order to the length and the first dead chip. "
            "Default: yes, unless the answers for several strips are piped in."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
    wiring_options: WiringOptions,
    board_options: BoardOptions,
) -> None:
    """Find a strip's channels, order, length and first dead chip, and a DM412 chain's open LEDs.

    For a strip that you know nothing about, --pin is enough.
    """
    from ..commissioning import NoAnswerError
    from ..commissioning.diagnosis import Diagnosis, examine_chains, find_open_leds, has_read_back

    is_unknown = (
        wiring_options.pin is not None and wiring_options.n is None and not wiring_options.wiring_file
    )
    if is_unknown:
        if not order:
            raise PixelwireError("the test for open LEDs needs the chain's length: add -n")
        wiring_options = replace(
            wiring_options, chip=wiring_options.chip or _LIKELIEST_CHIP, n=_VIRTUAL_LENGTH
        )
    given = wiring_options.read()
    with redirect_stdout(sys.stderr) if as_json else nullcontext(), board_options.open(given) as board:
        wiring = chosen_wiring(board, given)
        strips = chosen_strips(wiring, strip_name)
        if not order and not any(map(has_read_back, strips)):
            raise PixelwireError("only a DM412 chain with `dao` wired can be tested without --order")
        display = Display(board, replace(wiring, strips=tuple(strips)))
        console.print(f"On {board.name}.")
        # A script that pipes in one answer for each channel must not have the next strip's answers used up.
        has_several = sum(len(strip.chains) for strip in strips) > 1
        is_scripted = length is None and has_several and not sys.stdin.isatty()
        asks_length = not is_scripted if length is None else length
        diagnoses = [Diagnosis(strip, is_guess=is_unknown) for strip in strips]
        for diagnosis in diagnoses:
            if has_read_back(diagnosis.strip) and not is_unknown:
                with progress("Looking for open LEDs"):
                    diagnosis.open_leds = find_open_leds(board, wiring, diagnosis.strip)
                _print_open_leds(diagnosis)
            if order:
                try:
                    diagnosis.chains = examine_chains(
                        board,
                        wiring,
                        diagnosis.strip,
                        lambda chain: _Terminal(chain.name, display),
                        length=asks_length,
                        channels=not is_scripted,
                    )
                except NoAnswerError:
                    raise PixelwireError(
                        "the colour test needs answers: run it in a terminal, or add --no-order"
                    ) from None
                _print_chains(diagnosis)
    is_sound = all(diagnosis.ok for diagnosis in diagnoses)
    if as_json:
        print(json.dumps({"ok": is_sound, "strips": [diagnosis.as_json() for diagnosis in diagnoses]}))
    raise typer.Exit(0 if is_sound else 1)


def _place(number: int) -> str:
    """Word a chip's place in its chain, where the nearest is number 1."""
    suffix = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"the {number}{suffix} chip from the board"


def _print_open_leds(diagnosis: Diagnosis) -> None:
    """Print each open LED of a DM412 chain, or that there is none."""
    from ..commissioning import COLOURS

    strip = diagnosis.strip
    for chip, channel in diagnosis.open_leds or ():
        console.print(
            f"{strip.name}: chip {chip}'s {COLOURS[channel]} LED is open ({_place(chip + 1)})", style="red"
        )
    if not diagnosis.open_leds:
        console.print(f"{strip.name}: all {strip.chip.channels * strip.n} LEDs conduct")


def _print_chains(diagnosis: Diagnosis) -> None:
    """Print what was found about each of a strip's chains, and then the lines for its wiring."""
    for each in diagnosis.chains:
        name, found = each.chain.name, each.found
        console.print(f"{name}: {_describe_order(each)}")
        if found.longer_than:
            console.print(f"{name}: it has over {found.longer_than} pixels: give a larger n to try more")
        elif found.n is not None:
            instead = "" if diagnosis.is_guess or found.n == each.chain.n else f", not {each.chain.n}"
            console.print(f"{name}: it has {found.n} pixels{instead}")
        if each.dead_place:
            chip = f"{_place(each.dead_place)} (pixel {each.dead_pixel})"
            console.print(f"{name}: {chip} is dead, or no data or power reaches it", style="red")
    if lines := diagnosis.as_toml():
        console.print(f"\nThese are its lines for the wiring:\n\n{lines}")
    elif diagnosis.orders:
        name = diagnosis.strip.name
        console.print(f"{name}: its chains differ in order, so give each kind a strip of its own")


def _describe_order(result: ChainDiagnosis) -> str:
    """Word what the colours of a chain's first pixel showed."""
    found = result.found
    if found.is_dark:
        return "check the power, the common ground, the level shifter, the data direction and the chip"
    if not found.order:
        return (
            f"the colours {', '.join(found.seen)} make no order. An LED of the first pixel may be dead, "
            f"or the chip may have other channels or bits than {result.chain.chip.name}."
        )
    if result.has_wired_order:
        return f"the order {found.order} is right"
    white = ("no white channel", "a white channel", "warm and cold white")[len(found.seen) - 3]
    return f"the order is {found.order}, with {white}"


class _Terminal:
    """Puts the questions about one chain to the user, after drawing a virtual board's LEDs."""

    def __init__(self, name: str, display: Display) -> None:
        self._name, self._display = name, display

    def choose(self, question: str, choices: Sequence[str]) -> str:
        """Return the choice that the user names, for which its first letter is enough."""
        answers = {choice[:length]: choice for choice in choices for length in range(1, len(choice) + 1)}
        return answers[self._ask(f"{question} [{'/'.join(choices)}]", list(answers))]

    def count(self, question: str, most: int) -> int:
        """Return the number that the user gives, from 0 to `most`."""
        answer = self._ask(f"{question} [0-{most}]", ["none", *map(str, range(most + 1))])
        return 0 if answer == "none" else int(answer)

    def _ask(self, prompt: str, answers: Sequence[str]) -> str:
        """Return the first reply that is among the `answers`, or raise NoAnswerError after a few that are not."""
        from ..commissioning import NoAnswerError

        self._display.draw()
        for _ in range(_TRIES):
            try:
                reply = input(f"{self._name}: {prompt} ").strip().lower()
            except EOFError:
                print()
                break
            if reply in answers:
                return reply
        console.print(f"{self._name}: that was not answered, so the questions after it are left out")
        raise NoAnswerError
