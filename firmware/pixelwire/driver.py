"""What Strip and DM412 share: pixels that can be shown, on pins that one driver owns at a time."""

from array import array

from machine import Pin, freq

from .checks import number, per_channel
from .correction import Correction
from .hardware import pin_number
from .pixels import Pixels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from typing_extensions import Self

    from .chips import Chip
    from .output import Output
    from .power import Limiter

# By GPIO. This also keeps a driver's buffers alive for DMA after its user has dropped it.
owners: "dict[int, Driver]" = {}


def release() -> None:
    """deinit() every strip."""
    for driver in list(owners.values()):
        driver.deinit()


class Driver(Pixels):
    """A subclass checks its own options, calls this constructor, and then `_take_over`."""

    closed = True
    _clock_hz = 0  # what the running programs were fitted to; 0 while none runs
    _output: "Output"

    def __init__(
        self, chip: "Chip", n: int, pins: "dict[str, Any]", order: "str | None", invert: bool
    ) -> None:
        self.chip = chip
        self.invert = bool(invert)
        self.pins = {
            role: pin_number(role, pin)
            for role, pin in pins.items()
            if pin is not None or role in ("pin", "cki", "dai")
        }
        if len(set(self.pins.values())) < len(self.pins):
            raise ValueError("each line needs a pin of its own, not %r" % self.pins)
        self._places = chip.wire_channels(order)
        self.order = "".join(["RGBW"[channel] for channel in self._places])
        super().__init__(n, len(self._places), chip.depth)

    def __repr__(self) -> str:
        pins = " ".join(["%s=%d" % pair for pair in sorted(self.pins.items())])
        return "<%d %s pixels, %s%s>" % (self._n, self.chip.name, pins, ", closed" * self.closed)

    def show(self) -> None:
        """Send the pixels and return. It waits only while the frame before is still leaving its buffer."""
        if freq() != self._clock_hz:
            self._retune()
        output = self._output
        self._renderer.render(output.free_buffer(), self._buf)
        output.send()

    write = show

    async def show_async(self) -> None:
        """As show(), but other tasks run meanwhile."""
        from asyncio import sleep_ms

        await sleep_ms(0)
        while self._clock_hz and self._output.full():
            await sleep_ms(0)
        self.show()

    @property
    def busy(self) -> bool:
        """Whether the last frame shown is not latched yet."""
        return self._clock_hz != 0 and self._output.busy()

    def wait(self) -> None:
        while self.busy:
            pass

    def deinit(self) -> None:
        """Finish the frame, free the hardware, and leave the lines at rest."""
        if not self.closed:
            self.suspend()
            self._disown()

    def suspend(self) -> None:
        """Free the state machines and DMA, but keep the pins. The next show() claims them again."""
        if self._clock_hz:
            self._output.finish()
            self._stop()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._brightness = number("brightness", value, 0, 1)
        self._rescale()

    @property
    def white_balance(self) -> "tuple[float, ...]":
        return self._balance

    @white_balance.setter
    def white_balance(self, value: "Any") -> None:
        self._balance = per_channel("white_balance", value, self.bpp, 0, 1)
        self._rescale()

    @property
    def gamma(self) -> float:
        return self._gamma

    @gamma.setter
    def gamma(self, value: float) -> None:
        self._gamma = number("gamma", value, 0.1, 5)
        self._correction.set_gamma(self._gamma)
        self._rescale()

    @property
    def max_ma(self) -> "float | None":
        return self._max_ma

    @max_ma.setter
    def max_ma(self, value: "float | None") -> None:
        renderer: "Correction | Limiter" = self._correction
        if value is not None:
            from .power import Limiter

            if not self.channel_ma:
                raise ValueError(
                    "max_ma needs channel_ma too: %s's current depends on its circuit" % self.chip.name
                )
            renderer = Limiter(
                self._correction, self.depth, self.channel_ma, number("max_ma", value, 1, 1_000_000)
            )
        self._renderer, self._max_ma = renderer, value

    def _rescale(self) -> None:
        correction = self._correction
        for channel in range(self.bpp):
            correction.scales[channel] = round(self._brightness * self._balance[channel] * 65536)
        correction.rescale()

    def _lay_out(
        self,
        first: int,
        step: int,
        brightness: float,
        gamma: float,
        balance: "Any",
        max_ma: "Any",
        channel_ma: "Any",
    ) -> None:
        """Pixel 0 goes to byte `first` of a frame, and each next one `step` further."""
        width = self.depth // 8
        lanes = array("i")
        for channel in range(self.bpp):
            place = first + self._places.index(channel) * width
            lanes.extend(array("i", (self._n, self.ORDER[channel] * width, self.bpp * width, place, step, 0)))
        lanes.append(0)
        kind = Correction
        if width == 2:
            from .correction16 import Correction16

            kind = Correction16
        self._correction = kind(lanes)
        self._brightness = number("brightness", brightness, 0, 1)
        self._balance = per_channel("white_balance", balance, self.bpp, 0, 1)
        self.gamma = gamma
        current = self.chip.channel_ma if channel_ma is None else channel_ma
        self.channel_ma = (
            None if current is None else per_channel("channel_ma", current, self.bpp, 0.1, 10_000)
        )
        self.max_ma = max_ma

    def _take_over(self, *details: object) -> None:
        """Start, in place of any driver on the same pins. On a failure, those go on as they were."""
        self._wiring: object = (self.chip, self.pins, self._n, self.invert, details)
        olds = {owners[pin] for pin in self.pins.values() if pin in owners}
        clock_hz = freq()
        timing = self._fit(clock_hz)
        twins = [old for old in olds if old._wiring == self._wiring and old._clock_hz]
        if twins:  # its output suits, so a keep-alive need not even pause
            self._output, self._clock_hz = twins[0]._output, twins[0]._clock_hz
        else:
            self._output = self._new_output()
            refreshing = [old for old in olds if old._output.refreshing]
            for old in olds:
                old.suspend()
            try:
                self._start(timing, clock_hz)
            except RuntimeError:
                for old in refreshing:
                    old.resume()
                raise
        for old in olds:
            old._disown()
        for pin in self.pins.values():
            owners[pin] = self
        self.closed = False

    def resume(self) -> None:
        """Send the last frame shown once more, claiming the hardware again if need be."""
        if freq() != self._clock_hz:
            self._retune()
        self._output.resend()

    def _retune(self) -> None:
        if self.closed:
            raise RuntimeError(
                "this strip was closed, by deinit() or by a newer one on its pin: make it again"
            )
        clock_hz = freq()
        timing = self._fit(clock_hz)
        self.suspend()
        self._start(timing, clock_hz)

    def _start(self, timing: "Any", clock_hz: int) -> None:
        try:
            self._claim(timing)
        except BaseException:
            self._output.close()
            raise
        self._park()
        self._connect(timing, clock_hz)
        self._clock_hz = clock_hz

    def _stop(self) -> None:
        self._clock_hz = 0
        self._park()
        self._output.close()

    def _park(self) -> None:
        for role, pin in self.pins.items():
            if role != "dao":
                Pin(pin, Pin.OUT, value=(role == "sti" or self.chip.rests_high) ^ self.invert)

    def _disown(self) -> None:
        self.closed, self._clock_hz = True, 0
        del self._output
        for pin in self.pins.values():
            del owners[pin]

    def _fit(self, clock_hz: int) -> "Any":
        """The timing at this clock. Raises if there is none."""
        raise NotImplementedError

    def _new_output(self) -> "Output":
        raise NotImplementedError

    def _claim(self, timing: "Any") -> None:
        """Add machines to the output, without touching a pin."""
        raise NotImplementedError

    def _connect(self, timing: "Any", clock_hz: int) -> None:
        """Give those machines the pins, and start them."""
        raise NotImplementedError
