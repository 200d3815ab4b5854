"""The capture readers: each format as its tool writes it, damaged files, and the limits."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capture_files import (
    logic1_csv,
    logic1_hex_csv,
    logic1_vcd,
    logic2_csv,
    logic2_iso_csv,
    write_sampled_session,
    write_session,
)
from pixelwire_host.captures.formats import recorder
from pixelwire_host.captures.formats.reading import read_capture
from pixelwire_host.captures.formats.sampling import parse_rate
from pixelwire_host.captures.formats.vcd import write_vcd
from pixelwire_host.errors import PixelwireError
from pixelwire_host.trace import Signal, Trace
from properties import SPLICES, assert_survives, examples
from waveforms import pulses, renamed, sampled, sigrok, single_wire

EXACT = renamed(single_wire(pulses("a55a0f 010203", 330, 880, 1260, 60_000), idle=400_010), data="Channel 0")
AT_24_MHZ = sampled(EXACT, 24e6)
TEXT_FORMATS = [logic1_csv, logic1_hex_csv, logic1_vcd, logic2_csv, logic2_iso_csv]
VCD_HEADER = "$timescale 1 ns $end $var wire 1 ! a $end $enddefinitions $end\n"


@pytest.fixture
def read(tmp_path):
    """Give a function that saves text or bytes in a file with no suffix, and reads it as a capture."""

    def read(content, **options):
        path = tmp_path / "capture"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_capture(path, **options)

    return read


def edges_of(trace):
    """Return each signal's first level and the times of its edges, by name."""
    return {name: (signal.initial, signal.edges.tolist()) for name, signal in trace.signals.items()}


def assert_same_waveform(trace, expected, within_ns=0.51):
    """Assert that two traces have the same first signal, length and resolution."""
    signal, due = (next(iter(each.signals.values())) for each in (trace, expected))
    assert signal.initial == due.initial
    assert signal.edges - trace.start_ns == pytest.approx(due.edges, abs=within_ns)
    assert trace.end_ns - trace.start_ns == pytest.approx(expected.end_ns, abs=expected.resolution_ns + 1)
    assert trace.resolution_ns == pytest.approx(expected.resolution_ns)


@pytest.mark.parametrize("rate_hz", [4e6, 12.5e6, 16e6, 24e6, 100e6, 500e6])
@pytest.mark.parametrize("export", TEXT_FORMATS)
def test_saleae_exports_give_the_edges_and_betray_their_sample_rate(read, export, rate_hz):
    trace = sampled(EXACT, rate_hz)
    assert_same_waveform(read(export(trace), only="0"), trace)


@pytest.mark.parametrize("timing", [(300, 900, 1200), (400, 800, 1200), (300, 600, 1200), (300, 900, 1250)])
def test_an_exact_waveform_is_not_taken_for_a_coarse_one(read, timing):
    assert read(logic1_vcd(single_wire(pulses("a55a", *timing)))).resolution_ns == 1


@pytest.mark.parametrize(
    "options",
    [
        "vcd",
        "csv",
        "csv:time=true",
        "csv:time=true:dedup=true",
        "csv:time=true:dedup=true:label=channel",
        "csv:time=true:label=off:trigger=true",
        "csv:label=channel:trigger=true",
        "csv:label=off",
        "csv:value=;:time=true",
        "csv:value=|:time=true:dedup=true",
        "csv:value=\t:comment=//:label=channel",
        "csv:value= :comment=%:time=true",
    ],
)
def test_sigrok_exports_equal_their_session(tmp_path, read, options):
    trace = Trace(
        {"DIN": AT_24_MHZ.signals["Channel 0"], "D1": Signal(1, np.empty(0))}, 0, AT_24_MHZ.end_ns, 1000 / 24
    )
    text = sigrok("-i", write_sampled_session(tmp_path / "a.sr", trace), "-O", options)
    assert_same_waveform(read(text, only="DIN"), trace, within_ns=0.1)
    assert edges_of(read(text, only="D1")) == {"D1": (1, [])}


