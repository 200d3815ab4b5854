"""Says which class of virtual chain serves each chip family."""

from __future__ import annotations

from ...families import DM412, SINGLE_WIRE, SPI, Family
from .base import VirtualChain
from .dm412_chain import Dm412Chain
from .single_wire_chain import SingleWireChain
from .spi_chain import SpiChain

CHAINS: dict[Family, type[VirtualChain]] = {
    SINGLE_WIRE: SingleWireChain,
    DM412: Dm412Chain,
    SPI: SpiChain,
}
