"""Clock arithmetic: it turns a chip's nanoseconds into whole PIO cycles. Runs on a PC too.

A *clock* is one tick of the system clock, and a *cycle* is one step of a state machine, which takes `divider`
clocks. Dividers are whole numbers, because a fractional one jitters by a clock, which can break a minimum period.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pixelwire.chips import Chip

    # The divider, and then the cycles of a 0's pulse (T0H), of a 1's pulse (T1H), and of a whole bit.
    Fit = tuple[int, int, int, int]

NS = 1_000_000_000  # Nanoseconds in a second.
EXACT_CLOCK_HZ = 120_000_000  # At this system clock, the usual times are whole numbers of clocks.
LONGEST_INSTRUCTION = 32  # The cycles that one instruction takes with the longest delay.
REST_INSTRUCTIONS = 3  # The instructions that a single-wire program runs during each bit's rest.
STRETCH_CYCLES = 3  # The further cycles of a rest in which the parallel program may begin a stretch.
RESET_GRAIN_NS = 2000  # The loop that times a reset may overshoot by this much.
# State machines are taken in this order. Other code tends to name the low numbers outright, and under
# MicroPython 1.24 the Pico W's radio must find one in the second block.
MACHINE_ORDER = (7, 6, 5, 3, 2, 1, 0, 4)

_MOST_PULSE_INSTRUCTIONS = 5  # With no more than this, three programs fit in one PIO block.
_MOST_DIVIDER = 0xFFFF
_UNLIMITED = 1 << 20  # More clocks than any bit has, and more bits than any frame.


def machine_order(blocks: int) -> "tuple[int, ...]":
    """Return the order in which state machines are taken, for that many PIO blocks. A third block comes first."""
    return tuple(range(4 * blocks - 1, 7, -1)) + MACHINE_ORDER


def clocks(ns: int, clock_hz: int) -> int:
    """Return the fewest clocks that last `ns` or longer."""
    return _divide_up(ns * clock_hz, NS)


def nanoseconds(count: int, clock_hz: int) -> int:
    """Return how long `count` clocks last, rounded up to a whole ns."""
    return _divide_up(count * NS, clock_hz)


def _divide_up(dividend: int, divisor: int) -> int:
    """Divide two integers, and round the result up."""
    return -(-dividend // divisor)


def split(cycles: int, instructions: int = 0) -> "list[int]":
    """Share `cycles` evenly among that many instructions, or as few as will do, and return each one's delay."""
    count = instructions or _divide_up(cycles, LONGEST_INSTRUCTION)
    return [(cycles + place) // count - 1 for place in range(count)]


def single_wire(chip: "Chip", clock_hz: int) -> "Fit":
    """Return the divider, and then the cycles of T0H, T1H and the period, for a single-wire chip.

    They are the nearest to the chip's aims that keep every time inside its limits. If there are none, it raises
    ValueError, and says whether the system clock or the chip's specification is at fault.
    """
    fit = _best_fit(chip, clock_hz)
    if fit:
        return fit
    if _best_fit(chip, EXACT_CLOCK_HZ):
        raise ValueError(
            "a %d Hz clock cannot make %s's timing: call machine.freq(%d) first"
            % (clock_hz, chip.name, EXACT_CLOCK_HZ)
        )
    from .impossible import why_impossible

    raise ValueError("%s's timing cannot be made: %s" % (chip.name, why_impossible(chip)))


def _best_fit(chip: "Chip", clock_hz: int) -> "Fit | None":
    """Try every useful divider, and return the fit that misses the chip's aims by least, or None if none fits."""
    (least0, most0), (least1, most1), rest0, rest1, periods = [  # All of these are in clocks.
        (clocks(least, clock_hz), _UNLIMITED if most is None else most * clock_hz // NS)
        for least, most in (
            chip.pulse0_limits_ns,
            chip.pulse1_limits_ns,
            chip.rest0_limits_ns,
            chip.rest1_limits_ns,
            chip.period_limits_ns,
        )
    ]
    aim0, aim1, aim_period = [  # These are in 256ths of a clock.
        ns * clock_hz * 256 // NS for ns in (chip.pulse0_ns, chip.pulse1_ns, chip.period_ns)
    ]
    least_period = max(periods[0], clocks(chip.period_ns, clock_hz))
    best = None
    best_miss = 1 << 29
    for divider in range(1, least_period // 16 + 2):
        pulse0 = _nearest_cycles(aim0, least0, most0, divider) * divider
        pulse1 = _nearest_cycles(aim1, least1, most1, divider) * divider
        period = max(least_period, pulse0 + rest0[0], pulse1 + max(rest1[0], REST_INSTRUCTIONS * divider))
        period += -period % divider
        longest = LONGEST_INSTRUCTION * divider
        miss = abs(pulse0 * 256 - aim0) + abs(pulse1 * 256 - aim1) + (period * 256 - aim_period)
        if (
            miss <= best_miss  # On a tie, the larger divider gives the shorter program.
            and max(least0, 1) <= pulse0 < pulse1
            and least1 <= pulse1
            and period <= min(periods[1], pulse0 + rest0[1], pulse1 + rest1[1])
            and _divide_up(pulse0, longest) + _divide_up(pulse1 - pulse0, longest) <= _MOST_PULSE_INSTRUCTIONS
            and period - pulse1 <= REST_INSTRUCTIONS * longest
        ):
            best = (divider, pulse0 // divider, pulse1 // divider, period // divider)
            best_miss = miss
    return best


def _nearest_cycles(aim: int, least: int, most: int, divider: int) -> int:
    """Return the cycles nearest to `aim`, in 256ths of a clock, that last from `least` to `most` clocks."""
    nearest = (aim + divider * 128) // (divider * 256)
    return min(max(nearest, _divide_up(least, divider)), most // divider)


def single_wire_length(fit: "Fit") -> int:
    """Return how many instructions the single-wire program has, for what `single_wire` returned."""
    return 3 + _bit_instructions(fit)


def _bit_instructions(fit: "Fit") -> int:
    """Return how many instructions it takes to send one bit."""
    _, pulse0, pulse1, _ = fit
    return len(split(pulse0)) + len(split(pulse1 - pulse0)) + REST_INSTRUCTIONS


def parallel(chip: "Chip", clock_hz: int) -> "Fit":
    """Return the times of `single_wire`, in cycles short enough for all that the parallel program does in a rest."""
    divider, pulse0, pulse1, period = single_wire(chip, clock_hz)
    for finer in range(1, divider + 1):
        if divider % finer == 0 and (period - pulse1) * finer >= REST_INSTRUCTIONS + STRETCH_CYCLES:
            return divider // finer, pulse0 * finer, pulse1 * finer, period * finer
    raise ValueError(
        "a %d Hz clock is too slow for %s in parallel: call machine.freq(%d) first"
        % (clock_hz, chip.name, EXACT_CLOCK_HZ)
    )


def parallel_length(fit: "Fit") -> int:
    """Return how many instructions the parallel program has, for what `parallel` returned."""
    return 6 + _bit_instructions(fit)


def reset_ns(chip: "Chip", bits: int) -> int:
    """Return how long the line idles after a frame of that many bits, in ns.

    It is the chip's reset with 1% to spare, or longer if the frames would exceed the chip's top refresh rate.
    """
    idle_ns = chip.reset_limits_us[0] * 1010
    if chip.max_refresh_hz:
        idle_ns = max(idle_ns, NS // chip.max_refresh_hz + 1 - bits * chip.period_ns)
    return idle_ns


def check_length(chip: "Chip", n: int, clock_hz: int) -> None:
    """Raise ValueError if the last chip of `n` pixels would wait for data long enough to start its demo."""
    if not chip.demo_after_ms:
        return
    divider, _, _, period = single_wire(chip, clock_hz)
    data_ns = chip.demo_after_ms * 1_000_000 - reset_ns(chip, _UNLIMITED) - RESET_GRAIN_NS
    most_bytes = (data_ns * clock_hz // NS) // (8 * period * divider)
    longest = (most_bytes - chip.frame_bytes(0)) // chip.pixel_bytes()
    longest -= longest % chip.pixels_per_chip
    if n > longest:
        raise ValueError(
            "%d pixels take over %d ms, after which %s starts its demo: the longest chain is %d pixels"
            % (n, chip.demo_after_ms, chip.name, longest)
        )


def clocked(chip: "Chip", freq: int, clock_hz: int) -> int:
    """Return the divider for a chip with a clock line, whose bits take two cycles each.

    It gives the fastest clock that is within `freq`, in Hz, and keeps each phase long enough for the chip.
    """
    divider = max(_divide_up(clock_hz, 2 * freq), clocks(chip.clock_phase_ns, clock_hz))
    if divider > _MOST_DIVIDER:
        least = clock_hz // (2 * _MOST_DIVIDER) + 1
        raise ValueError("freq must be at least %d at this system clock" % least)
    return divider
