"""Tests how a strip shares the hardware with other strips and other code, and how it finds it after a soft reset."""

import pytest

from device import ALL_FREE, PRELUDE, colours, free, refuses, skip_on_an_rp2350
from pixelwire_host.virtual.simulated import SimulatedBoard

OTHERS = """
import rp2
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def blink():
    set(pins, 1)[31]
    set(pins, 0)[31]
"""


@pytest.fixture
def others(pico):
    """Define `blink` as other code's program. Afterwards, free all in `theirs` for the next test on the board."""
    pico.run(PRELUDE + OTHERS + "theirs = []")
    yield
    pico.run(
        "for each in theirs:\n    each.close() if hasattr(each, 'close') else each.active(0)\n"
        "for block in 0, 1:\n    if blink[1 + block] >= 0:\n        rp2.PIO(block).remove_program(blink)"
    )


def test_all_four_chips_run_at_once(pico):
    pico.run(f"{PRELUDE}from pixelwire import DM412\nmachine.Pin(8, machine.Pin.OUT, value=1)")
    chains = [
        pico.attach("sm16712p", 2, 60),
        pico.attach("tm1912", 3, 60),
        pico.attach("dual_din", 4, 60, backup=5),
        pico.attach("dm412", n=60, cki=6, dai=7, sti=8),
    ]
    pico.run("""
strips = [Strip("sm16712p", 2, 60), Strip("tm1912", 3, 60), Strip("dual_din", 4, 60, backup=5), DM412(60, 6, 7, 8)]
for level, strip in enumerate(strips, 1):
    strip.fill((level, 2, 3))
for strip in strips:
    strip.show()
for strip in strips:
    strip.wait()""")
    for level, chain in enumerate(chains, 1):
        chain.assert_shows([(level, 2, 3)] * 60)
    assert max(chain.frames[0].start_ns for chain in chains) < min(chain.frames[0].end_ns for chain in chains)


def test_eight_strips_of_mixed_chips_run_and_a_ninth_is_refused(pico):
    skip_on_an_rp2350(pico)
    names = ["sm16712p", "tm1912", "dual_din", "ws2812b", "ws2811", "sk6812", "ws2815", "tm1814"]
    chains = [pico.attach(name, pin, 4) for pin, name in enumerate(names)]
    pico.run(f"""{PRELUDE}machine.freq(120_000_000)
strips = [Strip(name, pin, 4) for pin, name in enumerate({names})]
for pin, strip in enumerate(strips):
    strip.fill((pin, 7, 9)); strip.show(); strip.wait()""")
    before = free(pico)
    refuses(pico, "Strip('sm16712p', 9, 1)", r"no state machine is free: deinit\(\) a strip")
    assert free(pico) == before
    for pin, chain in enumerate(chains):
        chain.assert_shows([(pin, 7, 9)] * 4)


@pytest.mark.virtual
def test_deinit_finishes_the_frame_frees_everything_and_rests_the_lines(pico):
    leds = pico.attach("sm16712p", 2, 30)
    pico.run(f"""{PRELUDE}from pixelwire import DM412
with Strip("tm1912", 3, 4) as t, DM412(2, 6, 7, 8) as d, Strip("sm16712p", 2, 30) as s:
    t.show(); d.show(); s.fill(0x010203); s.show()""")
    leds.assert_shows([(1, 2, 3)] * 30)
    assert [pico.level(pin) for pin in (2, 3, 6, 7, 8)] == [0, 1, 0, 0, 1]
    assert free(pico) == ALL_FREE
    probe = pico.probe(data=3)
    pico.sleep(0.005)
    assert not len(probe.take().signals["data"].edges)
    pico.run("s.deinit(); s.wait()")
    refuses(pico, "s.show()", "this strip was closed")


def test_a_strip_made_again_replaces_the_old_one(pico):
    leds = pico.attach("sm16712p", 2, 8)
    pico.run(f"""{PRELUDE}first = Strip("sm16712p", 2, 4)
for n in (4, 5, 6, 7, 8, 5, 6, 7, 8):
    s = Strip("sm16712p", 2, n); s.fill(n); s.show()
s.wait(); first.deinit()""")
    leds.assert_shows([8] * 8)
    assert free(pico)["machines"] == 7
    refuses(pico, "first.show()", "closed, by deinit.. or by a newer one on its pin")


