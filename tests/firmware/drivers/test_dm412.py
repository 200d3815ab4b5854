"""The DM412 driver, judged at its pins."""

import pytest

from device import ALL_FREE, colours, free, refuses, span

START = "import machine\nfrom pixelwire import DM412\nmachine.freq(120_000_000)\n"
MANUAL, AUTO = {"cki": 2, "dai": 3, "sti": 4}, {"cki": 2, "dai": 3}
BOTH = pytest.mark.parametrize("pins", [MANUAL, AUTO], ids=["manual", "auto"])


def show(pico, pins, pixels, options=""):
    lines = ", ".join(f"{role}={pin}" for role, pin in pins.items())
    pico.run(f"{START}d = DM412({len(pixels)}, {lines}, {options})")
    pico.run(f"d[:] = {pixels}\nd.show(); d.show(); d.wait()")


def rested(pico, pins, n, **options):
    """Return a chain that is attached once STI is high, so that it sees no latch at power-on."""
    if "sti" in pins:
        pico.run(f"import machine\nmachine.Pin({pins['sti']}, machine.Pin.OUT, value=1)")
    return pico.attach("dm412", n=n, **pins, **options)


@pytest.mark.virtual
@BOTH
def test_the_farthest_chip_is_sent_first(pico, pins):
    lamps, pixels = rested(pico, pins, 2), [(0x0102, 0x0304, 0x0506), (0xFFFF, 0, 0x8001)]
    show(pico, pins, pixels)
    lamps.assert_shows(pixels)
    assert [frame.data.hex() for frame in lamps.frames] == ["ffff00008001010203040506"] * 2


@pytest.mark.virtual
@pytest.mark.parametrize("pins", [{"cki": 22, "dai": 0, "sti": 9}, {"cki": 5, "dai": 28, "sti": 4}])
def test_any_three_pins_will_do_and_those_between_are_left_alone(pico, pins):
    pico.run("import machine\nmachine.Pin(6, machine.Pin.OUT, value=1)")
    lamps, pixels, between = rested(pico, pins, 3), colours(3, top=65535), pico.probe(one=1, six=6, ten=10)
    show(pico, pins, pixels)
    lamps.assert_shows(pixels)
    assert not any(len(signal.edges) for signal in between.take().signals.values())


@pytest.mark.virtual
@BOTH
def test_the_clock_reaches_20_mhz(pico, pins):
    lamps, pixels = rested(pico, pins, 6), colours(6, top=65535)
    show(pico, pins, pixels, "freq=20_000_000")
    lamps.assert_shows(pixels)
    assert span(lamps, "CKI period") == (50, 50)


@pytest.mark.virtual
@pytest.mark.parametrize(
    ("mhz", "freq"), [(125, 20_000_000), (133, 7_000_000), (250, 20_000_000), (48, 999_999)]
)
def test_the_clock_never_exceeds_freq(pico, mhz, freq):
    lamps, pixels = rested(pico, MANUAL, 2), colours(2, top=65535)
    pico.run(
        f"{START}d = DM412(2, 2, 3, 4, freq={freq})\nmachine.freq({mhz}_000_000)\nd[:] = {pixels}\nd.show(); d.wait()"
    )
    lamps.assert_shows(pixels)
    assert 1e9 / freq <= span(lamps, "CKI period")[0] < 1e9 / freq + 2000 / mhz + 1


@pytest.mark.virtual
@pytest.mark.parametrize(
    ("options", "step", "wait"), [("", 1000, 2000), ("latch_us=20, latch_wait_us=250", 20_000, 250_000)]
)
def test_the_auto_latch_is_eight_pulses_while_the_clock_stays_high(pico, options, step, wait):
    pico.run(f"{START}d = DM412(1, 2, 3, freq=20_000_000, {options})")
    probe = pico.probe(cki=2, dai=3)
    pico.run("d[0] = (0, 0, 1)\nd.show(); d.wait()")
    signals = probe.take().signals
    clock, data = signals["cki"].edges, signals["dai"].edges
    assert len(clock) == 2 * 48
    assert len(data) == 2 + 16  # the last bit, then the pulses
    assert list(data[3:] - data[2:-1]) == pytest.approx([step] * 15)
    assert data[2] - data[1] == pytest.approx(wait)
    assert clock[-1] - data[-1] == pytest.approx(wait, abs=50)


