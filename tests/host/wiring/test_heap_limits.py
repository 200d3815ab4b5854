"""The largest wirings that get no warning load, verify, stream and play an effect on stock MicroPython."""

import bisect
from functools import partial

import numpy as np
import pytest

import pico_w
from lighting import DDP, ddp
from pixelwire_host import verification
from pixelwire_host.board import service
from pixelwire_host.client import Streamer
from pixelwire_host.verification.patterns import trials_for
from pixelwire_host.virtual.emulated import EmulatedBoard
from pixelwire_host.wiring import Wiring, heap

pytestmark = pytest.mark.stock


def wiring_of(board, chip, places, n, **more):
    """Return a wiring with `n` pixels at each of the `places`, which are tables of pins."""
    strips = [
        {"name": f"s{number}", "chip": chip, "n": n, "max_ma": 100_000, **place}
        for number, place in enumerate(places)
    ]
    return Wiring.from_json({"version": 2, "board": board, "strips": strips, **more})


def largest(board, chip, places, **more):
    """Return the wiring with the longest strips that get no warning about the heap."""
    wiring = partial(wiring_of, board, chip, places, **more)
    sizes = range(1, 8192 // sum(len(strip.pins) for strip in wiring(1).strips))

    def is_warned(n):
        return any("MemoryError" in warning for warning in wiring(n).warnings)

    n = sizes[bisect.bisect(sizes, False, key=is_warned) - 1]
    assert is_warned(n + 1)
    return wiring(n)


def shrink_heap(board, wiring):
    """Leave the board only as much heap as the estimate counts on, which must be no more than it has."""
    spare = f"gc.mem_free() + gc.mem_alloc() - {heap.heap_available(wiring.board)}"
    board.run(f"import gc\ngc.collect()\nballast = bytearray({spare})")


def edges_recorded(pico, strip):
    """Return how many edges the monitor's first window holds for the strip's last pin. It must be full, or hold all."""
    trial = trials_for(strip)[-1]
    pin = trial.chain.pins["pin"]
    heading = service.run(pico, "record", (pin, pin, 1, 0, 0), 10**6, trial.drawn).split()[:2]
    assert heading[0] == heading[1] or int(heading[0]) >= 2 * 2 * 24 * trial.chain.n  # two frames' edges
    return int(heading[0])


@pytest.mark.parametrize(
    ("board", "chip", "places"),
    [
        ("pico_w", "ws2812b", [{"pin": pin} for pin in range(7)]),
        ("pico", "ws2816", [{"pin": 0}]),
        ("pico_w", "ws2812b", [{"pins": "0-15"}]),
    ],
    ids=["seven strips in a Pico W's heap", "one long strip", "16 in parallel in a Pico W's heap"],
)
def test_a_wiring_at_the_limit_runs(board, chip, places):
    wiring = largest(board, chip, places)
    last = wiring.strips[-1]
    with EmulatedBoard() as pico:
        shrink_heap(pico, wiring)
        verification.load_strips(pico, wiring)

        assert edges_recorded(pico, last) > 2000  # a window worth having

        with Streamer(pico, wiring) as streamer:
            streamer.send(np.full((streamer.n, 3), 1, np.uint8))
        assert (streamer.shown, streamer.dropped) == (1, 0)

        # On one strip, since a palette is slow to make in the emulator.
        pico.run(f"from pixelwire import effects\ns = _[{last.name!r}]", 60)
        pico.run("effects.play(effects.chase(s), seconds=0.03)", 60)
        assert pico.eval("s[0]")[0] == (1 << last.chip.depth) - 1  # the comet's head


def test_24_strips_of_512_load_and_verify_in_spite_of_their_warning():
    wiring = wiring_of("pico", "ws2812b", [{"pins": "0-22,26"}], 512)
    with EmulatedBoard() as pico:
        verification.load_strips(pico, wiring)
        assert edges_recorded(pico, wiring.strips[0]) > 1000


@pytest.mark.parametrize(
    "places", [[{"pin": pin} for pin in range(7)], [{"pins": "0-7"}]], ids=["strips", "Parallel"]
)
def test_a_wiring_at_the_limit_listens(places):
    wiring = largest("pico_w", "ws2812b", places, stream="wifi", wifi={"network": pico_w.NETWORK})
    n = sum(strip.n for strip in wiring.strips) // sum(len(strip.pins) for strip in wiring.strips)
    with pico_w.flashed(wiring) as board:
        shrink_heap(board, wiring)
        board.start("import pixelwire.startup\npixelwire.startup.play()")
        while not board.access_point.radio.joined:
            board.poll(0.1)
            assert board.running
            assert board.seconds() < 10
        board.poll(0.6)
        last = board.attach("ws2812b", 6, 1)
        board.access_point.send(ddp(b"\1\2\3", offset=3 * 6 * n), DDP)
        board.poll(0.1)
        assert last.pixels == [(1, 2, 3)]
