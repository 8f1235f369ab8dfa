"""What one earthquake is expected to do to the buildings that follow each model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray, compress
from fragilis.curves.mean_curves import MeanCurves
from fragilis.loss.by_type import damage_by_type, functions_by_type
from fragilis.loss.functions import FunctionShare, mean_ratios
from fragilis.loss.portfolio import Portfolio, Share
from fragilis.loss.reliance import FAR, Reliance, far_outside
from fragilis.loss.scenario import Shaken


@dataclass(frozen=True)
class States:
    """The damage of a fragility model's rows, which is the same for all at one site."""

    places: list[int]
    """Of the model's states among the portfolio's."""
    probabilities: FloatArray
    """Of being in each: (sites, states)."""
    collapse: FloatArray
    site_of_row: IntArray


@dataclass(frozen=True)
class Effect:
    """The ratios have an entry for each of the share's rows, and are multiplied by its weight there."""

    share: Share | FunctionShare
    states: States | None
    """None for a vulnerability model."""
    buildings: FloatArray
    """Of each row, those that follow this model; and next the whole row's value."""
    value: FloatArray
    loss_ratio: FloatArray
    by_type: dict[str, FloatArray]
    reliance: Reliance


def effects(shaken: Shaken, over_versions: bool) -> Iterator[Effect]:
    """Curves are evaluated once for each model and site, however many buildings stand there."""
    portfolio = shaken.portfolio
    for share in portfolio.shares:
        yield _of_curves(shaken, share, MeanCurves(share.model, over_versions))
    means = mean_ratios(portfolio.functions, portfolio.site_of_row, shaken.shaking)
    for own, ratios in zip(portfolio.functions, means, strict=True):
        loss, by_type = functions_by_type(portfolio, own, ratios)
        reliance = Reliance.of_functions(portfolio, own, loss, _far_beyond(shaken, own))
        yield Effect(own, None, *_amounts(portfolio, own), np.minimum(loss, own.weight), by_type, reliance)


def _of_curves(shaken: Shaken, share: Share, curves: MeanCurves) -> Effect:
    portfolio, shaking = shaken.portfolio, shaken.shaking[share.model.intensity]
    sites, site_of_row = compress(portfolio.site_of_row[share.rows])
    if shaking.fields is None:
        reached = curves.under(shaking.median[sites], shaking.sigma[sites])
        outside = reached * far_outside(share.model, shaking.median[sites])[:, None]
    else:
        fields = shaking.fields[:, sites]
        reached, far = curves.over_fields(fields), far_outside(share.model, fields) & (fields > 0)
        outside = curves.over_fields(fields * far) if far.any() else np.zeros_like(reached)
    in_state = np.column_stack([np.ones(len(sites)), reached])
    in_state[:, :-1] -= reached
    damaged, ratios = in_state[:, 1:].take(site_of_row, axis=0), share.ratios.take(share.ratio_set, axis=0)
    loss = np.einsum("rs,rs->r", damaged, ratios) * share.weight
    places = [portfolio.states.index(name) for name in share.model.state_names]
    buildings, value = _amounts(portfolio, share)
    if outside.any():
        reliance = Reliance.of(portfolio, share, reached, outside, site_of_row)
    else:
        whole = np.array([value @ loss, buildings @ reached[:, 0][site_of_row]])
        reliance = Reliance(share.model, whole, np.zeros(2))
    return Effect(
        share,
        States(places, in_state, in_state[:, -1] * share.collapse_fraction, site_of_row),
        buildings,
        value,
        loss,
        damage_by_type(portfolio, share, reached, site_of_row, loss),
        reliance,
    )


def _amounts(portfolio: Portfolio, share: Share | FunctionShare) -> tuple[FloatArray, FloatArray]:
    return portfolio.count[share.rows] * share.weight, portfolio.value[share.rows]


def _far_beyond(shaken: Shaken, share: FunctionShare) -> BoolArray | None:
    """The rows whose median shaking lies far above the last level of a function, if there are any."""
    found = None
    for function in share.functions.values():
        is_far = shaken.shaking[str(function.intensity)].median > FAR * function.levels[-1]
        if is_far.any():
            found = is_far if found is None else found | is_far
    return None if found is None else found[shaken.portfolio.site_of_row[share.rows]]
