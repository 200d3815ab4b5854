"""Single strips against the built-in neopixel: heap, CPU time, frame rates, effects, and the REPL's port."""

from __future__ import annotations

import numpy as np
from measuring import CORRECTED, COST, cost, frame_rate, wire_limit
from packets import SERIAL_FORMATS, adalight
from reporting import report

from pixelwire_host.client import Streamer
from pixelwire_host.virtual.emulated import EmulatedBoard
from pixelwire_host.wiring import one_strip

N = 1024
_FRAMES, _WORKED_OUT = 8, 150  # a loop that works out each colour runs over so many frames and pixels

_ON_THE_BOARD = f"""{COST}
import machine, neopixel
from pixelwire import rgb
def set_each(strip, n, colour=(1, 2, 3)):
    for index in range(n):
        strip[index] = colour
def work_out_tuples(strip):
    for frame in range({_FRAMES}):
        for index in range({_WORKED_OUT}):
            strip[index] = (index & 255, frame, 255 - index)
def work_out_rgb(strip):
    for frame in range({_FRAMES}):
        for index in range({_WORKED_OUT}):
            strip[index] = rgb(index & 255, frame, 255 - index)
def get_each(strip, n):
    for index in range(n):
        strip[index]
def fade(strip):
    strip.brightness = 0.4
    strip.show()
"""


def report_rate(what: str, rate: float, limit: float, share: float | None) -> None:
    """Report a frame rate, whose target is that `share` of the wire's `limit`."""
    figure = f"{rate:.2f} a second, {rate / limit:.1%} of the wire"
    report(what, figure, f"{share:.0%}" if share else "", rate >= (share or 0) * limit)


def memory(board: EmulatedBoard) -> None:
    """Report the heap that each pixel takes."""
    board.run(
        "import gc\ndef used():\n    gc.collect()\n    return gc.mem_alloc()\nfrom pixelwire import Strip"
    )

    def heap_with(n: int) -> int:
        board.run(f"s = Strip('sm16712p', 2, {n})")
        return int(board.eval("used()"))

    # The collector keeps any garbage that a stray word points to, so the least of three tries is the true figure.
    small, large = zip(*[(heap_with(4), heap_with(N + 4)) for _ in range(3)], strict=True)
    each = (min(large) - min(small)) / N
    report("heap: a pixel", f"{each:.1f} bytes", "at most 10", each <= 10)


def cpu(board: EmulatedBoard) -> None:
    """Report the CPU time of the commonest operations, beside the built-in's."""
    board.run(
        f"{_ON_THE_BOARD}s = Strip('sm16712p', 2, {N}, {CORRECTED})\nnp = neopixel.NeoPixel(machine.Pin(3), {N})"
    )
    for what, expression, times, frugal in (
        ("show()", "{}.show()", 60, True),
        ("fill()", "{}.fill((1, 2, 3))", 30, False),
        ("strip[i] = a constant tuple", f"set_each({{}}, {N})", 1.8, True),
    ):
        (ours, heap), (theirs, _) = (
            cost(board, expression.format("s")),
            cost(board, expression.format("np").replace("show", "write")),
        )
        figure = f"{ours:.2f} ms against {theirs:.1f}: {theirs / ours:.1f} x; {heap} bytes"
        report(
            what,
            figure,
            f"{times} x" + ", 0 bytes" * frugal,
            theirs / ours >= times and not (frugal and heap),
        )
    took = cost(board, "fade(s)")[0]
    report("new brightness, and show()", f"{took:.2f} ms", "under 2 ms", took < 2)
    board.run(f"data = bytes(3 * {N}); s.set(data)")
    report("set() from bytes", f"{cost(board, 's.set(data)')[0]:.2f} ms")
    report("rotate(1)", f"{cost(board, 's.rotate(1)')[0]:.2f} ms")
    board.run("s.fill(0xFFFFFF); s.max_ma = 500")
    took, theirs = cost(board, "s.show()")[0], cost(board, "np.write()")[0]
    report("show(), dimmed by max_ma", f"{took:.2f} ms: {theirs / took:.1f} x", "9 x", theirs / took >= 9)


def worked_out_colours(board: EmulatedBoard) -> None:
    """Time a loop that works out each pixel's colour, against the same loop with tuples on the built-in.

    It runs for several frames, because building a tuple gets slower until the next garbage collection.
    """
    us_a_pixel = 1000 / (_FRAMES * _WORKED_OUT)
    theirs = cost(board, "work_out_tuples(np)")[0] * us_a_pixel
    for what, expression, times, frugal in (
        ("strip[i] = (r, g, b), worked out", "work_out_tuples(s)", 1, False),
        ("strip[i] = rgb(r, g, b), worked out", "work_out_rgb(s)", 4, True),
    ):
        took, heap = cost(board, expression)
        ours = took * us_a_pixel
        figure = f"{ours:.0f} us a pixel against {theirs:.0f}: {theirs / ours:.1f} x; {heap} bytes"
        target = f"{times} x" + ", 0 bytes" * frugal
        report(what, figure, target, theirs / ours >= times and not (frugal and heap))


def scaling(board: EmulatedBoard) -> None:
    """Report how the CPU times grow from 100 pixels to 1,000."""
    costs = []
    for n in (100, 1000):
        board.run(f"s = Strip('sm16712p', 2, {n}, {CORRECTED})")
        costs.append(
            [cost(board, each)[0] for each in ("s.show()", "s.fill((1, 2, 3))", f"set_each(s, {n})")]
        )
    for what, few, many in zip(("show()", "fill()", "setting each"), *costs, strict=True):
        figure = f"{few:.2f} and {many:.2f} ms: {many / few:.1f} x"
        report(f"{what}, 100 and 1,000 pixels", figure, "at most 10 x", many / few <= 10.1)


