"""The parts of Sender's interface that a driver's own show() does not use."""

import pytest

from device import PRELUDE, allocated

START = f"""{PRELUDE}from pixelwire import Parallel
from pixelwire.driver import sender_of
"""


@pytest.mark.parametrize("driver", ["Strip('ws2812b', 2, 1)", "Parallel('ws2812b', [2, 3], 1)"])
@pytest.mark.virtual
def test_commit_sends_the_pixels_as_they_were_prepared_and_only_once(pico, driver):
    leds = pico.attach("ws2812b", 2, 1)
    pico.run(f"{START}s = {driver}; sender = sender_of(s); s.fill(1)")
    assert pico.eval("sender.commit(), sender.prepare()") == (False, True)
    assert not leds.frames
    assert pico.eval("s.fill(2), sender.commit(), sender.commit(), s.wait()") == (None, True, False, None)
    assert [frame.pixels for frame in leds.frames] == [[(0, 0, 1)]]


@pytest.mark.no_pins
@pytest.mark.parametrize(
    "between", ["s.show()", "sender.suspend()", "sender.borrow(repr)", "s.deinit()", "Strip('ws2812b', 2, 1)"]
)
def test_a_prepared_frame_is_given_up_if_anything_else_uses_the_output(pico, between):
    pico.run(
        f"{START}s = Strip('ws2812b', 2, 1); sender = sender_of(s); prepared = sender.prepare(); {between}"
    )
    assert pico.eval("prepared, sender.commit()") == (True, False)


@pytest.mark.virtual
def test_a_show_during_borrow_follows_it_and_nobody_else_gets_in(pico):
    leds = pico.attach("ws2812b", 2, 1)
    pico.run(f"""{START}s = Strip('ws2812b', 2, 1); sender = sender_of(s)
def action(output):
    global refused
    s.fill(2); s.show()
    refused = sender.borrow(repr), sender.prepare()
    output.free_buffer()[2] = 1
    output.send()
lent = sender.borrow(action); s.wait(); s.deinit()""")
    assert pico.eval("lent, refused, sender.borrow(repr)") == (True, (False, False), False)
    assert [frame.pixels for frame in leds.frames] == [[(0, 0, 1)], [(0, 0, 2)]]


@pytest.mark.no_pins
@pytest.mark.stock
def test_prepare_and_commit_allocate_nothing(pico):
    pico.run(f"{START}sender = sender_of(Strip('ws2812b', 2, 9, max_ma=50))")
    assert allocated(pico, "assert sender.prepare() and sender.commit()") == 0
