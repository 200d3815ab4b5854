"""Fakes of `machine.Timer`, `machine.WDT` and `machine.RTC`."""

from __future__ import annotations

import time
from collections.abc import Sequence

from ...cpu import Cpu, Restart
from ..context import Context
from ..integers import as_int
from .irq import Handler

_LONGEST_WATCH_MS = 8388


def timer_class(cpu: Cpu) -> type:
    """Return the `Timer` class of one board."""

    class Timer:
        ONE_SHOT, PERIODIC = 0, 1
        _mode = _period_ns = 0

        def __init__(self, number: int = -1, **settings: object) -> None:
            if number != -1:
                raise ValueError("Timer doesn't exist")
            if settings:
                self.init(**settings)  # type: ignore[arg-type]

        def init(
            self,
            *,
            mode: int = PERIODIC,
            period: int = 0xFFFFFFFF,
            freq: float = 0,
            tick_hz: int = 1000,
            callback: Handler = None,
            hard: bool = False,
        ) -> None:
            period, tick_hz = as_int(period), as_int(tick_hz)
            self._mode, self._callback, self._hard = mode, callback, hard
            period_us = (1e6 / freq) if freq else (period * 1e6 / tick_hz)
            self._period_ns = max(int(period_us), 1) * 1000
            self._due_ns = cpu.stepper.now_ns + self._period_ns
            cpu.set_alarm(self._fire, self._due_ns)

        def __repr__(self) -> str:
            mode = "PERIODIC" if self._mode else "ONE_SHOT"
            return f"Timer(mode={mode}, tick_hz=1000000, period={self._period_ns // 1000})"

        def deinit(self) -> None:
            cpu.alarms.pop(self._fire, None)

        def _fire(self) -> None:
            if self._mode == Timer.PERIODIC:
                self._due_ns += self._period_ns
                cpu.set_alarm(self._fire, self._due_ns)
            if self._callback and not cpu.dispatch(self._callback, self, self._hard):
                self.deinit()

    return Timer


def watchdog_class(cpu: Cpu) -> type:
    """Return the `WDT` class of one board. If it is not fed in time, the program ends with an error."""

    def bite() -> None:
        raise Restart("the watchdog was not fed in time")

    class WDT:
        def __init__(self, id: int = 0, timeout: int = 5000) -> None:
            if as_int(timeout) > _LONGEST_WATCH_MS:
                raise ValueError(f"timeout exceeds {_LONGEST_WATCH_MS}")
            self._timeout_ns = timeout * 1e6
            self.feed()

        def feed(self) -> None:
            cpu.set_alarm(bite, cpu.stepper.now_ns + self._timeout_ns)

    return WDT


def rtc_class(context: Context) -> type:
    """Return the `RTC` class of one board. It sets and reads the same date as the `time` module."""

    class RTC:
        def datetime(self, new: Sequence[int] | None = None) -> tuple[int, ...] | None:
            """Return or set (year, month, day, weekday, hour, minute, second, 0).

            A weekday that is given is ignored.
            """
            if new is None:
                now = time.gmtime(context.date_ns() // 10**9)
                return (*now[:3], now.tm_wday, *now[3:6], 0)
            seconds = context.built_in("time").mktime((*new[:3], *new[4:7]))
            context.epoch_ns += seconds * 10**9 - context.date_ns()
            return None

    return RTC
