"""Converts the clips of a wiring's scenes, keeps the results in the PC's cache, and checks that they fit a board."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pixelwire
from pixelwire import clips

from ...board.table import SECTOR_BYTES, BoardSpec
from ...errors import NoRoomError, PixelwireError, errors_at
from ...wiring import StripWiring, Wiring
from ...wiring.clips import clip_path, is_clip
from ...wiring.looks import Look
from ..cache import cache_folder
from ..whole_file import write_whole
from .space import DATA_BYTES_A_BLOCK, blocks_for, blocks_with_folders

if TYPE_CHECKING:
    from ...clips.frames import TimedFrame

FOLDER = clips.FOLDER.removeprefix("/")
LARGEST_FILE_BYTES = 4_100_000_000

# These stay free for the staging folders, the power-on scripts, the chosen scene, and folders that grow.
_SPARE_BLOCKS = 12


@dataclass(frozen=True)
class StoredClip:
    """A converted clip.

    Attributes:
        name: Its source, as the wiring names it.
        path: Where it goes on the board.
        data: What the board stores.
        is_whole: False if the conversion was given up, because it had outgrown the board's whole file system.
    """

    name: str
    path: str
    data: bytes
    is_whole: bool

    @property
    def blocks(self) -> int:
        """The blocks of the file system that it takes."""
        return blocks_for(len(self.data))

    def seconds_within(self, blocks: int) -> float:
        """Return how many seconds from its start fit in that many blocks."""
        from ...clips.encoding import ms_within

        return ms_within(self.data, blocks * DATA_BYTES_A_BLOCK - 1) / 1000


def free_bytes_for_clips(board: BoardSpec, beside: Mapping[str, bytes]) -> int:
    """Return the bytes of clips that a kind of board holds beside those files."""
    return _free_blocks(board, beside) * DATA_BYTES_A_BLOCK


def _free_blocks(board: BoardSpec, beside: Mapping[str, bytes]) -> int:
    """Return the blocks that a kind of board has left for clips beside those files."""
    return board.fs_blocks - blocks_with_folders(beside) - _SPARE_BLOCKS


def stored_clips(wiring: Wiring) -> list[StoredClip]:
    """Return each of a wiring's clips once, converted. A wiring that was read from a board has none."""
    found: dict[str, StoredClip] = {}
    most_bytes = wiring.board.fs_blocks * SECTOR_BYTES
    for scene in wiring.scenes:
        for look, strips in scene.looks(wiring.strips):
            if wiring.folder and is_clip(look) and (path := f"{FOLDER}/{look['stored_as']}") not in found:
                with errors_at(f"scene '{scene.name}'"):
                    data = _converted(clip_path(look, wiring.folder), look, strips, most_bytes)
                found[path] = StoredClip(look["clip"], path, data, len(data) <= most_bytes)
    return list(found.values())


def clip_files(wiring: Wiring, beside: Mapping[str, bytes]) -> dict[str, bytes]:
    """Return a wiring's clips by their paths on the board, if they fit its kind of board `beside` those files."""
    converted = stored_clips(wiring)
    check_room(converted, _free_blocks(wiring.board, beside), f"a {wiring.board.title}")
    return {clip.path: clip.data for clip in converted}


def check_room(converted: Sequence[StoredClip], free_blocks: int, board_name: str) -> None:
    """Raise PixelwireError if the clips need more than `free_blocks`, with the length of the largest that would fit."""
    excess = sum(clip.blocks for clip in converted) - free_blocks
    if not converted or excess <= 0:
        return
    largest = max(converted, key=lambda clip: clip.blocks)
    room = max(0, largest.blocks - excess)
    seconds = int(10 * largest.seconds_within(room)) / 10
    cure = f"its first {seconds:g} s would fit, so add length = {seconds:g} to its look"
    raise NoRoomError(
        f"the clip {largest.name} takes {'' if largest.is_whole else 'over '}{_kilobytes(largest.blocks)}, "
        f"and {board_name} has {_kilobytes(room)} for it{' beside the other clips' * (len(converted) > 1)}: "
        f"{cure if seconds else 'hardly any of it would fit, so remove some clips or other files'}"
    )


def describe(clip: StoredClip) -> str:
    """Return a sentence that says how long a clip is, and how much room it takes."""
    from ...clips.encoding import ms_within

    seconds = ms_within(clip.data, len(clip.data)) / 1000
    # A small file lies in its folder's log, and has no block of its own.
    room = _kilobytes(clip.blocks) if clip.blocks else "under 1 kB"
    return f"The clip {clip.name} lasts {seconds:.1f} s and takes {room}."


def _kilobytes(blocks: int) -> str:
    return f"{blocks * SECTOR_BYTES // 1024:,} kB"


def _converted(source: Path, look: Look, strips: Sequence[StripWiring], most_bytes: int) -> bytes:
    """Return a clip from the cache, or convert it if its file, its look or pixelwire has changed.

    A cached file begins with a digest of both the source and the result, so a damaged one is not used either.
    """
    from ...clips.encoding import encode
    from ...clips.frames import clip_frames

    frames = clip_frames(source, strips, look.get("start_channel"))  # It refuses a bad header at once.
    recipe = f"{pixelwire.__version__} {clips.VERSION} {most_bytes} {_digest_of(source)}".encode()
    place = hashlib.sha256(bytes(source.resolve())).hexdigest()[:16]
    cached = cache_folder() / "clips" / f"{place}-{look['stored_as']}"
    with suppress(OSError):
        checksum, _, data = cached.read_bytes().partition(b"\n")
        if checksum == _checksum(recipe, data):
            return data
    data = encode(_first(frames, round(1000 * look["length"])) if "length" in look else frames, most_bytes)
    with suppress(OSError):  # With no cache, it is only slower.
        cached.parent.mkdir(parents=True, exist_ok=True)
        write_whole(cached, _checksum(recipe, data) + b"\n" + data)
    return data


def _checksum(recipe: bytes, data: bytes) -> bytes:
    """Return the first line of a cached clip, which changes with the clip and with what it was made from."""
    return hashlib.sha256(recipe + data).hexdigest().encode()


def _digest_of(source: Path) -> str:
    """Return the SHA-256 of a file, or raise PixelwireError if it is too large to be a clip."""
    if source.stat().st_size > LARGEST_FILE_BYTES:
        raise PixelwireError(
            f"{source} is over the limit of {LARGEST_FILE_BYTES:,} bytes: is it the right file?"
        )
    with source.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _first(frames: Iterable[TimedFrame], length_ms: int) -> Iterator[TimedFrame]:
    """Yield the frames that begin within `length_ms`, each whole."""
    for levels, ms in frames:
        yield levels, ms
        length_ms -= ms
        if length_ms <= 0:
            return
