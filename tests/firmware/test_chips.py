"""Tests the chip table, the encoders and the clock arithmetic against figures typed from the datasheets."""

import re
from fractions import Fraction

import pytest

from pixelwire import chips
from pixelwire.chips.table import specifications
from pixelwire_pio import timing


def about(*typical_ns):
    """Return the windows of a datasheet that gives typical times, each give or take 150 ns."""
    return [(ns - 150, ns + 150) for ns in typical_ns]


FREE = (0, None)
UCS = (*about(400, 850), FREE, FREE, (1250, None))
SM = ((200, 400), (800, 1000), (800, 20_000), (200, 20_000), (1200, None))
WS = ((220, 380), (580, 1000), (580, 1000), (580, 1000), FREE)
SK = ((150, 450), (450, 750), (750, 1050), (450, 750), (1200, None))
WINDOWS_NS = {  # T0H, T1H, T0L, T1L and the period
    "sm16712p": SM,
    "dual_din": ((200, 400), (800, 1000), (800, 1000), (200, 400), FREE),
    "tm1912": ((240, 360), (800, 1000), FREE, FREE, (1250, 8000)),
    "ws2812b": ((250, 380), (650, 950), (580, 1000), (580, 1000), FREE),
    "ws2811": WS,
    "ws2813": WS,
    "ws2815": ((220, 380), (580, 840), (900, 5000), (600, 5000), (1250, None)),
    "ws2816": ((200, 320), (520, 800), (800, 1200), (480, 1000), (1250, None)),
    "sk6812": SK,
    "sk6812_rgbw": SK,
    "sm16703p": SM,
    "sm16704": SM,
    "tm1814": ((310, 410), (650, 1000), FREE, FREE, (1250, None)),
    "ws2814": WS,
    "ws2805": WS,
    "gs8208": ((250, 380), (650, 950), (580, 1000), (580, 1000), FREE),
    "fw1906": ((320, 400), (640, 800), FREE, FREE, FREE),
    "ucs8903": UCS,
    "ucs8904": UCS,
    "sm16825": SM,
    "tm1914": ((310, 410), (650, 1000), FREE, FREE, (1250, None)),
    "tm1829": ((150, 450), (600, 1000), FREE, FREE, FREE),
    "ws2811_400": (*about(500, 1200, 2000, 1300), FREE),
    "ucs1903": (*about(500, 2000, 2000, 500), FREE),
    "apa106": (*about(350, 1360, 1360, 350), FREE),
}
FRAMES = {  # reset in us, order, depth, pixels a chip
    "sm16712p": ((200, None), "RGB", 8, 4),
    "dual_din": ((100, None), "RGB", 8, 1),
    "tm1912": ((150, None), "RGB", 8, 4),
    "ws2812b": ((280, None), "GRB", 8, 1),
    "ws2811": ((350, None), "RGB", 8, 1),
    "ws2813": ((280, None), "GRB", 8, 1),
    "ws2815": ((280, None), "GRB", 8, 1),
    "ws2816": ((280, None), "GRB", 16, 1),
    "sk6812": ((200, None), "GRB", 8, 1),
    "sk6812_rgbw": ((200, None), "GRBW", 8, 1),
    "sm16703p": ((200, None), "RGB", 8, 1),
    "sm16704": ((200, None), "RGBW", 8, 1),
    "tm1814": ((200, 20_000), "WRGB", 8, 1),
    "ws2814": ((280, None), "RGBW", 8, 1),
    "ws2805": ((280, None), "RGBWC", 8, 1),
    "gs8208": ((300, None), "RGB", 8, 1),
    "fw1906": ((280, None), "GRBCWX", 8, 1),
    "ucs8903": ((280, None), "RGB", 16, 1),
    "ucs8904": ((280, None), "RGBW", 16, 1),
    "sm16825": ((200, None), "RGBWC", 16, 1),
    "tm1914": ((200, 20_000), "RGB", 8, 1),
    "tm1829": ((500, None), "BRG", 8, 1),
    "ws2811_400": ((50, None), "RGB", 8, 1),
    "ucs1903": ((50, None), "RGB", 8, 1),
    "apa106": ((50, None), "RGB", 8, 1),
}
SPI = {  # order, top clock in MHz, shortest phase and set-up in ns, pause in us, current in mA
    "apa102": ("BGR", 20, 20, 10, 0, 20),
    "sk9822": ("BGR", 30, 30, 10, 0, 20),
    "hd108": ("RGB", 20, 20, 10, 0, 20),
    "ws2801": ("RGB", 25, 20, 10, 500, None),
}
MAIN_PERIODS_NS = {"sm16712p": 1200, "tm1912": 1250, "dual_din": 1200}


