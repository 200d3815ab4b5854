"""`pixelwire decode` with no --chip: it measures a signal, and prints a table that reproduces it."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from capture_files import logic2_csv
from pixelwire_host.captures.formats.reading import read_capture
from pixelwire_host.captures.formats.vcd import write_vcd
from pixelwire_host.captures.measuring import describe
from pixelwire_host.trace import Signal, Trace
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.wiring import read_wiring
from scope_files import probed, rigol_ds1000z
from waveforms import pulses, real_capture, single_wire

DATA = "00ff10 80017e 123456"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(data, idles_high=False, **times):
    """Write two frames of these hex digits as a VCD, and return its path."""
    write_vcd(single_wire(*[pulses(data, **times)] * 2, rests_high=idles_high), Path("signal.vcd"))
    return "signal.vcd"


def printed_table(text):
    """Return the report's table, from its heading to the blank line that ends it."""
    return re.search(r"^\[chips\..*?\n\n", text, re.DOTALL | re.MULTILINE)[0]


def resend(cli, capture):
    """Send a capture's first whole frame through the printed table, and return the chain that received it."""
    found = json.loads(cli("decode", capture, "--json").out)
    table = printed_table(cli("decode", capture).out)
    Path("pixelwire.toml").write_text(f'{table}[strips.a]\nchip = "captured"\npin = 2\nn = {found["n"]}')
    assert cli("decode", capture, "--chip=captured").code == 0
    pixels = next(frame["pixels"] for frame in found["frames"] if not frame["cut"])
    wiring = read_wiring("pixelwire.toml")
    with SimulatedBoard() as board:
        leds = board.attach(wiring.strips[0].chip, 2, found["n"])
        board.run(
            f"import pixelwire\ns = pixelwire.load({wiring.as_json()})['a']\n"
            f"for i, colour in enumerate({pixels}): s[i] = tuple(colour)\ns.show(); s.show(); s.wait()"
        )
        leds.assert_shows(pixels)
    return leds.receiver


@pytest.mark.parametrize(
    ("data", "idles_high", "zero", "one", "period"),
    [
        (DATA, False, 500, 2000, 2500),
        ("00ff1080", False, 350, 550, 1100),
        (f"fffffa000005 {DATA}", True, 360, 720, 1250),
        (f"{DATA} 0102 1f1f", False, 300, 900, 1200),
    ],
)
def test_the_table_reproduces_the_signal(cli, data, idles_high, zero, one, period):
    sent = resend(cli, saved(data, idles_high, zero=zero, one=one, period=period, reset=80_000))
    assert (np.packbits(sent.frames[0].bits).tobytes(), sent.chip.rests_high) == (
        bytes.fromhex(data),
        idles_high,
    )
    times = sent.checker.measurements
    assert [times[rule].most for rule in ("pulse 0", "pulse 1", "period")] == pytest.approx(
        [zero, one, period], abs=9
    )
    assert 80_000 <= times["reset"].least < 90_000


def test_it_names_the_chips_whose_timing_is_met(cli):
    def fits(**times):
        return json.loads(cli("decode", saved(DATA, **times), "--json").out)["fits"]

    usual = set(fits(zero=300, one=900, period=1200))
    assert {"sm16703p", "dual_din"} <= usual
    assert not usual & {"tm1912", "ucs1903", "apa102"}
    assert fits(zero=1500, one=3500, period=5000) == []
    assert "cannot tell the colour order" in cli("decode", "signal.vcd").out


def test_a_header_is_told_from_the_pixels(cli):
    table = tomllib.loads(printed_table(cli("decode", saved(f"fffffa000005 {DATA}", True)).out))
    assert table["chips"]["captured"]["header"] == "FF FF FA 00 00 05"


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pulses("000000"), "a 0 cannot be told from a 1"),
        (pulses("0f"), "it has 16 pulses"),
        (pulses(DATA)[3:], "69 bits"),
        (pulses(DATA, period=15_000), "are all 10 us or more apart"),
        ([[300 + 40 * step, 900] for step in range(23)] + [[300, 300_000]], "more than two widths"),
    ],
)
def test_a_signal_that_shows_too_little_is_refused(cli, frame, message):
    write_vcd(single_wire(frame, frame), Path("signal.vcd"))
    done = cli("decode", "signal.vcd")
    assert (done.code, message in done.err) == (1, True), done


