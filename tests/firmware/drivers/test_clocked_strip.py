"""ClockedStrip, judged at its pins."""

from itertools import pairwise, product

import pytest

from device import ALL_FREE, allocated, colours, free, refuses, span
from pixelwire import chips
from pixelwire_host.captures.formats.vcd import write_vcd
from waveforms import sigrok

pytestmark = pytest.mark.virtual
START = "import machine, time\nfrom pixelwire import ClockedStrip\nmachine.freq(120_000_000)\n"
EACH_CHIP = pytest.mark.parametrize("chip", ["apa102", "sk9822", "ws2801"])


def make(pico, chip, n, options="", **wiring):
    leds = pico.attach(chip, n=wiring.pop("length", n), clock=2, data=3, **wiring)
    pico.run(f"{START}s = ClockedStrip({chip!r}, clock=2, data=3, n={n}, {options})")
    return leds


def light(frame):
    """Return each level of the frame times its current field. Unlike `frame.pixels`, these are not rounded."""
    pixels = zip(frame.levels, frame.currents, strict=True)
    return [level * current / 31 for levels, current in pixels for level in levels]


@EACH_CHIP
def test_one_show_lights_the_far_end_of_a_long_strip(pico, chip):
    leds = make(pico, chip, 1000, "freq=8_000_000")
    pico.run("s.fill(0x010203); s[-1] = 0xFFFFFF; s.show(); s.wait()")
    leds.assert_shows([0x010203] * 999 + [0xFFFFFF])


@pytest.mark.parametrize(("chip", "lit"), [("apa102", 295), ("sk9822", 0)])
def test_the_virtual_chain_stays_dark_where_no_end_frame_reaches(pico, chip, lit):
    """Pixel 294 needs 147 clocks after its word, and the five words behind it give 160."""
    leds = pico.attach(chip, n=300, clock=2, data=3)
    pico.run(f"{START}s = ClockedStrip('ws2801', 2, 3, 402, 8_000_000)  # it sends bytes as they are")
    pico.run("s.set(bytes(6) + b'\\xff' * 1200); s.show(); s.wait(); time.sleep_ms(2)")
    assert leds.pixels == [(255, 255, 255)] * lit + [(0, 0, 0)] * (300 - lit)
    assert [violation.rule for violation in leds.violations] == ["end frame"]


@pytest.mark.parametrize(
    ("chip", "sent"),
    [("apa102", "00000000 e0000000 ff34ab12 ff8000ff 00000000 00"), ("ws2801", "000000 12ab34 ff0080")],
)
def test_sigrok_reads_the_datasheets_bytes(pico, tmp_path, chip, sent):
    make(pico, chip, 2, "skip=1", length=3)
    probe = pico.probe(clock=2, data=3)
    pico.run("s[:] = [0x12AB34, 0xFF0080]; s.show(); s.wait()")
    assert (pico.level(2), pico.level(3)) == (0, 0)
    write_vcd(probe.take(), tmp_path / "a.vcd")
    words = sigrok("-i", tmp_path / "a.vcd", "-P", "spi:clk=clock:mosi=data", "-A", "spi=mosi-data")
    assert bytes(int(line.split()[-1], 16) for line in words.splitlines()) == bytes.fromhex(sent)


@EACH_CHIP
def test_frames_back_to_back_are_whole_and_leave_a_longer_strip_dark(pico, chip):
    leds, pictures = make(pico, chip, 5, length=9), [colours(5, seed) for seed in range(3)]
    pico.run(f"for picture in {pictures}:\n    s[:] = picture; s.show()\ns.wait()")
    assert [frame.pixels for frame in leds.frames] == pictures
    assert chips.get(chip).encode(pictures[-1]).count(leds.frames[-1].data) == 1
    leds.assert_shows(pictures[-1] + [0] * 4)


def test_ws2801_rests_just_over_500_us(pico):
    leds = make(pico, "ws2801", 40)
    pico.run("s.show(); s.show(); s.wait()")
    assert 500_000 < leds.timings["latch"].least < 510_000


@pytest.mark.parametrize(
    ("chip", "freq", "period_ns"),
    [
        ("apa102", 20_000_000, 50),
        ("apa102", 8_000_000, 133.3),
        ("sk9822", 30_000_000, 66.7),
        ("ws2801", 10_000, 1e5),
    ],
)
def test_the_clock_is_the_fastest_within_freq_and_the_chips_phases(pico, chip, freq, period_ns):
    leds = make(pico, chip, 1, f"freq={freq}")
    pico.run("s.fill(0x55AA33); s.show(); s.wait()")
    leds.assert_shows([0x55AA33])
    assert span(leds, "clock period") == (period_ns, period_ns)


