"""The commands show, run, repl, diagnose and preview, as a user calls them."""

import io
import json
import signal
import time

import numpy as np
import pytest
from PIL import Image, ImageSequence

from device import PRELUDE, ROOT, clear_heap
from pixelwire_host.cli import diagnose
from pixelwire_host.cli.shared import options
from pixelwire_host.cli.shared.display import Display
from pixelwire_host.errors import DeviceError, LinkError
from pixelwire_host.flashing.files.contents import Build
from pixelwire_host.virtual.simulated import SimulatedBoard

STRIP = ("--chip=tm1912", "--pin=2", "-n12")
DARK = (0, 0, 0)


@pytest.fixture
def board(pico, monkeypatch):
    """Have commands reach the `pico` fixture, which stays plugged in between them."""
    monkeypatch.setattr(options, "open_board", lambda *_: pico)
    with monkeypatch.context() as during_the_test:
        during_the_test.setattr(pico, "close", lambda: None)
        yield pico


@pytest.mark.virtual
def test_show_sets_pixels_and_never_interrupts_a_keep_alive(board, cli, tmp_path, monkeypatch):
    leds = board.attach("tm1912", 2, 12)
    assert cli("show", "red", *STRIP).code == 0
    assert leds.pixels == [(255, 0, 0)] * 12
    cli("show", "#ff8800", "--range", "0:10", *STRIP)
    cli("show", "green", "--range=-1", *STRIP)
    assert leds.pixels == [(255, 136, 0)] * 10 + [(255, 0, 0), (0, 255, 0)]
    (tmp_path / "a.py").write_text(
        f"{PRELUDE}s = Strip('tm1912', 2, 12)\ntime.sleep_ms(70)\ns.fill(3); s.show()\nraise SystemExit"
    )
    assert cli("run", "a.py").code == 0
    assert leds.pixels == [(0, 0, 3)] * 12
    monkeypatch.setattr("sys.stdin", io.StringIO("strip[0] = 5\nstrip.show()\n"))
    cli("repl", *STRIP)
    assert leds.pixels[:2] == [(0, 0, 5), DARK]
    assert board.kind in cli("show", "off", *STRIP).out
    leds.assert_shows([0] * 12)
    assert leds.timings["reset"].most < 1.5e6


@pytest.mark.virtual
def test_show_plays_an_effect(board, cli):
    leds = board.attach("dual_din", 2, 6)
    done = cli("show", "rainbow", "--seconds=0.2", "--chip=dual_din", "--pin=2", "-n6")
    assert done.code == 0
    assert len({frame.data for frame in leds.frames}) == 6


def test_ctrl_c_stops_an_effect(board, cli, monkeypatch):
    def press(_):
        if len(leds.frames) > 2:
            signal.raise_signal(signal.SIGINT)

    leds = board.attach("dual_din", 2, 6)
    monkeypatch.setattr(Display, "refresh", press)
    assert cli("show", "chase", "--chip=dual_din", "--pin=2", "-n6").code == 0
    assert not board.running


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rde"], "'red'"),
        (["255"], "six hex digits"),
        (["#ff88"], "six hex digits"),
        (["red", "--brightness=50"], "--brightness must be a number from 0 to 1"),
        (["red", "--16-bit"], "is for levels"),
        (["1,2,3", "--16-bit"], "has levels of 8 bits"),
        (["red", "--range=1-5"], "start:stop"),
        (["red", "--range=20:30"], "they run from 0 to 11"),
        (["fire", "--range=0:3"], "whole strips"),
        (["red", "--strip=porhc"], "'porch'"),
    ],
)
def test_show_explains_mistakes(cli, arguments, message):
    done = cli("show", *arguments, "--sim")
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert message in done.err


@pytest.mark.parametrize(("decimal", "named"), [("255,0,0", "red"), ("(0, 0, 255)", "blue")])
def test_show_takes_three_levels(cli, decimal, named):
    given, due, dark = (cli("show", colour, "--sim", *STRIP).out for colour in (decimal, named, "off"))
    assert given == due != dark


