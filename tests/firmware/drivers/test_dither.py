"""Dithering, judged at the pin."""

import numpy as np
import pytest
from PIL import Image

from device import PRELUDE, allocated, refuses
from pixelwire_host import verification
from pixelwire_host.errors import PixelwireError
from pixelwire_host.wiring import read_wiring
from wirings import wiring_of

pytestmark = pytest.mark.virtual
DIM = "brightness=0.1, gamma=2.2, dither=True"


def cycle(leds, frames):
    """Return the chain's last `frames` frames, as an array that is indexed by frame, pixel and channel."""
    return np.array([frame.pixels[: leds.n] for frame in leds.frames[-frames:]])


@pytest.mark.parametrize(
    ("chip", "making"),
    [
        ("sm16712p", f"Strip('sm16712p', 2, 32, {DIM})"),
        ("tm1912", f"Strip('tm1912', 2, 32, {DIM})"),
        ("tm1814", f"Strip('tm1814', 2, 32, {DIM})"),
        ("ws2812b", f"NeoPixel(machine.Pin(2), 32, {DIM})"),
    ],
    ids=["sm16712p", "tm1912", "tm1814", "NeoPixel"],
)
def test_the_mean_of_eight_frames_is_within_an_eighth_of_a_level(pico, chip, making):
    leds, levels = pico.attach(chip, 2, 32), np.arange(96).reshape(32, 3) * 255 // 95
    pico.run(
        f"{PRELUDE}from pixelwire import NeoPixel\ns = {making}\ns[:] = {levels.tolist()}\ns.show(); s.wait()"
    )
    frames, due = cycle(leds, 8)[..., :3], 255 * 0.1 * (levels / 255) ** 2.2
    assert pico.eval("s.dither") == 8
    assert np.abs(frames.mean(axis=0) - due).max() <= 1 / 8
    assert np.ptp(frames, axis=0).max() == 1
    assert not leds.violations


# At 1200 ns a bit and a reset of 200 us, a 60th of a second holds eight frames of 65 pixels, four of 137, two of 282.
@pytest.mark.parametrize(("n", "frames"), [(64, 8), (68, 4), (136, 4), (140, 2), (280, 2)])
def test_it_takes_as_many_frames_as_keep_60_hz(pico, n, frames):
    leds = pico.attach("sm16712p", 2, n)
    pico.run(f"""{PRELUDE}machine.freq(120_000_000)
s = Strip('sm16712p', 2, {n}, brightness=0.125, dither=True)
s.fill((8 + 8 // {frames},) * 3); s.show(); time.sleep_ms(27)""")
    first = [frame.pixels[0][0] for frame in leds.frames]
    assert sorted(first[:frames]) == [1] * (frames - 1) + [2]
    assert first[frames] == first[0]
    assert leds.frames[frames].start_ns - leds.frames[0].start_ns <= 1e9 / 60


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'sm16712p', 2, 281", "281 sm16712p pixels are too many to dither at 60 Hz: .* at most 280"),
        ("'ws2816', 2, 4", "ws2816 has finer levels of its own"),
        ("'dual_din', 2, 4, backup=3", "backup line cannot be dithered"),
    ],
)
def test_what_cannot_be_dithered_is_refused(pico, arguments, message):
    refuses(pico, f"{PRELUDE}machine.freq(120_000_000)\nStrip({arguments}, dither=True)", message)


def test_dma_alone_keeps_it_up_and_the_strip_does_not_pulse(pico):
    leds = pico.attach("sm16712p", 2, 16)
    pico.run(f"""{PRELUDE}s = Strip('sm16712p', 2, 16, brightness=0.125, dither=True)
s.fill((11, 12, 1)); s.show(); del s
state = machine.disable_irq()
for _ in range(14):
    time.sleep_us(999)
machine.enable_irq(state)""")
    frames = cycle(leds, 16)
    assert len(frames) == 16
    assert frames.sum(axis=1).tolist() == [[22, 24, 2]] * 16
    assert (frames[:, :-1, 1] != frames[:, 1:, 1]).all()  # at a half, neighbours alternate


