"""The hinges' part of one step, compiled: a guess, its correction until every law holds, and its acceptance.

Hinges are guessed and moved eight at a time, and corrected one after another. Each guess or correction adds
a row of a matrix to the trial moments, always in the order in which they arise: results then do not depend
on the width of the processor's vectors.
"""

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.solver.groups import WORD, Work, hinge_at, sides_at, signed_sides_at
from fragilis.structure.solver.lane_records import eight, only, swap
from fragilis.structure.solver.lanes import (
    WIDTH,
    Flags,
    Lanes,
    any_true,
    as_bits,
    load,
    lowest_bit,
    store,
    where,
)
from fragilis.structure.solver.laws import brink, lost_strength, move, outward_rotation
from fragilis.structure.solver.state import DEGRADING, Index, Row, Rows, SpringState, inner

_PLAIN_SWEEPS, _OVER_RELAXATION = 20, 1.8
_NONE, _ONE = np.uint64(0), np.uint64(1)


@inner
def add_row(total: FloatArray, span: int, factor: float, row: FloatArray) -> None:
    start = 0
    while start < span:
        store(total, start, load(total, start) + factor * load(row, start))
        start += WIDTH


@inner
def add_four_rows(
    total: FloatArray, base: FloatArray, span: int, factors: tuple[float, ...], rows: tuple[FloatArray, ...]
) -> None:
    """Rounded as if they were added to `base` one by one, but with a quarter of the stores."""
    start = 0
    while start < span:
        values = load(base, start) + factors[0] * load(rows[0], start) + factors[1] * load(rows[1], start)
        store(total, start, values + factors[2] * load(rows[2], start) + factors[3] * load(rows[3], start))
        start += WIDTH


@inner
def warm_start(state: SpringState, work: Work, time_step: float, damping: float) -> None:
    """Guess each active hinge's increment from its last two, and apply it with its viscous part."""
    for place in range(len(work.groups)):
        group, start = work.groups[place], place * WIDTH
        hinge, ahead, behind = eight(group.hinges), eight(group.ahead), eight(group.behind)
        is_active = hinge.is_active != 0.0
        if not any_true(is_active):
            continue
        rate, earlier = hinge.mean_rate, hinge.earlier_mean_rate
        rate = where(earlier * rate > 0.0, 2.0 * rate - earlier, rate)
        hinge.increment = rate * time_step
        store(work.guess, start, -(hinge.increment + damping * (_end_rate(hinge, rate) - hinge.rate)))
        _expect_straight_branch(hinge, ahead, is_active)
        is_negative = hinge.direction < 0.0
        upper = where(is_negative, behind.resistance, ahead.resistance) + hinge.tolerance
        lower = -where(is_negative, ahead.resistance, behind.resistance) - hinge.tolerance
        upper = where(rate == 0.0, upper, -np.inf)  # A guess is always corrected.
        store(state.upper, start, where(is_active, upper, load(state.upper, start)))
        store(state.lower, start, where(is_active, lower, load(state.lower, start)))
    count, guess, relief = state.tally[0].active, work.guess, work.relief
    for batch in range(count >> 2):
        four = state.active[4 * batch :]
        a, b, c, d = np.uint64(four[0]), np.uint64(four[1]), np.uint64(four[2]), np.uint64(four[3])
        factors, rows = (guess[a], guess[b], guess[c], guess[d]), (relief[a], relief[b], relief[c], relief[d])
        add_four_rows(work.trial, work.trial, work.span, factors, rows)
    for position in range(count & ~3, count):
        index = np.uint64(state.active[np.uint64(position)])
        add_row(work.trial, work.span, guess[index], relief[index])


@inner
def _end_rate(hinge: Row, mean_rate: Lanes) -> Lanes:
    """A second-order backward difference. The trapezoidal rule would ring for ever once a hinge locks."""
    return 1.5 * mean_rate - 0.5 * hinge.mean_rate


