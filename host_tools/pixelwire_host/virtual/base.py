"""What the simulated and the emulated board share: virtual time, and pins that can be watched and driven."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

from pixelwire import checks
from pixelwire.chips import Chip

from ..board import Board
from ..board.fast_port import FastPort
from ..chain import Chain
from ..families import family_of
from .chip.pads import Pads
from .chip.pins import COUNT, Probe
from .chip.stepper import Stepper
from .chip.usb_port import UsbPort
from .controls import USUAL_PRESS_S, Controls, call_by_chip_clock
from .detect.driver_reports import stop_listening
from .detect.finder import StripFinder
from .leds.chains import CHAINS
from .scripts import UserScript
from .wired import attach_strip, store_wiring, wiring_for_script

_READ_WITHIN_NS = 3e9


class _VirtualFastPort:
    """The PC's end of a virtual board's second serial port, with the interface of a physical one."""

    def __init__(self, board: VirtualBoard) -> None:
        self._board = board

    def write(self, data: bytes) -> None:
        self._board.fast_usb.send(data)

    def read(self) -> bytes:
        return self._board.fast_usb.take_received()

    def wait_until_read(self) -> None:
        self._board.wait_until_read()

    def drain(self) -> None:
        self._board.drain()

    def close(self) -> None:
        pass


class VirtualBoard(Board):
    """A board that exists only in the PC. Its time passes only while it is run, polled or told to sleep.

    `stepper` is its PIO, DMA and pins, and `fast_usb` is the PC's end of its second serial port. `finder` is
    set once a user's script has been started.
    """

    stepper: Stepper
    fast_usb: UsbPort
    can_find_fast_port = True
    finder: StripFinder | None = None
    _wiring_chains: tuple[Chain, ...] = ()  # `run_script` has attached these for a pixelwire.toml.

    @abstractmethod
    def soft_reset(self) -> None:
        """Reset MicroPython as Ctrl-D does at the raw REPL, so that `boot.py` runs and `main.py` does not."""

    @abstractmethod
    def _unread(self) -> int:
        """Return how many bytes were written to the board that it has not read yet."""

    def enforce_limits(self) -> None:
        """Stop later programs from using up the PC's memory or flooding its terminal.

        Real MicroPython has its own heap and its own slow USB port, so by default there is nothing to do.
        """

    def wait_until_read(self) -> None:
        """Run the board until it has read all that was written to either port, but for 3 s at most."""
        deadline_ns = self.now_ns() + _READ_WITHIN_NS
        while (self._unread() or self.fast_usb.unsent) and self.now_ns() < deadline_ns:
            self.sleep(0.001)

    def drain(self) -> None:
        """Do the same as `wait_until_read`, since no driver lies between the PC and a virtual board."""
        self.wait_until_read()

    def open_fast_port(self) -> FastPort | None:
        """Return the second serial port, or None if the program has not added one."""
        return _VirtualFastPort(self) if self.fast_usb.present else None

    def now_ns(self) -> float:
        """Bring the pins up to date, and return the board's time in nanoseconds."""
        self.stepper.catch_up()
        return self.stepper.now_ns

    def seconds(self) -> float:
        """Return the board's time in seconds."""
        return self.stepper.now_ns / 1e9

    def probe(self, **pins: int) -> Probe:
        """Record GPIOs from now on, each under the name of its keyword, as in `probe(data=2)`.

        The probe's `take()` returns their edges as a trace.
        """
        if not pins:
            raise ValueError("probe() needs a pin, as in probe(data=2)")
        for name, pin in pins.items():
            checks.whole(name, pin, 0, COUNT - 1)
        return Probe(self.stepper.pins, pins, self.now_ns)

    def level(self, pin: int) -> int | None:
        """Return the level that the RP2040 drives on a GPIO, or None if the pin floats."""
        checks.whole("the pin", pin, 0, COUNT - 1)
        self.stepper.catch_up()
        return self.stepper.pins.driven(pin)

    def short(self, pin: int, level: int) -> None:
        """Tie a pin to ground (0) or to the supply (1)."""
        checks.whole("the pin", pin, 0, COUNT - 1)
        if level not in (0, 1):
            raise ValueError(f"the level must be 0 or 1, not {level!r}")
        self.stepper.catch_up()
        self.stepper.pins.short(pin, level)
        self.stepper.catch_up()

    def set_pads(self, delay_ns: float = 0.0, jitter_ns: float = 0.0, seed: int = 0) -> None:
        """Until `detach_all`, make inputs see each edge through a pad and the two-clock synchroniser.

        The pad adds `delay_ns`, and random jitter with a standard deviation of `jitter_ns`. Probes and chains
        still see the exact edges.
        """
        self.stepper.catch_up()
        self.stepper.pins.pads = Pads(delay_ns, jitter_ns, seed)

    @cached_property
    def controls(self) -> Controls:
        """The buttons and knobs on the board's pins."""
        return Controls(self)

    def press(self, pin: int, at: float = 0, seconds: float = USUAL_PRESS_S) -> None:
        """Hold the button on a GPIO down for `seconds`, beginning `at` seconds from now.

        It pulls the pin low if the program has pulled it up, and otherwise high.
        """
        self.controls.press(pin, at, seconds)

    def turn(self, pin: int, position: float, at: float = 0) -> None:
        """Turn the knob on GP26 to GP29 to a position from 0 to 1, `at` seconds from now. Knobs start half way."""
        self.controls.turn(pin, position, at)

    def call_at(self, time_ns: float, action: Callable[[], object]) -> None:
        """Call `action` on the host when the board's time reaches `time_ns`, whatever the program is doing."""
        call_by_chip_clock(self.stepper, time_ns, action)

    def run_script(self, path: Path | str, seconds: float = 1) -> str:
        """Run a file for that many seconds as `pixelwire preview` would, and return what it printed.

        The files that it needs are put on the board. If there is a pixelwire.toml beside it or in the current
        folder, that wiring is stored on the board, and its strips are attached to pins that have no chain yet.
        """
        script = UserScript.read(path)
        if wiring := wiring_for_script(script.path):
            with self.controls.waiting():
                store_wiring(self, wiring)
            taken = {pin for chain in self.chains for pin in chain.pins.values()}
            for strip in wiring.strips:
                if all(taken.isdisjoint(each.pins.values()) for each in strip.chains):
                    self._wiring_chains += tuple(attach_strip(self, strip).values())
        return script.run(self, seconds)

    def found_chains(self) -> dict[int, Chain]:
        """Return the chains that `run_script` has found or has taken from the wiring, each under its lowest GPIO."""
        found = [each.chain for each in self.finder.look()] if self.finder else []
        return {min(chain.pins.values()): chain for chain in (*self._wiring_chains, *found)}

    def detach_all(self) -> None:
        """Take every chain, probe, short, button and knob off the pins, and stop looking for strips."""
        super().detach_all()
        self.finder, self._wiring_chains = None, ()
        self.controls.let_go()
        stop_listening(self)
        self.stepper.catch_up()
        self.stepper.pins.unwire()
        self.stepper.catch_up()

    def _chain(self, chip: Chip, n: int, pins: dict[str, int], order: str | None, invert: bool) -> Chain:
        return CHAINS[family_of(chip)](chip, n, pins, order, invert, self.stepper.pins, self.now_ns)
