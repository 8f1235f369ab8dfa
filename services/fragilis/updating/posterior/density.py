"""The posterior density of the `ordinal` update, its gradient, and Hamiltonian steps on it.

A building with estimated log intensity x and sigma s reaches state k with probability

    Phi(S (x - ln median_k) / sqrt(beta_k^2 + s^2) + event effect + district effect + c * district tilt),

where c is x standardised within the district. The effects of each of the three levels are normal with a
deviation tau, and S^2 = 1 + the sum of tau^2. Averaged over the effects, and at s = 0, this is the
lognormal curve (median_k, beta_k) whatever the taus are.

A position holds a block per class, then the three ln taus, then the trust in sigmas (see
`log_likelihood`), then the effects. Its coordinates make the posterior nearly normal: see `unpack`.
"""

import math
from typing import NamedTuple

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.compiled import njit

EVENT, DISTRICT, TILT = range(3)
LEVELS = 3
SHARED = LEVELS + 1
"""How many coordinates lie between the classes' blocks and the effects."""

# Our assumptions. A district's tau is half-normal with this scale; the others are lognormal with this median.
TYPICAL_TAU = (0.3, 0.7, 0.1)
"""Our assumptions: the medians of the event's and the tilt's lognormal tau, and the scale of the district's
half-normal one. Without the tilt and the trust in sigmas, the city of L'Aquila, whose damage does not follow
its estimated shaking, drives that survey's betas to between 2.4 and 6."""
LOG_TAU_STD = 0.5
TRUST_STD = 0.5
"""The trust in sigmas is normal about 1, and is bent over a width of `_BEND` so as not to fall below 0."""
_BEND = 0.1
CLOSEST_CURVES = 0.01
"""Curves with different betas would cross; they are held about this far apart instead, in probits."""
DIVERGENCE = 1000.0

_ROOT_HALF = math.sqrt(0.5)
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_FAR_TAIL = -30.0


class Cells(NamedTuple):
    """Buildings that are alike in everything that the likelihood sees. Each array has an entry per cell."""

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
    that error out, and `_add_family_prior` puts it back."""


class Effects(NamedTuple):
    """The level of each effect, and its scaling in a position, which changes the sampler's speed only."""

    level: IntArray
    information: FloatArray
    """Roughly the precision that the data alone give each effect."""
    weight: FloatArray
    """Each effect's part in the mean effect, which the data cannot tell from a shift of the medians."""


class Density(NamedTuple):
    cells: Cells
    classes: Classes
    effects: Effects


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


class Metric(NamedTuple):
    """position = mode + [[dense, 0], [coupling, diag(diagonal)]] @ whitened."""

    mode: FloatArray
    dense: FloatArray
    coupling: FloatArray
    diagonal: FloatArray


@njit(cache=True, nogil=True, error_model="numpy")
def unpack(target: Density, position: FloatArray) -> Position:
    """The curves and effects at a position.

    A class's block holds its thresholds in probits, as seen in this survey, and its beta within a
    district. An effect is divided by its posterior deviation given tau: that is the centred form where
    the data are strong, and the non-centred form where they are weak.
    """
    classes, scaling = target.classes, target.effects
    count, states = classes.shape.shape
    shared = count * (states + 2)
    taus, effects = np.zeros(LEVELS), np.empty(len(scaling.level))
    mean_effect = 0.0
    for j, level in enumerate(scaling.level):
        if taus[level] == 0:
            taus[level] = math.exp(position[shared + level])
        deviation = taus[level] / math.sqrt(1 + scaling.information[j] * taus[level] ** 2)
        effects[j] = position[shared + SHARED + j] * deviation
        mean_effect += scaling.weight[j] * effects[j]
    total_std = math.sqrt(1 + taus[EVENT] ** 2 + taus[DISTRICT] ** 2 + taus[TILT] ** 2)

    curves = np.empty((count, states + 2))
    log_medians, betas = np.empty((count, states)), np.empty((count, states))
    for c in range(count):
        first = c * (states + 2)
        log_beta = position[first + states] + math.log(total_std)
        probit = math.sqrt(math.exp(2 * log_beta) + classes.variance[c]) / total_std
        curves[c, 0] = log_medians[c, 0] = classes.centre[c] + probit * (position[first] + mean_effect)
        for k in range(1, states):
            curves[c, k] = position[first + k] + math.log(probit)
            log_medians[c, k] = log_medians[c, k - 1] + math.exp(curves[c, k])
        curves[c, states], curves[c, states + 1] = log_beta, position[first + states + 1]
        for k in range(states):
            betas[c, k] = math.exp(log_beta + curves[c, states + 1] * classes.shape[c, k])
    unbent = position[shared + LEVELS]
    trust = max(unbent, 0.0) + _BEND * math.log1p(math.exp(-abs(unbent) / _BEND))
    return Position(curves, log_medians, betas, taus, total_std, trust, effects)


