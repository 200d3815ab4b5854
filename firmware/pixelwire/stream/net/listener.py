"""Runs the loop behind `listen`: it reads three sockets, starts the frame that is due, and watches the link."""

import select
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const, kbd_intr

from .artnet import ArtNet
from .ddp import Ddp
from .frame_sync import FrameSync
from .sacn import Sacn
from .udp import UdpSocket
from .universes import Universes
from .wifi import Wifi, uninterrupted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .direct_run import DirectRun
    from .patch import Patch

_TICK_MS = const(100)  # Every timeout in this folder is counted in these ticks.
_IDLE_TICKS = const(10)  # After this many ticks with no pixel data, a read may allocate.


class Listener:
    """Receives all three protocols for one run. Making one starts the radio, if it is not on yet.

    `obey_sync` is `listen`'s `sync`, and `buffer` is where the sockets read to.
    """

    def __init__(self, run: "DirectRun", patch: "Patch", obey_sync: bool, buffer: bytearray) -> None:
        self._frame_sync = frame_sync = FrameSync(run.drivers)
        self._wifi = wifi = Wifi()
        self._sacn = Sacn(UdpSocket(buffer), Universes(run, frame_sync, patch), obey_sync)
        self._protocols = (
            Ddp(UdpSocket(buffer), run, frame_sync, wifi),
            self._sacn,
            ArtNet(UdpSocket(buffer), Universes(run, frame_sync, patch), obey_sync, wifi),
        )
        self._ticks_until_idle = 0
        if warning := patch.burst_warning():
            print(warning)

    def run(self) -> None:
        """Listen until an exception ends it, and then close the sockets."""
        try:
            for protocol in self._protocols:
                protocol.udp.open(protocol.PORT)
            self._loop()
        finally:
            self._close()

    def _close(self) -> None:
        """Show any prepared frame and close the sockets, with Ctrl-C off while the radio leaves its groups."""
        kbd_intr(-1)  # `uninterrupted` would swallow the Ctrl-A that a tool sends after its Ctrl-C.
        try:
            self._frame_sync.flush()
            for protocol in self._protocols:
                protocol.udp.close()
        finally:
            kbd_intr(3)

    def _loop(self) -> None:
        """Wait for packets and hand each to its protocol, but wake in time for each due frame and each tick."""
        frame_sync, poller = self._frame_sync, select.poll()
        by_socket = {protocol.udp.socket: protocol for protocol in self._protocols}
        for socket in by_socket:
            poller.register(socket, select.POLLIN)
        next_tick_ms = ticks_ms()
        while True:
            wait_ms = frame_sync.poll()
            until_tick_ms = ticks_diff(next_tick_ms, ticks_ms())
            # A frame that is about to start comes before the tick, unless that is a whole tick overdue.
            if until_tick_ms <= 0 and (wait_ms > 1 or until_tick_ms < -_TICK_MS):
                next_tick_ms = ticks_add(next_tick_ms, _TICK_MS)
                self._tick()
                continue
            for socket, _ in poller.ipoll(until_tick_ms if 0 < until_tick_ms < wait_ms else wait_ms):
                protocol = by_socket[socket]
                if protocol.udp.receive(protocol, not self._ticks_until_idle):
                    self._ticks_until_idle = _IDLE_TICKS

    def _tick(self) -> None:
        """Count down every timeout, keep the link up, and join the multicast groups that sACN needs."""
        if self._ticks_until_idle:
            self._ticks_until_idle -= 1
        for protocol in self._protocols:
            protocol.udp.tick()
            protocol.tick()
        # Joining a network or a multicast group is slow, so the strips must not need `poll` meanwhile.
        if not self._wifi.is_steady():
            self._frame_sync.flush()
        if self._wifi.poll():
            uninterrupted(self._sacn.join_universes)
        elif self._sacn.misses_sync():
            self._frame_sync.flush()
            uninterrupted(self._sacn.join_sync_address)
