"""Drivers of every kind are made, made again and changed on the same pins, and the wire is held to a plain model."""

import random
from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from pixelwire import chips

pytestmark = pytest.mark.virtual

START = """import machine, pixelwire
from pixelwire import DM412, ClockedStrip, NeoPixel, Parallel, Strip
from pixelwire.hardware.clock import set_clock
"""
CHANNEL_MA = 20
CHIPS = {
    "Strip": ["ws2812b", "sm16712p", "tm1912", "sk6812_rgbw", "ws2816"],
    "Parallel": ["ws2812b", "sm16712p", "tm1912", "sk6812_rgbw", "ws2816"],
    "NeoPixel": ["ws2812b", "sk6812_rgbw"],
    "ClockedStrip": ["ws2801", "apa102"],
    "DM412": ["dm412"],
}


@dataclass
class Model:
    """A driver called `s` on GP2 and upwards, as its documentation describes it."""

    kind: str
    chip_name: str
    lengths: list[int]
    skip: int = 0
    order: str | None = None
    dither: bool = False
    brightness: float = 1
    gamma: float = 1
    max_ma: int | None = None
    pixels: list[tuple[int, ...]] = field(default_factory=list)

    def __post_init__(self):
        self.chip = chips.get(self.chip_name)
        self.channels, self.top = len(self.chip.order), 2**self.chip.depth - 1
        self.pixels = [(0,) * self.channels] * sum(self.lengths)

    def making(self):
        """Return the statement that makes it."""
        name, n = repr(self.chip_name), self.lengths[0]
        common = (
            f"brightness={self.brightness}, gamma={self.gamma}, max_ma={self.max_ma}, channel_ma={CHANNEL_MA}"
        )
        order, skip = f"order={self.order!r}", f"skip={self.skip}"
        arguments = {
            "Strip": f"{name}, 2, {n}, {order}, {skip}, dither={self.dither}",
            "Parallel": f"{name}, range(2, {2 + len(self.lengths)}), {self.lengths}, {order}, {skip}",
            "NeoPixel": f"machine.Pin(2), {n}, {self.channels}, {skip}",
            "ClockedStrip": f"{name}, 2, 3, {n}, {order}, {skip}",
            "DM412": f"{n}, 2, 3, {order}",
        }
        return f"s = {self.kind}({arguments[self.kind]}, {common})"

    def attach(self, pico):
        """Put a chain on each of its strips, including the skipped pixels."""
        pico.detach_all()
        roles = {"ClockedStrip": {"clock": 2, "data": 3}, "DM412": {"cki": 2, "dai": 3}}
        return [
            pico.attach(
                self.chip_name, n=self.skip + n, order=self.order, **roles.get(self.kind, {"pin": 2 + place})
            )
            for place, n in enumerate(self.lengths)
        ]

    def check(self, chains):
        """Assert that the chains show its pixels, corrected, within `max_ma`, and with the skipped ones dark."""
        shown = [np.array(chain.pixels) for chain in chains]
        assert not any(each[: self.skip].any() for each in shown), "a skipped pixel is lit"
        seen = np.concatenate([each[self.skip :] for each in shown])
        due = self.top * self.brightness * (np.array(self.pixels) / self.top) ** self.gamma
        tolerance = 2 if self.top > 255 else 1.01 if self.dither else 0.53
        budget = np.inf if self.max_ma is None else self.max_ma / CHANNEL_MA * self.top
        assert seen.sum() <= budget, "the frame draws more than max_ma"
        # It may be dimmed, but only evenly.
        if due.sum() + due.size * max(tolerance, self.top / 255) > budget:
            assert seen.sum() >= 0.9 * min(budget, due.sum()) - due.size * self.top / 255, "it is too dim"
            due, tolerance = due * seen.sum() / max(1, due.sum()), 4 * tolerance
        assert np.abs(seen - due).max() <= tolerance, "a level is wrong"


def random_model(rng, kind):
    """Return a driver of that kind with random options."""
    name = rng.choice(CHIPS[kind])
    chip = chips.get(name)
    return Model(
        kind,
        name,
        [rng.randint(2, 4) for _ in range(rng.randint(2, 3) if kind == "Parallel" else 1)],
        skip=0 if kind == "DM412" else rng.randint(0, 2),
        order=None if kind == "NeoPixel" else "".join(rng.sample(chip.order, len(chip.order))),
        dither=kind == "Strip" and chip.depth == 8 and rng.random() < 0.3,
    )


