"""Checks other people's signals against every revision of a datasheet.

The times are those of the makers and of well-known drivers.
"""

from dataclasses import replace

import numpy as np
import pytest

from decoding import decoded
from pixelwire_host.captures.fitting import rank_chips
from pixelwire_host.trace import Signal
from waveforms import pulses, single_wire

GRB = "010203 80ff00 a55a0f 000001"
PIXELS = [(2, 1, 3), (255, 128, 0), (90, 165, 15), (0, 0, 1)]
RASPBERRY_PI = {"zero": 248, "one": 872, "period": 1248}  # 2, 7 and 10 cycles of 8 MHz, rounded down to 8 ns
NEOPIXEL = {"zero": 400, "one": 800, "period": 1250}  # MicroPython's own


@pytest.mark.parametrize("name", ["ws2812b", "ws2813", "sk6812"])
@pytest.mark.parametrize("timing", [RASPBERRY_PI, NEOPIXEL])
def test_usual_drivers_get_no_error_and_each_warning_once(name, timing):
    receiver = decoded(name, single_wire(*[pulses(GRB, **timing)] * 20))
    assert [frame.pixels for frame in receiver.frames] == [PIXELS] * 20
    rules = [violation.rule for violation in receiver.violations]
    assert rules
    assert len(rules) == len(set(rules)) == receiver.checker.severities["warning"]
    assert not receiver.errors


def test_a_warning_names_the_revision_and_our_own_window():
    receiver = decoded("ws2812b", single_wire(pulses("000000", **RASPBERRY_PI)))
    assert [each.message for each in receiver.violations] == [
        "248 ns suits the WS2812B V5 datasheet; pixelwire keeps to 250 ns to 380 ns"
    ]
    assert receiver.checker.counts == {"pulse 0": 24}


@pytest.mark.parametrize(
    ("name", "bit", "allowed", "refused"),
    [
        ("ws2812b", 0, 200, 199),
        ("ws2812b", 1, 1600, 1601),
        ("ws2813", 0, 450, 451),
        ("ws2811", 1, 525, 524),
        ("ws2815", 1, 1600, 1601),
        ("sk6812", 1, 1000, 1001),
    ],
)
def test_a_pulse_that_no_revision_allows_is_still_an_error(name, bit, allowed, refused):
    for width, severity in ((allowed, "warning"), (refused, "error")):
        frame = pulses(GRB, 300, 660, 1260)
        frame[7 * bit] = [width, 1000 - 300 * bit]
        (violation,) = decoded(name, single_wire(frame)).violations
        assert (violation.rule, violation.severity) == (f"pulse {bit}", severity)


def test_the_first_ws2812bs_longest_zero_is_a_zero():
    assert decoded("ws2812b", single_wire(pulses(GRB, 550, 800, 1300))).frames[0].pixels == PIXELS


def test_ws2811s_400_khz_mode_is_read_as_such_but_excuses_no_fast_frame():
    slow = decoded("ws2811", single_wire(pulses(GRB, 500, 1200, 2500)), order="GRB")
    assert (slow.frames[0].pixels, slow.errors) == (PIXELS, [])
    assert decoded("ws2811", single_wire(pulses(GRB, 500, 1200, 2500), pulses(GRB, 500, 800, 1250))).errors


def test_a_flood_of_warnings_hides_no_error():
    frame = pulses("00" * 300, **RASPBERRY_PI)
    frame[2000] = [150, 1000]
    assert [each.measured for each in decoded("ws2812b", single_wire(frame)).errors] == [150]


@pytest.mark.parametrize(
    ("name", "reset", "latched"),
    [
        ("ws2812b", 50_000, True),
        ("ws2812b", 49_999, False),
        ("sk6812", 80_000, True),
        ("ws2813", 80_000, False),
    ],
)
def test_a_reset_that_some_revision_takes_latches_the_frame(name, reset, latched):
    frame = pulses(GRB, 300, 660, 1260, reset)
    receiver = decoded(name, single_wire(frame, frame), n=4)
    assert (receiver.frames[0].latched, receiver.frames[0].pixels) == (latched, PIXELS)
    assert receiver.frames[0].end_ns <= receiver.frames[1].start_ns
    assert [(each.rule, each.severity) for each in receiver.violations] == [
        ("reset", "warning" if latched else "error")
    ]


def test_a_stall_is_an_error_unless_some_revision_allows_such_a_rest():
    frame = pulses(GRB, 300, 660, 1260)
    frame[29][1] = 60_000
    assert [each.rule for each in decoded("ws2812b", single_wire(frame)).errors] == ["stall"]
    assert [each.severity for each in decoded("ws2813", single_wire(frame)).violations] == ["warning"]


def test_the_quiet_since_power_on_is_a_reset_but_the_quiet_since_a_pulse_is_not():
    trace = single_wire(pulses(GRB), idle=2000)
    assert not decoded("sm16712p", trace).violations
    high_at_first = replace(trace, signals={"data": Signal(1, np.append(500, trace.signals["data"].edges))})
    assert [each.rule for each in decoded("sm16712p", high_at_first).errors] == ["reset"]


@pytest.mark.parametrize(
    ("frame", "rests_high", "name", "pixels"),
    [
        (pulses(GRB, **RASPBERRY_PI), False, "ws2812b", 4),
        (pulses("00" * 15, **NEOPIXEL), False, "ws2812b", 5),
        (pulses("0f" * 20, **NEOPIXEL), False, "sk6812_rgbw", 5),
        (pulses("0f" * 20, **RASPBERRY_PI), False, "sk6812_rgbw", 5),
        (pulses(GRB, 160, 600, 1200), False, "sk6812_rgbw", 3),
        (pulses(GRB, period=1250), True, "tm1912", 4),
    ],
)
def test_the_commonest_chip_that_fits_ranks_first(frame, rests_high, name, pixels):
    best = rank_chips(single_wire(frame, frame, rests_high=rests_high))[0]
    assert (best.chip.name, best.pixels, best.fits) == (name, pixels, True)


def test_a_signal_that_is_no_led_data_fits_no_chip():
    square = single_wire([[5000, 5000]] * 100)
    assert not any(fit.fits for fit in rank_chips(square))


def test_whole_pixels_count_for_more_than_the_times_in_ranking():
    frame = pulses("0f" * 4, 500, 2000, 2500)  # These are four channels, with a UCS1903's times.
    ranked = [fit.chip.name for fit in rank_chips(single_wire(frame, frame))]
    assert ranked.index("sm16704") < ranked.index("ucs1903")  # The first misses both T0H and T1H.


def test_only_chips_that_idle_at_the_signals_level_are_ranked():
    ranked = rank_chips(single_wire(pulses(GRB), rests_high=True))
    assert {fit.chip.rests_high for fit in ranked} == {True}


def test_an_excerpt_with_no_whole_pixel_fits_no_chip_though_it_breaks_no_rule():
    best = rank_chips(single_wire(pulses("a5"), idle=1000), excerpt=True)[0]
    assert (best.broken, best.fits) == (frozenset(), False)
