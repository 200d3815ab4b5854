"""`pixelwire image`, which builds one file that sets up a board with no tool but a file manager."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import PixelwireError
from .shared.options import BoardName, Include, Source, Uf2File, WiringOptions
from .shared.progress import progress
from .shared.report import console, print_left_out, print_warnings
from .shared.wifi import ask_for_password

if TYPE_CHECKING:
    from ..board.table import BoardSpec


def image(
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The UF2 file to write.")
    ] = Path("pixelwire.uf2"),
    main: Annotated[
        Path | None,
        typer.Option(
            "--main",
            metavar="FILE",
            help="Make this script the board's main.py, with the files that it needs.",
        ),
    ] = None,
    include: Include = None,
    wiring_options: WiringOptions,
    board_name: BoardName = None,
    uf2: Uf2File = None,
    source: Source = False,
) -> None:
    """Write one drag-and-drop UF2 that holds MicroPython, the library, the wiring and your program."""
    from ..board.table import DEFAULT_BOARD, get_board
    from ..flashing.files.clips import clip_files, describe, stored_clips
    from ..flashing.files.contents import build_for, contents_but_clips
    from ..flashing.files.password import from_environment
    from ..flashing.files.power_on import plan_power_on
    from ..flashing.image import whole_image
    from ..flashing.micropython.firmware import format_taken_by, read_firmware
    from ..flashing.micropython.stock import stock_image
    from ..flashing.whole_file import write_whole

    if output.suffix.lower() != ".uf2":
        raise PixelwireError(f"{output} does not end in .uf2: choose a name that does")
    wiring = wiring_options.read(board_name)
    spec = wiring.board if wiring else get_board(board_name or DEFAULT_BOARD)
    users = _users_files(main, include or [], spec)
    with progress("Fetching MicroPython"):
        firmware = read_firmware(uf2 or stock_image(spec))
    if output.exists() and output.samefile(firmware.path):
        raise PixelwireError(f"{output} is the MicroPython image itself: choose another --output")

    password = None
    if wiring and wiring.wifi and (password := from_environment()) is None:
        password = ask_for_password(wiring.wifi)

    def mentions(name: str, text: str) -> bool:
        return any(text.encode() in line.partition(b"#")[0] for line in users[name].splitlines())

    with progress("Compiling the library"):
        build = build_for(format_taken_by(firmware.pages), source, spec.fs_blocks)
    if build.notice:
        console.print(build.notice, style="yellow")
    files = contents_but_clips(wiring, build, password) | users
    advice = ["The image has no wiring, so it leaves the strips alone at power-on."]
    if wiring:
        power_on = plan_power_on(wiring, users, mentions)
        files, advice = files | power_on.scripts, list(power_on.advice.values())
        with progress("Converting the clips"):
            files |= clip_files(wiring, files)
        for clip in stored_clips(wiring):
            console.print(describe(clip))
    if password:
        advice.append(
            f"{output} holds the Wi-Fi password, and anyone with the file can read it: do not share it."
        )
    try:
        write_whole(output, whole_image(spec, firmware, files), private=bool(password))
    except OSError as error:
        raise PixelwireError(f"cannot write {output} ({error.strerror}): choose another --output") from None
    print_warnings(wiring)
    for line in advice:
        console.print(line, style="yellow")
    console.print(
        f"Wrote {output} for the {spec.title}. Hold BOOTSEL while plugging the board in, "
        f"and copy it to the {spec.mcu.drive} drive. It replaces every file on the board."
    )


def _users_files(main: Path | None, include: list[str], spec: BoardSpec) -> dict[str, bytes]:
    """Return the user's program and its files by their paths on the board, and warn of any left out.

    The record that `deploy` keeps is among them, so that a later deploy knows these files as its own.
    """
    from ..flashing.files.power_on import MAIN
    from ..flashing.files.project import find_project_for_main
    from ..flashing.files.record import DEPLOYED, Record
    from ..flashing.image import read_program

    if main is None:
        if include:
            raise PixelwireError("--include names files beside a program: give that with --main")
        return {}
    source = read_program(main, spec)
    project = find_project_for_main(main, source, include)
    print_left_out(project)
    files = project.files | {MAIN: source}
    return files | {DEPLOYED: Record.of(files).as_bytes()}
