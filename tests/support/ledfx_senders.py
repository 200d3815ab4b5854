"""LedFx's own packet builders. `make test` installs the package, without its dependencies, in .venv/ledfx."""

import runpy
import sys
from importlib.machinery import PathFinder
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import numpy as np
import pytest

_DISPLAY = 1  # DDP's destination


def _device_file(name):
    """Return the names that a file in LedFx's `devices` defines. The rest of LedFx needs a sound card."""
    package = PathFinder.find_spec("ledfx", [str(Path(sys.prefix, "ledfx")), *sys.path])
    if package is None or package.origin is None:
        pytest.skip("needs LedFx's packet builders: `make ledfx` installs them")
    unused = {module: MagicMock() for module in ("voluptuous", "ledfx", "ledfx.events")}
    with patch.dict(sys.modules, {**unused, "ledfx.devices": SimpleNamespace(UDPDevice=object)}):
        return runpy.run_path(str(Path(package.origin).with_name("devices") / f"{name}.py"))


def adalight_packet(pixels):
    """Return what LedFx writes to a serial port. The pixels become floats, as its effects would give."""
    return bytes(_device_file("packets")["build_adalight_packet"](np.array(pixels, float), "RGB"))


def ddp_datagrams(pixels, frame_number):
    """Return the datagrams that LedFx sends for one frame. No socket is opened."""
    datagrams = []
    recorder = SimpleNamespace(sendto=lambda datagram, _address: datagrams.append(bytes(datagram)))
    send_out = _device_file("ddp")["DDPDevice"].send_out
    send_out(recorder, None, None, np.array(pixels, float), frame_number, _DISPLAY)
    return datagrams
