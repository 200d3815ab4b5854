"""A board behind a serial port, which the PC drives through MicroPython's raw REPL."""

from __future__ import annotations

import codecs
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

from mpremote.transport_serial import SerialTransport
from serial import SerialTimeoutException

from .board import Board, Kind, on_board
from .board.fast_port import FastPort, SerialFastPort
from .board.port import abandon, drain, open_port
from .board.raw_repl import CTRL_C, CTRL_D, RawRepl
from .board.usb_ports import board_with, find_again, is_named
from .errors import DeviceError, LinkError, PixelwireError

if TYPE_CHECKING:
    from pixelwire.chips import Chip

    from .chain import Chain

T = TypeVar("T")

RESCUE = "hold BOOTSEL while plugging it in, and run `pixelwire flash --rescue`, which keeps its files"
RETURN_S = 5.0  # how long a board that has reset may take to come back
_ANSWER_S = 1.5
_LISTED_EARLY_S = 2  # how long a new port may be listed before the system lets anyone open it
_RETRY_S = 0.1
_GREETING = re.compile(r"MicroPython v.*\nType .*\n>>> $")  # what follows a main.py that has ended

# How often Ctrl-C is pressed in each attempt. A single press lets a program tidy up. A burst stops one that
# catches KeyboardInterrupt, because a press may land inside the very `except` that caught the one before.
_PRESSES = (1, 1, 60, 1)
_BETWEEN_PRESSES_S = 0.0001


def patience_factor() -> float:
    """Return the factor for every timeout, from PIXELWIRE_PATIENCE. An emulator's port on a busy PC needs it."""
    text = os.environ.get("PIXELWIRE_PATIENCE") or "1"
    with suppress(ValueError):
        if 1 <= float(text) <= 1000:
            return float(text)
    raise PixelwireError(f"PIXELWIRE_PATIENCE must be a number from 1 to 1000, not {text!r}")


