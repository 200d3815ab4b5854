"""The kernels for `white="auto"` with levels that are finer than a byte: those of 16 bits, and dithered ones."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from viper import ptr8, ptr16, ptr32


@micropython.viper
def interpolate_with_white(target: object, source: object, curve: object, maps: object) -> int:
    """Do as `interpolate` does, but move each pixel's common level to white. Red, green and blue come first."""
    written, read = ptr8(target), ptr16(source)
    point, word = ptr32(curve), ptr32(maps)
    run = 0
    while word[run]:
        channels = word[run + 2] >> 1
        for pixel in range(word[run]):
            here, least = (word[run + 1] >> 1) + pixel * channels, 0xFFFF
            for channel in range(3):
                if read[here + channel] < least:
                    least = read[here + channel]
            low = point[least >> 8]
            common = low + (((point[(least >> 8) + 1] - low) * (least & 255)) >> 8)
            for channel in range(channels):
                at, level = run + 6 * channel, read[here + channel]
                low = point[level >> 8]
                level = low + (((point[(level >> 8) + 1] - low) * (level & 255)) >> 8)
                if channel < 3:
                    level -= common
                elif channel == 3:
                    level += common
                    if level > 0xFFFF:
                        level = 0xFFFF
                # Only 16 bits are stored, so it does no harm if the product overflows into the sign.
                level = (level * word[at + 5] + 0x8000) >> 16
                there = word[at + 3] + pixel * word[at + 4]
                written[there] = level >> 8
                written[there + 1] = level
        run += 6 * channels
    return 0


@micropython.viper
def dither_with_white(
    target: object, source: object, curve: object, maps: object, thresholds: object, size: int, last: int
) -> int:
    """Do as the dithering kernel does, but move each pixel's common level to white."""
    written, read = ptr8(target), ptr8(source)
    point, word, threshold = ptr16(curve), ptr32(maps), ptr8(thresholds)
    run = 0
    while word[run]:
        channels = word[run + 2]
        for pixel in range(word[run]):
            here, common = pixel * channels, point[255]
            for channel in range(3):
                fine = point[read[here + word[run + 6 * channel + 1]]]
                if fine < common:
                    common = fine
            for channel in range(channels):
                at = run + 6 * channel
                fine = point[read[here + word[at + 1]]]  # in 256ths of a level
                if channel < 3:
                    fine -= common
                elif channel == 3:
                    fine += common
                    if fine > point[255]:
                        fine = point[255]
                fine = (fine * (word[at + 5] >> 2)) >> 14
                there = word[at + 3] + pixel * word[at + 4]
                for frame in range(last + 1):
                    written[there + frame * size] = (fine + threshold[(frame + pixel) & last]) >> 8
        run += 6 * channels
    return 0
