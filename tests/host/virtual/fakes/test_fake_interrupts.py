"""Timers, scheduled callbacks, locks and the second core. They are held to stock MicroPython too."""

import pytest

pytestmark = pytest.mark.virtual
IMPORTS = "import _thread, machine, micropython, time\nfrom machine import Timer\n"


@pytest.fixture
def hard_timers(pico):
    if pico.eval("__import__('sys').implementation.version[:2]") < (1, 27):
        pytest.skip("this MicroPython has no hard timers")


def test_a_lock_is_taken_once(pico):
    pico.run(f"{IMPORTS}lock = _thread.allocate_lock()")
    assert pico.eval("[lock.acquire(False), lock.acquire(False), lock.locked()]") == [True, False, True]
    assert pico.eval("[lock.release(), lock.locked(), _thread.get_ident()]") == [None, False, 1]


def test_a_timer_counts_in_ticks_of_any_rate(pico):
    pico.run(f"{IMPORTS}timer = Timer(period=3, tick_hz=20)\ntimer.deinit()")
    assert pico.eval("repr(timer)") == "Timer(mode=PERIODIC, tick_hz=1000000, period=150000)"


def test_the_schedule_holds_eight_callbacks(pico):
    pico.run(f"""{IMPORTS}seen = []
def flood(_):
    try:
        for each in range(9):
            micropython.schedule(seen.append, each)
    except RuntimeError:
        seen.append("full")
micropython.schedule(flood, None)
for _ in range(20):
    time.sleep_us(100)""")
    assert pico.eval("seen") == ["full", *range(8)]


def test_a_hard_timer_interrupts_a_callback_with_the_heap_locked_and_a_soft_one_waits(pico, hard_timers):
    pico.run(f"""{IMPORTS}depths = [None, None]
def note(index):
    micropython.heap_lock()
    depths[index] = micropython.heap_unlock()
def slow(_):
    global during
    Timer(mode=Timer.ONE_SHOT, period=1, callback=lambda _: note(0), hard=True)
    Timer(mode=Timer.ONE_SHOT, period=1, callback=lambda _: note(1))
    time.sleep_ms(3)
    during = depths[:]
micropython.schedule(slow, None)
time.sleep_ms(10)""")
    assert pico.eval("during, depths") == ([1, None], [1, 0])


def test_disable_irq_holds_a_timer_back(pico):
    pico.run(f"""{IMPORTS}seen = []
timer = Timer(mode=Timer.ONE_SHOT, period=1, callback=lambda _: seen.append("timer"))
state = machine.disable_irq()
start = time.ticks_us()
while time.ticks_diff(time.ticks_us(), start) < 2000:
    pass
seen.append("enable")
machine.enable_irq(state)
time.sleep_ms(1)""")
    assert pico.eval("seen") == ["enable", "timer"]


def test_an_error_in_a_callback_is_printed_and_the_program_goes_on(pico):
    output = pico.run(f"{IMPORTS}micropython.schedule(lambda _: [][0], None)\ntime.sleep_ms(2)\nprint('on')")
    assert "IndexError" in output
    assert output.endswith("on\n")


def test_the_second_core_runs_beside_the_first_and_shares_a_lock(two_cores):
    two_cores.run(f"""{IMPORTS}seen, lock = [], _thread.allocate_lock()
def work(ms):
    for _ in range(2):
        time.sleep_ms(ms)
        with lock:
            seen.append((_thread.get_ident(), time.ticks_diff(time.ticks_ms(), began)))
            time.sleep_ms(30)
began = time.ticks_ms()
_thread.start_new_thread(work, (100,))
work(110)""")
    cores, times_ms = zip(*two_cores.eval("seen"), strict=True)
    assert cores == (2, 1, 2, 1)
    assert times_ms == pytest.approx((100, 130, 230, 270), abs=3)


def test_the_second_core_outlives_the_program_until_a_soft_reset(two_cores):
    pico = two_cores
    spinner = f"""{IMPORTS}turns = 0
def spin():
    global turns
    while True:
        turns += 1
_thread.start_new_thread(spin, ())"""
    pico.run(spinner)
    # An emulator behind a port sleeps by the PC's clock.
    pico.sleep(0.002 if pico.kind == "simulated" else 1)
    assert pico.eval("turns") > 100
    assert pico.run_for("while True:\n    pass", 0.002) == ""
    with pytest.raises(Exception, match="core1 in use"):
        pico.run(spinner)
    soft_reset = pico.soft_reset if pico.kind == "simulated" else pico.restart
    soft_reset()
    pico.run(spinner)
