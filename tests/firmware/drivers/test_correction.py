"""Brightness, gamma, white balance and the current limit, read off the wire."""

import numpy as np
import pytest

from device import PRELUDE, clear_heap

WIDE = [*range(0, 600, 7), *range(600, 65535, 1499), 65279, 65280, 65281, 65534, 65535]


def sent(pico, chip, levels, options):
    """Show a grey pixel for each of the levels, and return the red, green and blue that go out for each."""
    pico.detach_all()
    leds = pico.attach(chip, 2, len(levels))
    pico.run(f"""{PRELUDE}s = Strip({chip!r}, 2, {len(levels)}, {options})
for index, level in enumerate({levels}):
    s[index] = (level, level, level)
s.show(); s.wait()""")
    assert pico.eval("[s[0], s[-2]]") == [(levels[0],) * 3, (levels[-2],) * 3]
    return np.array(leds.pixels)


@pytest.mark.parametrize(("chip", "levels"), [("dual_din", range(256)), ("ws2816", WIDE)], ids=["8", "16"])
@pytest.mark.parametrize(
    ("brightness", "gamma", "balance"),
    [(1, 1, (1, 1, 1)), (1, 2.2, (1, 1, 1)), (0.3, 2.8, (1, 0.8, 0)), (0.5, 1, (1, 1, 0.5))],
)
@pytest.mark.sample("0.3-2.8-*")
def test_output_follows_the_formula_and_never_falls(pico, chip, levels, brightness, gamma, balance):
    top = levels[-1]
    out = sent(pico, chip, levels, f"brightness={brightness}, gamma={gamma}, white_balance={balance}")
    due = top * brightness * np.outer((np.array(levels) / top) ** gamma, balance)
    exact = (brightness, gamma) == (1, 1)
    assert np.abs(out - due).max() <= (1e-6 if exact else 0.53 if top == 255 else 2)
    assert (np.diff(out, axis=0) >= 0).all()
    assert list(out[0]) == [0, 0, 0]
    assert brightness < 1 or list(out[-1]) == [top] * 3


def test_16_bits_survive_all_three(pico):
    out = sent(pico, "ws2816", list(range(50_000, 50_040)), "brightness=0.9, gamma=2, white_balance=0.95")
    assert len(set(out[:, 0])) >= 35  # 8 bits would give one or two


def test_settings_change_at_any_time_and_lose_nothing(pico):
    leds = pico.attach("dual_din", 2, 1)
    pico.run(f"{PRELUDE}s = Strip('dual_din', 2, 1)\ns[0] = (255, 128, 3)")
    for change, due in [
        ("s.brightness = 0", (0, 0, 0)),
        ("s.brightness = 1; s.gamma = 2", (255, 64, 0)),
        ("s.gamma = 1; s.white_balance = (0.2, 1, 1)", (51, 128, 3)),
        ("s.white_balance = 1", (255, 128, 3)),
    ]:
        pico.run(f"{change}\ns.show(); s.wait()")
        assert leds.pixels == [due]
    assert pico.eval("(s.brightness, s.gamma, s.white_balance, s.max_ma)") == (1, 1, (1, 1, 1), None)


@pytest.mark.parametrize(
    ("chip", "options", "channel_ma"),
    [
        ("sm16712p", "", (17, 17, 17)),
        ("tm1912", "channel_ma=(60, 20, 35), gamma=2", (60, 20, 35)),
        ("ws2816", "channel_ma=10", (10, 10, 10)),
    ],
)
def test_max_ma_dims_just_enough(pico, chip, options, channel_ma):
    leds = pico.attach(chip, 2, 20)
    top = 2**leds.chip.depth - 1
    pico.run(
        f"{PRELUDE}s = Strip({chip!r}, 2, 20, max_ma=200, {options})\ns.fill(0xFFFFFF)\ns.show(); s.wait()"
    )
    assert 185 < (np.array(leds.pixels) / top @ channel_ma).sum() <= 200
    assert pico.eval("s[0]") == (top,) * 3
    pico.run("s.fill(0); s[0] = 0xFFFFFF\ns.show(); s.wait()")
    assert leds.pixels[0] == (top,) * 3


def test_max_ma_holds_where_levels_round_up(pico):
    leds = pico.attach("sm16712p", 2, 40)
    pico.run(f"{PRELUDE}s = Strip('sm16712p', 2, 40, max_ma=14)\ns.fill((9, 9, 9))\ns.show(); s.wait()")
    assert leds.pixels == [(1, 1, 1)] * 40  # 8 mA; a level of 2 would be 16


KERNELS = """
from array import array
import random
from pixelwire import render
from pixelwire.render import kernels_thumb, kernels_viper
random.seed(4)
source = bytes(random.getrandbits(8) for _ in range(240))
tables = bytes(random.getrandbits(8) for _ in range(512))
curve = array("I", sorted(random.getrandbits(16) for _ in range(257)))
def results(module):
    out = [bytearray(240), bytearray(240)]
    module.look_up(out[0], source, tables, array("i", (50, 1, 3, 2, 4, 256, 1, 0, 3, 0, 4, 0, 0)))
    module.interpolate(out[1], source, curve, array("i", (40, 0, 6, 234, -6, 65536, 40, 2, 6, 2, 6, 40001, 0)))
    for unit, start, end in ((3, 0, 120), (3, 3, 117), (4, 8, 12), (6, 6, 114), (8, 0, 64), (3, 9, 27)):
        out.append(bytearray(source[:120]))
        module.repeat(out[-1], unit, start, end)
    for count in (1, 7, 8, 9, 16, 17, 80):
        out.append(bytearray(240))
        module.look_up(out[-1], source, tables, array("i", (count, 2, 3, 0, 3, 256, count, 0, 3, 1, 3, 0, 0)))
    for scale in (0, 1, 5000, 16384):
        out.append(bytearray(300))
        module.fill_table(out[-1], 40, array("H", range(0, 65536, 256)), scale)
    sums = [module.total(source, *lane) for lane in ((1, 3, 80), (238, -6, 40), (9, 2, 7), (5, 1, 0))]
    assert sums == [sum(list(source)[1::3]), sum(list(source)[238::-6]), sum(list(source)[9:23:2]), 0]
    return [bytes(each) for each in out]
"""


@pytest.mark.stock
def test_the_thumb_kernels_are_in_use_and_agree_with_their_viper_twins(pico):
    clear_heap(pico)
    pico.run(KERNELS)
    assert pico.eval("render.look_up is kernels_thumb.look_up")
    thumb = pico.eval("results(kernels_thumb)")
    assert thumb == pico.eval("results(kernels_viper)")
    assert len(set(thumb[0])) > 20
    assert len(set(thumb[1])) > 20
