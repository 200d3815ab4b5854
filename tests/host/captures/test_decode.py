"""`pixelwire decode`, on built waveforms and on real captures from the sigrok project."""

import json

import numpy as np
import pytest
from PIL import Image

from capture_files import logic1_vcd, logic2_csv, write_sampled_session
from pixelwire_host.captures.formats.vcd import write_vcd
from pixelwire_host.trace import Signal, Trace
from waveforms import Bus, clipped, pulses, real_capture, renamed, sampled, sigrok, single_wire

FOUR = "010203 80ff00 a55a0f 000001"
FOUR_PIXELS = [[1, 2, 3], [128, 255, 0], [165, 90, 15], [0, 0, 1]]
STRIP = single_wire(pulses(FOUR, period=1250), pulses(FOUR, period=1250))
LAMPS = "0001 8000 ffff 1234 5678 9abc"
LAMPS_NEAREST_FIRST = [[0x1234, 0x5678, 0x9ABC], [1, 0x8000, 0xFFFF]]


@pytest.fixture
def decode(cli, tmp_path):
    """Give a function that decodes a file, or a trace saved as a session or as Saleae's CSV, and returns the JSON."""

    def decode(capture, chip, *options, rate_hz=None):
        path = capture
        if rate_hz:
            path = write_sampled_session(tmp_path / "capture.sr", sampled(capture, rate_hz))
        elif isinstance(capture, Trace):
            path = tmp_path / "digital.csv"
            path.write_text(logic2_csv(capture))
        outcome = cli("decode", path, "--chip", chip, "--json", *options)
        assert not outcome.err
        report = json.loads(outcome.out)
        assert outcome.code == (0 if report["ok"] else 1)
        return report

    return decode


def pixels_of(report):
    """Return the pixels of each frame in a JSON report."""
    return [frame["pixels"] for frame in report["frames"]]


def colours_of(report):
    """Return every pixel of a JSON report as #rrggbb, which is how sigrok prints them."""
    return ["#" + bytes(pixel).hex() for pixels in pixels_of(report) for pixel in pixels]


def test_the_real_24_mhz_capture_gives_what_sigrok_finds(decode):
    report = decode(real_capture("ws2812b_neopixel24_24mhz.sr"), "ws2812b", "--channel", "DATA_IN")
    assert len(colours_of(report)) == 20_583
    assert colours_of(report)[:3] == ["#001700", "#002300", "#003200"]
    assert [frame["latched"] for frame in report["frames"]] == [True] * 857 + [False]
    assert report["frames"][-1]["cut"] == "end"
    assert (report["ok"], report["timing_judged"]) == (True, True)
    assert {(each["rule"], each["severity"]) for each in report["violations"]} == {
        ("rest after 1", "warning")
    }


def test_the_real_4_mhz_capture_gives_sigroks_colours_and_no_timing_verdict(decode):
    path = real_capture("ws2812b_neopixel24_4mhz_snippet.sr")
    report = decode(path, "ws2812b")
    assert [len(pixels) for pixels in pixels_of(report)] == [24] * 6
    assert (report["ok"], report["timing_judged"]) == (True, False)
    assert "too coarse" in report["notes"][0]
    shown = sigrok("-i", path, "-P", "rgb_led_ws281x:din=DATA_IN", "-A", "rgb_led_ws281x=rgb")
    assert colours_of(report) == [line.split()[-1] for line in shown.splitlines()]


def test_the_real_rgbw_capture_ramps_one_colour_a_frame(decode):
    path = real_capture("ws281x_RGBW_4MHz_snippet.sr")
    ramps = [[[level * (at == lit) for at in range(4)] for level in (0, 63, 127, 255)] for lit in range(4)]
    assert sorted(pixels_of(decode(path, "sk6812_rgbw"))) == sorted(ramps)
    assert "sk6812_rgbw" in decode(path, "ws2812b")["notes"][-1]


def test_a_clean_capture_has_no_violation_and_no_note(decode):
    report = decode(STRIP, "SM16712P", rate_hz=24e6)
    assert pixels_of(report) == [FOUR_PIXELS] * 2
    assert (report["ok"], report["violations"], report["notes"]) == (True, [], [])
    assert report["sample_period_ns"] == pytest.approx(41.667, abs=0.001)


