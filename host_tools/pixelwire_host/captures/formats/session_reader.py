"""Reads a sigrok session (.sr), which is a zip archive of an INI file and of raw samples in chunks."""

from __future__ import annotations

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .capture import Capture
from .recorder import MOST_BYTES, CaptureError, Recorder
from .sampling import parse_rate

_MOST_METADATA_BYTES = 1 << 16
_MOST_SAMPLE_BYTES = 8
_BLOCK_SAMPLES = 1 << 20
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


def read_session(path: Path, only: str | None, rate_hz: float | None) -> Capture:
    """Return the capture in a session's logic channels. `read_capture` describes the parameters."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _read(archive, only, rate_hz)
    except _ZIP_FAULTS as error:
        raise CaptureError(f"the archive is damaged ({str(error)[:80]}): save or copy it again") from None


def _read(archive: zipfile.ZipFile, only: str | None, rate_hz: float | None) -> Capture:
    """Find the edges in an open session's samples, one block at a time."""
    if "metadata" not in archive.namelist():
        raise CaptureError("this zip is not a sigrok session: from Saleae Logic, export the raw data as CSV")
    if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in archive.filelist):
        raise CaptureError("it is not packed as sigrok packs a session: save it again from sigrok")
    device = _device(archive)
    if not rate_hz and "samplerate" not in device:
        raise CaptureError("it states no sample rate: give --sample-rate")
    period_ns = 1e9 / (rate_hz or parse_rate(device["samplerate"]))
    names = {int(key[5:]) - 1: name for key, name in device.items() if re.fullmatch(r"probe\d{1,4}", key)}
    recorder, bits = Recorder(list(names.values()), only), list(names)
    width = int(device.get("unitsize", "1"))
    if not 1 <= width <= _MOST_SAMPLE_BYTES or not all(0 <= bit < 8 * width for bit in bits):
        raise CaptureError(f"its channels do not fit samples of {width} bytes (the limit is 64 channels)")

    count = 0
    for block in _blocks(archive, device.get("capturefile", "logic-1"), width):
        samples = np.frombuffer(block, np.uint8).reshape(-1, width)
        for place, channel in recorder.channels.items():
            levels = (samples[:, bits[place] // 8] & (1 << (bits[place] % 8))) != 0
            before = levels[0] if channel.level is None else bool(channel.level)
            edges = np.flatnonzero(np.diff(levels, prepend=before))
            recorder.extend(channel, (edges + count).astype(np.float64), int(levels[-1]))
        count += len(samples)
    if not count:
        raise CaptureError("it holds no samples: capture again")
    return recorder.trace(0, count, period_ns, period_ns)


def _device(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the settings of the session's first device, such as its sample rate and its channels' names."""
    if archive.getinfo("metadata").file_size > _MOST_METADATA_BYTES:
        raise CaptureError(f"its metadata is over {_MOST_METADATA_BYTES:,} bytes: save it again from sigrok")
    parser = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        with archive.open("metadata") as file:
            parser.read_string(file.read(_MOST_METADATA_BYTES).decode(errors="replace"))
        return {key: value.replace("\\s", " ") for key, value in parser["device 1"].items()}
    except (configparser.Error, KeyError):
        raise CaptureError("its metadata describes no device: save it again from sigrok") from None


def _blocks(archive: zipfile.ZipFile, stem: str, width: int) -> Iterator[bytes]:
    """Yield the samples in order, in blocks that each hold a whole number of samples of `width` bytes.

    Early sessions keep them in one member named `stem`, and later ones in members that are numbered from 1.
    """
    pattern = re.compile(re.escape(stem) + r"(?:-(\d{1,9}))?")
    chunks = {
        int(match[1] or 1): each for each in archive.filelist if (match := pattern.fullmatch(each.filename))
    }
    if (size := sum(chunk.file_size for chunk in chunks.values())) > MOST_BYTES:
        raise CaptureError(
            f"it unpacks to {size:,} bytes, over the limit of {MOST_BYTES:,}: save a shorter span"
        )
    spare = b""
    for number in range(1, len(chunks) + 1):
        if number not in chunks:
            raise CaptureError(f"chunk {number} of its samples is missing: save or copy it again")
        with archive.open(chunks[number]) as file:
            while block := file.read(_BLOCK_SAMPLES * width):
                block = spare + block
                whole = len(block) - len(block) % width
                spare = block[whole:]
                if whole:
                    yield block[:whole]
    if spare:
        raise CaptureError("it ends in the middle of a sample: save or copy it again")
