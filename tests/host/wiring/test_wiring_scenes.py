"""Tests how a wiring's scenes, button and fade are read, checked and stored."""

import re

import pytest

from pixelwire_host.errors import PixelwireError
from pixelwire_host.flashing.files.contents import Build, contents
from pixelwire_host.wiring import Wiring, read_wiring

STRIPS = """
[strips.porch]
chip = "ws2812b"
pin = 2
n = 4
[strips.lamps]
chip = "dm412"
cki = 6
dai = 7
n = 2
"""
MINE = """
import helper
def blink(strip, frames, color=1):
    yield strip
def draws_once(strip):
    strip.fill(1)
"""


@pytest.fixture
def read(tmp_path):
    """Reads a wiring of the two strips, with `scenes` below them and `top` above. mine.py lies beside it."""
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "broken.py").write_text("def f(:\n")

    def read(scenes, top=""):
        (tmp_path / "pixelwire.toml").write_text(f"{top}\n{STRIPS}\n{scenes}\n", "utf-8")
        return read_wiring(tmp_path / "pixelwire.toml")

    return read


def test_scenes_are_stored_in_order_in_format_3_and_read_back_the_same(read):
    wiring = read(
        """
        [scenes."Küche"]
        Color = "#FF8000"
        brightness = "0.4"
        strips.Porch = { effect = "Chase", color = "red", speed = -20 }
        [scenes.party]
        seconds = 60
        look = { effect = "breathe", seconds = 2 }
        strips.lamps = "blue"
        [scenes.digits]
        colour = "102030"
        strips.lamps.colour = [1, 2, 3]
        """,
        top='button = "GP14"\nfade = 1.5',
    )
    stored = wiring.as_json()
    assert (stored["version"], stored["button"], stored["fade"]) == (3, 14, 1.5)
    assert stored["scenes"] == [
        {
            "name": "Küche",
            "brightness": 0.4,
            "look": {"colour": 0xFF8000},
            "strips": {"porch": {"effect": "chase", "colour": 0xFF0000, "speed": -20}},
        },
        {
            "name": "party",
            "seconds": 60,
            "look": {"effect": "breathe", "seconds": 2},
            "strips": {"lamps": {"colour": 0xFF}},
        },
        {"name": "digits", "look": {"colour": 0x102030}, "strips": {"lamps": {"colour": [1, 2, 3]}}},
    ]
    assert Wiring.from_json(stored) == wiring
    assert wiring.plays_at_power_on


def test_a_wiring_with_no_scenes_is_stored_as_before(read):
    stored = read('effect = "fire"').as_json()
    assert (stored["version"], list(stored)) == (1, ["version", "board", "freq", "stream", "strips"])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("", "shows nothing"),
        ('colur = "red"', "did you mean 'colour'"),
        ('colour = "reed"', "scene 'a': unknown colour"),
        ("colour = 1.5", "a colour is written as"),
        ("colour = true", "a colour is written as"),
        ("colour = [1, 2, 300]", "0 to 255"),
        ("colour = [1, 2, 3, 4]", "ws2812b of 'porch'"),
        ('colour = "red"\ncolor = "red"', "given twice"),
        ('colour = "red"\nspeed = 3', "unknown key 'speed'"),
        ('colour = "red"\nseconds = 0', "seconds must be a number from 0.1"),
        ('colour = "red"\nbrightness = 40', "brightness must be a number from 0 to 1"),
        ('colour = "red"\nbrightness = nan', "brightness must be"),
        ('colour = "red"\nfade = 1', "'fade' is for the whole file"),
        ('colour = "red"\nlook = "blue"', "does not go beside 'look'"),
        ('porch = { colour = "red" }', "write strips.porch"),
        ('strips.prch = "red"', "did you mean 'porch'"),
        ('strips = ["porch"]', "gives each strip its look"),
        ("strips.porch = {}", "strip 'porch': the look is empty"),
        ("strips.porch = 3", "a look is a table"),
        ('strips.porch = { colour = "red", brightness = 1 }', "move it out of the braces"),
        ('effect = "chse"', "did you mean 'chase'"),
        ('effect = "chase"\nsped = 3', "sped"),
        ('effect = "chase"\ntail = 0', "tail"),
        ('effect = "chase"\nspeed = "fast"', "speed"),
        ('effect = "fire"\npalette = "lav"', "unknown palette 'lav'"),
        ('effect = "fire"\npalette = ["red", "reed"]', "unknown colour"),
        ('effect = "gone.blink"', "there is no gone.py"),
        ('effect = "broken.f"', "broken.py is not valid Python"),
        ('effect = "../mine.blink"', "module.function"),
        ('effect = "mine.py"', "module.function"),
        ('effect = "mine.blnk"', "did you mean 'blink'"),
        ('effect = "mine.draws_once"', "never yields"),
        ('effect = "mine.blink"', "needs 'frames'"),
        ('effect = "mine.blink"\nframes = 2\nrate = 1', "unknown option of blink"),
        ('effect = "mine.blink"\nframes = 2026-01-01', "frames must be a number"),
        ('colour = "red"\n[scenes.A]\ncolour = "red"', "two scenes have this name"),
        ('colour = "red"\n[scenes."a\\u001b"]\ncolour = "red"', "printable"),
    ],
)
def test_a_faulty_scene_is_refused(read, lines, message):
    with pytest.raises(PixelwireError, match=message):
        read(f"[scenes.a]\n{lines}")


