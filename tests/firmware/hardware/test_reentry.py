"""show() while show() is under way: the LEDs end on the latest pixels, with no torn frame and no deadlock."""

import pytest

from device import ALL_FREE, PRELUDE, free
from pixelwire_host.virtual.simulated import SimulatedBoard

pytestmark = pytest.mark.virtual

N = 100
DRIVERS = {
    "sm16712p": (f"Strip('sm16712p', 2, {N})", {"pin": 2}),
    "tm1912": (f"Strip('tm1912', 2, {N})", {"pin": 2}),
    "ws2812b": (f"NeoPixel(machine.Pin(2), {N})", {"pin": 2}),
    "dm412": (f"DM412({N}, 2, 3)", {"cki": 2, "dai": 3}),
}
START = f"""{PRELUDE}from pixelwire import DM412, NeoPixel
def paint(level):
    s.fill(COLOURS[level]); s.show()
COLOURS = [(level, level, level) for level in range(100)]
def later(ms, callback, hard=False, mode=machine.Timer.ONE_SHOT):
    # Before 1.27 a Timer is always soft, so a hard interrupt comes from a pin.
    global timer
    if not hard:
        timer = machine.Timer(mode=mode, period=ms, callback=callback)
        return
    timer = rp2.StateMachine(0, falls, 32_000 // ms, set_base=machine.Pin(20))
    machine.Pin(20).irq(callback, machine.Pin.IRQ_FALLING, hard=True)
    timer.active(1)
import rp2
@rp2.asm_pio(set_init=rp2.PIO.OUT_HIGH)
def falls():
    nop()[31]
    wrap_target()
    set(pins, 0)
def tidy():
    if hasattr(timer, "deinit"):
        timer.deinit()
    else:
        machine.Pin(20).irq(None); timer.active(0); rp2.PIO(0).remove_program(falls)
"""
each_driver = pytest.mark.parametrize("chip", DRIVERS)
soft_and_hard = pytest.mark.parametrize("hard", [False, True], ids=["soft", "hard"])


def begin(pico, chip):
    making, pins = DRIVERS[chip]
    pico.run(f"{START}s = {making}")
    return pico.attach(chip, n=N, **pins)


def levels_shown(leds):
    """Return the level of each picture shown, in order and without repeats. Assert that no frame mixes two."""
    frames = [{level for pixel in frame.pixels[:N] for level in pixel} for frame in leds.frames]
    assert all(len(levels) == 1 for levels in frames)
    assert not leds.violations
    shown = [levels.pop() for levels in frames]
    return [level for level, before in zip(shown, [None, *shown], strict=False) if level != before]


@each_driver
@soft_and_hard
@pytest.mark.sample("soft-sm16712p", "soft-dm412", "hard-tm1912", "hard-ws2812b")
def test_an_interrupt_while_show_waits_is_shown_last(pico, chip, hard):
    leds = begin(pico, chip)
    pico.run(f"""
def main():
    paint(1); paint(2)
    later(1, lambda _: paint(4), {hard})
    paint(3)
    time.sleep_ms(3); s.wait(); tidy()
main()""")
    assert pico.eval("s[0][0]") == 4
    assert levels_shown(leds) in ([1, 2, 3, 4], [1, 2, 4])


@pytest.mark.parametrize("chip", ["sm16712p", "tm1912"])
def test_a_timer_faster_than_the_wire_does_not_trap_the_main_program(pico, chip):
    leds = begin(pico, chip)
    pico.run("""
later(2, lambda _: paint(9), mode=machine.Timer.PERIODIC)
for _ in range(3):
    s.show()
tidy(); time.sleep_ms(12); paint(5); s.wait()""")
    assert levels_shown(leds)[-2:] == [9, 5]


def test_pixels_that_change_while_they_are_rendered_are_not_sent(pico):
    leds = begin(pico, "sm16712p")
    pico.run("""
renderer, render = s._renderer, s._renderer.render
def interrupted(frame, levels):
    renderer.render = render
    render(frame, levels)
    half = frame[:150]
    paint(2)  # as a hard interrupt would, half way through the kernel
    render(frame, levels)
    frame[:150] = half
renderer.render = interrupted
paint(1); s.wait()""")
    assert levels_shown(leds) == [2]


@pytest.mark.parametrize(
    ("chip", "upset"),
    [
        ("sm16712p", "machine.freq(133_000_000)"),
        ("ws2812b", "machine.Pin(2, machine.Pin.OUT)"),
        ("tm1912", ""),
    ],
)
def test_a_hard_interrupt_may_be_the_first_to_show_even_if_it_must_set_up_again(pico, chip, upset):
    leds = begin(pico, chip)
    printed = pico.run(f"{upset}\nlater(1, lambda _: paint(7), True)\ntime.sleep_ms(40); s.wait(); tidy()")
    assert (printed, levels_shown(leds)) == ("", [7])


@soft_and_hard
def test_deinit_from_an_interrupt_frees_everything(pico, hard):
    leds = begin(pico, "sm16712p")
    pico.run(f"""
def main():
    paint(1)
    later(1, lambda _: s.deinit(), {hard})
    paint(2)
    time.sleep_ms(8); tidy()
main()""")
    assert levels_shown(leds) == [1, 2]
    assert free(pico) == ALL_FREE


@pytest.mark.parametrize("other", ["second", f"NeoPixel(machine.Pin(2), {N})"], ids=["older", "new"])
def test_a_timer_may_write_another_neopixel_on_the_same_pin(pico, other):
    leds = begin(pico, "ws2812b")
    pico.run(f"""
second = NeoPixel(machine.Pin(2), {N})
def other(_):
    np = {other}
    np.fill((7, 7, 7)); np.write()
def main():
    paint(1)
    later(1, other)
    paint(2)
    time.sleep_ms(60)
main()""")
    assert levels_shown(leds) == [1, 2, 7]


