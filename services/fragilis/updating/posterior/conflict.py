"""Conflicts that no median shows, because the prior is too narrow to move."""

from collections.abc import Sequence

import numpy as np

from fragilis.arrays import IntArray
from fragilis.streams import stream
from fragilis.updating.posterior.density import LOG_TAU_STD, TYPICAL_TAU
from fragilis.updating.posterior.fit import Fit
from fragilis.updating.posterior.likelihood import DISTRICT, EVENT, LEVELS
from fragilis.updating.posterior.sampler import Posterior

LEVEL = 0.01
"""How often a prior that is right is doubted on this ground, at most."""
MISFIT = 4.0
"""In standard deviations of the count that the updated model predicts for the surveyed districts."""
_DRAWS = 10_000


def misfits(
    states: Sequence[str], sides: Sequence[tuple[int, int]], buildings: int, replicas: IntArray
) -> list[str]:
    """A phrase for each state that the updated model still cannot fit, as when the prior fixes the gaps.

    `sides` are the buildings known to have reached each state, and known not to have. `replicas` are
    predicted counts, (draws, states + 1).
    """
    phrases = []
    for k, (state, (least, below)) in enumerate(zip(states, sides, strict=True)):
        reached = replicas[:, k + 1 :].sum(axis=1)
        nearest = np.clip(reached.mean(), least, buildings - below)
        if abs(nearest - reached.mean()) > MISFIT * (reached.std() + 1):
            phrases.append(
                f"the fit expects {reached.mean():,.0f} buildings to reach {state}, not {nearest:,.0f}"
            )
    return phrases


def level_conflict(fit: Fit, posterior: Posterior, c: int) -> str | None:
    """A phrase, if a class's damage as a whole is too far from what its prior expects of such a survey.

    A narrow prior hardly moves, and the fit then calls the surveyed places exceptional. So the shift of the
    medians and the mean effect are added, in probits, and set beside that sum's distribution under the prior.
    """
    places = fit.cells.filter(subject=c).unique(["event_number", "district_number"], maintain_order=True)
    effect = fit.sharing.effects_of(places)[0]
    size = posterior.effects.shape[1]
    weights = np.zeros((LEVELS, size))
    for level in (EVENT, DISTRICT):
        weights[level] = np.bincount(effect[:, level] + 1, minlength=size + 1)[1:] / places.height
    if not weights.any():
        return None

    rng = stream(0, "update-conflict")
    log_medians, log_betas = fit.priors[c].sample(_DRAWS, rng)
    centre = log_medians.mean()
    spread = np.sqrt(np.exp(2 * log_betas.mean()) + fit.class_means("variance")[c])
    taus = rng.lognormal(np.log(TYPICAL_TAU), LOG_TAU_STD, (_DRAWS, LEVELS))
    taus[:, DISTRICT] = np.abs(rng.normal(0, TYPICAL_TAU[DISTRICT], _DRAWS))
    taus *= posterior.taus.any(axis=0)
    effects = np.sqrt(taus**2 @ (weights**2).sum(axis=1)) * rng.standard_normal(_DRAWS)
    expected = effects / np.sqrt(1 + (taus**2).sum(axis=1)) - (log_medians.mean(axis=1) - centre) / spread

    shift = posterior.log_medians[:, c, : fit.state_counts[c]].mean() - centre
    mean_effect = posterior.effects @ weights.sum(axis=0) / np.sqrt(1 + (posterior.taus**2).sum(axis=1))
    found = mean_effect.mean() - shift / spread
    if abs(found) <= np.quantile(np.abs(expected), 1 - LEVEL):
        return None
    return f"the surveyed places had far {'more' if found > 0 else 'less'} damage than the prior expects"
