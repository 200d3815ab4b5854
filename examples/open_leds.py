"""A fine 16-bit ramp on eight DM412s, and their open-LED test."""

from pixelwire import DM412

lamps = DM412(8, cki=2, dai=3, sti=4, dao=5)
lamps[:] = [(1000 * place, 0, 7000 - 1000 * place) for place in range(8)]
lamps.show()
print("open:", lamps.open_leds())
