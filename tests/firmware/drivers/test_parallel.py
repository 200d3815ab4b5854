"""Tests Parallel at every pin, with the same receivers that check a Strip."""

import random

import numpy as np
import pytest

from device import ALL_FREE, allocated, clear_heap, colours, free, refuses, span
from pixelwire import chips
from pixelwire.chips.parallel import Arrangement
from pixelwire_host.client import awa_frame
from pixelwire_host.virtual.simulated import SimulatedBoard

PRELUDE = "import machine, rp2, time\nfrom pixelwire import Parallel, Strip\n"
SINGLE_WIRE = [chip.name for chip in chips.ALL if not chip.clocked]
PICO_PINS = [*range(23), 26, 27, 28]
SCATTERED = [28, 2, 4, 6, 9, 13, 15, 20, 21]
TWICE = "wall.show(); wall.show(); wall.wait()"


def make(pico, chip, pins, lengths, options="", mhz=120):
    """Make a Parallel called `wall`, draw on it without showing, and return each strip's pixels."""
    row = chips.get(chip)
    pictures = [colours(n, pin, row.channels, 2**row.depth - 1) for pin, n in zip(pins, lengths, strict=True)]
    pico.run(
        f"{PRELUDE}machine.freq({mhz}_000_000)\nwall = Parallel({chip!r}, {pins}, {lengths}, {options})\n"
        f"wall[:] = {[pixel for picture in pictures for pixel in picture]}"
    )
    return pictures


def attach(pico, chip, pins, lengths, **options):
    return [pico.attach(chip, pin, n, **options) for pin, n in zip(pins, lengths, strict=True)]


def assert_show(chains, pictures):
    for leds, picture in zip(chains, pictures, strict=True):
        leds.assert_shows(picture)


def starts(leds):
    return [frame.start_ns for frame in leds.frames]


@pytest.mark.sample("tm1912", "ws2816", "tm1814", "fw1906", "sm16825")
@pytest.mark.parametrize("chip", SINGLE_WIRE)
def test_every_chip_gets_its_own_pixels_whatever_the_lengths(pico, chip):
    pins, lengths = [5, 3, 4, 10], [3, 9, 1, 5]
    chains = attach(pico, chip, pins, lengths)
    pictures = make(pico, chip, pins, lengths)
    pico.run(TWICE)
    assert_show(chains, pictures)


@pytest.mark.virtual
@pytest.mark.parametrize("pins", [PICO_PINS, list(range(29, -1, -1)), SCATTERED, list(range(0, 30, 2)), [7]])
@pytest.mark.sample("pins0", "pins3")
def test_any_pins_start_on_one_clock(pico, pins):
    lengths = [1 + pin % 3 for pin in pins]
    chains = attach(pico, "sm16703p", pins, lengths)
    pictures = make(pico, "sm16703p", pins, lengths)
    pico.run(f"{TWICE}\ntime.sleep_us(1237)\n{TWICE}")
    assert_show(chains, pictures)
    assert len(starts(chains[0])) == 4
    assert all(starts(leds) == starts(chains[0]) for leds in chains)
    assert free(pico)["machines"] >= 4


@pytest.mark.virtual
@pytest.mark.parametrize(
    ("chip", "mhz", "options"),
    [
        ("ws2812b", 125, "gamma=2.2, brightness=0.7, order='bgr'"),
        ("sm16712p", 120, "invert=True, skip=2"),
        ("ws2816", 133, "gamma=2, white_balance=(1, 0.5, 0.25)"),
        ("sk6812_rgbw", 48, "white_balance=(1, 0.5, 0.25, 0.8)"),
        ("tm1814", 200, "channel_ma=(10, 20, 30, 38), skip=1"),
        ("tm1912", 250, ""),
    ],
)
@pytest.mark.sample("ws2812b-*", "ws2816-*")
def test_each_pin_has_the_very_edges_of_a_strip(pico, chip, mhz, options):
    def first_frame(signal):
        edges = signal.edges[np.argmax(np.diff(signal.edges) < 2000) :]
        pauses = np.flatnonzero(np.diff(edges, append=np.inf) > 20_000)
        return signal.initial, (edges[: pauses[0] + 1] - edges[0]).round(1).tolist()

    pins, lengths = [2, 3, 4], [5, 2, 9]
    pictures = make(pico, chip, pins, lengths, options, mhz)
    for pin, picture in zip(pins, pictures, strict=True):
        pico.run(f"s{pin} = Strip({chip!r}, {pin + 10}, {len(picture)}, {options})\ns{pin}[:] = {picture}")
    probe = pico.probe(**{f"gp{pin}": pin for pin in (2, 3, 4, 12, 13, 14)})
    pico.run("for each in wall, s2, s3, s4:\n    each.show(); each.deinit()")
    signals = probe.take().signals
    for pin, n in zip(pins, lengths, strict=True):
        assert first_frame(signals[f"gp{pin}"]) == first_frame(signals[f"gp{pin + 10}"])
        assert len(first_frame(signals[f"gp{pin}"])[1]) >= 48 * n


