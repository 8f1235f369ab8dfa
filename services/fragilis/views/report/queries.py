"""Answering a loss query or a comparison for its report."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from fragilis.errors import InputError
from fragilis.exposure.groups import MapGrid
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.totals import InventoryTotals, TotalsQuery, inventory_totals
from fragilis.jobs.origins import named_models
from fragilis.loss.answers import LossAnswer
from fragilis.loss.expected.comparison import LossComparison, compare
from fragilis.loss.expected.query import expected_loss
from fragilis.loss.queries import ComparisonQuery, Scenario
from fragilis.steps import Inputs
from fragilis.views.map_cells import cell_degrees
from fragilis.views.report.contents import Report

_UNGROUPED: dict[str, Any] = {"grid": None, "group_by": [], "regions": None}
_AS_SIMULATED = {"shaking_uncertainty": True, "model_uncertainty": True}


def query_report(
    written: dict[str, Any], query: Scenario, inputs: Inputs, uploads: Sequence[Mapping[str, Any]]
) -> Report:
    answer, by_cell, scattered = _answer(query, inputs), None, None
    if not query.grid:
        with suppress(InputError):  # An inventory with no coordinates has no map.
            by_cell = _answer(_on_grid(query, inputs), inputs)
    if isinstance(answer, LossAnswer) and not (query.shaking_uncertainty and query.model_uncertainty):
        scattered = expected_loss(query.model_copy(update=_UNGROUPED | _AS_SIMULATED), inputs)
    models = list(named_models(query, inputs.one).values())
    return Report(written, answer, uploads=uploads, models=models, by_cell=by_cell, scattered=scattered)


def _answer(query: Scenario, inputs: Inputs) -> LossAnswer | LossComparison:
    return compare(query, inputs) if isinstance(query, ComparisonQuery) else expected_loss(query, inputs)


def _on_grid(query: Scenario, inputs: Inputs) -> Scenario:
    def totals(degrees: float) -> InventoryTotals:
        cells = TotalsQuery(filter=query.filter, grid=MapGrid(degrees=degrees))
        return inventory_totals(cells, inputs.one(Inventory, query.inventory), inputs)

    return query.model_copy(update=_UNGROUPED | {"grid": MapGrid(degrees=cell_degrees(totals))})
