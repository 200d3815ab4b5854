"""The names that rp2.asm_pio gives a program. No such module exists at run time."""

from typing import Any, TypeAlias

from rp2.asm_pio import *

Program: TypeAlias = Any  # a list whose layout differs between MicroPython's versions
