"""The boot.py and main.py that start the strips, and what to tell a user who has their own.

If the library is missing, both scripts print a line and return.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Collection
from dataclasses import dataclass

from ...wiring import Wiring

BOOT, MAIN = "boot.py", "main.py"
LONGEST_SCRIPT = 1024  # bytes; a longer script cannot be ours

# The checksum makes a script the user's as soon as they edit it.
_MARK = b"# Written by pixelwire (%08x). Once you edit this file, `pixelwire flash` leaves it alone.\n"


@dataclass(frozen=True)
class PowerOn:
    """The power-on scripts to write, by name, and advice about those that are the user's own."""

    scripts: dict[str, bytes]
    advice: dict[str, str]  # by the script that the user should edit


def is_ours(script: bytes) -> bool:
    """Return whether pixelwire wrote this script, and nobody has edited it since."""
    body = script.partition(b"\n")[2]
    return script == _MARK % zlib.crc32(body) + body


def plan_power_on(wiring: Wiring, users: Collection[str], mentions: Callable[[str, str], bool]) -> PowerOn:
    """Decide which script makes each call that the wiring needs at power-on.

    `users` names the scripts that are the user's own, which are never written. `mentions(script, text)` tells
    whether one of those has that text, and so makes the call already.
    """
    calls: dict[str, list[str]] = {BOOT: [], MAIN: []}
    advice = {}
    # Each entry has a function of `startup`, the scripts that may call it with the best first, and its purpose.
    wanted: list[tuple[str, tuple[str, ...], str]] = [("blank", (BOOT, MAIN), "blank the strips")]
    if wiring.plays_at_power_on:
        # Never from boot.py: USB starts only after it, so nothing could stop the show.
        purpose = "the scenes" if wiring.scenes else "streaming" if wiring.stream else "the effect"
        wanted.append(("play", (MAIN,), f"start {purpose}"))
    for function, homes, purpose in wanted:
        if any(mentions(home, f"startup.{function}(") for home in homes if home in users):
            continue
        if free := [home for home in homes if home not in users]:
            calls[free[0]].append(function)
        else:
            advice[homes[0]] = (
                f"{homes[0]} is yours, so it is unchanged. To {purpose} at power-on, add this line to it: "
                f"import pixelwire.startup; pixelwire.startup.{function}()"
            )
    # If boot.py does not add the fast port, `play` does, and the board then leaves the USB bus and comes back.
    if wiring.stream == "fast" and BOOT not in users:
        calls[BOOT].append("add_fast_port")
    return PowerOn({name: _script(functions) for name, functions in calls.items() if functions}, advice)


def _script(functions: list[str]) -> bytes:
    """Return a script that calls these functions of `pixelwire.startup`, with the first line that `is_ours` checks."""
    lines = [
        "try:",
        "    import pixelwire.startup",
        "",
        *(f"    pixelwire.startup.{function}()" for function in functions),
        "except Exception as error:  # MicroPython skips main.py if boot.py raises",
        '    print("pixelwire did not start (%s). To mend it, run `pixelwire flash` again." % error)',
    ]
    body = "\n".join(lines).encode() + b"\n"
    return _MARK % zlib.crc32(body) + body