def test_a_new_picture_comes_in_whole_cycles(pico):
    leds = pico.attach("sm16712p", 2, 8)
    pico.run(f"""{PRELUDE}s = Strip('sm16712p', 2, 8, brightness=0.5, dither=True)
for level in range(1, 50, 10):
    s.fill((level,) * 3); s.show(); s.fill(0xFFFFFF)
s.wait()""")
    frames = np.array([frame.pixels for frame in leds.frames])
    means = [set(frames[at : at + 8].mean(axis=0).ravel()) for at in range(0, len(frames) - 7, 8)]
    assert list(dict.fromkeys(map(tuple, means))) == [(0.5,), (5.5,), (10.5,), (15.5,), (20.5,)]


@pytest.mark.parametrize(("n", "max_ma"), [(1, 10), (5, 3), (20, 200)])
def test_max_ma_holds_in_every_frame(pico, n, max_ma):
    leds = pico.attach("dual_din", 2, n)
    pico.run(f"{PRELUDE}s = Strip('dual_din', 2, {n}, max_ma={max_ma}, dither=True)")
    pico.run("s.fill(0xFFFFFF); s.show(); s.wait()")
    drawn_ma = cycle(leds, 8).sum(axis=(1, 2)) / 255 * 18.5
    assert 0.9 * max_ma < drawn_ma.max() <= max_ma


@pytest.mark.no_pins
@pytest.mark.stock
def test_a_dithered_show_allocates_nothing(pico):
    pico.run(f"{PRELUDE}s = Strip('sm16712p', 2, 4, max_ma=50, {DIM})\ns.fill(0xFFFFFF)")
    assert allocated(pico, "s.show()") == 0


def test_the_fixture_shows_the_mean_only_while_the_cycle_goes_on(pico):
    leds = pico.attach("sm16712p", 2, 4)
    pico.run(f"{PRELUDE}s = Strip('sm16712p', 2, 4, brightness=0.125, dither=True)\ns.fill((11, 4, 0))")
    pico.run("s.show(); s.wait()")
    assert leds.mean == [(1.375, 0.5, 0)] * 4
    pico.run("s.deinit(); time.sleep_ms(20)")
    assert leds.mean == leds.pixels != [(1.375, 0.5, 0)] * 4


def test_a_wiring_s_dithered_strip_verifies_and_keeps_its_picture(pico, unhashed):
    strip = {"name": "a", "chip": "sm16712p", "pin": 2, "n": 4, "brightness": 0.5, "dither": True}
    wiring = wiring_of(strip)
    leds = pico.attach("sm16712p", 2, 4)
    verification.load_strips(pico, wiring)
    pico.run("_['a'].fill(3); _['a'].show()")
    assert verification.verify(pico, wiring).strips[0].passed
    pico.sleep(0.01)
    assert leds.mean == [(0, 0, 1.5)] * 4


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("chip = 'ws2812b'\nn = 300\ndither = true", "too many to dither"),
        ("chip = 'ws2812b'\nn = 3\ndither = 8", "dither must be true or false"),
    ],
)
def test_a_wiring_that_cannot_be_dithered_is_refused(tmp_path, keys, message):
    (tmp_path / "a.toml").write_text(f"[strips.a]\npin = 2\n{keys}")
    with pytest.raises(PixelwireError, match=message):
        read_wiring(tmp_path / "a.toml")


def test_preview_draws_the_mean(cli, tmp_path):
    (tmp_path / "a.py").write_text(
        f"{PRELUDE}s = Strip('sm16712p', 2, 4, brightness=0.5, dither=True)\ns.fill((1, 0, 0)); s.show()"
    )
    assert cli("preview", tmp_path / "a.py", "--seconds=0.1", "--out", tmp_path / "a.png").code == 0
    picture = np.array(Image.open(tmp_path / "a.png").convert("RGB")).astype(int)
    redness = (picture[..., 0] - picture[..., 1]).max(axis=0)
    lit = np.flatnonzero(redness == redness.max())
    assert redness.max() > 0
    assert (np.diff(lit) > 1).sum() == 3  # four LEDs alike, where any one frame has two of them dark
