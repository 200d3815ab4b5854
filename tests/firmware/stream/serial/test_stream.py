"""Streaming. The three vectors are worked out from the senders' rules; the builders must reproduce them."""

import json
import random

import numpy as np
import pytest

import ledfx_senders
from device import PRELUDE, colours, refuses
from lighting import flat
from pixelwire.layout import Layout
from pixelwire_host.client import Streamer, awa_frame
from pixelwire_host.errors import DeviceError
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.wiring import one_strip
from streaming import FORMATS, adalight, awa, counts, output_within, send, serve, tpm2

TWO = [(255, 0, 3), (13, 10, 4)]
VECTORS = {
    "adalight": "41 64 61 00 01 54 FF 00 03 0D 0A 04",
    "awa": "41 77 61 00 01 54 FF 00 03 0D 0A 04 1E 4B 1F",
    "tpm2": "C9 DA 00 06 FF 00 03 0D 0A 04 36",
}
each_format = pytest.mark.parametrize("build", FORMATS)


def test_the_builders_and_the_client_make_the_vectors():
    assert [build(TWO).hex(" ").upper() for build in (adalight, awa, tpm2)] == list(VECTORS.values())
    for seed in range(300):
        pixels = colours(seed + 1, seed)
        assert awa_frame(np.array(pixels, np.uint8)) == awa(pixels)


@pytest.mark.virtual
def test_each_vector_is_recognised(pico):
    leds = pico.attach("dual_din", 2, 2)
    serve(pico, "Strip('dual_din', 2, 2)")
    for vector in VECTORS.values():
        send(pico, bytes.fromhex(vector))
    assert [frame.pixels for frame in leds.frames] == [TWO] * 3
    assert counts(pico) == (3, 0)


@pytest.mark.virtual
@pytest.mark.sample("first port")
def test_what_ledfx_builds_is_shown(pico, sender):
    frames = [colours(260, seed) for seed in range(3)]
    data = b"".join(map(ledfx_senders.adalight_packet, frames))
    leds = pico.attach("dual_din", 2, 260)
    sender.serve("Strip('dual_din', 2, 260)")
    sender.send(data, 0.04)
    assert [frame.pixels for frame in leds.frames] == frames
    assert counts(pico) == (3, 0)


@pytest.mark.virtual
@each_format
def test_every_byte_value_passes_back_to_back(pico, build):
    leds = pico.attach("dual_din", 2, 90)
    serve(pico, "Strip('dual_din', 2, 90)")
    frames = [
        [tuple((3 * index + place + shift) % 256 for place in range(3)) for index in range(90)]
        for shift in (0, 9, 250)
    ]
    send(pico, b"".join(map(build, frames)))
    assert [frame.pixels for frame in leds.frames] == frames
    assert not leds.violations
    assert counts(pico) == (3, 0)


@pytest.mark.virtual
@each_format
def test_longer_and_shorter_frames_are_shown_as_far_as_they_fit(pico, build):
    leds = pico.attach("dual_din", 2, 5)
    serve(pico, "Strip('dual_din', 2, 5)")
    long, shorts = colours(200), [colours(size, size + 1) for size in (4, 2, 2)]
    send(pico, build(long))
    assert leds.pixels == long[:5]
    for short in shorts:
        due = short + leds.pixels[len(short) :]
        # A first short Adalight frame is told from its other reading by silence.
        send(pico, build(short), 0.45)
        assert leds.pixels == due
    assert counts(pico) == (4, 0)


@pytest.mark.virtual
@pytest.mark.parametrize("last", [b"Ada", b"Awa", b"\xc9\xda\x00", b"\r\x03\x01"])
def test_a_last_pixel_that_looks_like_something_else_is_a_pixel(pico, last):
    leds = pico.attach("dual_din", 2, 2)
    serve(pico, "Strip('dual_din', 2, 2)")
    frames = [[(level, 0, 0), tuple(last)] for level in (1, 2, 3)]
    send(pico, b"".join(map(adalight, frames)))
    assert [frame.pixels for frame in leds.frames] == frames
    assert counts(pico) == (3, 0)


