"""The columns of the inventory that this process read last, since the next request often reads it too."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import polars as pl
from sqlalchemy import Text, literal_column, select
from sqlalchemy.orm import Session

from fragilis.arrays import IntArray
from fragilis.exposure.inventory import COLUMNS
from fragilis_db.tables.inventories import InventoryColumn
from fragilis_db.tables.resources import Resource

MOST_CELLS = 20_000_000
"""Of columns and codes together, at 4 to 16 bytes each. More than that is read afresh."""


@dataclass(frozen=True)
class Kept:
    columns: dict[int, pl.Series] = field(default_factory=dict)
    """By position."""
    codes: dict[str, IntArray] = field(default_factory=dict)


_latest: dict[Hashable, Kept] = {}


def of(session: Session, resource: Resource) -> Kept:
    """What is known of an inventory that the caller has found in its project; often nothing.

    An edit that is rolled back gives up its revision to the next. So the key also has the transaction that
    wrote the columns, which PostgreSQL keeps as `xmin`.
    """
    written_by = select(literal_column("xmin::text", Text)).where(InventoryColumn.inventory_id == resource.id)
    key = resource.id, resource.details["revision"], session.scalar(written_by.limit(1))
    found = _latest.get(key) or Kept()
    _latest.clear()
    if resource.count * max(len(found.columns) + len(found.codes), len(COLUMNS)) <= MOST_CELLS:
        _latest[key] = found
    return found