@pytest.mark.virtual
def test_the_same_strip_made_again_keeps_its_keep_alive(pico):
    leds = pico.attach("tm1912", 2, 4)
    pico.run(f"{PRELUDE}s = Strip('tm1912', 2, 4); s.fill(5); s.show()")
    pico.run("s = Strip('tm1912', 2, 4, brightness=0.5)\ntime.sleep_ms(70)")
    leds.assert_shows([5] * 4)
    assert leds.timings["reset"].most < 1.5e6


@pytest.mark.virtual
def test_a_failed_replacement_leaves_the_old_strip_running(pico, others):
    leds = pico.attach("tm1912", 2, 4)
    pico.run("s = Strip('tm1912', 2, 4); s.fill(5); s.show()")
    refuses(pico, "Strip('tm1912', 2, 4, brightness=7)", "brightness must be a number from 0 to 1")
    pico.run("""for number in range(8):
    if not (machine.mem32[0x50200000 + ((number >> 2) << 20)] >> (number & 3)) & 1:
        theirs.append(rp2.StateMachine(number, blink, 2000, set_base=machine.Pin(20))); theirs[-1].active(1)""")
    refuses(pico, "Strip('dual_din', 2, 4, backup=3)", "no state machine is free")
    pico.sleep(0.07)
    assert leds.pixels == [(0, 0, 5)] * 4
    pico.run("s.fill(6); s.show(); s.wait()")
    assert leds.pixels == [(0, 0, 6)] * 4


@pytest.mark.virtual
def test_other_codes_machines_programs_and_channels_are_left_alone(pico, others):
    pico.run("""
theirs += [rp2.StateMachine(number, blink, 64_000, set_base=machine.Pin(13 + number)) for number in (7, 6)]
theirs[0].active(1)
theirs.append(rp2.DMA())
theirs[2].count = 77; theirs[2].read = 0x20000100""")
    before = free(pico)
    pico.run("strips = [Strip('sm16712p', pin, 1) for pin in range(6)]\nfor s in strips:\n    s.show()")
    refuses(pico, "Strip('sm16712p', 6, 1)", "no state machine is free")
    pico.run("for s in strips:\n    s.deinit()\ntheirs[1].active(1)")
    probe = pico.probe(running=20, paused=19)
    pico.sleep(0.01)
    assert [len(signal.edges) for signal in probe.take().signals.values()] == pytest.approx([20, 20], abs=1)
    assert pico.eval("theirs[2].read") == 0x20000100
    assert free(pico) == before | {"machines": 6}


def test_machines_that_other_code_has_given_up_are_used(pico, others):
    pico.run("""
for number in range(8):
    rp2.StateMachine(number, blink, 2000, set_base=machine.Pin(20))
for block in 0, 1:
    rp2.PIO(block).remove_program(blink)
strips = [Strip('sm16712p', pin, 1) for pin in range(8)]""")
    assert free(pico)["machines"] == 0


@pytest.mark.virtual
def test_no_dma_channel(pico, others):
    pico.run("theirs += [rp2.DMA() for _ in range(11)]\nmachine.Pin(2, machine.Pin.IN)")
    refuses(pico, "Strip('tm1912', 2, 1)", "no DMA channel is free")
    assert free(pico) == ALL_FREE | {"channels": 1}
    assert pico.level(2) is None


def test_no_program_space(pico):
    skip_on_an_rp2350(pico)
    pico.run(f"""{PRELUDE}import rp2
@rp2.asm_pio()
def big():
    for _ in range(30):
        nop()
for block in 0, 1:
    rp2.PIO(block).add_program(big)""")
    refuses(pico, "Strip('sm16712p', 2, 1)", "no PIO program space is free")
    pico.run("for block in 0, 1:\n    rp2.PIO(block).remove_program(big)")
    assert free(pico) == ALL_FREE


