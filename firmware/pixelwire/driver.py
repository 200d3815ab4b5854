"""What every kind of driver shares: pixels that can be shown, and the corrections that apply on the way out.

A driver holds two objects that do its work. Its `Renderer` turns the pixels into a frame, and its `Sender` gets
the frame onto the pins.
"""

from .checks import refuse_change
from .hardware.claims import pin_number
from .hardware.sender import Sender
from .hardware.sender import owners as owners
from .hardware.sender import watch_pins as watch_pins
from .options import checked_per_channel
from .pixels import Drawable, Pixels
from .render.renderer import Renderer

TYPE_CHECKING: bool = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, Self

    from machine import Pin

    from .chips import Chip
    from .hardware.plan import Plan
    from .hints import LevelBuffer, PerChannel
    from .render.renderer import Run


def fixed(name: str, read: "Callable[[Any], object] | None" = None) -> "Any":
    """Return a property that a program can read but not change. It reads `read(driver)`, or else `_settings[name]`.

    Assigning another value raises AttributeError, except on a user's subclass, which may have its own use for the
    name. There the value is stored and reads back, and the driver goes on without it.
    """

    def get(self: "Showable") -> object:
        if name in self._subclass_values:
            return self._subclass_values[name]
        if not self._settings:
            raise AttributeError("'%s' object has no attribute '%s'" % (type(self).__name__, name))
        return read(self) if read else self._settings.get(name)

    def assign(self: "Showable", value: object) -> None:
        if is_user_subclass(self):
            self._subclass_values = dict(self._subclass_values, **{name: value})
        elif value != get(self):
            cure = "it is fixed when the strip is made, so make the strip again"
            refuse_change(name, "it only reports the strip's state" if read else cure)

    return property(get, assign)


def is_user_subclass(driver: "Showable") -> bool:
    """Return whether the driver's class is a program's own, and not one of this library's."""
    return not type(driver).__module__.startswith("pixelwire.")


class Showable(Drawable):
    """The base of every driver and of `NeoPixel`, with the methods for showing, waiting and closing.

    The settings here are fixed when the strip is made, and assigning to one raises AttributeError. A subclass may
    use their names for values of its own, which then have no effect on the wire.
    """

    _sender: Sender
    _renderer: Renderer
    # These two are replaced and never changed in place, so every object can start from the same empty ones.
    _settings: "dict[str, Any]" = {}
    _subclass_values: "dict[str, object]" = {}
    _show_depth = 0  # how many calls of a subclass's show() are known to be under way

    if TYPE_CHECKING:

        @property
        def n(self) -> int:
            """The number of pixels."""

    chip: "Chip" = fixed("chip")
    """The specification of the LED chip."""
    pins: "dict[str, int]" = fixed("pins")
    """The GPIO number of each line, by the name of its parameter."""
    order: str = fixed("order")
    """The order of the channels on the wire, such as "GRB"."""
    invert: bool = fixed("invert")
    """Whether the lines are inverted, for an inverting level shifter."""
    channel_ma: "tuple[float, ...] | None" = fixed("channel_ma")
    """Each channel's current at full scale in mA, or None if it is not known."""
    skip: int = fixed("skip")
    """The number of pixels that stay dark ahead of pixel 0."""
    dither: int = fixed("dither")
    """The number of frames in a dithering cycle (2, 4 or 8), or 0 if the strip is not dithered."""
    busy: bool = fixed("busy", lambda self: self._sender.busy())
    """Whether the chips have yet to latch the last frame that was shown."""
    closed: bool = fixed("closed", lambda self: self._sender.closed)
    """Whether `deinit()`, or a newer strip on one of its pins, has closed this one."""

    def show(self) -> None:
        """Send the pixels to the LEDs."""
        raise NotImplementedError

    async def show_async(self) -> None:
        """Do as `show()` does, but let other tasks run while the frame before is still being sent."""
        from asyncio import sleep_ms

        await sleep_ms(0)
        while self._sender.full():
            await sleep_ms(0)
        self.show()

    def wait(self) -> None:
        """Return when the chips have latched the last frame that was shown."""
        while self._sender.busy():
            pass

    def deinit(self) -> None:
        """Finish the frame, free the hardware, and leave the lines idle. A later `show()` raises RuntimeError."""
        self._sender.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()

    def _is_called_from_show(self) -> bool:
        """Return whether `write()` was called by a subclass's `show()`, which it must then not call again.

        If the pin lock is held, this `write()` has interrupted a `show()` and was not called by it. That `show()`
        is therefore left out of the count.
        """
        return self._show_depth > self._sender.locked()


