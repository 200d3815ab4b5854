"""Frames in each serial format, built from the senders' rules, and fixtures that send them to either port."""

import os
from contextlib import suppress

import pytest

from device import PRELUDE
from lighting import flat
from pixelwire_host.errors import LinkError

HELLO = bytes.fromhex("41 77 41 2A A2 15") + b"hyperhdr"


def counted(magic, count):
    """Return the header that Adalight and AWA share, which is a magic word, a count and a check byte."""
    return magic + bytes([count >> 8, count & 255, (count >> 8) ^ (count & 255) ^ 0x55])


def adalight(pixels):
    """Return an Adalight frame, whose header counts one pixel fewer than it has."""
    return counted(b"Ada", len(pixels) - 1) + flat(pixels)


def adalight_n(pixels):
    """Return an Adalight frame from a sender that counts all its pixels in the header."""
    return counted(b"Ada", len(pixels)) + flat(pixels)


def awa(pixels, magic=b"Awa", calibration=b""):
    """Return a frame of HyperHDR's AWA format, with its three checksums."""
    first = second = third = 0
    for position, byte in enumerate(flat(pixels) + calibration):
        first = (first + byte) % 255
        second = (second + first) % 255
        third = (third + (byte ^ (position & 255))) % 255
    sums = bytes([first, second, 0xAA if third == 0x41 else third])
    return counted(magic, len(pixels) - 1) + flat(pixels) + calibration + sums


def awa_calibrated(pixels):
    """Return an AWA frame that ends with white calibration bytes."""
    return awa(pixels, b"AwA", b"\xff\xb0\xa0\x03")


def tpm2(pixels):
    """Return a TPM2 data frame."""
    return b"\xc9\xda" + (3 * len(pixels)).to_bytes(2) + flat(pixels) + b"\x36"


FORMATS = [adalight, adalight_n, awa, awa_calibrated, tpm2]


def output_within(pico, seconds):
    """Return what the board prints in that time, which is stretched for a slow emulator behind a real port."""
    slower = float(os.environ.get("PIXELWIRE_PATIENCE") or 1) if pico.kind == "physical" else 1
    return pico.poll(seconds * slower)


def serve(pico, strips):
    """Start `serve` on the strips that this source text makes, and wait until it answers a hello."""
    pico.run(f"{PRELUDE}from pixelwire import DM412, stream\nstrips = {strips}")
    pico.start("stream.serve(strips)")
    pico.write(HELLO)
    answer = ""
    for _ in range(100):
        if "\n" in (answer := answer + output_within(pico, 0.005)):
            break
    assert len(answer) > 16
    assert "Awa driver" in answer


def send(pico, data, then_s=0.02):
    pico.write(data)
    pico.wait_until_read()
    assert output_within(pico, then_s) == ""


def counts(pico):
    """Wait out a silence, stop `serve`, and return how many frames it showed and dropped."""
    pico.poll(0.5)
    assert pico.running
    pico.interrupt()
    return pico.eval("(stream.counts.frames, stream.counts.dropped)")


class FirstPortSender:
    """Starts `serve` on a board, and sends to the REPL's port."""

    def __init__(self, pico):
        self.pico = pico

    def serve(self, strips):
        serve(self.pico, strips)

    def send(self, data, then_s=0.02):
        send(self.pico, data, then_s)


class FastPortSender:
    """Starts `serve(..., fast=True)` on a board, and sends to its second port."""

    def __init__(self, pico):
        self.pico, self.port = pico, None
        if not pico.can_find_fast_port:
            pytest.skip("the system does not list this board's ports: set PIXELWIRE_FAST_PORT")
        if pico.kind != "physical":
            pico.fast_usb.zero_length_packets = False

    def pretend_untested_version(self):
        """Have the port take a packet a transfer, as on MicroPython 1.29. A soft reset undoes it."""
        if self.pico.kind == "physical":
            pytest.skip("a physical board's own version chooses the size of its transfers")
        if self.pico.fast_usb.present:
            self.pico.soft_reset()
        self.pico.run("from pixelwire.hardware import usb_serial\nusb_serial.LONG_TRANSFER_VERSIONS = ()")

    def serve(self, strips="strips"):
        self.pico.run(f"{PRELUDE}from pixelwire import stream\nstrips = {strips}")
        self.pico.start("stream.serve(strips, fast=True)")
        self.greet()

    def greet(self):
        """Open the fast port once it appears, and send hellos until the board answers."""
        for _ in range(200):
            assert output_within(self.pico, 0.01) == ""
            if self.port and b"Awa driver" in self.port.read():
                return
            if port := self.port or self.pico.open_fast_port():
                self.port = port
                port.write(HELLO)
        pytest.fail("the fast port does not answer")

    def send(self, data, then_s=0.02):
        self.port.write(data)
        self.port.wait_until_read()
        assert output_within(self.pico, then_s) == ""


@pytest.fixture(scope="module")
def _reset_afterwards():
    """Tests share a board that is not simulated. A reset after each would cost an emulator seconds of imports."""
    boards = []
    yield boards
    if boards and boards[-1].kind != "simulated":
        with suppress(LinkError):  # it is closed if its last test failed
            boards[-1].restart()


@pytest.fixture
def fast(pico, _reset_afterwards):
    """A sender to the board's fast port."""
    _reset_afterwards.append(pico)
    sender = FastPortSender(pico)
    yield sender
    if sender.port:
        sender.port.close()


@pytest.fixture
def packet_port(pico, fast):
    """The `fast` fixture, on a board that takes a packet a transfer."""
    fast.pretend_untested_version()
    yield fast
    if pico.kind != "simulated":
        pico.soft_reset()


@pytest.fixture(
    params=[
        "first port",
        "fast port",
        "fast port, with zero-length packets",
        "fast port, a packet a transfer",
    ]
)
def sender(request, pico):
    """A sender for each way in which serial frames can reach the board."""
    if request.param == "first port":
        return FirstPortSender(pico)
    sender = request.getfixturevalue("packet_port" if "a packet" in request.param else "fast")
    if "zero" in request.param:
        if pico.kind == "physical":
            pytest.skip("on a physical board, the system chooses how a transfer ends")
        pico.fast_usb.zero_length_packets = True
    return sender
