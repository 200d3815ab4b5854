"""Rings and the three formats of shape files: what they mean, how they are refused, and noise."""

import contextlib
import json
import math
import random
from pathlib import Path

import pytest

from device import ROOT
from pixelwire_host.errors import PixelwireError
from pixelwire_host.shapes import MAX_POINTS, Shape, read_shape
from pixelwire_host.shapes.file import MAX_BYTES

SAMPLES = ROOT.parent / "shared" / "samples"
needs_samples = pytest.mark.skipif(
    not SAMPLES.is_dir(), reason="the real files of ../shared/samples are absent"
)

# Each of these files describes the same arrow.
ARROW = [[None, 0, None], [3, 2, 1]]
ARROWS = {
    "a.xmodel": '<?xml version="1.0"?>\n<custommodel name="R&D" parm1="3" parm2="2" CustomModel=",1,;4,3,2"/>',
    "b.xmodel": '<models><model DisplayAs="Custom" CustomWidth="3" CustomHeight="2" '
    'CustomModelCompressed="1,0,1;2,1,2;3,1,1;4,1,0"/></models>',
    "layers.xmodel": '<custommodel parm1="3" parm2="2" Depth="2" CustomModel=",1,;,,2|,,;4,3,"/>',
    "bulbs.xmodel": '<custommodel parm1="3" parm2="2" CustomModel="1,1,1;4,3,2"/>',
    "a.json": '{"width": 3, "height": 2, "map": [-1, 0, -1, 3, 2, 1]}',
    "height.json": '{"height": 2.0, "map": [-1, 0, -1, 3, 2, 1,]}',
    "lines.json": '{"map": [\n-1, 0, -1,\n3, 2, 1\n]}',
    "a.csv": "1,0\n2,1\n1,1\n0,1\n",
    "numbered.csv": "My arrow\n\nLED;Y (mm);X (mm)\n4;16,5;0\n1;0;16,5\n2;16,5;33\n3;16,5;16,5\n",
    "unnamed.csv": "# from a camera\n0 110 50\n1 120 60\n2 110 60\n3 100 60\n",
}


def read(name, text, n=MAX_POINTS, **keys):
    """Write a file, and return its shape."""
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_shape({"file": name, **keys}, n, Path())


def rows(shape):
    """Return the number of the pixel at each point, row by row."""
    return [[shape.index(x, y) for x in range(shape.width)] for y in range(shape.height)]


@pytest.mark.parametrize("name", ARROWS)
def test_each_form_of_a_file_gives_the_same_arrow(name):
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        shape = read(name, ARROWS[name].replace("\n", "\r\n").encode(encoding))
        assert (rows(shape), shape.n, shape.note) == (ARROW, 4, "")
    assert rows(read_shape(json.loads(json.dumps(shape.as_json())), 4)) == ARROW


@needs_samples
def test_real_files_are_as_their_notes_describe():
    panel = read_shape("panel.xmodel", 256, SAMPLES)
    assert (panel.width, panel.height, rows(panel)[0][:4]) == (32, 8, [0, 15, 16, 31])
    rings = read_shape("ledmap.json", 61, SAMPLES)
    assert (rings.width, rings.height, rings.n, rings.index(9, 9), rings.index(0, 0)) == (19, 19, 61, 0, None)


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ('DisplayAs="Horiz Matrix" parm1="1" parm2="6" parm3="2" StartSide="T"', [[0, 1, 2], [5, 4, 3]]),
        ('DisplayAs="Horiz Matrix" parm1="2" parm2="3" parm3="1" Dir="R"', [[5, 4, 3], [2, 1, 0]]),
        ('DisplayAs="Vert Matrix" parm1="1" parm2="6" parm3="3"', [[1, 2, 5], [0, 3, 4]]),
        ('DisplayAs="Vert Matrix" parm1="1" parm2="6" parm3="3" NoZig="true"', [[1, 3, 5], [0, 2, 4]]),
        (
            'DisplayAs="Tree 360" NumStrings="2" NodesPerString="3" AlternateNodes="true"',
            [[1, 4], [2, 5], [0, 3]],
        ),
    ],
)
def test_matrices_and_trees_are_strung_as_in_xlights(attributes, expected):
    assert rows(read("a.xmodel", f"<model {attributes}/>")) == expected


def test_a_ledmap_with_no_width_says_what_was_taken():
    text = '{"map": [0, 1, 2, 5, 4, 3]}'
    assert "taken as 6 x 1" in read("a.json", text).note
    assert rows(read("a.json", text, width=3)) == [[0, 1, 2], [5, 4, 3]]
    assert rows(read("a.json", '{"map": [0, 1, 3, 2]}')) == [[0, 1], [3, 2]]


def test_a_csv_may_say_which_axis_is_up_and_leave_a_pixel_out():
    assert rows(read("a.csv", "0,5,0\n1,7,1\n0,6,1", up="z")) == [[2, 1], [0, None]]
    assert rows(read("a.csv", "i,x,y\n0,0,0\n1,,\n2,0,1", up="y")) == [[2], [0]]


def test_a_comma_that_may_separate_thousands_is_not_guessed_at():
    with pytest.raises(PixelwireError, match=r"line 3 has '1,200', which may be 1200 or 1\.200"):
        read("a.csv", 'x,y\n600,0\n"1,200",0\n0,0')
    assert rows(read("a.csv", "x;y\n1,000;0\n2,000;0\n0,000;0")) == [[2, 0, 1]]


