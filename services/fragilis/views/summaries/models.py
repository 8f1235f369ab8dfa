"""The tables of models, of their derivation and of their updates."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from fragilis.cautions import OF_PRIOR, in_order
from fragilis.curves.damaged import is_certain
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import Model, VulnerabilityModel
from fragilis.motion.measures import parse_measure
from fragilis.views.display import (
    DisplayTable,
    Numeral,
    Summary,
    estimate_cells,
    interval,
    percent,
    table_of,
)
from fragilis.views.headlines.curves import model_headline, update_headlines

if TYPE_CHECKING:
    from fragilis.curves.matrices import DamageMatrix
    from fragilis.studies.fragility import FragilityResult
    from fragilis.updating.results import ClassReport, UpdateReport, UpdateResult


def measure_label(name: str) -> str:
    """An intensity measure with its unit."""
    unit = parse_measure(name).unit
    return f"{name} ({unit})" if unit else name


def curves_table(model: FragilityModel, role: str = "Curves", remarks: Sequence[str] = ()) -> DisplayTable:
    states = [
        {
            "State": state.name,
            "Threshold": None if state.threshold is None else Numeral(f"{state.threshold:.3g}"),
            **estimate_cells("Median", state.median, state.median_interval),
            "From sampling alone": interval(state.sampling_interval),
            "Beta": state.beta,
            "Note": "extrapolated" if state.extrapolated else "discrete" if state.table else None,
        }
        for state in model.states
        if not is_certain(state)
    ]
    thresholds = f", and thresholds in {model.damage_measure}" if model.damage_measure else ""
    legend = f"Medians are in {measure_label(model.intensity)}{thresholds}. Model {model.id}"
    if error := model.model_error:
        held = f"The 90% intervals include a model error of {error.log_std:.2g} in ln median."
        remarks = [f"{held} {error.basis}".strip(), *remarks]
    if calibrated := model.provenance.calibrated:
        pairs = zip(model.states, calibrated.simulated_medians, strict=False)
        medians = ", ".join(f"{state.name} {median:.3g}" for state, median in pairs if not is_certain(state))
        remarks = [f"{calibrated.basis} As simulated, the medians were {medians}.", *remarks]
    if certain := [state.name for state in model.states if is_certain(state)]:
        remarks = [f"These states are already reached: {', '.join(certain)}.", *remarks]
    return table_of(f"{role}: {model.name}", states, [legend, *remarks])


def model_summary(model: Model) -> Summary:
    if isinstance(model, VulnerabilityModel):
        tables = [
            DisplayTable(
                f"{model.name}: {one.loss_type}",
                [measure_label(model.measure_of(one)), "Mean ratio", "Coefficient of variation"],
                list(zip(one.levels, one.level_means.tolist(), one.level_covs.tolist(), strict=True)),
                [f"A {one.distribution} distribution. Model {model.id}"],
            )
            for one in model.functions
        ]
        return Summary(tables, model.warnings)
    return Summary([curves_table(model)], model.warnings, headlines=[model_headline(model)])


def matrix_summary(matrix: DamageMatrix) -> Summary:
    rows = [[mmi, *map(percent, row)] for mmi, row in zip(matrix.mmi, matrix.probabilities, strict=True)]
    legend = [f"Shaking at each MMI: {matrix.relation}"]
    return Summary(
        [DisplayTable("Probability of each state", ["MMI", *matrix.states], rows, legend)], matrix.warnings
    )


def fragility_summary(result: FragilityResult) -> Summary:
    tables = (
        _before_and_after(result.prior, result.model, result.report)
        if result.prior
        else [curves_table(result.model)]
    )
    return Summary(
        tables + _limit_state_risk(result.working) + _governing(result.working),
        _warnings([("prior", result.prior), ("updated", result.model)]),
        result.report.notes if result.report else [],
        fit_checks(result.working) + (_update_checks(result.report) if result.report else []),
        [model_headline(result.model, result.prior, report=result.report)],
    )


def update_summary(result: UpdateResult) -> Summary:
    pairs = list(updated_pairs(result))
    tables = [table for _, prior, model in pairs for table in _before_and_after(prior, model, result.report)]
    forecasts = [
        {
            "Class": forecast.building_class,
            "Group": forecast.group,
            "Buildings": forecast.buildings,
            **estimate_cells("Damaged", forecast.damaged.mean, forecast.damaged.interval),
        }
        for forecast in result.predictions
    ]
    tables += [table_of("Predicted damage of unsurveyed buildings", forecasts)] if forecasts else []
    warnings = _warnings((name, model) for name, _, model in pairs)
    leading = update_headlines(pairs, result.report)
    return Summary(tables, warnings, result.report.notes, _update_checks(result.report), leading)


def updated_pairs(result: UpdateResult) -> Iterator[tuple[str | None, FragilityModel | None, FragilityModel]]:
    """Each class, if the update was by class, with its prior, if it had one, and its updated model."""
    if result.models:
        yield from ((name, result.priors.get(name), model) for name, model in result.models.items())
    elif result.model:
        yield None, result.prior, result.model


def fit_checks(working: Any) -> list[DisplayTable]:
    """How well the lognormal curves stand for what a method computed, as far as its working says."""
    if _rows_with(working, "states", "largest_misfit") and _rows_with(working, "levels", "unconverged"):
        return _simulation_checks(working)
    fits = [
        {"State": curve.state, "Largest misfit": curve.largest_difference}
        for curve in _rows_with(working, "curves", "largest_difference")
    ]
    legend = ["The greatest difference between the computed probability and the lognormal curve."]
    return [table_of("Fit of the curves", fits, legend)] if fits else []


def _governing(working: Any) -> list[DisplayTable]:
    rows = [
        {
            "State": state.name,
            "Element": f"{found.element} ({found.elements[found.element]:.0%})",
            "Storey": f"{found.storey} ({max(found.storeys):.0%})",
        }
        for state in _rows_with(working, "states", "governing")
        if (found := state.governing)
    ]
    legend = ["The commonest cause of each grade, with its share of the samples."]
    return [table_of("What governs", rows, legend)] if rows else []


def _rows_with(working: Any, name: str, field: str) -> list[Any]:
    rows = getattr(working, name, None)
    return [row for row in rows if hasattr(row, field)] if isinstance(rows, list) else []


def _simulation_checks(working: Any) -> list[DisplayTable]:
    fits = [
        {
            "State": state.name,
            "Basis": state.basis,
            "Sampling error": percent(state.sampling_error),
            "Largest misfit": state.largest_misfit,
        }
        for state in working.states
    ]
    legend = [
        "The sampling error is the standard error of ln(median). The misfit is the greatest difference, "
        "at any level, between the curve and the share of runs that reached the state."
    ]
    outcomes = ["runs", "elastic", "collapsed", "unconverged"]
    counts = {name.capitalize(): sum(getattr(level, name) for level in working.levels) for name in outcomes}
    return [table_of("Fit of the curves", fits, legend), table_of("Time histories", [counts])]


def _before_and_after(
    prior: FragilityModel | None, model: FragilityModel, report: UpdateReport | None
) -> list[DisplayTable]:
    from fragilis.methods.registry import METHODS  # Slow to load, and showing one model needs none.

    if prior is None:
        return [curves_table(model, "Fitted curves")]
    error = next((one.model_error for one in (report.classes if report else []) if one.model == model.id), 0)
    remarks = [
        f"The update takes the error of the modelling to be {error:.2g} in ln median, "
        "so the updated intervals may be wider than these."
    ]
    method = METHODS.get(prior.provenance.source)
    is_bare = method and method.sampled and not prior.model_error
    sampling = ["These intervals hold sampling error alone."] if is_bare else []
    return [
        curves_table(prior, "Prior curves", sampling + remarks * bool(error)),
        curves_table(model, "Updated curves"),
    ]


def _warnings(labelled: Iterable[tuple[str | None, FragilityModel | None]]) -> list[str]:
    """Each warning once, with its model's label where not all the models share it."""
    present = [
        (label, [text.removeprefix(OF_PRIOR) for text in model.warnings])
        for label, model in labelled
        if model
    ]
    named = (
        warning if all(warning in other for _, other in present) else f"({label}) {warning}"
        for label, own in present
        for warning in own
    )
    return in_order(named)


