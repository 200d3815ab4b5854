"""`pixelwire decode` checks a capture from a logic analyser or an oscilloscope against a chip's datasheet."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import PixelwireError
from ..families import SINGLE_WIRE, family_of
from .shared.options import WiringFile
from .shared.progress import progress
from .shared.report import console, format_pixels, print_timings, print_violations

if TYPE_CHECKING:
    from pixelwire.chips import Chip

    from ..captures.checking import Verdict
    from ..captures.identifying import Identification
    from ..receivers import Frame, Receiver

_FRAMES_SHOWN = 8
_CUTS = {"start": "cut at its start", "end": "cut at its end", "both": "cut at both ends"}


def decode(
    file: Annotated[
        Path, typer.Argument(help="A sigrok .sr, a VCD, or a CSV from an analyser or an oscilloscope.")
    ],
    chip: Annotated[
        str | None,
        typer.Option(help="The chip that the signal is meant for. Without it, a single wire is measured."),
    ] = None,
    channel: Annotated[
        str | None, typer.Option(help="The data channel, if several change. For DM412 it is DAI.")
    ] = None,
    cki: Annotated[str | None, typer.Option(help="DM412's clock channel.")] = None,
    dai: Annotated[str | None, typer.Option(help="DM412's data channel.")] = None,
    sti: Annotated[str | None, typer.Option(help="DM412's latch channel.")] = None,
    order: Annotated[
        str | None, typer.Option(help="The colour order on the wire, if not the chip's.")
    ] = None,
    invert: Annotated[
        bool,
        typer.Option("--invert", help="Use this if the probe is before an inverting level shifter."),
    ] = False,
    sample_rate: Annotated[
        str | None, typer.Option(help="The sample rate, such as 24MHz, if the file does not say.")
    ] = None,
    time_unit: Annotated[
        str | None, typer.Option(help="The unit of a CSV's times: s, ms, us or ns, if the file does not say.")
    ] = None,
    threshold: Annotated[
        float | None, typer.Option(metavar="VOLTS", help="The voltage between low and high. Default: midway.")
    ] = None,
    supply: Annotated[
        float | None, typer.Option(metavar="VOLTS", help="The voltage at the chip's VDD pin. Default: 5.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the waveform and timings: .png, .svg or .pdf.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every frame and violation as JSON.")] = False,
    clock: Annotated[str | None, typer.Option(help="A clocked chip's clock channel.")] = None,
    wiring_file: WiringFile = None,
) -> None:
    """Check an analyser's or oscilloscope's capture against a chip's datasheet, or find out what chip it suits."""
    from ..captures.checking import check_capture
    from ..captures.formats.reading import read_capture
    from ..captures.formats.sampling import parse_rate
    from ..captures.formats.time_units import parse_unit
    from ..captures.identifying import Identification, identify
    from ..captures.levels import USUAL_SUPPLY_V, check_supply
    from ..captures.roles import choose_roles
    from ..pictures.plot import Panel, check_plot_path, save_plot
    from ..wiring.custom_chips import find_chip

    spec = None if chip is None else find_chip(chip, wiring_file)
    _check_flags_suit(
        spec, order, names_clocked_lines=bool(clock or cki or dai or sti), names_latch=bool(sti)
    )
    family = family_of(spec) if spec else SINGLE_WIRE
    if plot:
        check_plot_path(plot)

    rate_hz = None if sample_rate is None else parse_rate(sample_rate)
    unit_ns = None if time_unit is None else parse_unit(time_unit)
    supply_v = USUAL_SUPPLY_V if supply is None else supply
    check_supply(supply_v)
    with progress(f"Reading {file.name}"):
        only = channel if family is SINGLE_WIRE else None
        capture = read_capture(file, only=only, rate_hz=rate_hz, unit_ns=unit_ns, threshold_v=threshold)
    if threshold is not None and not capture.voltages:
        raise PixelwireError(
            f"{file}: no voltage in it crosses {threshold:g} V: change or leave out --threshold"
        )
    lines = capture.inverted() if invert else capture
    roles = choose_roles(lines, family, clock=cki or clock, data=dai or channel, latch=sti)
    trace = lines.select(**roles)

    result: Identification | Verdict
    if spec is None:
        result = identify(trace, inverted=invert, supply_v=supply_v)
        verdict, title = result.verdict, f"{file.name}, as measured"
    else:
        result = verdict = check_capture(trace, spec, order, inverted=invert, supply_v=supply_v)
        title = f"{file.name} as {spec.name}"
    if plot:
        save_plot(plot, [Panel(title, trace, verdict.receiver)])

    channels = ", ".join(f"{role} on {name}" for role, name in roles.items())
    if as_json:
        source = {"file": str(file), "chip": spec and spec.name, "channels": roles}
        print(json.dumps(source | {"sample_period_ns": trace.resolution_ns} | result.as_json()))
    elif isinstance(result, Identification):
        console.print(f"{file}: {channels}, with its levels in the order sent")
        _print_identification(result)
    else:
        console.print(f"{file} as {verdict.receiver.chip.name}: {channels}")
        _print_verdict(verdict)
    if spec and not verdict.ok:
        raise typer.Exit(1)


