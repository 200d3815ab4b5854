"""The fake `network` module, which follows MicroPython's extmod/network_cyw43.c.

The station joins any network at once, whatever the password. Both it and the access point have the board's
loopback address, whichever address a program asks for.
"""

from __future__ import annotations

from typing import Any

from ..context import Context

_STATION, _ACCESS_POINT = 0, 1
_STATUSES = {
    "STAT_IDLE": 0,
    "STAT_CONNECTING": 1,
    "STAT_GOT_IP": 3,
    "STAT_CONNECT_FAIL": -1,
    "STAT_NO_AP_FOUND": -2,
    "STAT_WRONG_PASSWORD": -3,
}
_NO_ADDRESS, _NETMASK, _ROUTER = "0.0.0.0", "255.0.0.0", "127.0.0.1"
_MAC_PREFIX = bytes.fromhex("28cdc1")  # This prefix is Raspberry Pi's.
_SIGNAL_DBM = -50
_LONGEST_HOSTNAME = 32
_WRITE_ONLY_SETTINGS = ("key", "password", "monitor", "trace")


def build(context: Context) -> dict[str, Any]:
    """Return the contents of `network` for one board."""
    lan = context.lan
    country_code = "XX"

    def hostname(name: str | None = None) -> str | None:
        if name is None:
            return lan.hostname
        if len(name) > _LONGEST_HOSTNAME:
            raise ValueError
        lan.hostname = name
        return None

    def country(code: str | None = None) -> str | None:
        nonlocal country_code
        if code is None:
            return country_code
        if len(code) != 2:
            raise ValueError
        country_code = code
        return None

    return {
        **{"WLAN": _wlan_class(context), "STA_IF": _STATION, "AP_IF": _ACCESS_POINT},
        **{"hostname": hostname, "country": country, **_STATUSES},
    }


def _wlan_class(context: Context) -> type:
    """Return the `WLAN` class of one board."""
    lan, cpu = context.lan, context.cpu
    # The two interfaces share one radio, and so its settings. "ssid" is the access point's.
    settings = {
        "antenna": 0,
        "channel": 1,
        "pm": 0xA11142,
        "security": 0x400004,
        "ssid": "PICO",
        "txpower": 31,
    }

    class WLAN:
        IF_STA, IF_AP = _STATION, _ACCESS_POINT
        PM_NONE, PM_PERFORMANCE, PM_POWERSAVE = 0x10, 0xA11142, 0x11
        SEC_OPEN, SEC_WPA_WPA2, SEC_WPA3, SEC_WPA2_WPA3 = 0, 0x400006, 0x1000004, 0x1400004

        def __init__(self, interface: int = _STATION) -> None:
            self._is_station = interface == _STATION

        def active(self, wanted: object = None) -> bool | None:
            cpu.tick()
            if wanted is None:
                return lan.radio_on if self._is_station else lan.access_point_on
            if not self._is_station:
                lan.access_point_on = bool(wanted)
            elif wanted:
                lan.radio_on = True
            else:
                lan.switch_off()
            return None

        def deinit(self) -> None:
            lan.switch_off()
            lan.access_point_on = False

        def connect(self, ssid: str | bytes = "", key: object = None, **_options: object) -> None:
            lan.joined = ssid if isinstance(ssid, str) else ssid.decode()

        def disconnect(self) -> None:
            if self._is_station:
                lan.joined = None

        def isconnected(self) -> bool:
            """Return whether the station has joined. An access point that is on has the PC as its client."""
            cpu.tick()
            return lan.connected if self._is_station else lan.link_up and lan.access_point_on

        def status(self, of: str | None = None) -> Any:
            if of is None:
                is_searching = self._is_station and lan.joined
                state = "GOT_IP" if self.isconnected() else "NO_AP_FOUND" if is_searching else "IDLE"
                return _STATUSES[f"STAT_{state}"]
            if of == "rssi" and self._is_station:
                return _SIGNAL_DBM
            if of == "stations" and not self._is_station:
                return [(bytes(6),)] if self.isconnected() else []
            raise ValueError(
                {"rssi": "STA required", "stations": "AP required"}.get(of, "unknown status param")
            )

        def ifconfig(self, wanted: object = None) -> tuple[str, ...] | None:
            if wanted is not None:
                return None
            has_address = lan.connected if self._is_station else lan.access_point_on
            return (lan.address, _NETMASK, _ROUTER, _ROUTER) if has_address else (_NO_ADDRESS,) * 4

        def ipconfig(self, name: str | None = None, **_wanted: object) -> Any:
            if name is None:
                return None
            address, netmask, router, _ = self.ifconfig() or ()
            known = {"addr4": (address, netmask), "gw4": router, "dhcp4": True, "has_dhcp4": lan.connected}
            if name not in known:
                raise ValueError("unexpected key")
            return known[name]

        def scan(self, **_filters: object) -> list[Any]:
            return []

        def config(self, name: str | None = None, **changes: Any) -> Any:
            for key, value in changes.items():
                self._set("ssid" if key == "essid" else key, value)
            return name and self._get("ssid" if name == "essid" else name)

        def _set(self, name: str, value: Any) -> None:
            if name == "hostname":
                context.built_in("network").hostname(value)
            elif name in settings:
                settings[name] = value
            elif name not in _WRITE_ONLY_SETTINGS:
                raise ValueError("unknown config param")

        def _get(self, name: str) -> Any:
            if name == "mac":
                return _MAC_PREFIX + bytes(map(int, lan.address.split(".")[1:]))
            if name == "hostname":
                return lan.hostname
            if name == "ssid" and self._is_station:
                return lan.joined or ""
            if name not in settings:
                raise ValueError("unknown config param")
            return settings[name]

    return WLAN