@pytest.mark.parametrize("n", [1, 2, 3, 8, 12, 24, 60, 241, 1000])
def test_a_ring_gives_each_pixel_a_point_near_its_angle(n):
    ring = read_shape("ring", n)
    assert sorted(pixel for row in rows(ring) for pixel in row if pixel is not None) == list(range(n))
    radius = (ring.width - 1) / 2
    for pixel, (x, y) in enumerate(zip(*ring.coordinates(), strict=True)):
        angle = math.tau * pixel / n
        due = (radius + radius * math.sin(angle), (ring.height - 1) / 2 - radius * math.cos(angle))
        assert math.dist((x, y), due) < (1.5 if n < 1000 else 4)


def test_rings_can_be_turned_reversed_and_nested():
    shape = read_shape({"ring": [8, 1], "rotation": 90, "mirror": True}, 9)
    centre, start, quarter = (shape.positions[pixel] for pixel in (8, 0, 2))
    assert start[0] > centre[0] == pytest.approx(quarter[0])
    assert quarter[1] < centre[1] == pytest.approx(start[1])


def test_scattered_and_crowded_pixels_each_get_a_point_on_a_small_grid():
    source = random.Random(1)
    points = [(source.gauss(0, 1), source.gauss(0, 3)) for _ in range(300)] + [(0.5, 0.5)] * 50 + [(900, 0)]
    shape = read("a.csv", "\n".join(f"{x},{y}" for x, y in points))
    assert len(set(zip(*shape.coordinates(), strict=True))) == shape.n == len(points)
    assert len(shape.places) <= 8192


def test_a_grid_that_is_only_claimed_takes_no_room():
    shape = read("a.xmodel", '<custommodel parm1="99999" parm2="99999" CustomModel="1,2"/>')
    assert rows(shape) == [[0, 1]]


LAUGHS = '<!DOCTYPE m [<!ENTITY a "1,"><!ENTITY b "&a;&a;&a;">]><custommodel CustomModel="&b;"/>'
FAULTS = [
    ("a.xmodel", LAUGHS, "XML entities"),
    ("a.xmodel", LAUGHS.encode("utf-16"), "XML entities"),
    ("a.xmodel", ARROWS["a.xmodel"][:-9], "cut short"),
    ("a.xmodel", "<a><b></a>", "not valid XML"),
    ("a.xmodel", "<a/>", "no xLights model"),
    ("a.xmodel", '<starmodel parm1="1"/>', "'star'.*export it as a custom model"),
    ("a.xmodel", '<custommodel CustomModel="1,x"/>', "row 1 and column 2"),
    ("a.xmodel", '<custommodel CustomModel=",,"/>', "places no pixels"),
    ("a.xmodel", '<custommodel CustomModel="999999999"/>', "limit of 8,192"),
    ("a.xmodel", '<custommodel CustomModelCompressed="1,2"/>', "node,row,column"),
    ("a.xmodel", '<treemodel parm1="9999" parm2="9999"/>', "limit is 1 to 8,192"),
    ("a.xmodel", b" " * (MAX_BYTES + 1), "limit of 4,000,000 bytes"),
    ("a.json", ARROWS["a.json"][:-4], "cut short"),
    ("a.json", "[" * 100_000, "too deeply nested"),
    ("a.json", '{"leds": []}', "no WLED ledmap"),
    ("a.json", '{"map": [0, 1.5]}', "entry 2"),
    ("a.json", '{"width": 1, "height": 1, "map": [0, 1]}', "too many for 1 x 1"),
    ("a.json", '{"width": 0, "map": [0]}', "its width must be"),
    ("a.csv", "\n", "empty"),
    ("a.csv", "x,y\n1,2\n3", "line 3 has only one.*cut short"),
    ("a.csv", "x,y\n1,2\nnan,3", "line 3 has 'nan'"),
    ("a.csv", "1,2\n1e999,3", "line 2 has '1e999'"),
    ("a.csv", "x,y\n1,5,2,5\n3,5,4,5", "line 2 has more cells"),
    ("a.csv", "x,y,z\n1,2,3\n4,5,6", "say which points upwards"),
    ("a.csv", "led,x,y\n1,0,0\n1,1,1", "lines 2 and 3 both place pixel 1"),
    ("a.csv", "#DIV/0!,2\n3,4\n5,5", "line 1 has '#DIV/0!'"),
    ("a.csv", "index,x\n0,4\n1,5", "must name both x and y"),
    ("a.csv", "1,1\n1,1", "same place"),
    ("a.csv", "1,1\n" * 40_000, "limit is 8,192 pixels"),
]


@pytest.mark.parametrize(("name", "text", "message"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_bad_file_is_refused_with_its_name_and_the_cause(name, text, message):
    with pytest.raises(PixelwireError, match=f"^{name}: .*{message}"):
        read(name, text)


@pytest.mark.parametrize("name", ARROWS)
def test_noise_gives_a_shape_that_can_be_stored_or_else_a_plain_error(name):
    source, shapes = random.Random(name), 0
    pieces = [b"-", b"9999", b"e-320", b"0", b",", b";", b"|", b'"', b"\n", b"[", b"&", b".", b"\0", b"\xff"]
    for _ in range(120):
        data = bytearray(ARROWS[name].encode())
        for _ in range(source.randint(1, 3)):
            at = source.randrange(len(data) + 1)
            data[at : at + source.choice((0, 0, 1, 9))] = source.choice([*pieces, source.randbytes(2), b""])
        with contextlib.suppress(PixelwireError):
            shape = read(name, bytes(data))
            assert Shape.from_json(shape.as_json()).places == shape.places
            shapes += 1
    assert 0 < shapes < 120