class Driver(Pixels, Showable):
    """Pixels that are wired to a chain of LED chips. `Strip`, `Parallel`, `ClockedStrip` and `DM412` extend it.

    Nothing is sent before the first `show()`. Making a driver closes any other on its pins, unless making it fails.

    A new kind of driver checks its own arguments, and then passes these, with the options that `Strip` describes:

    Args:
        chip: The chip's specification.
        n: The number of pixels.
        pins: The GPIO number of each line, as `pin_numbers` returns them.
        plan_for: A function that takes the system clock in Hz, and returns the `Plan` for sending frames at it.
        renderer: What writes the pixels into such a frame.
        settings: The values of the kind's own `fixed` attributes.
    """

    def __init__(
        self,
        chip: "Chip",
        n: int,
        pins: "dict[str, int]",
        plan_for: "Callable[[int], Plan]",
        renderer: Renderer,
        settings: "dict[str, object]",
        *,
        order: "str | None",
        brightness: float,
        gamma: float,
        white_balance: "PerChannel",
        max_ma: "float | None",
        channel_ma: "PerChannel | None",
        invert: bool,
        white: "str | None" = None,
    ) -> None:
        currents = channel_currents(chip, channel_ma, renderer.channels)
        self._settings = {
            "chip": chip,
            "pins": dict(pins),
            "order": chip.order if order is None else order.upper(),
            "invert": bool(invert),
            "channel_ma": currents,
            "skip": 0,
            "dither": 0,
        }
        # These settings replace what a subclass has assigned so far, such as a chip's name. Its other values stay.
        self._subclass_values = {
            name: value for name, value in self._subclass_values.items() if name not in self._settings
        }
        self._settings.update(pins)
        self._settings.update(settings)
        self._renderer = renderer
        try:
            # The white kernel is loaded first, so that it cannot split the gaps that the large buffers need.
            renderer.set_white(white)
            Pixels.__init__(self, n, renderer.channels, chip.depth)
            renderer.set_brightness(brightness)
            renderer.set_white_balance(white_balance)
            renderer.set_gamma(gamma)
            renderer.set_max_ma(max_ma, currents)
            buf, _, _, _ = self._storage  # a subclass may have a `buf` of its own
            self._sender = Sender(self, pins.values(), plan_for, renderer, buf)
            self._sender.open()
        except MemoryError:
            raise MemoryError("no room for %d more pixels: deinit() a strip, or make long strips first" % n)

    def __repr__(self) -> str:
        chip, pins = self._settings["chip"], self._settings["pins"]
        return "<%d %s pixels on %r%s>" % (self._n, chip.name, pins, ", closed" * self._sender.closed)

    def show(self) -> None:
        """Copy the pixels into a frame and start sending it, so that drawing can go on at once.

        It waits only while the frame before is still being sent, and allocates nothing. It may be called from an
        interrupt or the other core: if a `show()` is under way, that one sends the pixels next.
        """
        self._sender.show()

    def write(self) -> None:
        """Call `show()`, under the name that the built-in NeoPixel uses. A subclass's `show()` may end in this."""
        if self._is_called_from_show():
            self._sender.show()
            return
        try:
            self._show_depth += 1
            self.show()
        finally:
            self._show_depth -= 1

    @property
    def brightness(self) -> float:
        """A factor from 0 to 1 for all levels. It applies from the next `show()`, and the pixels stay as set."""
        return self._renderer.brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._renderer.set_brightness(value)

    @property
    def white_balance(self) -> "tuple[float, ...]":
        """A factor from 0 to 1 for each channel. One number may be assigned for all of them."""
        return self._renderer.white_balance

    @white_balance.setter
    def white_balance(self, value: "PerChannel") -> None:
        self._renderer.set_white_balance(value)

    @property
    def gamma(self) -> float:
        """The power, from 0.1 to 5, to which each level's share of full scale is raised. About 2.2 looks even."""
        return self._renderer.gamma

    @gamma.setter
    def gamma(self, value: float) -> None:
        self._renderer.set_gamma(value)

    @property
    def max_ma(self) -> "float | None":
        """The most current that the LEDs may draw, from 1 to 1,000,000 mA, or None. Brighter frames are dimmed."""
        return self._renderer.max_ma

    @max_ma.setter
    def max_ma(self, value: "float | None") -> None:
        self._renderer.set_max_ma(value, self._settings["channel_ma"])

    def _use_buffer(self, buf: "LevelBuffer") -> None:
        """Send from the buffer that was assigned to `buf`."""
        Pixels._use_buffer(self, buf)
        self._sender.levels = buf


