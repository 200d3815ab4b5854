"""What the virtual boards add to rp2040py: pads, the slow clocks, and the registers that drivers lean on."""

import numpy as np
import pytest

from device import PRELUDE
from pixelwire_host.errors import PixelwireError

pytestmark = pytest.mark.virtual

# GP3 copies GP2, a square wave of 32 clocks. `wait` takes a clock and `set` another.
ECHO = """
import machine, rp2, time
from machine import Pin, mem32
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def square():
    set(pins, 1)[15]
    set(pins, 0)[15]
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def echo():
    wait(1, pin, 0)
    set(pins, 1)
    wait(0, pin, 0)
    set(pins, 0)
source = rp2.StateMachine(0, square, set_base=Pin(2))
copy = rp2.StateMachine(1, echo, in_base=Pin(2), set_base=Pin(3))
"""
RUN_ECHO = "copy.active(1); source.active(1); time.sleep_us(200); source.active(0); copy.active(0)"


def echo_clocks(pico, setup="", **pads):
    pico.soft_reset()
    pico.run(ECHO + setup)
    if pads:
        pico.set_pads(**pads)
    probe = pico.probe(source=2, copy=3)
    pico.run(RUN_ECHO)
    source, copy = (signal.edges[:1000] for signal in probe.take().signals.values())
    assert set(np.round(np.diff(source))) == {128}, "a probe sees the exact edges"
    return np.round((copy - source) / 8).astype(int).tolist()


@pytest.mark.parametrize(
    ("pads", "clocks"), [({}, 2), ({"delay_ns": 0}, 4), ({"delay_ns": 7.9}, 4), ({"delay_ns": 17}, 6)]
)
def test_an_edge_comes_back_after_the_pad_and_two_clocks(pico, pads, clocks):
    assert set(echo_clocks(pico, **pads)) == {clocks}


def test_a_program_may_bypass_the_synchroniser(pico):
    seen = echo_clocks(pico, "mem32[0x50200038] = 1 << 2", delay_ns=9)
    pico.run("mem32[0x50200038] = 0")
    assert set(seen) == {3}


def test_jitter_is_seeded_and_spreads_an_edge_over_two_clocks(pico):
    first, again, other = (echo_clocks(pico, delay_ns=7.5, jitter_ns=0.5, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert set(first) == {4, 5}
    assert first.count(5) / len(first) == pytest.approx(0.159, abs=0.04)  # beyond one standard deviation


def test_a_negative_delay_is_refused(pico):
    with pytest.raises(PixelwireError, match="delay_ns must be 0 or more"):
        pico.set_pads(delay_ns=-1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda pico: pico.level(-1), "the pin must be"),
        (lambda pico: pico.short(30, 1), "the pin must be"),
        (lambda pico: pico.short(2, 5), "the level must be"),
        (lambda pico: pico.probe(data=30), "data must be"),
        (lambda pico: pico.probe(), "needs a pin"),
    ],
)
def test_a_pin_or_a_level_that_does_not_exist_is_refused(pico, call, message):
    with pytest.raises(ValueError, match=message):
        call(pico)


SLOW_SQUARE = """
import machine, rp2, time
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def square():
    set(pins, 1)[29]
    set(pins, 0)[29]
sm = rp2.StateMachine(0, square, 62_500_000, set_base=machine.Pin(2))
"""


def clocks_mhz(pico, action, hz=125_000_000):
    """Return each frequency that the system clock has while that runs, with how many ms it lasted."""
    pico.run(f"{SLOW_SQUARE}machine.freq({hz})")
    probe = pico.probe(data=2)
    try:
        pico.run(f"sm.active(1); time.sleep_us(100); {action}; time.sleep_us(100); sm.active(0)")
        spans = np.diff(probe.take().signals["data"].edges)
    finally:
        pico.run("machine.freq(125_000_000)")
    runs = np.split(spans, np.flatnonzero(np.abs(np.diff(spans)) > 0.01) + 1)
    return [(round(60e3 / run[0]), run.sum() / 1e6) for run in runs if len(run) > 4]


def test_a_change_of_frequency_passes_through_48_mhz(pico):
    seen = [mhz for mhz, _ in clocks_mhz(pico, "machine.freq(120_000_000)")]
    assert [mhz for mhz in seen if mhz != 12] == [125, 48, 120]