def test_a_clock_is_refused(cli):
    write_vcd(Trace({"data": Signal(0, np.arange(1, 200) * 500.0)}, 0, 100_000), Path("signal.vcd"))
    assert "does not look like" in cli("decode", "signal.vcd").err


@pytest.mark.parametrize(
    ("name", "chip", "frame_bytes"),
    [
        ("ws2812b_neopixel24_4mhz_snippet.sr", "ws2812b", 72),
        ("ws281x_RGBW_4MHz_snippet.sr", "sk6812_rgbw", 16),
    ],
)
def test_a_real_capture_is_reproduced(cli, name, chip, frame_bytes):
    path = real_capture(name)
    assert json.loads(cli("decode", path, "--json").out)["fits"][0] == chip
    sent = resend(cli, path)
    line = max(read_capture(path).signals.values(), key=lambda signal: len(signal.edges))
    assert len(sent.frames[0].bits) == 8 * frame_bytes
    assert sent.checker.measurements["period"].most == pytest.approx(
        np.mean([each for each in np.diff(line.edges_to(1)) if each < 2000]), rel=0.05
    )


def measured(*frames):
    """Return the description of a signal that is made of these frames."""
    return describe(single_wire(*frames))


def test_the_reset_is_the_shortest_pause_between_frames_and_never_a_stall_inside_one():
    frames = [pulses(DATA, reset=reset) for reset in (90_000, 60_000, 300_000)]
    frames[0][23][1] = frames[1][23][1] = 15_000
    description = measured(*frames)
    assert (description.table["reset_us"], description.n) == (60, 3)


def test_one_odd_frame_does_not_set_the_length():
    assert measured(pulses(DATA), pulses("00ff10"), pulses(DATA)).n == 3


def test_a_white_pixel_and_a_dark_one_are_no_header_on_a_line_that_idles_low():
    description = measured(*[pulses(f"ffffff 000000 {DATA}")] * 2)
    assert ("header" in description.table, description.n) == (False, 5)


def test_a_sender_that_lingers_between_bytes_widens_the_period_but_does_not_move_it():
    frame = pulses(DATA)
    for pair in frame[7:-1:8]:
        pair[1] += 2000
    assert measured(frame, frame).table["period"] == [1050, 1200, 3200]


def test_one_glitch_among_thousands_of_pulses_is_left_out():
    frame = pulses(DATA * 40)
    frame[12] = [3000, 300]
    assert measured(frame).table["t0h"] == [150, 300, 450]


def test_the_unit_that_was_inferred_is_named_for_an_unknown_chip_too(cli):
    Path("a.csv").write_text(logic2_csv(single_wire(pulses(DATA))).replace("Time [s]", "Time"))
    assert "is read as s," in json.loads(cli("decode", "a.csv", "--json").out)["notes"][0]


def test_an_unknown_chips_level_is_held_to_the_given_supply(cli):
    trace = single_wire(pulses("a50f81", reset=30_000), idle=30_000)
    Path("a.csv").write_text(rigol_ds1000z(*probed(trace, step=20, high=3.3)))
    report = json.loads(cli("decode", "a.csv", "--json", "--supply=3.3").out)
    assert (report["levels"]["data"]["supply_v"], report["violations"]) == (3.3, [])


def test_a_chip_whose_frames_do_not_fit_is_named_apart(cli):
    report = cli("decode", saved("00ff1080", zero=300, one=900, period=1200)).out
    assert re.search(r"It fits [^.]*sm16704", report)
    assert re.search(r"It meets the timing of [^.]*sm16703p[^.]*, but not the layout", report)
