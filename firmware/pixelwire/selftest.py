"""The board's half of `pixelwire verify`: send frames, and print what the capture saw."""

import gc
from array import array

from .builder import resend, restart
from .capture import Capture, print_counts
from .driver import owners
from .output import Output
from .pixels import Pixels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .driver import Driver

_SPARE_BYTES = 16_000


def _window(wanted: int) -> "array[int]":
    """Room for that many edges, or as many as the heap will take."""
    gc.collect()
    size = max(64, min(wanted, (gc.mem_free() - _SPARE_BYTES) // 4))
    while True:
        try:
            return array("I", range(size))  # a range has a length, so nothing is allocated twice
        except MemoryError:
            if size <= 64:
                raise
            size = size * 3 // 4


def _draw(driver: "Driver", frame: "Any", pattern: "dict[int, Any]") -> None:
    """These pixels and dark ones between, with no brightness, gamma or balance."""
    canvas = Pixels(driver.n, driver.bpp, driver.depth)
    canvas.ORDER = driver.ORDER
    for index, colour in pattern.items():
        canvas[index : index + 1] = [colour]
    plain = type(driver._correction)(driver._correction.lanes[:])
    plain.set_gamma(1)
    plain.set_scales(1, (1,) * driver.bpp)
    plain.render(frame, canvas.buf)


def _borrow(driver: "Driver", paused: "list[Driver]", *args: "Any") -> Capture:
    """A capture. If the hardware is all taken, other strips give theirs up, those in a keep-alive last."""
    others = [other for other in set(owners.values()) if other is not driver]
    others.sort(key=lambda other: not other._output.refreshing)
    while True:
        try:
            return Capture(*args)
        except RuntimeError:
            if not others:
                raise
        other = others.pop()
        if other._output.refreshing:
            paused.append(other)
        other._suspend()


def record(setting: "tuple[int, int, int, int, int]", edges: int, patterns: "list[Any] | None") -> None:
    """Send one or two patterns back to back, or with None the last frame again, to `Capture(*setting)`.

    Prints the number of counts and the room for them, then the counts. The last frame shown is then back.
    """
    driver = owners[setting[0]]
    restart(driver)
    output = driver._output
    picture = output.front[:]
    second = None if driver.chip.clocked else picture
    paused = [driver]
    capture = None
    try:
        output.free_buffer()[:] = picture
        if patterns:
            second = picture[:] if len(patterns) > 1 else None
            for frame, pattern in zip((output.back, second), patterns):
                _draw(driver, frame, pattern)
        capture = _borrow(driver, paused, *setting)
        counts = _window(edges)
        output.finish()
        if second:
            output.front[:] = second
        capture.start(counts)
        for _ in range(2 if second else 1):
            Output.send(output)  # once each, with no keep-alive
        output.finish()
        size = capture.stop()
    finally:
        if capture:
            capture.close()
        output.finish()
        output.front[:] = picture
        for each in paused:
            resend(each)
    print(size, len(counts))
    print_counts(counts, size)
    driver.wait()
