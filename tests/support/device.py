"""Helpers for tests that run code on the `pico` fixture."""

import random
from pathlib import Path

import pytest

from pixelwire_host.errors import DeviceError
from pixelwire_host.flashing.install import unload

ROOT = Path(__file__).parents[2]
PRELUDE = "import machine, time\nfrom pixelwire import Strip\n"

# Counts what another program could still claim, and gives it all back. An RP2350's third PIO block and its
# four further channels are taken off the totals, so that the same figures hold for every board.
_FREE = """
def _free():
    import rp2, machine, array
    channels, slots = [], []
    extra = int("RP2350" in __import__("sys").implementation._machine)
    blocks = range(2 + extra)
    try:
        while True:
            channels.append(rp2.DMA())
    except OSError:
        pass
    @rp2.asm_pio()
    def one():
        nop()
    for block in blocks:
        try:
            while True:
                program = one[:]
                rp2.PIO(block).add_program(program)
                slots.append((block, program))
        except OSError:
            pass
    for channel in channels:
        channel.close()
    for block, program in slots:
        rp2.PIO(block).remove_program(program)
    running = sum(bin(machine.mem32[0x50200000 + (block << 20)] & 15).count("1") for block in blocks)
    return {"machines": 8 - running, "instructions": len(slots) - 32 * extra, "channels": len(channels) - 4 * extra}
"""
ALL_FREE = {"machines": 8, "instructions": 64, "channels": 12}


def free(pico):
    """Return how many state machines, PIO instructions and DMA channels are free on the board."""
    pico.run(_FREE)
    return pico.eval("_free()")


def skip_on_an_rp2350(pico):
    """Skip a test that fills an RP2040's two PIO blocks, since that leaves an RP2350 its third."""
    if "RP2350" in pico.eval("__import__('sys').implementation._machine"):
        pytest.skip("it fills an RP2040's two PIO blocks, and this board has three")


def clear_heap(pico):
    """Free the heap of a board that tests share from the modules that earlier tests loaded."""
    if pico.kind == "emulated":
        pico.soft_reset()
    elif pico.kind == "physical":  # A reset would run its owner's boot.py.
        unload(pico)


def colours(n, seed=1, channels=3, top=255):
    """Return `n` random colours, which are the same ones for the same seed."""
    source = random.Random(seed)
    return [tuple(source.randint(0, top) for _ in range(channels)) for _ in range(n)]


def span(chain, rule):
    """Return the shortest and the longest time, in ns, that a chain has measured for a rule."""
    timing = chain.timings[rule]
    return timing.least, timing.most


def refuses(pico, code, message):
    """Check that the code raises an error on the board, whose text matches the pattern `message`."""
    with pytest.raises(DeviceError, match=message):
        pico.run(code)


def allocated(pico, statement, setup=""):
    """Return the heap bytes that a statement allocates after its first run. Only real MicroPython can tell."""
    pico.run(
        f"import gc\ndef _act():\n    {statement}\n{setup}\n_act()\ngc.collect()\n_before = _after = 0\n"
        "_before = gc.mem_alloc()\n_act()\n_act()\n_after = gc.mem_alloc()"
    )
    return pico.eval("_after - _before")
