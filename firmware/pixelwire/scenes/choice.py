"""Keeps the scene and the brightness that someone chose, across power cuts.

The file is small enough for littlefs to keep inside its directory. A write is then a single commit, made when the
file is closed, so a cut at any moment leaves either the old choice or the new one.

A thousand writes erase a block of flash about 80 times (counted on littlefs in RAM), so blocks that are rated for
100,000 erases outlast a million choices.
"""

import json

from ..options import checked

PATH = "/.pixelwire-choice"
DELAY_MS = 2000  # A change is written this much later, so that a run of changes costs one write.


class Choice:
    """The name of the chosen `scene`, and the chosen `brightness` from 0 to 1. Assign to them to change them.

    They start as they were stored. If nothing usable was, `scene` is None and `brightness` is 1.
    """

    def __init__(self) -> None:
        self.scene, self.brightness = self._stored_scene, self._stored_brightness = _read()
        self._unsaved_ms = 0

    def is_due(self, elapsed_ms: int) -> bool:
        """Count that much more time, and return whether a change has now waited DELAY_MS to be stored."""
        self._unsaved_ms = self._unsaved_ms + elapsed_ms if self._has_changed() else 0
        return self._unsaved_ms >= DELAY_MS

    def save(self) -> None:
        """Store the choice if it has changed. A failure is printed, and not tried again until the next change."""
        if not self._has_changed():
            return
        scene, brightness = self.scene, self.brightness
        text = json.dumps({"scene": scene, "brightness": brightness})
        try:
            with open(PATH, "w") as file:
                file.write(text)
        except OSError as error:
            print("The chosen scene could not be stored (%s): is the board's file system full?" % error)
        self._stored_scene, self._stored_brightness, self._unsaved_ms = scene, brightness, 0

    def _has_changed(self) -> bool:
        """Return whether the choice differs from the stored one."""
        return self.scene != self._stored_scene or self.brightness != self._stored_brightness


def _read() -> "tuple[str | None, float]":
    """Return the stored scene and brightness, or the defaults if the file is missing or damaged."""
    try:
        with open(PATH) as file:
            stored = json.load(file)
        return stored["scene"], checked("brightness", stored["brightness"])
    except (OSError, ValueError, KeyError, TypeError):
        return None, 1.0
