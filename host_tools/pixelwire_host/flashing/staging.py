"""Changes a board's files such that it may be unplugged at any moment.

New files are written to a staging folder and checked, and only then renamed into place. littlefs renames
atomically, so no file is ever seen half written.
"""

from __future__ import annotations

import errno
import posixpath
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import PurePosixPath

from ..board.files import BoardFiles, Move
from ..board.table import SECTOR_BYTES
from ..errors import DeviceError, NoRoomError, PixelwireError
from .files.clips import FOLDER as CLIPS_FOLDER
from .files.library import differing
from .files.space import FOLDER_BLOCKS, blocks_for, blocks_with_folders

Progress = Callable[[int, int], object]  # takes the bytes sent so far, and the bytes to send in all

STAGING = ".pixelwire-staging"


def folders_of(paths: Iterable[str]) -> set[str]:
    """Return every folder that one of these paths lies in, at any depth."""
    return {str(folder) for path in paths for folder in PurePosixPath(path).parents[:-1]}


def blocks_to_stage(files: BoardFiles, staged: dict[str, bytes], moves: list[Move]) -> int:
    """Return the free blocks that `stage_and_move` needs for these files, and for the folders that it must make."""
    folders = folders_of(target for _, target in moves if target)
    return blocks_with_folders(staged) + FOLDER_BLOCKS * sum(not files.kind(folder) for folder in folders)


def check_free(files: BoardFiles, blocks: int, command: str) -> None:
    """Raise NoRoomError unless the board has that many free blocks. The user is told to repeat `command`."""
    block_bytes, free_blocks = files.space()
    if blocks > free_blocks:
        raise NoRoomError(
            f"the file system of {files.board.name} is full: the update needs {blocks * block_bytes // 1024} kB "
            f"and {free_blocks * block_bytes // 1024} kB is free; {_how_to_make_room(files)} and {command} again"
        )


def stage_and_move(
    files: BoardFiles, staged: dict[str, bytes], moves: list[Move], progress: Progress, command: str
) -> None:
    """Write the `staged` files, whose paths lie in `STAGING`, check them, and then make the `moves` in order.

    If they do not fit, NoRoomError is raised before anything is written. `command` is the one that the user
    is told to repeat after a failure, such as "flash".
    """
    check_free(files, blocks_to_stage(files, staged, moves), command)
    try:
        files.make_folders(sorted(folders_of(staged)))
        _stage(files, staged, progress, command)
        files.move(moves)
    except DeviceError as error:
        with suppress(DeviceError):
            files.remove_tree(STAGING)
        if str(error).startswith((f"OSError: {errno.ENOSPC}", f"OSError: [Errno {errno.ENOSPC}]")):
            raise NoRoomError(
                f"the file system of {files.board.name} is full: {_how_to_make_room(files)} and {command} again"
            ) from None
        raise PixelwireError(
            f"{files.board.name} could not store the files ({error}): "
            f"unplug it, plug it in and run `pixelwire {command}` again"
        ) from None
    files.remove_tree(STAGING)


def _how_to_make_room(files: BoardFiles) -> str:
    """Return advice for a full board. It mentions any clips, which are easily missed in their hidden folder."""
    clip_blocks = sum(map(blocks_for, files.sizes(list(files.below([CLIPS_FOLDER])))))
    if not clip_blocks:
        return "remove some files"
    return f"remove some files or shorten its clips, which take {clip_blocks * SECTOR_BYTES // 1024:,} kB,"


def _stage(files: BoardFiles, staged: dict[str, bytes], progress: Progress, command: str) -> None:
    """Send the files, and raise PixelwireError unless the board then holds exactly these bytes."""
    sent, total = 0, sum(map(len, staged.values()))
    for path, content in staged.items():
        for count in files.write_new(path, content):
            sent += count
            progress(sent, total)
    if damaged := differing(files, staged):
        files.remove_tree(STAGING)
        raise PixelwireError(
            f"{posixpath.basename(damaged[0])} failed its SHA-256 check, so it was not put in place: "
            f"try another cable, and {command} again"
        )
