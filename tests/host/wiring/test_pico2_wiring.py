"""A wiring for a Pico 2 is checked against the RP2350's own limits."""

from pathlib import Path

import pytest

from pixelwire_host.errors import PixelwireError
from pixelwire_host.wiring import Wiring


def wiring_of(board, count, chip="ws2812b", n=1, **top):
    """Return a wiring with that many strips, each on its own pin."""
    strips = [{"name": f"s{pin}", "chip": chip, "pin": pin, "n": n} for pin in range(count)]
    return Wiring.from_json({"version": 1, "board": board, "strips": strips, **top})


@pytest.mark.parametrize(
    ("chip", "n", "most", "lacking"),
    [
        ("ws2812b", 1, 12, "13 state machines, and there are 12"),
        ("tm1912", 1, 8, "18 DMA channels, and there are 16"),
        ("ws2812b", 4000, 11, "pixel memory"),
    ],
)
def test_it_runs_more_than_a_pico_and_has_a_limit_too(chip, n, most, lacking):
    assert len(wiring_of("pico2", most, chip, n).strips) == most
    with pytest.raises(PixelwireError, match=lacking):
        wiring_of("pico2", most + 1, chip, n)
    with pytest.raises(PixelwireError, match="more than the board can run"):
        wiring_of("pico", most, chip, n)


def test_150_mhz_is_within_its_rating_and_no_voltage_is_promised_beyond():
    assert not wiring_of("pico2", 1, freq=150_000_000).warnings
    assert "beyond any rating of the RP2350" in wiring_of("pico2", 1, freq=160_000_000).warnings[0]


def test_a_pico_2_w_has_a_radio_and_is_said_to_be_untried():
    wiring = wiring_of("pico2_w", 12, stream="wifi", wifi={"network": "home"})
    assert "never been tried with its image and its radio" in wiring.warnings[0]
    assert any("radio without a state machine" in warning for warning in wiring.warnings)


def test_a_virtual_board_says_that_it_only_stands_in(cli):
    Path("pixelwire.toml").write_text('board = "pico2"\n[strips.a]\nchip = "ws2812b"\npin = 2\nn = 2')
    outcome = cli("verify", "--sim")
    assert outcome.code == 0
    assert "are RP2040s, so one stands in for the Raspberry Pi Pico2" in outcome.err


@pytest.mark.parametrize(("name", "firmware_kb"), [("pico2", 1024), ("pico2_w", 1536)])
def test_the_file_system_fills_the_rest_of_4_mb_as_in_micropythons_board_files(name, firmware_kb):
    board = wiring_of(name, 1).board
    assert (board.fs_start, board.fs_blocks * 4) == (firmware_kb * 1024, 4096 - firmware_kb)
