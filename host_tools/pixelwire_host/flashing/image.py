"""Builds the whole content of a board's flash on the PC, as one UF2 file."""

from __future__ import annotations

import ast
import codecs
import posixpath
from pathlib import Path

from littlefs import LittleFS
from littlefs.errors import LittleFSError

from ..board.table import FLASH_ADDRESS, SECTOR_BYTES, BoardSpec
from ..errors import NoRoomError, PixelwireError
from .micropython.firmware import Firmware
from .micropython.uf2 import to_pages, uf2_bytes

_DISK_VERSION = 0x0002_0001  # MicroPython formats over a file system that is newer than its own


def read_program(path: Path, spec: BoardSpec) -> bytes:
    """Return a user's script in UTF-8 with no byte order mark, which is all that MicroPython reads.

    A board with no PC has nowhere to show a syntax error, so that raises PixelwireError here.
    """
    capacity = spec.fs_blocks * SECTOR_BYTES
    with path.open("rb") as file:
        data = file.read(capacity + 1)
    if len(data) > capacity:
        raise PixelwireError(
            f"{path} is larger than the board's {capacity // 1024} kB: is it the right file?"
        )
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        source = data.decode("utf-16" if utf16 else "utf-8-sig")
        ast.parse(source)
    except UnicodeError:
        raise PixelwireError(f"{path} is not UTF-8 text: save it as UTF-8") from None
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = str(error).replace("<unknown>, ", "")
        raise PixelwireError(f"{path} is not valid Python: {reason}") from None
    return source.encode()


def file_system(spec: BoardSpec, files: dict[str, bytes]) -> bytes:
    """Return a littlefs image of the board's whole file-system region, holding `files` by their paths."""
    volume = LittleFS(
        block_size=SECTOR_BYTES,
        block_count=spec.fs_blocks,
        read_size=32,
        prog_size=SECTOR_BYTES,  # leaves each folder one compact entry in its log, which speeds imports
        cache_size=SECTOR_BYTES,
        disk_version=_DISK_VERSION,
    )
    try:
        for path, content in files.items():
            volume.makedirs(posixpath.dirname(path), exist_ok=True)
            with volume.open(path, "wb") as file:
                file.write(content)
    except LittleFSError as error:
        if error.code != LittleFSError.Error.LFS_ERR_NOSPC:
            raise
        raise NoRoomError(
            f"the files do not fit in the {spec.title}'s {spec.fs_blocks * SECTOR_BYTES // 1024} kB: "
            "make the program smaller"
        ) from None
    volume.unmount()
    return bytes(volume.context.buffer)


def whole_image(spec: BoardSpec, firmware: Firmware, files: dict[str, bytes]) -> bytes:
    """Return one UF2 file that holds MicroPython and a file system with `files`.

    Unused blocks are written too, since littlefs could take what an older file system left there for its own.
    """
    firmware.check_suits(spec)
    pages = firmware.pages | to_pages(FLASH_ADDRESS + spec.fs_start, file_system(spec, files))
    return uf2_bytes(pages, spec.mcu)
