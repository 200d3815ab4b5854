"""Shows a virtual board's LEDs in the terminal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from .report import console

if TYPE_CHECKING:
    from pixelwire.layout import Layout

    from ...board import Board
    from ...chain import Chain
    from ...pictures import View
    from ...virtual.detect.finder import Found, StripFinder
    from ...wiring import StripWiring, Wiring
    from .screen import Screen


@dataclass(frozen=True)
class Shown:
    """A chain that is drawn under `title`, and whose first `skip` pixels are not the program's.

    If it is one strip of a Parallel, `parallel` is that driver's title. `shape` is the one in the wiring.
    """

    title: str
    chain: Chain
    skip: int
    parallel: str = ""
    shape: Layout | None = None


class Display:
    """Attaches a chain to each strip of a wiring, and draws the LEDs. On a physical board it draws nothing.

    Inside its context it redraws in place on a terminal, and elsewhere it prints only the last picture. With a
    `layout` the pixels are drawn as a matrix, which spans all the strips if `one_run` is true. Without
    one, each strip has its wiring's shape, or else that of the program's own Matrix. Set `finder` to
    draw the strips that it finds too, and `footer` for a line under the picture.
    """

    def __init__(
        self, board: Board, wiring: Wiring | None, layout: Layout | None = None, *, one_run: bool = False
    ) -> None:
        self.finder: StripFinder | None = None
        self.footer = ""
        self._layout, self._one_run = layout, one_run
        self._virtual = board.kind != "physical"
        self._screen: Screen | None = None
        self._printed: object = None
        self._in_mid_line = False
        self._warnings = wiring.warnings if wiring else ()
        strips = wiring.strips if wiring and self._virtual else ()
        self._wired = [shown for strip in strips for shown in _attach(board, strip)]

    @property
    def chains(self) -> dict[str, Chain]:
        """Every chain that is drawn, by its title."""
        return {strip.title: strip.chain for strip in self._strips()}

    @property
    def most_pixels(self) -> int:
        """The number of pixels in the longest run that a matrix could be laid over."""
        return max(map(_length, self._runs()))

    def views(self) -> list[View]:
        """Return the pictures of this moment.

        The chains forget their older frames, so that a long run needs no more memory.
        """
        runs, layout = self._runs(), self._layout
        size = layout.n if layout else 0
        # A run of exactly the matrix's size must be the matrix, so longer ones beside it stay strips.
        has_exact_fit = any(_length(run) == size for run in runs)
        views = []
        for run in runs:
            is_matrix = _length(run) == size if has_exact_fit else _length(run) > size
            if layout:
                views += _views_of(run, [layout] if is_matrix else [])
            else:
                views += _views_of(run, self._shapes_of(run))
        for chain in self.chains.values():
            chain.forget_history()
        return views

    def _shapes_of(self, run: list[Shown]) -> list[Layout]:
        """Return the wiring's shape for a run, or else those of the program's Matrix objects that fit in it."""
        if run[0].shape:
            return [run[0].shape]
        pin = min(pin for strip in run for pin in strip.chain.pins.values())
        layouts = self.finder.layouts.get(pin, []) if self.finder else []
        return [layout for layout in layouts if layout.n <= _length(run)]

    def _runs(self) -> list[list[Shown]]:
        """Group the strips into the runs that are each drawn as one picture.

        A matrix spans the strips of a Parallel, unless every one of them is long enough to hold it.
        A shape always spans them.
        """
        strips = self._strips()
        if self._one_run and self._layout and strips:
            return [strips]
        size = self._layout.n if self._layout else 0
        spanned = {each.parallel for each in strips if each.parallel and each.chain.n - each.skip < size}
        if not self._layout:
            spanned = {each.parallel for each in strips if each.parallel and self._has_shape(each)}
        runs: dict[str, list[Shown]] = {}
        for strip in strips:
            runs.setdefault(strip.parallel if strip.parallel in spanned else strip.title, []).append(strip)
        return list(runs.values())

    def _has_shape(self, strip: Shown) -> bool:
        """Return whether the wiring or the program has given a shape to this strip, or to its Parallel."""
        return bool(strip.shape or (self.finder and min(strip.chain.pins.values()) in self.finder.layouts))

    def draw(self) -> None:
        """Draw the LEDs in place if this is live on a terminal.

        Otherwise print them, if they have changed since the last time.
        """
        from ...pictures import as_text
        from .screen import has_colour

        views = self.views()
        if self._screen:
            self._screen.show(views)  # It has no footer, since the keys do nothing any more.
        elif views:
            text = as_text(views, console.width, coloured=has_colour())
            if text != self._printed:
                console.print("\n" * self._in_mid_line, text, sep="")
                self._in_mid_line = False
            self._printed = text

    def refresh(self) -> list[View]:
        """Redraw the LEDs if this is live on a terminal, and in any case return their pictures."""
        views = self.views()
        if self._screen:
            self._screen.show(views, self.footer)
        return views

    def echo(self, text: str) -> None:
        """Print what a program printed, above the LEDs.

        A line that repeats one of the wiring's warnings is left out, since the command has printed those already.
        """
        if self._warnings:
            text = "".join(line for line in text.splitlines(True) if line.rstrip() not in self._warnings)
        if self._screen:
            self._screen.write(text)
        elif text:
            print(text, end="", flush=True)
            self._in_mid_line = not text.endswith("\n")

    def _strips(self) -> list[Shown]:
        """Return the wiring's strips, followed by those that were found. A Parallel's are in its own order."""
        found = self.finder.look() if self.finder else []
        found.sort(key=_place_in_parallel)
        return self._wired + [
            Shown(each.title, each.chain, each.skip, _parallel_title(each)) for each in found
        ]

    def __enter__(self) -> Self:
        from .screen import Screen

        if console.is_terminal and self._virtual:
            self._screen = Screen()
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if not error:
                self.draw()
        finally:
            if self._screen:
                self._screen.close()
            self._screen = None


def _place_in_parallel(found: Found) -> tuple[int, ...]:
    """Return a key that sorts the plain strips first, and then each Parallel's strips in the order of its pins."""
    pins = found.parallel_pins
    return (min(pins), pins.index(found.chain.pins["pin"])) if pins else ()


