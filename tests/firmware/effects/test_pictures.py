"""What each effect draws, on pixels that have no wire."""

import inspect

import numpy as np
import pytest

from device import refuses
from pixelwire import effects
from pixelwire.effects.options import OPTIONS, check_options
from pixelwire.effects.palettes import PALETTES

pytestmark = pytest.mark.no_pins

SETUP = """import gc, random
from pixelwire import Pixels, effects
from pixelwire.effects.stepping import step
from pixelwire.layout import Layout
def panel(width, height, depth=8, more=0):
    p = Pixels(width * height + more, 3, depth)
    p.matrix = Layout(width, height)
    return p
def rows(p):
    return [[p[p.matrix.index(x, y)] for x in range(p.matrix.width)] for y in range(p.matrix.height)]
def after(steps, effect, frames=1):
    for _ in range(steps):
        p = step(effect, frames)
    return p
def seeded(name, p, **options):
    random.seed(1)
    return effects.named(name)(p, **options)
"""
# The twelfth frame of each on seven pixels, as commit f6eba0d draws it.
RELEASED_FRAMES = {
    "rainbow(p)": "ff0072ff6600bbff0000ff1c00fff9002effaf00ff",
    "rainbow(p, 0.7, -2.5)": "00ffd5ffb3009100ff00ff6aff48002000ff02ff00",
    "chase(p)": "2f1203531f05833208bc460cff6010050200150801",
    "chase(p, 0x20FF40, 3, -11)": "00000000000020ff400e711c041c07000000000000",
    "breathe(p, seconds=1)": "1643b21643b21643b21643b21643b21643b21643b2",
}
# These give the same picture at the same moment, however many steps have led there.
TIMED = ["rainbow", "chase", "breathe", "wipe", "scanner", "marquee", "waves", "noise", "rain"]


@pytest.fixture
def board(pico):
    pico.run(SETUP, 60)
    return pico


def test_a_loop_of_your_own_gets_the_released_frames(board):
    for call, frame in RELEASED_FRAMES.items():
        board.run(f"p = Pixels(7); after(12, effects.{call})", 60)
        assert board.eval("bytes(p.buf)").hex() == frame, call


@pytest.mark.sample("*noise*")
@pytest.mark.parametrize("name", TIMED)
def test_one_long_step_arrives_where_many_short_ones_do(board, name):
    def picture(steps, frames):
        return np.array(board.eval(f"after({steps}, seeded({name!r}, Pixels(24, 3, 16)), {frames})[:]", 60))

    short, long, halfway = picture(11, 1), picture(2, 10), picture(2, 5)
    assert np.abs(short - long).max() <= 64 < np.abs(short - halfway).max()


def test_the_time_reaches_an_effect_through_a_generator_that_wraps_it(board):
    board.run("wrapped = (p for p in effects.chase(Pixels(9), 0xFF0000, tail=1))")
    assert board.eval("[red for red, _, _ in after(2, wrapped, 5)]", 60).index(255) == 5
    assert board.eval("[red for red, _, _ in next(wrapped)]").index(255) == 6


@pytest.mark.sample("*rainbow*")
@pytest.mark.parametrize(
    "call",
    [
        "rainbow(p, seconds=600)",
        "chase(p, speed=0.2)",
        "chase(p, speed=-0.2)",
        "wipe(p, seconds=600)",
        "scanner(p, seconds=100)",
        "marquee(p, speed=0.02)",
        "waves(p, speed=0.05)",
        "noise(p, seconds=300)",
        "rain(p, speed=0.2, density=1)",
    ],
)
def test_a_slow_effect_on_16_bits_moves_a_little_in_every_frame(board, call):
    board.run(f"p = Pixels(12, 3, 16); random.seed(1); effect = effects.{call}", 60)
    frames = np.array(board.eval("[next(effect)[:] for _ in range(8)]", 60))
    changes = np.abs(np.diff(frames, axis=0)).max(axis=(1, 2))
    assert 0 < changes.min() <= changes.max() < 1000


