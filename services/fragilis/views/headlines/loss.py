"""The headlines of loss queries, and of loss, risk and retrofit jobs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from fragilis.views.display import Headline, cell, chance, headline, listed, percent, spoken

if TYPE_CHECKING:
    from fragilis.loss.annual.risk import RiskResult
    from fragilis.loss.answers import ExpectedLoss, LossAnswer, TypeLoss
    from fragilis.loss.casualties import Casualties
    from fragilis.loss.events.results import EventSetResult
    from fragilis.loss.expected.comparison import LossComparison
    from fragilis.loss.inspected.results import InspectionResult
    from fragilis.loss.queries import Scenario
    from fragilis.loss.simulated.distributions import Distribution, LossDistribution
    from fragilis.studies.retrofit.results import Appraisal, RetrofitResult

USUAL_RETURN_PERIOD = 475
_CURVES_ALONE = (
    "The interval covers only the uncertainty that the damage curves state, and some may state none."
)
_ONE_EARTHQUAKE = "This is an average: the loss in one real earthquake can lie well outside the interval."
_NO_INTERVAL = "There is no interval, because the curves state no uncertainty. The figure is far from exact."
_ROUGH = "The interval shows how far such estimates have missed in real earthquakes."


def answer_headlines(
    answer: LossAnswer, query: Scenario | None = None, scattered: LossAnswer | None = None
) -> list[Headline]:
    """`scattered` answers the same query with the uncertainties that a simulation takes by default."""
    total = answer.total
    if total.loss is None or not total.buildings:
        return _without_loss(total, answer.currency)
    remarks = [
        *_share_of_value(total.loss_ratio, total.buildings, total.excluded),
        *([_CURVES_ALONE, _ONE_EARTHQUAKE] if answer.loss_interval else [_NO_INTERVAL]),
        *(_left_out(query, answer, scattered) if query else []),
    ]
    return [headline("Expected loss", total.loss, answer.loss_interval, answer.currency, remarks)]


def comparison_headlines(comparison: LossComparison, query: Scenario | None = None) -> list[Headline]:
    total, intervals, currency = comparison.total, comparison.loss_intervals, comparison.currency
    if (
        not total.before.buildings
        or total.change.loss is None
        or total.before.loss is None
        or total.after.loss is None
    ):
        sides = {"before": total.before, "after": total.after}
        return [
            replace(one, label=f"{one.label}, {side}")
            for side, expected in sides.items()
            for one in _without_loss(expected, currency)
        ]
    before = spoken(total.before.loss, intervals.before, currency)
    after = spoken(total.after.loss, intervals.after, currency)
    remarks = [
        f"The expected loss goes from {before} to {after}. A negative change is a saving.",
        _CURVES_ALONE if intervals.change else _NO_INTERVAL,
        *(_left_out(query) if query else []),
    ]
    change = headline("Change in expected loss", total.change.loss, intervals.change, currency, remarks)
    return [replace(change, figure="+" * (total.change.loss > 0) + change.figure)]


def distribution_headlines(result: LossDistribution) -> list[Headline]:
    if result.loss is None:
        costs = {kind: one for kind, one in result.loss_by_type.items() if one and kind != "total"}
        simulated = [_simulated(f"Mean loss: {kind}", one, result.currency) for kind, one in costs.items()]
        return simulated + _by_type({}, result.expected.casualties, None)  # Simulated ones vary too little.
    remarks = _share_of_value(None, result.expected.buildings, result.expected.excluded)
    if shares := result.variance_shares:
        sources = {
            "the scatter of the shaking": shares.between_event + shares.within_event + shares.fields,
            "the uncertainty of the damage curves": shares.model,
            "which buildings happen to be damaged": shares.damage,
        }
        remarks.append(f"The spread comes from {listed([name for name in sources if sources[name]])}.")
    if result.expected.loss is not None:
        error = spoken(result.loss.standard_error, None, result.currency)
        exact = spoken(result.expected.loss, central_range(result.loss)[0], result.currency)
        remarks.append(f"The mean has a sampling error of about {error}; worked out exactly, it is {exact}.")
    return [_simulated("Mean loss", result.loss, result.currency, remarks)]


def inspection_headlines(result: InspectionResult) -> list[Headline]:
    remarks = [
        f"Of the {cell(result.total.buildings)} buildings, {cell(result.inspected.buildings)} were "
        "inspected. The spread covers what is still unknown of the shaking, the curves and the damage."
    ]
    if result.total.loss:
        return [_simulated("Mean loss, given the inspections", result.total.loss, result.currency, remarks)]
    state, reached = next(iter(result.total.reached.items()))
    return [_simulated(f"Buildings in the state “{state}” or worse", reached, None, remarks)]


def risk_headlines(result: RiskResult) -> list[Headline]:
    total, bounds = result.total, result.annual_loss_interval
    found = []
    if total.average_annual_loss is not None:
        remarks = [
            *_share_of_value(total.annual_loss_ratio, total.buildings, total.excluded),
            f"{_CURVES_ALONE} The hazard is taken as exact." if bounds else _NO_INTERVAL,
        ]
        found = [headline("Average annual loss", total.average_annual_loss, bounds, result.currency, remarks)]
    if total.states:
        state, risk = list(total.states.items())[-1]
        label = f"Chance that a building reaches the state “{state}” in {result.years:g} years"
        found.append(headline(label, 100 * risk.probability, None, "%", ["No interval is computed for it."]))
    return found or _by_type(total.annual_loss_by_type, total.casualties_per_year, result.currency, " a year")


def event_set_headlines(result: EventSetResult) -> list[Headline]:
    bounds = result.annual_loss_interval
    covered = f"{_CURVES_ALONE} The earthquakes' rates are taken as exact." if bounds else _NO_INTERVAL
    sampling = f"Sampling adds an error of about {spoken(result.standard_error, None, result.currency)}."
    remarks = [covered, sampling]
    found = [headline("Average annual loss", result.average_annual_loss, bounds, result.currency, remarks)]
    known = [one for one in result.return_periods if one.loss is not None]
    for one in sorted(known, key=lambda one: abs(one.return_period - USUAL_RETURN_PERIOD))[:1]:
        label = f"Loss that is reached once in {cell(one.return_period)} years, on average"
        ends = None if one.low is None or one.high is None else (one.low, one.high)
        found.append(headline(label, one.loss or 0.0, ends, result.currency))
    return found


def retrofit_headlines(result: RetrofitResult) -> list[Headline]:
    options = [(option.name, option.total) for option in result.options if option.total]
    if result.programme and result.programme.total:
        subject, best = "the best choice within the budget", result.programme.total
    elif options:
        name, best = max(options, key=lambda option: option[1].benefit_cost_ratio)
        subject = f"the best option, “{name}”" if len(options) > 1 else f"“{name}”"
    else:
        return []
    cost = spoken(best.cost, None, result.currency)
    benefit = spoken(best.benefit, benefit_interval(best), result.currency)
    remarks = [f"The work costs {cost}, and what it avoids is worth {benefit} today. Above 1, it pays."]
    if best.probability_above_one is None:
        remarks.append(_NO_INTERVAL)
    else:
        remarks += [
            f"The chance that it pays is {chance(best.probability_above_one)}.",
            "The interval covers the uncertainty of the damage curves, and any that the request states for "
            "the benefit. The hazard and the costs are taken as exact.",
        ]
    label = f"Benefit over cost of {subject}"
    return [headline(label, best.benefit_cost_ratio, best.ratio_interval, None, remarks)]


def benefit_interval(one: Appraisal) -> list[float] | None:
    return [one.cost * end for end in one.ratio_interval] if one.ratio_interval else None


def central_range(found: Distribution) -> tuple[tuple[float, float] | None, float]:
    """The pair of quantiles that comes nearest to holding the central 90%, and the share that it holds."""
    by_share = {round(float(share), 9): value for share, value in found.quantiles.items()}
    tails = [share for share in by_share if share < 0.5 and round(1 - share, 9) in by_share]
    if not tails:
        return None, 0.0
    tail = min(tails, key=lambda share: abs(share - 0.05))
    return (by_share[tail], by_share[round(1 - tail, 9)]), 1 - 2 * tail


def _simulated(label: str, found: Distribution, unit: str | None, remarks: Sequence[str] = ()) -> Headline:
    bounds, share = central_range(found)
    held = f"The interval holds {100 * share:g}% of the simulated outcomes of this one earthquake."
    lacking = "There is no interval, because the job asked for no pair of quantiles such as 0.05 and 0.95."
    return headline(label, found.mean, bounds, unit, [held if bounds else lacking, *remarks], share)


def _share_of_value(ratio: float | None, buildings: float, excluded: float) -> list[str]:
    counted = f"the {cell(buildings)} buildings that are assessed" if buildings != 1 else "the building"
    share = [] if ratio is None else [f"That is {percent(ratio)} of the value of {counted}."]
    return share + [f"It leaves out {cell(excluded)} of the buildings; see the warnings."] * bool(excluded)


def _left_out(
    query: Scenario, answer: LossAnswer | None = None, scattered: LossAnswer | None = None
) -> list[str]:
    """Why a simulation of the same query would give another mean."""
    taken = {
        "the scatter of the shaking": query.shaking_uncertainty,
        "the uncertainty of the curves": query.model_uncertainty,
    }
    if not (omitted := listed([name for name in taken if not taken[name]])):
        return []
    if not answer or not scattered or scattered.total.loss is None or answer.total.loss is None:
        return [f"A simulation also averages over {omitted} by default, so its mean may differ."]
    own = spoken(answer.total.loss, answer.loss_interval, answer.currency)
    other = spoken(scattered.total.loss, scattered.loss_interval, scattered.currency)
    return [f"Averaged over {omitted} too, as in a simulation, the expected loss is {other}."] * (
        other != own
    )


def _without_loss(total: ExpectedLoss, currency: str | None) -> list[Headline]:
    if not total.buildings:
        return [Headline("Expected loss", "unknown", remarks=["No building could be assessed."])]
    if total.damage is None:
        return _by_type(total.loss_by_type, total.casualties, currency)
    remarks = [
        f"That is among {cell(total.buildings)} assessed buildings. No interval is computed for it.",
        "The loss is unknown, because values or repair costs are missing.",
    ]
    return [
        headline("Expected damaged buildings", total.buildings - total.damage["none"], None, None, remarks)
    ]


def _by_type(
    costs: dict[str, TypeLoss], people: dict[str, Casualties], currency: str | None, period: str = ""
) -> list[Headline]:
    return [
        headline(f"Expected loss{period}: {kind}", one.loss, None, currency, [_NO_INTERVAL])
        for kind, one in costs.items()
        if one.loss is not None and kind != "total"
    ] + [
        headline(f"Expected {kind}{period}", one.expected, one.interval, None, [_ROUGH])
        for kind, one in people.items()
        if one.expected is not None
    ]