@njit(cache=True, nogil=True, error_model="numpy")
def normal_interval(lower: float, upper: float) -> tuple[float, float, float]:
    """ln(Phi(upper) - Phi(lower)) and its derivatives by `lower` and `upper`, far into either tail."""
    mirrored = lower + upper > 0
    a, b = (-upper, -lower) if mirrored else (lower, upper)
    if b > _FAR_TAIL:
        probability = 0.5 * math.erfc(-b * _ROOT_HALF)
        if a > -math.inf:
            probability -= 0.5 * math.erfc(-a * _ROOT_HALF)
        log_probability = math.log(probability) if probability > 0 else -math.inf
    else:  # Mills's ratio.
        log_probability = -0.5 * b * b - math.log(-b - 1 / b) - _LOG_ROOT_TWO_PI
        log_probability += math.log1p(-math.exp(0.5 * (b * b - a * a)) * b / a)
    by_b = math.exp(-0.5 * b * b - _LOG_ROOT_TWO_PI - log_probability)
    by_a = -math.exp(-0.5 * a * a - _LOG_ROOT_TWO_PI - log_probability) if a > -math.inf else 0.0
    return (log_probability, -by_b, -by_a) if mirrored else (log_probability, by_a, by_b)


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
    usual = np.empty((count, states))
    for c in range(count):
        for k in range(states):
            usual[c, k] = 1 / math.sqrt(point.betas[c, k] ** 2 + classes.variance[c])
    stated, probit, kept = np.empty(states), np.empty(states), np.empty(states)
    total = by_total_std = by_trust = 0.0

    for i in range(len(cells.buildings)):
        c, low, high = cells.building_class[i], cells.low[i], cells.high[i]
        shift, own_variance = 0.0, 1.0
        for level in range(LEVELS):
            if cells.effect[i, level] >= 0:
                shift += point.effects[cells.effect[i, level]] * (cells.tilt[i] if level == TILT else 1.0)
            else:  # An effect that a building shares with no other is part of its own scatter.
                own_variance += point.taus[level] ** 2
        narrowing = 1 / math.sqrt(own_variance)
        shift, scale = shift * narrowing, point.total_std * narrowing
        in_district = cells.effect[i, DISTRICT] >= 0
        trust = point.trust if in_district else 1.0

        first = 0 if classes.can_cross[c] else max(low - 1, 0)
        last = high if high < classes.states[c] else low - 1
        for k in range(first, last + 1):
            stated[k] = 1 / math.sqrt(point.betas[c, k] ** 2 + cells.variance[i])
            steepness = scale * (usual[c, k] + trust * (stated[k] - usual[c, k]))
            probit[k], kept[k] = steepness * (cells.log_intensity[i] - point.log_medians[c, k]) + shift, 1.0
            if classes.can_cross[c] and k > 0 and probit[k - 1] - probit[k] < CLOSEST_CURVES:
                closeness = CLOSEST_CURVES / (2 * CLOSEST_CURVES - probit[k - 1] + probit[k])
                probit[k], kept[k] = probit[k - 1] - CLOSEST_CURVES * closeness, closeness**2

        upper = probit[low - 1] if low > 0 else math.inf
        lower = probit[high] if high < classes.states[c] else -math.inf
        log_probability, by_lower, by_upper = normal_interval(lower, upper)
        total += cells.buildings[i] * log_probability

        pending = by_shift = by_scale = 0.0
        for k in range(last, first - 1, -1):
            pending += cells.buildings[i] * (by_lower if k == high else by_upper if k == low - 1 else 0.0)
            slope = pending * kept[k]
            pending -= slope
            by_steepness = slope * scale * (cells.log_intensity[i] - point.log_medians[c, k])
            steepness = usual[c, k] + trust * (stated[k] - usual[c, k])
            cubes = (1 - trust) * usual[c, k] ** 3 + trust * stated[k] ** 3
            by_median[c, k] -= slope * scale * steepness
            by_beta[c, k] -= by_steepness * cubes * point.betas[c, k] ** 2
            by_trust += by_steepness * (stated[k] - usual[c, k]) * in_district
            by_shift += slope
            by_scale += by_steepness * steepness
        by_total_std += by_scale
        for level in range(LEVELS):
            if cells.effect[i, level] >= 0:
                by_effect[cells.effect[i, level]] += (
                    by_shift * narrowing * (cells.tilt[i] if level == TILT else 1.0)
                )
            else:
                by_tau[level] -= (by_scale + by_shift * shift) * (narrowing * point.taus[level]) ** 2

    for level in range(LEVELS):
        by_tau[level] += by_total_std * (point.taus[level] / point.total_std) ** 2
    return total, Slopes(by_median, by_beta, by_tau, by_trust, by_effect)


