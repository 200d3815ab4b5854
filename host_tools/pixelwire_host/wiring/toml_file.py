"""Reads TOML as people and their editors save it."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import PixelwireError
from ..text import decode

DEFAULT_WIRING_FILE = Path("pixelwire.toml")
MAX_BYTES = 65_536

# Word processors and web pages put these in. Only a network's name can hold one of its own.
_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, "\u201c\u201d\u201e"), '"'),
    **dict.fromkeys(map(ord, "\u2018\u2019"), "'"),
    **dict.fromkeys(map(ord, "\u00a0\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\ufeff\u200b\x1a"), ""),
}
_NETWORK_NAME = re.compile(r'(network\s*=\s*["\u201c\u201e])([^"\u201c\u201d\n]*)', re.IGNORECASE)
_PASSWORD_KEY = re.compile(r"pass|pwd|psk|secret|^pw$|key$", re.IGNORECASE)
# A scene's keys include the names of strips and of options, such as "passage" and "passes".
_PASSWORD_KEY_IN_A_SCENE = re.compile(r"^pass$|passw|passphrase|pwd|psk", re.IGNORECASE)
_NO_PASSWORD_HERE = (
    "a wiring never holds the Wi-Fi password: remove that line, since `pixelwire flash` asks for it, "
    "or takes it from PIXELWIRE_WIFI_PASSWORD"
)
# A line that is not TOML gets the cure of the first pattern that is found in it.
_CURES = (
    (r"=\s*(?!true\b|false\b)[A-Za-z]", "put text in quotes, and write true and false in lower case"),
    (r"(?i)^pins?\s*=[^\"'#]*\d\s*-\s*\d", 'put a range in quotes, as in pins = "2-9"'),
    (r"=\s*\d+,\d", "write numbers as 0.5 or 1024, with no comma"),
    (r"=\s*-?(\.|0\d)", "write numbers as 0.5 or 2, and put text in quotes"),
    (r"=\s*(#|[\d.]+ ?[A-Za-z%])", "put text in quotes, and write a number with no unit"),
    (r"\\", "write a path with / between its parts"),
    (r"^```", "remove this line, which only marks where an example begins or ends"),
)


def read_toml(path: Path) -> dict[str, Any]:
    """Return the contents of a TOML file in any usual encoding, with typographic quotes taken for plain ones.

    It raises PixelwireError for a file that is unreadable, too large or not TOML, or that holds a password.
    """
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise PixelwireError(f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise PixelwireError(f"is over the limit of {MAX_BYTES:,} bytes: is it the right file?")
    text = _plain(re.sub("\r+\n|\r", "\n", decode(data)))
    try:
        document = tomllib.loads(text)
        if _holds_password(document):
            raise PixelwireError(_NO_PASSWORD_HERE)
        return document
    except tomllib.TOMLDecodeError as error:
        raise PixelwireError(f"is not valid TOML: {error}{_quote_line(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise PixelwireError("holds a value too long or too deeply nested to read") from None


def _holds_password(value: object, password_key: re.Pattern[str] = _PASSWORD_KEY) -> bool:
    """Return whether a key at any depth looks like a password's.

    Every depth is searched because other errors quote a value whole. A table's own name does not count, since it
    may be a strip named "passage".
    """
    if isinstance(value, dict):
        return any(
            (password_key.search(key) and not isinstance(entry, dict))
            or _holds_password(entry, _PASSWORD_KEY_IN_A_SCENE if key.lower() == "scenes" else password_key)
            for key, entry in value.items()
        )
    return isinstance(value, list) and any(_holds_password(each, password_key) for each in value)


def _plain(text: str) -> str:
    """Replace typographic quotes and spaces with plain ones, except inside a network's name."""
    pieces = _NETWORK_NAME.split(text)  # Every third piece is a network's name.
    return "".join(piece if at % 3 == 2 else piece.translate(_TYPOGRAPHY) for at, piece in enumerate(pieces))


def _quote_line(text: str, complaint: str) -> str:
    """Return the end of a message that quotes the line of a TOML error, with a cure for the usual slips.

    A line that may hold a password is never quoted.
    """
    place = re.search(r"at line (\d+)", complaint)
    line = (text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]).strip()
    keys = re.findall(r"^\w+|\w+(?=\W*?[=:])", line)
    if any(map(_PASSWORD_KEY.search, keys)):
        return f"; and {_NO_PASSWORD_HERE}"
    for pattern, cure in _CURES:
        if re.search(pattern, line):
            return f" in {line[:60]!r}: {cure}"
    return f" in {line[:60]!r}"
