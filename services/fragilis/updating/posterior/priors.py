"""Any model, or none, as a normal prior on (ln median_1, ln gaps, ln beta, weight of the betas' shape).

The gaps lie between successive ln medians, so every value of these coordinates gives ordered medians.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.curves.model import FragilityModel
from fragilis.curves.model_error import UNREACHED_STD

# Our assumptions, set out in the manual's page on updating.
MODEL_ERROR = 0.3
"""Our assumption, as are the next three. For the uncertainty of the response, Singhal and Kiremidjian (1997,
Section 6.2.4) take a coefficient of variation of 0.33, and quote 0.38 from Kennedy et al. (1980)."""
STATE_CORRELATION = 0.85
LOG_BETA_STD = 0.3
SHAPE_WEIGHT_STD = 0.5
MOST_SHARED = 0.8
"""Of the error that moves all of a model's states together. Classes may always differ by the rest."""
SMALLEST_MEDIAN_STD = 0.01
SMALLEST_GAP = 0.02
LARGEST_LOG_GAP_STD = 1.0

FEWEST_DRAWS = 100
_EQUAL_BETAS = 1e-3


@dataclass(frozen=True)
class CurvePrior:
    mean: FloatArray
    """Shape (states + 2,)."""
    covariance: FloatArray
    shape: FloatArray
    """ln beta_k = ln beta + weight * shape_k. All zero where the states share one beta."""
    model_error: float = 0.0
    """What was added to the model's own uncertainty."""
    family: str | None = None
    shared_std: float = 0.0
    """The part of the deviation of the ln medians that is common to the priors of the family."""

    def sample(self, count: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """ln medians and ln betas, each (count, states)."""
        values = rng.multivariate_normal(self.mean, self.covariance, count, method="cholesky")
        steps = np.column_stack([values[:, 0], np.exp(values[:, 1:-2])])
        return steps.cumsum(axis=1), values[:, -2:-1] + values[:, -1:] * self.shape


def was_updated(model: FragilityModel) -> bool:
    return bool(model.provenance.data)


def prior_from_model(model: FragilityModel, model_error: float | None) -> CurvePrior:
    """Widened by model error, unless it has been updated or, by default, states its own.

    A given `model_error` takes the place of the model's, so that it is never counted twice.
    """
    own = model.model_error
    log_std = own.log_std if own else 0.0
    if was_updated(model) and model.draws and len(model.draws.medians) >= FEWEST_DRAWS:
        prior = _from_draws(np.log(model.draws.medians), np.log(model.draws.betas))
    elif was_updated(model):
        prior = _from_intervals(model, 0.0)
    elif model_error is None:
        prior = _from_intervals(model, MODEL_ERROR if not own and model.median_uncertainty is None else 0.0)
    else:
        prior, log_std = _from_intervals(model, model_error, replaced=log_std), model_error
    if own is None:
        return prior
    together = 1 / np.linalg.inv(prior.covariance)[0, 0]
    shared = min(own.shared * log_std**2, MOST_SHARED * together)
    return replace(prior, family=own.family, shared_std=float(np.sqrt(shared)))


def family_loadings(priors: Sequence[CurvePrior]) -> FloatArray:
    """How far each family's standard normal error moves each prior's ln medians: (priors, families).

    A family with one member has no column, since that prior's own covariance holds all its error.
    """
    names = [prior.family for prior in priors]
    families = sorted({name for name in names if name and names.count(name) > 1})
    loadings = [[prior.shared_std * (prior.family == family) for family in families] for prior in priors]
    return np.array(loadings, float).reshape(len(priors), len(families))


def vague_prior(intensity: str, states: int) -> CurvePrior:
    """Wide enough for any building: the first median lies between 0.01 and 8 g with 90% probability."""
    # A step of MMI is about a doubling of acceleration, so ln MMI varies about a fifth as much.
    first, stretch = (7.0, 0.2) if intensity == "MMI" else (0.3, 1.0)
    mean = np.log([first, *[0.45 * stretch] * (states - 1), 0.6 * stretch, 1.0])
    stds = np.array([2.0 * stretch, *[0.8] * (states - 1), 0.7, 1.0])
    return CurvePrior(mean, np.diag(stds**2), np.zeros(states))


def _from_intervals(model: FragilityModel, model_error: float, replaced: float = 0.0) -> CurvePrior:
    """Match the means and covariance of the ln medians; each gap is lognormal."""
    count = len(model.states)
    stds = model.median_log_stds
    if model.draws and not stds.any():
        stds = np.log(model.draws.medians).std(axis=0)
    if replaced:
        stds = np.sqrt(np.maximum(stds**2 - replaced**2, 0))
    is_guess = [state.extrapolated and state.median_interval is None for state in model.states]
    stds = np.maximum(stds, UNREACHED_STD * np.array(is_guess))
    stds = np.clip(np.hypot(stds, model_error), SMALLEST_MEDIAN_STD, 5.0)
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    differences = np.eye(count) - np.eye(count, k=-1)
    covariance = differences @ (np.outer(stds, stds) * STATE_CORRELATION**apart) @ differences.T
    step_stds = np.sqrt(np.diag(covariance))

    log_medians, log_betas = np.log(np.maximum.accumulate(model.medians)), np.log(model.betas)
    gaps = np.maximum(np.diff(log_medians), SMALLEST_GAP)
    log_gap_stds = np.minimum(np.sqrt(np.log1p((step_stds[1:] / gaps) ** 2)), LARGEST_LOG_GAP_STD)
    scale = np.array([stds[0], *log_gap_stds]) / step_stds

    whole = np.diag([*np.zeros(count), LOG_BETA_STD**2, SHAPE_WEIGHT_STD**2])
    whole[:count, :count] = covariance * np.outer(scale, scale)
    mean = np.array([log_medians[0], *(np.log(gaps) - log_gap_stds**2 / 2), log_betas.mean(), 1.0])
    shape = log_betas - log_betas.mean()
    return CurvePrior(mean, whole, shape * (np.abs(shape).max() > _EQUAL_BETAS), model_error)


def _from_draws(log_medians: FloatArray, log_betas: FloatArray) -> CurvePrior:
    log_beta = log_betas.mean(axis=1)
    deviations = log_betas - log_beta[:, None]
    differ = np.abs(deviations).max() > _EQUAL_BETAS
    shape = np.linalg.svd(deviations, full_matrices=False)[2][0] * differ
    log_gaps = np.log(np.maximum(np.diff(log_medians, axis=1), 1e-6))
    values = np.column_stack([log_medians[:, 0], log_gaps, log_beta, deviations @ shape])
    covariance = np.cov(values, rowvar=False) + 1e-8 * np.eye(values.shape[1])
    if not differ:
        covariance[-1, -1] = 1.0
    return CurvePrior(values.mean(axis=0), covariance, shape)
