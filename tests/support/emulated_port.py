"""An emulated board behind a serial port, for tools that know nothing of the emulator."""

import os
import select
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

from pixelwire_host.virtual.emulated.server import PseudoTerminal, pump

BIN = Path(sys.executable).parent


@contextmanager
def emulate(*arguments):
    """Run `pixelwire emulate`, and yield its process, whose `address` is the port that it serves."""
    command = [BIN / "pixelwire", "emulate", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            server.address = server.stdout.readline().split()[-1]
            yield server
        finally:
            server.send_signal(signal.SIGINT)
            server.printed = server.communicate(timeout=30)[0]
    assert server.returncode == 0


def read_until(descriptor, ending):
    """Read from a file descriptor until these bytes have come, and return all that came."""
    data, deadline = b"", time.monotonic() + 300
    while ending not in data:
        assert select.select([descriptor], [], [], deadline - time.monotonic())[0], data
        data += os.read(descriptor, 1000)
    return data


@contextmanager
def served(board):
    """Serve an emulated board on a pseudo-terminal from a thread, and yield the terminal's path."""
    over = threading.Event()

    def serve():
        while not over.is_set():
            pump(board.emulator, port, 0.05)

    with closing(PseudoTerminal()) as port:
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield port.address
        finally:
            over.set()
            thread.join()
