"""The sampling error of fitted curves, where one motion serves at many levels."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.curves.fits.balancing import Balance
from fragilis.curves.fits.fitting import CurveFit
from fragilis.curves.model import Z_90

_LARGEST_ERROR = 2.0
"""A log standard deviation past which nothing is known in any case."""


@dataclass(frozen=True, eq=False)
class SamplingError:
    """The error of ln(median) and ln(beta) as a sum of independent parts: the clustered sandwich estimate.

    All analyses under one motion are one part, so that their dependence is respected.
    """

    parts: FloatArray
    """Shape (motions, 2 parameters, states). There are at least two motions."""
    grid_variances: FloatArray
    """Of each ln(median), from not knowing where between two levels a steep curve rises."""

    def __sub__(self, other: "SamplingError") -> "SamplingError":
        """The error of the difference between two fits that used the same random numbers."""
        return SamplingError(self.parts - other.parts, self.grid_variances + other.grid_variances)

    @property
    def covariance(self) -> FloatArray:
        """Of every ln(median), then every ln(beta)."""
        count = len(self.parts)
        flat = self.parts.reshape(count, -1)
        grid = np.concatenate([self.grid_variances, np.zeros_like(self.grid_variances)])
        covariance = flat.T @ flat * count / (count - 1) + np.diag(grid)
        shrink = _LARGEST_ERROR / np.maximum(np.sqrt(np.diag(covariance)), _LARGEST_ERROR)
        return covariance * np.outer(shrink, shrink)

    @property
    def log_median_stds(self) -> FloatArray:
        return np.sqrt(np.diag(self.covariance))[: self.parts.shape[2]]

    @property
    def interval_factors(self) -> FloatArray:
        """Each median divided by this, and times it, is its 90% interval."""
        return np.exp(Z_90 * self._widening * self.log_median_stds)

    def draws(self, fit: CurveFit, count: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """Equally likely medians and betas, each (count, states), as wide as the intervals."""
        variances, axes = np.linalg.eigh(self.covariance)
        root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
        scores = rng.standard_normal((count // 2, len(root)))
        scores = scores @ np.linalg.inv(np.linalg.cholesky(scores.T @ scores / len(scores))).T
        errors = np.clip(np.concatenate([scores, -scores]) @ root * self._widening, -8, 8)
        median_errors, beta_errors = np.split(errors, 2, axis=1)
        medians = np.maximum.accumulate(fit.medians * np.exp(median_errors), axis=1)
        return medians, fit.betas * np.exp(np.clip(beta_errors, -1.5, 1.5))

    @property
    def _widening(self) -> float:
        """Student's t over the normal, since the error is itself estimated from the motions."""
        return float(stdtrit(len(self.parts) - 1, 0.95)) / Z_90


def sampling_error(
    fit: CurveFit, reached: BoolArray, counted: BoolArray, motions: IntArray, balance: Balance | None = None
) -> SamplingError:
    """`reached` and `counted` are (samples, levels, states); `motions` numbers each sample's motion.

    With a `balance`, the fit must be to counts with its weights.
    """
    groups = np.arange(len(motions)) if balance else motions
    parts = np.zeros((groups.max() + 1, *fit.pull.shape[3:]))
    for level in range(reached.shape[1]):
        outcomes = np.stack([reached[:, level], ~reached[:, level]]) & counted[:, level]
        np.add.at(parts, groups, np.einsum("ons,oskt->nkt", outcomes, fit.pull[:, level]))
    if balance:
        by_sample, parts = balance.unexplained(parts), np.zeros((motions.max() + 1, *parts.shape[1:]))
        np.add.at(parts, motions, by_sample)
    return SamplingError(parts, fit.gaps**2 / 12)
