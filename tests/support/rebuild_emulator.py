"""Compiles rp2040py's processor for this very Python, which makes the emulator about three times as fast.

Its wheel is built for Python's limited API, but it ships the C files too. Python prefers a module that is
built for its own version, so the new ones only have to lie beside the wheel's. The clock counts do not change.
"""

import shutil
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from setuptools import Distribution, Extension
from setuptools.errors import BaseError, CCompilerError

MODULES = ("_rp2040", "_simulator", "_cortex_m0_core", "_simulation_clock")


def rebuild(native):
    """Compile the modules in the folder `native`. Nothing there changes unless every one of them compiles."""
    extensions = [Extension(name, [str(native / f"{name}.c")]) for name in MODULES]
    build = Distribution({"ext_modules": extensions}).get_command_obj("build_ext")
    with tempfile.TemporaryDirectory() as folder:
        build.build_lib = build.build_temp = folder
        build.parallel, build.extensions = True, extensions
        build.ensure_finalized()
        build.run()
        for module in build.get_outputs():
            shutil.move(module, native / Path(module).name)


if __name__ == "__main__":
    print("Compiling the emulator for speed, which takes about half a minute.")
    try:
        rebuild(Path(find_spec("rp2040py").origin).parent / "native")
    except (BaseError, CCompilerError, OSError) as error:
        sys.exit(f"The emulator will run at a third of its speed, since it cannot be compiled here: {error}")
