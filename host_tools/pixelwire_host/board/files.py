"""A board's file system, seen from the PC. Paths are from its root, with no leading slash."""

from __future__ import annotations

import base64
import itertools
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import Any, Literal, Self

from ..errors import LinkError, PixelwireError, drowned_out
from . import Board, on_board

Kind = Literal["file", "folder"]
# An old path and a new one. None for the new one removes a file, or a folder if it is empty.
Move = tuple[str, str | None]

_NAMESPACE = "_pixelwire_files"  # keeps the user's globals clear
_SILENCE_S = 120  # an upgrade's renames are one call, which is slow on a port of `pixelwire emulate`
_CHUNK_BYTES = 4096  # small, since the user's program may still hold most of the heap
_WINDOW_BITS = 12  # zlib's window, which the board must allocate to unpack a chunk


class BoardFiles:
    """File operations on a board that runs any recent MicroPython, with or without the library.

    Use it as a context manager: entering sends `on_board/files.py` to the board, and leaving removes it
    again.
    """

    def __init__(self, board: Board) -> None:
        self.board = board

    def __enter__(self) -> Self:
        source = on_board.source("files")
        self.board.run(f"{_NAMESPACE} = {{}}\nexec({source!r}, {_NAMESPACE})", _SILENCE_S)
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        leave = f"{_NAMESPACE}['leave']()\ndel {_NAMESPACE}"
        if error is None:
            self.board.run(leave)
        elif isinstance(error, PixelwireError) and not isinstance(error, LinkError):
            with suppress(PixelwireError):
                self.board.run(leave)

    def _call(self, function: str, *arguments: object) -> Any:
        """Call a function of `on_board/files.py`, and return its result."""
        return self.board.eval(f"{_NAMESPACE}[{function!r}](*{arguments!r})", _SILENCE_S)

    def kind(self, path: str) -> Kind | None:
        """Return "file" or "folder", or None if there is nothing at that path."""
        kind: Kind | None = self._call("kind", path)
        return kind

    def free_name(self, path: str, taken: Collection[str] = ()) -> str:
        """Return `path`, with a number after it if the board has that path already or it is among `taken`."""
        names = (f"{path}{number or ''}" for number in itertools.count())
        return next(name for name in names if name not in taken and not self.kind(name))

    def below(self, folders: Sequence[str]) -> dict[str, Kind]:
        """Return the path and kind of everything in these folders, at any depth."""
        found: dict[str, Kind] = self._call("below", list(folders))
        return found

    def read(self, path: str, most: int) -> bytes | None:
        """Return at most the first `most` bytes of a file, or None if there is no such file."""
        data: bytes | None = self._call("read", path, most)
        return data

    def starts_with(self, path: str, start: bytes) -> bool:
        """Return whether a file begins with these bytes. The board compares them, so a password stays on it."""
        return bool(self._call("starts_with", path, start))

    def mentions(self, path: str, text: str) -> bool:
        """Return whether a Python file has that text outside its comments."""
        return bool(self._call("mentions", path, text.encode()))

    def digests(self, paths: Sequence[str]) -> dict[str, str | None]:
        """Return each file's SHA-256 in hex, or None if there is no such file."""
        lines = self.board.run(f"{_NAMESPACE}['digests']({list(paths)!r})", _SILENCE_S).split()
        if len(lines) != len(paths):
            raise drowned_out(self.board.name)
        return {path: None if line == "None" else line for path, line in zip(paths, lines, strict=True)}

    def sizes(self, paths: Sequence[str]) -> list[int]:
        """Return the size in bytes of each of these files that exists."""
        sizes: list[int] = self._call("sizes", list(paths))
        return sizes

    def mpy_number(self) -> int:
        """Return `sys.implementation._mpy`, which encodes the .mpy format that the board imports, or 0 for none."""
        return int(self._call("mpy_number"))

    def space(self) -> tuple[int, int]:
        """Return the size of a block in bytes, and the number of free blocks."""
        block_bytes, free_blocks = self._call("space")
        return block_bytes, free_blocks

    def total_blocks(self) -> int:
        """Return the size of the whole file system, in blocks."""
        return int(self._call("total_blocks"))

    def make_folders(self, folders: Sequence[str]) -> None:
        """Make each folder that does not exist yet, with its parents."""
        self._call("make_folders", list(folders))

    def write_new(self, path: str, data: bytes) -> Iterator[int]:
        """Write a file that does not exist yet, in pieces, and yield the size of each piece as it is sent."""
        for start in range(0, len(data) or 1, _CHUNK_BYTES):
            chunk = data[start : start + _CHUNK_BYTES]
            self._call("append", path, base64.b64encode(zlib.compress(chunk, 9, _WINDOW_BITS)))
            yield len(chunk)

    def remove_tree(self, path: str) -> None:
        """Remove a file, or a folder with all that is in it. A path that does not exist is no error."""
        self._call("remove_tree", path)

    def move(self, moves: Sequence[Move]) -> None:
        """Rename and remove files, in order, and make the folders that the new names need.

        All of it is one program on the board, which therefore finishes even if the link is lost.
        """
        self._call("move", list(moves))
