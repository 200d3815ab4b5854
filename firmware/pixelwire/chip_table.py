"""One row of datasheet facts a chip. docs/chips.md gives the sources. Runs on a PC too."""

from .chips import Chip

_SM16703P = Chip(
    "sm16703p",
    period_ns=1200,
    rest0_limits_ns=(800, 20_000),
    rest1_limits_ns=(200, 20_000),
    period_limits_ns=(1200, None),
)
_WS2811 = Chip(
    "ws2811",
    pulse1_ns=660,
    pulse0_limits_ns=(220, 380),
    pulse1_limits_ns=(580, 1000),
    rest0_limits_ns=(580, 1000),
    rest1_limits_ns=(580, 1000),
    reset_limits_us=(350, None),
)
_WS2813 = Chip("ws2813", _WS2811, order="GRB", reset_limits_us=(280, None), has_backup=True)
_SK6812 = Chip(
    "sk6812",
    order="GRB",
    pulse1_ns=660,
    pulse0_limits_ns=(150, 450),
    pulse1_limits_ns=(450, 750),
    rest0_limits_ns=(750, 1050),
    rest1_limits_ns=(450, 750),
    period_limits_ns=(1200, None),
)

ALL = (
    Chip("sm16712p", _SM16703P, pixels_per_chip=4, channel_ma=17, white_at_power_on=True),
    Chip(
        "tm1912",
        pixels_per_chip=4,
        channel_ma=None,
        pulse0_limits_ns=(240, 360),
        period_limits_ns=(1250, 8000),
        reset_limits_us=(150, None),
        rests_high=True,
        demo_after_ms=60,
        max_refresh_hz=666,
    ),
    Chip(
        "dual_din",
        channel_ma=18.5,
        period_ns=1200,
        rest0_limits_ns=(800, 1000),
        rest1_limits_ns=(200, 400),
        reset_limits_us=(100, None),
        has_backup=True,
    ),
    Chip("dm412", clocked=True, depth=16, channel_ma=None),
    Chip("ws2812b", _WS2813, pulse0_limits_ns=(250, 380), pulse1_limits_ns=(650, 950), has_backup=False),
    _WS2811,
    _WS2813,
    Chip(
        "ws2815",
        _WS2813,
        pulse1_ns=650,
        pulse1_limits_ns=(580, 840),
        rest0_limits_ns=(900, 5000),
        rest1_limits_ns=(600, 5000),
        period_limits_ns=(1250, None),
    ),
    Chip(
        "ws2816",
        order="GRB",
        depth=16,
        pulse1_ns=660,
        pulse0_limits_ns=(200, 320),
        pulse1_limits_ns=(520, 800),
        rest0_limits_ns=(800, 1200),
        rest1_limits_ns=(480, 1000),
        period_limits_ns=(1250, None),
        reset_limits_us=(280, None),
    ),
    _SK6812,
    Chip("sk6812_rgbw", _SK6812, order="GRBW"),
    _SM16703P,
    Chip("sm16704", _SM16703P, order="RGBW"),
    Chip(
        "tm1814",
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
    ),
)
