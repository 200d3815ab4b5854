"""The interrupt object that `Pin.irq`, `PIO.irq`, `StateMachine.irq` and `DMA.irq` return.

When one of those is called with no arguments it changes nothing, which is how a handler reads `irq().flags()`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...cpu import Cpu

Handler = Callable[[Any], object] | None


class Irq:
    """Connects one source of interrupts to a program's handler.

    The handler is called with `parent`. `pending` returns the source's flags that are raised in the chip, and
    `clear` lowers those that it is given. `default_trigger` has the flags that count if a program names none.
    """

    def __init__(
        self,
        cpu: Cpu,
        parent: object,
        pending: Callable[[], int],
        clear: Callable[[int], object],
        default_trigger: int = 1,
    ) -> None:
        self._default_trigger = default_trigger
        self._cpu, self._parent, self._pending, self._clear = cpu, parent, pending, clear
        self._handler: Handler = None
        self._trigger = self._flags = 0
        self._hard = False

    def connect(self, handler: Handler = None, trigger: int | None = None, hard: bool = False) -> None:
        """Call `handler` whenever one of the flags in `trigger` is raised.

        With no handler, disconnect the source.
        """
        trigger = self._default_trigger if trigger is None else trigger
        self._handler, self._trigger, self._hard, self._flags = handler, trigger, hard, 0
        if handler and trigger:
            self._cpu.lines[self._serve] = lambda: self._pending() & trigger
        else:
            self._cpu.lines.pop(self._serve, None)

    def flags(self) -> int:
        """Return the flags that caused the latest interrupt."""
        return self._flags

    def trigger(self) -> int:
        """Return the flags that the handler is connected to."""
        return self._trigger

    def _serve(self) -> None:
        """Acknowledge the interrupt and call the handler.

        As on a Pico, a hard handler that raises is disconnected.
        """
        self._flags = self._pending() & self._trigger
        self._clear(self._flags)
        if self._flags and self._handler and not self._cpu.dispatch(self._handler, self._parent, self._hard):
            self.connect(None)
