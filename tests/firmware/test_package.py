"""The package's top level gives every public name and every module, and loads each only when it is asked for."""

import pkgutil

import pytest

import pixelwire
from device import refuses


@pytest.fixture
def board(new_board):
    """A board of the test's own, because loading every module would crowd the heap of the shared one."""
    with new_board({}) as board:
        yield board


@pytest.mark.no_pins
@pytest.mark.stock
def test_a_programs_own_gc_threshold_is_restored_even_after_an_error(pico):
    pico.run("import gc\ngc.threshold(64_000)\nfrom pixelwire import Parallel")
    try:
        refuses(pico, "Parallel('ws2812b', [2, 2], 1)", "ValueError")
        assert pico.eval("gc.threshold()") == 64_000
    finally:
        pico.run("gc.threshold(-1)")


def test_every_module_is_listed_in_the_packages_getattr(board):
    """Without its two lines in pixelwire/__init__.py, `from pixelwire import module` fails on MicroPython."""
    for module in pkgutil.iter_modules(pixelwire.__path__):
        if (
            board.kind == "emulated"
            and board.eval("__import__('gc').collect() or __import__('gc').mem_free()") < 90_000
        ):
            board.soft_reset()  # All the modules together do not fit a Pico's heap.
        board.run("import pixelwire")
        assert (
            board.eval(f"pixelwire.__getattr__({module.name!r}).__name__", 60) == f"pixelwire.{module.name}"
        )
    refuses(board, "pixelwire.Stirp", "pixelwire has no 'Stirp'")


def test_a_star_import_gives_the_public_names(board):
    if board.eval("__import__('sys').implementation.version[:2]") < (1, 26):
        pytest.skip("MicroPython reads __all__ from version 1.26")
    board.run("names = {}\nexec('from pixelwire import *', names)", 60)
    assert set(board.eval("[name for name in names if name[0] != '_']")) == set(pixelwire.__all__)
    assert board.eval("names['Strip'].__name__, names['rgb'](1, 2, 3)") == ("Strip", 0x010203)


def test_the_colour_functions_can_be_imported_on_a_pc():
    from pixelwire import hsv, rgb

    assert (rgb(1, 2, 3), tuple(hsv(0))) == (0x010203, (255, 0, 0))
