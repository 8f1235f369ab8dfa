"""The `ordinal` update's draws as models and a report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtri

from fragilis.arrays import FloatArray, IntArray
from fragilis.curves.model import Draws, FragilityModel, State
from fragilis.errors import AnalysisError
from fragilis.streams import stream
from fragilis.updating import comparison
from fragilis.updating.comparison import Observed, significant
from fragilis.updating.posterior.conflict import level_conflict, misfits
from fragilis.updating.posterior.fit import Fit
from fragilis.updating.posterior.likelihood import DISTRICT, EVENT
from fragilis.updating.posterior.predictive import estimate, simulate_counts
from fragilis.updating.posterior.priors import was_updated
from fragilis.updating.posterior.sampler import Posterior
from fragilis.updating.results import (
    ClassReport,
    GroupEffects,
    StateInformation,
    UpdateReport,
)

CONFLICT_LEVEL = 0.02
"""About how often a prior that is right draws the warning, at most."""
FEWEST_ON_EACH_SIDE = 5
LEAST_NARROWING = 0.9
MANY_BUILDINGS = 500
FLAT_BETA = 2.0
_PRIOR_DRAWS = 4000


def summarise(
    fit: Fit, posterior: Posterior, data: Sequence[dict[str, Any]], seed: int
) -> tuple[list[FragilityModel], UpdateReport]:
    shared = pl.when(pl.col("district_key").is_in(fit.sharing.districts)).then("district_key")
    rows = fit.rows.with_columns(output=pl.col("subject"), district_key=shared)
    replicas = simulate_counts(fit, posterior, rows, len(fit.priors), stream(seed, "update-check"))
    warnings = _fit_warnings(fit)
    pairs = [
        _summarise_class(fit, posterior, c, replicas[:, c], data, warnings) for c in range(len(fit.priors))
    ]
    report = UpdateReport(
        method="ordinal",
        buildings=int(fit.rows["count"].sum()),
        classes=[report for _, report in pairs],
        diagnostics=fit.diagnose(posterior),
        effects=_effects(fit, posterior),
        notes=[*fit.evidence.notes, *_notes(fit, posterior)],
    )
    return [model for model, _ in pairs], report


def _summarise_class(
    fit: Fit,
    posterior: Posterior,
    c: int,
    replicas: IntArray,
    data: Sequence[dict[str, Any]],
    warnings: list[str],
) -> tuple[FragilityModel, ClassReport]:
    subject = fit.evidence.subjects[c]
    observed, prior, count = Observed(fit.rows, c, subject), subject.prior, len(subject.states)
    log_medians, log_betas = posterior.log_medians[:, c, :count], np.log(posterior.betas[:, c, :count])
    medians, betas = np.exp(log_medians.mean(axis=0)), np.exp(log_betas.mean(axis=0))
    if not (medians[0] >= 1e-9 and medians[-1] <= 1e9 and betas.min() >= 1e-6 and betas.max() <= 20):
        raise AnalysisError(
            f"no curve fits the observations of {subject.building_class or 'the survey'}: "
            "damage does not rise with shaking. Check the intensities, and the order of the states"
        )
    draws = np.exp(np.clip(log_medians, -50, 50))
    intervals = np.quantile(draws, [0.05, 0.95], axis=0).T
    information, conflicts = _compare_with_prior(fit, c, observed, log_medians, log_betas)
    if prior and (absorbed := level_conflict(fit, posterior, c)):
        conflicts.append(absorbed)
    if prior and not conflicts:
        conflicts = misfits(
            subject.states, [observed.sides(k + 1) for k in range(count)], observed.buildings, replicas
        )
    model = FragilityModel(
        **comparison.inherited(fit.evidence, subject, "ordinal", data),
        states=[
            State(
                name=name,
                median=medians[k],
                beta=betas[k],
                median_interval=tuple(intervals[k]),
                threshold=prior.states[k].threshold if prior else None,
                extrapolated=comparison.is_extrapolated(medians[k], k, observed, prior),
            )
            for k, name in enumerate(subject.states)
        ],
        observed=observed.points(medians, betas),
        draws=Draws(medians=significant(draws), betas=significant(np.exp(log_betas))),
        warnings=[
            *warnings,
            *_class_warnings(
                information, conflicts, has_prior=prior is not None, flat=betas.mean() > FLAT_BETA
            ),
            *comparison.shared_warnings(fit.evidence, subject, observed),
        ],
    )
    return model, ClassReport(
        building_class=subject.building_class,
        model=model.id,
        buildings=observed.buildings,
        model_error=fit.priors[c].model_error,
        conflict=bool(conflicts),
        damage=observed.checks(prior, model, replicas),
        information=information,
    )


def _compare_with_prior(
    fit: Fit, c: int, observed: Observed, log_medians: FloatArray, log_betas: FloatArray
) -> tuple[list[StateInformation], list[str]]:
    """What the data said of each state, and a phrase for each quantity that moved too far.

    If the prior is right, a posterior mean moves with the variance by which the posterior is narrower.
    """
    subject = fit.evidence.subjects[c]
    states = subject.states
    prior_medians, prior_betas = fit.priors[c].sample(_PRIOR_DRAWS, stream(0, "update-prior"))
    before = np.column_stack([prior_medians, prior_betas.mean(axis=1)])
    after = np.column_stack([log_medians, log_betas.mean(axis=1)])
    moves = after.mean(axis=0) - before.mean(axis=0)
    shifts = moves / np.sqrt(np.maximum(before.var(axis=0) - after.var(axis=0), 0.2 * before.var(axis=0)))
    limit = -ndtri(CONFLICT_LEVEL / 2 / len(shifts))
    names = [*(f"the median of {state}" for state in states), "beta"]
    conflicts = [
        f"{name} moved from {np.exp(before[:, k].mean()):.3g} to {np.exp(after[:, k].mean()):.3g}"
        for k, name in enumerate(names)
        if abs(shifts[k]) > limit and subject.prior
    ]
    information = []
    for k, state in enumerate(states):
        sides, stds = observed.sides(k + 1), (before[:, k].std(), after[:, k].std())
        is_seen = min(sides) >= FEWEST_ON_EACH_SIDE and observed.is_told_apart(k + 1)
        information.append(
            StateInformation(
                state=state,
                reached=sides[0],
                not_reached=sides[1],
                prior_log_std=stds[0],
                posterior_log_std=stds[1],
                shift=shifts[k],
                informed=bool(is_seen and (stds[1] < LEAST_NARROWING * stds[0] or abs(shifts[k]) > limit)),
            )
        )
    return information, conflicts


def _class_warnings(
    information: Sequence[StateInformation], conflicts: Sequence[str], has_prior: bool, flat: bool
) -> list[str]:
    warnings = []
    if conflicts:
        warnings.append(
            f"The prior and the observations conflict: {'; '.join(conflicts)}. That is more than the "
            "prior allows, and the result may suit neither. Check the class, the damage scale, the "
            "intensities, and whether the survey left out undamaged buildings."
        )
    if flat:
        warnings.append(
            "The damage hardly rises with the shaking, so beta is very large and the medians mean little. "
            "Check the intensities, and the order of the states."
        )
    if weak := [state.state for state in information if not state.informed]:
        rest = "the prior" if has_prior else "the assumed spacing of states"
        warnings.append(
            f"The observations barely informed these states: {', '.join(weak)}. Their curves lean on "
            f"{rest}, and on what was seen of the other states."
        )
    return warnings


def _fit_warnings(fit: Fit) -> list[str]:
    warnings = []
    ungrouped = int(fit.rows.filter(pl.col("district_key").is_null())["count"].sum())
    if ungrouped >= MANY_BUILDINGS:
        why = (
            "have no group and no coordinates"
            if fit.options.group_effects
            else "were fitted without group effects"
        )
        warnings.append(
            f"{ungrouped:,} buildings {why}, so each counts as independent. Neighbours share shaking and "
            "construction; if these are neighbours, the intervals are too narrow."
        )
    return warnings


def _effects(fit: Fit, posterior: Posterior) -> GroupEffects:
    shares = posterior.taus**2 / (1 + (posterior.taus**2).sum(axis=1, keepdims=True))
    return GroupEffects(
        districts=len(fit.sharing.districts),
        district_share=estimate(shares[:, DISTRICT]) if fit.sharing.districts else None,
        events=len(fit.sharing.events),
        event_share=estimate(shares[:, EVENT]) if fit.sharing.events else None,
    )


def _notes(fit: Fit, posterior: Posterior) -> list[str]:
    notes = ["The curves are those of a building in a new district, at a known intensity."]
    if not (fit.rows["sigma"] > 0).any():
        notes.append("Intensities were taken as exact, so any error in them is part of beta.")
    if np.quantile(posterior.trust, 0.95) < 0.5:
        notes.append("The damage does not scatter more where the sigmas are larger, so their mean was used.")
    if not fit.sharing.events:
        notes.append(
            "No earthquake has an effect of its own, so the intervals leave out how earthquakes differ."
        )
    elif len(fit.sharing.events) == 1:
        notes.append(
            "One earthquake cannot show how earthquakes differ; the assumed share widens the intervals."
        )
    by_cell = fit.rows.filter(pl.col("group").is_null() & pl.col("district_key").is_not_null())
    if by_cell.height:
        notes.append(
            f"Cells of {fit.options.cell_size / 1000:g} km stand for the districts of rows with no group."
        )
    priors = [subject.prior for subject in fit.evidence.subjects if subject.prior]
    if fit.options.model_error and any(map(was_updated, priors)):
        notes.append("model_error was not added to a prior that has been updated, since it has it already.")
    return notes
