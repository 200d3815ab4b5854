"""The requests that the PC makes of a board, with one function for each.

The PC calls these by name through `pixelwire_host.board.service`. Arguments and results travel as their
repr, so they must be Python literals. Each function imports the feature that it needs when it is called,
so that a request leaves the heap to the strips.
"""

import gc
import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import WDT

    from ..config import AnyDriver

    Strips = dict[str, AnyDriver]  # by name, as `load` returns them

_JOIN_POLL_MS = 100

_watchdog: "WDT | None" = None  # runs only while a new clock is on trial


def identity() -> "tuple[str, tuple[int, ...], str]":
    """Return the board's name, MicroPython's version and the library's version."""
    from .. import __version__

    return sys.implementation._machine, sys.implementation.version[:3], __version__


def load(wiring: "dict[str, Any]") -> "Strips":
    """Make the strips of a wiring, which is in the form of /pixelwire.json, or find those already made."""
    from .. import config

    return config.load(wiring)


def close(strips: "Strips") -> None:
    """Close these strips and forget them, which frees their state machines and their memory."""
    from ..config import forget_closed

    while strips:
        strips.popitem()[1].deinit()
    forget_closed()


def fill(strips: "Strips", fills: "list[tuple[str, int | tuple[int, ...], int, int]]") -> None:
    """Apply each (strip's name, colour, start, stop) in turn, and then show the strips that were named."""
    for name, colour, start, stop in fills:
        strips[name].fill(colour, start, stop)
    for name in strips:
        if any([name == each[0] for each in fills]):
            strips[name].show()


def set_brightness(strips: "Strips", by_name: "dict[str, float]") -> None:
    """Give each named strip a brightness from 0 to 1, which applies from its next frame."""
    for name, brightness in by_name.items():
        strips[name].brightness = brightness


def play(strips: "Strips", effect: str, names: "list[str]", seconds: "float | None") -> None:
    """Play a built-in effect on each of the named strips, for `seconds` or until Ctrl-C."""
    from .. import effects

    effects.play(*[effects.named(effect)(strips[name]) for name in names], seconds=seconds)


def open_leds(strips: "Strips", name: str) -> "list[tuple[int, str]]":
    """Return the open LEDs of a DM412 chain, each as its chip's index and its channel's letter."""
    from ..dm412 import DM412

    chain = strips[name]
    if not isinstance(chain, DM412):
        raise ValueError("%s is not a DM412 chain, so it cannot find open LEDs" % name)
    return chain.open_leds()


def blank() -> None:
    """Darken the strips of the stored wiring, as boot.py does at power-on."""
    from .. import startup

    startup.blank()


def bind_prompt(scope: "dict[str, object]", strips: "Strips") -> None:
    """Put the strips, the effects and a `help` that knows them into the prompt's globals."""
    from . import shell

    shell.bind(scope, strips)


def bind_player(scope: "dict[str, object]") -> None:
    """Start the stored scenes if need be, and name their player `player` in the globals, unless a strip is so named."""
    from .. import scenes

    player = scenes.player()
    if not hasattr(scope.get("player"), "show"):
        scope["player"] = player


def scene_status() -> "dict[str, Any]":
    """Return what `Player.status` does, without starting the player. A board with no scenes has None for the scene."""
    from .. import scenes

    try:
        return scenes.player(start=False).status()
    except (OSError, ValueError):
        return {"playing": False, "scene": None, "scenes": [], "brightness": None, "streaming": False}


def choose_scene(name: "str | None", brightness: "float | None") -> "dict[str, Any]":
    """Play the named scene at that brightness, store the choice, and return the status. None leaves either as it is."""
    from .. import scenes

    player = scenes.player(start=False)
    if brightness is not None:
        player.brightness = brightness
    if name is not None:
        player.scene = name
    player.start()
    player.save()
    return player.status()


def has_stream() -> bool:
    """Return whether the stored wiring takes a stream."""
    from .. import config

    return bool(config.read().get("stream"))


