"""The per-level loops in viper, for any processor. kernels_thumb.py has their faster twins.

The first two follow `maps`, an array of channel maps that ends with a zero. A channel map says where one channel
of some pixels comes from and goes to. It has six words: the count of levels, the source's offset and step, the
target's offset and step (all four in bytes), and a setting, whose meaning is the kernel's own.

No kernel checks any bounds. Their callers must.
"""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from viper import ptr8, ptr16, ptr32


@micropython.viper
def look_up(target: object, source: object, tables: object, maps: object) -> int:
    """Send each byte through a table of 256. A map's setting is its table's offset in `tables`."""
    written, read = ptr8(target), ptr8(source)  # Viper would allocate to assign four at once.
    table, word = ptr8(tables), ptr32(maps)
    at = 0
    while word[at]:
        here, step = word[at + 1], word[at + 2]
        there, stride, offset = word[at + 3], word[at + 4], word[at + 5]
        end = there + word[at] * stride
        while there != end:
            written[there] = table[offset + read[here]]
            here += step
            there += stride
        at += 6
    return 0


@micropython.viper
def interpolate(target: object, source: object, curve: object, maps: object) -> int:
    """Read each 16-bit level off a curve of 257 points, scale it by setting / 65536, and store it high byte first."""
    written, read = ptr8(target), ptr16(source)
    point, word = ptr32(curve), ptr32(maps)
    at = 0
    while word[at]:
        here, step = word[at + 1] >> 1, word[at + 2] >> 1
        there, scale = word[at + 3], word[at + 5]
        stride = ((word[at + 4] & 0xFFFF) ^ 0x8000) - 0x8000  # A 64-bit viper would not extend the sign.
        end = there + word[at] * stride
        while there != end:
            level = read[here]
            low = point[level >> 8]
            level = low + (((point[(level >> 8) + 1] - low) * (level & 255)) >> 8)
            level = (level * scale + 0x8000) >> 16  # Only 16 bits are stored, so the sign is harmless.
            written[there] = level >> 8
            written[there + 1] = level
            here += step
            there += stride
        at += 6
    return 0


@micropython.viper
def repeat(buffer: object, unit: int, start: int, end: int) -> int:
    """Repeat the `unit` bytes at `start` all the way to `end`.

    Four units are a whole number of words, so once there are four, each word is a copy of the one `unit` words back.
    """
    byte, word = ptr8(buffer), ptr32(buffer)
    at = start + unit
    while at < end:
        if (at & 3) or at < start + 4 * unit or at + 4 > end:
            byte[at] = byte[at - unit]
            at += 1
        else:
            at >>= 2
            last = end >> 2
            while at < last:
                word[at] = word[at - unit]
                at += 1
            at <<= 2
    return 0


@micropython.viper
def fill_table(tables: object, offset: int, curve: object, scale: int) -> int:
    """Store 256 levels at `offset`: the curve's points, which are in 256ths of a level, times `scale` / 16384."""
    table, point = ptr8(tables), ptr16(curve)
    for level in range(256):
        table[offset + level] = (point[level] * scale + 0x200000) >> 22
    return 0


@micropython.viper
def total(buffer: object, first: int, step: int, count: int) -> int:
    """Return the sum of `count` bytes, which begin at `first` and lie `step` apart."""
    byte, result = ptr8(buffer), 0
    for _ in range(count):
        result += byte[first]
        first += step
    return result
