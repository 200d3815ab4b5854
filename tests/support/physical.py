"""Borrows someone's own Pico for the suite."""

from contextlib import contextmanager

import pytest

from pixelwire_host.board.files import BoardFiles
from pixelwire_host.connect import open_board
from pixelwire_host.errors import PixelwireError
from pixelwire_host.flashing.files.library import differing_files
from pixelwire_host.flashing.install import unload
from pixelwire_host.flashing.micropython.fresh_start import start_afresh
from pixelwire_host.flashing.micropython.running import identify
from pixelwire_host.wiring import STORED_PATH

_POWER_ON_HZ = 125_000_000  # The virtual boards start at this clock too.
_LISTING = "__import__('os').listdir('/')"


@contextmanager
def borrowed(port):
    """Check that the board has this checkout's library. Afterwards, restore its wiring and remove the tests' files."""
    try:
        with open_board(port) as board:
            if identify(board).is_rp2:
                start_afresh(board)
            if differing_files(board):
                raise PixelwireError(f"{board.name} does not hold this checkout's library: run `make flash`")
            unload(board)
            board.run(f"__import__('machine').freq({_POWER_ON_HZ})")
            names = board.eval(_LISTING)
            wiring = board.eval(f"open('/{STORED_PATH}').read()") if STORED_PATH in names else None
    except PixelwireError as error:
        pytest.exit(str(error), 1)
    yield
    with open_board(port) as board, BoardFiles(board) as files:
        for name in set(board.eval(_LISTING)) - set(names):
            files.remove_tree(name)
        if wiring is not None:
            board.put(STORED_PATH, wiring)
