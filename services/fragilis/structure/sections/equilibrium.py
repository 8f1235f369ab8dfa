"""The search for the neutral axis at which a section balances its axial load."""

import math
from collections.abc import Callable
from typing import Any

from fragilis.structure.compiling import inner

_FIRST_HALVINGS = 4

Search = Callable[[Any, float, float, float], tuple[float, float]]


def axis_search(forces: Callable[[Any, float], tuple[float, float]], halvings: int) -> Search:
    """A compiled search, from the compiled `forces(section, neutral_axis)`: the axial force and the moment.

    It takes a section, its load, and a shallow and a deep axis. It cuts that range into 2 ** `halvings`
    steps, and gives the ends of the step in which the force reaches the load: the first or the last, if it
    never does. Bisection would find the same step, but false position (by the Illinois rule) needs a third
    of the trials.
    """
    steps = float(2**halvings)

    def search(section: Any, load: float, shallow: float, deep: float) -> tuple[float, float]:
        step = (deep - shallow) / steps
        low, high, short, over, was_short = 0.0, steps, 0.0, 0.0, False
        while high - low > 1.0:
            is_close = high - low <= steps / 2**_FIRST_HALVINGS
            share = short / (short + over) if is_close and 0.0 < short * over < math.inf else 0.5
            trial = min(max(low + math.floor(share * (high - low)), low + 1.0), high - 1.0)
            excess = forces(section, shallow + trial * step)[0] - load
            if excess < 0.0:
                low, short, over = trial, -excess, over / 2 if was_short else over
            else:
                high, short, over = trial, short if was_short else short / 2, excess
            was_short = excess < 0.0
        return shallow + low * step, deep if high == steps else shallow + high * step

    compiled: Search = inner(search)
    return compiled
