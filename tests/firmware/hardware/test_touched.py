"""show() reaches its pins, whatever other code has done to them or to its state machine."""

import pytest

from device import PRELUDE, free, span

pytestmark = pytest.mark.virtual

DRIVERS = {
    "sm16712p": ("Strip('sm16712p', 2, 4)", {"pin": 2}),
    "tm1912": ("Strip('tm1912', 2, 4)", {"pin": 2}),
    "dual_din": ("Strip('dual_din', 3, 4, backup=2)", {"pin": 3, "backup": 2}),
    "ws2812b": ("NeoPixel(machine.Pin(2), 4)", {"pin": 2}),
    "dm412": ("DM412(4, 2, 3, 4)", {"cki": 2, "dai": 3, "sti": 4}),
}
THEIRS = """
import rp2
from pixelwire import DM412, NeoPixel
@rp2.asm_pio(set_init=rp2.PIO.IN_HIGH)
def idle():
    nop()
def forget():
    for block in 0, 1:
        if idle[1 + block] >= 0:
            rp2.PIO(block).remove_program(idle)
"""
TOUCHES = {
    "output": "machine.Pin(2, machine.Pin.OUT)",
    "input": "machine.Pin(2, machine.Pin.IN)",
    "high": "machine.Pin(2, machine.Pin.OUT, value=1)",
    "PWM": "machine.PWM(machine.Pin(2), freq=1000, duty_u16=0)",
    "a machine of the same block": "rp2.StateMachine(4, idle, set_base=machine.Pin(2)); forget()",
    "its machine stopped": "rp2.StateMachine(7).active(0)",
}


def lit(chip, level):
    return [(0, 0, level * (257 if chip == "dm412" else 1))] * 4


@pytest.mark.parametrize(
    ("chip", "touch"),
    [*((chip, "output") for chip in DRIVERS), *zip(DRIVERS, list(TOUCHES)[1:], strict=True)],
)
def test_the_next_frame_is_whole_and_in_its_windows(pico, chip, touch):
    making, pins = DRIVERS[chip]
    pico.run(f"{PRELUDE}{THEIRS}s = {making}\ns.fill(5); s.show(); s.wait()\n{TOUCHES[touch]}")
    leds = pico.attach(chip, n=4, **pins)
    pico.run("s.fill(9); s.show(); s.wait()")
    assert leds.pixels == lit(chip, 9)
    began_ns = next(frame.start_ns for frame in leds.frames if frame.pixels[:4] == lit(chip, 9))
    assert [each for each in leds.violations if each.time_ns >= began_ns] == []


@pytest.mark.parametrize("chip", ["sm16712p", "dm412"])
def test_taking_a_pin_back_adds_no_edge(pico, chip):
    pico.run(f"{PRELUDE}{THEIRS}s = {DRIVERS[chip][0]}\ns.fill(5)")
    probe = pico.probe(data=2)
    pico.run("s.show(); s.wait()")
    usual = len(probe.take().signals["data"].edges)
    pico.run("machine.Pin(2, machine.Pin.OUT)\ns.show(); s.wait()")
    assert len(probe.take().signals["data"].edges) == usual > 0


@pytest.mark.parametrize("chip", ["sm16712p", "tm1912"])
def test_a_machine_taken_in_mid_frame_stays_with_its_taker_and_nothing_hangs(pico, chip):
    pico.run(f"""{PRELUDE}import rp2
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def blink():
    set(pins, 1)[31]
    set(pins, 0)[31]
s = Strip({chip!r}, 2, 200); s.show()
theirs = rp2.StateMachine(7, blink, 64_000, set_base=machine.Pin(20)); theirs.active(1)
s.wait(); s.fill(9); s.show(); s.wait()""")
    leds, probe = pico.attach(chip, 2, 200), pico.probe(blink=20)
    pico.run("s.show(); s.show(); s.wait(); s.deinit()")
    probe.take()
    pico.sleep(0.01)
    edges = probe.take().signals["blink"].edges
    pico.run("theirs.active(0); rp2.PIO(1).remove_program(blink)")
    assert leds.pixels == [(0, 0, 9)] * 200
    assert len(edges) == pytest.approx(20, abs=1)


def test_a_neopixel_made_again_with_pin_out_lights(pico):
    leds = pico.attach("ws2812b", 2, 4)
    pico.run(f"""{PRELUDE}from pixelwire import NeoPixel
for level in (1, 2, 3):
    np = NeoPixel(machine.Pin(2, machine.Pin.OUT), 4)
    np.fill((level, 0, 0)); np.write(); time.sleep_ms(2)""")
    assert [frame.pixels[0][0] for frame in leds.frames] == [1, 2, 3]
    assert not leds.violations
    assert free(pico)["machines"] == 7


def test_deinit_leaves_a_pin_to_whoever_took_it(pico):
    pico.run(f"{PRELUDE}s = Strip('sm16712p', 2, 4)\nmachine.Pin(2, machine.Pin.OUT, value=1)\ns.deinit()")
    assert pico.level(2) == 1
    pico.run("machine.Pin(2).off()")


@pytest.mark.parametrize("chip", ["sm16712p", "tm1912"])
@pytest.mark.parametrize("change", ["pixelwire.lightsleep(5)", "clock.set_clock(150_000_000)"])
def test_our_sleep_and_clock_change_wait_for_the_frame(pico, chip, change):
    leds = pico.attach(chip, 2, 200)
    pico.run(f"""{PRELUDE}import pixelwire
from pixelwire.hardware import clock
machine.freq(120_000_000)
s = Strip({chip!r}, 2, 200); s.fill(1); s.show()
{change}""")
    assert leds.frames[0].pixels == [(0, 0, 1)] * 200
    assert pico.eval("machine.freq()") == (120_000_000 if "sleep" in change else 150_000_000)
    frames = len(leds.frames)
    pico.sleep(0.02)
    assert (len(leds.frames) > frames) == (chip == "tm1912")  # its keep-alive is back, unasked
    pico.run("s.fill(2); s.show(); s.wait()")
    leds.assert_shows([2] * 200)
    assert span(leds, "pulse 0") == pytest.approx((300, 300))


def test_a_plain_lightsleep_in_mid_frame_is_a_violation_and_the_next_frame_is_right(pico):
    leds = pico.attach("sm16712p", 2, 200)
    pico.run(
        f"{PRELUDE}machine.freq(120_000_000)\ns = Strip('sm16712p', 2, 200); s.show(); machine.lightsleep(5)"
    )
    pico.run("s.fill(2); s.show(); s.wait()")
    assert leds.violations
    assert leds.pixels == [(0, 0, 2)] * 200


def test_a_clock_over_133_mhz_gets_1_15_volts_first(pico):
    vsel = "(machine.mem32[0x40064000] >> 4) & 15"  # 11 is 1.10 V and 12 is 1.15 V
    pico.run(f"{PRELUDE}from pixelwire.hardware import clock\nmachine.mem32[0x40064000] = 0x10B1")
    assert pico.eval(f"clock.set_clock(133_000_000) or {vsel}") == 11
    assert pico.eval(f"clock.set_clock(200_000_000) or {vsel}") == 12


def test_dma_channels_are_taken_from_the_top(pico):
    """Before 1.27, machine.SPI could get one that a soft reset had left running."""
    pico.run(f"{PRELUDE}import rp2\ns = Strip('tm1912', 2, 4)\nlowest = rp2.DMA()")
    assert pico.eval("lowest.channel, lowest.close()")[0] == 0
