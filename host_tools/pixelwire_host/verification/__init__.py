"""Sends test patterns from a board's drivers, and checks what its pins did against the datasheets.

If every state machine is taken, another strip lends its own for a moment. A TM1912 is asked last, because it needs
its state machine to keep refreshing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..board import Board, service
from ..board.monitor import record
from ..chain import pixel_differences
from ..errors import DeviceError, PixelwireError
from ..families import family_of, receiver_for
from ..flashing.files.library import differing_files
from ..pictures.plot import Panel
from ..trace import Trace
from ..wiring import StripWiring, Wiring
from .identity import identity_of
from .patterns import Trial, patterns_for, trials_for
from .resolution import Resolution
from .results import PROVES, StripResult, Verification

__all__ = ["PROVES", "StripResult", "Verification", "load_strips", "patterns_for", "verify"]

Progress = Callable[[float, float], object]  # It is told how much is done, and out of how much.


def load_strips(board: Board, wiring: Wiring) -> None:
    """Make the wiring's strips on the board, or find those that are there, and keep them as `service.STRIPS`."""
    service.load(board, wiring.as_json())


def verify(board: Board, wiring: Wiring, progress: Progress = lambda *_: None) -> Verification:
    """Test every strip of the wiring on the board, and return what was found.

    Each strip shows a few dim pixels for a moment. `progress` is called with how much is done, and out of how much.
    """
    differing = differing_files(board)
    resolution = Resolution(wiring.freq)
    tested = tuple(resolution.within_reach(strip) for strip in wiring.strips)
    trials = [trial for strip in tested for trial in trials_for(strip)]
    chains = [chain for strip in wiring.strips for chain in strip.chains]
    sizes = [chain.chip.frame_bytes(chain.n) * len(chain.pins) for chain in chains]
    results: list[StripResult] = []

    def on_share(share: float) -> None:
        progress(sum(sizes[: len(results)]) + share * sizes[len(results)], sum(sizes))

    try:
        load_strips(board, replace(wiring, strips=tested))
        for given, trial in zip(chains, trials, strict=True):
            result = _verify_chain(board, trial, resolution, on_share)
            if trial.chain != given:
                result.strip = given
                result.notes.append(
                    f"its clock was slowed to {trial.chain.options['freq'] / 1e6:.3g} MHz, "
                    "the fastest that the board can record at this system clock"
                )
            results.append(result)
        identity = identity_of(board)
    except DeviceError as error:
        if not differing:
            raise
        others = f" and {len(differing) - 1} more files differ" if len(differing) > 1 else " differs"
        cause = f"{differing[0]}{others} from this version's"
        raise PixelwireError(f"{cause}, and gave {error}: run `pixelwire flash`") from None
    return Verification(board, wiring.freq, differing, results, identity, wiring.warnings)


def _verify_chain(
    board: Board, trial: Trial, resolution: Resolution, on_share: Callable[[float], object]
) -> StripResult:
    """Record one chain's pins and check them, recording again at a finer grain if a time is in doubt.

    `on_share` is called with the share of the recording that is done, from 0 to 1.
    """
    strip, invert = trial.chain, trial.chain.options.get("invert", False)
    recording = partial(
        record, board, strip.chip, trial.wire_pixels, strip.pins, invert, trial.drawn, on_share=on_share
    )
    result = _check_recording(board, trial, recording())
    saw_every_clock = strip.chip.clocked  # `record` always samples a clock line's short phases that way.
    if not saw_every_clock and result.passed and any(map(resolution.needs_every_clock, result.lines)):
        result = _check_recording(board, trial, recording(every_clock=True))
    if result.passed:
        for line in result.lines:
            resolution.check_repeats(line)
    return result


def _stuck(role: str, pin: int, level: int) -> str:
    """Word the fault of a pin that stays at one level."""
    rail, state = ("3.3 V", "high") if level else ("ground", "low")
    return f"GP{pin} ({role}) does not follow its driver and stays {state}: look for a short to {rail}"


def _stuck_lines(board: Board, strip: StripWiring, trace: Trace) -> list[str]:
    """Return a fault for each of the strip's lines that did not pulse."""
    faults, family = [], family_of(strip.chip)
    for role, signal in trace.signals.items():
        if len(signal.edges) < 2:
            pin = strip.pins[role]
            faults.append(_stuck(role, pin, service.call(board, "level", pin)))
            if all(family.trigger_pin(strip.pins, other) == pin for other in trace.signals):
                break  # This line starts the recording of every other, so they were not recorded.
    return faults


def _check_recording(board: Board, trial: Trial, trace: Trace) -> StripResult:
    """Decode a chain's recording, and compare its frames with the patterns that were sent."""
    strip, patterns = trial.chain, trial.due
    chip, skip = strip.chip, strip.options.get("skip", 0)
    dark = (0,) * chip.channels
    result = StripResult(
        strip, trace=trace, faults=_stuck_lines(board, strip, trace), parallel=trial.parallel
    )
    result.sent = [[pattern.get(index, dark) for index in range(strip.n)] for pattern in patterns]
    if result.faults:
        return result

    title = f"{strip.name}: {chip.name}"
    for role, own in family_of(chip).receiver_inputs(trace).items():
        is_backup = role == "backup"  # That line carries one more dark pixel, before all the others.
        lead = [dark] * (skip + is_backup)
        n = trial.wire_pixels + is_backup
        receiver = receiver_for(chip, n=n, order=strip.options.get("order"))
        frames = receiver.decode(own)
        result.lines.append(Panel(title + ", backup line" * is_backup, own, receiver))
        where = "on the backup line, " * is_backup
        if len(frames) != len(patterns) or not frames[-1].latched:
            latched = sum(frame.latched for frame in frames)
            result.faults.append(f"{where}{len(patterns)} frames were sent, and {latched} latched")
            continue
        padded = n + (-n % chip.pixels_per_chip)
        for number, (frame, sent) in enumerate(zip(frames, result.sent, strict=True)):
            due = lead + sent + [dark] * (padded - len(lead) - strip.n)
            result.faults += [
                f"{where}frame {number}: {each}" for each in pixel_differences(frame.pixels, due)
            ]
    return result
