"""What `preview` tells the user about the differences between the simulated board and their own."""

from __future__ import annotations

from collections.abc import Iterator

from ...flashing.files.project import is_project_path
from ...virtual.base import VirtualBoard
from ...virtual.scripts import UserScript
from ...virtual.simulated import SimulatedBoard

_MOST_NAMED = 3


def server_notes(board: VirtualBoard) -> list[str]:
    """Return a line for each TCP server on the board, with the address at which a browser can open it."""
    if not isinstance(board, SimulatedBoard):
        return []
    return [
        f"Its port {port} is at http://{board.network.address}:{pc_port}/, which only this PC can reach.\n"
        for port, pc_port in board.network.servers.items()
    ]


def closing_warnings(board: VirtualBoard, script: UserScript) -> Iterator[str]:
    """Yield a warning for each thing that the script went without, and might have had on a real board."""
    if not isinstance(board, SimulatedBoard):
        return
    if left_out := _files_missed(board, script):
        yield (
            f"warning: the script looked for {_listed(left_out)}, which the PC has but the board was not given: "
            f"a file is taken only if a string names it, so add --include {left_out[0]!r}"
        )
    if hosts := sorted(set(board.network.unknown_hosts)):
        yield (
            f"warning: the simulated network has no internet, so the script got an OSError for {_listed(hosts)}. "
            "It must catch that to go on, as it must in a real outage. For a clock, --time 10:08 adds an NTP server"
        )
    if board.network.skipped:
        yield (
            f"warning: this PC could not keep up, so the simulated board missed {board.network.skipped} datagrams: "
            "send fewer frames a second, or fewer pixels"
        )
    if board.network.dropped:
        yield (
            f"warning: {board.network.dropped} datagrams came while the board was busy and its socket was full, "
            "as they would on a Pico W: send fewer frames a second, or leave more time between packets"
        )


def _files_missed(board: SimulatedBoard, script: UserScript) -> list[str]:
    """Return the files beside the script that it tried to open, or would have seen in a listing, but did not get."""
    folder, missed = script.path.parent, set[str]()
    for board_path in board.storage.missed:
        path = folder / board_path.lstrip("/")
        for each in [each for each in path.iterdir() if each.suffix != ".py"] if path.is_dir() else [path]:
            name = each.relative_to(folder).as_posix()
            if each.is_file() and is_project_path(name) and name not in script.files:
                missed.add(name)
    return sorted(name for name in missed if name.partition("/")[0] not in script.project.too_large)


def _listed(names: list[str]) -> str:
    """Return the first few names with commas between them, and how many more there are."""
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
