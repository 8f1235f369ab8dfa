"""Totalling rows by tag, by region and by map cell."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from fragilis.arrays import FloatArray, IntArray, combine, pick
from fragilis.errors import TooLargeError
from fragilis.exposure.filters import BuildingFilter, Name
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.regions import RegionSet
from fragilis.hazard.geography import Box
from fragilis.schema import RegionSetId, Request, Result
from fragilis.steps import Inputs

MOST_GROUPS = 100_000
"""Groups in one answer."""


class MapGrid(Request):
    """Square cells of longitude and latitude."""

    degrees: float = Field(ge=1e-6, le=90)
    """The side of a cell. Edges lie on its multiples, so cells stay put as `filter.box` moves."""


class Grouping(Request):
    """Which buildings to take, and how to total them. The three ways of grouping can be combined."""

    filter: BuildingFilter = BuildingFilter()
    """Take only the buildings that pass it."""
    group_by: list[Name] = Field(default=[], max_length=8)
    """Tags, or `class`, `storeys`, `year`, `occupancy` or `id`, by our names or the file's."""
    regions: RegionSetId | None = None
    """Also group by the regions of this set."""
    grid: MapGrid | None = None
    """Also group by the cells of a map grid."""


class GroupLabel(Result):
    key: dict[str, str | int | float | None]
    """The group's value of each name in `group_by`; null for buildings that have none."""
    region: str | None = None
    """Null without `regions`, and for the buildings that lie in none of them."""
    cell: Box | None = None
    """West, south, east and north of the `grid`'s cell."""


@dataclass(frozen=True)
class Groups:
    of_row: IntArray
    labels: list[dict[str, Any]]
    """The fields of each group's `GroupLabel`. Empty where the query asks for no groups."""

    def __len__(self) -> int:
        return len(self.labels)

    def sums(self, amounts: FloatArray) -> FloatArray:
        """The sum over all rows, and then over each group. NaN spreads to the sums that hold it."""
        by_group = np.bincount(self.of_row, amounts, len(self)) if self.labels else np.empty(0)
        return np.concatenate([[amounts.sum()], by_group])


def form_groups(query: Grouping, inventory: Inventory, rows: IntArray, inputs: Inputs) -> Groups:
    """The groups that hold any of the rows, ordered by their keys."""
    columns = {name: inventory.column(name) for name in query.group_by}
    codes = [pick(inventory.codes(name), rows) for name in columns]
    lon, lat = (pick(inventory.numbers(name), rows) for name in ("lon", "lat"))
    if query.regions or query.grid:
        inventory.require_places("a map or a total by region")
    if query.regions:
        regions = inputs.one(RegionSet, query.regions)
        region_of_row = regions.locate(lon, lat) % (len(regions) + 1)
        codes.append(region_of_row)
    if query.grid:
        across, up = _cells(lon, query.grid.degrees, 180), _cells(lat, query.grid.degrees, 90)
        codes += [up - up.min(initial=2**40), across - across.min(initial=2**40)]
    if not codes:
        return Groups(np.zeros(len(rows), np.int64), [])
    of_row, examples = combine(codes, len(rows))
    if len(examples) > MOST_GROUPS:
        raise TooLargeError(
            f"the query makes {len(examples):,} groups, and the limit is {MOST_GROUPS:,}; "
            "use a filter or larger cells, or ask for each building"
        )
    values = {name: column[rows[examples]].to_list() for name, column in columns.items()}
    labels: list[dict[str, Any]] = [
        {"key": {n: v[g] for n, v in values.items()}} for g in range(len(examples))
    ]
    if query.regions:
        names = [*regions.names, None]
        for label, region in zip(labels, region_of_row[examples], strict=True):
            label["region"] = names[region]
    if query.grid:
        corners = np.stack([across[examples], up[examples]], axis=1)
        boxes = np.round(np.hstack([corners, corners + 1]) * query.grid.degrees, 10)
        for label, box in zip(labels, boxes.clip([-180, -90] * 2, [180, 90] * 2).tolist(), strict=True):
            label["cell"] = box
    return Groups(of_row, labels)


def optional(number: float) -> float | None:
    """A number for a result: None in place of NaN."""
    return None if number != number else float(number)


def _cells(degrees: FloatArray, size: float, limit: float) -> IntArray:
    """A point on an edge is in the cell that begins there, whatever the rounding of the division."""
    return np.minimum(np.floor(degrees / size + 1e-7), np.ceil(limit / size - 1e-7) - 1).astype(np.int64)