def test_an_exported_vcd_keeps_a_small_fault(decode, tmp_path):
    write_vcd(single_wire(pulses(FOUR, period=1200), rests_high=True), tmp_path / "a.vcd")
    assert decode(tmp_path / "a.vcd", "tm1912")["violation_counts"] == {"period": 95}


@pytest.mark.parametrize("data", [FOUR, "00" * 12, "ff" * 12, "00" * 299 + "01"])
@pytest.mark.parametrize(
    ("chip", "zero", "one", "rate_hz"),
    [
        ("sk6812", 400, 780, 4e6),
        ("sk6812", 440, 700, 24e6),
        ("ws2816", 300, 540, 8e6),
    ],
)
def test_colours_survive_samples_that_cross_the_datasheets_threshold(decode, chip, zero, one, rate_hz, data):
    report = decode(single_wire(pulses(data, zero, one, 1310)), chip, "--order", "rgb", rate_hz=rate_hz)
    levels = np.frombuffer(bytes.fromhex(data), ">u2" if chip == "ws2816" else "u1")
    assert np.ravel(pixels_of(report)).tolist() == levels.tolist()


@pytest.mark.parametrize(("rate_hz", "zero", "one"), [(4e6, 330, 650), (2e6, 300, 750)])
def test_samples_that_leave_the_colours_in_doubt_are_owned_up_to(decode, rate_hz, zero, one):
    report = decode(single_wire(pulses(FOUR, zero, one, 1310)), "sk6812", rate_hz=rate_hz)
    assert any("colours may be wrong" in note for note in report["notes"])


def test_a_short_reset_fails_but_still_parts_the_frames(decode):
    frame = pulses(FOUR, reset=50_000)
    report = decode(single_wire(frame, frame, frame), "sm16712p", rate_hz=24e6)
    assert pixels_of(report) == [FOUR_PIXELS] * 3
    assert (report["ok"], report["violation_counts"], report["notes"]) == (False, {"reset": 2}, [])


def test_cut_frames_are_marked_and_are_no_fault(decode):
    report = decode(clipped(STRIP, 412_600, STRIP.end_ns - 340_000), "sm16712p")
    assert [frame["cut"] for frame in report["frames"]] == ["start", "end"]
    assert pixels_of(report) == [FOUR_PIXELS[1:], FOUR_PIXELS[:2]]
    assert report["ok"]


def test_an_inverted_line_is_pointed_out_and_can_be_undone(decode):
    report = decode(STRIP.inverted(), "sm16712p")
    assert not report["ok"]
    assert "--invert" in report["notes"][-2]
    assert report["notes"][-1].endswith("fit tm1912, tm1829")
    assert pixels_of(decode(STRIP.inverted(), "sm16712p", "--invert")) == [FOUR_PIXELS] * 2


def test_a_wrong_chip_is_pointed_out(decode):
    (note,) = decode(STRIP, "ws2816")["notes"]
    assert "wrong chip" in note
    assert "sm16712p" in note


@pytest.mark.parametrize(
    ("bus", "names"),
    [
        (Bus().shift(LAMPS).strobe(), {"sti": "D0", "dai": "D1", "cki": "D2"}),
        (Bus().shift(LAMPS).strobe(), {"cki": "SCK", "dai": "MOSI", "sti": "lamps.sti"}),
        (Bus(sti=None).shift(LAMPS).auto_latch(), {"dai": "D0", "cki": "D1"}),
    ],
)
def test_dm412s_channels_are_told_by_name_or_shape(decode, bus, names):
    report = decode(renamed(bus.trace(), **names), "dm412", rate_hz=24e6)
    assert report["channels"] == names
    assert pixels_of(report) == [LAMPS_NEAREST_FIRST]
    assert (report["ok"], report["timing_judged"], report["notes"]) == (True, True, [])


