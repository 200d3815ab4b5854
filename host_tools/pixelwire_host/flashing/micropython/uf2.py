"""Reads and writes UF2 files for the flash of an RP2040 or an RP2350."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from pathlib import Path

from ...board.mcus import MCUS, RP2040, Mcu
from ...board.table import FLASH_ADDRESS, PAGE_BYTES, SECTOR_BYTES
from ...errors import PixelwireError

Pages = dict[int, bytes]  # 256 bytes at each address

_FLASH_BYTES = 16 << 20  # the most that either microcontroller can address from one flash chip
MAX_BYTES = 2 * _FLASH_BYTES

_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_NOT_FOR_FLASH = 0x0001
_HAS_FAMILY = 0x2000
_FAMILY_NAMES = {mcu.uf2_family: f"an {mcu.name}" for mcu in MCUS.values()}
_RP2350_RISCV = 0xE48BFF5A


def read_uf2(path: Path, mcu: Mcu = RP2040) -> Pages:
    """Return the pages that a UF2 file writes to that microcontroller. A bad file raises PixelwireError."""
    return read_uf2_for_any(path, [mcu])[1]


def read_uf2_for_any(path: Path, mcus: Sequence[Mcu]) -> tuple[Mcu, Pages]:
    """Return the first of these microcontrollers that a UF2 file is for, and the pages that it writes there."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        whole_blocks = data[: len(data) - (len(data) % _BLOCK.size)]
        families = {family for *_, family, _, _ in _BLOCK.iter_unpack(whole_blocks)}
        mcu = next((each for each in mcus if each.uf2_family in families), mcus[0])
        return mcu, parse_uf2(data, mcu)
    except OSError as error:
        raise PixelwireError(f"{path} cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise PixelwireError(f"{path} {error}: use MicroPython's .uf2 file for this board") from None


def parse_uf2(data: bytes, mcu: Mcu = RP2040) -> Pages:
    """Return the pages of flash that UF2 data writes on that microcontroller.

    Blocks of other families are left out. An RP2350's image has one, for erratum RP2350-E10, which only a flash
    with a partition table needs, and which would land on the last block of MicroPython's file system.

    Whatever the boot ROM would ignore in silence, or wait on for ever, raises ValueError. Its message
    completes a sentence that begins with the file's name.
    """
    if not data.startswith(struct.pack("<2I", *_MAGIC[:2])):
        raise ValueError("is not a UF2 file")
    if len(data) > MAX_BYTES:
        raise ValueError(f"is over {MAX_BYTES >> 20} MB, more than an {mcu.name} can hold")
    if len(data) % _BLOCK.size:
        raise ValueError("is cut short")
    pages: Pages = {}
    numbers, totals, families = set(), set(), set()
    for index, block in enumerate(_BLOCK.iter_unpack(data)):
        magic0, magic1, flags, address, size, number, total, family, payload, magic2 = block
        if (magic0, magic1, magic2) != _MAGIC:
            raise ValueError(f"is damaged at block {index}")
        family = family if (flags & _HAS_FAMILY) else 0
        families.add(family)
        if family != mcu.uf2_family or (flags & _NOT_FOR_FLASH):
            continue
        if size != PAGE_BYTES or address % PAGE_BYTES or number >= total or address in pages:
            raise ValueError(f"is damaged at block {index}")
        if not FLASH_ADDRESS <= address < FLASH_ADDRESS + _FLASH_BYTES:
            raise ValueError(f"writes to {address:#010x}, outside the flash")
        pages[address] = payload[:PAGE_BYTES]
        numbers.add(number)
        totals.add(total)
    if not pages and _RP2350_RISCV in families:
        raise ValueError("is a RISC-V build, and pixelwire needs the Arm build")
    if not pages:
        other = _FAMILY_NAMES.get(max(families), f"another chip (family {max(families):#010x})")
        raise ValueError(f"is for {other}, not an {mcu.name}")
    if totals != {len(numbers)} or len(numbers) != len(pages):
        raise ValueError(f"is cut short or damaged: it has {len(pages)} of {max(totals)} blocks")
    return pages


def joined(pages: Pages) -> bytes:
    """Return the pages' bytes in the order of their addresses, with any gaps left out."""
    return b"".join(pages[address] for address in sorted(pages))


def to_pages(address: int, data: bytes) -> Pages:
    """Cut data that belongs at `address` into pages, and pad the last as erased flash."""
    return {
        address + offset: data[offset : offset + PAGE_BYTES].ljust(PAGE_BYTES, b"\xff")
        for offset in range(0, len(data), PAGE_BYTES)
    }


def uf2_bytes(pages: Pages, mcu: Mcu = RP2040) -> bytes:
    """Return a UF2 file that writes these pages, and that only that microcontroller takes.

    Every sector is filled, because the boot ROM may write a part-filled one wrongly (erratum RP2040-E14).
    """
    sectors = sorted({address - address % SECTOR_BYTES for address in pages})
    addresses = [sector + offset for sector in sectors for offset in range(0, SECTOR_BYTES, PAGE_BYTES)]
    erased = b"\xff" * PAGE_BYTES
    return b"".join(
        _BLOCK.pack(
            *_MAGIC[:2],
            _HAS_FAMILY,
            address,
            PAGE_BYTES,
            number,
            len(addresses),
            mcu.uf2_family,
            pages.get(address, erased),
            _MAGIC[2],
        )
        for number, address in enumerate(addresses)
    )