def test_show_takes_whites_16_bit_levels_and_a_brightness_for_one_command(board, cli):
    leds, strip = board.attach("sm16825", 2, 2), ("--chip=sm16825", "--pin=2", "-n2")
    for arguments, levels in (
        (["1000,2,3,4,65535"], (1000, 2, 3, 4, 65535)),
        (["1,2,3", "--16-bit"], (1, 2, 3, 0, 0)),
        (["40000,0,8", "--brightness=0.25"], (10000, 0, 2, 0, 0)),
        (["255,1,0,2"], (65535, 257, 0, 514, 0)),
    ):
        assert cli("show", *arguments, *strip).code == 0
        leds.assert_shows([levels] * 2)


@pytest.mark.parametrize("text", ["256,0,0", "1,2", "1,2,x", "1,2,3,4"])
def test_show_explains_bad_levels(cli, text):
    assert "from 0 to 255, as in 255,128,0" in cli("show", text, "--sim", *STRIP).err


def test_run_prints_output_and_the_scripts_own_traceback(board, cli, tmp_path):
    (tmp_path / "a.py").write_text("print('[red]héllo')\n1 / 0\n", encoding="utf-16")
    done = cli("run", "a.py")
    assert (done.code, done.out) == (1, "[red]héllo\n")
    assert 'File "a.py", line 2' in done.err
    assert "ZeroDivisionError" in done.err


@pytest.mark.parametrize(("error", "is_advised"), [("MemoryError", True), ("ValueError", False)])
def test_a_full_heap_on_the_board_gets_its_cure(cli, monkeypatch, error, is_advised):
    def fail(*_):
        raise DeviceError(f"Traceback (most recent call last):\n{error}: its details")

    monkeypatch.setattr("pixelwire_host.board.service.load", fail)
    done = cli("verify", "--sim", "--chip", "ws2812b", "--pin", "2", "-n", "4")
    assert (done.code, f"error: {error}: its details" in done.err) == (1, True)
    assert ("Plug the board in again" in done.err) == is_advised


@pytest.mark.stock
@pytest.mark.virtual
@pytest.mark.usefixtures("unhashed")
def test_verify_resets_a_board_whose_heap_is_full_and_tries_once_more(board, cli):
    clear_heap(board)
    board.run("""import pixelwire.service.commands
ballast = None
try:
    while True:
        ballast = bytearray(3000), ballast
except MemoryError:
    ballast = ballast[1]""")
    done = cli("verify", "--chip", "ws2816", "--pin", "2", "-n", "4")
    assert (done.code, "PASSED" in done.out, "being reset" in done.err) == (0, True, True)


def test_repl_binds_the_strips_and_helps(board, cli, monkeypatch):
    typed = "help(strip)\nfor i in range(2):\n    strip[i] = hsv(0)\n\nstrip[1]\nstrip[99]\nlen(strip)\n"
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    done = cli("repl", "--chip=dual_din", "--pin=2", "-n3")
    assert "strip.show()" in done.out
    assert ">>> (255, 0, 0)\n" in done.out
    assert ">>> 3\n" in done.out
    assert "IndexError: no pixel 99" in done.err


@pytest.mark.virtual
def test_diagnose_lists_open_leds(board, cli, monkeypatch):
    class Faulty(diagnose.Display):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.chains["strip"].open_led(3, "g")

    command = ("diagnose", "--no-order", "--chip=dm412", "--pin=2,3,4,5", "-n4")
    assert "all 12 LEDs conduct" in cli(*command).out
    board.detach_all()
    monkeypatch.setattr(diagnose, "Display", Faulty)
    done = cli(*command)
    assert (done.code, "chip 3's green LED is open" in done.out) == (1, True)


@pytest.mark.parametrize(("wired", "verdict"), [("BRG", 'order = "BRG"'), ("GRB", "the order GRB is right")])
def test_diagnose_finds_the_order_from_what_the_user_sees(board, cli, monkeypatch, wired, verdict):
    # Long frames are slow to emulate.
    monkeypatch.setattr("pixelwire_host.commissioning._PIXELS_SEARCHED", 4)
    leds = board.attach("ws2812b", 2, 2, order=wired)
    monkeypatch.setattr("builtins.input", lambda _: ["red", "green", "blue"][np.argmax(leds.pixels[0])])
    done = cli("diagnose", "--chip=ws2812b", "--pin=2", "-n2")
    assert verdict in done.out
    assert done.code == (wired != "GRB")


