"""The loop behind `effects.play`."""

from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from ..checks import number
from ..pixels.span import owner_of
from .stepping import step

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import Effect


def play_until(running: "list[Effect]", seconds: "float | None", fps: float) -> None:
    """Show `fps` frames a second of the effects, until `seconds` have passed or all of them have ended."""
    period_ms = 1000 / number("fps", fps, 0.01, 1000)
    if seconds is not None and not isinstance(seconds, (int, float, bool)):
        raise TypeError(
            "seconds must be a number, or None to play until the effects end, not %r" % (seconds,)
        )
    frames_left = None if seconds is None else round(seconds * fps)
    frames, due, carried_ms = 1, None, 0.0
    while (frames_left is None or frames_left > 0) and _show_next_frame(running, frames):
        now = ticks_ms()
        if due is None:  # The first frame may have had code to load, so time counts from its end.
            due = now
        # Frames whose time is over are left out. The clock counts whole ms, so a fraction is carried forward.
        frames = max(1, int(ticks_diff(now, due) / period_ms))
        carried_ms = carried_ms % 1 + frames * period_ms
        due = ticks_add(due, int(carried_ms))
        sleep_ms(max(0, ticks_diff(due, ticks_ms())))
        if frames_left is not None:
            frames_left -= frames


def _show_next_frame(running: "list[Effect]", frames: int) -> bool:
    """Step each effect, and then show each strip once. Drop the effects that end, and return whether any is left."""
    strips = []
    for effect in running[:]:
        try:
            strip = strip_to_show(step(effect, frames))
        except StopIteration:
            running.remove(effect)
        else:
            if strip not in strips:
                strips.append(strip)
    for strip in strips:
        strip.show()
    return bool(running)


def strip_to_show(yielded: "Any") -> "Any":
    """Return the whole strip of what an effect has yielded, or raise TypeError if it cannot be shown."""
    strip = owner_of(yielded)
    if not hasattr(strip, "show"):
        raise TypeError(
            "an effect yielded %r, which has no show(): yield the strip after each frame" % (strip,)
        )
    return strip
