"""The tables of a stock job."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fragilis.views.display import Summary, percent, rounded, table_of
from fragilis.views.headlines.curves import stock_headlines
from fragilis.views.summaries.models import measure_label

if TYPE_CHECKING:
    from fragilis.studies.stock.request import StockResult, StockShare

_CURVES = {"given": "given", "mapping": "from the mapping", "none": "none"}


def stock_summary(result: StockResult) -> Summary:
    parts = {
        "Simulated": result.simulated,
        "Not simulated": result.not_simulated,
        "Of those, with no curves": result.without_model,
    }
    simulated, others = [], []
    for one in result.classes:
        row = {"Class": one.building_class or "(none)"} | _shares(one)
        if model := result.models.get(one.building_class or ""):
            medians = {state.name: rounded(state.median, state.median_interval) for state in model.states}
            source = one.source + ", updated" * one.updated
            simulated.append(row | {"Curves": source, "Measure": measure_label(model.intensity)} | medians)
        else:
            others.append(row | {"Curves": _CURVES[one.source], "Why": one.reason})
    tables = [
        table_of(
            "The stock",
            ({"Part": name} | _shares(part) for name, part in parts.items()),
            [f"For loss queries, the mapping is {result.mapping}"],
        ),
        table_of("Simulated classes", simulated, ["Each state's column holds its median."]),
        *([table_of("Classes that were not simulated", others)] if others else []),
    ]
    return Summary(tables, result.warnings, result.notes, headlines=stock_headlines(result))


def _shares(part: StockShare) -> dict[str, Any]:
    return {
        "Buildings": part.buildings,
        "Value": percent(part.value_share),
        "People": percent(part.occupant_share),
    }
