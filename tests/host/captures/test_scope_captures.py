"""Oscilloscopes' files: their layouts, edges from voltages, and the high level."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pixelwire_host.captures.formats.reading import read_capture
from pixelwire_host.errors import PixelwireError
from pixelwire_host.trace import Signal
from properties import SPLICES, assert_survives, examples
from scope_files import (
    LAYOUTS,
    keysight_infiniivision,
    probed,
    rigol_dho_screen,
    rigol_ds1000z,
    siglent_sds1000x,
    tektronix_mso,
    tektronix_tds,
)
from waveforms import Bus, pulses, single_wire

FRAME = single_wire(pulses("a5 0f 81", 300, 900, 1250, reset=12_000), idle=12_003)
EDGES = FRAME.signals["data"].edges
PIXEL = [[0xA5, 0x0F, 0x81]]


@pytest.fixture
def save(tmp_path):
    """Give a function that writes text or bytes to a file, and returns its path."""

    def save(text):
        path = tmp_path / "scope.csv"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return path

    return save


@pytest.fixture
def decode(cli, save):
    """Give a function that saves samples in an oscilloscope's layout, decodes them, and returns the JSON."""

    def decode(samples, chip, *options, layout=rigol_ds1000z):
        outcome = cli("decode", save(layout(*samples)), "--chip", chip, "--json", *options)
        report = json.loads(outcome.out)
        assert outcome.code == (0 if report["ok"] else 1)
        return report

    return decode


def faults(report):
    """Return the rule and the severity of each violation in a JSON report."""
    return [(each["rule"], each["severity"]) for each in report["violations"]]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_edges_and_levels_of_its_channels(save, layout):
    two = replace(FRAME, signals={"a": Signal(0, np.empty(0)), "b": FRAME.signals["data"]})
    times, channels = probed(two)
    capture = read_capture(save(layout(times - 20_000, channels)))
    assert list(capture.signals) == ["CH1", "CH2"]
    assert not len(capture.signals["CH1"].edges)
    assert capture.signals["CH2"].initial == 0
    assert capture.signals["CH2"].edges - capture.start_ns == pytest.approx(EDGES + 8 * np.log(2), abs=3)
    assert (capture.resolution_ns, capture.notes) == (pytest.approx(10, rel=1e-3), ())
    seen = capture.voltages["CH2"]
    assert (seen.low_v, seen.high_v, seen.threshold_v) == pytest.approx((0, 5, 2.5), abs=0.05)
    assert list(read_capture(save(layout(times, channels)), only="2").signals) == ["CH2"]


@pytest.mark.parametrize("layout", [rigol_ds1000z, rigol_dho_screen, keysight_infiniivision])
def test_a_column_of_remarks_and_a_translated_unit_line_change_nothing(save, layout):
    text = layout(*probed(FRAME)).replace("Sequence", "Séquence")
    capture = read_capture(save("\n".join(f"{line},checked" for line in text.splitlines())))
    assert capture.signals["CH1"].edges == pytest.approx(EDGES + 5.5, abs=3)


def test_quoted_times_that_a_space_pads_are_not_taken_for_comments(save):
    rows = siglent_sds1000x(*probed(FRAME)).splitlines()
    capture = read_capture(save("\n".join('"' + row.replace(",", '","') + '"' for row in rows)))
    assert capture.signals["CH1"].edges == pytest.approx(EDGES + 5.5, abs=3)


def test_edges_are_found_between_the_samples(save):
    capture = read_capture(save(rigol_dho_screen(*probed(FRAME, step=40, rise=60, noise=0, lsb=0.001))))
    assert capture.signals["CH1"].edges == pytest.approx(EDGES + 60 * np.log(2), abs=6)


def test_ringing_through_the_threshold_makes_no_edges_and_is_pointed_out(decode):
    times, channels = probed(FRAME, step=2, rise=2, ringing=0.9)
    assert np.count_nonzero(np.diff(channels["data"] > 2.5)) > 2 * len(EDGES)
    report = decode((times, channels), "dual_din")
    assert ([frame["pixels"] for frame in report["frames"]], faults(report)) == ([PIXEL], [])
    assert report["levels"]["data"]["high_v"] == pytest.approx(5, abs=0.1)
    assert "turns back" in report["notes"][0]


def test_noise_on_slow_edges_makes_no_edges_and_coarsens_the_resolution(save):
    capture = read_capture(save(rigol_ds1000z(*probed(FRAME, step=2, rise=50, noise=0.15))))
    errors = np.diff(capture.signals["CH1"].edges) - np.diff(EDGES)
    assert 2 < np.abs(errors).max() <= capture.resolution_ns < 30


