"""The likelihood of the `ordinal` update, and its derivatives.

A building with estimated log intensity x and sigma s reaches state k with probability

    Phi(S (x - ln median_k) / sqrt(beta_k^2 + s^2) + event effect + district effect + c * district tilt),

where c is x standardised within the district. The effects of each of the three levels are normal with a
deviation tau, and S^2 = 1 + the sum of tau^2. Averaged over the effects, and at s = 0, this is the
lognormal curve (median_k, beta_k) whatever the taus are.

Cells are taken in runs of one class and one interval of states, and each step of the formula is a short loop
over a run, which the compiler puts in vector lanes. Every sum keeps the order of the cells, since a change
in the last bit would send a seed's chains down another path.
"""

import math
from typing import NamedTuple

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.compiled import inlined, njit

EVENT, DISTRICT, TILT = range(3)
LEVELS = 3
CLOSEST_CURVES = 0.01
"""Curves with different betas would cross; they are held about this far apart instead, in probits."""

_ROOT_HALF = math.sqrt(0.5)
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_FAR_TAIL = -30.0
_LONGEST_RUN = 256

inner = inlined(_nrt=False, error_model="numpy")
"""For a function that makes no array, and so need count no references."""


class Cells(NamedTuple):
    """Buildings that are alike in everything that the likelihood sees. Each array has an entry per cell.

    They are quickest when sorted by class, `low` and `high`.
    """

    building_class: IntArray
    effect: IntArray
    """Shape (cells, levels): an index into the effects, or -1 for buildings that share none of that level."""
    tilt: FloatArray
    """The c of the formula."""
    log_intensity: FloatArray
    variance: FloatArray
    """Of the log intensity."""
    low: IntArray
    high: IntArray
    buildings: FloatArray


class Classes(NamedTuple):
    """Each class's normal prior on (ln median_1, ln gaps between ln medians, ln beta, weight of the shape).

    Arrays have a row per class, padded to the largest number of states.
    """

    states: IntArray
    prior_mean: FloatArray
    prior_precision: FloatArray
    shape: FloatArray
    """ln beta_k = ln beta + weight * shape_k."""
    can_cross: BoolArray
    centre: FloatArray
    """The mean log intensity of the class's buildings, and next the mean variance of that."""
    variance: FloatArray
    family_covariance: FloatArray
    """Shape (classes, classes): of the error that families share, given the curves. The precisions leave
    that error out, and `density` puts it back."""


class Position(NamedTuple):
    """A position in the engineer's terms."""

    curves: FloatArray
    """What the prior is normal in: (classes, states + 2)."""
    log_medians: FloatArray
    betas: FloatArray
    taus: FloatArray
    """Zero for a level that has no effects."""
    total_std: float
    trust: float
    effects: FloatArray


class Slopes(NamedTuple):
    """The log likelihood's derivatives."""

    log_medians: FloatArray
    log_betas: FloatArray
    log_taus: FloatArray
    trust: float
    effects: FloatArray


class _Run(NamedTuple):
    """Cells from `start` to `stop`, whose probability rests on the curves from `first` to `last`."""

    start: int
    stop: int
    building_class: int
    first: int
    last: int


class _Working(NamedTuple):
    """Room for what is found of each cell of a run. The last four have a row per state."""

    shift: FloatArray
    narrowing: FloatArray
    trust: FloatArray
    lower: FloatArray
    upper: FloatArray
    log_probability: FloatArray
    pending: FloatArray
    by_shift: FloatArray
    by_scale: FloatArray
    by_median: FloatArray
    by_beta: FloatArray
    probit: FloatArray
    stated: FloatArray
    kept: FloatArray
    """The part of a probit's slope that is its own; the rest goes to the curve that holds it back."""
    by_trust: FloatArray


@inner
def normal_intervals(lower: FloatArray, upper: FloatArray, logs: FloatArray) -> None:
    """Put ln(Phi(upper) - Phi(lower)) in `logs`, and in each end the derivative by it, far into the tails."""
    for i in range(len(logs)):
        logs[i] = 0.5 * math.erfc(-_mirrored(lower[i], upper[i])[1] * _ROOT_HALF)
    for i in range(len(logs)):
        a = _mirrored(lower[i], upper[i])[0]
        if a > -math.inf:
            logs[i] -= 0.5 * math.erfc(-a * _ROOT_HALF)
    for i in range(len(logs)):
        a, b = _mirrored(lower[i], upper[i])
        if b > _FAR_TAIL:
            logs[i] = math.log(logs[i]) if logs[i] > 0 else -math.inf
        else:  # Mills's ratio.
            logs[i] = -0.5 * b * b - math.log(-b - 1 / b) - _LOG_ROOT_TWO_PI
            logs[i] += math.log1p(-math.exp(0.5 * (b * b - a * a)) * b / a)
    for ends, sign in ((lower, -1.0), (upper, 1.0)):
        for i in range(len(logs)):
            end = ends[i]
            is_open = sign * end == math.inf
            ends[i] = 0.0 if is_open else sign * math.exp(-0.5 * end * end - _LOG_ROOT_TWO_PI - logs[i])


