"""Single-wire chips on a virtual pin. Each keeps the first bits and forwards the rest."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from pixelwire.chips.dithering import CYCLES, LEAST_CYCLE_HZ

from ...receivers import Frame, Pixel, Violation
from ...receivers.base import Bits
from ...receivers.single_wire import SingleWireReceiver
from ...trace import format_ns
from .base import VirtualChain

# TM1912's demo steps through these colours in about 13.5 s.
_DEMO = ((1, 1, 1), (0, 1, 1), (1, 0, 1), (0, 0, 1), (1, 1, 0), (0, 1, 0), (1, 0, 0))
_DEMO_STEP_NS = 13.5e9 / len(_DEMO)


class SingleWireChain(VirtualChain):
    """A strip of single-wire chips on a virtual board, with their backup inputs and their demo.

    Attributes:
        backup_receiver: The receiver of the backup line, which stays empty if there is none.
    """

    receiver: SingleWireReceiver

    def _power_on(self, time_ns: float) -> None:
        chip = self.chip
        self.backup_receiver = SingleWireReceiver(chip, n=self.n + 1, order=self.order)
        self.receivers.append(self.backup_receiver)
        self._now_ns = time_ns
        self._chips = math.ceil(self.n / chip.pixels_per_chip)
        self._chip_bits = self.receiver.pixel_bits * chip.pixels_per_chip
        self._full = (1 << chip.depth) - 1
        first = (self._full,) * len(self.dark) if chip.white_at_power_on else self.dark
        self._latched = [first] * (self._chips * chip.pixels_per_chip)
        self._unlatched: Bits = np.empty(0, np.uint8)
        self._heard_ns = np.full(self._chips, self._now_ns)  # Each chip last had data at this time.
        self._ever_heard = np.zeros(self._chips, bool)
        self._cuts: dict[int, bool] = {}  # For each chip after a cut, it says whether the backup is cut too.
        self._dead: set[int] = set()
        self._demo_reported = False
        # These are the last few pictures, each with the time at which its frame began.
        self._recent: deque[tuple[float, list[Pixel]]] = deque(maxlen=max(CYCLES))

    def cut(self, pixel: int, *, backup_too: bool = True) -> None:
        """Cut the data wire ahead of that pixel's chip. Unless `backup_too` is false, the backup wire is cut too."""
        self._cuts[self._chip_of(pixel)] = backup_too

    def kill(self, pixel: int) -> None:
        """Make that pixel's chip go dark and forward nothing.

        A chain of dual-input chips bridges one dead chip, but not two neighbours.
        """
        self._dead.add(self._chip_of(pixel))

    @property
    def pixels(self) -> list[Pixel]:
        """The levels that were last latched, except where a chip is dead or is playing its demo."""
        self.update()
        shown, size = self._latched.copy(), self.chip.pixels_per_chip
        for index, demo_ns in self._demos():
            step = _DEMO[int(demo_ns / _DEMO_STEP_NS) % len(_DEMO)]
            colour = tuple(on * self._full for on in step) + self.dark[3:]
            shown[index * size : (index + 1) * size] = [colour] * size
        for index in self._dead:
            shown[index * size : (index + 1) * size] = [self.dark] * size
        return shown[: self.n]

    @property
    def mean(self) -> Sequence[Sequence[float]]:
        """The mean of the last frames if they could be a cycle of dithering, and otherwise `pixels`.

        Such frames are quick enough not to flicker, are still being sent, and differ by at most one level.
        """
        shown, cycle_ns = self.pixels, 1.001e9 / LEAST_CYCLE_HZ
        starts_ns, pictures = [each[0] for each in self._recent], [each[1] for each in self._recent]
        if not pictures or pictures[-1][: self.n] != shown or self._now_ns - starts_ns[-1] > cycle_ns:
            return shown
        for count in sorted(CYCLES, reverse=True):
            if count > len(pictures):
                continue
            frame_ns = (starts_ns[-1] - starts_ns[-count]) / (count - 1)
            if frame_ns * count > cycle_ns:
                continue
            if pictures[-count:].count(pictures[-1]) == count:
                break  # The picture is steady.
            levels = np.array(pictures[-count:])[:, : self.n]
            if np.ptp(levels, axis=0).max() <= 1:
                return [tuple(pixel) for pixel in levels.mean(axis=0).tolist()]
        return shown

    @property
    def in_demo(self) -> bool:
        """Whether some chip has had no data for so long that it is playing its demo."""
        self.update()
        return bool(self._demos())

    @property
    def violations(self) -> list[Violation]:
        """The violations on the main line and the backup line, in order of time."""
        return sorted(super().violations + self.backup_receiver.violations, key=lambda each: each.time_ns)

    def update(self) -> None:
        """Feed the receivers what the pins have done, and latch their frames in the chips that the data reaches."""
        trace = self._probe.take()
        if trace.end_ns == self._now_ns and not any(len(signal.edges) for signal in trace.signals.values()):
            return
        self._now_ns = trace.end_ns
        trace = trace.inverted() if self.invert else trace
        main, backup = self.receiver, self.backup_receiver
        seen, seen_on_backup = len(main.frames), len(backup.frames)
        main.feed(trace.select(data="pin"))
        if "backup" in self.pins:
            backup.feed(trace.select(data="backup"))

        header_bits = 8 * self.chip.header_bytes()
        if 0 in self._cuts or not (main.frames or len(main.pending)):
            for frame in backup.frames[seen_on_backup:]:
                self._receive(frame, self._reached(from_backup=True), dropped=main.pixel_bits + header_bits)
        for frame in main.frames[seen:]:
            self._receive(frame, self._reached(), dropped=header_bits)
        if len(main.pending) > 1:  # A frame that is still under way holds off the demo too.
            self._hear(main.pending[0], main.pending[-1], len(main.pending) // 2, self._reached())
        self._check_silence(np.where(self._ever_heard, self._now_ns - self._heard_ns, 0))

    def _chip_of(self, pixel: int) -> int:
        """Check the pixel at which a fault is about to begin, and return the index of its chip."""
        return self._begin_fault(pixel) // self.chip.pixels_per_chip

    def _reached(self, from_backup: bool = False) -> list[bool]:
        """Return which chips get the data. A chip's backup input is wired to the main input of the one before."""
        if not (self._cuts or self._dead or from_backup):
            return [True] * self._chips
        reached, main, bypass = [], not from_backup, from_backup
        for index in range(self._chips):
            if index in self._cuts:
                main, bypass = False, bypass and not self._cuts[index]
            reached.append(index not in self._dead and (main or (bypass and self.chip.has_backup)))
            main, bypass = reached[-1], main
        return reached

    def _receive(self, frame: Frame, reached: list[bool], dropped: int) -> None:
        """Pass a frame to the chips that it reaches. Its first `dropped` bits are a header or a dummy pixel."""
        last_edge_ns = frame.end_ns - frame.latched * self.chip.reset_limits_us[0] * 1000
        self._hear(frame.start_ns, last_edge_ns, len(frame.bits), reached)
        # Without a full reset, the chips take the next frame for more of this one.
        bits = self._unlatched = np.concatenate([self._unlatched, frame.bits])
        if not frame.latched:
            return
        self._unlatched = bits[:0]
        pixels = self.receiver.pixels_in(self.receiver.without_trailer(bits)[dropped:])
        size = self.chip.pixels_per_chip
        for index in range(min(len(pixels) // size, self._chips)):
            if reached[index]:
                self._latched[index * size : (index + 1) * size] = pixels[index * size : (index + 1) * size]
        self._recent.append((frame.start_ns, self._latched.copy()))

    def _hear(self, start_ns: float, end_ns: float, bits: int, reached: list[bool]) -> None:
        """Note when each chip gets some of these bits, which holds off its demo."""
        if not self.chip.demo_after_ms:
            return
        ahead = np.arange(self._chips) * self._chip_bits
        hearing = np.array(reached) & (ahead < bits)
        arrival_ns = start_ns + ahead / bits * (end_ns - start_ns)
        self._check_silence(np.where(hearing & self._ever_heard, arrival_ns - self._heard_ns, 0))
        self._heard_ns[hearing] = end_ns
        self._ever_heard |= hearing
        self._demo_reported &= not hearing.all()

    def _check_silence(self, silences_ns: np.ndarray) -> None:
        """Report the first chip that has been silent for long enough to start its demo, once for each silence."""
        limit_ns = self.chip.demo_after_ms * 1e6
        if limit_ns and not self._demo_reported and (late := np.flatnonzero(silences_ns > limit_ns)).size:
            index, silence_ns = int(late[0]), float(silences_ns[late[0]])
            message = f"no data for {format_ns(silence_ns)}, but the demo starts after {format_ns(limit_ns)}"
            began_ns, pixel = float(self._heard_ns[index]) + limit_ns, index * self.chip.pixels_per_chip
            self.receiver.checker.report(
                Violation(began_ns, "demo", message, silence_ns, (0, limit_ns), pixel=pixel)
            )
            self._demo_reported = True

    def _demos(self) -> list[tuple[int, float]]:
        """Return the index of each chip that is playing its demo, and for how many ns it has done so."""
        overdue_ns = self._now_ns - self._heard_ns - (self.chip.demo_after_ms * 1e6 or np.inf)
        return [(int(index), float(overdue_ns[index])) for index in np.flatnonzero(overdue_ns > 0)]
