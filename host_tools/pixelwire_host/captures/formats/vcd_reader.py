"""Reads the one-bit wires of a Value Change Dump.

At `x` or `z`, a wire keeps its last level. A wire that passes through several scopes is one channel, under any of
its names.

pyvcd's tokenizer is not used, because it takes a byte at a time, which is too slow for a million edges.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice, takewhile

from .capture import Capture
from .recorder import CaptureError, Recorder
from .sampling import infer_resolution_ns, parse_rate

_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0, "ps": 1e-3, "fs": 1e-6}
_LEVELS = {"0": 0, "1": 1, "l": 0, "L": 0, "h": 1, "H": 1}
_UNKNOWN = "xXzZuUwW-"  # At these values, a wire keeps its last level.
_MOST_HEADER_WORDS = 1_000_000
_DAMAGED = "the file is damaged, so export it again"


@dataclass
class _Header:
    """What a dump declares before its first value. A code is the short identifier that values refer to."""

    tick_ns: float = 0
    resolution_ns: float | None = None
    # Each one-bit wire has its code, its name, and its name with its scopes before it.
    wires: list[tuple[str, str, str]] = field(default_factory=list)
    codes: set[str] = field(default_factory=set)  # These include the variables that are not wires.


def read_vcd(lines: Iterator[str], only: str | None, rate_hz: float | None) -> Capture:
    """Return the capture in the lines of a dump. `read_capture` describes the parameters."""
    # sigrok-cli puts a META line before a dump that it converts.
    words = chain.from_iterable(line.split() for line in lines if not line.startswith("META "))
    header = _read_header(islice(words, _MOST_HEADER_WORDS))
    names, aliases = _name_wires(header)
    recorder = Recorder(list(names.values()), only, aliases)
    start, end = _read_changes(words, header, list(names), recorder)
    capture = recorder.trace(start, end, header.tick_ns, 0)
    stated_ns = 1e9 / rate_hz if rate_hz else header.resolution_ns
    return replace(
        capture,
        resolution_ns=infer_resolution_ns(capture, header.tick_ns) if stated_ns is None else stated_ns,
    )


def _name_wires(header: _Header) -> tuple[dict[str, str], dict[str, str]]:
    """Return a channel name for each code, and the channel that each other unambiguous name stands for.

    A simulator declares a wire again in each scope that it enters, so one code can have many names.
    """
    codes: defaultdict[str, set[str]] = defaultdict(set)
    for code, name, scoped in header.wires:
        codes[name].add(code)
        codes[scoped].add(code)
    names: dict[str, str] = {}
    for code, name, scoped in header.wires:
        names.setdefault(code, name if len(codes[name]) == 1 else scoped)
    return names, {alias: names[min(meant)] for alias, meant in codes.items() if len(meant) == 1}


def _until_end(words: Iterator[str]) -> Iterator[str]:
    """Yield the words as far as the next `$end`, which is dropped."""
    return takewhile("$end".__ne__, words)


def _read_header(words: Iterator[str]) -> _Header:
    """Read the declarations as far as `$enddefinitions`, or raise CaptureError if they are incomplete."""
    header, scopes = _Header(), list[str]()
    for keyword in words:
        if not keyword.startswith("$"):
            continue
        body = list(_until_end(words))
        text = " ".join(body)
        if keyword == "$enddefinitions":
            if not header.tick_ns:
                raise CaptureError("it has no usable $timescale: add one, such as `$timescale 1 ns $end`")
            return header
        if keyword == "$timescale" and (
            match := re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([munpf]?s)", text.lower())
        ):
            header.tick_ns = float(match[1]) * _UNITS_NS[match[2]]
        elif keyword == "$comment" and (match := re.search(r"channels at (\S+ [kMG]?Hz)", text)):
            header.resolution_ns = 1e9 / parse_rate(match[1])
        elif keyword == "$comment" and (match := re.fullmatch(r"resolution (\d{1,12}\.\d+) ns", text)):
            header.resolution_ns = float(match[1])
        elif keyword == "$scope":
            scopes += body[-1:] or [""]
        elif keyword == "$upscope":
            del scopes[-1:]
        elif keyword == "$var":
            if len(body) < 4:
                raise CaptureError(f"`$var {text[:40]}` is incomplete: {_DAMAGED}")
            kind, size, code, *name = body
            header.codes.add(code)
            if size == "1" and kind not in ("real", "event", "string"):
                header.wires.append((code, " ".join(name), ".".join([*scopes[-8:], " ".join(name)])))
    raise CaptureError(f"its header has no $enddefinitions: {_DAMAGED}")


def _read_changes(
    words: Iterator[str], header: _Header, codes: list[str], recorder: Recorder
) -> tuple[int, int]:
    """Give the recorder every change of the wires with those codes, and return the first and last times in ticks."""
    channels = {codes[place]: channel for place, channel in recorder.channels.items()}
    start, now = None, 0
    for word in words:
        value, code = word[0], word[1:]
        if value == "#":
            if not code.isdecimal() or len(code) > 20 or int(code) < now:
                raise CaptureError(f"{word[:40]!r} is not a time after #{now}: {_DAMAGED}")
            now = int(code)
            start = now if start is None else start
            continue
        if value == "$":
            if word == "$comment":
                for _ in _until_end(words):
                    pass
            continue
        if value in "bBrRsS":
            value, code = word[-1] if value in "bB" else "x", next(words, "")
        if code not in header.codes or (value not in _LEVELS and value not in _UNKNOWN):
            raise CaptureError(f"{word[:40]!r} at #{now} is not a value of a declared wire: {_DAMAGED}")
        if value in _LEVELS and (channel := channels.get(code)):
            if now == (start or 0):
                channel.level = None  # The last value at the first time is the initial one.
            recorder.set(channel, now, _LEVELS[value])
    if start is None:
        raise CaptureError("it has no times after its header: capture again")
    return start, now
