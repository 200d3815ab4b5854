"""What boot.py and main.py do at power-on."""

import micropython

from . import config

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _stored() -> "dict[str, Any] | None":
    try:
        return config.read()
    except OSError:
        return None


def blank() -> None:
    """Darken the stored strips. Those that need a keep-alive go on, and the others give their hardware back."""
    wiring = _stored()
    for entry in wiring["strips"] if wiring else ():
        for strip in config.load(dict(wiring or (), strips=[entry])).values():  # each as soon as it is made
            strip.fill(0)
            strip.show()
            if not strip.chip.demo_after_ms:
                strip.deinit()
    config.forget_closed()


def play() -> None:
    """Stream, or run the stored effects, until Ctrl-C."""
    wiring = _stored()
    if not wiring:
        return
    try:
        if wiring.get("stream"):
            micropython.kbd_intr(-1)  # a sender may not wait, and 3 is a level like any other
        strips = config.load(wiring)
        if wiring.get("stream"):
            from .stream import serve

            serve(list(strips.values()))
        else:
            from . import effects

            chosen = [each for each in wiring["strips"] if "effect" in each]
            effects.play(*[effects.named(each["effect"])(strips[each["name"]]) for each in chosen])
    except KeyboardInterrupt:
        pass
    finally:
        micropython.kbd_intr(3)
