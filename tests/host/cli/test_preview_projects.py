"""`preview` on whole projects: those that use Wi-Fi or data files, and those that fail or run away."""

import io
import subprocess
import sys

import pytest
from PIL import Image

from led_scripts import NEOPIXEL
from pixelwire_host.cli.shared.display import Display
from pixelwire_host.cli.shared.notes import closing_warnings
from pixelwire_host.flashing.files.project import MOST_BYTES
from pixelwire_host.virtual.scripts import UserScript
from pixelwire_host.virtual.simulated import lan

LAMP = f"""{NEOPIXEL}def light(colour, pin=2, n=4):
    leds = NeoPixel(Pin(pin), n)
    leds.fill(colour)
    leds.write()
"""
RED = f"{LAMP}light((90, 0, 0))\n"
CLOCK = f"{LAMP}import network, ntptime\nntptime.settime()\nlight((90, 0, 0), n=time.localtime()[3])"
STRIP = ["--chip=ws2812b", "--pin=2", "-n4"]


@pytest.mark.parametrize(
    "ending", ["1 / 0", "time.sleep(0.1)\nmachine.reset()", "machine.WDT(timeout=1)\n1 / 0"]
)
@pytest.mark.parametrize("picture", ["a.png", "a.gif"])
def test_a_script_that_raises_leaves_its_traceback_and_its_picture(preview, ending, picture):
    done = preview(RED + ending, "-o", picture)
    assert (done.code, "\nR R R R \n" in done.out, 'File "a.py", line' in done.err) == (1, True, True)
    with Image.open(picture) as saved:
        saved.seek(getattr(saved, "n_frames", 1) - 1)
        assert any(red > 3 * green for _, (red, green, _) in saved.convert("RGB").getcolors(100_000))


@pytest.mark.parametrize("script", ["x = 1", "while True:\n    pass"])
def test_a_named_strip_that_gets_no_frame_is_a_failure(preview, script):
    done = preview(script, "--seconds=0.05", *STRIP)
    assert (done.code, "a.py sent no LED frame" in done.err) == (1, True)


def test_a_strip_that_is_made_and_never_shown_gets_a_warning(preview):
    assert (
        "warning: a.py sent no LED frame" in preview("import pixelwire\npixelwire.Strip('ws2812b', 2, 4)").out
    )


def test_a_file_that_the_settings_name_comes_along(preview, tmp_path):
    (tmp_path / "settings.json").write_text('{"show": "evening.txt"}')
    (tmp_path / "evening.txt").write_text("40")
    done = preview(
        f"{LAMP}import json\nlight((int(open(json.load(open('settings.json'))['show']).read()), 0, 0))"
    )
    assert (done.code, "\nR R R R \n" in done.out, "warning: the script" in done.out) == (0, True, False)


@pytest.mark.parametrize("look", ["open('show%d.txt' % 1)", "__import__('os').listdir()"])
def test_a_file_that_was_left_out_is_named_when_the_script_looks_for_it(preview, tmp_path, look):
    (tmp_path / "show1.txt").write_text("40")
    assert "looked for show1.txt, which" in preview(f"{RED}try:\n    {look}\nexcept OSError:\n    pass").out
    assert "show1.txt" not in preview(RED).out


def test_a_file_that_is_too_large_is_named(preview, tmp_path):
    (tmp_path / "film.bin").write_bytes(bytes(MOST_BYTES + 1))
    said = preview("open('film.bin')").out
    assert ("film.bin" in said, "512 kB" in said, "looked for" in said) == (True, True, False)


@pytest.mark.parametrize("statement", ["import plasma", "from ulab import numpy", "import picographics"])
def test_a_module_of_other_firmware_is_said_to_be_absent_from_stock_micropython(preview, statement):
    said = preview(statement).err
    assert ("Stock MicroPython for the Pico has no" in said, "--emulate" in said) == (True, False)


SENDERS = {
    "SPI": "send = machine.SPI(0, 4_000_000, sck=Pin(6), mosi=Pin(7)).write",
    "bit by bit": """clock, data = Pin(6, Pin.OUT), Pin(7, Pin.OUT)
def send(frame):
    for byte in frame:
        for bit in range(8):
            data(byte & (0x80 >> bit))
            clock(1)
            clock(0)""",
}


@pytest.mark.parametrize("sender", SENDERS.values(), ids=SENDERS)
def test_an_apa102_script_is_stopped_at_once_with_options_that_show_it(preview, sender):
    frame = "bytes(4) + bytes([0xE1, 0, 0, 200]) * 5 + bytes([255] * 4)"
    script = f"{NEOPIXEL}{sender}\nwhile True:\n    send({frame})\n    print('frame')\n    time.sleep(0.03)"
    done = preview(script, "--seconds=60")
    options = done.err.split("`")[1].split()
    assert (options, done.out.count("frame") < 4) == (["--chip", "apa102", "--pin", "6,7", "-n", "5"], True)
    assert "\nR R R R R \n" in preview(script, "--seconds=0.1", *options).out


def test_an_apa102s_data_line_is_not_taken_for_a_single_wire_strip(preview):
    script = f"{NEOPIXEL}{SENDERS['SPI']}\nsend(bytes(4) + bytes([255, 0, 9, 200]) * 60 + bytes(5))"
    assert "--pin 6,7 -n 60`" in preview(script).err


