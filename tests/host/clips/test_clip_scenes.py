"""Clips from the wiring to the wire: in scenes, in the cache, in `flash` and in `stream`."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from pixelwire_host.clips import encoding
from pixelwire_host.errors import PixelwireError
from pixelwire_host.flashing.deploy import deploy
from pixelwire_host.flashing.files.clips import FOLDER, describe, free_bytes_for_clips, stored_clips
from pixelwire_host.flashing.files.contents import build_for, contents
from pixelwire_host.flashing.image import file_system
from pixelwire_host.flashing.install import install
from pixelwire_host.wiring import Wiring
from scene_boards import BLUE, DARK, PORCH, RED, START, after, board_with, files_for
from sequences import noise, write_fseq
from unix_board import tree
from unix_flashing import connected, use_littlefs

SHOW = '[scenes.show]\nclip = "show.fseq"\n'
LAMPS = '[strips.lamps]\nchip = "sk6812_rgbw"\npin = 3\nn = 1\n'
LONG = '[strips.roof]\nchip = "ws2812b"\npin = 2\nn = 1000\n'


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("pixelwire_host.flashing.files.clips.cache_folder", lambda: tmp_path / "cache")


def test_a_sequence_reaches_the_wire_exactly_on_time_and_in_a_loop():
    frames = noise(7, 14)
    write_fseq("show.fseq", frames, compression="zstd")
    with board_with(f"{PORCH}{LAMPS}{SHOW}start_channel = 4\n") as board:
        board.run(START)
        board.sleep(0.5)
        porch, lamps = (board.leds[name].frames[-16:] for name in ("porch", "lamps"))
    sent = [
        [level for pixel in (*a.pixels, *b.pixels) for level in pixel]
        for a, b in zip(porch, lamps, strict=True)
    ]
    wanted = frames[:, 3:13].tolist()
    first = wanted.index(sent[0])
    assert sent == [wanted[(first + number) % 7] for number in range(16)]
    assert np.diff([frame.start_ns for frame in porch]) == pytest.approx(25e6, abs=1e6)


def test_a_gif_is_fitted_to_the_shape_and_keeps_its_delays():
    pictures = [Image.new("RGB", (2, 2), "black") for _ in range(2)]
    pictures[0].putpixel((0, 1), RED)
    pictures[1].putpixel((1, 0), BLUE)
    pictures[0].save("a.gif", save_all=True, append_images=pictures[1:], duration=[100, 300])
    strip = '[strips.porch]\nchip = "ws2812b"\npin = 2\nn = 4\nshape = "2x2"\n'
    with board_with(f'{strip}[scenes.a]\nclip = "a.gif"\n') as board:
        board.run(START)
        seen, chain = [], board.leds["porch"]
        for seconds in (0.05, 0.1, 0.2, 0.1):
            board.sleep(seconds)
            seen.append((chain.pixel_at(0, 1), chain.pixel_at(1, 0)))
    assert seen == [(RED, DARK), (DARK, BLUE), (DARK, BLUE), (RED, DARK)]


def test_a_damaged_clip_ends_its_look_and_not_the_player():
    write_fseq("show.fseq", noise(8, 6) | 1)
    text = f'{PORCH}{LAMPS}{SHOW}strips.lamps = "red"\n'
    (clip,) = stored_clips(files_for(text)[0])
    with board_with(text, files={clip.path: clip.data[:-3]}) as board:
        board.run(START)
        assert after(board, 0.1) != DARK
        assert (after(board, 0.2), after(board, 0, "lamps")) == (DARK, (*RED, 0))
        assert board.eval("player.playing")


def test_a_clip_is_converted_again_only_when_something_has_changed(monkeypatch, tmp_path):
    conversions, encode = [], encoding.encode
    monkeypatch.setattr(encoding, "encode", lambda *given: conversions.append(1) or encode(*given))

    def count_after(text):
        files_for(text)
        return len(conversions)

    write_fseq("show.fseq", noise(3, 9))
    assert (count_after(PORCH + SHOW), count_after(f"{PORCH}{SHOW}seconds = 5\n")) == (1, 1)
    write_fseq("show.fseq", noise(3, 9, seed=1))
    assert count_after(PORCH + SHOW) == 2
    (cached,) = (tmp_path / "cache" / "clips").iterdir()
    cached.write_bytes(cached.read_bytes()[:-1])
    assert count_after(PORCH + SHOW) == 3
    assert count_after(PORCH.replace("n = 2\n", "n = 3\n") + SHOW) == 4


def test_flash_refuses_a_long_clip_before_it_looks_for_a_board_with_a_length_that_fits(cli):
    write_fseq("show.fseq", noise(600, 3000))
    Path("pixelwire.toml").write_text(LONG + SHOW)
    flash = ("flash", "--source", "--port", "no-such-port")
    done = cli(*flash)
    refusal = re.search(
        r"show.fseq takes over 1,4\d\d kB, .* add (length = ([\d.]+))", " ".join(done.err.split())
    )
    assert (done.code, bool(refusal)) == (1, True), done.err
    Path("pixelwire.toml").write_text(f"{LONG}{SHOW}{refusal[1]}\n")
    assert re.search(rf"The clip show.fseq lasts {float(refusal[2]):.1f} s and takes \d+ kB", cli(*flash).out)
    Path("pixelwire.toml").write_text(f"{LONG}{SHOW}length = {float(refusal[2]) + 0.8}\n")
    assert "would fit" in " ".join(cli(*flash).err.split())


@pytest.mark.unix_port
def test_install_sends_replaces_and_removes_clips(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "pixelwire_host.flashing.files.contents.library_files", lambda: {"lib/pixelwire/__init__.py": b""}
    )
    root = tmp_path / "board"

    def clips_written(wiring):
        with connected(root) as board:
            return [path for path in install(board, wiring, source=True).written if path.startswith(FOLDER)]

    for seed in range(2):
        write_fseq("show.fseq", noise(3, 6, seed))
        wiring, _ = files_for(PORCH + SHOW)
        (clip,) = stored_clips(wiring)
        assert (clips_written(wiring), clips_written(wiring)) == ([clip.path], [])
        assert clips_written(Wiring.from_json(wiring.as_json())) == []
        assert tree(root)[clip.path] == clip.data
    clips_written(files_for(PORCH)[0])
    assert not (root / FOLDER).exists()


@pytest.mark.parametrize(
    ("look", "message"),
    [
        ('clip = "absent.gif"', "there is no file 'absent.gif'"),
        ("clip = 3", "clip names a file"),
        ('clip = "show.fseq"\nstart_channel = 0', "start_channel must be a whole number from 1"),
        ('clip = "show.fseq"\nstart_channel = 7', "none of the channels 7 to 12"),
        ('clip = "show.fseq"\nspeed = 2', "unknown key 'speed'"),
        ('clip = "pixelwire.toml"', "it is no image"),
        ('clip = "pixelwire.toml"\nstart_channel = 1', "a start channel is for an .fseq"),
    ],
)
def test_a_bad_look_is_refused(look, message):
    write_fseq("show.fseq", noise(3, 6))
    with pytest.raises(PixelwireError, match=f"scene 'a': .*{message}"):
        files_for(f"{PORCH}[scenes.a]\n{look}\n")


STREAM = ("stream", "show.fseq", "--sim", "--chip=ws2812b", "--pin=2")


def test_stream_plays_a_sequence_from_its_start_channel(cli):
    write_fseq("show.fseq", [[0] * 7, [9, *RED, *BLUE]], step_ms=50, compression="zlib")
    done = cli(*STREAM, "-n2", "--start-channel=2", "--repeat=2")
    assert "R B" in done.out
    assert "Sent 4 frames to the simulated board at 20.0 a second" in done.out


def test_stream_leaves_out_frames_to_keep_a_sequence_s_time(cli):
    write_fseq("show.fseq", noise(100, 3), step_ms=2)  # 300 pixels take 9 ms on the wire.
    sent, rate = re.search(r"Sent (\d+) frames .* at ([\d.]+)", cli(*STREAM, "-n300").out).groups()
    assert int(sent) / float(rate) == pytest.approx(0.2, abs=0.03)


@pytest.mark.unix_port
def test_a_nearly_full_board_takes_a_new_clip_and_a_new_library_but_no_longer_clip(tmp_path, monkeypatch):
    def flash(frames, seed, module):
        library = {"lib/pixelwire/__init__.py": module * 40_000}
        monkeypatch.setattr("pixelwire_host.flashing.files.contents.library_files", lambda: library)
        write_fseq("show.fseq", noise(frames, 3000, seed))
        return install(board, files_for(LONG + SHOW)[0], source=True).written

    with connected(tmp_path / "board") as board:
        use_littlefs(board, 62)
        clip = flash(34, 0, b"#")[-1]
        assert flash(34, 1, b"#") == [clip]
        assert {clip, "lib/pixelwire/__init__.py"} <= set(flash(34, 1, b" "))
        with pytest.raises(PixelwireError, match=r"its first 0\.8 s would fit"):
            flash(60, 1, b" ")
        assert flash(34, 1, b" ") == []


def test_the_longest_clip_that_is_accepted_fits_a_real_file_system():
    wiring, _ = files_for(LONG)
    library = build_for(None, source=True)
    room = free_bytes_for_clips(wiring.board, contents(wiring, library))
    # A frame of noise takes a little over its 3,000 levels.
    write_fseq("show.fseq", noise(room // 3030, 3000))
    files = contents(files_for(LONG + SHOW)[0], library)
    (path,) = [path for path in files if path.startswith(FOLDER)]
    assert len(files[path]) > room - 8192
    assert files[path][-64:] in file_system(wiring.board, files)


@pytest.mark.unix_port
def test_a_clip_gets_the_room_of_the_modules_that_an_upgrade_removes(tmp_path, monkeypatch):
    library = {"lib/pixelwire/__init__.py": b"", "lib/pixelwire/retired.py": b"#" * 100_000}
    monkeypatch.setattr("pixelwire_host.flashing.files.contents.library_files", lambda: library)
    write_fseq("show.fseq", noise(34, 3000))
    with connected(tmp_path / "board") as board:
        use_littlefs(board, 62)
        install(board, files_for(LONG)[0], source=True)
        del library["lib/pixelwire/retired.py"]
        clip = install(board, files_for(LONG + SHOW)[0], source=True).written[-1]
        assert board.eval(f"os.stat({clip!r})[6]") > 34 * 3000
        with pytest.raises(PixelwireError, match=r"is full: .* or shorten its clips, which take 104 kB"):
            deploy(board, b"pass", {"film.bin": bytes(120_000)})


def test_a_clip_that_is_too_small_for_a_block_is_described_truly():
    write_fseq("show.fseq", noise(8, 6))
    (clip,) = stored_clips(files_for(PORCH + SHOW)[0])
    assert describe(clip) == "The clip show.fseq lasts 0.2 s and takes under 1 kB."
