"""Drawing, against the loops that do the same on the built-in neopixel, in the same run."""

from __future__ import annotations

from measuring import COST, cost
from reporting import report

from pixelwire_host.virtual.emulated import EmulatedBoard

N = 1024
_LOOPED = 256  # to save time, a loop in Python runs over only so many pixels, and is scaled up


_ON_THE_BOARD = f"""{COST}
import machine, neopixel
from pixelwire import DM412, Matrix, Pixels, Strip, hsv, hsv8
from pixelwire.checks import number
def read(p, n):
    for i in range(n):
        p[i]
def change(p, n):
    for i in range(n):
        r, g, b = p[i]
        p[i] = (r >> 1, g, b)
def write(p, n, colour=(1, 2, 3)):
    for i in range(n):
        p[i] = colour
def write_list(p, n, colours):
    for i in range(n):
        p[i] = colours[i]
def write_slice(p, colours):
    p[:] = colours
def write_points(m, n, colour=(1, 2, 3)):
    for y in range(n // 32):
        for x in range(32):
            m[x, y] = colour
def write_hues(p, n):
    for i in range(n):
        p[i] = hsv8(i)
def write_dim_hues(p, n):
    for i in range(n):
        p[i] = hsv8(i, 240, 40)
def hues(convert, n, saturation, value):
    for _ in range(n):
        convert(0.3, saturation, value)
def plain_hsv(hue, saturation=1, value=1, depth=8):
    top = number("value", value, 0, 1) * ((1 << depth) - 1)
    spread = top * number("saturation", saturation, 0, 1)
    sixths = hue % 1 * 6
    sector = int(sixths)
    part = spread * (sixths - sector)
    high, low, fall, rise = round(top), round(top - spread), round(top - part), round(top - spread + part)
    return ((high, rise, low), (fall, high, low), (low, high, rise),
            (low, fall, high), (rise, low, high), (high, low, fall))[sector % 6]
def fade(p, n):
    for i in range(n):
        r, g, b = p[i]
        p[i] = (r * 230 >> 8, g * 230 >> 8, b * 230 >> 8)
def blur(p, n):
    before = here = p[0]
    for i in range(n):
        after = p[i + 1] if i + 1 < n else here
        p[i] = (before[0] + 2 * here[0] + after[0] >> 2, before[1] + 2 * here[1] + after[1] >> 2,
                before[2] + 2 * here[2] + after[2] >> 2)
        before, here = here, after
def gradient(p, n, first, last):
    (r, g, b), (x, y, z), end = first, last, n - 1
    for i in range(n):
        p[i] = (r + (x - r) * i // end, g + (y - g) * i // end, b + (z - b) * i // end)
def blend(p, n, other):
    for i in range(n):
        (r, g, b), (x, y, z) = p[i], other[i]
        p[i] = (r + x >> 1, g + y >> 1, b + z >> 1)
def paint(p, n, data, palette):
    for i in range(n):
        p[i] = palette[data[i]]
"""

_PICTURES = f"""
np = neopixel.NeoPixel(machine.Pin(3), {N})
listed = [(level, 255 - level, 7) for level in range(256)]
colours, data = listed * {N // 256}, bytes(range(256)) * {N // 256}
"""
_BESIDE = f"""
other, palette = Pixels({N}, 3, s.depth), Pixels(256, 3, s.depth)
panel, backwards = Matrix(s, 32, 32), s.segment(reverse=True)
"""
_STRIPS = {"": f"Strip('sm16712p', 2, {N})", "DM412: ": f"DM412({N}, 2, 4, 5)"}

# Each row has a name, pixelwire's way, the built-in's way, and the lowest ratio that passes for 8-bit RGB.
_OPERATIONS = (
    ("strip[i]", "read(s, n)", "read(np, n)", 2),
    ("read, change, write", "change(s, n)", "change(np, n)", 1.75),
    ("strip[:] = a list", "write_slice(s, colours)", "write_list(np, n, colours)", 2),
    ("matrix[x, y] = colour", "write_points(panel, n)", "write(np, n)", 1.4),
    ("segment[i] = colour", "write(backwards, n)", "write(np, n)", 1.5),
    ("strip[i] = hsv8(h)", "write_hues(s, n)", "write(np, n)", 1.25),
    ("strip[i] = hsv8(h, s, v)", "write_dim_hues(s, n)", "write(np, n)", 1),
    ("fade()", "s.fade(0.9)", "fade(np, n)", 100),
    ("blur()", "s.blur(0.5)", "blur(np, n)", 72),
    (
        "gradient()",
        "s.gradient((255, 0, 9), (0, 99, 255))",
        "gradient(np, n, (255, 0, 9), (0, 99, 255))",
        70,
    ),
    ("blend()", "s.blend(other, 0.5)", "blend(np, n, colours)", 74),
    ("paint()", "s.paint(data, palette)", "paint(np, n, data, listed)", 31),
)


def _report(name: str, ours_ms: float, theirs_ms: float, target: float | None, allocated: int) -> None:
    """Report one row, whose `target` is how many times as fast as the built-in it should be."""
    times = theirs_ms / ours_ms
    figure = f"{ours_ms:.2f} ms against {theirs_ms:.1f}: {times:.1f} x; {allocated} bytes"
    report(name, figure, f"{target} x" if target else "", times >= (target or 0))


def _measure(board: EmulatedBoard) -> None:
    def scaled(expression: str) -> tuple[float, int]:
        took, heap = cost(board, expression)
        scale = N // _LOOPED if ", n" in expression else 1
        return took * scale, heap * scale

    board.run(f"{_ON_THE_BOARD}{_PICTURES}n = {_LOOPED}")
    theirs: dict[str, float] = {}
    for label, strip in _STRIPS.items():
        board.run(f"s = {strip}{_BESIDE}s.fade(1)")  # it loads a module
        for name, ours, loop, target in _OPERATIONS:
            if loop not in theirs:
                theirs[loop] = scaled(loop)[0]
            took, heap = scaled(ours)
            _report(label + name, took, theirs[loop], None if label else target, heap)
        board.run("del other, palette, panel, backwards")
    for name, rest in (("hsv(h)", "1, 1"), ("hsv(h, s, v)", "0.9, 0.5")):
        took, heap = scaled(f"hues(hsv, n, {rest})")
        _report(name, took, scaled(f"hues(plain_hsv, n, {rest})")[0], 1.25, heap)


def rows() -> None:
    """Report each operation, on a new board, since allocating is slower in a heap that other rows have used."""
    with EmulatedBoard() as board:
        _measure(board)
