"""Brings a board's library and wiring up to date, such that it may be unplugged at any moment.

Files go through the staging folder. While old and new modules are mixed, the package's __init__.py is a stub
that says so. It hides an __init__.mpy, so the last step either replaces or removes it. If the board has no
room to stage all the new modules at once, the stub goes in first, and they are then replaced a few at a time.
"""

from __future__ import annotations

import posixpath
from collections.abc import Iterable
from dataclasses import dataclass

from ..board import IMPORT_S, Board, on_board
from ..board.files import BoardFiles, Kind, Move
from ..wiring import Wiring
from .clip_update import ClipUpdate
from .files import own_effects
from .files.contents import Build, build_for, contents_but_clips
from .files.library import FOLDERS, differing, format_taken, rivals
from .files.manifest import LONGEST_MANIFEST, MANIFEST, PACKAGES, listed_in, manifest
from .files.password import PASSWORD_FILE
from .files.power_on import BOOT, LONGEST_SCRIPT, MAIN, PowerOn, is_ours, plan_power_on
from .files.space import FOLDER_BLOCKS, blocks_for
from .staging import STAGING, Progress, blocks_to_stage, check_free, folders_of, stage_and_move

# The names of the staging folder and of the progress callback were released at this path.
__all__ = ["STAGING", "Installed", "Progress", "install", "speed_up_imports", "unload"]

_PACKAGE = "lib/pixelwire"
_ENTRY = f"{_PACKAGE}/__init__.py"
_STAGED_PACKAGE = f"{STAGING}/package"
_STAGED_STUB = f"{_STAGED_PACKAGE}/__init__.py"
_MODULES_AT_A_TIME = 8
_SPARE_BLOCKS = 6 * FOLDER_BLOCKS  # These are for the staging folders, and for folders that grow.
_STUB = b'raise ImportError("pixelwire is half installed: run `pixelwire flash` again")\n'


@dataclass(frozen=True)
class Installed:
    """What an installation did. `written` and `removed` are paths on the board."""

    written: list[str]
    removed: list[str]
    advice: dict[str, str]  # by the file that the user should see to
    notice: str | None = None  # why the library is not compiled


def install(
    board: Board,
    wiring: Wiring | None,
    progress: Progress = lambda *_: None,
    source: bool = False,
    password: bytes | None = None,
) -> Installed:
    """Bring the board's library, and its wiring and power-on scripts, up to date. Only what differs is sent.

    With no `wiring`, only the library is touched. It is compiled if the board allows, unless `source` is
    true. With no `password`, a wiring that has a network keeps the stored one. `progress` is called with the
    bytes sent so far and the bytes to send in all.
    """
    with BoardFiles(board) as files:
        build = build_for(format_taken(files), source, files.total_blocks())
        with build.explaining_errors():
            return _install_build(files, build, wiring, progress, password)


def _install_build(
    files: BoardFiles, build: Build, wiring: Wiring | None, progress: Progress, password: bytes | None
) -> Installed:
    """Do the work of `install`, once the form of the library has been chosen."""
    files.remove_tree(STAGING)
    power_on, needless = _plan_scripts(files, wiring) if wiring else (PowerOn({}, {}), [])
    wanted = contents_but_clips(wiring, build, password) | power_on.scripts
    changed = differing(files, wanted)
    listed = listed_in(files.read(MANIFEST, LONGEST_MANIFEST) or b"")
    library = listed_in(wanted[MANIFEST])
    stale, hiding = _stale(files.below(FOLDERS), library, listed)
    removed = [*stale, *needless]
    if wiring and (wiring.folder or not wiring.own_modules):  # A board's own wiring keeps its modules.
        removed += _unwanted_below(files, own_effects.FOLDER, wanted)
    if wiring and not wiring.wifi and files.kind(PASSWORD_FILE):
        removed.append(PASSWORD_FILE)
    new = {path: wanted[path] for path in changed}
    clips = None
    if wiring and (wiring.folder or not wiring.scenes):  # A board's own wiring keeps its clips too.
        clips = ClipUpdate(files, wiring, new, removed)
        clips.make_room()
    if changed or removed:
        staged, moves = _plan_moves(files, wanted, changed, removed, listed)
        if _fits_only_in_place(files, staged, moves, new, stale):
            rest = _replace_in_place(files, wanted, changed, stale, listed, progress)
            staged, moves = _plan_moves(files, wanted, rest, removed, listed)
        stage_and_move(files, staged, moves, progress, "flash")
    if clips:
        clips.finish(progress)
        changed, removed = changed + clips.written, removed + clips.removed
    return Installed(changed, removed, power_on.advice | _shadows(files, hiding), build.notice)


def speed_up_imports(board: Board, written: Iterable[str]) -> None:
    """Compact the folders that these files were written to, which makes every import from them quicker.

    This mounts the board's file system again, so no program of the user's may have run since the last reset.
    """
    one_in_each_folder = {posixpath.dirname(path): path for path in written}
    board.run(on_board.program("compact_folders", sorted(one_in_each_folder.values())), IMPORT_S)


def unload(board: Board) -> None:
    """Stop the strips and forget the imported modules, which may be older than the files."""
    board.run(on_board.program("unload", PACKAGES))


def _plan_scripts(files: BoardFiles, wiring: Wiring) -> tuple[PowerOn, list[str]]:
    """Return the power-on scripts that the wiring needs, and the names of ours that it no longer needs."""
    present = [name for name in (BOOT, MAIN) if files.kind(name)]
    ours = [name for name in present if is_ours(files.read(name, LONGEST_SCRIPT) or b"")]
    power_on = plan_power_on(wiring, set(present) - set(ours), files.mentions)
    return power_on, [name for name in ours if name not in power_on.scripts]