def test_any_set_of_pins_fits_four_machines_and_gaps_are_spanned_only_with_a_whole_block():
    source, row = random.Random(1), chips.get("ws2812b")
    for _ in range(500):
        pins = source.sample(range(30), source.randint(1, 30))
        arrangement = Arrangement(row, pins, source.choice([1, 300, 1000]))
        assert [pin for group in arrangement.groups for pin in group.pins] == sorted(pins)
        assert all(group.pins[-1] - group.pins[0] < 8 for group in arrangement.groups)
        spans_a_gap = any(np.diff(group.pins).max(initial=1) > 1 for group in arrangement.groups)
        assert arrangement.machines == (4 if spans_a_gap else len(arrangement.groups)) <= 4


def test_gaps_are_spanned_to_save_memory_only_where_that_does():
    def groups(pins, n):
        return [group.pins for group in Arrangement(chips.get("ws2812b"), pins, n).groups]

    assert groups([2, 4, 6], 1000) == [[2, 4, 6]]
    # Spanned, the long strips would lie in two groups.
    assert groups([0, *range(4, 12), 13], [1, *[2100] * 8, 1]) == [[0], list(range(4, 12)), [13]]


@pytest.mark.parametrize(
    ("chip", "pins", "mhz"), [("ws2812b", [2, 3, 9], 125), ("tm1912", SCATTERED, 120), ("sm16712p", [4], 200)]
)
@pytest.mark.virtual
def test_it_takes_what_its_arrangement_says_and_gives_it_all_back(pico, chip, pins, mhz):
    make(pico, chip, pins, [4] * len(pins), mhz=mhz)
    pico.run(TWICE)
    sums = Arrangement(chips.get(chip), pins, 4)
    assert free(pico) == {
        "machines": 8 - sums.machines,
        "instructions": 64 - sums.program_length(mhz * 10**6),
        "channels": 12 - sums.channels,
    }
    assert pico.eval("len(wall.buf) + 2 * len(wall._sender._output.front)") == sums.memory
    pico.run("wall.deinit()")
    assert free(pico) == ALL_FREE
    assert [pico.level(pin) for pin in pins] == [chips.get(chip).rests_high] * len(pins)
    refuses(pico, "wall.show()", "was closed")


@pytest.mark.virtual
def test_every_time_is_in_its_window_from_48_to_250_mhz(pico):
    """Where a strip ends, the program has the most to do in a rest."""
    clocks = (48, 77, 250) if pico.kind == "emulated" else (*range(48, 134, 7), 150, 176, 200, 228, 250)
    for mhz in clocks:
        pico.detach_all()
        chains = attach(pico, "dual_din", [2, 3], [1, 2])
        pictures = make(pico, "dual_din", [2, 3], [1, 2], mhz=mhz)
        pico.run(f"{TWICE}; wall.deinit()")
        assert_show(chains, pictures)
        least, most = span(chains[1], "period")
        assert most - least < 0.01


@pytest.mark.virtual
@pytest.mark.parametrize("chip", ["tm1912", "tm1814"])
def test_a_keep_alive_repeats_in_step_and_changes_its_picture_on_all_pins_at_once(pico, chip):
    pins, lengths = [2, 3, 12, 20], [4, 40, 8, 20]
    chains = attach(pico, chip, pins, lengths)
    pico.run(f"""{PRELUDE}wall = Parallel({chip!r}, {pins}, {lengths})
for level in range(1, 6):
    wall.fill(level); wall.show(); time.sleep_us(700 * level)
wall.wait()""")
    assert all(leds.pixels[-1][2] == 5 for leds in chains)
    pico.sleep(0.01)
    count = len(chains[1].frames)
    seen = [[(frame.start_ns, frame.pixels[0][2]) for frame in leds.frames[:count]] for leds in chains]
    assert count > 8
    assert all(each == seen[0] for each in seen)
    assert sorted({level for _, level in seen[0]}) == [1, 2, 3, 4, 5]
    assert_show(chains, [[5] * n for n in lengths])


