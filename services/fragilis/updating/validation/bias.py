"""How far each median lies from the one that fits the survey best, with the model's betas kept."""

from collections.abc import Callable

import numpy as np
import polars as pl
from scipy.special import log_ndtr

from fragilis.arrays import FloatArray, IntArray
from fragilis.updating.posterior import cells
from fragilis.updating.posterior.likelihood import CLOSEST_CURVES
from fragilis.updating.validation.clusters import clustered_error
from fragilis.updating.validation.results import MedianBias
from fragilis.updating.validation.trial import Entry, widen

_NUDGE = 1e-4
_WIDEST = 10.0
"""A margin in ln median beyond which nothing is known in any case."""


def median_biases(entry: Entry, buildings: pl.DataFrame, states: list[str]) -> list[MedianBias]:
    """Of each state among `states`, by the ordinal likelihood, in which a range of grades stays a range."""
    model, own = entry.model, buildings[entry.rows["row"]]
    rows = entry.rows.hstack(own.select("count", "weight", "event_number", "place_number"))
    keys = ["event_number", "place_number", "weight", "low", "high"]
    merged = cells.merge(rows, keys, cells.bin_width(model.intensity))
    placed = _placed(merged["low"].to_numpy(), merged["high"].to_numpy(), len(model.states))
    fits = dict(zip(placed.tolist(), _fit(merged, model.medians, model.betas, placed), strict=True))
    biases = []
    for k, state in enumerate(model.states):
        fitted, margin = fits.get(k, (None, None))
        ratio = state.median / fitted if fitted else None
        factor = None if margin is None else float(np.exp(min(margin, _WIDEST)))
        bias = MedianBias(
            building_class=entry.building_class,
            model=model.id,
            state=state.name,
            median=state.median,
            fitted_median=fitted,
            ratio=ratio,
            ratio_interval=(ratio / factor, ratio * factor) if ratio and factor else None,
        )
        biases += [bias] if entry.states[k] in states else []
    return biases


def _placed(low: IntArray, high: IntArray, states: int) -> IntArray:
    """The indices of the states at which a label begins or ends, with buildings known on both sides."""
    number = np.arange(1, states + 1)
    is_told = np.isin(number, low) | np.isin(number, high + 1)
    return np.flatnonzero(is_told & (number <= low.max()) & (number > high.min()))


def _fit(
    merged: pl.DataFrame, medians: FloatArray, betas: FloatArray, placed: IntArray
) -> list[tuple[float, float | None]]:
    """The median of each placed state, and half the width of the 90% interval of its log."""
    from scipy.optimize import minimize

    if not len(placed):
        return []
    told = np.isin(np.arange(len(medians)), placed)
    low, high = widen(merged["low"].to_numpy(), merged["high"].to_numpy(), told)
    low, high = (np.searchsorted(placed + 1, ends, side="right") for ends in (low, high))
    level, each = merged["log_intensity"].to_numpy()[:, None], np.arange(merged.height)
    spread = np.sqrt(betas[placed] ** 2 + merged["variance"].to_numpy()[:, None])
    weight, count = merged["weight"].to_numpy(), merged["count"].to_numpy()
    weight = weight / (weight @ count)

    def log_likelihoods(log_medians: FloatArray) -> FloatArray:
        ends = ((0, 0), (np.inf, -np.inf))
        probits = np.pad((level - log_medians) / spread, ((0, 0), (1, 1)), constant_values=ends)
        upper = probits[each, low]
        return _log_between(np.minimum(probits[each, high + 1], upper - CLOSEST_CURVES), upper)

    def ordered(values: FloatArray) -> FloatArray:
        return np.cumsum([values[0], *np.exp(values[1:])])

    start = np.log(medians[placed])
    best = minimize(
        lambda values: -(weight * count) @ log_likelihoods(ordered(values)),
        [start[0], *np.log(np.maximum(np.diff(start), 0.2))],
        method="L-BFGS-B",
        bounds=[(-30, 30), *[(-7, 2.5)] * (len(start) - 1)],
        options={"ftol": 1e-12, "gtol": 1e-7},
    )
    fitted = ordered(best.x)
    curvature = _slopes(lambda at: (weight * count) @ _slopes(log_likelihoods, at), fitted)
    influence = weight[:, None] * _slopes(log_likelihoods, fitted) @ np.linalg.pinv(-curvature)
    errors = [clustered_error(column, merged) for column in influence.T]
    return [
        (float(np.exp(at)), error.margin if error else None) for at, error in zip(fitted, errors, strict=True)
    ]


def _slopes(function: Callable[[FloatArray], FloatArray], at: FloatArray) -> FloatArray:
    """Central differences: a column for each coordinate."""
    steps = _NUDGE * np.eye(len(at))
    return np.column_stack([(function(at + step) - function(at - step)) / (2 * _NUDGE) for step in steps])


def _log_between(lower: FloatArray, upper: FloatArray) -> FloatArray:
    """ln(Phi(upper) - Phi(lower)), far into either tail."""
    is_mirrored = lower > -upper
    small, large = log_ndtr(np.where(is_mirrored, [-upper, -lower], [lower, upper]))
    return np.asarray(large + np.log(-np.expm1(small - large)))
