"""Examines a whole strip of a wiring, and compares what is found with what the wiring says."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..board import Board, service
from ..families import family_of
from ..wiring import StripWiring, Wiring
from . import Findings, Observer, commission, load_alone, variant_name


@dataclass(frozen=True)
class ChainDiagnosis:
    """What was `found` about one chain of LEDs, beside the `chain` as the wiring describes it."""

    chain: StripWiring
    found: Findings

    @property
    def has_wired_order(self) -> bool:
        """Whether the colours came in the order that the wiring gives."""
        return bool(self.found.order == self.chain.options.get("order", self.chain.chip.order))

    @property
    def is_as_wired(self) -> bool:
        """Whether the order is the wiring's, and nothing was found against the wiring's length."""
        return self.has_wired_order and not self.found.longer_than and self.found.n in (None, self.chain.n)

    @property
    def dead_pixel(self) -> int | None:
        """The index of the first pixel that does not light, or None if there is no such pixel."""
        return 0 if self.found.is_dark else self.found.dead_pixel

    @property
    def dead_place(self) -> int | None:
        """The place of that pixel's chip, where the chip nearest to the board is 1. Skipped pixels count too."""
        if self.dead_pixel is None:
            return None
        skip: int = self.chain.options.get("skip", 0)
        return (self.dead_pixel + skip) // self.chain.chip.pixels_per_chip + 1


@dataclass
class Diagnosis:
    """What `pixelwire diagnose` found about one strip of a wiring.

    Attributes:
        strip: The strip, as the wiring describes it.
        is_guess: Whether that description was only a guess, so that a difference from it is no fault.
        open_leds: The pixel and the channel's letter of each open LED, or None if they were not looked for.
        chains: The result for each chain that was asked about.
    """

    strip: StripWiring
    is_guess: bool = False
    open_leds: list[tuple[int, str]] | None = None
    chains: list[ChainDiagnosis] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        """Whether no LED is open, and each chain has an order, has no dead chip and agrees with the wiring."""
        return not self.open_leds and all(
            each.found.order and each.dead_pixel is None and (each.is_as_wired or self.is_guess)
            for each in self.chains
        )

    @property
    def orders(self) -> set[str]:
        """The orders that were found. The chains of a Parallel can only be driven together if there is just one."""
        return {each.found.order for each in self.chains if each.found.order}

    @property
    def order(self) -> str | None:
        """The order that the chains share, or None if they differ or none was found."""
        return next(iter(self.orders)) if len(self.orders) == 1 else None

    @property
    def n(self) -> int | list[int] | None:
        """The length for the wiring, which for a Parallel is a list, or None unless every chain's was found."""
        lengths = [each.found.n for each in self.chains if each.found.n is not None]
        if not self.order or len(lengths) < len(self.strip.chains):
            return None
        return lengths if self.strip.lengths else lengths[0]

    def as_toml(self) -> str | None:
        """Return the strip's table for the wiring file, with what was found, or None if it has no single order.

        If the order has other channels than the strip's chip, a table for a chip like that one comes first.
        """
        strip, order = self.strip, self.order
        if not order:
            return None
        entry = strip.as_json() | {"chip": strip.chip.name, "order": order, "n": self.n}
        lines = []
        if sorted(order) != sorted(strip.chip.order):
            entry["chip"] = variant_name(strip.chip, order)
            del entry["order"]
            lines = [f"[chips.{entry['chip']}]", f'like = "{strip.chip.name}"', f'order = "{order}"', ""]
        lines.append(f"[strips.{strip.name}]")
        for key, value in entry.items():
            if value is None:
                lines.append(f"# {key} was not found")
            elif key == "shape":
                lines.append("# shape stays as it is")
            elif key != "name":
                lines.append(f"{key} = {json.dumps(value)}")
        return "\n".join([*lines, ""])

    def as_json(self) -> dict[str, Any]:
        """Return the strip's entry in `pixelwire diagnose --json`. Whatever was not found out is None."""
        open_leds = [
            {"pixel": pixel, "place": pixel + 1, "channel": channel}
            for pixel, channel in self.open_leds or ()
        ]
        dead_chips = [
            {"chain": each.chain.name, "pixel": each.dead_pixel, "place": each.dead_place}
            for each in self.chains
            if each.dead_place
        ]
        return {
            "name": self.strip.name,
            "chip": self.strip.chip.name,
            "ok": self.ok,
            "open_leds": None if self.open_leds is None else open_leds,
            "order": self.order,
            "white": "W" in self.order if self.order else None,
            "n": self.n,
            "dead_chips": dead_chips if self.chains else None,
            "wiring": self.as_toml(),
        }


def has_read_back(strip: StripWiring) -> bool:
    """Return whether the chain's output is wired back to the board, which the test for open LEDs needs."""
    return any(role in strip.pins for role in family_of(strip.chip).input_pins)


def find_open_leds(board: Board, wiring: Wiring, strip: StripWiring) -> list[tuple[int, str]]:
    """Return the pixel and the channel's letter of each LED of a DM412 chain that does not conduct."""
    load_alone(board, wiring, strip)
    return list(service.call(board, "open_leds", service.STRIPS, strip.name))


def examine_chains(
    board: Board,
    wiring: Wiring,
    strip: StripWiring,
    observer_for: Callable[[StripWiring], Observer],
    *,
    length: bool,
    channels: bool,
) -> list[ChainDiagnosis]:
    """Ask about each of a strip's chains, as `commission` does with `length` and `channels`, and leave them dark.

    `observer_for` is given a chain, and returns who is to be asked about it. A Parallel has one order, so without
    `length` its first chain will do.
    """
    chains = [
        ChainDiagnosis(chain, commission(board, wiring, chain, observer_for(chain), length, channels))
        for chain in (strip.chains if length else strip.chains[:1])
    ]
    if strip.chip.demo_after_ms:  # It would start its demo if it were left with no driver.
        load_alone(board, wiring, strip)
        service.run(board, "fill", service.STRIPS, [(strip.name, 0, 0, strip.n)])
        service.wait_for_frames(board)
    return chains