def test_dm412s_channels_are_asked_for_when_in_doubt(decode, cli, tmp_path):
    trace = Bus().shift(LAMPS).strobe().trace()
    (tmp_path / "a.vcd").write_text(logic1_vcd(trace.select(D0="cki", D1="dai", D2="dai", D3="sti")))
    assert "--dai" in cli("decode", tmp_path / "a.vcd", "--chip", "dm412").err
    assert pixels_of(decode(tmp_path / "a.vcd", "dm412", "--dai", "2")) == [LAMPS_NEAREST_FIRST]


def test_a_fast_dm412_clock_in_slow_samples_gives_colours_and_no_timing_verdict(decode):
    report = decode(Bus().shift(LAMPS, 50, 50).strobe().trace(), "dm412", rate_hz=24e6)
    assert pixels_of(report) == [LAMPS_NEAREST_FIRST]
    assert not report["timing_judged"]


def test_inverted_dm412_lines_are_pointed_out(decode):
    assert "--invert" in decode(Bus().shift(LAMPS).strobe().trace().inverted(), "dm412")["notes"][-1]


def test_the_report_and_the_plot(cli, tmp_path):
    frame = pulses(FOUR)
    frame[25] = [450, 900]
    write_vcd(single_wire(frame), tmp_path / "[red]a.vcd")
    outcome = cli("decode", tmp_path / "[red]a.vcd", "--chip", "sm16712p", "--plot", tmp_path / "a.png")
    assert outcome.code == 1
    for text in ("[red]a.vcd", "#010203 #80ff00", "450 ns, but must be 200 ns to 400 ns", "failed: 1 error,"):
        assert text in outcome.out
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.width == 1200


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--chip", "ws9999"], "known ones are sm16712p"),
        (["--chip", "tm1921"], "did you mean 'tm1912'"),
        (["--chip", "tm1912"], "several channels change (a, b)"),
        (["--chip", "tm1912", "--channel", "c"], "choose from a, b, flat"),
        (["--chip", "tm1912", "--channel", "flat"], "nothing changes on flat"),
        (["--chip", "tm1912", "--cki", "a"], "--channel"),
        (["--chip", "tm1912", "--order", "RGBW"], "order must be"),
        (["--chip", "tm1912", "--sample-rate", "fast"], "such as 24MHz"),
        (["--chip", "dm412", "--cki", "a", "--dai", "a"], "different channels"),
    ],
)
def test_bad_options_give_one_line(cli, tmp_path, options, reason):
    signals = {"a": STRIP.signals["data"], "b": STRIP.signals["data"], "flat": Signal(0, np.empty(0))}
    write_vcd(Trace(signals, 0, STRIP.end_ns), tmp_path / "a.vcd")
    outcome = cli("decode", tmp_path / "a.vcd", *options)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (1, "", 1)
    assert reason in outcome.err


def test_a_slow_signal_on_the_wrong_channel_is_refused(cli, tmp_path):
    trace = sampled(single_wire([[20_000, 20_000]] * 50_002), 1e5)
    outcome = cli("decode", write_sampled_session(tmp_path / "a.sr", trace), "--chip", "ws2812b")
    assert "over the limit of 50,000 frames" in outcome.err


def test_one_glitch_is_not_blamed_on_the_chip(decode):
    frame = pulses(FOUR)
    frame[25] = [450, 900]
    report = decode(single_wire(frame), "sm16712p")
    assert (report["ok"], report["notes"]) == (False, [])


def test_invert_is_advised_only_where_it_helps_and_in_the_right_direction(decode):
    assert "leave out --invert" in decode(STRIP, "sm16712p", "--invert")["notes"][0]
    square = single_wire([[5000, 5000]] * 100).inverted()
    assert decode(square, "ws2812b")["notes"] == ["the line idles high, but ws2812b's idles low"]


def test_a_latch_line_that_is_already_named_is_not_asked_for(decode):
    trace = Bus().shift(LAMPS).trace()
    assert "--sti" not in decode(trace, "dm412")["notes"][-1]
    assert "--sti" in decode(trace.select(cki="cki", dai="dai"), "dm412")["notes"][-1]


def test_a_chip_is_spelt_as_in_a_wiring(decode):
    assert decode(STRIP, "Dual-DIN")["chip"] == "dual_din"