def _unwanted_below(files: BoardFiles, folder: str, wanted: dict[str, bytes]) -> list[str]:
    """Return the paths in a folder of ours that are not `wanted`, with each folder after its files."""
    return sorted(files.below([folder]).keys() - wanted.keys() - folders_of(wanted), reverse=True)


def _stale(present: dict[str, Kind], library: set[str], listed: set[str]) -> tuple[list[str], list[str]]:
    """Return the paths to remove, with folders last, and the user's folders that hide one of our modules.

    `present` is what the board has, `library` what it should have, and `listed` what its manifest names.
    Other forms of a module go even if no manifest lists them, since mip writes none.
    """
    in_the_way = rivals(library)
    ours = (listed | in_the_way) - library
    stale = {path for path in ours if present.get(path) == "file"}
    once_ours = in_the_way | folders_of(listed)
    folders = {path for path in once_ours if present.get(path) == "folder"}
    staying = library | (present.keys() - stale - folders)
    needed = folders_of(staying)
    return [*sorted(stale), *sorted(folders - needed, reverse=True)], sorted(in_the_way & needed)


def _shadows(files: BoardFiles, in_library: list[str]) -> dict[str, str]:
    """Return advice about each file or folder of the user's that MicroPython imports in place of the library."""
    return {
        path: f"{path} on the board is imported in place of the library in lib: rename it."
        for path in ("pixelwire.py", "pixelwire.mpy", *PACKAGES, *in_library)
        if files.kind(path)
    }


def _fits_only_in_place(
    files: BoardFiles, staged: dict[str, bytes], moves: list[Move], new: dict[str, bytes], stale: list[str]
) -> bool:
    """Return whether the `new` files cannot all be staged at once, but do fit in the old library's place.

    If they fit in neither way, PixelwireError is raised with the lesser need.
    """
    _, free_blocks = files.space()
    blocks_at_once = blocks_to_stage(files, staged, moves)
    if blocks_at_once <= free_blocks:
        return False
    freed = sum(map(blocks_for, files.sizes([path for path in (*new, *stale) if path.startswith("lib/")])))
    needed = blocks_to_stage(files, {}, moves) + sum(blocks_for(len(data)) for data in new.values())
    check_free(files, min(blocks_at_once, needed + _SPARE_BLOCKS - freed), "flash")
    return True


def _stub_move(files: BoardFiles) -> Move:
    """Return the move that puts the staged stub in place.

    An empty folder would import as an empty package, so a new package arrives with the stub in it, in one rename.
    """
    return (_STAGED_STUB, _ENTRY) if files.kind(_PACKAGE) else (_STAGED_PACKAGE, _PACKAGE)


def _replace_in_place(
    files: BoardFiles,
    wanted: dict[str, bytes],
    changed: list[str],
    stale: list[str],
    listed: set[str],
    progress: Progress,
) -> list[str]:
    """Put the stub in, remove the old modules and send the new ones. Return the paths that are still to be sent."""
    modules = [path for path in changed if path.startswith("lib/") and path not in (_ENTRY, MANIFEST)]
    removals: list[Move] = [(path, None) for path in (*modules, *stale) if path != _ENTRY]
    stage_and_move(files, {_STAGED_STUB: _STUB}, [_stub_move(files), *removals], lambda *_: None, "flash")

    sending = {MANIFEST: manifest(listed | listed_in(wanted[MANIFEST]))} | {
        path: wanted[path] for path in modules
    }
    paths, sent, total = list(sending), 0, sum(map(len, sending.values()))
    for first in range(0, len(paths), _MODULES_AT_A_TIME):
        batch = {
            f"{STAGING}/{path.replace('/', '-')}": path for path in paths[first : first + _MODULES_AT_A_TIME]
        }
        staged = {source: sending[path] for source, path in batch.items()}
        stage_and_move(files, staged, list(batch.items()), lambda *_: None, "flash")
        sent += sum(map(len, staged.values()))
        progress(sent, total)
    return [MANIFEST, *(path for path in changed if path not in sending)]


def _plan_moves(
    files: BoardFiles, wanted: dict[str, bytes], changed: list[str], removed: list[str], listed: set[str]
) -> tuple[dict[str, bytes], list[Move]]:
    """Return the files to write to the staging folder, by path, and the renames that then put them in place."""
    staged: dict[str, bytes] = {}

    def stage(name: str, content: bytes) -> str:
        path = f"{STAGING}/{name}"
        staged[path] = content
        return path

    def replace(path: str) -> Move:
        return stage(path.replace("/", "-"), wanted[path]), path

    pending = [path for path in changed if path not in (_ENTRY, MANIFEST)]
    removals: list[Move] = [(path, None) for path in removed if path != _ENTRY]
    if not any(path.startswith("lib/") for path in changed + removed):
        return staged, [*map(replace, pending), *removals]
    staged[_STAGED_STUB] = _STUB
    # The package's own modules then arrive with it, which saves a rename for each.
    if not files.kind(_PACKAGE):
        for path in [path for path in pending if posixpath.dirname(path) == _PACKAGE]:
            stage(f"package/{posixpath.basename(path)}", wanted[path])
            pending.remove(path)
    # After a cut, any release can then clear up both sets of files.
    both = listed | listed_in(wanted[MANIFEST])
    return staged, [
        (stage("both-manifests", manifest(both)), MANIFEST),
        _stub_move(files),
        *map(replace, pending),
        *removals,
        replace(MANIFEST),
        replace(_ENTRY) if _ENTRY in wanted else (_ENTRY, None),
    ]
