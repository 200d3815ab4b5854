"""Finds the library's source files on the PC, and compares a board's files with them."""

from __future__ import annotations

import posixpath
from collections.abc import Collection, Iterator
from importlib import resources
from importlib.resources.abc import Traversable

from ...board import Board
from ...board.files import BoardFiles, Kind
from .compiler import MpyFormat
from .manifest import LONGEST_MANIFEST, MANIFEST, PACKAGES, digest, seal, seals_in
from .shortening import shortened

FOLDERS = tuple(f"lib/{package}" for package in PACKAGES)


def library_files() -> dict[str, bytes]:
    """Return the content of each of the library's source files, by its path on the board."""
    return {
        path: content
        for package in PACKAGES
        for path, content in _sources(resources.files(package), f"lib/{package}")
    }


def _sources(folder: Traversable, path: str) -> Iterator[tuple[str, bytes]]:
    """Yield the path and content of each module below a folder, with Unix line ends on every PC."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if not entry.name.removesuffix(".py").isidentifier():
            continue  # such as an editor's backup
        if entry.is_dir():
            yield from _sources(entry, f"{path}/{entry.name}")
        elif entry.name.endswith(".py"):
            yield f"{path}/{entry.name}", entry.read_bytes().replace(b"\r\n", b"\n")


def rivals(library: Collection[str]) -> set[str]:
    """Return the other paths that MicroPython could import the library's modules from.

    It prefers a folder to a .py file, and that to a .mpy file, so a file of an older release can hide a new
    one.
    """
    stems = {posixpath.splitext(path)[0] for path in library}
    folders = {posixpath.dirname(path) for path in library}
    modules = (stems | folders) - set(FOLDERS)
    return {module + suffix for module in modules for suffix in ("", ".py", ".mpy")} - {*library, *folders}


def compiled_path(source_path: str) -> str:
    """Return the path of the .mpy file for a .py file."""
    return source_path.removesuffix(".py") + ".mpy"


def format_taken(files: BoardFiles) -> MpyFormat | None:
    """Return the format of the compiled files that the board imports, or None if it imports none."""
    number = files.mpy_number()
    return MpyFormat.from_number(number) if number else None


def differing_files(board: Board) -> list[str]:
    """Return the paths of the library's modules that the board lacks, or would import from a wrong file.

    A module is right as this release's source, whole or shortened, or as a file that was compiled from that source.
    """
    with BoardFiles(board) as files:
        present = files.below(FOLDERS)
        imported = {_imported_for(path, present): source for path, source in library_files().items()}
        found = files.digests(list(imported))
        seals = seals_in(files.read(MANIFEST, LONGEST_MANIFEST) or b"")
        mpy = format_taken(files)

    def is_right(path: str, source: bytes) -> bool:
        if path.endswith(".mpy"):
            return mpy is not None and seals.get(path) == seal(source, found[path] or "", mpy)
        if found[path] is None:
            return False
        return found[path] == digest(source) or found[path] == digest(shortened(path, source))

    return [path for path, source in imported.items() if not is_right(path, source)]


def _imported_for(path: str, present: dict[str, Kind]) -> str:
    """Return the path that MicroPython would import for the module whose source belongs at `path`."""
    if present.get(folder := path.removesuffix(".py")) == "folder":
        return folder
    return compiled_path(path) if path not in present and compiled_path(path) in present else path


def differing(files: BoardFiles, wanted: dict[str, bytes]) -> list[str]:
    """Return the paths in `wanted` whose files on the board are missing or have other content."""
    found = files.digests(list(wanted))
    return [path for path, content in wanted.items() if found[path] != digest(content)]