@pytest.mark.virtual
def test_a_short_tm1814_strip_beside_a_long_one_never_rests_over_20_ms(pico):
    clear_heap(pico)
    leds = pico.attach("tm1814", 2, 2)
    pico.run(f"{PRELUDE}wall = Parallel('tm1814', [2, 3], [2, 560])\nwall.fill(7); wall.show()")
    probe = pico.probe(data=2)
    pico.sleep(0.05)
    assert 10e6 < np.diff(probe.take().signals["data"].edges).max() < 20e6
    leds.assert_shows([7, 7])


BLINK = """
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def blink():
    set(pins, 1)[31]
    set(pins, 0)[31]
theirs = []
def blinker(number, pin):
    theirs.append(rp2.StateMachine(number, blink, 1_000_000, set_base=machine.Pin(pin)))
    theirs[-1].active(1)
"""


@pytest.fixture
def blinkers(pico):
    """Define `blink` as other code's program. Afterwards, free all in `theirs` for the next test on the board."""
    pico.run(f"{PRELUDE}machine.freq(120_000_000){BLINK}")
    yield
    pico.run(
        "for each in theirs:\n    each.active(0)\n"
        "for block in 0, 1:\n    if blink[1 + block] >= 0:\n        rp2.PIO(block).remove_program(blink)"
    )


def blinks_evenly(signal):
    return len(signal.edges) > 10 and np.diff(signal.edges) == pytest.approx(32_000)


@pytest.mark.virtual
@pytest.mark.usefixtures("blinkers")
@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize(("pins", "number"), [(SCATTERED, 0), (SCATTERED, 4), (SCATTERED, 7), ([2, 4, 6], 4)])
@pytest.mark.sample("pins0-0-before", "pins2-7-after")
def test_a_pin_in_between_is_left_to_another_machine(pico, when, pins, number):
    lengths = [3] * len(pins)
    pico.run(f"blinker({number}, 3)" * (when == "before"))
    pictures = make(pico, "ws2812b", pins, lengths)
    pico.run(f"{TWICE}\nblinker({number}, 3)" * (when == "after"))
    chains, probe = attach(pico, "ws2812b", pins, lengths), pico.probe(theirs=3)
    pico.run(TWICE)
    assert blinks_evenly(probe.take().signals["theirs"])
    assert_show(chains, pictures)


@pytest.mark.virtual
@pytest.mark.usefixtures("blinkers")
def test_the_virtual_boards_do_show_a_machine_that_writes_over_a_gap(pico):
    pico.run("""blinker(4, 3)
@rp2.asm_pio(out_init=(rp2.PIO.OUT_LOW,) * 3)
def careless():
    mov(pins, null)[30]
theirs.append(rp2.StateMachine(5, careless, 1_000_000, out_base=machine.Pin(2))); theirs[-1].active(1)""")
    probe = pico.probe(theirs=3)
    pico.sleep(0.002)
    pico.run("theirs[-1].active(0); rp2.PIO(1).remove_program(careless)")
    assert not blinks_evenly(probe.take().signals["theirs"])


@pytest.mark.virtual
def test_strips_and_plain_pins_in_between_are_left_alone_by_a_keep_alive(pico):
    chains = attach(pico, "tm1912", SCATTERED, [4] * 9) + attach(pico, "ws2812b", [3, 5], [6, 6])
    pico.run(f"""{PRELUDE}machine.freq(120_000_000)
earlier = Strip('ws2812b', 3, 6); machine.Pin(7, machine.Pin.OUT, value=1)""")
    probe = pico.probe(high=7, unused=8)
    pictures = make(pico, "tm1912", SCATTERED, [4] * 9)
    pico.run("""wall.show(); later = Strip('ws2812b', 5, 6)
for s in earlier, later:
    s.fill(0x123456); s.show(); s.wait()""")
    assert_show(chains, [*pictures, [0x123456] * 6, [0x123456] * 6])
    assert [len(signal.edges) for signal in probe.take().signals.values()] == [0, 0]
    pico.run("machine.Pin(7).off()")


