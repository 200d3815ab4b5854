"""The message for a name that is not among the known ones."""

from __future__ import annotations

import difflib
import reprlib
from collections.abc import Collection

from .errors import PixelwireError


def unknown(kind: str, name: object, known: Collection[str]) -> PixelwireError:
    nearest = difflib.get_close_matches(str(name).lower(), known, n=1)
    guess = f"did you mean '{nearest[0]}'? The" if nearest else "the"
    return PixelwireError(f"unknown {kind} {reprlib.repr(name)}: {guess} known ones are {', '.join(known)}")