class SerialBoard(Board):
    """A physical board. Connecting stops its program, but leaves its strips and their keep-alives running.

    `port` is a device such as "/dev/ttyACM0" or "COM3", or one of pyserial's URLs. It may be either of a
    board's two ports.
    """

    kind: Kind = "physical"

    def __init__(self, port: str) -> None:
        self._usb = board_with(port)  # None for a port that the system does not list
        self._named_fast_port = os.environ.get("PIXELWIRE_FAST_PORT")
        self.can_find_fast_port = bool(self._usb or self._named_fast_port)
        self.port = port
        self._name_repl_port()
        self.patience = patience_factor()
        self.transport = SerialTransport("loop://")  # for mpremote's terminal; it misreads some ports' names
        self.transport.serial = open_port(self.port)
        try:
            self.connect()
        except BaseException:
            abandon(self.transport.serial)
            raise

    def connect(self) -> None:
        """Stop whatever runs and take the raw REPL. There is no soft reset, which would stop a keep-alive.

        If the port disappears, as it does when a board with a fast port resets, this waits `RETURN_S` seconds
        for it to return under any name, and tries once more.
        """
        self.running = False
        try:
            self._take_over()
        except OSError:  # the port goes when a board resets: by its watchdog, or as its answer to Ctrl-C
            self._reopen()
            try:
                self._take_over()
            except OSError:
                raise LinkError(f"{self.name} resets whenever its program is stopped: {RESCUE}") from None

    def restart(self) -> None:
        """Make a soft reset, which ends timers, pin interrupts and the second core's thread, and runs boot.py."""
        self.interrupt()
        with suppress(OSError):  # `connect` waits for a port that has gone
            self._repl.soft_reset(_ANSWER_S)
        self.connect()

    def start(self, code: str) -> None:
        """Interrupt any program that is running, send this one, and return as soon as it has begun."""
        self.interrupt()
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._traceback: bytes | None = None
        self._held = ""
        with self._link():
            self._repl.send(code.encode())
        self.running = True

    def poll(self, seconds: float) -> str:
        """Wait at most `seconds` for the program to end, and return what it printed. If it raised, so does this."""
        output = b""
        deadline = self.seconds() + seconds
        with self._link():
            while self.running and (left := deadline - self.seconds()) > 0:
                data = self._across_new_fast_port(self._repl.read, left)
                if self._traceback is None:  # Ctrl-D closes the output, and then the traceback
                    printed, end, data = data.partition(CTRL_D)
                    output += printed
                    self._traceback = b"" if end else None
                if self._traceback is not None:
                    self._traceback += data
                    if CTRL_D in self._traceback:
                        return self._finish(self._traceback, self._text(output))
        return self._text(output) if output else ""

    def write(self, data: bytes) -> None:
        """Send bytes to the running program's stdin."""
        with self._link():
            self._across_new_fast_port(self._send, data)

    def drain(self) -> None:
        """Wait until the PC's serial driver has passed everything on to the board."""
        with self._link():
            drain(self.transport.serial)

    def open_fast_port(self) -> FastPort | None:
        """Open the board's second port, or the one that PIXELWIRE_FAST_PORT names. Return None if it has none."""
        usb = self._usb and find_again(self._usb)
        name = self._named_fast_port or (usb and usb.fast and usb.fast.device)
        if not name:
            return None
        for _ in range(round(_LISTED_EARLY_S / _RETRY_S)):
            with suppress(LinkError):
                return SerialFastPort(name)
            self.sleep(_RETRY_S)
        return SerialFastPort(name)

    def seconds(self) -> float:
        """Return the PC's monotonic time."""
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        """Wait that many seconds."""
        time.sleep(seconds)

    def leave_raw_repl(self) -> None:
        """Go to the ordinary prompt, which greets whoever reads the port next."""
        with self._link():
            self._repl.leave()

    def start_main(self, listen_s: float) -> str:
        """Make a soft reset that runs boot.py and main.py, and return what they print in `listen_s` seconds.

        The program is left running, so call `connect` before anything but `close`.
        """
        self.leave_raw_repl()
        with self._link():
            self._repl.skip_greeting()
            self._send(CTRL_D)
        heard, deadline = b"", self.seconds() + listen_s * self.patience
        with suppress(OSError):  # the port goes if the program adds the fast port, or resets the board
            while (left := deadline - self.seconds()) > 0 and not heard.endswith(b"\n>>> "):
                heard += self._repl.read(left)
        text = heard.decode(errors="replace").replace("\r\n", "\n").partition("soft reboot\n")[2]
        return _GREETING.sub("", text).rstrip()

    def close(self) -> None:
        """Leave the board at its ordinary prompt, and close the port."""
        try:
            if self._repl.leave():
                self._repl.skip_greeting()  # left unread, it would confuse the next program to connect
            self.transport.serial.close()
        except OSError:
            abandon(self.transport.serial)

    def _chain(self, chip: Chip, n: int, pins: dict[str, int], order: str | None, invert: bool) -> Chain:
        from .board.monitor import MonitoredChain

        return MonitoredChain(chip, n, pins, order, invert, self)

    def _take_over(self) -> None:
        """Stop the board's program and its watchdog, and enter the raw REPL. Raise OSError if the port goes."""
        self._repl = RawRepl(self._send, self._receive, lambda: self.seconds() / self.patience)
        with suppress(SerialTimeoutException):  # its input is full, and it does not read
            for presses in _PRESSES:
                for _ in range(presses - 1):
                    self.transport.serial.write(CTRL_C)
                    self.sleep(_BETWEEN_PRESSES_S)
                if self._repl.enter(_ANSWER_S):
                    self._repl.run_unheard(on_board.program("stop_watchdog").encode())
                    return
        raise LinkError(
            f"{self.name} does not answer as MicroPython: check the port, or unplug it and plug it in again. "
            f"If its program ignores Ctrl-C, {RESCUE}"
        )

    def _reopen(self) -> None:
        """Open the port again after the board has reset, or raise LinkError."""
        if not self._await_return():
            raise LinkError(
                f"lost {self.name}: check the cable and try again. If its program resets the board, {RESCUE}"
            )

    def _across_new_fast_port(self, action: Callable[[T], bytes | None], argument: T) -> bytes:
        """Read or write, and do it again if the port goes because the program is adding the fast port.

        That takes the board off the bus for a moment, while the program goes on running.
        """
        try:
            return action(argument) or b""
        except OSError:
            if not (self.running and self._may_add_fast_port() and self._await_return(with_fast_port=True)):
                raise
        return action(argument) or b""

    def _may_add_fast_port(self) -> bool:
        return self._usb is not None and self._usb.fast is None

    def _await_return(self, with_fast_port: bool = False) -> bool:
        """Wait for the board to come back on the bus and open its port. Return False if it does not come."""
        abandon(self.transport.serial)
        deadline = self.seconds() + RETURN_S
        while self.seconds() < deadline:
            self.sleep(_RETRY_S)
            with suppress(LinkError):  # it may be listed early
                if self._open_again(with_fast_port):
                    return True
        return False

    def _open_again(self, with_fast_port: bool) -> bool:
        """Open the board's port under its present name. Return False if the board is not listed yet."""
        if self._usb:
            usb = find_again(self._usb)
            if not usb or (with_fast_port and not usb.fast):
                return False
            self._usb = usb
            self._name_repl_port()
        self.transport.serial = open_port(self.port)
        return True

    def _name_repl_port(self) -> None:
        """Set `port` and `name` to the REPL's port. The user's own spelling stays if it means that port."""
        if self._usb and not is_named(self._usb.repl, self.port):
            self.port = self._usb.repl.device
        self.name = f"the physical board on {self.port}"

    def _send(self, data: bytes) -> None:
        self.transport.serial.write(data)

    def _receive(self, seconds: float) -> bytes:
        port = self.transport.serial
        if self.kind != "physical":  # virtual time is exact; a real port keeps its one short timeout
            port.timeout = seconds
        data: bytes = port.read(port.in_waiting or 1)
        return data

    def _finish(self, tail: bytes, output: str) -> str:
        """Note that the program has ended. Return its output, or raise if `tail` begins with a traceback."""
        self.running = False
        traceback, _, prompt = tail.partition(CTRL_D)
        self._repl.put_back(prompt)
        if traceback:
            raise DeviceError(traceback.decode(errors="replace"), output)
        return output

    def _text(self, data: bytes) -> str:
        """Decode a piece of output, which may end within a character or a CR LF, and give it Unix line ends."""
        text = self._held + self._decoder.decode(data)
        self._held = "\r" if text.endswith("\r") else ""  # its LF may come with the next read
        return text.removesuffix("\r").replace("\r\n", "\n")

    @contextmanager
    def _link(self) -> Iterator[None]:
        """Turn the errors of a port that has gone into a LinkError."""
        try:
            yield
        except OSError as error:
            self.running = False
            raise LinkError(f"lost {self.name}: check the cable and try again") from error
