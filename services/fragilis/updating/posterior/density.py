"""The posterior density of the `ordinal` update, its gradient, and Hamiltonian steps on it.

A position holds a block per class, then the three ln taus, then the trust in sigmas (see
`log_likelihood`), then the effects. Its coordinates make the posterior nearly normal: see `unpack`.
"""

import math
from typing import NamedTuple

import numpy as np

from fragilis.arrays import FloatArray, IntArray
from fragilis.compiled import inlined, njit
from fragilis.updating.posterior.likelihood import (
    DISTRICT,
    EVENT,
    LEVELS,
    TILT,
    Cells,
    Classes,
    Position,
    Slopes,
    inner,
    log_likelihood,
)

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
DIVERGENCE = 1000.0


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


@inlined(error_model="numpy")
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


@inner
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


@inner
def _drift(metric: Metric, position: FloatArray, momentum: FloatArray, time: float) -> None:
    dense = len(metric.dense)
    for i in range(len(position)):
        row = metric.dense[i] if i < dense else metric.coupling[i - dense]
        velocity = 0.0 if i < dense else metric.diagonal[i - dense] * momentum[i]
        for j in range(dense):
            velocity += row[j] * momentum[j]
        position[i] += time * velocity


@inner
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