def test_two_tasks_share_a_strip(pico):
    leds = begin(pico, "sm16712p")
    pico.run("""import asyncio
async def task(levels):
    for level in levels:
        s.fill(COLOURS[level]); await s.show_async()
async def main():
    await asyncio.gather(task((1, 2, 3)), task((4, 5, 6)))
asyncio.run(main()); s.wait()""")
    assert levels_shown(leds)[-1] == pico.eval("s[0][0]")


@each_driver
def test_both_cores_share_a_strip(chip):
    with SimulatedBoard() as pico:  # the emulator has one core
        leds = begin(pico, chip)
        pico.run("""import _thread
done = []
def second_core():
    for level in range(50, 60):
        paint(level); time.sleep_us(1700)
    done.append(True)
_thread.start_new_thread(second_core, ())
for level in range(1, 5):
    paint(level)
while not done:
    time.sleep_ms(1)
time.sleep_ms(20)""")
        shown = levels_shown(leds)
        assert shown[-1] == pico.eval("s[0][0]")
        assert min(shown) < 50 < max(shown)


@pytest.mark.stock
def test_ctrl_c_in_show_never_leaves_the_strip_locked(pico):
    leds = begin(pico, "sm16712p")
    pico.run("s = Strip('sm16712p', 2, 4)")
    for microseconds in range(1500, 1900, 13):
        pico.start("while True:\n    s.show()")
        pico.poll(microseconds / 1e6)
        pico.interrupt()
    pico.run("paint(3); s.wait()")
    assert leds.pixels[:4] == [(3, 3, 3)] * 4


@pytest.mark.stock
def test_ctrl_c_never_leaves_a_parallel_s_keep_alive_half_paused(pico):
    """A scheduled call stands in for Ctrl-C here, since MicroPython takes both at the same points in bytecode."""
    pico.run("""import micropython
from pixelwire import Parallel
s = Parallel("tm1912", [2, 4], 20); s.show()
output, seen, watching = s._sender._output, set(), True
def look(_):
    chained = [((each.ctrl >> 11) & 15) != each.channel for each in output._output.channels[:2]]
    seen.add(tuple([output.repeating] + chained))
    if watching:
        micropython.schedule(look, None)
micropython.schedule(look, None)
output.pause()
watching = False""")
    assert pico.eval("sorted(seen)") == [(False, False, False), (True, True, True)]


@pytest.mark.parametrize("driver", ["Strip('tm1912', 2, 4)", "Parallel('tm1912', [2, 4], 4)"])
def test_a_keep_alive_that_is_resumed_before_its_first_frame_is_dark_and_then_shows(pico, driver):
    """This happens when Ctrl-C ends listen() while it is rendering the first frame."""
    leds = pico.attach("tm1912", 2, 4)
    pico.run(f"{PRELUDE}from pixelwire import Parallel\ns = {driver}; s._sender.resume_repeats()")
    pico.sleep(0.008)
    assert len(leds.frames) > 2
    leds.assert_shows([(0, 0, 0)] * 4)
    pico.run("s.fill((3, 3, 3)); s.show(); s.wait()", timeout_s=0.1)
    leds.assert_shows([(3, 3, 3)] * 4)


def test_a_last_frame_and_deinit_from_an_interrupt_are_both_served(pico):
    leds = begin(pico, "sm16712p")
    pico.run("""
def main():
    paint(1)
    later(1, lambda _: paint(0) or s.deinit())
    paint(2)
    time.sleep_ms(8)
main()""")
    assert levels_shown(leds)[-1] == 0


def test_a_frame_shown_on_waking_outlasts_the_restored_keep_alive(pico):
    leds = begin(pico, "tm1912")
    pico.run("import pixelwire\npaint(1); pixelwire.lightsleep(2)")
    pico.run("later(9, lambda _: paint(2)); pixelwire.lightsleep(12); time.sleep_ms(25)")
    assert levels_shown(leds) == [1, 2]


def test_an_interrupt_s_write_goes_through_a_subclass_s_show_too(pico):
    leds = begin(pico, "sm16712p")
    pico.run(f"""
class Canvas(Strip):
    def show(self):
        self.fill(COLOURS[self.level]); super().show()
def put(level):
    s.level = level; s.write()
def main():
    put(1)
    later(1, lambda _: put(3))
    put(2); s.wait()
s = Canvas('sm16712p', 2, {N}); main()""")
    assert levels_shown(leds)[-1] == 3


def test_of_two_neopixels_written_in_a_hard_interrupt_the_second_stays(pico):
    leds = begin(pico, "ws2812b")
    pico.run(f"""
second = NeoPixel(machine.Pin(2), {N}); s.fill(COLOURS[1]); second.fill(COLOURS[2])
later(1, lambda _: s.write() or second.write(), True)
time.sleep_ms(40); tidy()""")
    assert levels_shown(leds)[-1] == 2


def test_a_neopixel_made_on_the_other_core_is_set_up_by_the_first(two_cores):
    """A thread's usual stack is too small for setting the hardware up."""
    pico = two_cores
    leds = pico.attach("ws2812b", 2, N)
    pico.run(f"""{START}import _thread
cores, real = set(), rp2.StateMachine
rp2.StateMachine = lambda *arguments: cores.add(_thread.get_ident()) or real(*arguments)
def second_core():
    global s
    s = NeoPixel(machine.Pin(2), {N}); paint(4)
_thread.start_new_thread(second_core, ()); time.sleep_ms(20)""")
    assert levels_shown(leds) == [4]
    assert pico.eval("cores == {_thread.get_ident()}")
