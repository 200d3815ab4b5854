"""The timer that draws frames while the prompt or another program runs."""

from time import ticks_add, ticks_diff, ticks_ms, ticks_us

from machine import Timer
from micropython import const, stack_use

from ..hardware.registers import STACK_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SECOND_US = const(1_000_000)
_SHORTEST_REST_US = const(1000)

# A tick runs on top of whatever the main program is doing, so the two share the heap and the stack.
_MOST_STACK_IN_USE = STACK_BYTES - 3736  # A frame of a cross-fade needs up to 3,500 bytes (emulated).
_FRAMES_WORTH_OF_HEAP = [0] * 64  # A copy of this takes 256 bytes, which is about what a frame needs.
_RETRY_US = const(20_000)
_MOST_RETRIES = const(150)

_alive: "list[FrameTimer]" = []  # The collector would stop a timer that nothing refers to.
_heap_probe: "list[int]" = []


class FrameTimer:
    """Calls `step(elapsed_ms)` from a soft timer `fps` times a second, from one period after it is made until `stop()`.

    `elapsed_ms` is the time since the last call began. Calls never queue up: after a slow one, the main program
    gets a quarter as long again to itself. An error in `step` stops the timer, and MicroPython prints it.
    Ctrl-C costs a frame at most.

    A call is put off while the main program is deep in calls or imports, or has filled the heap, because an error
    from that would end an effect for good. If this lasts for 3 s, the calls go on and take their chance.

    Attributes:
        fps: The calls a second, from 0.01 to 1000. It may be assigned at any time.
    """

    def __init__(self, step: "Callable[[int], object]", fps: float) -> None:
        self.fps = fps
        self._step = step
        self._last_ms = ticks_ms()
        self._due_us = ticks_us()
        self._behind_us = 0  # After a late call the next comes this much sooner, which keeps the rate.
        self._retries = 0  # This counts the ticks that have been put off since one last found room.
        self._bound_tick = self._tick  # Binding a method allocates, so it is done once.
        self._timer = Timer(-1)
        _alive.append(self)
        self._plan_next_tick(0)

    def stop(self) -> None:
        """Make no more calls. `step` itself may call this."""
        if self in _alive:
            _alive.remove(self)
        self._timer.deinit()

    def _tick(self, _timer: Timer) -> None:
        """Call `step`, unless there is no room for it, or this tick was queued before the last call or `stop()`."""
        began_us = ticks_us()
        if self not in _alive or ticks_diff(self._due_us, began_us) > _SHORTEST_REST_US // 2:
            return
        if _has_room():
            self._retries = 0
        elif self._retries < _MOST_RETRIES:
            if not self._retries:
                self._set_period(_RETRY_US)
            self._retries += 1
            return
        try:
            # The timer is slowed and not stopped, so that it goes on even if Ctrl-C lands in the `finally`.
            self._set_period(_SECOND_US)
            now_ms = ticks_ms()
            elapsed_ms, self._last_ms = ticks_diff(now_ms, self._last_ms), now_ms
            self._step(elapsed_ms)
        except Exception:
            self.stop()
            raise
        finally:
            if self in _alive:
                self._plan_next_tick(ticks_diff(ticks_us(), began_us))

    def _plan_next_tick(self, step_us: int) -> None:
        """Set the timer for when the next frame is due, or for after the rest that a step of `step_us` has earned."""
        now_us, period_us = ticks_us(), int(_SECOND_US / self.fps)
        on_time_us = ticks_diff(self._due_us, now_us) + period_us - self._behind_us
        wait_us = max(on_time_us, step_us // 4, _SHORTEST_REST_US)
        self._behind_us = min(wait_us - on_time_us, period_us // 8)
        self._due_us = ticks_add(now_us, wait_us)
        self._set_period(wait_us)

    def _set_period(self, period_us: int) -> None:
        """Restart the timer. It is periodic because MicroPython drops a tick that finds its queue full."""
        self._timer.init(mode=Timer.PERIODIC, period=period_us, tick_hz=_SECOND_US, callback=self._bound_tick)  # type: ignore[call-overload]


def _has_room() -> bool:
    """Return whether the main program has left enough of the stack and of the heap to draw a frame."""
    try:
        # Growing a list and clearing it leaves no garbage, and is much quicker than gc.mem_free().
        _heap_probe.extend(_FRAMES_WORTH_OF_HEAP)
        _heap_probe.clear()
    except MemoryError:
        return False
    return stack_use() <= _MOST_STACK_IN_USE