def test_order_and_invert(pico):
    pico.run("import machine\nfor pin in 2, 3, 4:\n    machine.Pin(pin, machine.Pin.OUT, value=pin != 4)")
    lamps = pico.attach("dm412", n=1, invert=True, **MANUAL)
    show(pico, MANUAL, [(1, 2, 3)], "order='GBR', invert=True")
    assert lamps.frames[0].data.hex() == "000200030001"
    assert not lamps.violations


def test_a_packed_colour_is_widened(pico):
    pico.run(f"{START}d = DM412(1, 2, 3)\nd[0] = 0xFF8001")
    assert pico.eval("d[0]") == (65535, 0x8080, 0x0101)


@pytest.mark.virtual
@BOTH
def test_open_leds_names_chip_and_channel_and_restores_the_picture(pico, pins):
    pins = pins | {"dao": 9}
    lamps, pixels = rested(pico, pins, 5), colours(5, top=65535)
    show(pico, pins, pixels)
    assert pico.eval("d.open_leds()") == []
    lamps.assert_shows(pixels)
    for pixel, channel in ((3, "g"), (0, "b"), (4, "r")):
        lamps.open_led(pixel, channel)
    pico.run("d.fill(0x123456)")  # drawn, but not shown
    assert pico.eval("d.open_leds()") == [(0, "b"), (3, "g"), (4, "r")]
    assert lamps.pixels[1:3] == pixels[1:3]
    assert pico.eval("d[1]") == (0x1212, 0x3434, 0x5656)
    assert not lamps.violations


@pytest.mark.virtual
def test_open_leds_follows_the_order_and_keeps_under_max_ma(pico):
    pins = MANUAL | {"dao": 9}
    lamps = rested(pico, pins, 2, order="BRG")
    lamps.open_led(1, "r")
    show(pico, pins, [(0, 0, 0)] * 2, "order='BRG', max_ma=100, channel_ma=40")
    assert pico.eval("d.open_leds()") == [(1, "r")]
    assert max(sum(map(sum, frame.pixels[:2])) for frame in lamps.frames) == 2 * 65535


@pytest.mark.virtual
@pytest.mark.parametrize(("real", "message"), [(3, "shows 3 chips, not 4"), (7, "shows 7 chips, not 4")])
def test_a_wrong_length_is_named_with_no_flash(pico, real, message):
    pins = MANUAL | {"dao": 9}
    lamps = rested(pico, pins, real)
    pico.run(f"{START}d = DM412(4, **{pins})")
    refuses(pico, "d.open_leds()", message)
    assert lamps.pixels[:3] == [(0, 0, 0)] * 3


@pytest.mark.virtual
def test_a_broken_chain_is_an_error_that_leaks_nothing(pico):
    pins = MANUAL | {"dao": 9}
    lamps, pixels = rested(pico, pins, 4), colours(4, top=65535)
    show(pico, pins, pixels)
    lamps.cut(2)
    refuses(pico, "d.open_leds()", r"nothing echoes on DAO \(GP9\): the chain is broken")
    assert lamps.pixels == pixels
    pico.run("d.deinit()")
    assert free(pico) == ALL_FREE


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("DM412(1, 2, 3).open_leds()", "needs the last chip's DAO"),
        ("DM412(1, 2, 2)", "a pin of its own"),
        ("DM412(1, 2, 3, freq=20_000_001)", "freq must be a whole number from 1 to 20000000"),
        ("DM412(1, 2, 3, freq=100)", "freq must be at least 916"),
        ("DM412(1, 2, None)", "dai must be a GPIO number"),
    ],
)
def test_mistakes_are_explained(pico, code, message):
    refuses(pico, START + code, message)
