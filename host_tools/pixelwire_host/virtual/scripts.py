"""A user's script, and how it is put on a virtual board and run there."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from ..board import Board, on_board
from ..board.table import DEFAULT_BOARD, get_board
from ..errors import DeviceError, PixelwireError
from ..flashing.files.project import MOST_BYTES, Project, find_project, syntax_tree
from ..flashing.image import read_program
from .detect.finder import Given, StripFinder

if TYPE_CHECKING:
    from .base import VirtualBoard

_CHUNK_BYTES = 2048
_RUN_AT_POWER_ON = ("boot.py", "main.py")
# These find, in a script's source, the calls whose work goes on after its last line.
_CALLBACKS = re.compile(rb"(\bTimer|\.irq|\bplayer|\bstartup\.play)\s*\(|\bTimer\s+as\b")
_STARTED_EFFECT = re.compile(rb"\beffects\.start\b|\beffects\s+import\s+(\*|\(?[\w\s,]*?\bstart\b)")
_THREAD = re.compile(rb"\bstart_new_thread\s*\(")
_NEED_A_RADIO = {"mip", "network", "ntptime", "requests", "socket", "urequests", "usocket"}


@dataclass(frozen=True)
class UserScript:
    """A script's source, with the files beside it that it needs."""

    path: Path
    source: str
    project: Project = field(default_factory=Project)

    @classmethod
    def read(cls, path: Path | str, include: Sequence[str] = ()) -> UserScript:
        """Read a script and the files that it needs, with any more that the patterns in `include` name.

        Raise PixelwireError if it cannot be a program.
        """
        path = Path(path)
        source = _read_source(path)
        return cls(path, source, find_project(path, source.encode(), include))

    @property
    def files(self) -> dict[str, bytes]:
        """The content of each file that goes with the script, by its path on the board."""
        return self.project.files

    @property
    def uses_pixelwire(self) -> bool:
        """Whether the script or one of its modules mentions pixelwire."""
        return any(b"pixelwire" in source for source in self._sources())

    @property
    def uses_network(self) -> bool:
        """Whether the script or one of its modules imports a module that only a board with a radio has."""
        return not _NEED_A_RADIO.isdisjoint(self.project.modules)

    @property
    def leaves_callbacks(self) -> bool:
        """Whether timers, effects, pin handlers or the other core may go on after the script's last line."""
        return any(
            call.search(source)
            for call in (_CALLBACKS, _STARTED_EFFECT, _THREAD)
            for source in self._sources()
        )

    @property
    def starts_a_thread(self) -> bool:
        """Whether the script or one of its modules starts the second core."""
        return any(_THREAD.search(source) for source in self._sources())

    @property
    def files_safe_at_power_on(self) -> dict[str, bytes]:
        """The files other than boot.py and main.py, which a board would run by itself as it starts."""
        return {name: data for name, data in self.files.items() if name not in _RUN_AT_POWER_ON}

    def program(self) -> str:
        """Return the code to start on the board.

        While callbacks may run it never ends, so that what they print is heard.
        """
        return as_program(self.source, then_wait=self.leaves_callbacks)

    def put_files(self, board: Board, but: dict[str, bytes] | None = None) -> None:
        """Write the script's files to the board, except for those in `but`, which are there already."""
        for name, data in self.files.items():
            if name not in (but or {}):
                put_file(board, name, data)

    def watch(self, board: VirtualBoard, given: Given | None = None) -> StripFinder:
        """Start to look for the strips that the script will drive, and enforce the board's limits.

        Call it before the script starts.
        """
        board.finder = board.finder or StripFinder(board, given)
        board.enforce_limits()
        if self.uses_pixelwire:  # Other scripts are spared the library's import.
            board.finder.listen_to_drivers()
        return board.finder

    def run(self, board: VirtualBoard, seconds: float) -> str:
        """Run the script for that many seconds of the board's time, and return what it printed.

        An endless script is left running, since Ctrl-C might blank its LEDs. If it raises, this raises
        DeviceError.
        """
        with board.controls.waiting():
            self.put_files(board)
            self.watch(board)
            board.start(self.program())
        end = board.seconds() + seconds
        try:
            output = board.poll(seconds)
        except DeviceError as error:
            raise DeviceError(self.name_in(error.traceback), error.output) from None
        board.sleep(max(0, end - board.seconds()))
        return self.name_in(output)

    def name_in(self, output: str) -> str:
        """Put the script's path into the tracebacks in `output`, such as those that a failing callback prints."""
        return with_name(output, self.path)

    def _sources(self) -> list[bytes]:
        return [self.source.encode(), *(data for name, data in self.files.items() if name.endswith(".py"))]


def as_program(source: str, then_wait: bool = False) -> str:
    """Wrap source code for the raw REPL, where `sys.exit()` would otherwise cause a soft reset.

    With `then_wait`, the program does not end with the source, but sleeps until Ctrl-C.
    """
    return on_board.program("run_source", source, then_wait)


def with_name(text: str, name: object) -> str:
    """Rewrite the tracebacks of a program from `as_program`, as if its source had been run from the file `name`."""
    return re.sub(r'  File "<stdin>".*\n', "", text).replace('  File "<string>"', f'  File "{name}"')


def _read_source(path: Path) -> str:
    """Return a script's text. One that CPython refuses is still taken if MicroPython would parse it."""
    try:
        return read_program(path, get_board(DEFAULT_BOARD)).decode()
    except PixelwireError:
        is_small_file = path.is_file() and path.stat().st_size <= MOST_BYTES
        if not (is_small_file and syntax_tree(data := path.read_bytes())):
            raise
        return data.decode("utf-8-sig", errors="replace")


def put_file(board: Board, name: str, data: bytes) -> None:
    """Write one file to the board in chunks that fit its heap, and make the folders that it needs."""
    folders = [f"/{folder}" for folder in reversed(PurePosixPath(name).parents[:-1])]
    for start in range(0, len(data) or 1, _CHUNK_BYTES):
        mode, chunk = "ab" if start else "wb", data[start : start + _CHUNK_BYTES]
        board.run(on_board.program("write_piece", [] if start else folders, f"/{name}", mode, chunk))
