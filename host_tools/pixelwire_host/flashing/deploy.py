"""Puts a user's project on a board: for good with `deploy`, or for the sake of one script with `put_for_run`.

Both send only what has changed, through the staging folder, and remove only files that their record shows to be
theirs. While the old and new files of a deployed project are mixed, main.py is a stub that says so. A board that
loses power thus starts the old program, the new one, or neither, but never a mixture.

A project that does not fit is refused before any of it is written. `run` puts a script's modules in a folder of
their own, and its data files at their own paths unless the board has other files there. The next deploy clears away
what `run` has left.
"""

from __future__ import annotations

import posixpath
from collections.abc import Sequence
from dataclasses import dataclass

from ..board import Board, on_board
from ..board.files import BoardFiles, Move
from ..errors import PixelwireError
from .files.manifest import PACKAGES, digest
from .files.power_on import BOOT, LONGEST_SCRIPT, MAIN, is_ours
from .files.record import DEPLOYED, RUN_FOLDER, RUN_RECORD, Record
from .staging import STAGING, Progress, folders_of, stage_and_move

_STUB = b'raise RuntimeError("this program is half deployed: run `pixelwire deploy` again")\n'
_MODULE_SUFFIXES = (".py", ".mpy")


@dataclass(frozen=True)
class Deployed:
    """What `deploy` did. `written` and `removed` are paths on the board, and `notices` are for the user."""

    written: list[str]
    removed: list[str]
    notices: list[str]


def deploy(
    board: Board, main: bytes, project: dict[str, bytes], progress: Progress = lambda *_: None
) -> Deployed:
    """Make `main` the board's main.py, and bring the `project` files, given by their paths, up to date.

    Nothing of the user's is lost. A data file that the program has rewritten stays until it changes on the PC too,
    and any file that is replaced without being ours is first renamed to NAME.old. What `run` left is cleared away.
    """
    wanted = project | {MAIN: main}
    with BoardFiles(board) as files:
        record, from_run = Record.read(files, DEPLOYED), Record.read(files, RUN_RECORD)
        update = _Update(files, record.joined_with(from_run), wanted)
        kept = [
            path
            for path in update.outdated
            if update.found[path] and _is_unchanged_data(path, wanted, record)
        ]
        written = [path for path in update.outdated if path not in kept]
        replaced = [path for path in written if update.found[path] and path not in update.ours]
        scripts = [path for path in replaced if _is_our_power_on_script(files, path)]
        old_names = {path: files.free_name(f"{path}.old", wanted) for path in replaced if path not in scripts}

        def set_aside(path: str) -> None:
            if path in old_names:
                update.moves.append((path, old_names[path]))

        is_atomic = len(written) + len(update.stale) <= 1
        set_aside(MAIN)
        if not is_atomic:
            update.write(MAIN, _STUB)
        update.remove_stale(also=[RUN_RECORD] if from_run.paths else [])
        for path in written:
            if path != MAIN:
                set_aside(path)
                update.write(path, wanted[path])
        if MAIN in written or not is_atomic:
            update.write(MAIN, main)
        # A file that was there before us, with the right content, does not become ours.
        update.apply(DEPLOYED, {*written, *kept, *update.ours}, progress, "deploy")

    abandoned = [path for path in sorted(record.paths - wanted.keys() - update.ours) if update.found[path]]
    notices = [
        *(f"{path} was changed on the board and not on the PC, so the board keeps its own." for path in kept),
        *(
            f"{path} on the board was not as deploy left it, so it is now {old}."
            for path, old in old_names.items()
        ),
        *(
            f"{path} has left the project, but it was changed on the board, so it stays."
            for path in abandoned
        ),
        *(
            f"Your {path} replaces the one that `pixelwire flash` wrote. "
            "Flash again to be told which line starts the wiring from yours."
            for path in scripts
        ),
    ]
    return Deployed(written, [path for path in update.stale if path in record.paths], notices)


