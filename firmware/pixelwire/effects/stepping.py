"""Steps an effect by the time that has passed, and not by one frame as `next()` does.

The time reaches a built-in effect through this module and not as an argument, so that it also gets through a user's
generator which wraps one.
"""

from .options import FPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Drawable, Effect

_frames_passed: float = 1


def frames_passed() -> float:
    """Return how far an effect should move on in its present step, in frames. That is 1 for a plain `next()`."""
    return _frames_passed


def step(effect: "Effect", frames: float) -> "Drawable":
    """Draw the picture that comes `frames` frames after an effect's last, and return what it yields.

    An effect that does not ask `frames_passed` just takes one step. One that has ended raises StopIteration.
    """
    global _frames_passed
    interrupted = _frames_passed  # A timer's step may come in the middle of the main program's.
    try:
        _frames_passed = frames
        return next(effect)
    finally:
        _frames_passed = interrupted


def advance(effect: "Effect", elapsed_ms: int) -> "Drawable":
    """Do as `step` does, for the picture that comes `elapsed_ms` after the last at the effect's stated speed."""
    return step(effect, elapsed_ms * FPS / 1000)
