"""Losses by type and casualties: gathered row by row from both kinds of model, and then summed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.curves.vulnerability import CASUALTY_TYPES, TOTAL
from fragilis.exposure.groups import Groups, optional
from fragilis.loss.casualties import rough_interval
from fragilis.loss.functions import FunctionShare
from fragilis.loss.portfolio import Portfolio, Share

TypeSums = dict[str, tuple[FloatArray, FloatArray]]
"""What is at stake and what is lost, by type: in all, and then in each group."""


class TypeRatios:
    """The mean ratio of each row in each of the portfolio's `loss_types`. NaN where a model gives none."""

    def __init__(self, portfolio: Portfolio) -> None:
        self._portfolio = portfolio
        self._ratios = {kind: np.zeros(len(portfolio)) for kind in portfolio.loss_types}

    def add(self, rows: IntArray, ratios: dict[str, FloatArray]) -> None:
        for kind, ratio in ratios.items():
            np.add.at(self._ratios[kind], rows, ratio)

    def add_damage(self, share: Share, reached: FloatArray, site_of_row: IntArray, loss: FloatArray) -> None:
        self.add(share.rows, damage_by_type(self._portfolio, share, reached, site_of_row, loss))

    def add_functions(self, share: FunctionShare, means: dict[str, FloatArray]) -> FloatArray:
        """Gives the weighted ratio of the value in each row."""
        loss, ratios = functions_by_type(self._portfolio, share, means)
        self.add(share.rows, ratios)
        return loss

    def amounts(self, loss_ratio: FloatArray) -> TypeSums:
        """What is at stake and what is lost in each row, by type, and with the `total` of the costs."""
        portfolio, stake = self._portfolio, self._portfolio.stake
        found = {kind: (stake(kind), stake(kind) * ratio) for kind, ratio in self._ratios.items()}
        return with_total(portfolio, found, portfolio.value, portfolio.loss(loss_ratio))


def damage_by_type(
    portfolio: Portfolio, share: Share, reached: FloatArray, site_of_row: IntArray, loss: FloatArray
) -> dict[str, FloatArray]:
    """Each row's weighted ratios. `reached` is by site and state, and `loss` is that ratio of the value."""
    rates = {kind: share.rates[kind] for kind in portfolio.loss_types if kind in share.rates}
    distinct = {id(one): one for one in rates.values()}
    means = {key: one.mean(reached, site_of_row) for key, one in distinct.items()}
    return _weighted(portfolio, share, {kind: means[id(one)] for kind, one in rates.items()}, loss)


def functions_by_type(
    portfolio: Portfolio, share: FunctionShare, means: dict[str, FloatArray]
) -> tuple[FloatArray, dict[str, FloatArray]]:
    """Each row's weighted ratio of the value, and those of each type."""
    loss = share.weight * portfolio.value_ratio(share, means)
    return loss, _weighted(portfolio, share, means, loss if TOTAL in means else None)


def _weighted(
    portfolio: Portfolio, share: Share | FunctionShare, means: dict[str, FloatArray], whole: FloatArray | None
) -> dict[str, FloatArray]:
    """`whole` is the ratio of all the value. It serves each part of that, unless any has its own."""
    found, parts = {}, portfolio.parts_of_value
    for kind in portfolio.loss_types:
        if kind in means or whole is None or kind not in parts:
            found[kind] = share.weight * means.get(kind, np.nan)
        elif means.keys().isdisjoint(parts):
            found[kind] = whole
    return found


def with_total(portfolio: Portfolio, found: TypeSums, value: FloatArray, loss: FloatArray) -> TypeSums:
    """With the `total` of the costs, from the `value` and its `loss`. It serves rows and groups alike."""
    parts = [found[kind] for kind in portfolio.beyond_value] + [(value, loss)] * portfolio.gives_loss
    if not parts or all(kind in CASUALTY_TYPES for kind in found):
        return found
    stakes, losses = zip(*parts, strict=True)
    return found | {TOTAL: (sum(stakes[1:], stakes[0]), sum(losses[1:], losses[0]))}


def summed_by_type(
    amounts: dict[str, tuple[FloatArray, FloatArray]], groups: Groups, unknown: BoolArray
) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """The fields of each `TypeLoss` and of each `Casualties`: for the total, and then for each group."""
    return type_fields(group_sums(amounts, groups), unknown)


def group_sums(amounts: dict[str, tuple[FloatArray, FloatArray]], groups: Groups) -> TypeSums:
    return {kind: (groups.sums(stake), groups.sums(lost)) for kind, (stake, lost) in amounts.items()}


def type_fields(sums: TypeSums, unknown: BoolArray) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    costs, people = {}, {}
    for kind, (stakes, lost) in sums.items():
        losses = np.where(unknown, np.nan, lost)
        if kind in CASUALTY_TYPES:
            people[kind] = np.transpose([losses, *rough_interval(kind, losses, stakes), stakes]).tolist()
        else:
            with np.errstate(invalid="ignore"):
                costs[kind] = np.transpose([stakes, losses, losses / stakes]).tolist()
    for index in range(len(unknown)):
        yield (
            {kind: type_loss(*entries[index]) for kind, entries in costs.items()},
            {kind: casualties(*entries[index]) for kind, entries in people.items()},
        )


def type_loss(value: float, loss: float, ratio: float) -> dict[str, Any]:
    return {"value": value, "loss": optional(loss), "loss_ratio": optional(ratio)}


def casualties(expected: float, low: float, high: float, exposed: float) -> dict[str, Any]:
    known = optional(expected)
    return {"expected": known, "interval": None if known is None else (low, high), "exposed": exposed}