def put_for_run(board: Board, project: dict[str, bytes], progress: Progress = lambda *_: None) -> list[str]:
    """Let the next script import the project's modules afresh and open its data files. Return any warnings.

    Whatever the board starts at power-on is untouched. Modules go into `RUN_FOLDER`, which leads the import path
    until the next reset. A data file goes to its own path, unless the board has another file there.
    """
    on_board.call(board, "forget_modules", PACKAGES, RUN_FOLDER)
    if not project:
        return []
    data = {path: content for path, content in project.items() if not path.endswith(_MODULE_SUFFIXES)}
    # A package may look for its data beside its own `__file__`, so it is copied whole.
    packages = {posixpath.dirname(path) for path in project.keys() - data.keys()} - {""}
    wanted = data | {
        f"{RUN_FOLDER}/{path}": content
        for path, content in project.items()
        if path not in data or packages & folders_of([path])
    }
    with BoardFiles(board) as files:
        update = _Update(files, Record.read(files, RUN_RECORD), wanted)
        others = [
            path
            for path in update.outdated
            if path in data and update.found[path] and path not in update.ours
        ]
        written = [path for path in update.outdated if path not in others]
        update.remove_stale()
        for path in written:
            update.write(path, wanted[path])
        update.apply(RUN_RECORD, {*written, *update.ours}, progress, "run")
    on_board.call(board, "import_from", RUN_FOLDER)
    return [
        f"the script will see the board's own {path}, which differs from the PC's: `pixelwire deploy` updates it"
        for path in others
    ]


class _Update:
    """Compares a board's files with the `wanted` ones, collects the moves that are decided on, and makes them.

    Attributes:
        found: The SHA-256 of each wanted or recorded file on the board, or None if it is missing.
        ours: The paths whose files are as the record has them.
        outdated: The wanted paths whose files are missing or have other content.
        stale: Those of our files that are no longer wanted.
        moves: The renames and removals so far, in order.
    """

    def __init__(self, files: BoardFiles, record: Record, wanted: dict[str, bytes]) -> None:
        self._files, self._record, self._wanted = files, record, wanted
        files.remove_tree(STAGING)
        self.found = files.digests(sorted(wanted.keys() | record.paths))
        self.ours = {
            path for path, sha in self.found.items() if record.owns(path, sha) or sha == digest(_STUB)
        }
        self.outdated = [path for path in sorted(wanted) if self.found[path] != digest(wanted[path])]
        self.stale = sorted(self.ours - wanted.keys())
        self.moves: list[Move] = []
        self._staged: dict[str, bytes] = {}
        self._check_places()

    def write(self, path: str, content: bytes) -> None:
        """Add the move that gives `path` this content."""
        self.moves.append(self._staged_move(path, content))

    def remove_stale(self, also: Sequence[str] = ()) -> None:
        """Add the removal of the stale files, and of folders that end up empty, which would import as packages.

        The folders of files that are gone already count too, since an update may have been cut short there.
        """
        folders = folders_of([*(self._record.paths - self._wanted.keys()), *also])
        present = [folder for folder in sorted(folders, reverse=True) if self._files.kind(folder) == "folder"]
        self.moves += [(path, None) for path in (*self.stale, *also, *present)]

    def apply(self, record_path: str, ours: set[str], progress: Progress, command: str) -> None:
        """Stage the files and make the moves, and record the wanted files that are among `ours`.

        The record is written before the moves as well. It then claims both the old files and the new, so that the
        next update can clear up after a cut.
        """
        final = Record.of({path: content for path, content in self._wanted.items() if path in ours})
        if not self.moves and final == self._record:
            return
        present = {path: sha for path, sha in self.found.items() if sha and path in self.ours}
        both = Record(self._record.files | present, self._record.pending | final.files)
        first, last = (self._staged_move(record_path, record.as_bytes()) for record in (both, final))
        stage_and_move(self._files, self._staged, [first, *self.moves, last], progress, command)

    def _staged_move(self, path: str, content: bytes) -> Move:
        """Add `content` to the files that will be staged, and return the move that takes it to `path`."""
        staged_path = f"{STAGING}/{len(self._staged)}-{posixpath.basename(path)}"
        self._staged[staged_path] = content
        return staged_path, path

    def _check_places(self) -> None:
        """Raise PixelwireError if the board has a folder where a file must go, or a file where a folder must."""
        needed = dict.fromkeys(sorted(folders_of(self.outdated)), "folder") | dict.fromkeys(
            self.outdated, "file"
        )
        for path, kind in needed.items():
            if path not in self.stale and (present := self._files.kind(path)) not in (None, kind):
                raise PixelwireError(
                    f"{path} is a {present} on {self._files.board.name}, and a {kind} in the project: "
                    "rename one of them"
                )


def _is_unchanged_data(path: str, wanted: dict[str, bytes], record: Record) -> bool:
    """Return whether this is a data file that the last deploy already gave its wanted content."""
    return not path.endswith(_MODULE_SUFFIXES) and record.files.get(path) == digest(wanted[path])


def _is_our_power_on_script(files: BoardFiles, path: str) -> bool:
    return path in (BOOT, MAIN) and is_ours(files.read(path, LONGEST_SCRIPT) or b"")