@pytest.mark.virtual
def test_a_soft_reset_in_mid_frame_does_no_harm_nor_do_the_pins_that_it_leaves_in_a_gap(pico):
    pico.run(f"{PRELUDE}wall = Parallel('tm1912', range(2, 12), 100); wall.fill(0xFFFFFF); wall.show()")
    pico.soft_reset()
    pico.run("import machine; machine.freq(120_000_000)")
    probe = pico.probe(left=3, right=5)
    pictures = make(pico, "ws2812b", SCATTERED, [2] * 9)
    chains = attach(pico, "ws2812b", SCATTERED, [2] * 9)
    pico.run(TWICE)
    assert_show(chains, pictures)
    assert [len(signal.edges) for signal in probe.take().signals.values()] == [0, 0]


@pytest.mark.virtual
@pytest.mark.usefixtures("blinkers")
def test_with_both_blocks_in_use_neighbouring_pins_work_and_gaps_are_refused(pico):
    pico.run("blinker(0, 29); blinker(4, 25)")
    before = free(pico)
    refuses(pico, f"Parallel('ws2812b', {SCATTERED}, 1)", "need a PIO block to themselves")
    assert free(pico) == before
    chains = attach(pico, "ws2812b", PICO_PINS, [1] * 26)
    pictures = make(pico, "ws2812b", PICO_PINS, [1] * 26)
    pico.run(TWICE)
    assert_show(chains, pictures)
    assert np.ptp([starts(leds)[1] for leds in chains]) < 10_000


@pytest.mark.parametrize("pins", [range(2, 26 - 3), PICO_PINS, SCATTERED])
def test_a_pico_w_keeps_its_radios_machine_and_pins(pins):
    with SimulatedBoard() as pico_w:
        pico_w.run(f"""import sys, rp2
sys.implementation._machine = "Raspberry Pi Pico W with RP2040"
claimed, real = set(), rp2.StateMachine
rp2.StateMachine = lambda number, *rest: claimed.add(number) or real(number, *rest)
{PRELUDE}wall = Parallel('tm1912', {pins}, 4); wall.show()""")
        assert not pico_w.eval("4 in claimed")
        refuses(pico_w, "Parallel('ws2812b', [22, 23], 1)", "GP23 belongs to the Pico W's radio")


@pytest.mark.virtual
@pytest.mark.parametrize("chip", ["sm16712p", "tm1912"])
@pytest.mark.parametrize(
    "upset",
    [
        "machine.Pin(12, machine.Pin.OUT)",
        "rp2.StateMachine(6).active(0)",
        "machine.freq(150_000_000)",
        "import pixelwire; pixelwire.lightsleep(3)",
    ],
)
@pytest.mark.sample("machine.Pin*-tm1912", "machine.freq*-sm16712p", "rp2*-tm1912")
def test_the_frame_after_an_upset_is_whole(pico, chip, upset):
    pins, lengths = [2, 3, 12], [8, 4, 12]
    pictures = make(pico, chip, pins, lengths)
    pico.run(f"wall.brightness = 0; wall.show()\n{upset}\nwall.brightness = 1; wall.show(); wall.wait()")
    chains = attach(pico, chip, pins, lengths)
    pico.run(TWICE)
    for leds, picture in zip(chains, pictures, strict=True):
        assert leds.frames[-1].pixels[: len(picture)] == picture
        assert [each for each in leds.violations if each.time_ns >= leds.frames[-1].start_ns] == []


@pytest.mark.virtual
@pytest.mark.parametrize("chip", ["sm16712p", "tm1912"])
def test_our_sleep_waits_for_the_frame_and_brings_a_keep_alive_back(pico, chip):
    chains = attach(pico, chip, [2, 12], [60, 100])
    pictures = make(pico, chip, [2, 12], [60, 100])
    pico.run("import pixelwire; wall.show(); pixelwire.lightsleep(5)")
    frames = len(chains[1].frames)
    pico.sleep(0.01)
    assert (len(chains[1].frames) > frames) == (chip == "tm1912")
    assert_show(chains, pictures)


@pytest.mark.virtual
@pytest.mark.parametrize("chip", ["sm16712p", "tm1912"])
def test_a_show_from_a_timer_tears_no_frame_and_the_latest_pixels_win(pico, chip):
    chains = attach(pico, chip, [2, 12], [100, 60])
    pico.run(f"""{PRELUDE}wall = Parallel({chip!r}, [2, 12], [100, 60])
def paint(level):
    wall.fill(level); wall.show()
def main():
    paint(1); paint(2)
    timer = machine.Timer(mode=machine.Timer.ONE_SHOT, period=1, callback=lambda _: paint(4))
    paint(3)
    time.sleep_ms(3); wall.wait()
main()""")
    assert all(len(set(frame.pixels)) == 1 for leds in chains for frame in leds.frames)
    assert_show(chains, [[4] * 100, [4] * 60])


