"""Finds the strips that a program drives, and attaches a chain to each, from its first frame on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from pixelwire.chips import Chip
from pixelwire.layout import NO_LED, Layout

from ...chain import Chain, lay_out
from ...errors import PixelwireError
from ...families import SINGLE_WIRE, family_of
from ..chip.pins import COUNT, I2C_FUNCTION, PWM_FUNCTION, SIO_FUNCTION, SPI_FUNCTION, UART_FUNCTION
from ..leds.chains import CHAINS
from ..leds.tap import Replay, Tap
from .driver_reports import Report, listen_to_drivers
from .recognition import LEAST_EDGES, Survey, has_led_bits
from .spi_traffic import SpiTraffic, find_spi_traffic

if TYPE_CHECKING:
    from ..base import VirtualBoard

_SPI_TX = 3  # Of each four GPIOs, this one can be an SPI's data output.


@dataclass(frozen=True)
class Given:
    """The user's --chip, -n and --pin, which override what is found.

    With `pins`, only strips on those are shown.
    """

    chip: Chip | None = None
    n: int | None = None
    pins: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Found:
    """A strip that was found, and the chain that is attached to it.

    `skip` pixels come before the program's first, and the chain has seen the wire from `since_ns`.
    `parallel_pins` are as in the driver's `Report`.
    """

    chain: Chain
    skip: int
    since_ns: float
    parallel_pins: tuple[int, ...] = ()

    @property
    def title(self) -> str:
        """The strip's caption, such as "GP2: 8 ws2812b pixels"."""
        return f"GP{min(self.chain.pins.values())}: {self.chain.n - self.skip} {self.chain.chip.name} pixels"


