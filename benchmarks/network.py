"""Frames over Wi-Fi, on the Pico W's stock image. What arrived is read from the strips' pins."""

from __future__ import annotations

import random
from collections.abc import Callable

from packets import ART_NET, DDP, DDP_BYTES, DDP_PUSH, SACN, UNIVERSE_BYTES, art_net, ddp, sacn, split
from reporting import report

from pixelwire_host.errors import PixelwireError
from pixelwire_host.virtual.emulated import EmulatedBoard

STRIPS, LENGTH = 4, 640
FRAMES = 10
GAPS_MS = (0.25, 0.5, 0.75, 1, 1.5, 2, 3)
_BUTTON = 20
_WIRING = {
    "freq": 120_000_000,
    "strips": [{"name": f"s{pin}", "chip": "sm16712p", "pin": pin, "n": LENGTH} for pin in range(STRIPS)],
}

_SETUP = f"""
import gc, machine, network, time
from pixelwire import load, stream
wlan = network.WLAN(network.STA_IF)
wlan.active(True)
wlan.connect("bench")
while not wlan.isconnected():
    time.sleep_ms(50)
strips = list(load({_WIRING}).values())
heap = [0, 0]
def note_heap(_):
    heap[0], heap[1] = heap[1], gc.mem_alloc()
machine.Pin({_BUTTON}, machine.Pin.IN, machine.Pin.PULL_UP).irq(note_heap, machine.Pin.IRQ_FALLING)
"""

Packets = Callable[[bytes, int], list[bytes]]  # It makes the packets of a frame, given the frame's number.


class Show:
    """A board inside `listen()`, on the first pixels of its strips."""

    def __init__(self, board: EmulatedBoard, pixels: int) -> None:
        self._board, self._pixels, self._number = board, pixels, 0
        self._noise = random.Random(pixels)
        lengths = [min(LENGTH, pixels - first) for first in range(0, pixels, LENGTH)]
        board.interrupt()
        board.detach_all()
        self._chains = [board.attach("sm16712p", pin, n) for pin, n in enumerate(lengths)]
        board.start(f"stream.listen([strip.segment(0, n) for strip, n in zip(strips, {lengths})])")
        board.poll(1.5)

    def send(
        self, port: int, packets: Packets, gap_ms: float, frames: int = 1, rate: float = 30
    ) -> list[bytes]:
        """Send frames of noise at `rate` a second, with `gap_ms` between their packets, and return them."""
        board, start_ns = self._board, self._board.now_ns()
        sent = [self._noise.randbytes(3 * self._pixels) for _ in range(frames)]
        for index, frame in enumerate(sent):
            self._number += 1
            for at, packet in enumerate(packets(frame, self._number)):
                board.access_point.send(packet, port, at_ns=start_ns + index * 1e9 / rate + at * gap_ms * 1e6)
        board.poll(frames / rate + 0.06)
        return sent

    def steady(self, port: int, packets: Packets, gap_ms: float, rate: float) -> int:
        """Send a run of frames, and return how many were shown whole. The board notes its heap before and after."""
        self.send(port, packets, 3)  # an idle board allocates for its first packet
        self._note_heap()
        seen = [len(chain.frames) for chain in self._chains]
        sent = self.send(port, packets, gap_ms, FRAMES, rate)
        self._note_heap()
        shown = [
            {frame.data[: 3 * chain.n] for frame in chain.frames[before:]}
            for chain, before in zip(self._chains, seen, strict=True)
        ]
        return sum(
            all(piece in each for piece, each in zip(split(frame, 3 * LENGTH), shown, strict=True))
            for frame in sent
        )

    def burst(self, port: int, packets: Packets, size: int, gap_ms: float) -> int:
        """Send one frame, and return how many of its datagrams reached the pixels."""
        [frame] = self.send(port, packets, gap_ms)
        self._board.access_point.send(DDP_PUSH, DDP)  # its push may be lost
        self._board.poll(0.3)  # after which universes are shown, whole or not
        shown = bytes(level for chain in self._chains for pixel in chain.pixels for level in pixel)
        return sum(ours == due for ours, due in zip(split(shown, size), split(frame, size), strict=True))

    def garbage(self) -> int:
        """End the show, and return the bytes that were allocated during the last `steady`."""
        self._board.interrupt()
        return int(self._board.eval("heap[1] - heap[0]"))

    def _note_heap(self) -> None:
        self._board.press(_BUTTON, seconds=0.001)
        self._board.poll(0.02)


def _steady(board: EmulatedBoard, what: str, pixels: int, port: int, packets: Packets, rate: int) -> None:
    show = Show(board, pixels)
    unspaced = show.steady(port, packets, 0, rate)
    spaced = show.steady(port, packets, 1, rate)
    garbage = show.garbage()
    figure = f"{spaced} of {FRAMES} frames, {garbage} B allocated"
    report(f"{what} at {rate} a second", figure, "none lost, 0 B", (spaced, garbage) == (FRAMES, 0))
    report("  the same, with no 1 ms between packets", f"{unspaced} of {FRAMES} frames")


def _bursts(board: EmulatedBoard, what: str, pixels: int, port: int, packets: Packets, size: int) -> None:
    show, count = Show(board, pixels), -(-3 * pixels // size)
    show.send(port, packets, 3)
    report(f"{count} {what}, back to back", f"{show.burst(port, packets, size, 0)} of {count} arrive")
    least = next((gap for gap in GAPS_MS if show.burst(port, packets, size, gap) == count), None)
    report("  the least spacing that loses none", f"{least} ms" if least else f"over {GAPS_MS[-1]} ms")


def rows() -> None:
    """Report what a steady stream loses and allocates, and how much of a burst arrives."""
    with EmulatedBoard(board="pico_w") as board:
        try:
            board.access_point.password = ""
        except PixelwireError as error:
            report("Wi-Fi", f"skipped: {error}")
            return
        board.run(_SETUP, 30)
        _steady(board, "1,920 pixels of DDP", 1920, DDP, ddp, 40)
        _steady(board, "4 sACN universes", 680, SACN, sacn, 44)
        _steady(board, "4 Art-Net universes", 680, ART_NET, art_net, 44)
        _bursts(board, "full DDP packets", STRIPS * LENGTH, DDP, ddp, DDP_BYTES)
        _bursts(board, "sACN universes", 1920, SACN, sacn, UNIVERSE_BYTES)