@pytest.mark.virtual
def test_several_strips_are_one_run_and_16_bit_chips_are_widened(pico):
    pico.run("import machine\nmachine.Pin(6, machine.Pin.OUT, value=1)")
    chains = [
        pico.attach("sk6812_rgbw", 2, 2),
        pico.attach("dm412", n=2, cki=4, dai=5, sti=6),
        pico.attach("ws2812b", 3, 2),
    ]
    serve(pico, "[Strip('sk6812_rgbw', 2, 2), DM412(2, 4, 5, 6), Strip('ws2812b', 3, 2)]")
    with_white, pixels = colours(6, 2, channels=4), colours(5)
    send(pico, awa(with_white, b"AWa"))
    assert (chains[0].pixels, chains[2].pixels) == (with_white[:2], [pixel[:3] for pixel in with_white[4:]])
    send(pico, awa(pixels))
    chains[0].assert_shows(pixels[:2])
    chains[1].assert_shows([[257 * level for level in pixel] for pixel in pixels[2:4]])
    assert chains[2].pixels[0] == pixels[4]


@pytest.mark.parametrize("build", [*FORMATS, lambda pixels: awa([(*each, 9) for each in pixels], b"AWa")])
@pytest.mark.sample("adalight", "awa", "tpm2")
def test_strips_that_end_anywhere_in_a_block_get_their_own_pixels(pico, build):
    lengths = (191, 2, 64)  # a block has 192 pixels of four bytes, or 256 of three
    chains = [pico.attach("dual_din", 2 + at, n) for at, n in enumerate(lengths)]
    serve(pico, f"[Strip('dual_din', 2 + at, n) for at, n in enumerate({lengths})]")
    pixels = colours(sum(lengths))
    send(pico, build(pixels))
    assert [pixel for chain in chains for pixel in chain.pixels] == pixels


@pytest.mark.stock
def test_it_needs_no_large_block_of_heap(pico):
    leds = pico.attach("sm16712p", 9, 300)
    serve(
        pico,
        """[Strip('sm16712p', 2 + k, 300) for k in range(8)]
import gc
gc.collect()
wedges, gaps = [None] * 200, [None] * 200
try:
    for at in range(200):
        gaps[at], wedges[at] = bytearray(1500), bytearray(1500)
except MemoryError:
    del gaps""",
    )
    pixels = colours(2400)
    send(pico, awa(pixels), 0.03)
    assert leds.pixels == pixels[2100:]


@pytest.mark.virtual
def test_a_frame_with_white_is_dropped_if_the_heap_has_no_room_for_it(pico):
    leds = pico.attach("dual_din", 2, 200)
    serve(
        pico,
        """Strip('dual_din', 2, 200)
from pixelwire.stream.serial.buffered_run import BufferedRun
def add_blocks_once(run, total, add_blocks=BufferedRun._add_blocks):
    if run._blocks:
        BufferedRun._add_blocks = add_blocks
        raise MemoryError
    add_blocks(run, total)
BufferedRun._add_blocks = add_blocks_once""",
    )
    pixels = colours(200)
    send(pico, awa(colours(200, 2, channels=4), b"AWa") + awa(pixels), 0.03)
    assert [frame.pixels for frame in leds.frames] == [pixels]
    assert (counts(pico), pico.eval("stream.counts.no_room")) == ((1, 1), 1)


BAD = colours(100, 7)
DAMAGE = {
    "noise": (bytes(range(256)), 0),
    "bad header check": (b"Ada\x00\x01\x55" + flat(TWO), 0),
    "bad sum": (awa(BAD)[:-1] + b"\x00", 0),
    "flipped bit": (awa(BAD).replace(flat(BAD[50:51]), b"\0\0\0"), 0),
    "bad end": (tpm2(BAD)[:-1] + b"\x37", 0),
    "cut Adalight": (adalight(BAD)[:-1], 0.5),
    "cut AWA": (awa(BAD)[:280] + b"\x03", 0.5),
    "cut TPM2": (tpm2(BAD)[:9], 0.5),
    "cut header": (b"Ada\x03", 0.5),
}


