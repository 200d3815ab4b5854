"""What only a Pico 2 can show, on stock MicroPython in rp2350js. Waveforms are read from the emulator's own pins."""

from pathlib import Path

import pytest

from device import PRELUDE, colours, refuses, span
from emulated_pico2 import PICO2, WatchedChain, image_with_library, powered_on
from pixelwire import chips
from pixelwire_host.flashing.image import whole_image
from pixelwire_host.flashing.micropython.firmware import read_firmware
from pixelwire_host.flashing.micropython.rescue import rescue_image
from pixelwire_host.flashing.micropython.running import identify
from pixelwire_host.flashing.micropython.stock import stock_image
from pixelwire_host.serial_board import SerialBoard
from pixelwire_host.wiring import heap

pytestmark = pytest.mark.pico2

# This is the clock that a Pico 2 starts at, which spares `flash` a trial of it and a second pass over the files.
EVERY_DRIVER = """board = "pico2"
freq = 150_000_000
[strips]
ws = { chip = "ws2812b", pin = 3, n = 3 }
dm = { chip = "dm412", cki = 4, dai = 5, n = 3 }
apa = { chip = "apa102", clock = 6, data = 7, n = 3 }
wall = { chip = "ws2812b", pins = "8-9", n = 3 }
"""
TWO_STRIPS = """board = "pico2"
[strips]
sm = { chip = "sm16712p", pin = 2, n = 8 }
ws = { chip = "ws2812b", pin = 3, n = 8 }
"""


@pytest.mark.usefixtures("unhashed")
def test_flash_completes_a_board_and_every_driver_verifies(cli):
    """The board starts with most of the library, since copying all of it would take the emulator many minutes."""
    Path("pixelwire.toml").write_text(EVERY_DRIVER)
    with powered_on(image_with_library(lacking="flames")) as emulator:
        flashed = cli("flash", "--port", emulator.port)
        assert flashed.code == 0, flashed
        assert "PASSED" in flashed.out
        assert "flames.mpy" in flashed.out


def test_an_image_darkens_its_strips_within_100_ms_of_power_on(cli):
    Path("pixelwire.toml").write_text(TWO_STRIPS)
    assert "the RP2350 drive" in cli("image").out
    with powered_on(Path("pixelwire.uf2").read_bytes()) as emulator:
        with SerialBoard(emulator.port) as board:
            assert board.clock_hz() == PICO2.freq
        for name, pin in (("sm16712p", 2), ("ws2812b", 3)):
            leds = WatchedChain(chips.get(name), 8, {"pin": pin}, emulator)
            leds.assert_shows([0] * 8)
            assert emulator.trace(pin=pin).signals["pin"].edges[-1] < 100e6


def test_the_rescue_image_runs_no_boot_py():
    firmware = rescue_image(read_firmware(stock_image(PICO2)))
    image = whole_image(PICO2, firmware, {"boot.py": b"while True: pass"})
    with powered_on(image) as emulator, SerialBoard(emulator.port) as board:
        running = identify(board)
    assert (running.spec, running.is_rescue_image, running.has_files) == (PICO2, True, True)


def test_300_and_900_ns_are_exact_at_the_wirings_clock_and_at_micropythons_own(pico2):
    pico2.run(f"{PRELUDE}from pixelwire import render")
    assert pico2.eval("render.USE_THUMB, machine.freq()") == (True, 150_000_000)
    pixels = colours(4)
    for pin, hz in enumerate([150_000_000, PICO2.freq]):
        pico2.run(f"machine.freq({hz}); s = Strip('sm16712p', {pin}, 4)")
        leds = pico2.attach("sm16712p", pin, 4)
        pico2.run(f"s[:] = {pixels}; time.sleep_ms(1); s.show(); s.wait()")
        leds.assert_shows(pixels)
        assert span(leds, "pulse 0") == pytest.approx((300, 300), abs=0.01)
        assert span(leds, "pulse 1") == pytest.approx((900, 900), abs=0.01)


def test_twelve_strips_run_on_sixteen_dma_channels(pico2):
    pico2.run(f"{PRELUDE}strips = [Strip('ws2812b', pin, 2, dither=pin < 4) for pin in range(12)]")
    refuses(pico2, "Strip('ws2812b', 12, 2)", "no (state machine|DMA channel) is free")
    chains = [pico2.attach("ws2812b", pin, 2) for pin in range(12)]
    pico2.run("""time.sleep_ms(1)
for pin, s in enumerate(strips):
    s.fill((pin, 2, 3)); s.show()
import rp2
try:
    spare = rp2.DMA()
except OSError:
    spare = None
for s in strips:
    s.wait(); s.deinit()""")
    assert pico2.eval("spare is None")
    for pin, leds in enumerate(chains):
        assert leds.pixels == [(pin, 2, 3)] * 2


@pytest.mark.parametrize(
    ("chip", "making", "pins"),
    [
        ("sm16712p", "Strip('sm16712p', 2, 20)", {"pin": 2}),
        ("dm412", "DM412(20, 2, 3)", {"cki": 2, "dai": 3}),
        ("tm1912", "Strip('tm1912', 2, 20)", {"pin": 2}),
        ("ws2812b", "NeoPixel(machine.Pin(2), 20)", {"pin": 2}),
    ],
    ids=["Strip", "DM412", "keep-alive", "NeoPixel"],
)
@pytest.mark.sample("*")
def test_both_cores_show_at_once_and_no_frame_is_damaged(pico2, chip, making, pins):
    """Each core counts in one end's red. The cores truly run at once, so a frame may catch any mix of the counts."""
    middle = colours(18)
    pico2.run(f"""{PRELUDE}import _thread
from pixelwire import DM412, NeoPixel
s, done = {making}, []
s[1:19] = {middle}
def count(end):
    for level in range(1, 11):
        s[end] = (level, 0, 0); s.show(); time.sleep_us(300 + 20 * end)
    done.append(end)""")
    leds = pico2.attach(chip, n=20, **pins)
    pico2.run("""s.show(); _thread.start_new_thread(count, (19,)); count(0)
while len(done) < 2:
    time.sleep_ms(1)
time.sleep_ms(5); s.deinit()""")
    frames = [frame.pixels[:20] for frame in leds.frames]
    assert not leds.violations
    assert all(pixels[1:19] == middle for pixels in frames)
    firsts, lasts = ([pixels[end][0] for pixels in frames] for end in (0, 19))
    assert (firsts, lasts) == (sorted(firsts), sorted(lasts))
    assert (firsts[-1], lasts[-1]) == (10, 10)
    assert any(0 < first < 10 and 0 < last < 10 for first, last in zip(firsts, lasts, strict=True))


def test_the_heap_is_as_large_as_wirings_are_promised(pico2):
    pico2.run("import gc")
    assert 0 <= pico2.eval("gc.mem_free() + gc.mem_alloc()") - heap.heap_available(PICO2) < 20_000


def test_connecting_stops_a_watchdog(pico2):
    pico2.run("import machine\nmachine.WDT(timeout=300)\nsurvivor = 1")
    pico2.connect()
    pico2.run("import time\ntime.sleep_ms(600)")
    assert pico2.eval("survivor") == 1
