"""Reads and checks a wiring's `[scenes.NAME]` tables, with the `button` and the `fade` that go with them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pixelwire import checks
from pixelwire.options import checked

from ..board.table import BoardSpec
from ..errors import PixelwireError, errors_at, unknown
from . import gpio, values
from .looks import KINDS, Look, read_look, spelt_as_stored
from .strip import StripWiring

MOST_SCENES = 64
LONGEST_FADE_S = 600
_SCENE_SECONDS = (0.1, 86_400)
_LONGEST_NAME = 40
_SCENE_KEYS = ("seconds", "brightness", "strips", "look")


@dataclass(frozen=True)
class Scene:
    """One scene of a wiring.

    Attributes:
        name: The name by which it is chosen.
        seconds: How long it lasts before the next scene, or None if it stays.
        brightness: A factor from 0 to 1 for all its looks.
        look: The look of every strip that has none of its own, or None to leave those dark.
        strips: The strips' own looks, by the strips' names.
    """

    name: str
    seconds: float | None = None
    brightness: float = 1.0
    look: Look | None = None
    strips: dict[str, Look] = field(default_factory=dict)

    def looks(self, strips: Sequence[StripWiring]) -> Iterator[tuple[Look, list[StripWiring]]]:
        """Yield each look, with those of the wiring's `strips` that it is shown on."""
        others = [strip for strip in strips if strip.name not in self.strips]
        if self.look and others:
            yield self.look, others
        yield from ((self.strips[strip.name], [strip]) for strip in strips if strip.name in self.strips)

    def as_json(self) -> dict[str, Any]:
        """Return the scene's entry in a stored wiring. What is at its default is left out."""
        default = Scene(self.name)
        changed = [key for key in _SCENE_KEYS if getattr(self, key) != getattr(default, key)]
        return {key: getattr(self, key) for key in ("name", *changed)}


def read_scenes(tables: object, strips: Sequence[StripWiring], folder: Path | None) -> tuple[Scene, ...]:
    """Check a file's `scenes` table, or a stored wiring's list of scenes, against the wiring's strips.

    The files that they name are looked for in `folder`. With None, they are taken to be on the board already.
    """
    if isinstance(tables, list) and all(isinstance(table, dict) and "name" in table for table in tables):
        named = [(table["name"], {key: table[key] for key in table if key != "name"}) for table in tables]
    elif isinstance(tables, dict) and all(isinstance(table, dict) for table in tables.values()):
        named = list(tables.items())
    else:
        raise PixelwireError("each scene needs a line of its own such as [scenes.evening] above its keys")
    if len(named) > MOST_SCENES:
        raise PixelwireError(f"there are {len(named)} scenes, and a board takes {MOST_SCENES}: remove some")
    if named and (playing := [strip.name for strip in strips if strip.effect]):
        raise PixelwireError(
            f"strip '{playing[0]}' has an effect of its own, and the scenes play on every strip: move it to a scene"
        )
    scenes: list[Scene] = []
    for name, table in named:
        with errors_at(f"scene {name!r:.50}"):
            scenes.append(_scene(_name(name, scenes), table, strips, folder))
    return tuple(scenes)


def read_controls(
    top: Mapping[str, object], scenes: Sequence[Scene], strips: Sequence[StripWiring], board: BoardSpec
) -> tuple[int | None, float]:
    """Return the `button`'s GPIO number or None, and the seconds of the `fade`, from a wiring's top-level table."""
    for key in ("button", "fade"):
        if key in top and not scenes:
            raise PixelwireError(f"'{key}' is for scenes, and there are none: add a [scenes.NAME] table")
    button = gpio.one("button", top["button"], board) if "button" in top else None
    for strip in strips:
        for role, pin in strip.pins.items():
            if pin == button:
                raise PixelwireError(
                    f"GP{pin} is both the button and the {role} of '{strip.name}': give each its own pin"
                )
    return button, checks.number("fade, in seconds,", top.get("fade", 0), 0, LONGEST_FADE_S)


def _name(name: object, earlier: Sequence[Scene]) -> str:
    """Return a scene's name, which must differ from the earlier ones by more than its case."""
    if not (isinstance(name, str) and 0 < len(name.strip()) <= _LONGEST_NAME and name.isprintable()):
        raise PixelwireError(f"a name has 1 to {_LONGEST_NAME} printable characters: rename it")
    if "\ufffd" in name:
        raise PixelwireError("its name has a letter that cannot be read: save the file as UTF-8")
    if any(scene.name.casefold() == name.strip().casefold() for scene in earlier):
        raise PixelwireError("two scenes have this name: rename one")
    return name.strip()


def _scene(name: str, table: dict[str, Any], strips: Sequence[StripWiring], folder: Path | None) -> Scene:
    """Check one scene's table. The keys that are not the scene's own describe the look of every strip."""
    entries = spelt_as_stored(table)
    own = {key: entries.pop(key) for key in _SCENE_KEYS if key in entries}
    own = values.table(own, _SCENE_KEYS, verbatim=("look",))
    for key in entries:
        if key in values.FILE_KEYS:
            raise PixelwireError(f"'{key}' is for the whole file: move it above the first line in [brackets]")
        if any(key == strip.name.lower() for strip in strips) and isinstance(entries[key], dict):
            raise PixelwireError(f"'{key}' is a strip: write strips.{key} = {{ ... }}")
        has_options = "effect" in entries or "clip" in entries  # Those looks check their own keys.
        if "look" in own or not (has_options or key in KINDS):
            raise _misplaced(key, "look" in own)
    looks = _strips_own_looks(own.get("strips", {}), strips, folder)
    others = [strip for strip in strips if strip.name not in looks]
    shared = own.get("look", entries or None)
    if shared is None and not looks:
        raise PixelwireError('it shows nothing: add a line such as colour = "red", or colour = "off"')
    return Scene(
        name,
        checks.number("seconds", own["seconds"], *_SCENE_SECONDS) if "seconds" in own else None,
        checked("brightness", own.get("brightness", 1)),
        None if shared is None else read_look(shared, others or strips, folder),
        looks,
    )


def _misplaced(key: str, has_look_table: bool) -> PixelwireError:
    """Return the error for a key of a scene that belongs to no look."""
    if has_look_table:
        return PixelwireError(f"'{key}' does not go beside 'look': move it into look = {{ ... }}")
    return unknown("key", key, (*KINDS, *_SCENE_KEYS))


def _strips_own_looks(tables: object, strips: Sequence[StripWiring], folder: Path | None) -> dict[str, Look]:
    """Check a scene's `strips` table, and return its looks by the strips' names."""
    if not isinstance(tables, dict):
        raise PixelwireError('strips gives each strip its look, as in strips.porch = { colour = "red" }')
    looks = {}
    for name, table in tables.items():
        meant = [strip for strip in strips if strip.name == name]
        meant = meant or [strip for strip in strips if strip.name.lower() == name.lower()]
        if len(meant) != 1:
            raise unknown("strip", name, [strip.name for strip in strips])
        if meant[0].name in looks:
            raise PixelwireError(f"strip '{meant[0].name}' has two looks: remove one")
        with errors_at(f"strip '{meant[0].name}'"):
            looks[meant[0].name] = read_look(table, meant, folder)
    return looks
