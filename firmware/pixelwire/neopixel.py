"""A drop-in for MicroPython's built-in NeoPixel, which sends by PIO and can do all that a `Strip` can.

As in the built-in, `pin`, `n`, `bpp`, `buf`, `timing` and `ORDER` are plain attributes that a program may change.
So each frame checks them, and gets a new renderer and sender if they no longer suit.
"""

import micropython

from . import chips
from .checks import levels
from .driver import Showable, channel_currents, fixed, is_user_subclass
from .families import SINGLE_WIRE
from .hardware import freq
from .hardware.claims import pin_number
from .hardware.pin_lock import can_set_up
from .hardware.sender import Sender
from .pixels import editing, slice_end
from .render import repeat
from .render.renderer import Renderer, Run
from .strip import single_wire_plan

TYPE_CHECKING: bool = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from machine import Pin
    from viper import ptr8

    from .hardware.output import Output
    from .hardware.plan import Plan
    from .hints import Colour, Levels, PerChannel

# These are T0H, T0L, T1H and T1L in ns, as the built-in's `timing` reads. The first stands for the chip's own times.
_USUAL_NS = (400, 850, 800, 450)
_SLOW_NS = (800, 1700, 1600, 900)
_TOLERANCE_NS = 150
_GRBW = (1, 0, 2, 3)
# MicroPython finds a built-in by linear search, and a global by its hash.
_type, _int, _len, _slice, _bytearray, _bytes = type, int, len, slice, bytearray, bytes


def _correction(name: str, neutral: "float | None", apply: "Callable[[NeoPixel, Any], None]") -> "Any":
    """Return the property for one of the renderer's corrections, which `apply(pixels, value)` sets.

    A subclass of the built-in may keep a value of its own under that name, such as a brightness of 128. Once it
    stores one that is out of our range, the name is its own for good, and our correction stays at `neutral`.
    """

    def get(self: "NeoPixel") -> object:
        return self._subclass_values[name] if name in self._subclass_values else getattr(self._renderer, name)

    def assign(self: "NeoPixel", value: object) -> None:
        if self._settings and name not in self._subclass_names:
            try:
                apply(self, value)
            except ValueError:
                if not is_user_subclass(self):
                    raise
                self._subclass_names += (name,)
                apply(self, neutral)
        if is_user_subclass(self):
            self._subclass_values = dict(self._subclass_values, **{name: value})

    return property(get, assign)


