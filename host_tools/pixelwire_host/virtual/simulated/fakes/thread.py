"""The fake `_thread` module, which has locks and runs one thread on the second core."""

from __future__ import annotations

import sys
from typing import Any

from .context import Context

_RETRY_NS = 100_000


def build(context: Context) -> dict[str, Any]:
    """Return the contents of `_thread` for one board."""
    cpu = context.cpu

    class Lock:
        """A lock. Only waiting for it takes time, so nothing can run between testing it and taking it."""

        def __init__(self) -> None:
            self._locked = False

        def acquire(self, wait: Any = True, _timeout: float = -1) -> bool:
            while self._locked:
                if not wait:
                    return False
                cpu.spend(_RETRY_NS)
            self._locked = True
            return True

        def release(self) -> None:
            if not self._locked:
                raise RuntimeError
            self._locked = False

        def locked(self) -> bool:
            return self._locked

        __enter__ = acquire

        def __exit__(self, *_: object) -> None:
            self.release()

    def start_new_thread(function: Any, arguments: Any, named: Any = None) -> int:
        cpu.start_second_core(lambda: function(*arguments, **(named or {})))
        return 2  # This is what `get_ident` returns on the second core.

    return {
        "LockType": Lock,
        "allocate_lock": Lock,
        "get_ident": lambda: cpu.core.number + 1,
        "start_new_thread": start_new_thread,
        "exit": sys.exit,
    }
