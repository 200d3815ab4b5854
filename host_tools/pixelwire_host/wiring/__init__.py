"""The wiring says what is connected to a board. It is read from a file, from flags or from a board, and checked."""

from __future__ import annotations

import heapq
import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pixelwire import checks, config
from pixelwire.chips import Chip

from ..board import Board
from ..board.files import BoardFiles
from ..board.table import DEFAULT_BOARD, BoardSpec, get_board
from ..errors import PixelwireError, errors_at
from ..families import SINGLE_WIRE, family_of
from ..shapes import MAX_POINTS, read_shape
from . import gpio, values
from .capacity import capacity_warnings, check_capacity
from .clips import clip_heap_bytes, is_clip
from .clock import clock_warnings, system_clock
from .custom_chips import CHIP_KEYS, find_chip, name_warnings, read_chips
from .heap import FAST_PORT_BYTES, heap_needed, outward_bytes, scene_bytes
from .looks import Look
from .own_effects import is_own
from .scenes import Scene, read_controls, read_scenes
from .stored_chips import from_stored, is_custom
from .streaming import WIFI_KEYS, Stream, Wifi, burst_warnings, read_streaming
from .strip import StripWiring as StripWiring
from .toml_file import MAX_BYTES, read_toml

STORED_PATH = config.PATH.removeprefix("/")
STORED_VERSION = 1  # This is the oldest format, in which a wiring is stored if it needs nothing newer.

_TOP_KEYS = (*values.FILE_KEYS, "wifi", "chips", "strips", "scenes")


