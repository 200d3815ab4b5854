"""DM412's open-LED test. At a latch, each word's lowest bit becomes 1 for a good LED and 0 for an open one."""

from array import array
from time import sleep_ms

from machine import Pin, freq

from pixelwire_pio import read_back, timing

from . import claims
from .builder import resend, restart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from .dm412 import DM412

_PWM_CYCLE_MS = 10  # twice what the outputs take to follow a latch
_GENTLE_HZ = 1_000_000  # DAO comes back through a divider or a level shifter
_MARKER = 0xA5C3


def _echo(lamps: "DM412", words: "Iterable[int]") -> "array[int]":
    """Clock 16-bit words in with no latch, and return those that come out of DAO."""
    pins, echo = lamps.pins, array("H")
    lamps._suspend()
    machine = claims.claim_machine(read_back)
    try:
        claims.give_pin(machine, pins["cki"], 0, lamps.invert)
        claims.give_pin(machine, pins["dai"], 0, lamps.invert)
        divider = timing.clocked(lamps.chip, min(lamps.freq, _GENTLE_HZ), freq())
        claims.run(machine, divider, out=pins["dai"], side=pins["cki"], in_=pins["dao"])
        for word in words:
            machine.sm.put(word, 16)
            echo.append(machine.sm.get())
        sleep_ms(1 + 4000 * divider // freq())  # the last clock is still high
    finally:
        lamps._park()
        machine.close()
    return echo


def _check_length(lamps: "DM412") -> None:
    """Flush the chain, then see how late a marker comes out. Nothing is latched, so nothing lights."""
    reach = 3 * (2 * lamps.n + 8)  # words

    def words() -> "Iterator[int]":
        for place in range(2 * reach + 3):
            yield _MARKER if place == reach else 0

    echo = _echo(lamps, words())
    for late in range(1, reach + 1):
        if echo[reach + late] == _MARKER and not late % 3:
            if late != 3 * lamps.n:
                raise RuntimeError("the echo shows %d chips, not %d: correct n" % (late // 3, lamps.n))
            return
    raise RuntimeError(
        "nothing echoes on DAO (GP%d): the chain is broken or unpowered, or has over %d chips"
        % (lamps.pins["dao"], reach // 3)
    )


def _test(lamps: "DM412", first: int, stop: int) -> "list[int]":
    """Light these words of the frame fully, and return those whose LED is open."""
    restart(lamps)
    output, count = lamps._output, 3 * lamps.n
    for _ in range(2):  # the second latch tests the outputs that the first turned on
        frame = output.free_buffer()
        frame[: 2 * count] = bytes(2 * count)
        frame[2 * first : 2 * stop] = b"\xff" * (2 * (stop - first))
        output.send()
        output.finish()
        sleep_ms(_PWM_CYCLE_MS)
    echo = _echo(lamps, (0 for _ in range(count)))
    for word in range(count):
        if echo[word] | 1 != (0xFFFF if first <= word < stop else 1):
            raise RuntimeError(
                "chip %d echoes wrong data: check the wires, or lower freq" % (lamps.n - 1 - word // 3)
            )
    return [word for word in range(first, stop) if not echo[word] & 1]


def find(lamps: "DM412") -> "list[tuple[int, str]]":
    if "dao" not in lamps.pins:
        raise ValueError("open_leds() needs the last chip's DAO: wire it to a pin, and give that as `dao`")
    restart(lamps)
    Pin(lamps.pins["dao"], Pin.IN, Pin.PULL_DOWN)
    count = at_once = 3 * lamps.n
    if lamps.max_ma and lamps.channel_ma:
        at_once = max(1, int(lamps.max_ma / max(lamps.channel_ma)))
    picture = lamps._output.front[: 2 * count]
    try:
        _check_length(lamps)
        words: "list[int]" = []
        for first in range(0, count, at_once):
            words += _test(lamps, first, min(count, first + at_once))
    finally:
        lamps._output.finish()
        lamps._output.front[: 2 * count] = picture
        resend(lamps)
        lamps.wait()
    found = sorted([(lamps.n - 1 - word // 3, "RGB".index(lamps.order[word % 3])) for word in words])
    return [(chip, "rgb"[channel]) for chip, channel in found]
