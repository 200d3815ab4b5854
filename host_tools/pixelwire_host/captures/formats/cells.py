"""Reads the cells of a CSV, in the many ways that tools and spreadsheets write them."""

from __future__ import annotations

import re

from .recorder import CaptureError

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
# This matches a blank line, a comment, or one of sigrok's remarks. A comment opens with one or two marks and a
# space, but a quote and a space open a padded cell.
NO_DATA = re.compile(r'[\W_]*|\s*(?:(?!" )[^\w\s,]{1,2} |META |FRAME-).*')
SEPARATORS = ("\t", ";", "|", ",", " ")
LONGEST_ROW = 4096


def bare(cell: str) -> str:
    """Return a cell without the spaces and quotes around it."""
    return cell.strip().strip('"').strip()


def number_in(cell: str) -> float:
    """Return the number in a cell, which may have a decimal comma. Raise ValueError if there is none."""
    return float(bare(cell).replace(",", "."))


def bad_row(number: int, line: str) -> CaptureError:
    """Return the error for a line that should hold samples and does not. Lines are numbered from 1."""
    return CaptureError(f"line {number} is not a row of times and levels: mend or remove {line[:60]!r}")
