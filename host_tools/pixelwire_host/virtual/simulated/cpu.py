"""The simulated board's processor: CPython threads that take turns with the host, in virtual time.

Python itself takes no time here. Each call into a fake module is charged a little, and so is a script's own code.
Interrupts, scheduled callbacks, Ctrl-C and the other core get their turn only while time is spent.
"""

from __future__ import annotations

import bisect
import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from ..chip.stepper import Stepper, new_mcu
from ..chip.usb_port import UsbPort

CALL_NS = 5000  # MicroPython takes about this long to call a built-in function.
CTRL_C = 3
_HALTS = 100  # A program that catches Halt this many times is given up on.
_QUEUE_DEPTH = 8  # This many callbacks fit in the queue of micropython.schedule.
_POLL_NS = 250_000  # The interrupt lines are polled this often.
_SLICE_NS = 50_000  # A busy core may keep the other waiting for this long.


class Halt(BaseException):
    """Unwinds the program when its board is closed or reset."""


class Restart(BaseException):
    """Ends the program where a Pico would start again."""


@dataclass
class Core:
    """The state of one processor core. Its thread runs only while it has been handed its `turn`."""

    number: int
    wake_ns: float = 0  # While the other core runs, this is when this one wants to go on.
    masked: bool = False  # machine.disable_irq() has turned interrupts off.
    atomic: bool = False  # It is inside `Cpu.atomic()`.
    heap_locks: int = 0
    halts_left: int = 0  # While it is being halted, `spend` raises Halt this many more times.
    turn: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(0))


