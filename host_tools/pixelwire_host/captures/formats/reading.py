"""Tells a capture's format from its content, and hands it to that format's reader."""

from __future__ import annotations

import re
import stat
from pathlib import Path

from ...text import encoding_of
from .capture import Capture
from .csv_reader import read_csv
from .recorder import MOST_BYTES, CaptureError
from .session_reader import read_session
from .text import read_lines
from .vcd_reader import read_vcd

_HEAD_BYTES = 4096
_VCD_KEYWORD = re.compile(r"^\s*\$(date|version|comment|timescale|scope|var)\b", re.MULTILINE)


def read_capture(
    path: Path,
    *,
    only: str | None = None,
    rate_hz: float | None = None,
    unit_ns: float | None = None,
    threshold_v: float | None = None,
) -> Capture:
    """Read a sigrok session, a VCD or a CSV. Raise CaptureError, naming the file, if that cannot be done.

    `only` names the one channel to keep, in place of all. The sample rate, the ns in one unit of a CSV's times, and
    the threshold between low and high volts each override what the file states or implies.
    """
    try:
        return _read(path, only, rate_hz, unit_ns, threshold_v)
    except CaptureError as error:
        raise CaptureError(" ".join(f"{path}: {error}".splitlines())) from None


def _read(
    path: Path, only: str | None, rate_hz: float | None, unit_ns: float | None, threshold_v: float | None
) -> Capture:
    """Read the file. `read_capture` adds the file's name to any error."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise CaptureError("it is not a file: name a .sr, .vcd or .csv file")
    if status.st_size > MOST_BYTES:
        raise CaptureError(
            f"it has {status.st_size:,} bytes, over the limit of {MOST_BYTES:,}: save a shorter span"
        )
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise CaptureError("it is empty: export the capture again")
    if head.startswith(b"PK"):
        return read_session(path, only, rate_hz)
    encoding = encoding_of(head)
    text = head.decode(encoding, "replace")
    if "\0" in text:
        raise CaptureError("it is not a sigrok session, VCD or CSV: export the capture as one of those")
    lines = read_lines(path, encoding)
    if _VCD_KEYWORD.search(text.replace("\r", "\n")):
        return read_vcd(lines, only, rate_hz)
    return read_csv(lines, only, rate_hz, unit_ns, threshold_v)
