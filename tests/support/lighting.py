"""Packets of DDP, sACN and Art-Net, laid out from their specifications, and a virtual board that listens."""

import struct
from ipaddress import IPv4Address

import pico_w
from device import PRELUDE

DDP, SACN, ARTNET = 4048, 5568, 6454
RGB8, RGBW8, RGB16, RGBW16 = 0x0B, 0x1B, 0x0C, 0x1C
PREVIEW, TERMINATED, FORCE_SYNC = 0x80, 0x40, 0x20
_COUNTS = (
    "frames",
    "cut_short",
    "late",
    "repeated",
    "foreign",
    "outranked",
    "previews",
    "incomplete",
    "out_of_step",
)


def flat(pixels, width=1):
    """Return the pixels' levels as bytes, with `width` bytes a level and the high byte first."""
    return b"".join(level.to_bytes(width) for pixel in pixels for level in pixel)


def shown(chain):
    """Return the pixels of every frame that a virtual chain has received."""
    return [frame.pixels for frame in chain.frames]


def ddp(data=b"", offset=0, push=True, sequence=0, kind=RGB8, target=1, flags=0):
    """Return a DDP packet. `kind` is its data type, and `target` is its destination id."""
    time_code = bytes(4) if flags & 0x10 else b""
    return (
        struct.pack(">BBBBIH", 0x40 | flags | push, sequence, kind, target, offset, len(data))
        + time_code
        + data
    )


def ddp_query(target):
    """Return a DDP query for that destination id."""
    return ddp(push=False, kind=0, target=target, flags=0x02)


def _layer(body):
    return struct.pack(">H", 0x7000 | (len(body) + 2)) + body


def _root(vector, source, framing):
    cid = bytes([source]) * 16
    return b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00" + _layer(
        struct.pack(">I", vector) + cid + _layer(framing)
    )


def sacn(data, universe=1, sequence=0, *, priority=100, source=1, sync=0, options=0, start_code=0):
    """Return an E1.31 data packet. `source` is the byte that fills its CID."""
    dmp = _layer(struct.pack(">BBHHHB", 2, 0xA1, 0, 1, len(data) + 1, start_code) + data)
    return _root(
        4, source, struct.pack(">I64sBHBBH", 2, b"test", priority, sync, sequence, options, universe) + dmp
    )


def sacn_sync(address, sequence=0):
    """Return an E1.31 synchronisation packet."""
    return _root(8, 1, struct.pack(">IBHH", 1, sequence, address, 0))


def art(opcode, body=b"\0\0"):
    """Return an Art-Net packet with that opcode."""
    return b"Art-Net\0" + struct.pack("<H", opcode) + b"\x00\x0e" + body


def art_dmx(data, universe=1, sequence=0):
    """Return an ArtDmx packet."""
    return art(0x5000, struct.pack("<BBH", sequence, 0, universe) + struct.pack(">H", len(data)) + data)


ART_SYNC, ART_POLL = art(0x5200), art(0x2000)


def joined_pico_w():
    """Return an emulated Pico W that has joined its network."""
    board = pico_w.flashed(pico_w.wifi_wiring([{"name": "a", "chip": "ws2812b", "pin": 2, "n": 1}]))
    board.run("import time\nfrom pixelwire.stream.net.wifi import Wifi\nwifi = Wifi()", 60)
    board.run("while not wifi.poll():\n    time.sleep_ms(250)", 60)
    return board


class Controller:
    """A simulated board, or an emulated Pico W, inside `listen(strips)`. `printed` is its output so far."""

    def __init__(self, board, strips, universe=1, setup="", **options):
        self.board = board
        # A Pico W's heap is small, so only the drivers that are used are imported.
        drivers = "".join(f"{name}, " for name in ("DM412", "Parallel") if name in setup + strips)
        board.run(f"{PRELUDE}from pixelwire import {drivers}stream\n{setup}\nstrips = {strips}", 60)
        board.start(f"stream.listen(strips, universe={universe}, **{options})")
        self.printed = ""
        for _ in range(100):
            self.wait(0.05)
            if self.groups:
                break
        else:
            raise AssertionError("the board never joined its first universe's group")
        self.wait(0.01 if board.kind == "simulated" else 0.3)  # the radio is slow to join a group

    @property
    def groups(self):
        """The universes whose multicast reaches the board."""
        if self.board.kind == "simulated":
            return [int(IPv4Address(group)) & 0xFFFF for group in self.board.network.groups]
        macs = self.board.access_point.radio.groups
        return [int.from_bytes(mac[4:]) for mac in macs if mac[:4] == b"\x01\x00\x5e\x7f"]

    def deliver(self, port, packet, at_ns):
        """Have a packet arrive at that time of the board's."""
        if self.board.kind == "simulated":
            self.board.network.inject(port, packet, at_ns)
        else:
            self.board.access_point.send(packet, port, to="10.0.0.2", at_ns=at_ns)

    def send(self, port, *packets, gap_s=0.002, then_s=0.012):
        """Send packets `gap_s` apart, and wait `then_s` more. With no gap, they wait in the socket's queue together."""
        start_ns = self.board.now_ns()
        for number, packet in enumerate(packets):
            self.deliver(port, packet, start_ns + number * gap_s * 1e9)
        self.wait(len(packets) * gap_s + then_s)

    def wait(self, seconds):
        """Let the board run, which must still be listening afterwards."""
        self.printed += self.board.poll(seconds)
        assert self.board.running

    def stop(self):
        """Press Ctrl-C, and return the counts that are not 0."""
        self.board.interrupt()
        counts = self.board.eval(f"{{name: getattr(stream.counts, name) for name in {_COUNTS}}}")
        return {name: count for name, count in counts.items() if count}
