"""Reads a wiring's `[chips.NAME]` tables, which describe chips in their datasheets' own terms."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pixelwire import checks, chips
from pixelwire.chips import Chip
from pixelwire.chips.table import ALIASES

from ..errors import PixelwireError, errors_at
from ..families import DM412, SINGLE_WIRE, family_of
from . import values
from .bit_timing import BitTiming, Window, read_window
from .stored_chips import from_stored, is_custom, stored_form
from .toml_file import DEFAULT_WIRING_FILE, read_toml

_TIME_KEYS = ("t0h", "t1h", "t0l", "t1l", "period")
_SINGLE_WIRE_KEYS = (*_TIME_KEYS, "idle", "pixels_per_chip", "header", "trailer")
CHIP_KEYS = ("like", "order", "bits", "reset_us", "channel_ma", *_SINGLE_WIRE_KEYS)

_USUAL_RESET_US = 300
_LEAST_RESET_US = 10  # A receiver takes a shorter pause for the rest of a bit.
_MOST_RESET_US = 1_000_000
_TURNAROUND_US = 1000  # A program needs time to start the next frame after the reset.
_MOST_FIXED_BYTES = 64
_MOST_LEVELS = 8


def read_chips(tables: object, clock_hz: int | None = None) -> dict[str, Chip]:
    """Check what a wiring has under `chips`, and return the chips by name.

    With `clock_hz`, a chip is also refused if that system clock cannot make its times.
    """
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise PixelwireError("each chip needs a line of its own such as [chips.mine] above its keys")
    custom: dict[str, Chip] = {}
    for spelling, table in tables.items():
        with errors_at(f"chip {spelling!r:.50}"):
            name = _name(spelling, custom)
            custom[name] = _chip(name, table, custom, clock_hz)
    return custom


def find_chip(name: str | Chip, wiring_file: Path | None = None) -> Chip:
    """Return the chip that a wiring file describes under that name, or else the known one.

    The file is `wiring_file`, or else ./pixelwire.toml if there is one. It need have no strips, and a fault in it
    does not stand in the way of a known chip.
    """
    path = wiring_file or DEFAULT_WIRING_FILE
    if isinstance(name, Chip) or not (wiring_file or path.exists()):
        return values.chip(name)
    try:
        document = {key.lower(): value for key, value in read_toml(path).items()}
        custom = read_chips(document.get("chips", {}))
    except PixelwireError as error:
        if not _is_known(values.stored_key(name)):
            raise PixelwireError(f"{path}: {error}") from None
        custom = {}
    return values.chip(name, custom)


def name_warnings(used: Iterable[Chip]) -> list[str]:
    """Return a warning for each of these chips that is the user's own and has the name of a known one.

    Such a name is allowed, so that a chip which a later release adds does not break a wiring.
    """
    names = dict.fromkeys(chip.name for chip in used if is_custom(chip) and _is_known(chip.name))
    return [
        f"The wiring's strips follow [chips.{name}], but a program that names \"{name}\" gets pixelwire's own chip "
        "of that name: rename the table, or remove it."
        for name in names
    ]


def _is_known(name: str) -> bool:
    """Return whether this is the name or alias of a chip in pixelwire's own table."""
    return name in (*chips.names(), *ALIASES)


def _name(spelling: str, earlier: Mapping[str, Chip]) -> str:
    """Return a chip's name as it is stored, or refuse one that is malformed or taken."""
    name = values.stored_key(spelling)
    if not re.fullmatch(r"[a-z0-9_]{1,60}", name):
        raise PixelwireError("use up to 60 of a-z, 0-9 and _ for a name")
    if name in earlier:
        raise PixelwireError("that name is taken by an earlier table: choose another")
    return name


def _chip(name: str, table: dict[str, Any], earlier: Mapping[str, Chip], clock_hz: int | None) -> Chip:
    """Check one chip's table, and return the chip. It may be `like` one of the `earlier` ones."""
    for key in table:
        if key.lower() in ("chip", "n", "pin", "pins"):
            raise PixelwireError(f"'{key}' belongs to a strip: put it under a [strips.NAME] line")
        if key.lower() in values.FILE_KEYS:
            raise PixelwireError(f"'{key}' is for the whole file: move it above the first line in [brackets]")
    entries = values.table(table, CHIP_KEYS, verbatim=("header", "trailer"))
    if "like" in entries:
        like = values.chip(entries["like"], earlier)
        _check_keys_suit(like, entries)
    else:
        like = Chip(name, reset_limits_us=(_USUAL_RESET_US, None))
    facts = _frame_facts(entries)
    if family_of(like) is not SINGLE_WIRE:
        return from_stored(stored_form(Chip(name, like, **facts)))
    bit_timing = _bit_timing(entries, like, facts.get("rests_high", like.rests_high))
    chip = Chip(name, like, **facts, **(bit_timing.as_facts() if bit_timing else {}))
    if chip.has_backup and chip.pixels_per_chip > 1:
        raise PixelwireError(
            f"pixels_per_chip must be 1 in a chip like {like.name}, which has a backup input"
        )
    _check_reset(chip)
    if bit_timing and clock_hz:
        bit_timing.check_clock(chip, clock_hz)
    return from_stored(stored_form(chip))  # The PC then checks exactly the chip that a board would make.


