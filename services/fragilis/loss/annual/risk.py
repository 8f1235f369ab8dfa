"""Annual rates of damage, their probabilities over a number of years, and average annual loss."""

from collections.abc import Callable, Iterator
from typing import Any, Literal

import numpy as np

from fragilis.arrays import FloatArray, IntArray, compress
from fragilis.cautions import in_order
from fragilis.curves.mean_curves import MeanCurves
from fragilis.exposure.groups import GroupLabel, Groups, optional
from fragilis.hazard.rates import SiteCurves, StateRates, exposure_by_level, state_rates
from fragilis.loss.answers import TypeLoss
from fragilis.loss.by_type import TypeRatios, summed_by_type
from fragilis.loss.casualties import Casualties
from fragilis.loss.exclusions import Exclusion, excluded_counts, exclusions, unassessed
from fragilis.loss.functions import annual_ratios
from fragilis.loss.intervals import Interval, departures_of, total_interval
from fragilis.loss.portfolio import Portfolio, Share
from fragilis.loss.reliance import Reliance, answer_warnings, only_outside, recounted_damage
from fragilis.schema import Result

NOTABLE_SHARE = 0.05


class StateRisk(Result):
    """Of reaching or passing one state, among the buildings whose model has it."""

    annual_rate: float
    """The mean for one building."""
    probability: float
    """The mean probability of at least once in `years`."""
    buildings_per_year: float
    """The sum of the buildings' annual rates."""


class AnnualRisk(Result):
    buildings: float
    value: float
    average_annual_loss: float | None
    """Null without values or loss ratios, and where no building is assessed."""
    annual_loss_ratio: float | None
    """Average annual loss over value."""
    states: dict[str, StateRisk]
    """Buildings with a vulnerability model are in none of them."""
    collapsed_per_year: float | None
    occupants_in_collapsed_per_year: float | None
    excluded: float
    annual_loss_by_type: dict[str, TypeLoss] = {}
    """Each type of cost with its average annual loss, and their `total`."""
    casualties_per_year: dict[str, Casualties] = {}


class RiskGroup(AnnualRisk, GroupLabel):
    pass


class RiskResult(Result):
    kind: Literal["risk"] = "risk"
    years: float
    """The time within which each `probability` holds."""
    total: AnnualRisk
    """For all the assessed buildings."""
    groups: list[RiskGroup]
    """The same for each group."""
    extrapolated: dict[str, float]
    """The share of each state's rate that comes from shaking beyond the hazard curves' last level.

    For vulnerability models it is by loss type.
    """
    excluded: list[Exclusion]
    """The buildings that could not be assessed, by reason. They are in no other figure."""
    notes: list[str]
    """What was assumed, interpolated or left out."""
    annual_loss_interval: tuple[float, float] | None = None
    """The 90% interval of the total from the models' own uncertainty alone, where they state any."""
    currency: str | None = None
    """That of all the amounts, where the inventory states it."""
    warnings: list[str] = []
    """Those of the models and uploads that the answer rests on, the gravest first."""


def assess_risk(
    portfolio: Portfolio, curves: dict[str, SiteCurves], groups: Groups, years: float, over_versions: bool
) -> RiskResult:
    states = portfolio.states[1:]
    exposed, rate, probability = np.zeros((3, len(states), len(portfolio)))
    loss_ratio, collapse = np.zeros((2, len(portfolio)))
    extrapolated, at_first_level = np.zeros((2, len(states)))
    reliances, by_type = [], TypeRatios(portfolio)
    for share, found, reliance in _rates_by_share(portfolio, curves, over_versions):
        reliances.append(reliance)
        own = np.array([states.index(state.name) for state in share.model.states])
        cells = np.ix_(own, share.rows)
        exposed[cells] += share.weight
        rate[cells] += share.weight * found.total.T
        probability[cells] += share.weight * -np.expm1(-years * found.total.T)
        loss = share.weight * np.einsum("rs,rs->r", found.total, share.ratio_steps)
        loss_ratio[share.rows] += loss
        by_type.add_damage(share, found.total, np.arange(len(loss)), loss)
        collapse[share.rows] += share.weight * found.total[:, -1] * share.collapse_fraction
        count = portfolio.count[share.rows] * share.weight
        extrapolated[own] += count @ found.extrapolated
        at_first_level[own] += count @ found.at_first_level
    whole = np.maximum(rate @ portfolio.count, 1e-300)
    beyond = dict(zip(states, np.minimum(extrapolated / whole, 1).tolist(), strict=True))
    below = dict(zip(states, (at_first_level / whole).tolist(), strict=True))
    parts: dict[str, FloatArray] = {}
    annual = annual_ratios(portfolio.functions, portfolio.site_of_row, curves)
    for follower, ratios in zip(portfolio.functions, annual, strict=True):
        loss = by_type.add_functions(follower, {kind: one[:, 0] for kind, one in ratios.items()})
        loss_ratio[follower.rows] += loss
        collapse[follower.rows] = np.nan
        reliances.append(Reliance.of_functions(portfolio, follower, loss))
        for kind, one in ratios.items():
            parts[kind] = parts.get(kind, 0) + (portfolio.stake(kind)[follower.rows] * follower.weight) @ one
    beyond |= {kind: min(far / max(total, 1e-300), 1) for kind, (total, far, _) in parts.items()}
    below |= {kind: first / max(total, 1e-300) for kind, (total, _, first) in parts.items()}
    by_state = np.array(
        [[groups.sums(portfolio.count * row) for row in one] for one in (exposed, rate, probability)]
    ).reshape(3, len(states), len(groups) + 1)
    total, *rest = _summed(portfolio, groups, loss_ratio, collapse, by_state, by_type)
    notes = [note for measure in portfolio.measures for note in curves[measure].notes]
    return RiskResult(
        years=years,
        total=AnnualRisk(**total),
        groups=[RiskGroup(**label, **sums) for label, sums in zip(groups.labels, rest, strict=True)],
        extrapolated=beyond,
        excluded=exclusions(portfolio),
        notes=[*_range_notes(beyond, below), *notes, *portfolio.notes],
        currency=portfolio.inventory.currency,
        warnings=in_order([*recounted_damage(portfolio), *answer_warnings(portfolio, reliances)]),
    )


