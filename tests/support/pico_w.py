"""An emulated Pico W on its stock image, with a wiring and a password stored and a network in range."""

import pytest

from pixelwire_host.board.table import get_board
from pixelwire_host.errors import PixelwireError
from pixelwire_host.flashing.files.contents import Build, contents
from pixelwire_host.flashing.files.power_on import plan_power_on
from pixelwire_host.flashing.micropython.firmware import read_firmware
from pixelwire_host.flashing.micropython.stock import stock_image
from pixelwire_host.virtual.emulated import EmulatedBoard
from pixelwire_host.wiring import Wiring

NETWORK, PASSWORD = "Zoë's 🏠", "a \"b\" 'c' \\n %s é"


def firmware():
    """Return the Pico W's firmware, or skip the test if there is none of the version that is being tested."""
    spec = get_board("pico_w")
    try:
        found = read_firmware(stock_image(spec))
    except PixelwireError as error:
        pytest.skip(f"needs the Pico W's image: {error}")
    if (spec.fs_start, spec.fs_blocks) not in found.regions:
        pytest.skip("PIXELWIRE_UF2 names a plain Pico's image: name a Pico W's to run the radio's tests")
    return found


def wifi_wiring(strips, stream=False, **wifi):
    """Return a Pico W's wiring with these strips. The other keywords go in its `[wifi]` table."""
    table = {"network": NETWORK, "hostname": "porch", **wifi}
    return Wiring.from_json(
        {"version": 2, "board": "pico_w", "stream": stream, "wifi": table, "strips": strips}
    )


def flashed(wiring, scripts=False):
    """Return a Pico W that stores the wiring. Its radio is off, unless `scripts` adds a main.py that starts it."""
    files = contents(wiring, Build({}), PASSWORD.encode())
    if scripts:
        files |= plan_power_on(wiring, (), None).scripts
    board = EmulatedBoard(firmware().path, files=files)
    board.access_point.network, board.access_point.password = NETWORK, PASSWORD
    return board
