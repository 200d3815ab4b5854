"""Models the PC's end of the emulated board's USB cable, with the timing of full-speed USB.

Packets to the board go in fixed slots of 53 us, and a slot is lost unless the endpoint was armed when it began.
TinyUSB arms one packet at a time, so it gets every second slot at best. Packets from the board take no time, and
data toggles are not modelled.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING

from ..chip.usb_port import PACKET_BYTES, SLOT_NS, UsbPort
from .usb_enumeration import IN, Request, SerialFunction, configure, read_configuration, serial_functions

if TYPE_CHECKING:
    from rp2040py.peripherals.usb import RPUSBController

_PULLUP_EN = 1 << 16  # This is a bit of SIE_CTRL.

# A generator that yields control requests, and is sent the answer to each.
ControlRequests = Generator[Request, bytes, None]


class UsbHost:
    """Enumerates the board, and carries the packets of its serial ports.

    `emulator_time` converts real nanoseconds to the emulator's. `on_event` is called when the board sends
    something or leaves the bus.

    Attributes:
        repl: The board's first serial port.
        fast: Its second serial port, which is `present` only if the board has added one.
        enumerations: How often the board has been enumerated.
        detachments: How often it has left the bus.
        configuration: The configuration descriptor that it last gave.
        functions: The serial ports in that descriptor.
    """

    def __init__(
        self,
        controller: RPUSBController,
        emulator_time: Callable[[float], float],
        on_event: Callable[[], None],
    ) -> None:
        self.repl, self.fast = UsbPort(self._offer_packet), UsbPort(self._offer_packet)
        self.enumerations = self.detachments = 0
        self.configuration = b""
        self.functions: list[SerialFunction] = []
        self._controller, self._emulator_time, self._notify = controller, emulator_time, on_event
        self._clock = controller.rp2040.clock
        self._pulled_up = False
        self._by_out_endpoint: dict[int, UsbPort] = {}
        self._by_in_endpoint: dict[int, UsbPort] = {}
        self._armed: list[int] = []  # These OUT endpoints are ready, and the first has waited longest.
        self._sending_to = 0  # This endpoint has the slot that is under way, or 0 if none has.
        self._slot_end = self._clock.create_alarm(self._deliver)
        self._requests: ControlRequests | None = None
        self._request: Request | None = None
        self._answer = b""
        self._request_done = self._clock.create_alarm(self._next_request)
        controller.on_reset_received = lambda: self.make_requests(self._enumerate())
        controller.on_endpoint_read = self._on_armed
        controller.on_endpoint_write = self._on_packet
        self._write_sie_ctrl = controller._handle_sie_ctrl_write
        controller._handle_sie_ctrl_write = self._watch_pull_up  # type: ignore[method-assign]  # It has no hook.

    @property
    def connected(self) -> bool:
        """Whether the board is enumerated, with its REPL's port open."""
        return self.repl.present

    def reset_bus(self) -> None:
        """Reset the bus, as a PC may when it wakes. The board is then enumerated again."""
        self._forget_device()
        self._controller.reset_device()

    def after_reset(self) -> None:
        """Forget the board, since its chip has been reset."""
        self._pulled_up = False
        self._forget_device()

    def make_requests(self, requests: ControlRequests) -> None:
        """Start making these control requests, one after another, while the emulator runs."""
        self._requests = requests
        self._begin(next(requests))

    def _watch_pull_up(self, value: int) -> None:
        """Pass on a write to SIE_CTRL, and attach or detach the board by its pull-up, which rp2040py ignores."""
        self._write_sie_ctrl(value)
        was_pulled_up, self._pulled_up = self._pulled_up, bool(value & _PULLUP_EN)
        if self._pulled_up and not was_pulled_up:
            self._controller.reset_device()
        elif was_pulled_up and not self._pulled_up:
            self.detachments += 1
            self._controller.reset_alarm.cancel()
            self._forget_device()
            self._notify()

    def _forget_device(self) -> None:
        self._slot_end.cancel()
        self._request_done.cancel()
        self._requests = self._request = None
        self._sending_to = 0
        for each in (self._armed, self._by_out_endpoint, self._by_in_endpoint):
            each.clear()
        self.repl.vanish()
        self.fast.vanish()

    def _enumerate(self) -> ControlRequests:
        """Yield the requests that enumerate the board, and then mark its serial ports as present."""
        self._armed.clear()
        self.configuration = yield from read_configuration()
        self.functions = serial_functions(self.configuration)
        ports = list(zip(self.functions, (self.repl, self.fast), strict=False))
        self._by_in_endpoint = {function.in_endpoint: port for function, port in ports}
        yield from configure(self.functions)
        for function, port in ports:
            self._by_out_endpoint[function.out_endpoint] = port
            port.present = True
        self.enumerations += 1
        self._offer_packet()

    # Control transfers.

    def _begin(self, request: Request) -> None:
        self._request, self._answer = request, b""
        self._controller.send_setup_packet(request.setup)

    def _end_request(self) -> None:
        self._request_done.schedule(self._emulator_time(SLOT_NS))

    def _next_request(self) -> None:
        assert self._requests
        try:
            self._begin(self._requests.send(self._answer))
        except StopIteration:
            self._requests = self._request = None

    def _on_packet(self, endpoint: int, data: bytes | bytearray) -> None:
        """Take a packet that the board has sent."""
        if port := self._by_in_endpoint.get(endpoint):
            port.received += data
            self._notify()
        elif endpoint == 0 and self._request:
            self._answer += data
            if not (self._request.request_type & IN):  # This was its status stage.
                self._end_request()

    def _on_armed(self, endpoint: int, _size: int) -> None:
        """Take note that one of the board's OUT endpoints is ready for a packet."""
        if endpoint:
            if endpoint not in self._armed:
                self._armed.append(endpoint)
            self._offer_packet()
        elif self._request:
            self._controller.endpoint_read_done(0, self._request.data[:PACKET_BYTES])
            if self._request.request_type & IN:  # This was its status stage.
                self._end_request()

    # Bulk transfers to the board.

    def _offer_packet(self) -> None:
        """Give the next free slot to the armed endpoint that has waited longest and has a packet to receive."""
        ports = self._by_out_endpoint
        ready = [endpoint for endpoint in self._armed if endpoint in ports and ports[endpoint].has_packet]
        if ready and not self._sending_to:
            self._sending_to = ready[0]
            slot, now = self._emulator_time(SLOT_NS), self._clock.nanos
            self._slot_end.schedule((math.ceil(now / slot) + 1) * slot - now)

    def _deliver(self) -> None:
        """Hand a packet to the endpoint whose slot has just ended."""
        endpoint, self._sending_to = self._sending_to, 0
        self._armed.remove(endpoint)
        self._controller._finish_read(endpoint, self._by_out_endpoint[endpoint].next_packet())
        self._offer_packet()
