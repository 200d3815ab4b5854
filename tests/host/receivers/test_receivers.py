"""Tests the receivers on waveforms that are built from the datasheets' figures."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoding import broken_rules, decoded
from pixelwire import chips
from pixelwire_host.receivers import receiver_for
from properties import examples
from waveforms import Bus, bits_of, clipped, pulses, single_wire

FOUR = "010203 80ff00 a55a0f 000001"
FOUR_PIXELS = [(1, 2, 3), (128, 255, 0), (165, 90, 15), (0, 0, 1)]
TWO_LAMPS = "0001 8000 ffff  1234 5678 9abc"
LAMPS_NEAREST_FIRST = [(0x1234, 0x5678, 0x9ABC), (1, 0x8000, 0xFFFF)]
TM1814_HEADER = "1b1b1b1b e4e4e4e4"


def nominal(name, *frames):
    """Return the receiver that has decoded these frames, on a line that idles at the chip's own level."""
    return decoded(name, single_wire(*frames, rests_high=name.startswith("tm")))


@pytest.mark.parametrize(
    ("name", "period", "reset"),
    [("sm16712p", 1200, 200_000), ("dual_din", 1200, 100_000), ("tm1912", 1250, 150_000)],
)
def test_nominal_frames_with_the_shortest_reset_are_clean(name, period, reset):
    frame = pulses(FOUR, period=period, reset=reset)
    receiver = nominal(name, frame, frame)
    assert [(each.pixels, each.latched, each.cut) for each in receiver.frames] == [
        (FOUR_PIXELS, True, None)
    ] * 2
    assert receiver.frames[0].data == bytes.fromhex(FOUR)
    assert receiver.frames[0].end_ns == receiver.frames[1].start_ns
    assert not receiver.violations
    measured = {each.rule: (each.least, each.most, each.count) for each in receiver.measurements}
    assert measured["pulse 1"] == (900, 900, 52)
    assert measured["period"] == (period, period, 190)
    assert measured["reset"] == (reset, reset, 1)


@pytest.mark.parametrize(
    ("name", "order", "data", "pixel"),
    [
        ("ws2812b", None, "010203", (2, 1, 3)),
        ("ws2812b", "brg", "010203", (2, 3, 1)),
        ("sk6812_rgbw", None, "01020304", (2, 1, 3, 4)),
        ("ws2816", None, "0102 0304 0506", (0x304, 0x102, 0x506)),
        ("tm1814", None, TM1814_HEADER + "01020304", (2, 3, 4, 1)),
    ],
)
def test_pixels_are_rgbw_whatever_the_wire_order(name, order, data, pixel):
    trace = single_wire(pulses(data, 320, 660, 1250), rests_high=name == "tm1814")
    receiver = decoded(name, trace, order=order)
    assert receiver.frames[0].pixels == [pixel]
    assert not receiver.violations


# Bit 24 of FOUR is a one, and bit 25 a zero. Each row gives that bit at its limit, and 1 ns past it.
@pytest.mark.parametrize(
    ("name", "bit", "at_limit", "past_limit", "rule", "severity"),
    [
        ("sm16712p", 25, [200, 1100], [199, 1100], "pulse 0", "error"),
        ("sm16712p", 25, [400, 900], [401, 900], "pulse 0", "error"),
        ("sm16712p", 24, [800, 500], [799, 500], "pulse 1", "error"),
        ("sm16712p", 24, [1000, 300], [1001, 300], "pulse 1", "error"),
        ("sm16712p", 25, [300, 900], [300, 899], "period", "error"),
        ("sm16712p", 25, [300, 20_000], [300, 20_001], "stall", "error"),
        ("dual_din", 25, [300, 800], [300, 799], "rest after 0", "warning"),
        ("dual_din", 25, [300, 1000], [300, 1001], "rest after 0", "warning"),
        ("dual_din", 24, [900, 200], [900, 199], "rest after 1", "warning"),
        ("dual_din", 24, [900, 400], [900, 401], "rest after 1", "warning"),
        ("tm1912", 25, [240, 1100], [239, 1100], "pulse 0", "error"),
        ("tm1912", 25, [360, 1100], [361, 1100], "pulse 0", "error"),
        ("tm1912", 25, [300, 950], [300, 949], "period", "error"),
        ("tm1912", 25, [300, 7700], [300, 7701], "period", "error"),
    ],
)
def test_each_limit_is_exact_and_the_bit_is_named(name, bit, at_limit, past_limit, rule, severity):
    frame = pulses(FOUR, period=1250)
    frame[bit] = at_limit
    assert not nominal(name, frame).violations
    frame[bit] = past_limit
    receiver = nominal(name, pulses(FOUR, period=1250), frame)
    (violation,) = receiver.violations
    assert (violation.rule, violation.severity) == (rule, severity)
    assert (violation.frame, violation.pixel, violation.bit) == (1, 1, bit - 24)
    assert receiver.frames[1].pixels == FOUR_PIXELS


