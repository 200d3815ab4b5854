"""Works out how quickly a PIO program can empty its FIFO, so that `StateMachine.put` can poll it less often."""

from __future__ import annotations

from collections.abc import Sequence

from ....chip.pio_program import ALWAYS, AUTOPULL, JMP, MOV, MOV_EXEC, OUT, OUT_EXEC, PC, PULL, PUSH_PULL


def _is_unpredictable(word: int) -> bool:
    """Return whether an instruction drops the rest of a FIFO word, or decides at run time what runs next."""
    kind, detail = word >> 13, (word >> 5) & 7
    return detail in {OUT: (PC, OUT_EXEC), PUSH_PULL: range(PULL, 8), MOV: (PC, MOV_EXEC)}.get(kind, ())


def least_cycles_per_word(words: Sequence[int], execctrl: int, shiftctrl: int, side_bits: int) -> float:
    """Return the fewest PIO cycles in which a program can use up a word of its TX FIFO, or 0 if unknown.

    It is known only with autopull, where a word lasts until `out` has shifted its bits away. `side_bits` is the
    number of bits that side-set takes from each instruction's delay.
    """
    outs = [at for at, word in enumerate(words) if (word >> 13) == OUT]
    if not outs or not (shiftctrl & AUTOPULL) or any(map(_is_unpredictable, words)):
        return 0
    top, bottom = (execctrl >> 12) & 31, (execctrl >> 7) & 31

    def cycles_from(at: int) -> int:
        """Return the cycles of the instruction at `at`, plus the fewest known so far from there to the next `out`."""
        word, following = words[at], [bottom if at == top else at + 1]
        if (word >> 13) == JMP:
            condition, target = (word >> 5) & 7, word & 31
            following = [target] if condition == ALWAYS else [target, *following]
        delay = (word >> 8) & (31 >> side_bits)
        return 1 + delay + min(to_next_out.get(each, 0) for each in following)

    to_next_out: dict[int, int] = {}
    for _ in words:  # Each round looks one instruction further ahead.
        to_next_out = {at: cycles_from(at) for at in range(len(words)) if at not in outs}
    cycles_per_bit = min(cycles_from(at) / ((words[at] & 31) or 32) for at in outs)
    pull_threshold = ((shiftctrl >> 25) & 31) or 32
    return cycles_per_bit * pull_threshold
