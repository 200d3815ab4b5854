"""Tests the wiring file, the flags for one strip, and the board files."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from device import ROOT
from pixelwire_host.board.table import all_boards, get_board
from pixelwire_host.cli.shared.options import given_wiring
from pixelwire_host.errors import PixelwireError
from pixelwire_host.virtual.simulated import SimulatedBoard
from pixelwire_host.wiring import Wiring, one_strip, read_wiring
from pixelwire_host.wiring.values import EFFECTS
from properties import examples

PORCH = 'board = "pico"\n[strips.porch]  # café\nchip = "tm1912"\npin = 2\nn = 200\n'
PORCH_STORED = {
    "version": 1,
    "board": "pico",
    "freq": 120_000_000,
    "stream": False,
    "strips": [{"name": "porch", "chip": "tm1912", "n": 200, "pin": 2}],
}

# Boards in the field hold this. Never change it: every later release must open it.
STORED_BY_VERSION_1 = """{"version": 1, "board": "pico_w", "freq": 120000000, "stream": false, "strips": [
{"name": "porch", "chip": "tm1912", "n": 200, "pin": 2, "order": "GRB", "brightness": 0.5, "gamma": 2.2,
 "white_balance": [1, 0.9, 0.8], "max_ma": 2000, "channel_ma": 30, "invert": true, "skip": 4,
 "effect": "rainbow"},
{"name": "eaves", "chip": "dual_din", "n": 50, "pin": 6, "backup": 7},
{"name": "lamps", "chip": "dm412", "n": 8, "cki": 10, "dai": 11, "sti": 12, "dao": 13, "freq": 2000000},
{"name": "floods", "chip": "dm412", "n": 2, "cki": 14, "dai": 15, "latch_us": 20, "latch_wait_us": 250}]}"""


@pytest.fixture
def read(tmp_path):
    """Give a function that saves a text or bytes as a wiring file, and reads it."""

    def read(content):
        path = tmp_path / "pixelwire.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_wiring(path)

    return read


def strip(name="a", **keys):
    """Return the TOML of a WS2812B strip with these keys changed. A key that is None is left out."""
    keys = {"chip": "ws2812b", "n": 10, "pin": 2} | keys
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items() if value is not None]
    return "\n".join([f"[strips.{name}]", *lines, ""])


def dm412(name="a", **keys):
    """Return the TOML of a chain of DM412s with these keys changed."""
    return strip(name, **{"chip": "dm412", "pin": None, "cki": 2, "dai": 3} | keys)


def strips(chips, **keys):
    """Return the TOML of one strip for each chip, on pins that count up from GP0."""
    return "".join(strip(f"s{pin}", chip=chip, pin=pin, **keys) for pin, chip in enumerate(chips))


@pytest.mark.parametrize(
    "saved",
    [
        PORCH,
        *(
            PORCH.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        PORCH.replace("\n", "\r\n").encode("utf-16"),
        PORCH.replace("\n", "\r"),
        PORCH.replace("pin = 2", 'pin = "GP2"'),
        PORCH.replace("pin = 2", 'Pin = "gpio2"'),
        PORCH.replace("tm1912", "TM1912").replace("pico", "Pico"),
        PORCH.replace("200", '"200"'),
        PORCH.replace('"tm1912"', "\u201ctm1912\u201d").replace(" = ", "\u00a0= "),
        PORCH.replace('board = "pico"', ""),
    ],
)
def test_a_file_gives_the_same_however_it_is_saved(read, saved):
    assert read(saved).as_json() == PORCH_STORED


def test_version_1_of_the_stored_wiring_opens():
    wiring = Wiring.from_json(json.loads(STORED_BY_VERSION_1))
    porch, eaves, lamps, floods = wiring.strips
    assert (wiring.board.name, wiring.freq, wiring.stream) == ("pico_w", 120_000_000, False)
    assert (porch.name, porch.chip.name, porch.n, porch.effect) == ("porch", "tm1912", 200, "rainbow")
    assert eaves.pins == {"pin": 6, "backup": 7}
    assert (lamps.pins, lamps.options) == ({"cki": 10, "dai": 11, "sti": 12, "dao": 13}, {"freq": 2_000_000})
    assert floods.options == {"latch_us": 20, "latch_wait_us": 250}
    assert wiring.as_json() == json.loads(STORED_BY_VERSION_1)


@pytest.mark.parametrize("stored", [PORCH_STORED | {"version": 4}, PORCH_STORED | {"strips": [1]}, [], None])
def test_another_stored_form_is_refused(stored):
    with pytest.raises(PixelwireError, match="not a wiring of version 1"):
        Wiring.from_json(stored)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (strip(brightnes=1), "strip 'a': unknown key 'brightnes': did you mean 'brightness'?"),
        (strip().replace("strips", "strip"), "did you mean 'strips'?"),
        (strip(chip="tm1921"), "did you mean 'tm1912'?"),
        (strip(effect="rainbw"), "did you mean 'rainbow'?"),
        ('board = "picow"\n' + strip(), "did you mean 'pico_w'?"),
        ("", "there are no strips"),
        ('chip = "tm1912"', "put it under a [strips.NAME] line"),
        ('[strips]\nchip = "tm1912"', "each strip needs a line of its own"),
        (strip(stream=True), "move it above the first"),
        (strip(Pin=3), "'pin' is given twice"),
        (strip() + strip(), "line 5"),
        ("[strips.a]\nchip = tm1912\n", "'chip = tm1912': put text in quotes"),
        (strip() + "brightness = 0,5", "with no comma"),
        (strip('"front door"'), "a name becomes a Python variable"),
        (strip("class"), "that one is taken"),
        (strip(chip=None), "'chip' is missing"),
        (strip(n=None), "'n' is missing"),
        (strip(pin=None), "'pin' is missing"),
        (dm412(dai=None), "'dai' is missing"),
        (strip(pin=25), "GP25 is reserved on the Raspberry Pi Pico (it drives the on-board LED)"),
        (strip(pin=30), "GP30 is no pin of the Raspberry Pi Pico: use one of GP0-22, GP26-28"),
        (strip(pin=True), "pin must be a GPIO number"),
        (strip(pin=2.5), "pin must be a GPIO number"),
        ('board = "pico_w"\n' + strip(pin=29), "clocks the Wi-Fi chip"),
        (strip() + dm412("b"), "strip 'b': GP2 is both its cki and the pin of 'a'"),
        (dm412(dai=2), "GP2 is both its dai and the cki of 'a'"),
        (strip(backup=3), "'backup' does not apply to ws2812b"),
        (dm412(pin=5), "'pin' does not apply to dm412, which takes cki, dai"),
        (strip(n=0), "n must be a whole number from 1 to 8192"),
        (strip(n=8193), "n must be a whole number from 1 to 8192"),
        (strip(n="1.024"), "n must be a whole number"),
        (strip(n=8192, skip=1), "skip must be"),
        (strip(chip="tm1912", n=1996), "the longest chain is 1992 pixels"),
        (strip(chip="tm1912", n=1992, skip=4), "the longest chain is 1992 pixels"),
        (strip(order="RGW"), "order must be the letters GRB"),
        (strip(brightness=50), "brightness must be a number from 0 to 1"),
        (strip() + "gamma = nan", "gamma must be"),
        (strip(white_balance=[1, 1]), "white_balance takes one number, or 3"),
        (strip(invert="yes"), "invert must be true or false"),
        (strip(chip="tm1912", max_ma=500), "max_ma needs channel_ma"),
        (strip(chip="tm1814", channel_ma=40), "from 6.5 to 38"),
        (dm412(freq=20_000_001), "freq must be a whole number"),
        (dm412(freq=900), "freq must be at least 916"),
        (dm412(sti=4, latch_us=5), "time the auto-latch"),
        (dm412(latch_wait_us=1), "from 2 to 250"),
        ("freq = 120\n" + strip(), "the system clock in Hz"),
        ("freq = 120_000_001\n" + strip(), "the nearest is 120000000"),
        ("stream = true\n" + strip(effect="fire"), "an effect cannot play while stream is true"),
        (strips(["ws2812b"] * 9), "strip 's8' is more than the board can run: it brings the need to 9 state"),
        (strips(["ws2812b"] * 7) + strip(chip="dual_din", pin=10, backup=11), "9 state machines"),
        (strips(["tm1912"] * 7), "strip 's6' is more than the board can run: it brings the need to 14 DMA"),
        (strips(["ws2812b"] * 3, n=6000), "162,000 bytes of pixel memory"),
        pytest.param("#" * 65_537, "over the limit of 65,536 bytes", id="too long"),
        pytest.param("a = " + "[" * 30_000, "too deeply nested", id="too deep"),
        pytest.param(strip(n="x" * 9000), "n must be a whole number", id="long value"),
        pytest.param(bytes(range(256)), "is not valid TOML", id="binary"),
    ],
)
def test_a_fault_is_named_in_one_line(read, content, complaint):
    with pytest.raises(PixelwireError, match=re.escape(complaint)) as refusal:
        read(content)
    assert "pixelwire.toml: " in str(refusal.value)
    assert str(refusal.value).isprintable()
    assert len(str(refusal.value)) < 600


@pytest.mark.parametrize(
    ("mhz", "risk"),
    [(48, "RP2040-E16"), (52, "RP2040-E16"), (134, "1.15 V"), (200, "1.15 V"), (204, "beyond any rating")],
)
def test_an_unwise_clock_opens_with_a_warning(read, mhz, risk):
    wiring = read(f"freq = {mhz}_000_000\n" + strip())
    [warning] = wiring.warnings
    assert risk in warning
    assert "set freq = 120000000" in warning
    assert Wiring.from_json(wiring.as_json()).warnings == (warning,)


@pytest.mark.parametrize("hz", [52_800_000, 120_000_000, 133_000_000])
def test_a_rated_clock_has_no_warning(read, hz):
    assert read(f"freq = {hz}\n" + strip()).warnings == ()


W = 'board = "pico_w"\n'


@pytest.mark.parametrize(
    ("content", "risk"),
    [
        (strips(["ws2812b"] * 8, n=2000), "MemoryError"),
        (strips(["ws2812b"] * 8, n=1024), "MemoryError"),
        (W + strips(["ws2812b"] * 7, n=1024), "MemoryError"),
        (W + strips(["ws2812b"] * 8), "radio without a state machine"),
        (W + strips(["tm1912"] * 5 + ["ws2812b"]), "radio without its 2 DMA channels"),
    ],
)
def test_what_the_release_accepted_but_may_not_run_opens_with_a_warning(read, content, risk):
    [warning] = read(content).warnings
    assert risk in warning


@pytest.mark.parametrize(
    "content",
    [
        strips(["ws2812b"] * 8, n=700),
        W + 'stream = "wifi"\n[wifi]\nnetwork = "home"\n' + strip(n=300),
        strip(n=8192),
        W + strips(["ws2812b"] * 7, n=300),
        W + strips(["tm1912"] * 5),
    ],
)
def test_a_wiring_that_fits_has_no_warning(read, content):
    assert read(content).warnings == ()


def test_programs_that_crowd_out_the_radios_are_warned_of(read, monkeypatch):
    monkeypatch.setattr("pixelwire_pio.timing.single_wire_length", lambda fit: 15)
    assert read(W + strips(["ws2812b", "tm1912", "sm16712p"])).warnings == ()
    [warning] = read(W + strips(["ws2812b", "tm1912", "sm16712p", "tm1814"])).warnings
    assert "room for its PIO program" in warning


def test_a_full_board_is_accepted(read):
    assert len(read(strips(["ws2812b"] * 8, n=1024)).strips) == 8
    assert len(read(strips(["tm1912"] * 6)).strips) == 6


def test_programs_that_overflow_the_pio_are_refused(read, monkeypatch):
    monkeypatch.setattr("pixelwire_pio.timing.single_wire_length", lambda fit: 17)
    assert read(strips(["ws2812b"] * 3 + ["tm1912"] * 4 + ["ws2812b"])).strips[-1].name == "s7"
    with pytest.raises(PixelwireError, match=r"strip 's2' .* PIO program does not fit"):
        read(strips(["ws2812b", "tm1912", "sm16712p"]))


_JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 40) | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=4,
)


@examples(200)
@given(st.data(), _JSON)
def test_any_value_is_either_refused_plainly_or_stored_faithfully(data, value):
    document = json.loads(STORED_BY_VERSION_1)
    table = data.draw(st.sampled_from([document, *document["strips"]]))
    table[data.draw(st.sampled_from(sorted(table)))] = value
    try:
        wiring = Wiring.from_json(document)
    except PixelwireError as error:
        message = str(error)
    else:
        message = ""
        assert Wiring.from_json(json.loads(json.dumps(wiring.as_json(), allow_nan=False))) == wiring
    assert "\n" not in message


def test_a_label_printed_on_the_board_names_its_gpio(read):
    assert read('board = "XIAO RP2040"\n' + strip(pin="D4")).strips[0].pins == {"pin": 6}


def test_flags_name_one_strip():
    assert one_strip("TM1912", "GP2", 200).as_json()["strips"] == [
        PORCH_STORED["strips"][0] | {"name": "strip"}
    ]
    assert one_strip("dm412", "5, 3,9", 8).strips[0].pins == {"cki": 5, "dai": 3, "sti": 9}
    assert one_strip("dual_din", "2,3", 8).strips[0].pins == {"pin": 2, "backup": 3}
    with pytest.raises(PixelwireError, match="dm412 takes cki,dai"):
        one_strip("dm412", 2, 8)
    with pytest.raises(PixelwireError, match="apa102 takes clock,data"):
        one_strip("apa102", "2,3,4", 8)


def test_flags_come_before_the_named_file_and_that_before_the_default():
    assert given_wiring(None, None, None, None) is None
    Path("pixelwire.toml").write_text(strip("default"))
    Path("other.toml").write_text(strip("other"))
    assert given_wiring(None, None, None, None).strips[0].name == "default"
    assert given_wiring(Path("other.toml"), None, None, None).strips[0].name == "other"
    assert given_wiring(None, "tm1912", "2", 4).strips[0].name == "strip"
    assert given_wiring(None, None, None, None, "pico_w").board.name == "pico_w"
    for arguments, complaint in [
        ((None, "tm1912", None, None), "add --pin and -n"),
        ((Path("other.toml"), "tm1912", "2", 4), "not both"),
        ((Path("absent.toml"), None, None, None), "absent.toml: cannot be read"),
    ]:
        with pytest.raises(PixelwireError, match=complaint):
            given_wiring(*arguments)


@pytest.mark.parametrize("chip", ["sm16712p", "tm1912", "dual_din", "dm412"])
def test_each_example_wires_its_chip(chip):
    assert [each.chip.name for each in read_wiring(ROOT / f"boards/wiring/{chip}.toml").strips] == [chip]


def test_the_wiring_files_in_the_docs_are_valid(read):
    examples = re.findall(
        r"```toml\n(.*?)```", (ROOT / "docs/reference/wiring.md").read_text("utf-8"), re.DOTALL
    )
    wirings = [read(example) for example in examples if "[strips." in example]
    assert wirings


@pytest.mark.parametrize(
    ("name", "storage_kb"), [("pico", 1408), ("pico_w", 848), ("rp2040_zero", 1408), ("xiao_rp2040", 1408)]
)
def test_file_systems_end_the_flash_as_in_micropythons_board_files(name, storage_kb):
    spec = get_board(name)
    assert (spec.fs_start, spec.fs_blocks * 4) == ((2048 - storage_kb) * 1024, storage_kb)


@pytest.mark.parametrize("name", all_boards())
def test_a_board_file_is_consistent(name):
    spec = get_board(name)
    assert set(spec.labels.values()) <= set(spec.pins) <= set(range(30)) - set(spec.reserved)
    assert one_strip("tm1912", spec.pins[0], 4, name).freq == spec.freq


def test_the_firmware_loads_every_key_of_version_1():
    with SimulatedBoard(files={"pixelwire.json": STORED_BY_VERSION_1.encode()}) as board:
        board.run("import pixelwire\nstrips = pixelwire.load()")
        lengths = board.eval("[(name, len(strip)) for name, strip in strips.items()]")
    assert lengths == [("porch", 200), ("eaves", 50), ("lamps", 8), ("floods", 2)]


def test_the_effects_are_the_firmwares():
    with SimulatedBoard() as board:
        board.run("from pixelwire import effects")
        assert board.eval(f"[effects.named(name).__name__ for name in {EFFECTS}]") == list(EFFECTS)
        assert board.eval("effects.NAMES") == EFFECTS


@pytest.mark.parametrize(
    "name", ["ws2818", "ws2803", "ucs2903", "tm1934", "tm1809", "apa107", "ucs1912", "sm16824"]
)
def test_another_real_chip_is_not_taken_for_a_slip(name):
    with pytest.raises(
        PixelwireError, match=r"match its datasheet.*chips\.Chip.*known ones.*ws2801$"
    ) as refusal:
        one_strip(name, 2, 1)
    assert "did you mean" not in str(refusal.value)


@pytest.mark.parametrize(
    ("typed", "meant"), [("sk6812rgbw", "sk6812_rgbw"), ("APA102C", "apa102"), ("dualdin", "dual_din")]
)
def test_a_slip_that_keeps_the_part_number_gets_a_guess(typed, meant):
    with pytest.raises(PixelwireError, match=f"did you mean '{meant}'"):
        one_strip(typed, 2, 1)


@pytest.mark.parametrize("place", ["pin = 2\nn = 3840", 'pins = "0-7"\nn = 300'])
def test_a_large_wifi_wiring_that_a_release_took_gets_no_heap_warning(read, place):
    wiring = read(f'{W}stream = "wifi"\n[wifi]\nnetwork = "a"\n[strips.a]\nchip = "ws2812b"\n{place}')
    assert [each for each in wiring.warnings if "heap" in each] == []


@pytest.mark.parametrize(
    ("board", "n", "heap_bytes"), [("pico", 7000, "231,000"), ("pico_w", 4000, "189,000")]
)
def test_the_heap_warning_allows_for_micropython_1_29(board, n, heap_bytes):
    """Each of these strips would fit the heap of 1.28, which is at least 14,000 bytes larger."""
    (warning,) = one_strip("sk6812_rgbw", 2, n, board).warnings
    assert f"is sure of only {heap_bytes}" in warning
