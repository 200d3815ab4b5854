"""`pixelwire calc`, which prints the design calculations for a chip or a wiring."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pixelwire import checks, chips
from pixelwire.chips import CHANNEL_LETTERS
from pixelwire.chips.table import ALIASES
from pixelwire.options import checked, checked_per_channel

from ..calc import total_supply_a, work_out
from ..calc.circuits import DM412_PACKAGES, dm412_current_ma
from ..calc.feeds import LARGEST_FUSE_A
from ..calc.sheet import Cabling, Design, Figure, Sheet
from ..errors import PixelwireError
from ..families import DM412, SINGLE_WIRE, family_of
from .shared.options import BoardName
from .shared.report import console, table

if TYPE_CHECKING:
    from ..wiring import Wiring

_EACH = "Give one number, or one for each channel, as in R,G,B."
_MOST_LISTED = 8  # A longer list of pixels is cut short in print.


@dataclass(frozen=True)
class CablingOptions:
    """The command's options that describe how power reaches a strip."""

    per_metre: Annotated[
        float | None, typer.Option(help="The pixels in a metre. It adds the voltage drop and the feeds.")
    ] = None
    strip_ohms: Annotated[
        float | None,
        typer.Option(help=f"The ohms of a metre of strip, both rails. Default: {Cabling.strip_ohm_a_metre}."),
    ] = None
    awg: Annotated[int | None, typer.Option(help=f"The power leads' gauge. Default: {Cabling.awg}.")] = None
    lead: Annotated[
        float | None, typer.Option(help=f"The metres from the supply to a feed. Default: {Cabling.lead_m}.")
    ] = None
    drop: Annotated[
        float | None,
        typer.Option(help=f"The largest drop, in % of the supply. Default: {Cabling.drop_percent}."),
    ] = None

    def cabling(self) -> Cabling | None:
        """Return the cabling that the options describe, or None if none was given. A bad one raises ValueError."""
        if self.per_metre is None:
            if self != CablingOptions():
                raise ValueError(
                    "the voltage drop needs the pixels' spacing: add --per-metre, as in --per-metre 60"
                )
            return None
        if self.awg is not None and self.awg not in LARGEST_FUSE_A:
            raise ValueError(f"--awg must be one of {', '.join(map(str, LARGEST_FUSE_A))}, not {self.awg}")
        given: dict[str, Any] = {} if self.awg is None else {"awg": self.awg}
        for name, option, value, least, most in (
            ("pixels_a_metre", "--per-metre", self.per_metre, 0.1, 1000),
            ("strip_ohm_a_metre", "--strip-ohms", self.strip_ohms, 0, 100),
            ("lead_m", "--lead", self.lead, 0, 1000),
            ("drop_percent", "--drop", self.drop, 0.1, 50),
        ):
            if value is not None:
                given[name] = checks.number(option, value, least, most)
        return Cabling(**given)


