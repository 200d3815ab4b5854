"""Builds a board's whole flash on the host."""

from __future__ import annotations

import posixpath

from littlefs import LittleFS
from littlefs.errors import LittleFSError

from ..board_table import FLASH_ADDRESS, PAGE_BYTES, SECTOR_BYTES, BoardSpec
from ..errors import PixelwireError
from .firmware import Firmware
from .uf2 import to_pages, uf2_bytes

_DISK_VERSION = 0x0002_0001  # MicroPython formats over a file system that is newer than its own


def file_system(spec: BoardSpec, files: dict[str, bytes]) -> bytes:
    """A littlefs image of the board's whole file-system region."""
    volume = LittleFS(
        block_size=SECTOR_BYTES,
        block_count=spec.fs_blocks,
        read_size=32,
        prog_size=PAGE_BYTES,
        cache_size=4 * PAGE_BYTES,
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
        raise PixelwireError(
            f"the files do not fit in the {spec.title}'s {spec.fs_blocks * SECTOR_BYTES // 1024} kB: "
            "make the program smaller"
        ) from None
    volume.unmount()
    return bytes(volume.context.buffer)


def whole_image(spec: BoardSpec, firmware: Firmware, files: dict[str, bytes]) -> bytes:
    """One UF2 of MicroPython and a file system.

    Unused blocks are written too: littlefs could take what an older file system left there for its own.
    """
    firmware.check_suits(spec)
    return uf2_bytes(firmware.pages | to_pages(FLASH_ADDRESS + spec.fs_start, file_system(spec, files)))
