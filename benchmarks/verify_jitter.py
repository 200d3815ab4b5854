"""How often `verify` fails a healthy simulated board whose pads have a random delay and jitter."""

from __future__ import annotations

import random
import sys

from pixelwire import chips
from pixelwire_host.verification import verify
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.wiring import Wiring

JITTER_NS = 0.5  # a standard deviation
_MHZ = (120, 120, 120, 120, 60, 100, 125, 133, 200)


def _wiring(source: random.Random) -> Wiring:
    strip: dict[str, object] = {"name": "strip", "n": source.randint(1, 4), "invert": source.random() < 0.3}
    if source.random() < 0.25:
        strip |= {"chip": "dm412", "cki": 2, "dai": 3, "freq": 20_000_000} | source.choice([{}, {"sti": 4}])
    else:
        strip |= {"chip": source.choice([chip.name for chip in chips.ALL if not chip.clocked]), "pin": 2}
    return Wiring.from_json({"version": 1, "freq": source.choice(_MHZ) * 1_000_000, "strips": [strip]})


def false_failures(runs: int) -> list[str]:
    """Verify that many random wirings, and return a line for each one that fails.

    In every second run, the pad's delay lies within the jitter of a clock's edge, where it does most harm.
    """
    failures = []
    for seed in range(runs):
        source = random.Random(seed)
        wiring = _wiring(source)
        near_an_edge = 1e9 / wiring.freq + source.uniform(-2, 2) * JITTER_NS
        delay_ns = near_an_edge if seed % 2 else source.uniform(0, 20)
        with SimulatedBoard() as board:
            board.set_pads(delay_ns, JITTER_NS, seed)
            if not verify(board, wiring).passed:
                failures.append(f"seed {seed}, delay {delay_ns:.2f} ns: {wiring.as_json()}")
    return failures


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 1000
    failed = false_failures(runs)
    print(*failed, f"{len(failed)} false failures in {runs} runs (simulated)", sep="\n")
    sys.exit(bool(failed))