@pytest.mark.virtual
def test_busy_lasts_until_the_longest_strip_has_latched(pico):
    leds = pico.attach("ws2812b", 12, 100)
    pico.run(f"{PRELUDE}wall = Parallel('ws2812b', [2, 12], [1, 100]); wall.fill(1)")
    probe = pico.probe(mark=15, data=12)
    assert pico.eval("wall.busy, wall.show() or wall.busy") == (False, True)
    pico.run("wall.show(); wall.wait(); machine.Pin(15, machine.Pin.OUT, value=1); machine.Pin(15).off()")
    signals = probe.take().signals
    assert 280_000 < signals["mark"].edges[0] - signals["data"].edges[-1] < 1_000_000
    leds.assert_shows([1] * 100)


@pytest.mark.virtual
def test_a_newer_strip_on_one_of_its_pins_closes_it(pico):
    leds = pico.attach("ws2812b", 3, 2)
    pico.run(f"""{PRELUDE}first = Parallel('ws2812b', [2, 3], 2); wall = Parallel('ws2812b', [3, 2], 2)
wall.strips[0].fill(9); wall.show()
s = Strip('ws2812b', 2, 2)""")
    leds.assert_shows([9, 9])
    assert pico.eval("first.closed, wall.closed") == (True, True)
    assert free(pico)["machines"] == 7


@pytest.mark.parametrize(("chip", "top"), [("sm16703p", 255), ("sk6812_rgbw", 255), ("ws2816", 65535)])
def test_max_ma_is_for_all_the_strips_together(pico, chip, top):
    pins, lengths = [2, 3, 12], [5, 9, 2]
    chains = attach(pico, chip, pins, lengths)
    pictures = make(pico, chip, pins, lengths, "max_ma=100, channel_ma=20")
    pico.run(TWICE)
    assert 90 < sum(np.sum(leds.pixels) for leds in chains) / top * 20 <= 100
    pico.run(f"wall.max_ma = 5000; {TWICE}")
    assert_show(chains, pictures)


def test_it_is_one_run_and_each_strip_a_segment(pico):
    chains = attach(pico, "ws2812b", [9, 4], [2, 3])
    pico.run(f"""{PRELUDE}wall = Parallel("ws2812b", (machine.Pin(9), 4), (2, 3))
wall.strips[0].fill(1); wall[2] = 2; wall.strips[1][-1] = 3
wall.strips[1].show(); wall.wait()""")
    assert_show(chains, [[1, 1], [2, 0, 3]])
    assert pico.eval("len(wall), wall.gpios, [len(each) for each in wall.strips]") == (5, (9, 4), [2, 3])


LARGE = f"{PRELUDE}wall = Parallel('ws2812b', range(24), 384)\n"  # 9,216 pixels


@pytest.mark.virtual
def test_a_large_one_has_one_frame_buffer_and_still_tears_no_frame(pico):
    pico.soft_reset()  # for a whole heap
    last = pico.attach("ws2812b", 23, 384)
    pico.run(f"{LARGE}for level in (1, 2):\n    wall.fill(level); wall.show()\nwall.wait()")
    assert [frame.pixels for frame in last.frames] == [[(0, 0, 1)] * 384, [(0, 0, 2)] * 384]
    assert not last.violations
    assert pico.eval("wall.arrangement.memory, wall._sender._output.front is wall._sender._output.back") == (
        9216 * 6 + 24,  # three groups, each with an opening word and a closing one
        True,
    )


@pytest.mark.virtual
def test_drawing_effects_and_a_matrix_reach_past_8192_pixels(pico):
    pico.soft_reset()  # for a whole heap
    last = pico.attach("ws2812b", 23, 384)
    pico.run(f"""{LARGE}from pixelwire import effects
wall.gradient((0, 0, 0), (0, 0, 240)); wall.fade(0.5); wall.blend((0, 0, 120), 0.5); wall.rotate(-1)
wall.show(); wall.wait()""")
    assert last.pixels[-2:] == [(0, 0, 120), (0, 0, 60)]
    pico.run("next(effects.chase(wall, 0xFF0000, tail=2)).show(); wall.wait()")
    assert [pixel[0] > 0 for pixel in last.pixels[-2:]] == [False, True]
    pico.soft_reset()  # MicroPython 1.24 has no room for the matrix beside the effect.
    pico.run(f"{LARGE}from pixelwire import Matrix\npanel = Matrix(wall, 384, 24)")
    pico.run("""import framebuf
panel.blit(framebuf.FrameBuffer(bytearray(b"\\xff"), 8, 1, framebuf.MONO_HLSB), 0, 23, (0, 0x00FF00))
panel[383, 23] = 5; panel.show(); wall.wait()""")
    last.assert_shows([5] + [0] * 375 + [0x00FF00] * 8)


