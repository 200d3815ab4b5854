"""Writes frames in the form in which a board stores a clip, which `pixelwire.clips` describes. Nothing is lost."""

from __future__ import annotations

import itertools
import zlib
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from pixelwire import clips

from ..errors import PixelwireError
from .frames import TimedFrame

LONGEST_MS = 24 * 3600 * 1000
_GROUP_FRAMES = 32  # A board that is late decodes at most this many frames to catch up.
_LONGEST_FRAME_MS = 0xFFFF
_HEADING_AT = len(clips.MAGIC) + 1


def encode(frames: Iterable[TimedFrame], most_bytes: int) -> bytes:
    """Return the frames, of which there must be at least one, as a stored clip.

    A clip that grows past `most_bytes` is cut off after the group that passes it, since it cannot be stored anyway.
    """
    steps_ms: set[int] = set()

    def noting_steps() -> Iterator[TimedFrame]:
        for levels, ms in frames:
            steps_ms.add(ms)
            yield levels, ms

    merged = _without_repeats(noting_steps())
    groups, length_ms = bytearray(), 0
    while len(groups) <= most_bytes and (group := list(itertools.islice(merged, _GROUP_FRAMES))):
        levels, durations_ms = np.stack([each for each, _ in group]), [ms for _, ms in group]
        length_ms += sum(durations_ms)
        if length_ms > LONGEST_MS:
            raise PixelwireError("it lasts more than the limit of 24 hours: shorten it")
        groups += _group(levels, durations_ms)
    _, pixels, channels = levels.shape
    shortest_ms = min(*steps_ms, _LONGEST_FRAME_MS)
    heading = _bytes(pixels, 3) + _bytes(channels, 1) + _bytes(length_ms, 4) + _bytes(shortest_ms, 2)
    return clips.MAGIC + bytes([clips.VERSION]) + _record(heading) + groups


def ms_within(clip: bytes, most_bytes: int) -> int:
    """Return the length of the longest beginning of a stored clip that takes no more than `most_bytes`.

    It counts whole groups, so a little more may fit.
    """
    at, ms = _HEADING_AT + clips.RECORD_HEAD_BYTES + clips.HEADING_BYTES, 0
    while at < len(clip):
        body_at = at + clips.RECORD_HEAD_BYTES
        at = body_at + _number(clip, at, 3) + _number(clip, body_at + 4, 3)
        if at > most_bytes:
            break
        ms += _number(clip, body_at, 4)
    return ms


def _without_repeats(frames: Iterable[TimedFrame]) -> Iterator[TimedFrame]:
    """Join equal frames that follow each other into one, and split any that is too long for its record."""
    by_content = itertools.groupby(frames, key=lambda frame: (frame[0].tobytes(), frame[0].shape))
    for (content, shape), equal in by_content:
        levels, ms = np.frombuffer(content, np.uint8).reshape(shape), sum(ms for _, ms in equal)
        for start_ms in range(0, ms, _LONGEST_FRAME_MS):
            yield levels, min(ms - start_ms, _LONGEST_FRAME_MS)


def _group(levels: NDArray[np.uint8], durations_ms: Sequence[int]) -> bytes:
    """Return the records of a group, whose levels have the shape (frames, pixels, channels)."""
    channels = levels.shape[2]
    colours = levels.astype(np.int64) @ (256 ** np.arange(channels, dtype=np.int64))
    kinds, palette = _choose_kinds(colours)

    # Each pixel gets a cell with all that it might need: a run's first byte, and its levels or its index.
    # `is_written` then picks what it does need.
    offsets, lengths = _runs(kinds)
    run_bytes = (kinds << 6) | (np.minimum(lengths - offsets, clips.LONGEST_RUN) - 1)
    cells = np.dstack([run_bytes.astype(np.uint8), levels])
    is_indexed = kinds == clips.INDEXED
    cells[is_indexed, 1] = np.searchsorted(palette, colours[is_indexed])
    is_last_run = (np.arange(kinds.shape[1]) - offsets + lengths) == kinds.shape[1]
    is_written = np.zeros(cells.shape, bool)
    is_written[..., 0] = (offsets % clips.LONGEST_RUN == 0) & ~(is_last_run & (kinds == clips.KEEP))
    is_written[is_indexed, 1] = True
    is_written[kinds == clips.LITERAL, 1:] = True

    frames = b"".join(
        _record(_bytes(ms, 2) + frame[written].tobytes())
        for ms, frame, written in zip(durations_ms, cells, is_written, strict=True)
    )
    palette_bytes = b"".join(_bytes(colour, channels) for colour in palette.tolist())
    return _record(_bytes(sum(durations_ms), 4) + _bytes(len(frames), 3) + palette_bytes) + frames


def _choose_kinds(colours: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the kind of run for each pixel of each frame, and the sorted palette for those that are indexed."""
    can_keep, can_repeat = np.zeros(colours.shape, bool), np.zeros(colours.shape, bool)
    can_keep[1:] = colours[1:] == colours[:-1]
    can_repeat[:, 1:] = colours[:, 1:] == colours[:, :-1]
    keep_length, repeat_length = can_keep * _runs(can_keep)[1], can_repeat * _runs(can_repeat)[1]
    free_length = np.maximum(keep_length, repeat_length)

    needed, uses = np.unique(colours[free_length == 0], return_counts=True)
    commonest = np.argsort(-uses, kind="stable")[: clips.MOST_COLOURS]
    palette = np.sort(needed[commonest[uses[commonest] > 1]])

    kinds = np.where(keep_length >= repeat_length, clips.KEEP, clips.REPEAT)
    kinds[free_length == 0] = clips.LITERAL
    # A lone pixel that could be kept or repeated would split a run, which costs more than its index does.
    kinds[(free_length <= 1) & np.isin(colours, palette)] = clips.INDEXED
    return kinds, palette


def _runs(values: NDArray[np.generic]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Find the runs of equal values in each row. Return each value's offset within its run, and that run's length."""
    is_start = np.ones(values.shape, bool)
    is_start[:, 1:] = values[:, 1:] != values[:, :-1]
    starts = np.flatnonzero(is_start)
    lengths = np.diff(starts, append=values.size)
    offsets = np.arange(values.size) - np.repeat(starts, lengths)
    return offsets.reshape(values.shape), np.repeat(lengths, lengths).reshape(values.shape)


def _record(body: bytes) -> bytes:
    """Return a body with its length and its checksum before it."""
    return _bytes(len(body), 3) + _bytes(zlib.adler32(body) >> 16, 2) + body


def _bytes(number: int, size: int) -> bytes:
    """Return a number as `size` bytes, with the lowest first."""
    return number.to_bytes(size, "little")


def _number(data: bytes, at: int, size: int) -> int:
    """Return the number that `_bytes` wrote at that offset."""
    return int.from_bytes(data[at : at + size], "little")