class StripFinder:
    """Watches every pin from now on, but leaves alone those to which someone else has attached a chain.

    `pins_that_never_rested` collects each pin that at some time carried LED bits with no reset.
    `layouts` has those of the program's own Matrix objects, under the lowest pin of their strip.
    """

    def __init__(self, board: VirtualBoard, given: Given | None = None) -> None:
        self.given = given or Given()
        self.pins_that_never_rested: set[int] = set()
        self.layouts: dict[int, list[Layout]] = {}
        self._board = board
        self._began_ns = board.now_ns()
        self._taps = {pin: Tap(board.probe(pin=pin)) for pin in range(COUNT)}
        self._surveys = {pin: Survey() for pin in range(COUNT)}
        self._found: dict[int, Found] = {}  # Each is under its lowest pin.
        self._reports: dict[int, Report] = {}  # Each is under all of its pins.

    def listen_to_drivers(self) -> None:
        """Have pixelwire's drivers report their strips, which are then known exactly, even before a first frame."""
        listen_to_drivers(self._board, self._on_report, self._on_matrix)

    def look(self) -> list[Found]:
        """Examine the pins' new edges, and return the strips found so far.

        A strip may get a new chain, as when a longer frame comes.
        """
        self._board.now_ns()
        last_edges_ns, wired = self._board.stepper.pins.last_edge_ns, self._wired()
        for found in self._found.values():
            found.chain.update()
        for pin, tap in self._taps.items():
            if last_edges_ns[pin] > self._began_ns:
                tap.forget()
                bursts = tap.bursts(LEAST_EDGES, pixels_may_lag=self._function(pin) != SIO_FUNCTION)
                if bursts and pin not in self._reports and self._could_be_data(pin):
                    self._surveys[pin].add(bursts)
                    if self._surveys[pin].first_ns is not None and self._is_wanted({pin}, wired):
                        self._follow_wire(pin)
        self.pins_that_never_rested.update(self.pins_that_never_rest())
        for pin, layouts in self.layouts.items():
            if run := self._run_on(pin):
                lay_out([each.chain for each in run], layouts[0], run[0].skip)
        return list(self._found.values())

    def pins_with_frames(self) -> list[int]:
        """Return the GPIOs that have a driver or have carried a frame, whether or not they are shown."""
        drivers = {min(report.pins.values()) for report in self._reports.values()}
        return sorted(drivers | {pin for pin, each in self._surveys.items() if each.first_ns is not None})

    def broken_frames(self) -> dict[int, int]:
        """Return each GPIO whose LED bits made no whole number of bytes, with the number in its longest burst."""
        return {pin: each.broken_bits for pin, each in self._surveys.items() if each.broken_bits}

    def chip_meant(self, pin: int) -> Chip | None:
        """Return the chip of the pin's driver, or else one whose limits the pin's signal meets, or else None."""
        if pin in self._reports:
            return self._reports[pin].chip
        survey = self._surveys[pin]
        return survey.chip() if survey.first_ns is not None and survey.fits(survey.chip()) else None

    def survey_behind(self, chain: Chain) -> Survey | None:
        """Return what the wire showed about a chain, or None if a driver or a wiring described the chain."""
        pin = min(chain.pins.values())
        found = pin in self._found and self._found[pin].chain is chain
        return self._surveys[pin] if found and pin not in self._reports else None

    def pins_that_never_rest(self) -> list[int]:
        """Return the GPIOs that have been carrying LED bits for longer than any frame lasts."""
        unresting = [pin for pin, tap in self._taps.items() if tap.never_rests]
        return [
            pin for pin in unresting if self._could_be_data(pin) and has_led_bits(self._taps[pin].unfinished)
        ]

    def spi_traffic(self) -> SpiTraffic | None:
        """Return two pins that seem to carry a clock and data. They get no chain, since the chip is unknown."""
        kept = {pin: tap.after(tap.count(tap.start_ns)) for pin, tap in self._taps.items()}
        moved = {pin: signal for pin, signal in kept.items() if len(signal.edges)}
        return find_spi_traffic(moved, self._board.now_ns())

    def is_sending(self, within_s: float) -> bool:
        """Return whether a pin has moved in the last `within_s` seconds.

        Those of pixelwire's drivers do not count, since a keep-alive never ends.
        """
        since_ns, last_edges_ns = self._board.now_ns() - within_s * 1e9, self._board.stepper.pins.last_edge_ns
        return any(
            last_edges_ns[pin] > max(since_ns, self._began_ns) and self._could_be_data(pin)
            for pin in self._taps.keys() - self._reports.keys()
        )

    def _could_be_data(self, pin: int) -> bool:
        """Return False for a pin that has PWM or a bus's clock, whose bursts would pass for frames of equal bits."""
        function = self._function(pin)
        if function == SPI_FUNCTION:
            return pin % 4 == _SPI_TX
        if pin in self._board.stepper.pins.spi_clocks:
            return False
        return function not in (UART_FUNCTION, I2C_FUNCTION, PWM_FUNCTION)

    def _function(self, pin: int) -> int:
        """Return the number of the peripheral that has a GPIO, such as `SIO_FUNCTION`."""
        return int(self._board.stepper.mcu.gpio[pin].function_select)

    def _wired(self) -> set[int]:
        """Return the GPIOs that have a chain which someone else attached."""
        own = [found.chain for found in self._found.values()]
        return {pin for chain in self._board.chains if chain not in own for pin in chain.pins.values()}

    def _is_wanted(self, pins: set[int], wired: set[int]) -> bool:
        """Return whether a strip on these pins should get a chain: it has none, and --pin does not leave it out."""
        return pins.isdisjoint(wired) and not (self.given.pins and pins.isdisjoint(self.given.pins))

    def _follow_wire(self, pin: int) -> None:
        """Attach a chain to a pin by what its frames have shown, unless the one that it has still fits."""
        survey, old = self._surveys[pin], self._found.get(pin)
        chip = self.given.chip or survey.chip()
        n = self.given.n or survey.length(chip)
        if family_of(chip) is SINGLE_WIRE and not (old and (old.chain.chip, old.chain.n) == (chip, n)):
            since_ns = old.since_ns if old else self._taps[pin].last_edge_ns(before_ns=survey.first_ns)
            self._attach(Report(chip, n, {"pin": pin}, chip.order, False, 0), since_ns)

    def _on_matrix(self, pin: int, layout: Layout) -> None:
        """Keep the layout of a program's Matrix, in place of any earlier one that has some of the same pixels."""
        pixels = set(layout.places) - {NO_LED}
        others = [each for each in self.layouts.get(pin, []) if pixels.isdisjoint(each.places)]
        self.layouts[pin] = [*others, layout]

    def _run_on(self, pin: int) -> list[Found]:
        """Return the strip whose lowest pin this is, or all those of its Parallel. It is empty if any is not found."""
        pins = (self._found[pin].parallel_pins or (pin,)) if pin in self._found else ()
        return [self._found[each] for each in pins] if self._found.keys() >= set(pins) else []

    def _on_report(self, report: Report) -> None:
        """Attach a chain for a strip that a driver has reported."""
        pins = set(report.pins.values())
        before = self._reports.get(min(pins))
        if not report.n:
            return
        if len(report.order) < 3:  # A pixel of one or two channels cannot be drawn, so the wire decides.
            for pin in pins:
                self._reports.pop(pin, None)
            return
        # Several NeoPixels may share a pin. The strip is then as long as the longest.
        alike = before is not None and _all_but_length(before) == _all_but_length(report)
        if before and alike and before.n >= report.n and not report.parallel_pins:
            return
        self._reports.update(dict.fromkeys(pins, report))
        if self._is_wanted(pins, self._wired()):
            old = self._found.get(min(pins))
            since_ns = old.since_ns if old and alike else max(self._taps[pin].last_edge_ns() for pin in pins)
            try:
                self._attach(self._overridden(report), since_ns)
            except (PixelwireError, ValueError):  # No chain models this driver.
                for pin in pins:
                    del self._reports[pin]

    def _overridden(self, report: Report) -> Report:
        """Return a driver's report with the user's --chip and -n applied to it."""
        chip = self.given.chip
        if chip and family_of(chip) is family_of(report.chip):
            pins = {role: pin for role, pin in report.pins.items() if role != "backup" or chip.has_backup}
            report = replace(report, chip=chip, order=chip.order, pins=pins)
        return replace(report, n=self.given.n or report.n)

    def _attach(self, strip: Report, since_ns: float) -> None:
        """Attach a chain in place of any on the same pins, and let it see the wire from `since_ns`.

        Violations that an old chain saw before that are carried over.
        """
        board, pins = self._board, set(strip.pins.values())
        facts = (strip.chip, strip.n + strip.skip, strip.pins, strip.order, strip.invert)
        family, replay = family_of(strip.chip), None
        if family is SINGLE_WIRE:  # Only these can be found from a frame that has already been sent.
            replay = Replay({role: self._taps[pin] for role, pin in strip.pins.items()}, since_ns)
        chain = CHAINS[family](*facts, board.stepper.pins, board.now_ns, replay)
        replayed_from_ns = max(since_ns, self._taps[min(pins)].start_ns)
        for key, old in list(self._found.items()):
            if not pins.isdisjoint(old.chain.pins.values()):
                for violation in old.chain.violations:
                    if violation.time_ns < replayed_from_ns:
                        chain.receiver.checker.report(violation)
                board.chains = tuple(each for each in board.chains if each is not old.chain)
                if key != min(pins):
                    del self._found[key]
        self._found[min(pins)] = Found(chain, strip.skip, since_ns, strip.parallel_pins)
        board.chains += (chain,)


def _all_but_length(report: Report) -> object:
    """Return what two reports must share to be the same strip with another length."""
    return vars(report.chip), report.pins, report.order, report.invert, report.skip, report.parallel_pins
