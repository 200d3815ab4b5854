"""What Strip and DM412 share: pixels that can be shown, on pins that one driver owns at a time."""

import sys

from machine import Pin, freq

from .checks import number, per_channel
from .pixels import Pixels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Self

    from .chips import Chip
    from .correction import Correction
    from .output import Output
    from .power import Limiter

# By GPIO. This also keeps a driver's buffers alive for DMA after its user has dropped it.
owners: "dict[int, Driver]" = {}
_builds = 0
_SET_UP_ONLY = ("claims", "leftovers", "chip_table", "timing", "single_wire", "manual_latch", "auto_latch")


def release() -> None:
    """deinit() every strip."""
    for driver in list(owners.values()):
        driver.deinit()


def build(module: str, *args: object) -> None:
    """Have a builder set a strip up, then give back the heap of its code. Who makes a second strip keeps it."""
    global _builds
    loaded = list(sys.modules)
    __import__(module, None, None, ("build",)).build(*args)
    _builds += 1
    for name in list(sys.modules) if _builds == 1 else ():
        package, _, module = name.partition(".")
        if name not in loaded and (module.endswith("builder") or module in _SET_UP_ONLY):
            sys.modules.pop(name).__dict__.clear()  # a stale pointer on the stack would keep all of it
            delattr(sys.modules[package], module)


class Driver(Pixels):
    # builder.py sets these.
    chip: "Chip"
    pins: "dict[str, int]"  # by role
    order: str
    invert: bool
    channel_ma: "tuple[float, ...] | None"
    _correction: "Correction"
    _output: "Output"
    _wiring: object
    _brightness: float
    _balance: "tuple[float, ...]"
    _clock_hz = 0  # what the running programs were fitted to; 0 while none runs
    closed = True

    def __repr__(self) -> str:
        return "<%d %s pixels on %r%s>" % (self._n, self.chip.name, self.pins, ", closed" * self.closed)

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
        while self._clock_hz and self._output.busy():
            pass

    def deinit(self) -> None:
        """Finish the frame, free the hardware, and leave the lines at rest."""
        if not self.closed:
            self._suspend()
            self._disown()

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
        self._correction.set_scales(self._brightness, self._balance)

    @property
    def white_balance(self) -> "tuple[float, ...]":
        return self._balance

    @white_balance.setter
    def white_balance(self, value: "Any") -> None:
        self._balance = per_channel("white_balance", value, self.bpp, 0, 1)
        self.brightness = self._brightness

    @property
    def gamma(self) -> float:
        return self._gamma

    @gamma.setter
    def gamma(self, value: float) -> None:
        self._gamma = number("gamma", value, 0.1, 5)
        self._correction.set_gamma(self._gamma)
        self.brightness = self._brightness

    @property
    def max_ma(self) -> "float | None":
        return self._max_ma

    @max_ma.setter
    def max_ma(self, value: "float | None") -> None:
        self._renderer: "Correction | Limiter"
        if value is None:
            self._renderer = self._correction
        else:
            from .power import Limiter

            self._renderer = Limiter(self, value)
        self._max_ma = value

    def _retune(self) -> None:
        from .builder import restart

        restart(self)

    def _suspend(self) -> None:
        """Free the state machines and DMA, but keep the pins. The next show() claims them again."""
        if self._clock_hz:
            self._output.finish()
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
