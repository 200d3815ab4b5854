"""What `preview` says at the end: each fault of the signal, with something that the user can do about it."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from pixelwire import chips

from ...chain import Chain
from ...errors import DeviceError, PixelwireError
from ...families import SINGLE_WIRE, family_of
from ...receivers import Violation
from ...virtual.base import VirtualBoard
from ...virtual.chip.clocks import POWER_ON_HZ
from ...virtual.detect.finder import StripFinder
from ...virtual.simulated import SimulatedBoard
from ...virtual.simulated.missing import explain_missing_module
from .report import console, print_violations

_ADD_A_PAUSE = "add time.sleep_ms(1) after each frame."
_NAME_THE_SPI_STRIP = "give --chip apa102 --pin CLOCK,DATA and -n"
_SEND_THEM = "call write() or show() after setting the pixels"
_ROUGH_TIMING = " This board only estimates the time that Python takes: --emulate shows a Pico's own speed."


def print_verdict(board: VirtualBoard, finder: StripFinder, chains: dict[str, Chain]) -> bool:
    """Print the violations of each chain with advice on them, and return whether none of them was an error."""
    sound = True
    for title, chain in chains.items():
        violations = _with_one_revision_warning(chain.violations)
        errors = {each.rule for each in violations if each.severity == "error"}
        if violations and len(chains) > 1:
            console.print(f"{title.partition(':')[0]}:")
        print_violations(violations, sum((each.checker.counts for each in chain.receivers), Counter()))
        for advice in (*_advice(board, finder, chain, errors), *_doubts(board, finder, chain)):
            console.print(advice)
        sound &= not errors
    return sound


def _with_one_revision_warning(violations: list[Violation]) -> list[Violation]:
    """Return the violations, with only one of the warnings about times that another datasheet revision allows.

    They come together, since a short T0H or T1H makes a long T0L or T1L. A warning about a pulse is preferred.
    """
    excused = [each for each in violations if each.allowed_by]
    chosen = min(excused, key=lambda each: not each.rule.startswith("pulse"), default=None)
    return [each for each in violations if not each.allowed_by or each is chosen]


def _advice(board: VirtualBoard, finder: StripFinder, chain: Chain, errors: set[str]) -> Iterator[str]:
    """Yield a sentence on how to mend each kind of error that a chain saw.

    `errors` are the names of the broken rules.
    """
    chip, pin = chain.chip, min(chain.pins.values())
    meant = finder.chip_meant(pin)
    if errors and meant and meant.name != chip.name and meant.name in chips.names():
        yield f"The signal on GP{pin} suits {meant.name}: name that chip in place of {chip.name}, if it is yours."
    elif family_of(chip) is SINGLE_WIRE and any(rule.startswith(("pulse", "period")) for rule in errors):
        yield (
            f"For {chip.name}, send a 0 as a pulse of {chip.pulse0_ns} ns and a 1 as one of {chip.pulse1_ns} ns, "
            f"a bit every {chip.period_ns} ns. If your chip is another, give --chip: `pixelwire chips` lists them."
        )
        if board.stepper.freq != POWER_ON_HZ:
            yield "A state machine's speed changes with the system clock: call machine.freq() before making it."
    if "reset" in errors:
        yield f"The line must rest before and after a frame: {_ADD_A_PAUSE}{_timing_caveat(board)}"
    if "stall" in errors:
        yield "Work a whole frame out first, and send it in one call, such as sm.put(an_array, 8)."
    if "demo" in errors:
        yield f"{chip.name} needs a frame every {chip.demo_after_ms} ms: a pixelwire Strip sends them until deinit()."
    found = [each.chain for each in finder.look()]
    others = _pins_of(each for each in found if each.receiver.frames)
    if others and chain not in found and not any(receiver.frames for receiver in chain.receivers):
        yield f"No frame came on GP{pin}, but some did on {_named(others)}: correct the pin."


def _doubts(board: VirtualBoard, finder: StripFinder, chain: Chain) -> Iterator[str]:
    """Yield a sentence for each guess about a chain's channels or length that may be wrong."""
    if survey := finder.survey_behind(chain):
        pin = chain.pins["pin"]
        if not finder.given.chip and not chain.chip.rests_high and survey.could_be_rgbw():
            yield f"GP{pin}'s frames would also suit RGBW pixels: for those, give --chip sk6812_rgbw."
        if not finder.given.n and (usual := survey.usual_length(chain.chip)):
            yield (
                f"Most frames on GP{pin} have {usual} pixels. If the strip has too, the longer ones ran together: "
                f"{_ADD_A_PAUSE}{_timing_caveat(board)}"
            )


def check_rests(board: VirtualBoard, finder: StripFinder) -> None:
    """Raise PixelwireError if a strip's frame never ends. It would show nothing, and only fill the PC's memory."""
    for pin in set(finder.pins_that_never_rest()) & _pins_of(board.chains):
        raise PixelwireError(_never_rests(board, pin))