def test_every_chip_has_figures_here():
    assert sorted(chips.names()) == sorted([*WINDOWS_NS, "dm412", *SPI])


@pytest.mark.parametrize("name", WINDOWS_NS)
def test_single_wire_specifications(name):
    chip = chips.get(name.upper())
    parts = ("pulse0", "pulse1", "rest0", "rest1", "period")
    assert tuple(getattr(chip, f"{part}_limits_ns") for part in parts) == WINDOWS_NS[name]
    assert (chip.reset_limits_us, chip.order, chip.depth, chip.pixels_per_chip) == FRAMES[name]


@pytest.mark.parametrize(
    ("fact", "holders"),
    [
        ("clocked", {"dm412": True, "apa102": True, "sk9822": True, "hd108": True, "ws2801": True}),
        ("latch", {"apa102": "own word", "sk9822": "start frame", "hd108": "own word", "ws2801": "pause"}),
        ("current_field", {"apa102": True, "sk9822": True, "hd108": True}),
        ("rests_high", {"tm1912": True, "tm1814": True, "tm1914": True, "tm1829": True}),
        ("has_backup", dict.fromkeys(("dual_din", "ws2813", "ws2815", "ws2814", "ws2805", "gs8208"), True)),
        ("white_at_power_on", {"sm16712p": True}),
        ("demo_after_ms", {"tm1912": 60, "tm1814": 450, "tm1914": 450}),
        ("max_refresh_hz", {"tm1912": 666}),
        ("current_header", {"tm1814": True}),
    ],
)
def test_quirks_belong_to_their_chips_alone(fact, holders):
    assert {chip.name: getattr(chip, fact) for chip in chips.ALL if getattr(chip, fact)} == holders


def test_channel_currents():
    names = ("sm16712p", "dual_din", "tm1912", "dm412")
    assert [chips.get(name).channel_ma for name in names] == [17, 18.5, None, None]


def test_dm412s_specification():
    chip = chips.get("dm412")
    assert (chip.order, chip.depth, chip.max_clock_hz, chip.clock_phase_ns) == ("RGB", 16, 20_000_000, 20)
    assert (chip.setup_ns, chip.hold_ns, chip.latch_pulse_ns, chip.latch_setup_ns) == (15, 15, 20, 15)
    assert (chip.auto_latch_pulses, chip.auto_latch_step_ns) == (8, 1000)


@pytest.mark.parametrize("name", SPI)
def test_spi_specifications(name):
    chip = chips.get(name)
    times = (chip.max_clock_hz / 1e6, chip.clock_phase_ns, chip.setup_ns, chip.reset_limits_us[0])
    assert (chip.order, *times, chip.channel_ma) == SPI[name]


def test_common_names_find_their_chips(pico):
    aliases, proper = (
        ["WS2812", "NeoPixel", "sm16712", "dotstar"],
        ["ws2812b", "ws2812b", "sm16712p", "apa102"],
    )
    assert [chips.get(alias) for alias in aliases] == [chips.get(name) for name in proper]
    pico.run("from pixelwire import chips")
    assert pico.eval(f"[chips.get(alias).name for alias in {aliases}]") == proper


def test_an_unknown_chip_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"unknown chip 'lpd8806'.*sm16712p, tm1912"):
        chips.get("lpd8806")


def test_a_new_chip_takes_the_facts_of_the_one_it_is_like():
    mine = chips.Chip("mine", chips.get("tm1912"), order="BGR")
    assert chips.get(mine) is mine
    assert (mine.name, mine.order, mine.rests_high, chips.get("tm1912").order) == ("mine", "BGR", True, "RGB")
    with pytest.raises(TypeError, match="no 'colour'"):
        chips.Chip("mine", colour="BGR")


def test_every_attribute_of_a_chip_is_documented():
    attributes = {key for key, value in vars(chips.Chip).items() if key[0] != "_" and not callable(value)}
    assert set(re.findall(r"^ +(\w+): ", chips.Chip.__doc__, re.MULTILINE)) == attributes


@pytest.mark.parametrize(
    ("like", "facts", "family"),
    [
        (None, {}, "single_wire"),
        (None, {"family": "dm412"}, "dm412"),
        ("sk9822", {"order": "RGB"}, "spi"),
        # Release 0.1.0 had no `family`.
        (None, {"clocked": True}, "dm412"),
        (None, {"clocked": True, "latch": "pause"}, "spi"),
        (None, {"latch": "pause"}, "spi"),
        ("dm412", {"latch": "pause"}, "spi"),
        ("ws2801", {"latch": ""}, "dm412"),
        ("ws2801", {"clocked": False, "latch": ""}, "single_wire"),
    ],
)
def test_a_family_is_stated_inherited_or_implied(like, facts, family):
    chip = chips.Chip("mine", like, **facts)
    assert (chip.family, chip.clocked) == (family, family != "single_wire")


