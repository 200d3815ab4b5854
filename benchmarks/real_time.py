"""How much of the host's CPU a second on the simulated board costs, as `pixelwire preview` runs a script.

Run alone, it measures the scripts that it is given, or else the two examples that have a target.
"""

from __future__ import annotations

import contextlib
import io
import sys
import time
from pathlib import Path
from unittest.mock import patch

from pixelwire_host.cli import main

EXAMPLES = Path(__file__).parent.parent / "examples"
SCRIPTS = {EXAMPLES / "effects.py": (), EXAMPLES / "scrolling_text.py": ("--matrix", "32x8")}
TARGET_S = 1.0
_SECONDS, _WARM_UP_S = 3.0, 0.04


def _preview(script: Path, seconds: float, flags: tuple[str, ...]) -> None:
    command = ["pixelwire", "preview", str(script), "--seconds", str(seconds), *flags]
    with patch.object(sys, "argv", command), contextlib.redirect_stdout(io.StringIO()) as output:
        try:
            main()
        except SystemExit as ending:
            if ending.code:
                raise RuntimeError(f"{script} did not preview cleanly:\n{output.getvalue()}") from ending


def cost(script: Path, flags: tuple[str, ...] = ()) -> float:
    """Return the PC's CPU seconds for one second of an endless script, with the board's start but not the imports."""
    _preview(script, _WARM_UP_S, flags)
    began = time.process_time()
    _preview(script, _SECONDS, flags)
    return (time.process_time() - began) / _SECONDS


def figures() -> dict[str, float]:
    """Return the cost of each example that has a target, by its file's name."""
    return {script.name: cost(script, flags) for script, flags in SCRIPTS.items()}


if __name__ == "__main__":
    for name, seconds in ({name: cost(Path(name)) for name in sys.argv[1:]} or figures()).items():
        print(f"{name:<40}{seconds:.2f} s of host CPU a second (simulated)")
