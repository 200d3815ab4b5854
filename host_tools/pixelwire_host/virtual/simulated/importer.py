"""The simulated board's `import` statement, which searches its files and its fake modules in MicroPython's order."""

from __future__ import annotations

import functools
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from ..dialect import compile_for_board
from .fakes import FAKE_MODULES, Context, Hardware
from .missing import NETWORK_MODULES, TRY_EMULATED

# No file can replace these.
_BEFORE_ANY_FILE = {"_thread", "builtins", "cmath", "framebuf", "gc", "math", "micropython", "sys"}
# These are found where sys.path says ".frozen", so a file in /lib does not replace them.
_FROZEN = {"asyncio", "mip", "neopixel", "ntptime", "requests", "rp2", "ssl", "uasyncio", "urequests"}


def _raise_missing_name(module: str, name: str) -> None:
    raise AttributeError(f"the simulated board has no {module}.{name}. {TRY_EMULATED}")


class Importer:
    """One board's `__import__`. Modules run with the given `builtins`.

    The PC's `folders` are searched as if their files were on the board too. They are only ever read.
    """

    def __init__(self, hardware: Hardware, folders: Sequence[Path], builtins: dict[str, Any]) -> None:
        self.context = Context(hardware, self.built_in)
        self.modules = self.context.modules
        self.sources: set[str] = set()  # These are the files that were run, as the board names them.
        self._folders = folders
        self._builtins = builtins
        self._fakes: dict[str, ModuleType] = {}

    def built_in(self, name: str) -> Any:
        """Return the fake module of that name, building it on first use, or None if this board has no such module."""
        if name in NETWORK_MODULES and not self.context.hardware.lan:
            return None
        if name not in self._fakes and (name in FAKE_MODULES or name == "builtins"):
            contents = FAKE_MODULES[name](self.context) if name in FAKE_MODULES else self._builtins
            module = self._fakes[name] = ModuleType(name)
            vars(module).update(
                contents, __name__=name, __getattr__=functools.partial(_raise_missing_name, name)
            )
        return self._fakes.get(name)

    def __call__(
        self, name: str, scope: Any = None, _locals: Any = None, names: Any = (), level: int = 0
    ) -> Any:
        """Import a module, with the arguments and the result of the built-in `__import__`."""
        if level:
            package = (scope or sys._getframe(1).f_globals).get("__package__")
            if not package:
                raise ImportError("can't perform relative import")
            name = ".".join(filter(None, (package.rsplit(".", level - 1)[0], name)))
        module = self._load(name)
        if not names:
            return self._load(name.partition(".")[0])
        for wanted in names if isinstance(names, tuple | list) else ():
            if wanted == "*" or wanted in vars(module):
                continue
            if module in self._fakes.values():
                raise ImportError(f"the simulated board has no {name}.{wanted}. {TRY_EMULATED}")
            if "__path__" in vars(module) and self._find(f"{name}.{wanted}"):
                self._load(f"{name}.{wanted}")
            elif not hasattr(module, wanted):
                raise ImportError(f"can't import name {wanted}")
        return module

    def _places(self, name: str) -> Iterator[tuple[Path, str]]:
        """Yield each of the PC's folders in which to look for a module, with the path that the board knows it by."""
        for entry in self.context.search_path:
            if entry == ".frozen" and name in _FROZEN:
                return
            shown = f"{entry.rstrip('/')}/" if entry else ""
            on_board = self.context.storage.absolute(entry or ".").lstrip("/")
            yield from ((root / on_board, shown) for root in (*self._folders, self.context.storage.root))

    def _find(self, name: str) -> tuple[Path, str] | None:
        """Return a module's file or a package's folder, with the name that the board would give it, or None."""
        stem = name.replace(".", "/").lstrip("/")
        for folder, shown in self._places(name):
            for relative in (f"{stem}/__init__.py", f"{stem}.py"):
                if (folder / relative).is_file():
                    return folder / relative, shown + relative
            if (folder / stem).is_dir():
                return folder / stem, shown + stem
        return None

    def _load(self, name: str) -> Any:
        """Return the module that has this full name, and import it and its packages first if need be."""
        if name in self.modules:
            return self.modules[name]
        if name in _BEFORE_ANY_FILE:
            return self.built_in(name)
        parent_name, _, child = name.rpartition(".")
        parent = self._load(parent_name) if parent_name else None
        if name in self.modules:  # Its package has imported it.
            return self.modules[name]
        if found := self._find(name):
            module = self._run(name, *found)
            if parent:
                setattr(parent, child, module)
            return module
        if module := self.built_in(name) or self.built_in(name.removeprefix("u")):
            return module
        raise ImportError(f"no module named '{name}'", name=name)

    def _run(self, name: str, path: Path, shown: str) -> ModuleType:
        """Make a module, and run its file in it. A folder with no `__init__.py` gives an empty package."""
        module = self.modules[name] = ModuleType(name)
        is_package = path.is_dir() or path.name == "__init__.py"
        package = name if is_package else name.rpartition(".")[0]
        vars(module).update(__builtins__=self._builtins, __file__=shown, __package__=package)
        if is_package:
            module.__path__ = []
        if path.is_file():
            self.sources.add(shown)
            try:
                exec(compile_for_board(path.read_bytes(), shown), vars(module))
            except BaseException:
                del self.modules[name]
                raise
        return module
