"""Chip specifications: the `Chip` class, and the known chips by name. Runs on a PC too.

`get("ws2812b")` gives one known chip, `names()` lists them, and `ALL` holds them all. Their figures are in table.py.
"""

from .table import ALIASES, specifications

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    # The least and the most that a datasheet allows. The most is None where it sets none.
    Limits = tuple[int, int | None]

_START_FRAME_BYTES = {8: 4, 16: 16}  # by depth: APA102's, and HD108's
CHANNEL_LETTERS = "RGBWC"
SPARE = -1  # In `wire_channels`, this stands for an X.


class Chip:
    """The specification of one LED driver chip: what its datasheet says about the signal that it needs.

    Every attribute below has a default, and is also a keyword of the constructor. For example,
    `Chip("mine", like="ws2811", order="BRG")` is a WS2811 whose colours are wired in another order.

    Attributes of every chip:
        name: The chip's name, in lower case for a known chip.
        family: The protocol, which decides the driver. It is "single_wire" (`Strip` and `Parallel`),
            "spi" (`ClockedStrip`) or "dm412" (`DM412`).
        clocked: Whether the chip has a clock line. It follows from `family`.
        order: The letters of the channels, in the order in which they are sent, such as "GRB" or "GRBW".
            W is white, or warm white where there is a C for cold white. X is a level that is always zero.
        channels: How many levels a colour has: 3, 4 or 5. It follows from `order`.
        depth: The bits in one channel's level: 8 or 16.
        pixels_per_chip: How many pixels one chip drives. A frame is padded to a whole number of chips.
        channel_ma: The current of one channel at full level, in mA, or None if the circuit sets it.
        white_at_power_on: Whether the LEDs are fully lit from power-on until the first frame.
        reset_limits_us: The least and most idle time between two frames, in us. It is the reset of a
            single-wire chip, and the pause that latches an SPI chip (0 if it needs none).

    Attributes of a single-wire chip. Each bit is a pulse and then a rest, and the pulse's width is its value.
    Limits are pairs of the least and the most, with None where the datasheet sets no most:
        pulse0_ns: The pulse of a 0 bit (T0H) that the driver aims for, in ns.
        pulse1_ns: The pulse of a 1 bit (T1H) that the driver aims for, in ns.
        period_ns: The length of a bit that the driver aims for, in ns. It is lengthened if a rest needs that.
        pulse0_limits_ns: The limits of T0H, in ns.
        pulse1_limits_ns: The limits of T1H, in ns.
        rest0_limits_ns: The limits of the rest after a 0 (T0L), in ns.
        rest1_limits_ns: The limits of the rest after a 1 (T1L), in ns.
        period_limits_ns: The limits of a whole bit, in ns.
        rests_high: Whether the line idles high and pulses low. H and L then change places in the names above.
        has_backup: Whether the chip has a second data input, which bypasses a dead neighbour.
        demo_after_ms: The time without data after which the chip plays its own demo, in ms, or 0 for never.
        max_refresh_hz: The most frames a second that the chip takes, or 0 for no limit.
        header: Bytes that open every frame, before any current header.
        trailer: Bytes that close every frame, after the last chip's pixels.
        current_header: Whether each frame opens with a current code for each channel, and then the complements.
        command_at_255: Whether the chip takes a pixel whose first byte is 255 for a command. That is sent as 254.

    Attributes of a chip with a clock line:
        max_clock_hz: The highest clock rate, in Hz.
        clock_phase_ns: The least time that the clock must stay high, and low, in ns.
        setup_ns: The least time that the data must be steady before the clock rises, in ns.
        hold_ns: The least time that the data must stay steady after the clock rises, in ns.

    Attributes of an SPI chip:
        latch: When the chip shows its pixel. "own word" is as soon as the pixel has arrived, "start frame" is at
            the next start frame, and "pause" is when the clock has been low for the least of `reset_limits_us`.
        current_field: Whether each pixel opens with 111 and a 5-bit current, as APA102's does. With 16 bits
            it is 1 and a 5-bit current for each channel, as HD108's is. Such a frame also has a start frame before
            its pixels and an end frame after them.

    Attributes of a DM412:
        latch_pulse_ns: The least width of the pulse on STI, in ns.
        latch_setup_ns: The least time from the last clock to the pulse on STI, in ns.
        auto_latch_step_ns: The least time between two edges of the auto-latch, in ns.
        auto_latch_pulses: How many pulses on DAI make the auto-latch.
    """

    name = ""
    family = "single_wire"
    clocked = False
    order = "RGB"
    channels = 3
    depth = 8
    pixels_per_chip = 1
    channel_ma: "float | None" = 20
    white_at_power_on = False
    reset_limits_us: "Limits" = (200, None)

    pulse0_ns = 300
    pulse1_ns = 900
    period_ns = 1250
    pulse0_limits_ns: "Limits" = (200, 400)
    pulse1_limits_ns: "Limits" = (800, 1000)
    rest0_limits_ns: "Limits" = (0, None)
    rest1_limits_ns: "Limits" = (0, None)
    period_limits_ns: "Limits" = (0, None)
    rests_high = False
    has_backup = False
    demo_after_ms = 0
    max_refresh_hz = 0
    header = b""
    trailer = b""
    current_header = False
    command_at_255 = False

    max_clock_hz = 20_000_000
    clock_phase_ns = 20
    setup_ns = 15
    hold_ns = 15

    latch = ""
    current_field = False

    latch_pulse_ns = 20
    latch_setup_ns = 15
    auto_latch_step_ns = 1000
    auto_latch_pulses = 8

    def __init__(self, name: str, like: "Chip | str | None" = None, **facts: "Any") -> None:
        """Make a specification from the defaults, or from the chip that it is `like`, and override it with `facts`.

        It raises TypeError for a keyword that is no attribute, and ValueError for facts that no driver could use.
        """
        if like:
            self._adopt(get(like).__dict__)
        self.name = name
        if facts:
            from .consistency import check_consistency

            self._adopt(facts)
            check_consistency(self, facts)

    def _adopt(self, facts: "dict[str, Any]") -> None:
        """Set these attributes, and then those that follow from them."""
        for key, value in facts.items():
            if not hasattr(Chip, key):
                raise TypeError("a chip has no '%s'" % key)
            setattr(self, key, value)
        if "family" not in facts and ("clocked" in facts or "latch" in facts):
            # Programs written for release 0.1.0 state the family by these two.
            self.family = "spi" if self.latch else "dm412" if self.clocked else "single_wire"
        self.clocked = self.family != "single_wire"
        self.channels = len(self.order) - self.order.count("X")

    def __repr__(self) -> str:
        """Return the chip's name in angle brackets."""
        return "<chip %s>" % self.name

    def encode(
        self,
        pixels: "Iterable[int | Sequence[int]]",
        order: "str | None" = None,
        channel_ma: "float | Sequence[float] | None" = None,
    ) -> bytes:
        """Return the whole frame that goes on the wire for these colours, the nearest pixel's first.

        `order` replaces the chip's own channel order. `channel_ma` sets the currents in a current header, in mA.
        """
        from ..encoders import encode

        return encode(self, pixels, order, channel_ma)

    def wire_channels(self, order: "str | None" = None) -> "list[int]":
        """Return which channel (R 0, G 1, B 2, W 3, C 4, or SPARE for X) is sent at each place in a pixel.

        `order` replaces the chip's own order, and must have the same letters.
        """
        order = self.order if order is None else str(order).upper()
        if sorted(order) != sorted(self.order):
            raise ValueError("order must be the letters %s in any order, not '%s'" % (self.order, order))
        return [SPARE if letter == "X" else CHANNEL_LETTERS.index(letter) for letter in order]

    def pixel_bytes(self) -> int:
        """Return how many bytes one pixel takes on the wire, with its current field if it has one."""
        return (len(self.order) + (1 if self.current_field else 0)) * self.depth // 8

    def header_bytes(self) -> int:
        """Return how many bytes come before the first pixel: a start frame, or the header and any current header."""
        if self.current_field:
            return _START_FRAME_BYTES[self.depth]
        return len(self.header) + (2 * self.channels if self.current_header else 0)

    def trailer_bytes(self, n: int) -> int:
        """Return how many bytes follow the last chip's pixels, in a frame of `n` pixels: an end frame, or the trailer.

        An end frame is a second start frame, at which an SK9822 shows its pixel, and then half a bit for each
        pixel, because each chip delays the data by half a clock. An HD108 is given a whole bit.
        """
        if self.current_field:
            return self.header_bytes() + (n * (self.depth // 8) + 15) // 16
        return len(self.trailer)

    def frame_bytes(self, n: int) -> int:
        """Return the length of a frame of `n` pixels, with its header, its trailer and any padding."""
        padded = n + (-n % self.pixels_per_chip)
        return self.header_bytes() + padded * self.pixel_bytes() + self.trailer_bytes(n)


_made: "dict[str, Chip]" = {}  # The known chips that have been asked for, so that each name has one object.


def names() -> "list[str]":
    """Return the names of the known chips, in the table's order and without their aliases."""
    return [specification["name"] for specification in specifications()]


def get(chip: "str | Chip | dict[str, Any]") -> Chip:
    """Return the known chip with this name or alias, in any letter case. A `Chip` is returned as it is.

    On a board, the name may also be that of a chip which the stored wiring describes, and a dict is such a chip's
    stored form. It raises ValueError, with a list of the known names, for any other name.
    """
    if isinstance(chip, Chip):
        return chip
    if isinstance(chip, dict):
        from .custom import arguments

        return Chip(**arguments(chip))
    name = str(chip).lower()
    name = ALIASES.get(name, name)
    if name in _made:
        return _made[name]
    for specification in specifications():
        if specification["name"] == name:
            return _made.setdefault(name, _from_table(specification))
    from .custom import find_stored

    stored = find_stored(name)
    if stored:
        return get(stored)
    raise ValueError("unknown chip %r: the known ones are %s" % (chip, ", ".join(names())))


def _from_table(specification: "dict[str, Any]") -> Chip:
    """Make a known chip. Its facts are not checked again here, because the tests check the whole table."""
    facts = dict(specification)
    chip = Chip(facts.pop("name"), facts.pop("like", None))
    chip._adopt(facts)
    return chip


if TYPE_CHECKING:
    ALL: "tuple[Chip, ...]"


def __getattr__(name: str) -> "tuple[Chip, ...]":
    """Supply `ALL`, the tuple of every known chip. It is made on request, since a board seldom needs it."""
    if name != "ALL":
        raise AttributeError(name)
    return tuple([get(each) for each in names()])
