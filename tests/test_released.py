"""Programs and files written for a released commit keep working.

The lists and wirings in released/ were read off commits 5f0478d and f6eba0d, both of which are version 0.1.0.
"""

import functools
import importlib
import inspect
import json
import shutil
from inspect import Parameter
from pathlib import Path

import pytest
import typer

from device import clear_heap
from pixelwire_host.cli import app
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.wiring import Wiring, read_wiring
from scope_files import probed, rigol_ds1000z
from waveforms import pulses, single_wire

RELEASED = Path(__file__).parent / "released"


def read_list(name):
    """Return the indented lines of a list, by the heading above them. A heading may come more than once."""
    sections, section = {}, []
    for line in (RELEASED / name).read_text().splitlines():
        if line.startswith(" "):
            section.append(line.strip())
        elif not line.startswith("#"):
            section = sections.setdefault(line, [])
    return sections


HOST, DEVICE, COMMANDS = map(read_list, ("host.txt", "device.txt", "commands.txt"))
JSON_KEYS = read_list("json.txt")
WIRINGS = sorted(RELEASED.glob("wiring/*.toml"))


def broken_calls(parameters, function):
    """Return what a caller who knows the released `parameters` would trip over in today's `function`."""
    then = inspect.signature(eval(f"lambda {parameters}: None")).parameters
    signature = inspect.signature(function)
    now = signature.parameters

    def named(kinds):
        return [name for name, each in then.items() if each.kind in kinds]

    by_place = named({Parameter.POSITIONAL_OR_KEYWORD})
    by_name = named({Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY})
    more = [None] * 9 * len(named({Parameter.VAR_POSITIONAL}))
    needed = [name for name in by_name if then[name].default is Parameter.empty]
    faults = [] if list(now)[: len(by_place)] == by_place else ["the order"]
    for places, names in ((by_place + more, []), ([], by_name + named({Parameter.VAR_KEYWORD}))):
        try:
            signature.bind_partial(*places, **dict.fromkeys(names))
        except TypeError as error:
            faults.append(str(error))
    for name, each in now.items():
        if each.default is Parameter.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            faults += [f"{name} is needed"] * (name not in needed)
        elif name in then and then[name].default not in (Parameter.empty, ..., each.default):
            faults.append(f"the default of {name}")
    return faults


def broken_names(module, lines):
    """Return a sentence for each line of a list whose name the module lacks, or whose parameters it has changed."""
    faults = []
    for line in lines:
        name, _, parameters = line.partition("(")
        try:
            found = functools.reduce(getattr, name.split("."), module)
        except AttributeError:
            faults.append(f"{module.__name__}.{name} is gone")
            continue
        if parameters and (broken := broken_calls(parameters[:-1], found)):
            faults.append(f"{module.__name__}.{line}: {', '.join(broken)}")
    return faults


@pytest.mark.parametrize(
    ("function", "is_broken"),
    [
        (lambda a, b=1, new=0, *, c=2, other=0: None, False),
        (lambda a, b=1, **options: None, False),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, new=0, b=1, *, c=2: None, True),
        (lambda a, b=1, *, renamed=2: None, True),
        (lambda a, b=1, *, c=2, new: None, True),
        (lambda a, b, *, c=2: None, True),
        (lambda a, b=5, *, c=2: None, True),
    ],
)
def test_the_check_tells_a_break_from_an_addition(function, is_broken):
    assert bool(broken_calls("a, b=1, *, c=2", function)) == is_broken


def test_the_hosts_modules_keep_their_paths_names_and_parameters():
    faults = [fault for path in HOST for fault in broken_names(importlib.import_module(path), HOST[path])]
    assert not faults, "\n".join(faults)


def test_an_old_path_gives_the_very_module_and_an_unknown_one_still_fails():
    from pixelwire_host import board_table
    from pixelwire_host.board import table

    assert board_table is table
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("pixelwire_host.never_was")


