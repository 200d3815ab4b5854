"""The one interface to a board, whether it is physical, emulated or simulated."""

from __future__ import annotations

import ast
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from pixelwire import chips
from pixelwire.chips import Chip

from ..errors import DeviceError, LinkError, drowned_out

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from ..chain import Chain, ParallelChains
    from .fast_port import FastPort

Kind = Literal["physical", "emulated", "simulated"]

# How long a program that imports the library may be silent. That is slow on a port of `pixelwire emulate`.
IMPORT_S = 120
_POLL_S = 0.05
_LONGEST_RUN = 30  # This many timeouts end a program even if it prints, since that may only be a timer.
_MARK = "\x1e"  # surrounds the answer of `eval`; no repr contains it


class Board(ABC):
    """A board that runs MicroPython source for the PC. It is a context manager that closes the connection.

    Globals last from one program to the next, and nothing here resets the board. Seconds are the board's own,
    so they are virtual on an emulated or a simulated one. An exception on the board is raised here as
    DeviceError, and a board that cannot be reached raises LinkError.
    """

    kind: Kind
    name: str  # as reports give it
    running = False  # whether a program that was started has yet to end
    has_timers = False  # whether callbacks may still run after a program; only the simulated board knows
    patience = 1.0  # multiplies each wait for an answer
    # This gives the chip that `attach` is asked for. The `pico` fixture's also knows those of ./pixelwire.toml.
    find_chip: Callable[[str | Chip], Chip] = staticmethod(chips.get)
    chains: tuple[Chain, ...] = ()
    can_find_fast_port = False  # whether `open_fast_port` would find a port that a program adds

    @abstractmethod
    def start(self, code: str) -> None:
        """Begin a program and return at once. Any program that is still running is interrupted first."""

    @abstractmethod
    def poll(self, seconds: float) -> str:
        """Let the program run for at most `seconds`, and return what it printed. If it raised, so does this."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send bytes to the running program's stdin."""

    def wait_until_read(self) -> None:  # noqa: B027
        """Return when the board has taken what was written, or the PC's serial driver has taken it over."""

    def drain(self) -> None:
        """Return when the board itself has taken what was written, so that the PC's driver holds none of it."""
        self.wait_until_read()

    def open_fast_port(self) -> FastPort | None:
        """Open the board's second serial port, or return None if it has none at present."""
        return None

    @abstractmethod
    def close(self) -> None:
        """End the connection. A physical board's strips go on showing their last frame."""

    @abstractmethod
    def seconds(self) -> float:
        """Return the board's time in seconds, counted from an arbitrary start."""

    @abstractmethod
    def sleep(self, seconds: float) -> None:
        """Let that many seconds of the board's time pass."""

    @abstractmethod
    def _chain(self, chip: Chip, n: int, pins: dict[str, int], order: str | None, invert: bool) -> Chain:
        """Return this kind of board's view of the LEDs on these pins."""

    def attach(
        self,
        chip: str | Chip,
        pin: int | None = None,
        n: int = 1,
        *,
        order: str | None = None,
        invert: bool = False,
        shape: object = None,
        **pins: int | None,
    ) -> Chain:
        """Connect a chain of `n` pixels to the board's pins, and return it, so that a test can read its colours.

        A single-wire chip takes `pin` and perhaps `backup`, an SPI chip `clock` and `data`, and a DM412
        `cki`, `dai` and perhaps `sti` and `dao`. All are GPIO numbers. `order` is how the LEDs are wired to
        the chip, such as "GRB", and `invert` puts an inverter in the line. `shape` is a Layout, or anything
        that a wiring's `shape` may be, and lets `Chain.pixel_at` read the pixels by x and y.
        """
        given = {role: number for role, number in {"pin": pin, **pins}.items() if number is not None}
        self.chains += (self._chain(self.find_chip(chip), n, given, order, invert),)
        _give_shape(self.chains[-1:], shape)
        return self.chains[-1]

    def attach_parallel(
        self,
        chip: str | Chip,
        pins: Iterable[int],
        n: int | Sequence[int],
        *,
        order: str | None = None,
        invert: bool = False,
        shape: object = None,
    ) -> ParallelChains:
        """Connect a chain to each pin, as for a `Parallel`. `n` is the length of each, or a list of lengths."""
        from pixelwire.chips.parallel import Arrangement

        from ..chain import ParallelChains

        strips = Arrangement(self.find_chip(chip), list(pins), n)
        places = zip(strips.pins, strips.lengths, strict=True)
        chains = [self.attach(chip, *place, order=order, invert=invert) for place in places]
        _give_shape(chains, shape)
        return ParallelChains(chains)

    def detach_all(self) -> None:
        """Disconnect every chain from the pins."""
        self.chains = ()

    def run_for(self, code: str, seconds: float) -> str:
        """Run a program, endless or not, for `seconds`, then interrupt it and return what it printed."""
        end = self.seconds() + seconds
        self.start(code)
        output = self.poll(seconds)
        self.sleep(max(0, end - self.seconds()))  # its timers or a keep-alive may go on
        return output + self.poll(0) + self.interrupt()

    def put(self, path: str, text: str) -> None:
        """Write a small text file on the board. `BoardFiles` handles large and binary ones."""
        self.run(f"with open({path!r}, 'w') as _:\n    _.write({text!r})")

    def run(self, code: str, timeout_s: float = 10) -> str:
        """Run a program to its end, and return what it printed.

        A program that prints nothing for `timeout_s` seconds is stopped, with a LinkError. So is one that
        keeps printing for 30 times as long.
        """
        self.start(code)
        timeout_s *= self.patience
        output, silent_s, left_s = "", 0.0, _LONGEST_RUN * timeout_s
        while self.running:
            if silent_s >= timeout_s or left_s <= 0:
                self.interrupt()
                fault = (
                    f"was silent for {timeout_s:g}" if left_s > 0 else f"ran for {_LONGEST_RUN * timeout_s:g}"
                )
                raise LinkError(f"the program on {self.name} {fault} s, so it was stopped")
            left_s -= _POLL_S
            try:
                text = self.poll(_POLL_S)
            except DeviceError as error:
                error.output = output + error.output
                raise
            output += text
            silent_s = 0.0 if text else silent_s + _POLL_S
        return output

    def eval(self, expression: str, timeout_s: float = 10) -> Any:
        """Return the value of an expression on the board. Its repr must be a Python literal."""
        return self.eval_with_output(expression, timeout_s)[0]

    def eval_with_output(self, expression: str, timeout_s: float = 10) -> tuple[Any, str]:
        """Return an expression's value, as `eval` does, and what the board printed before it."""
        # The answer is put between marks, since a user's timer may print too.
        output = self.run(f"print({_MARK!r} + repr(({expression})) + {_MARK!r})", timeout_s)
        printed, answer, _ = output.rsplit(_MARK, 2)
        if "\n" in answer:  # a timer printed while a long answer waited for USB
            raise drowned_out(self.name)
        return ast.literal_eval(answer), printed

    def clock_hz(self) -> int:
        """Return the frequency of the board's system clock."""
        return int(self.eval("__import__('machine').freq()"))

    def interrupt(self) -> str:
        """Press Ctrl-C until the program ends, and return the last that it printed."""
        output = ""
        for _ in range(8):
            if not self.running:
                break
            self.write(b"\x03")
            try:
                output += self.poll(0.5 * self.patience)
            except DeviceError as error:
                if not str(error).startswith("KeyboardInterrupt"):
                    raise
                output += error.output
        if self.running:
            cure = (
                "unplug the board and plug it in again"
                if self.kind == "physical"
                else "look for a bare `except:`"
            )
            raise LinkError(f"the program on {self.name} ignores Ctrl-C: {cure}")
        return output

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _give_shape(chains: Sequence[Chain], shape: object) -> None:
    """Lay the `shape` that was given to `attach` over its chains, unless it is None."""
    from pixelwire.layout import Layout

    from ..chain import lay_out
    from ..shapes import read_shape

    if shape is not None:
        n = sum(chain.n for chain in chains)
        lay_out(chains, shape if isinstance(shape, Layout) else read_shape(shape, n, Path()))
