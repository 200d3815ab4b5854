"""Gets a driver's frames onto its pins, whatever has become of those pins and whoever else calls at the same time."""

from _thread import allocate_lock

import micropython
from micropython import const

from . import freq
from .dma_output import DmaOutput
from .pin_lock import PinLock, attempt, can_set_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from ..driver import Showable
    from ..hints import LevelBuffer
    from ..render.renderer import Renderer
    from .output import Output
    from .plan import Plan

_MOST_DROPPED = const(3)  # After this many overtaken frames in a row, one is sent anyway.

# The keys are GPIO numbers. The first two also keep buffers alive for DMA after a program has dropped its driver.
owners: "dict[int, Showable]" = {}
_senders: "dict[int, Sender]" = {}
_pin_locks: "dict[int, PinLock]" = {}

_watchers: "list[Callable[[int, Showable], object]]" = []
_set_up_lock = allocate_lock()  # This is held while state machines are chosen, or the system clock changes.


class Sender:
    """Stands between one driver and its `Output`. It owns the pins, sets the hardware up, and sends the frames.

    `show()` renders and sends a frame. `prepare()` and `commit()` do that in two halves, and `borrow()` lends the
    output to code that sends frames of its own. `show()` and `close()` may be called from anywhere, including a
    hard interrupt and the other core. The other methods are for the main program.

    A sender is always in one of three states:

    - Detached: `_output` is None. It is new or closed, or it shares its pins and another sender has them now.
    - Attached, but not ready: it has an output, and is the entry in `_senders` for each of its pins. The hardware
      is stopped, set up for another system clock, or taken by other code.
    - Ready: it is attached, `_ready_hz` is the system clock, and the output is intact.

    A frame first calls `_start` if the sender is not ready, which makes it so. Once `closed` is True, the sender
    sends any pending frame and then stays detached for good. These invariants hold:

    1. A pin has at most one attached sender. A newcomer detaches the old one only once its own start has succeeded.
    2. Only the holder of the pin lock renders or sends. Nobody waits for that lock: see `PinLock`.
    3. `_pending` is True from a `show()` until its rendering begins. If it is True again when the rendering ends,
       another `show()` has overtaken the frame and the pixels may have changed half way. The frame is then dropped
       and rendered again, at most three times in a row, which `_dropped` counts.
    4. `_prepared` is True only while the output's back buffer holds the unsent frame of the last `prepare()`.
    5. A new frame holds no byte of another driver's. See `_take_over`.

    Args:
        owner: The driver, which `owners` lists for its pins.
        pins: The GPIO numbers that it uses.
        plan_for: A function that takes the system clock in Hz, and returns the `Plan` for it.
        renderer: What turns `levels` into a frame.
        levels: The driver's pixels. The driver assigns to the attribute of this name when it gets another buffer.
        shares_pins: If True, a newcomer does not close it, and it takes the pins back at its next frame.
            It then never takes hardware that a Pico W's radio needs.
        fallback: A function that returns an output to use when no plan can be made or no hardware is free.

    Attributes:
        closed: Whether `close()` was called, or a newcomer has taken a pin for good.
    """

    def __init__(
        self,
        owner: "Showable",
        pins: "Iterable[int]",
        plan_for: "Callable[[int], Plan]",
        renderer: "Renderer",
        levels: "LevelBuffer | bytes",
        *,
        shares_pins: bool = False,
        fallback: "Callable[[], Output] | None" = None,
    ) -> None:
        self.owner, self.pins, self.renderer, self.levels = owner, sorted(pins), renderer, levels
        self.closed = False
        self._plan_for, self._shares_pins, self._fallback = plan_for, shares_pins, fallback
        self._output: "Output | None" = None
        # This is None before the first start, and while the fallback is in use.
        self._plan: "Plan | None" = None
        self._planned_hz = 0  # the system clock that `_plan` is for
        # This is the system clock that the hardware is set up for, or 0 if it must be started first.
        self._ready_hz = 0
        self._pending = self._prepared = False
        self._dropped = 0
        self._pin_lock = _pin_locks.setdefault(self.pins[0], PinLock())
        # Binding a method allocates, so the two that are passed around for each frame are bound once.
        self._bound_serve, self._bound_prepare = self._serve, self._prepare

    def open(self) -> None:
        """Take the pins now. If someone is in the middle of a frame or a set-up, the first frame takes them."""
        self._with_pin_lock(lambda: attempt(_set_up_lock, self._start))

    @micropython.native  # `attempt` is inlined here to save a call, so this too must be safe from Ctrl-C.
    def show(self) -> None:
        """Render the pixels and start sending them. If the pin lock is held, its holder does that next."""
        if self.closed:
            raise RuntimeError(
                "this strip was closed, by deinit() or by a newer one on its pin: make it again"
            )
        pin_lock = self._pin_lock
        lock = pin_lock.lock
        pin_lock.request = self._bound_serve
        self._pending = pin_lock.requested = True
        if lock.acquire(False):
            try:
                self._serve()
            finally:
                lock.release()
            if pin_lock.requested:
                pin_lock.serve_requests()

    def prepare(self) -> bool:
        """Render the pixels for a later `commit()`, after which they may change.

        Return False, with nothing done, if the sender is not ready or the pin lock is held. Use `show()` then.
        """
        self._prepared = False
        self._with_pin_lock(self._bound_prepare)
        return self._prepared

    @micropython.native  # `attempt` is inlined here too, since several strips must start within a millisecond.
    def commit(self) -> bool:
        """Start sending the prepared frame, and return True.

        Return False if there is none, as when a `show()` has come since, or if the pin lock is held.
        """
        pin_lock = self._pin_lock
        lock = pin_lock.lock
        if not lock.acquire(False):
            return False
        try:
            prepared, output = self._prepared, self._output
            self._prepared = False
            if prepared and output is not None:
                output.send()
        finally:
            lock.release()
        if pin_lock.requested:
            pin_lock.serve_requests()
        return prepared

    def borrow(self, action: "Callable[[Output], object]") -> bool:
        """Make the sender ready, and call `action(output)` with the pin lock held.

        If `show()` is called meanwhile, its frame is sent afterwards.
        Return False, with nothing done, if the sender is closed or the pin lock is held. The action may call
        `suspend`, `restart`, `render_into` and `resend`.
        """
        return not self.closed and self._with_pin_lock(lambda: action(self._start()))

    def restart(self) -> "Output":
        """Within `borrow`, make the sender ready again after `suspend`, and return its output."""
        return self._start()

    def render_into(self, frame: bytearray) -> None:
        """Within `borrow`, render the pixels into one of the output's buffers."""
        self.renderer.render(frame, self.levels)

    def resend(self) -> None:
        """Within `borrow`, make the sender ready and send the output's front buffer again."""
        output = self._start()
        output.free_buffer()[:] = output.front
        output.send()

    def suspend(self) -> None:
        """Finish the frame, and free the state machines and DMA channels until the next one."""
        self._finish()
        if self._output:
            self._output.stop()

    def restore(self) -> None:
        """Send the last frame again, as after `suspend`. If a `show()` is under way, the pixels are sent instead."""
        if not (self.closed or self._with_pin_lock(self.resend)):
            self.show()

    def pause_repeats(self) -> None:
        """Let a keep-alive's present repeat be its last, until the next frame or `resume_repeats`."""
        if self._output:
            self._output.pause()

    def resume_repeats(self) -> None:
        """Start a paused keep-alive again, unless the sender has lost its hardware since."""
        if self._output and self._output.intact():
            self._output.resume()

    def close(self) -> None:
        """Finish any frame, free the hardware and give the pins up.

        In a hard interrupt or on the other core, that work is left to `micropython.schedule`.
        """
        self.closed = True
        if self._output:
            self._pin_lock.request, self._pin_lock.requested = self._bound_serve, True
            self._pin_lock.serve_requests()

    # The next four are not properties, because one property makes every store to a class's attributes much slower.

    def is_repeating(self) -> bool:
        """Return whether DMA is repeating the last frame, as a keep-alive or for dithering."""
        return self._output is not None and self._output.repeating

    def full(self) -> bool:
        """Return whether `show()` would have to wait for the last frame."""
        output = self._output
        return output is not None and output.full()

    def busy(self) -> bool:
        """Return whether the chips have yet to latch the last frame that was sent."""
        output = self._output
        return output is not None and output.busy()

    def locked(self) -> bool:
        """Return whether anyone holds the pin lock."""
        return self._pin_lock.lock.locked()  # type: ignore[no-any-return]

    def _with_pin_lock(self, action: "Callable[[], object]") -> bool:
        """Call `action()` with the pin lock held, or return False. Then serve any request that came meanwhile."""
        try:
            return attempt(self._pin_lock.lock, action)
        finally:
            self._pin_lock.serve_requests()

    def _prepare(self) -> None:
        """Do the work of `prepare`, with the pin lock held."""
        output = self._output
        if output is not None and self._ready_hz == freq() and output.intact():
            self.renderer.render(output.free_buffer(), self.levels)
            self._prepared = self._ready_hz != 0  # The other core may have begun to change the clock.

    def _serve(self) -> None:
        """Send any pending frame, and then finish closing if that was asked for. The pin lock is held.

        Keep its locals few, and keep `try` out of it. MicroPython puts a call's state on the heap if that is over
        11 words, and the search for a gap there can take as long as the rest of `show()`.
        """
        pin_lock = self._pin_lock
        # This call serves only our own request, so one from another sender on the pin must stay. The flag is
        # cleared before that test, so that a request which comes between the two is not lost.
        pin_lock.requested = False
        if pin_lock.request is not self._bound_serve:
            pin_lock.requested = True
        if self._pending:
            output = self._output
            if output is None or self._ready_hz != freq() or not output.intact():
                output = self._start_if_allowed()
                if output is None:
                    pin_lock.postpone()
                    return
            self._pending = self._prepared = False
            frame = output.back
            if output.repeating or frame is output.front:  # Only then can DMA still be reading it.
                frame = output.free_buffer()
            self.renderer.render(frame, self.levels)
            if self._pending and self._dropped < _MOST_DROPPED:
                self._dropped += 1
            elif self._ready_hz:
                self._dropped = 0
                output.send()
            else:  # The other core is changing the system clock, so the frame must come again.
                self._pending = pin_lock.requested = True
        if self.closed and not self._pending:
            if can_set_up():
                self.suspend()
                self._detach()
            else:
                pin_lock.postpone()

    def _start_if_allowed(self) -> "Output | None":
        """Call `_start` for the pending frame and return the output, or None if nothing may be set up just now."""
        try:
            started = can_set_up() and attempt(_set_up_lock, self._start)
        except Exception:
            self._pending = False  # Otherwise `close` would try this frame again, and fail too.
            raise
        return self._output if started else None

    def _start(self) -> "Output":
        """Make the sender ready, and return its output. If that fails, the senders that had the pins go on."""
        clock_hz = freq()
        self._ready_hz, self._prepared = 0, False
        others = {_senders.get(pin, self) for pin in self.pins} - {self}
        repeating = [other for other in others if other.is_repeating()]
        try:
            output = self._output = self._start_output(clock_hz, others)
        except BaseException:
            for other in repeating:
                other.resend()
            raise
        for pin in self.pins:
            _senders[pin], owners[pin] = self, self.owner
        for other in others:
            other._detach()
        self._ready_hz = clock_hz
        for watcher in _watchers:
            for pin in self.pins:
                watcher(pin, self.owner)
        return output

    def _start_output(self, clock_hz: int, others: "set[Sender]") -> "Output":
        """Return a running output: the plan's, or failing that the fallback's. `others` have our pins at present."""
        if not self._plan:
            self._output = None  # If it was the fallback's, PIO gets another try.
        try:
            return self._start_planned_output(clock_hz, others)
        except (RuntimeError, ValueError, MemoryError):
            if not self._fallback:
                raise
        for sender in others | {self}:
            sender.suspend()
        self._plan = self._output = None  # This frees memory for the fallback.
        return self._fallback()

    def _start_planned_output(self, clock_hz: int, others: "set[Sender]") -> "Output":
        """Return an output that runs the plan for this clock: our own, another sender's or a new one."""
        plan = self._plan
        if not plan or self._planned_hz != clock_hz:
            plan = self._plan_for(clock_hz)
            size = len(self._output.front) if self._output else plan.buffer_size
            if size != plan.buffer_size or size < self.renderer.frame_end:
                raise ValueError("something has changed the frame's size: make the strip again")
            self.suspend()
            self._plan, self._planned_hz = plan, clock_hz
        output = self._output or self._take_over(plan, others) or _new_output(plan)
        for other in others:
            if other._output is not output:
                other.suspend()
        try:
            if not output.intact():
                output.stop()
                output.start(plan, may_crowd_radio=not self._shares_pins)
        except BaseException:
            output.stop()
            raise
        return output

    def _take_over(self, plan: "Plan", others: "set[Sender]") -> "Output | None":
        """Return another sender's output if it can serve us as it is. That saves memory, and a keep-alive goes on.

        The two renderers must write the same bytes of a frame, so that each of our frames replaces all of the old.
        """
        for other in others:
            output = other._output
            same_plan = other._plan and other._planned_hz == self._planned_hz and other._plan.same_as(plan)
            if output and same_plan and other.renderer.footprint() == self.renderer.footprint():
                if not output.repeating:
                    output.clear(plan)  # Otherwise `resend` could show the old driver's last frame.
                return output
        return None

    def _finish(self) -> None:
        """Finish the frame and end any repeats. The next frame will have to call `_start`."""
        self._ready_hz, self._prepared = 0, False
        if self._output:
            self._output.finish()

    def _detach(self) -> None:
        """Give up the pins and the output. Unless the sender shares its pins, that closes it."""
        self._ready_hz, self._output, self._pending, self._prepared = 0, None, False, False
        for pin in self.pins:
            if _senders.get(pin) is self:
                del _senders[pin], owners[pin]
        if self.closed or not self._shares_pins:
            self.closed = True
            # The pin lock may refer to this sender for ever, and must not keep the driver's buffers alive.
            self.owner = self.levels = self.renderer = self._plan_for = self._fallback = None  # type: ignore[assignment]