def test_the_boards_modules_keep_their_parameters():
    """MicroPython cannot list a function's parameters, so they are read on the simulated board."""
    with SimulatedBoard() as board:
        board.run(f"import {', '.join(DEVICE)}")
        modules = board.interpreter.modules
        faults = [fault for path in DEVICE for fault in broken_names(modules[path], DEVICE[path])]
    assert not faults, "\n".join(faults)


def test_the_boards_modules_keep_their_paths_and_names(pico):
    clear_heap(pico)
    for path, lines in DEVICE.items():
        names = [line.partition("(")[0] for line in lines]
        pico.run(f"from {path} import {', '.join(name for name in names if '.' not in name)}")
        members = [name.split(".") for name in names if "." in name]
        assert pico.eval(f"[(c, m) for c, m in {members} if not hasattr(globals()[c], m)]") == []


def test_the_drivers_take_every_released_keyword_and_keep_their_attributes(pico):
    """A constructor that passes its keywords on could lose one with no change to its parameters."""
    pico.run("""
from pixelwire import DM412, Matrix, NeoPixel, Strip
shared = dict(order="BGR", brightness=0.5, gamma=2, white_balance=0.25, max_ma=90, channel_ma=10, invert=True)
strip = Strip(chip="dual_din", pin=2, n=4, skip=1, backup=3, **shared)
lamps = DM412(n=4, cki=6, dai=7, sti=None, dao=9, freq=500_000, latch_us=2, latch_wait_us=3, **shared)
pixels = NeoPixel(pin=10, n=4, bpp=3, timing=1, brightness=0.5)
panel = Matrix(strip=strip, width=4, height=1, serpentine=False, rotation=90, mirror=True)
""")
    names = ("order", "brightness", "gamma", "white_balance", "max_ma", "channel_ma", "invert", "n", "bpp")
    for driver in ("strip", "lamps"):
        values = pico.eval(f"[getattr({driver}, name) for name in {names}]")
        assert values == ["BGR", 0.5, 2, (0.25,) * 3, 90, (10,) * 3, True, 4, 3]
    assert pico.eval("strip.pins, strip.skip, strip.closed") == ({"pin": 2, "backup": 3}, 1, False)
    assert pico.eval("lamps.depth, lamps.chip.name, pixels.brightness") == (16, "dm412", 0.5)
    assert pico.eval("panel.width, panel.height, panel.strip is strip") == (1, 4, True)


def test_the_later_drivers_and_segments_keep_their_keywords_and_attributes(pico):
    pico.run("""
from pixelwire import ClockedStrip, Matrix, NeoPixel, Parallel, Pixels, Strip
shared = dict(order="BGR", brightness=0.5, gamma=2, white_balance=0.25, max_ma=90, channel_ma=10, invert=True)
dots = ClockedStrip(chip="apa102", clock=6, data=7, n=4, freq=500_000, skip=1, **shared)
wall = Parallel(chip="ws2812b", pins=(2, 3), n=(1, 3), skip=1, **shared)
night = Strip("sm16712p", 8, 4, dither=True)
pixels = NeoPixel(10, 4, brightness=0.5, gamma=2, white_balance=0.25, max_ma=90)
part, palette = wall.segment(start=1, stop=3, reverse=True), Pixels(n=2, channels=4, depth=16)
tiling = dict(tile_start="top-right", tile_order="columns", tile_serpentine=True, tile_flip=True)
panel = Matrix(wall, 2, 1, tiles=(1, 2), **tiling)
""")
    names = ("order", "brightness", "gamma", "white_balance", "max_ma", "channel_ma", "invert", "n", "bpp")
    for driver in ("dots", "wall"):
        values = pico.eval(f"[getattr({driver}, name) for name in {names}]")
        assert values == ["BGR", 0.5, 2, (0.25,) * 3, 90, (10,) * 3, True, 4, 3]
    assert pico.eval("dots.freq, dots.skip, dots.chip.name, night.dither") == (500_000, 1, "apa102", 8)
    assert pico.eval("wall.gpios, wall.lengths, [len(each) for each in wall.strips]") == (
        (2, 3),
        (1, 3),
        [1, 3],
    )
    assert pico.eval("pixels.n, pixels.bpp, len(pixels.buf), pixels.ORDER") == (4, 3, 12, (1, 0, 2, 3))
    assert pico.eval("pixels.pin is not None, pixels.timing is not None, pixels.max_ma") == (True, True, 90)
    assert pico.eval("part.strip is wall, part.n, part.bpp, part.depth, len(part.buf)") == (True, 2, 3, 8, 6)
    assert pico.eval("palette.n, palette.bpp, palette.depth, len(palette.buf)") == (2, 4, 16, 8)
    assert pico.eval("panel.width, panel.height") == (2, 2)
    drawing = ("fill", "set", "rotate", "segment", "fade", "blur", "gradient", "blend", "paint", "show")
    showing = ("write", "show_async", "wait", "busy", "deinit", "__enter__", "__exit__")
    wanted = {"part": drawing} | dict.fromkeys(("dots", "wall", "night", "pixels"), drawing + showing)
    for thing, members in wanted.items():
        assert pico.eval(f"[name for name in {members} if not hasattr({thing}, name)]") == [], thing


