"""Expected damage and loss, in total and by group.

Each model's rows go straight into the groups' sums, so a large inventory needs no figure for each building.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from fragilis.arrays import FloatArray, compress
from fragilis.exposure.groups import Groups, optional
from fragilis.loss.by_type import type_fields, with_total
from fragilis.loss.exclusions import excluded_counts, unassessed
from fragilis.loss.expected.effects import Effect, effects
from fragilis.loss.portfolio import Portfolio
from fragilis.loss.reliance import answer_warnings
from fragilis.loss.scenario import Shaken


def summed(shaken: Shaken, over_versions: bool, groups: Groups) -> tuple[list[dict[str, Any]], list[str]]:
    """The fields of an `ExpectedLoss`, for the total and then for each group; and the answer's warnings."""
    sums, reliances = _Sums(shaken.portfolio, groups), []
    for effect in effects(shaken, over_versions):
        sums.add(effect)
        reliances.append(effect.reliance)
    return list(sums.entries()), answer_warnings(shaken.portfolio, reliances)


class _Sums:
    """Each array has a row for each group, or a single one where there are none."""

    def __init__(self, portfolio: Portfolio, groups: Groups) -> None:
        self._portfolio, self._groups = portfolio, groups
        size = max(len(groups), 1)
        self._damage = np.zeros((size, len(portfolio.states)))
        self._loss, self._collapsed, self._in_collapsed = np.zeros((3, size))
        self._by_type = {kind: np.zeros(size) for kind in portfolio.loss_types}
        self._wholes: dict[int, FloatArray] = {}

    def add(self, effect: Effect) -> None:
        portfolio, rows, weight = self._portfolio, effect.share.rows, effect.share.weight
        met, of_row = compress(self._groups.of_row[rows])
        gathered = {_buffer(portfolio.value): effect.value}

        def own(amounts: FloatArray) -> FloatArray:
            if (key := _buffer(amounts)) not in gathered:
                gathered[key] = amounts[rows]
            return gathered[key]

        self._loss[met] += np.bincount(of_row, effect.value * effect.loss_ratio)
        for kind, ratio in effect.by_type.items():
            self._by_type[kind][met] += np.bincount(of_row, own(portfolio.stake(kind)) * ratio)
        if (states := effect.states) is None:
            self._damage[met] = self._collapsed[met] = self._in_collapsed[met] = np.nan
            return
        pairs, shape = (of_row, states.site_of_row), (len(met), len(states.collapse))
        buildings = coo_array((effect.buildings, pairs), shape)
        found = (buildings @ np.column_stack([states.probabilities, states.collapse])).reshape(len(met), -1)
        self._damage[met[:, None], states.places] += found[:, :-1]
        self._collapsed[met] += found[:, -1]
        people = own(portfolio.occupants) * weight
        self._in_collapsed[met] += np.bincount(of_row, people * states.collapse[states.site_of_row])

    def entries(self) -> Iterator[dict[str, Any]]:
        portfolio, groups = self._portfolio, self._groups
        unknown, value = unassessed(portfolio, groups), self._whole(portfolio.value)
        loss = np.minimum(self._with_all(self._loss), value)
        if len(portfolio) and not portfolio.has_values:
            loss[:] = np.nan
        occupants = self._whole(portfolio.occupants)
        sums = {
            "buildings": groups.sums(portfolio.count),
            "value": value,
            "loss": np.where(unknown, np.nan, loss),
            "collapsed": np.where(unknown, np.nan, self._with_all(self._collapsed)),
            "occupants": occupants,
            "occupants_in_collapsed": np.where(
                unknown | np.isnan(occupants), np.nan, self._with_all(self._in_collapsed)
            ),
            "excluded": groups.sums(excluded_counts(portfolio)) if portfolio.excludes else 0 * value,
        }
        with np.errstate(invalid="ignore"):
            sums["loss_ratio"] = sums["loss"] / value
        typed = {
            kind: (self._whole(portfolio.stake(kind)), self._with_all(lost))
            for kind, lost in self._by_type.items()
        }
        by_type = type_fields(with_total(portfolio, typed, value, loss), unknown)
        entries, damage = np.transpose(list(sums.values())).tolist(), self._with_all(self._damage).tolist()
        for entry, counts, (costs, people) in zip(entries, damage, by_type, strict=True):
            fields: dict[str, Any] = dict(zip(sums, map(optional, entry), strict=True))
            states = None if optional(counts[0]) is None else dict(zip(portfolio.states, counts, strict=True))
            yield fields | {"damage": states, "loss_by_type": costs, "casualties": people}

    def _whole(self, amounts: FloatArray) -> FloatArray:
        if (key := _buffer(amounts)) not in self._wholes:
            self._wholes[key] = self._groups.sums(amounts)
        return self._wholes[key]

    def _with_all(self, by_group: FloatArray) -> FloatArray:
        """As `Groups.sums` gives them."""
        return np.concatenate([by_group.sum(axis=0, keepdims=True), by_group[: len(self._groups)]])


def _buffer(amounts: FloatArray) -> int:
    """Equal for two of a portfolio's arrays that are one column, as the value and a cost may be."""
    return amounts.ctypes.data
