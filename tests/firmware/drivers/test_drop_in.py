"""Subclasses of any driver, and NeoPixel against MicroPython's built-in."""

import random

import pytest

from device import PRELUDE, allocated, free, refuses
from streaming import adalight, send, serve

START = f"{PRELUDE}from machine import Pin\nfrom pixelwire import DM412, NeoPixel\n"
KINDS = {"Strip": "'ws2812b', 2, 4", "DM412": "4, 2, 3", "NeoPixel": "Pin(2), 4"}
each_kind = pytest.mark.parametrize("kind", KINDS)


def attach(pico, kind):
    return pico.attach("dm412", n=4, cki=2, dai=3) if kind == "DM412" else pico.attach("ws2812b", 2, 4)


@each_kind
def test_a_subclass_that_remaps_indexes_is_applied_once(pico, kind):
    pico.run(f"""{START}
class Grid({kind}):
    def __setitem__(self, point, colour):
        super().__setitem__(-1 - point[0] - 2 * point[1], colour)
    def __getitem__(self, point):
        return super().__getitem__(-1 - point[0] - 2 * point[1])
    def __len__(self):
        return 999
s = Grid({KINDS[kind]})
s.fill((9, 0, 0)); s.fill((8, 0, 0), 1, 2); s[1, 0] = (0, 7, 0); s.rotate(1)""")
    assert pico.eval(f"s[0, 0], {kind}.__getitem__(s, 2)") == ((0, 7, 0), (8, 0, 0))
    leds = attach(pico, kind)
    pico.run("s.show(); s.wait()")
    leds.assert_shows([(9, 0, 0), (9, 0, 0), (8, 0, 0), (0, 7, 0)])


@each_kind
def test_write_goes_through_a_subclass_s_show(pico, kind):
    leds = attach(pico, kind)
    pico.run(f"""{START}
class Marked({kind}):
    def show(self):
        self[0] = (self[0][0] + 1, 2, 3)
        super().show()
s = Marked({KINDS[kind]})
s.write(); s.show(); s.write(); s.wait()""")
    assert leds.pixels[0] == (3, 2, 3)


@pytest.mark.virtual
@each_kind
def test_a_subclass_s_show_may_end_in_write(pico, kind):
    leds = attach(pico, kind)
    pico.run(f"""{START}
class Alias({kind}):
    def show(self):
        self.write()
s = Alias({KINDS[kind]})
s.fill((1, 2, 3)); s.show(); s.write(); s.wait()""")
    assert [frame.pixels[0] for frame in leds.frames] == [(1, 2, 3)] * 2


@each_kind
def test_a_comparison_is_an_index(pico, kind):
    pico.run(f"{START}s = {kind}({KINDS[kind]})\ns[2 > 1] = (1, 2, 3)")
    assert pico.eval("s[1], s[True], s[False]") == ((1, 2, 3), (1, 2, 3), (0, 0, 0))


@pytest.mark.virtual
def test_there_may_be_more_neopixels_than_state_machines(pico):
    chains = [pico.attach("ws2812b", pin, 2) for pin in range(12)]
    pico.run(f"""{START}
strips = [NeoPixel(Pin(pin), 2) for pin in range(12)]
for level in (1, 2):
    for pin, np in enumerate(strips):
        np.fill((level, pin, 255)); np.write()
strips[-1].brightness = 0.2; strips[-1].write()
time.sleep_ms(1)""")
    for pin, chain in enumerate(chains[:-1]):
        chain.assert_shows([(2, pin, 255)] * 2)
    chains[-1].assert_shows([(0, 2, 51)] * 2)


@pytest.mark.virtual
def test_a_neopixel_takes_its_pin_back_and_a_strip_does_not(pico):
    leds = pico.attach("ws2812b", 2, 2)
    pico.run(
        f"{START}np = NeoPixel(Pin(2), 2)\ns = Strip('ws2812b', 2, 1)\nnp.fill(5); np.write(); np.wait()"
    )
    leds.assert_shows([5, 5])
    refuses(pico, "s.show()", "this strip was closed")
    pico.run("np.deinit(); np.buf = bytearray(3)")
    refuses(pico, "np.write()", "this strip was closed")
    assert free(pico)["machines"] == 8


def test_brightness_is_ours_unless_it_means_nothing_to_us(pico):
    leds = pico.attach("ws2812b", 2, 1)
    pico.run(f"""{START}
class Early(NeoPixel):
    def __init__(self, brightness):
        self.brightness = brightness
        super().__init__(Pin(2), 1)
        self.fill((200, 0, 0)); self.write(); self.wait()""")
    assert (pico.eval("Early(0.5).brightness"), leds.pixels) == (0.5, [(100, 0, 0)])
    assert (pico.eval("Early(128).brightness"), leds.pixels) == (128, [(200, 0, 0)])
    pico.run("s = Early(0); s.brightness = 128; s.brightness = 0; s.write(); s.wait()")
    assert leds.pixels == [(200, 0, 0)]
    refuses(pico, "NeoPixel(Pin(2), 1).brightness = 128", "brightness must be a number from 0 to 1")