@pytest.mark.parametrize(
    ("top", "below", "message"),
    [
        ("button = 7", "", "GP7 is both the button and the dai of 'lamps'"),
        ("button = 99", "", "button GP99 is no pin"),
        ("fade = -1", "", "fade, in seconds, must be a number from 0"),
        ("", "button = 14", "'button' is for the whole file"),
        ("", 'effect = "fire"', "strip 'lamps' has an effect of its own"),
        ("", '[scenes]\ncolour = "red"', "each scene needs a line of its own"),
        ("", "".join(f'[scenes.s{number}]\ncolour = "red"\n' for number in range(64)), "65 scenes"),
    ],
    ids=lambda value: value[:20],
)
def test_what_does_not_go_with_the_scenes_is_refused(read, top, below, message):
    with pytest.raises(PixelwireError, match=message):
        read(f'{below}\n[scenes.a]\ncolour = "red"', top)


def test_a_button_needs_scenes(read):
    with pytest.raises(PixelwireError, match="'button' is for scenes"):
        read("", "button = 14")


def test_an_effect_of_the_users_own_goes_on_the_board_with_what_it_imports(read, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/helper.py").write_text("x = 1")
    (tmp_path / "unrelated.py").write_text("x = 2")
    wiring = read('[scenes.a]\neffect = "mine.py:blink"\nframes = 2\ncolor = "red"')
    assert wiring.scenes[0].look == {"effect": "mine.blink", "frames": 2, "color": 0xFF0000}
    assert Wiring.from_json(wiring.as_json()) == wiring
    assert sorted(contents(wiring, Build({}))) == [
        ".pixelwire-effects/helper.py",
        ".pixelwire-effects/mine.py",
        "pixelwire.json",
    ]


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        ('"Rainbow"', {"effect": "rainbow"}),
        ('{ effect = "chase", direction = "Left" }', {"effect": "chase", "direction": "left"}),
        ('"0, 0, 0, 200, 40"', {"colour": [0, 0, 0, 200, 40]}),
    ],
)
def test_a_look_may_be_written_as_on_the_command_line(read, written, stored):
    wiring = read(
        f'[strips.cct]\nchip = "ws2805"\npin = 9\nn = 1\nwhite = "Auto"\n[scenes.a]\nstrips.cct = {written}'
    )
    assert (wiring.scenes[0].strips["cct"], wiring.strips[-1].options) == (stored, {"white": "auto"})


def test_an_unknown_key_beside_a_colour_is_told_the_keys_of_a_scene(read):
    with pytest.raises(PixelwireError, match=r"unknown key 'duration'.*seconds"):
        read('[scenes.a]\ncolour = "red"\nduration = 60')


@pytest.mark.parametrize("look", ['effect = "waves"', 'effect = "chase"\ndirection = "in"'])
def test_an_effect_that_runs_from_the_middle_is_counted_in_the_heap(read, look):
    def needed(look):
        wiring = read(f'[strips.long]\nchip = "ws2816"\npin = 9\nn = 8000\n[scenes.a.strips.long]\n{look}')
        return int(re.search(r"may need ([0-9,]+)", wiring.warnings[0])[1].replace(",", ""))

    # Each pixel's distance takes 2 bytes, and half as many pixels take 6 each.
    assert needed(look) - needed('effect = "waves"\ndirection = "right"') == 8000 * 2 + 4000 * 6


@pytest.mark.parametrize(
    ("lines", "cure"),
    [
        ("colour = 2700", '"2700K"'),
        ("colour = 808080", '"#808080"'),
        ('strips.porch = { effect = "chase", color = 6500 }', '"6500K"'),
        ('effect = "fire"\npalette = [255, 128, 0]', r"\[\[255, 128, 0\], "),
    ],
)
def test_a_number_with_two_meanings_is_not_guessed_to_be_a_colour(read, lines, cure):
    with pytest.raises(PixelwireError, match=f"is unclear.*{cure}"):
        read(f"[scenes.a]\n{lines}")


@pytest.mark.parametrize(
    ("lines", "look"),
    [
        ("colour = 0", {"colour": 0}),
        ("colour = 0xFF8800", {"colour": 0xFF8800}),
        ("colour = 0x0000FF", {"colour": 0x0000FF}),
        ('look = "102030"', {"colour": 0x102030}),
        ('effect = "chase"\nspeed = "-20"', {"effect": "chase", "speed": -20}),
    ],
)
def test_a_number_that_has_only_one_meaning_is_taken(read, lines, look):
    assert read(f"[scenes.a]\n{lines}").scenes[0].look == look


def test_a_strip_or_an_option_in_a_scene_is_not_taken_for_a_password(read, tmp_path):
    (tmp_path / "sweep.py").write_text("def go(strip, passes, **others):\n    yield strip")
    scene = (
        '[strips.passage]\nchip = "ws2812b"\npin = 9\nn = 1\n[scenes.a]\neffect = "sweep.go"\npasses = 3\n'
    )
    assert read(f'{scene}strips.passage = "red"').scenes[0].strips == {"passage": {"colour": 0xFF0000}}
    with pytest.raises(PixelwireError, match="never holds the Wi-Fi password"):
        read(f'{scene}password = "hunter22"')


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("colour = #ff8800", "put text in quotes"),
        ("colour = 2700K", "put text in quotes"),
        ("seconds = 60s", "with no unit"),
        ("brightness = 50%", "with no unit"),
        ("brightness = .5", "write numbers as 0.5"),
        (r'clip = "shows\winter.fseq"', "write a path with /"),
        (r'clip = "shows\new.fseq"', "write a path with /"),
        ("```", "remove this line"),
    ],
)
def test_a_slip_in_the_toml_is_given_its_cure(read, line, cure):
    with pytest.raises(PixelwireError, match=cure):
        read(f"[scenes.a]\n{line}")
