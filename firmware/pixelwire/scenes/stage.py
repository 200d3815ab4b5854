"""Shows one scene on the strips, and cross-fades from it to the next."""

import sys
from time import sleep_us, ticks_diff, ticks_us

from ..driver import sender_of
from ..pixels import Pixels
from .looks import Look, make_looks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..config import AnyDriver, Entry, StoredScene
    from ..stream.net.udp import Ticks
    from .looks import LookTable

_REFRESH_MS = 1000  # A still picture is sent again this often, for LEDs whose supply comes on late.
# A frame waits this long for the one before, which a garbage collection may have delayed.
_WIRE_WAIT_US = 8000


class Layer:
    """One scene's looks, with a canvas for each strip on which they draw.

    `brightness` is the scene's own. `names` are the strips' names, in the order of the `canvases`.
    """

    def __init__(self, names: "list[str]", canvases: "Sequence[Pixels]") -> None:
        self.canvases = canvases
        self.brightness = 1.0
        self._names = names
        self._scene_name = ""
        self._looks: "list[tuple[Look, list[int]]]" = []  # each with the numbers of the canvases that it is for

    def load(self, scene: "StoredScene") -> None:
        """Darken the canvases, and make the scene's looks in place of any that the layer has."""
        self.freeze()
        self._scene_name, self.brightness = scene["name"], scene.get("brightness", 1.0)
        own, others = scene.get("strips", {}), []
        for number, name in enumerate(self._names):
            self.canvases[number].fill(0)
            if name in own:
                self._add(own[name], [number])
            else:
                others.append(number)
        if others and "look" in scene:
            self._add(scene["look"], others)

    def freeze(self) -> None:
        """End every look, and leave the canvases as they are."""
        while self._looks:
            self._looks.pop()[0].close()

    def fps(self) -> float:
        """Return the frames a second that the fastest look wants."""
        return max([Look.fps] + [look.fps for look, _ in self._looks])

    def draw(self, elapsed_ms: int, changed: "list[bool]") -> None:
        """Move each look on by that much time, and mark in `changed` the canvases that it drew on."""
        for entry in self._looks[:]:
            look, numbers = entry
            try:
                if entry not in self._looks or not look.draw(elapsed_ms):
                    continue
            except Exception as error:
                self._give_up(numbers, error)
            for number in numbers:
                changed[number] = True

    def _add(self, table: "LookTable", numbers: "list[int]") -> None:
        """Make the looks that a table describes, for the canvases with these numbers."""
        try:
            for look in make_looks(table, [self.canvases[number] for number in numbers]):
                self._looks.append((look, numbers))
        except Exception as error:
            self._give_up(numbers, error)

    def _give_up(self, numbers: "list[int]", error: Exception) -> None:
        """Report a look that has failed, end it on all its canvases, and darken them. The rest of the scene goes on."""
        for entry in self._looks[:]:
            if entry[1] is numbers:
                self._looks.remove(entry)
                entry[0].close()
        names = ", ".join([self._names[number] for number in numbers])
        print("In the scene '%s', the look of %s has ended with this error:" % (self._scene_name, names))
        sys.print_exception(error)
        for number in numbers:
            self.canvases[number].fill(0)


