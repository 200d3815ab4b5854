"""The kinds of *look*, which is what a scene shows on some strips: a colour, an effect with its options, or a clip."""

import sys
from math import ceil

from ..config import OWN_EFFECTS_FOLDER, is_colour_option
from ..effects import named
from ..effects.options import FPS
from ..effects.stepping import advance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..hints import Colour, Effect
    from ..pixels import Pixels

    # A look as it is stored: {"colour": ...}, {"effect": name} with its keyword arguments, or {"clip": ...}.
    LookTable = dict[str, Any]

_FASTEST_CLIP_FPS = 100
_LONGEST_WAIT_FOR_ROOM_MS = 3000


class Look:
    """The base class of the looks that move. A look draws on *canvases*, which are any pixels, and never shows them.

    `fps` is the frames a second that it wants. An error in making or drawing a look ends that look alone.
    """

    fps: float = FPS

    def draw(self, elapsed_ms: int) -> bool:
        """Move on by `elapsed_ms`, which is 0 at first, and draw. Return whether any pixel may have changed."""
        return False

    def close(self) -> None:
        """Let go of anything that the look holds, such as a file."""


class EffectLook(Look):
    """Plays an effect on one canvas. If the effect ends, its last frame stays.

    Making an effect takes far more of the stack and the heap than drawing it does. It is therefore left to `draw`,
    which has fewer calls beneath it, and which can try again if the main program is using too much of either.
    """

    def __init__(self, table: "LookTable", canvas: "Pixels") -> None:
        self._table, self._canvas = table, canvas
        self._effect: "Effect | None" = None
        self._has_ended = False
        self._waited_ms = 0
        self._lack_of_room: "Exception | None" = None  # This is the last try's error, while the effect waits.

    def draw(self, elapsed_ms: int) -> bool:
        """Move the effect on by that much time. Return False if it drew nothing, having ended or not yet begun."""
        if self._has_ended:
            return False
        if self._effect is None:
            self._lack_of_room = None
            try:
                self._effect = self._new_effect()
            except (MemoryError, RuntimeError) as error:
                self._waited_ms += elapsed_ms
                is_lack_of_room = isinstance(error, MemoryError) or "recursion" in str(error)
                if not is_lack_of_room or self._waited_ms > _LONGEST_WAIT_FOR_ROOM_MS:
                    raise
                self._lack_of_room = error
                return False
        try:
            advance(self._effect, elapsed_ms)
        except StopIteration:
            self._effect, self._has_ended = None, True
        except KeyboardInterrupt:
            # Every tool sends Ctrl-C. It ends a generator for good, so the next call makes a new one.
            self._effect = None
            raise
        return True

    def close(self) -> None:
        """Say why the effect was never seen, if its scene has ended while it waited for room."""
        if self._lack_of_room:
            print("The effect %s never started: %r" % (self._table["effect"], self._lack_of_room))

    def _new_effect(self) -> "Effect":
        """Call the effect's function with the stored options."""
        table, canvas = self._table, self._canvas
        options = {key: _option_for(canvas, key, table[key]) for key in table if key != "effect"}
        return _function(table["effect"])(canvas, **options)


class ClipLook(Look):
    """Plays a stored clip on its canvases as one run, and starts it again when it ends."""

    def __init__(self, table: "LookTable", canvases: "list[Pixels]") -> None:
        from ..clips import FOLDER
        from ..clips.playback import Playback

        self._playback = Playback(FOLDER + "/" + table["stored_as"], canvases)
        # The player never ticks slower than FPS, so a slow clip keeps an even pace with several ticks to a frame.
        clip_fps = 1000 / self._playback.reader.shortest_ms
        self.fps = min(_FASTEST_CLIP_FPS, clip_fps * ceil(FPS / clip_fps))

    def draw(self, elapsed_ms: int) -> bool:
        """Move the clip on by that much time, and return whether that brought a new frame."""
        return self._playback.advance(elapsed_ms)

    def close(self) -> None:
        """Close the clip's file."""
        self._playback.reader.close()


def make_looks(table: "LookTable", canvases: "list[Pixels]") -> "list[Look]":
    """Return the looks that draw a stored table on these canvases. A colour needs none, since it is drawn here."""
    if "effect" in table:
        return [EffectLook(table, canvas) for canvas in canvases]
    if "clip" in table:
        return [ClipLook(table, canvases)]
    for canvas in canvases:
        canvas.fill(_widened(table["colour"], canvas))
    return []


def _function(name: str) -> "Callable[..., Effect]":
    """Return a built-in effect, or the user's function that "module.function" names."""
    module, _, function = name.rpartition(".")
    if not module:
        return named(name)
    if OWN_EFFECTS_FOLDER not in sys.path:
        sys.path.append(OWN_EFFECTS_FOLDER)
    __import__(module)
    effect: "Callable[..., Effect]" = getattr(sys.modules[module], function)
    return effect


def _option_for(canvas: "Pixels", key: str, value: "Any") -> object:
    """Return an effect's option as the effect takes it, which for a colour is in the canvas's depth."""
    if key == "palette" and isinstance(value, list):
        return [_widened(colour, canvas) for colour in value]
    return _widened(value, canvas) if is_colour_option(key) else value


def _widened(colour: "int | list[int]", canvas: "Pixels") -> "Colour":
    """Return a stored colour for this canvas. A list has 8-bit levels, and a packed number suits any depth."""
    if isinstance(colour, int):
        return colour
    factor = 257 if canvas.depth == 16 else 1
    return tuple([level * factor for level in colour])