def _check_keys_suit(like: Chip, entries: dict[str, Any]) -> None:
    """Refuse a table that starts from a clocked chip, and changes what such a chip does not have."""
    if family_of(like) is DM412:
        raise PixelwireError(
            f'like cannot be "{like.name}": use that chip itself, and give the strip its order'
        )
    if family_of(like) is not SINGLE_WIRE:
        for key in entries:
            if key in _SINGLE_WIRE_KEYS or (key == "reset_us" and like.latch != "pause"):
                raise PixelwireError(
                    f"'{key}' does not apply to a chip like {like.name}, which has a clock line"
                )


def _frame_facts(entries: dict[str, Any]) -> dict[str, Any]:
    """Return the keyword arguments of `Chip` for all of a table's keys but `like` and a bit's times."""
    facts: dict[str, Any] = {}
    if "order" in entries:
        facts["order"] = str(entries["order"]).upper()
        if len(facts["order"]) > _MOST_LEVELS:
            raise PixelwireError(f"order may have at most {_MOST_LEVELS} letters")
    if "bits" in entries:
        if type(entries["bits"]) is not int or entries["bits"] not in (8, 16):
            raise PixelwireError(
                f"bits counts those of one channel, and must be 8 or 16, not {entries['bits']!r}"
            )
        facts["depth"] = entries["bits"]
    if "idle" in entries:
        if str(entries["idle"]).lower() not in ("low", "high"):
            raise PixelwireError(f'idle must be "low" or "high", not {entries["idle"]!r}')
        facts["rests_high"] = entries["idle"].lower() == "high"
    if "pixels_per_chip" in entries:
        facts["pixels_per_chip"] = checks.whole("pixels_per_chip", entries["pixels_per_chip"], 1, 64)
    if "channel_ma" in entries:
        checks.number("channel_ma", entries["channel_ma"], 0.1, 10_000)
        facts["channel_ma"] = entries["channel_ma"]
    if "reset_us" in entries:
        facts["reset_limits_us"] = _reset_limits(entries["reset_us"])
    return facts | {key: _fixed_bytes(key, entries[key]) for key in ("header", "trailer") if key in entries}


def _reset_limits(value: Any) -> tuple[int, int | None]:
    """Return the limits of the reset in us, from its minimum or from [minimum, maximum]."""
    times = value if isinstance(value, list) else [value, math.inf]
    if len(times) != 2:
        raise PixelwireError(f"reset_us must be a minimum, or [minimum, maximum], not {value!r:.60}")
    least = math.ceil(checks.number("reset_us", times[0], _LEAST_RESET_US, _MOST_RESET_US))
    if times[1] == math.inf:
        return least, None
    with_margin = math.ceil(least * 1.1) + _TURNAROUND_US
    return least, int(checks.number("the maximum of reset_us", times[1], with_margin, _MOST_RESET_US))


def _fixed_bytes(key: str, value: object) -> bytes:
    """Return the bytes of a header or a trailer, which are written as pairs of hex digits."""
    digits = re.sub(r"\b0[xX]|,", " ", value) if isinstance(value, str) else "?"
    try:
        data = bytes.fromhex(digits)
    except ValueError:
        raise PixelwireError(
            f'{key} must be bytes in hex, as in {key} = "FF 00", not {value!r:.60}'
        ) from None
    if len(data) > _MOST_FIXED_BYTES:
        raise PixelwireError(f"{key} may have at most {_MOST_FIXED_BYTES} bytes")
    return data


def _bit_timing(entries: dict[str, Any], like: Chip, idles_high: bool) -> BitTiming | None:
    """Return the windows of a table's bits, or None if it keeps all those of the chip that it is `like`.

    A table that gives any time inherits only the pulses and the period that it lacks. The other chip's rests would
    seldom suit the new times.
    """
    given = {key: read_window(key, entries[key]) for key in _TIME_KEYS if key in entries}
    if not given and "like" in entries:
        return None
    pulse_keys, rest_keys = ("t0h", "t1h"), ("t0l", "t1l")
    # A chip that idles high pulses low, but some datasheets call its pulses T0H and T1H all the same.
    highs_are_pulses = "t0h" in given and "t1h" in given and given["t0h"].typical < given["t1h"].typical
    if idles_high and not highs_are_pulses:
        pulse_keys, rest_keys = rest_keys, pulse_keys

    def window(key: str, time: str) -> Window:
        """Return the window under this key, or else the other chip's for "pulse0", "pulse1" or "period"."""
        if key in given:
            return given[key]
        if "like" not in entries:
            raise PixelwireError(f"'{key}' is missing: add it in ns, or start from a known chip with like")
        least, most = getattr(like, f"{time}_limits_ns")
        return Window(f"{like.name}'s {key}", least, getattr(like, f"{time}_ns"), most or math.inf)

    pulses = window(pulse_keys[0], "pulse0"), window(pulse_keys[1], "pulse1")
    rests = given.get(rest_keys[0]), given.get(rest_keys[1])
    return BitTiming(pulses, rests, given.get("period") if any(rests) else window("period", "period"))


def _check_reset(chip: Chip) -> None:
    """Refuse a reset that could be taken for part of a bit."""
    limits = (chip.rest0_limits_ns, chip.rest1_limits_ns, chip.period_limits_ns)
    longest_ns = max(chip.period_ns, *(most or 0 for _, most in limits))
    if chip.reset_limits_us[0] * 1000 <= longest_ns:
        raise PixelwireError(
            f"reset_us of {chip.reset_limits_us[0]} is no longer than the {longest_ns} ns that a bit or its rest "
            "may last: lengthen it, or lower that maximum"
        )