@dataclass(frozen=True)
class Wiring:
    """A checked description of one board and its strips.

    Attributes:
        board: The kind of board.
        freq: The system clock, in Hz.
        strips: The strips, in the order in which they were given.
        stream: Where frames come from at power-on: True for the REPL's port, "fast", "wifi", or False for nowhere.
        wifi: The network to join, if there is one.
        scenes: The scenes that the board plays, in order.
        button: The GPIO number of the button that goes to the next scene, if there is one.
        fade: The seconds that one scene takes to fade into the next.
        folder: Where the files that it names lie on the PC, or None if it was not read from a file.
    """

    board: BoardSpec
    freq: int
    strips: tuple[StripWiring, ...]
    stream: Stream = False
    wifi: Wifi | None = None
    scenes: tuple[Scene, ...] = ()
    button: int | None = None
    fade: float = 0.0
    folder: Path | None = field(default=None, compare=False)

    @property
    def own_modules(self) -> list[str]:
        """The names of the user's modules from which the scenes take effects."""
        effects = [look.get("effect", "") for scene in self.scenes for look, _ in scene.looks(self.strips)]
        return sorted({effect.rpartition(".")[0] for effect in effects if is_own(effect)})

    @property
    def clips(self) -> list[tuple[Look, list[StripWiring]]]:
        """Each look of the scenes that plays a clip, with the strips that it plays on."""
        looks = [each for scene in self.scenes for each in scene.looks(self.strips)]
        return [(look, strips) for look, strips in looks if is_clip(look)]

    @property
    def plays_at_power_on(self) -> bool:
        """Whether the board has something to do at power-on, which is to stream, or to play scenes or an effect."""
        return bool(self.stream or self.scenes) or any(strip.effect for strip in self.strips)

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each thing in the wiring that is allowed, but unwise."""
        transport_bytes = FAST_PORT_BYTES * (self.stream == "fast")
        looks = [look for scene in self.scenes for look, _ in scene.looks(self.strips)]
        effects_beside = bool(self.stream) and any("effect" in look for look in looks)
        strip_bytes = heap_needed(self.strips, bool(self.wifi), effects_beside)
        player_bytes = scene_bytes(self.strips, bool(self.fade)) if self.scenes else 0
        strip_bytes += self._outward_bytes
        player_bytes += clip_heap_bytes(self.clips, bool(self.fade))
        return (
            *_untested_warnings(self.board),
            *name_warnings(strip.chip for strip in self.strips),
            *clock_warnings(self.freq, self.board.freq, self.board.mcu),
            *capacity_warnings(
                self.strips, self.freq, self.board, strip_bytes + transport_bytes + player_bytes
            ),
            *(
                f"strip '{each.name}': {each.shape.note}"
                for each in self.strips
                if each.shape and each.shape.note
            ),
            *burst_warnings(self.wifi if self.stream == "wifi" else None, self.strips),
        )

    @property
    def _outward_bytes(self) -> int:
        """The most heap that effects which run out from the middle add at one time. A fade plays two scenes."""
        by_scene = [
            sum(outward_bytes(strip, look) for look, strips in scene.looks(self.strips) for strip in strips)
            for scene in self.scenes
        ]
        own = sum(outward_bytes(strip, {"effect": strip.effect}) for strip in self.strips)
        return own + sum(heapq.nlargest(2 if self.fade else 1, by_scene))

    @property
    def _version(self) -> int:
        """The oldest format that holds this wiring, so that an older library refuses only what it would misread."""
        if (
            self.scenes
            or (self.wifi and self.wifi.needs_version_3)
            or any(strip.shape or is_custom(strip.chip) or "white" in strip.options for strip in self.strips)
        ):
            return 3
        if isinstance(self.stream, str) or any(strip.lengths for strip in self.strips):
            return 2
        return STORED_VERSION

    def as_json(self) -> dict[str, Any]:
        """Return the wiring in the form that is stored on a board, and that `pixelwire.load` takes."""
        return {
            "version": self._version,
            "board": self.board.name,
            "freq": self.freq,
            "stream": self.stream,
            **({"wifi": self.wifi.as_json()} if self.wifi else {}),
            "strips": [strip.as_json() for strip in self.strips],
            **(
                {"scenes": [scene.as_json() for scene in self.scenes], "fade": self.fade}
                if self.scenes
                else {}
            ),
            **({} if self.button is None else {"button": self.button}),
        }

    @classmethod
    def from_json(cls, document: object) -> Wiring:
        """Make a wiring from its stored form, with all the checks of a wiring file."""
        top = values.table(document, ("version", *_TOP_KEYS)) if _has_known_version(document) else {}
        strips = top.get("strips")
        if not isinstance(strips, list) or not all(isinstance(strip, dict) for strip in strips):
            raise PixelwireError(f"it is not a wiring of version {STORED_VERSION} to {config.VERSION}")
        tables = [dict(strip) for strip in strips]
        for table in tables:
            if isinstance(table.get("chip"), dict):
                table["chip"] = from_stored(table["chip"])
        return _wiring(top, [(table.pop("name", None), table) for table in tables])


def read_wiring(path: Path | str, board: str | None = None) -> Wiring:
    """Read and check a wiring file. `board` is the name of a board that takes the place of the file's own.

    Any fault raises PixelwireError, with the file, the strip and the cure in its message.
    """
    with errors_at(str(path)):
        document = read_toml(Path(path))
        for key in document:
            if key.lower() in WIFI_KEYS:
                raise PixelwireError(f"'{key}' belongs under a [wifi] line")
            if key.lower() in values.STRIP_KEYS and key.lower() not in _TOP_KEYS:
                raise PixelwireError(f"'{key}' belongs to a strip: put it under a [strips.NAME] line")
            if key.lower() in CHIP_KEYS:
                raise PixelwireError(f"'{key}' belongs to a chip: put it under a [chips.NAME] line")
        top = values.table(document, _TOP_KEYS)
        strips = top.get("strips", {})
        if not isinstance(strips, dict) or not all(isinstance(strip, dict) for strip in strips.values()):
            raise PixelwireError("each strip needs a line of its own such as [strips.porch] above its keys")
        return _wiring(top | ({"board": board} if board else {}), list(strips.items()), Path(path).parent)


def one_strip(chip: str, pin: int | str, n: int, board: str = DEFAULT_BOARD) -> Wiring:
    """Return a wiring of one strip of `n` pixels, which is named "strip". Its chip may be one of ./pixelwire.toml.

    `pin` is a GPIO number, or "clock,data" for an SPI chip, or "cki,dai[,sti[,dao]]" for a DM412. For a single-wire
    chip, a range such as "2-9", or more pins than one strip has, makes a `Parallel` with `n` pixels on each.
    """
    specification, numbers = find_chip(chip), str(pin).split(",")
    family = family_of(specification)
    roles = family.pins + family.optional_pins_of(specification)
    if family is SINGLE_WIRE and (gpio.has_range(str(pin)) or len(numbers) > len(roles)):
        return _wiring({"board": board}, [("strip", {"chip": specification, "n": n, "pins": str(pin)})])
    if not len(family.pins) <= len(numbers) <= len(roles):
        raise PixelwireError(f"{specification.name} takes {family.pin_form(specification)}, as in --pin 2,3")
    entries = {"chip": specification, "n": n, **dict(zip(roles, numbers, strict=False))}
    return _wiring({"board": board}, [("strip", entries)])


def stored_wiring(board: Board) -> Wiring | None:
    """Return the wiring that `flash` left on the board, or None if there is none."""
    with BoardFiles(board) as files:
        data = files.read(STORED_PATH, MAX_BYTES)
    if data is None:
        return None
    try:
        return Wiring.from_json(json.loads(data))
    except (PixelwireError, ValueError, RecursionError) as error:
        raise PixelwireError(
            f"the wiring stored on {board.name} cannot be used ({error}): "
            "run `pixelwire flash` with a wiring file"
        ) from None


def _untested_warnings(board: BoardSpec) -> list[str]:
    """Return a warning if there are parts of this board that pixelwire has never been run on."""
    if not board.untested:
        return []
    return [f"On the {board.title}, pixelwire has never been tried with {board.untested}."]


def _has_known_version(document: object) -> bool:
    """Return whether this is a stored wiring in a format that this release can read."""
    return isinstance(document, dict) and document.get("version") in range(STORED_VERSION, config.VERSION + 1)


def _wiring(
    top: dict[str, Any], named_tables: list[tuple[object, dict[str, Any]]], folder: Path | None = None
) -> Wiring:
    """Check the top-level keys and each strip's table, and make a wiring of them.

    The files that it names are looked for in `folder`. A wiring that has no folder can name none.
    """
    with errors_at(""):
        board = get_board(top.get("board", DEFAULT_BOARD))
        freq = system_clock(top.get("freq", board.freq), board.mcu)
        stream, wifi = read_streaming(top, board)
        custom = read_chips(top.get("chips", {}), freq)
    if not named_tables:
        raise PixelwireError("there are no strips: add a [strips.NAME] table with chip, pin and n")
    strips: list[StripWiring] = []
    for name, table in named_tables:
        with errors_at(f"strip {name!r:.50}"):
            strip = _strip(values.strip_name(name), table, board, freq, custom)
            strip = _with_shape(strip, table, folder)
            _check_no_clash(strips, strip)
            if stream and strip.effect:
                raise PixelwireError(
                    f"an effect cannot play while stream is {json.dumps(stream)}: remove one of the two"
                )
        strips.append(strip)
    check_capacity(strips, freq, board.mcu)
    if sum(strip.shape.n for strip in strips if strip.shape and not strip.shape.is_panel) > MAX_POINTS:
        raise PixelwireError(
            f"the shapes that are not panels have over {MAX_POINTS:,} pixels: use more boards"
        )
    with errors_at(""):
        if wifi:
            wifi.patch(strips)
        scenes = read_scenes(top.get("scenes", {}), strips, folder)
        button, fade = read_controls(top, scenes, strips, board)
    return Wiring(board, freq, tuple(strips), stream, wifi, scenes, button, fade, folder)


def _strip(
    name: str, table: dict[str, Any], board: BoardSpec, clock_hz: int, custom: dict[str, Chip]
) -> StripWiring:
    """Check one strip's table against its chip, the board and the clock. `custom` has the wiring's own chips."""
    for key in table:
        if key.lower() in values.FILE_KEYS and key.lower() not in values.STRIP_KEYS:
            raise PixelwireError(f"'{key}' is for the whole file: move it above the first [strips.NAME] line")
    entries = values.table(table, values.STRIP_KEYS)
    for key, example in (("chip", 'chip = "tm1912"'), ("n", "n = 64, the number of pixels")):
        if key not in entries:
            raise PixelwireError(f"'{key}' is missing: add a line such as {example}")
    chip = values.chip(entries["chip"], custom)
    values.check_keys_suit(chip, entries)
    effect = values.effect(entries["effect"]) if "effect" in entries else None
    if "pins" in entries:
        strip = StripWiring.in_parallel(name, chip, gpio.several(entries["pins"], board), entries["n"])
        options = values.options(entries, chip)
        SINGLE_WIRE.check_parallel_timing(chip, max(strip.lengths) + options.get("skip", 0), clock_hz)
        return replace(strip, options=options, effect=effect)
    n = checks.whole("n", entries["n"], 1, checks.MAX_PIXELS)
    pins, options = values.pins(entries, board), values.options(entries, chip)
    family_of(chip).check_timing(chip, n + options.get("skip", 0), pins, options, clock_hz)
    return StripWiring(name, chip, n, pins, options, effect)


def _with_shape(strip: StripWiring, table: dict[str, Any], folder: Path | None) -> StripWiring:
    """Return the strip with the shape that its table gives, if it gives one."""
    shape = values.table(table, values.STRIP_KEYS).get("shape")
    if isinstance(shape, dict):  # `read_shape` knows which keys go together.
        shape = values.table(shape, [values.stored_key(key) for key in shape], verbatim=("file", "points"))
    return strip if shape is None else replace(strip, shape=read_shape(shape, strip.n, folder))


def _check_no_clash(earlier: list[StripWiring], strip: StripWiring) -> None:
    """Refuse a strip that repeats an earlier strip's name, or uses any pin twice."""
    if any(other.name == strip.name for other in earlier):
        raise PixelwireError("two strips have this name: rename one")
    users = {pin: f"{role} of '{other.name}'" for other in earlier for role, pin in other.pins.items()}
    for role, pin in strip.pins.items():
        if pin in users:
            raise PixelwireError(f"GP{pin} is both its {role} and the {users[pin]}: give each its own pin")
        users[pin] = f"{role} of '{strip.name}'"
