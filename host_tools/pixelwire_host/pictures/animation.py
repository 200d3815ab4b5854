"""Reads an animation or a still image as frames for LEDs, with the pictures and the pace that a browser shows.

A frame with a delay of 10 ms or less lasts 100 ms, a PNG's poster frame is left out, and a photo is turned upright
and converted to sRGB. Of a JPEG or a TIFF that holds several images, only the first is shown.
"""

from __future__ import annotations

import struct
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, ImageSequence

from ..errors import PixelwireError
from .colours import in_srgb
from .patches import compose, gif_patches, png_patches

MAX_FRAMES = 10_000
MAX_POINTS = 500_000_000  # This counts the points of all the frames together.
USUAL_SECONDS = 1 / 30  # A still image, or each row of one, lasts this long.

# Old GIFs ask for no delay and count on a slow viewer, so browsers show a frame of under 11 ms for 100 ms.
_SHORTEST_DELAY_MS, _DEFAULT_DELAY_MS = 11, 100
# Pillow gives whole frames for these. The further images of other formats, such as the depth map in a phone's
# JPEG or the pages of a TIFF, are no animation.
_OTHER_ANIMATED_FORMATS = ("WEBP", "AVIF", "FLI")
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, IndexError, OverflowError, struct.error)

# Each picture is upright and in RGBA, and comes with its delay in ms.
_Pictures = Iterator[tuple[Image.Image, float]]


def check_image(path: Path) -> None:
    """Raise PixelwireError unless the file is within the limits and its first frame can be read."""
    read_animation(path, 1, 1, most=1)


def read_animation(
    path: Path, width: int, height: int | None, most: int = MAX_FRAMES
) -> list[tuple[NDArray[np.uint8], float]]:
    """Return the first `most` frames of an image file, each as RGB levels and the seconds for which it shows.

    For a matrix, the levels have the shape (height, width, 3). For a strip, `height` is None and the shape is
    (width, 3): an animation's frames are then squeezed into one row, and a still image gives a frame for each row.
    What is transparent is dark. PixelwireError says why a file cannot be used.
    """
    try:
        with (
            warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning),
            Image.open(path) as image,
        ):
            count, pictures = _pictures_in(image, path)
            if count == 1:
                still, _ = next(pictures)
                levels = _scaled(still, width, height or min(still.height, MAX_FRAMES))
                return [(frame, USUAL_SECONDS) for frame in ([levels] if height else levels)]
            frames = []
            for picture, delay_ms in islice(pictures, most):
                levels = _scaled(picture, width, height or 1)
                seconds = (delay_ms if delay_ms >= _SHORTEST_DELAY_MS else _DEFAULT_DELAY_MS) / 1000
                frames.append((levels if height else levels[0], seconds))
            return frames
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        limits = f"{MAX_FRAMES:,} frames or {MAX_POINTS:,} points in all"
        raise PixelwireError(f"{path} is too large (the limits are {limits}): make it smaller") from None
    except _DAMAGE as error:
        reason = (
            getattr(error, "strerror", None) or "it is no image, or a damaged one; use a GIF, PNG or JPEG"
        )
        raise PixelwireError(f"cannot read {path}: {reason}") from None


def _pictures_in(image: Image.Image, path: Path) -> tuple[int, _Pictures]:
    """Return how many frames an open file has, and an iterator that decodes them. The limits are checked first."""
    points = image.width * image.height
    if image.format == "GIF" or (image.format == "PNG" and getattr(image, "is_animated", False)):
        split = gif_patches if image.format == "GIF" else png_patches
        patches = list(islice(split(path.read_bytes()), MAX_FRAMES + 1))
        if not patches:
            raise EOFError
        _check_limits(len(patches), sum(max(points, patch.size[0] * patch.size[1]) for patch in patches))
        exif = image.info.get("exif")
        return len(patches), ((_upright(each, exif), ms) for each, ms in compose(patches, image.size))
    count = getattr(image, "n_frames", 1) if image.format in _OTHER_ANIMATED_FORMATS else 1
    _check_limits(count, count * points)
    frames = ImageSequence.Iterator(image) if count > 1 else [image]
    # A WebP frame's delay is known only once the frame has been decoded, so it is read second.
    return count, ((in_srgb(ImageOps.exif_transpose(each)), each.info.get("duration", 0)) for each in frames)


def _check_limits(frames: int, points: int) -> None:
    """Raise Pillow's own error for a huge image if there are too many frames, or too many points in all."""
    if frames > MAX_FRAMES or points > MAX_POINTS:
        raise Image.DecompressionBombError


def _upright(picture: Image.Image, exif: bytes | None) -> Image.Image:
    """Return a composed frame, turned as its file's Exif data says."""
    if not exif:
        return picture
    tagged = picture.copy()
    tagged.info["exif"] = exif
    return ImageOps.exif_transpose(tagged)


def _scaled(picture: Image.Image, width: int, height: int) -> NDArray[np.uint8]:
    """Return an RGBA picture's levels on black, averaged down or stretched to that size."""
    flat = Image.alpha_composite(Image.new("RGBA", picture.size, "black"), picture).convert("RGB")
    return np.asarray(flat.resize((width, height), Image.Resampling.BOX))
