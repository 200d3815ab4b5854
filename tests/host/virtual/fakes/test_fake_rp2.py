"""The simulated board's `rp2`, as scripts use it. The same tests run on stock MicroPython."""

import adafruit_pioasm
import numpy as np
import pytest

from pixelwire_host.errors import DeviceError
from pixelwire_host.virtual.simulated.fakes.rp2.fifo_timing import least_cycles_per_word

pytestmark = pytest.mark.virtual
ECHO = """import array, rp2, time
from machine import Pin
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def echo():
    pull()
    out(isr, 8)
    push()
    irq(rel(0))
"""


@pytest.fixture
def echo(pico):
    pico.run(ECHO)
    yield pico
    pico.run("sm.active(0); sm.irq(None); rp2.PIO(0).irq(None); rp2.PIO(0).remove_program(echo)")


def test_put_and_get_take_buffers_and_shifts(echo):
    echo.run("sm = rp2.StateMachine(1, echo)\nsm.active(1)\nsm.put(array.array('H', [0x1234, 0x5678]), 16)")
    assert echo.eval("sm.put(b'\\x9a', 24) or list(sm.get(bytearray(3), 4))") == [1, 5, 9]
    with pytest.raises(DeviceError, match="can't convert list to int"):
        echo.run("sm.put([1])")


def test_a_setting_overrides_the_programs(echo):
    echo.run("sm = rp2.PIO(0).state_machine(1, echo, out_shiftdir=rp2.PIO.SHIFT_RIGHT)\nsm.active(1)")
    assert echo.eval("sm.put(0x1234) or sm.get(), sm is rp2.StateMachine(1)") == (0x34, True)
    with pytest.raises(DeviceError, match="freq out of range"):
        echo.run("sm.init(echo, 1000)")


def test_exec_takes_an_instruction_as_text(echo):
    echo.run("sm = rp2.StateMachine(1, echo, set_base=Pin(2))\nsm.exec('set(pins, 1)')")
    assert (echo.level(2), echo.eval("rp2.asm_pio_encode('nop().side(1)[2]', 1)")) == (1, 0xB242)


def test_restart_goes_back_to_the_first_instruction(echo):
    echo.run("sm = rp2.StateMachine(1, echo)\nsm.exec(echo[1] + 2)\nsm.restart()\nsm.active(1)")
    assert echo.eval("sm.rx_fifo()") == 0


@pytest.mark.parametrize(
    ("source", "noted", "expected"),
    [
        ("sm", "it is sm", True),
        ("rp2.PIO(0)", "raised.flags()", 0x200),
        ("sm", "it.irq() is raised", True),  # With no arguments, irq() leaves the handler connected.
        ("rp2.PIO(0)", "it.irq().flags()", 0x200),
    ],
)
def test_a_programs_irq_calls_a_handler(echo, source, noted, expected):
    echo.run(f"""sm, seen = rp2.StateMachine(1, echo), []
raised = {source}.irq(lambda it: seen.append({noted}))
sm.active(1)
time.sleep_ms(2)
seen.clear()
for word in range(2):
    sm.put(word)
    time.sleep_ms(2)""")
    assert echo.eval("seen") == [expected] * 2


@pytest.mark.parametrize(("bits", "cycles"), [(24, 4), (8, 8), (32, 16)])
def test_put_keeps_a_machine_fed(pico, bits, cycles):
    pico.run(f"""import array, rp2, time
from machine import Pin
@rp2.asm_pio(out_init=rp2.PIO.OUT_LOW, autopull=True, pull_thresh={bits})
def square():
    out(pins, 1)[{cycles - 1}]
sm = rp2.StateMachine(2, square, 12_500_000, out_base=Pin(2))
words = array.array("I", [0xAAAAAAAA] * 20)
sm.active(1)""")
    probe = pico.probe(data=2)
    pico.run("sm.put(words)\ntime.sleep_ms(1)\nsm.active(0)\nrp2.PIO(0).remove_program(square)")
    assert np.diff(probe.take().signals["data"].edges).round().tolist() == [80 * cycles] * (20 * bits - 1)


@pytest.mark.parametrize(
    ("source", "cycles"),
    [
        ("top: out x 1 [2]\njmp !x zero [1]\njmp top [4]\nzero: nop [3]", 24 * 9),  # by the shorter branch
        ("out pins 8 [1]\nset x 3\nspin: jmp x-- spin", 3 * 4),
        ("pull\nout pins 1", 0),
        ("out pc 1", 0),
    ],
)
def test_the_least_time_that_a_word_lasts(source, cycles):
    words = adafruit_pioasm.assemble(source.replace(": ", ":\n"))
    wrap, autopull_24 = (len(words) - 1) << 12, (24 << 25) | (1 << 17)
    assert least_cycles_per_word(words, wrap, autopull_24, 0) == cycles


def test_put_returns_as_its_last_word_enters_the_fifo(pico):
    pico.run("""import array, rp2, time
@rp2.asm_pio(autopull=True, pull_thresh=24)
def slow():
    out(x, 1)[9]
sm = rp2.StateMachine(2, slow, 8_000_000)
sm.active(1)
levels = [sm.put(array.array("I", range(size))) or sm.tx_fifo() for size in range(12, 16)]
sm.active(0)
rp2.PIO(0).remove_program(slow)""")
    assert min(pico.eval("levels")) >= 3


def test_a_slow_callback_starves_a_long_put(pico):
    pico.run("""import array, machine, rp2, time
@rp2.asm_pio(out_init=rp2.PIO.OUT_LOW, autopull=True)
def square():
    out(pins, 1)[9]
sm = rp2.StateMachine(2, square, 12_500_000, out_base=machine.Pin(2))
words = array.array("I", [0xAAAAAAAA] * 100)
sm.active(1)""")
    probe = pico.probe(data=2)
    pico.run("""timer = machine.Timer(mode=0, period=1, callback=lambda _: time.sleep_us(500))
sm.put(words)
sm.active(0)
rp2.PIO(0).remove_program(square)""")
    assert np.diff(probe.take().signals["data"].edges).max() > 300_000


@pytest.mark.parametrize(
    ("settings", "body", "message"),
    [
        ("", "nop().side(1)", "no sideset"),
        ("sideset_init=2", "nop().side(2)", "sideset too large"),
        ("sideset_init=2", "nop().side(1)[16]", "delay too large"),
        ("", "label('a'); nop(); label('a')", "duplicate label a"),
        ("", "jmp('a')", "unknown label a"),
        ("", "out(x, 33)", "invalid bit count 33"),
        ("", "in_(x, 0)", "invalid bit count 0"),
    ],
)
def test_a_program_that_a_pico_cannot_assemble_is_refused(pico, settings, body, message):
    with pytest.raises(DeviceError, match=f"PIOASMError: {message}"):
        pico.run(f"import rp2\n@rp2.asm_pio({settings})\ndef faulty():\n    {body}")


def test_pack_ctrl_checks_its_fields_and_ignores_those_that_are_read_only(pico):
    pico.run("import rp2\ndma = rp2.DMA()")
    try:
        assert pico.eval("dma.pack_ctrl(default=0, size=2, busy=1)") == 2 << 2
        for fields, message in (("size=4", "bad field value"), ("bytes=4", "TypeError")):
            with pytest.raises(DeviceError, match=message):
                pico.run(f"dma.pack_ctrl({fields})")
    finally:
        pico.run("dma.close()")