@pytest.mark.parametrize(
    ("like", "facts", "message"),
    [
        (None, {"family": "i2c"}, "family must be one of single_wire, dm412, spi"),
        (None, {"family": "spi"}, "its latch must be 'own word' or 'start frame' or 'pause'"),
        ("apa102", {"order": "RGBW"}, "current_field is only for an SPI chip with three channels"),
        ("ws2801", {"family": "single_wire"}, "its latch must be ''"),
        (
            "ws2811",
            {"pulse0_ns": 500},
            r"500 is outside its pulse0_limits_ns of \(220, 380\).*pass pulse0_limits_ns=",
        ),
        (
            "ws2811",
            {"pulse1_ns": 1200},
            "1200 is outside its pulse1_limits_ns.* inherits .*pass pulse1_limits_ns=",
        ),
        (None, {"pulse1_ns": 600}, r"600 is outside its pulse1_limits_ns of \(800, 1000\)"),
        ("ws2815", {"period_ns": 1000}, "1000 is outside its period_limits_ns"),
        (
            "ws2811",
            {"period_ns": 2500},
            r"2200 ns is outside its rest0_limits_ns of \(580, 1000\).* pass its rests'",
        ),
        (
            "ws2811",
            {"pulse1_ns": 900},
            "need a period of 1480 ns, and 1180 ns is outside its rest0_limits_ns",
        ),
        (None, {"pulse1_ns": 250, "pulse1_limits_ns": (200, 280)}, "make pulse1_ns the longer"),
        (None, {"pulse0_ns": 303, "pulse0_limits_ns": (302, 304)}, "limits are too narrow"),
    ],
)
def test_a_chip_that_contradicts_itself_is_told_the_cause_and_not_to_change_the_clock(like, facts, message):
    with pytest.raises(ValueError, match=message) as refusal:
        timing.single_wire(chips.Chip("mine", like, **facts), 120_000_000)
    assert "clock" not in str(refusal.value)


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ({"reset_limits_us": 50}, r"reset_limits_us must be \(least, most\)"),
        ({"pulse0_limits_ns": (200, 300, 400)}, r"pulse0_limits_ns must be \(least, most\)"),
        ({"reset_limits_us": (0, None)}, "a single-wire chip needs a reset"),
        ({"trailer": "001f"}, "trailer must be bytes"),
        ({"pulse0_ns": 312.5}, "pulse0_ns must be a whole number"),
        ({"depth": 12}, "depth must be 8 or 16"),
        ({"pixels_per_chip": 0}, "pixels_per_chip must be a whole number from 1"),
    ],
)
def test_a_malformed_fact_is_refused_by_name(facts, message):
    with pytest.raises(ValueError, match=message):
        chips.Chip("mine", **facts)


def test_an_inherited_aim_moves_into_new_limits():
    divider, pulse0, _, _ = timing.single_wire(chips.Chip("mine", pulse0_limits_ns=(100, 250)), 120_000_000)
    assert divider * pulse0 == 30  # That is 250 ns, in place of the default 300.


@pytest.mark.parametrize(
    ("name", "pixels", "options", "wire"),
    [
        ("dual_din", [(1, 2, 3), 0xA0B0C0], {}, "010203 a0b0c0"),
        ("dual_din", [(1, 2, 3)], {"order": "brg"}, "030102"),
        ("sm16712p", [(1, 2, 3)], {}, "010203 000000 000000 000000"),
        ("tm1912", [0x010203] * 4, {}, "010203" * 4),
        ("tm1912", [0xFFFFFF] * 5, {}, "ff" * 15 + "00" * 9),
        ("dm412", [(1, 0x8000, 0xFFFF), 0x12FF00], {}, "1212 ffff 0000  0001 8000 ffff"),
        ("ws2812b", [(1, 2, 3)], {}, "020103"),
        ("ws2816", [(0x102, 0x304, 0x506)], {}, "0304 0102 0506"),
        ("sk6812_rgbw", [(1, 2, 3), (1, 2, 3, 4), 0x04010203], {}, "02010300 02010304 02010304"),
        ("apa102", [(1, 2, 3)], {}, "00000000 ff030201 00000000 00"),
        ("sk9822", [0x010203] * 17, {"order": "RGB"}, "00000000" + "ff010203" * 17 + "00000000 0000"),
        ("ws2801", [(1, 2, 3), (4, 5, 6)], {}, "010203 040506"),
        ("ws2805", [(1, 2, 3, 4, 5), 0x04010203], {}, "0102030405 0102030400"),
        ("fw1906", [(1, 2, 3, 4, 5)], {}, "020103050400"),
        ("ucs8904", [(1, 2, 3, 0x405)], {}, "0001 0002 0003 0405"),
        ("sm16825", [(1, 2, 3, 4, 0x506)], {}, "0001 0002 0003 0004 0506 0000001f"),
        ("tm1914", [(1, 2, 3)], {}, "ffffff 000000 010203"),
        ("tm1829", [(1, 2, 3)], {}, "030102"),
        ("hd108", [(1, 2, 0x304)] * 9, {}, "00" * 16 + "ffff 0001 0002 0304" * 9 + "00" * 18),
        ("sm16704", [(1, 2, 3, 4)], {}, "01020304"),
        ("tm1814", [(1, 2, 3, 4)], {"channel_ma": (6.5, 7, 20, 38)}, "3f00011b c0fffee4 04010203"),
    ],
)
def test_wire_bytes(name, pixels, options, wire):
    assert chips.get(name).encode(pixels, **options) == bytes.fromhex(wire)


