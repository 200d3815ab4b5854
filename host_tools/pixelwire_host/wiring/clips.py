"""Reads and checks a look that plays a clip. The clip's file is read later, when it is converted."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pixelwire import checks
from pixelwire.clips import MOST_COLOURS

from ..errors import PixelwireError
from . import values
from .strip import StripWiring

LAST_START_CHANNEL = 2**24
_KEYS = ("clip", "start_channel", "length")
_LENGTH_S = (0.1, 86_400)
_NAME_DIGITS = 12
_CODE_BYTES = 8_000  # This is the heap that the board's modules for clips take.
_OPEN_FILE_BYTES = 1_200


def read_clip(entries: dict[str, Any], strips: Sequence[StripWiring], folder: Path | None) -> dict[str, Any]:
    """Check a clip's look for these strips, and return it with its file's name on the board under "stored_as".

    The file is looked for in `folder`. With None, the look comes from a stored wiring, and has that name already.
    """
    look = values.table(entries, _KEYS if folder else (*_KEYS, "stored_as"), verbatim=("clip", "stored_as"))
    name = look["clip"]
    if not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise PixelwireError(
            f'clip names a file, as in clip = "shows/winter.fseq", and cannot be {name!r}: '
            "write a path with / between its parts"
        )
    if "start_channel" in look:
        checks.whole("start_channel", look["start_channel"], 1, LAST_START_CHANNEL)
    if "length" in look:
        checks.number("length, in seconds,", look["length"], *_LENGTH_S)
    if folder is None:
        if not re.fullmatch(f"[0-9a-f]{{{_NAME_DIGITS}}}", str(look.get("stored_as"))):
            raise PixelwireError(f"the clip {name!r} has not been converted: flash from the wiring's file")
        return look
    try:
        is_there = clip_path(look, folder).is_file()
    except OSError:
        is_there = False
    if not is_there:
        raise PixelwireError(f"there is no file {name!r} in {folder}: give the clip's path from that folder")
    return look | {"stored_as": _stored_name(look, strips)}


def is_clip(look: dict[str, Any]) -> bool:
    """Return whether a checked look plays a clip. An effect of the user's own may have an option of that name."""
    return "clip" in look and "effect" not in look


def clip_path(look: dict[str, Any], folder: Path) -> Path:
    """Return the file that a clip's look names. A path that was written on Windows works everywhere."""
    return folder / str(look["clip"]).replace("\\", "/")


def clip_heap_bytes(clips: Sequence[tuple[dict[str, Any], Sequence[StripWiring]]], fades: bool) -> int:
    """Return the bytes of heap that playing these clips adds, if each strip has one. A fade plays two at once."""
    played = {strip.name: strip for _, strips in clips for strip in strips}.values()
    channels = max((strip.chip.channels for strip in played), default=0)
    # A reader has a frame, a record of a byte more for each pixel, a palette, and the file's own buffer.
    buffers = sum(
        strip.n * (2 * channels + 1) + MOST_COLOURS * channels + _OPEN_FILE_BYTES for strip in played
    )
    return _CODE_BYTES * bool(clips) + buffers * (1 + fades)


def _stored_name(look: dict[str, Any], strips: Sequence[StripWiring]) -> str:
    """Return a name that two looks share only if their clips convert alike, so that the board holds one copy."""
    run = [(strip.n, strip.chip.channels, strip.shape and strip.shape.as_json()) for strip in strips]
    return hashlib.sha256(json.dumps([look, run], sort_keys=True).encode()).hexdigest()[:_NAME_DIGITS]