class Cpu:
    """Runs a program in virtual time, and delivers its interrupts and callbacks.

    Exactly one thread runs at any moment: the host's, or that of one of the two cores. The host hands over with
    `run`, and gets its turn back inside the program's `spend` once the time that it allowed has passed.
    """

    def __init__(self) -> None:
        self.clock = 0  # This counts system clocks since power-on.
        self.mcu = new_mcu()
        self.stepper = Stepper(self.mcu, lambda: self.clock)
        self.stdin = bytearray()
        self.stdout: list[str] = []
        self.fast_port = UsbPort()
        self.interrupt_byte = CTRL_C
        # Each interrupt handler that is due, with its time in ns.
        self.alarms: dict[Callable[[], object], float] = {}
        # Each handler of an interrupt line, with a function that tells whether the line is raised.
        self.lines: dict[Callable[[], object], Callable[[], object]] = {}
        self.describe: Callable[[BaseException], str] = repr  # It formats a callback's traceback.
        self.running = False
        self.core = self._first = Core(0)  # `core` is the one whose turn it is.
        self._second: Core | None = None
        self._scheduled: deque[tuple[Callable[[Any], object], object]] = deque()
        self._host_actions: list[tuple[float, Callable[[], object]]] = []  # The soonest is first.
        self._until_ns = self._next_poll_ns = 0.0
        self._idle_until = 0  # No event can fall due before `clock` reaches this.
        self._interrupted = self._in_interrupt = self._in_callback = False
        self._host_turn = threading.Semaphore(0)

    @property
    def has_background(self) -> bool:
        """Whether timers, interrupt handlers or the second core would go on running at the prompt."""
        return bool(self.alarms or self.lines or self._scheduled or self._second)

    # The host calls the following methods.

    def start(self, program: Callable[[], None]) -> None:
        """Make `program` the first core's next program. It begins at the next call of `run`."""
        core = self.core = self._first = Core(0)

        def main() -> None:
            core.turn.acquire()
            try:
                program()
            finally:
                self.running = False
                self._host_turn.release()

        self.running, self._interrupted = True, False
        threading.Thread(target=main, daemon=True, name="simulated board").start()

    def run(self, seconds: float) -> None:
        """Let the program run for that many seconds of virtual time, or until it ends."""
        self._until_ns = self.stepper.now_ns + seconds * 1e9
        self._idle_until, self._next_poll_ns = 0, 0  # The host may have changed anything.
        self.core.turn.release()
        try:
            self._host_turn.acquire()
        except KeyboardInterrupt:  # Take the turn back before anyone handles it.
            self._until_ns = self._idle_until = 0
            self._host_turn.acquire(timeout=5)
            raise
        self.stepper.catch_up()

    def halt(self) -> None:
        """End what both cores are running, and forget every interrupt.

        A program that keeps catching `Halt` is left asleep for good.
        """
        self.alarms.clear()
        self.lines.clear()
        self._scheduled.clear()
        cores, self._second = (self._second, self._first if self.running else None), None
        for core in filter(None, cores):
            self.core, core.halts_left = core, _HALTS
            self.run(0)

    def call_at(self, time_ns: float, action: Callable[[], object]) -> None:
        """Call `action` when the board's time reaches `time_ns`, whatever the program is doing then."""
        bisect.insort(self._host_actions, (time_ns, action), key=lambda each: each[0])

    def type(self, data: bytes) -> None:
        """Add bytes to the program's stdin.

        The interrupt byte, usually Ctrl-C, raises KeyboardInterrupt instead.
        """
        for byte in data:
            if byte == self.interrupt_byte:
                self._interrupted, self._idle_until = True, 0
            else:
                self.stdin.append(byte)

    # The fake modules call the following methods, on the program's thread.

    def tick(self, ns: int = CALL_NS) -> None:
        """Let a short time pass. This is `spend` with a fast path for when no event falls due."""
        clock = self.clock + math.ceil(ns * self.stepper.freq / 1e9)
        if clock < self._idle_until:
            self.clock = clock
        else:
            self.spend(ns)

    @contextmanager
    def atomic(self) -> Iterator[None]:
        """Hold back Ctrl-C, callbacks and the other core, during what would be a single call into C on a Pico."""
        core = self.core
        before, core.atomic = core.atomic, True
        try:
            yield
        finally:
            core.atomic = before

    def spend(self, ns: float, until: Callable[[], object] | None = None) -> None:
        """Let `ns` of virtual time pass while events are handled, or stop early once `until` returns true.

        `until` is asked after each event and after each of the host's turns.
        """
        stepper, core = self.stepper, self.core
        now_ns = stepper.now_ns
        end_ns = now_ns + ns
        while True:
            next_ns = min(end_ns, self._next_call_ns(core))
            if until and self._second:
                next_ns = min(next_ns, now_ns + _POLL_NS)
            if self._second and self._let_other_core_run(core, next_ns):
                now_ns = stepper.now_ns
            elif (next_ns := min(next_ns, self._until_ns)) > now_ns:
                self.clock += math.ceil((next_ns - now_ns) * stepper.freq / 1e9)
                now_ns = stepper.now_ns
            self._poll_events(now_ns)
            if now_ns >= self._until_ns and not core.halts_left:
                self._host_turn.release()
                core.turn.acquire()
            if core.halts_left:
                core.halts_left -= 1
                raise Halt
            if self._interrupted or self.alarms or self._scheduled:
                self._handle_events(core)
                now_ns = stepper.now_ns
            if now_ns >= end_ns or (until and until()):
                self._plan_idle_time(now_ns)
                return

    def wait_for_interrupt(self, most_ns: float) -> None:
        """Sleep until an interrupt is due or Ctrl-C is typed, but at most `most_ns`.

        The interrupt is not handled yet.
        """
        end_ns = self.stepper.now_ns + most_ns
        with self.atomic():
            while not self._interrupted:
                left_ns = min([end_ns, *self.alarms.values()]) - self.stepper.now_ns
                if left_ns <= 0:
                    return
                self.spend(min(left_ns, _POLL_NS))

    def set_freq(self, hz: int) -> None:
        """Change the system clock at once."""
        self.stepper.set_freq(hz)
        self._idle_until = 0

    def set_alarm(self, handler: Callable[[], object], time_ns: float) -> None:
        """Call `handler` as a hard interrupt at `time_ns`, in place of any earlier alarm with that handler."""
        self.alarms[handler], self._idle_until = time_ns, 0

    def schedule(self, function: Callable[[Any], object], argument: object, always: bool = False) -> bool:
        """Queue a soft callback, and return False if the queue is full.

        With `always` it is queued even then, as MicroPython's own tasks are.
        """
        if len(self._scheduled) >= _QUEUE_DEPTH and not always:
            return False
        self._scheduled.append((function, argument))
        self._idle_until = 0
        return True

    def dispatch(self, function: Callable[[Any], object], argument: object, hard: bool) -> bool:
        """Pass an interrupt to a program's handler.

        Return False if a hard handler raised, and so must be disconnected.
        """
        if not hard:
            self.schedule(function, argument)
            return True
        self.core.heap_locks += 1
        try:
            return self._call(function, argument, "Uncaught exception in IRQ callback handler\n")
        finally:
            self.core.heap_locks -= 1

    def start_second_core(self, program: Callable[[], object]) -> None:
        """Run `program` on the second core, or raise OSError if that is in use."""
        if self._second:
            raise OSError("core1 in use")
        core = self._second = Core(1, self.stepper.now_ns)
        self._idle_until = 0

        def main() -> None:
            core.turn.acquire()
            with suppress(Halt, Restart, SystemExit):
                if not core.halts_left:
                    self._call(lambda _: program(), None, "Unhandled exception in thread\n")
            if self._second is core:
                self._second, self.core = None, self._first
                self._first.turn.release()
            else:  # The host has halted it.
                self._host_turn.release()

        threading.Thread(target=main, daemon=True, name="simulated core 1").start()

    def _next_call_ns(self, core: Core | None) -> float:
        """Return the time of the next event that `core` can handle, or of any event if `core` is None."""
        if self._scheduled and (not core or self._takes_callbacks(core)):
            return 0
        next_ns = self._host_actions[0][0] if self._host_actions else math.inf
        if self.lines:
            next_ns = min(next_ns, self._next_poll_ns)
        if self.alarms and (not core or self._takes_interrupts(core)):
            next_ns = min(next_ns, *self.alarms.values())
        return next_ns

    def _plan_idle_time(self, now_ns: float) -> None:
        """Work out how far `tick` may advance the clock before it has to look for events again."""
        idle_ns = min(self._next_call_ns(None), self._until_ns, now_ns + _POLL_NS)
        if other := self._other(self.core):
            idle_ns = min(idle_ns, other.wake_ns + _SLICE_NS)
        self._idle_until = (
            0 if self._interrupted else self.clock + int((idle_ns - now_ns) * self.stepper.freq / 1e9)
        )

    def _poll_events(self, now_ns: float) -> None:
        """Carry out the host's actions that are due, and set an alarm for each interrupt line that is raised."""
        while self._host_actions and self._host_actions[0][0] <= now_ns:
            self._host_actions.pop(0)[1]()
            self._next_poll_ns = 0
        if self.lines and now_ns >= self._next_poll_ns:
            self._next_poll_ns = now_ns + _POLL_NS
            self.alarms |= {handler: now_ns for handler, is_wanted in self.lines.items() if is_wanted()}

    def _other(self, core: Core) -> Core | None:
        return self._second if core is self._first else self._first

    def _let_other_core_run(self, core: Core, wake_ns: float) -> bool:
        """Give the other core a turn if it is due well before `wake_ns`, and return whether it had one."""
        other = self._other(core)
        if other is None or other.wake_ns + _SLICE_NS >= wake_ns or other.wake_ns > self._until_ns:
            return False
        if core.atomic:
            return False
        core.wake_ns, self.core, self._idle_until = wake_ns, other, 0
        other.turn.release()
        core.turn.acquire()
        return True

    def _takes_interrupts(self, core: Core) -> bool:
        """Return whether a hard interrupt may run now. Only the first core, number 0, ever takes one."""
        return not (core.number or core.masked or core.atomic or self._in_interrupt)

    def _takes_callbacks(self, core: Core) -> bool:
        """Return whether a scheduled callback may run now. One never interrupts another."""
        return not (core.number or core.atomic or self._in_interrupt or self._in_callback)

    def _handle_events(self, core: Core) -> None:
        """Deliver due interrupts, then Ctrl-C, then one scheduled callback, as far as the core can take them."""
        if self.alarms and self._takes_interrupts(core):
            self._fire_alarms()
        if self._interrupted and not (core.number or core.atomic or self._in_interrupt):
            self._interrupted = False
            raise KeyboardInterrupt
        if self._scheduled and self._takes_callbacks(core):
            self._in_callback = True
            try:
                self._call(*self._scheduled.popleft())
            finally:
                self._in_callback = False

    def _fire_alarms(self) -> None:
        self._in_interrupt = True
        try:
            now_ns = self.stepper.now_ns
            for handler in [each for each, due_ns in self.alarms.items() if due_ns <= now_ns]:
                if self.alarms.pop(handler, None) is not None:
                    handler()
        finally:
            self._in_interrupt = False

    def _call(self, function: Callable[[Any], object], argument: object, heading: str = "") -> bool:
        """Call a callback, and return whether it succeeded.

        As on a Pico, its error is printed and the program goes on.
        """
        try:
            function(argument)
        except Exception as error:
            self.stdout.append(f"{heading}{self.describe(error)}\n")
            return False
        return True
