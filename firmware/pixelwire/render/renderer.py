"""The renderer: channel order, gamma, brightness and white balance, applied in one pass from pixels to a frame."""

from array import array

from micropython import const

from ..options import checked, checked_per_channel, is_auto_white
from . import UNDIMMED, fill_table, look_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from ..hints import LevelBuffer, PerChannel
    from .power import Limiter

FULL_SCALE = const(65536)  # Brightness and white balance are kept in 65536ths.

# A channel map has six words, which kernels_viper.py describes.
_MAP_WORDS = const(6)
_COUNT = const(0)
_TARGET_OFFSET = const(3)
_TARGET_STEP = const(4)
_SETTING = const(5)

_STRAIGHT_CURVE = array("H", range(0, 65536, 256))  # All the renderers with a gamma of 1 share this.

_len = len  # MicroPython finds a built-in by linear search, and a global by its hash.


class Run:
    """Says where some neighbouring pixels go in a frame. A strip has one run, and a Parallel has many.

    Args:
        first: The index of the first pixel.
        count: The number of pixels.
        offset: Where that pixel's first level goes, in bytes from the frame's start.
        step: The bytes from one pixel to the next in the frame. It is negative if the last pixel is sent first.
        interleave: The distance between a pixel's levels in the frame, in levels. It is 1 where they are adjacent.
    """

    def __init__(self, first: int, count: int, offset: int, step: int, interleave: int = 1) -> None:
        self.first, self.count = first, count
        self.offset, self.step, self.interleave = offset, step, interleave


