"""What is the fast port's own. test_stream.py runs its tests of noise, damage and allocation on both ports."""

import dataclasses
import json

import numpy as np
import pytest

from device import PRELUDE, colours, refuses
from lighting import shown
from pixelwire_host.client import Streamer
from pixelwire_host.errors import DeviceError
from pixelwire_host.virtual.emulated import EmulatedBoard
from pixelwire_host.virtual.emulated.usb_enumeration import Request, open_port
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.wiring import Wiring, one_strip
from streaming import HELLO, FastPortSender, adalight, adalight_n, awa, counts, output_within, tpm2
from wirings import flashed_files

pytestmark = pytest.mark.virtual

STRIP = "Strip('dual_din', 2, 4)"
WIRING = Wiring.from_json(one_strip("dual_din", 2, 4).as_json() | {"stream": "fast"})
FOUR, OTHER_FOUR = colours(4, 1), colours(4, 2)


@pytest.fixture
def _one_port(pico):
    if pico.fast_usb.present:
        pico.soft_reset()


@pytest.fixture
def leds(pico):
    return pico.attach("dual_din", 2, 4)


def of_length(size, first):
    """A frame of that many bytes, which begins with those pixels."""
    for build, overhead in ((awa, 9), (tpm2, 5), (lambda pixels: awa(pixels, b"AwA", b"1234"), 13)):
        if (size - overhead) % 3 == 0:
            return build(first + colours((size - overhead) // 3 - len(first), size))


@pytest.mark.parametrize(
    ("version", "sizes"),
    [((1, 24, 1), {4096}), ((1, 28, 0), {4096}), ((1, 26, 0), {64}), ((1, 29, 0), {64}), ((2, 0, 0), {64})],
)
def test_only_a_tested_micropython_gets_transfers_of_more_than_a_packet(version, sizes):
    with SimulatedBoard() as pico:
        leds, fast = pico.attach("dual_din", 2, 100), FastPortSender(pico)
        pico.run(f"""import machine, sys
sys.implementation.version = {(*version, "")}
device, sizes = machine.USBDevice(), set()
def submit(endpoint, buffer, real=device.submit_xfer):
    if endpoint < 0x80:
        sizes.add(len(buffer))
    return real(endpoint, buffer)
device.submit_xfer = submit
""")
        fast.serve("Strip('dual_din', 2, 100)")
        fast.send(awa(colours(100)))
        pico.interrupt()
        assert (leds.pixels, set(pico.eval("list(sizes)"))) == (colours(100), sizes)


@pytest.mark.parametrize("zero_length_packets", [False, True])
@pytest.mark.parametrize("port", ["fast", "packet_port"])
@pytest.mark.sample("fast-True", "packet_port-False")
def test_a_frame_of_any_length_is_shown_with_nothing_after_it(pico, request, port, zero_length_packets):
    fast, leds = request.getfixturevalue(port), request.getfixturevalue("leds")
    pico.fast_usb.zero_length_packets = zero_length_packets
    fast.serve(STRIP)
    near_packets = range(25, 200) if pico.kind == "simulated" else (63, 64, 65, 128)
    for size in [*near_packets, 4032, 4095, 4096, 4097, 4160, 8192, 8256]:
        first = colours(4, size)
        frame = of_length(size, first)
        assert len(frame) == size
        fast.send(frame, 0.008)
        assert leds.pixels == first, size
    assert not leds.violations


@pytest.mark.parametrize("build", [adalight, adalight_n])
def test_adalight_that_ends_with_a_full_packet_is_shown_at_once(pico, fast, build):
    leds = pico.attach("dual_din", 2, 62)
    fast.serve("Strip('dual_din', 2, 62)")
    for seed in range(3):
        fast.send(build(colours(62, seed)), 0.008)  # 192 bytes
        assert leds.pixels == colours(62, seed)


@pytest.mark.parametrize("size", [1, 7, 64, 100])
@pytest.mark.sample("7", "100")
def test_a_frame_may_come_in_pieces_of_any_size(pico, fast, size):
    leds = pico.attach("dual_din", 2, 50)
    fast.serve("Strip('dual_din', 2, 50)")
    data = awa(colours(50, 1)) + awa(colours(50, 2))
    for at in range(0, len(data), size):
        fast.port.write(data[at : at + size])
    fast.send(b"")
    assert shown(leds) == [colours(50, 1), colours(50, 2)]


def test_a_sender_that_goes_away_after_a_full_packet_costs_the_next_one_nothing(pico, fast, leds):
    fast.serve(STRIP)
    fast.send(awa(colours(900))[:640], 0.4)  # its transfer stays open
    fast.send(of_length(128, FOUR))
    assert shown(leds) == [FOUR]
    assert counts(pico) == (1, 1)


def test_pixels_that_equal_the_mark_of_an_empty_buffer_are_pixels(pico, fast):
    leds = pico.attach("dual_din", 2, 100)
    fast.serve("Strip('dual_din', 2, 100)")
    mark = bytes.fromhex("16 15 7E 2B")
    levels = (mark * 76)[2:302]  # after a header of six, each packet but the first begins with it
    fast.send(adalight(pixels := list(zip(levels[::3], levels[1::3], levels[2::3], strict=True))))
    assert shown(leds) == [pixels]


def test_ctrl_c_on_the_first_port_stops_it_at_once_in_a_flood(pico, fast):
    fast.serve(STRIP)
    for delay_s in (0.0042, 0.0053, 0.0064):
        fast.send(tpm2(FOUR), 0.05)  # The first frame allocates, which takes long on a used heap.
        for _ in range(100):
            fast.port.write(tpm2(FOUR))
        pico.poll(delay_s)
        pico.write(b"\x03")
        with pytest.raises(DeviceError, match="KeyboardInterrupt"):
            output_within(pico, 0.03)
        assert pico.eval("stream.counts.frames") > 1
        fast.port.wait_until_read()
        fast.serve()


def test_ctrl_c_on_the_fast_port_is_told_where_the_repl_is(pico, fast):
    fast.serve(STRIP)
    fast.send(b"\r\x03\r\x01", 0.4)
    assert b"the REPL is on the board's other port" in fast.port.read()
    assert pico.running


def test_what_comes_between_two_calls_of_serve_is_taken_and_dropped(pico, fast, leds):
    fast.serve(STRIP)
    pico.interrupt()
    fast.port.write((tpm2(OTHER_FOUR) * 1000)[: 64 * 200])
    fast.port.wait_until_read()
    assert pico.fast_usb.unsent == 0
    fast.serve()
    fast.send(awa(FOUR))
    assert shown(leds) == [FOUR]
    assert counts(pico) == (1, 0)


def test_a_soft_reset_takes_the_port_away_and_serve_brings_it_back(pico, fast, leds):
    fast.serve(STRIP)
    pico.soft_reset()
    assert pico.open_fast_port() is None
    fast.port = None
    fast.serve(STRIP)
    fast.send(awa(FOUR))
    assert leds.pixels == FOUR


@pytest.mark.usefixtures("_one_port")
def test_plain_serve_neither_loads_the_fast_port_nor_adds_it(pico):
    pico.run_for(f"{PRELUDE}from pixelwire.stream import serve\nserve({STRIP})", 0.4)
    assert not [name for name in pico.eval("list(__import__('sys').modules)") if "usb" in name]
    assert pico.open_fast_port() is None


@pytest.mark.stock
@pytest.mark.usefixtures("_one_port")
def test_it_leaves_another_programs_usb_device_alone(pico, fast):
    pico.run(f"{PRELUDE}from pixelwire import stream\nimport machine\nusb = machine.USBDevice()")
    pico.start("usb.builtin_driver = usb.BUILTIN_DEFAULT\nusb.active(True)")
    pico.sleep(0.1)
    pico.connect()
    refuses(pico, f"stream.serve({STRIP}, fast=True)", "other code has machine.USBDevice")
    pico.soft_reset()


@pytest.mark.stock
@pytest.mark.usefixtures("_one_port")
def test_its_descriptors_are_tinyusbs_for_a_serial_port_but_for_the_numbers(pico, fast):
    usb = pico.emulator.usb
    before = usb.configuration
    fast.serve(STRIP)
    head, first, second = usb.configuration[:9], usb.configuration[9:75], usb.configuration[75:]
    assert (head[2:5], head[5:], first) == (bytes([141, 0, 4]), before[5:9], before[9:])

    expected = bytearray(first)
    for offset in (2, 10, 26, 34, 35, 45):  # interface numbers, in TUD_CDC_DESCRIPTOR
        expected[offset] += 2
    for offset in (38, 54, 61):  # endpoint addresses
        expected[offset] += 2
    expected[16], expected[42] = 5, 16  # its name, and how seldom the PC asks for notices
    expected[30] = 0b110  # MicroPython 1.24's own port has no break
    assert second.hex(" ") == expected.hex(" ")
    assert usb.functions[1].name == "pixelwire fast port"


@pytest.mark.stock
def test_it_goes_on_after_the_pc_closes_the_port_and_after_a_bus_reset(pico, fast, leds):
    usb = pico.emulator.usb

    def close_and_open():
        yield Request(0x21, 0x22, 0, 2)  # DTR off
        yield Request(0x21, 0x23, 0, 2)  # the end of a break
        yield Request(0x02, 0x01, 0, 4)  # clear the OUT endpoint's halt
        yield from open_port(2)
        opened.append(True)

    fast.serve(STRIP)
    opened = []
    usb.make_requests(close_and_open())
    pico.sleep(0.02)
    assert opened
    fast.send(awa(FOUR))
    fast.send(awa(colours(900))[:640])
    usb.reset_bus()
    pico.sleep(0.4)
    fast.send(awa(OTHER_FOUR))
    assert shown(leds) == [FOUR, OTHER_FOUR]


@pytest.mark.stock
@pytest.mark.parametrize("port", ["fast", "packet_port"])
def test_a_bus_reset_between_a_transfers_end_and_its_callback_is_survived(pico, request, port):
    fast, leds = request.getfixturevalue(port), request.getfixturevalue("leds")
    fast.serve(STRIP)
    pico.interrupt()
    pico.run("""import micropython, time
@micropython.native
def hold_callbacks_back(ms):
    began = time.ticks_ms()
    while time.ticks_diff(time.ticks_ms(), began) < ms:
        pass
""")
    pico.start("hold_callbacks_back(30)")
    pico.poll(0.003)
    fast.port.write(bytes(10))
    pico.sleep(0.005)
    pico.emulator.usb.reset_bus()
    pico.sleep(0.4)
    pico.connect()
    fast.port = None
    fast.serve(STRIP)
    fast.send(awa(FOUR))
    assert leds.pixels == FOUR


@pytest.mark.stock
def test_power_on_enumerates_once_with_both_ports_and_a_soft_reset_leaves_one():
    with EmulatedBoard(files=flashed_files(WIRING)) as pico:
        usb, leds = pico.emulator.usb, pico.attach("dual_din", 2, 4)
        pico.emulator.reset()
        before = usb.enumerations, usb.detachments
        pico.sleep(1.2)
        assert (usb.enumerations - 1, usb.detachments) == before
        usb.fast.send(awa(FOUR))
        pico.sleep(0.01)
        assert leds.pixels == FOUR

        pico.connect()
        pico.restart()
        assert not usb.fast.present
        detachments = usb.detachments
        pico.restart()  # as mpremote's does, this one keeps the port
        assert usb.detachments == detachments


@pytest.mark.stock
def test_a_heap_with_no_room_for_the_port_at_power_on_leaves_the_repls():
    boot = b"""\
from pixelwire import startup
from pixelwire.hardware import usb_serial
crumbs, ballast = [bytearray(200) for _ in range(20)], None
for size in 8000, 400:
    try:
        while True:
            ballast = bytearray(size), ballast
    except MemoryError:
        pass
for at in range(0, 20, 2):
    crumbs[at] = None
try:
    startup.add_fast_port()
except MemoryError:
    ballast = "no room"
"""
    with EmulatedBoard(files={"boot.py": boot}) as pico:
        assert (pico.eval("ballast"), pico.fast_usb.present) == ("no room", False)


def test_play_adds_the_port_if_boot_py_has_not_and_leaves_ctrl_c_on():
    with SimulatedBoard({"pixelwire.json": json.dumps(WIRING.as_json()).encode()}) as pico:
        leds, fast = pico.attach("dual_din", 2, 4), FastPortSender(pico)
        pico.start("import pixelwire.startup\npixelwire.startup.play()")
        fast.greet()
        fast.send(awa(FOUR))
        assert leds.pixels == FOUR
        pico.write(b"\x03")
        pico.poll(0.002)
        assert not pico.running


@pytest.mark.usefixtures("_one_port")
def test_streamer_uses_it_if_the_wiring_asks_and_then_wherever_it_exists(pico, fast, leds, monkeypatch):
    typed, write = [], pico.write
    monkeypatch.setattr(pico, "write", lambda data: write(data) or typed.append(data))
    for wiring, pixels in ((WIRING, FOUR), (one_strip("dual_din", 2, 4), OTHER_FOUR)):
        with Streamer(pico, wiring) as streamer:
            for _ in range(3):
                streamer.send(np.array(pixels))
        assert (streamer.shown, streamer.dropped, leds.pixels) == (3, 0, pixels)
    assert set(typed) == {b"\x03"}


def test_streamer_waits_for_its_last_frames_though_an_answer_to_its_hello_is_late(pico, fast, monkeypatch):
    leds = pico.attach("dual_din", 2, 300)
    with Streamer(pico, dataclasses.replace(one_strip("dual_din", 2, 300), stream="fast")) as streamer:
        streamer.links[0].fast_port.write(HELLO)
        with monkeypatch.context() as as_a_pcs_driver:
            as_a_pcs_driver.setattr(pico, "wait_until_read", lambda: None)
            for seed in range(6):
                streamer.send(np.array(colours(300, seed)))
    assert (streamer.shown, streamer.dropped) == (6, 0)
    pico.sleep(0.03)
    assert leds.pixels == colours(300, 5)


def test_streamer_closes_promptly_after_a_frame_that_ctrl_c_cut_short(pico, fast):
    with Streamer(pico, dataclasses.replace(one_strip("dual_din", 2, 300), stream="fast")) as streamer:
        streamer.links[0].write(awa(colours(300))[:100])
        cut = pico.seconds()
    assert pico.seconds() - cut < 1
    assert (streamer.shown, streamer.dropped) == (0, 1)
