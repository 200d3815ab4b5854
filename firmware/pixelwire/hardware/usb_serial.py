"""Adds a second USB serial port beside the REPL's. It is a CDC ACM device, which needs no driver on any PC.

The callbacks are native. In bytecode a Ctrl-C could land in one and be lost, since MicroPython only prints what
a USB callback raises.
"""

import sys

import machine
import micropython
from micropython import const

from .usb_inbox import ADDR_ENDP, PACKET_BYTES, LongTransferInbox, PacketInbox

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NAME = "pixelwire fast port"

# The MicroPython releases on which long transfers have been tested. Any other gets one packet a transfer.
# The TinyUSB 0.21 of MicroPython 1.29 double-buffers a long transfer, and can lose the packet after a short one.
LONG_TRANSFER_VERSIONS = ((1, 24, 1), (1, 28, 0))

# A register of the USB controller, and one of its bits.
_MAIN_CTRL = const(0x50110040)
_CONTROLLER_EN = const(1)

# These are from the USB 2.0, CDC 1.2 and PSTN 1.2 specifications.
_INTERFACE = const(0x04)
_ENDPOINT = const(0x05)
_ASSOCIATION = const(0x0B)
_CS_INTERFACE = const(0x24)
_COMMUNICATIONS = const(0x02)
_ABSTRACT_CONTROL = const(0x02)
_DATA = const(0x0A)
_BULK = const(2)
_INTERRUPT = const(3)
_IN = const(0x80)
_CLASS_REQUEST = const(0x21)  # bmRequestType of a class request to an interface, without its direction bit
_SETUP_STAGE = const(1)
_SET_LINE_CODING = const(0x20)
_GET_LINE_CODING = const(0x21)
_SET_CONTROL_LINE_STATE = const(0x22)
_SEND_BREAK = const(0x23)

_port: "UsbSerial | None" = None


def has_started() -> bool:
    """Return whether USB is on. It is off only during the boot.py of a power-on or a hard reset."""
    return bool(machine.mem32[_MAIN_CTRL] & _CONTROLLER_EN)


def exists() -> bool:
    """Return whether the board has its second port."""
    return _port is not None and _port.device.active()


def second_port() -> "UsbSerial":
    """Return the second port, which is added if need be and lasts until a soft reset.

    Adding it once USB has started makes the PC lose the board for a moment.
    """
    global _port
    if _port is None or not exists():
        _port = UsbSerial()
    return _port


def _configuration(built_in: "Any") -> bytearray:
    """Return the configuration descriptor: that of MicroPython's built-in driver, followed by this port."""
    control, data = built_in.itf_max, built_in.itf_max + 1
    notifications, bulk = built_in.ep_max, built_in.ep_max + 1
    whole = bytearray(built_in.desc_cfg)
    for fields in (
        # Windows needs the association to pair the two interfaces.
        (_ASSOCIATION, control, 2, _COMMUNICATIONS, _ABSTRACT_CONTROL, 0, 0),
        (_INTERFACE, control, 0, 1, _COMMUNICATIONS, _ABSTRACT_CONTROL, 0, built_in.str_max),
        (_CS_INTERFACE, 0x00, 0x20, 0x01),  # header: CDC 1.20
        (_CS_INTERFACE, 0x01, 0, data),  # call management: none
        (_CS_INTERFACE, 0x02, 0b110),  # it takes line coding, line state and break
        (_CS_INTERFACE, 0x06, control, data),  # union
        (_ENDPOINT, _IN | notifications, _INTERRUPT, 8, 0, 16),  # never used, but Linux insists on it
        (_INTERFACE, data, 0, 2, _DATA, 0, 0, 0),
        (_ENDPOINT, bulk, _BULK, PACKET_BYTES, 0, 0),
        (_ENDPOINT, _IN | bulk, _BULK, PACKET_BYTES, 0, 0),
    ):
        whole.append(1 + len(fields))
        whole.extend(bytes(fields))
    whole[2], whole[3] = len(whole) & 0xFF, len(whole) >> 8  # wTotalLength
    whole[4] = data + 1  # bNumInterfaces
    return whole


class UsbSerial:
    """The second port. What the PC sends arrives in `inbox`. Use `second_port()` to get the only one."""

    def __init__(self) -> None:
        if not hasattr(machine, "USBDevice"):
            raise OSError("the fast port needs machine.USBDevice: install stock MicroPython 1.24 or later")
        built_in: "Any" = machine.USBDevice.BUILTIN_DEFAULT
        self._endpoint = built_in.ep_max + 1
        is_tested = sys.implementation.version[:3] in LONG_TRANSFER_VERSIONS
        self.inbox = (LongTransferInbox if is_tested else PacketInbox)(self._endpoint)
        self._line_coding = bytearray(b"\x00\xc2\x01\x00\x00\x00\x08")  # 115200 8N1; it changes nothing
        self._configured = False
        configuration = _configuration(built_in)
        # This follows all that may run out of memory: if boot.py leaves a USBDevice inactive, USB never starts.
        device: "Any" = machine.USBDevice()
        if device.active():
            raise OSError("other code has machine.USBDevice, which the fast port needs: stream without fast")
        self.device = device
        device.builtin_driver = built_in
        device.config(
            built_in.desc_dev,
            configuration,
            {built_in.str_max: _NAME},
            open_itf_cb=self._on_configured,
            reset_cb=self._on_reset,
            control_xfer_cb=self._on_request,
            xfer_cb=self.inbox.on_transfer,
        )
        device.active(True)

    def write(self, data: bytes) -> None:
        """Send `data` to the PC. It is lost if the PC has not yet read what was written before."""
        try:
            if self._configured and machine.mem32[ADDR_ENDP]:
                self.device.submit_xfer(_IN | self._endpoint, data)
        except OSError:
            pass

    @micropython.native
    def _on_configured(self, _descriptors: object) -> None:
        self._configured = True
        self.inbox.on_connect(self.device.submit_xfer)

    @micropython.native
    def _on_reset(self) -> None:
        self._configured = False
        self.inbox.on_disconnect()

    @micropython.native
    def _on_request(self, stage: int, request: bytes) -> "bool | bytearray":
        """Answer a control request: True accepts it, False declines it, and a buffer is its data stage."""
        if (request[0] & ~_IN) != _CLASS_REQUEST:
            return False  # TinyUSB answers the standard requests.
        if stage != _SETUP_STAGE:
            return True
        if request[1] in (_SET_LINE_CODING, _GET_LINE_CODING):
            return self._line_coding
        return request[1] in (_SET_CONTROL_LINE_STATE, _SEND_BREAK)
