"""Four effects at once, one on each of the four main chips."""

from pixelwire import DM412, Strip, effects

effects.play(
    effects.rainbow(Strip("sm16712p", 2, 32), seconds=2),
    effects.chase(Strip("tm1912", 3, 32), speed=16),
    effects.fire(Strip("dual_din", 4, 32)),
    effects.twinkle(DM412(32, cki=6, dai=7, sti=8), density=0.5),
)