def stop_playing() -> bool:
    """Stop the scenes' player and any effects in the background, and return whether scenes were playing."""
    if "pixelwire.effects.background" in sys.modules:
        from .. import effects

        effects.stop()
    if "pixelwire.scenes" not in sys.modules:
        return False
    from .. import scenes

    return scenes.forget()


def wait_for_frames() -> None:
    """Return when every driver's last frame has been latched."""
    if "pixelwire.driver" in sys.modules:
        from ..driver import owners

        for driver in list(owners.values()):
            driver.wait()


def has_driver(pin: int) -> bool:
    """Return whether one of the library's drivers holds that GPIO."""
    from ..driver import owners

    return pin in owners


def report_strips(address: int, facts: "list[str]") -> None:
    """Have each driver report its strip to a virtual board's PC. `reports.start` has the details."""
    from . import reports

    reports.start(address, facts)


def tidy_up(scope: "dict[str, object]", clock_hz: int) -> None:
    """Close every strip, set the system clock and empty the globals in `scope`, as between two tests.

    Loaded modules stay, because importing them again takes the emulator seconds.
    """
    import machine

    stop_playing()
    if "pixelwire.driver" in sys.modules:
        from ..driver import release

        release()
    if "pixelwire.config" in sys.modules:
        from ..config import forget_closed

        forget_closed()
    machine.freq(clock_hz)
    scope.clear()
    scope["__name__"] = "__main__"
    _collect_before_next_import()


def level(pin: int) -> int:
    """Return the level, 0 or 1, that a GPIO's pad reads as."""
    from ..hardware import monitor

    return monitor.level(pin)


def record(
    setting: "tuple[int, int, int, int, int]", edges: int, patterns: "list[dict[int, tuple[int, ...]]] | None"
) -> None:
    """Send test patterns and print the edges that the monitor saw. `selftest.record` has the details."""
    from . import selftest

    selftest.record(setting, edges, patterns)
    _collect_before_next_import()


def start_watchdog(timeout_ms: int) -> None:
    """Have the board reset itself unless `echo` is called at least that often."""
    from machine import WDT

    global _watchdog
    _watchdog = WDT(timeout=timeout_ms)


def set_clock(hz: int) -> None:
    """Set the system clock, as a wiring's `freq` does."""
    from ..hardware import clock

    clock.set_clock(hz)


def echo(data: bytes) -> bytes:
    """Feed the watchdog and return `data`, so that the PC can see whether the board still works."""
    if _watchdog:
        _watchdog.feed()
    return data


def join_network(longest_s: int, retry_s: int) -> "tuple[str | None, list[int]]":
    """Join the stored wiring's network, and return the address and each `WLAN.status()` that was seen.

    The address is None if it has not joined in `longest_s` seconds, or still fails after `retry_s`.
    """
    from ..stream.net.wifi import Wifi

    wifi = Wifi(afresh=True)  # a link from before would hide a wrong password
    seen = set()
    for waited_ms in range(0, 1000 * longest_s, _JOIN_POLL_MS):
        status = wifi.wlan.status()
        seen.add(status)
        if wifi.poll():
            return wifi.address(), list(seen)
        if status < 0 and waited_ms >= 1000 * retry_s:
            break
        time.sleep_ms(_JOIN_POLL_MS)
    return None, list(seen)


def has_fast_port() -> bool:
    """Return whether the board has added its second serial port."""
    if "pixelwire.hardware.usb_serial" not in sys.modules:
        return False
    from ..hardware import usb_serial

    return usb_serial.exists()


def serve(strips: "Strips", fast: bool) -> None:
    """Show the frames that come over USB until Ctrl-C. With `fast`, they come on the second serial port."""
    from .. import stream

    try:
        stream.serve(strips, fast=fast)
    finally:
        _collect_before_next_import()


def stream_counts() -> "tuple[int, int]":
    """Return how many frames the last stream showed, and how many it dropped."""
    from .. import stream

    return stream.counts.frames, stream.counts.dropped


def _collect_before_next_import() -> None:
    """Collect the garbage of a request that has let go of large buffers.

    MicroPython collects only when the heap is full, and never moves an object. A module that was imported before
    then would stay strewn among the garbage, and leave no large gap for a later buffer.
    """
    gc.collect()
