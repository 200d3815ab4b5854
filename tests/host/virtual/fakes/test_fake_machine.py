"""The simulated board's `machine` and `neopixel`. The same tests run on stock MicroPython."""

import numpy as np
import pytest

from pixelwire_host.errors import DeviceError
from pixelwire_host.virtual.simulated import SimulatedBoard

pytestmark = pytest.mark.virtual
IMPORTS = "import machine, rp2, time\nfrom machine import Pin\n"
CLOCK_NS = 8
GP2_CTRL, INVERT_OUTPUT = 0x40014014, 1 << 8


# A zero and a one are in clocks, high then low, as MicroPython 1.28 makes them on the emulated board.
@pytest.mark.parametrize(
    ("timing", "zero", "one"),
    [
        ((400, 850, 800, 450), [46, 108], [100, 54]),
        ((800, 1700, 1600, 900), [100, 210], [196, 114]),
        ((350, 800, 700, 600), [40, 102], [88, 72]),
        ((100, 100, 200, 200), [22, 30], [22, 30]),
    ],
)
def test_bitstream_makes_stock_micropythons_times(pico, timing, zero, one):
    if pico.eval("__import__('sys').implementation.version[:2]") != (1, 28):
        pytest.skip("another build's loop takes other times")
    pico.run(f"{IMPORTS}pin = Pin(2, Pin.OUT, value=0)")
    probe = pico.probe(data=2)
    pico.run(f"machine.bitstream(pin, 0, {timing}, b'\\x0f\\x00')")
    clocks = np.diff(probe.take().signals["data"].edges) / CLOCK_NS
    assert clocks.round().tolist() == (zero * 4 + one * 3 + [one[0], one[1] + 10] + zero * 8)[:-1]


@pytest.mark.parametrize("undo", ["Pin(2, Pin.OUT)", "machine.bitstream(pin, 0, (400, 850, 800, 450), b'')"])
def test_taking_a_pin_clears_its_output_override(pico, undo):
    pico.run(f"{IMPORTS}pin = Pin(2, Pin.OUT, value=0)\nmachine.mem32[{GP2_CTRL}] |= {INVERT_OUTPUT}")
    assert pico.level(2) == 1
    pico.run(undo)
    assert pico.level(2) == 0


def test_the_built_in_neopixel_lights_a_chain(pico):
    leds = pico.attach("ws2812b", 2, 3)
    pico.run(f"""{IMPORTS}from neopixel import NeoPixel
leds = NeoPixel(Pin(2), 3)
leds.fill((1, 2, 3))
leds[-1] = (300, 5, 6)
time.sleep_ms(1)
leds.write()
time.sleep_ms(1)""")
    assert leds.pixels == pico.eval("list(leds)") == [(1, 2, 3), (1, 2, 3), (44, 5, 6)]


def test_the_boot_globals_are_there(pico):
    pico.soft_reset()
    assert pico.eval("machine.Pin.OUT, rp2.PIO.OUT_LOW") == (1, 2)


def test_an_input_rests_at_its_pull_and_an_open_drain_only_pulls_down(pico):
    pico.run(f"{IMPORTS}drain = Pin('GP5', Pin.OPEN_DRAIN, Pin.PULL_UP)")
    assert pico.eval("Pin(3, Pin.IN, Pin.PULL_UP)(), Pin(4, Pin.IN, Pin.PULL_DOWN).value()") == (1, 0)
    assert pico.eval("machine.Signal(Pin(3), invert=True).value(), repr(Pin.board.GP3)") == (
        0,
        "Pin(GPIO3, mode=IN, pull=PULL_UP)",
    )
    assert (pico.level(5), pico.eval("drain()")) == (None, 1)
    pico.run("drain.toggle()")
    assert pico.level(5) == 0


def test_a_pin_handler_gets_the_edges_that_it_asked_for_and_no_earlier_one(pico):
    pico.run(f"{IMPORTS}seen, button = [], Pin(3, Pin.IN, Pin.PULL_UP)")
    pico.press(3, seconds=0.001)
    pico.sleep(0.002)
    pico.run("button.irq(lambda pin: seen.append((pin.value(), pin.irq().flags())), Pin.IRQ_FALLING)")
    pico.press(3, at=0.01, seconds=0.005)
    pico.run("time.sleep_ms(25)\nbutton.irq(None)")
    pico.press(3, seconds=0.001)
    pico.sleep(0.002)
    assert pico.eval("seen") == [(0, 4)]


def test_a_handler_can_wait_for_the_release(pico):
    pico.run(f"""{IMPORTS}button = Pin(3, Pin.IN, Pin.PULL_DOWN)
def measure(pin):
    global held
    start = time.ticks_us()
    while pin():
        pass
    held = time.ticks_diff(time.ticks_us(), start)
button.irq(trigger=Pin.IRQ_RISING, handler=measure)""")
    pico.press(3, at=0.002, seconds=0.005)
    pico.sleep(0.01)
    assert pico.eval("button.irq(None) and held") == pytest.approx(5000, abs=400)


def test_time_pulse_us_measures_a_press_or_gives_up(pico):
    pico.run(f"{IMPORTS}button = Pin(3, Pin.IN, Pin.PULL_UP)")
    assert pico.eval("machine.time_pulse_us(button, 0, 100), machine.time_pulse_us(button, 1, 100)") == (
        -2,
        -1,
    )
    pico.press(3, at=0.02, seconds=0.002)
    assert pico.eval("machine.time_pulse_us(button, 0)") == pytest.approx(2000, abs=20)


