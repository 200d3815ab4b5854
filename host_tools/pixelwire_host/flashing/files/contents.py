"""Everything that pixelwire puts in a board's file system."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ...errors import NoRoomError
from ...wiring import STORED_PATH, Wiring
from .clips import clip_files
from .compiler import CannotCompile, Compiler, MpyFormat
from .library import compiled_path, library_files
from .manifest import LONGEST_MANIFEST, MANIFEST, digest, listed_in, manifest, seal
from .own_effects import own_effect_files
from .password import password_file
from .shortening import shortened
from .space import blocks_with_folders

# The manifest's names were released at this path.
__all__ = ["LONGEST_MANIFEST", "MANIFEST", "Build", "build_for", "contents", "listed_in", "manifest"]


@dataclass(frozen=True)
class Build:
    """The library in the form in which it goes on to a board, compiled or as source."""

    files: dict[str, bytes]  # the library and its manifest, by their paths on the board
    notice: str | None = None  # tells the user why it is not compiled

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Add the notice to an error about a full file system, which a compiled library might not have caused."""
        try:
            yield
        except NoRoomError as error:
            if not self.notice:
                raise
            raise NoRoomError(f"{error}. {self.notice}") from None


def build_for(mpy: MpyFormat | None, source: bool = False, fs_blocks: int | None = None) -> Build:
    """Return the library, compiled to the format `mpy` if possible. With `source`, it is never compiled.

    `fs_blocks` is the size of the board's file system. Sources that would not fit in it are shortened.
    """
    if source:
        return _as_source("--source asks for that", fs_blocks)
    try:
        return _compiled(mpy)
    except CannotCompile as error:
        return _as_source(str(error), fs_blocks)


def likely_build(source: bool = False, fs_blocks: int | None = None) -> Build:
    """Return the library as a board will most likely take it, for when the board has not yet been asked."""
    try:
        return build_for(Compiler().format, source, fs_blocks)
    except CannotCompile as error:
        return _as_source(str(error), fs_blocks)


def contents(
    wiring: Wiring | None, build: Build | None = None, password: bytes | None = None
) -> dict[str, bytes]:
    """Return all that `contents_but_clips` does and the wiring's clips, or raise PixelwireError if they do not fit."""
    files = contents_but_clips(wiring, build, password)
    return files | (clip_files(wiring, files) if wiring else {})


def contents_but_clips(
    wiring: Wiring | None, build: Build | None = None, password: bytes | None = None
) -> dict[str, bytes]:
    """Return the library, the wiring with its effects, and the Wi-Fi password as files, by their paths on the board.

    With no `build`, the library is source. The power-on scripts are left out, as they depend on what the user
    has.
    """
    stored = {STORED_PATH: stored_text(wiring).encode()} | own_effect_files(wiring) if wiring else {}
    if wiring and wiring.wifi and password is not None:
        stored |= password_file(wiring.wifi.network, password)
    build = build or build_for(None, source=True, fs_blocks=wiring.board.fs_blocks if wiring else None)
    return build.files | stored


def stored_text(wiring: Wiring) -> str:
    """Return the text of /pixelwire.json for a wiring.

    It is not escaped to ASCII, since MicroPython's json misreads the pair of escapes for an emoji.
    """
    return json.dumps(wiring.as_json(), ensure_ascii=False)


def _as_source(reason: str, fs_blocks: int | None) -> Build:
    """Return the library as source that fits in `fs_blocks`, with a notice that gives `reason` for that."""
    sources = library_files()
    notice = (
        f"The library is being installed as source, which starts more slowly and needs more heap: {reason}."
    )
    if fs_blocks is not None and blocks_with_folders(sources) > fs_blocks:
        sources = {path: shortened(path, source) for path, source in sources.items()}
        notice += " Its docstrings and comments are left out, since this board has no room for them."
    return Build(sources | {MANIFEST: manifest(sources)}, notice)


def _compiled(mpy: MpyFormat | None) -> Build:
    """Return the library compiled to that format, or raise CannotCompile."""
    if mpy is None:
        raise CannotCompile("it is not known which compiled files this MicroPython takes")
    compiler = Compiler()
    if compiler.format != mpy:
        raise CannotCompile(f"this MicroPython takes .mpy {mpy}, and mpy-cross writes {compiler.format}")
    files, seals = {}, {}
    for path, source in library_files().items():
        files[compiled_path(path)] = code = compiler.compile(path, source)
        seals[compiled_path(path)] = seal(source, digest(code), mpy)
    return Build(files | {MANIFEST: manifest(files, seals)})
