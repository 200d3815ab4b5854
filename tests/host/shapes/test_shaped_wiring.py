"""A shape that is stated once in the wiring, as the commands and a test's chains see it."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from pixelwire_host.cli.shared.watching import _wiring_paths
from pixelwire_host.errors import PixelwireError
from pixelwire_host.flashing.files.contents import contents
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.wiring import Wiring, read_wiring

RED, GREEN, BLUE, DARK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
DRAW = "from pixelwire import load\ns = load()['sign']\ns[1, 0] = 0xFF0000; s[0, 1] = 0xFF; s[0, 0] = 0xFF00; s.show()"
ONE_PIN, TWO_PINS = "pin = 2\nn = 4\nskip = 1", "pins = [3, 2]\nn = 2\nskip = 1"


def wire(shape='"arrow.json"', place=ONE_PIN, folder=Path()):
    """Write a wiring with that shape, and the ledmap of an arrow beside it. Return the wiring's path."""
    folder.mkdir(exist_ok=True)
    (folder / "arrow.json").write_text('{"width": 3, "map": [-1, 0, -1, 3, 2, 1]}')
    (folder / "pixelwire.toml").write_text(f'[strips.sign]\nchip = "ws2812b"\n{place}\nshape = {shape}\n')
    return folder / "pixelwire.toml"


@pytest.mark.parametrize(
    "shape", ['"2x2"', '"ring"', '"arrow.json"', "{ width = 1, height = 2, tiles = [2, 1] }"]
)
def test_a_shape_is_stored_whole_in_a_format_that_older_libraries_refuse(shape):
    wiring = read_wiring(wire(shape, folder=Path("elsewhere")))
    stored = json.loads(contents(wiring)["pixelwire.json"])
    assert stored["version"] == 3
    assert Wiring.from_json(stored).strips[0].shape.places == wiring.strips[0].shape.places


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ('"3x3"', "needs 9 pixels, and the strip has 4"),
        ('"circle"', 'must be "16x16", "ring"'),
        ("4", 'must be "16x16", "ring"'),
        ('"gone.csv"', "gone.csv: it cannot be read"),
        ("{ width = 2 }", "needs a width and a height"),
        ("{ width = 2, height = 2, serpentin = true }", "did you mean 'serpentine'"),
        ('{ width = 2, height = 2, mirror = "no" }', "mirror must be true or false"),
        ("{ width = 2, height = 2, rotation = 45 }", "rotation must be 0, 90"),
        ("{ width = 2, height = 2, points = [[0, 0], [0, 0]] }", r"both at \(0, 0\)"),
        ("{ width = 2, height = 2, points = 7 }", "points must be a list"),
        ("{ ring = 0 }", "ring must be a whole number"),
        ("{ width = 2, height = 1, tiles = [[0, 0], [1]] }", "in the shape, a tile is"),
    ],
)
def test_a_bad_shape_is_explained(shape, message):
    with pytest.raises(PixelwireError, match=f"strip 'sign': .*{message}"):
        read_wiring(wire(shape))


def test_a_shapes_file_is_watched_with_the_wiring():
    assert {path.name for path in _wiring_paths(wire())} == {"pixelwire.toml", "arrow.json"}


def test_a_stored_wiring_cannot_name_a_file_on_the_pc():
    stored = read_wiring(wire()).as_json()
    stored["strips"][0]["shape"] = "arrow.json"
    with pytest.raises(PixelwireError, match="only a wiring file"):
        Wiring.from_json(stored)


@pytest.mark.parametrize("place", [ONE_PIN, TWO_PINS], ids=["strip", "parallel"])
def test_preview_and_chains_follow_the_wirings_shape(cli, place):
    wire(place=place)
    Path("a.py").write_text(DRAW)
    assert "  R   \nB . . " in cli("preview", "a.py", "--out=a.png", "--seconds=0.3").out
    picture = np.asarray(Image.open("a.png")).astype(int)
    red, blue = (np.argwhere(picture[..., c] - picture[..., 1] > 200).mean(axis=0) for c in (0, 2))
    assert (red - blue).round().tolist() == [-24, 24]  # It is one point up and one to the right.
    with SimulatedBoard() as board:
        board.run_script("a.py", 0.3)
        leds = board.found_chains()[2]
        assert [leds.pixel_at(*point) for point in [(1, 0), (0, 1), (2, 1), (0, 0)]] == [
            RED,
            BLUE,
            DARK,
            None,
        ]


def test_the_matrix_flag_overrides_the_shape(cli):
    wire()
    Path("a.py").write_text(DRAW)
    assert "R . \nB . " in cli("preview", "a.py", "--matrix=2x2").out


@pytest.mark.parametrize(
    "matrix",
    [
        "Matrix(Strip('ws2812b', 2, 6), 3, 2)",
        "Matrix(Strip('ws2812b', 2, 9).segment(2, 8, reverse=True), 2, 3, rotation=90)",
        "Matrix(Parallel('ws2812b', [3, 2], 3), 3, 2)",
        "Matrix(NeoPixel(2, 6), 3, 2)",
    ],
)
def test_preview_takes_the_shape_of_the_scripts_matrix(cli, matrix):
    Path("a.py").write_text(
        f"from pixelwire import *\nm = {matrix}\nm[0, 1] = 0xFF0000; m[2, 0] = 0xFF; m.show()"
    )
    assert ". . B \nR . . " in cli("preview", "a.py").out


def test_stream_fits_the_whole_picture_to_each_strip(cli):
    path = wire()
    path.write_text(path.read_text() + '[strips.rail]\nchip = "ws2812b"\npin = 5\nn = 3\n')
    Image.fromarray(np.array([[RED, GREEN, BLUE], [RED, BLUE, BLUE]], np.uint8)).save("a.png")
    assert "sign\n  G   \nR B B \nrail\nR C B" in cli("stream", "a.png", "--sim").out


def test_attach_takes_a_shape():
    with SimulatedBoard() as board:
        plain, wall = board.attach("ws2812b", 5, 4), board.attach_parallel("ws2812b", [2, 3], 2, shape="2x2")
        board.run("from pixelwire import Parallel\np = Parallel('ws2812b', [2, 3], 2)")
        board.run("p[3] = 0xFF0000; p.show(); p.wait()")
        assert (wall.pixel_at(0, 1), wall.pixel_at(1, 1)) == (RED, DARK)
        with pytest.raises(PixelwireError, match="has no shape"):
            plain.pixel_at(0, 0)


def test_a_shapes_numbers_may_be_quoted_like_any_others():
    shape = read_wiring(wire('{ width = "4", height = "1", mirror = "TRUE" }')).strips[0].shape
    assert list(shape.places) == [3, 2, 1, 0]


def test_a_shapes_path_may_be_written_as_on_windows():
    wire(folder=Path("there"))
    assert read_wiring(wire(r"'there\arrow.json'")).strips[0].shape.path == Path("there/arrow.json")
    with pytest.raises(PixelwireError, match="write a path with /"):
        read_wiring(wire(r'"there\tree.json"'))
