"""Weights that undo the luck of the draw, where the true means of the samples' random variables are known.

A hundred motions may happen to be longer, or richer in long periods, than the generator's are on average.
The samples are weighted so that each variable's mean is the true one. That is the method of control
variates in the form of a survey's calibration weights, and it leaves only the sampling error that the
variables do not explain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from fragilis.arrays import FloatArray
from fragilis.curves.fits.likelihood import maximise

_LEAST_EFFECTIVE_SHARE = 0.5
"""Weights so uneven that they leave less than this share of the samples in effect are not used."""


@dataclass(frozen=True, eq=False)
class Balance:
    scores: FloatArray
    """Shape (samples, variables). Each variable has a true mean of zero."""
    weights: FloatArray
    """Above zero, with a mean of one."""

    def unexplained(self, parts: FloatArray) -> FloatArray:
        """Each sample's part in an error, weighted, less what a straight line in the scores accounts for."""
        count = len(self.scores)
        root = np.sqrt(self.weights)[:, None]
        basis = np.linalg.qr(root * np.column_stack([np.ones(count), self.scores]))[0]
        weighted = root * parts.reshape(count, -1)
        residuals = root * (weighted - basis @ (basis.T @ weighted))
        leverage = np.sum(basis**2, axis=1, keepdims=True)
        # A sample's own part in the line hides some of its residual. The covariance adds its own correction.
        return (residuals * np.sqrt((1 - 1 / count) / (1 - leverage))).reshape(parts.shape)


def balance(scores: FloatArray) -> Balance | None:
    """The most even weights, by their entropy, that bring every mean to zero. None if none are good."""

    def objective(tilt: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        shares = softmax(scores @ tilt)
        mean = shares @ scores
        return -float(logsumexp(scores @ tilt)), -mean, (scores - mean).T * shares @ (scores - mean)

    weights = len(scores) * softmax(scores @ maximise(objective, np.zeros(scores.shape[1])))
    is_balanced = np.abs(weights @ scores).max() < 1e-4 * len(scores)
    return (
        Balance(scores, weights) if is_balanced and 1 / np.mean(weights**2) > _LEAST_EFFECTIVE_SHARE else None
    )