def other_drivers(board: EmulatedBoard) -> None:
    """Report the CPU times of NeoPixel, of dithering and of DM412."""
    board.run(f"import pixelwire\ndrop_in = pixelwire.NeoPixel(machine.Pin(4), {N})")
    for what, expression in (("write", f"set_each({{}}, {N})"), ("read", f"get_each({{}}, {N})")):
        ours, theirs = (cost(board, expression.format(name))[0] for name in ("drop_in", "np"))
        figure = f"{ours:.2f} ms against {theirs:.1f}: {theirs / ours:.1f} x"
        report(f"the drop-in's {what}", figure, "2 x", theirs / ours >= 2)
    board.run("drop_in.deinit(); del drop_in")
    board.run(f"s = Strip('sm16712p', 2, 64, dither=True, {CORRECTED})")
    report("show(), 64 pixels dithered", f"{cost(board, 's.show()')[0]:.2f} ms")
    board.run(f"from pixelwire import DM412\ns = DM412({N}, 2, 4, freq=20_000_000, {CORRECTED})")
    report("show(), DM412", f"{cost(board, 's.show()')[0]:.2f} ms")


def auto_white(board: EmulatedBoard) -> None:
    """Report the CPU time of show() when it moves what R, G and B have in common to the white LED."""
    board.run(f"s = Strip('sk6812_rgbw', 2, {N}, white='auto', brightness=0.5, gamma=2.2)")
    board.run(f"s.fill((200, 150, 100, 10)); np = neopixel.NeoPixel(machine.Pin(3), {N}, 4)")
    (ours, heap), (theirs, _) = cost(board, "s.show()"), cost(board, "np.write()")
    figure = f"{ours:.2f} ms against {theirs:.1f}: {theirs / ours:.1f} x; {heap} bytes"
    report('show(), RGBW with white="auto"', figure, "30 x, 0 bytes", theirs / ours >= 30 and not heap)


def frame_rates(board: EmulatedBoard) -> None:
    """Report the frame rates of long strips, as seen at their pins."""
    for count in (1, 8):
        board.run(f"strips = [Strip('sm16712p', pin, {N}, {CORRECTED}) for pin in range({count})]")
        chains = [board.attach("sm16712p", pin, N) for pin in range(count)]
        board.run("for _ in range(5):\n    for s in strips:\n        s.show()\ns.wait()")
        rate = min(map(frame_rate, chains))
        report_rate(f"frames, {count} x 1,024 pixels", rate, wire_limit(N), 0.99)
        board.detach_all()
    report("heap left with 8 x 1,024", f"{board.eval('gc.collect() or gc.mem_free()'):,} bytes")
    board.run("import pixelwire\npixelwire.release(); del strips")
    board.run(f"s = pixelwire.DM412({N}, 2, 3, 4, freq=20_000_000, {CORRECTED})")
    chain = board.attach("dm412", n=N, cki=2, dai=3, sti=4)
    board.run("for _ in range(6):\n    s.show()\ns.wait()")
    report_rate("frames, 1,024 DM412s at 20 MHz", frame_rate(chain), 20e6 / (48 * N), None)
    board.detach_all()


def effects(board: EmulatedBoard) -> None:
    """Report the CPU time that the built-in effects take to draw a frame."""
    board.run("from pixelwire import effects")
    for depth, strip in ((8, f"Strip('sm16712p', 2, {N})"), (16, f"Strip('ws2816', 2, {N})")):
        board.run(f"s = {strip}")
        costs = {}
        for name in board.eval("effects.NAMES"):
            board.run(f"steps = effects.{name}(s); next(steps)")
            costs[name] = cost(board, "next(steps)")[0]
        worst = max(costs, key=costs.__getitem__)
        figure = f"{min(costs.values()):.1f} to {costs[worst]:.1f} ms a frame ({worst})"
        report(f"drawing an effect, {depth} bits", figure, "under 33 ms", costs[worst] < 1000 / 30)


def streaming(board: EmulatedBoard) -> None:
    """Report the frame rates of streaming on the REPL's port."""

    def rate(n: int, frame: bytes) -> float:
        with Streamer(board, one_strip("sm16712p", 2, n)):
            chain = board.attach("sm16712p", 2, n)
            board.write(frame * 8)
            board.wait_until_read()
            board.sleep(0.08)
            result = frame_rate(chain)
        board.detach_all()
        return result

    for n in (300, 900):
        pixels = np.random.default_rng(n).integers(0, 256, (n, 3), np.uint8)
        for name, build in SERIAL_FORMATS.items():
            report_rate(f"streaming {name}, {n} pixels", rate(n, build(pixels)), wire_limit(n), 0.95)
    frame = adalight(pixels)
    report("streaming ceiling", f"{rate(4, frame) * len(frame):,.0f} bytes a second")


def rows() -> None:
    """Report the rows that measure heap and CPU time."""
    with EmulatedBoard() as board:
        print("Emulated:", board.eval("__import__('sys').version"))
        print(
            f"CPU times are for {N:,} RGB pixels at 125 MHz, with {CORRECTED}. Frame rates are at 120 MHz.\n"
        )
        for part in (memory, cpu, worked_out_colours, scaling, other_drivers):
            part(board)
    with EmulatedBoard() as board:  # A time as short as this one varies by 0.3 ms with what has run before.
        board.run(f"{_ON_THE_BOARD}from pixelwire import Strip")
        auto_white(board)


def rate_rows() -> None:
    """Report the frame rates, on a new board, since the other rows leave no gaps in the heap for long strips."""
    with EmulatedBoard() as board:
        board.run(f"{_ON_THE_BOARD}from pixelwire import Strip\nmachine.freq(120_000_000)")
        for part in (frame_rates, effects, streaming):
            part(board)
