"""The size of the cells with which to map some buildings."""

import math
from collections.abc import Callable, Sequence

from fragilis.errors import InputError
from fragilis.exposure.totals import InventoryTotals

CELLS_ACROSS = 70
_LEAST_CELLS_ACROSS = 10
_SMALLEST_SPAN = 0.005
"""Degrees: about 500 m."""


def cell_degrees(totals_by_cell: Callable[[float], InventoryTotals]) -> float:
    """Finer for more buildings, and for a smaller area. The function totals them on a grid of some size."""
    degrees = 1.0
    for _ in range(3):  # Each grid shows the extent of the filtered buildings better than the last.
        totals = totals_by_cell(degrees)
        if not totals.groups:
            raise InputError("no building passes the filter, so there is no map")
        across = min(max(1.5 * math.sqrt(totals.total.buildings), _LEAST_CELLS_ACROSS), CELLS_ACROSS)
        degrees = float(f"{_span([group.cell for group in totals.groups if group.cell]) / across:.1g}")
    return degrees


def _span(cells: Sequence[Sequence[float]]) -> float:
    wests, souths = [cell[0] for cell in cells], [cell[1] for cell in cells]
    turned = [west % 360 for west in wests]
    width = min(max(wests) - min(wests), max(turned) - min(turned))
    return max(max(width, max(souths) - min(souths)) + cells[0][3] - cells[0][1], _SMALLEST_SPAN)