@pytest.mark.sample("*up*")
@pytest.mark.parametrize(
    ("direction", "lit"),
    [
        ("right", ["##...", "##...", "##..."]),
        ("left", ["...##", "...##", "...##"]),
        ("down", ["#####", "#####", "....."]),
        ("up", [".....", "#####", "#####"]),
        ("out", [".###.", ".###.", ".###."]),
        ("in", ["#####", "##.##", "#####"]),
        ("along", ["##...", ".....", "....."]),
    ],
)
def test_an_effect_runs_across_a_shape_in_its_direction(board, direction, lit):
    board.run(f"p = panel(5, 3, more=2); after(2, effects.chase(p, tail=2, direction={direction!r}))", 60)
    assert ["".join(".#"[any(colour)] for colour in row) for row in board.eval("rows(p)")] == lit
    assert board.eval("p[15:]") == [(0, 0, 0)] * 2


def test_a_direction_on_a_plain_strip(board):
    for direction, lit in [("up", ".#...."), ("left", "....#."), ("out", ".#..#."), ("down", "....#.")]:
        colours = board.eval(f"after(2, effects.chase(Pixels(6), tail=1, direction={direction!r}))[:]", 60)
        assert "".join(".#"[any(colour)] for colour in colours) == lit, direction


def test_flames_rise_from_the_bottom_of_a_shape_to_about_their_height(board):
    picture = np.array(board.eval("rows(after(2, seeded('fire', panel(8, 12), height=0.5)))", 60))
    light = picture.sum(axis=(1, 2))
    assert light[0] == light[1] == 0 < light[8] < light[11]
    assert len(np.unique(picture[10], axis=0)) > 4


def test_rain_falls_at_its_speed(board):
    board.run("p = Pixels(30); effect = seeded('rain', p, speed=30, tail=4, density=0.6)", 60)
    first, second = np.array(board.eval("next(effect)[:], next(effect)[:]"))
    assert first.any()
    assert np.abs(first[1:] - second[:-1]).max() <= 8


def test_a_wipe_takes_each_colour_of_a_palette_in_turn(board):
    board.run("effect = effects.wipe(Pixels(4), palette=[1, 2, 3], seconds=1); next(effect)", 60)
    blues = board.eval("[[blue for _, _, blue in step(effect, 15)] for _ in range(5)]")
    assert blues == [[1, 1, 3, 3], [1] * 4, [2, 2, 1, 1], [2] * 4, [3, 3, 2, 2]]


def test_a_scanner_turns_round_at_each_end(board):
    board.run("effect = effects.scanner(Pixels(4), seconds=0.2, tail=2)", 60)
    reds = np.array(board.eval("[next(effect)[:] for _ in range(8)]"))[:, :, 0]
    assert list(reds.argmax(axis=1)) == [0, 1, 2, 3, 2, 1, 0, 1]


@pytest.mark.sample("*candle*")
@pytest.mark.parametrize("name", [name for name, options in OPTIONS if "colour" in options])
def test_an_effect_draws_in_its_colour_under_either_spelling(board, name):
    british, american = (
        np.array(board.eval(f"after(3, seeded({name!r}, Pixels(40, 5), {key}=(0, 0, 0, 0, 200)), 9)[:]", 60))
        for key in ("colour", "color")
    )
    assert (british == american).all()
    assert british[:, 4].any()
    assert not british[:, :4].any()


@pytest.mark.sample("*twinkle*")
@pytest.mark.parametrize("name", [name for name, options in OPTIONS if "palette" in options])
def test_an_effect_draws_in_its_palette(board, name):
    picture = np.array(board.eval(f"after(3, seeded({name!r}, Pixels(40), palette=[0x80, 0xFF]))[:]", 60))
    assert picture[:, 2].any()
    assert not picture[:, :2].any()


@pytest.mark.stock
@pytest.mark.sample("*waves*")
@pytest.mark.parametrize("name", effects.NAMES)
def test_an_effect_holds_no_more_heap_as_it_goes_on(board, name):
    board.run("""def growth(effect):
    after(3, effect); gc.collect()
    before = gc.mem_alloc()
    after(100, effect); gc.collect()
    return gc.mem_alloc() - before""")
    # A frame that kept even one block would add 1,600 bytes.
    assert board.eval(f"growth(seeded({name!r}, panel(3, 2, 16)))", 60) < 400


@pytest.mark.sample("*Pixels(1*rain")
@pytest.mark.parametrize("name", effects.NAMES)
@pytest.mark.parametrize("pixels", ["Pixels(1, 4, 16)", "panel(1, 1)", "Pixels(5).segment(1, 3, True)"])
def test_an_effect_fits_the_smallest_strip_and_takes_a_step_of_an_hour(board, name, pixels):
    board.run(f"p = {pixels}; effect = seeded({name!r}, p)", 60)
    assert board.eval("after(3, effect, 108_000) is p")


