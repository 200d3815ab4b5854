"""Tests the SPI family's receivers, and `decode` with them, on waveforms that are built from plain figures."""

import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from decoding import broken_rules
from pixelwire import chips
from pixelwire_host.captures.formats.vcd import write_vcd
from pixelwire_host.receivers import receiver_for
from waveforms import Bus, bits_of, clipped, real_capture, sigrok

START, ONES = "00000000", "ffffffff"
TWO = "ff010203 f0f82000"


def wire(*parts, **phases):
    """Return the trace of a clock and its data. A text of hex digits is clocked out, and a number is a pause in ns."""
    bus = Bus(sti=None, idle=600_000)
    for part in parts:
        if isinstance(part, str):
            bus.shift(part, **phases)
        else:
            bus.hold(part, cki=0, dai=0)
    return bus.trace().select(clock="cki", data="dai")


def fed(chip, trace, **options):
    """Return a receiver that has been fed the trace, but has not been told that it is over."""
    receiver = receiver_for(chips.get(chip), **options)
    receiver.feed(trace)
    return receiver


def shown(receiver):
    """Return the pixels that have shown so far, frame after frame."""
    return [pixel for frame in receiver.frames + receiver.under_way() for pixel in frame.pixels]


@pytest.fixture
def decode(cli, tmp_path):
    """Give a function that saves a trace as a VCD file, and runs `pixelwire decode` on it."""

    def run(trace, chip, *flags):
        write_vcd(trace, tmp_path / "a.vcd")
        return cli("decode", tmp_path / "a.vcd", "--chip", chip, *flags)

    return run


@pytest.mark.parametrize("chip", ["apa102", "sk9822"])
def test_a_word_is_a_current_then_blue_green_red(chip):
    receiver = fed(chip, wire(START, TWO, START, "00", 2e6), n=2)
    [frame] = receiver.frames
    assert (frame.currents, frame.levels) == ([31, 16], [(3, 2, 1), (0, 32, 248)])
    assert (frame.pixels, receiver.violations) == ([(3, 2, 1), (0, 17, 128)], [])


@pytest.mark.parametrize(("n", "late"), [(64, 0), (240, 3)])  # as Hyperion's users saw on real strips
def test_the_datasheets_end_frame_is_too_short_for_a_long_strip(n, late):
    receiver = fed("apa102", wire(START, "ff010203" * n, ONES, 2e6), n=n)
    assert shown(receiver)[:n] == [(3, 2, 1)] * (n - late)
    assert [(each.rule, each.pixel) for each in receiver.violations] == [("end frame", n - late)] * bool(late)


def test_32_clocks_reach_the_65th_apa102_and_no_further():
    # Each chip delays the data by half a clock, and the 66th has 65 chips before it.
    def waiting(n):
        return n - len(shown(fed("apa102", wire(START, "ff010203" * n, ONES, 2e6), n=n))[:n])

    assert (waiting(65), waiting(66)) == (0, 1)


def test_sk9822_shows_a_frame_only_at_the_next_start_frame():
    first = (START, TWO, ONES, 2e6)
    assert shown(fed("apa102", wire(*first), n=2))[0] == (3, 2, 1)
    stale = fed("sk9822", wire(*first), n=2)
    assert (shown(stale), broken_rules(stale)) == ([], {"end frame"})
    assert shown(fed("sk9822", wire(*first, START, "ff090909"), n=2))[0] == (3, 2, 1)


def test_a_sender_may_pause_inside_a_frame():
    receiver = fed("apa102", wire(START, "ff010203", 5e6, "ff04", 5e6, "0506", START, 2e6), n=2)
    assert (shown(receiver), receiver.violations) == ([(3, 2, 1), (6, 5, 4)], [])


@pytest.mark.parametrize(
    ("chip", "parts", "phases", "broken"),
    [
        ("apa102", ("000000", TWO), {}, {"start frame"}),
        ("apa102", (START, "ff010203 9f010203", START), {}, {"marker"}),
        ("apa102", (START, TWO, START), {"low": 24, "high": 24}, {"clock period"}),
        ("sk9822", (START, TWO, START), {"low": 29, "high": 40}, {"clock low"}),
        ("sk9822", (START, TWO, START), {"low": 40, "high": 29}, {"clock high"}),
        ("ws2801", ("010203 040506",), {"low": 9}, {"clock low", "data set-up"}),
        ("ws2801", ("010203 04", 501_000, "0506"), {}, {"clock count"}),
        ("ws2801", ("010203 040506", 490_000, "070809 0a0b0c"), {}, {"latch"}),
    ],
)
def test_each_fault_is_caught(chip, parts, phases, broken):
    assert broken_rules(fed(chip, wire(*parts, 2e6, **phases), n=2)) == broken


def test_ws2801_shows_after_500_us_of_a_low_clock():
    assert not fed("ws2801", wire("010203", 499_000)).frames
    assert shown(fed("ws2801", wire("010203", 500_000))) == [(1, 2, 3)]
    resting_high = Bus(sti=None).shift("010203").hold(2e6).trace().select(clock="cki", data="dai")
    assert not fed("ws2801", resting_high).frames


