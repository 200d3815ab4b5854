"""`white="auto"`, which moves the light that red, green and blue have in common to the white LED."""

import pytest

from device import allocated, clear_heap, refuses
from pixelwire.chips import Chip
from pixelwire_host import verification
from pixelwire_host.errors import PixelwireError
from pixelwire_host.virtual.simulated import SimulatedBoard
from streaming import adalight, awa, send, serve
from wirings import wiring_of

COLOURS = [(200, 150, 100), (255, 255, 255), (9, 0, 7), (30, 20, 40, 5), (255, 200, 100, 200)]
MOVED = [(100, 50, 0, 100), (0, 0, 0, 255), (9, 0, 7, 0), (10, 0, 20, 25), (155, 100, 0, 255)]
IMPORTS = "from pixelwire import ClockedStrip, NeoPixel, Parallel, Strip, chips\n"


def show(pico, driver, colours):
    """Make a driver, and show these colours on it."""
    pico.run(f"{IMPORTS}s = {driver}\nfor i, each in enumerate({colours}): s[i] = each\ns.show(); s.wait()")


def widened(colours, by):
    """Return the colours with each level multiplied."""
    return [tuple(by * level for level in colour) for colour in colours]


@pytest.mark.sample("ws2805*strip", "sm16825*parallel")
@pytest.mark.parametrize(
    "kind", ["Strip('{}', 2, 5", "Parallel('{}', [2, 3], [5, 2]"], ids=["strip", "parallel"]
)
@pytest.mark.parametrize(
    ("chip", "by", "cold"),
    [("sk6812_rgbw", 1, 0), ("ws2805", 1, 1), ("fw1906", 1, 1), ("ucs8904", 257, 0), ("sm16825", 257, 1)],
)
def test_the_common_level_goes_to_white_and_the_pixels_stay_as_set(pico, kind, chip, by, cold):
    given, due = widened(COLOURS, by), widened(MOVED, by)
    given[3], due[3] = given[3] + (77,) * cold, due[3] + (77,) * cold
    chain = pico.attach(chip, 2, 5)
    show(pico, kind.format(chip) + ", white='auto')", given)
    chain.assert_shows(due)
    assert pico.eval("s[3]") == given[3]


def test_the_drop_in_and_a_clocked_strip_move_white_too(pico):
    chain = pico.attach("sk6812_rgbw", 2, 5)
    show(pico, "NeoPixel(2, 5, 4, white='auto')", COLOURS)
    chain.assert_shows(MOVED)
    chain = pico.attach(Chip("mine", "ws2801", order="WRGB"), n=5, clock=4, data=5)
    show(pico, "ClockedStrip(chips.Chip('mine', 'ws2801', order='WRGB'), 4, 5, 5, white='auto')", COLOURS)
    chain.assert_shows(MOVED)


@pytest.mark.sample("dithered")
@pytest.mark.parametrize(
    ("chip", "top", "dither", "tolerance"),
    [
        ("sk6812_rgbw", 255, False, 1),
        ("ucs8904", 65535, False, 2),
        pytest.param("sk6812_rgbw", 255, True, 0.13, marks=pytest.mark.virtual),
    ],
    ids=["bytes", "wide", "dithered"],
)
def test_light_is_moved_after_gamma_and_before_the_balance(pico, chip, top, dither, tolerance):
    chain = pico.attach(chip, 2, 2)
    options = f"white='auto', gamma=2, brightness=0.5, white_balance=(1, 0.5, 1, 0.25), dither={dither}"
    show(
        pico,
        f"Strip('{chip}', 2, 2, {options})",
        widened([(255, 204, 153), (255, 255, 255, 255)], top // 255),
    )
    pico.sleep(0.01)
    # Gamma makes 1, 0.64 and 0.36 of the first pixel's 1, 0.8 and 0.6. The second's white can take no more.
    for got, shares in zip(chain.mean, [(0.64, 0.28 * 0.5, 0, 0.36 * 0.25), (0, 0, 0, 0.25)], strict=True):
        assert got == pytest.approx([0.5 * top * share for share in shares], abs=tolerance)


@pytest.mark.sample("100*")
@pytest.mark.parametrize(("max_ma", "least", "most"), [(200, 255, 255), (100, 120, 127)])
def test_max_ma_counts_what_is_sent(pico, max_ma, least, most):
    chain = pico.attach("sk6812_rgbw", 2, 10)  # Ten white LEDs draw 200 mA, and ten RGB ones would draw 600.
    show(pico, f"Strip('sk6812_rgbw', 2, 10, white='auto', max_ma={max_ma})", [0xFFFFFF] * 10)
    ((red, green, blue, white),) = set(chain.pixels)
    assert (red, green, blue) == (0, 0, 0)
    assert least <= white <= most


@pytest.mark.stock
@pytest.mark.no_pins
@pytest.mark.parametrize("options", ["'ws2805', 2, 8", "'sm16825', 2, 8", "'ws2814', 2, 8, dither=True"])
def test_showing_allocates_nothing(pico, options):
    show(pico, f"Strip({options}, white='auto', max_ma=50)", [0xFFFFFF] * 8)
    assert allocated(pico, "s.show()") == 0


def test_it_is_loaded_only_when_used_and_refused_without_a_white_led(pico):
    clear_heap(pico)
    pico.run(f"{IMPORTS}import sys\nStrip('ws2805', 2, 1).show()")
    assert not pico.eval("'pixelwire.render.white' in sys.modules")
    refuses(pico, "Strip('ws2812b', 2, 1, white='auto')", "no white LED")
    refuses(pico, "Strip('ws2805', 2, 1, white=True)", "white must be 'auto' or left out")


@pytest.mark.sample("ws2805*")
@pytest.mark.parametrize(("chip", "by"), [("ws2805", 1), ("sm16825", 257)])
@pytest.mark.virtual
def test_a_stream_is_moved_too_and_turns_the_cold_white_off(pico, chip, by):
    chain = pico.attach(chip, 2, 3)
    serve(pico, f"[Strip('{chip}', 2, 3, white='auto')]; strips[0].fill((0, 0, 0, 9, 9))")
    send(pico, adalight(COLOURS[:3]))
    chain.assert_shows(widened(MOVED[:3], by))
    send(pico, awa(COLOURS[3:], b"AWa"))
    chain.assert_shows(widened([*MOVED[3:], MOVED[2]], by))


def test_the_wiring_stores_it_in_format_3_and_verify_sends_exact_levels_all_the_same():
    wiring = wiring_of({"chip": "fw1906", "pin": 2, "n": 2, "white": "auto"})
    assert wiring.as_json()["version"] == 3
    with SimulatedBoard() as board:
        chain = board.attach("fw1906", 2, 2)
        board.run(f"from pixelwire import load\ns = load({wiring.as_json()})['s0']")
        assert verification.verify(board, wiring).passed
        board.run(f"s.fill({COLOURS[0]}); s.show(); s.wait()")
        assert chain.pixels == [(*MOVED[0], 0)] * 2
    with pytest.raises(PixelwireError, match="no white LED"):
        wiring_of({"chip": "ws2812b", "pin": 2, "n": 2, "white": "auto"})