def calc(
    *,
    target: Annotated[str, typer.Argument(help="A chip, or a wiring file.")] = "pixelwire.toml",
    n: Annotated[int | None, typer.Option("-n", help="The number of pixels, if a chip is named.")] = None,
    strips: Annotated[
        int | None, typer.Option(help="The number of strips of -n pixels, sent at once.")
    ] = None,
    board_name: BoardName = None,
    supply: Annotated[float, typer.Option(help="The LED supply, in volts.")] = 5,
    leds: Annotated[
        int | None, typer.Option(help="The LEDs in series on an output. Default: 1 for each 4 V.")
    ] = None,
    vf: Annotated[str | None, typer.Option(help=f"An LED's forward voltage. {_EACH}")] = None,
    vout: Annotated[float | None, typer.Option(help="The volts to leave across an output.")] = None,
    channel_ma: Annotated[str | None, typer.Option(help=f"A channel's current in mA. {_EACH}")] = None,
    rext: Annotated[
        str | None, typer.Option(help=f"DM412's REXT in ohms, to set its current. {_EACH}")
    ] = None,
    package: Annotated[str, typer.Option(help=f"DM412's package: {', '.join(DM412_PACKAGES)}.")] = "SOP16",
    ambient: Annotated[float, typer.Option(help="The air's temperature, in degrees C.")] = 25,
    freq: Annotated[int | None, typer.Option(help="A clocked chip's clock, in Hz. Default: 1000000.")] = None,
    brightness: Annotated[float | None, typer.Option(help="The driver's brightness, from 0 to 1.")] = None,
    max_ma: Annotated[float | None, typer.Option(help="The driver's limit on the current, in mA.")] = None,
    cabling_options: CablingOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Work out frame time, refresh rate, supply current, voltage drop, resistors and dissipation."""
    try:
        designs, wiring = _read_target(target, n, strips, board_name)
        families = {family_of(design.chip) for design in designs.values()}
        if (rext and DM412 not in families) or (freq is not None and families == {SINGLE_WIRE}):
            raise ValueError("--rext is for dm412, and --freq for clocked chips: leave them out")
        if rext and channel_ma:
            raise ValueError("--rext and --channel-ma both set the current: give one")
        if package.upper() not in DM412_PACKAGES:
            raise ValueError(f"--package must be one of {', '.join(DM412_PACKAGES)}, not {package!r}")
        given: dict[str, Any] = {
            "package": package.upper(),
            "cabling": cabling_options.cabling(),
            "supply_v": checks.number("--supply", supply, 1, 100),
            "ambient_c": checks.number("--ambient", ambient, -100, 200),
            "leds": None if leds is None else checks.whole("--leds", leds, 1, 50),
            "output_v": None if vout is None else checks.number("--vout", vout, 0.1, 100),
        }
        if freq is not None:
            given["freq"] = checks.whole("--freq", freq, 1, 1_000_000_000)
        if brightness is not None:
            given["brightness"] = checked("brightness", brightness, "--brightness")
        if max_ma is not None:
            given["max_ma"] = checked("max_ma", max_ma, "--max-ma")
        designs = {
            name: _with_channels(replace(each, **given), vf, channel_ma, rext)
            for name, each in designs.items()
        }
        sheets = {name: work_out(design) for name, design in designs.items()}
    except ValueError as error:
        raise PixelwireError(str(error)) from None

    _report(designs, sheets, wiring, supply, as_json)


def _report(
    designs: dict[str, Design],
    sheets: dict[str, Sheet],
    wiring: Wiring | None,
    supply_v: float,
    as_json: bool,
) -> None:
    """Print each strip's sheet and, for a wiring, the whole board's, as tables or as JSON."""
    from ..calc.board import work_out_board

    board = wiring and work_out_board(wiring, list(sheets.values()), supply_v)
    strips = [
        {"name": name, "chip": design.chip.name, "n": design.n} | sheets[name].as_json()
        for name, design in designs.items()
    ]
    total_a = total_supply_a(sheets.values())
    if as_json:
        whole_board = {"board": board.as_json()} if board else {}
        print(json.dumps({"strips": strips, "supply_a": total_a} | whole_board))
        return
    for name, design in designs.items():
        title = name if name == design.chip.name else f"{name} ({design.chip.name})"
        _print_sheet(title, f"{_size(design)}, on {design.supply_v:g} V", sheets[name])
    if wiring and board:
        _print_sheet("the whole board", wiring.board.title, board)
    if len(strips) > 1 and total_a:
        console.print(f"all strips, full white: {total_a:.4g} A")


def _read_target(
    target: str, n: int | None, strips: int | None, board_name: str | None
) -> tuple[dict[str, Design], Wiring | None]:
    """Return the designs to work on, by name, and their wiring. A chip with only its length has no wiring."""
    from ..board.table import DEFAULT_BOARD, get_board
    from ..calc.designs import designs_in, wiring_for
    from ..wiring import read_wiring
    from ..wiring.custom_chips import find_chip

    if target.lower() not in (*chips.names(), *ALIASES) and (Path(target).suffix or Path(target).is_file()):
        if n is not None or strips is not None:
            raise ValueError("a wiring file gives its strips and their lengths: leave -n and --strips out")
        wiring = read_wiring(target, board_name)
        return designs_in(wiring), wiring
    chip = find_chip(target)
    if n is None:
        raise ValueError(f"give the number of pixels, as in `pixelwire calc {chip.name} -n 100`")
    n = checks.whole("-n", n, 1, checks.MAX_PIXELS)
    if strips is None and board_name is None:
        return {chip.name: Design(chip, n)}, None
    board, count = get_board(board_name or DEFAULT_BOARD), 1 if strips is None else strips
    checks.whole(f"--strips, on a {board.title},", count, 1, len(board.pins))
    wiring = wiring_for(chip, n, count, board)
    return designs_in(wiring), wiring


def _with_channels(design: Design, vf: str | None, channel_ma: str | None, rext: str | None) -> Design:
    """Return the design with the options that may differ by channel: --vf, --channel-ma and --rext."""
    channels, currents, forward_v = design.chip.channels, design.channel_ma, None
    if channel_ma is not None:
        currents = checked_per_channel(
            "channel_ma", _numbers("--channel-ma", channel_ma), channels, "--channel-ma"
        )
    elif rext is not None and family_of(design.chip) is DM412:
        ohms = checks.per_channel("--rext", _numbers("--rext", rext), channels, 0.1, 10_000)
        currents = tuple(map(dm412_current_ma, ohms))
    if vf is not None:
        forward_v = checks.per_channel("--vf", _numbers("--vf", vf), channels, 0.1, 100)
    return replace(design, channel_ma=currents, forward_v=forward_v)


def _numbers(option: str, text: str) -> float | list[float]:
    """Return the one number, or the several with commas between, that were given to an option."""
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError(f"{option} takes numbers such as 2.5 or 2,3,3.3, not {text!r}") from None
    return values if len(values) > 1 else values[0]


def _format(figure: Figure) -> str:
    """Return a figure's value as text, with its unit."""

    def number(value: float) -> str:
        return f"{value:.4g}" if value < 1000 else f"{value:.0f}"

    if isinstance(figure.value, tuple):
        each = ", ".join(
            f"{letter} {number(value)}" for letter, value in zip(CHANNEL_LETTERS, figure.value, strict=False)
        )
        return f"{each} {figure.unit}"
    if isinstance(figure.value, list):
        items = [str(each) for each in figure.value]
        return ", ".join(items if len(items) <= _MOST_LISTED else [*items[:3], "...", items[-1]])
    return f"{number(figure.value)} {figure.unit}" + f", bound by {figure.bound_by}" * bool(figure.bound_by)


def _size(design: Design) -> str:
    """Describe how many strips and pixels a design has."""
    if len(set(design.lengths)) == 1:
        return f"{len(design.lengths)} strips of {design.lengths[0]}"
    if design.lengths:
        return f"{len(design.lengths)} strips of up to {max(design.lengths)}"
    return f"n = {design.n}"


def _print_sheet(title: str, subject: str, sheet: Sheet) -> None:
    """Print a sheet as a table with these two headings, and then its notes and warnings."""
    figures = table(title, subject)
    for figure in sheet.figures:
        figures.add_row(figure.label, _format(figure))
    console.print(figures)
    for note in sheet.notes:
        console.print(f"note: {note}")
    for warning in sheet.warnings:
        console.print(f"warning: {warning}", style="yellow")
    console.print()