@pytest.mark.parametrize("options", ["csv:header=false", "csv:header=false:time=true:dedup=true:label=off"])
def test_a_sigrok_csv_without_its_header_needs_the_rate(tmp_path, read, options):
    text = sigrok("-i", write_sampled_session(tmp_path / "a.sr", AT_24_MHZ), "-O", options)
    with pytest.raises(PixelwireError, match="give --sample-rate"):
        read(text)
    assert_same_waveform(read(text, rate_hz=24e6), AT_24_MHZ)


def test_a_session_by_sigrok_with_wide_samples_and_an_analogue_channel(tmp_path, read):
    sigrok("-d", "demo:logic_channels=12", "-C", "D1,D10,A0", "--samples", 200, "-o", tmp_path / "demo.sr")
    session = read_capture(tmp_path / "demo.sr")
    shown = sigrok("-i", tmp_path / "demo.sr", "-O", "bits:width=200").replace(" ", "")
    for name in ("D1", "D10"):
        levels = session.signals[name].levels_at((np.arange(200) + 0.5) * 5000)
        assert f"{name}:{''.join(map(str, levels))}" in shown


@pytest.mark.parametrize(
    ("text", "rate_hz", "expected"),
    [
        ("Time [s],a,b\n-0.000001,0,X\n0.000002,1,X\n", None, {"a": (0, [2000])}),
        ("Time [us],a,a\n0,0,1\n1.5,1,0\n", None, {"a": (0, [1500]), "a#1": (1, [1500])}),
        ('Title\n\n"Time [s]";"a;b"\n"0";"1"\n;\n"2,5E-06";"0"\n', None, {"a;b": (1, [2500])}),
        ("Sample, a\n0, 0\n3, 1\n", 4e6, {"a": (0, [750])}),
        ("; Samplerate: 4 MHz\nTime,a\n0,0\n250,1\n500,1\n", None, {"a": (0, [250])}),
        (
            "; Channels (2/9): a, A0\nA0: 1.0 V DC\nlogic,V DC\n0,1\nFRAME-END\n1,2.5\n",
            1e6,
            {"a": (0, [1000])},
        ),
        ("META samplerate: 1000000\nlogic\n1\n1\n0", None, {"D0": (1, [2000])}),
    ],
    ids=["disabled", "same name", "spreadsheet", "sample numbers", "sigrok from 0", "analogue", "converted"],
)
def test_csv_dialects(read, text, rate_hz, expected):
    assert edges_of(read(text, rate_hz=rate_hz)) == expected


def test_csv_that_a_spreadsheet_has_saved_again(read):
    assert edges_of(read("Time [us],a,remark\n0,0.0,start\n2,1.0,\n")) == {"a": (0, [2000])}
    trace = read("; Samplerate: 24 MHz\nnanoseconds,logic\n4.1E+01,0\n1.025E+03,1\n")
    assert trace.signals["D0"].edges == pytest.approx([1000])


def test_a_simulators_vcd(read):
    trace = read(
        """$timescale\n 100ps\n$end $scope module top $end
        $var wire 1 # clk $end $var reg 8 $ bus [7:0] $end $var real 1 r volts $end $var reg 1 !! q $end
        $scope module inner $end $var wire 1 # clk $end $upscope $end $upscope $end $enddefinitions $end
        #0 $dumpvars 0# bxxxxxxxx $ r0.5 r x!! $end
        #10 1# b1 !! $comment #5 is no time $end
        #20 b1010 $ 0# 1# z!!
        #30 0!! #40"""
    )
    assert edges_of(trace) == {"clk": (0, [1]), "q": (1, [3])}
    assert trace.end_ns == 4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("export", [logic2_csv, logic1_vcd])
def test_text_as_windows_saves_it(read, export, encoding):
    text = export(renamed(AT_24_MHZ, **{"Channel 0": "entrée"})).replace("\n", "\r\n")
    assert_same_waveform(read(text.encode(encoding)), AT_24_MHZ)