def annual_loss_interval(
    portfolio: Portfolio, curves: dict[str, SiteCurves], loss: float, over_versions: bool
) -> Interval | None:
    """The hazard curves are taken as exact."""

    def totals(share: Share, versions: MeanCurves) -> FloatArray:
        sites, site_of_row = compress(portfolio.site_of_row[share.rows])
        amounts = portfolio.at_stake(share, site_of_row)
        levels, met = exposure_by_level(curves[share.model.intensity], sites, amounts)
        return versions.totals_by_version(levels, np.zeros_like(levels), met)

    return total_interval(loss, departures_of(portfolio.shares, totals, over_versions))


def _rates_by_share(
    portfolio: Portfolio, curves: dict[str, SiteCurves], over_versions: bool
) -> Iterator[tuple[Share, StateRates, Reliance]]:
    """With a row of rates for each row of the share."""
    for measure in portfolio.measures:
        shares = [share for share in portfolio.shares if share.model.intensity == measure]
        sites = [compress(portfolio.site_of_row[share.rows]) for share in shares]
        users: list[tuple[Callable[[FloatArray], FloatArray], IntArray]] = [
            (MeanCurves(share.model, over_versions).at, own)
            for share, (own, _) in zip(shares, sites, strict=True)
        ]
        users += [(only_outside(one.model, at), own) for one, (at, own) in zip(shares, users, strict=True)]
        rates = state_rates(curves[measure], users)
        for share, (_, rows), found, far in zip(shares, sites, rates, rates[len(shares) :], strict=False):
            by_row = StateRates(found.total[rows], found.extrapolated[rows], found.at_first_level[rows])
            yield share, by_row, Reliance.of(portfolio, share, found.total, far.total, rows)


def _summed(
    portfolio: Portfolio,
    groups: Groups,
    loss_ratio: FloatArray,
    collapse: FloatArray,
    by_state: FloatArray,
    by_type: TypeRatios,
) -> Iterator[dict[str, Any]]:
    """The fields of an `AnnualRisk`, for the total and then each group. `by_state` is (3, states, sums)."""
    amounts = {
        "buildings": portfolio.count,
        "value": portfolio.value,
        "average_annual_loss": portfolio.loss(loss_ratio),
        "collapsed_per_year": portfolio.count * collapse,
        "occupants_in_collapsed_per_year": portfolio.occupants * collapse,
        "excluded": excluded_counts(portfolio),
    }
    sums = {name: groups.sums(amount) for name, amount in amounts.items()}
    unknown = unassessed(portfolio, groups)
    for name in ("average_annual_loss", "collapsed_per_year", "occupants_in_collapsed_per_year"):
        sums[name] = np.where(unknown, np.nan, sums[name])
    with np.errstate(invalid="ignore"):
        sums["annual_loss_ratio"] = sums["average_annual_loss"] / sums["value"]
    typed = summed_by_type(by_type.amounts(loss_ratio), groups, unknown)
    for index, (entries, (costs, people)) in enumerate(zip(by_state.T.tolist(), typed, strict=True)):
        states = {
            name: StateRisk(annual_rate=rate / count, probability=chance / count, buildings_per_year=rate)
            for name, (count, rate, chance) in zip(portfolio.states[1:], entries, strict=True)
            if count
        }
        yield {name: optional(column[index]) for name, column in sums.items()} | {
            "states": states,
            "annual_loss_by_type": costs,
            "casualties_per_year": people,
        }


def _range_notes(beyond: dict[str, float], below: dict[str, float]) -> list[str]:
    notes = []
    if high := [f"{share:.0%} of {state}" for state, share in beyond.items() if share > NOTABLE_SHARE]:
        notes.append(
            f"The hazard curves end too soon: continued on their last slope, they give {', '.join(high)}."
        )
    if low := [state for state, share in below.items() if share > NOTABLE_SHARE]:
        notes.append(
            f"The hazard curves begin at shaking that already does damage, so the rates of {', '.join(low)} "
            "are too low: weaker shaking is not counted."
        )
    return notes
