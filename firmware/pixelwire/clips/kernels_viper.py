"""The per-byte loops that read a stored clip, in viper. The package's docstring describes the format.

They trust the sizes that their caller gives, and nothing that a file holds.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from viper import ptr8

# Viper needs these as constants of its own file. They are the same as the package's.
_KEEP = const(0)
_REPEAT = const(1)
_INDEXED = const(2)
_PALETTE_AT = const(7)
_RUNS_AT = const(2)

_ADLER_MODULUS = const(65521)


@micropython.viper
def number_at(data: object, at: int, size: int) -> int:
    """Return the little-endian number in `size` bytes from `at` on. Unlike `struct`, this allocates nothing."""
    byte = ptr8(data)
    value = 0
    while size:
        size -= 1
        value = (value << 8) | byte[at + size]
    return value


@micropython.viper
def checksum(data: object, size: int) -> int:
    """Return the top half of the Adler-32 checksum of the first `size` bytes."""
    byte = ptr8(data)
    low = 1  # Viper would make objects of two constants that were assigned at once.
    high = 0
    for at in range(size):
        low += byte[at]
        if low >= _ADLER_MODULUS:
            low -= _ADLER_MODULUS
        high += low
        if high >= _ADLER_MODULUS:
            high -= _ADLER_MODULUS
    return high


@micropython.viper
def unpack(frame: object, frame_bytes: int, channels: int, record: object, size: int, group: object) -> int:
    """Apply the runs in the first `size` bytes of a frame's record to `frame`. Return 1, or 0 if they do not fit.

    `group` is the group's first record, in a buffer with room for a full palette.
    """
    level, byte, palette = ptr8(frame), ptr8(record), ptr8(group)
    write_at = 0
    read_at = _RUNS_AT
    while read_at < size:
        kind, pixels = byte[read_at] >> 6, (byte[read_at] & 63) + 1
        read_at += 1
        end = write_at + pixels * channels
        if end > frame_bytes:
            return 0
        if kind == _KEEP:
            write_at = end
        elif kind == _REPEAT:
            if write_at == 0:
                return 0
            while write_at < end:
                level[write_at] = level[write_at - channels]
                write_at += 1
        elif kind == _INDEXED:
            if read_at + pixels > size:
                return 0
            while write_at < end:
                colour_at = _PALETTE_AT + byte[read_at] * channels
                read_at += 1
                for channel in range(channels):
                    level[write_at + channel] = palette[colour_at + channel]
                write_at += channels
        else:
            if read_at + pixels * channels > size:
                return 0
            while write_at < end:
                level[write_at] = byte[read_at]
                read_at += 1
                write_at += 1
    return 1
