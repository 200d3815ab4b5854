"""Repeats an output's last frame by DMA alone.

That is the keep-alive of chips that start a demo when data stops. It also plays a dithering cycle, and then
"a frame" here means the whole cycle.

When a data channel ends a frame, it chains to a restart channel. That one copies a pointer into the data channel's
read address, which starts it again. So sending a new frame only changes the pointer.
"""

from array import array
from time import ticks_add, ticks_diff, ticks_us

import micropython
from micropython import const

from .output import Output
from .registers import DMA_AL3_READ_ADDR_TRIG, dma_register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from dma_channel import Channel

    from .dma_output import DmaOutput
    from .plan import Plan

_TRANSFERS_HELD = const(5)  # The TX FIFO holds four, and the output shift register one more.
# A Parallel takes 300 us to send this many words, which is time enough to set every pointer.
_TRANSFERS_TO_SWITCH = const(64)


class _Loop:
    """One data channel, and the restart channel that makes it repeat its share of the frame."""

    def __init__(
        self, data: "Channel", restart: "Channel", first_byte: int, size: int, word_bytes: int
    ) -> None:
        self.data, self.first_byte, self.size = data, first_byte, size
        self.transfers = size // word_bytes
        self.pointer = array("I", [0])
        restart.config(
            read=self.pointer,
            write=dma_register(data.channel, DMA_AL3_READ_ADDR_TRIG),
            count=1,
            ctrl=restart.pack_ctrl(inc_read=False, inc_write=False),
        )
        self.ctrl_unchained = data.ctrl
        self.ctrl_chained = data.pack_ctrl(default=data.ctrl, chain_to=restart.channel)


class Repeater(Output):
    """Wraps a DmaOutput of any number of data channels. Those whose shares take equally long stay in step."""

    def __init__(self, output: "DmaOutput") -> None:
        self.repeating = False
        self._output = output
        self._loops: "list[_Loop]" = []
        self._frames = 1  # in each buffer
        self._transfer_time = 0  # in tenths of a microsecond, which keeps products within a small integer
        self._reset_us = 0
        self._wait_us = 0  # from the last send() until its frame is latched, or 0 once that has passed
        self._latched_at = ticks_us()

    @property
    def front(self) -> bytearray:  # type: ignore[override]  # only the wrapped output swaps them
        """The frame that is repeated."""
        return self._output.front

    @property
    def back(self) -> bytearray:  # type: ignore[override]
        """The buffer for the next frame."""
        return self._output.back

    def start(self, plan: "Plan", may_crowd_radio: bool) -> None:
        """Start the wrapped output, and set its restart channels up. Nothing repeats until `send` or `resume`."""
        output = self._output
        output.start(plan, may_crowd_radio)
        transfer_ns, reset_ns = plan.repeat_ns or (0, 0)
        self._transfer_time, self._reset_us = (transfer_ns + 99) // 100, (reset_ns + 999) // 1000
        self._frames = plan.frames
        self._loops = [
            _Loop(
                data, restart, job.first_byte, job.size or plan.buffer_size - job.first_byte, job.word_bytes
            )
            for job, data, restart in zip(plan.jobs, output.channels, output.channels[len(plan.jobs) :])
        ]

    def stop(self) -> None:
        """Free the hardware at once, and leave the lines idle."""
        self.repeating, self._loops = False, []
        self._output.stop()

    def intact(self) -> bool:
        """Return whether it has been started, and the wrapped output is intact."""
        return self._output.intact() if self._loops else False

    def full(self) -> bool:
        """Return whether a new frame would have to wait. While it repeats, that is until DMA has moved to `front`."""
        output = self._output
        if not self.repeating:
            return output.full()
        for loop in self._loops:
            if not 0 < loop.data.read - output.front_address - loop.first_byte < loop.size:
                return output.intact()
        return False

    def busy(self) -> bool:
        """Return whether the last frame is not latched yet. Repeats never stall, so `send` has worked out the time."""
        if not self.repeating:
            return self._output.busy()
        if self._wait_us and not 0 < ticks_diff(self._latched_at, ticks_us()) <= self._wait_us:
            self._wait_us = 0
        return self._wait_us > 0

    def free_buffer(self) -> bytearray:
        """Return `back`, as soon as DMA has stopped reading it."""
        while self.repeating and self.full():
            pass
        return self._output.back

    @micropython.native  # Ctrl-C cannot enter native code, and so cannot leave the pointers and buffers at odds.
    def send(self) -> None:
        """Make `back` the frame that is repeated, from the end of the repeat under way."""
        output, first, ahead = self._output, self._loops[0], _TRANSFERS_HELD
        if self.repeating:
            # A repeat that began between two of these writes would give only some channels the new frame.
            least_left = min(_TRANSFERS_TO_SWITCH, first.transfers - 2 * _TRANSFERS_HELD)
            while len(self._loops) > 1 and first.data.count < least_left and output.intact():
                pass
            for loop in self._loops:
                loop.pointer[0] = output.back_address + loop.first_byte
            output.swap_buffers()
            ahead += first.data.count
        else:
            while output.full():
                pass
            output.swap_buffers()
            self._start_loops()
        # The latch comes after what is left of the repeat under way, this frame, and the resets of both.
        transfers = ahead + first.transfers
        resets = transfers // (first.transfers // self._frames) + 1
        self._wait_us = transfers * self._transfer_time // 10 + resets * self._reset_us
        self._latched_at = ticks_add(ticks_us(), self._wait_us)

    def send_once(self) -> None:
        """Send `back` with no repeats, and only the first frame of a dithering cycle. Call `finish` first."""
        for loop in self._loops:
            loop.data.count = loop.transfers // self._frames
        self._output.send()

    @micropython.native  # Ctrl-C must not leave some channels stopped and the others repeating.
    def pause(self) -> None:
        """Let the repeat under way be the last, until `resume` or `send`."""
        if self.repeating:
            self.free_buffer()
            for loop in self._loops:
                loop.data.ctrl = loop.ctrl_unchained
            self.repeating = False

    def resume(self) -> None:
        """Start repeating `front`, as soon as the last frame allows."""
        if not self.repeating:
            while self._output.full():
                pass
            self._start_loops()

    @micropython.native  # This is native for the same reason as `pause`.
    def _start_loops(self) -> None:
        """Chain each data channel to its restart channel, and start them all on `front`."""
        output = self._output
        for loop in self._loops:
            data = loop.data
            data.read = loop.pointer[0] = output.front_address + loop.first_byte
            data.ctrl, data.count = loop.ctrl_chained, loop.transfers
        output.launch()
        self.repeating = True