@pytest.mark.virtual
@pytest.mark.sample("first port", "fast port")
def test_damage_is_dropped_and_counted_and_the_next_frame_is_shown(pico, sender):
    leds = pico.attach("dual_din", 2, 100)
    sender.serve("Strip('dual_din', 2, 100)")
    good = [[(level, 1, 2)] * 100 for level in range(len(DAMAGE))]
    for (data, silence_s), pixels in zip(DAMAGE.values(), good, strict=True):
        sender.send(data, silence_s)
        sender.send(tpm2(pixels), 0.08)
    assert [frame.pixels for frame in leds.frames] == good
    assert counts(pico) == (len(DAMAGE), len(DAMAGE))


@pytest.mark.virtual
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sample("*-0")
def test_good_frames_are_found_among_noise(pico, sender, seed):
    source, leds = random.Random(seed), pico.attach("dual_din", 2, 6)
    sender.serve("Strip('dual_din', 2, 6)")
    frames, data = [], b""
    for _ in range(25 if pico.kind == "emulated" else 150):
        # Bits of headers are the noise most likely to mislead. A whole TPM2 header would be one, so none is made.
        scraps = [
            b"A",
            b"Ad",
            b"Aw",
            b"\xc9",
            b"\x03",
            b"\x00",
            b"Ada\x01\x02\x04",
            bytes([source.randrange(0xC9)]),
        ]
        data += b"".join(source.choices(scraps, k=source.choice([0, 0, 1, 9])))
        frames.append(colours(6, source.random()))
        data += source.choice(FORMATS)(frames[-1])
    sender.send(data, 0.5)
    assert [frame.pixels for frame in leds.frames] == frames


def test_an_rgb_frame_turns_white_off(pico):
    leds = pico.attach("sk6812_rgbw", 2, 2)
    serve(pico, "Strip('sk6812_rgbw', 2, 2)\nstrips.fill((0, 0, 0, 200))")
    send(pico, adalight(TWO))
    leds.assert_shows(TWO)


def test_a_frames_white_is_the_warm_one_of_two_and_the_cold_one_goes_off(simulated):
    leds = simulated.attach("ws2805", 2, 2)
    serve(simulated, "Strip('ws2805', 2, 2)\nstrips.fill((9, 9, 9, 9, 9))")
    send(simulated, awa([(1, 2, 3, 4), (5, 6, 7, 8)], b"AWa"))
    assert leds.pixels == [(1, 2, 3, 4, 0), (5, 6, 7, 8, 0)]
    send(simulated, tpm2(TWO))
    assert leds.pixels == [(*pixel, 0, 0) for pixel in TWO]


def test_the_streamer_sends_four_of_five_channels_and_refuses_the_fifth(simulated):
    leds = simulated.attach("ws2805", 2, 1)
    with Streamer(simulated, one_strip("ws2805", 2, 1)) as streamer:
        streamer.send([[1, 2, 3, 4]])
        with pytest.raises(ValueError, match=r"must be \(1, 3\) or \(1, 4\), not \(1, 5\)"):
            streamer.send([[1, 2, 3, 4, 5]])
    assert leds.pixels == [(1, 2, 3, 4, 0)]


def test_white_goes_off_on_a_strip_that_only_a_later_frame_reaches(pico):
    leds = pico.attach("sk6812_rgbw", 3, 1)
    serve(pico, "[Strip('sk6812_rgbw', pin, 1) for pin in (2, 3)]\nstrips[1].fill((0, 0, 0, 200))")
    send(pico, awa(TWO[:1]) + awa(TWO))
    leds.assert_shows(TWO[1:])


@pytest.mark.parametrize("segment", ["", ".segment(reverse=True)"])
@pytest.mark.virtual
def test_a_short_rgb_frame_leaves_the_rest_of_an_rgbw_strip(pico, segment):
    leds, lit = pico.attach("sk6812_rgbw", 2, 4), (1, 2, 3, 200)
    serve(pico, f"Strip('sk6812_rgbw', 2, 4){segment}\nstrips.fill({lit})")
    in_order = slice(None, None, -1 if segment else 1)
    send(pico, awa(TWO))
    assert leds.pixels[in_order] == [(255, 0, 3, 0), (13, 10, 4, 0), lit, lit]
    send(pico, awa([(9, 9, 9)] * 3))
    assert leds.pixels[in_order] == [(9, 9, 9, 0)] * 3 + [lit]


