"""The simulated board's processor: CPython in a thread that takes turns with the host, in virtual time.

Python itself takes no time here. Each call into a stand-in, and each turn of a user's loop, is charged a little.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .stepper import Stepper, new_mcu

CALL_NS = 5000  # about what MicroPython takes for one
_CTRL_C = 3
_HALTS = 100


class Halt(BaseException):
    """Unwinds the program when its board goes away."""


class Cpu:
    def __init__(self) -> None:
        self.clock = 0
        self.mcu = new_mcu()
        self.stepper = Stepper(self.mcu, lambda: self.clock)
        self.stdin = bytearray()
        self.stdout: list[str] = []
        self.interrupt_byte = _CTRL_C
        self.alarms: dict[Callable[[], object], float] = {}  # callback: when, in ns
        self.running = False
        self._until_ns = 0.0
        self._halts_left = 0
        self._interrupted = self._in_callback = self._whole = False
        self._board_turn, self._host_turn = threading.Semaphore(0), threading.Semaphore(0)

    # The host's side.

    def start(self, program: Callable[[], None]) -> None:
        def main() -> None:
            self._board_turn.acquire()
            try:
                program()
            finally:
                self.running = False
                self._host_turn.release()

        self.running, self._interrupted, self._halts_left = True, False, 0
        threading.Thread(target=main, daemon=True, name="simulated board").start()

    def run(self, seconds: float) -> None:
        """Let the program go on for that long, or to its end."""
        self._until_ns = self.stepper.now_ns + seconds * 1e9
        self._board_turn.release()
        try:
            self._host_turn.acquire()
        except KeyboardInterrupt:  # take the turn back before anyone handles it
            self._until_ns = 0
            self._host_turn.acquire(timeout=5)
            raise
        self.stepper.catch_up()

    def halt(self) -> None:
        """A program that swallows even Halt is left asleep for good."""
        self._halts_left = _HALTS
        if self.running:
            self.run(0)

    def type(self, data: bytes) -> None:
        for byte in data:
            if byte == self.interrupt_byte:
                self._interrupted = True
            else:
                self.stdin.append(byte)

    # The program's side.

    def tick(self) -> None:
        self.spend(CALL_NS)

    @contextmanager
    def in_one_piece(self) -> Iterator[None]:
        """For what is a single call into C on the board, which Ctrl-C cannot split."""
        self._whole = True
        try:
            yield
        finally:
            self._whole = False

    def spend(self, ns: float) -> None:
        stepper = self.stepper
        end_ns = stepper.now_ns + ns
        while True:
            next_ns = min(end_ns, self._until_ns)
            if self.alarms and not self._in_callback:
                next_ns = min(next_ns, *self.alarms.values())
            if next_ns > stepper.now_ns:
                self.clock += int((next_ns - stepper.now_ns) * stepper.freq / 1e9) + 1
            if stepper.now_ns >= self._until_ns and not self._halts_left:
                self._host_turn.release()
                self._board_turn.acquire()
            if self._halts_left:
                self._halts_left -= 1
                raise Halt
            if self._interrupted and not self._whole:
                self._interrupted = False
                raise KeyboardInterrupt
            if self.alarms and not self._in_callback:
                self._ring()
            if stepper.now_ns >= end_ns:
                return

    def _ring(self) -> None:
        self._in_callback = True
        try:
            for callback, due_ns in list(self.alarms.items()):
                if due_ns <= self.stepper.now_ns and self.alarms.pop(callback, None) is not None:
                    callback()
        finally:
            self._in_callback = False
