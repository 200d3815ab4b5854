"""Exported VCD files, with sigrok as the second opinion."""

import re

import pytest

from pixelwire_host.captures.formats.vcd import write_vcd
from pixelwire_host.errors import PixelwireError
from waveforms import Bus, pulses, sigrok, single_wire


def annotations(path, decoder, row):
    """Return the last word of each annotation that one of sigrok's decoders makes in this row for a VCD file."""
    return [
        line.split()[-1] for line in sigrok("-I", "vcd", "-i", path, "-P", decoder, "-A", row).splitlines()
    ]


def test_sigrok_decodes_a_single_wire_export_to_the_same_bytes(tmp_path):
    frame = pulses("010203 80ff00", period=1250, reset=60_000)
    write_vcd(single_wire(frame, frame, idle=10_000), tmp_path / "strip.vcd")
    colours = annotations(tmp_path / "strip.vcd", "rgb_led_ws281x:din=data", "rgb_led_ws281x=rgb")
    assert colours == ["#020103", "#ff8000"] * 2  # sigrok takes the wire for G, R, B


@pytest.mark.parametrize("sti", [1, None])
def test_sigrok_decodes_a_dm412_export_to_the_same_bytes(tmp_path, sti):
    bus = Bus(sti).shift("0001 8000 ffff 1234 5678 9abc", 25, 25)
    write_vcd((bus.strobe() if sti else bus.auto_latch()).trace(), tmp_path / "lamps.vcd")
    data = annotations(tmp_path / "lamps.vcd", "spi:clk=cki:mosi=dai", "spi=mosi-data")
    assert "".join(data).lower() == "00018000ffff123456789abc"


@pytest.mark.parametrize(
    ("trace", "tick_ns", "resolution_ns"),
    [
        (single_wire(pulses("a5")), 100, 0),
        (single_wire(pulses("a5", period=1250)), 10, 0),
        (single_wire(pulses("a5", 304, 904)), 1, 0),
        (single_wire(pulses("a5", 300.75, 902.25)), 1, 1),
        (single_wire(pulses("a5", 304, 904, reset=4e8)), 10, 10),
        (single_wire(pulses("a5", 304, 904, reset=5e9)), 100, 100),
        (Bus().shift("a5", 25, 25).hold(5e9).trace(), 10, 10),
    ],
)
def test_the_tick_is_as_long_as_the_edges_or_the_span_allow(tmp_path, trace, tick_ns, resolution_ns):
    write_vcd(trace, tmp_path / "out.vcd")
    text = (tmp_path / "out.vcd").read_text()
    assert f"$timescale {tick_ns} ns" in text
    assert float(re.search(r"resolution (\S+) ns", text)[1]) == resolution_ns
    assert int(text.split()[-1][1:]) == pytest.approx(trace.end_ns / tick_ns, abs=1)


def test_a_dump_too_long_for_pulseview_is_refused(tmp_path):
    with pytest.raises(PixelwireError, match="record 10 s or less"):
        write_vcd(Bus().shift("a5", 25, 25).hold(11e9).trace(), tmp_path / "out.vcd")
    assert not (tmp_path / "out.vcd").exists()
