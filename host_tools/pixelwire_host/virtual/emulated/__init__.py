"""The emulated board, which is stock MicroPython on an emulated RP2040.

The PC reaches it through an emulated USB serial port, so the code that talks to it is the same as for a physical
board.
"""

from __future__ import annotations

from pathlib import Path

from mpremote.transport_serial import SerialTransport

from ...board import Kind
from ...board.table import BoardSpec, get_board
from ...errors import LinkError, PixelwireError
from ...flashing.files.contents import Build, build_for
from ...flashing.image import file_system
from ...flashing.micropython.firmware import format_taken_by, regions_in
from ...flashing.micropython.stock import stock_image
from ...flashing.micropython.uf2 import Pages, read_uf2
from ...serial_board import SerialBoard
from ..base import VirtualBoard
from .emulator import FLASH_START, Emulator
from .wifi.access_point import AccessPoint

_BOOT_S = 5


def boot(image: Path | None = None, files: dict[str, bytes] | None = None) -> Emulator:
    """Return an emulated Pico that has come up on USB, for a caller that wants no `EmulatedBoard` around it.

    `image` is the UF2 to run, by default the stock one, and `files` maps paths on the board to their contents.
    """
    emulator = _loaded(read_uf2(image or stock_image(get_board("pico"))), files)
    _wait_for_usb(emulator)
    return emulator


def _loaded(pages: Pages, files: dict[str, bytes] | None) -> Emulator:
    """Return an emulator whose flash holds the image, and a file system with these files if there are any."""
    spec = _built_for(pages)
    return Emulator(pages | ({FLASH_START + spec.fs_start: file_system(spec, files)} if files else {}))


def _built_for(pages: Pages) -> BoardSpec:
    """Return the Pico W or the Pico, whichever keeps its file system where this image does."""
    pico_w = get_board("pico_w")
    return pico_w if (pico_w.fs_start, pico_w.fs_blocks) in regions_in(pages) else get_board("pico")


def _wait_for_usb(emulator: Emulator) -> None:
    """Run the emulator until the board has come up on USB. Raise LinkError if it does not."""
    for _ in range(_BOOT_S * 100):
        emulator.run(0.01)
        if emulator.usb.connected:
            return
    raise LinkError(
        "the emulated board did not come up on USB: check that the image is MicroPython for a Pico"
    )


class _Port:
    """Imitates as much of pyserial's port as the raw REPL uses. The emulator runs only while someone waits to read.

    Like a real port, it is of no more use once the board has left the bus.
    """

    def __init__(self, emulator: Emulator) -> None:
        self.timeout = 1.0
        self.had_fast_port = emulator.usb.fast.present
        self._emulator = emulator
        self._detachments = emulator.usb.detachments

    @property
    def in_waiting(self) -> int:
        return len(self._emulator.usb.repl.received)

    def read(self, size: int = 1) -> bytes:
        emulator, received = self._emulator, self._emulator.usb.repl.received
        deadline_ns = emulator.stepper.now_ns + self.timeout * 1e9
        while len(received) < size and (left_ns := deadline_ns - emulator.stepper.now_ns) > 0:
            self._check_attached()
            emulator.run(left_ns / 1e9, until_heard=True)
        data = bytes(received[:size])
        del received[:size]
        return data

    def write(self, data: bytes) -> None:
        self._check_attached()
        self._emulator.usb.repl.send(data)

    def close(self) -> None:
        pass

    def _check_attached(self) -> None:
        if self._emulator.usb.detachments != self._detachments:
            raise OSError("the board has left the bus")


class EmulatedBoard(VirtualBoard, SerialBoard):
    """A board that runs stock MicroPython in the emulator, and is at its REPL once it has been made.

    `image` is the UF2 to run, and decides whether it is a Pico or a Pico W. By default it is the Pico's stock
    image, or the Pico W's if `board` names a board with a radio.

    With `library`, pixelwire is already installed. It is compiled if that is possible, unless `source` is set.
    `files` maps further paths on the board to their contents. Either replaces a file system that the image holds.
    """

    kind: Kind = "emulated"
    name = "the emulated board"

    def __init__(
        self,
        image: Path | None = None,
        library: bool = True,
        files: dict[str, bytes] | None = None,
        source: bool = False,
        board: BoardSpec | str = "pico",
    ) -> None:
        wanted = get_board(board) if isinstance(board, str) else board
        self.image = image or stock_image(get_board("pico_w" if wanted.has_radio else "pico"))
        pages = read_uf2(self.image)
        fs_blocks = _built_for(pages).fs_blocks
        self.build = build_for(format_taken_by(pages), source, fs_blocks) if library else Build({})
        self.emulator = _loaded(pages, self.build.files | (files or {}))
        self.stepper, self.fast_usb = self.emulator.stepper, self.emulator.usb.fast
        self._access_point = AccessPoint(self.stepper) if _built_for(pages).has_radio else None
        _wait_for_usb(self.emulator)
        self.transport = SerialTransport("loop://")
        self.transport.serial = _Port(self.emulator)
        self.connect()

    @property
    def access_point(self) -> AccessPoint:
        """The only network in a Pico W's range. On a board with no radio, this raises PixelwireError."""
        if self._access_point is None:
            raise PixelwireError(
                f"{self.image} is not built for a Pico W: name one that is, or leave PIXELWIRE_UF2 unset"
            )
        return self._access_point

    def sleep(self, seconds: float) -> None:
        """Let the board run for that many of its own seconds."""
        self.emulator.run(seconds)

    def soft_reset(self) -> None:
        """Restart MicroPython as Ctrl-D does, and take the REPL again."""
        self.restart()

    def power_cycle(self, settle_s: float = 1) -> None:
        """Start again from the flash, let `boot.py` and `main.py` run for `settle_s` seconds, and take the REPL."""
        self.emulator.reset()
        _wait_for_usb(self.emulator)
        self.sleep(settle_s)
        self.transport.serial = _Port(self.emulator)
        self.connect()

    def _unread(self) -> int:
        return self.emulator.usb.repl.unsent

    def _may_add_fast_port(self) -> bool:
        return not self.transport.serial.had_fast_port

    def _open_again(self, with_fast_port: bool) -> bool:
        if not (self.fast_usb.present if with_fast_port else self.emulator.usb.connected):
            return False
        self.transport.serial = _Port(self.emulator)
        return True