def test_one_short_frame_and_a_spike_in_a_long_rest_keep_the_levels(save):
    times, channels = probed(single_wire(pulses("00", reset=1_000_000), idle=20_000), step=20)
    channels["data"][900] = -20
    capture = read_capture(save(rigol_ds1000z(times, channels)))
    assert (len(capture.signals["CH1"].edges), capture.voltages["CH1"].high_v) == (
        16,
        pytest.approx(5, abs=0.1),
    )


def test_noise_and_crosstalk_are_no_signal(decode):
    times, channels = probed(FRAME)
    noise = np.random.default_rng(2).normal(0, 1.2, len(times))
    report = decode((times, {"a": channels["data"] / 10, "b": noise, "c": channels["data"]}), "dual_din")
    assert report["channels"] == {"data": "CH3"}


def test_the_threshold_can_be_set(decode, cli, save):
    samples = probed(FRAME, rise=60, noise=0)
    widths = [
        decode(samples, "dual_din", "--threshold", volts)["timings"][0]["min_ns"] for volts in (1.5, 3.5)
    ]
    assert widths == pytest.approx([300 + 60 * np.log(7 / 3), 300 - 60 * np.log(7 / 3)], abs=5)
    refusal = cli("decode", save(rigol_ds1000z(*samples)), "--chip", "dual_din", "--threshold", 6)
    assert "no voltage in it crosses 6 V" in refusal.err


@pytest.mark.parametrize(
    ("chip", "high", "options", "least", "severity"),
    [
        ("dual_din", 5, [], 3.5, None),
        ("dual_din", 3.3, [], 3.5, "error"),
        ("dual_din", 3.3, ["--supply", 4.5], 3.15, None),
        ("dual_din", 5, ["--supply", 3.3], 2.31, "warning"),
        ("ws2812b", 3.3, [], 3.5, "warning"),
        ("ws2812b", 2.5, [], 3.5, "error"),
        ("sm16703p", 3.3, [], 3.5, "warning"),
    ],
)
def test_the_high_level_is_held_to_the_chips_least(decode, chip, high, options, least, severity):
    report = decode(probed(FRAME, high=high), chip, *options)
    level = report["levels"]["data"]
    assert (level["high_v"], level["least_high_v"]) == (pytest.approx(high, abs=0.05), least)
    assert [grade for rule, grade in faults(report) if rule == "high level"] == [severity] * bool(severity)
    assert report["ok"] == (severity != "error")


def test_the_report_names_the_missing_level_shifter(cli, save):
    path = save(keysight_infiniivision(*probed(FRAME.inverted(), high=3.32)))
    outcome = cli("decode", path, "--chip", "tm1912")
    assert outcome.code == 1
    assert "data reaches 3.32 V, but tm1912 on 5 V needs 3.80 V: add a level shifter" in outcome.out


def test_the_report_gives_the_times_the_datasheets_names(cli, save):
    report = cli("decode", save(rigol_ds1000z(*probed(FRAME))), "--chip", "sm16712p").out
    assert [name for name in ("T0H", "T0L", "T1H", "T1L") if name not in report] == []


def test_short_pulses_that_a_long_wire_keeps_low_are_a_warning(decode):
    report = decode(probed(FRAME, high=4, rise=160), "dual_din")
    assert ("high level", "warning") in faults(report)
    assert report["levels"]["data"]["weakest_high_v"] < 3.5 < report["levels"]["data"]["high_v"]


@pytest.mark.parametrize(
    ("scale", "offset", "options", "cure"),
    [
        (0.1, 0, [], "1X or 10X"),
        (10, 0, [], "1X or 10X"),
        (1, -2, [], "DC coupling"),
        (-1, 5, ["--invert"], "probe"),
    ],
)
def test_a_level_that_is_not_the_chips_is_not_checked(decode, scale, offset, options, cure):
    times, channels = probed(FRAME)
    report = decode((times, {"data": channels["data"] * scale + offset}), "dual_din", *options)
    assert (report["frames"][0]["pixels"], faults(report), report["levels"]["data"]["judged"]) == (
        PIXEL,
        [],
        False,
    )
    assert cure in report["notes"][-1]


def test_a_clocked_chips_three_lines_are_each_checked(decode):
    times, channels = probed(Bus(idle=3000).shift("0001 8000 1234", 200, 200).strobe().trace())
    channels["dai"] *= 0.66
    report = decode((times, channels), "dm412", layout=siglent_sds1000x)
    assert report["channels"] == {"cki": "CH1", "dai": "CH2", "sti": "CH3"}
    assert report["frames"][0]["pixels"] == [[1, 0x8000, 0x1234]]
    assert [each["message"][:14] for each in report["violations"]] == ["dai reaches 3."]


def test_a_screens_few_points_are_too_coarse_and_the_cure_is_the_memory(decode):
    report = decode(probed(FRAME, step=125), "dual_din")
    assert (report["frames"][0]["pixels"], report["timing_judged"]) == (PIXEL, False)
    assert "memory" in report["notes"][0]


