"""Ends a user's script that would otherwise fill the PC's memory or flood its terminal.

A Pico's small heap and slow USB port stop such a script by themselves, and CPython has neither.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

MOST_MEMORY_BYTES = 256_000_000
MOST_OUTPUT_BYTES = 100_000  # This is for any one second of the board's time.

_MEMORY_CHECK_S = 0.001  # Allocating much takes the PC time, so the PC's clock tells when to check again.


def _peak_memory_bytes() -> int:
    """Return the most memory that this process has had so far. Windows does not say, and gets 0."""
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


class Limits:
    """Counts the memory that a program takes and the text that it prints. It raises only while `enforced`.

    `now_ns` returns the board's time.
    """

    def __init__(self, now_ns: Callable[[], float]) -> None:
        self.enforced = False
        self._now_ns = now_ns
        self._peak_bytes = 0
        self.reset()

    def reset(self) -> None:
        """Start counting afresh, for a new program."""
        self._grown_bytes = self._printed_bytes = 0
        self._next_check_s = self._second_ends_ns = 0.0

    @contextmanager
    def programs_turn(self) -> Iterator[None]:
        """Count the process's growth inside this context against the program, and none at other times."""
        self._peak_bytes = _peak_memory_bytes()
        yield
        self._measure()

    def check_memory(self) -> None:
        """Raise MemoryError if the program has taken too much. It is cheap enough for each turn of a loop."""
        if self.enforced and time.perf_counter() >= self._next_check_s:
            self._measure()
            if self._grown_bytes > MOST_MEMORY_BYTES:
                raise MemoryError(
                    f"the script has taken over {MOST_MEMORY_BYTES // 10**6} MB, and a Pico has about 0.2 MB: "
                    "look for a list or a string that only ever grows"
                )
            self._next_check_s = time.perf_counter() + _MEMORY_CHECK_S

    def count_output(self, size: int) -> None:
        """Note that the program is about to print `size` bytes, and raise RuntimeError if that is too much."""
        if not self.enforced:
            return
        if (now_ns := self._now_ns()) >= self._second_ends_ns:
            self._second_ends_ns, self._printed_bytes = now_ns + 1e9, 0
        self._printed_bytes += size
        if self._printed_bytes > MOST_OUTPUT_BYTES:
            raise RuntimeError(
                f"the script printed over {MOST_OUTPUT_BYTES // 1000} kB in one second, which is the simulated "
                "board's limit: print less, or add time.sleep_ms(10) to the loop"
            )

    def _measure(self) -> None:
        before, self._peak_bytes = self._peak_bytes, _peak_memory_bytes()
        self._grown_bytes += self._peak_bytes - before
