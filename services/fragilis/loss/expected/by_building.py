"""Expected damage and loss for each row of an inventory."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from fragilis.arrays import FloatArray
from fragilis.curves.vulnerability import CASUALTY_TYPES, COST_TYPES, TOTAL
from fragilis.loss.answers import BuildingLoss
from fragilis.loss.by_type import TypeRatios, casualties, type_loss
from fragilis.loss.casualties import rough_interval
from fragilis.loss.expected.effects import effects
from fragilis.loss.portfolio import Reason
from fragilis.loss.queries import Scenario
from fragilis.loss.reliance import answer_warnings
from fragilis.loss.scenario import Shaken, shake
from fragilis.steps import Inputs

DAMAGE_PREFIX = "damage_"
CASUALTY_ENDINGS = ("", "_low", "_high", "_exposed")


@dataclass(frozen=True)
class BuildingLosses:
    table: pl.DataFrame
    """The fields of `BuildingLoss`, with `class`, and with a column `damage_STATE` for each state.

    Each type of cost adds `value_TYPE` and `loss_TYPE`. Deaths add `deaths`, `deaths_low`, `deaths_high`
    and `deaths_exposed`, and the other casualties likewise.
    """
    notes: list[str]
    warnings: list[str]

    def page(self, offset: int, limit: int) -> list[BuildingLoss]:
        found = []
        for row in self.table.slice(offset, limit).iter_rows(named=True):
            states = [name for name in row if name.startswith(DAMAGE_PREFIX)]
            damage = {name.removeprefix(DAMAGE_PREFIX): row.pop(name) for name in states}
            by_type = {} if row["excluded"] else _nested(row)
            found.append(BuildingLoss(**row, **by_type, damage=None if None in damage.values() else damage))
        return found


def _nested(row: dict[str, Any]) -> dict[str, Any]:
    figures = {name: np.nan if figure is None else figure for name, figure in row.items()}
    costs = {
        kind: type_loss(value, loss, loss / value if value else np.nan)
        for kind in (*COST_TYPES, TOTAL)
        if f"loss_{kind}" in row
        for value, loss in [(figures[f"value_{kind}"], figures[f"loss_{kind}"])]
    }
    people = {
        kind: casualties(*(figures[kind + ending] for ending in CASUALTY_ENDINGS))
        for kind in CASUALTY_TYPES
        if kind in row
    }
    return {"loss_by_type": costs, "casualties": people}


def loss_by_building(query: Scenario, inputs: Inputs) -> BuildingLosses:
    shaken = shake(query, inputs)
    portfolio, found = shaken.portfolio, _outcomes(shaken, query.model_uncertainty)
    results = {"loss": portfolio.loss(found.loss_ratio), "loss_ratio": found.loss_ratio}
    for state, probability in zip(portfolio.states, found.damage, strict=True):
        results[DAMAGE_PREFIX + state] = portfolio.count * probability
    results["collapsed"] = portfolio.count * found.collapse
    present = portfolio.occupants if query.time_of_day else portfolio.numbers("occupants")
    results["occupants_in_collapsed"] = present * found.collapse
    for kind, (stake, lost) in found.by_type.amounts(found.loss_ratio).items():
        if kind in CASUALTY_TYPES:
            figures = lost, *rough_interval(kind, lost, stake), stake
            results |= {kind + ending: one for ending, one in zip(CASUALTY_ENDINGS, figures, strict=True)}
        else:
            results |= {f"value_{kind}": stake, f"loss_{kind}": lost}
    reasons = pl.Series("excluded", [None, *map(str, list(Reason)[1:])])
    given = portfolio.inventory.buildings.select("id", "lon", "lat", "class", "count", "value")
    table = given[portfolio.rows].rename({"count": "buildings"})
    table = table.with_columns(reasons[portfolio.reasons], *_main_models(shaken)).with_columns(
        pl.Series(name, np.where(portfolio.reasons == 0, amount, np.nan), nan_to_null=True)
        for name, amount in results.items()
    )
    return BuildingLosses(table, shaken.notes, found.warnings)


@dataclass(frozen=True)
class _Outcomes:
    """What is expected of one building in each row of a portfolio; zero in an excluded row."""

    damage: FloatArray
    """Probabilities: (states, rows). NaN in a row that has a vulnerability model."""
    loss_ratio: FloatArray
    collapse: FloatArray
    by_type: TypeRatios
    warnings: list[str]


def _outcomes(shaken: Shaken, over_versions: bool) -> _Outcomes:
    portfolio = shaken.portfolio
    damage = np.zeros((len(portfolio.states), len(portfolio)))
    loss_ratio, collapse = np.zeros((2, len(portfolio)))
    reliances, by_type = [], TypeRatios(portfolio)
    for effect in effects(shaken, over_versions):
        rows, weight = effect.share.rows, effect.share.weight
        np.add.at(loss_ratio, rows, effect.loss_ratio)
        by_type.add(rows, effect.by_type)
        reliances.append(effect.reliance)
        if (states := effect.states) is None:
            damage[:, rows] = collapse[rows] = np.nan
            continue
        for place, probability in zip(states.places, states.probabilities.T, strict=True):
            np.add.at(damage[place], rows, probability[states.site_of_row] * weight)
        np.add.at(collapse, rows, states.collapse[states.site_of_row] * weight)
    warnings = answer_warnings(portfolio, reliances)
    return _Outcomes(damage, np.minimum(loss_ratio, 1.0, out=loss_ratio), collapse, by_type, warnings)


def _main_models(shaken: Shaken) -> list[pl.Series]:
    portfolio = shaken.portfolio
    main, weight = np.zeros(len(portfolio), np.int64), np.zeros(len(portfolio))
    intensity = np.full(len(portfolio), np.nan)
    for number, share in enumerate(portfolio.all_shares, 1):
        heavier = share.weight > weight[share.rows]
        rows = share.rows[heavier]
        main[rows], weight[rows] = number, share.weight[heavier]
        medians = shaken.shaking[share.measures[0]].median * share.conversion
        intensity[rows] = medians[portfolio.site_of_row[rows]]
    shares = portfolio.all_shares
    return [
        pl.Series("model", [None, *(share.model.id for share in shares)], pl.String)[main],
        pl.Series("measure", [None, *(share.measures[0] for share in shares)], pl.String)[main],
        pl.Series("intensity", intensity, nan_to_null=True),
    ]