@pytest.mark.virtual
@pytest.mark.parametrize(
    ("making", "served", "n"),
    [(LARGE, "wall", 384), (LARGE.replace("384", "2"), "wall.strips", 2)],
    ids=["large", "strips"],
)
def test_it_is_served_as_one_run(pico, making, served, n):
    if making == LARGE:
        clear_heap(pico)
    last, pixels = pico.attach("ws2812b", 23, n), colours(24 * n)
    pico.run(f"{making}from pixelwire import stream")
    pico.start(f"stream.serve({served})")
    pico.poll(0.3)
    pico.write(awa_frame(np.array(pixels, np.uint8)))
    pico.wait_until_read()
    pico.poll(0.2)
    pico.interrupt()
    assert [frame.pixels for frame in last.frames] == [pixels[-n:]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'ws2812b', 2, 10", r"pins is a list or a range, such as \[2, 3, 4\], not 2"),
        ("'ws2812b', [], 10", "pins is empty"),
        ("'ws2812b', [2, 30], 10", "pin must be a GPIO number from 0 to 29, or its Pin, not 30"),
        ("'ws2812b', [2, machine.Pin(2)], 10", "GP2 more than once"),
        ("'ws2812b', [2, 3], [10]", "n has 1 lengths for 2 pins"),
        ("'ws2812b', [2, 3], [10, 0]", "n must be a whole number from 1 to 8192, not 0"),
        ("'ws2812b', range(8), 8192", "65536 pixels are more than a board has memory for"),
        ("'apa102', [2, 3], 10", "apa102 has a clock line"),
        ("'tm1912', [2, 3], [4, 2000]", "the longest chain is 1984 pixels"),
        ("'tm1912', [2, 3], 4, max_ma=100", "max_ma needs channel_ma"),
    ],
)
@pytest.mark.sample("*pins is a list*", "*65536 pixels*")
def test_mistakes_are_explained_and_take_nothing(pico, arguments, message):
    refuses(pico, f"{PRELUDE}Parallel({arguments})", message)
    assert free(pico) == ALL_FREE


def transposed(data, slots):
    """Return the bit planes of `data` as they lie in a frame, where each little-endian word's top byte goes first."""
    on_the_wire = [
        sum(((data[at + slot] >> bit) & 1) << slot for slot in range(8)) & slots
        for at in range(0, len(data), 8)
        for bit in reversed(range(8))
    ]
    return np.array(on_the_wire, np.uint8).reshape(-1, 4)[:, ::-1].tobytes()


@pytest.mark.parametrize("twin", ["viper", pytest.param("thumb", marks=pytest.mark.stock)])
def test_the_kernel_transposes_as_the_plain_reference_does(pico, twin):
    source = random.Random(3)
    single_bits = b"".join((1 << bit).to_bytes(8, "little") for bit in range(64))
    cases = [(single_bits, 0, 512, 255), (b"\xff" * 16, 4, 4, 255)]
    for _ in range(30):
        start = 4 * source.randint(0, 3)
        cases.append((source.randbytes(48), start, start + 8 * source.randint(1, 4), source.randint(0, 255)))
    pico.run(f"""from pixelwire.render import transposing
from pixelwire.render.transposing.kernels_{twin} import transpose
def result(data, *arguments):
    frame = bytearray(data)
    transpose(frame, *arguments)
    return bytes(frame)""")
    assert twin == "viper" or pico.eval("transposing.transpose is transpose")
    assert pico.eval(f"[result(*case) for case in {cases}]") == [
        data[:start] + transposed(data[start:end], slots) + data[end:] for data, start, end, slots in cases
    ]


@pytest.mark.no_pins
@pytest.mark.stock
@pytest.mark.parametrize(
    ("chip", "options"), [("ws2812b", "gamma=2.2"), ("tm1814", "max_ma=50"), ("ws2816", "max_ma=50")]
)
def test_show_allocates_nothing(pico, chip, options):
    make(pico, chip, [2, 3, 12], [5, 9, 2], options)
    assert allocated(pico, "wall.show(); wall.wait()") == 0
