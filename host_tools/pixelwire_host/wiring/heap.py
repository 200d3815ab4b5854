"""Estimates the heap that it takes to load a wiring, and then to verify it, stream to it or play its effects.

The needs were measured in the emulator on MicroPython 1.28, with the compiled library that `flash` installs.
They are held against the smallest heap of any version.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..board.table import BoardSpec
    from .strip import StripWiring

# A Pico W's smallest heap is this much less than a Pico's. A Pico 2 W's is assumed to be alike.
_RADIO_BYTES = 42_000
# MicroPython never moves an object, so this much of a nearly full heap is in gaps that are too small to use.
_GAP_BYTES = 11_000
# Beside a Parallel, this much more is lost by the time that effects load after verify and a stream.
_PARALLEL_GAP_BYTES = 22_000

# The code of each feature, which stays once it is loaded.
_LOADING_CODE_BYTES = 78_000  # This is load(), a Strip with its limiter, and MicroPython's own objects.
_PARALLEL_CODE_BYTES = 13_000
_SIXTEEN_BIT_CODE_BYTES = 11_000  # These chips have their own renderer, and their own kernels for drawing.
_WHITE_CODE_BYTES = 4_000  # These are the kernels for white = "auto".
_VERIFYING_CODE_BYTES = 6_000
_SERVING_CODE_BYTES = 21_000
FAST_PORT_BYTES = 23_500  # This includes the port's two buffers and their views.
_LISTENING_CODE_BYTES = 56_000  # This includes the buffer for packets.
_EFFECT_CODE_BYTES = 24_000
_SHAPE_CODE_BYTES = 20_000  # This is Matrix, with its canvas and the small font.
_PLAYER_CODE_BYTES = 20_000

# What each strip takes.
_STRIP_BYTES = 3_100  # Each strip has its own tables and objects.
_GAMMA_BYTES = 550  # A strip with a gamma has its own curve.
_DITHER_BYTES = 3_500  # Dithering keeps two buffers that each last a 60th of a second.
_PARALLEL_PIN_BYTES = 200  # Each pin has channel maps and expected register values.
_PALETTE_SHADES = 256  # An effect keeps a pixel's worth of levels for each of these.

# What each pixel takes.
_BUFFERS = 3  # A strip has its pixels, the frame on the wire, and the next frame.
_STREAM_BYTES_A_PIXEL = 1  # This is for the channel maps of serve(), or the tables of listen()'s universes.
_DISTANCE_BYTES = 2  # An effect that runs out from the middle keeps each pixel's distance from there.
_SHAPE_BYTES_A_POINT = 2  # Each point of the grid holds its pixel's number.
_SHAPE_BYTES_A_PIXEL = 4  # Effects keep each pixel's x and y.


def heap_available(board: BoardSpec) -> int:
    """Return the bytes of heap that this kind of board is sure to have."""
    return board.mcu.heap_bytes - _RADIO_BYTES * board.has_radio


def _frame_bytes(strip: StripWiring) -> int:
    """Return the length of a strip's frame, with its skipped pixels."""
    return strip.chip.frame_bytes(strip.n + strip.options.get("skip", 0))


def pixel_bytes(strips: Sequence[StripWiring]) -> int:
    """Return the bytes that these strips take for their pixels and their frame buffers."""
    dithered = sum(bool(strip.options.get("dither")) for strip in strips)
    buffers = [
        each.arrangement.memory if each.arrangement else _BUFFERS * _frame_bytes(each) for each in strips
    ]
    return sum(buffers) + _DITHER_BYTES * dithered


