"""The shortened sources mean what the whole ones do, and a Pico W holds them however they are installed."""

import ast
import json
import posixpath

import pytest

from pico_w import firmware
from pixelwire_host.board.files import BoardFiles
from pixelwire_host.board.table import get_board
from pixelwire_host.flashing.deploy import deploy
from pixelwire_host.flashing.files.compiler import Compiler
from pixelwire_host.flashing.files.contents import build_for
from pixelwire_host.flashing.files.library import differing_files, library_files
from pixelwire_host.flashing.files.shortening import UNUSED_MODULES, shortened
from pixelwire_host.flashing.install import install
from pixelwire_host.flashing.mip_package import write_package
from pixelwire_host.virtual.emulated import EmulatedBoard
from pixelwire_host.wiring import one_strip
from unix_flashing import connected, use_littlefs

PICO_W_BLOCKS = get_board("pico_w").fs_blocks

WHOLE = '''\
"""A docstring
of two lines."""
if TYPE_CHECKING:
    @overload
    def grün(n: int) -> int: ...

def grün(ä: "ö", n: int = 1) -> str:  # A comment.
    """Another."""
    return ("# no comment  ",
            not n)

@micropython.viper
def peek(at: ptr8) -> int:
    """This is all of its body."""
'''
SHORT = """\
0

0



def grün(ä:0,n:0=1)->0:
 0
 return("# no comment  ",
not n)

@micropython.viper
def peek(at:ptr8)->int:
 0
"""


def test_only_what_a_board_does_not_use_is_left_out_and_no_line_moves():
    assert shortened("a.py", WHOLE.encode()).decode() == SHORT


@pytest.mark.parametrize("source", [b"if  # broken\n", b'x = f"{{ {1 + 1} }}"\n'])
def test_a_module_that_cannot_be_shortened_safely_stays_whole(source):
    assert shortened("a.py", source) == source


def test_every_shortened_module_compiles_to_the_same_bytes_with_the_same_line_numbers():
    compiler = Compiler()

    def compiled(path, source):
        return compiler.compile(path, source.replace(b"if TYPE_CHECKING:", b"if False:"))

    for path, source in library_files().items():
        if path not in UNUSED_MODULES:
            assert compiled(path, shortened(path, source)) == compiled(path, source), path


def test_the_modules_that_are_left_empty_are_imported_only_where_thumb_code_cannot_run():
    fallbacks, others = set(), set()
    for path, source in library_files().items():
        nodes = list(ast.walk(ast.parse(source))) if b"kernels_viper" in source else []
        tests = [node for node in nodes if isinstance(node, ast.If)]
        guarded = [
            line
            for node in tests
            if ast.unparse(node.test).endswith("or not USE_THUMB")
            for line in node.body
        ]
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module:
                module = posixpath.normpath(f"{path}/{'../' * node.level}{node.module.replace('.', '/')}.py")
                (fallbacks if node in guarded else others).add(module)
    assert fallbacks - others == set(UNUSED_MODULES)


def test_a_pico_gets_the_sources_whole():
    build = build_for(None, source=True, fs_blocks=get_board("pico").fs_blocks)
    assert build.files.items() > library_files().items()
    assert "left out" not in build.notice


@pytest.mark.unix_port
def test_a_pico_ws_file_system_takes_the_sources_and_a_program_and_then_compiled_files(tmp_path, monkeypatch):
    monkeypatch.setattr(BoardFiles, "mpy_number", lambda _: 0x1306)  # as on a Pico W
    wiring = one_strip("ws2812b", 2, 8)
    with connected(tmp_path) as board:
        use_littlefs(board, PICO_W_BLOCKS)
        assert "left out" in install(board, wiring, source=True).notice
        assert differing_files(board) == []
        deploy(board, b"#" * 40_000, {})
        board.put("lib/pixelwire/strip.py", "edited")
        assert differing_files(board) == ["lib/pixelwire/strip.py"]
        assert install(board, wiring).notice is None
        assert differing_files(board) == []


def test_the_package_for_mip_lists_each_shortened_module(tmp_path):
    write_package(tmp_path / "small")
    urls = json.loads((tmp_path / "small/package.json").read_text())["urls"]
    installed = {f"lib/{name}": (tmp_path / "small" / url).read_bytes() for name, url in urls}
    assert installed == {path: shortened(path, source) for path, source in library_files().items()}


@pytest.mark.stock
def test_an_emulated_pico_w_lights_a_strip_from_the_shortened_sources():
    with EmulatedBoard(firmware().path, source=True) as board:
        assert "left out" in board.build.notice
        leds = board.attach("ws2812b", pin=2, n=2)
        board.run("from pixelwire import Strip\nstrip = Strip('ws2812b', 2, 2)", 60)
        board.run("strip[1] = (9, 8, 7)\nstrip.show()\nstrip.wait()")
        assert leds.pixels == [(0, 0, 0), (9, 8, 7)]
