"""Clocks words through a DM412 chain without latching: DAI is the OUT pin, CKI side-set, DAO the IN pin."""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pio_assembly import *


def program() -> "Program":
    @rp2.asm_pio(sideset_init=rp2.PIO.OUT_LOW, autopull=True, pull_thresh=16, autopush=True, push_thresh=16)
    def read_back() -> None:
        out(pins, 1).side(0)[1]  # stalls with CKI low
        in_(pins, 1).side(1)[1]  # sees DAO as it was just before this rising edge

    return read_back