@njit(cache=True, nogil=True, error_model="numpy")
def _add_family_prior(classes: Classes, point: Position, shifts: FloatArray) -> float:
    """What integrating out the families' errors adds to the log prior, by Woodbury's identity.

    The most likely shift of each class's ln medians by those errors goes into `shifts`.
    """
    count, size = classes.prior_mean.shape
    pulls, total = np.zeros(count), 0.0
    for c in range(count):
        for j in range(size):
            pulls[c] += classes.prior_precision[c, 0, j] * (point.curves[c, j] - classes.prior_mean[c, j])
    for c in range(count):
        for other in range(count):
            shifts[c] += classes.family_covariance[c, other] * pulls[other]
        total += 0.5 * shifts[c] * pulls[c]
    return total


@njit(cache=True, nogil=True, error_model="numpy")
def _add_curve_prior(
    classes: Classes, c: int, point: Position, slopes: Slopes, family_shift: float, block: FloatArray
) -> tuple[float, float, float]:
    """A class's log prior and log Jacobian, and the posterior's slopes by ln S and by the mean effect.

    Its slopes by the class's own coordinates go into `block`.
    """
    states = classes.shape.shape[1]
    curves, total = point.curves[c], 0.0
    for i in range(states + 2):
        block[i] = 0.0
        for j in range(states + 2):
            block[i] -= classes.prior_precision[c, i, j] * (curves[j] - classes.prior_mean[c, j])
        total += 0.5 * block[i] * (curves[i] - classes.prior_mean[c, i])
        block[i] += classes.prior_precision[c, i, 0] * family_shift

    above, by_log_probit = 0.0, 1.0
    for k in range(states - 1, -1, -1):
        above += slopes.log_medians[c, k]
        block[k] += above * (math.exp(curves[k]) if k else 1.0)
        by_log_probit += block[k] * (1.0 if k else curves[0] - classes.centre[c])
        block[states] += slopes.log_betas[c, k]
        block[states + 1] += slopes.log_betas[c, k] * classes.shape[c, k]

    beta_squared = math.exp(2 * curves[states])
    variance = beta_squared + classes.variance[c]
    probit = math.sqrt(variance) / point.total_std
    block[0] *= probit
    block[states] += by_log_probit * beta_squared / variance
    return total + math.log(probit), float(block[states]) - by_log_probit, float(block[0])