@inner
def _expect_straight_branch(hinge: Row, ahead: Row, is_active: Flags) -> None:
    """Most hinges go on along the branch that they were on, and lose no strength. Make that quick to try."""
    sign = hinge.direction
    room, turn = min(ahead.reach, brink(ahead) - sign * hinge.rotation), sign * hinge.increment
    furthest = where(is_active & (turn >= 0.0) & (turn < room), sign * room, 0.0)
    hinge.least, hinge.most = min(furthest, 0.0), max(furthest, 0.0)
    hinge.resistance, hinge.compliance = sign * ahead.resistance, 1.0 / (hinge.stiffness + ahead.slope)


@inner
def solve(state: SpringState, work: Work, max_sweeps: int) -> bool:
    """Projected Gauss-Seidel: find the increments of plastic rotation that satisfy every hinge's law."""
    tally, sweeps = state.tally[0], np.int64(0)
    while _mark_violations(state, work):
        if sweeps == max_sweeps or tally.sweeps_left == 0:
            return False
        sweeps += 1
        tally.sweeps_left -= 1
        # A slow solution is over-relaxed: a joint is turning within its yielded hinges.
        _sweep(state, work, sweeps > _PLAIN_SWEEPS)
    return True


@inner
def _mark_violations(state: SpringState, work: Work) -> bool:
    """Mark the hinges whose trial moments are out of bounds. False if there are none."""
    found, start = _NONE, 0
    for word in range(len(work.violations)):
        bits, end = _NONE, min(start + WORD, len(state.hinges))
        while start < end:
            trial = load(work.trial, start)
            is_outside = (trial > load(state.upper, start)) | (trial < load(state.lower, start))
            bits |= as_bits(is_outside) << np.uint64(start & (WORD - 1))
            start += WIDTH
        work.violations[word] = bits
        found |= bits
    return bool(found)


@inner
def _sweep(state: SpringState, work: Work, is_over_relaxed: bool) -> None:
    """Correct the marked hinges in turn.

    A hinge takes its share of the last correction before all the others do, so that the processor can solve
    for it while it is still adding that row.
    """
    factor, row, span = 0.0, work.relief[0], 0  # At first no row is waiting.
    for word in range(len(work.violations)):
        bits = work.violations[word]
        while bits:
            index = np.uint64(word * WORD) + lowest_bit(bits)
            bits &= bits - _ONE
            hinge, trial = hinge_at(work.groups, index), work.trial[index] + factor * row[index]
            add_row(work.trial, span, factor, row)
            row, span = work.relief[index], work.span
            increment = (trial + hinge.stiffness * hinge.increment - hinge.resistance) * hinge.compliance
            if hinge.least < increment < hinge.most and not is_over_relaxed:
                correction, hinge.increment = increment - hinge.increment, increment
                moment = trial - hinge.stiffness * correction
                state.upper[index], state.lower[index] = moment + hinge.tolerance, moment - hinge.tolerance
            else:
                stiffness = work.gain / _OVER_RELAXATION * row[index] if is_over_relaxed else hinge.stiffness
                correction = _correct(state, work.groups, index, trial, stiffness)
            factor = -work.gain * correction
    add_row(work.trial, work.span, factor, row)


@inner
def _correct(state: SpringState, groups: Rows, index: Index, trial: float, stiffness: float) -> float:
    """Put any hinge on its law, and bound its moment so that it is corrected again if others move it off.

    Strength lost so far acts as a load. Each correction then lowers the step's energy, even in a snap.
    """
    hinge, tally = hinge_at(groups, index), state.tally[0]
    if hinge.is_active < 1.0:
        hinge.is_active = 1.0
        state.active[np.uint64(tally.active)] = index
        tally.active += 1
    moment = trial + _lost_moment(groups, index)
    increment = _lawful_increment(groups, index, moment, stiffness)
    correction, hinge.increment = increment - hinge.increment, increment
    if increment == 0.0:
        positive, negative = signed_sides_at(groups, index)
        state.upper[index] = positive.resistance + hinge.tolerance
        state.lower[index] = -negative.resistance - hinge.tolerance
        return correction
    lost = _lost_moment(groups, index)
    if lost != 0.0:
        hinge.least = hinge.most = 0.0
    moment -= stiffness * correction + lost
    state.upper[index], state.lower[index] = moment + hinge.tolerance, moment - hinge.tolerance
    return correction