def test_session_chunks_join_in_number_order_even_inside_a_sample(tmp_path):
    data = struct.pack("<12H", *[0] * 3, *[0x200] * 7, 0, 1)
    chunks = {
        f"logic-1-{number}": data[max(0, 2 * number - 3) : 2 * number - 1] for number in range(13, 0, -1)
    }
    path = write_session(tmp_path / "a.sr", chunks, ["a", *[None] * 8, "b"], "1 MHz", unitsize=2)
    assert edges_of(read_capture(path)) == {"a": (0, [11_000]), "b": (0, [3000, 10_000])}


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "it is empty"),
        (b"<SALEAE>\0\0\0\0", "not a sigrok session, VCD or CSV"),
        (b"PK\3\4 cut short", "archive is damaged"),
        ("name,type,start_time\nSPI,result,0.1\n", "no rows of samples"),
        ("Time [s],a\n0,2.5\n", "no logic channels"),
        ("when,a\n0.0,0\n0.5,1\n", "has no unit"),
        ("Time [s],a\n0,0\n1,X\n", "line 3"),
        ("Time [s],a,b\n0,0,0\n1,1", "line 3"),
        ("Time [s],a\n0,0\nnan,1\n", "line 3"),
        ("Time [s],a\n0,0\n#N/A,1\n", "line 3"),
        ("Time [s],a\n#N/A,0\n1,1\n", "line 2"),
        ("Time [s],a,b\n0,?,0\n1,1,0\n2,0,0\n", "line 2"),
        ("; Samplerate: 4 MHz\nlogic,nanoseconds\n0,250\n1,750\n", "not in the first column"),
        ("a,Time [s]\n0,0\n1,0.5\n", "not in the first column"),
        ("Time [s],a\n4.16E-04,0\n4.16E-04,1\n", "keep every digit"),
        pytest.param("0," * 1_100_000, "one row a line", id="endless line"),
        ("$timescale 1 ns $end $var wire 1 ! a", r"no \$enddefinitions"),
        ("$var wire 1 ! a $end $enddefinitions $end #0", "timescale"),
        (VCD_HEADER, "no times"),
        (VCD_HEADER + "#10 1! #5", "not a time after #10"),
        (VCD_HEADER + "#10 1?", "declared wire"),
    ],
)
def test_damaged_files_are_refused_with_the_cause(read, content, reason):
    with pytest.raises(PixelwireError, match=reason):
        read(content)


@pytest.mark.parametrize(
    ("chunks", "options", "reason"),
    [
        ({}, {}, "no samples"),
        ({"logic-1-1": b"\0", "logic-1-3": b"\0"}, {}, "chunk 2"),
        ({"logic-1-1": b"\0"}, {"rate": None}, "--sample-rate"),
        ({"logic-1-1": b"\0"}, {"rate": "0 Hz"}, "not a sample rate"),
        ({"logic-1-1": b"\0"}, {"unitsize": 0}, "do not fit"),
        ({"logic-1-1": b"\0"}, {"unitsize": 2}, "middle of a sample"),
    ],
)
def test_damaged_sessions_are_refused_with_the_cause(tmp_path, chunks, options, reason):
    with pytest.raises(PixelwireError, match=reason):
        read_capture(write_session(tmp_path / "a.sr", chunks, **options))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(1_000_000_001)
    with pytest.raises(PixelwireError, match="over the limit of 1,000,000,000"):
        read_capture(tmp_path / "huge.csv")


def test_a_session_that_unpacks_past_the_limit_is_refused_unpacked(tmp_path, read):
    packed = bytearray(write_session(tmp_path / "a.sr", {"logic-1-1": bytes(100)}).read_bytes())
    struct.pack_into("<I", packed, packed.rindex(b"PK\1\2") + 24, 1_000_000_001)  # the directory's size field
    with pytest.raises(PixelwireError, match="unpacks to 1,000,000,001 bytes"):
        read(packed)


def test_too_many_edges_are_refused_unless_they_are_on_other_channels(tmp_path, read, monkeypatch):
    monkeypatch.setattr(recorder, "MOST_EDGES", 50)
    session = write_session(tmp_path / "a.sr", {"logic-1": b"\0\1" * 50}, ["a", "b"]).read_bytes()
    for content in (session, logic2_csv(EXACT), logic1_vcd(EXACT)):
        with pytest.raises(PixelwireError, match="over 50 edges"):
            read(content)
    assert edges_of(read(session, only="B")) == {"b": (0, [])}


def test_sample_rates_as_people_type_them():
    assert {parse_rate(text) for text in ("24MHz", "24 mhz", "24M", "24 MS/s", "24e6", "24000 kHz")} == {24e6}


