"""Drive LED chips from an RP2040, with waveforms that meet their datasheets.

    from pixelwire import Strip

    strip = Strip("ws2812b", pin=2, n=60)
    strip.fill((255, 80, 0))
    strip.show()

Each name here loads its module when it is first used, so a program spends heap only on what it needs.
`from pixelwire import *` loads them all, and needs MicroPython 1.26 or later, which reads `__all__`.
"""

import gc
import sys

__version__ = "0.2.0"

__all__ = (
    "DM412",
    "ClockedStrip",
    "Matrix",
    "NeoPixel",
    "Parallel",
    "Pixels",
    "Strip",
    "effects",
    "hsv",
    "hsv8",
    "kelvin",
    "lightsleep",
    "load",
    "release",
    "rgb",
    "scenes",
)

_GC_THRESHOLD_WHILE_LOADING = 16384  # A driver is many modules, which this keeps close together.
_DRIVERS = ("Strip", "Parallel", "ClockedStrip", "DM412", "NeoPixel")

if sys.implementation.name == "micropython" and sys.implementation.version[:2] < (1, 24):
    raise ImportError("pixelwire needs MicroPython 1.24 or later: `pixelwire flash` installs it")


class CompactHeap:
    """A `with` block in which garbage is collected after every `threshold` bytes. It is for pixelwire's own use.

    MicroPython never moves an object, and usually collects only when the heap is full. Whatever an import or a set-up
    keeps then lies strewn among its garbage, and cuts the free heap into gaps that are too small for a frame buffer.
    """

    def __init__(self, threshold: int) -> None:
        self._threshold = threshold

    def __enter__(self) -> None:
        self._usual_threshold = gc.threshold()
        gc.threshold(self._threshold)

    def __exit__(self, _kind: object, _error: object, _traceback: object) -> None:
        # The arguments are named because `*_` would allocate a tuple, which fails after a MemoryError.
        gc.threshold(self._usual_threshold)


TYPE_CHECKING: bool = False  # annotated, or Jedi would take the block below for dead code
if TYPE_CHECKING:
    from . import effects, scenes
    from .clocked import ClockedStrip
    from .colours import hsv, hsv8, kelvin, rgb
    from .config import load
    from .dm412 import DM412
    from .driver import release
    from .hardware.clock import lightsleep
    from .matrix import Matrix
    from .neopixel import NeoPixel
    from .parallel import Parallel
    from .pixels import Pixels
    from .strip import Strip
else:  # hidden, so that a type checker still reports a misspelt name

    def __getattr__(name: str) -> object:
        """Return one of the package's public names or modules, which is imported if this is its first use."""
        if name not in _DRIVERS:  # Some of these also run on a PC, whose `gc` has no threshold.
            return _import(name)
        with CompactHeap(_GC_THRESHOLD_WHILE_LOADING):
            return _import(name)

    def _import(name: str) -> object:
        """Import and return one of the package's public names, or one of its modules.

        The modules are listed too, because once a package has a `__getattr__`, MicroPython asks only that for
        `from pixelwire import chips`, and never looks for the file.
        """
        if name in ("strip", "Strip"):
            import pixelwire.strip as module
        elif name in ("clocked", "ClockedStrip"):
            import pixelwire.clocked as module
        elif name in ("dm412", "DM412"):
            import pixelwire.dm412 as module
        elif name in ("parallel", "Parallel"):
            import pixelwire.parallel as module
        elif name in ("neopixel", "NeoPixel"):
            import pixelwire.neopixel as module
        elif name in ("pixels", "Pixels"):
            import pixelwire.pixels as module
        elif name in ("matrix", "Matrix"):
            import pixelwire.matrix as module
        elif name in ("colours", "rgb", "hsv", "hsv8", "kelvin"):
            import pixelwire.colours as module
        elif name in ("config", "load"):
            import pixelwire.config as module
        elif name in ("driver", "release"):
            import pixelwire.driver as module
        elif name == "lightsleep":
            import pixelwire.hardware.clock as module
        elif name == "checks":
            import pixelwire.checks as module
        elif name == "chips":
            import pixelwire.chips as module
        elif name == "clips":
            import pixelwire.clips as module
        elif name == "effects":
            import pixelwire.effects as module

            # An effect imports its own modules next. If this import's garbage is freed first, they fill its gaps,
            # and do not cut into the large free block that the effect's buffers need.
            gc.collect()
        elif name == "encoders":
            import pixelwire.encoders as module
        elif name == "families":
            import pixelwire.families as module
        elif name == "hardware":
            import pixelwire.hardware as module
        elif name == "layout":
            import pixelwire.layout as module
        elif name == "options":
            import pixelwire.options as module
        elif name == "render":
            import pixelwire.render as module
        elif name == "scenes":
            import pixelwire.scenes as module
        elif name == "service":
            import pixelwire.service as module
        elif name == "startup":
            import pixelwire.startup as module
        elif name == "stream":
            import pixelwire.stream as module
        else:
            raise AttributeError("pixelwire has no '%s'" % name)
        return module if module.__name__ == "pixelwire." + name else getattr(module, name)
