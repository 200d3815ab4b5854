"""Plays effects from a timer, for `effects.start`."""

import sys

from ..checks import number
from ..pixels.span import owner_of
from .foreground import strip_to_show
from .stepping import step
from .timer import FrameTimer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..hints import Drawable, Effect

_playing: "list[Background]" = []


class Background:
    """Effects that play together from a timer, at `fps` frames a second. Making it shows their first frame."""

    def __init__(self, effects: "Sequence[Effect]", fps: float) -> None:
        self._fps = number("fps", fps, 0.01, 1000)
        self._effects = list(effects)
        self._drawn_on: "dict[int, Drawable]" = {}  # what each effect last yielded, by the effect's id
        self._timer: "FrameTimer | None" = None
        for other in _playing[:]:  # A generator must not be stepped by a timer in the middle of our step.
            other._drop([effect for effect in other._effects if effect in self._effects])
        self._show_frame(1)
        for other in _playing[:]:  # Only the first frame tells which pixels the new effects take over.
            for pixels in self._drawn_on.values():
                other._drop([each for each in other._effects if _covers(pixels, other._drawn_on[id(each)])])
        if self._effects:
            _playing.append(self)
            self._timer = FrameTimer(self._tick, self._fps)

    def __repr__(self) -> str:
        return "<effects that are %s>" % ("playing: effects.stop() ends them" if self.running else "over")

    @property
    def running(self) -> bool:
        """Whether any of the effects is still playing."""
        return bool(self._effects)

    def stop(self) -> None:
        """End the effects. The LEDs keep their last frame."""
        self._drop(self._effects)

    def _tick(self, elapsed_ms: int) -> None:
        """Show the frame that is due `elapsed_ms` after the last one."""
        self._show_frame(elapsed_ms * self._fps / 1000)

    def _show_frame(self, frames: float) -> None:
        """Move each effect on by that many frames, and then show each strip once."""
        strips = []
        for effect in self._effects:
            try:
                pixels = step(effect, frames)
                strip = strip_to_show(pixels)
            except StopIteration:
                self._drop([effect])
            except Exception as error:
                self._give_up([effect], error)
            else:
                self._drawn_on[id(effect)] = pixels
                if strip not in strips:
                    strips.append(strip)
        for strip in strips:
            try:
                strip.show()
            except Exception as error:
                on_strip = [each for each in self._effects if owner_of(self._drawn_on[id(each)]) is strip]
                self._give_up(on_strip, error)

    def _give_up(self, effects: "list[Effect]", error: Exception) -> None:
        """End these effects, and print the error that is the reason."""
        self._drop(effects)
        print("An effect has ended with this error:")
        sys.print_exception(error)

    def _drop(self, effects: "list[Effect]") -> None:
        """Play these effects no more, and stop the timer if none is left."""
        # The list is replaced and not changed, because a loop over it may be under way.
        self._effects = [effect for effect in self._effects if effect not in effects]
        if self._timer and not self._effects:
            self._timer.stop()
            self._timer = None
            self._drawn_on.clear()
            _playing.remove(self)


def _covers(outer: "Any", inner: "Any") -> bool:
    """Return whether the strip or segment `outer` has all the pixels of `inner`."""
    strip = owner_of(inner)
    if outer is strip:
        return True
    if owner_of(outer) is not strip:
        return False
    ends = (
        (0, len(strip) - 1)
        if inner is strip
        else (inner.first, inner.first + (inner.n - 1) * inner.direction)
    )
    return all([0 <= (end - outer.first) * outer.direction < outer.n for end in ends])


def stop_all() -> None:
    """End every effect that plays in the background."""
    for background in _playing[:]:
        background.stop()