def _limit_state_risk(working: Any) -> list[DisplayTable]:
    risk: Any = getattr(working, "risk", None)
    if not hasattr(risk, "collapse_probability"):
        return []
    rows = [
        ["first yield", risk.yield_probability, risk.moderate_pga, risk.whole_yield_probability],
        ["collapse", risk.collapse_probability, risk.large_pga, risk.whole_collapse_probability],
    ]
    columns = ["Limit state", "Up to the PGA", "PGA (g)", "From all earthquakes"]
    return [DisplayTable("Annual probabilities", columns, rows)]


def _update_checks(report: UpdateReport) -> list[DisplayTable]:
    tables = [_observed_and_expected(one) for one in report.classes]
    sampler = {name.replace("_", " "): value for name, value in report.diagnostics or ()}
    return tables + ([table_of("The sampler", [sampler])] if sampler else [])


def _observed_and_expected(report: ClassReport) -> DisplayTable:
    rows = [
        {
            "State": check.state,
            "Observed": check.observed,
            "Possibly also": check.possible or None,
            "Prior": check.prior,
            "Updated": check.updated,
        }
        | (estimate_cells("These districts", one.mean, one.interval) if (one := check.predicted) else {})
        for check in report.damage
    ]
    legend = [
        "Updated is what the new curves expect of the same buildings in another district and earthquake."
    ]
    if any(check.predicted for check in report.damage):
        legend.append("These districts, with the interval, allows for what was learnt of the surveyed ones.")
    if report.conflict:
        legend.append("The prior and the observations conflict.")
    name = f": {report.building_class}" if report.building_class else ""
    return table_of(f"Observed and expected buildings{name}", rows, legend)
