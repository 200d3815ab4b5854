"""Tells from a pin's bursts of pulses whether it drives LEDs, how many, and of which kind.

- A pin has a strip if it carries three or more whole bytes at 0.6 to 3.5 us a bit, and then goes idle. Pins that
  are used for PWM, a UART, I2C or an SPI clock are passed over.
- The length is that of the longest frame so far.
- RGB or RGBW follows from the frames' lengths. Where both would fit, it is RGBW if bytes four apart are far more
  alike than bytes three apart, or if the white channel stays dark.
- The chip is the first in the table that accepts the timing and has the order GRB or GRBW, or that idles high if
  the line does. If none fits, it is ws2812b or sk6812_rgbw. Bits of 2 us or more are shown as 400 kHz.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pixelwire import checks, chips
from pixelwire.chips import Chip

from ...captures.fitting import fit_of
from ...families import SINGLE_WIRE, family_of
from ...trace import Signal, Trace
from ..leds.tap import PAUSE_NS, PIXEL_EDGES

LEAST_EDGES = 2 * 24  # One pixel has this many edges.

_EDGES_PER_BYTE = 16
_PERIODS_NS = (600, 3500)  # This range is wide, so that a strip with wrong timing is still found and checked.
_SLOW_FROM_NS = 2000
_ONE_FROM_NS = 520  # At 800 kHz, a longer pulse than this is a 1.
_FRAMES_READ_PER_LOOK, _FRAMES_READ = 8, 400
_QUIET_NS = 1e6

# The table has no chip this slow. These limits take 500 and 1200 ns, and the built-in neopixel's 800 and 1600.
_SLOW = Chip(
    "400 kHz",
    order="GRB",
    pulse0_limits_ns=(350, 950),
    pulse1_limits_ns=(1050, 1750),
    reset_limits_us=(50, None),
)
_SLOW_RGBW = Chip("400 kHz RGBW", _SLOW, order="GRBW")


def _period_ns(burst: Signal) -> float:
    """Return the usual length of a bit at the start of a burst."""
    return float(np.median(np.diff(burst.edges[: 2 * LEAST_EDGES : 2])))


def has_led_bits(burst: Signal) -> bool:
    """Return whether a burst has at least a pixel's worth of pulses, at a rate that single-wire LEDs use."""
    return len(burst.edges) >= LEAST_EDGES and _PERIODS_NS[0] <= _period_ns(burst) <= _PERIODS_NS[1]