def table(times, volts, time, heading="Time [s],CH1"):
    """Return a plain CSV of one channel. `time` turns a time in ns into its cell."""
    return "\n".join([heading, *(f"{time(ns)},{each:.2f}" for ns, each in zip(times, volts, strict=True))])


def test_times_that_a_spreadsheet_cut_to_three_digits_are_put_back_on_their_grid(save):
    times, channels = probed(FRAME)
    capture = read_capture(save(table(times, channels["data"], lambda ns: f"{ns / 1e9:.2E}")))
    assert np.diff(capture.signals["CH1"].edges) == pytest.approx(np.diff(EDGES), abs=3)


def test_a_gap_in_the_rows_stays_a_gap(save):
    times, channels = probed(FRAME)
    kept = (times < 2000) | (times > 9000)
    capture = read_capture(save(table(times[kept], channels["data"][kept], lambda ns: ns / 1e9)))
    assert capture.signals["CH1"].edges == pytest.approx(EDGES + 5.5, abs=3)


@pytest.mark.parametrize("heading", ["time,ch1", ""])
@pytest.mark.parametrize(("name", "unit_ns"), [("s", 1e9), ("ms", 1e6), ("us", 1e3), ("ns", 1)])
def test_voltages_timed_in_no_stated_unit(save, heading, name, unit_ns):
    times, channels = probed(FRAME)
    capture = read_capture(save(table(times, channels["data"], lambda ns: ns / unit_ns, heading)))
    assert next(iter(capture.signals.values())).edges == pytest.approx(EDGES + 5.5, abs=3)
    assert f"is read as {name}," in capture.notes[0]


def slow_square_wave():
    """Return a signal that is too slow for LEDs, so that a unit inferred from its edges would be wrong."""
    rows = np.arange(1000)
    return 2000.0 * rows, {"a": 4.8 * (rows // 100 % 2) + 0.04 * (rows % 3)}


@pytest.mark.parametrize(
    "layout",
    [
        tektronix_tds,
        lambda *samples: tektronix_tds(*samples, interval=False),
        lambda *samples: tektronix_tds(*samples, horizontal=None),
        # The interval shows that this is the screen's.
        lambda *samples: tektronix_tds(*samples, horizontal="us"),
        lambda *samples: tektronix_tds(*samples).replace(",", ";").replace(".", ","),
        tektronix_mso,
        lambda times, channels: tektronix_mso(times, {"a": channels["a"] > 2}, value="d"),
    ],
    ids=["both", "unit", "interval", "screen's unit", "decimal commas", "above", "logic"],
)
def test_a_time_unit_in_the_settings_is_used(save, layout):
    capture = read_capture(save(layout(*slow_square_wave())))
    assert np.diff(capture.signals["CH1"].edges) == pytest.approx([200_000] * 8, rel=0.01)
    assert capture.notes == ()


def test_the_users_time_unit_overrides_the_settings(save):
    capture = read_capture(save(tektronix_tds(*slow_square_wave())), unit_ns=1e6)
    assert capture.resolution_ns == pytest.approx(2)


def test_the_settings_beside_a_channel_give_its_name_and_its_unit(save):
    times, channels = slow_square_wave()
    text = tektronix_tds(times, {"current": channels["a"], "data": channels["a"]}, units="AV")
    assert list(read_capture(save(text)).signals) == ["CH2"]


def test_a_spectrum_is_refused(save):
    with pytest.raises(PixelwireError, match="a spectrum, not a waveform"):
        read_capture(save(tektronix_tds(*slow_square_wave(), horizontal="Hz")))


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda rows: rows.insert(2000, "0.00002,over"), "line 2001 is not a row"),
        (lambda rows: rows.insert(2000, ",1.5"), "line 2001 is not a row"),
        (lambda rows: rows.insert(1, "#N/A,0.04"), "line 2 is not a row"),
        (lambda rows: rows.insert(2001, rows[1]), "does not go on after sample 2,000"),
    ],
)
def test_damaged_rows_are_refused_with_their_place(save, damage, reason):
    rows = rigol_dho_screen(*probed(FRAME)).splitlines()
    damage(rows)
    with pytest.raises(PixelwireError, match=reason):
        read_capture(save("\n".join(rows)))


def test_a_strips_supply_is_not_the_chips(cli, save):
    assert "12 V or 24 V strip it is 5" in cli("decode", save("a"), "--chip", "ws2811", "--supply", 12).err


@pytest.mark.filterwarnings("error")
@examples(300)
@given(layout=st.sampled_from(LAYOUTS), splices=SPLICES)
def test_any_damage_gives_a_sound_trace_or_a_one_line_refusal(save, layout, splices):
    content = layout(*probed(single_wire(pulses("a5", reset=500), idle=500), step=250)).encode()
    assert_survives(splices, content, lambda damaged: read_capture(save(damaged)))
