"""The `pico` fixture runs other people's scripts, finds their strips, and works their buttons and knobs."""

import pytest

from led_scripts import NEOPIXEL, own_pio
from pixelwire_host.errors import DeviceError, PixelwireError
from pixelwire_host.flashing.files.project import MOST_BYTES
from pixelwire_host.virtual.scripts import UserScript

pytestmark = pytest.mark.virtual
RED, BLUE, DARK = (90, 0, 0), (0, 0, 90), (0, 0, 0)


@pytest.fixture
def pico(pico):
    """An earlier test may have left an emulated board's pins high."""
    pico.run("for pin in (2, 3, 11):\n    __import__('machine').Pin(pin, 1, value=0)")
    pico.sleep(0.001)
    return pico


@pytest.fixture
def write(tmp_path):
    def write(text, name="main.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_strips_are_found_from_their_first_frame_and_nothing_else_is(pico, write):
    script = f"""{NEOPIXEL}{own_pio(pin=7)}
send([0x005A00, 0x00005A])
leds = NeoPixel(Pin(3), 5, bpp=4)
leds[4] = (1, 2, 3, 4)
leds.write()
bitstream(Pin(11, Pin.OUT), 0, (400, 850, 800, 450), bytes([0, 90, 0] * 3))
lamp, dimmer, button = Pin(25, Pin.OUT), PWM(Pin(12), freq=800_000, duty_u16=20_000), Pin(14, Pin.IN, Pin.PULL_UP)
for _ in range(48):
    lamp.toggle()
dimmer.deinit()
time.sleep_ms(1)
sm.active(0)
"""
    pico.run_script(write(script), 0.3)
    chains = pico.found_chains()
    assert {pin: (chain.chip.name, len(chain.frames)) for pin, chain in chains.items()} == {
        3: ("sk6812_rgbw", 1),
        7: ("ws2812b", 1),
        11: ("ws2812b", 1),
    }
    chains[3].assert_shows([0] * 4 + [(1, 2, 3, 4)])
    chains[7].assert_shows([RED, BLUE])
    chains[11].assert_shows([RED] * 3)


def test_an_spi_clock_is_not_taken_for_a_strip_until_its_pin_carries_one(simulated, write):
    script = f"""{NEOPIXEL}spi = machine.SPI(0, 1_000_000)
spi.write(bytes(6))
time.sleep_ms(20)
NeoPixel(Pin(18), 1).write()
"""
    simulated.run_script(write(script), 0.01)
    assert simulated.found_chains() == {}
    simulated.sleep(0.02)
    assert simulated.found_chains()[18].n == 1


def test_a_longer_frame_lengthens_the_chain_and_keeps_its_history(pico, write):
    script = f"{NEOPIXEL}for n in (2, 5, 1):\n    leds = NeoPixel(Pin(2), n)\n    leds.fill((n, 0, 0))\n"
    pico.run_script(write(f"{script}    leds.write()\n    time.sleep(0.5)"), 0.3)
    assert pico.found_chains()[2].n == 2
    pico.sleep(1)
    chain = pico.found_chains()[2]
    chain.assert_shows([(1, 0, 0)] + [(5, 0, 0)] * 4)
    assert (len(chain.frames), pico.chains) == (3, (chain,))


def test_pixelwires_drivers_are_known_exactly_however_briefly_they_live(pico, write):
    script = """from pixelwire import DM412, Strip
with Strip("ws2811", 2, 4, order="BGR", invert=True, skip=1) as strip:
    strip[0] = (1, 2, 3)
    strip.show()
with DM412(2, cki=4, dai=5, sti=6, dao=7) as lamps:
    print(lamps.open_leds())
"""
    assert pico.run_script(write(script), 3) == "[]\n"
    chains = pico.found_chains()
    assert [chain.chip.name for chain in chains.values()] == ["ws2811", "dm412"]
    chains[2].assert_shows([DARK, (1, 2, 3), DARK, DARK, DARK])


def test_a_chain_attached_by_hand_takes_precedence(pico, write):
    leds = pico.attach("ws2812b", 2, 1, order="RGB")
    pico.run_script(write(f"{NEOPIXEL}leds = NeoPixel(Pin(2), 3)\nleds.fill({RED})\nleds.write()"), 0.2)
    assert (pico.found_chains(), leds.pixels) == ({}, [(0, 90, 0)])


def test_neighbours_come_along_and_a_traceback_names_the_script(pico, write):
    write("from shades.warm import LEVEL", "my_palette.py")
    write("LEVEL = int(open('level.txt').read())", "lib/shades/warm.py")
    write("", "lib/shades/__init__.py")
    write("90", "level.txt")
    with pytest.raises(DeviceError) as caught:
        pico.run_script(write("import my_palette\nprint(my_palette.LEVEL)\n1 / 0"))
    assert caught.value.output == "90\n"
    assert 'main.py", line 3' in caught.value.traceback


def test_only_what_a_script_names_is_taken_from_its_folder(write):
    for name in (
        "helper.py",
        "stranger.py",
        "diary.txt",
        "lib/pixelwire/strip.py",
        "frames/1.bin",
        "frames/.hidden",
    ):
        write("", name)
    write("x" * (MOST_BYTES + 1), "film.bin")
    script = write("import helper, pixelwire\nNAMES = '/frames', 'film.bin', '..', '/', '../diary.txt'")
    assert sorted(UserScript.read(script).files) == ["frames/1.bin", "helper.py"]
    write("#" * (MOST_BYTES + 1), "helper.py")
    with pytest.raises(PixelwireError, match=r"with 'helper'.*512 kB"):
        UserScript.read(script)


def test_buttons_rest_at_their_pull_and_are_pressed_on_time(pico):
    pico.run(
        "import time\nfrom machine import Pin\nup, down = Pin(14, Pin.IN, Pin.PULL_UP), Pin(15, Pin.IN, Pin.PULL_DOWN)"
    )
    probe, began_ns = pico.probe(up=14, down=15), pico.now_ns()
    pico.press(14, at=0.1, seconds=0.05)
    pico.press(14, at=0.12, seconds=0.05)
    pico.press(15, at=0.11)
    assert pico.eval("up(), down()") == (1, 0)
    pico.sleep(0.4)
    signals = probe.take().signals
    assert (signals["up"].edges - began_ns) / 1e9 == pytest.approx([0.1, 0.17], abs=1e-6)
    assert (signals["down"].edges - began_ns) / 1e9 == pytest.approx([0.11, 0.31], abs=1e-6)


def test_a_button_held_from_the_start_follows_the_pull_that_the_script_sets(pico, write):
    pico.press(16, seconds=0.3)
    script = f"{NEOPIXEL}b = Pin(16, Pin.IN, Pin.PULL_UP)\nprint(b())\ntime.sleep(0.4)\nprint(b())"
    assert pico.run_script(write(script)) == "0\n1\n"


def test_a_handler_that_waits_for_the_release_gets_it(pico, write):
    script = """import time
from machine import Pin
def pressed(pin):
    pin.irq(None)
    began = time.ticks_ms()
    while not pin():
        time.sleep_ms(5)
    print((time.ticks_diff(time.ticks_ms(), began) + 50) // 100)
Pin(17, Pin.IN, Pin.PULL_UP).irq(pressed, Pin.IRQ_FALLING)
"""
    pico.press(17, at=0.2, seconds=0.3)
    assert pico.run_script(write(script), 0.6) == "3\n"


def test_knobs_rest_at_half_and_turn_on_time(pico, write):
    script = """import time
from machine import ADC
knobs = ADC(26), ADC(27), ADC(28)
for _ in range(2):
    print([knob.read_u16() >> 8 for knob in knobs])
    time.sleep(0.3)
"""
    pico.turn(27, 1)
    pico.turn(28, 0.25, at=0.2)
    assert pico.run_script(write(script)) == "[128, 255, 128]\n[128, 255, 64]\n"
    assert pico.controls.knobs() == [26, 27, 28]


def test_a_knob_that_is_named_by_its_channel_is_known_once_it_is_read(pico):
    pico.run("from machine import ADC, Pin\nPin(29, Pin.IN)\nknob = ADC(3)")
    pico.turn(29, 1)
    assert 29 not in pico.controls.knobs()
    assert pico.eval("knob.read_u16()") == 65535
    assert 29 in pico.controls.knobs()


def test_nothing_planned_outlasts_a_test(pico):
    pico.press(18, at=0.01, seconds=9)
    pico.turn(26, 0)
    pico.detach_all()
    pico.sleep(0.02)
    assert (pico.controls.is_pressed(18), round(pico.controls.position(26), 2)) == (False, 0.5)


@pytest.mark.parametrize("script", ["main.py", "project/main.py"])
def test_a_wiring_file_is_stored_and_its_strips_are_attached(pico, write, script):
    write(
        '[strips.porch]\nchip = "ws2811"\npin = 2\nn = 2\n[strips.shed]\nchip = "ws2812b"\npin = 3\nn = 1',
        "pixelwire.toml",
    )
    shed = pico.attach("ws2812b", 3, 1)
    source = f"import pixelwire\nporch = pixelwire.load()['porch']\nporch.fill({RED})\nporch.show()"
    pico.run_script(write(source, script), 0.5)
    (porch,) = pico.found_chains().values()
    assert (porch.chip.name, porch.pixels, pico.chains) == ("ws2811", [RED, RED], (shed, porch))
