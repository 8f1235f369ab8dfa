"""Expected damage and loss under one earthquake."""

from functools import partial
from typing import Any

import numpy as np

from fragilis.arrays import FloatArray, compress
from fragilis.curves.mean_curves import MeanCurves
from fragilis.exposure.groups import form_groups
from fragilis.loss.answers import ExpectedLoss, LossAnswer, LossGroup
from fragilis.loss.exclusions import exclusions
from fragilis.loss.expected.sums import summed
from fragilis.loss.intervals import Departures, departures_of, total_interval
from fragilis.loss.portfolio import Share
from fragilis.loss.queries import Scenario
from fragilis.loss.scenario import Shaken, shake
from fragilis.steps import Inputs


def expected_loss(query: Scenario, inputs: Inputs) -> LossAnswer:
    shaken = shake(query, inputs)
    portfolio = shaken.portfolio
    groups = form_groups(query, portfolio.inventory, portfolio.rows, inputs)
    (total, *rest), warnings = summed(shaken, query.model_uncertainty, groups)
    return LossAnswer(
        total=ExpectedLoss(**total),
        loss_interval=_loss_interval(shaken, query.model_uncertainty, total),
        groups=[LossGroup(**label, **sums) for label, sums in zip(groups.labels, rest, strict=True)],
        excluded=exclusions(portfolio),
        notes=shaken.notes,
        currency=portfolio.inventory.currency,
        warnings=warnings,
    )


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