@pytest.mark.parametrize("chip", ["apa102", "sk9822", "ws2801"])
def test_a_trace_in_pieces_reads_as_the_whole(chip):
    trace = wire(*(START, TWO * 40, ONES, 2e6) * 2, START, TWO, 100_000, START, START, 2e6)
    whole, pieces = fed(chip, trace, n=80), receiver_for(chips.get(chip), n=80)
    cuts = [0, *np.sort(np.random.default_rng(1).uniform(0, trace.end_ns, 150)), trace.end_ns]
    for start, end in pairwise(cuts):
        pieces.feed(clipped(trace, start, end))
    assert len(whole.frames) == 3
    assert (pieces.frames, pieces.violations) == (whole.frames, whole.violations)
    assert {each.rule: each.values for each in pieces.measurements} == {
        each.rule: each.values for each in whole.measurements
    }


def test_the_real_ws2801_capture_reads_as_in_sigrok(cli):
    path = real_capture("ws2801_2ch_5mhz.sr")
    report = json.loads(cli("decode", path, "--chip", "ws2801", "--json").out)
    ours = bytes(level for frame in report["frames"] for pixel in frame["pixels"] for level in pixel)
    assert (report["ok"], report["channels"], len(ours)) == (True, {"clock": "CLK", "data": "UNI1"}, 12_852)
    words = sigrok("-i", path, "-P", "spi:clk=CLK:mosi=UNI1", "-A", "spi=mosi-data")
    assert ours == bytes(int(line.split()[-1], 16) for line in words.splitlines())


def test_decode_prints_the_levels_sent_and_their_current(decode, tmp_path):
    trace = wire(START, TWO, START, 2e6).select(D0="data", D1="clock")
    outcome = decode(trace, "dotstar", "--plot", tmp_path / "a.svg")
    assert "as apa102: clock on D1, data on D0" in outcome.out
    assert "#030201 #0020f8, current 16 to 31 of 31" in outcome.out
    assert outcome.code == 0
    assert "current = 31/31" in (tmp_path / "a.svg").read_text()
    [frame] = json.loads(decode(trace, "apa102", "--clock", "D1", "--channel", "D0", "--json").out)["frames"]
    assert (frame["levels"][1], frame["currents"]) == ([0, 32, 248], [31, 16])


@pytest.mark.parametrize(
    ("chip", "trace", "code", "said"),
    [
        ("apa102", wire(START, TWO, ONES, 2e6), 0, "an end frame of ones"),
        ("sk9822", wire(START, TWO, ONES, 2e6), 1, "end each with 33 zeros"),
        ("apa102", wire(START, TWO * 120, ONES, 2e6), 1, "3 of 240 pixels wait"),
        ("apa102", wire("010203 040506", 2e6), 1, "the frames fit ws2801"),
        ("ws2801", wire("010203 040506", 2e6).inverted(), 1, "add --invert"),
    ],
)
def test_decode_names_the_likely_cause(decode, chip, trace, code, said):
    outcome = decode(trace, chip)
    assert (outcome.code, said in outcome.out) == (code, True), outcome.out


def test_an_excerpt_may_begin_inside_a_frame():
    trace = wire("010203 040506", 600_000, "070809", 600_000)
    frames = fed("ws2801", clipped(trace, 605_000, trace.end_ns), excerpt=True).frames
    assert [(frame.cut, frame.pixels) for frame in frames] == [("start", [(4, 5, 6)]), (None, [(7, 8, 9)])]
    trace = wire(TWO, START, "ff070809", START)
    receiver = fed("apa102", clipped(trace, 605_000, trace.end_ns), excerpt=True)
    assert (shown(receiver), receiver.violations) == ([(9, 8, 7)], [])


def test_data_that_changes_in_the_clocks_own_sample_is_read_as_changed():
    bus = Bus(sti=None, idle=600_000)
    for bit in bits_of("a55a0f"):
        bus.hold(500, cki=0).hold(500, cki=1, dai=bit)
    trace = replace(bus.hold(2e6, cki=0).trace().select(clock="cki", data="dai"), resolution_ns=250)
    receiver = fed("ws2801", trace)
    assert (shown(receiver), receiver.violations) == ([(0xA5, 0x5A, 0x0F)], [])


@pytest.mark.parametrize(("held_ns", "broken"), [(15, set()), (14, {"data hold"})])
def test_a_chip_that_needs_a_hold_time_gets_it_checked(held_ns, broken):
    bus = Bus(sti=None).shift([0] * 23).shift([0], high=held_ns).hold(500, dai=1).hold(2e6, cki=0)
    receiver = receiver_for(chips.Chip("mine", like="ws2801", hold_ns=15))
    receiver.decode(bus.trace().select(clock="cki", data="dai"))
    assert broken_rules(receiver) == broken


@pytest.mark.parametrize(
    ("pause_ns", "low_ns", "severities"), [(60_000, 500, ["warning"]), (40_000, 500, []), (60_000, 2000, [])]
)
def test_a_short_pause_in_a_ws2801_strip_of_unknown_length_warns_if_it_stands_out(
    pause_ns, low_ns, severities
):
    receiver = fed("ws2801", wire("010203", pause_ns, "040506", 2e6, low=low_ns))
    assert [each.severity for each in receiver.violations] == severities
