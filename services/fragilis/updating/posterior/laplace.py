"""The posterior's mode and curvature, from which the sampler takes its start and its metric.

Districts are independent given everything else, so the Hessian is an arrow: a dense corner, a 2 by 2
block per district, and their coupling. The cost grows with the number of districts, not with its square.
"""

import hashlib
import pickle

import numpy as np

from fragilis.arrays import FloatArray, IntArray
from fragilis.errors import AnalysisError
from fragilis.updating.posterior.density import (
    SHARED,
    TYPICAL_TAU,
    Density,
    Effects,
    Metric,
    log_density,
    unpack,
)
from fragilis.updating.posterior.likelihood import DISTRICT, EVENT, LEVELS, Cells, Classes, log_likelihood

FEW_DISTRICTS = 30
"""Up to this many belong to the dense corner, and count in the mean effect."""

_NUDGE = 1e-5
_FLATTEST = 0.05
"""The least curvature that the metric assumes in any direction."""
_LONGEST_MOVE = 2.0
_INFORMATION_PER_BUILDING = 0.3

_latest: dict[bytes, tuple[Density, Metric]] = {}


def approximate(cells: Cells, classes: Classes, events: int, districts: int) -> tuple[Density, Metric]:
    """The density in coordinates that suit these data, and the normal approximation to it.

    The last answer is kept, since each chain of a job may be a chunk, and all ask for the same.
    """
    content = [(array.shape, array.tobytes()) for array in (*cells, *classes)]
    key = hashlib.sha256(pickle.dumps([content, events, districts])).digest()
    if (found := _latest.get(key)) is None:
        _latest.clear()
        found = _latest[key] = _approximate(cells, classes, events, districts)
    return found


def _approximate(cells: Cells, classes: Classes, events: int, districts: int) -> tuple[Density, Metric]:
    level = np.repeat(np.arange(LEVELS), [events, districts, districts])
    sizes = np.bincount(cells.effect.ravel() + 1, np.repeat(cells.buildings, LEVELS), len(level) + 1)[1:]
    target = Density(cells, classes, _scaling(level, _INFORMATION_PER_BUILDING * sizes.astype(float)))
    position = _start(classes, len(level))
    dense = len(position) - (2 * districts if districts > FEW_DISTRICTS else 0)
    metric = _climb(target, position, dense)
    for _ in range(2 if len(level) else 0):
        target, position = _rescale(target, metric.mode)
        metric = _climb(target, position, dense)
    return target, metric


def _scaling(level: IntArray, information: FloatArray) -> Effects:
    """Only the contrasts among events, and among a few districts, are informed by the data."""
    weight = np.zeros(len(level))
    for own in (level == EVENT, (level == DISTRICT) & (np.sum(level == DISTRICT) <= FEW_DISTRICTS)):
        weight[own] = information[own] / information[own].sum()
    return Effects(level, information * (1 - weight), weight)


def _start(classes: Classes, effects: int) -> FloatArray:
    """The prior's medians, with betas wide enough that no observation is absurd."""
    blocks = classes.prior_mean.copy()
    blocks[:, -2] = np.maximum(blocks[:, -2], np.log(0.3))
    probit = np.sqrt(np.exp(2 * blocks[:, -2]) + classes.variance)
    blocks[:, 0] = (blocks[:, 0] - classes.centre) / probit
    blocks[:, 1:-2] -= np.log(probit)[:, None]
    return np.concatenate([blocks.ravel(), np.log(TYPICAL_TAU), [1.0], np.zeros(effects)])


def _rescale(target: Density, position: FloatArray) -> tuple[Density, FloatArray]:
    """Scale the effects by the information that they have at `position`, which is carried over."""
    point, level = unpack(target, position), target.effects.level
    slopes = log_likelihood(target.cells, target.classes, point)[1].effects
    information = np.empty(len(slopes))
    for own in (level == number for number in range(LEVELS)):
        nudged = point._replace(effects=point.effects + _NUDGE * own)
        change = slopes - log_likelihood(target.cells, target.classes, nudged)[1].effects
        information[own] = np.maximum(change[own] / _NUDGE, 1e-9)
    scaling = _scaling(level, information)

    moved = position.copy()
    moved[-len(level) :] = point.effects * np.sqrt(scaling.information + point.taus[level] ** -2)
    firsts = np.arange(len(point.curves)) * point.curves.shape[1]
    moved[firsts] += (target.effects.weight - scaling.weight) @ point.effects
    return target._replace(effects=scaling), moved


def _climb(target: Density, position: FloatArray, dense: int) -> Metric:
    """Newton's method with a line search."""
    density, gradient = log_density(target, position)
    if not np.isfinite(density + gradient.sum()):
        raise AnalysisError("the observations are impossible under the prior; check their intensities' units")
    for _ in range(100):
        metric = _curvature(target, position, gradient, dense)
        whitened = metric.dense.T @ gradient[:dense] + metric.coupling.T @ gradient[dense:]
        rest = metric.coupling @ whitened + metric.diagonal**2 * gradient[dense:]
        move = np.concatenate([metric.dense @ whitened, rest])
        if move @ gradient < 1e-3:
            break
        move *= _LONGEST_MOVE / max(
            _LONGEST_MOVE, np.abs(move[: target.classes.prior_mean.size + SHARED]).max()
        )
        for fraction in 0.5 ** np.arange(30):
            trial, trial_gradient = log_density(target, position + fraction * move)
            if trial > density and np.isfinite(trial + trial_gradient.sum()):
                position, density, gradient = position + fraction * move, trial, trial_gradient
                break
        else:
            break
    return metric


def _curvature(target: Density, position: FloatArray, gradient: FloatArray, dense: int) -> Metric:
    def change(coordinates: int | slice) -> FloatArray:
        nudged = position.copy()
        nudged[coordinates] += _NUDGE
        slopes = (gradient - log_density(target, nudged)[1]) / _NUDGE
        return np.where(np.isfinite(slopes), slopes, 0.0)

    columns = np.column_stack([change(index) for index in range(dense)])
    districts = (len(position) - dense) // 2
    shifts, tilts = slice(dense, dense + districts), slice(dense + districts, None)
    by_shift = change(shifts)
    diagonal = np.maximum(np.concatenate([by_shift[shifts], change(tilts)[tilts]]), _FLATTEST)
    shift, tilt = diagonal.reshape(2, -1, 1)
    both = np.clip(by_shift[tilts, None], -0.99 * np.sqrt(shift * tilt), 0.99 * np.sqrt(shift * tilt))
    adjugate = [
        both * columns[tilts] - tilt * columns[shifts],
        both * columns[shifts] - shift * columns[tilts],
    ]
    response = np.concatenate([part / (shift * tilt - both**2) for part in adjugate])
    schur = columns[:dense] + columns[dense:].T @ response
    curvatures, directions = np.linalg.eigh((schur + schur.T) / 2)
    root = np.ascontiguousarray(directions / np.sqrt(np.maximum(np.abs(curvatures), _FLATTEST)))
    return Metric(position, root, np.ascontiguousarray(response @ root), diagonal**-0.5)
