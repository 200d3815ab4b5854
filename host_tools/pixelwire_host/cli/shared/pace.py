"""Runs a command's loop until Ctrl-C, and keeps a virtual board from running ahead of real time."""

from __future__ import annotations

import signal
import threading
import time
from typing import Any, Protocol, Self

from .report import console


class Clock(Protocol):
    """Anything that tells the time and can wait, which is either a board or the PC."""

    def seconds(self) -> float:
        """Return the time in seconds, from any start."""

    def sleep(self, seconds: float, /) -> None:
        """Let that many seconds pass."""


class PcClock:
    """The PC's own clock."""

    seconds = staticmethod(time.perf_counter)
    sleep = staticmethod(time.sleep)


class Pace:
    """Tells a loop when to stop, and holds it back to real time while `in_real_time` is true.

    Inside its context the first Ctrl-C only ends the loop, because an exception in the middle of a step would
    lose a virtual board's edges. A second one raises KeyboardInterrupt.
    """

    def __init__(self, board: Clock) -> None:
        self._board = board
        self.in_real_time = console.is_terminal
        self._stopped = False
        self._lead_s = 0.0  # The PC's clock reads this much more than the board's when the two are in step.
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> Self:
        self._lead_s = time.monotonic() - self._board.seconds()
        if threading.current_thread() is threading.main_thread():
            self._handlers = {
                each: signal.signal(each, self._stop) for each in (signal.SIGINT, signal.SIGTERM)
            }
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def goes_on(self) -> bool:
        """Return False once the user has asked to stop.

        In real time, first wait until the PC's clock has caught up with the board's.
        """
        early_s = self._board.seconds() + self._lead_s - time.monotonic()
        if early_s < 0:
            self._lead_s -= early_s
        elif self.in_real_time:
            time.sleep(early_s)
        return not self._stopped

    def _stop(self, *_: object) -> None:
        """Handle a signal. The first ends the loop, and the next raises KeyboardInterrupt."""
        if self._stopped:
            raise KeyboardInterrupt
        self._stopped = True
