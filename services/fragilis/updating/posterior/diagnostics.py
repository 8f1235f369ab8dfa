"""Whether Markov chains agree, and what they are worth: rank-normalised split R-hat and effective size.

The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021). Every function takes
draws of shape (chains, draws, quantities) and gives a value per quantity.
"""

import numpy as np
from scipy.special import ndtri

from fragilis.arrays import FloatArray


def r_hat(draws: FloatArray) -> FloatArray:
    """The larger of the values for location and for spread. It nears 1 as the chains come to agree."""
    folded = np.abs(draws - np.median(draws, axis=(0, 1)))
    ratios = [np.divide(*_variances(_normal_scores(_halves(values)))) for values in (draws, folded)]
    return np.sqrt(np.maximum(*ratios))


def bulk_size(draws: FloatArray) -> FloatArray:
    return _size(_normal_scores(_halves(draws)))


def effective_size(draws: FloatArray) -> FloatArray:
    """The smallest of the sizes for the bulk, for the 5% quantile and for the 95% quantile."""
    tails = [_size(1.0 * (_halves(draws) <= end)) for end in np.quantile(draws, [0.05, 0.95], axis=(0, 1))]
    return np.min([bulk_size(draws), *tails], axis=0)


def _halves(draws: FloatArray) -> FloatArray:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, half : 2 * half]])


def _normal_scores(draws: FloatArray) -> FloatArray:
    flat = draws.reshape(-1, draws.shape[-1])
    ranks = np.empty(flat.shape)
    for column, order in enumerate(np.argsort(flat.T, axis=1)):
        ordered = flat[order, column]
        ends = ordered.searchsorted(ordered, "left") + ordered.searchsorted(ordered, "right")
        ranks[order, column] = (ends + 1) / 2
    return ndtri((ranks - 0.375) / (len(flat) + 0.25)).reshape(draws.shape)


def _variances(draws: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The pooled variance, and that within chains."""
    length = draws.shape[1]
    within = draws.var(axis=1, ddof=1).mean(axis=0) + 1e-12
    return within * (length - 1) / length + draws.mean(axis=1).var(axis=0, ddof=1), within


def _size(draws: FloatArray) -> FloatArray:
    """By Geyer's initial monotone sequence, and at most the number of draws."""
    chains, length, _ = draws.shape
    spectrum = np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * length, axis=1)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2, axis=1)[:, :length].mean(axis=0) / length
    pooled, within = _variances(draws)
    correlation = 1 - (within - covariance) / pooled
    pairs = correlation[: length // 2 * 2].reshape(length // 2, 2, -1).sum(axis=1)
    time = 2 * np.maximum(np.minimum.accumulate(pairs, axis=0), 0).sum(axis=0) - 1
    return np.where(within > 2e-12, chains * length / np.maximum(time, 1), chains)
