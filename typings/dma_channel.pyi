"""rp2.DMA with the attributes that MicroPython's stubs leave out. No such module exists at run time."""

import rp2

class Channel(rp2.DMA):
    channel: int
    count: int
    ctrl: int
    write: int
    @property
    def read(self) -> int: ...
    @read.setter
    def read(self, source: object) -> None: ...