class Survey:
    """Collects what one pin's frames show about its strip.

    `first_ns` is when the first frame began, or None until then. `broken_bits` is the length of the longest
    earlier burst that was no whole number of bytes.
    """

    def __init__(self) -> None:
        self.first_ns: float | None = None
        self.broken_bits = 0
        self._sizes: Counter[int] = Counter()  # It counts the frames of each length in bytes.
        self._sample: Signal | None = None  # It is a frame with both zeros and ones, if any has come.
        self._bits_seen: set[int] = set()
        self._brightest: NDArray[np.int64] = np.zeros(0, np.int64)  # It has each byte's highest value.
        self._total_roughness = {3: 0, 4: 0}  # of all the frames, taken as RGB and as RGBW
        self._frames_read = 0
        self._chips: dict[int, Chip] = {}  # It caches the sample's chip, by the number of channels.

    def add(self, frames: Sequence[Signal]) -> None:
        """Take in the pin's latest bursts. All of them count towards the length, but only some are decoded."""
        if self.first_ns is None:
            first = next((at for at, frame in enumerate(frames) if _is_whole_frame(frame)), None)
            if first is None:
                broken = [len(frame.edges) // 2 for frame in frames if has_led_bits(frame)]
                self.broken_bits = max([self.broken_bits, *broken])
                return
            self.first_ns, frames = float(frames[first].edges[0]), frames[first:]
        for frame in frames:
            size, odd_edges = divmod(len(frame.edges), _EDGES_PER_BYTE)
            if not odd_edges and size in self._sizes:
                self._sizes[size] += 1
            elif _is_whole_frame(frame):
                count = _frames_in(frame)
                self._sizes[size // count] += count
        if self._frames_read < _FRAMES_READ:
            for frame in frames[:: 1 + len(frames) // _FRAMES_READ_PER_LOOK]:
                if _is_whole_frame(frame):
                    self._read(frame)

    def length(self, chip: Chip) -> int:
        """Return how many pixels of that chip the longest frame holds."""
        n = math.ceil((max(self._sizes) - chip.frame_bytes(0)) / chip.pixel_bytes())
        return max(1, min(n, checks.MAX_PIXELS))

    def chip(self) -> Chip:
        """Return the most common chip whose limits the signal meets, or else the most common one with such pixels."""
        assert self._sample is not None
        channels = self._channels()
        if channels not in self._chips:
            candidates = _candidates(self._sample, channels)
            fitting = (chip for chip in candidates if self.fits(chip))
            self._chips[channels] = next(fitting, candidates[0])
        return self._chips[channels]

    def usual_length(self, chip: Chip) -> int | None:
        """Return the number of pixels in most frames, if the longest frame seems to be several of those run together.

        Otherwise it returns None.
        """
        (usual, count), longest = self._sizes.most_common(1)[0], max(self._sizes)
        merged = count > self._sizes[longest] and longest % usual == 0 and usual % chip.pixel_bytes() == 0
        return usual // chip.pixel_bytes() if merged else None

    def could_be_rgbw(self) -> bool:
        """Return whether the strip is taken for RGB only because that is more common than RGBW."""
        doubtful = self._total_roughness[3] > 0 and self._total_roughness[4] <= self._total_roughness[3]
        doubtful &= _roughness(self._brightest, 4) <= _roughness(self._brightest, 3)
        return doubtful and math.gcd(*self._sizes) % 12 == 0 and self._channels() == 3

    def fits(self, chip: Chip) -> bool:
        """Return whether the sample frame is within a chip's limits."""
        return self._sample is not None and _fits(self._sample, chip)

    def _read(self, frame: Signal) -> None:
        """Decode one frame, and add its bytes to the evidence on how many channels a pixel has."""
        slow = _period_ns(frame) >= _SLOW_FROM_NS
        bits = (frame.edges[1::2] - frame.edges[::2]) > _ONE_FROM_NS * (2 if slow else 1)
        if len(self._bits_seen) < 2 and (seen := {int(bits.min()), int(bits.max())}) != self._bits_seen:
            self._sample, self._bits_seen = frame, seen
            self._chips.clear()
        if bits.any():
            self._frames_read += 1
            data = np.packbits(bits).astype(np.int64)
            self._brightest = np.pad(self._brightest, (0, max(0, len(data) - len(self._brightest))))
            self._brightest[: len(data)] = np.maximum(self._brightest[: len(data)], data)
            for channels in self._total_roughness:
                self._total_roughness[channels] += _roughness(data, channels)

    def _channels(self) -> int:
        """Return 3 for RGB or 4 for RGBW.

        Where the frames' lengths fit both, the colours decide. RGB is far more common, so it is RGBW only if
        bytes four apart are far more alike than bytes three apart, or if the white channel stays dark.
        """
        if (common := math.gcd(*self._sizes)) % 12:
            return 4 if common % 4 == 0 else 3
        brightest = self._brightest
        white_unused = np.count_nonzero(brightest) >= 10 and not brightest[3::4].any()
        smoother = 3 * self._total_roughness[4] < self._total_roughness[3]
        covers_evenly = 3 * _roughness(brightest, 4) < _roughness(brightest, 3)  # A moving dot does that.
        return 4 if white_unused or smoother or covers_evenly else 3


def _is_whole_frame(burst: Signal) -> bool:
    """Return whether a burst is a whole number of bytes of LED bits."""
    return len(burst.edges) % _EDGES_PER_BYTE == 0 and has_led_bits(burst)


def _frames_in(burst: Signal) -> int:
    """Return how many frames a burst holds.

    It is several if pauses that are too short for a reset cut it into equal runs of pixels.
    """
    stops = np.flatnonzero(np.diff(burst.edges, append=np.inf) >= PAUSE_NS) + 1
    sizes = np.diff(stops, prepend=0)
    alike = sizes[0] > PIXEL_EDGES and sizes[0] % _EDGES_PER_BYTE == 0 and (sizes == sizes[0]).all()
    return len(sizes) if alike else 1


def _roughness(data: NDArray[np.int64], channels: int) -> int:
    """Return how much neighbouring pixels differ in all, if a pixel has that many `channels`."""
    return int(np.abs(data - np.roll(data, channels)).sum())


def _candidates(frame: Signal, channels: int) -> list[Chip]:
    """Return the chips that a frame could be for, the most common first.

    Scripts send GRB, unless they were written for one of the few chips that idle high.
    """
    if _period_ns(frame) >= _SLOW_FROM_NS and not frame.initial:
        return [_SLOW if channels == 3 else _SLOW_RGBW]
    return [
        chip
        for chip in chips.ALL
        if family_of(chip) is SINGLE_WIRE
        and (chip.rests_high, chip.pixel_bytes()) == (frame.initial, channels)
        and (chip.rests_high or chip.order.startswith("GRB"))
    ]


def _fits(frame: Signal, chip: Chip) -> bool:
    """Return whether a frame keeps to a chip's limits, if the line is idle before it and after it."""
    trace = Trace({"data": frame}, frame.edges[0] - _QUIET_NS, frame.edges[-1] + _QUIET_NS)
    return fit_of(trace, chip).fits
