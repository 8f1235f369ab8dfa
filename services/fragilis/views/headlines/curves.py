"""The headlines of models, and of the jobs that derive, test or study them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fragilis.curves.damaged import is_certain
from fragilis.curves.model import FragilityModel
from fragilis.motion.measures import parse_measure
from fragilis.views.display import Headline, cell, headline, number, percent, spoken

if TYPE_CHECKING:
    from fragilis.studies.aftershocks.result import AftershockResult
    from fragilis.studies.load_factors.job import CalibrationResult
    from fragilis.studies.response.result import ResponseResult
    from fragilis.studies.sensitivity import SensitivityResult
    from fragilis.studies.stock.request import StockResult
    from fragilis.updating.results import UpdateReport
    from fragilis.updating.validation.results import ValidationResult

MOST_CLASSES = 4
_SAMPLING_ALONE = "The interval covers the sampling error of the analyses alone."


def model_headline(
    model: FragilityModel,
    prior: FragilityModel | None = None,
    building_class: str | None = None,
    report: UpdateReport | None = None,
) -> Headline:
    """The median of the worst state that the analyses reached or, after an update, that the data informed."""
    states = [state for state in model.states if not is_certain(state)] or model.states
    reached = [state for state in states if not state.extrapolated]
    classes = [one for one in (report.classes if report else []) if one.model == model.id]
    informed = {state.state for one in classes for state in one.information if state.informed}
    best = [state for state in reached if state.name in informed] or reached
    state, unit = best[-1] if best else states[0], parse_measure(model.intensity).unit
    remarks = ["At this shaking, half of such buildings reach or pass that state."]
    if state.extrapolated:
        remarks.append("It is extrapolated: it lies beyond the analyses or the data.")
    elif state is reached[-1] and state is not states[-1]:
        remarks.append("The medians of the worse states are extrapolated.")
    for old in (one for one in (prior.states if prior else []) if one.name == state.name):
        if prior and prior.intensity == model.intensity:
            remarks.append(f"Before the update it was {spoken(old.median, old.median_interval, unit)}.")
    if not state.median_interval:
        remarks.append("There is no interval, because these curves state no uncertainty.")
    else:
        error = ", with the error of the modelling" if model.model_error else ""
        remarks.append(
            f"The interval covers what is unknown of that median{error}. It does not cover the scatter "
            "between buildings and earthquakes, which beta gives."
        )
    of_class = f" in the class “{building_class}”" if building_class else ""
    label = f"Median {model.intensity} for the damage state “{state.name}”{of_class}"
    return headline(label, state.median, state.median_interval, unit, remarks)


def update_headlines(
    pairs: Sequence[tuple[str | None, FragilityModel | None, FragilityModel]], report: UpdateReport
) -> list[Headline]:
    if len(pairs) <= MOST_CLASSES:
        return [model_headline(model, prior, name, report) for name, prior, model in pairs]
    remarks = [f"They rest on {report.buildings:,} buildings. The tables give each median and interval."]
    return [Headline("Classes whose curves were updated", f"{len(pairs):,}", remarks=remarks)]


def stock_headlines(result: StockResult) -> list[Headline]:
    part = result.simulated
    what, share = ("value", part.value_share) if part.value_share else ("buildings", part.building_share)
    remarks = [
        f"They stand for {cell(part.buildings)} buildings, in {len(result.models):,} of the "
        f"{len(result.classes):,} classes. This is a count, so it has no interval.",
        *[f"There are no curves at all for {cell(result.without_model.buildings)} of the buildings."]
        * bool(result.without_model.buildings),
    ]
    label = f"Share of the stock's {what} with simulated curves"
    return [Headline(label, str(percent(share or 0.0)), remarks=remarks)]


def validation_headlines(result: ValidationResult) -> list[Headline]:
    best, error = result.candidates[0], result.standard_error
    judged = [share.holds for share in best.total.shares if share.holds is not None]
    remarks = ["Zero is perfect, and a lower score is worse."]
    if error is None:
        remarks.append("It has no standard error, because the survey covers only one place.")
    else:
        remarks.append("The standard error allows for what the buildings of one place or earthquake share.")
    if judged:
        remarks.append(
            f"For {sum(judged)} of {len(judged)} damage states, the observed share lies within the predicted "
            "90% interval."
        )
    label = f"Log score of the best candidate, “{best.name}”" if result.candidates[1:] else "Log score"
    score = spoken(best.log_score, (best.log_score - error, best.log_score + error) if error else None)
    return [Headline(label, score, f"standard error {error:.2g}" if error else None, remarks)]


def response_headlines(result: ResponseResult) -> list[Headline]:
    runs = result.runs
    collapsed = sum(bool(run.collapsed) for run in runs)
    unconverged = sum(run.collapsed is None for run in runs)
    remarks = [
        "There is no interval: this is one frame, with its specified strengths, under the given records."
    ]
    remarks += [f"Of the {len(runs)} runs, {unconverged} did not converge and have no result."] * bool(
        unconverged
    )
    found = [Headline("Runs in which the frame collapsed", f"{collapsed} of {len(runs)}", None, remarks)]
    standing = [
        (drifts, run.record) for run in runs if (drifts := run.peak_storey_drift) and not run.collapsed
    ]
    if not standing:
        return found if collapsed else [Headline("Greatest storey drift", "unknown", None, remarks)]
    drifts, record = max(standing, key=lambda one: max(one[0]))
    place = f"It is reached in storey {drifts.index(max(drifts)) + 1}, under the record “{record}”."
    if collapsed:
        return [
            *found,
            headline("Greatest storey drift in the other runs", 100 * max(drifts), None, "%", [place]),
        ]
    return [headline("Greatest storey drift", 100 * max(drifts), None, "%", [place, *remarks])]


def sensitivity_headlines(result: SensitivityResult) -> list[Headline]:
    changes = [
        (one.ratio, variant.name, one) for variant in result.variants for one in variant.changes if one.ratio
    ]
    if not changes:
        return [model_headline(result.model)]
    ratio, name, change = max(changes, key=lambda one: max(one[0], 1 / one[0]))
    remarks = ["This is the variant's median over the base's. Below 1, the variant is more fragile."]
    remarks += [_SAMPLING_ALONE] * bool(change.ratio_interval)
    remarks += ["It includes 1, so the change may be chance."] * (change.significant is False)
    label = f"Largest change of a median: “{name}”, at the state “{change.state}”"
    return [headline(label, ratio, change.ratio_interval, None, remarks)]


def aftershock_headlines(result: AftershockResult) -> list[Headline]:
    if not result.changes:
        return [model_headline(result.model)]
    change = min(result.changes, key=lambda one: one.ratio)
    remarks = [
        "This is the damaged frames' median over that of the same frames intact, and the lowest of all the "
        f"pairs of states. It rests on {change.frames:,} frames.",
        _SAMPLING_ALONE if change.ratio_interval else "They are too few to give an interval.",
    ]
    label = f"Capacity against “{change.state}” that is left after “{change.present}” damage"
    return [headline(label, change.ratio, change.ratio_interval, None, remarks)]


def calibration_headlines(result: CalibrationResult) -> list[Headline]:
    target = f"The acceptable probability of collapse is {number(result.acceptable_probability)} a year."
    remarks, found = [target, "The method gives no interval."], []
    for rule in result.rules:
        label = f"Best {result.calibrated.replace('-', ' ')} by the rule “{rule.rule}”"
        if result.calibrated == "nothing":
            worst = max(design.collapse_probability for trial in rule.trials for design in trial.designs)
            label = f"Greatest annual probability of collapse by the rule “{rule.rule}”"
            found.append(headline(label, worst, None, None, remarks))
        elif rule.optimum is None:
            tried = f"The best of those that were tried is {cell(rule.best_trial)}."
            found.append(Headline(label, "outside the trials", None, [tried, target]))
        else:
            found.append(headline(label, rule.optimum, None, None, remarks))
    return found