def check_for_apa102(board: VirtualBoard, finder: StripFinder, script: Path) -> None:
    """Raise PixelwireError if the only strip is an APA102 that was not named, and give the options to show it.

    Its data line alone can pass for a single-wire strip with bad timing, so a strip found there does not count.
    """
    if len(board.chains) > 1 or not all(map(finder.survey_behind, board.chains)):
        return
    if (
        (spi := finder.spi_traffic())
        and spi.apa102_pixels
        and _pins_of(board.chains) <= {spi.clock, spi.data}
    ):
        raise PixelwireError(
            f"{script} sends APA102 frames, with the clock on GP{spi.clock} and the data on GP{spi.data}. "
            f"To see them, {_NAME_THE_SPI_STRIP}, which here is "
            f"`--chip apa102 --pin {spi.clock},{spi.data} -n {spi.apa102_pixels}`"
        )


def check_frames_came(
    board: VirtualBoard, finder: StripFinder, chains: dict[str, Chain], script: Path, seconds: float | None
) -> None:
    """Raise PixelwireError, with the likeliest cause, if the script has lit nothing.

    If it has at least made a strip with pixelwire, that is only a warning. A strip that waits for a lighting
    program's datagrams may stay dark.
    """
    check_for_apa102(board, finder, script)
    receivers = [receiver for chain in chains.values() for receiver in chain.receivers]
    if any(receiver.frames or receiver.violations for receiver in receivers):
        return
    if chains and isinstance(board, SimulatedBoard) and board.network.ports:
        return
    error = _no_frames(board, finder, script, seconds, has_strips=bool(chains))
    if not (chains and finder.pins_with_frames()):
        raise error
    console.print(f"warning: {error}", style="yellow")


def _no_frames(
    board: VirtualBoard, finder: StripFinder, script: Path, seconds: float | None, has_strips: bool
) -> PixelwireError:
    """Return the error that explains why no strip was lit. `has_strips` says whether any strip is known."""
    given, spi = finder.given, finder.spi_traffic()
    sending = [] if has_strips else finder.pins_with_frames()
    fault = f"{script} sent no LED frame" if has_strips else f"{script} made no strip and sent no LED frame"
    if not has_strips and given.chip and family_of(given.chip) is not SINGLE_WIRE:
        cure = f"give --pin {family_of(given.chip).pin_form(given.chip)} and -n with it"
        cause = f"{given.chip.name}'s lines cannot be told from the wire: {cure}"
    elif sending:
        cause = f"{script} sends on {_named(sending)}, not on {_named(given.pins)}: leave --pin out, or correct it"
    elif finder.pins_that_never_rested:
        cause = _never_rests(board, min(finder.pins_that_never_rested))
    elif broken := finder.broken_frames():
        pin, bits = min(broken.items())
        cause = (
            f"GP{pin} sent {bits} LED bits, which is no whole number of bytes: check the bits in a pixel, and that "
            f"the pin starts low. To see what a chip makes of them, give --chip, --pin {pin} and -n"
        )
    elif spi:
        cause = (
            f"{fault}, but GP{spi.clock} and GP{spi.data} look like a clock and its data. If a strip is there, give "
            f"--pin {spi.clock},{spi.data} with its --chip, such as ws2801, and -n"
        )
    elif board.running:
        cures = ["raise --seconds" if seconds else "let it run longer"]
        cures += ["open its page in a browser"] * (
            isinstance(board, SimulatedBoard) and bool(board.network.servers)
        )
        cures += [f"press a button, as with --press {pin}@0.5" for pin in board.controls.buttons()[:1]]
        cause = f"{fault} {'in that time' if seconds else 'so far'}: "
        cause += ", or ".join([*cures, _SEND_THEM])
    else:
        cause = f"{fault}: {_SEND_THEM}. If it is a library, preview a script that uses it"
    if not (has_strips or spi or given.chip or sending or finder.pins_that_never_rested):
        cause += f". For a strip with a clock line, {_NAME_THE_SPI_STRIP}"
    return PixelwireError(cause)


def print_import_advice(error: DeviceError, script: Path) -> None:
    """If the script failed to import a module, print why the board lacks it and what can be done."""
    if match := re.match(r"ImportError: no module named '(\w+)'", str(error)):
        usual = f"If it is a library, put {match[1]}.py beside {script}, or in {script.parent / 'lib'}."
        print(explain_missing_module(match[1]) or usual, file=sys.stderr)


def _never_rests(board: VirtualBoard, pin: int) -> str:
    """Return the message for a pin whose bits never pause for a reset."""
    return f"GP{pin} carries LED bits with no pause, so nothing is latched: {_ADD_A_PAUSE}{_timing_caveat(board)}"


def _timing_caveat(board: VirtualBoard) -> str:
    """Return a sentence to add to advice about pauses if the board only estimates time, or else ""."""
    return _ROUGH_TIMING if board.kind == "simulated" else ""


def _pins_of(chains: Iterable[Chain]) -> set[int]:
    """Return the GPIO numbers of all these chains' lines."""
    return {pin for chain in chains for pin in chain.pins.values()}


def _named(pins: Iterable[int]) -> str:
    """Return pins as a message names them, such as "GP2 and GP3"."""
    return " and ".join(f"GP{pin}" for pin in sorted(pins))
