"""The board's half of `BoardFiles`, whose methods of the same names say more. The PC sends it as source."""

import binascii
import hashlib
import io
import os
import sys

S_IFDIR = 0x4000

# The unix port, which the tests use as a board, has its files in the folder that it was started in.
if sys.platform == "rp2":
    HOME = os.getcwd()
    os.chdir("/")


def leave() -> None:
    """Go back to the folder that the user's program was in."""
    if sys.platform == "rp2":
        os.chdir(HOME)


def kind(path: str) -> "str | None":
    """Return "file", "folder" or None."""
    try:
        return "folder" if os.stat(path)[0] & S_IFDIR else "file"
    except OSError:
        return None


def below(folders: "list[str]") -> "dict[str, str | None]":
    """Return the kind of everything in these folders, by path."""
    found: dict[str, str | None] = {}
    for folder in folders:
        if kind(folder) == "folder":
            for name in os.listdir(folder):
                path = folder + "/" + name
                # Asking littlefs about each module would take a third of a second.
                found[path] = "file" if name.endswith(".py") or name.endswith(".mpy") else kind(path)
                if found[path] == "folder":
                    found.update(below([path]))
    return found


def sizes(paths: "list[str]") -> "list[int]":
    """Return the size of each of these files that exists."""
    return [os.stat(path)[6] for path in paths if kind(path) == "file"]


def digest(path: str) -> "str | None":
    """Return a file's SHA-256 in hex, or None."""
    sha = hashlib.sha256()
    try:
        with open(path, "rb") as file:
            while chunk := file.read(1024):
                sha.update(chunk)
    except OSError:
        return None
    return sha.digest().hex()


def digests(paths: "list[str]") -> None:
    """Print each file's digest on a line."""
    for path in paths:
        print(digest(path))


def read(path: str, most: int) -> "bytes | None":
    """Return the start of a file, or None."""
    if kind(path) != "file":
        return None
    with open(path, "rb") as file:
        return file.read(min(most, os.stat(path)[6]))


def starts_with(path: str, start: bytes) -> bool:
    """Return whether the file begins with these bytes."""
    return read(path, len(start)) == start


def mentions(path: str, text: bytes) -> bool:
    """Return whether the text occurs outside comments."""
    if kind(path) == "file":
        with open(path, "rb") as file:
            while line := file.readline(500):
                if text in line.split(b"#")[0]:
                    return True
    return False


def mpy_number() -> int:
    """Return the .mpy format that is taken, or 0."""
    return getattr(sys.implementation, "_mpy", 0)


def space() -> "tuple[int, int]":
    """Return the block size and the free blocks.

    statvfs counts the two blocks of each littlefs folder twice, which matters for the library's many folders.
    """
    _, block_bytes, blocks, _, free = os.statvfs(".")[:5]
    if free > blocks:  # The count has gone below zero, which a 64-bit port reports as a large number.
        free -= 1 << 32
    return block_bytes, free + (2 * _count_folders("lib") if kind("lib") == "folder" else 0)


def total_blocks() -> int:
    """Return the size of the file system, in blocks."""
    return os.statvfs(".")[2]


def _count_folders(folder: str) -> int:
    """Return the number of folders below this one, at any depth, plus one for itself."""
    entries = os.ilistdir(folder)  # type: ignore[attr-defined]  # Only MicroPython has it.
    inside = [entry[0] for entry in entries if entry[1] == S_IFDIR]
    return 1 + sum([_count_folders(folder + "/" + name) for name in inside])


def make_folders(folders: "list[str]") -> None:
    """Make these folders and their parents."""
    for folder in folders:
        if folder and not kind(folder):
            make_folders([folder.rpartition("/")[0]])
            os.mkdir(folder)


def append(path: str, packed: bytes) -> None:
    """Add data that came deflated and in base64 to a file."""
    data = __import__("deflate").DeflateIO(io.BytesIO(binascii.a2b_base64(packed))).read()
    with open(path, "ab") as file:
        file.write(data)


def remove_tree(path: str) -> None:
    """Remove a file or a whole folder."""
    if kind(path) == "folder":
        for name in os.listdir(path):
            remove_tree(path + "/" + name)
        os.rmdir(path)
    elif kind(path):
        os.remove(path)


def move(moves: "list[tuple[str, str | None]]") -> None:
    """Rename each source, or remove it if it has no target."""
    for source, target in moves:
        if target:
            make_folders([target.rpartition("/")[0]])
            os.rename(source, target)
        elif kind(source) == "file":
            os.remove(source)
        elif kind(source) and not os.listdir(source):
            os.rmdir(source)
