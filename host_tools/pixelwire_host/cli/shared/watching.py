"""`preview --watch`, which starts again whenever one of the project's files is saved."""

from __future__ import annotations

import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from ...errors import PixelwireError
from .report import console

Watch = Annotated[
    bool, typer.Option("--watch", help="Start again whenever the script, its files or the wiring are saved.")
]

_POLL_MS = 100


class _Saved(Exception):
    """Ends a run, because one of its files has changed."""


def run_at_each_save(
    run: Callable[[Callable[[], None]], object], script: Path | None, include: Sequence[str], wiring: Path
) -> None:
    """Call `run` again after each save of the script, of a file that goes with it or of `wiring`, until Ctrl-C.

    `run` is given a function to call often, which raises to end it once a file has been saved. Its errors are
    printed, since the next save may mend them.
    """
    with suppress(KeyboardInterrupt):
        while True:
            with _watching(_project_paths(script, include) | _wiring_paths(wiring)) as saved:
                _run_once(run, saved)
                if not saved.is_set():
                    console.print("Waiting for a file to be saved. Ctrl-C leaves.")
                while not saved.wait(_POLL_MS / 1000):  # An endless wait would not hear Ctrl-C on Windows.
                    pass
            console.print("A file was saved, so it starts again.")


def _run_once(run: Callable[[Callable[[], None]], object], saved: threading.Event) -> None:
    """Call `run` until it ends or `saved` is set, and print any error that it raises."""

    def end_if_saved() -> None:
        if saved.is_set():
            raise _Saved

    try:
        run(end_if_saved)
    except (_Saved, typer.Exit):
        pass
    except (PixelwireError, OSError) as error:
        console.print(f"error: {error}", style="red")


def _wiring_paths(wiring: Path) -> set[Path]:
    """Return the paths of the wiring file, and of its shapes', effects' and clips' files if it can be read."""
    from ...wiring import read_wiring
    from ...wiring.clips import clip_path
    from ...wiring.own_effects import module_file

    paths = {wiring}
    with suppress(PixelwireError):  # The run reports the error.
        read = read_wiring(wiring)
        paths |= {strip.shape.path for strip in read.strips if strip.shape and strip.shape.path}
        paths |= {module_file(module, wiring.parent) for module in read.own_modules}
        paths |= {clip_path(look, wiring.parent) for look, _ in read.clips}
    return {path.resolve() for path in paths}


def _project_paths(script: Path | None, include: Sequence[str]) -> set[Path]:
    """Return the PC's paths of the script, and of the files that go with it as far as they can be found."""
    from ...flashing.files.project import find_project

    if script is None:
        return set()
    paths = {script}
    with suppress(PixelwireError, OSError):  # The run reports the error.
        paths |= {script.parent / place for place in find_project(script, script.read_bytes(), include).files}
    return {path.resolve() for path in paths}


@contextmanager
def _watching(paths: Collection[Path]) -> Iterator[threading.Event]:
    """Yield an event that is set when one of the files changes, or a module beside one of them does.

    Their folders are watched, because many editors save by replacing a file. Subfolders are not, since the
    script may lie in someone's home.
    """
    import watchfiles

    folders = {path.parent for path in paths if path.parent.is_dir()}
    if not folders:
        raise PixelwireError("there is nothing to watch: check the script's path")
    saved, listening, over = threading.Event(), threading.Event(), threading.Event()
    failures: list[OSError] = []

    def matters(_: object, name: str) -> bool:
        path = Path(name)
        return path in paths or (path.suffix == ".py" and not path.name.startswith("."))

    def watch() -> None:
        try:
            for changes in watchfiles.watch(
                *folders,
                watch_filter=matters,
                recursive=False,
                stop_event=over,
                rust_timeout=_POLL_MS,
                yield_on_timeout=True,
            ):
                listening.set()
                if changes:
                    saved.set()
        except OSError as error:
            failures.append(error)
        finally:
            listening.set()

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        listening.wait()  # Otherwise a save at the start of the run could be missed.
        if failures:
            raise PixelwireError(f"the files cannot be watched ({failures[0]}): leave --watch out")
        yield saved
    finally:
        over.set()
        thread.join()
