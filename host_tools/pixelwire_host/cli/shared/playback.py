"""One run of a script under `preview`, with its LEDs, its output and the keyboard."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from ...errors import DeviceError
from ...pictures import View
from ...virtual.base import VirtualBoard
from ...virtual.detect.finder import StripFinder
from ...virtual.scripts import UserScript
from .display import Display
from .keys import Keyboard, keys_as_typed
from .listening import where_it_listens
from .notes import server_notes
from .pace import Pace
from .programs import LONGEST_RESET_S, follow_on, let_frames_end, settle
from .report import console
from .verdict import check_for_apa102, check_rests


class Playback:
    """Runs a script on a virtual board in steps of `STEP_S`, and redraws the LEDs after each.

    With `record`, `moments` keeps the picture of every step from the first strip on.
    """

    def __init__(
        self, board: VirtualBoard, script: UserScript, finder: StripFinder, display: Display, record: bool
    ) -> None:
        self.moments: list[list[View]] = []
        self._board, self._script, self._finder, self._display = board, script, finder, display
        self._record = record
        self._pace = Pace(board)
        self._keyboard: Keyboard | None = None
        self._announced: set[str] = set()

    def play(
        self, seconds: float | None, after_step: Callable[[], None] = lambda: None
    ) -> DeviceError | None:
        """Run the script until it ends, `seconds` have passed or the user presses Ctrl-C.

        If the script raises, its error is returned, and what it had lit is still drawn and recorded. A script
        that outlasts the time gets no Ctrl-C, which might blank the picture. `after_step` is called after
        each step, and may raise to abandon the run.
        """
        board, failure = self._board, None

        def step() -> None:
            self._step()
            after_step()

        console.print(f"{self._script.path} on {board.name}:")
        with keys_as_typed() as typed, self._display:
            self._keyboard = Keyboard(board.controls, typed) if typed else None
            with board.controls.waiting():
                board.start(self._script.program())
            try:
                with self._pace:
                    follow_on(board, self._pace, seconds, step, self._echo)
                self._finish_frames()
            except DeviceError as error:
                failure = error
                with suppress(DeviceError):  # A watchdog or a timer that the script left may fail too.
                    self._finish_frames()
            self._draw()
        return failure

    def _echo(self, text: str) -> None:
        """Print the script's output, with the script's own name in any traceback."""
        self._display.echo(self._script.name_in(text))

    def _step(self) -> None:
        """Do all that is due between two steps of the board's time."""
        self._announce_ports()
        if self._keyboard:
            self._keyboard.work(taken={pin for chain in self._board.chains for pin in chain.pins.values()})
            self._display.footer = "No LED frame yet.   " * (not self._board.chains) + self._keyboard.legend()
        self._draw()
        if self._board.running:
            check_for_apa102(self._board, self._finder, self._script.path)

    def _draw(self) -> None:
        """Redraw and record the LEDs, and raise PixelwireError if a frame never ends."""
        views = self._display.refresh()
        check_rests(self._board, self._finder)
        if self._record and views:
            self.moments.append(views)

    def _announce_ports(self) -> None:
        """Say where the board newly listens. From then on it runs in real time, since programs on the PC do."""
        for line in (where_it_listens(self._board), *server_notes(self._board)):
            if line and line not in self._announced:
                self._announced.add(line)
                self._pace.in_real_time = True
                self._display.echo(line)

    def _finish_frames(self) -> None:
        """Let a frame that is under way reach the LEDs, if the script has ended or it is the first."""
        if not self._board.running:
            settle(self._board)
            let_frames_end(self._board, self._finder)
        elif not self._display.chains and self._finder.is_sending(LONGEST_RESET_S):
            let_frames_end(self._board, self._finder)
