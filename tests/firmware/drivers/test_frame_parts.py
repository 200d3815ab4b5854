"""Chips whose frames have more than RGB or RGBW pixels: cold white, a spare level, a header, a trailer or gains."""

import re
from pathlib import Path

import numpy as np
import pytest

from device import refuses
from pixelwire.chips import Chip, get, names
from pixelwire_host.families import receiver_for
from pixelwire_host.trace import Signal, Trace

FACTS = dict(like="ws2811", order="GXRBCW", header=b"\x12\x34", trailer=b"\xab")
COLOURS = [(1, 2, 3, 4, 5), (6, 7, 8, 9, 10)]
FRAME = bytes.fromhex("1234 020001030504 070006080a09 ab")
IMPORTS = "from pixelwire import Parallel, Strip\nfrom pixelwire.chips import Chip\n"


def test_the_encoder_puts_each_part_in_its_place():
    assert Chip("mine", **FACTS).encode(COLOURS) == FRAME
    wide = Chip("mine", order="CXWRGB", depth=16).encode([(1, 2, 3, 0x0405, 0x0607)])
    assert wide == bytes.fromhex("0607 0000 0405 0001 0002 0003")


def test_a_strip_sends_each_part_in_its_place(pico):
    chain = pico.attach(Chip("mine", **FACTS), pin=2, n=2)
    pico.run(f"{IMPORTS}s = Strip(Chip('mine', **{FACTS}), 2, 2); s[:] = {COLOURS}; s.show(); s.wait()")
    chain.assert_shows(COLOURS)
    assert chain.frames[-1].data == FRAME


def test_a_parallel_pads_its_shorter_strips_so_that_the_trailer_ends_every_frame(pico):
    long, short = (pico.attach(Chip("mine", **FACTS), pin=pin, n=n) for n, pin in ((2, 2), (1, 3)))
    pico.run(
        f"{IMPORTS}s = Parallel(Chip('mine', **{FACTS}), [2, 3], [2, 1]); s[:] = {COLOURS + COLOURS[:1]}"
    )
    pico.run("for _ in range(3): s.show()\ns.wait()")
    long.assert_shows(COLOURS)
    short.assert_shows(COLOURS[:1])
    assert long.frames[-1].data == FRAME
    assert short.frames[-1].data == FRAME[:8] + bytes(6) + b"\xab"


@pytest.mark.parametrize("part", ["header", "trailer"])
def test_the_receiver_catches_other_bytes(pico, part):
    chain = pico.attach(Chip("mine", **FACTS), pin=2, n=2)
    other = FACTS | {part: bytes(len(FACTS[part]))}
    pico.run(f"{IMPORTS}s = Strip(Chip('mine', **{other}), 2, 2); s.show(); s.wait()")
    frames = 2 if pico.kind == "physical" else 1  # The monitor has the frame sent twice.
    assert [(each.rule, each.severity) for each in chain.violations] == [(part, "error")] * frames


@pytest.mark.no_pins
def test_facts_that_make_no_frame_are_refused(pico):
    pico.run("from pixelwire.chips import Chip")
    for order in ("RGBC", "RGX", "RGBB", "RGBY"):
        refuses(pico, f"Chip('mine', order='{order}')", "order must have the letters RGB, RGBW or RGBWC")
    refuses(pico, "Chip('mine', like='ws2801', trailer=b'1')", "only a single-wire chip")
    refuses(pico, "Chip('mine', family='spi', latch='start frame')", "needs current_field=True")
    refuses(pico, "Chip('mine', like='apa102', latch='pause')", "needs current_field=False")


def test_the_manual_names_every_chip():
    page = (Path(__file__).parents[3] / "docs/reference/chips.md").read_text(encoding="utf-8").lower()
    assert [name for name in names() if not re.search(rf"\b{name}\b", page)] == []


def test_hd108_gets_its_start_frame_gains_and_end_frame(pico):
    chain, colours = pico.attach("hd108", n=3, clock=2, data=3), [(1, 2, 0x304), (0, 0, 0)]
    pico.run("from pixelwire import ClockedStrip\ns = ClockedStrip('hd108', 2, 3, 2, skip=1)")
    pico.run(f"s[:] = {colours}; s.show(); s.wait()")
    chain.assert_shows([0, *colours])
    assert chain.frames[-1].data == bytes.fromhex(
        "ffff 0000 0000 0000  ffff 0001 0002 0304  ffff 0000 0000 0000"
    )
    assert chain.timings["clock high"].values.total() == 128 + 3 * 64 + 128 + 8


def test_hd108s_receiver_scales_each_channel_by_its_gain_and_catches_a_missing_marker():
    def received(words):
        bits = np.unpackbits(np.frombuffer(bytes(16) + bytes.fromhex(words) + bytes(16), np.uint8))
        changes = np.flatnonzero(np.diff(bits)) + 1
        signals = {
            "clock": Signal(0, 500.0 * np.arange(1, 2 * len(bits) + 1)),
            "data": Signal(0, 1000.0 * changes),
        }
        receiver = receiver_for(get("hd108"), n=2)
        receiver.decode(Trace(signals, 0, 1000.0 * len(bits) + 1000))
        return receiver

    sound = received("fc41 1f00 1f00 1f00  ffff 0001 0002 0003")  # 1, and gains of 31, 2 and 1
    assert (sound.frames[0].pixels, sound.violations) == ([(0x1F00, 0x200, 0x100), (1, 2, 3)], [])
    assert sound.frames[0].currents == [(31, 2, 1), (31, 31, 31)]
    assert [each.rule for each in received("ffff 0001 0002 0003  7fff 0001 0002 0003").errors] == ["marker"]


@pytest.mark.parametrize("driver", ["Strip(chip, 2, 2)", "Parallel(chip, [1, 2], [1, 2])"])
def test_a_first_byte_that_would_be_a_command_is_sent_as_254(pico, driver):
    colours = [(255, 255, 255), (255, 0, 254)]
    chain = pico.attach("tm1829", pin=2, n=2)
    pico.run(f"{IMPORTS}chip = 'tm1829'; s = {driver}; s[-2:] = {colours}; s.show(); s.wait()")
    assert chain.frames[-1].data == get("tm1829").encode(colours) == bytes.fromhex("feffff feff00")
    refuses(pico, "Strip(chip, 4, 2, dither=True)", "leave `dither` out")
