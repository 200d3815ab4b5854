"""Models the Pico W's CYW43439, by adding failed joins and a multicast filter to rp2040py's model of its bus.

rp2040py's own `Cyw43439` is never used, since it bridges to the PC's network.
"""

from __future__ import annotations

import struct
from typing import Protocol

from rp2040py.external.cyw43 import bus

from ...chip.stepper import Stepper
from .link import SpiLink

MAC = bus._GUEST_MAC
EVERYONE = b"\xff" * 6

# The driver's ioctl commands.
_GET_SSID, _SET_PM, _SET_SECURITY, _SET_PASSWORD = 25, 86, 134, 268
_IOCTL = struct.Struct("<12xI4x2xH4x")  # This has an ioctl's command and id. Its payload follows.
_FRAME_AT = bus.SDPCM_HEADER_LEN + 2 + bus.BDC_HEADER_LEN
_SEQUENCE_AT, _CHANNEL_AT, _CREDIT_AT = 4, 5, 9
_CREDIT = 8  # The driver may send this many packets unanswered.
_FAILED, _NO_NETWORKS, _AWAITING_KEYS = 1, 3, 8  # These are values of an event's status.
# These are the names of some of the chip's variables.
_GROUPS, _COUNTRY, _WPA3_PASSWORD = b"mcast_list\0", b"country\0", b"sae_password\0"


class Network(Protocol):
    """What the radio needs of the network that it joins."""

    def is_called(self, name: bytes) -> bool:
        """Return whether a network of this name is in range."""

    def admits(self, password: bytes, wpa3: bool) -> bool:
        """Return whether a board may join with this password, by WPA3 or else by WPA2."""

    def receive(self, frame: bytes) -> None:
        """Take an Ethernet frame from the board."""


class Radio(bus.GSPIBus):
    """The radio chip, as the real driver on the emulated board sees it.

    Attributes:
        joined: The name of the network that it has joined, or b"".
        attempts: How often it has been asked to join since power-on.
        uses_wpa3: Whether the last attempt was by WPA3.
        saves_power: Whether power saving is on.
        country: The two letters of the country that it was given.
        groups: The multicast MAC addresses that its filter passes.
    """

    def __init__(self, stepper: Stepper, network: Network) -> None:
        super().__init__()
        self._network = network
        self._link = SpiLink(stepper, self)
        self.power_off()

    def power_off(self) -> None:
        """Return to the state before power-on."""
        super().power_off()
        self.joined = b""
        self.attempts = 0
        self.saves_power = self.uses_wpa3 = False
        self.country = ""
        self.groups: list[bytes] = []
        self._wanted = self._password = b""
        self._sequence = 0

    def receive(self, frame: bytes) -> None:
        """Take an Ethernet frame from the network, and pass it to the driver if it is for this board."""
        if self.joined and frame[:6] in (MAC, EVERYONE, *self.groups):
            self.queue_rx_ethernet_frame(frame)
            self._link.signal()

    def lose_network(self) -> None:
        """Tell the driver that the link has gone down."""
        if self.joined:
            self.joined = b""
            self._report(bus.CYW43_EV_LINK, bus.CYW43_STATUS_SUCCESS)  # Its link-up flag is clear.
            self._link.signal()

    def is_interrupting(self) -> bool:
        """Return whether a packet is waiting for the driver."""
        return bool(self._rx_packet)

    def exchange(self, words: list[int]) -> list[int]:
        """Take a gSPI command and any words that it writes, and return the words that it reads, as on the wire."""
        header, *written = map(self._word, words)
        command = bus._decode_header(header)
        if command.write:
            value = bus._words_to_value(written, command.size)
            self.write_register(command.function, command.address, command.size, value)
            return []
        self._start_response(command)
        return [word for (word,) in struct.iter_unpack(">I", self._response_bytes)]

    def _write_wlan(self, data: bytes) -> None:
        """Handle a packet from the driver, which is an Ethernet frame or an ioctl."""
        self._sequence = data[_SEQUENCE_AT]
        if (data[_CHANNEL_AT] & 0x0F) == bus.DATA_HEADER:
            super()._write_wlan(data)
            if self.joined:
                self._network.receive(data[_FRAME_AT:])
            return
        (command, request), payload = _IOCTL.unpack_from(data), data[_IOCTL.size :]
        self._apply_setting(command, payload)
        if answer := self._answer(command, payload):
            self.queue_rx_packet(
                self._build_ioctl_success_response(request, len(payload), response_prefix=answer)
            )
        else:
            super()._write_wlan(data)

    def _apply_setting(self, command: int, payload: bytes) -> None:
        if command == bus.WLC_SET_SSID:
            self._wanted = payload[4 : 4 + payload[0]]
        elif command == bus.WLC_DISASSOC:
            self.joined = b""
        elif command == _SET_SECURITY:
            self._password, self.uses_wpa3 = b"", False
        elif command == bus.WLC_SET_VAR and payload.startswith(_WPA3_PASSWORD):
            counted = payload.removeprefix(_WPA3_PASSWORD)
            self._password, self.uses_wpa3 = counted[2 : 2 + counted[0]], True
        elif command == _SET_PASSWORD:
            self._password = payload[4 : 4 + payload[0]]
        elif command == _SET_PM:
            self.saves_power = bool(payload[0])
        elif command == bus.WLC_SET_VAR and payload.startswith(_COUNTRY):
            self.country = payload.removeprefix(_COUNTRY)[:2].decode(errors="replace")
        elif command == bus.WLC_SET_VAR and payload.startswith(_GROUPS):
            listed = payload.removeprefix(_GROUPS)
            self.groups = [listed[4 + 6 * index :][:6] for index in range(listed[0])]

    def _answer(self, command: int, payload: bytes) -> bytes | None:
        """Return the answer to an ioctl that rp2040py would answer wrongly, or None for any other."""
        if command == _GET_SSID:
            return struct.pack("<I", len(self.joined)) + self.joined
        if command == bus.WLC_GET_VAR and payload.startswith(_GROUPS):
            return struct.pack("<I", len(self.groups)) + b"".join(self.groups)
        return None

    def _queue_join_events(self) -> None:
        """Report the outcome of a request to join, where rp2040py would always report success."""
        self.attempts += 1
        if self.joined:
            self.joined = b""
            self._report(bus.CYW43_EV_LINK, bus.CYW43_STATUS_SUCCESS)
        if not self._network.is_called(self._wanted):
            self._report(bus.CYW43_EV_SET_SSID, _NO_NETWORKS)
        elif self._network.admits(self._password, self.uses_wpa3):
            self.joined = self._wanted
            super()._queue_join_events()
        elif self._password:
            self._report(bus.CYW43_EV_PSK_SUP, _AWAITING_KEYS)
        else:
            self._report(bus.CYW43_EV_SET_SSID, _FAILED)

    def _report(self, event: int, status: int) -> None:
        self.queue_rx_packet(self._build_async_event(event, status))

    def _activate_rx_packet(self, data: bytes) -> None:
        """Present a packet to the driver, with credit that follows the driver's own sequence number.

        rp2040py grants credit for each packet that comes in, which would lap the driver's count and stall it.
        """
        credit = bytes([(self._sequence + _CREDIT) & 0xFF])
        super()._activate_rx_packet(data[:_CREDIT_AT] + credit + data[_CREDIT_AT + 1 :])
