"""Shows that slow work is going on, on stderr, once it has lasted long enough to worry anyone."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

QUIET_S = 1.5  # Work that ends sooner shows nothing.
_REDRAW_S = 0.2
_BETWEEN_LINES_S = 5  # This is used where stderr is not a terminal.


class _Meter:
    """The state of one piece of work, and the loop that shows it from a thread of its own."""

    def __init__(self, what: str) -> None:
        self.ended = threading.Event()
        self._what = what
        self._began = time.monotonic()
        self._share: float | None = None

    def update(self, done: float, total: float) -> None:
        """Note how much is done, and of how much."""
        self._share = min(done / total, 1) if total else None

    def show(self) -> None:
        """Show the progress until `ended` is set. A terminal's line is redrawn, and a log gets a new one at times."""
        if self.ended.wait(QUIET_S):
            return
        console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        if console.is_terminal and not console.is_dumb_terminal:
            self._redraw_one_line(console)
        else:
            console.print(self._text())
            while not self.ended.wait(_BETWEEN_LINES_S):
                console.print(self._text())

    def _redraw_one_line(self, console: Console) -> None:
        """Keep one line of the terminal up to date until the work ends, and then wipe it."""
        from rich.live import Live

        with Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
        ) as line:
            while not self.ended.is_set():
                line.update(self._text(), refresh=True)
                self.ended.wait(_REDRAW_S)

    def _text(self) -> str:
        """Return the line to show, such as "Copying... 40%, 3 s"."""
        share = "" if self._share is None else f"{self._share:.0%}, "
        return f"{self._what}... {share}{time.monotonic() - self._began:.0f} s"


@contextmanager
def progress(what: str) -> Iterator[Callable[[float, float], None]]:
    """Show `what` while the block runs, and yield a function to call with how much is done, and of how much.

    If that is never called, only the seconds are shown. Print nothing inside the block, because a terminal's
    line is being redrawn, and is wiped at the end.
    """
    meter = _Meter(what)
    thread = threading.Thread(target=meter.show, daemon=True)
    thread.start()
    try:
        yield meter.update
    finally:
        meter.ended.set()
        thread.join()