@pytest.mark.stock
def test_no_memory(pico):
    pico.run(f"{PRELUDE}strips = []")
    refuses(
        pico, "for pin in range(8):\n    strips.append(Strip('sm16712p', pin, 8192))", "no room for 8192 more"
    )
    assert free(pico)["machines"] == 8 - pico.eval("len(strips)")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "'ws9999', 2, 1",
            "unknown chip 'ws9999': the known ones are sm16712p, tm1912, dual_din, dm412, ws2812b",
        ),
        ("'dm412', 2, 1", r"use DM412\("),
        ("'tm1912', 30, 1", "pin must be a GPIO number from 0 to 29, or its Pin, not 30"),
        ("'tm1912', -1, 1", "not -1"),
        ("'tm1912', 'two', 1", "not 'two'"),
        ("'tm1912', 2, 0", "n must be a whole number from 1 to 8192"),
        ("'tm1912', 2, 1, order='RGG'", "order must be the letters RGB"),
        ("'tm1912', 2, 1, backup=3", "tm1912 has no backup input"),
        ("'dual_din', 2, 1, backup=2", "a pin of its own"),
        ("'tm1912', 2, 1, skip=-1", "skip must be"),
        ("'tm1912', 2, 1, gamma=0", "gamma must be"),
        ("'tm1912', 2, 1, white_balance=(1, 1)", "white_balance takes one number, or 3"),
        ("'tm1912', 2, 1, max_ma=500", "max_ma needs channel_ma too"),
        ("'tm1814', 2, 1, channel_ma=40", "channel_ma must be a number from 6.5 to 38"),
    ],
)
@pytest.mark.sample("*unknown chip*", "*a pin of its own", "*needs channel_ma too")
def test_a_bad_argument_is_explained_and_takes_nothing(pico, arguments, message):
    refuses(pico, f"{PRELUDE}Strip({arguments})", message)
    assert free(pico) == ALL_FREE


@pytest.mark.parametrize(
    "call", ["Strip('tm1912', 2, 8)", "machine.freq(200_000_000); s.show()", "s.deinit()"]
)
def test_ctrl_c_at_any_moment_leaks_nothing(call):
    with SimulatedBoard() as pico:
        pico.run(f"{PRELUDE}import pixelwire")
        interrupted = 0
        for microseconds in range(10, 3300, 37):
            pico.run("machine.freq(120_000_000)\ns = Strip('tm1912', 2, 4); s.show()")
            pico.start(call)
            pico.poll(microseconds / 1e6)
            interrupted += pico.running
            pico.interrupt()
            pico.run("s.closed or s.show() or s.wait()\npixelwire.release()")
            assert free(pico) == ALL_FREE
        assert interrupted > 20


@pytest.mark.virtual
def test_a_soft_reset_in_mid_frame_does_no_harm(pico):
    machines = "sorted(each.number for each in __import__('pixelwire').hardware.claims.in_use)"
    pico.run(f"{PRELUDE}s = Strip('sm16712p', 2, 1000); t = Strip('tm1912', 3, 1000)")
    before = pico.eval(machines)
    pico.run("s.fill(0xFFFFFF); t.fill(0xFFFFFF); t.show(); s.show()")
    probe = pico.probe(data=2)
    pico.soft_reset()
    assert len(probe.take().signals["data"].edges) < 2 * 24_000
    chains, pixels = [pico.attach("tm1912", 3, 8), pico.attach("sm16712p", 2, 8)], colours(8)
    pico.run(f"""{PRELUDE}for s in Strip("sm16712p", 2, 8), Strip("tm1912", 3, 8):
    s[:] = {pixels}; s.show(); s.wait()""")
    assert [chain.frames[-1].pixels for chain in chains] == [pixels, pixels]
    assert [chain.pixels for chain in chains] == [pixels, pixels]
    assert pico.eval(machines) == before


@pytest.mark.parametrize(
    ("version", "board", "code", "message"),
    [
        ((1, 23, 0), "Raspberry Pi Pico with RP2040", "import pixelwire", "needs MicroPython 1.24 or later"),
        ((1, 28, 0), "Generic ESP32 module with ESP32", PRELUDE + "Strip('tm1912', 2, 1)", "needs an RP2040"),
        ((1, 28, 0), "Pico2 with RP2350-RISCV", PRELUDE + "Strip('tm1912', 2, 1)", "Arm build.*RISCV"),
        ((1, 24, 1), "Pico2 with RP2350", PRELUDE + "Strip('tm1912', 2, 1)", "needs MicroPython 1.28"),
        ((1, 28, 0), "Pico 2 W with RP2350", PRELUDE + "Strip('tm1912', 25, 1)", "Pico W's radio"),
        ((1, 28, 0), "Raspberry Pi Pico W with RP2040", PRELUDE + "Strip('tm1912', 25, 1)", "Pico W's radio"),
    ],
)
def test_other_boards_and_versions_are_told_why_not(version, board, code, message):
    with SimulatedBoard() as pico:
        pico.run(
            f"import sys\nsys.implementation.version, sys.implementation._machine = {version}, {board!r}"
        )
        refuses(pico, code, message)
