"""Reads the lines of a text capture in any usual encoding, without holding the whole file in memory."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from .recorder import CaptureError

_BLOCK = 1 << 20  # This many characters are read at a time, and no line may be longer.


def read_lines(path: Path, encoding: str) -> Iterator[str]:
    """Return an iterator over the file's lines, without their endings. It raises CaptureError at an overlong line."""

    def blocks() -> Iterator[list[str]]:
        # Only names and comments can be other than ASCII, so a legacy code page does no harm.
        with path.open(encoding=encoding, errors="replace") as file:
            unfinished = ""
            while block := file.read(_BLOCK):
                *lines, unfinished = (unfinished + block).split("\n")
                if len(unfinished) > _BLOCK:
                    raise CaptureError(f"it has a line of over {_BLOCK:,} characters: export one row a line")
                yield lines
            yield [unfinished.rstrip("\x1a")]

    return chain.from_iterable(blocks())
