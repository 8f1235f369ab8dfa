"""Which levels one sample must be run at, for its state to be known at all of them.

A motion that is scaled up very rarely leaves a building in a lesser state. So a level between two runs that
ended in one state has that state too, and so has every level above a collapse. The search goes on until a
run stands on either side of each change of state. A sample that is seen to break the rule is run at every
level.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

USUAL_RUNS = 10
"""Of 20 levels. It sizes the chunks, and changes no result."""
_NARROWEST_SPAN = 0.1
_TELLING = 0.2
"""Damage below this share of the first threshold says less of where that lies than the elastic drift does."""


class Guide(NamedTuple):
    """Where the states of a typical sample begin. A poor guide costs runs, and changes no count."""

    log_drift: float
    """ln of the roof drift that the frame would have at its first state, if it stayed elastic."""
    log_span: float
    """ln of the size of motion at which the last state begins, over that for the first."""


def search(
    damage_at: Callable[[int], float],
    log_sizes: Sequence[float],
    thresholds: Sequence[float],
    lowest_damage: float,
    first_guess: float,
    log_span: float,
) -> None:
    """Call `damage_at` once with the index of each level, above the lowest, that must be run.

    The first state is expected at the log size `first_guess`, and the last `log_span` above that.
    """
    found = {0: lowest_damage}
    limits = [*thresholds, math.inf]
    exponent = math.log(thresholds[-1] / thresholds[0]) / max(log_span, _NARROWEST_SPAN) or 1.0
    while True:
        states = {level: bisect_right(limits, damage) for level, damage in sorted(found.items())}
        if any(map(math.isnan, found.values())) or any(a > b for a, b in pairwise(states.values())):
            for level in range(len(log_sizes)):
                if level not in found:
                    damage_at(level)
            return
        ends = pairwise([*states.items(), (len(log_sizes), len(limits))])
        gaps = [(low, high, a, b) for (low, a), (high, b) in ends if high - low > 1 and a < b]
        if not gaps:
            return
        low, high, below, above = gaps[0]
        target = thresholds[min((below + above - 1) // 2, len(thresholds) - 1)]
        known = [(log_sizes[end], found[end]) for end in (low, high) if end in found]
        telling = [(size, damage) for size, damage in known if _TELLING * thresholds[0] < damage < math.inf]
        guess = _crossing(telling or [(first_guess, thresholds[0])], target, exponent)
        level = _level_within(log_sizes, low, high, guess)
        found[level] = damage_at(level)


def _crossing(runs: list[tuple[float, float]], target: float, exponent: float) -> float:
    """The log size at which the damage would be `target`, as a power of the size through one run or two."""
    (size, damage), (other_size, other_damage) = runs[0], runs[-1]
    if other_damage > damage:
        exponent = math.log(other_damage / damage) / (other_size - size)
    return size + math.log(target / damage) / exponent


def _level_within(log_sizes: Sequence[float], low: int, high: int, guess: float) -> int:
    """The level nearest to a guess. One that lies outside the gap has been proved wrong by so much.

    So the next run goes as far inside, up to the middle, and a poor guess is left behind in doubling steps.
    """
    least, most = log_sizes[low], log_sizes[high] if high < len(log_sizes) else math.inf
    if guess < least:
        guess = min(2 * least - guess, (least + most) / 2)
    elif guess > most:
        guess = max(2 * most - guess, (least + most) / 2)
    return min(range(low + 1, high), key=lambda level: abs(log_sizes[level] - guess))