@pytest.mark.parametrize(
    "pixel", [(256, 0, 0), (-1, 0, 0), (1, 2), (1, 2, 3, 4), (0.5, 0, 0), 1 << 24, -1, "red"]
)
def test_a_bad_colour_is_refused(pixel):
    with pytest.raises((ValueError, TypeError), match="colour"):
        chips.get("tm1912").encode([pixel])


def times_ns(name, mhz):
    """Return the exact T0H, T1H and period that the driver sends at this system clock."""
    divider, *cycles = timing.single_wire(chips.get(name), mhz * 1_000_000)
    return [Fraction(1000 * divider * count, mhz) for count in cycles]


def assert_inside_every_window(name, mhz):
    """Assert that each time which the driver sends at this clock is within the datasheet's limits."""
    zero, one, period = times_ns(name, mhz)
    for ns, (least, most) in zip(
        (zero, one, period - zero, period - one, period), WINDOWS_NS[name], strict=True
    ):
        assert least <= ns <= (most or ns), f"{mhz} MHz"


@pytest.mark.parametrize("name", WINDOWS_NS)
def test_every_clock_fits_every_window_or_is_refused_naming_one_that_does(name):
    for mhz in range(48, 251):
        try:
            assert_inside_every_window(name, mhz)
        except ValueError as error:
            assert_inside_every_window(name, int(re.search(r"machine\.freq\((\d+)000000\)", str(error))[1]))


def test_a_clock_too_slow_for_a_window_is_refused():
    with pytest.raises(ValueError, match=r"machine\.freq\(120000000\)"):
        timing.single_wire(chips.get("tm1912"), 2_000_000)


@pytest.mark.parametrize("name", MAIN_PERIODS_NS)
def test_the_main_chips_are_exact_at_120_and_200_mhz_and_close_at_125_and_133(name):
    for mhz in (120, 200):
        assert times_ns(name, mhz) == [300, 900, MAIN_PERIODS_NS[name]]
    for mhz in (125, 133):
        assert list(map(float, times_ns(name, mhz)[:2])) == pytest.approx([300, 900], abs=10)


@pytest.mark.parametrize("name", FRAMES)
def test_the_rest_after_a_frame_is_a_reset(name):
    least_us, most_us = FRAMES[name][0]
    for bits in (96, 24_576):
        assert least_us <= timing.reset_ns(chips.get(name), bits) / 1000 <= (most_us or 1502)


def test_tm1912_stays_under_666_hz_and_inside_60_ms():
    chip = chips.get("tm1912")
    assert 96 * 1250 + timing.reset_ns(chip, 96) >= 1e9 / 666
    timing.check_length(chip, 1992, 120_000_000)  # 498 chips of 120 us and a reset: 59.91 ms
    with pytest.raises(ValueError, match="longest chain is 1992"):
        timing.check_length(chip, 1993, 120_000_000)


@pytest.mark.parametrize("freq", [10_000, 1_000_000, 7_000_000, 20_000_000])
def test_dm412s_clock_is_the_fastest_that_does_not_exceed_freq(freq):
    for clock_hz in range(48_000_000, 251_000_000, 1_000_000):
        divider = timing.clocked(chips.get("dm412"), freq, clock_hz)
        assert 2 * (divider - 1) * freq < clock_hz <= 2 * divider * freq


@pytest.mark.parametrize("specification", list(specifications()), ids=chips.names())
def test_a_known_chip_passes_the_checks_that_a_users_chip_must(specification):
    assert vars(chips.Chip(**specification)) == vars(chips.get(specification["name"]))
