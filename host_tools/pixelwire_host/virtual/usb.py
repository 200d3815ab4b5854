"""The PC's end of the emulated USB serial link, at the pace of full-speed USB."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rp2040py.usb.cdc import USBCDC

_PACKET_US = 53  # 64 bytes: nineteen packets fit in a 1 ms frame


class UsbHost:
    """rp2040py's host answers every read at once, if only with an empty packet. This one waits for data."""

    def __init__(
        self, controller: Any, emulator_us: Callable[[float], float], heard: Callable[[], None]
    ) -> None:
        self.received = bytearray()
        self.unsent = bytearray()
        self.connected = False
        self._controller = controller
        self._emulator_us = emulator_us
        self._heard = heard
        self._asked = 0  # the size of the read that the device has pending
        self._cdc = USBCDC(controller)
        self._cdc.on_serial_data = self._receive
        self._cdc.on_device_connected = lambda: setattr(self, "connected", True)
        self._control_read = controller.on_endpoint_read
        controller.on_endpoint_read = self._read

    def send(self, data: bytes) -> None:
        self.unsent += data
        self._answer()

    def after_reset(self) -> None:
        self.connected = False
        self._asked = 0
        self.unsent.clear()

    def _receive(self, data: bytes | bytearray) -> None:
        self.received += data
        self._heard()

    def _read(self, endpoint: int, size: int) -> None:
        if endpoint:
            self._endpoint, self._asked = endpoint, size
            self._answer()
        else:
            self._control_read(endpoint, size)

    def _answer(self) -> None:
        if self._asked and self.unsent:
            packet = self.unsent[: self._asked]
            del self.unsent[: self._asked]
            self._asked = 0
            self._controller.endpoint_read_done(self._endpoint, packet, self._emulator_us(_PACKET_US))
