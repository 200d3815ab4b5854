"""The `pico` fixture: a board to run MicroPython on, with LED chains to attach to its pins.

pytest loads this plugin into every project that shares an environment with pixelwire. So it must work with an old
pytest, and must give way to a project's own options and fixtures of the same names.
"""

from __future__ import annotations

import warnings
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

from .errors import PixelwireError

if TYPE_CHECKING:
    from .board import Board

_KINDS = ("simulated", "emulated", "physical")
_VIOLATIONS_SHOWN = 5


def pytest_addoption(parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager) -> None:
    """Add the options now if a conftest has asked for this plugin."""
    if any(name.endswith("conftest.py") for name, _ in pluginmanager.list_name_plugin()):
        _add_options(parser)  # The hook below would come too late.


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(parser: pytest.Parser) -> Iterator[None]:
    """Add the options after the project's own, so that they can give way to any of the same name."""
    yield
    _add_options(parser)


def _add_options(parser: pytest.Parser) -> None:
    group = parser.getgroup("pixelwire")
    if _is_free(parser, "--pico"):
        group.addoption(
            "--pico", choices=_KINDS, default="simulated", help="the board behind the pico fixture"
        )
    if _is_free(parser, "--pico-port"):
        group.addoption(
            "--pico-port", metavar="PORT", help="the physical board's port; default: found by USB id"
        )


def _is_free(parser: pytest.Parser, option: str) -> bool:
    """Return whether no other plugin or conftest has defined this option. pytest can tell only by parsing it."""
    try:
        return bool(parser.parse_known_and_unknown_args([f"{option}=simulated"])[1])
    except pytest.UsageError:  # The option exists, and takes no such value.
        return False


def _chosen(config: pytest.Config) -> tuple[str, str | None]:
    """Return the kind of board that was asked for, and its port."""
    kind = config.getoption("--pico")
    return kind if kind in _KINDS else "simulated", config.getoption("--pico-port")


def _port_was_given(config: pytest.Config) -> bool:
    """Return whether the command line has --pico-port, which may also be a project's own option with a default."""
    return any(str(argument).startswith("--pico-port") for argument in config.invocation_params.args)


def pytest_report_header(config: pytest.Config) -> list[str]:
    """Return what a bug report needs to say about a physical board."""
    kind, port = _chosen(config)
    if kind != "physical":
        return []
    from .connect import open_board
    from .flashing.files.library import differing_files
    from .verification.identity import identity_of

    try:
        with open_board(port) as board:
            identity, differing = identity_of(board), differing_files(board)
    except PixelwireError as error:
        return [f"pico: {error}"]
    versions = ", ".join(f"{name} {version}" for name, version in identity.versions.items())
    lines = [f"{board.name}, a {identity.board_name}", versions]
    if differing:
        lines.append(f"{len(differing)} of its library's files are not this version's: run `pixelwire flash`")
    return [f"pico: {line}" for line in lines]


class _Bench:
    """Keeps an emulated or physical board from one test to the next."""

    def __init__(self, kind: str, port: str | None) -> None:
        self._kind, self._port = kind, port
        self._board: Board | None = None
        self._clock_hz = 0

    def take(self) -> Board:
        """Return the board for a test, and open one first if the last test's was closed."""
        from .connect import open_board, source_notice
        from .wiring.custom_chips import find_chip

        if self._board is None:
            self._board = board = open_board(self._port, self._kind == "emulated", self._kind == "simulated")
            board.find_chip = find_chip
            if notice := source_notice(board):
                warnings.warn(notice, stacklevel=1)
            try:
                self._clock_hz = self._clock_hz or board.clock_hz()
                if board.kind == "physical":  # Its boot.py, or a test that failed, may have made strips.
                    self._tidy_up(board)
            except PixelwireError:
                self.close()
                raise
        return self._board

    def _tidy_up(self, board: Board) -> None:
        """Detach the chains, close the strips, clear the globals and set the system clock back."""
        from .board import service

        board.detach_all()
        service.run(board, "tidy_up", service.GLOBALS, self._clock_hz)

    def give_back(self, failed: bool) -> None:
        """Tidy the board up after a test, or close it if the next test needs a new one."""
        board = self._board
        if board is None:
            return
        ran_a_script = bool(getattr(board, "finder", None))  # Its files and timers would stay.
        try:
            if board.kind != "simulated":
                self._tidy_up(board)
        except PixelwireError:
            failed = True
        if failed or ran_a_script or board.kind == "simulated":  # A new simulated board costs nothing.
            self.close()

    def close(self) -> None:
        if self._board:
            self._board.close()
        self._board = None


# These hold the tests that are running with this plugin's `pico`: each with its board, and those that have failed.
_boards: dict[pytest.Item, Board] = {}
_failed: set[pytest.Item] = set()


@pytest.fixture(scope="session")
def _pixelwire_bench(pytestconfig: pytest.Config) -> Iterator[_Bench]:
    kind, port = _chosen(pytestconfig)
    if port and kind != "physical" and _port_was_given(pytestconfig):
        raise pytest.UsageError("--pico-port names a physical board: add --pico=physical")
    bench = _Bench(kind, port if kind == "physical" else None)
    yield bench
    bench.close()


@pytest.fixture
def pico(request: pytest.FixtureRequest, _pixelwire_bench: _Bench) -> Iterator[Board]:
    """Provide a board with pixelwire on it and no strip made. It is simulated, unless --pico says otherwise."""
    try:
        board = _pixelwire_bench.take()
    except PixelwireError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    _boards[request.node] = board
    yield board
    del _boards[request.node]
    _pixelwire_bench.give_back(request.node in _failed)
    _failed.discard(request.node)


@pytest.hookimpl(hookwrapper=True)  # The newer `wrapper` would stop pluggy 1.0 from starting.
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    """Add to a failed test's report what each chain saw wrong, whichever assertion failed."""
    report = (yield).get_result()
    board = _boards.get(item)
    if board and report.when == "call" and report.failed:
        _failed.add(item)
        lines = [f"on {board.name}"]
        for chain in board.chains:
            # Asking a physical board's chain would make the board send and record its frame again.
            violations = chain.receiver.violations if board.kind == "physical" else chain.violations
            lines.append(f"{chain!r}: {len(chain.receiver.frames)} frames, {len(violations)} violations")
            lines += [f"  {violation!r}" for violation in violations[:_VIOLATIONS_SHOWN]]
        report.sections.append(("pixelwire", "\n".join(lines)))
