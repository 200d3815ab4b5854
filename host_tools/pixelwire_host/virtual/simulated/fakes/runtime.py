"""The fake `time`, `micropython`, `gc` and `random` modules."""

from __future__ import annotations

import calendar
import random
import time
from typing import Any

from .context import Context
from .integers import as_int
from .viper import viper

_TICKS = 1 << 30  # The tick counters wrap round at this value.
_PICO_HEAP = 230_000
_COLLECT_NS = 2e6


def _seconds_since_1970(year: int, month: int, day: int, hour: int, minute: int, second: int) -> int:
    """Return the timestamp of a date. As in MicroPython, a field that is out of range carries into the next."""
    extra_years, month_from_0 = divmod(month - 1, 12)
    return calendar.timegm((year + extra_years, month_from_0 + 1, day, hour, minute, second))


def build_time(context: Context) -> dict[str, Any]:
    """Return the contents of `time` for one board. Every function of it works in the board's virtual time."""
    cpu = context.cpu

    def now(unit_ns: float) -> int:
        cpu.tick()
        return int(cpu.stepper.now_ns // unit_ns)

    def date(seconds: float | None = None) -> tuple[int, ...]:
        return time.gmtime(context.date_ns() // 10**9 if seconds is None else seconds)[:8]

    def sleep(count: int, unit_ns: float) -> None:
        cpu.spend(max(as_int(count) * unit_ns, 1))

    return {
        # MicroPython sleeps for whole milliseconds. Rounding first keeps 1.001 s from becoming 1000.99 ms.
        "sleep": lambda seconds: sleep(int(round(seconds * 1000, 6)), 1e6),
        "sleep_ms": lambda ms: sleep(ms, 1e6),
        "sleep_us": lambda us: sleep(us, 1e3),
        "time": lambda: context.date_ns() // 10**9,
        "time_ns": context.date_ns,
        "gmtime": date,
        "localtime": date,
        "mktime": lambda date: _seconds_since_1970(*date[:6]),
        "ticks_cpu": lambda: now(1e3) % _TICKS,
        "ticks_ms": lambda: now(1e6) % _TICKS,
        "ticks_us": lambda: now(1e3) % _TICKS,
        "ticks_add": lambda ticks, delta: (ticks + delta) % _TICKS,
        "ticks_diff": lambda later, earlier: (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2,
    }


def build_micropython(context: Context) -> dict[str, Any]:
    """Return the contents of `micropython` for one board."""
    cpu = context.cpu

    def asm_thumb(_function: Any) -> None:
        raise NotImplementedError(
            "the simulated board cannot run asm_thumb: `preview --emulate` or `pytest --pico=emulated` can"
        )

    def schedule(function: Any, argument: Any) -> None:
        if not cpu.schedule(function, argument):
            raise RuntimeError("schedule queue full")

    def heap_lock() -> None:
        """Count the lock's depth. Allocation cannot be forbidden, since CPython allocates all the time."""
        cpu.core.heap_locks += 1

    def heap_unlock() -> int:
        cpu.core.heap_locks -= 1
        return cpu.core.heap_locks

    return {
        "const": lambda value: value,
        "native": lambda function: function,
        "viper": viper,
        "asm_thumb": asm_thumb,
        "schedule": schedule,
        "heap_lock": heap_lock,
        "heap_unlock": heap_unlock,
        "alloc_emergency_exception_buf": lambda _size: None,
        "mem_info": lambda _verbose=None: cpu.stdout.append(f"GC: total: {_PICO_HEAP}, used: 0\n"),
        "stack_use": lambda: 0,
        "opt_level": lambda level=None: 0 if level is None else None,
        "kbd_intr": lambda byte: setattr(cpu, "interrupt_byte", byte),
    }


def build_gc(context: Context) -> dict[str, Any]:
    """Return the contents of `gc` for one board.

    CPython's heap is not the board's, so the heap always looks empty.
    """
    return {
        "collect": lambda: context.cpu.spend(_COLLECT_NS),
        "mem_free": lambda: _PICO_HEAP,
        "mem_alloc": lambda: 0,
        "enable": lambda: None,
        "disable": lambda: None,
        "isenabled": lambda: True,
        "threshold": lambda amount=None: -1 if amount is None else None,
    }


def build_random(_context: Context) -> dict[str, Any]:
    """Return the contents of `random` for one board."""
    source = random.Random(0)  # The fixed seed makes every run of a test or a preview the same.

    def getrandbits(count: int) -> int:
        if as_int(count) > 32:
            raise ValueError("bits must be 32 or less")
        return source.getrandbits(count)

    return {
        "choice": source.choice,
        "getrandbits": getrandbits,
        "randint": lambda least, most: source.randint(as_int(least), as_int(most)),
        "random": source.random,
        "randrange": lambda *bounds: source.randrange(*map(as_int, bounds)),
        "seed": lambda seed=None: source.seed(seed or 0),
        "uniform": source.uniform,
    }
