"""The fastest per-pixel loops that this processor can run."""

import sys

_ARMV6M = 4  # as .mpy files number it

TYPE_CHECKING = False
if TYPE_CHECKING or getattr(sys.implementation, "_mpy", 0) >> 10 & 15 != _ARMV6M:
    from .kernels_viper import interpolate, look_up, repeat
else:
    from .kernels_thumb import interpolate, look_up, repeat

__all__ = ("interpolate", "look_up", "repeat")