@pytest.mark.parametrize("path", WIRINGS, ids=lambda path: path.stem)
def test_a_released_wiring_file_and_its_stored_form_open_whole(path):
    stored = json.loads(path.with_suffix(".json").read_text())
    assert read_wiring(path).as_json() == stored
    assert Wiring.from_json(stored).as_json() == stored


@pytest.mark.sample("format2_wifi")
@pytest.mark.parametrize("path", WIRINGS, ids=lambda path: path.stem)
def test_the_board_makes_the_strips_of_a_released_stored_wiring(path, new_board):
    stored = json.loads(path.with_suffix(".json").read_text())
    with new_board(stored) as board:
        board.run("import pixelwire\nstrips = pixelwire.load()", timeout_s=60)
        assert board.eval("list(strips)") == [entry["name"] for entry in stored["strips"]]
        for entry in stored["strips"]:
            strip, n = f"strips[{entry['name']!r}]", entry["n"]
            if "pins" in entry:
                n = sum(n) if isinstance(n, list) else n * len(entry["pins"])
                assert board.eval(f"list({strip}.gpios)") == entry["pins"]
            assert board.eval(f"{strip}.chip.name, len({strip})") == (entry["chip"], n)
            for key in entry.keys() & {"order", "brightness", "gamma", "max_ma", "invert", "skip"}:
                assert board.eval(f"{strip}.{key}") == pytest.approx(entry[key])


def key_paths(document):
    """Return the path of every key in a JSON document, such as "frames.pixels"."""
    if isinstance(document, list):
        return {path for item in document for path in key_paths(item)}
    if isinstance(document, dict):
        inner = {f"{key}.{path}" for key, value in document.items() for path in key_paths(value)}
        return inner | document.keys()
    return set()


def write_inputs(folder):
    """Write the files that the commands in json.txt read. The capture's 0 bits are too long for any datasheet."""
    shutil.copy(RELEASED / "wiring/format2_fast.toml", folder / "wall.toml")
    trace = single_wire(pulses("0f0f0f", zero=580, one=900, period=1300), idle=60_000)
    (folder / "scope.csv").write_text(rigol_ds1000z(*probed(trace, step=20)))


@pytest.mark.parametrize("line", JSON_KEYS)
def test_a_command_keeps_its_json_keys(cli, tmp_path, line):
    write_inputs(tmp_path)
    assert set(JSON_KEYS[line]) - key_paths(json.loads(cli(*line.split()[1:]).out)) == set()


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_keeps_its_arguments_and_flags(line):
    command = typer.main.get_command(app)
    for word in line.split()[1:]:
        command = command.commands[word]
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each.param_type_name == "option"]
    flags = {flag + "=" * (not each.is_flag) for each in options for flag in each.opts + each.secondary_opts}
    words = " ".join(COMMANDS[line]).split()
    released_arguments = [word for word in words if word.isupper()]
    assert [each.name.upper() for each in arguments][: len(released_arguments)] == released_arguments
    assert set(words) - set(released_arguments) <= flags
    assert not any(each.required for each in arguments[len(released_arguments) :])