def _parallel_title(found: Found) -> str:
    """Return the title of the Parallel that a strip is part of, or "" for any other strip."""
    from ...wiring.gpio import spans

    return (
        f"{spans(found.parallel_pins)}: {found.chain.chip.name} strips in parallel"
        if found.parallel_pins
        else ""
    )


def _attach(board: Board, strip: StripWiring) -> list[Shown]:
    """Attach a chain of virtual LEDs to each data line of one strip of the wiring."""
    from ...virtual.wired import attach_strip

    skip, parallel = strip.options.get("skip", 0), strip.name if strip.lengths else ""
    return [
        Shown(name, chain, skip, parallel, strip.shape) for name, chain in attach_strip(board, strip).items()
    ]


def _length(run: list[Shown]) -> int:
    """Return the number of pixels in a run, without the skipped ones."""
    return sum(strip.chain.n - strip.skip for strip in run)


def _views_of(run: list[Shown], layouts: list[Layout]) -> list[View]:
    """Return a run's picture, or one for each layout. Pixels that are left over get another, so none is hidden."""
    import numpy as np

    from ...pictures import View, light_of, view_of

    if len(run) == 1 and not layouts:
        return [View(run[0].title, light_of(run[0].chain))]
    title = ", ".join(dict.fromkeys(each.parallel or each.title for each in run)) if run[1:] else run[0].title
    light = np.concatenate([light_of(strip.chain)[strip.skip :] for strip in run])
    views = [view_of(title, light, layout) for layout in layouts] or [View(title, light)]
    placed = [pixel for layout in layouts for pixel in layout.places if pixel < len(light)]
    if layouts and len(surplus := np.delete(light, placed, axis=0)):
        views.append(View(f"{title.partition(':')[0]}: {len(surplus)} more after the matrix", surplus))
    return views
