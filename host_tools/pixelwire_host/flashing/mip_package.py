"""Writes the shortened library as a package for mip, since the repository's own package does not fit a Pico W.

Run it as `python -m pixelwire_host.flashing.mip_package FOLDER`.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path

import pixelwire

from .files.library import library_files
from .files.shortening import shortened


def write_package(folder: Path) -> None:
    """Make a new folder that holds the shortened sources, and a package.json that lists them."""
    folder.mkdir(parents=True)
    urls = []
    for path, source in library_files().items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(shortened(path, source))
        urls.append([path.removeprefix("lib/"), path])
    (folder / "package.json").write_text(json.dumps({"version": pixelwire.__version__, "urls": urls}))


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    try:
        write_package(Path(sys.argv[1]))
    except OSError as error:
        sys.exit(f"cannot make {sys.argv[1]} ({error.strerror}): name a new folder")
