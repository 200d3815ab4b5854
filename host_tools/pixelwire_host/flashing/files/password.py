"""The Wi-Fi password's own file on a board. No message here may quote the password, or say how long it is."""

from __future__ import annotations

import os
import re

from ...board import Board
from ...board.files import BoardFiles
from ...errors import PixelwireError

PASSWORD_FILE = "pixelwire.password"  # as the firmware's stream/net/wifi.py reads it
PASSWORD_VARIABLE = "PIXELWIRE_WIFI_PASSWORD"

# A password is empty, or a passphrase, or the key itself in hex.
_VALID = re.compile(rb"|[^\x00-\x1f\x7f]{8,63}|[0-9A-Fa-f]{64}")


def checked(password: str, origin: str) -> bytes:
    """Return a password as bytes, or raise if Wi-Fi cannot have it. An open network's is empty.

    `origin` says in the error where the password came from.
    """
    encoded = os.fsencode(password)
    if not _VALID.fullmatch(encoded):
        raise PixelwireError(
            f"{origin} is no Wi-Fi password: that has 8 to 63 characters and no line end, "
            "or is empty for an open network"
        )
    return encoded


def from_environment() -> bytes | None:
    """Return the password in PIXELWIRE_WIFI_PASSWORD, or None if that is not set."""
    given = os.environ.get(PASSWORD_VARIABLE)
    return None if given is None else checked(given, PASSWORD_VARIABLE)


def password_file(network: str, password: bytes) -> dict[str, bytes]:
    """Return the password's file, by its path. It names its network, so that no other is ever offered it."""
    return {PASSWORD_FILE: _heading(network) + password}


def has_password_for(board: Board, network: str) -> bool:
    """Return whether the board has a password stored for that network."""
    with BoardFiles(board) as files:
        return files.starts_with(PASSWORD_FILE, _heading(network))


def _heading(network: str) -> bytes:
    """Return the first line of the password's file."""
    return network.encode() + b"\n"
