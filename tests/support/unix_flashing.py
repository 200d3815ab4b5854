"""Connecting to the unix port as to a board, cutting its power, and starting it again."""

from contextlib import contextmanager

from pixelwire_host.flashing.files.library import library_files
from pixelwire_host.serial_board import SerialBoard
from unix_board import UnixBoard, run_afresh

# The part of the real library that answers the PC, for tests that flash a small library of their own.
SERVICE = {
    path: library_files()[path]
    for path in ("lib/pixelwire/service/__init__.py", "lib/pixelwire/service/commands.py")
}

# Stands in for the board's `os`, and does something first at each call of the named functions.
WATCH_OS = """
import os, sys
class Watched:
    calls = 0
    def __getattr__(self, name):
        if name not in %r:
            return getattr(os, name)
        def watched(*args):
            Watched.calls += 1
            %s
            return getattr(os, name)(*args)
        return watched
sys.modules["os"] = Watched()
"""

LITTLEFS = """
import os, vfs
class Ram:
    blocks = %d
    data = bytearray(4096 * blocks)
    def readblocks(self, block, buffer, offset):
        buffer[:] = memoryview(self.data)[block * 4096 + offset :][: len(buffer)]
    def writeblocks(self, block, buffer, offset):
        self.data[block * 4096 + offset : block * 4096 + offset + len(buffer)] = buffer
    def ioctl(self, operation, _):
        return {4: self.blocks, 5: 4096}.get(operation, 0)
vfs.VfsLfs2.mkfs(Ram(), progsize=256)
vfs.mount(vfs.VfsLfs2(Ram(), progsize=256), "/small")
os.chdir("/small")
"""


def use_littlefs(board, blocks):
    """Move the unix port into an empty littlefs of that many blocks, which fills up as a board's does."""
    board.run(LITTLEFS % blocks)


@contextmanager
def connected(root, unplug_at=None):
    """Yield a SerialBoard that is connected to a new UnixBoard."""
    with UnixBoard(root, unplug_at) as unix, SerialBoard(unix.port) as board:
        yield board


def power_on(root):
    """Run the board's boot.py and main.py in a new unix port, and return what they print."""
    scripts = [name for name in ("boot.py", "main.py") if (root / name).exists()]
    return run_afresh(root, f"for name in {scripts}: exec(open(name).read())")


def lose_power_at(board, step):
    """Have the unix port die just before its change number `step` to the file system, even within a program."""
    die = f"Watched.calls == {step} and os.system('kill -9 $PPID')"
    board.run(WATCH_OS % (("rename", "remove", "mkdir", "rmdir"), die))
