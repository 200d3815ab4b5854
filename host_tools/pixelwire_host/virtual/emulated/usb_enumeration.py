"""Makes the control requests with which a PC enumerates a USB device and opens its serial ports."""

from __future__ import annotations

import struct
from collections.abc import Generator, Iterator
from dataclasses import dataclass

from ...errors import LinkError

IN = 0x80
_TO_INTERFACE_CLASS = 0x21
_SET_ADDRESS, _GET_DESCRIPTOR, _SET_CONFIGURATION = 5, 6, 9
_SET_LINE_CODING, _GET_LINE_CODING, _SET_CONTROL_LINE_STATE = 0x20, 0x21, 0x22
_CONFIGURATION, _STRING, _INTERFACE, _ENDPOINT, _CS_INTERFACE = 2, 3, 4, 5, 0x24
_UNION, _BULK = 6, 2
_DTR_AND_RTS = 3
_ENGLISH = 0x0409
_LINE_CODING = struct.pack("<IBBB", 921_600, 0, 0, 8)


@dataclass(frozen=True)
class Request:
    """A control request, with the fields of a setup packet. `data` is what the PC sends in its data stage."""

    request_type: int  # bmRequestType
    request: int  # bRequest
    value: int = 0
    index: int = 0
    wanted: int = 0  # The answer may have this many bytes at most.
    data: bytes = b""

    @property
    def setup(self) -> bytes:
        """The eight bytes of the setup packet."""
        length = self.wanted or len(self.data)
        return struct.pack("<BBHHH", self.request_type, self.request, self.value, self.index, length)


@dataclass
class SerialFunction:
    """One CDC serial port of a device. Its endpoints are numbered without their direction bit."""

    interface: int  # This is the control interface, which takes requests.
    name_index: int  # This is the index of its string descriptor, or 0 if it has none.
    out_endpoint: int
    in_endpoint: int
    name: str = ""


def _descriptors(configuration: bytes) -> Iterator[bytes]:
    while configuration:
        if not 2 <= configuration[0] <= len(configuration):
            raise LinkError("the board's USB descriptors are damaged: check what it gives machine.USBDevice")
        yield configuration[: configuration[0]]
        configuration = configuration[configuration[0] :]


def serial_functions(configuration: bytes) -> list[SerialFunction]:
    """Return the serial ports in a configuration descriptor.

    A union descriptor joins each port's control interface to the interface that has its bulk endpoints.
    """
    names, unions, endpoints, interface = {}, [], {}, 0
    for descriptor in _descriptors(configuration):
        if descriptor[1] == _INTERFACE:
            interface, names[descriptor[2]] = descriptor[2], descriptor[8]
        elif descriptor[1] == _CS_INTERFACE and descriptor[2] == _UNION and len(descriptor) == 5:
            unions.append(descriptor[3:])
        elif descriptor[1] == _ENDPOINT and descriptor[3] == _BULK:
            endpoints[interface, descriptor[2] & IN] = descriptor[2] & ~IN
    return [
        SerialFunction(control, names[control], endpoints[data, 0], endpoints[data, IN])
        for control, data in unions
        if control in names and (data, 0) in endpoints and (data, IN) in endpoints
    ]


def read_configuration() -> Generator[Request, bytes, bytes]:
    """Yield the requests that give a device an address and read its configuration descriptor, and return that."""
    yield Request(0, _SET_ADDRESS, 1)
    head = yield Request(IN, _GET_DESCRIPTOR, _CONFIGURATION << 8, wanted=9)
    total = int.from_bytes(head[2:4], "little")
    return (yield Request(IN, _GET_DESCRIPTOR, _CONFIGURATION << 8, wanted=total))


def configure(functions: list[SerialFunction]) -> Generator[Request, bytes, None]:
    """Yield the requests that configure a device, fill in the names of its serial ports, and open them."""
    yield Request(0, _SET_CONFIGURATION, 1)
    for function in functions:
        if function.name_index:
            text = yield Request(IN, _GET_DESCRIPTOR, (_STRING << 8) | function.name_index, _ENGLISH, 255)
            function.name = text[2:].decode("utf-16-le", "replace")
        yield from open_port(function.interface)


def open_port(interface: int) -> Generator[Request, bytes, None]:
    """Yield the requests with which a PC opens the serial port that has this control interface."""
    yield Request(_TO_INTERFACE_CLASS, _SET_LINE_CODING, 0, interface, data=_LINE_CODING)
    coding = yield Request(IN | _TO_INTERFACE_CLASS, _GET_LINE_CODING, 0, interface, len(_LINE_CODING))
    if coding != _LINE_CODING:  # Windows reads it back, and gives up if it differs.
        raise LinkError("a serial port of the board forgets its line coding: check its USB control requests")
    yield Request(_TO_INTERFACE_CLASS, _SET_CONTROL_LINE_STATE, _DTR_AND_RTS, interface)