def test_a_violation_says_what_where_and_the_limit():
    frame = pulses(FOUR)
    frame[25] = [450, 900]
    assert [str(each) for each in nominal("sm16712p", frame).violations] == [
        "T0H: 450 ns, but must be 200 ns to 400 ns (at 430 us, frame 0, pixel 1, bit 1)"
    ]


def test_the_resolution_excuses_only_its_own_width():
    frame = pulses(FOUR)
    frame[25] = [450, 900]
    trace = single_wire(frame)
    assert not decoded("sm16712p", replace(trace, resolution_ns=50)).violations
    assert broken_rules(decoded("sm16712p", replace(trace, resolution_ns=49))) == {"pulse 0"}


def test_a_flood_of_violations_is_counted_but_not_all_listed():
    receiver = nominal("tm1912", pulses(FOUR * 20, period=1200))
    assert receiver.checker.counts == {"period": 1919}
    assert len(receiver.violations) == 1000


@pytest.mark.parametrize(
    ("name", "reset"), [("sm16712p", 199_999), ("dual_din", 99_999), ("tm1912", 149_999)]
)
def test_a_short_reset_is_a_violation_and_a_boundary(name, reset):
    receiver = nominal(name, pulses(FOUR, period=1250, reset=reset), pulses(FOUR, period=1250))
    assert [(frame.pixels, frame.latched) for frame in receiver.frames] == [
        (FOUR_PIXELS, False),
        (FOUR_PIXELS, True),
    ]
    assert [(each.rule, each.measured) for each in receiver.violations] == [("reset", reset)]


def test_the_first_frame_needs_a_reset_before_it_unless_the_trace_is_an_excerpt():
    trace = replace(single_wire(pulses(FOUR), idle=50_000), start_ns=1000)
    assert broken_rules(decoded("sm16712p", trace)) == {"reset"}
    assert not decoded("sm16712p", trace, excerpt=True).violations


def test_a_known_length_tells_a_stall_between_pixels_from_a_short_reset():
    trace = single_wire(pulses(FOUR, reset=50_000), pulses(FOUR))
    receiver = decoded("sm16712p", trace, n=8)
    assert [frame.pixels for frame in receiver.frames] == [FOUR_PIXELS * 2]
    assert broken_rules(receiver) == {"stall"}


def test_a_stall_as_long_as_a_reset_tears_the_frame():
    frame = pulses(FOUR)
    frame[29][1] = 250_000
    receiver = nominal("sm16712p", frame)
    assert [len(each.bits) for each in receiver.frames] == [30, 66]
    assert [(each.rule, each.severity) for each in receiver.violations] == [("length", "error")] * 2


def test_a_part_used_chip_without_padding_only_warns():
    (violation,) = nominal("sm16712p", pulses("010203")).violations
    assert (violation.rule, violation.severity, violation.measured) == ("length", "warning", 24)


