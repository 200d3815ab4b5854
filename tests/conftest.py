import sys
from dataclasses import dataclass

import pytest

from pixelwire_host.cli import main

pytest_plugins = ["pytester"]


def pytest_collection_modifyitems(config, items):
    board = config.getoption("--pico")
    for item in items:
        if item.get_closest_marker("stock") and board != "emulated":
            item.add_marker(pytest.mark.skip(reason="needs stock MicroPython: `make test-stock` runs it"))
        if item.get_closest_marker("virtual") and board == "physical":
            item.add_marker(pytest.mark.skip(reason="needs a virtual board's view of the pins"))


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs `pixelwire ARGS` in this process."""

    def run(*args):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["pixelwire", *map(str, args)])
        with pytest.raises(SystemExit) as leaving:
            main()
        out, err = capsys.readouterr()
        code = leaving.value.code or 0
        return Outcome(1, out, f"{err}{code}\n") if isinstance(code, str) else Outcome(code, out, err)

    return run