def test_a_knob_rests_at_half_and_can_be_turned(pico):
    pico.run(f"{IMPORTS}knob = machine.ADC(Pin(27))")
    assert pico.eval("knob.read_u16()") == pytest.approx(32768, abs=16)
    pico.turn(27, 1)
    assert pico.eval("knob.read_u16(), machine.ADC(1).read_u16()") == (65535, 65535)
    volts = pico.eval("machine.ADC(machine.ADC.CORE_TEMP).read_u16()") * 3.3 / 65535
    assert volts == pytest.approx(0.706, abs=0.002)  # the datasheet's, at 27 degrees


def test_pwm_keeps_its_settings(pico):
    pico.run(f"{IMPORTS}pwm = machine.PWM(Pin(6), freq=100, duty_u16=16384)\npwm.deinit()")
    assert pico.eval("pwm.freq(), machine.PWM(Pin(7)).freq()") == (100, 100)
    assert pico.eval("pwm.duty_u16(), pwm.duty_ns()") == pytest.approx((16384, 2_500_000), rel=1e-3)


@pytest.mark.parametrize("phase", [0, 1])
def test_spi_clocks_its_bytes_out(pico, phase):
    pico.run(f"{IMPORTS}spi = machine.SoftSPI(100_000, phase={phase}, sck=Pin(2), mosi=Pin(3), miso=Pin(4))")
    probe = pico.probe(clock=2, data=3)
    pico.run("spi.write(b'\\xc5\\x01')")
    clock, data = probe.take().signals.values()
    bits = (data.initial + np.searchsorted(data.edges, clock.edges[phase::2])) % 2
    assert np.packbits(bits).tolist() == [0xC5, 0x01]


def test_nothing_is_on_the_i2c_bus(pico):
    pico.run(f"{IMPORTS}i2c = machine.SoftI2C(scl=Pin(8), sda=Pin(9), timeout=100)")
    assert pico.eval("i2c.scan()") == []
    with pytest.raises(DeviceError, match="OSError"):
        pico.run("i2c.writeto(60, b'a')")


def test_a_uart_sends_and_hears_nothing(pico):
    pico.run(f"{IMPORTS}uart = machine.UART(0, 9600)")
    assert pico.eval("uart.write(b'ab'), uart.write(bytes(600)), uart.any(), uart.read()") == (
        2,
        600,
        0,
        None,
    )
    pico.run("uart.flush()\nuart.deinit()")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("Pin(30)", "invalid pin"),
        ("Pin('D2')", 'unknown named pin "D2"'),
        ("machine.ADC(Pin(5))", "Pin doesn't have ADC capabilities"),
        ("machine.Timer(0)", "Timer doesn't exist"),
        ("machine.WDT(timeout=9000)", "timeout exceeds"),
        ("machine.PWM(Pin(6)).freq(1)", "freq too small"),
        ("machine.UART(2)", r"UART\(2\) doesn't exist"),
        ("time.sleep_ms(1.5)", "can't convert float to int"),
        ("machine.Timer(period=1000 / 20)", "can't convert float to int"),
        ("machine.freq(125e6)", "can't convert float to int"),
        ("machine.SPI(id=2)", r"SPI\(2\) doesn't exist"),
        ("machine.WDT(timeout=1e3)", "can't convert float to int"),
        ("machine.PWM(Pin(6)).duty_u16(65535 / 3)", "can't convert float to int"),
        ("__import__('random').randint(0, 8 / 2)", "can't convert float to int"),
        ("__import__('random').randrange(8 / 2)", "can't convert float to int"),
        ("__import__('random').getrandbits(33)", "bits must be 32 or less"),
    ],
)
def test_what_a_pico_refuses_is_refused(pico, call, message):
    with pytest.raises(DeviceError, match=message):
        pico.run(IMPORTS + call)


def test_sleep_drops_a_fraction_of_a_millisecond(pico):
    """A script that relies on `sleep(0.0005)` for its reset gets none on a Pico."""
    pico.run(f"{IMPORTS}start = time.ticks_us()\ntime.sleep(0.0009)\nend = time.ticks_us()")
    assert pico.eval("time.ticks_diff(end, start)") < 450


def test_the_date_can_be_set(pico):
    pico.run(f"{IMPORTS}machine.RTC().datetime((2024, 2, 29, 3, 12, 30, 0, 0))")
    assert pico.eval("time.localtime()[:5], machine.RTC().datetime()[:6]") == (
        (2024, 2, 29, 12, 30),
        (2024, 2, 29, 3, 12, 30),
    )
    assert pico.eval("time.gmtime(86400), time.mktime((1970, 1, 2, 0, 0, 1, 0, 0))") == (
        (1970, 1, 2, 0, 0, 0, 4, 2),
        86401,
    )


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("machine.reset()", "asked for a reset"),
        ("machine.deepsleep(5)", "deepsleep"),
        ("machine.WDT(timeout=5)\ntime.sleep_ms(6)", "watchdog"),
    ],
)
def test_a_restart_ends_the_simulated_program_and_says_why(code, reason):
    with SimulatedBoard() as pico:
        pico.run(
            f"{IMPORTS}dog = machine.WDT(timeout=8)\nfor _ in range(3):\n    time.sleep_ms(7); dog.feed()"
        )
        pico.soft_reset()
        with pytest.raises(DeviceError, match=f"{reason}.*a Pico would start again"):
            pico.run(IMPORTS + code)


def test_the_board_describes_itself(pico):
    pico.run(f"{IMPORTS}import gc, os, sys")
    assert pico.eval("len(machine.unique_id()), machine.PWRON_RESET, machine.WDT_RESET") == (8, 1, 3)
    assert pico.eval("sys.maxsize, sys.version[:18], gc.isenabled()") == (
        2**31 - 1,
        "3.4.0; MicroPython",
        True,
    )
    assert ("lib", 0x4000) in pico.eval("[entry[:2] for entry in os.ilistdir('/')]")
