"""What boot.py and main.py do at power-on.

Some chips are fully lit until their first frame, and each import costs the board 7 ms or more. So this module
imports no driver until the strips that can do without one are dark.
"""

import sys

import micropython

# The "u" asks for the built-in module, which saves searching the file system for 2 ms each time.
from umachine import Pin, bitstream, freq
from utime import sleep_us

from . import chips, config

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .config import Entry, StoredWiring


def _stored() -> "StoredWiring | None":
    """Return the stored wiring, or None if there is none."""
    try:
        return config.read()
    except OSError:
        return None


def blank() -> None:
    """Darken the stored strips, starting with those that are white at power-on.

    A strip whose chips would start a demo goes on repeating its dark frame. The others keep no state machine.
    """
    wiring = _stored()
    if not wiring:
        return
    entries = sorted(wiring["strips"], key=lambda entry: not chips.get(entry["chip"]).white_at_power_on)
    driven = [entry for entry in entries if not _blank_by_bitstream(entry)]
    from .hardware import clock

    # An overclock waits for load(): USB starts only after boot.py, so nothing could stop a crash here.
    hz = config.safe_clock(wiring)
    clock.set_clock(hz if hz <= clock.RATED_HZ else freq())
    _blank_by_drivers(driven, entries)
    config.forget_closed()


def _blank_by_drivers(driven: "list[Entry]", entries: "list[Entry]") -> None:
    """Darken the `driven` strips through their drivers. `entries` are all the strips of the wiring."""
    if any([chips.get(entry["chip"]).demo_after_ms for entry in driven]):
        # A strip with a keep-alive holds on to its state machine. Every Parallel is made first, as in load(), so
        # that such a strip cannot take a state machine which a Parallel will need later.
        parallels = [entry for entry in entries if config.is_parallel(entry)]
        driven = parallels + [entry for entry in driven if not config.is_parallel(entry)]
    made = []
    for entry in driven:  # They are loaded one by one, so that each goes dark as soon as it is made.
        strip = config.load({"freq": freq(), "strips": [config.without_shape(entry)]})[entry["name"]]
        strip.fill(0)
        strip.show()
        made.append(strip)
    for strip in made:
        if not strip.chip.demo_after_ms:
            strip.deinit()


def _blank_by_bitstream(entry: "Entry") -> bool:
    """Darken a strip with `machine.bitstream`, and return True, or return False if it needs its driver."""
    chip = chips.get(entry["chip"])
    is_plain = chip.family == "single_wire" and not chip.rests_high and not entry.get("invert")
    if not is_plain or chip.frame_bytes(0):  # A header or a trailer is not all zeros.
        return False
    if isinstance(entry["chip"], dict) and not chip.white_at_power_on:
        return False  # A wiring's own chip may have narrower limits than `bitstream` can keep.
    if "pixelwire.driver" in sys.modules:  # Once a driver is loaded, it may hold the pin.
        return False
    lines = [(Pin(number, Pin.OUT, value=0), size) for number, size in _lines(entry, chip)]
    sleep_us(chip.reset_limits_us[0])
    for pin, size in lines:
        bitstream(pin, 0, _zero_ns(chip) * 2, bytes(size))  # No 1 bit is sent, so it gets a 0 bit's times.
    sleep_us(chip.reset_limits_us[0])
    return True


def _lines(entry: "Entry", chip: chips.Chip) -> "list[tuple[int, int]]":
    """Return each of a strip's pins, with the number of bytes in its frame."""
    pins, n = entry.get("pins") or [entry["pin"]], entry["n"]
    lengths = n if isinstance(n, list) else [n] * len(pins)
    sizes = [chip.frame_bytes(length + entry.get("skip", 0)) for length in lengths]
    backup = [(entry["backup"], chip.pixel_bytes() + sizes[0])] if "backup" in entry else []
    return list(zip(pins, sizes)) + backup


def _zero_ns(chip: chips.Chip) -> "tuple[int, int]":
    """Return T0H and T0L in ns for a 0 bit. `bitstream` is not exact, so T0L is well above the chip's minimum."""
    return chip.pulse0_ns, max(
        chip.rest0_limits_ns[0] + 100, 850, chip.period_limits_ns[0] - chip.pulse0_ns + 50
    )


def add_fast_port() -> None:
    """Add the second USB serial port. boot.py calls this, so that the PC meets the board once, with both ports.

    After a soft reset USB is already running, and adding a port would disconnect the tool that asked for the
    reset. The port is then left for `play` to add.
    """
    from .hardware import usb_serial

    if not usb_serial.has_started():
        usb_serial.second_port()


def play() -> None:
    """Do what the wiring says. main.py calls this.

    Scenes play in the background, and outlast the call. A stream or a strip's effect goes on until Ctrl-C.
    """
    wiring = _stored()
    if not wiring:
        return
    player = None
    try:
        if wiring.get("stream") is True:
            micropython.kbd_intr(-1)  # Frames may be coming already, and a level of 3 must not act as Ctrl-C.
        strips = config.load()
        if "scenes" in wiring:
            from . import scenes

            player = scenes.player()
            # These streams keep the prompt busy, and do not read its port.
            if wiring.get("stream") in ("fast", "wifi"):
                player.take_requests()
        if wiring.get("stream") == "wifi":
            from .stream import listen

            wifi, keys = wiring["wifi"], ("universe", "slots", "start_channel", "sync")
            listen(strips, **{key: wifi[key] for key in keys if key in wifi})
        elif wiring.get("stream"):
            from .stream import serve

            serve(list(strips.values()), fast=wiring["stream"] == "fast")
        elif not player:
            from . import effects

            chosen = [each for each in wiring["strips"] if "effect" in each]
            effects.play(*[effects.named(each["effect"])(strips[each["name"]]) for each in chosen])
    except KeyboardInterrupt:
        pass
    finally:
        if player:
            player.take_requests(False)
        micropython.kbd_intr(3)