def _new_output(plan: "Plan") -> "Output":
    """Return a stopped output of the kind that the plan needs."""
    kind = DmaOutput
    if plan.lockstep:
        from .lockstep import LockstepOutput as kind
    if not plan.repeat_ns:
        return kind(plan)
    from .repeater import Repeater

    return Repeater(kind(plan))


def sender_on(pin: int) -> Sender:
    """Return the sender that has GPIO number `pin`, or raise KeyError if none has."""
    return _senders[pin]


def active_senders() -> "list[Sender]":
    """Return every sender that is attached to its pins."""
    return list(set(_senders.values()))


def watch_pins(watcher: "Callable[[int, Showable], object]") -> None:
    """Call `watcher(pin, driver)` for each pin that a driver has now, and whenever one takes or retakes a pin.

    The call comes before the driver's next frame, and must not raise.
    """
    _watchers.append(watcher)
    for pin, owner in list(owners.items()):
        watcher(pin, owner)


def between_frames(action: "Callable[[], object]") -> None:
    """Call `action()` while no frame is on any wire, and then restore the keep-alives and the dithering."""

    def quietly() -> None:
        senders = active_senders()
        repeating = [sender for sender in senders if sender.is_repeating()]
        try:
            for sender in senders:
                sender._finish()  # It cannot start again while the set-up lock is held.
            action()
        finally:
            for sender in repeating:
                sender.restore()

    if not attempt(_set_up_lock, quietly):
        quietly()