def test_a_damaged_frame_among_short_resets_does_not_swallow_the_rest():
    frame = pulses(FOUR, reset=50_000)
    receiver = decoded("sm16712p", single_wire(frame[1:], frame, frame, pulses(FOUR)), excerpt=True)
    assert [each.pixels for each in receiver.frames[1:]] == [FOUR_PIXELS] * 3
    assert receiver.checker.counts == {"length": 1, "reset": 3}


def test_a_line_stuck_in_a_pulse_is_a_violation():
    trace = single_wire(pulses(FOUR), [[50_000, 1]])
    receiver = decoded("sm16712p", clipped(trace, 0, trace.end_ns - 10_000))
    assert broken_rules(receiver) == {"pulse 1"}


@pytest.mark.parametrize(
    ("data", "reset", "rule"),
    [
        ("1b1b1b1b e4e4e4e5 01020304", 300_000, "header"),
        ("1b1b1b1b", 300_000, "length"),
        (TM1814_HEADER + "01020304", 20_000_001, "reset"),
    ],
)
def test_tm1814_has_a_header_and_a_longest_reset(data, reset, rule):
    frame = pulses(data, 360, 720, 1250, reset)
    assert broken_rules(nominal("tm1814", frame, frame)) == {rule}


@pytest.mark.parametrize("start", [412_100, 412_900], ids=["in a pulse", "in a rest"])
def test_frames_cut_at_either_end_keep_their_whole_pixels(start):
    trace = single_wire(pulses(FOUR), pulses(FOUR), pulses(FOUR))
    receiver = decoded("sm16712p", clipped(trace, start, trace.end_ns - 340_000), excerpt=True)
    assert [(frame.cut, frame.pixels) for frame in receiver.frames] == [
        ("start", FOUR_PIXELS[1:]),
        (None, FOUR_PIXELS),
        ("end", FOUR_PIXELS[:2]),
    ]
    assert not receiver.violations


def test_a_frame_without_its_start_is_aligned_by_part_of_a_reset():
    trace = single_wire(pulses(FOUR, reset=50_000))
    (frame,) = decoded("sm16712p", clipped(trace, 412_100, trace.end_ns), excerpt=True).frames
    assert (frame.cut, frame.pixels) == ("both", FOUR_PIXELS[1:])


@pytest.mark.parametrize(
    "bus",
    [
        Bus().shift(TWO_LAMPS, 25, 25).strobe(20).shift(TWO_LAMPS).strobe(),
        Bus(sti=0).hold(500, sti=1).shift(TWO_LAMPS).strobe().shift(TWO_LAMPS).strobe(),
        Bus(sti=None).shift(TWO_LAMPS).auto_latch().shift(TWO_LAMPS).auto_latch(),
        Bus().shift(TWO_LAMPS).auto_latch().shift(TWO_LAMPS).auto_latch(step=20_000),
    ],
    ids=["STI at the limits", "STI low at power-on", "two wires", "STI tied high"],
)
def test_dm412_latches_with_the_last_word_in_the_nearest_chip(bus):
    receiver = decoded("dm412", bus.trace())
    assert [(frame.pixels, frame.latched) for frame in receiver.frames] == [(LAMPS_NEAREST_FIRST, True)] * 2
    assert not receiver.violations


@pytest.mark.parametrize("early_ns", [0, 100])
def test_the_next_frames_first_bit_is_no_ninth_latch_pulse(early_ns):
    bus = Bus(sti=None).shift("ff" * 6).auto_latch().hold(early_ns, dai=1).shift("ff" * 6).auto_latch()
    receiver = decoded("dm412", bus.trace())
    assert [frame.pixels for frame in receiver.frames] == [[(65535,) * 3]] * 2
    assert not receiver.violations


def but_last():
    """Return a DM412's bus on which all but the last of one chip's 48 bits have been clocked."""
    return Bus().shift([0] * 47)