def look_alike(rng, model):
    """Return a driver whose frames are as long as that one's, so that it might take the old buffers over."""
    moved = 0 if model.kind == "DM412" else rng.randint(-model.skip, min(model.lengths) - 1)
    order = model.order and "".join(rng.sample(model.order, len(model.order)))
    return replace(model, lengths=[n - moved for n in model.lengths], skip=model.skip + moved, order=order)


def random_change(rng, model):
    """Change the model in one way, and return the statement that does the same on the board."""
    # APA102 dims by its current field, which has tests of its own.
    dimmers = {"brightness": [0, 0.3, 1], "max_ma": [None, 30, 500]} if not model.chip.current_field else {}
    choices = {"gamma": [1, 2.2], **dimmers}
    name = rng.choice([*choices, "clock", "pin"])
    if name == "clock":
        return f"set_clock({rng.choice([120, 125, 133])}_000_000)"
    if name == "pin":
        return "machine.Pin(2, machine.Pin.OUT, value=s.chip.rests_high)"
    setattr(model, name, rng.choice(choices[name]))
    return f"s.{name} = {getattr(model, name)}"


def show_and_check(pico, model):
    """Check a frame from each of the driver's two buffers."""
    chains = model.attach(pico)
    for _ in range(2):
        pico.run("s.show(); s.wait()")
        model.check(chains)


@pytest.mark.sample("0-Parallel")
@pytest.mark.parametrize("kind", CHIPS)
@pytest.mark.parametrize("seed", range(2))
def test_the_wire_follows_the_model_through_random_remakes_and_changes(pico, kind, seed):
    rng = random.Random(f"{kind} {seed}")
    pico.run(START)
    model = random_model(rng, kind)
    for step in range(8):
        print(model.making())  # pytest shows the steps of a case that fails
        pico.run(model.making())
        show_and_check(pico, model)
        model.pixels = [tuple(rng.randint(1, model.top) for _ in pixel) for pixel in model.pixels]
        for statement in (f"s[:] = {model.pixels}", random_change(rng, model)):
            print(statement)
            pico.run(statement)
        show_and_check(pico, model)
        next_kind = rng.choice(list(CHIPS)) if step == 3 else kind
        model = random_model(rng, next_kind) if step in (3, 5) else look_alike(rng, model)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ("s = Strip('ws2812b', 2, 3); s.fill(0x808080)", "a skipped pixel is lit"),
        ("s[1] = (128, 128, 130)", "a level is wrong"),
    ],
)
def test_the_model_catches_a_wrong_frame(pico, wrong, message):
    model = Model("Strip", "ws2812b", [2], skip=1)
    model.pixels = [(128, 128, 128)] * 2
    pico.run(f"{START}{model.making()}\ns.fill(0x808080)\n{wrong}")
    with pytest.raises(AssertionError, match=message):
        show_and_check(pico, model)


@pytest.mark.parametrize("chip", ["ws2812b", "tm1912"])
@pytest.mark.parametrize(("lengths", "skip"), [([3, 3], 1), ([4, 2], 0)], ids=["skip", "lengths"])
def test_a_parallel_made_again_shows_nothing_of_the_old_one(pico, chip, lengths, skip):
    pico.run(f"{START}s = Parallel({chip!r}, [2, 3], 4); s.fill(0xFFFFFF); s.show(); s.show()")
    model = Model("Parallel", chip, lengths, skip, max_ma=5)
    pico.run(model.making())
    show_and_check(pico, model)


def test_the_open_led_test_of_a_dm412_made_again_does_not_bring_the_old_picture_back(pico):
    leds = pico.attach("dm412", n=2, cki=2, dai=3, dao=4)
    making = "s = DM412(2, 2, 3, dao=4, channel_ma=20)"
    pico.run(f"{START}{making}; s.fill(0xFFFFFF); s.show(); s.wait()\n{making}; s.max_ma = 20; s.open_leds()")
    assert leds.pixels == [(0, 0, 0)] * 2
