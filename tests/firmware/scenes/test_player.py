"""Tests the scenes' player by what reaches the LEDs of a simulated board."""

import json
from itertools import pairwise
from pathlib import Path

import pytest

from device import refuses
from lighting import DDP, ddp
from scene_boards import BLUE, DARK, GREEN, PORCH, RED, START, THREE_COLOURS, after, board_with
from streaming import adalight

LAMPS = '[strips.lamps]\nchip = "dm412"\ncki = 6\ndai = 7\nn = 1\n'
CHOICE = ".pixelwire-choice"
PLAY = "import pixelwire.startup\npixelwire.startup.play()"


def choice_on(board):
    path = board.storage.root / CHOICE
    return path.read_bytes() if path.exists() else None


def reds(chain):
    return [frame.pixels[0][0] for frame in chain.frames]


def test_each_strip_has_its_own_look_or_the_scenes_or_none():
    scenes = """
        [scenes.a]
        colour = [255, 128, 0]
        strips.porch = { effect = "chase", colour = "blue", tail = 1, speed = 10 }
        [scenes.b]
        strips.porch = "red"
    """
    with board_with(PORCH + LAMPS + scenes) as board:
        board.run(START)
        assert after(board, 0.5, "lamps") == (65535, 128 * 257, 0)
        assert {tuple(frame.pixels) for frame in board.leds["porch"].frames} >= {(BLUE, DARK), (DARK, BLUE)}
        board.run("player.next()")
        assert (after(board, 0.1), after(board, 0, "lamps"), board.eval("player.scene")) == (RED, DARK, "b")
        assert [chain.violations for chain in board.leds.values()] == [[], []]


def test_the_three_brightnesses_multiply_and_stop_gives_the_strip_its_own_back():
    with board_with(PORCH + 'brightness = 0.8\n[scenes.a]\ncolour = "red"\nbrightness = 0.5') as board:
        board.run(START)
        assert after(board, 0.1) == (102, 0, 0)
        board.run("player.brightness = 0.5")
        assert after(board, 0.1) == (51, 0, 0)
        refuses(board, "player.brightness = 2", "brightness must be a number from 0 to 1")
        refuses(board, "player.scene = 'b'", "unknown scene 'b': the known ones are a")
        board.run("player.stop()\nimport pixelwire\ns = pixelwire.load()['porch']\ns.fill(0xFF)\ns.show()")
        assert after(board, 1.5) == (0, 0, 204)
        assert board.eval("scenes.player() is player")
        assert after(board, 0.1) == (51, 0, 0)


def test_scenes_follow_each_other_without_drifting_and_write_nothing():
    scenes = '[scenes.a]\nseconds = 0.11\ncolour = "red"\n[scenes.b]\nseconds = 0.14\ncolour = "blue"'
    with board_with(PORCH + scenes) as board:
        board.run(START)
        board.sleep(5.1)
        starts = [frame.start_ns / 1e9 for frame in board.leds["porch"].frames if frame.pixels[0] == RED]
        assert starts[20] - starts[0] == pytest.approx(20 * 0.25, abs=0.04)
        assert choice_on(board) is None


def test_a_fade_is_straight_and_has_the_chips_depth():
    scenes = "[scenes.a]\ncolour = [0, 0, 0]\n[scenes.b]\ncolour = [2, 0, 0]"
    with board_with("fade = 1\n" + LAMPS + scenes) as board:
        board.run(START + "\nplayer.next()")
        assert after(board, 0.53, "lamps")[0] == pytest.approx(257, abs=25)
        assert after(board, 0.6, "lamps") == (514, 0, 0)
        levels = reds(board.leds["lamps"])
        assert levels == sorted(levels)
        assert len(set(levels)) >= 29


def test_a_fade_between_brightnesses_does_not_overshoot():
    scenes = '[scenes.a]\ncolour = "off"\n[scenes.b]\ncolour = "red"\nbrightness = 0.2'
    with board_with("fade = 0.5\n" + PORCH + scenes) as board:
        board.run(START + "\nplayer.next()")
        assert after(board, 0.7) == (51, 0, 0)
        assert max(reds(board.leds["porch"])) == 51


def test_a_change_in_the_middle_of_a_fade_makes_no_jump():
    with board_with("fade = 1\n" + PORCH + THREE_COLOURS) as board:
        board.run(START + "\nplayer.next()")
        board.sleep(0.5)
        board.run("player.next()")
        assert after(board, 1.1) == BLUE
        shown = [frame.pixels[0] for frame in board.leds["porch"].frames]
        assert max(abs(a - b) for pair in pairwise(shown) for a, b in zip(*pair, strict=True)) <= 10


