"""Locks that nobody waits for, so that an interrupt or the other core can never deadlock on one."""

from _thread import allocate_lock, get_ident

import micropython
from micropython import const, heap_lock, heap_unlock, schedule

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _thread import LockType
    from collections.abc import Callable

_FIRST_CORE = const(1)  # This is what get_ident() returns on core 0.
_ROUNDS = const(2)  # One call serves this many of others' requests, and leaves the rest to the scheduler.


def can_set_up() -> bool:
    """Return whether hardware may be set up or freed from here.

    It may not in a hard interrupt, where nothing can be allocated, nor on the other core, whose stack is too small.
    """
    heap_lock()  # Unlocking returns how many locks are left, and a hard interrupt holds one.
    return not heap_unlock() and get_ident() == _FIRST_CORE


@micropython.native  # In bytecode, Ctrl-C could come between the lock and its `try`.
def attempt(lock: "LockType", action: "Callable[[], object]") -> bool:
    """Call `action()` with the lock held and return True, or return False at once if someone else holds it."""
    if not lock.acquire(False):
        return False
    try:
        action()
    finally:
        lock.release()
    return True


class PinLock:
    """Decides who is sending on a pin. All the senders that ever use the pin share one.

    A caller that finds `lock` held leaves a request and returns. Whoever releases `lock` must then call
    `serve_requests`, so no request is forgotten. Of several requests, only the last is served.

    Attributes:
        lock: This is held while anything renders into the pin's output, sends with it or sets it up.
        request: The function that serves the last request. It is called with `lock` held.
        requested: Whether that request still waits. Its function clears this before it starts work.
    """

    def __init__(self) -> None:
        self.lock = allocate_lock()
        self.request: "Callable[[], object]" = bool  # Any function will do until the first request.
        self.requested = False
        self._scheduled = False

    def serve_requests(self) -> None:
        """Serve requests until none waits, or someone else has the lock and will do so.

        After a few, the scheduler takes over, or a timer that is faster than the wire could trap the caller here.
        """
        rounds = _ROUNDS
        while self.requested:
            if rounds <= 0 and self.postpone():
                return
            if not attempt(self.lock, self.request):
                return
            rounds -= 1

    def postpone(self) -> bool:
        """Have `micropython.schedule` serve the last request. Return False if its queue is full."""
        if not self._scheduled:
            try:
                self._scheduled = True
                schedule(PinLock._serve_postponed, self)
            except (RuntimeError, MemoryError):
                self._scheduled = False
                return False
        return True

    def _serve_postponed(self) -> None:
        """Serve the last request, from the scheduler."""
        self._scheduled, self.requested = False, True
        self.serve_requests()