class Renderer:
    """Renders 8-bit levels through a table for each channel. It starts with no correction and no current limit.

    A subclass renders in another way by overriding `draw`, `rescale` and `_import_white_kernel`.

    Args:
        runs: Where the pixels go in a frame.
        targets: For each channel (red, green, blue and any whites), its place within a pixel on the wire.
        sources: For each channel, its place within a pixel of the levels. By default they lie in that order.

    Attributes:
        maps: The channel maps that the kernels follow: one for each channel of the first run, and so on.
        frame_end: The least length of a frame buffer, in bytes. The kernels check no bounds, so the sender does.
        frame_starts: The offset of each frame that one rendering fills. Only dithering has more than one.
        transpose: A last step that rearranges each rendered frame in place, or None. A Parallel sets it.
    """

    LEVEL_BYTES = 1
    TABLE_BYTES = 256  # This is the size of each channel's table, or 0 in a subclass that has no tables.

    def __init__(
        self, runs: "Iterable[Run]", targets: "Sequence[int]", sources: "Sequence[int] | None" = None
    ) -> None:
        self.channels = channels = len(targets)
        self.maps = array("i")
        self.run_count = self.frame_end = self._levels_end = 0
        width = self.LEVEL_BYTES
        for run in runs:
            for channel, target in enumerate(targets):
                source = run.first * channels + (sources[channel] if sources else channel)
                offset = run.offset + target * run.interleave * width
                words = (
                    run.count,
                    source * width,
                    channels * width,
                    offset,
                    run.step,
                    self.TABLE_BYTES * channel,
                )
                self.maps.extend(array("i", words))
                self.frame_end = max(self.frame_end, width + max(offset, offset + (run.count - 1) * run.step))
            self.run_count += 1
            self._levels_end = max(self._levels_end, (run.first + run.count) * channels)
        self.maps.append(0)
        self.frame_starts: "tuple[int, ...]" = (0,)
        self.transpose: "Callable[[bytearray], None] | None" = None
        self.max_ma: "float | None" = None
        self._limiter: "Limiter | None" = None
        self._white_kernel: "Callable[..., int] | None" = None  # `draw` runs it in place of its usual kernel.
        self._tables = bytearray(self.TABLE_BYTES * channels)
        self.gamma, self._curve = 1.0, self._curve_for(1)
        self.white_balance: "tuple[float, ...]" = (1.0,) * channels
        self.set_brightness(1)

    def set_brightness(self, brightness: float) -> None:
        """Scale every channel by a factor from 0 to 1."""
        self.brightness = brightness = checked("brightness", brightness)
        self._scales = [round(brightness * each * FULL_SCALE) for each in self.white_balance]
        self.rescale()

    def set_white_balance(self, balance: "PerChannel") -> None:
        """Scale the channels by one factor from 0 to 1, or each by its own."""
        self.white_balance = checked_per_channel("white_balance", balance, self.channels)
        self.set_brightness(self.brightness)

    def set_gamma(self, gamma: float) -> None:
        """Raise each level, as a share of full scale, to a power from 0.1 to 5."""
        gamma = checked("gamma", gamma)
        self.gamma, self._curve = gamma, self._curve_for(gamma)
        self.rescale()

    def set_white(self, white: "str | None") -> None:
        """Move the light that red, green and blue have in common to white if this is "auto", and not if it is None."""
        self._white_kernel = self._import_white_kernel() if is_auto_white(white, self.channels) else None

    def set_max_ma(self, max_ma: "float | None", channel_ma: "Sequence[float] | None") -> None:
        """Dim any frame that would draw more than `max_ma`, given each channel's full current. None ends the limit."""
        limiter = None
        if max_ma is not None:
            from .power import Limiter

            limiter = Limiter(self, max_ma, channel_ma)
        self.max_ma, self._limiter = max_ma, limiter

    def render(self, frame: bytearray, levels: "LevelBuffer | bytes") -> None:
        """Write the levels into the frame, corrected and within the current limit. It allocates nothing."""
        if _len(levels) < self._levels_end:
            raise ValueError("buf has been shortened: it must keep its %d levels" % self._levels_end)
        (self._limiter or self).draw(frame, levels)
        if self.transpose:
            self.transpose(frame)

    def render_uncorrected(self, frame: bytearray, levels: "LevelBuffer | bytes") -> None:
        """Write the levels into the frame exactly as they are, as `pixelwire verify` needs."""
        brightness = self.brightness
        settings = (self.white_balance, self._curve, self._limiter, self._white_kernel)
        try:
            self.white_balance, self._curve = (1.0,) * self.channels, self._curve_for(1)
            self._limiter = self._white_kernel = None
            self.set_brightness(1)
            self.render(frame, levels)
        finally:
            self.white_balance, self._curve, self._limiter, self._white_kernel = settings
            self.set_brightness(brightness)

    def footprint(self) -> "list[tuple[int, int, int]]":
        """Return the offset, step and count of all that it writes. Two renderers that agree write the same bytes."""
        maps = self.maps
        starts = range(0, len(maps) - 1, _MAP_WORDS)
        return sorted(
            [(maps[at + _TARGET_OFFSET], maps[at + _TARGET_STEP], maps[at + _COUNT]) for at in starts]
        )

    def draw(self, frame: bytearray, levels: "LevelBuffer | bytes") -> None:
        """Run the kernel once, with the scales that `rescale` last set."""
        (self._white_kernel or look_up)(frame, levels, self._tables, self.maps)

    def rescale(self, dim: int = UNDIMMED) -> None:
        """Prepare `draw` for the present corrections, times `dim` / UNDIMMED. It allocates nothing."""
        for channel in range(self.channels):
            scale = (self._scales[channel] * dim) >> 14  # in 16384ths, as the kernel takes it
            fill_table(self._tables, 256 * channel, self._curve, scale)

    def real_load(self, load: int) -> int:
        """Return the limiter's `load`, reduced by any dimming that the chip does apart from the levels."""
        return load

    def _import_white_kernel(self) -> "Callable[..., int]":
        """Return the kernel for `white="auto"`, which takes the same arguments as the usual one."""
        from .white import look_up_with_white

        return look_up_with_white

    def _store_scales_in_maps(self, dim: int) -> None:
        """Do the work of `rescale` for a kernel that has no tables, and takes each map's setting as its scale."""
        for index in range(self.run_count * self.channels):
            self.maps[_MAP_WORDS * index + _SETTING] = self._scales[index % self.channels] * dim // UNDIMMED

    def _curve_for(self, gamma: float) -> "array[int]":
        """Return what each of the 256 levels becomes under that gamma, in 256ths of a level."""
        if gamma == 1:
            return _STRAIGHT_CURVE
        curve, scale, nearest = array("H", range(256)), 255 * 256 / 255**gamma, round
        for level in range(256):
            curve[level] = nearest(level**gamma * scale)
        return curve