def test_other_spi_traffic_gets_its_pins_named_and_does_not_stop_the_script(preview):
    script = f"{LAMP}{SENDERS['SPI']}\nsend(b'abc' + bytes(4) + bytes([0xF8, 0] * 4) + bytes(4))\ntime.sleep(0.2)\n"
    assert "--pin 6,7 with its --chip" in preview(script).err
    assert preview(f"{script}light((90, 0, 0))").code == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a script's memory")
def test_a_script_that_leaks_is_ended(tmp_path):
    """It has its own process, since the limit goes by the growth of the process's peak. The loop ends at 1 GB."""
    (tmp_path / "a.py").write_text(
        f"{RED}kept = []\nfor _ in range(10_000):\n    kept.append(b'x' * 100_000 + b'y')"
    )
    # On Linux a process starts with its parent's peak, so a small process stands between pytest and the command.
    small_parent = [sys.executable, "-c", "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))"]
    command = [*small_parent, sys.executable, "-m", "pixelwire_host", "preview", "a.py"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, "R R R R" in done.stdout) == (1, True)
    assert "MemoryError: the script has taken over 256 MB" in done.stderr


def test_a_flood_of_output_is_ended_and_a_steady_log_is_not(preview):
    flood = preview(f"{RED}while True:\n    print('x' * 999)", "--seconds=0.05")
    assert (flood.code, "printed over 100 kB in one second" in flood.err) == (1, True)
    assert len(flood.out) < 101_000
    assert preview(f"{RED}while True:\n    print('x' * 999)\n    time.sleep_ms(20)").code == 0


def test_a_matrix_hides_no_pixel_and_leaves_other_strips_alone(preview):
    both = preview(f"{RED}light((0, 0, 90), pin=3, n=6)", "--matrix=2x2").out
    assert "\nR R \nR R \nGP3: 6 ws2812b pixels\nB B B B B B \n" in both
    longer = preview(f"{LAMP}light((0, 0, 90), n=6)", "--matrix=2x2").out
    assert "\nB B \nB B \nGP2: 2 more after the matrix\nB B \n" in longer


def test_the_repl_draws_while_a_statement_runs(cli, monkeypatch):
    lit, refresh = [], Display.refresh
    monkeypatch.setattr(Display, "refresh", lambda self: lit.append(refresh(self)[0].light.tobytes()))
    monkeypatch.setattr("sys.stdin", io.StringIO("effects.play(effects.rainbow(strip), seconds=0.3)\n"))
    assert cli("repl", "--sim", *STRIP).code == 0
    assert len(set(lit)) > 4


def test_a_clock_is_told_of_the_missing_internet_and_the_advice_cures_it(preview):
    done = preview(CLOCK)
    assert (done.code, "OSError: -2" in done.err, "OSError for pool.ntp.org" in done.out) == (1, True, True)
    for text in ("7:08", "7:08:30", "2031-03-01 07:08", "2031-03-01 7:08"):
        assert "GP2: 7 ws2812b pixels" in preview(CLOCK, "--time", text).out
    assert "--time takes a time" in preview(CLOCK, "--time=noon").err


def test_a_server_says_where_its_page_is(preview):
    done = preview(
        f"{RED}import socket\nserver = socket.socket()\nserver.bind(('', 80))\nserver.listen()\nserver.accept()",
        "--seconds=0.1",
    )
    assert (done.code, done.out.count("Its port 80 is at http://127.0.0."), "R R R R" in done.out) == (
        0,
        1,
        True,
    )


@pytest.mark.parametrize(
    ("imports", "flags", "board"),
    [
        ("os", [], "Pico with"),
        ("os, network", [], "Pico W with"),
        ("os", ["--board=pico_w"], "Pico W with"),
        ("os, ntptime", [], "Pico W with"),
        ("os, urequests", [], "Pico W with"),
    ],
)
def test_the_kind_of_board(preview, imports, flags, board):
    assert board in preview(f"{RED}import {imports}\nprint(os.uname().machine)", *flags).out


def test_a_plain_pico_has_no_network(preview):
    assert "give --board pico_w" in preview("import network", "--board=pico").err


def test_datagrams_that_a_slow_pc_loses_are_counted_and_said(simulated, tmp_path):
    simulated.run("import socket\nport = socket.socket(2, 2)\nport.bind(('', 4048))")
    script = UserScript(tmp_path / "a.py", "")
    assert list(closing_warnings(simulated, script)) == []
    # They come 0.1 s apart, while the board stands still. The first and 0.5 s more are kept.
    for second in range(20):
        simulated.network._hear((4048, b"x", lan._NOBODY, second))
    simulated.sleep(0.01)
    (warning,) = closing_warnings(simulated, script)
    assert (simulated.network.skipped, "could not keep up" in warning) == (14, True)


@pytest.mark.parametrize(
    "start",
    [
        "from pixelwire import effects\neffects.start(count())",
        "from pixelwire.effects import start\nstart(count())",
        "from machine import Timer as Clock\nc = count()\nClock(period=20, callback=lambda _: next(c))",
    ],
)
def test_a_script_that_leaves_something_playing_is_followed_after_its_last_line(preview, start):
    strip = "from pixelwire import Strip\nstrip = Strip('ws2812b', 3, 1)\n"
    count = f"{strip}def count():\n    for n in range(1000):\n        print('step', n)\n        yield strip\n"
    assert "step 8\n" in preview(f"{RED}{count}{start}", "--seconds=0.5").out


def test_listing_a_folder_that_the_pc_could_not_have_is_no_failure(preview):
    done = preview(f"{RED}import os\ntry:\n    os.listdir('a' * 300)\nexcept OSError:\n    pass")
    assert (done.code, done.err) == (0, "")
