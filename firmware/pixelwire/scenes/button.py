"""Counts the presses of a push button that connects a pin to ground."""

from time import sleep_us, ticks_diff, ticks_ms

from machine import Pin, disable_irq, enable_irq

_SETTLE_MS = 20  # A level that lasts less than this is a contact's bounce, or noise on a long wire.
_PULL_UP_US = 200  # The pull-up needs this long to charge some metres of cable.


class Button:
    """A debounced button on the GPIO `number`. One that is already held down counts only when it is pressed again.

    A hard interrupt times every edge, so a short press counts even if it falls between two slow frames.
    """

    def __init__(self, number: int) -> None:
        self._pin = Pin(number, Pin.IN, Pin.PULL_UP)
        sleep_us(_PULL_UP_US)
        self._level = self._settled_level = self._pin.value()
        self._edge_ms = ticks_ms()  # when the pin took on `_level`
        self._presses = 0
        self._pin.irq(self._on_edge, Pin.IRQ_FALLING | Pin.IRQ_RISING, hard=True)

    def take_presses(self) -> int:
        """Return how many times the button has been pressed since the last call."""
        state = disable_irq()
        try:
            self._settle()
            presses, self._presses = self._presses, 0
        finally:
            enable_irq(state)
        return presses

    def close(self) -> None:
        """Stop watching the pin."""
        self._pin.irq(None)

    def _on_edge(self, pin: Pin) -> None:
        """Judge the level that has just ended, and start timing the new one. This runs in a hard interrupt."""
        self._settle()
        self._level, self._edge_ms = pin.value(), ticks_ms()

    def _settle(self) -> None:
        """Accept the pin's last level if it has lasted long enough, and count a press if that is a change to low."""
        if self._level != self._settled_level and ticks_diff(ticks_ms(), self._edge_ms) >= _SETTLE_MS:
            self._settled_level = self._level
            self._presses += 1 - self._level
