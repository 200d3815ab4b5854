"""What MicroPython lets a script do and CPython would not. The same tests run on stock MicroPython."""

import pytest

from pixelwire_host.errors import DeviceError
from pixelwire_host.virtual.simulated import SimulatedBoard

pytestmark = pytest.mark.virtual

LENIENT = {
    "a byte wraps": ("b = bytearray(2)\nb[0] = 300\nb[1] -= 1\nresult = list(b)", [44, 255]),
    "an array's item wraps": (
        "from array import array\nu, s = array('I', [0]), array('h', [0])\n"
        "u[0], memoryview(s)[0] = -1, 0x18000\nresult = u[0], s[0]",
        (0xFFFFFFFF, -0x8000),
    ),
    "a buffer's first and appended items wrap": (
        "import array\nb, u = bytearray([300, -1]), array.array('I', (-each for each in (1, 0)))\n"
        "b.append(257)\nu.append(-2)\nresult = list(b), list(u)",
        ([44, 255, 1], [0xFFFFFFFF, 0, 0xFFFFFFFE]),
    ),
    "a string passes for a buffer": (
        "import binascii, hashlib, struct\nsha = hashlib.sha256('a')\nsha.update('bc')\n"
        "result = binascii.b2a_base64('foo'), binascii.hexlify('ab', ':'), binascii.crc32('123456789'), "
        "sha.digest()[:4], struct.pack('<3sB', 'ab', 1)",
        (b"Zm9v\n", b"61:62", 0xCBF43926, b"\xba\x78\x16\xbf", b"ab\0\1"),
    ),
    "unpack ignores what is left over": ("import struct\nresult = struct.unpack('>H', b'\\1\\2\\3')", (258,)),
    "json takes any buffer, and writes bytes as a string": (
        "import json\nresult = json.loads(memoryview(b'[1]')), json.dumps({'ssid': b'Home'})",
        ([1], '{"ssid": "Home"}'),
    ),
    "a stream in memory takes both strings and bytes": (
        "import io\nb, s = io.BytesIO(), io.StringIO()\nb.write('a')\ns.write(b'b')\n"
        "result = b.getvalue(), s.getvalue()",
        (b"a", "b"),
    ),
    "a long has four bytes": ("from array import array\nresult = bytes(array('L', [1]))", b"\1\0\0\0"),
    "a private name is not mangled": (
        "__level = 3\nclass Lamp:\n    def __init__(self):\n        self.__dim = __level\n"
        "result = Lamp().__dim, Lamp.__name__",
        (3, "Lamp"),
    ),
    "an annotation may name nothing": (
        "def dim(colour: Colour, *rest: List[int]) -> Nothing:\n    return colour\nresult: Unknown = dim(4)",
        4,
    ),
    "a constant reaches into methods and PIO programs": (
        "import rp2\nDELAY = const(2)\nclass Lamp:\n    LONGER = const(DELAY + 1)\n"
        "    @rp2.asm_pio()\n    def program():\n        nop()[LONGER]\nresult = Lamp.program[0][0]",
        0xA342,
    ),
    "a coroutine is a generator": (
        "async def template():\n    yield 'a'\n    yield 'b'\ndef page():\n    return await template()\n"
        "result = list(page()), type(template()).__name__",
        (["a", "b"], "generator"),
    ),
    "a task that yields can be resumed by a new one": (
        "import asyncio\nresult = []\nasync def pausing():\n    yield False\n    result.append(2)\n"
        "async def main(paused):\n    for step in (1, 3):\n        asyncio.create_task(paused)\n"
        "        await asyncio.sleep_ms(5)\n        result.append(step)\nasyncio.run(main(pausing()))",
        [1, 2, 3],
    ),
    "a date's fields carry": (
        "import time\nresult = time.localtime(time.mktime((2024, 14, 30, 25, 0, 0, 0, 0)))[:4]",
        (2025, 3, 3, 1),
    ),
    "tabs and spaces mix": ("if True:\n\tresult = 1\n        result += 1", 2),
    "is with a number warns of nothing": ("result = len('\\d') is 2", True),
    "a missing name is an ImportError": (
        "try:\n    from machine import TouchPad\nexcept ImportError:\n    result = 'absent'",
        "absent",
    ),
    "the old names work": (
        "import uasyncio, uos, urandom, ustruct, utime\nresult = uos.uname().sysname, ustruct.pack('B', 7)",
        ("rp2", b"\x07"),
    ),
}


@pytest.mark.parametrize(("code", "expected"), LENIENT.values(), ids=LENIENT)
def test_a_script_runs_as_under_micropython(pico, code, expected):
    pico.run(code)
    assert pico.eval("result") == expected


def test_a_store_outside_a_buffer_or_of_a_float_still_fails(pico):
    for store, error in (("bytearray(1)[1] = 300", "IndexError"), ("bytearray(1)[0] = 1.5", "TypeError")):
        with pytest.raises(DeviceError, match=error):
            pico.run(store)


def test_an_endless_comprehension_can_be_stopped(pico):
    assert (
        pico.run_for("def ones():\n    while 1:\n        yield\nprint('in')\n[0 for _ in ones() if 0]", 0.02)
        == "in\n"
    )


