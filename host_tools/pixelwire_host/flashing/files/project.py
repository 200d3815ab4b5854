"""Finds the files that a user's script needs on a board. `preview`, `run`, `image` and `deploy` all use this.

The script's folder may be someone's home, so only what is named is taken: the modules that the script imports
from that folder and from `lib/`, and the files and folders that its strings name. The same goes for each module
found, and for the strings in JSON files. The user can name more with patterns.
"""

from __future__ import annotations

import ast
import codecs
import itertools
import posixpath
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePath

from ...board.table import SECTOR_BYTES, all_boards
from ...errors import PixelwireError
from ...wiring import STORED_PATH
from .manifest import MANIFEST, PACKAGES
from .password import PASSWORD_FILE
from .power_on import BOOT, MAIN

MOST_FILES, MOST_BYTES = 200, 512 * 1024  # These limit the files that --include does not name.

_LIMITS = f"{MOST_FILES} files or {MOST_BYTES // 1024} kB"
_MOST_INCLUDED_FILES = 1000
_OUR_FILES = (STORED_PATH, PASSWORD_FILE, MANIFEST)
_FILE_NAME = re.compile(r"\w[\w .-]{0,59}")
_HIDDEN_BY_MAIN = re.compile(r"main\.mpy|lib/main(\.m?py|/.*)")  # `import main` finds main.py before these.
_JSON_STRING = re.compile(r'"([^"\\\n]{1,200})"')


@dataclass(frozen=True)
class Project:
    """The files that go with a script. The script itself is not among them.

    `files` has the content of each by its path on the board, which is its path from the script's folder.
    `too_large` has the paths of the files and folders that were named, but are too large to be taken unasked.
    `modules` has the top-level names that the project imports, whether or not they are its own files.
    """

    files: dict[str, bytes] = field(default_factory=dict)
    too_large: list[str] = field(default_factory=list)
    modules: set[str] = field(default_factory=set)

    @property
    def warnings(self) -> list[str]:
        """A sentence for the user about each file or folder that was left out."""
        sentences = []
        for path in self.too_large:
            what = f"the data in {path}" if path.removeprefix("lib/") in self.modules else path
            sentences.append(
                f"{what} will not be on the board, because the project would have more than {_LIMITS}: "
                f"if the script needs it, add --include '{path}'"
            )
        return sentences


def find_project(script: Path, source: bytes, include: Sequence[str] = ()) -> Project:
    """Return the files that go with `script`, whose content is `source`.

    `include` names more files or folders, by paths or glob patterns from the script's folder. PixelwireError is
    raised if one of those matches nothing, or if the imported modules alone pass the limits.
    """
    files = _read(_included(script, include))
    most_files, most_bytes = MOST_FILES + len(files), MOST_BYTES + sum(map(len, files.values()))

    def new_files_that_fit(paths: Iterable[Path]) -> dict[str, Path] | None:
        """Return those of the files that are not yet taken, or None if they would pass the limits."""
        first = _by_place(itertools.islice(paths, most_files + 1), script)
        new = {place: path for place, path in first.items() if place not in files}
        size = sum(map(len, files.values())) + sum(path.stat().st_size for path in new.values())
        return new if len(files) + len(new) <= most_files and size <= most_bytes else None

    modules, strings = _names_in({"script.py": source})
    too_large: list[str] = []
    tried: set[str] = set()
    newest = files
    while True:
        more_modules, more_strings = _names_in(newest)
        modules, strings = modules | more_modules, strings | more_strings
        untried = sorted(modules - tried) or sorted(strings - tried)  # modules count against the limits first
        if not untried:
            return Project(files, too_large, modules)
        name = untried[0]
        tried.add(name)
        named = partial(_files_named, name, script.parent, name in modules)
        found = new_files_that_fit(named())
        if found is None:
            too_large.append(name if (script.parent / name).exists() else f"lib/{name}")
            # A package that is a clone of a repository may hold pictures and manuals. Its modules must come.
            its_modules = (path for path in named() if path.suffix in (".py", ".mpy"))
            found = new_files_that_fit(its_modules) if name in modules else {}
        if found is None:
            raise PixelwireError(
                f"with '{name}', {script} imports more than {_LIMITS}: "
                "remove from it what does not belong on a board"
            )
        newest = _read(found)
        files = files | newest


def find_project_for_main(script: Path, source: bytes, include: Sequence[str] = ()) -> Project:
    """Return the files that go with a script which is to become the board's main.py, as `find_project` does.

    PixelwireError is also raised if the project has a `main` of its own, which the script would replace or hide.
    """
    project = find_project(script, source, include)
    for path in project.files:
        is_hidden = "main" in project.modules and _HIDDEN_BY_MAIN.fullmatch(path)
        if path == MAIN or (is_hidden and script.name != MAIN):
            raise PixelwireError(
                f"{script} becomes the board's {MAIN}, and so would take the place of the project's own {path}: "
                "rename that file, and change whatever names it"
            )
    return project


