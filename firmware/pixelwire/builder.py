"""Sets a driver up, whatever its protocol. A protocol's builder module has four functions:

fit(driver, clock_hz)            the timing, or an error if this clock cannot make it
new_output(driver)
claim(driver, timing)            add machines and DMA to the output, without touching a pin
connect(driver, timing, clock_hz)    give those machines the pins, and start them
"""

from array import array

from machine import freq

from .checks import number, per_channel
from .claims import aim, claim_dma, claim_machine, pin_number
from .correction import Correction
from .driver import owners
from .pixels import Pixels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .chips import Chip
    from .driver import Driver
    from .output import Output


def begin(driver: "Driver", chip: "Chip", n: int, pins: "dict[str, Any]", order: "Any", invert: bool) -> None:
    driver.chip, driver.invert = chip, bool(invert)
    driver.pins = {
        role: pin_number(role, pin)
        for role, pin in pins.items()
        if pin is not None or role in ("pin", "cki", "dai")
    }
    if len(set(driver.pins.values())) < len(driver.pins):
        raise ValueError("each line needs a pin of its own, not %r" % driver.pins)
    driver.order = "".join(["RGBW"[channel] for channel in chip.wire_channels(order)])
    try:
        Pixels.__init__(driver, n, len(driver.order), chip.depth)
    except MemoryError:
        raise _no_room(n)


def _no_room(n: int) -> MemoryError:
    return MemoryError("no room for %d more pixels: deinit() a strip, or make long strips first" % n)


def lay_out(driver: "Driver", first: int, step: int, options: "tuple[Any, ...]") -> None:
    """Pixel 0 goes to byte `first` of a frame, and each next one `step` further."""
    brightness, gamma, white_balance, max_ma, channel_ma = options
    width = driver.depth // 8
    lanes = array("i")
    for channel in range(driver.bpp):
        place = first + driver.order.index("RGBW"[channel]) * width
        lanes.extend(
            array("i", (driver.n, driver.ORDER[channel] * width, driver.bpp * width, place, step, 0))
        )
    lanes.append(0)
    if width == 1:
        driver._correction = Correction(lanes)
    else:
        from .correction16 import Correction16

        driver._correction = Correction16(lanes)
    driver._brightness = number("brightness", brightness, 0, 1)
    driver._balance = per_channel("white_balance", white_balance, driver.bpp, 0, 1)
    driver.gamma = gamma
    value = driver.chip.channel_ma if channel_ma is None else channel_ma
    driver.channel_ma = None if value is None else per_channel("channel_ma", value, driver.bpp, 0.1, 10_000)
    driver.max_ma = max_ma


def _protocol(driver: "Driver") -> "Any":
    name = "pixelwire.dm412_builder" if driver.chip.clocked else "pixelwire.strip_builder"
    return __import__(name, None, None, ("fit",))


def take_over(driver: "Driver", *options: object) -> None:
    """Start, in place of any driver on the same pins. On a failure, those go on as they were."""
    driver._wiring = (driver.chip, driver.pins, driver.n, driver.invert, options)
    others = {owners[pin] for pin in driver.pins.values() if pin in owners}
    timing = _protocol(driver).fit(driver, freq())
    twins = [other for other in others if other._wiring == driver._wiring and other._clock_hz]
    if twins:  # its output suits, so a keep-alive need not even pause
        driver._output, driver._clock_hz = twins[0]._output, twins[0]._clock_hz
    else:
        try:
            driver._output = _protocol(driver).new_output(driver)
        except MemoryError:
            raise _no_room(driver.n)
        refreshing = [other for other in others if other._output.refreshing]
        try:
            for other in others:
                other._suspend()
            _start(driver, timing)
        except BaseException:
            for other in refreshing:
                resend(other)
            raise
    for other in others:
        other._disown()
    for pin in driver.pins.values():
        owners[pin] = driver
    driver.closed = False


def restart(driver: "Driver") -> None:
    """Fit the programs to the system clock as it is now, if they are not."""
    if driver.closed:
        raise RuntimeError("this strip was closed, by deinit() or by a newer one on its pin: make it again")
    if driver._clock_hz != freq():
        timing = _protocol(driver).fit(driver, freq())
        driver._suspend()
        _start(driver, timing)


def resend(driver: "Driver") -> None:
    """Send the last frame that was shown once more."""
    restart(driver)
    driver._output.free_buffer()[:] = driver._output.front
    driver._output.send()


def _start(driver: "Driver", timing: "Any") -> None:
    protocol = _protocol(driver)
    try:
        protocol.claim(driver, timing)
    except BaseException:
        driver._output.close()
        raise
    try:
        driver._park()
        protocol.connect(driver, timing, freq())
        driver._output.finish()  # the opening reset, which a backup line began later than the main one
        driver._clock_hz = freq()
    except BaseException:  # Ctrl-C
        driver._park()
        driver._output.close()
        raise


def add_lane(output: "Output", first: int, wide: bool, module: "Any", *args: int) -> None:
    """A machine with that program, and DMA that feeds it each frame from byte `first` on."""
    output.machines.append(claim_machine(module, *args))
    dma = claim_dma()
    output.lanes.append((dma, first))
    output.channels = sum([1 << each.channel for each, _ in output.lanes])
    dma.read = output.front
    output.front_address = dma.read
    dma.read = output.back
    output.back_address = dma.read
    aim(dma, output.machines[-1], len(output.back) - first >> wide, wide)