@inner
def _lost_moment(groups: Rows, index: Index) -> float:
    """The signed strength that the hinge's increment has lost on a falling branch."""
    hinge = hinge_at(groups, index)
    if hinge.law < DEGRADING:
        return 0.0
    positive, negative = signed_sides_at(groups, index)
    sign, side = (-1.0, negative) if hinge.increment < 0.0 else (1.0, positive)
    finish = sign * (hinge.rotation + hinge.increment)
    return sign * lost_strength(hinge, side, finish) if finish > brink(side) else 0.0


@inner
def _lawful_increment(groups: Rows, index: Index, moment: float, stiffness: float) -> float:
    """The increment that puts one hinge on its law while all others are held."""
    hinge, (side, behind) = hinge_at(groups, index), sides_at(groups, index)
    sign = -1.0 if hinge.direction < 0.0 else 1.0
    outward = sign * (moment + stiffness * hinge.increment)
    if outward > side.resistance:
        turn = (outward - side.resistance) * (1.0 / (stiffness + side.slope))
        if turn <= side.reach:
            return sign * turn
    elif -outward > behind.resistance:
        sign, side, outward = -sign, behind, -outward
    else:
        return 0.0
    return sign * outward_rotation(hinge, side, sign * hinge.rotation, outward, stiffness)


@inner
def commit(state: SpringState, work: Work, steps_per_second: float) -> None:
    """Accept the solved step, and let hinges that have come to rest go idle."""
    tally, some_stopped = state.tally[0], False
    for place in range(len(work.groups) if tally.active else 0):
        group = work.groups[place]
        hinge, ahead, behind = eight(group.hinges), eight(group.ahead), eight(group.behind)
        was_active = hinge.is_active != 0.0
        if not any_true(was_active):
            continue
        is_moving = hinge.increment != 0.0
        is_turning = is_moving & ~(hinge.direction * hinge.increment > 0.0)
        if any_true(is_turning):
            _log_reversals(state, work.groups, place * WIDTH, as_bits(is_turning & (hinge.direction != 0.0)))
            sign = where(hinge.increment < 0.0, -1.0, 1.0)
            swap(only(ahead, is_turning & (sign != where(hinge.direction < 0.0, -1.0, 1.0))), behind)
            only(hinge, is_turning).direction = sign
        move(hinge, ahead, behind, is_moving)
        has_failed = is_moving & (abs(hinge.rotation) >= hinge.axial_failure_rotation)
        if any_true(has_failed):
            only(hinge, has_failed).axial_failure_rotation = np.inf
            tally.axial_failure = 1
        mean_rate = hinge.increment * steps_per_second
        hinge.rate = _end_rate(hinge, mean_rate)
        hinge.earlier_mean_rate, hinge.mean_rate = hinge.mean_rate, mean_rate
        is_active = is_moving | (hinge.rate != 0.0)
        hinge.is_active = where(is_active, 1.0, 0.0)
        hinge.increment = hinge.least = hinge.most = 0.0
        some_stopped |= any_true(was_active & ~is_active)
    if some_stopped:
        tally.active = _drop_idle(state.active, tally.active, work.groups)
    accept_moments(state, work.trial, work.trial, work.trial)


@inner
def _log_reversals(state: SpringState, groups: Rows, first: int, bits: Index) -> None:
    tally = state.tally[0]
    while bits and tally.reversals < len(state.reversals):
        index = np.uint64(first) + lowest_bit(bits)
        bits &= bits - _ONE
        reversal = state.reversals[np.uint64(tally.reversals)]
        reversal.hinge, reversal.rotation = index, hinge_at(groups, index).rotation
        tally.reversals += 1


@inner
def _drop_idle(active: Rows, count: int, groups: Rows) -> Index:
    kept = _NONE
    for position in range(count):
        index = np.uint64(active[position])
        active[kept] = index
        kept += np.uint64(hinge_at(groups, index).is_active > 0.0)
    return kept


@inner
def accept_moments(state: SpringState, last: FloatArray, highest: FloatArray, lowest: FloatArray) -> None:
    start = 0
    while start < len(state.hinges):
        moment, high, low = load(last, start), load(highest, start), load(lowest, start)
        store(state.moment, start, moment)
        store(state.largest_moment, start, max(load(state.largest_moment, start), high))
        store(state.smallest_moment, start, min(load(state.smallest_moment, start), low))
        start += WIDTH