def test_the_button_ignores_bounces_and_spikes_and_counts_a_press_between_two_frames():
    with board_with("button = 14\n" + PORCH + THREE_COLOURS) as board:
        board.run(START)
        for at, seconds in ((0, 0.001), (0.002, 0.001), (0.004, 0.5), (0.506, 0.002), (0.51, 0.001)):
            board.controls.press(14, 0.1 + at, seconds)
        assert after(board, 0.8) == GREEN
        for spike in range(40):
            board.controls.press(14, spike / 100, 0.003)
        assert after(board, 0.5) == GREEN
        for due in (BLUE, RED, GREEN, BLUE):
            board.controls.press(14, 0, 0.025)
            assert after(board, 0.11) == due


def test_a_choice_is_stored_within_3_s_and_returns_after_a_cut():
    wiring = "button = 14\n" + PORCH + THREE_COLOURS.replace('"green"', '"green"\nseconds = 0.5')
    with board_with(wiring) as board:
        board.run(START + "\nplayer.brightness = 0.2")
        board.controls.press(14)
        assert after(board, 2.5) == (0, 0, 51)
        stored = choice_on(board)
    with board_with(wiring, files={CHOICE: stored}) as board:
        board.run(PLAY)
        assert after(board, 0.1) == (0, 51, 0)
        assert reds(board.leds["porch"])[0] == 0


def test_endless_changes_are_written_every_2_s_and_no_more():
    with board_with(PORCH + THREE_COLOURS) as board:
        board.run(START)
        seen = set()
        for step in range(65):
            board.run(f"player.brightness = {step / 100}")
            board.sleep(0.1)
            seen.add(choice_on(board))
        assert len(seen - {None}) == 3


@pytest.mark.parametrize(
    "stored",
    [b"", b"\xff\x00", b"[]", b'{"scene": "gone", "brightness": 1}', b'{"scene": "blue", "brightness": 9}'],
)
def test_a_damaged_or_outdated_choice_gives_the_first_scene(stored):
    with board_with(PORCH + THREE_COLOURS, files={CHOICE: stored}) as board:
        board.run(START)
        assert after(board, 0.1) == RED


def test_a_users_effect_plays_and_its_error_ends_only_that_look():
    Path("mine.py").write_text(
        "def fail(strip, colour, frames):\n"
        "    for _ in range(frames):\n        strip.fill(colour)\n        yield strip\n"
        "    raise ValueError('my slip')\n"
    )
    scenes = (
        '[scenes.a]\ncolour = "red"\nstrips.porch = { effect = "mine.fail", colour = "green", frames = 9 }'
    )
    with board_with(PORCH + LAMPS + scenes) as board:
        board.start(START + "\nimport time\ntime.sleep(2)")
        assert (board.poll(0.25), after(board, 0)) == ("", GREEN)
        printed = board.poll(2)
        assert printed.count("ValueError: my slip") == printed.count("'a', the look of porch") == 1
        assert (after(board, 0), after(board, 0, "lamps"), board.eval("player.playing")) == (
            DARK,
            (65535, 0, 0),
            True,
        )


@pytest.mark.parametrize(("failures", "shown", "reports"), [(20, BLUE, 0), (1000, DARK, 1)])
def test_an_effect_that_finds_no_room_to_be_made_is_tried_for_3_s(failures, shown, reports):
    Path("mine.py").write_text(
        "tries = []\ndef blue(strip, failures):\n    tries.append(1)\n    if len(tries) <= failures:\n"
        "        raise (MemoryError, RuntimeError)[len(tries) % 2]('no room for recursion')\n"
        "    strip.fill(0xFF)\n    return iter([strip])\n"
    )
    with board_with(f'{PORCH}[scenes.a]\neffect = "mine.blue"\nfailures = {failures}') as board:
        printed = board.run(START + "\nimport time\ntime.sleep(3.2)")
        assert (after(board, 0), printed.count("Error: no room")) == (shown, reports)


def test_a_users_own_runtime_error_is_reported_at_once_and_only_once_for_all_strips():
    Path("mine.py").write_text(
        "def broken(strip):\n    raise RuntimeError('sensor missing')\n    return [strip]\n"
    )
    with board_with(f'{PORCH}{LAMPS}[scenes.a]\neffect = "mine.broken"') as board:
        printed = board.run(START + "\nimport time\ntime.sleep(0.2)")
    assert printed.count("RuntimeError: sensor missing") == printed.count("look of porch, lamps") == 1


def test_a_scene_that_ends_while_its_effect_waits_for_room_says_so():
    Path("mine.py").write_text("def large(strip):\n    raise MemoryError('too large')\n    return [strip]\n")
    scenes = '[scenes.a]\nseconds = 0.2\neffect = "mine.large"\n[scenes.b]\ncolour = "red"'
    with board_with(PORCH + scenes) as board:
        printed = board.run(START + "\nimport time\ntime.sleep(0.4)")
    assert printed == "The effect mine.large never started: MemoryError('too large')\n"