BAD_BUSES = [
    ("CKI period", Bus().shift(TWO_LAMPS, 25, 24).strobe()),
    ("CKI high", Bus().shift(TWO_LAMPS, 100, 19).strobe()),
    ("CKI low", Bus().shift(TWO_LAMPS, 19, 100).strobe()),
    ("DAI set-up", but_last().hold(500, cki=0).hold(14, dai=1).hold(500, cki=1).strobe()),
    ("DAI hold", but_last().hold(500, cki=0).hold(14, cki=1).hold(500, dai=1).strobe()),
    ("STI pulse", Bus().shift(TWO_LAMPS).strobe(19)),
    ("STI set-up", but_last().shift([0], high=14).hold(500, sti=0).hold(500, sti=1)),
    ("clock while latching", but_last().hold(500, sti=0).shift([0]).hold(500, sti=1)),
    ("clock while latching", Bus(sti=0).shift(TWO_LAMPS)),
    ("clock count", Bus().shift(TWO_LAMPS).shift([0]).strobe()),
    ("auto-latch pulses", Bus(sti=None).shift(TWO_LAMPS).auto_latch(7).hold(500, cki=0)),
    ("auto-latch pulses", Bus(sti=None).shift(TWO_LAMPS).auto_latch(2).hold(500, cki=0)),
    ("auto-latch pulses", Bus(sti=None).shift(TWO_LAMPS).auto_latch(9)),
    ("auto-latch step", Bus(sti=None).shift(TWO_LAMPS).auto_latch(step=999)),
    ("auto-latch step", Bus(sti=None).shift(TWO_LAMPS).auto_latch(after=999).hold(500, cki=0)),
]


@pytest.mark.parametrize(("rule", "bus"), BAD_BUSES)
def test_each_dm412_rule_catches_its_fault(rule, bus):
    receiver = decoded("dm412", bus.trace())
    assert broken_rules(receiver) == {rule}
    assert {violation.frame for violation in receiver.violations} == {0}


def test_an_extra_dm412_clock_shifts_every_word_even_in_an_excerpt():
    trace = Bus().shift("0001 0002 4003").shift([0]).strobe().trace()
    receiver = decoded("dm412", trace, excerpt=True)
    assert receiver.frames[0].pixels == [(2, 4, 0x8006)]
    assert broken_rules(receiver) == {"clock count"}


def test_a_dm412_violation_names_the_chip_in_which_the_bit_ends():
    bits = bits_of(TWO_LAMPS)
    bus = Bus().shift(bits[:5]).shift(bits[5:6], high=10).shift(bits[6:]).strobe()
    (violation,) = decoded("dm412", bus.trace()).violations
    assert (violation.rule, violation.pixel, violation.bit) == ("CKI high", 1, 5)


def test_dm412_frames_cut_at_either_end():
    trace = Bus().shift(TWO_LAMPS).strobe().shift(TWO_LAMPS).trace()
    receiver = decoded("dm412", clipped(trace, 30_200, trace.end_ns - 10_000), excerpt=True)
    assert [(frame.cut, frame.latched, frame.pixels) for frame in receiver.frames] == [
        ("start", True, LAMPS_NEAREST_FIRST[:1]),
        ("end", False, LAMPS_NEAREST_FIRST[1:]),
    ]
    assert not receiver.violations


def assert_pieces_equal_whole(name, trace, cuts, **options):
    """Assert that a trace decodes the same whether it is fed whole or cut at these times."""
    whole, pieces = decoded(name, trace, **options), receiver_for(chips.get(name), **options)
    for start, end in pairwise(sorted({trace.start_ns, trace.end_ns, *cuts})):
        pieces.feed(clipped(trace, start, end))
    pieces.finish()
    assert pieces.frames == whole.frames
    assert pieces.violations == whole.violations
    assert pieces.checker.measurements == whole.checker.measurements


@pytest.mark.parametrize(("_rule", "bus"), BAD_BUSES)
def test_dm412_fed_edge_by_edge_equals_whole(_rule, bus):
    trace = bus.trace()
    edges = np.sort(np.concatenate([signal.edges for signal in trace.signals.values()]))[-30:]
    assert_pieces_equal_whole("dm412", trace, [*edges.tolist(), *(edges + 1).tolist()])


