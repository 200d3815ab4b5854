"""Implements `pixelwire stream`, which plays a picture, an animation or a sequence on one board or several."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..connect import check_one_board
from ..errors import PixelwireError
from .shared.display import Display
from .shared.matrix import MatrixOptions
from .shared.options import BoardOptions, Emulate, Sim, WiringOptions
from .shared.pace import Clock, Pace, PcClock
from .shared.progress import progress
from .shared.report import console
from .shared.selection import chosen_wiring

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ..client import Streamer
    from ..pictures.fitting import Shaped

    Frame = tuple[NDArray[np.uint8], float]  # the levels, and for how many seconds to show them

_STREAMED_CHANNELS = 4  # A stream carries no second white.

Ports = Annotated[
    list[str] | None,
    typer.Option(
        "--port",
        metavar="PORT",
        help="A serial port, or ddp://HOST. Repeat it for several boards as one run. Default: found by USB id.",
    ),
]


def stream(
    *,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A GIF, an image or an .fseq sequence.")],
    fps: Annotated[
        float | None,
        typer.Option(min=0, max=10_000, help="Frames a second; 0 is flat out. Default: the file's own."),
    ] = None,
    repeat: Annotated[int, typer.Option(min=0, help="How many times to play it; 0 is until Ctrl-C.")] = 1,
    start_channel: Annotated[
        int | None, typer.Option(min=1, help="The sequence's channel for the first pixel. Default: 1.")
    ] = None,
    matrix_options: MatrixOptions,
    wiring_options: WiringOptions,
    ports: Ports = None,
    emulate: Emulate = False,
    sim: Sim = False,
) -> None:
    """Play a sequence, or a GIF or an image by the strips' shapes. With no shape, a still image plays row by row."""
    from ..client import Streamer
    from ..client.udp import address_in
    from ..clips.frames import sequence_frames
    from ..clips.fseq import Fseq, is_sequence
    from ..pictures.animation import check_image, read_animation
    from ..pictures.fitting import frames_for_strips

    port = ports[0] if ports else None
    check_one_board(port, emulate, sim)
    layout = matrix_options.layout()
    sequence = Fseq(file) if is_sequence(file) else None
    if sequence and layout:
        raise PixelwireError(f"{file} is in the order of the wire already: leave out --matrix")
    if not sequence:
        check_image(file)
        if start_channel:
            raise PixelwireError(
                f"--start-channel is for an .fseq sequence, which {file} is not: leave it out"
            )
    keeps_time = bool(sequence) and fps is None

    def seconds_for(own_seconds: float) -> float:
        if fps is None:
            return own_seconds
        return 1 / fps if fps else 0

    def laps_of(sequence: Fseq, strips: Sequence[Shaped]) -> Iterator[Frame]:
        for _ in range(repeat) if repeat else itertools.count():
            for levels, ms in sequence_frames(sequence, strips, start_channel or 1):
                yield levels[:, :_STREAMED_CHANNELS], seconds_for(ms / 1000)

    def frames_for(strips: Sequence[Shaped]) -> Iterator[Frame]:
        if sequence:
            return laps_of(sequence, strips)
        with progress(f"Reading {file.name}"):
            frames = (
                read_animation(file, layout.width, layout.height)
                if layout
                else frames_for_strips(file, strips)
            )
        timed = [(levels, seconds_for(seconds)) for levels, seconds in frames]
        return itertools.chain.from_iterable(
            itertools.repeat(timed, repeat) if repeat else itertools.repeat(timed)
        )

    if ports and (len(ports) > 1 or address_in(ports[0])):
        # Each of these boards has its own wiring, so ./pixelwire.toml is not taken for them all.
        given = wiring_options.read() if wiring_options != WiringOptions() else None
        with progress("Starting the strips"):
            streamer = Streamer(ports, given, layout)
        with streamer:
            sent, took = _play(streamer, frames_for(streamer.strips), PcClock(), keeps_time)
    else:
        given = wiring_options.read()
        with BoardOptions(port, emulate, sim).open(given) as board:
            wiring = chosen_wiring(board, given)
            frames = frames_for(wiring.strips)
            display = Display(board, wiring, layout, one_run=True)
            with progress("Starting the strips"):
                streamer = Streamer(board, wiring, layout)
            with display, streamer:
                sent, took = _play(streamer, frames, board, keeps_time, display.refresh)
    names = ", ".join(link.name for link in streamer.links)
    counts = f": {streamer.shown} shown, {streamer.dropped} dropped" if streamer.boards else ""
    console.print(f"Sent {sent} frames to {names} at {sent / max(took, 1e-6):.1f} a second{counts}.")


def _play(
    streamer: Streamer,
    frames: Iterator[Frame],
    clock: Clock,
    keeps_time: bool,
    refresh: Callable[[], object] = lambda: None,
) -> tuple[int, float]:
    """Send the frames until they end or Ctrl-C comes. Return how many were sent, and in how many seconds.

    With `keeps_time`, a frame whose time has passed is left out. Otherwise the frames after a late one are late too.
    """
    sent = 0
    with Pace(clock) as pace:
        began = due = clock.seconds()
        for levels, seconds in itertools.takewhile(lambda _: pace.goes_on(), frames):
            due += seconds
            if keeps_time and clock.seconds() >= due:
                continue
            streamer.send(levels)
            sent += 1
            if not keeps_time:
                due = max(clock.seconds(), due)
            clock.sleep(max(0, due - clock.seconds()))
            refresh()
    return sent, clock.seconds() - began
