"""The player, which decides from moment to moment which scene is on."""

import gc
import json

from .. import config
from ..driver import sender_of
from ..effects.timer import FrameTimer
from ..options import checked
from ..stream.handover import handover
from ..stream.request import REPLY
from .choice import Choice
from .stage import Stage

TYPE_CHECKING: bool = False  # It is annotated, or Jedi would take the block below for dead code.
if TYPE_CHECKING:
    from typing import Any

    from ..config import StoredScene, StoredWiring
    from .button import Button
    from .requests import RequestReader

AFTER_STREAM_MS = 3000  # The scenes come back when a stream has sent nothing for this long.
_FRAMES_BETWEEN_COLLECTIONS = 15


class Player:
    """Plays a wiring's scenes from a timer. `scenes.player()` returns the board's one player.

    A scene or a brightness that is chosen, here or by the button, is stored 2 s later and returns at power-on.
    A scene that only follows another after its `seconds` is not stored. `scenes` has the names of all of them.

    Its methods only note what is wanted, and the timer's next tick does it, so a tick may interrupt any of them.
    """

    def __init__(self, wiring: "StoredWiring") -> None:
        if not wiring.get("scenes"):
            raise ValueError("the stored wiring has no scenes: add a [scenes.NAME] table, and flash again")
        self._scenes: "list[StoredScene]" = wiring["scenes"]
        self.scenes: "tuple[str, ...]" = tuple([scene["name"] for scene in self._scenes])
        self._wiring = wiring
        self._choice = Choice()
        self._frames_since_collection = 0
        chosen = self._choice.scene
        self._wanted = self.scenes.index(chosen) if chosen in self.scenes else 0
        self._on_stage: "int | None" = None  # It is None if the wanted scene is yet to be put on.
        self._scene_left_ms = 0
        self._stream_left_ms = 0  # It is above 0 while a stream has the strips.
        self._stage: "Stage | None" = None
        self._timer: "FrameTimer | None" = None
        self._button: "Button | None" = None
        self._requests: "RequestReader | None" = None

    def __repr__(self) -> str:
        return "<%s the scene '%s'>" % ("playing" if self.playing else "stopped at", self.scene)

    @property
    def scene(self) -> str:
        """The name of the present scene. Assigning a name goes to that scene, and starts the player if need be."""
        return self.scenes[self._wanted]

    @scene.setter
    def scene(self, name: str) -> None:
        if name not in self.scenes:
            raise ValueError("unknown scene %r: the known ones are %s" % (name, ", ".join(self.scenes)))
        self._choose(self.scenes.index(name))
        self.start()

    @property
    def brightness(self) -> float:
        """A factor from 0 to 1 for every scene, on top of the scene's and the strip's own. A stream ignores it."""
        return self._choice.brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._choice.brightness = checked("brightness", value)
        if not self.playing:
            self.save()

    @property
    def playing(self) -> bool:
        """Whether the player has been started, and has not stopped since."""
        return self._timer is not None

    def next(self) -> None:
        """Go to the next scene, as the button does. The first scene follows the last."""
        self._choose(self._wanted + 1)
        self.start()

    def start(self) -> None:
        """Show the present scene and go on playing, unless the player is doing so already."""
        if self._stage and any([strip.closed for strip in self._stage.strips]):
            self.stop()
        if self.playing:
            return
        strips = list(config.load().values())
        self._stage = Stage(self._wiring["strips"], strips, round(1000 * self._wiring.get("fade", 0)))
        self._scene_left_ms = self._stream_left_ms = 0
        self._put_on(self._stage, fade=False)
        self._stage.show(self.brightness)
        if "button" in self._wiring:
            from .button import Button

            self._button = Button(self._wiring["button"])
        handover.is_claimed, handover.stand_aside, handover.answer = False, self._stand_aside, self._answer
        self._timer = FrameTimer(self._tick, self._stage.fps())

    def stop(self) -> None:
        """Store the choice and stop playing. The LEDs keep their last frame, and the strips are free to draw on."""
        if self._timer:
            self._timer.stop()
        self._timer = None
        handover.stand_aside = handover.answer = None
        self.save()
        if self._button:
            self._button.close()
        if self._stage:
            self._stage.clear()
        self._button = self._stage = None

    def save(self) -> None:
        """Store the chosen scene and brightness now, if they have changed."""
        # Writing to flash holds the processor up. DMA goes on with a keep-alive, unless a stream has paused it.
        for strip in self._stage.strips if self._stage else ():
            if strip.chip.demo_after_ms:
                sender_of(strip).resume_repeats()
        self._choice.save()

    def status(self) -> "dict[str, Any]":
        """Return `playing`, `scene`, `scenes` and `brightness`, and under "streaming" whether frames are coming."""
        return {
            "playing": self.playing,
            "scene": self.scene,
            "scenes": list(self.scenes),
            "brightness": self.brightness,
            "streaming": self.playing and self._stream_left_ms > 0,
        }

    def take_requests(self, wanted: bool = True) -> None:
        """Answer `pixelwire scene` and `pixelwire status` while a program runs, so that they need not stop it.

        The player then takes all that is typed, so call `take_requests(False)` before the program ends.
        """
        self._requests = None
        if wanted:
            from .requests import RequestReader

            self._requests = RequestReader(self._answer)

    def _choose(self, number: int) -> None:
        """Make the scene with that number, which wraps round, the one to play and to store."""
        self._wanted = number % len(self.scenes)
        self._choice.scene = self.scene

    def _tick(self, elapsed_ms: int) -> None:
        """Do all that is due `elapsed_ms` after the last tick. An error, such as a full heap, stops the player."""
        stage = self._stage
        if stage is None:
            return
        try:
            self._listen(elapsed_ms)
            if not self._is_streaming(elapsed_ms):
                self._play(stage, elapsed_ms)
        except Exception:
            self.stop()
            raise

    def _listen(self, elapsed_ms: int) -> None:
        """Take in the button's presses and the PC's requests, and store a choice that is due."""
        if self._button and (presses := self._button.take_presses()):
            self._choose(self._wanted + presses)
        if self._requests:
            self._requests.poll()
        if self._choice.is_due(elapsed_ms) and not self._has_interrupted_a_frame():
            self.save()

    def _has_interrupted_a_frame(self) -> bool:
        """Return whether this tick came while a stream was starting a frame, when a keep-alive cannot be resumed."""
        return self._stage is not None and any([sender_of(strip).locked() for strip in self._stage.strips])

    def _is_streaming(self, elapsed_ms: int) -> bool:
        """Count the time since a stream's last frame, and return whether the stream still has the strips."""
        if handover.is_claimed:
            handover.is_claimed, self._stream_left_ms = False, AFTER_STREAM_MS
        elif self._stream_left_ms > 0:
            self._stream_left_ms -= elapsed_ms
        return self._stream_left_ms > 0

    def _play(self, stage: Stage, elapsed_ms: int) -> None:
        """Draw and show one frame, of the next scene if the time has come for that."""
        for strip in stage.strips:
            if strip.closed:  # A program has released the strip, or has made another on its pin.
                self.stop()
                return
        if self._wanted != self._on_stage:
            self._scene_left_ms = 0
        elif "seconds" in self._scenes[self._wanted]:
            self._scene_left_ms -= elapsed_ms
            if self._scene_left_ms <= 0 and len(self.scenes) > 1:
                self._wanted = (self._wanted + 1) % len(self.scenes)
        if self._wanted == self._on_stage:
            stage.step(elapsed_ms)
        else:
            self._put_on(stage, fade=True)
            if self._timer:
                self._timer.fps = stage.fps()
        stage.show(self._choice.brightness)
        self._collect_garbage()

    def _collect_garbage(self) -> None:
        """Collect garbage after every few frames, in the idle time before the next one.

        MicroPython would otherwise wait until the heap is full. That comes in the middle of drawing, and the
        collection then takes so long that a cross-fade on a long strip drops a frame.
        """
        self._frames_since_collection += 1
        if self._frames_since_collection >= _FRAMES_BETWEEN_COLLECTIONS:
            self._frames_since_collection = 0
            gc.collect()

    def _put_on(self, stage: Stage, fade: bool) -> None:
        """Begin the wanted scene. It is shortened by any time that the last one overran, so the cycle never drifts."""
        scene = self._scenes[self._wanted]
        stage.begin(scene, fade)
        self._scene_left_ms += round(1000 * scene.get("seconds", 0))
        self._on_stage = self._wanted

    def _stand_aside(self) -> None:
        """Leave the strips to a stream, dark and at their own brightness. The stream calls this, not the timer."""
        self._stream_left_ms = AFTER_STREAM_MS
        if self._stage and self._on_stage is not None:
            self._on_stage = None
            self._stage.clear()
            for strip in self._stage.strips:
                strip.fill(0)

    def _answer(self, body: bytes) -> str:
        """Carry out a request from the PC, which may have a "scene" number and a "brightness". Reply with `status`."""
        try:
            request = json.loads(body)
            if "brightness" in request:
                self.brightness = request["brightness"]
            if "scene" in request:
                self.scene = self.scenes[request["scene"]]
            reply = self.status()
        except (ValueError, TypeError, IndexError) as error:
            reply = {"error": str(error)}
        return REPLY + json.dumps(reply) + "\n"