@pytest.mark.parametrize("chip", ["apa102", "ws2801"])
def test_order_invert_skip_and_the_corrections(pico, chip):
    options = "order='GRB', invert=True, skip=2, gamma=2, white_balance=(1, 0.5, 1)"
    leds = make(pico, chip, 2, options, length=4, order="GRB", invert=True)
    pico.run("s[:] = [(255, 204, 51), (0, 0, 255)]; s.show(); s.wait()")
    leds.assert_shows([0, 0, (255, 82, 10), (0, 0, 255)])
    pico.run("s.deinit()")
    assert (pico.level(2), pico.level(3), free(pico)) == (1, 1, ALL_FREE)


def test_the_current_field_keeps_depth_at_low_brightness(pico):
    leds = make(pico, "apa102", 256, "freq=20_000_000")
    pico.run("s.set(bytes([i // 3 for i in range(768)]))")
    for brightness, current, steps in [
        (1, 31, 256),
        (0.5, 16, 248),
        (0.1, 4, 199),
        (0.02, 1, 159),
        (0, 1, 1),
    ]:
        pico.run(f"s.brightness = {brightness}; s.show(); s.wait()")
        frame, due = leds.frames[-1], [level * brightness for level in range(256)]
        assert (set(frame.currents), len(set(frame.levels))) == ({current}, steps)
        assert light(frame)[::3] == pytest.approx(due, abs=0.6 * current / 31)
        assert all(darker <= lighter for darker, lighter in pairwise(frame.levels))


def test_max_ma_counts_the_current_field(pico):
    leds = make(pico, "sk9822", 20, "freq=8_000_000")
    pico.run("s.fill(0xFFFFFF)")
    for brightness, max_ma in product((1, 0.3, 0.05), (20, 100, 400, 1200)):
        pico.run(f"s.brightness, s.max_ma = {brightness}, {max_ma}; s.show(); s.wait()")
        drawn_ma = sum(light(leds.frames[-1])) * 20 / 255
        assert 0.97 * min(max_ma, 1200 * brightness) <= drawn_ma <= min(max_ma, 1206 * brightness)
        assert leds.frames[-1].levels[0][0] > 120


def test_max_ma_on_ws2801_needs_its_current(pico):
    refuses(pico, f"{START}ClockedStrip('ws2801', 2, 3, 10, max_ma=100)", "max_ma needs channel_ma")
    leds = make(pico, "ws2801", 10, "max_ma=300, channel_ma=50")
    pico.run("s.fill(0xFFFFFF); s.show(); s.wait()")
    assert leds.pixels[-1] in [(50,) * 3, (51,) * 3]


def test_a_cut_leaves_the_rest_as_it_was(pico):
    leds = make(pico, "apa102", 3)
    pico.run("s.fill(1); s.show(); s.wait()")
    leds.cut(2)
    pico.run("s.fill(2); s.show(); s.wait()")
    leds.assert_shows([2, 2, 1])


@pytest.mark.no_pins
@pytest.mark.stock
def test_show_allocates_nothing_even_when_it_dims(pico):
    make(pico, "apa102", 8, "brightness=0.4, max_ma=30")
    assert allocated(pico, "s.show()", "s.fill(0xFFFFFF)") == 0


def test_bad_arguments_are_refused_and_take_no_hardware(pico):
    pico.run(f"{START}from pixelwire import Strip")
    refuses(pico, "ClockedStrip('ws2812', 2, 3, 4)", r"use Strip\('ws2812b'")
    refuses(pico, "ClockedStrip('dm412', 2, 3, 4)", "use DM412")
    refuses(pico, "Strip('dotstar', 2, 4)", "apa102 has a clock line: use ClockedStrip")
    refuses(pico, "ClockedStrip('apa102', 2, 2, 4)", "a pin of its own")
    refuses(pico, "ClockedStrip('apa102', 2, 3, 4, 8)", "freq must be a whole number from 10000 to 20000000")
    refuses(pico, "ClockedStrip('apa102', 2, 3, 4, skip=-1)", "skip must")
    refuses(pico, "ClockedStrip('apa102', 2, 3, 4, brightness='dim')", "brightness must")
    assert free(pico) == ALL_FREE
