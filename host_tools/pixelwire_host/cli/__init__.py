"""The `pixelwire` command. Each command is the function of that name in the module of that name.

Those modules import what is heavy inside the function, so that `--help` is quick.
"""

from __future__ import annotations

import io
import sys
from typing import Annotated

import typer

from pixelwire import __version__

from ..errors import DeviceError, PixelwireError
from . import (
    calc,
    chips,
    decode,
    deploy,
    diagnose,
    emulate,
    flash,
    image,
    preview,
    repl,
    run,
    scene,
    show,
    status,
    stream,
    verify,
)
from .shared.options import with_groups

_HEAP_IS_FULL = (
    ". The board's heap is full, and what earlier commands and programs loaded stays in it until a reset. "
    "Plug the board in again, and repeat the command. If it fails then too, use fewer pixels or simpler scenes"
)

app = typer.Typer(
    help="Drive LED chips from a Raspberry Pi Pico, and prove the waveform.",
    no_args_is_help=True,
    add_completion=False,
    context_settings={"max_content_width": 120},
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    """Print the version and leave, if --version was given."""
    if asked:
        print(f"pixelwire {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass  # typer needs a callback to hang --version on


# `--help` lists the commands in this order.
for _command in (
    flash.flash,
    verify.verify,
    show.show,
    scene.scene,
    status.status,
    run.run,
    deploy.deploy,
    repl.repl,
    diagnose.diagnose,
    image.image,
    emulate.emulate,
    preview.preview,
    decode.decode,
    stream.stream,
    chips.chips,
    calc.calc,
):
    app.command()(with_groups(_command))


def main() -> None:
    """Run the command line. Exit with 0 for success, 1 for a failed check or an error, and 2 for wrong usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a redirected one may be in a legacy code page
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="pixelwire")
    except PixelwireError as error:
        is_heap_full = isinstance(error, DeviceError) and error.is_heap_full
        sys.exit(f"error: {error}" + _HEAP_IS_FULL * is_heap_full)
    except OSError as error:
        sys.exit(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