class Stage:
    """The strips of a wiring, with the scene that is on them and the one that is fading out.

    `entries` are the stored wiring's strips, and `strips` their drivers. With a `fade_ms` of 0 the looks draw on the
    strips themselves. Otherwise each of two layers has its own canvases, in the chips' depth.
    """

    def __init__(self, entries: "list[Entry]", strips: "list[AnyDriver]", fade_ms: int) -> None:
        self.strips = strips
        names = [entry["name"] for entry in entries]
        self._incoming = Layer(names, _canvases(entries, strips) if fade_ms else strips)
        self._outgoing = Layer(names, _canvases(entries, strips) if fade_ms else ())
        self._fade_ms, self._fade_left_ms = fade_ms, 0
        self._is_empty = True
        self._own_brightness = [entry.get("brightness", 1.0) for entry in entries]
        self._scene_brightness = 1.0  # During a fade, it lies between those of the two scenes.
        self._dimming = -1.0  # This is the factor last given to `_dim`. No real one is negative.
        self._changed = [False] * len(strips)  # whether each strip has yet to be shown
        self._since_refresh_ms = 0

    def fps(self) -> float:
        """Return the frames a second that the present scene wants."""
        return self._incoming.fps()

    def begin(self, scene: "StoredScene", fade: bool) -> None:
        """Put a scene on and draw its first frame. With `fade`, it fades in from what the strips hold."""
        if fade and self._fade_ms:
            self._make_outgoing()
            self._fade_left_ms = self._fade_ms
        self._incoming.load(scene)
        self._incoming.draw(0, self._changed)
        self._is_empty = False
        self._change_all()

    def step(self, elapsed_ms: int) -> None:
        """Move the looks and any fade on by that much time."""
        self._incoming.draw(elapsed_ms, self._changed)
        self._since_refresh_ms += elapsed_ms
        if self._fade_left_ms or self._since_refresh_ms >= _REFRESH_MS:
            self._change_all()
        if self._fade_left_ms > elapsed_ms:
            self._fade_left_ms -= elapsed_ms
            self._outgoing.draw(elapsed_ms, self._changed)
        else:
            self._fade_left_ms = 0
            self._outgoing.freeze()

    def show(self, brightness: float) -> None:
        """Send each strip that has changed, dimmed by `brightness` from 0 to 1 as well as by the scene's own.

        A strip whose last frame stays on the wire for long is left for a later call, so that it holds nothing up.
        """
        began_us = ticks_us()
        self._scene_brightness, share = self._mix()
        self._dim(brightness * self._scene_brightness)
        for number, strip in enumerate(self.strips):
            if not self._changed[number]:
                continue
            if self._fade_left_ms:
                strip.buf[:] = self._outgoing.canvases[number].buf  # type: ignore[assignment]
                strip.blend(self._incoming.canvases[number], share)
            elif self._fade_ms:
                strip.buf[:] = self._incoming.canvases[number].buf  # type: ignore[assignment]
            if _has_room(strip, began_us):
                strip.show()
                self._changed[number] = False

    def clear(self) -> None:
        """End every look, and give each strip its own brightness back. The LEDs keep their last frame."""
        self._incoming.freeze()
        self._outgoing.freeze()
        self._is_empty, self._fade_left_ms, self._scene_brightness = True, 0, 1.0
        self._dim(1.0)

    def _make_outgoing(self) -> None:
        """Make the outgoing layer hold what the strips show, so that a fade starts with no jump."""
        if not (self._is_empty or self._fade_left_ms):
            self._incoming, self._outgoing = self._outgoing, self._incoming
            return
        # The strips hold a stream's last frame or a mix of two scenes, which goes on as a still picture.
        self._outgoing.freeze()
        self._outgoing.brightness = self._scene_brightness
        for canvas, strip in zip(self._outgoing.canvases, self.strips):
            canvas.buf[:] = strip.buf  # type: ignore[assignment]

    def _mix(self) -> "tuple[float, float]":
        """Return the scenes' brightness at this point of the fade, and the incoming scene's share of the pixels.

        The share is weighted by brightness. Otherwise a fade from dark pixels at full brightness to white ones at
        a low brightness would be brighter half way than at either end.
        """
        if not self._fade_left_ms:
            return self._incoming.brightness, 1.0
        left = self._fade_left_ms / self._fade_ms
        incoming, outgoing = (1 - left) * self._incoming.brightness, left * self._outgoing.brightness
        if self._incoming.brightness == self._outgoing.brightness or not incoming + outgoing:
            return self._outgoing.brightness, 1 - left
        return min(1.0, incoming + outgoing), incoming / (incoming + outgoing)

    def _dim(self, dimming: float) -> None:
        """Set each strip's brightness to its own times `dimming`, unless it is so already."""
        if dimming != self._dimming:
            for strip, own in zip(self.strips, self._own_brightness):
                strip.brightness = own * dimming
            self._dimming = dimming
            self._change_all()

    def _change_all(self) -> None:
        """Mark every strip as needing to be shown."""
        self._since_refresh_ms = 0
        for number in range(len(self._changed)):
            self._changed[number] = True


def _has_room(strip: "AnyDriver", began_us: "Ticks") -> bool:
    """Return whether a strip can take a frame, after waiting until _WIRE_WAIT_US from `began_us` at the latest."""
    sender = sender_of(strip)
    while sender.full():
        if ticks_diff(ticks_us(), began_us) > _WIRE_WAIT_US:
            return False
        sleep_us(200)
    return True


def _canvases(entries: "list[Entry]", strips: "list[AnyDriver]") -> "list[Pixels]":
    """Return new pixels with the length, channels, depth and shape of each strip."""
    canvases = [Pixels(len(strip), strip.bpp, strip.depth) for strip in strips]
    for canvas, entry in zip(canvases, entries):
        if "shape" in entry:
            from ..matrix.stored import apply_shape

            apply_shape(canvas, entry["shape"])
    return canvases