def test_modules_are_found_in_micropythons_order(pico):
    files = {
        "neopixel.py": b"origin = 'beside'  # \xe9 is no UTF-8",
        "lib/asyncio.py": b"raise SystemError('the built-in one comes first')",
        "lib/bare/inner.py": b"def later():\n    return __import__('other', None, None, True, 1).origin",
        "lib/bare/other.py": b"origin = 'relative'",
    }
    pico.soft_reset()
    pico.run("import os\nos.mkdir('lib/bare')")
    for name, data in files.items():
        pico.run(f"with open({name!r}, 'wb') as file:\n    file.write({data!r})")
    try:
        pico.run("import asyncio, neopixel\nfrom bare.inner import later")
        assert pico.eval("neopixel.origin, later()") == ("beside", "relative")
    finally:
        pico.run(f"for name in {list(files)}:\n    os.remove(name)\nos.rmdir('lib/bare')")
        pico.soft_reset()


def test_files_and_folders_are_as_on_littlefs(pico):
    pico.run("import os\nos.mkdir('box')\nopen('box/note', 'w').close()")
    for mistake in ("os.chdir('box/note')", "os.mkdir('box')", "os.remove('box')"):
        with pytest.raises(DeviceError, match=r"^OSError: "):
            pico.run(mistake)
    pico.run("os.rmdir('box/note'); os.remove('box')")
    assert "box" not in pico.eval("os.listdir()")


def test_a_folder_of_the_pc_has_its_own_lib(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "palette.py").write_text("LEVEL = 90")
    with SimulatedBoard(folders=[tmp_path]) as pico:
        assert pico.eval("__import__('palette').LEVEL") == 90


@pytest.mark.parametrize(
    "code", ["import deflate", "from machine import I2S", "machine.I2S", "rp2.PIO(0).gpio_base()"]
)
def test_what_the_simulated_board_lacks_points_to_the_emulated_one(code):
    with SimulatedBoard() as pico, pytest.raises(DeviceError, match="`preview --emulate`"):
        pico.run(code)


def test_select_waits_for_the_terminal(pico):
    pico.run("import select, sys\npoll = select.poll()\npoll.register(sys.stdin, select.POLLIN)")
    assert pico.eval("poll.poll(2), select.select([sys.stdin], [], [], 0)[0]") == ([], [])
    pico.start("poll.poll()\nprint(sys.stdin.read(1))")
    assert pico.poll(0.02) == ""
    pico.write(b"r")
    pico.sleep(0.01)
    assert pico.poll(0.1) == "r\n"


def test_only_the_terminals_text_stream_turns_a_return_into_a_newline(pico):
    pico.start("import sys\nprint([sys.stdin.read(1), sys.stdin.readline(), sys.stdin.buffer.readline()])")
    assert pico.poll(0.02) == ""
    pico.write(b"\ra\rb\r\n")
    pico.sleep(0.01)
    assert pico.poll(0.1).strip() == repr(["\n", "a\n", b"b\r\n"])


def test_select_finds_input_on_a_stream_that_is_in_both_lists(pico):
    pico.run("import select, sys\nboth = [sys.stdin]")
    pico.start(
        "select.select(both, [], [])\nprint(len(select.select(both, both, [], 0)[0]), sys.stdin.read(1))"
    )
    assert pico.poll(0.02) == ""
    pico.write(b"r")
    pico.sleep(0.01)
    assert pico.poll(0.1) == "1 r\n"


def test_a_timer_wakes_a_task_through_a_flag(pico):
    pico.run("""import asyncio, machine, time
flag, woken = asyncio.ThreadSafeFlag(), []
async def sleeper():
    timer, start = machine.Timer(period=10, callback=lambda _: flag.set()), time.ticks_ms()
    for _ in range(2):
        await flag.wait()
        woken.append(time.ticks_diff(time.ticks_ms(), start))
    timer.deinit()
asyncio.run(sleeper())""")
    assert pico.eval("woken") == pytest.approx([10, 20], abs=2)


def test_tasks_may_be_made_and_gathered_before_the_loop_runs(pico):
    output = pico.run("""import asyncio
async def after(ms):
    await asyncio.sleep_ms(ms)
    return 10 // ms
task, failing = asyncio.create_task(after(5)), asyncio.create_task(after(0))
result = asyncio.run(asyncio.gather(task, after(2))), isinstance(task, asyncio.Task)""")
    assert pico.eval("result") == ([2, 5], True)
    assert "Task exception wasn't retrieved" in output
    assert "ZeroDivisionError" in output


def test_working_a_frame_out_takes_long_enough_for_the_last_to_latch(pico):
    pico.run("""import time
def clamp(level):
    return max(min(level, 255), 0)
def work(colours):
    for red, green, blue in colours:
        word = clamp(round(green * 0.3)) << 16 | clamp(round(red * 0.3)) << 8 | clamp(round(blue * 0.3))
start = time.ticks_us()
work([(1, 2, 3)] * 12)
took = time.ticks_diff(time.ticks_us(), start)""")
    assert 280 < pico.eval("took") < 3000
