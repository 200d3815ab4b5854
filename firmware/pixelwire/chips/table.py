"""The chip table: what each chip's datasheet says. docs/reference/chips.md gives the sources. Runs on a PC too.

To add a chip, add an entry. Its keys are the attributes of `Chip`, where each is explained, and an entry states
only those that differ from the defaults there, or from the chip that it is `like`. The entries are made one at
a time, so that a board keeps in its heap only the chips that it uses.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


def specifications() -> "Iterator[dict[str, Any]]":
    """Yield the entry of each known chip."""
    # These are the four main chips.
    yield dict(
        name="sm16712p",
        pixels_per_chip=4,
        channel_ma=17,
        white_at_power_on=True,
        period_ns=1200,
        rest0_limits_ns=(800, 20_000),
        rest1_limits_ns=(200, 20_000),
        period_limits_ns=(1200, None),
    )
    yield dict(
        name="tm1912",
        pixels_per_chip=4,
        channel_ma=None,
        pulse0_limits_ns=(240, 360),
        period_limits_ns=(1250, 8000),
        reset_limits_us=(150, None),
        rests_high=True,
        demo_after_ms=60,
        max_refresh_hz=666,
    )
    yield dict(
        name="dual_din",
        channel_ma=18.5,
        period_ns=1200,
        rest0_limits_ns=(800, 1000),
        rest1_limits_ns=(200, 400),
        reset_limits_us=(100, None),
        has_backup=True,
    )
    yield dict(name="dm412", family="dm412", depth=16, channel_ma=None)
    # These are the chips of common single-wire strips.
    yield dict(
        name="ws2812b",
        order="GRB",
        pulse1_ns=660,
        pulse0_limits_ns=(250, 380),
        pulse1_limits_ns=(650, 950),
        rest0_limits_ns=(580, 1000),
        rest1_limits_ns=(580, 1000),
        reset_limits_us=(280, None),
    )
    yield dict(
        name="ws2811",
        pulse1_ns=660,
        pulse0_limits_ns=(220, 380),
        pulse1_limits_ns=(580, 1000),
        rest0_limits_ns=(580, 1000),
        rest1_limits_ns=(580, 1000),
        reset_limits_us=(350, None),
    )
    yield dict(name="ws2813", like="ws2811", order="GRB", reset_limits_us=(280, None), has_backup=True)
    yield dict(
        name="ws2815",
        order="GRB",
        pulse1_ns=650,
        pulse0_limits_ns=(220, 380),
        pulse1_limits_ns=(580, 840),
        rest0_limits_ns=(900, 5000),
        rest1_limits_ns=(600, 5000),
        period_limits_ns=(1250, None),
        reset_limits_us=(280, None),
        has_backup=True,
    )
    yield dict(
        name="ws2816",
        order="GRB",
        depth=16,
        pulse1_ns=660,
        pulse0_limits_ns=(200, 320),
        pulse1_limits_ns=(520, 800),
        rest0_limits_ns=(800, 1200),
        rest1_limits_ns=(480, 1000),
        period_limits_ns=(1250, None),
        reset_limits_us=(280, None),
    )
    yield dict(
        name="sk6812",
        order="GRB",
        pulse1_ns=660,
        pulse0_limits_ns=(150, 450),
        pulse1_limits_ns=(450, 750),
        rest0_limits_ns=(750, 1050),
        rest1_limits_ns=(450, 750),
        period_limits_ns=(1200, None),
    )
    yield dict(name="sk6812_rgbw", like="sk6812", order="GRBW")
    yield dict(
        name="sm16703p",
        period_ns=1200,
        rest0_limits_ns=(800, 20_000),
        rest1_limits_ns=(200, 20_000),
        period_limits_ns=(1200, None),
    )
    yield dict(name="sm16704", like="sm16703p", order="RGBW")
    yield dict(
        name="tm1814",
        order="WRGB",
        pulse0_ns=360,
        pulse1_ns=720,
        pulse0_limits_ns=(310, 410),
        pulse1_limits_ns=(650, 1000),
        period_limits_ns=(1250, None),
        reset_limits_us=(200, 20_000),
        rests_high=True,
        demo_after_ms=450,
        current_header=True,
    )
    yield dict(name="ws2814", like="ws2813", order="RGBW")
    yield dict(name="ws2805", like="ws2813", order="RGBWC")
    yield dict(name="gs8208", like="ws2812b", order="RGB", reset_limits_us=(300, None), has_backup=True)
    yield dict(
        name="fw1906",
        order="GRBCWX",
        pulse0_ns=360,
        pulse1_ns=720,
        pulse0_limits_ns=(320, 400),
        pulse1_limits_ns=(640, 800),
        reset_limits_us=(280, None),
    )
    yield dict(
        name="ucs8903",
        depth=16,
        pulse0_ns=400,
        pulse1_ns=850,
        pulse0_limits_ns=(250, 550),
        pulse1_limits_ns=(700, 1000),
        period_limits_ns=(1250, None),
        reset_limits_us=(280, None),
    )
    yield dict(name="ucs8904", like="ucs8903", order="RGBW")
    # The trailer sets each channel's gain to the lowest, which gives this current.
    yield dict(
        name="sm16825",
        like="sm16703p",
        order="RGBWC",
        depth=16,
        trailer=b"\x00\x00\x00\x1f",
        channel_ma=10.2,
    )
    yield dict(
        name="tm1914",
        like="tm1814",
        order="RGB",
        current_header=False,
        header=b"\xff\xff\xff\x00\x00\x00",
    )
    yield dict(
        name="tm1829",
        order="BRG",
        pulse1_ns=800,
        pulse0_limits_ns=(150, 450),
        pulse1_limits_ns=(600, 1000),
        reset_limits_us=(500, None),
        rests_high=True,
        command_at_255=True,
    )
    # These single-wire chips are slower.
    yield dict(
        name="ws2811_400",
        pulse0_ns=500,
        pulse1_ns=1200,
        period_ns=2500,
        pulse0_limits_ns=(350, 650),
        pulse1_limits_ns=(1050, 1350),
        rest0_limits_ns=(1850, 2150),
        rest1_limits_ns=(1150, 1450),
        reset_limits_us=(50, None),
    )
    yield dict(
        name="ucs1903",
        like="ws2811_400",
        pulse1_ns=2000,
        pulse1_limits_ns=(1850, 2150),
        rest1_limits_ns=(350, 650),
    )
    yield dict(
        name="apa106",
        pulse0_ns=350,
        pulse1_ns=1360,
        period_ns=1710,
        pulse0_limits_ns=(200, 500),
        pulse1_limits_ns=(1210, 1510),
        rest0_limits_ns=(1210, 1510),
        rest1_limits_ns=(200, 500),
        reset_limits_us=(50, None),
    )
    # These are the chips of strips with a clock line.
    yield dict(
        name="apa102",
        family="spi",
        latch="own word",
        current_field=True,
        order="BGR",
        setup_ns=10,
        hold_ns=0,
        reset_limits_us=(0, None),
    )
    yield dict(name="sk9822", like="apa102", latch="start frame", max_clock_hz=30_000_000, clock_phase_ns=30)
    yield dict(name="hd108", like="apa102", order="RGB", depth=16)
    yield dict(
        name="ws2801",
        family="spi",
        latch="pause",
        channel_ma=None,
        max_clock_hz=25_000_000,
        setup_ns=10,
        hold_ns=0,
        reset_limits_us=(500, None),
    )


# Other names that people know these chips by.
ALIASES = {"ws2812": "ws2812b", "neopixel": "ws2812b", "sm16712": "sm16712p", "dotstar": "apa102"}
