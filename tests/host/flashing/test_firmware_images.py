"""UF2 files, the stock image's download and cache, and `pixelwire image`."""

import json
import re
import socket
from pathlib import Path

import pytest
from littlefs import LittleFS, UserContext

from device import ROOT
from fake_firmware import PICO_IMAGE, RP2350, SAMD21, flash_of, micropython, serving, uf2
from pixelwire_host.board.table import get_board
from pixelwire_host.errors import PixelwireError
from pixelwire_host.flashing.micropython import stock
from pixelwire_host.flashing.micropython.firmware import read_firmware
from pixelwire_host.flashing.micropython.stock import stock_image
from pixelwire_host.flashing.micropython.uf2 import uf2_bytes

pytestmark = pytest.mark.usefixtures("pc")

PICO = get_board("pico")
GOOD = uf2(micropython())
STRIP = ("--chip", "tm1912", "--pin", 2, "-n", 8)


def saved(data, name="micropython.uf2"):
    """Write a file in the test's folder, and return its path."""
    Path(name).write_bytes(data)
    return Path(name)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"", "is not a UF2 file"),
        (b"<html>Sign in</html>", "is not a UF2 file"),
        (GOOD[:-1], "is cut short"),
        (GOOD[:-512], "it has 4 of 5 blocks"),
        (GOOD[:1020] + b"oops" + GOOD[1024:], "is damaged at block 1"),
        (GOOD[:512] + GOOD[:-512], "is damaged at block 1"),
        (uf2(micropython(), SAMD21), "is for another chip (family 0x68ed2b88)"),
        (uf2(micropython(), address=0x20000000), "outside the flash"),
        (uf2(bytes(2000)), "is not MicroPython"),
        (uf2(micropython("1.23.0")), "is MicroPython 1.23: use 1.24 or later"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_image_is_refused(data, complaint):
    with pytest.raises(PixelwireError, match=re.escape(complaint)):
        read_firmware(saved(data))


def test_an_image_for_the_other_microcontroller_suits_no_pico():
    with pytest.raises(PixelwireError, match="is for an RP2350, not an RP2040"):
        read_firmware(saved(uf2(micropython(), RP2350))).check_suits(get_board("pico"))


def test_part_filled_sectors_are_padded_for_erratum_e14():
    written = uf2_bytes({0x10000100: b"a" * 256, 0x100A0000: b"b" * 256})
    flash = flash_of(written)
    assert list(flash) == [*range(0x10000000, 0x10001000, 256), *range(0x100A0000, 0x100A1000, 256)]
    assert (flash.pop(0x10000100), flash.pop(0x100A0000)) == (b"a" * 256, b"b" * 256)
    assert set(flash.values()) == {b"\xff" * 256}


def test_the_writer_follows_the_specification():
    flash = bytes(range(256)) * 16
    assert uf2_bytes(flash_of(uf2(flash))) == uf2(flash)


def test_the_stock_image_is_downloaded_once(monkeypatch):
    with serving(monkeypatch, GOOD) as asked:
        assert stock_image(PICO).read_bytes() == GOOD
        assert stock_image(PICO) == stock_image(PICO, download=False)
    assert asked == [f"/firmware/{PICO_IMAGE}"]


def test_a_damaged_cache_is_replaced(monkeypatch):
    with serving(monkeypatch, GOOD):
        stock_image(PICO).write_bytes(GOOD[:512])
        assert stock_image(PICO).read_bytes() == GOOD


def test_the_environment_names_an_image_and_nothing_is_downloaded_unasked(monkeypatch):
    with serving(monkeypatch, GOOD) as asked:
        with pytest.raises(PixelwireError, match="there is no MicroPython image"):
            stock_image(PICO, download=False)
        monkeypatch.setenv("PIXELWIRE_UF2", "micropython.uf2")
        with pytest.raises(PixelwireError, match=r"PIXELWIRE_UF2: micropython\.uf2 cannot be read"):
            stock_image(PICO)
        assert saved(GOOD) == stock_image(PICO)
    assert asked == []


@pytest.mark.parametrize(
    ("server", "complaint"),
    [
        ({"body": b"", "status": 404}, "HTTP Error 404"),
        ({"body": GOOD, "sent": 700}, "is cut short"),
        ({"body": GOOD, "sent": 1024}, "is cut short"),
        ({"body": GOOD, "sent": 1024, "stall": True}, "timed out"),
        ({"body": b"<html>Sign in</html>"}, "is not a UF2 file"),
        ({"body": uf2(micropython(), RP2350)}, "is for an RP2350"),
    ],
)
def test_a_bad_download_is_one_line_and_is_not_kept(cli, monkeypatch, server, complaint):
    if server.get("stall"):
        monkeypatch.setattr(stock, "SILENCE_S", 0.3)
    with serving(monkeypatch, **server):
        outcome = cli("image", *STRIP)
    assert (outcome.code, outcome.err.count("\n")) == (1, 1)
    assert complaint in outcome.err
    assert "--uf2" in outcome.err
    assert not list(Path().rglob("*.uf2"))


def test_a_server_that_is_down_is_one_line(cli, monkeypatch):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PIXELWIRE_FIRMWARE_URL", f"http://127.0.0.1:{not_listening.getsockname()[1]}")
        outcome = cli("image", *STRIP)
    assert (outcome.code, outcome.err.count("\n")) == (1, 1)
    assert "cannot download" in outcome.err


def files_in(image, start=0x100A0000, blocks=352):
    """Return the files in a UF2 image's file system, by path, as littlefs reads them."""
    flash = flash_of(image.read_bytes())
    region = bytearray().join(flash[address] for address in range(start, 0x10200000, 256))
    volume = LittleFS(UserContext(buffer=region), mount=False, block_size=4096, block_count=blocks)
    volume.mount()
    files = {}
    for folder, _, names in volume.walk("/"):
        for name in names:
            with volume.open(f"{folder}/{name}", "rb") as file:
                files[f"{folder}/{name}".lstrip("/")] = file.read()
    return files


def test_an_image_holds_micropython_the_library_the_wiring_and_the_program(cli):
    program = 'print("gr\u00fcn")\r\n'
    saved(program.encode("utf-16"), "app.py")
    outcome = cli("image", *STRIP, "--uf2", saved(GOOD), "--main", "app.py", "--source")
    assert outcome.code == 0
    assert flash_of(GOOD).items() <= flash_of(Path("pixelwire.uf2").read_bytes()).items()
    files = files_in(Path("pixelwire.uf2"))
    assert files["main.py"] == program.encode()
    assert b"startup.blank()" in files["boot.py"]
    assert files["lib/pixelwire/colours.py"] == (ROOT / "firmware/pixelwire/colours.py").read_bytes()
    assert json.loads(files["pixelwire.json"])["strips"] == [
        {"name": "strip", "chip": "tm1912", "n": 8, "pin": 2}
    ]


def test_an_image_holds_the_programs_modules_and_data_and_says_what_it_leaves_out(cli):
    Path("lib").mkdir()
    project = {"lib/glow.py": b"open('levels.txt')", "levels.txt": b"40", "extra.pal": b"more"}
    for name, content in (
        project | {"app.py": b"import glow\n'film.bin'", "film.bin": bytes(600_000)}
    ).items():
        Path(name).write_bytes(content)
    outcome = cli("image", "--uf2", saved(GOOD), "--main", "app.py", "--source", "--include", "*.pal")
    assert "film.bin will not be on the board" in outcome.out
    assert files_in(Path("pixelwire.uf2")).items() > project.items()


@pytest.mark.parametrize(
    ("version", "flags", "suffix", "reason"),
    [
        ("1.24.1", [], "mpy", None),
        ("1.28.0", [], "mpy", None),
        ("1.28.0", ["--source"], "py", "--source asks for that"),
        ("2.0.0", [], "py", "it is not known which compiled files"),
        ("-custom", [], "py", "it is not known which compiled files"),
    ],
)
def test_an_image_is_compiled_for_a_micropython_known_to_take_that(cli, version, flags, suffix, reason):
    said = " ".join(cli("image", "--uf2", saved(uf2(micropython(version))), *flags).out.split())
    library = [path for path in files_in(Path("pixelwire.uf2")) if path.startswith("lib/pixelwire/")]
    assert {path.rpartition(".")[2] for path in library} == {suffix}
    assert reason in said if reason else "as source" not in said


def test_a_pico_w_image_puts_the_files_where_its_micropython_looks(cli):
    firmware = saved(uf2(micropython(fs_start=0x12C000, fs_bytes=848 * 1024)))
    assert "is not built for the Raspberry Pi Pico " in cli("image", *STRIP, "--uf2", firmware).err
    assert cli("image", *STRIP, "--uf2", firmware, "--board", "pico_w", "-o", "w.uf2").code == 0
    assert "pixelwire.json" in files_in(Path("w.uf2"), 0x1012C000, 212)


def test_a_pico_w_image_holds_the_sources_shortened_and_a_program(cli):
    firmware = saved(uf2(micropython(fs_start=0x12C000, fs_bytes=848 * 1024)))
    program = saved(b"#" * 50_000, "app.py")
    outcome = cli("image", *STRIP, "--uf2", firmware, "--board", "pico_w", "--source", "--main", program)
    assert "docstrings and comments are left out" in " ".join(outcome.out.split())
    assert {"main.py", "lib/pixelwire/strip.py"} < files_in(Path("pixelwire.uf2"), 0x1012C000, 212).keys()


def test_an_image_that_does_not_fit_still_says_why_the_library_is_source(cli):
    outcome = cli(
        "image", "--uf2", saved(uf2(micropython("2.0.0"))), "--main", saved(b"#" * 600_000, "app.py")
    )
    assert "do not fit" in outcome.err
    assert "it is not known which compiled files" in " ".join(outcome.out.split())


@pytest.mark.parametrize(
    ("program", "output", "complaint"),
    [
        (b"x = 1\nif x\n", "out.uf2", "app.py is not valid Python: expected ':' (line 2)"),
        (b"print('gr\xfcn')", "out.uf2", "save it as UTF-8"),
        (b"#" * 1_420_000, "out.uf2", "do not fit in the Raspberry Pi Pico's 1408 kB"),
        (b"#" * 1_500_000, "out.uf2", "larger than the board's 1408 kB"),
        (b"", "micropython.uf2", "is the MicroPython image itself"),
        (b"", "app.py", "does not end in .uf2"),
        (b"", "absent/out.uf2", "cannot write"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_image_changes_no_file(cli, monkeypatch, tmp_path_factory, program, output, complaint):
    monkeypatch.setenv("PIXELWIRE_CACHE", str(tmp_path_factory.mktemp("cache")))
    before = {saved(GOOD): GOOD, saved(program, "app.py"): program, saved(b"old", "out.uf2"): b"old"}
    outcome = cli("image", *STRIP, "--uf2", "micropython.uf2", "--main", "app.py", "-o", output)
    assert (outcome.code, outcome.err.count("\n")) == (1, 1)
    assert complaint in outcome.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
