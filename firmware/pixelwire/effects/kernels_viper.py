"""Three per-pixel loops of the effects, in viper. kernels_thumb.py has their faster twins.

They check no bounds. Two take their numbers in an array of *terms*, as the kernels in pixels/ do. Their steps may be
negative, and the sign is extended by hand because viper on a 64-bit processor would not do it.
"""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from viper import ptr8, ptr16, ptr32


@micropython.viper
def pick_bytes(target: object, positions: object, row: object, terms: object) -> int:
    """Set one byte of each pixel `i` of `target` from the pixel `positions[i]` of `row`.

    A pixel whose position is beyond the row is left as it is. The terms are the offset of the first byte to write
    (0), the bytes from one write to the next (1), the number of pixels to write (2), which byte of a row's pixel to
    read (3), the bytes in such a pixel (4), and the number of pixels in the row (5).
    """
    written, read = ptr8(target), ptr8(row)
    position, term = ptr16(positions), ptr32(terms)
    at, step = term[0], ((term[1] & 255) ^ 128) - 128
    for pixel in range(term[2]):
        if position[pixel] < term[5]:
            written[at] = read[position[pixel] * term[4] + term[3]]
        at += step
    return 0


@micropython.viper
def paint_between(target: object, shades: object, table: object, terms: object) -> int:
    """Set one 16-bit channel of each pixel from a table of 257 colours, mixing the two entries around its shade.

    The terms are the number of pixels (0), and an offset that is added to every shade (1). The rest are in bytes: a
    colour's size (2), the first place to write (3), the step to the next (4), and the channel's place in a colour (5).
    """
    level, entry = ptr16(target), ptr16(table)
    shade_of, term = ptr16(shades), ptr32(terms)
    at, step = term[3], ((term[4] & 255) ^ 128) - 128
    for pixel in range(term[0]):
        shade = (shade_of[pixel] + term[1]) & 0xFFFF
        below = (shade >> 8) * term[2] + term[5]
        low, high = entry[below >> 1], entry[(below + term[2]) >> 1]
        level[at >> 1] = low + (((high - low) * (shade & 255)) >> 8)
        at += step
    return 0


@micropython.viper
def burn(heats: object, count: int, cooling: int, seed: object) -> int:
    """Move the heat one step up the strip, and cool each pixel at random by up to `cooling` 256ths of a level.

    `heats` has a byte for each of `count` pixels. `seed` holds the state of a 16-bit linear congruential generator
    from one frame to the next.
    """
    heat, state = ptr8(heats), ptr32(seed)
    random = state[0]
    pixel = count - 1
    while pixel >= 0:
        level = heat[pixel]
        if pixel > 1:
            level = (heat[pixel - 1] + heat[pixel - 2] + ((random >> 3) & 1)) >> 1
        random = (random * 25173 + 13849) & 0xFFFF
        loss = ((random >> 8) * cooling) >> 8
        # The loss is rounded at random, so that a loss of less than one level still cools on average.
        level -= (loss + (random & 255)) >> 8
        heat[pixel] = level if level > 0 else 0
        pixel -= 1
    state[0] = random
    return 0
