"""MicroPython's unix port behind a pty, with a folder as its file system and a plug that can be pulled."""

import os
import select
import shutil
import subprocess
import threading

MICROPYTHON = shutil.which("micropython") if os.name == "posix" else None
END_OF_PROGRAM = b"\x04"


def raw_pty():
    """Return both ends of a new pseudo-terminal that passes bytes unchanged."""
    import tty

    master, slave = os.openpty()
    tty.setraw(slave)
    return master, slave


def _environment(root, folders=()):
    return {"MICROPYPATH": ":".join(map(str, (root / "lib", *folders)))}


def run_afresh(root, code):
    """Run a program in a new unix port whose file system is the folder `root`, and return what it prints."""
    done = subprocess.run(
        [MICROPYTHON, "-c", code],
        cwd=root,
        env=_environment(root),
        capture_output=True,
        text=True,
        timeout=20,
    )
    return (done.stdout + done.stderr).strip()


def tree(root):
    """Return the contents of every file under a folder, by relative path."""
    return {
        path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*") if path.is_file()
    }


def write_tree(root, files):
    """Write files under a folder, from their contents by relative path."""
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)


class UnixBoard:
    """A running unix port, whose serial port is `port` and whose file system is the folder `root`.

    The plug is pulled while program number `unplug_at` is being sent, where the one that a `SerialBoard` sends as it
    connects is number 0. Imports look in the PC's `folders` too.
    """

    def __init__(self, root, unplug_at=None, folders=()):
        self.root = root
        root.mkdir(exist_ok=True)
        self._programs_left = unplug_at
        # Both sides want a terminal of their own, so a thread joins two.
        self._board, terminal = raw_pty()
        self._host, self._held_open = raw_pty()
        self.port = os.ttyname(self._held_open)
        self._process = subprocess.Popen(
            [MICROPYTHON],
            cwd=root,
            env=_environment(root, folders),
            stdin=terminal,
            stdout=terminal,
            stderr=terminal,
        )
        os.close(terminal)
        greeting = b""
        while not greeting.endswith(b">>> "):
            greeting += os.read(self._board, 4096)
        self._cable = threading.Thread(target=self._carry, daemon=True)
        self._cable.start()

    def _carry(self):
        try:
            while True:
                ready = select.select([self._host, self._board], [], [])[0][0]
                data = os.read(ready, 4096)
                if ready == self._host and self._programs_left is not None:
                    self._programs_left -= data.count(END_OF_PROGRAM)
                    if self._programs_left < 0:
                        break
                if not data:
                    break
                os.write(self._board if ready == self._host else self._host, data)
        except OSError:
            pass  # the process ended
        finally:
            self._process.kill()
            for end in (self._host, self._held_open, self._board):
                os.close(end)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        self._cable.join()
