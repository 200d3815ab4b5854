"""What each revision of a chip's datasheet allows. docs/reference/chips.md gives the sources.

The drivers keep to the chip table. Only the checking of other people's signals needs this one, so it stays on the
PC.
"""

from __future__ import annotations

from pixelwire.chips import Chip

from .checker import Limits, Revision


def _revision(
    name: str, pulse0: Limits, pulse1: Limits, rest0: Limits, rest1: Limits, reset_us: int
) -> Revision:
    """Make a revision from its limits of T0H, T1H, T0L and T1L in ns, and its shortest reset in us.

    These datasheets set no period, so they allow whatever their pulses and rests add up to.
    """
    return Revision(
        name,
        {
            "pulse 0": pulse0,
            "pulse 1": pulse1,
            "rest after 0": rest0,
            "rest after 1": rest1,
            "period": (min(pulse0[0] + rest0[0], pulse1[0] + rest1[0]), None),
            "stall": (0, min(rest0[1] or 0, rest1[1] or 0)),
            "reset": (reset_us * 1000, None),
        },
    )


def _worldsemi_second(part: str) -> Revision:
    """Return the revision that WorldSemi published, with the same times, for several parts."""
    return _revision(f"the second {part} datasheet", (220, 380), (580, 1600), (580, 1600), (220, 420), 280)


_SK6812 = (
    _revision("the first SK6812 datasheet", (150, 450), (450, 750), (750, 1050), (450, 750), 80),
    Revision("a later SK6812 datasheet", {"pulse 1": (620, 1000), "rest after 1": (200, None)}),
)

_REVISIONS = {
    "ws2811": (
        _revision("the first WS2811 datasheet", (175, 325), (525, 675), (925, 1075), (575, 725), 50),
        _worldsemi_second("WS2811"),
    ),
    "ws2812b": (
        _revision("the WS2812B V5 datasheet", (220, 380), (580, 1000), (580, 1000), (580, 1000), 280),
        _revision("the first WS2812B datasheet", (250, 550), (650, 950), (700, 1000), (300, 600), 50),
        _revision("the second WS2812B datasheet", (220, 380), (750, 1600), (750, 1600), (220, 420), 280),
        _revision("the WS2812 datasheet", (200, 500), (550, 850), (650, 950), (450, 750), 50),
    ),
    "ws2813": (
        _revision("the first WS2813 datasheet", (300, 450), (750, 1000), (300, 100_000), (300, 100_000), 300),
        _worldsemi_second("WS2813"),
    ),
    "ws2815": (
        _revision("the first WS2815 datasheet", (220, 380), (580, 1600), (580, 1600), (220, 420), 280),
    ),
    "sk6812": _SK6812,
    "sk6812_rgbw": _SK6812,
}

# A strap chooses the slow mode. Its 0 is as long as a fast 1, so it holds only for frames that keep to it throughout.
_SLOW_MODES = {
    "ws2811": _revision(
        "the first WS2811 datasheet's 400 kHz mode", (350, 650), (1050, 1350), (1850, 2150), (1150, 1450), 50
    )
}


def slow_mode_of(chip: Chip) -> Revision | None:
    """Return the limits of the chip's 400 kHz mode, or None if it has none."""
    return _SLOW_MODES.get(chip.name)


def revisions_of(chip: Chip) -> tuple[Revision, ...]:
    """Return the known revisions of the chip's datasheet. Most chips have none besides their specification."""
    return _REVISIONS.get(chip.name, ())