@pytest.mark.parametrize(
    "body",
    [
        "def __init__(s, pin, n):\n"
        "        s.pin, s.n, s.bpp, s.buf, s.timing = pin, n, 3, bytearray(3), (350, 900, 750, 600)",
        "def show(self):\n        self.order = 'mine'",
        "def show(self, text):\n        self.fill(text)",
    ],
    ids=["no __init__ of ours", "a show() that sends nothing", "a show() with arguments"],
)
def test_write_sends_whatever_the_subclass(pico, body):
    leds = pico.attach("ws2812b", 2, 1)
    pico.run(
        f"{START}class Own(NeoPixel):\n    {body}\ns = Own(Pin(2), 1); s[0] = (1, 2, 3); s.write(); s.wait()"
    )
    assert leds.pixels == [(1, 2, 3)]
    assert "NeoPixel" in pico.eval("repr(s)")


@pytest.mark.no_pins
@pytest.mark.parametrize(
    "body", ["self.fill()", "helper(1)", "raise TypeError('takes 1 positional argument')", "self.show(1, 2)"]
)
def test_a_type_error_inside_a_subclass_s_show_reaches_the_caller_of_write(pico, body):
    pico.run(f"{START}def helper():\n    pass\nclass Own(NeoPixel):\n    def show(self):\n        {body}")
    refuses(pico, "Own(Pin(2), 1).write()", "TypeError")


@pytest.mark.no_pins
def test_a_subclass_s_show_that_ends_in_write_runs_once_as_with_the_built_in(pico):
    pico.run(f"""{START}
calls = []
class Sign(NeoPixel):
    def show(self, text="nothing"):
        calls.append(text)
        self.write()
class Needy(NeoPixel):
    def show(self, text):
        calls.append(text)
Sign(Pin(2), 1).show("open"); Needy(Pin(2), 1).write()""")
    assert pico.eval("calls") == ["open"]


@pytest.mark.virtual
def test_serve_takes_a_neopixel(pico):
    leds = pico.attach("ws2812b", 2, 2)
    pico.run(START)
    serve(pico, "NeoPixel(Pin(2), 2)")
    send(pico, adalight([(1, 2, 3), (4, 5, 6)]))
    leds.assert_shows([(1, 2, 3), (4, 5, 6)])


@pytest.mark.no_pins
def test_release_closes_a_neopixel(pico):
    pico.run(f"{START}import pixelwire\nnp = NeoPixel(Pin(2), 1); np.write(); pixelwire.release()")
    assert pico.eval("np.closed")


@pytest.mark.no_pins
@pytest.mark.stock
def test_a_neopixel_allocates_no_more_than_the_built_in(pico):
    pico.run(f"{START}np = NeoPixel(Pin(2), 9)")
    assert allocated(pico, "np[1] = (1, 2, 3); np.fill((4, 5, 6)); np.write()") == 0


CLASSES = """
import machine, time
from machine import Pin
class Plain(Base):
    pass
class Rgb(Base):
    ORDER = (0, 1, 2, 3)
class Backwards(Base):
    def __setitem__(self, i, v):
        super().__setitem__(self.n - 1 - i, v)
class Early(Base):
    def __init__(self, *args, **named):
        self.n = self.buf = self._n = self._buf = self._brightness = None
        self.order, self.gamma, self.busy, self.closed, self.pins, self.depth = 1, b"table", True, True, 3, 2
        super().__init__(*args, **named)
    def invert(self):
        return self.order, self.gamma, self.busy, self.closed, self.pins, self.depth, self._n, self._buf
class Shows(Base):
    shown = 0
    def show(self, step=1):
        self.shown += step
        self.write()
    def write(self):
        self.shown += 100
        super().write()
class Sign(Base):
    def show(self, text):
        self.fill(text * 2)
        self.write()
def attempt(statement):
    try:
        return (eval if statement[0] == "(" else exec)(statement, globals())
    except (IndexError, TypeError) as error:
        return type(error).__name__
def state(np):
    return len(np), np.n, np.bpp, bytes(np.buf), tuple(np.timing), np.ORDER
"""