@inner
def _mirrored(lower: float, upper: float) -> tuple[float, float]:
    """An interval of the same probability that leans below zero, where no digits are lost."""
    return min(lower, -upper), min(upper, -lower)


@njit(cache=True, nogil=True, error_model="numpy")
def log_likelihood(cells: Cells, classes: Classes, point: Position) -> tuple[float, Slopes]:
    """The log probability that each building lies in its interval of states.

    Among districts, the steepness 1 / sqrt(beta^2 + s^2) departs from that at the class's mean s^2 by
    `trust` times what the stated sigma implies. Otherwise a large survey whose scatter does not follow
    its sigmas could be fitted only by a beta so large as to drown them.
    """
    count, states = classes.shape.shape
    by_median, by_beta = np.zeros((count, states)), np.zeros((count, states))
    by_effect, by_tau = np.zeros(len(point.effects)), np.zeros(LEVELS)
    sums = Slopes(by_median, by_beta, by_tau, 0.0, by_effect)
    a, b = np.empty((11, _LONGEST_RUN)), np.empty((4, states, _LONGEST_RUN))
    work = _Working(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], b[0], b[1], b[2], b[3])
    total, by_total_std, by_trust = _add_runs(cells, classes, point, work, sums)
    for level in range(LEVELS):
        by_tau[level] += by_total_std * (point.taus[level] / point.total_std) ** 2
    return total, Slopes(by_median, by_beta, by_tau, by_trust, by_effect)


@inner
def _add_runs(
    cells: Cells, classes: Classes, point: Position, work: _Working, sums: Slopes
) -> tuple[float, float, float]:
    """Add to the arrays of `sums`, and give the log likelihood and its slopes by ln S and by the trust."""
    subjects, lows, highs = cells.building_class, cells.low, cells.high
    total = by_total_std = by_trust = 0.0
    stop = 0
    while stop < len(subjects):
        start, c, low, high = stop, subjects[stop], lows[stop], highs[stop]
        furthest = min(start + _LONGEST_RUN, len(subjects))
        while stop < furthest and subjects[stop] == c and lows[stop] == low and highs[stop] == high:
            stop += 1
        first = 0 if classes.can_cross[c] else max(low - 1, 0)
        run, size = _Run(start, stop, c, first, high if high < classes.states[c] else low - 1), stop - start

        _add_up_effects(cells, point, run, work)
        _find_probits(cells, classes, point, run, work)
        lower, upper, logs = work.lower[:size], work.upper[:size], work.log_probability[:size]
        for i in range(size):
            upper[i] = work.probit[low - 1, i] if low > 0 else math.inf
            lower[i] = work.probit[high, i] if high == run.last else -math.inf
        normal_intervals(lower, upper, logs)
        _add_curve_slopes(cells, classes, point, run, work, sums.log_medians[c], sums.log_betas[c])
        _add_effect_slopes(cells, point, run, work, sums.effects, sums.log_taus)

        buildings, districts = cells.buildings[start:stop], cells.effect[start:stop, DISTRICT]
        for i in range(size):
            total += buildings[i] * logs[i]
            by_total_std += work.by_scale[i]
            for k in range(run.last, first - 1, -1):
                by_trust += work.by_trust[k, i] * (districts[i] >= 0)
    return total, by_total_std, by_trust


@inner
def _add_up_effects(cells: Cells, point: Position, run: _Run, work: _Working) -> None:
    effect, tilt = cells.effect[run.start : run.stop], cells.tilt[run.start : run.stop]
    effects, taus, shifts, narrowing, trust = (
        point.effects,
        point.taus,
        work.shift,
        work.narrowing,
        work.trust,
    )
    for i in range(len(tilt)):
        shift, own_variance = 0.0, 1.0
        for level in range(LEVELS):
            if effect[i, level] >= 0:
                shift += effects[effect[i, level]] * (tilt[i] if level == TILT else 1.0)
            else:  # An effect that a building shares with no other is part of its own scatter.
                own_variance += taus[level] ** 2
        shifts[i], narrowing[i] = shift, own_variance
        trust[i] = point.trust if effect[i, DISTRICT] >= 0 else 1.0
    for i in range(len(tilt)):
        narrowing[i] = 1 / math.sqrt(narrowing[i])
        shifts[i] *= narrowing[i]


