"""Tests `pixelwire calc` for many strips, against wire tables, a circuit solved node by node, and the benchmark."""

import json

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from pixelwire_host.calc.feeds import wire_ohm_a_metre

OHMS_A_100_FEET = {12: 0.1588, 14: 0.2525, 16: 0.4016, 18: 0.6385, 20: 1.015, 22: 1.614}  # Cirris's table


@pytest.fixture
def calc(cli):
    """Give a function that runs `pixelwire calc`, and returns the first strip's figures and the board's."""

    def calc(arguments):
        outcome = cli("calc", *arguments.split(), "--json")
        assert (outcome.code, outcome.err) == (0, "")
        report = json.loads(outcome.out)
        return report["strips"][0], report.get("board")

    return calc


def solved(n, places, pixel_a, pitch_ohm, lead_ohm):
    """Return the largest drop and the largest current in a lead, by Kirchhoff's current law at each pixel."""
    siemens = np.zeros((n, n))
    for at in range(n - 1):
        siemens[at : at + 2, at : at + 2] += np.array([[1, -1], [-1, 1]]) / pitch_ohm
    siemens[places, places] += 1 / lead_ohm
    drops = np.linalg.solve(siemens, np.full(n, pixel_a))
    return drops.max(), drops[places].max() / lead_ohm


@pytest.mark.parametrize(("awg", "ohms"), OHMS_A_100_FEET.items())
def test_a_leads_resistance_is_the_wire_tables(awg, ohms):
    assert wire_ohm_a_metre(awg) * 30.48 == approx(ohms, rel=0.001)


@pytest.mark.parametrize(
    ("n", "per_metre", "awg", "lead_m"),
    [(30, 60, 18, 1), (81, 60, 18, 1), (300, 60, 18, 1), (512, 144, 14, 5), (401, 30, 22, 0.5)],
)
def test_the_feeds_are_the_fewest_that_the_solved_circuit_allows(calc, n, per_metre, awg, lead_m):
    sheet, _ = calc(f"ws2812b -n {n} --per-metre {per_metre} --awg {awg} --lead {lead_m}")
    circuit = (0.06, 0.3 / per_metre, 2 * lead_m * OHMS_A_100_FEET[awg] / 30.48)
    assert (sheet["drop_v"], sheet["feed_a"]) == approx(solved(n, sheet["feed_pixels"], *circuit), rel=0.03)
    assert sheet["start_fed_drop_v"] == approx(min(5, solved(n, [0], *circuit)[0]), rel=0.001)
    assert sheet["drop_v"] <= 0.5
    assert sheet["feed_a"] <= sheet["fuse_a"]
    if (count := sheet["feeds"]) > 1:
        fewer = [(2 * each + 1) * n // (2 * count - 2) for each in range(count - 1)]
        drop_v, amps = solved(n, fewer, *circuit)
        assert drop_v > 0.5 or amps > sheet["fuse_a"]


def test_a_lead_that_is_too_thin_is_a_warning(calc):
    sheet, _ = calc("ws2812b -n 10 --per-metre 60 --awg 22 --lead 100")
    assert "cannot feed even one pixel" in sheet["warnings"][0]


def test_brightness_saves_feeds_but_max_ma_and_a_chip_that_starts_white_do_not(calc):
    def feeds(arguments):
        return calc(f"{arguments} -n 600 --per-metre 60")[0]["feeds"]

    assert feeds("ws2812b --brightness 0.2") < feeds("ws2812b") == feeds("ws2812b --max-ma 500")
    assert feeds("sm16712p --brightness 0.2") == feeds("sm16712p")
    assert calc("sm16712p -n 100 --strips 2 --max-ma 500")[1]["most_a"] > 200 * 3 * 0.017


def test_many_strips_take_one_strips_time_and_all_their_current(calc):
    sheet, board = calc("ws2812b -n 300 --strips 17 --brightness 0.5 --per-metre 60")
    assert (sheet["n"], sheet["data_ms"], sheet["supply_a"]) == (5100, approx(9), approx(306))
    assert sheet["all_feeds"] == 17 * sheet["feeds"]
    assert (board["shifters_74hct245"], board["shifters_74ahct125"], board["state_machines"]) == (3, 5, 3)
    assert (board["most_a"], board["supply_rating_w"]) == approx((153, 956.25))


def test_a_wiring_with_lengths_is_timed_by_its_longest_and_pads_each(calc, tmp_path):
    path = tmp_path / "pixelwire.toml"
    path.write_text('[strips.a]\nchip = "tm1912"\npins = [2, 3, 4]\nn = [1, 400, 5]')
    sheet, board = calc(str(path))
    assert (sheet["chips"], sheet["data_ms"], board["pixels"]) == (1 + 100 + 2, approx(12), 406)
    assert "most_a" not in board


@pytest.mark.parametrize(
    ("arguments", "key", "emulated_hz", "limit"),
    [
        ("sm16712p -n 1024 --strips 8", "program_hz", 33.68, "the wire"),
        ("sm16712p -n 900 --strips 1", "repl_port_hz", 38.3, "the wire"),
        ("ws2812b -n 300 --strips 8", "repl_port_hz", 15.5, "the port"),
    ],
)
def test_the_frame_rate_is_near_the_benchmarks(calc, arguments, key, emulated_hz, limit):
    _, board = calc(arguments)
    assert (board[key], board["bound_by"][key]) == (approx(emulated_hz, rel=0.06), limit)


def test_only_a_pico_w_gets_wi_fi_and_its_burst_limit(calc):
    assert "wifi_hz" not in calc("ws2812b -n 300 --strips 8")[1]
    assert "cut at 1,920 pixels" in calc("ws2812b -n 300 --strips 8 --board pico_w")[1]["notes"][0]
    assert calc("ws2812b -n 85 --strips 8 --board pico_w")[1]["notes"] == []


def test_strips_that_do_not_fit_are_a_warning(calc):
    assert "bytes of pixel memory" in calc("ws2812b -n 1000 --strips 24")[1]["warnings"][0]


def test_the_rates_to_plan_for_allow_twice_the_cpus_time_but_no_more_for_the_wire(calc):
    _, board = calc("ws2812b -n 300 --strips 8 --board pico_w")
    assert board["repl_port_safe_hz"] == approx(15.5 / 2, rel=0.06)
    assert board["wifi_safe_hz"] < 1000 / (5 * 2)  # Each of its five datagrams is allowed 2 ms.
    assert (board["program_safe_hz"], board["bound_by"]["program_safe_hz"]) == (board["wire_hz"], "the wire")


@pytest.mark.parametrize(
    ("arguments", "emulated_ms"),
    [
        ("sm16712p -n 100 --strips 1", 0.68),
        ("sm16712p -n 300 --strips 8", 1.5),
        ("dm412 -n 1024 --strips 1", 1.6),
    ],
)
def test_the_time_of_show_is_within_the_benchmarks_own_spread(calc, arguments, emulated_ms):
    assert calc(arguments)[1]["show_ms"] == approx(emulated_ms, abs=0.3)
