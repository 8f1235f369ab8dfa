"""From a grid of analyses to a fragility model and its working."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from fragilis.arrays import FloatArray
from fragilis.curves.fits.balancing import Balance
from fragilis.curves.fits.fitted import curve_draws
from fragilis.curves.fits.fitting import CurveFit
from fragilis.curves.fits.level_scatter import LevelScatter, fit_scatter
from fragilis.curves.fits.sampling_error import SamplingError
from fragilis.curves.model import FragilityModel, LevelDamage, Points, Provenance, State
from fragilis.errors import AnalysisError
from fragilis.methods.monte_carlo.cautions import (
    building_warnings,
    motion_warnings,
    precision_warnings,
    run_warnings,
    state_warnings,
)
from fragilis.methods.monte_carlo.outcomes import Outcomes, classify, resolve_steep_states
from fragilis.methods.monte_carlo.working import (
    Governing,
    MonteCarloLevel,
    MonteCarloState,
    MonteCarloWorking,
)
from fragilis.motion.components import GEOMETRIC_MEAN
from fragilis.simulation.ensemble import Ensemble
from fragilis.simulation.runs import Runs
from fragilis.structure.assumptions import assumptions
from fragilis.structure.population import class_name
from fragilis.structure.solver.hinges import KINDS
from fragilis.structure.stock.class_choices import sampled_choices
from fragilis.structure.stock.specs import unwrap
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec

MOST_UNCONVERGED = 0.05
"""With a greater share of its analyses lost, a job fails."""


@dataclass(frozen=True, eq=False)
class FittedRuns:
    """A model and its working, with the fit and the outcomes from which a paired error can be found."""

    model: FragilityModel
    working: MonteCarloWorking
    fit: CurveFit
    outcomes: Outcomes


class Analysed(NamedTuple):
    """An ensemble after its analyses."""

    ensemble: Ensemble
    levels: FloatArray
    runs: Runs
    balance: Balance | None
    precision: float | None
    """The sampling error that was asked for."""


def fit_runs(analysed: Analysed) -> tuple[Outcomes, CurveFit, SamplingError | None]:
    ensemble, levels, runs, balance, _ = analysed
    _require_results(runs)
    outcomes = classify(levels, runs.damage, ensemble.scale.thresholds)
    if not ensemble.stripes:
        outcomes = resolve_steep_states(outcomes, runs.damage, ensemble.scale.thresholds)
    outcomes = replace(outcomes, balance=balance)
    fit = outcomes.fit()
    return outcomes, fit, outcomes.error(fit, ensemble.motion_numbers)


def summarise(analysed: Analysed, name: str) -> FittedRuns:
    ensemble, levels, runs, balance, precision = analysed
    thresholds = ensemble.scale.thresholds
    outcomes, fit, error = fit_runs(analysed)
    counted = replace(classify(levels, runs.damage, thresholds), balance=balance)
    states = _states(ensemble, levels, fit, error)
    checks = _state_checks(ensemble, counted, fit, error)
    checks = [
        check.model_copy(update={"governing": _governing(ensemble, runs, threshold)})
        for check, threshold in zip(checks, thresholds, strict=True)
    ]
    scatters = [fit_scatter(damage, thresholds) for damage in runs.damage.T]
    building = unwrap(ensemble.building)
    model = FragilityModel(
        name=name,
        intensity=ensemble.intensity,
        component=GEOMETRIC_MEAN,
        states=states,
        building_class=class_name(ensemble.building),
        damage_measure=ensemble.scale.measure,
        simulated=_points(counted),
        level_damage=_level_damage(levels, scatters),
        draws=curve_draws(fit, error, ensemble.seed),
        warnings=[
            *state_warnings(ensemble, states, checks),
            *precision_warnings(precision, ensemble.samples, checks),
            *run_warnings(ensemble, runs),
            *motion_warnings(ensemble),
            *building_warnings(ensemble),
            *assumptions(ensemble.building, ensemble.design_soil),
        ],
        provenance=Provenance(source="monte-carlo"),
    )
    working = MonteCarloWorking(
        motions=_describe_motions(ensemble),
        samples=ensemble.samples,
        weighted=balance is not None,
        periods=tuple(np.nanquantile(runs.period[:, 0], [0, 0.5, 1])),
        time_steps=(np.nanmin(runs.time_step), np.nanmax(runs.time_step)),
        choices=sampled_choices(building, map(ensemble.fractiles, range(ensemble.samples)))
        if isinstance(building, TaxonomySpec)
        else [],
        states=checks,
        levels=[_level(runs, column, levels[column], scatter) for column, scatter in enumerate(scatters)],
    )
    return FittedRuns(model, working, fit, outcomes)


def _require_results(runs: Runs) -> None:
    lost = np.isnan(runs.damage)
    if lost.sum() > MOST_UNCONVERGED * runs.analyses:
        raise AnalysisError(
            f"{lost.sum()} of {runs.analyses} analyses did not converge, too many to trust the rest; "
            "try a shorter time_step"
        )
    if np.isnan(runs.period).all():
        raise AnalysisError("none of the sampled frames can carry its own weight")


def _states(
    ensemble: Ensemble, levels: FloatArray, fit: CurveFit, error: SamplingError | None
) -> list[State]:
    states = []
    factors = error.interval_factors if error else None
    for index, (median, basis) in enumerate(zip(fit.medians, fit.bases, strict=True)):
        only_a_bound = basis.endswith("-reached")
        factor = None if factors is None or only_a_bound else factors[index]
        states.append(
            State(
                name=ensemble.scale.states[index],
                median=median,
                beta=max(fit.betas[index], 1e-6),
                median_interval=(median / factor, median * factor) if factor else None,
                threshold=ensemble.scale.thresholds[index],
                extrapolated=only_a_bound or not levels[0] <= median <= levels[-1],
            )
        )
    return states


def _state_checks(
    ensemble: Ensemble, counted: Outcomes, fit: CurveFit, error: SamplingError | None
) -> list[MonteCarloState]:
    totals = counted.tally(counted.counted)
    expected = totals * ndtr(np.log(counted.levels[:, None] / fit.medians) / fit.betas)
    misfits = (np.abs(counted.tally(counted.reached) - expected) / np.maximum(totals, 1)).max(axis=0)
    stds = error.log_median_stds if error else [None] * len(misfits)
    return [
        MonteCarloState(
            name=name,
            basis=basis,
            sampling_error=None if basis.endswith("-reached") else std,
            largest_misfit=misfit,
        )
        for name, basis, std, misfit in zip(ensemble.scale.states, fit.bases, stds, misfits, strict=True)
    ]


def _governing(ensemble: Ensemble, runs: Runs, threshold: float) -> Governing | None:
    if ensemble.scale.measure != "ems-98":
        return None
    reached = runs.damage >= threshold
    rows = np.flatnonzero(reached.any(axis=1) & ~np.isnan(runs.period[:, 0]))
    if not len(rows):
        return None
    causes = runs.causes[rows, reached[rows].argmax(axis=1), math.ceil(threshold) - 1].astype(int)
    sizes = (len(KINDS), ensemble.nominal[0].frame.storeys, len(ensemble.nominal))
    kinds, storeys, directions = (
        np.bincount(each, minlength=size) / len(rows) for each, size in zip(causes.T, sizes, strict=True)
    )
    return Governing(
        element=KINDS[kinds.argmax()],
        storey=storeys.argmax() + 1,
        elements={kind: share for kind, share in zip(KINDS, kinds.tolist(), strict=True) if share},
        storeys=storeys.tolist(),
        directions=directions.tolist(),
    )


def _points(outcomes: Outcomes) -> Points:
    totals = outcomes.counted[:, :, 0].sum(axis=0)
    return Points(
        levels=outcomes.levels[totals > 0].tolist(),
        totals=totals[totals > 0].tolist(),
        reached=outcomes.reached.sum(axis=0)[totals > 0].tolist(),
    )


def _level_damage(levels: FloatArray, scatters: list[LevelScatter | None]) -> LevelDamage:
    return LevelDamage(
        levels=levels.tolist(),
        log_means=[scatter.log_mean if scatter else None for scatter in scatters],
        log_stds=[scatter.log_std if scatter else None for scatter in scatters],
    )


def _level(runs: Runs, column: int, level: float, scatter: LevelScatter | None) -> MonteCarloLevel:
    damage = runs.damage[:, column]

    def median(values: FloatArray) -> float | None:
        """A collapse ranks above every value."""
        ranked = np.where(damage == np.inf, np.inf, values[:, column])[~np.isnan(damage)]
        return float(middle) if len(ranked) and np.isfinite(middle := np.median(ranked)) else None

    return MonteCarloLevel(
        level=level,
        runs=len(damage),
        inferred=int(runs.inferred[:, column].sum()),
        elastic=int(np.sum(runs.energy[:, column] == 0)),
        collapsed=int(np.sum(damage == np.inf)),
        unconverged=int(np.isnan(damage).sum()),
        median_damage=median(runs.damage),
        median_roof_drift=median(runs.roof_drift),
        median_energy=median(runs.energy),
        ks_statistic=scatter.ks_statistic if scatter else None,
        ks_limit=scatter.ks_limit if scatter else None,
        lognormal=scatter.ks_statistic <= scatter.ks_limit if scatter else None,
    )


def _describe_motions(ensemble: Ensemble) -> str:
    records = f"{min(len(ensemble.records), ensemble.samples)} records"
    if ensemble.stripes:
        return f"a set for each level, of at least {records}"
    if ensemble.generator is None:
        return records
    return (
        f"{ensemble.generator.name}, from {records}"
        if ensemble.records
        else f"{ensemble.generator.name}, {ensemble.site.name}"
    )
