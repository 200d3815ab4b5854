"""Effects keep time by the clock, in the foreground and from a timer."""

import pytest

from device import PRELUDE
from pixelwire_host.virtual.simulated import SimulatedBoard

SETUP = f"""{PRELUDE}from pixelwire import effects
s = Strip('ws2812b', 2, 8)
left, right = s.segment(0, 4), s.segment(4)
def counting(pixels, fail_at=None):
    count = 0
    while count != fail_at:
        count += 1
        pixels.fill(count)
        yield pixels
    raise OSError('worn out')
"""
# Its show() takes 100 ms, as a long wire's does, and notes where the comet was and when.
SLOW = f"""{PRELUDE}from pixelwire import Pixels, effects
seen = []
class Slow(Pixels):
    def show(self):
        seen.append((time.ticks_ms(), bytes(self.buf).find(b'\\xff') // 3))
        time.sleep_ms(100)
comet = effects.chase(Slow(60), 0xFF0000, tail=1)
"""


@pytest.fixture
def board(pico):
    """Give the board with `SETUP` run, and leave no timer running on it."""
    pico.run(SETUP, 60)
    yield pico
    pico.run("effects.stop()")


@pytest.mark.virtual
@pytest.mark.parametrize(
    "playing", ["effects.play(comet, seconds=1)", "r = effects.start(comet); time.sleep(1); r.stop()"]
)
def test_a_slow_wire_slows_neither_an_effect_nor_its_end(pico, playing):
    pico.run(f"{SLOW}{playing}\nended = time.ticks_ms()", 60)
    seen, ended = pico.eval("seen, ended")
    (second_ms, second_place), (last_ms, last_place) = seen[2], seen[-1]
    assert last_place - second_place == pytest.approx((last_ms - second_ms) * 30 / 1000, abs=1.5)
    assert 1000 <= ended - seen[0][0] <= 1300


@pytest.mark.virtual
def test_an_effect_plays_at_the_prompt_while_the_rest_of_the_strip_is_drawn_on(board):
    leds = board.attach("ws2812b", 2, 8)
    board.run("effects.start(counting(left)); __import__('gc').collect()", 60)
    board.run("right.fill((200, 0, 0)); s.brightness = 0.5")
    board.sleep(0.5)
    assert leds.frames[-1].start_ns - leds.frames[-11].start_ns == pytest.approx(10e9 / 30, rel=0.01)
    assert leds.frames[-1].pixels[4:] == [(100, 0, 0)] * 4
    board.run("effects.stop(); s.wait()")
    count = len(leds.frames)
    board.sleep(1.1)
    assert len(leds.frames) == count
    assert not leds.violations


@pytest.mark.virtual
def test_an_error_is_printed_once_and_ends_only_its_effect(board):
    printed = board.run("r = effects.start(counting(left, 3), counting(right)); time.sleep_ms(300)", 60)
    assert printed.count("OSError: worn out") == 1
    assert board.eval("s[0][2], s[4][2] > 8, r.running") == (3, True, True)
    printed = board.run("s.deinit(); time.sleep_ms(200)")
    assert printed.count("this strip was closed") == 1
    assert not board.eval("r.running")


@pytest.mark.virtual
def test_a_new_effect_replaces_the_one_on_the_same_pixels_only(board):
    board.run("a, b, c = [effects.start(counting(part)) for part in (left, right, left)]", 60)
    assert board.eval("a.running, b.running, c.running") == (False, True, True)
    board.run("d = effects.start(counting(s.segment(3, reverse=True)))", 60)
    assert board.eval("b.running, c.running") == (False, True)
    board.run("effects.start(counting(s))", 60)
    assert board.eval("c.running, d.running") == (False, False)


@pytest.mark.virtual
def test_ctrl_c_in_the_middle_of_a_frame_does_not_end_an_effect(board):
    board.run("""from pixelwire import Pixels
fills = 0
class Interrupted(Pixels):
    def fill(self, colour):
        global fills
        fills += 1
        if fills == 2:
            raise KeyboardInterrupt
    def show(self):
        pass
r = effects.start(effects.breathe(Interrupted(2)))
for _ in range(30):
    try:
        time.sleep_ms(10)
    except KeyboardInterrupt:
        pass""")
    assert board.eval("fills") >= 8


# Each `squeeze` sleeps while it leaves a tick too little room: at each depth of the stack, or with the heap full.
# It spares the stack's last 900 bytes, where MicroPython itself cannot start a timer's callback.
SQUEEZES = {
    "stack": """def squeeze():
    if __import__("micropython").stack_use() < 6800:
        squeeze()
    time.sleep_ms(40)""",
    "heap": """def squeeze(held=None):
    for size in (16384, 1024, 64, 1):
        try:
            while True:
                held = (held, bytearray(size))
        except MemoryError:
            pass
    time.sleep_ms(100)
    held = None""",
}


@pytest.mark.stock
@pytest.mark.parametrize("scarce", SQUEEZES)
def test_an_effect_outlasts_a_program_that_leaves_it_no_room_for_a_while(board, scarce):
    board.run(f"{SQUEEZES[scarce]}\nr = effects.start(p for p in counting(left) if bytearray(100))", 60)
    board.run("squeeze(); __import__('gc').collect(); before = s[0]; time.sleep_ms(100)", 60)
    assert board.eval("r.running, s[0] > before") == (True, True)


@pytest.mark.stock
def test_endless_recursion_in_an_effect_is_reported(board):
    board.run("def endless():\n    endless()\ndef faulty():\n    yield s\n    endless()")
    printed = board.run("r = effects.start(faulty()); time.sleep_ms(200)", 60)
    assert printed.count("RuntimeError: maximum recursion depth") == 1
    assert not board.eval("r.running")


def test_a_program_that_stays_deep_in_the_stack_holds_an_effect_up_for_3_s_only():
    with SimulatedBoard() as board:
        board.run(f"{SETUP}effects.start(counting(s))\neffects.timer.stack_use = lambda: 5000")
        board.sleep(2.9)
        assert board.eval("s[0]") == (0, 0, 1)
        board.sleep(1.1)
        assert board.eval("s[0][2]") == pytest.approx(31, abs=2)


@pytest.mark.virtual
def test_the_timer_changes_its_rate_and_leaves_time_after_a_slow_step(board):
    board.run("""from pixelwire.effects.timer import FrameTimer
times, busy_ms = [], 0
def step(elapsed_ms):
    times.append(elapsed_ms)
    time.sleep_ms(busy_ms)
timer = FrameTimer(step, 10)
time.sleep_ms(250); timer.fps = 50; time.sleep_ms(100); busy_ms = 80; time.sleep_ms(250); timer.stop()""")
    assert board.eval("times[:8]") == pytest.approx([100, 100, 100, 20, 20, 20, 100, 100], abs=3)


def test_playing_one_effect_loads_no_other():
    with SimulatedBoard() as board:
        board.run(f"{SETUP}import sys\neffects.play(effects.chase(s), seconds=0.1)")
        loaded = {name.rpartition(".")[2] for name in board.eval("list(sys.modules)") if ".effects." in name}
    assert loaded == {
        "options",
        "foreground",
        "stepping",
        "animation",
        "shading",
        "tracker",
        "kernels_viper",
        "kinds",
        "comets",
    }