def test_diagnose_needs_answers(cli, monkeypatch):
    monkeypatch.setattr("pixelwire_host.commissioning._PIXELS_SEARCHED", 4)
    monkeypatch.setattr("sys.stdin", io.StringIO("what\n"))
    assert "needs answers" in cli("diagnose", "--sim", *STRIP).err


def test_preview_shows_the_wire_and_not_the_buffer(cli, tmp_path):
    (tmp_path / "helper.py").write_text("RED = 0xFF0000")
    (tmp_path / "a.py").write_text(
        f"{PRELUDE}from helper import RED\ns = Strip('ws2812b', 2, 3)\ns[0] = RED; s.show(); s[1] = RED"
    )
    assert "GP2: 3 ws2812b pixels\nR . ." in cli("preview", "a.py").out
    # Wired as RGB, the same bytes light green.
    assert "G . ." in cli("preview", "a.py", "--chip=ws2811", "--pin=2", "-n3").out


def test_preview_saves_a_gif_of_a_matrix_a_vcd_and_a_plot(cli, tmp_path):
    (tmp_path / "a.py").write_text(f"""{PRELUDE}s = Strip('ws2812b', 2, 6)
s[0] = 0x00FF00
while True:
    s.show(); time.sleep_ms(80); s.rotate()""")
    done = cli(
        "preview", "a.py", "--matrix=3x2", "--seconds=0.32", "-o", "a.gif", "--vcd=a.vcd", "--plot=p.png"
    )
    assert done.code == 0
    with Image.open("a.gif") as gif:
        frames = [np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
    spots = [np.argwhere((frame[..., 1] > 240) & (frame[..., 0] < 60)).mean(axis=0) for frame in frames]
    assert np.diff(spots, axis=0).round().tolist() == [[0, 24], [0, 24], [24, 0]]  # along a row, then down
    assert len(json.loads(cli("decode", "a.vcd", "--chip=ws2812b", "--json").out)["frames"]) == 4
    assert (tmp_path / "p.png").stat().st_size > 10_000


LOOP = "while True:\n    s.show(); time.sleep_ms(10)"


@pytest.mark.parametrize(
    ("script", "picture"),
    [
        ("machine.Timer(period=50, callback=lambda _: s.fill(0xFF) or s.show())", "B B B"),
        (
            "s.fill(0x050000)\ntry:\n    s.show(); time.sleep(9)\nfinally:\n    s.fill(0); s.show()",
            "R R R",
        ),
        (
            "s.fill(0xFF)\nwhile True:\n    try:\n        s.show(); time.sleep(1)\n    except:\n        pass",
            "B B B",
        ),
        ("from pixelwire import effects\nfor _ in effects.breathe(s):\n    pass", ". . ."),
        (f"s = Strip('ws2812b', 2, 3, order='RGB')\ns.fill(0xFF0000)\n{LOOP}", "R R R"),
        (f"s = Strip('ws2812b', 2, 3, skip=1)\ns[0] = 0xFF\n{LOOP}", "pixels\nB . ."),
    ],
    ids=["timer", "tidy", "bare except", "for", "made again", "skip"],
)
def test_preview_copes_with_how_people_write_scripts(cli, tmp_path, script, picture):
    (tmp_path / "a.py").write_text(f"{PRELUDE}s = Strip('ws2812b', 2, 3)\n{script}")
    done = cli("preview", "a.py", "--seconds=0.12", "--matrix=3x1")
    assert (done.code, picture in done.out) == (0, True)


def test_run_gives_a_script_time_to_tidy_up(cli, tmp_path):
    (tmp_path / "a.py").write_text(
        "import time\ntry:\n    time.sleep(9)\nexcept KeyboardInterrupt:\n    time.sleep(1)\n    print('faded')"
    )
    assert cli("run", "a.py", "--sim", "--seconds=0.1").out == "faded\n"


def test_preview_serves_load_from_the_wiring_and_reports_violations(cli, tmp_path):
    (tmp_path / "pixelwire.toml").write_text('[strips.porch]\nchip = "tm1912"\npin = 2\nn = 4')
    (tmp_path / "a.py").write_text(
        "import pixelwire, time\nwith pixelwire.load()['porch'] as s:\n    s.show()\ntime.sleep(0.1)"
    )
    done = cli("preview", "a.py")
    assert (done.code, "porch\nW W W W" in done.out, "demo: no data for" in done.out) == (1, True, True)


@pytest.mark.parametrize(
    ("script", "arguments", "message"),
    [
        ("x = 1", [], "made no strip"),
        ("def f(:", [], "not valid Python"),
        ("x = 1", ["-o", "a.jpg"], ".png or .gif"),
        ("x = 1", ["-o", "no/a.png"], "there is no folder"),
        ("x = 1", ["--matrix=8"], "width x height"),
        ("x = 1", ["--matrix=8x8", "--rotation=45"], "0, 90, 180 or 270"),
        ((ROOT / "examples" / "first_light.py").read_text(), ["--matrix=8x8"], "no strip has the 64 pixels"),
    ],
)
def test_preview_explains_mistakes(cli, tmp_path, script, arguments, message):
    (tmp_path / "a.py").write_text(script)
    done = cli("preview", "a.py", *arguments)
    assert done.code == 1
    assert message in done.err


@pytest.mark.parametrize(
    "command", [("show", "red"), ("repl",), ("diagnose",), ("stream", "dot.png")], ids=str
)
def test_a_command_that_sets_an_unwise_clock_warns_of_it(cli, monkeypatch, tmp_path, command):
    (tmp_path / "pixelwire.toml").write_text('freq = 200_000_000\n[strips.a]\nchip="ws2812b"\npin=2\nn=1')
    Image.new("RGB", (1, 1)).save("dot.png")
    monkeypatch.setattr("pixelwire_host.commissioning._PIXELS_SEARCHED", 4)
    monkeypatch.setattr("sys.stdin", io.StringIO("g\nr\nb\n" * (command == ("diagnose",))))
    outcome = cli(*command, "--sim")
    assert outcome.code == 0
    assert outcome.out.count("warning: A system clock of 200 MHz") == 1


@pytest.mark.parametrize(
    "command",
    [("show", "red"), ("run", "a.py"), ("repl",), ("diagnose",), ("verify",), ("stream", "dot.png")],
    ids=lambda command: command[0],
)
def test_the_emulated_board_is_a_pico_w_if_the_wiring_says_so(cli, monkeypatch, tmp_path, command):
    def refuse(board):
        raise LinkError(f"asked for {getattr(board, 'name', board)}")

    (tmp_path / "pixelwire.toml").write_text('board = "pico_w"\n[strips.a]\nchip="ws2812b"\npin=2\nn=1')
    (tmp_path / "a.py").touch()
    Image.new("RGB", (1, 1)).save("dot.png")
    monkeypatch.setattr("pixelwire_host.virtual.emulated.EmulatedBoard", refuse)
    assert cli(*command, "--emulate").err == "error: asked for pico_w\n"


def test_a_slow_connection_shows_progress(cli, capsys, monkeypatch):
    def slowly(*_):
        seen, deadline = "", time.monotonic() + 10
        while "Connecting..." not in seen and time.monotonic() < deadline:
            time.sleep(0.01)
            seen += capsys.readouterr().err
        raise LinkError(f"saw {seen}")

    monkeypatch.setattr("pixelwire_host.cli.shared.progress.QUIET_S", 0)
    monkeypatch.setattr(options, "open_board", slowly)
    assert "saw Connecting..." in cli("show", "red").err


def test_an_emulated_board_that_fell_back_to_source_says_why(cli, monkeypatch):
    board = SimulatedBoard()
    board.build = Build({}, "strip.py did not compile")
    monkeypatch.setattr(options, "open_board", lambda *_: board)
    assert cli("show", "red", "--emulate", *STRIP).err == "strip.py did not compile\n"


def test_the_repl_sends_the_owner_of_an_older_library_to_flash(cli, monkeypatch):
    board = SimulatedBoard()
    run = board.run
    monkeypatch.setattr(board, "run", lambda code, *more: run(code.replace(".commands", ".newer"), *more))
    monkeypatch.setattr(options, "open_board", lambda *_: board)
    assert "has an older library: run `pixelwire flash`" in cli("repl", *STRIP).err
