"""Recognises a clock line and its data line, so that `preview` can say which options would show an SPI strip."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...trace import Signal

_LEAST_CLOCK_EDGES = 2 * 24  # One pixel needs this many.
_START_FRAME = "0" * 32
_END_WORD = "1" * 32
_FRAME_ENDS_AFTER_NS = 10e6

# Setting the clock's idle level may add one bit. Then come APA102's start frame, its pixels, any end frame of ones,
# and the next start frame. It must be the first thing on the bus, since a display's picture could imitate it later.
_APA102_FRAME = re.compile(r"[01]?0{32,64}((?:111[01]{29})+)1*0{32}")


@dataclass(frozen=True)
class SpiTraffic:
    """Two GPIOs that carry a clock and data. `apa102_pixels` is 0 unless they began with a whole APA102 frame."""

    clock: int
    data: int
    apa102_pixels: int


def find_spi_traffic(signals: dict[int, Signal], now_ns: float) -> SpiTraffic | None:
    """Return the pair of pins that looks most like an SPI strip's, given the edges of each pin that has moved.

    The pin with the most edges is taken to be the clock.
    """
    busiest_first = sorted(signals, key=lambda pin: -len(signals[pin].edges))
    if len(signals) < 2 or len(signals[busiest_first[0]].edges) < _LEAST_CLOCK_EDGES:
        return None
    clock, *others = busiest_first
    first_ns, last_ns = signals[clock].edges[[0, -1]]
    candidates = [
        SpiTraffic(clock, data, _apa102_pixels(signals[clock], signals[data], now_ns))
        for data in others
        if (signals[data].since(first_ns).edges[:1] < last_ns).any()  # It moved while the clock ran.
    ]
    return max(candidates, key=lambda each: each.apa102_pixels, default=None)


def _apa102_pixels(clock: Signal, data: Signal, now_ns: float) -> int:
    """Return the number of pixels in the first frame, or 0 if it is not APA102's or has not ended yet."""
    rising_edges = clock.edges_to(1)
    first_bits = data.levels_at(rising_edges[: 3 * len(_START_FRAME)])
    if first_bits[1 : len(_START_FRAME)].any() or not first_bits.any():
        return 0  # It has no start frame, so the rest need not be read.
    bits = (data.levels_at(rising_edges) + ord("0")).tobytes().decode()
    has_ended = now_ns - clock.edges[-1] >= _FRAME_ENDS_AFTER_NS
    if not (frame := _APA102_FRAME.match(bits + _START_FRAME if has_ended else bits)):
        return 0
    return max(1, len(frame[1].removesuffix(_END_WORD)) // 32)
