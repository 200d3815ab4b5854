"""How the time of `verify --sim` grows with the pixels. Ten times as many may take twelve times as long."""

from __future__ import annotations

import sys
import time

from pixelwire_host.verification import verify
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.wiring import one_strip

MOST_RATIO = 12


def verify_seconds() -> list[float]:
    """Return this PC's CPU seconds for 400 and for 4,000 pixels. A first short run does the importing."""
    seconds = []
    for n in (1, 400, 4000):
        with SimulatedBoard() as board:
            began = time.process_time()
            if not verify(board, one_strip("ws2812b", 2, n)).passed:
                raise RuntimeError(f"verify failed for {n} pixels")
            seconds.append(time.process_time() - began)
    return seconds[1:]


if __name__ == "__main__":
    few, many = verify_seconds()
    print(f"verify --sim, 400 and 4,000 pixels: {few:.1f} and {many:.1f} s of CPU: {many / few:.1f} x")
    sys.exit(many / few > MOST_RATIO)
