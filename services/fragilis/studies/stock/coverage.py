"""Which classes of an inventory can be modelled, known before anything is simulated."""

from typing import Literal

import numpy as np
import polars as pl

from fragilis.exposure.assignment import assign
from fragilis.exposure.filters import BuildingFilter
from fragilis.exposure.inventory import Inventory
from fragilis.schema import Result
from fragilis.studies.stock.census import Census, why_not
from fragilis.studies.stock.request import StockShare


class ClassCoverage(StockShare):
    building_class: str | None
    """As the inventory spells it."""
    reason: str | None
    """Why a stock job cannot simulate it; null if it can."""
    hazus: Literal["all", "some", "none"]
    """Which of its buildings the built-in Hazus curves serve."""


class Coverage(Result):
    classes: list[ClassCoverage]
    """The most valuable first."""
    simulated: StockShare
    """The buildings that a stock job can simulate."""
    hazus: StockShare
    """Those of the others that the built-in Hazus curves serve."""
    neither: StockShare
    """The rest, which need a model of your own."""


def coverage(inventory: Inventory) -> Coverage:
    census = Census.of(inventory, BuildingFilter())
    reasons = {name: why_not(name) for name in census.classes}
    found = assign(inventory, census.rows, {}, None, "")
    in_hazus = np.array([bool(blend) for blend in found.blends], bool)[found.kind_of_row]
    served = pl.DataFrame({"class": census.table["class"], "served": in_hazus}).group_by("class").mean()
    words = {name: {0: "none", 1: "all"}.get(share, "some") for name, share in served.iter_rows()}
    is_simulated = census.holds(name for name, reason in reasons.items() if name and not reason)
    parts = {
        "simulated": is_simulated,
        "hazus": ~is_simulated & in_hazus,
        "neither": ~is_simulated & ~in_hazus,
    }
    classes = [
        {**figures, "building_class": name, "reason": reasons[name], "hazus": words[name]}
        for name, figures in census.classes.items()
    ]
    return Coverage.model_validate(
        {"classes": classes} | {name: census.figures(rows) for name, rows in parts.items()}
    )
