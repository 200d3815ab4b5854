"""Gets from whatever is plugged in to a board that runs a recent MicroPython.

An installation of MicroPython has succeeded if the board comes back on USB within 20 s.

A running program gets Ctrl-C and 3 s to tidy up. If it catches Ctrl-C and carries on, it gets a burst of them, and
a watchdog is stopped. Timers, interrupts and threads are ended by a soft reset. So that the user's boot.py does not
start them again, it is renamed boot.py.paused for that moment. The board renames it back when it next starts, even
after a power cut. If the program still resists, `flash` gives up within about 6 s of finding the port.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from ...board import Board
from ...board.mcus import Mcu
from ...board.table import DEFAULT_BOARD, SECTOR_BYTES, BoardSpec, get_board
from ...errors import PixelwireError
from ...serial_board import SerialBoard
from . import bootsel, discovery
from .firmware import Firmware, dotted, read_firmware
from .fresh_start import start_afresh
from .rescue import rescue_image, set_scripts_aside
from .running import identify
from .stock import stock_image

_AWAITING_DRIVE = "Waiting for the BOOTSEL drive"


@dataclass(frozen=True)
class Preparation:
    """The user's choices about installing MicroPython, and the ways to ask and tell them things."""

    spec: BoardSpec  # as the user named it, or the default
    firmware: Firmware | None  # None for the stock image
    confirm: Callable[[str], None]  # raises unless the user agrees
    say: Callable[[str], None]
    insists: bool = False  # the user named `spec`, so the board's USB id does not overrule it
    busy: Callable[[str], AbstractContextManager[object]] = nullcontext  # surrounds each slow step

    def connect(self, place: str | None) -> Board:
        """Return a board that runs a recent MicroPython. If it lacks one, the user is asked before installing it.

        `place` is a serial port or a BOOTSEL drive. With None, there must be just one board. Whatever the
        board's program left running is ended.
        """
        if place is None:
            place = discovery.only_one(
                [*discovery.micropython_ports(), *map(str, discovery.bootsel_drives())]
                or discovery.other_firmware()
            )
        if mcu := discovery.mcu_of_drive(Path(place)):
            spec = self._board_with(mcu)
            firmware = self._agreed_firmware(
                spec, f"The board at {place} is blank, or holds unknown firmware."
            )
            board = self._write(Path(place), firmware)
        elif other := discovery.other_firmware().get(place):
            spec = self._board_with(other.spec.mcu, other.spec) if other.spec else self.spec
            firmware = self._agreed_firmware(
                spec, f"The board on {place} runs {other.name}, which will be lost."
            )
            with self.busy(_AWAITING_DRIVE):
                drive = bootsel.reboot_other_firmware(place)
            board = self._write(drive, firmware)
        else:
            with self.busy("Connecting"):
                board = SerialBoard(place)
            board = self._made_recent(board)
        with _closed_on_error(board), self.busy("Stopping the board's program"):
            if identify(board).is_rp2:
                start_afresh(board)
        return board

    def rescue(self, place: str | None) -> Board:
        """Do as `connect` does, for a board in BOOTSEL mode whose boot.py or main.py must not run again."""
        drives = [Path(place)] if place else discovery.bootsel_drives()
        if not any(map(discovery.is_bootsel_drive, drives)):
            raise PixelwireError(
                discovery.unmounted_drive()
                or "--rescue needs the board's BOOTSEL drive: hold BOOTSEL while plugging it in"
            )
        drive = Path(discovery.only_one([str(drive) for drive in drives]))
        spec = self._board_with(discovery.mcu_of_drive(drive) or self.spec.mcu)
        firmware = self._agreed_firmware(
            spec,
            f"The files are kept if the board ran the {spec.title}'s MicroPython; if not, give --board.",
        )
        return self._rescued(self._write(drive, rescue_image(firmware)), firmware)

    def _board_with(self, mcu: Mcu, likely: BoardSpec | None = None) -> BoardSpec:
        """Return the kind of board to install for, once its microcontroller is known.

        That is the board that the user named, or else the `likely` one, or else the usual one for the
        microcontroller. A named board that has the other microcontroller raises PixelwireError.
        """
        if not self.insists and self.spec.name == DEFAULT_BOARD:
            return likely or get_board(mcu.default_board)
        self.spec.check_has(mcu)
        return self.spec

    def _rescued(self, board: SerialBoard, firmware: Firmware) -> SerialBoard:
        """Set the scripts aside on a board that runs the rescue image, and put the real image back."""
        with _closed_on_error(board):
            has_files = identify(board).has_files
            for script, new_name in set_scripts_aside(board):
                if new_name:
                    self.say(f"Your {script} is now {new_name}, so it no longer runs at power-on.")
        board = self._replace(board, firmware)
        if not has_files:  # they may lie further on in the flash, where the library would overwrite them
            board.close()
            raise PixelwireError(
                "no files were found: for a board with Wi-Fi, hold BOOTSEL and rescue it with "
                f"--board {firmware.mcu.default_board}_w; "
                "for an empty board, flash without --rescue"
            )
        return board

    def _made_recent(self, board: SerialBoard) -> SerialBoard:
        """Return the board, after replacing its MicroPython if that is too old or is the rescue image."""
        with _closed_on_error(board):
            running = identify(board)
            if running.is_rescue_image:
                spec = running.spec or self._board_with(running.mcu)
                firmware = self._agreed_firmware(spec, "A rescue of this board was cut short.")
                return self._rescued(board, firmware)
            if running.version >= running.mcu.oldest_micropython:
                if self.firmware:
                    self.say(f"MicroPython {dotted(running.version)} is recent enough, so --uf2 is not used.")
                return board
            spec = running.spec or self._board_with(running.mcu)
            if running.has_files and running.fs_blocks != spec.fs_blocks:
                raise PixelwireError(
                    f"MicroPython {dotted(running.version)} is too old, and the {spec.title}'s image would "
                    f"erase its {running.fs_blocks * SECTOR_BYTES // 1024} kB file system: save your files "
                    "with `mpremote cp -r :. backup`, hold BOOTSEL while plugging it in, and flash again"
                )
            firmware = self._agreed_firmware(
                spec, f"MicroPython {dotted(running.version)} is too old. The board's files will be kept."
            )
        return self._replace(board, firmware)

    def _agreed_firmware(self, spec: BoardSpec, situation: str) -> Firmware:
        """Ask the user's consent, and return the image to install, fetched and checked before the board is touched."""
        if self.firmware:
            self.firmware.check_suits(spec)
        self.confirm(f"{situation} Install MicroPython for the {spec.title}?")
        with self.busy("Fetching MicroPython"):
            firmware = self.firmware or read_firmware(stock_image(spec))
        firmware.check_suits(spec)
        return firmware

    def _replace(self, board: SerialBoard, firmware: Firmware) -> SerialBoard:
        """Install an image on a board that is running MicroPython, and connect to it again."""
        with self.busy(_AWAITING_DRIVE):
            drive = bootsel.reboot_micropython(board)
        return self._write(drive, firmware)

    def _write(self, drive: Path, firmware: Firmware) -> SerialBoard:
        """Install an image through a BOOTSEL drive, and connect to the board."""
        self.say(f"Copying {firmware.path.name} to {drive}, and waiting for the board to come back.")
        with self.busy("Waiting for the board"):
            return bootsel.write_firmware(drive, firmware)


@contextmanager
def _closed_on_error(board: Board) -> Iterator[None]:
    """Close the board if the block raises, and otherwise leave it open for the caller."""
    try:
        yield
    except BaseException:
        board.close()
        raise