def test_a_level_of_3_that_comes_while_serve_loads_is_no_ctrl_c():
    with SimulatedBoard() as pico:
        leds = pico.attach("dual_din", 2, 2)
        pico.run(f"""{PRELUDE}from pixelwire import stream
strip = Strip('dual_din', 2, 2)
def slowly(*arguments, begin=stream._begin):
    time.sleep_ms(100)  # as a real board's imports take
    return begin(*arguments)
stream._begin = slowly
""")
        pico.start("stream.serve(strip)")
        pico.poll(0.01)
        send(pico, adalight(TWO), 0.15)
        leds.assert_shows(TWO)


def test_a_sender_that_does_not_wait_for_power_on_to_end_is_served():
    wiring = one_strip("dual_din", 2, 2).as_json() | {"stream": True}
    with SimulatedBoard({"pixelwire.json": json.dumps(wiring).encode()}) as pico:
        leds = pico.attach("dual_din", 2, 2)
        pico.start("import pixelwire.startup\npixelwire.startup.play()")
        pico.poll(0.00002)
        send(pico, adalight(TWO))
        leds.assert_shows(TWO)


@pytest.mark.virtual
def test_a_tm1912_holds_its_picture_when_the_sender_stops(pico):
    leds = pico.attach("tm1912", 2, 2)
    serve(pico, "Strip('tm1912', 2, 2)")
    send(pico, awa(TWO), 0.15)
    leds.assert_shows(TWO)


def test_ctrl_c_ends_it_and_works_again(pico):
    serve(pico, "Strip('dual_din', 2, 2)")
    pico.write(b"\x03")
    with pytest.raises(DeviceError, match="KeyboardInterrupt"):
        output_within(pico, 0.5)
    assert pico.run_for("print('on')\nwhile True:\n    time.sleep_ms(5)", 0.02) == "on\n"


def test_ctrl_c_works_after_it_raises(pico):
    pico.run(f"{PRELUDE}from pixelwire import stream\ns = Strip('dual_din', 2, 2)\ns.deinit()")
    pico.start(
        "try:\n    stream.serve(s)\nexcept RuntimeError:\n    print('raised')\nwhile True:\n    time.sleep_ms(5)"
    )
    output_within(pico, 0.1)
    pico.write(awa(TWO))
    assert output_within(pico, 0.1) == "raised\n"
    pico.write(b"\x03")
    with pytest.raises(DeviceError, match="KeyboardInterrupt"):
        output_within(pico, 0.05)
    refuses(pico, "stream.serve([])", "takes a strip")
    assert pico.run_for("print('on')\nwhile True:\n    time.sleep_ms(5)", 0.02) == "on\n"


@pytest.mark.stock
@each_format
@pytest.mark.parametrize(
    "sender", ["first port", "fast port", "fast port, a packet a transfer"], indirect=True
)
@pytest.mark.sample("first port-awa", "fast port-tpm2", "*a packet a transfer-adalight")
def test_it_allocates_nothing_in_steady_state(pico, sender, build):
    pico.run(f"""{PRELUDE}import gc
from pixelwire import stream
heap = []
heap += [0] * 8
class Watched(Strip):
    def show(self):
        Strip.show(self)
        heap[stream.counts.frames] = gc.mem_alloc()
""")
    sender.serve("Watched('dual_din', 2, 90)")
    sender.send(build(colours(90)) * 5, 0.15)
    assert counts(pico) == (5, 0)
    heap = pico.eval("heap")
    assert heap[1] == heap[4] > 0


def test_the_client_sends_numpy_frames_to_a_matrix(pico):
    leds = pico.attach("dual_din", 2, 6)
    picture = np.arange(18).reshape(2, 3, 3)
    with Streamer(pico, one_strip("dual_din", 2, 6), Layout(3, 2)) as streamer:
        streamer.send(picture)
        for wrong in (picture[0], picture / 2, picture + 250):
            with pytest.raises(ValueError, match="a frame's"):
                streamer.send(wrong)
    leds.assert_shows([*picture[0].tolist(), *picture[1, ::-1].tolist()])
    assert (streamer.shown, streamer.dropped) == (1, 0)
