"""Turns pixels into the bytes that go on the wire. Nothing in this package knows a pin.

renderer.py has the `Renderer`, which the other kinds extend. This file chooses the kernels for the processor.
"""

import sys

from micropython import const

UNDIMMED = const(4096)  # The current limit's dimming is counted in 4096ths, so this stands for none.

# These are the first and the last of MicroPython's numbers for the Thumb architectures. The RP2040's is the first.
_ARMV6M = const(4)
_ARMV7EMDP = const(8)
# Whether the kernels in Thumb assembly can run here. Otherwise their slower twins in viper are used.
USE_THUMB = _ARMV6M <= ((getattr(sys.implementation, "_mpy", 0) >> 10) & 15) <= _ARMV7EMDP

TYPE_CHECKING = False
if TYPE_CHECKING or not USE_THUMB:
    from .kernels_viper import fill_table, interpolate, look_up, repeat, total
else:
    from .kernels_thumb import fill_table, interpolate, look_up, repeat, total
if TYPE_CHECKING:
    __all__ = ("UNDIMMED", "USE_THUMB", "fill_table", "interpolate", "look_up", "repeat", "total")
