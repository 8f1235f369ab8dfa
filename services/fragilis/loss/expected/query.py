"""Expected damage and loss under one earthquake."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, compress
from fragilis.curves.mean_curves import MeanCurves
from fragilis.exposure.groups import Groups, form_groups, optional
from fragilis.loss.answers import ExpectedLoss, LossAnswer, LossGroup
from fragilis.loss.by_type import TypeRatios, summed_by_type
from fragilis.loss.exclusions import excluded_counts, exclusions, unassessed
from fragilis.loss.functions import FunctionShare, mean_ratios
from fragilis.loss.intervals import Departures, departures_of, total_interval
from fragilis.loss.portfolio import Portfolio, Share
from fragilis.loss.queries import Scenario
from fragilis.loss.reliance import FAR, Reliance, answer_warnings, far_outside
from fragilis.loss.scenario import Shaken, shake
from fragilis.steps import Inputs


@dataclass(frozen=True)
class ExpectedDamage:
    """What is expected of one building in each row of a portfolio; zero in an excluded row."""

    damage: FloatArray
    """Probabilities: (states, rows). NaN in a row that has a vulnerability model."""
    loss_ratio: FloatArray
    collapse: FloatArray
    by_type: TypeRatios
    warnings: list[str]


def expected_loss(query: Scenario, inputs: Inputs) -> LossAnswer:
    shaken = shake(query, inputs)
    portfolio = shaken.portfolio
    groups = form_groups(query, portfolio.inventory, portfolio.rows, inputs)
    found = outcomes(shaken, query.model_uncertainty)
    total, *rest = summed(portfolio, found, groups)
    return LossAnswer(
        total=ExpectedLoss(**total),
        loss_interval=_loss_interval(shaken, query.model_uncertainty, total),
        groups=[LossGroup(**label, **sums) for label, sums in zip(groups.labels, rest, strict=True)],
        excluded=exclusions(portfolio),
        notes=shaken.notes,
        currency=portfolio.inventory.currency,
        warnings=found.warnings,
    )


def outcomes(shaken: Shaken, over_versions: bool) -> ExpectedDamage:
    """Curves are evaluated once for each model and site, however many buildings stand there."""
    portfolio = shaken.portfolio
    damage = np.zeros((len(portfolio.states), len(portfolio)))
    loss_ratio, collapse = np.zeros((2, len(portfolio)))
    reliances, by_type = [], TypeRatios(portfolio)
    for share in portfolio.shares:
        sites, site_of_row = compress(portfolio.site_of_row[share.rows])
        shaking, curves = shaken.shaking[share.model.intensity], MeanCurves(share.model, over_versions)
        if shaking.fields is None:
            reached = curves.under(shaking.median[sites], shaking.sigma[sites])
            outside = reached * far_outside(share.model, shaking.median[sites])[:, None]
        else:
            fields = shaking.fields[:, sites]
            reached, far = curves.over_fields(fields), far_outside(share.model, fields) & (fields > 0)
            outside = curves.over_fields(fields * far) if far.any() else np.zeros_like(reached)
        in_state = -np.diff(reached, axis=1, prepend=1.0, append=0.0)
        loss = np.zeros(len(share.rows))
        for place, name in enumerate(share.model.state_names):
            probability = in_state[:, place][site_of_row] * share.weight
            np.add.at(damage[portfolio.states.index(name)], share.rows, probability)
            if place:
                loss += probability * share.ratios[:, place - 1][share.ratio_set]
        np.add.at(loss_ratio, share.rows, loss)
        np.add.at(collapse, share.rows, probability * share.collapse_fraction)
        reliances.append(Reliance.of(portfolio, share, reached, outside, site_of_row, loss))
        by_type.add_damage(share, reached, site_of_row, loss)
    means = mean_ratios(portfolio.functions, portfolio.site_of_row, shaken.shaking)
    for own, ratios in zip(portfolio.functions, means, strict=True):
        loss = by_type.add_functions(own, ratios)
        np.add.at(loss_ratio, own.rows, loss)
        collapse[own.rows] = np.nan
        reliances.append(Reliance.of_functions(portfolio, own, loss, _far_beyond(shaken, own)))
    if portfolio.functions:
        damage[:, np.concatenate([own.rows for own in portfolio.functions])] = np.nan
    warnings = answer_warnings(portfolio, reliances)
    return ExpectedDamage(damage, np.minimum(loss_ratio, 1.0, out=loss_ratio), collapse, by_type, warnings)


def _far_beyond(shaken: Shaken, share: FunctionShare) -> BoolArray | None:
    """The rows whose median shaking lies far above the last level of a function, if there are any."""
    found = None
    for function in share.functions.values():
        is_far = shaken.shaking[str(function.intensity)].median > FAR * function.levels[-1]
        if is_far.any():
            found = is_far if found is None else found | is_far
    return None if found is None else found[shaken.portfolio.site_of_row[share.rows]]


def summed(portfolio: Portfolio, found: ExpectedDamage, groups: Groups) -> Iterator[dict[str, Any]]:
    """The fields of an `ExpectedLoss`: for the total, and then for each group."""
    amounts = {
        "buildings": portfolio.count,
        "value": portfolio.value,
        "loss": portfolio.loss(found.loss_ratio),
        "collapsed": portfolio.count * found.collapse,
        "occupants": portfolio.occupants,
        "occupants_in_collapsed": portfolio.occupants * found.collapse,
        "excluded": excluded_counts(portfolio),
    }
    sums = {name: groups.sums(amount) for name, amount in amounts.items()}
    unknown = unassessed(portfolio, groups)
    for name in ("loss", "collapsed", "occupants_in_collapsed"):
        sums[name] = np.where(unknown, np.nan, sums[name])
    with np.errstate(invalid="ignore"):
        sums["loss_ratio"] = sums["loss"] / sums["value"]
    damage = np.transpose([groups.sums(portfolio.count * probability) for probability in found.damage])
    entries = np.transpose(list(sums.values())).tolist()
    by_type = summed_by_type(found.by_type.amounts(found.loss_ratio), groups, unknown)
    for entry, counts, (costs, people) in zip(entries, damage.tolist(), by_type, strict=True):
        fields: dict[str, Any] = dict(zip(sums, map(optional, entry), strict=True))
        states = None if optional(counts[0]) is None else dict(zip(portfolio.states, counts, strict=True))
        yield fields | {"damage": states, "loss_by_type": costs, "casualties": people}


def departures(shaken: Shaken, over_versions: bool) -> list[Departures]:
    return departures_of(shaken.portfolio.shares, partial(_totals_by_version, shaken), over_versions)


def _loss_interval(shaken: Shaken, over_versions: bool, total: dict[str, Any]) -> tuple[float, float] | None:
    if total["loss"] is None:
        return None
    return total_interval(total["loss"], departures(shaken, over_versions), total["value"])


def _totals_by_version(shaken: Shaken, share: Share, curves: MeanCurves) -> FloatArray:
    portfolio, shaking = shaken.portfolio, shaken.shaking[share.model.intensity]
    sites, site_of_row = compress(portfolio.site_of_row[share.rows])
    amounts = portfolio.at_stake(share, site_of_row)
    if shaking.fields is None:
        return curves.totals_by_version(shaking.median[sites], shaking.sigma[sites], amounts)
    levels, events = shaking.fields[:, sites].ravel(), len(shaking.fields)
    return curves.totals_by_version(levels, np.zeros_like(levels), np.tile(amounts / events, (events, 1)))
