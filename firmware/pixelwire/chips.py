"""The chip table: one row of datasheet facts a chip. Runs on a PC too. docs/chips.md gives the sources."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    Limits = tuple[int, int | None]  # least and most; None where the datasheet sets no most


class Chip:
    """A row. It states only what differs from these defaults."""

    name = ""
    clocked = False
    order = "RGB"  # on the wire
    depth = 8  # bits a channel
    pixels_per_chip = 1
    channel_ma: "float | None" = 20  # None where the circuit sets it
    white_at_power_on = False

    # Single-wire. A bit is a pulse and a rest; these three times are what the driver aims for.
    pulse0_ns = 300
    pulse1_ns = 900
    period_ns = 1250
    pulse0_limits_ns: "Limits" = (200, 400)
    pulse1_limits_ns: "Limits" = (800, 1000)
    rest0_limits_ns: "Limits" = (0, None)
    rest1_limits_ns: "Limits" = (0, None)
    period_limits_ns: "Limits" = (0, None)
    reset_limits_us: "Limits" = (200, None)
    rests_high = False
    has_backup = False
    demo_after_ms = 0  # silence that starts a built-in demo
    max_refresh_hz = 0
    current_header = False  # frames open with a current code a channel, then their complements

    # Clocked.
    max_clock_hz = 20_000_000
    clock_phase_ns = 20
    setup_ns = 15
    hold_ns = 15
    latch_pulse_ns = 20
    latch_setup_ns = 15
    auto_latch_step_ns = 1000
    auto_latch_pulses = 8

    def __init__(self, name: str, like: "Chip | None" = None, **facts: "Any") -> None:
        """A new row, from the defaults or from the row it is `like`."""
        for source in (like.__dict__ if like else {}, facts):
            for key, value in source.items():
                if not hasattr(Chip, key):
                    raise TypeError("a chip has no '%s'" % key)
                setattr(self, key, value)
        self.name = name

    def __repr__(self) -> str:
        return "<chip %s>" % self.name

    def encode(
        self, pixels: "Iterable[int | Sequence[int]]", order: "str | None" = None, channel_ma: "Any" = None
    ) -> bytes:
        """The bytes that go on the wire for these pixels, most significant bit first."""
        from .encoders import encode

        return encode(self, pixels, order, channel_ma)

    def wire_channels(self, order: "str | None" = None) -> "list[int]":
        """For each place on the wire, the channel sent there (R 0, G 1, B 2, W 3)."""
        order = self.order if order is None else str(order).upper()
        if sorted(order) != sorted(self.order):
            raise ValueError("order must be the letters %s in any order, not '%s'" % (self.order, order))
        return ["RGBW".index(letter) for letter in order]

    def pixel_bytes(self) -> int:
        return len(self.order) * self.depth // 8

    def header_bytes(self) -> int:
        return 2 * len(self.order) if self.current_header else 0

    def frame_bytes(self, n: int) -> int:
        """The length of a frame of n pixels, with its header and a part-used last chip padded."""
        return self.header_bytes() + (n + -n % self.pixels_per_chip) * self.pixel_bytes()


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


def names() -> "list[str]":
    return [chip.name for chip in ALL]


def get(chip: "str | Chip") -> Chip:
    """The row of that name, in any letter case. A row passes through."""
    if isinstance(chip, Chip):
        return chip
    for row in ALL:
        if row.name == str(chip).lower():
            return row
    raise ValueError("unknown chip %r: the known ones are %s" % (chip, ", ".join(names())))