def test_an_effect_outlives_an_exception_in_a_step_and_ends_when_it_is_closed(board):
    board.run("""class Interrupted(Pixels):
    def fill(self, colour):
        del Interrupted.fill
        raise OSError("once")
effect = effects.breathe(Interrupted(2), seconds=0.2)""")
    refuses(board, "next(effect)", "once")
    assert board.eval("after(4, effect)[0]") == (0x20, 0x60, 0xFF)
    assert board.eval("effect.close(), list(effect)") == (None, [])


def test_an_effect_serves_wherever_a_generator_did(board):
    board.run("""def wrapper(inner):
    yield from inner
inner, other = effects.chase(Pixels(4)), effects.chase(Pixels(4))
outer = wrapper(inner)
drawn = [len(next(outer)), len(outer.send(None))]
outer.close()""")
    refuses(board, "other.throw(ValueError('thrown'))", "thrown")
    assert board.eval("drawn, list(inner), list(other)") == ([4, 4], [], [])


def test_an_effect_follows_a_new_buffer_and_refuses_one_that_has_shrunk(board):
    board.run("p = Pixels(6); effect = effects.rainbow(p); next(effect); p.buf = bytearray(18)", 60)
    assert board.eval("next(effect)[0][0]") == 255
    refuses(board, "p.buf[3:] = b''; next(effect)", "buf")


@pytest.mark.virtual
def test_an_effect_draws_alike_on_a_neopixel_whose_buffer_is_in_wire_order(board):
    board.run("from pixelwire import NeoPixel\npixels = NeoPixel(2, 7)", 60)
    for name in ("rainbow", "waves", "wipe"):
        wire_order, usual = board.eval(
            f"[list(after(3, seeded({name!r}, p), 9)) for p in (pixels, Pixels(7))]", 60
        )
        assert wire_order == usual, name


def test_an_effect_draws_alike_on_a_class_like_micropythons_own_neopixel(board):
    board.run("""class Plain:
    ORDER, bpp = (1, 0, 2, 3), 3
    def __init__(self):
        self.buf = bytearray(15)
    def __len__(self):
        return 5
    def __setitem__(self, at, rgb):
        self.buf[3 * at : 3 * at + 3] = bytes((rgb[1], rgb[0], rgb[2]))
def wiped(p, direction):
    return bytes(after(2, effects.wipe(p, (1, 2, 3), direction=direction), 24).buf)""")
    lit, dark = b"\2\1\3" * 2, bytes(9)
    assert board.eval("wiped(Plain(), 'right'), wiped(Plain(), 'left')", 60) == (lit + dark, dark + lit)


def test_a_bad_option_is_refused_when_the_effect_is_made(board):
    for call, message in [
        ("noise(p, palette='laver')", "unknown palette 'laver': the known ones are aurora, "),
        ("fire(p, palette=[1])", "a list of 2 to 256 colours"),
        ("wipe(p, direction='north')", "direction must be one of right, left, "),
        ("marquee(p, size=0)", "size must be a number from 1 to 1000"),
        ("candle(p, 'red')", "a colour is"),
        ("rain(Layout(3, 1))", r"use its strip, shaped by matrix.give_shape\(\)"),
    ]:
        refuses(board, f"p = Pixels(3); effects.{call}", message)


@pytest.mark.parametrize(("name", "options"), OPTIONS)
def test_the_table_of_options_is_what_the_functions_take(name, options):
    parameters = dict(inspect.signature(effects.named(name)).parameters)
    listed = set(options.split())
    assert set(parameters) == {"strip"} | listed | ({"color"} if "colour" in listed else set())
    check_options(name, {key: parameters[key].default for key in listed - {"palette"}})


def test_the_pc_refuses_what_the_board_would():
    for palette in PALETTES:
        check_options("twinkle", {"palette": palette, "color": 5})
    with pytest.raises(ValueError, match="fire has no option 'speed': it takes height, palette, direction"):
        check_options("fire", {"speed": 2})
    with pytest.raises(ValueError, match="tail must be a whole number from 1 to 255"):
        check_options("rain", {"tail": 2.5})
