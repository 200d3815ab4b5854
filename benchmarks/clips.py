"""Playing a clip from flash with the scenes' player, and how many seconds of a real sequence a Pico holds."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

import numpy as np
from reporting import report

from pixelwire_host.clips.encoding import encode, ms_within
from pixelwire_host.clips.frames import sequence_frames
from pixelwire_host.clips.fseq import Fseq
from pixelwire_host.flashing.files.clips import FOLDER, free_bytes_for_clips
from pixelwire_host.flashing.files.contents import contents_but_clips, likely_build, stored_text
from pixelwire_host.virtual.emulated import EmulatedBoard
from pixelwire_host.virtual.wired import attach_strip
from pixelwire_host.wiring import STORED_PATH, Wiring, one_strip, read_wiring

N, FRAME_MS = 1000, 25
_SPIN_MS = 250
_TIMED_FRAMES = 30  # The player collects garbage twice in this many, which delays a frame each time.
# One wire carries 1,000 pixels only 33 times a second, so they are on two.
_STRIPS = "".join(f'[strips.gp{pin}]\nchip = "ws2812b"\npin = {pin}\nn = {N // 2}\n' for pin in (2, 3))
# Each clip has so many frames, with so many colours at random places. Noise is the most work to read.
_CLIPS = {"noise": (10, 2**24), "noise, 10 times as long": (100, 2**24), "200 colours": (20, 200)}

_ON_THE_BOARD = f"""
import gc, time
from pixelwire import scenes
def spin():
    gc.collect()
    turns, began = 0, time.ticks_ms()
    while time.ticks_diff(time.ticks_ms(), began) < {_SPIN_MS}:
        turns += 1
    return turns
def heap():
    gc.collect()
    return gc.mem_alloc()
"""


def rows() -> None:
    """Report the CPU's share, by how much less a main program gets done, with the frame rate and the heap."""
    wiring, files = _wiring_and_files()
    with EmulatedBoard(files=files) as board:
        chains = [chain for strip in wiring.strips for chain in attach_strip(board, strip).values()]
        board.run(_ON_THE_BOARD)
        unhindered = board.eval("spin()")
        board.run("player = scenes.player()")
        heaps = []
        for name in _CLIPS:
            board.run(f"player.scene = {name!r}; time.sleep_ms(150)")
            share = 1 - board.eval("spin()") / unhindered
            board.run(f"time.sleep_ms({_TIMED_FRAMES * FRAME_MS})")
            gaps_ms = np.diff([frame.start_ns for frame in chains[0].frames])[-_TIMED_FRAMES:] / 1e6
            rate = 1000 / gaps_ms.mean()
            figure = f"{share:.0%} of the CPU, {rate:.1f} frames/s, gaps to {gaps_ms.max():.0f} ms"
            report(f"clip of {N}: {name}", figure, "at most 50%, 39 frames/s", share <= 0.5 and rate >= 39)
            heaps.append(board.eval("heap()"))
        growth = heaps[1] - heaps[0]
        report("clip 10 times as long: heap", f"{growth:+} bytes", "no growth", growth < 256)
    if path := os.environ.get("PIXELWIRE_FSEQ"):
        _report_capacity(Fseq(Path(path)))
    else:
        report("a real sequence on a Pico", "set PIXELWIRE_FSEQ to an .fseq file to measure it")


def _wiring_and_files() -> tuple[Wiring, dict[str, bytes]]:
    """Return a wiring with a scene for each clip, and the files that a board holds for it."""
    with tempfile.TemporaryDirectory() as folder:
        text = _STRIPS
        for number, name in enumerate(_CLIPS):
            Path(folder, f"{number}.fseq").touch()
            text += f'[scenes."{name}"]\nclip = "{number}.fseq"\n'
        Path(folder, "pixelwire.toml").write_text(text, "utf-8")
        wiring = read_wiring(Path(folder, "pixelwire.toml"))
    files = {STORED_PATH: stored_text(wiring).encode()}
    rng = np.random.default_rng(1)
    for scene in wiring.scenes:
        assert scene.look
        count, colours = _CLIPS[scene.name]
        packed = rng.integers(colours, size=(count, N)).astype("<u4")
        frames = packed.view(np.uint8).reshape(count, N, 4)[..., :3]
        files[f"{FOLDER}/{scene.look['stored_as']}"] = encode(((each, FRAME_MS) for each in frames), 10**6)
    return wiring, files


def _report_capacity(sequence: Fseq) -> None:
    """Report how many seconds of a sequence's first 1,000 pixels fit beside the library, stored and raw."""
    channels = sequence.ranges[0]
    wiring = one_strip("ws2812b", 2, min(N, len(channels) // 3))
    room = free_bytes_for_clips(wiring.board, contents_but_clips(wiring, likely_build()))
    clip = encode(sequence_frames(sequence, wiring.strips, channels.start + 1), room)
    raw_s = room // (3 * wiring.strips[0].n) * sequence.step_ms / 1000
    fits = f"{ms_within(clip, room) / 1000:.0f} s" + (
        f" (all, in {len(clip) // 1024} kB)" * (len(clip) <= room)
    )
    report(
        f"{sequence.path.name} in {room // 1024} kB", f"{fits} of {wiring.strips[0].n}, and {raw_s:.1f} s raw"
    )