def test_lightsleep_runs_at_12_mhz_and_wakes_at_125(pico):
    before, asleep, after = clocks_mhz(pico, "machine.lightsleep(20)", 120_000_000)
    assert (before[0], asleep[0], after[0]) == (120, 12, 125)
    assert asleep[1] == pytest.approx(20, abs=2)


@pytest.mark.parametrize("action", ["machine.lightsleep(5)", "machine.freq(124_000_000)"])
def test_a_slow_clock_in_mid_frame_is_a_violation(pico, action):
    leds = pico.attach("ws2812b", 2, 100)
    pico.run(f"{PRELUDE}import machine\ns = Strip('ws2812b', 2, 100)\ns.show(); s.wait()")
    assert not leds.violations
    pico.run(f"s.show(); time.sleep_us(300); {action}; s.wait(); machine.freq(125_000_000)")
    assert leds.violations
    assert leds.pixels != [(0, 0, 0)] * 100, "a stretched 0 is read as a 1"


def test_the_output_enable_override_through_the_atomic_aliases(pico):
    pico.run("from machine import Pin, mem32\nPin(2, Pin.OUT, value=1)\nCTRL = 0x40014014")
    for write, level in [
        ("mem32[CTRL + 0x2000] = 2 << 12", None),  # set: disabled
        ("mem32[CTRL + 0x3000] = 3 << 12", 1),  # clear: normal
        ("Pin(2, Pin.IN, value=1); mem32[CTRL + 0x1000] = 3 << 12", 1),  # flip: enabled
        ("mem32[CTRL + 0x3000] = 3 << 12", None),
    ]:
        pico.run(write)
        assert pico.level(2) == level, write


def test_the_core_voltage_reads_back(pico):
    pico.run("from machine import mem32\nVREG = 0x40064000\nbefore = mem32[VREG]")
    pico.run("mem32[VREG] = before & ~0xF0 | 0xD0\nafter = mem32[VREG]\nmem32[VREG] = before")
    assert pico.eval("before") in (0x10B1, 0x10C1)  # the second if an earlier test set a fast clock
    assert pico.eval("after") == 0x10D1


def test_one_dma_channel_sets_up_another_through_its_first_alias(pico):
    pico.run("""
import rp2
from array import array
from machine import mem32
worker, control = rp2.DMA(), rp2.DMA()
source, target = bytearray(b"abcdef"), bytearray(6)
worker.read, worker.write = source, target
block = array("I", [worker.pack_ctrl(size=0), worker.read + 1, worker.write, 4])
credits = 0x50000800 + 0x40 * worker.channel
mem32[credits] = 0
alias_1 = 0x50000010 + 0x40 * worker.channel
control.config(read=block, write=alias_1, count=4, ctrl=control.pack_ctrl(), trigger=True)
result = worker.active(), mem32[credits], bytes(target)
worker.close(); control.close()
""")
    assert pico.eval("result") == (False, 0, b"bcde\0\0")


def test_dma_takes_a_state_machine_for_its_fifos_and_interrupts_at_the_end(pico):
    pico.run("""
import rp2, time
from array import array
@rp2.asm_pio()
def inverter():
    pull()
    mov(isr, invert(osr))
    push()
sm, sender, taker = rp2.StateMachine(0, inverter), rp2.DMA(), rp2.DMA()
sent, taken, ended = array("I", range(20)), array("I", [0] * 20), []
taker.irq(ended.append)
ctrl = taker.pack_ctrl(inc_read=False, treq_sel=4, irq_quiet=False)
taker.config(read=sm, write=taken, count=20, ctrl=ctrl, trigger=True)
sender.config(read=sent, write=sm, count=20, ctrl=sender.pack_ctrl(inc_write=False, treq_sel=0), trigger=True)
fields = rp2.DMA.unpack_ctrl(taker.ctrl)
sm.active(1); time.sleep_ms(2); sm.active(0)
sender.close(); taker.close()
""")
    assert pico.eval("list(taken), ended == [taker]") == ([0xFFFFFFFF - word for word in range(20)], True)
    assert pico.eval("fields['busy'], fields['treq_sel'], fields['inc_read'], len(fields)") == (1, 4, 0, 16)
