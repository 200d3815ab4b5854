"""`pixelwire diagnose` commissions virtual chains, with someone who answers from what their LEDs show."""

import io
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

from pixelwire.chips import Chip
from pixelwire_host.cli.shared.options import BoardOptions
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.wiring import read_wiring


class Watcher:
    """Answers the questions by looking at a chain, and keeps count of them and of the most current drawn."""

    def __init__(self, chains, reachable):
        self.chains, self.reachable, self.questions, self.most_ma = chains, reachable, 0, 0

    def __call__(self, prompt):
        chain = next(
            (each for each in self.chains if f"_gp{each.pins.get('pin')}:" in prompt), self.chains[0]
        )
        levels = np.array(chain.pixels)
        lit = levels.any(axis=1).tolist()
        red, green = (levels[:, :2] > 0).T & (levels[:, 2] == 0)
        self.questions += 1
        self.most_ma = max(self.most_ma, 20 * levels[: self.reachable].sum() / (2**chain.chip.depth - 1))
        if "What colour" in prompt:
            return ("red", "green", "blue", "white", "white")[levels[0].argmax()] if lit[0] else "none"
        if "warm or cold" in prompt:
            return "warm" if levels[0][3] else "cold"
        if "How many pixels are red" in prompt:
            return str(sum(red))
        if "very last" in prompt:
            return "yes" if red[-1] else "no"
        shown = np.flatnonzero(red | green)
        gaps = [index for index in range(shown[0], shown[-1]) if not lit[index]]
        if "dark pixel with green" in prompt:
            return "y" if gaps else "n"
        return str(np.count_nonzero(levels[: gaps[0], 0]))


@pytest.fixture
def board(monkeypatch, tmp_path):
    """Give the simulated board that the command opens. It draws nothing, so only the test's chains are read."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pixelwire_host.commissioning._PIXELS_SEARCHED", 300)
    monkeypatch.setattr("pixelwire_host.cli.shared.display._attach", lambda *_: [])
    with SimulatedBoard() as board:
        monkeypatch.setattr(BoardOptions, "open", lambda *_: board)
        yield board


@pytest.fixture
def diagnose(board, cli, monkeypatch):
    """Give a function that runs the command with a watcher, and returns the outcome and the strip's report."""

    def run(*flags, reachable=None):
        monkeypatch.setattr("builtins.input", watcher := Watcher(board.chains, reachable))
        done = cli("diagnose", "--json", *flags)
        assert watcher.most_ma <= 200
        assert watcher.questions <= 14 * len(board.chains)
        return done, json.loads(done.out)["strips"][0]

    return run


@pytest.mark.parametrize(
    ("order", "n"), [("BRG", 137), ("GRB", 1), ("GRBW", 100), ("WRGB", 9), ("RGBCW", 20)]
)
def test_it_finds_an_unknown_strip_and_prints_its_wiring(board, diagnose, order, n):
    board.attach(Chip("unmarked", like="ws2812b", order=order), 2, n)
    done, report = diagnose("--pin=2")
    assert (done.code, report["order"], report["white"], report["n"]) == (0, order, "W" in order, n)
    Path("pixelwire.toml").write_text(report["wiring"])
    (strip,) = read_wiring("pixelwire.toml").strips
    assert (strip.n, strip.pins, strip.options.get("order", strip.chip.order)) == (n, {"pin": 2}, order)


@pytest.mark.parametrize(
    ("chip", "n", "pixel", "place", "length"),
    [
        ("ws2812b", 60, 22, "23rd", None),
        ("ws2812b", 60, 0, "1st", None),
        ("sm16712p", 60, 44, "12th", None),
        ("ws2815", 60, 36, "37th", 60),  # The backup input carries the data past it.
        ("ws2815", 160, 99, "100th", None),  # It is also one of the pixels that are counted.
    ],
)
def test_it_names_the_first_dead_chip_by_its_place(board, diagnose, chip, n, pixel, place, length):
    board.attach(chip, 2, n).kill(pixel)
    done, report = diagnose(f"--chip={chip}", "--pin=2", f"-n{n}", reachable=pixel)
    assert report["dead_chips"] == [{"chain": "strip", "pixel": pixel, "place": int(place[:-2])}]
    assert (done.code, report["n"], f"the {place} chip from the board" in done.err) == (1, length, True)


@pytest.mark.parametrize("chip", ["sm16712p", "tm1912"])
def test_a_strip_that_lights_itself_is_kept_dim(board, diagnose, chip):
    board.attach(chip, 2, 48)
    done, report = diagnose(f"--chip={chip}", "--pin=2")
    assert (done.code, report["n"]) == (0, 48)


def test_the_chip_that_it_prints_never_has_a_known_name(board, diagnose):
    board.attach("sk6812_rgbw", 2, 3, order="RGBW")
    Path("pixelwire.toml").write_text(diagnose("--chip=sk6812", "--pin=2")[1]["wiring"])
    assert read_wiring("pixelwire.toml").strips[0].chip.order == "RGBW"


def test_a_wrong_length_in_the_wiring_fails(board, diagnose):
    board.attach("apa102", n=12, clock=2, data=3)
    done, report = diagnose("--chip=apa102", "--pin=2,3", "-n10")
    assert (done.code, report["n"], "12 pixels, not 10" in done.err) == (1, 12, True)


def test_a_chain_beyond_the_search_is_not_called_dead(board, diagnose):
    board.attach("ws2812b", 2, 301)
    done, report = diagnose("--pin=2")
    assert (report["n"], report["dead_chips"], "over 300 pixels" in done.err) == (None, [], True)


def test_each_chain_of_a_parallel_is_measured(board, diagnose):
    board.attach_parallel("ws2812b", [2, 3, 4], [3, 11, 5])
    _, report = diagnose("--chip=ws2812b", "--pin=2-4", "-n5", "--length")
    assert tomllib.loads(report["wiring"])["strips"]["strip"]["n"] == [3, 11, 5]


def test_open_leds_as_json(board, diagnose):
    board.attach("dm412", n=4, cki=2, dai=3, sti=4, dao=5).open_led(3, "g")
    done, report = diagnose("--no-order", "--chip=dm412", "--pin=2,3,4,5", "-n4")
    assert (done.code, report["open_leds"]) == (1, [{"pixel": 3, "place": 4, "channel": "g"}])


def test_piped_answers_for_several_strips_are_one_for_each_channel(board, cli, monkeypatch):
    strips = '[strips.a]\nchip = "ws2812b"\npins = [2, 3]\nn = 2\n[strips.b]\nchip = "ws2811"\npin = 4\nn = 2'
    Path("pixelwire.toml").write_text(strips)
    monkeypatch.setattr("sys.stdin", io.StringIO("g\nr\nb\nr\ng\nb\n"))
    done = cli("diagnose")
    assert (done.code, done.out.count("is right")) == (0, 2)
