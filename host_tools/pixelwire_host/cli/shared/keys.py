"""Works a virtual board's buttons and knobs from the command line, at stated times and by the keyboard."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from ...errors import PixelwireError, errors_at
from .report import console

if TYPE_CHECKING:
    from ...virtual.controls import Controls

Presses = Annotated[
    list[str] | None,
    typer.Option(
        "--press", metavar="PIN@TIME[+HOLD]", help="Press a button, as in 14@1.5, or 14@1.5+2 to hold it 2 s."
    ),
]
Turns = Annotated[
    list[str] | None,
    typer.Option("--turn", metavar="PIN=POSITION[@TIME]", help="Turn a knob, from 0 to 1, as in 26=0.8@1.5."),
]

_PIN, _NUMBER = r"(?i:GP(?:IO)?)?(\d{1,3})", r"(\d{1,6}(?:\.\d*)?|\.\d+)"
_BUTTON_KEYS = "1234567890qwertyuiop"
_KNOB_KEYS = (("a", "z"), ("s", "x"), ("d", "c"), ("f", "v"))  # Each pair turns one knob up and down.
_KNOB_STEP = 1 / 16
_ESCAPE_SEQUENCE = r"\x1b[\[O][\d;]*."


@dataclass(frozen=True)
class ControlOptions:
    """The --press and --turn options."""

    presses: Presses = None
    turns: Turns = None

    def plan(self, controls: Controls) -> None:
        """Schedule every press and turn on the board, or raise PixelwireError for one that is not valid."""
        for text in self.presses or ():
            if not (match := re.fullmatch(rf"{_PIN}@{_NUMBER}(?:\+{_NUMBER})?", text)):
                raise PixelwireError(f"--press takes a pin and a time in seconds, as in 14@1.5, not {text!r}")
            with errors_at(f"--press {text}"):
                controls.press(int(match[1]), *(float(each) for each in match.groups()[1:] if each))
        for text in self.turns or ():
            if not (match := re.fullmatch(rf"{_PIN}={_NUMBER}(?:@{_NUMBER})?", text)):
                raise PixelwireError(
                    f"--turn takes a pin, a position from 0 to 1 and a time, as in 26=0.8@1.5, not {text!r}"
                )
            with errors_at(f"--turn {text}"):
                controls.turn(int(match[1]), float(match[2]), float(match[3] or 0))


class Keyboard:
    """Gives keys to the inputs that the program has set up, in the order in which they appear.

    `typed` returns the keys that have been typed since its last call.
    """

    def __init__(self, controls: Controls, typed: Callable[[], str]) -> None:
        self._controls, self._typed = controls, typed
        self._buttons: list[int] = []
        self._knobs: list[int] = []

    def work(self, taken: set[int]) -> None:
        """Press and turn the controls as the keys that were typed say.

        The `taken` pins belong to strips, and get no key.
        """
        controls = self._controls
        self._buttons += [pin for pin in controls.buttons() if pin not in (*self._buttons, *taken)]
        self._buttons = [pin for pin in self._buttons if pin not in taken]
        self._knobs += [pin for pin in controls.knobs() if pin not in (*self._knobs, *taken)]
        for key in re.sub(_ESCAPE_SEQUENCE, "", self._typed()).lower():
            for its_key, pin in zip(_BUTTON_KEYS, self._buttons, strict=False):
                if key == its_key:
                    controls.press(pin)
            for (up, down), pin in zip(_KNOB_KEYS, self._knobs, strict=False):
                if step := _KNOB_STEP * ((key == up) - (key == down)):
                    controls.turn(pin, min(1, max(0, controls.position(pin) + step)))

    def legend(self) -> str:
        """Return the line that shows each control's key, pin and state."""
        controls = self._controls
        buttons = [
            f"[{key}] GP{pin}{' down' * controls.is_pressed(pin)}"
            for key, pin in zip(_BUTTON_KEYS, self._buttons, strict=False)
        ]
        knobs = [
            f"[{up}/{down}] GP{pin} {controls.position(pin):.0%}"
            for (up, down), pin in zip(_KNOB_KEYS, self._knobs, strict=False)
        ]
        return "   ".join(buttons + knobs)


@contextmanager
def keys_as_typed() -> Iterator[Callable[[], str] | None]:
    """Yield a function that returns what has been typed and never waits, or None if there is no terminal.

    Inside the context keys are not echoed, but Ctrl-C keeps its meaning.
    """
    if not (console.is_terminal and sys.stdin and sys.stdin.isatty()):
        yield None
    elif sys.platform == "win32":
        import msvcrt

        yield lambda: "".join(msvcrt.getwch() for _ in iter(msvcrt.kbhit, False))
    else:
        import select
        import termios
        import tty

        keyboard = sys.stdin.fileno()

        def typed() -> str:
            waiting, _, _ = select.select([keyboard], [], [], 0)
            return os.read(keyboard, 256).decode(errors="ignore") if waiting else ""

        before = termios.tcgetattr(keyboard)
        tty.setcbreak(keyboard)
        try:
            yield typed
        finally:
            termios.tcsetattr(keyboard, termios.TCSAFLUSH, before)
