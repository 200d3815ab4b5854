import json
import os
import signal
import sys
from contextlib import nullcontext
from dataclasses import dataclass

import pytest

from device import ROOT
from physical import borrowed
from pixelwire_host.cli import main
from pixelwire_host.serial_board import SerialBoard
from pixelwire_host.virtual.emulated import EmulatedBoard
from pixelwire_host.virtual.simulated import SimulatedBoard
from unix_board import UnixBoard

pytest_plugins = [
    "pytester",
    "board_selection",
    "emulated_pico2",
    "radio_boards",
    "fake_firmware",
    "streaming",
]

# Modules stay loaded on an emulated board from one test to the next, and all of them together would fill its heap.
MOST_KEPT_BYTES = 140_000

# The unix port runs the checkout's own device files, with registers and pins that do nothing.
UNIX_IMPORT_PATH = (
    ROOT / "tests/support/inert_hardware",
    ROOT / "firmware",
    ROOT / "pio_programs",
    ".frozen",
)


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_reaches_child_processes():
    """A shell starts a background job with SIGINT ignored, and the commands that tests start would inherit that."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _borrowed_board(pytestconfig):
    physical = pytestconfig.getoption("--pico") == "physical"
    with borrowed(pytestconfig.getoption("--pico-port")) if physical else nullcontext():
        yield


@pytest.fixture(autouse=True)
def _patience_with_the_emulator(request, monkeypatch):
    """Lengthen the timeouts, since an emulator behind a port is timed by the PC's clock while other tests run."""
    if request.node.get_closest_marker("stock"):
        monkeypatch.setenv("PIXELWIRE_PATIENCE", os.environ.get("PIXELWIRE_PATIENCE", "10"))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    """Commands read ./pixelwire.toml, and a checkout may hold its owner's."""
    for name in ("PIXELWIRE_UF2", "PIXELWIRE_CACHE"):
        if path := os.environ.get(name):
            monkeypatch.setenv(name, os.path.abspath(path))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def unhashed(monkeypatch):
    """`verify` leaves out the board's files, whose hashing takes the emulator minutes and has its own test."""
    monkeypatch.setattr("pixelwire_host.verification.differing_files", lambda _: [])


@pytest.fixture
def pico(request, tmp_path):
    """The plugin's board, or MicroPython's unix port for the "unix" case of a test that is marked `no_pins`."""
    if getattr(request, "param", None) != "unix":
        board = request.getfixturevalue("pico")
        if board.kind == "emulated" and board.eval("__import__('gc').mem_alloc()") > MOST_KEPT_BYTES:
            board.soft_reset()
        yield board
        return
    with UnixBoard(tmp_path / "board", folders=UNIX_IMPORT_PATH) as unix, SerialBoard(unix.port) as board:
        board.run("__import__('machine')")  # from here on, the port calls itself an RP2040
        yield board


@pytest.fixture
def new_board(pytestconfig):
    """Makes a board with that stored wiring. Nothing is loaded on it yet, unlike on the `pico` fixture's."""
    kind = EmulatedBoard if pytestconfig.getoption("--pico") == "emulated" else SimulatedBoard
    return lambda stored: kind(files={"pixelwire.json": json.dumps(stored).encode()})


@pytest.fixture
def unix(tmp_path):
    """A new unix port with an empty file system, behind a serial port."""
    with UnixBoard(tmp_path / "board") as unix:
        yield unix


@dataclass
class Outcome:
    """A command's exit code, and what it printed to stdout and stderr."""

    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs `pixelwire ARGS` in this process."""
    # Progress messages are turned off, or stderr would depend on the PC's load.
    monkeypatch.setattr("pixelwire_host.cli.shared.progress.QUIET_S", 3600)

    def run(*args):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["pixelwire", *map(str, args)])
        with pytest.raises(SystemExit) as leaving:
            main()
        out, err = capsys.readouterr()
        code = leaving.value.code or 0
        return Outcome(1, out, f"{err}{code}\n") if isinstance(code, str) else Outcome(code, out, err)

    return run
