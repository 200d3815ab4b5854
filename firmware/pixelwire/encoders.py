"""Pure frame encoders: pixels in, wire bytes out. Runs on a PC too.

The drivers build the same bytes with kernels, and the tests hold the two together.
"""

from .checks import levels, per_channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from .chips import Chip

_LEAST_MA = 6.5  # TM1814: codes 0 to 63, in steps of half a milliamp
_MOST_MA = 38


def header(chip: "Chip", order: "str | None" = None, channel_ma: "Any" = None) -> bytes:
    """What precedes the pixels: for TM1814, each channel's current code and then the complements."""
    if not chip.current_header:
        return b""
    wanted = chip.channel_ma if channel_ma is None else channel_ma
    currents = per_channel("channel_ma", wanted, len(chip.order), _LEAST_MA, _MOST_MA)
    codes = [int((currents[channel] - _LEAST_MA) * 2) for channel in chip.wire_channels(order)]
    return bytes(codes + [code ^ 0xFF for code in codes])


def encode(
    chip: "Chip",
    pixels: "Iterable[int | Sequence[int]]",
    order: "str | None" = None,
    channel_ma: "Any" = None,
) -> bytes:
    channels = chip.wire_channels(order)
    colours = [levels(pixel, len(channels), chip.depth) for pixel in pixels]
    if chip.clocked:
        colours.reverse()  # in a shift register, the first word sent ends in the farthest chip
    frame = bytearray(header(chip, order, channel_ma))
    for colour in colours:
        for channel in channels:
            frame.extend(colour[channel].to_bytes(chip.depth // 8, "big"))
    return bytes(frame) + bytes(chip.frame_bytes(len(colours)) - len(frame))
