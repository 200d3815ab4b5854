"""`pixelwire verify`, which has a board check the signals on its own pins."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import DeviceError
from .shared.options import BoardOptions, WiringOptions
from .shared.progress import progress
from .shared.report import console, format_pixels, print_timings, print_violations
from .shared.selection import chosen_wiring
from .shared.traces import Plot, Vcd, check_outputs, save_outputs

if TYPE_CHECKING:
    from ..board import Board
    from ..verification import StripResult, Verification
    from ..wiring import Wiring


def verify(
    *,
    wiring_options: WiringOptions,
    board_options: BoardOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    vcd: Vcd = None,
    plot: Plot = None,
) -> None:
    """Send test patterns, have the board monitor its pins, and check pixels and timings."""
    from ..serial_board import SerialBoard

    given = wiring_options.read()
    check_outputs(vcd, plot)
    with board_options.open(given) as board:
        try:
            result = _run(board, chosen_wiring(board, given, warn=not as_json))
        except DeviceError as error:
            if not (error.is_heap_full and isinstance(board, SerialBoard)):
                raise
            typer.echo(
                "Earlier commands or programs have filled the board's heap, so it is being reset.", err=True
            )
            board.restart()
            result = _run(board, chosen_wiring(board, given, warn=False))
    if as_json:
        print(json.dumps(result.as_json()))
    else:
        _report(result)
    with progress("Saving"):
        _save(result, vcd, plot)
    raise typer.Exit(0 if result.passed else 1)


def verify_and_report(board: Board, wiring: Wiring) -> bool:
    """Verify the board, print the report, and return whether it passed.

    The wiring's warnings are left to the caller, which prints them before it stores anything.
    """
    result = _run(board, wiring)
    _report(result)
    return result.passed


def _run(board: Board, wiring: Wiring) -> Verification:
    """Verify the board, while showing a progress bar."""
    from ..verification import verify as run_verification

    with progress("Verifying") as update:
        return run_verification(board, wiring, update)


def _save(result: Verification, vcd: Path | None, plot: Path | None) -> None:
    """Write the recordings to the VCD file and the plot, if those were asked for."""
    traces = {each.strip.name: each.trace for each in result.strips if each.trace}
    lines = [line for each in result.strips for line in each.lines]
    save_outputs(
        vcd, plot, traces, [replace(line, title=f"{line.title} ({result.board.kind})") for line in lines]
    )


def _report(result: Verification) -> None:
    """Print what the board can resolve, each strip's result, and the verdict."""
    from ..verification import PROVES

    resolution = result.resolution
    console.print(f"On {result.board.name} at {result.clock_hz / 1e6:g} MHz, as the board saw its own pins.")
    console.print(
        f"It resolves {resolution.one_time_ns:.1f} ns in one time, {resolution.repeated_ns:.1f} ns in a time that "
        f"repeats, and {resolution.mean_period_ns:.1f} ns in the mean period. A smaller miss passes."
    )
    for before, each in zip([None, *result.strips], result.strips, strict=False):
        # A Parallel's pins have the same times, so only its first pin and those that fail get the details.
        if before and each.parallel and each.parallel == before.parallel and each.passed:
            console.print(_heading(each))
        else:
            _report_strip(each)
    console.print()
    if failed := [
        f"GP{each.strip.pins['pin']}" for each in result.strips if each.parallel and not each.passed
    ]:
        console.print(f"error: of the strips in parallel, these failed: {', '.join(failed)}", style="red")
    for path in result.differing:
        console.print(f"error: {path} differs from this version's: run `pixelwire flash`", style="red")
    if result.passed:
        console.print(f"PASSED. This proves {PROVES}.", style="green")
    else:
        console.print(f"FAILED. This checks {PROVES}.", style="red")


def _heading(result: StripResult) -> str:
    """Return one line with a strip's name, chip, pins and verdict."""
    strip = result.strip
    pins = ", ".join(f"{role} GP{pin}" for role, pin in strip.pins.items())
    verdict = "ok" if result.passed else "FAILED"
    return f"{strip.name}: {strip.n} {strip.chip.name} pixels, {pins}: {verdict}"


def _report_strip(result: StripResult) -> None:
    """Print one strip's pixels as sent and as decoded, its times, and its faults."""
    strip = result.strip
    console.print(f"\n{_heading(result)}", style="bold")
    for note in result.notes:
        console.print(f"  note: {note}")
    most = 32 // strip.chip.pixel_bytes() // 2 + 1
    for line in result.lines[:1]:
        skip = strip.options.get("skip", 0)
        for sent, frame in zip(result.sent, line.receiver.frames, strict=False):
            decoded = frame.pixels[skip : skip + strip.n]
            console.print(f"  sent     {format_pixels(sent, strip.chip.depth, most)}")
            console.print(f"  decoded  {format_pixels(decoded, strip.chip.depth, most)}")
        print_timings(line.receiver.measurements, line.receiver.checker.counts)
    for line in result.lines:
        print_violations(line.receiver.violations, line.receiver.checker.counts)
    for fault in result.faults:
        console.print(f"error: {fault}", style="red")
