"""Fixtures: boards that are on a network."""

import pytest

from lighting import joined_pico_w
from pixelwire_host.virtual.simulated import SimulatedBoard

# Modules stay loaded from one test to the next. listen() and a strip take about 140 kB, and a board that holds
# much more would leave the next test too little.
_MOST_KEPT_BYTES = 148_000


@pytest.fixture
def simulated():
    """A new simulated board, whichever kind the `pico` fixture has."""
    with SimulatedBoard() as board:
        yield board


@pytest.fixture(scope="session")
def _shared_pico_w():
    """A list that holds the Pico W which tests share, once there is one. Starting it takes ten seconds."""
    shared = []
    yield shared
    for board in shared:
        board.close()


@pytest.fixture
def radio_board(request):
    """A board on a network: the simulated one, or with `--pico=emulated` a Pico W."""
    if request.config.getoption("--pico") != "emulated":
        yield request.getfixturevalue("simulated")
        return
    shared = request.getfixturevalue("_shared_pico_w")
    if not shared:
        shared.append(joined_pico_w())
    board = shared[0]
    yield board
    board.interrupt()
    board.detach_all()
    board.run("__import__('pixelwire').release()\nglobals().clear()\n__import__('gc').collect()", 30)
    if board.eval("__import__('gc').mem_alloc()") > _MOST_KEPT_BYTES:
        shared.pop().close()