def program(seed):
    """Return a random program for three NeoPixels on two pins, as a list of statements and bracketed expressions."""
    source = random.Random(seed)

    def making(name):
        kind = source.choice(["Base", "Base", "Plain", "Rgb", "Backwards", "Early", "Shows", "Sign"])
        pin = f"Pin({source.choice([2, 3])}{source.choice(['', ', Pin.OUT'])})"
        bpp = source.choice([3, 3, 3, 4, 4, 1, 2])
        timing = source.choice(["", "", ", timing=1", ", timing=(350, 900, 750, 600)"])
        return f"{name} = {kind}({pin}, {source.randint(0, 5)}, {bpp}{timing})"

    def colour():
        levels = [source.choice([source.randrange(256), source.randint(-300, 900)]) for _ in range(4)]
        return source.choice([tuple(levels), levels, (*levels, 9), bytes(level & 255 for level in levels)])

    def step():
        np, index = source.choice("abc"), source.choice([*range(-6, 7), 0, 1, "2 > 1"])
        data = source.randbytes(source.choice([12, 12, 24, 7]))
        buffer = source.choice(["bytearray({})", "{}", "memoryview(bytearray({}))", "array('B', {})"])
        return source.choice(
            [
                *[f"{np}[{index}] = {colour()}", f"{np}.write()"] * 5,
                *[f"({np}[{index}])", f"{np}.fill({colour()})"] * 2,
                f"(list({np}))",
                f"{np}.buf = {buffer.format(data)}",
                f"{np}.buf[0] = 77",
                f"{np}.buf = {np}.buf + b'xyz' if type({np}.buf) is bytes else bytearray({np}.buf)",
                f"{np}.n = {source.randint(0, 4)}",
                f"{np}.bpp = {source.choice([3, 4])}",
                f"{np}.ORDER = {(*source.sample(range(3), 3), 3)}",
                f"{np}.pin = Pin({source.choice([2, 3])}, Pin.OUT)",
                f"{np}.timing = [330, 900, 700, 600]",
                f"(type({np}) is Early and {np}.invert())",
                f"(type({np}) is Shows and ({np}.show(step=2), {np}.shown))",
                f"(type({np}) is Sign and {np}.show(b'ab'))",
                making(np),
            ]
        )

    return [*map(making, "abc"), *(step() for _ in range(45))]


def outcome(pico, module, statements):
    """Run the statements with that module's NeoPixel. Return what each gave, and the bits of each pin's frames."""
    pico.run(f"from array import array\nfrom {module} import NeoPixel as Base\n{CLASSES}")
    probe = pico.probe(two=2, three=3)
    pico.run(f"""results = []
for statement in {statements}:
    results.append(attempt(statement))
    time.sleep_ms(1)
results += [state(np) for np in (a, b, c)]""")
    frames = {}
    for name, signal in probe.take().signals.items():
        rises, falls = signal.edges[::2], signal.edges[1::2]
        bits = [
            " " * int(rise - before > 100_000) + str(int(fall - rise > 550))
            for before, rise, fall in zip([0, *falls], rises, falls, strict=False)
        ]
        frames[name] = "".join(bits).split()
    return pico.eval("results"), frames


@pytest.mark.stock
@pytest.mark.virtual
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.sample("0", "1")
def test_random_programs_do_the_same_with_the_built_in_and_with_ours(pico, seed):
    statements = program(seed)
    theirs, their_frames = outcome(pico, "neopixel", statements)
    ours, our_frames = outcome(pico, "pixelwire", statements)
    for statement, our, their in zip([*statements, "a", "b", "c"], ours, theirs, strict=True):
        assert our == their, statement
    assert our_frames == their_frames
    assert sum(map(len, our_frames.values())) >= 2


BUILT_IN_STYLE = """
np = NeoPixel(machine.Pin(2), 3, bpp={bpp})
np.fill((1, 2, 3, 4))
np[1] = (300, 20, 30, 40)
np[2] = [5, 6, 7, 8]
np.buf[0] = 99
np.write()
seen = (np.n, len(np), np.bpp, np[0], np[1], bytes(np.buf), np.ORDER)
"""


@pytest.mark.parametrize(
    ("bpp", "chip", "wire"),
    [(3, "ws2812b", "630103142c1e060507"), (4, "sk6812_rgbw", "63010304142c1e2806050708")],
)
def test_code_for_the_built_in_neopixel_runs(pico, bpp, chip, wire):
    leds = pico.attach(chip, 2, 3)
    pico.run(f"import machine\nfrom pixelwire import NeoPixel\n{BUILT_IN_STYLE.format(bpp=bpp)}np.wait()")
    assert leds.frames[-1].data.hex() == wire
    assert not leds.violations
    if pico.kind != "simulated":
        ours = pico.eval("seen")
        pico.run(f"np.deinit()\nfrom neopixel import NeoPixel\n{BUILT_IN_STYLE.format(bpp=bpp)}")
        assert pico.eval("seen") == ours


@pytest.mark.virtual
@pytest.mark.parametrize(
    ("timing", "times"), [("0", [800, 1700, 1600]), ("(400, 850, 800, 450)", [400, 850, 800])]
)
def test_neopixel_takes_the_built_ins_timings_and_order(pico, timing, times):
    pico.run(f"""import machine
from pixelwire import NeoPixel
machine.freq(120_000_000)
class Rgb(NeoPixel):
    ORDER = (0, 1, 2, 3)
np = Rgb(machine.Pin(2), 1, timing={timing})""")
    probe = pico.probe(data=2)
    pico.run("np[0] = (0x40, 0, 0)\nnp.write(); np.wait()")
    edges = probe.take().signals["data"].edges
    assert list(edges[1:4] - edges[:3]) == pytest.approx(times)