@inner
def _find_probits(cells: Cells, classes: Classes, point: Position, run: _Run, work: _Working) -> None:
    log_intensity, variance = cells.log_intensity[run.start : run.stop], cells.variance[run.start : run.stop]
    c, shift, narrowing, trust = run.building_class, work.shift, work.narrowing, work.trust
    for k in range(run.first, run.last + 1):
        beta, log_median = point.betas[c, k], point.log_medians[c, k]
        usual = 1 / math.sqrt(beta**2 + classes.variance[c])
        probit, stated, kept = work.probit[k], work.stated[k], work.kept[k]
        for i in range(len(variance)):
            stated[i] = 1 / math.sqrt(beta**2 + variance[i])
            steepness = point.total_std * narrowing[i] * (usual + trust[i] * (stated[i] - usual))
            probit[i], kept[i] = steepness * (log_intensity[i] - log_median) + shift[i], 1.0
        if classes.can_cross[c] and k > 0:
            before = work.probit[k - 1]
            for i in range(len(variance)):
                if before[i] - probit[i] < CLOSEST_CURVES:
                    closeness = CLOSEST_CURVES / (2 * CLOSEST_CURVES - before[i] + probit[i])
                    probit[i], kept[i] = before[i] - CLOSEST_CURVES * closeness, closeness**2


@inner
def _add_curve_slopes(
    cells: Cells,
    classes: Classes,
    point: Position,
    run: _Run,
    work: _Working,
    by_median: FloatArray,
    by_beta: FloatArray,
) -> None:
    """From the slopes by the ends of each interval, which `lower` and `upper` now hold."""
    log_intensity, buildings = (
        cells.log_intensity[run.start : run.stop],
        cells.buildings[run.start : run.stop],
    )
    c, low, high = run.building_class, cells.low[run.start], cells.high[run.start]
    narrowing, trust, pending = work.narrowing, work.trust, work.pending
    by_shift, by_scale, of_median, of_beta = work.by_shift, work.by_scale, work.by_median, work.by_beta
    for i in range(len(buildings)):
        pending[i] = by_shift[i] = by_scale[i] = 0.0
    for k in range(run.last, run.first - 1, -1):
        beta, log_median = point.betas[c, k], point.log_medians[c, k]
        usual = 1 / math.sqrt(beta**2 + classes.variance[c])
        stated, kept, by_trust = work.stated[k], work.kept[k], work.by_trust[k]
        by_end, is_end = work.lower if k == high else work.upper, k == high or k == low - 1
        for i in range(len(buildings)):
            arriving = pending[i] + (buildings[i] * by_end[i] if is_end else 0.0)
            slope = arriving * kept[i]
            pending[i] = arriving - slope
            by_shift[i] += slope
            of_median[i] = slope * (point.total_std * narrowing[i])
        for i in range(len(buildings)):
            by_steepness = of_median[i] * (log_intensity[i] - log_median)
            steepness = usual + trust[i] * (stated[i] - usual)
            cubes = (1 - trust[i]) * usual**3 + trust[i] * stated[i] ** 3
            of_beta[i], by_trust[i] = by_steepness * cubes * beta**2, by_steepness * (stated[i] - usual)
            of_median[i] *= steepness
            by_scale[i] += by_steepness * steepness
        median_sum, beta_sum = by_median[k], by_beta[k]
        for i in range(len(buildings)):
            median_sum -= of_median[i]
            beta_sum -= of_beta[i]
        by_median[k], by_beta[k] = median_sum, beta_sum


@inner
def _add_effect_slopes(
    cells: Cells, point: Position, run: _Run, work: _Working, by_effect: FloatArray, by_tau: FloatArray
) -> None:
    effect, tilt = cells.effect[run.start : run.stop], cells.tilt[run.start : run.stop]
    taus, shift, narrowing = point.taus, work.shift, work.narrowing
    by_shift, by_scale = work.by_shift, work.by_scale
    for i in range(len(tilt)):
        for level in range(LEVELS):
            if effect[i, level] >= 0:
                by_effect[effect[i, level]] += (
                    by_shift[i] * narrowing[i] * (tilt[i] if level == TILT else 1.0)
                )
            else:
                by_tau[level] -= (by_scale[i] + by_shift[i] * shift[i]) * (narrowing[i] * taus[level]) ** 2
