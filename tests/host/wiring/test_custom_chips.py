"""A wiring's `[chips.NAME]`: what it aims at, what it refuses, and that it serves wherever a known chip does."""

import json
import re
from pathlib import Path

import pytest

from pixelwire import chips
from pixelwire_host.errors import PixelwireError
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.virtual.wired import store_wiring
from pixelwire_host.wiring import Wiring, read_wiring
from pixelwire_host.wiring.custom_chips import find_chip

GUIDE = Path(__file__).resolve().parents[3] / "docs" / "guide" / "new-chip.md"
SLOW = 'order = "GRB"; t0h = [350, 500, 650]; t1h = [1850, 2150]; period = 2500; reset_us = 50'
FRAMED = (
    't0l = 360; t1l = 720; period = 1250; idle = "high"; header = "FF 00"; trailer = "0xA5"; order = "GRBCWX"'
)


@pytest.fixture
def wire(tmp_path, monkeypatch):
    """Writes ./pixelwire.toml with a chip "mine" of these keys, which semicolons part, and reads it."""
    monkeypatch.chdir(tmp_path)

    def write(chip, strip="pin = 2; n = 2", top=""):
        text = f'{top}; [chips.mine]; {chip}; [strips.sign]; chip = "mine"; {strip}'
        Path("pixelwire.toml").write_text(text.replace("; ", "\n"))
        return read_wiring("pixelwire.toml")

    return write


@pytest.mark.parametrize(
    ("keys", "aims"),
    [
        (SLOW, (500, 2000, 2500)),
        (f'like = "ws2811"; {SLOW}', (500, 2000, 2500)),
        ('like = "sm16703p"; t0h = [220, 300]', (260, 900, 1200)),
        ("t0h = 300; t1h = 900; period = [1200, inf]", (300, 900, 1350)),
        # The WS2812's bits add up to 1150 and 1300 ns, so each rest gives way by half of the difference.
        ("t0h = 350; t1h = 700; t0l = 800; t1l = 600", (350, 700, 1225)),
        ('idle = "high"; t0l = 300; t0h = 900; t1l = 800; t1h = 400', (300, 800, 1200)),
        ('idle = "high"; t0h = 300; t1h = 800; period = 1250', (300, 800, 1250)),
    ],
)
def test_the_driver_aims_at_typical_values(wire, keys, aims):
    chip = wire(keys).strips[0].chip
    assert (chip.pulse0_ns, chip.pulse1_ns, chip.period_ns) == aims


def test_pulses_that_must_give_way_stay_clear_of_the_edges(wire):
    chip = wire("t0h = [220, 380]; t1h = [580, 1000]; t0l = [580, 1000]; t1l = [580, 1000]").strips[0].chip
    assert 240 < chip.pulse0_ns < 360
    for time in (chip.pulse1_ns, chip.period_ns - chip.pulse0_ns, chip.period_ns - chip.pulse1_ns):
        assert 640 < time < 940


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("t0h = [650, 350]", "t0h = [650, 350] is out of order"),
        ("t0h = 0.35", "t0h = 0.35 is too short: times are in ns"),
        ('t0h = "350ns"', "t0h must be a time in ns"),
        ("t0h = nan", "t0h must lie from 0"),
        ("t0h = 300; t1h = 900", "'period' is missing"),
        ("t0h = 900; t1h = 300; period = 1250", "t0h (750 to 1050 ns) must be shorter than t1h"),
        ("t0h = 400; t1h = 600; period = 1250", "t0h (250 to 550 ns) overlaps t1h (450 to 750 ns)"),
        (
            'like = "ws2811"; t1h = 2000',
            "t1h of 2000 ns leaves no rest in the 1250 ns that a bit has by ws2811's",
        ),
        (f"{SLOW}; t0l = 800", "2350 to 2650 ns by period, but 1000 to 1600 ns by t0h + t0l"),
        (f"{SLOW}; t1l = [400, 60000]", "reset_us of 50 is no longer than the 60000 ns"),
        ("t0h = [301, 302]; t1h = 900; period = 1250", "t0h (301 to 302 ns) holds no whole number"),
        ("t0h = [302, 305]; t1h = 900; period = 1250", "set freq = 125000000"),
        ('like = "ws2811"; order = "RGG"', "order must have the letters"),
        ('like = "ws2811"; bits = 24', "bits counts those of one channel"),
        ('like = "ws2811"; idle = true', 'idle must be "low" or "high"'),
        ('like = "ws2811"; header = "F"', "header must be bytes in hex"),
        ('like = "ws2811"; reset_us = [100, 150]', "the maximum of reset_us"),
        ('like = "ws2815"; pixels_per_chip = 3', "pixels_per_chip must be 1"),
        ('like = "apa102"; t0h = 300', "'t0h' does not apply"),
        ('like = "mine"', "unknown chip 'mine'"),
        ("reset = 300", "did you mean 'reset_us'"),
    ],
)
def test_a_bad_table_is_refused_with_the_key_and_the_reason(wire, keys, message):
    with pytest.raises(PixelwireError, match=f"chip 'mine': .*{re.escape(message)}"):
        wire(keys)


