"""Terminal output that several commands share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table

from ...connect import stand_in_notice

if TYPE_CHECKING:
    from ...board.table import BoardSpec
    from ...flashing.files.project import Project
    from ...receivers import Measurement, Pixel, Violation
    from ...wiring import Wiring

# Markup is off, because names, paths and a board's output are users' text.
console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)

_VIOLATIONS_SHOWN = 3  # This many errors are printed for each rule.
_FILES_NAMED = 8


def table(*columns: str) -> Table:
    """Return an empty table with these column headings, in the style that every command uses."""
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)


def print_warnings(wiring: Wiring | None) -> None:
    """Print the wiring's warnings, if there is a wiring."""
    for warning in wiring.warnings if wiring else ():
        console.print(f"warning: {warning}", style="yellow")


def print_stand_in(kind: BoardSpec | None) -> None:
    """Print a warning if a virtual board cannot be this kind of board."""
    if notice := stand_in_notice(kind):
        console.print(f"warning: {notice}", style="yellow")


def print_left_out(project: Project) -> None:
    """Print a warning about each file that a script names, but that will not be on the board."""
    for warning in project.warnings:
        console.print(f"warning: {warning}", style="yellow")


def list_files(paths: Sequence[str]) -> str:
    """Return a few paths with commas between them, or the number of files if there are many."""
    return ", ".join(paths) if len(paths) <= _FILES_NAMED else f"{len(paths)} files"


def format_pixels(pixels: Sequence[Pixel], depth: int = 8, most: int = 8) -> str:
    """Return the first `most` pixels as hex colours of `depth` bits a channel, and the count if there are more."""
    shown = ["#" + "".join(f"{level:0{depth // 4}x}" for level in pixel) for pixel in pixels[:most]]
    return " ".join(shown) + (f" ... ({len(pixels)} pixels)" if len(pixels) > most else "")


def print_timings(measurements: Sequence[Measurement], counts: Counter[str]) -> None:
    """Print a table of measured times against their limits. `counts` holds the violations of each rule."""
    from ...receivers.checker import format_limits
    from ...trace import format_ns

    timings = table("time", "shortest", "longest", "count", "limit", "")
    for each in measurements:
        limit = "none" if each.limits == (0, None) else format_limits(each.limits)
        verdict = f"{each.errors} outside" if each.errors else "warning" if counts[each.rule] else "ok"
        timings.add_row(
            each.label, format_ns(each.least), format_ns(each.most), str(each.count), limit, verdict
        )
    if measurements:
        console.print(timings)


def print_violations(violations: Sequence[Violation], counts: Counter[str]) -> None:
    """Print the first few errors of each rule, and every warning. `counts` holds the violations of each rule."""
    shown: Counter[str] = Counter()
    errors = Counter(each.rule for each in violations if each.severity == "error")
    for violation in violations:
        if violation.severity == "warning":
            console.print(f"warning: {violation}", style="yellow")
        elif shown[violation.rule] < _VIOLATIONS_SHOWN:
            shown[violation.rule] += 1
            console.print(f"error: {violation}", style="red")
    labels = {each.rule: each.label for each in violations}
    for rule in errors - shown:
        console.print(f"... and {counts[rule] - shown[rule]} more of '{labels[rule]}'")
