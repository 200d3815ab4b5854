"""Works out a board's frame rate from each source of frames, and what limits it.

The costs are scaled from the emulated ones in docs/reference/performance.md. A stream is taken to carry three bytes
for each pixel.
"""

from __future__ import annotations

from ..wiring import StripWiring, Wiring
from .sheet import Sheet

# The emulator has no flash cache to miss. With a model of one, the interpreter was 1.3 to 1.9 times slower.
_CPU_MARGIN = 2

_MEASURED_AT_HZ = 125_000_000
_SHOW_US = 500  # show() takes about this for a strip of any length, give or take 0.3 ms.
_US_A_PIXEL = {8: 0.12, 16: 0.9}  # It takes this much more for an RGB pixel of each depth.
_WHITE_US_A_PIXEL = {8: 0.65, 16: 11.4}  # With white = "auto", a pixel takes this much more again.
_TRANSPOSING_US_A_BYTE = 0.085  # A Parallel takes this much more for each byte of its frame buffer.
_REPL_PORT_BYTES_A_SECOND = 114_000
_FAST_PORT_BYTES_A_SECOND = 600_000
_ADALIGHT_HEADER_BYTES = 6
_DATAGRAMS_A_SECOND = 1000  # The board takes this many full ones with none lost.
_DDP_PIXELS = 480  # One datagram holds this many.
_UNIVERSE_PIXELS = 170
_BURST_DATAGRAMS = 4  # A socket queues no more than this.


def show_seconds(strip: StripWiring, clock_hz: int) -> float:
    """Return the emulated CPU time of a strip's `show()` at this system clock."""
    us = _SHOW_US + strip.n * _US_A_PIXEL[strip.chip.depth] * strip.chip.channels / 3
    if "white" in strip.options:
        us += strip.n * _WHITE_US_A_PIXEL[strip.chip.depth]
    if strip.arrangement:
        us += strip.arrangement.frame_size * _TRANSPOSING_US_A_BYTE
    return us / 1e6 * _MEASURED_AT_HZ / clock_hz


def add_rates(wiring: Wiring, wire_hz: float, sheet: Sheet) -> None:
    """Add each source's frame rate twice: as emulated, and with a margin for a physical board's slower CPU.

    `wire_hz` is the refresh rate of the slowest strip. The wire works while the CPU does, but taking a frame in and
    showing it come one after the other.
    """
    pixels = sum(strip.n for strip in wiring.strips)
    show_s = sum(show_seconds(strip, wiring.freq) for strip in wiring.strips)
    sheet.add("wire_hz", "the wire allows", wire_hz, "Hz")
    sheet.add("show_ms", "show() takes about", 1000 * show_s, "ms")
    # With one frame buffer, the wire is idle while the next frame is rendered.
    one_buffer = [each for each in wiring.strips if each.arrangement and each.arrangement.frame_buffers == 1]
    idle_s = sum(show_seconds(strip, wiring.freq) for strip in one_buffer)
    frame_bytes = _ADALIGHT_HEADER_BYTES + 3 * pixels
    sources = [
        ("program", "from a program", "", 0.0),
        ("repl_port", "on the REPL's port", "the port", frame_bytes / _REPL_PORT_BYTES_A_SECOND),
        ("fast_port", "on the fast port", "the port", frame_bytes / _FAST_PORT_BYTES_A_SECOND),
    ]
    if wiring.board.has_radio:
        sources.append(
            ("wifi", "by DDP over Wi-Fi", "the radio", -(-pixels // _DDP_PIXELS) / _DATAGRAMS_A_SECOND)
        )
        _note_bursts(pixels, sheet)
    for key, label, link, input_s in sources:
        emulated_hz, busiest = 1 / (input_s + show_s), link if input_s > show_s else "show()"
        for suffix, words, slower in (
            ("", f"frames {label}, as emulated", 1),
            ("_safe", "  to plan for, at twice the CPU time", _CPU_MARGIN),
        ):
            cpu_hz, sent_hz = emulated_hz / slower, wire_hz / (1 + wire_hz * idle_s * slower)
            sheet.add_rate(
                key + suffix, words, min(sent_hz, cpu_hz), "the wire" if sent_hz <= cpu_hz else busiest
            )


def _note_bursts(pixels: int, sheet: Sheet) -> None:
    """Add a note if a frame of this many pixels is more than a socket can queue."""
    by_ddp, by_universes = _BURST_DATAGRAMS * _DDP_PIXELS, _BURST_DATAGRAMS * _UNIVERSE_PIXELS
    if pixels > by_universes:
        sheet.notes.append(
            f"over Wi-Fi, a frame sent in one burst is cut at {by_ddp:,} pixels by DDP, or {by_universes} by "
            "sACN or Art-Net: for more, the sender must space its packets"
        )