def test_a_users_effect_draws_by_x_and_y_during_a_fade_too():
    Path("mine.py").write_text("def dot(strip):\n    strip[0, 1] = 0xFF\n    yield strip\n")
    panel = PORCH.replace("\nn = 2", '\nn = 4\nshape = "2x2"')
    with board_with(
        f'fade = 0.2\n{panel}[scenes.a]\ncolour = "off"\n[scenes.b]\neffect = "mine.dot"'
    ) as board:
        board.run(START + "\nplayer.next()")
        board.sleep(0.4)
        assert board.leds["porch"].pixel_at(0, 1) == BLUE
        assert board.leds["porch"].pixels.count(DARK) == 3


def test_an_effect_goes_on_after_ctrl_c_lands_in_it():
    Path("mine.py").write_text(
        "starts = []\ndef hit(strip):\n    starts.append(1)\n    yield strip\n"
        "    if len(starts) == 1:\n        raise KeyboardInterrupt\n    strip.fill(0xFF)\n    yield strip\n"
    )
    with board_with(PORCH + '[scenes.a]\neffect = "mine.hit"') as board:
        board.run(START + "\nimport time\ntry:\n    time.sleep(0.05)\nexcept KeyboardInterrupt:\n    pass")
        assert after(board, 0.2) == BLUE


def test_a_slow_wire_holds_up_neither_the_other_strips_nor_the_clock():
    slow = '[strips.slow]\nchip = "dm412"\ncki = 6\ndai = 7\nn = 200\nfreq = 50_000\n'
    scenes = '[scenes.a]\neffect = "rainbow"\nseconds = 1\n[scenes.b]\ncolour = "blue"'
    with board_with(PORCH + slow + scenes) as board:
        board.run(START)
        assert after(board, 1.1) == BLUE
        assert len(board.leds["porch"].frames) >= 30
        assert len(board.leds["slow"].frames) <= 6


def test_the_player_stops_when_a_program_takes_its_pin():
    with board_with(PORCH + THREE_COLOURS) as board:
        board.run(START + "\nfrom pixelwire import Strip\ns = Strip('ws2812b', 2, 2)\ns.fill(0xFF)\ns.show()")
        assert (after(board, 1.5), board.eval("player.playing")) == (BLUE, False)
        board.run("scenes.player()")
        assert after(board, 0.1) == RED


def test_a_wiring_with_no_scenes_has_no_player():
    with board_with(PORCH) as board:
        refuses(board, START, "the stored wiring has no scenes")


def ask(board, **request):
    body = json.dumps(request).encode()
    board.write(b"#PW%03d%s" % (len(body), body))
    marker, _, reply = board.poll(0.2).partition(" ")
    assert marker == "#pixelwire"
    return json.loads(reply)


@pytest.mark.parametrize("stream", ["true", '"fast"', '"wifi"'])
def test_scenes_give_way_to_a_stream_and_requests_stop_neither(stream):
    wifi = '[wifi]\nnetwork = "Home"\n'
    scenes = '[scenes.a]\neffect = "rainbow"\nbrightness = 0.5\n[scenes.b]\ncolour = "blue"'
    with board_with(f'board = "pico_w"\nstream = {stream}\n{wifi}{PORCH}{scenes}') as board:
        board.start(PLAY)
        board.poll(0.5)
        assert after(board, 0) != DARK

        def send(colour):
            if stream == '"wifi"':
                board.network.inject(DDP, ddp(bytes(colour) * 2))
            else:
                (board if stream == "true" else board.open_fast_port()).write(adalight([colour] * 2))

        shown_before = len(board.leds["porch"].frames)
        send((1, 2, 3))
        board.poll(0.5)
        assert ask(board, scene=1, brightness=0.2)["streaming"]
        assert "error" in ask(board, scene=7)
        send((4, 5, 200))
        assert after(board, 2.8) == (4, 5, 200)
        shown = [frame.pixels[0] for frame in board.leds["porch"].frames[shown_before:]]
        assert shown[shown.index((1, 2, 3)) :] == [(1, 2, 3), (4, 5, 200)]
        assert after(board, 0.4) == (0, 0, 51)
        assert ask(board) == dict(playing=True, scene="b", scenes=["a", "b"], brightness=0.2, streaming=False)
        send((7, 8, 9))
        assert after(board, 0.1) == (7, 8, 9)


def test_a_keep_alive_that_a_stream_has_paused_runs_during_the_write():
    stairs = PORCH.replace("ws2812b", "tm1912")
    with board_with(stairs + THREE_COLOURS) as board:
        board.run(
            f"""{START}
from pixelwire import load
from pixelwire.driver import sender_of
from pixelwire.scenes import choice
from pixelwire.stream.handover import handover
sender, repeating = sender_of(load()["porch"]), []
choice.open = lambda *arguments: repeating.append(sender.is_repeating()) or open(*arguments)
handover.claim()
sender.pause_repeats()
player.next()"""
        )
        assert board.eval("sender.is_repeating()") is False
        board.sleep(2.2)
        assert board.eval("repeating") == [True]