SIGNALS = st.builds(
    lambda level, samples: Signal(level, 250.0 * np.array(sorted(samples))),
    st.integers(0, 1),
    st.sets(st.integers(1, 199), max_size=12),
)
TRACES = st.lists(SIGNALS, min_size=1, max_size=4).map(
    lambda signals: Trace({f"Channel {at}": each for at, each in enumerate(signals)}, 0, 50_000, 250)
)


def exported(kind, trace, path):
    """Save a trace as a session, as our own VCD or with an export function, and return the file's bytes."""
    if kind == "session":
        write_sampled_session(path, trace)
    elif kind == "own vcd":
        write_vcd(trace, path)
    else:
        path.write_text(kind(trace), newline="")
    return path.read_bytes()


@pytest.mark.parametrize("kind", ["session", "own vcd", logic1_vcd, logic1_hex_csv, logic2_csv])
@examples(60)
@given(trace=TRACES)
def test_any_trace_reads_back(tmp_path, read, kind, trace):
    signals = read(exported(kind, trace, tmp_path / "out")).signals.values()
    assert len(signals) >= len(trace.signals)
    for signal, due in zip(signals, trace.signals.values(), strict=False):
        assert (signal.initial, signal.edges.round(3).tolist()) == (due.initial, due.edges.tolist())


@pytest.mark.parametrize("kind", ["session", "own vcd", logic1_hex_csv, logic2_csv, logic2_iso_csv])
@examples(60)
@given(splices=SPLICES)
def test_any_damage_gives_a_sound_trace_or_a_one_line_refusal(tmp_path, read, kind, splices):
    content = exported(kind, sampled(single_wire(pulses("a5"), idle=1000), 4e6), tmp_path / "out")
    assert_survives(splices, content, read)


@pytest.mark.parametrize("only", [None, "led", "bench.led", "bench.core.led", "dout"])
def test_one_vcd_wire_in_several_scopes_is_one_channel_under_any_of_its_names(read, only):
    text = """$timescale 1ns $end $scope module bench $end $var wire 1 ! led $end
        $scope module core $end $var reg 1 ! led $end $var reg 1 ! dout $end $upscope $end $upscope $end
        $enddefinitions $end #0 0! #5 1! #9"""
    assert edges_of(read(text, only=only)) == {"led": (0, [5])}


def test_two_vcd_wires_of_one_name_are_told_by_their_scopes(read):
    text = """$timescale 1ns $end $scope module a $end $var wire 1 ! led $end $upscope $end
        $scope module b $end $var wire 1 # led $end $upscope $end $enddefinitions $end #0 0! 1# #5 1! #9"""
    assert edges_of(read(text)) == {"a.led": (0, [5]), "b.led": (1, [])}


@pytest.mark.parametrize("heading", ["Time,Channel 0\n", "t,Channel 0\n", ""])
@pytest.mark.parametrize(
    ("name", "spec"), [("s", "{:.9f}"), ("ms", "{:.6f}"), ("us", "{:.3f}"), ("ns", "{:.0f}")]
)
def test_a_time_column_with_no_unit_gets_the_one_that_makes_led_data_of_it(read, heading, name, spec):
    unit_ns = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1}[name]
    rows = logic2_csv(AT_24_MHZ, lambda ns: spec.format(ns / unit_ns)).partition("\n")[2]
    trace = read(heading + rows)
    assert_same_waveform(trace, AT_24_MHZ)
    assert f"is read as {name}," in trace.notes[0]


def test_whole_numbers_that_may_count_samples_are_not_guessed_at(read):
    text = logic2_csv(AT_24_MHZ, lambda ns: f"{ns * 0.024:.0f}").replace("Time [s]", "t")
    with pytest.raises(PixelwireError, match="has no unit: give --time-unit"):
        read(text)
    assert_same_waveform(read("Sample" + text[1:], rate_hz=24e6), AT_24_MHZ)


def test_a_given_time_unit_outranks_the_heading(read):
    for heading in ("when", "Time [s]"):
        assert edges_of(read(f"{heading},a\n0.0,0\n0.5,1\n", unit_ns=1000)) == {"a": (0, [500])}
