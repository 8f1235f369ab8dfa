"""Numbers of damaged buildings under the posterior, for the surveyed buildings or for others."""

from dataclasses import replace

import numpy as np
import polars as pl
from scipy.special import ndtr

from fragilis.arrays import FloatArray, IntArray
from fragilis.updating.posterior import cells
from fragilis.updating.posterior.density import LOG_TAU_STD, TYPICAL_TAU
from fragilis.updating.posterior.fit import Fit
from fragilis.updating.posterior.likelihood import DISTRICT, EVENT, LEVELS, TILT
from fragilis.updating.posterior.sampler import Posterior
from fragilis.updating.results import Estimate

_CELL_DRAWS = 1_500_000
"""The budget of cells times draws; but at least `_FEWEST_DRAWS` are used."""
_FEWEST_DRAWS = 250
_BATCH = 200_000


def estimate(values: FloatArray | IntArray) -> Estimate:
    low, high = np.quantile(values, [0.05, 0.95], method="inverted_cdf")
    return Estimate(mean=values.mean(), interval=(low, high))


def state_probabilities(probits: FloatArray) -> FloatArray:
    """From the probit of reaching each state, on the last axis, to the probability of being in it."""
    states = np.empty((*probits.shape[:-1], probits.shape[-1] + 1))
    states[..., 0] = 1.0
    ndtr(probits, out=states[..., 1:])
    for state in range(probits.shape[-1]):
        here, beyond = states[..., state], states[..., state + 1]
        here -= np.minimum(beyond, here, out=beyond)
    return states


def simulate_counts(
    fit: Fit, posterior: Posterior, rows: pl.DataFrame, outputs: int, rng: np.random.Generator
) -> IntArray:
    """Counts by state, `none` first: (draws, outputs, states + 1). Each keyed row adds to its `output`.

    A surveyed district or event keeps its fitted effect. Any other gets a new one in each draw.
    """
    sharing = fit.sharing.extended(rows)
    keys = ["output", "subject", "event_number", "district_number"]
    merged = cells.merge(sharing.number(rows), keys, 2 * cells.bin_width(fit.evidence.intensity))
    draws = int(np.clip(_CELL_DRAWS // merged.height, _FEWEST_DRAWS, len(posterior.betas)))
    chosen = np.arange(draws) * len(posterior.betas) // draws

    output, counts = merged["output"].to_numpy(), merged["count"].to_numpy()
    starts = np.flatnonzero(np.diff(output, prepend=-1))
    totals = np.zeros((draws, outputs, max(fit.state_counts) + 1), np.int64)
    for batch in np.array_split(np.arange(draws), min(draws, 1 + draws * merged.height // _BATCH)):
        some = _extended(posterior.take(chosen[batch]), fit.sharing, sharing, rng)
        states = rng.multinomial(counts, state_probabilities(_probits(fit, some, sharing, merged)))
        totals[np.ix_(batch, output[starts])] = np.add.reduceat(states, starts, axis=1)
    return totals


def _extended(
    posterior: Posterior, fitted: cells.Sharing, wanted: cells.Sharing, rng: np.random.Generator
) -> Posterior:
    """The draws with new effects added. A level that the survey did not have takes its tau from the prior."""
    size = len(posterior.taus)
    from_prior = rng.lognormal(np.log(TYPICAL_TAU), LOG_TAU_STD, (size, LEVELS))
    from_prior[:, DISTRICT] = np.abs(rng.normal(0, TYPICAL_TAU[DISTRICT], size))
    from_prior *= posterior.taus == 0
    # The fit counted that level's scatter as each building's own, so its probits were in units of their sum.
    stretch = np.sqrt(1 + (from_prior**2).sum(axis=1, keepdims=True))
    taus = posterior.taus * stretch + from_prior

    ends = np.cumsum([len(fitted.events), len(fitted.districts)])
    effects = []
    for level, known in enumerate(np.split(posterior.effects * stretch, ends, axis=1)):
        new = len(wanted.events if level == EVENT else wanted.districts) - known.shape[1]
        effects += [known, taus[:, [level]] * rng.standard_normal((size, new))]
    return replace(posterior, taus=taus, effects=np.column_stack([*effects, np.zeros(size)]))


def _probits(fit: Fit, posterior: Posterior, sharing: cells.Sharing, merged: pl.DataFrame) -> FloatArray:
    """Shape (draws, cells, states): the model of `density`. The last effect is zero, for the index -1."""
    effect, tilt = sharing.effects_of(merged)
    subject, district = merged["subject"].to_numpy(), merged["district_number"].to_numpy()
    log_intensity, variance = (merged[name].to_numpy()[:, None] for name in ("log_intensity", "variance"))
    shift = sum(
        posterior.effects[:, effect[:, level]] * (tilt if level == TILT else 1) for level in range(LEVELS)
    )
    total_std = np.sqrt(1 + (posterior.taus**2).sum(axis=1))[:, None, None]
    own_std = np.sqrt(1 + posterior.taus**2 @ (effect < 0).T)[..., None]

    usual = ((posterior.betas**2 + fit.class_means("variance")[:, None]) ** -0.5)[:, subject]
    steepness = ((posterior.betas**2)[:, subject] + variance) ** -0.5
    is_surveyed = (district >= 0) & (district < len(fit.sharing.districts))
    trust = np.where(is_surveyed, posterior.trust[:, None], 1.0)[..., None]
    # In place, since these arrays are large.
    steepness -= usual
    steepness *= trust
    steepness += usual
    probits: FloatArray = np.maximum(steepness, 0, out=steepness)
    probits *= log_intensity - posterior.log_medians[:, subject]
    probits *= total_std
    probits += np.asarray(shift)[..., None]
    probits /= own_std
    probits[:, np.arange(probits.shape[-1]) >= np.array(fit.state_counts)[subject, None]] = -np.inf
    return probits
