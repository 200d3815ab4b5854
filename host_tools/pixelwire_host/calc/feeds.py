"""Works out the voltage drop along a strip and its leads, and where to feed it power.

Along the m pixels to one side of a feed, the drop is i * r * m * (m + 1) / 2, where i is a pixel's current and r is
the resistance of the rails for one pixel's length. In a lead, the drop is its current, times twice its length,
times the gauge's resistance for a metre of copper at 20 C.

One feed at pixel 0 is tried first. Then come one, two, three and more feeds, each in the middle of an equal share
of the strip. If a Parallel's strips differ in length, the plan is for the longest.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import pi

from .sheet import Cabling, Sheet

# These are the usual North American limits, by AWG.
LARGEST_FUSE_A = {10: 30, 12: 20, 14: 15, 16: 10, 18: 7, 20: 5, 22: 3}

_COPPER_OHM_MM2_A_METRE = 1 / 58  # This is annealed copper at 20 C.


def wire_ohm_a_metre(awg: int) -> float:
    """Return the resistance of one metre of copper wire of this gauge, in ohms."""
    diameter_mm: float = 0.127 * 92 ** ((36 - awg) / 39)  # This is how the gauge is defined.
    return _COPPER_OHM_MM2_A_METRE / (pi * diameter_mm**2 / 4)


@dataclass(frozen=True)
class Feeds:
    """One way to power a strip. Its figures are those of the feed that fares worst.

    Attributes:
        places: The pixels at which leads from the supply join the strip.
        amps: The current in one lead.
        drop_v: The volts lost between the supply and the farthest pixel.
    """

    places: tuple[int, ...]
    amps: float
    drop_v: float


def _feeds(places: Sequence[int], share: int, reach: int, pixel_a: float, cabling: Cabling) -> Feeds:
    """Work out feeds that each carry `share` pixels, of which at most `reach` lie to one side."""
    lead_v = share * pixel_a * 2 * cabling.lead_m * wire_ohm_a_metre(cabling.awg)
    # The copper before each pixel carries the current of all beyond: reach + ... + 2 + 1 pixels.
    strip_v = pixel_a * reach * (reach + 1) / 2 * cabling.strip_ohm_a_metre / cabling.pixels_a_metre
    return Feeds(tuple(places), share * pixel_a, lead_v + strip_v)


def fed_at_the_start(n: int, pixel_a: float, cabling: Cabling) -> Feeds:
    """Work out a strip of `n` pixels, which draw `pixel_a` amps each, with one feed at its first pixel."""
    return _feeds([0], n, n - 1, pixel_a, cabling)


def fewest_feeds(n: int, pixel_a: float, cabling: Cabling, most_v: float) -> Feeds | None:
    """Return the fewest feeds that lose at most `most_v` volts and suit the lead's fuse, or None if none can.

    The strip is fed at its start if that is enough. Otherwise each feed is in the middle of an equal share, so that
    its current flows both ways.
    """

    def is_enough(feeds: Feeds) -> bool:
        return feeds.drop_v <= most_v and feeds.amps <= LARGEST_FUSE_A[cabling.awg]

    if is_enough(feeds := fed_at_the_start(n, pixel_a, cabling)):
        return feeds
    for count in range(1, n + 1):
        share = -(-n // count)
        if is_enough(_feeds([], share, share // 2, pixel_a, cabling)):
            places = [(2 * each + 1) * n // (2 * count) for each in range(count)]
            return _feeds(places, share, share // 2, pixel_a, cabling)
    return None


def add_feeds(
    lengths: Sequence[int], pixel_a: float, supply_v: float, cabling: Cabling, sheet: Sheet
) -> None:
    """Add the voltage drop and the feeds for strips of these lengths. The details are those of the longest."""
    longest, most_v = max(lengths), supply_v * cabling.drop_percent / 100
    sheet.add("length_m", "a strip's length", longest / cabling.pixels_a_metre, "m")
    start_v = fed_at_the_start(longest, pixel_a, cabling).drop_v
    sheet.add("start_fed_drop_v", "drop if fed at its start only", min(start_v, supply_v), "V")
    feeds = fewest_feeds(longest, pixel_a, cabling, most_v)
    if feeds is None:
        sheet.warnings.append(
            f"{cabling.lead_m:g} m of {cabling.awg} AWG cannot feed even one pixel within {most_v:.3g} V: "
            "use a shorter or a thicker lead"
        )
        return
    sheet.add("feeds", f"feeds a strip, for {most_v:.3g} V at most", len(feeds.places))
    sheet.add("feed_pixels", "at pixels", list(feeds.places))
    sheet.add("feed_a", "current a feed", feeds.amps, "A")
    sheet.add("drop_v", f"drop, with {cabling.lead_m:g} m leads", feeds.drop_v, "V")
    sheet.add("fuse_a", f"largest fuse for {cabling.awg} AWG", LARGEST_FUSE_A[cabling.awg], "A")
    if len(lengths) > 1:
        each = [fewest_feeds(n, pixel_a, cabling, most_v) or feeds for n in lengths]
        sheet.add("all_feeds", "feeds in all", sum(len(one.places) for one in each))