def test_a_name_cannot_be_given_to_two_tables(wire):
    with pytest.raises(PixelwireError, match="that name is taken"):
        wire(SLOW, top='[chips.Mine]; like = "ws2811"')


@pytest.mark.parametrize("name", ["ws2805", "ws2812"])
def test_a_table_with_a_known_name_wins_with_a_warning(wire, cli, name):
    """A later release may add a chip under a name that a user has already chosen."""
    wire(SLOW)
    path = Path("pixelwire.toml")
    path.write_text(path.read_text().replace("mine", name))
    wiring = read_wiring(path)
    assert Wiring.from_json(wiring.as_json()).strips[0].chip.period_ns == find_chip(name).period_ns == 2500
    assert [f"[chips.{name}]" in warning for warning in wiring.warnings] == [True]
    done = cli("verify", "--sim")
    assert (done.code, "2.5 us" in done.out) == (0, True)
    path.write_text("not TOML")
    assert find_chip(name).period_ns == 1250


@pytest.mark.parametrize("keys", [SLOW, FRAMED, 'like = "tm1912"; bits = 16'])
def test_the_stored_form_is_version_3_and_opens_again(wire, keys):
    wiring = wire(keys)
    stored = json.loads(json.dumps(wiring.as_json()))
    assert (stored["version"], Wiring.from_json(stored).strips) == (3, wiring.strips)
    stored["strips"][0]["chip"]["pulse0_limits_ns"] = "wide"
    with pytest.raises(PixelwireError, match="pulse0_limits_ns"):
        Wiring.from_json(stored)


@pytest.mark.parametrize(
    ("keys", "strip"),
    [
        (FRAMED, "pin = 2; n = 2"),
        (FRAMED, "pins = [2, 3]; n = [1, 2]"),
        (SLOW, "pins = [2, 3]; n = 2"),
        ('like = "apa102"; order = "RGB"', "clock = 2; data = 3; n = 2"),
    ],
)
def test_it_passes_verify(wire, cli, keys, strip):
    wire(keys, strip)
    done = cli("verify", "--sim")
    assert (done.code, "PASSED" in done.out) == (0, True), done


@pytest.mark.virtual
def test_a_board_blanks_it_at_power_on_and_knows_its_name(wire, pico):
    wiring, leds = wire(SLOW), pico.attach("mine", 2, 2)
    store_wiring(pico, wiring)
    try:
        pico.run("import pixelwire.startup; pixelwire.startup.blank()", 60)
        assert [frame.pixels for frame in leds.frames] == [[(0, 0, 0)] * 2]
        pico.run("s = pixelwire.Strip('mine', 2, 2); s[0] = 0x800001; s.show(); s.wait()", 60)
    finally:
        pico.run("import os; os.remove('/pixelwire.json')")
    leds.assert_shows([0x800001, 0])
    assert "".join(map(str, leds.frames[-1].bits[:24])) == "000000001000000000000001"
    assert [leds.timings[rule].most for rule in ("pulse 0", "pulse 1", "period")] == pytest.approx(
        [500, 2000, 2500], abs=20
    )


def test_a_board_with_only_known_chips_loads_nothing_for_custom_ones(wire):
    wire(SLOW)
    Path("known.toml").write_text('[strips.a]\nchip = "sm16712p"\npin = 2\nn = 4')
    for name, is_loaded in (("known.toml", False), ("pixelwire.toml", True)):
        with SimulatedBoard() as board:
            store_wiring(board, read_wiring(name))
            board.run("import sys, pixelwire.startup; pixelwire.startup.blank(); pixelwire.load()")
            assert board.eval("'pixelwire.chips.custom' in sys.modules") is is_loaded


def test_its_name_serves_on_the_command_line(wire, cli):
    wire(SLOW)
    assert cli("verify", "--sim", "--chip=mine", "--pin=5", "-n1", "--vcd=own.vcd").code == 0
    assert cli("decode", "own.vcd", "--chip=mine").code == 0
    assert cli("decode", "own.vcd", "--chip=ws2812b").code == 1
    assert "mine" in cli("calc", "mine", "-n100").out
    Path("a.py").write_text("import pixelwire\ns = pixelwire.load()['sign']\ns.fill(0xFF0000)\ns.show()")
    done = cli("preview", "a.py")
    assert (done.code, "RR" in done.out.replace(" ", "")) == (0, True), done


def test_the_guide_runs_as_written(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = GUIDE.read_text("utf-8")
    Path("pixelwire.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    commands = re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1].splitlines()
    verified, calculated = (cli(*command.split()[1:]) for command in commands)
    assert (verified.code, calculated.code, "PASSED" in verified.out) == (0, 0, True)


def test_the_error_for_an_unknown_chip_lists_every_known_one(tmp_path):
    (tmp_path / "a.toml").write_text('[strips.porch]\nchip = "xy1903"\npin = 2\nn = 1')
    with pytest.raises(PixelwireError, match=f"{', '.join(chips.names())}$"):
        read_wiring(tmp_path / "a.toml")
