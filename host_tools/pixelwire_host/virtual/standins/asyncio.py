"""`asyncio`: CPython's own, on the board's virtual time."""

from __future__ import annotations

import asyncio
import selectors
from typing import Any

from ..cpu import Cpu
from .context import Context

_TURN_NS = 100_000  # about what MicroPython takes to switch tasks
_IDLE_S = 0.01


class _Sleeper(selectors.SelectSelector):
    def __init__(self, cpu: Cpu) -> None:
        super().__init__()
        self._cpu = cpu

    def select(self, timeout: float | None = None) -> list[Any]:
        self._cpu.spend(max(_TURN_NS, (_IDLE_S if timeout is None else timeout) * 1e9))
        return []


class _Loop(asyncio.SelectorEventLoop):
    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu
        super().__init__(_Sleeper(cpu))

    def time(self) -> float:
        return self._cpu.stepper.now_ns / 1e9

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        error = context.get("exception")
        if isinstance(error, Exception):  # tasks left pending are no fault on the board
            self._cpu.stdout.append(f"Task exception wasn't retrieved\n{type(error).__name__}: {error}\n")


def build(context: Context) -> dict[str, Any]:
    loop = _Loop(context.cpu)
    context.at_soft_reset.append(loop.close)

    def forget_tasks() -> _Loop:
        for task in asyncio.all_tasks(loop):
            task.cancel()
        return loop

    shared = (
        "CancelledError",
        "Event",
        "Lock",
        "TimeoutError",
        "current_task",
        "gather",
        "sleep",
        "wait_for",
    )
    return {name: getattr(asyncio, name) for name in shared} | {
        "sleep_ms": lambda ms: asyncio.sleep(ms / 1000),
        "wait_for_ms": lambda awaitable, ms: asyncio.wait_for(awaitable, ms / 1000),
        "create_task": loop.create_task,
        "run": loop.run_until_complete,
        "get_event_loop": lambda: loop,
        "new_event_loop": forget_tasks,
    }
