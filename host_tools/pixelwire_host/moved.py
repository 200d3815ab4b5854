"""Keeps the import paths of earlier releases working: each gives the very module that now has its names."""

from __future__ import annotations

import importlib
import pkgutil
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PREFIX = "pixelwire_host."

# These modules kept their names, and moved from the parent of each folder down into it.
_MOVED_DOWN = {
    "captures.formats": "capture cells csv_layout csv_reader digitising reading recorder sampling "
    "scope_layout scope_reader session_reader text time_units vcd vcd_reader",
    "cli.shared": "display keys listening matrix options pace programs progress report screen selection "
    "traces verdict wifi",
    "flashing.files": "compiler contents library manifest password power_on",
    "flashing.micropython": "bootsel discovery firmware fresh_start prepare rescue running stock uf2",
    "virtual.chip": "clocks coasting feed forecast loops pads pins pio_program stepper translator usb_port",
    "virtual.detect": "driver_reports finder recognition",
    "virtual.emulated": "emulator server uart usb usb_enumeration wifi",
    "virtual.leds": "chains single_wire_chain tap",
    "virtual.simulated": "cpu importer interpreter lan loopback",
}

# The fake modules were side by side in `virtual.standins`, and these are now in a folder for their subject.
_SORTED_FAKES = {
    "machine": "analogue bitstream buses irq memory pin timers usb_device",
    "net": "network socket",
    "rp2": "assembler dma state_machine",
}

# Each old path, and where its module or package is now.
_HOMES = {
    **{
        f"{folder.partition('.')[0]}.{name}": f"{folder}.{name}"
        for folder, names in _MOVED_DOWN.items()
        for name in names.split()
    },
    **{
        f"virtual.standins.{name}": f"virtual.simulated.fakes.{folder}.{name}"
        for folder, names in _SORTED_FAKES.items()
        for name in names.split()
    },
    "animation": "pictures.animation",
    "board_table": "board.table",
    "calc_circuits": "calc.circuits",
    "calc_sheet": "calc.sheet",
    "captures.judging": "captures.checking",
    "flashing.board_files": "board.files",
    "flashing.on_board": "board.on_board",
    "onboard": "board.monitor",
    "plot": "pictures.plot",
    "receivers.clocked": "receivers.dm412",
    "receivers.clocked_strip": "receivers.spi",
    "receivers.judge": "receivers.checker",
    "suggestions": "errors",
    "toml_file": "wiring.toml_file",
    "virtual.clocked_chain": "virtual.leds.dm412_chain",
    "virtual.clocked_strip_chain": "virtual.leds.spi_chain",
    "virtual.standins": "virtual.simulated.fakes",
    "virtual.standins.pace": "virtual.simulated.fakes.rp2.fifo_timing",
    "whole_file": "flashing.whole_file",
    "wiring_capacity": "wiring.capacity",
    "wiring_values": "wiring.values",
}

# For an old path, each of its names that was changed or went to another module, and where that is now.
_RENAMED = {
    "captures.judging": {"judge_capture": "captures.checking:check_capture"},
    "captures.text": {"encoding_of": "text:encoding_of"},
    "onboard": {"capture": "board.monitor:record", "CapturedChain": "board.monitor:MonitoredChain"},
    "receivers.clocked": {"ClockedReceiver": "receivers.dm412:Dm412Receiver"},
    "receivers.clocked_strip": {"ClockedStripReceiver": "receivers.spi:SpiReceiver"},
    "receivers.judge": {"Judge": "receivers.checker:Checker"},
    "virtual.clocked_chain": {"ClockedChain": "virtual.leds.dm412_chain:Dm412Chain"},
    "virtual.clocked_strip_chain": {"ClockedStripChain": "virtual.leds.spi_chain:SpiChain"},
    "wiring_values": {"system_clock": "wiring.clock:system_clock"},
}


def _home_of(old_path: str) -> str | None:
    """Return where a module is now, or None if it has not moved. A moved package takes its modules along."""
    if old_path in _HOMES:
        return _HOMES[old_path]
    package, _, name = old_path.rpartition(".")
    return f"{_HOMES[package]}.{name}" if package in _HOMES else None


class MovedModules(MetaPathFinder, Loader):
    """An import hook that answers for the old paths, and leaves every other import alone."""

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        """Claim the import if `fullname` is an old path."""
        is_moved = fullname.startswith(_PREFIX) and _home_of(fullname.removeprefix(_PREFIX))
        return ModuleSpec(fullname, self) if is_moved else None

    def exec_module(self, module: ModuleType) -> None:
        """Put the module's present home in its place."""
        old_path = module.__name__.removeprefix(_PREFIX)
        home = importlib.import_module(f"{_PREFIX}{_home_of(old_path)}")
        for old_name, place in _RENAMED.get(old_path, {}).items():
            setattr(home, old_name, pkgutil.resolve_name(_PREFIX + place))
        sys.modules[module.__name__] = home