class NeoPixel(Showable):
    """A strip of WS2812B or SK6812 pixels with the interface of MicroPython's `neopixel.NeoPixel`.

    As in the built-in, `buf` is in wire order, a level keeps its low 8 bits, and several objects may share a pin.
    Unlike there, `write()` returns before the frame has gone, and `wait()` waits for it. If no state machine is
    free, or PIO cannot make the timing, it sends by `machine.bitstream` as the built-in does.

    Args:
        pin: The data pin, as a `machine.Pin` or a GPIO number from 0 to 29.
        n: The number of pixels.
        bpp: The bytes in a pixel: 3 for RGB, or 4 for RGBW.
        timing: 1 for 800 kHz, 0 for 400 kHz, or T0H, T0L, T1H and T1L in ns.
        options: Any of `brightness`, `gamma`, `white_balance`, `white`, `max_ma`, `channel_ma`, `invert`, `skip`
            and `dither`, as `Strip` takes them.
    """

    ORDER: "tuple[int, ...]" = _GRBW
    """Where red, green, blue and white lie within a pixel, both in `buf` and on the wire."""
    n: int = 0
    """The number of pixels."""
    bpp: int = 3
    """The bytes in a pixel."""
    buf: "Any" = None
    """The levels, in wire order. Any buffer of bytes may be assigned, and all of it is then sent."""
    depth: int = fixed("depth")
    """The bits in each level, which is 8."""
    backup: None = fixed("backup")
    """None, since these chips have no backup line."""
    brightness: float = _correction("brightness", 1, lambda self, value: self._renderer.set_brightness(value))
    """A factor from 0 to 1 for all levels, which applies on the way out."""
    gamma: float = _correction("gamma", 1, lambda self, value: self._renderer.set_gamma(value))
    """The power, from 0.1 to 5, to which each level's share of full scale is raised."""
    white_balance: "PerChannel" = _correction(
        "white_balance", 1, lambda self, value: self._renderer.set_white_balance(value)
    )
    """A factor from 0 to 1 for each channel."""
    max_ma: "float | None" = _correction(
        "max_ma", None, lambda self, value: self._renderer.set_max_ma(value, self._settings["channel_ma"])
    )
    """The most current that the LEDs may draw in mA, or None. Brighter frames are dimmed."""

    # A subclass may set the built-in's attributes itself and never call __init__, so these need defaults.
    _options: "dict[str, Any]" = {}
    # These are the pin, bpp, timing, ORDER and size of buf that the renderer and the sender were made for.
    _set_up_for: "tuple[object, ...]" = (None, 0, None, None, -1)
    _subclass_names: "tuple[str, ...]" = ()
    _frames_from_show = 0  # This counts the frames that a subclass's show() has asked for.
    _show_needs_arguments = False

    def __init__(
        self, pin: "int | Pin", n: int, bpp: int = 3, timing: "int | Sequence[int]" = 1, **options: "Any"
    ) -> None:
        if not (isinstance(n, (int, bool)) and isinstance(bpp, int) and n >= 0 and bpp >= 0):
            raise ValueError("n and bpp must be whole numbers, and not negative: got %r and %r" % (n, bpp))
        self.pin, self.n, self.bpp, self.buf = pin, n, bpp, bytearray(n * bpp)
        self.timing = (_USUAL_NS if timing else _SLOW_NS) if isinstance(timing, (int, bool)) else timing
        self._options = options
        self._set_up(**options)
        for name, value in self._subclass_values.items():  # A subclass assigned these before it called us.
            setattr(self, name, value)
        if _type(self).show is not NeoPixel.show and _type(self).write is NeoPixel.write:
            _count_calls_of_show(self)

    def __repr__(self) -> str:
        return "<%d NeoPixels on %r>" % (self.n, self.pin)

    def __len__(self) -> int:
        return self.n

    if not TYPE_CHECKING:  # Viper takes no real types, so editors are shown Drawable's signatures.

        @micropython.viper
        def __getitem__(self, index):
            """Return a pixel's levels. This is the usual case, and `_get` is the plain reference for all of them."""
            if self.ORDER is not _GRBW or int(self.bpp) != 3 or _type(index) is not _int:
                return _get(self, index)
            buf, at = self.buf, 3 * int(index)
            _single_block = (index,)  # see Pixels.__getitem__
            return (buf[at + 1], buf[at], buf[at + 2])

        @micropython.viper
        def __setitem__(self, index, colour):
            """Set a pixel's levels. This is the usual case, and `_put` is the plain reference for all of them."""
            try:
                if self.ORDER is _GRBW and int(self.bpp) == 3:
                    buf, at = self.buf, 3 * int(index)
                    red, green, blue = colour
                    if at >= 0:
                        buf[at + 2] = blue  # This store checks its bounds, and so makes the next two safe.
                        level = ptr8(buf)
                        level[at + 1] = int(red)
                        level[at] = int(green)
                        return
            except Exception:
                pass
            _put(self, index, colour)

    def fill(self, colour: "Colour", start: int = 0, stop: "int | None" = None) -> None:
        """Give every pixel one colour, or those of `[start:stop]`. It does not go through a subclass's __setitem__."""
        buf, bpp, size = self.buf, self.bpp, _len(self.buf)
        first, end = 0, size
        if start or stop is not None:
            n = size // bpp
            first, end = slice_end(start, 0, n) * bpp, slice_end(stop, n, n) * bpp
        if first >= end:
            return
        if _type(buf) is _bytearray and first + bpp <= end and self.ORDER is _GRBW and bpp > 2:
            _put(self, first // bpp, colour)
            repeat(buf, bpp, first, end)
            return
        given = levels(colour, bpp, 8) if isinstance(colour, int) else colour
        for channel in range(bpp):
            level = _level(given, channel)
            for at in range(first + self.ORDER[channel], end, bpp):
                buf[at] = level

    def show(self) -> None:
        """Copy `buf` into a frame and start sending it. It waits only while the frame before is still being sent."""
        if self._show_depth:
            self._frames_from_show = (self._frames_from_show + 1) & 0xFFFF
        data = self.buf if _type(self.buf) is _bytearray else _as_bytes(self.buf)
        pin, bpp, timing, order, size = self._set_up_for
        same_layout = _len(data) == size and self.bpp == bpp and order == self.ORDER
        if not (same_layout and self.pin is pin and self.timing == timing):
            if not can_set_up():
                micropython.schedule(NeoPixel.show, self)
                return
            if not self._settings:
                self._set_up()
            elif not self._sender.closed:
                self._set_up_again()
        self._sender.levels = data
        self._sender.show()

    def write(self) -> None:
        """Send the pixels, as the built-in's `write()` does.

        It goes through a subclass's `show()`, unless that needs arguments or the subclass has its own `write()`.
        If that `show()` sends nothing, the pixels are still sent.
        """
        kind = _type(self)
        if kind.show is not NeoPixel.show and kind.write is NeoPixel.write and self._settings:
            before = self._frames_from_show
            if not (self._show_needs_arguments or self._is_called_from_show()):
                self._call_subclass_show()
            if self._frames_from_show != before:
                return
        NeoPixel.show(self)

    def _call_subclass_show(self) -> None:
        """Call the subclass's show() with no arguments, or note that it cannot be called so."""
        show = _type(self).show
        try:
            self._show_depth += 1
            show(self)
        except TypeError as error:
            if _was_raised_inside(show, error):
                raise
            self._show_needs_arguments = True
        finally:
            self._show_depth -= 1

    def _set_up_again(self) -> None:
        """Replace the renderer and the sender after an attribute has changed, and keep the corrections."""
        renderer, sender = self._renderer, self._sender
        options: "dict[str, Any]" = dict(
            self._options, brightness=renderer.brightness, gamma=renderer.gamma, max_ma=renderer.max_ma
        )
        same_channels = renderer.channels == len(self._channel_places())
        options["white_balance"] = renderer.white_balance if same_channels else 1
        self._set_up(**options)
        sender.close()

    def _channel_places(self) -> "Sequence[int]":
        """Return where each channel lies in a pixel. If `buf` holds no whole RGB or RGBW pixels, it is one channel."""
        bpp, places = self.bpp, self.ORDER[: self.bpp]
        whole_pixels = bpp in (3, 4) and not len(_as_bytes(self.buf)) % bpp
        return places if whole_pixels and sorted(places) == list(range(bpp)) else (0,)

    def _set_up(
        self,
        *,
        brightness: float = 1.0,
        gamma: float = 1.0,
        white_balance: "PerChannel" = 1.0,
        white: "str | None" = None,
        max_ma: "float | None" = None,
        channel_ma: "PerChannel | None" = None,
        invert: bool = False,
        skip: int = 0,
        backup: object = None,
        dither: bool = False,
    ) -> None:
        """Make a renderer and a sender that suit the attributes as they are now, and take the pin if possible."""
        timing, data, invert = self.timing, _as_bytes(self.buf), bool(invert)
        chip, pin = _chip_for(self.bpp, timing), pin_number("pin", self.pin)
        head = SINGLE_WIRE.head(chip, skip, backup is not None)
        places = self._channel_places()
        channels, frame_size = len(places), len(head) + len(data)
        runs, frames = [Run(0, len(data) // channels, len(head), channels)], 0
        if dither:
            from .chips.dithering import frames_for
            from .render.dither import DitherRenderer

            if channels != len(chip.order):
                raise ValueError("dither needs whole pixels of 3 or 4 channels")
            frames = frames_for(chip, runs[0].count + skip, freq())
            renderer: Renderer = DitherRenderer(runs, places, places, frames, frame_size)
        else:
            renderer = Renderer(runs, places, places)
        currents = channel_currents(chip, channel_ma, channels)
        renderer.set_brightness(brightness)
        renderer.set_white_balance(white_balance)
        renderer.set_gamma(gamma)
        renderer.set_white(white)
        renderer.set_max_ma(max_ma, currents)

        def plan_for(clock_hz: int) -> "Plan":
            if frame_size == len(head):
                raise ValueError("there are no pixels")
            return single_wire_plan(chip, {"pin": pin}, clock_hz, frame_size, head, invert, frames)

        def without_pio() -> "Output":
            from .hardware.bitbang import BitBang, times_for

            times_ns = times_for(chip) if timing is _USUAL_NS else timing
            return BitBang(pin, frame_size, times_ns, chip.reset_limits_us[0])

        fallback = None if invert or frames else without_pio
        self._renderer = renderer
        self._sender = Sender(self, [pin], plan_for, renderer, data, shares_pins=True, fallback=fallback)
        self._set_up_for = (self.pin, self.bpp, timing[:], self.ORDER[:], len(data))
        self._settings = {
            "chip": chip,
            "pins": {"pin": pin},
            "order": "".join(["RGBW"[places.index(place)] for place in range(channels)]),
            "invert": invert,
            "channel_ma": currents,
            "skip": skip,
            "dither": frames,
            "depth": 8,
        }
        if can_set_up():
            self._sender.open()


def _chip_for(bpp: int, timing: "Sequence[int]") -> chips.Chip:
    """Return the specification that stands for the built-in's `bpp` and `timing`."""
    if timing is _USUAL_NS:
        return chips.get("sk6812_rgbw" if bpp == 4 else "ws2812b")
    t0h, t0l, t1h, t1l = timing
    return chips.Chip(
        "neopixel",
        order="GRBW" if bpp == 4 else "GRB",
        pulse0_ns=t0h,
        pulse1_ns=t1h,
        period_ns=max(t0h + t0l, t1h + t1l),
        pulse0_limits_ns=(t0h - _TOLERANCE_NS, t0h + _TOLERANCE_NS),
        pulse1_limits_ns=(t1h - _TOLERANCE_NS, t1h + _TOLERANCE_NS),
        reset_limits_us=(300, None),
    )


def _as_bytes(buf: "Any") -> "bytes | bytearray":
    """Return the buffer itself if its items are known to be bytes, and otherwise a copy of its bytes."""
    return buf if _type(buf) is _bytearray or _type(buf) is _bytes else _bytes(memoryview(buf))


def _count_calls_of_show(pixels: NeoPixel) -> None:
    """Wrap a subclass's show(), so that each call of it counts in `_show_depth`.

    A subclass of the built-in often has a show() that ends in write(), which must not run that show() a second time.
    MicroPython cannot inspect its call stack, so there is no other way for write() to know who has called it.
    """
    show = pixels.show

    def counted(*arguments: object, **named: object) -> object:
        try:
            pixels._show_depth += 1
            return show(*arguments, **named)
        finally:
            pixels._show_depth -= 1

    pixels.show = counted  # type: ignore[method-assign, assignment]


def _was_raised_inside(function: "Callable[..., object]", error: Exception) -> bool:
    """Return whether the error came from the function's body, and not from a call with the wrong arguments.

    MicroPython cannot tell a function's parameters, but a traceback names only the functions that were entered.
    """
    import io
    import sys

    traceback = io.StringIO()
    sys.print_exception(error, traceback)
    return ", in %s\n" % function.__name__ in traceback.getvalue()


def _level(colour: "Sequence[int]", channel: int) -> int:
    """Return the low 8 bits of one of a colour's levels. A white that the colour leaves out is 0."""
    return 0 if channel == 3 and _len(colour) == 3 else colour[channel] & 255


def _put(pixels: NeoPixel, index: "Any", colour: "Any") -> None:
    """Set a pixel as the built-in does. Slices and packed colours, which it lacks, are set as on any strip."""
    if _type(index) is _slice or _type(colour) is _int:
        editing.write(pixels, index, colour)
        return
    buf, order, at = pixels.buf, pixels.ORDER, index * pixels.bpp
    for channel in range(pixels.bpp):
        # This spells out `_level`, since a call for each channel would make RGBW slower than the built-in.
        buf[at + order[channel]] = 0 if channel == 3 and _len(colour) == 3 else colour[channel] & 255


def _get(pixels: NeoPixel, index: "Any") -> "Levels | list[Levels]":
    """Return a pixel as the built-in does, or a list of them for a slice."""
    if _type(index) is _slice:
        return editing.read(pixels, index)
    buf, order, at = pixels.buf, pixels.ORDER, index * pixels.bpp
    if pixels.bpp == 4:
        return (buf[at + order[0]], buf[at + order[1]], buf[at + order[2]], buf[at + order[3]])
    return tuple([buf[at + order[channel]] for channel in range(pixels.bpp)])