def release() -> None:
    """Close every strip, as its `deinit()` does."""
    for driver in list(owners.values()):
        sender_of(driver).close()


def sender_of(driver: Showable) -> Sender:
    """Return the sender that gets the driver's frames onto its pins."""
    return driver._sender


def chip_of(driver: Showable) -> "Chip":
    """Return the driver's chip, even if a subclass has put the name `chip` to a use of its own."""
    chip: "Chip" = driver._settings["chip"]
    return chip


def shows_plainly(driver: Showable) -> bool:
    """Return whether its `show()` only calls its sender's, so that `prepare()` and `commit()` can stand in for it."""
    return type(driver).show is Driver.show


def pin_numbers(**pins: "int | Pin | None") -> "dict[str, int]":
    """Return the GPIO number of each line, by its role. It raises ValueError for a bad pin, or one used twice."""
    numbers = {role: pin_number(role, pin) for role, pin in pins.items()}
    if len(set(numbers.values())) < len(numbers):
        raise ValueError("each line needs a pin of its own, not %r" % numbers)
    return numbers


def channel_currents(
    chip: "Chip", channel_ma: "PerChannel | None", channels: int
) -> "tuple[float, ...] | None":
    """Return each channel's full current in mA: the user's figure, or else the chip's, or None if it has none."""
    value = chip.channel_ma if channel_ma is None else channel_ma
    return None if value is None else checked_per_channel("channel_ma", value, channels)


def renderer_for(
    chip: "Chip", runs: "Sequence[Run]", order: "str | None", dither: int = 0, frame_size: int = 0
) -> Renderer:
    """Return the kind of renderer that the chip needs, for these runs and this order of channels on the wire.

    `dither` is the number of frames in a dithering cycle, each of `frame_size` bytes, or 0 for no dithering.
    """
    on_wire = chip.wire_channels(order)
    targets = [on_wire.index(channel) for channel in range(chip.channels)]
    if dither:
        from .render.dither import DitherRenderer

        return DitherRenderer(runs, targets, None, dither, frame_size)
    if chip.depth == 16 and chip.current_field:
        from .render.reserved import FullGainRenderer

        return FullGainRenderer(runs, targets)
    if chip.depth == 16:
        from .render.wide import WideRenderer

        return WideRenderer(runs, targets)
    if chip.current_field:
        from .render.current_field import CurrentFieldRenderer

        return CurrentFieldRenderer(runs, targets)
    if chip.command_at_255:
        from .render.reserved import NoCommandRenderer

        return NoCommandRenderer(runs, targets)
    return Renderer(runs, targets)
