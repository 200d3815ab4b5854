"""Makes the board an LED controller for lighting software.

`serve` takes frames over USB, with the modules in serial/:

    a transport (repl_port, fast_port) -> parser -> a format (adalight, awa, tpm2) -> buffered_run -> strips

`listen` takes them over Wi-Fi, with the modules in net/:

    udp -> a protocol (ddp, sacn, artnet) -> universes (not for DDP) -> direct_run -> frame_sync -> strips

Both treat their strips as one *run* of pixels, in the order given, and neither loads the other's modules.
This file imports no hardware until it is used, so that the PC can import net/patch.py.
"""

import gc

from .. import CompactHeap
from .handover import handover
from .statistics import Counts, counts

TYPE_CHECKING: bool = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence
    from typing import Any

    from ..hints import Drawable
    from .serial.parser import SerialFormat, Transport

    # A strip or a segment, a list of them, or the dictionary that load() returns.
    Strips = Drawable | Iterable[Drawable] | Mapping[str, Drawable]

__all__ = ("Counts", "counts", "listen", "serve")

_GC_THRESHOLD_WHILE_LOADING = 8192


def serve(*strips: "Strips", fast: bool = False) -> None:
    """Show the Adalight, AWA or TPM2 frames that come over USB, until Ctrl-C raises KeyboardInterrupt.

    `strips` are strips or segments, one list of them, or what `load()` returns. They form one run of pixels.
    With `fast`, frames come on a second serial port, which is added if need be and stays until a soft reset.
    Otherwise they come on the REPL's port, where Ctrl-C counts only if it is followed by 0.4 s of silence.
    """
    import micropython

    try:
        if not fast:
            # Loading takes over 100 ms, in which an early sender's level of 3 must not pass for Ctrl-C.
            micropython.kbd_intr(-1)
        _serve(strips, fast)
    finally:
        micropython.kbd_intr(3)


def listen(
    *strips: "Strips | int",
    universe: int = 1,
    slots: "int | None" = None,
    start_channel: int = 1,
    sync: bool = True,
) -> None:
    """Show the DDP, sACN or Art-Net frames that come over Wi-Fi, until Ctrl-C raises KeyboardInterrupt.

    `strips` are as for `serve`. The board joins the network of its stored wiring, unless it is on one already.
    The other arguments apply to sACN and Art-Net, and must agree with the sender's settings:

    - `universe` is the first universe, as numbered on the wire: 0 to 63999. It may also follow the strips.
    - `slots` is how many slots of each universe hold levels: 1 to 512. A pixel may then span two universes.
      By default each holds as many whole pixels as fit, which is 510 slots of RGB.
    - `start_channel` is the slot of the first universe at which the first pixel begins, counted from 1.
    - `sync=False` ignores sACN's synchronization packets and ArtSync, so that no frame waits for them.
    """
    if len(strips) > 1 and isinstance(last := strips[-1], int):
        strips, universe = strips[:-1], last
    if sync not in (True, False):
        raise ValueError("sync must be True or False, not %r" % (sync,))
    run = _begin("listen", strips)
    with CompactHeap(_GC_THRESHOLD_WHILE_LOADING):
        # The large buffer comes first, while the heap is most likely to have a gap for it.
        from .net.udp import receive_buffer

        # isort: split
        from .net.direct_run import DirectRun
        from .net.listener import Listener
        from .net.patch import Patch
    pixels = DirectRun(run)
    Listener(pixels, Patch(pixels.shapes, universe, slots, start_channel), sync, receive_buffer).run()


def _serve(strips: "Sequence[Strips]", fast: bool) -> None:
    """Do the work of `serve`, which looks after Ctrl-C."""
    with CompactHeap(_GC_THRESHOLD_WHILE_LOADING):
        from .serial.adalight import Adalight
        from .serial.awa import Awa
        from .serial.buffered_run import BufferedRun
        from .serial.parser import Parser
        from .serial.tpm2 import Tpm2

        formats: "list[type[SerialFormat]]" = [Adalight, Awa, Tpm2]
        if handover.answer:
            from .serial.requests import Requests

            formats.append(Requests)
        transport_class = _transport_class(fast)
    run = BufferedRun(_begin("serve", strips))
    transport = transport_class()
    try:
        Parser(transport, run, formats).serve()
    finally:
        transport.close()


def _transport_class(fast: bool) -> "type[Transport]":
    """Import and return the transport of the fast port, or else that of the REPL's port."""
    if fast:
        from .serial.fast_port import FastPort

        return FastPort
    from .serial.repl_port import ReplPort

    return ReplPort


def _begin(caller: str, arguments: "Sequence[object]") -> "Sequence[Drawable]":
    """Reset the counts, and return the strips and segments that the caller's arguments name."""
    from ..driver import Showable
    from ..pixels.span import owner_of

    strips: "Sequence[Any]" = arguments
    if len(strips) == 1 and not isinstance(owner_of(strips[0]), Showable):
        strips = tuple(strips[0].values() if isinstance(strips[0], dict) else strips[0])
    if not strips or not all([isinstance(owner_of(strip), Showable) for strip in strips]):
        raise TypeError("%s() takes a strip or a segment, or several" % caller)
    gc.collect()  # Small objects then fill the gaps, and leave the open heap to large ones.
    counts.reset()
    return strips
