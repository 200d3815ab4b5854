import sys
from dataclasses import dataclass

import pytest

from pixelwire_host.cli import main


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