CUTS = st.lists(st.floats(0, 1), max_size=25)


@examples(60)
@given(
    st.lists(st.tuples(st.sampled_from([5, 19, 24, 48]), st.sampled_from([900, 5000, 50_000, 150_000]))),
    CUTS,
    st.booleans(),
    st.sampled_from([None, 2]),
)
def test_single_wire_fed_in_pieces_equals_whole(bursts, cuts, excerpt, n):
    trace = single_wire(*(pulses(FOUR, reset=rest)[-bits:] for bits, rest in bursts), idle=1000)
    assert_pieces_equal_whole("dual_din", trace, [cut * trace.end_ns for cut in cuts], excerpt=excerpt, n=n)


@examples(60)
@given(st.lists(st.tuples(st.sampled_from([0, 1, 48]), st.sampled_from([0, 7, 8, 9])), max_size=5), CUTS)
def test_dm412_fed_in_pieces_equals_whole(frames, cuts):
    bus = Bus()
    for bits, latch_pulses in frames:
        bus.shift(bits_of(TWO_LAMPS)[:bits])
        bus = bus.auto_latch(latch_pulses) if latch_pulses else bus.strobe()
    assert_pieces_equal_whole("dm412", bus.trace(), [cut * bus.now for cut in cuts])


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("dual_din", {"pulse 0": "T0H", "pulse 1": "T1H", "rest after 0": "T0L", "rest after 1": "T1L"}),
        ("tm1912", {"pulse 0": "T0L", "pulse 1": "T1L"}),
    ],
)
def test_times_are_labelled_as_in_the_datasheet_and_keep_their_released_keys(name, labels):
    measurements = nominal(name, pulses(FOUR)).measurements
    assert {each.rule: each.label for each in measurements} == labels | {"period": "period"}


def nine_latches(bus, latch):
    """Return the trace of nine DM412 frames, each of which `latch` ends."""
    for _ in range(9):
        latch(bus.shift(TWO_LAMPS)).hold(500, cki=0)
    return bus.trace()


@pytest.mark.parametrize(
    ("name", "trace"),
    [
        ("dual_din", single_wire(*[pulses(FOUR)] * 9)),
        ("dual_din", single_wire(*[pulses(FOUR)] * 9).inverted()),
        ("dm412", nine_latches(Bus(), Bus.strobe)),
        ("dm412", nine_latches(Bus(sti=None), Bus.auto_latch)),
    ],
    ids=["resets", "inverted", "STI", "auto-latch"],
)
def test_nine_frames_are_counted_to_within_one_without_decoding(name, trace):
    receiver = receiver_for(chips.get(name))
    assert (receiver.count_frames(trace), receiver.frames) in ((8, []), (9, []))


def test_another_controllers_trailer_is_only_a_warning():
    trace = single_wire(pulses("00" * 10 + "000000ff"))
    for excerpt, severity in ((False, "error"), (True, "warning")):
        found = decoded("sm16825", trace, excerpt=excerpt).violations
        assert [(each.rule, each.severity) for each in found] == [("trailer", severity)]


def test_a_reset_that_sampling_made_short_still_ends_a_frame():
    trace = replace(single_wire(pulses(FOUR, reset=199_960)), resolution_ns=50)
    assert [(frame.latched, frame.cut) for frame in decoded("sm16712p", trace).frames] == [(True, None)]


def test_dm412_data_that_changes_in_the_clocks_own_sample_is_read_as_changed():
    bus = Bus()
    for bit in bits_of(TWO_LAMPS):
        bus.hold(500, cki=0).hold(500, cki=1, dai=bit)
    receiver = decoded("dm412", replace(bus.strobe().trace(), resolution_ns=250))
    assert (receiver.frames[0].pixels, receiver.violations) == (LAMPS_NEAREST_FIRST, [])
