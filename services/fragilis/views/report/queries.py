"""Answering a loss query or a comparison for its report."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from fragilis.errors import InputError
from fragilis.exposure.groups import MapGrid
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.totals import InventoryTotals, TotalsQuery, inventory_totals
from fragilis.loss.answers import LossAnswer
from fragilis.loss.expected.comparison import LossComparison, compare
from fragilis.loss.expected.query import expected_loss
from fragilis.loss.queries import ComparisonQuery, Scenario
from fragilis.steps import Inputs
from fragilis.views.map_cells import cell_degrees
from fragilis.views.report.contents import Report


def query_report(
    written: dict[str, Any], query: Scenario, inputs: Inputs, uploads: Sequence[Mapping[str, Any]]
) -> Report:
    answer, by_cell = _answer(query, inputs), None
    if not query.grid:
        with suppress(InputError):  # An inventory with no coordinates has no map.
            by_cell = _answer(_on_grid(query, inputs), inputs)
    return Report(written, answer, uploads=uploads, by_cell=by_cell)


def _answer(query: Scenario, inputs: Inputs) -> LossAnswer | LossComparison:
    return compare(query, inputs) if isinstance(query, ComparisonQuery) else expected_loss(query, inputs)


def _on_grid(query: Scenario, inputs: Inputs) -> Scenario:
    def totals(degrees: float) -> InventoryTotals:
        cells = TotalsQuery(filter=query.filter, grid=MapGrid(degrees=degrees))
        return inventory_totals(cells, inputs.one(Inventory, query.inventory), inputs)

    grid = MapGrid(degrees=cell_degrees(totals))
    return query.model_copy(update={"grid": grid, "group_by": [], "regions": None})