def heap_needed(strips: Sequence[StripWiring], listens: bool = False, effects_beside: bool = False) -> int:
    """Return the bytes of heap that these strips need in the most demanding of their uses.

    From a PC they are verified, then streamed to over USB, and then play effects. Each step frees its buffers, but
    its code stays loaded. A board that `listens` to Wi-Fi does that in place of the last step, and from power-on.
    With `effects_beside`, its scenes play effects while it waits for a stream.

    It does not count every gap that the steps leave. One strip of over 4,000 pixels may need a reset before the last.
    """
    pixels = sum(strip.n for strip in strips)
    channels = max((strip.chip.channels for strip in strips), default=0)
    effects = _EFFECT_CODE_BYTES + _effect_bytes(strips)
    any_stream = _STREAM_BYTES_A_PIXEL * pixels + effects * effects_beside
    # verify puts the pixels and the last frame aside. It does so for a Parallel only if there is space.
    saved_picture = 2 * max((_frame_bytes(strip) for strip in strips if not strip.lengths), default=0)
    has_parallel = any(strip.lengths for strip in strips)

    verifying = _VERIFYING_CODE_BYTES + saved_picture
    serving = _VERIFYING_CODE_BYTES + _SERVING_CODE_BYTES + any_stream + channels * pixels
    playing = _VERIFYING_CODE_BYTES + _SERVING_CODE_BYTES + effects + _PARALLEL_GAP_BYTES * has_parallel
    listening = _LISTENING_CODE_BYTES + any_stream
    loaded = _fixed_bytes(strips) + _shape_bytes(strips) + pixel_bytes(strips)
    return loaded + max(verifying, serving, listening if listens else playing) + _GAP_BYTES


def scene_bytes(strips: Sequence[StripWiring], fades: bool) -> int:
    """Return the bytes of heap that playing scenes adds. A fade has two canvases for each strip, and two effects."""
    levels = sum(strip.n * strip.chip.channels * (strip.chip.depth // 8) for strip in strips)
    return _PLAYER_CODE_BYTES + (2 * levels + _shape_bytes(strips) + _effect_bytes(strips)) * fades


def outward_bytes(strip: StripWiring, look: Mapping[str, object]) -> int:
    """Return the bytes of heap that a look adds on this strip if it runs out from the middle or in towards it.

    Such an effect keeps each pixel's distance from the middle, and draws on a row that is half as long as the strip.
    """
    default = "out" if look.get("effect") == "waves" else None
    if look.get("direction", default) not in ("out", "in"):
        return 0
    return _DISTANCE_BYTES * strip.n + (strip.n + 1) // 2 * strip.chip.channels * (strip.chip.depth // 8)


def _effect_bytes(strips: Sequence[StripWiring]) -> int:
    """Return the bytes of heap that an effect on each strip takes."""
    return sum(
        strip.n * (strip.chip.depth // 8) + _PALETTE_SHADES * strip.chip.pixel_bytes() for strip in strips
    )


def _shape_bytes(strips: Sequence[StripWiring]) -> int:
    """Return the bytes of heap that the strips' shapes take, with their text in the stored wiring."""
    shapes = [strip.shape for strip in strips if strip.shape]
    tables = sum(
        _SHAPE_BYTES_A_POINT * len(shape.places) + _SHAPE_BYTES_A_PIXEL * shape.n + len(str(shape.as_json()))
        for shape in shapes
    )
    return tables + _SHAPE_CODE_BYTES * bool(shapes)


def _fixed_bytes(strips: Sequence[StripWiring]) -> int:
    """Return the bytes of heap that do not depend on the strips' lengths."""
    parallel_pins = sum(len(strip.lengths) for strip in strips)
    code = _LOADING_CODE_BYTES + _PARALLEL_CODE_BYTES * bool(parallel_pins)
    code += _WHITE_CODE_BYTES * any("white" in strip.options for strip in strips)
    code += _SIXTEEN_BIT_CODE_BYTES * any(strip.chip.depth == 16 for strip in strips)
    curves = _GAMMA_BYTES * sum("gamma" in strip.options for strip in strips)
    return code + curves + _STRIP_BYTES * len(strips) + _PARALLEL_PIN_BYTES * parallel_pins
