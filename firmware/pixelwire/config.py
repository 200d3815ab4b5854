"""Makes the strips of the wiring that `pixelwire flash` stored on the board. The PC reads its constants too."""

import gc
import json

from . import CompactHeap, chips

TYPE_CHECKING: bool = False  # It is annotated, or Jedi would take the block below for dead code.
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .clocked import ClockedStrip
    from .dm412 import DM412
    from .parallel import Parallel
    from .strip import Strip

    AnyDriver = Strip | ClockedStrip | DM412 | Parallel
    # A wiring as it is stored: "version", "freq", "stream", a list of entries under "strips", and perhaps "wifi".
    StoredWiring = dict[str, Any]
    # One strip of a wiring: "name", "chip", perhaps "effect" and "shape", and the keyword arguments of its driver.
    Entry = dict[str, Any]
    # One of a wiring's "scenes": "name", and perhaps "seconds", "brightness", "look", and looks by name under "strips".
    StoredScene = dict[str, Any]

PATH = "/pixelwire.json"
OWN_EFFECTS_FOLDER = "/.pixelwire-effects"  # `flash` keeps here the modules that the scenes name.
# This is the newest format. Version 2 added `pins`, and "fast" and "wifi" for `stream`. Version 3 added `slots`,
# `start_channel` and `sync` under `wifi`, `scenes` with `button` and `fade`, a strip's `shape` and `white`, and
# a `chip` that is not a name but a description (see chips/custom.py).
VERSION = 3
LEAST_FOR_USB_HZ = 52_800_000  # The system clock must be 10% faster than USB's own.
_USUAL_HZ = 120_000_000
# Loading 24 x 512 pixels with this threshold leaves 39 kB of the heap in one piece, and not 13 kB (emulated).
_GC_THRESHOLD_FOR_PARALLEL = 8192

_made: "dict[str, tuple[Entry, AnyDriver]]" = {}  # Each strip is kept by name, with the entry it was made from.


def read() -> "StoredWiring":
    """Return the stored wiring. It raises OSError if there is none, and ValueError if it is damaged or too new."""
    try:
        with open(PATH) as file:
            wiring: "StoredWiring" = json.load(file)
        version = wiring["version"]
    except OSError:
        raise OSError("no wiring is stored on this board: run `pixelwire flash` with one")
    except (ValueError, KeyError, TypeError):
        raise ValueError("%s is damaged: run `pixelwire flash` again" % PATH)
    if version not in range(1, VERSION + 1):
        raise ValueError("%s is of version %r, from a newer pixelwire: flash that one" % (PATH, version))
    return wiring


def is_parallel(entry: "Entry") -> bool:
    """Return whether an entry describes a `Parallel`, which has a list of pins."""
    return "pins" in entry


def is_colour_option(key: str) -> bool:
    """Return whether an effect's option holds a colour, as `colour` and `tail_color` do."""
    return key.rpartition("_")[2] in ("colour", "color")


def without_shape(entry: "Entry") -> "Entry":
    """Return a copy of an entry with no shape. Its strip is the same one, and is quicker to make."""
    return {key: value for key, value in entry.items() if key != "shape"}


def safe_clock(wiring: "StoredWiring") -> int:
    """Return the wiring's system clock in Hz, or the usual one if the wiring's is too slow for USB.

    At such a clock USB can fail (erratum RP2040-E16), which would lock every tool out.
    """
    hz: int = wiring["freq"]
    return hz if hz >= LEAST_FOR_USB_HZ else _USUAL_HZ


def load(wiring: "StoredWiring | None" = None) -> "dict[str, AnyDriver]":
    """Set the wiring's system clock, and return its strips by name, in the wiring's order.

    For example, `load()["porch"].fill(0xFF0000)` draws on the strip under `[strips.porch]`. With no argument it
    reads the wiring that `pixelwire flash` stored. A second call returns the same strips, unless they were closed.
    """
    stored = not wiring
    wiring = wiring or read()
    entries, clock_hz = wiring["strips"], safe_clock(wiring) if stored else wiring["freq"]
    if any([is_parallel(entry) for entry in entries]):
        with CompactHeap(_GC_THRESHOLD_FOR_PARALLEL):
            return _load(entries, clock_hz)
    return _load(entries, clock_hz)


def _load(entries: "list[Entry]", clock_hz: int) -> "dict[str, AnyDriver]":
    """Set the system clock, make each entry's strip unless it is already made, and return them all by name."""
    from collections import OrderedDict

    from .hardware.clock import set_clock

    set_clock(clock_hz)
    # A Parallel comes first, because it may need a whole PIO block, and the heap's largest gaps.
    for parallel in (True, False):
        for entry in entries:
            name = entry["name"]
            bare = without_shape(entry)
            is_made = name in _made and _made[name][0] == bare and not _made[name][1].closed
            if is_parallel(entry) == parallel and not is_made:
                _made[name] = (bare, _make(bare))
    for entry in entries:
        if "shape" in entry:
            from .matrix.stored import apply_shape

            apply_shape(_made[entry["name"]][1], entry["shape"])
    gc.collect()  # What the caller makes next, such as a fade's canvases, then fills gaps and spares the open heap.
    return OrderedDict([(entry["name"], _made[entry["name"]][1]) for entry in entries])


def _make(entry: "Entry") -> "AnyDriver":
    """Make the strip that an entry describes."""
    chip = chips.get(entry["chip"])
    options = {key: value for key, value in entry.items() if key not in ("name", "chip", "effect")}
    driver = _driver_class(chip.family, is_parallel(entry))
    # Importing, and making the strip before this one, left garbage. Without a collection this strip's buffers would
    # be strewn among it, and 7 x 300 pixels would leave 27 kB of the heap in one piece, and not 102 kB (emulated).
    gc.collect()
    return driver(**options) if chip.family == "dm412" else driver(chip, **options)


def _driver_class(family: str, parallel: bool) -> "Callable[..., AnyDriver]":
    """Import and return the class that drives chips of that family, on one pin or on several in `parallel`."""
    if family == "dm412":
        from .dm412 import DM412

        return DM412
    if family == "spi":
        from .clocked import ClockedStrip

        return ClockedStrip
    if parallel:
        from .parallel import Parallel

        return Parallel
    from .strip import Strip

    return Strip


def forget_closed() -> None:
    """Let go of the strips that `load` made and that have been closed since, so that their buffers can be freed."""
    for name in [name for name in _made if _made[name][1].closed]:
        del _made[name]