def _check_flags_suit(
    chip: Chip | None, order: str | None, *, names_clocked_lines: bool, names_latch: bool
) -> None:
    """Refuse the flags that make no sense for this chip, or for a signal whose chip is not given."""
    from ..captures.roles import latch_role

    if chip is None:
        if order or names_clocked_lines:
            raise PixelwireError("--order, --clock, --cki, --dai and --sti need --chip too")
        return
    try:
        chip.wire_channels(order)
    except ValueError as error:
        raise PixelwireError(str(error)) from None
    if family_of(chip) is SINGLE_WIRE and names_clocked_lines:
        raise PixelwireError(
            f"{chip.name} has one wire: name it with --channel, not --cki, --dai, --sti or --clock"
        )
    if names_latch and not latch_role(family_of(chip)):
        raise PixelwireError(f"{chip.name} has no latch line: leave --sti out")


def _print_identification(result: Identification) -> None:
    """Print the frames of an unknown chip's signal, the known chips that it fits, and a table that reproduces it."""
    from ..captures.measuring import CHIP_NAME

    receiver, fits, description = result.verdict.receiver, result.fits, result.description
    _print_frames(receiver)
    print_violations(receiver.violations, receiver.checker.counts)
    if whole := [fit.chip.name for fit in fits if fit.fits]:
        console.print(f"It fits {', '.join(whole)}.")
    if others := [fit.chip.name for fit in fits if not fit.fits]:
        console.print(f"It meets the timing of {', '.join(others)}, but not the layout of their frames.")
    if not fits:
        console.print("It meets the timing of no known chip.")
    for note in result.notes:
        console.print(f"note: {note}")
    console.print(
        f'To send the same signal, give a strip chip = "{CHIP_NAME}" and n = {description.n}, and add:'
    )
    console.print(f"\n{description.as_toml()}")


def _count(number: int, noun: str) -> str:
    """Return a number with its noun, in the plural where that is needed."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _print_frame(number: int, frame: Frame, depth: int) -> None:
    """Print one line for a frame: when it began, whether it is whole, and its first pixels."""
    from ..receivers.start_framed import CurrentFrame
    from ..trace import format_ns

    state = _CUTS[frame.cut] if frame.cut else "" if frame.latched else "not latched"
    levels = frame.levels if isinstance(frame, CurrentFrame) else frame.pixels
    pixels = format_pixels(levels, depth, most=48 // depth) or "no whole pixel"
    if isinstance(frame, CurrentFrame) and frame.currents:
        least, most = min(frame.currents), max(frame.currents)
        pixels += f", current {least}{f' to {most}' * (least != most)} of 31"
    console.print(f"frame {number} at {format_ns(frame.start_ns)}{state and ', '}{state}: {pixels}")


def _print_frames(receiver: Receiver) -> None:
    """Print how many frames and pixels there are, and then the first frames and the last."""
    from ..trace import format_ns

    frames, step_ns = receiver.frames, receiver.checker.resolution_ns
    pixels = sum(len(frame.pixels) for frame in frames)
    precision = f"times to within {format_ns(step_ns)}" if step_ns else "exact times"
    console.print(f"{_count(len(frames), 'frame')}, {_count(pixels, 'pixel')}, {precision}\n")
    for number, frame in enumerate(frames):
        if number < _FRAMES_SHOWN - 1 or number == len(frames) - 1:
            _print_frame(number, frame, receiver.chip.depth)
        elif number == _FRAMES_SHOWN - 1:
            console.print("... (--json prints them all)")
    console.print()


def _print_verdict(verdict: Verdict) -> None:
    """Print the report: the frames, the times, the voltages, the violations, the notes and a summary."""
    receiver, counts = verdict.receiver, verdict.receiver.checker.counts
    _print_frames(receiver)
    if verdict.timing_judged:
        print_timings(receiver.measurements, counts)
        console.print()
    for level in verdict.levels:
        seen, needs = level.voltages, f"{level.least_high_v:.2f} V needed on {level.supply_v:g} V"
        console.print(
            f"{level.role}: low {seen.low_v:.2f} V, high {seen.high_v:.2f} V ({needs}), "
            f"edges at {seen.threshold_v:.2f} V with {seen.hysteresis_v:.2f} V of hysteresis each way"
        )
    print_violations(receiver.violations, counts)
    for note in verdict.notes:
        console.print(f"note: {note}")

    summary = ", ".join(_count(receiver.checker.severities[each], each) for each in ("error", "warning"))
    if not any(frame.pixels for frame in receiver.frames):
        summary += ", no pixels"
    if not verdict.timing_judged:
        summary += ", timing not checked"
    console.print(f"{'ok' if verdict.ok else 'failed'}: {summary}", style="green" if verdict.ok else "red")
