"""Models a network with the emulated board on it, and one PC whose datagrams come and go in virtual time."""

from __future__ import annotations

from ipaddress import IPv4Address
from typing import NamedTuple

from rp2040py.external.cyw43 import net
from rp2040py.external.cyw43.nat import GATEWAY_IP, GATEWAY_MAC, GUEST_IP, ArpResponder, DhcpServer

from ...chip.stepper import Stepper
from ...controls import call_by_chip_clock
from .radio import EVERYONE, MAC, Radio

BOARD_ADDRESS = str(IPv4Address(GUEST_IP))
PC_ADDRESS = str(IPv4Address(GATEWAY_IP))
LONGEST_DATAGRAM = 1472  # An Ethernet frame holds this many bytes of UDP payload.

_DHCP_PORT, _HOSTNAME_OPTION = 67, 12


class Datagram(NamedTuple):
    """A UDP datagram that the board sent, with the `address` and `port` that it was sent to."""

    time_ns: float
    address: str
    port: int
    source_port: int
    payload: bytes


class AccessPoint:
    """The Wi-Fi network that the emulated board can join.

    Attributes:
        network: Its name. With None, it answers to any.
        password: Its password, which is "" for an open network. With None, it takes any.
        wpa3_only: Whether it refuses a board that asks for WPA2. Otherwise it takes WPA2 and WPA3.
        gives_addresses: Whether its DHCP server answers.
        hostname: The name that the board gave to DHCP.
        received: The datagrams that the board has sent.
        radio: The board's radio.
    """

    def __init__(self, stepper: Stepper) -> None:
        self.network: str | None = None
        self.password: str | None = None
        self.wpa3_only = False
        self.gives_addresses = True
        self.hostname: str | None = None
        self.received: list[Datagram] = []
        self.radio = Radio(stepper, self)
        self._stepper = stepper
        self._in_range = True

    def send(
        self,
        payload: bytes,
        port: int,
        to: str = BOARD_ADDRESS,
        at_ns: float = 0,
        source: tuple[str, int] | None = None,
    ) -> None:
        """Send the board a UDP datagram, now or at `at_ns` on the clock of `board.now_ns()`.

        `to` may be a broadcast or multicast address. `source` is an address and a port, by default the same port
        of the PC.
        """
        if len(payload) > LONGEST_DATAGRAM:
            raise ValueError(f"a datagram holds {LONGEST_DATAGRAM} bytes, not {len(payload)}")
        address, source_port = source or (PC_ADDRESS, port)
        sender, target = IPv4Address(address).packed, IPv4Address(to)
        datagram = net.pack_udp(sender, target.packed, source_port, port, bytes(payload))
        packet = net.pack_ipv4(sender, target.packed, net.IP_PROTO_UDP, datagram)
        frame = net.pack_ethernet(_mac_of(target), GATEWAY_MAC, net.ETHERTYPE_IPV4, packet)
        call_by_chip_clock(self._stepper, at_ns, lambda: self.radio.receive(frame))

    def vanish(self) -> None:
        """Go out of range, so that the board loses its link and cannot join."""
        self._in_range = False
        self.radio.lose_network()

    def come_back(self) -> None:
        """Come back into range. The board must then ask to join again."""
        self._in_range = True

    # These are called by the radio.

    def is_called(self, name: bytes) -> bool:
        """Return whether a network of this name is in range."""
        return self._in_range and (self.network is None or name == self.network.encode())

    def admits(self, password: bytes, wpa3: bool) -> bool:
        """Return whether a board may join with this password, by WPA3 or else by WPA2."""
        knows_password = self.password is None or password == self.password.encode()
        return knows_password and (wpa3 or not self.wpa3_only)

    def receive(self, frame: bytes) -> None:
        """Take an Ethernet frame from the board, and answer it if it is DHCP or ARP."""
        if not (ethernet := net.parse_ethernet(frame)):
            return
        self._record(ethernet)
        lease = DhcpServer().maybe_handle(ethernet) if self.gives_addresses else None
        if answer := lease or ArpResponder().maybe_handle(ethernet):
            self.radio.queue_rx_ethernet_frame(answer)

    def _record(self, ethernet: net.EthernetFrame) -> None:
        packet = net.parse_ipv4(ethernet.payload) if ethernet.ethertype == net.ETHERTYPE_IPV4 else None
        if not packet or packet.proto != net.IP_PROTO_UDP or not (udp := net.parse_udp(packet.payload)):
            return
        if udp.dst_port != _DHCP_PORT:
            to = str(IPv4Address(packet.dst_ip))
            self.received.append(Datagram(self._stepper.now_ns, to, udp.dst_port, udp.src_port, udp.payload))
        elif (request := net.parse_dhcp(udp.payload)) and _HOSTNAME_OPTION in request.options:
            self.hostname = request.options[_HOSTNAME_OPTION].decode(errors="replace")


def _mac_of(address: IPv4Address) -> bytes:
    """Return the MAC address to which a packet for this IP address is sent."""
    if address.is_multicast:
        return b"\x01\x00\x5e" + (int(address) & 0x7FFFFF).to_bytes(3)  # RFC 1112
    return EVERYONE if address.packed[3] == 255 else MAC