def is_project_path(path: str) -> bool:
    """Return whether a path on the board may be a project's: it is neither pixelwire's own, nor hidden."""
    parts = path.split("/")
    is_plain = all(part and not part.startswith(".") and part != "__pycache__" for part in parts)
    top = parts[1] if parts[0] == "lib" and len(parts) > 1 else parts[0]
    is_library = top.removesuffix(".py").removesuffix(".mpy") in PACKAGES
    return is_plain and not is_library and path not in _OUR_FILES


def _included(script: Path, patterns: Sequence[str]) -> dict[str, Path]:
    """Return the files that the user's patterns name, by their paths on the board."""
    capacity = SECTOR_BYTES * max(spec.fs_blocks for spec in all_boards().values())
    found: dict[str, Path] = {}
    for pattern in patterns:
        if not PurePath(pattern).parts or PurePath(pattern).anchor or ".." in PurePath(pattern).parts:
            raise PixelwireError(
                f"--include {pattern!r} is not inside the folder of {script}: give a path or a pattern from there"
            )
        exact = script.parent / pattern
        try:
            matches = [exact] if exact.exists() else script.parent.glob(pattern)
            paths = (path for match in matches for path in _files_at(match))
            matched = list(itertools.islice(paths, _MOST_INCLUDED_FILES + 1))
        except ValueError as error:
            raise PixelwireError(f"--include {pattern!r} is not a valid pattern ({error})") from None
        if not _by_place(matched, script):
            raise PixelwireError(
                f"--include {pattern!r} matches no file beside {script}: check its spelling. "
                "Hidden files and pixelwire's own are never taken"
            )
        found |= _by_place(matched, script)
        too_many = max(len(matched), len(found)) > _MOST_INCLUDED_FILES
        if too_many or sum(path.stat().st_size for path in found.values()) > capacity:
            raise PixelwireError(
                f"with --include {pattern!r}, the project has more than {_MOST_INCLUDED_FILES} files or "
                f"{capacity // 1024} kB, which no board holds: name less"
            )
    return found


def _by_place(paths: Iterable[Path], script: Path) -> dict[str, Path]:
    """Return those of the PC's files that may go on to a board, by their paths there."""
    places = {path.relative_to(script.parent).as_posix(): path for path in paths if path != script}
    return {place: path for place, path in places.items() if is_project_path(place)}


def _read(paths: dict[str, Path]) -> dict[str, bytes]:
    """Return the files' contents. A module loses its byte order mark, which MicroPython cannot read."""
    return {
        place: path.read_bytes().removeprefix(codecs.BOM_UTF8 if place.endswith(".py") else b"")
        for place, path in paths.items()
    }


def _files_named(name: str, folder: Path, is_imported: bool) -> Iterator[Path]:
    """Yield the files that a name may mean, as a file, a folder or a module, in `folder` and in its `lib/`."""
    # A script that runs at power-on must not come along just because some string is "boot" or "main".
    may_be_module = is_imported or f"{name}.py" not in (BOOT, MAIN)
    for place in (folder, folder / "lib"):
        for suffix in ("", ".py", ".mpy") if may_be_module else ("",):
            yield from _files_at(place / f"{name}{suffix}")


def _files_at(path: Path) -> Iterator[Path]:
    """Yield a file, or the files in a folder at any depth. Hidden ones and linked folders are passed over."""
    if path.name.startswith(".") or path.name in ("__pycache__", *PACKAGES):
        return
    if path.is_file():
        yield path
    elif path.is_dir() and not path.is_symlink():
        for each in sorted(path.iterdir()):
            yield from _files_at(each)


def _names_in(files: dict[str, bytes]) -> tuple[set[str], set[str]]:
    """Return the top-level modules that these files import, and the first part of each path in their strings."""
    modules: set[str] = set()
    strings: list[str] = []
    for place, content in files.items():
        if place.endswith(".json"):
            strings += _JSON_STRING.findall(content.decode(errors="replace"))
        elif place.endswith(".py") and (tree := syntax_tree(content)):  # the board reports a syntax error
            for node in ast.walk(tree):
                if isinstance(node, ast.Import):
                    modules |= {each.name.partition(".")[0] for each in node.names}
                elif isinstance(node, ast.ImportFrom) and node.module:
                    modules.add(node.module.partition(".")[0])
                elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                    strings.append(node.value)
    firsts = {posixpath.normpath(text).lstrip("/").partition("/")[0] for text in strings}
    return modules, set(filter(_FILE_NAME.fullmatch, firsts))


def syntax_tree(source: bytes) -> ast.Module | None:
    """Return a module's syntax tree, or None if MicroPython could not parse it either.

    Unlike CPython, MicroPython takes any bytes in a comment, and tabs mixed with spaces.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source.decode("utf-8-sig", errors="replace").expandtabs())
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