@njit(cache=True, nogil=True, error_model="numpy")
def log_density(target: Density, position: FloatArray) -> tuple[float, FloatArray]:
    """The log posterior, but for a constant, and its gradient."""
    classes, scaling = target.classes, target.effects
    count, states = classes.shape.shape
    shared = count * (states + 2)
    point = unpack(target, position)
    total, slopes = log_likelihood(target.cells, classes, point)
    gradient = np.empty(len(position))

    family_shifts = np.zeros(count)
    total += _add_family_prior(classes, point, family_shifts)
    by_total_std = by_mean_effect = 0.0
    for c in range(count):
        block = gradient[c * (states + 2) : (c + 1) * (states + 2)]
        log_prior, by_std, by_mean = _add_curve_prior(classes, c, point, slopes, family_shifts[c], block)
        total += log_prior
        by_total_std += by_std
        by_mean_effect += by_mean

    for level in range(LEVELS):
        tau, log_tau = point.taus[level], position[shared + level]
        gradient[shared + level] = slopes.log_taus[level] + by_total_std * (tau / point.total_std) ** 2
        if level == DISTRICT and tau > 0:
            total += log_tau - 0.5 * (tau / TYPICAL_TAU[level]) ** 2
            gradient[shared + level] += 1 - (tau / TYPICAL_TAU[level]) ** 2
        else:  # This also serves the idle coordinate of a level with no effects.
            deviate = (log_tau - math.log(TYPICAL_TAU[level])) / LOG_TAU_STD
            total -= 0.5 * deviate**2
            gradient[shared + level] -= deviate / LOG_TAU_STD
    deviate = (position[shared + LEVELS] - 1) / TRUST_STD
    total -= 0.5 * deviate**2
    gradient[shared + LEVELS] = -slopes.trust * math.expm1(-point.trust / _BEND) - deviate / TRUST_STD

    for j, level in enumerate(scaling.level):
        tau, scaled = point.taus[level], position[shared + SHARED + j]
        prior_share = 1 / (1 + scaling.information[j] * tau**2)
        by_effect = slopes.effects[j] + by_mean_effect * scaling.weight[j]
        total += 0.5 * (math.log(prior_share) - prior_share * scaled**2)
        gradient[shared + SHARED + j] = by_effect * tau * math.sqrt(prior_share) - prior_share * scaled
        gradient[shared + level] += (1 - prior_share) * (prior_share * scaled**2 - 1)
        gradient[shared + level] += by_effect * point.effects[j] * prior_share
    return total, gradient


@njit(cache=True, nogil=True, error_model="numpy")
def _drift(metric: Metric, position: FloatArray, momentum: FloatArray, time: float) -> None:
    dense = len(metric.dense)
    for i in range(len(position)):
        row = metric.dense[i] if i < dense else metric.coupling[i - dense]
        velocity = 0.0 if i < dense else metric.diagonal[i - dense] * momentum[i]
        for j in range(dense):
            velocity += row[j] * momentum[j]
        position[i] += time * velocity


@njit(cache=True, nogil=True, error_model="numpy")
def _kick(metric: Metric, momentum: FloatArray, gradient: FloatArray, time: float) -> float:
    """Push the momentum, and give its kinetic energy."""
    dense = len(metric.dense)
    for i in range(len(gradient)):
        row = metric.dense[i] if i < dense else metric.coupling[i - dense]
        for j in range(dense):
            momentum[j] += time * row[j] * gradient[i]
        if i >= dense:
            momentum[i] += time * metric.diagonal[i - dense] * gradient[i]
    energy = 0.0
    for value in momentum:
        energy += 0.5 * value * value
    return energy


@njit(cache=True, nogil=True, error_model="numpy")
def leapfrog(
    target: Density,
    metric: Metric,
    position: FloatArray,
    gradient: FloatArray,
    momentum: FloatArray,
    step: float,
    steps: int,
) -> tuple[float, FloatArray, float]:
    """Move `position` and `momentum` in place. Gives the log density, its gradient and the kinetic energy."""
    density = kinetic = 0.0
    _kick(metric, momentum, gradient, 0.5 * step)
    for done in range(1, steps + 1):
        _drift(metric, position, momentum, step)
        density, gradient = log_density(target, position)
        kinetic = _kick(metric, momentum, gradient, step if done < steps else 0.5 * step)
        if not math.isfinite(density - kinetic):
            break
    return density, gradient, kinetic
