"""Sends NumPy frames to the strips of one board, or of several as one run.

Several boards are first given most of their frames, at the same time. When the PC's buffers are empty, each is sent
the few bytes that complete its frame, back to back, so that they start together.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pixelwire.layout import Layout

from ..board import Board, service
from ..board.usb_ports import board_with
from ..connect import open_board
from ..errors import PixelwireError
from ..shapes import in_wire_order
from ..wiring import StripWiring, Wiring, stored_wiring
from .ddp_link import DdpLink
from .link import Link, send_in_step
from .serial_link import SerialLink
from .serial_link import awa_frame as awa_frame
from .udp import Udp, address_in

Target = Board | str | None


@dataclass(frozen=True)
class PlainRun:
    """The `n` pixels of a board whose wiring is not known, and which therefore have no `shape`."""

    n: int
    shape: None = None


class Streamer:
    """Puts boards into streaming mode, and sends them frames. Use it in a `with` statement, or call `close`.

    Args:
        board: A `Board`, a serial port's name, a `ddp://HOST[:PORT][/PIXELS]` address, or a list of those, whose
            strips then form one run in that order. With None, the board is found by its USB id.
        wiring: The strips of every board, or a list with a wiring or None for each. By default, each board's
            stored wiring is used. A board on the network that reports its own length ignores this.
        layout: A matrix layout or a strip's `shape`, if frames are to be given as pictures.

    Attributes:
        n: The number of pixels on all the boards together.
        strips: The `n` and the `shape` of each strip in the run. A board that has no wiring here counts as one.
        boards: The boards that are on USB.
        links: The connection to each board, on USB or on the network.
        shown: After `close`, the frames shown by the board on USB that showed the fewest.
        dropped: After `close`, the frames that the boards on USB dropped in all.
    """

    def __init__(
        self,
        board: Target | Sequence[Target] = None,
        wiring: Wiring | Sequence[Wiring | None] | None = None,
        layout: Layout | None = None,
    ) -> None:
        targets = [board] if isinstance(board, Target) else list(board)
        wirings = [wiring] * len(targets) if isinstance(wiring, Wiring | None) else list(wiring)
        _check_targets(targets, len(wirings))
        self.layout = layout
        self.shown = self.dropped = 0
        self.boards: list[Board] = []
        self.strips: list[StripWiring | PlainRun] = []
        self._peers: dict[tuple[str, int], str] = {}  # the name given for each board on the network
        with ExitStack() as opened:
            self.links = [self._open(*each, opened) for each in zip(targets, wirings, strict=True)]
            self.n = sum(link.n for link in self.links)
            if layout and layout.n > self.n:
                raise PixelwireError(f"a matrix of {layout.n} pixels needs more than the strips' {self.n}")
            self._opened = opened.pop_all()

    @property
    def board(self) -> Board:
        """The first of the boards on USB."""
        if not self.boards:
            raise AttributeError("this Streamer has no board on USB: see its `links`")
        return self.boards[0]

    def _open(self, target: Target, wiring: Wiring | None, opened: ExitStack) -> Link:
        """Return a link to one board, and leave whatever must be closed afterwards in `opened`."""
        if isinstance(target, str) and (address := address_in(target)):
            udp = opened.enter_context(closing(Udp(address)))
            if udp.peer in self._peers:
                raise _given_twice(self._peers[udp.peer], target)
            self._peers[udp.peer] = target
            wired = sum(strip.n for strip in wiring.strips) if wiring else None
            link = DdpLink(udp, address, wired)
            self.strips += wiring.strips if wiring and link.n == wired else [PlainRun(link.n)]
            return link
        board = target if isinstance(target, Board) else opened.enter_context(open_board(target))
        self.boards.append(board)
        service.stop_playing(board)
        wiring = wiring or stored_wiring(board)
        if not wiring or not wiring.strips:
            raise PixelwireError(f"{board.name} has no wiring: run `pixelwire flash` with one")
        self.strips += wiring.strips
        return opened.enter_context(closing(SerialLink(board, wiring)))

    def send(self, frame: ArrayLike) -> None:
        """Send one frame, and return when the boards can take the next.

        `frame` holds whole levels from 0 to 255, in the shape (pixels, 3), or with a layout (height, width, 3).
        A fourth channel is white, or warm white on a strip with two whites, whose cold white is turned off. Pixels
        beyond a short frame stay as they are. Any other frame raises ValueError.
        """
        pixels = self._in_wire_order(np.asarray(frame))
        shares = []
        for link in self.links:
            share, pixels = pixels[: link.n], pixels[link.n :]
            if len(share):
                shares.append((link, share))
        send_in_step(shares)

    def _in_wire_order(self, levels: NDArray[np.integer]) -> NDArray[np.uint8]:
        """Check a frame, and return it as one row for each pixel, in the order of the run."""
        shape = (self.layout.height, self.layout.width) if self.layout else levels.shape[:1]
        if levels.shape[:-1] != shape or levels.shape[-1:] not in ((3,), (4,)) or not levels.size:
            expected = ", ".join(map(str, shape if self.layout else [self.n]))
            raise ValueError(
                f"a frame's shape must be ({expected}, 3) or ({expected}, 4), not {levels.shape}"
            )
        if levels.dtype.kind not in "ui" or levels.min() < 0 or levels.max() > 255:
            raise ValueError(
                "a frame's levels must be whole numbers from 0 to 255: scale it, then use astype"
            )
        pixels = levels.astype(np.uint8)
        return in_wire_order(self.layout, pixels) if self.layout else pixels

    def close(self) -> None:
        """Stop streaming, and set `shown` and `dropped`. The last frame stays lit."""
        self._opened.close()
        counts = [link.counts for link in self.links if link.counts]
        self.shown = min((shown for shown, _ in counts), default=0)
        self.dropped = sum(dropped for _, dropped in counts)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _check_targets(targets: list[Target], wirings: int) -> None:
    """Raise PixelwireError unless there is a wiring for each board, and no board is named twice."""
    if not targets:
        raise PixelwireError("the list of boards is empty: name at least one")
    if wirings != len(targets):
        raise PixelwireError(
            f"there are {wirings} wirings for {len(targets)} boards: give one, or one for each"
        )
    names: dict[object, str] = {}
    for target in targets:
        name = target.name if isinstance(target, Board) else str(target)
        usb = board_with(target) if isinstance(target, str) else None
        identity = usb.repl.device if usb else target
        if identity in names:
            raise _given_twice(names[identity], name)
        names[identity] = name


def _given_twice(first: str, second: str) -> PixelwireError:
    also = f", the second time as {second}" if second != first else ""
    return PixelwireError(f"{first} is given twice{also}: name each board once")
