"""Storing, changing and reading whole inventories."""

import io
import uuid
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from sqlalchemy import delete
from sqlalchemy.orm import Session

from fragilis.exposure import edits
from fragilis.exposure.inventory import COLUMNS, Inventory
from fragilis_db.queries import buildings, kept, resources
from fragilis_db.queries.bulk import copy_rows_in, copy_values_out
from fragilis_db.tables.inventories import InventoryColumn, StoredInventory
from fragilis_db.tables.resources import Resource

KIND = "inventories"
LISTED_CLASSES = 200


def describe(inventory: Inventory, revision: int = 1) -> dict[str, Any]:
    """The `details` of an inventory's resource."""
    table = inventory.buildings
    classes = table.drop_nulls("class").group_by("class").agg(pl.col("count").sum())
    classes = classes.sort("count", "class", descending=[True, False]).head(LISTED_CLASSES)
    return {
        "buildings": table["count"].sum(),
        "value": table["value"].sum(),
        "currency": inventory.currency,
        "bounds": [table["lon"].min(), table["lat"].min(), table["lon"].max(), table["lat"].max()],
        "classes": dict(classes.iter_rows()),
        "columns": [name for name in COLUMNS if table[name].null_count() < len(table)],
        "tags": list(inventory.tags),
        "aliases": dict(inventory.aliases),
        "revision": revision,
    }


def store(session: Session, inventory_id: uuid.UUID, inventory: Inventory) -> None:
    session.add(StoredInventory(id=inventory_id, gaps=[]))
    session.flush()
    buildings.insert(session, inventory_id, np.arange(len(inventory)), inventory)
    _store_columns(session, inventory_id, inventory)


def load(session: Session, resource: Resource) -> Inventory:
    """Our columns now, and each tag when it is first asked for. The resource must not change meanwhile."""
    known, ours, details = kept.of(session, resource), range(len(COLUMNS)), resource.details
    if not known.columns:
        known.columns.update(dict(zip(ours, _columns(session, resource.id, ours), strict=True)))
    table = pl.DataFrame([known.columns[position] for position in ours])
    tags = _StoredTags(session, resource, known.columns)
    return Inventory(
        table, tags, details["aliases"], currency=details.get("currency"), known_codes=known.codes
    )


def building(session: Session, resource: Resource, building_id: str) -> dict[str, Any]:
    ids = _columns(session, resource.id, [list(COLUMNS).index("id")])[0]
    return buildings.fetch(session, resource.id, edits.place_of(ids, building_id))[0]


def lock(session: Session, project_id: uuid.UUID, reference: str) -> Resource:
    """The resource, ready for `add`, `correct` or `remove`; ConflictError while a job is reading it."""
    resource = resources.get(session, project_id, KIND, reference, lock=True)
    resources.refuse_while_in_use(session, resource)
    return resource


def add(session: Session, resource: Resource, more: Inventory) -> None:
    before = load(session, resource)
    session.info[resources.GROWN] = resource.project_id
    more = edits.spelt_like(before, more)
    _revise(session, resource, edits.added(before, more))
    buildings.insert(session, resource.id, len(before) + np.arange(len(more)), more)


def correct(session: Session, resource: Resource, changes: Inventory) -> None:
    before = load(session, resource)
    session.info[resources.GROWN] = resource.project_id
    changes = edits.spelt_like(before, changes)
    _revise(session, resource, edits.corrected(before, changes))
    places = edits.places_of(before.buildings["id"], changes.buildings["id"])
    buildings.replace(session, resource.id, places, changes)


def remove(session: Session, resource: Resource, building_id: str) -> None:
    before = load(session, resource)
    _revise(session, resource, edits.without(before, building_id))
    buildings.remove(session, resource.id, edits.place_of(before.buildings["id"], building_id))


def _revise(session: Session, resource: Resource, inventory: Inventory) -> None:
    session.execute(delete(InventoryColumn).where(InventoryColumn.inventory_id == resource.id))
    _store_columns(session, resource.id, inventory)
    resource.count = len(inventory)
    resource.details = resource.details | describe(inventory, resource.details["revision"] + 1)
    session.flush()


def _store_columns(session: Session, inventory_id: uuid.UUID, inventory: Inventory) -> None:
    columns = enumerate(inventory.table().iter_columns())
    rows = ((inventory_id, position, _parquet(column)) for position, column in columns)
    copy_rows_in(session, InventoryColumn.__tablename__, rows)


def _parquet(column: pl.Series) -> bytes:
    data = io.BytesIO()
    column.to_frame().write_parquet(data, compression="lz4", statistics=False, row_group_size=len(column))
    return data.getvalue()


def _columns(session: Session, inventory_id: uuid.UUID, positions: Sequence[int]) -> list[pl.Series]:
    select = (
        "SELECT parquet FROM inventory_columns "
        "WHERE inventory_id = %(id)s AND position = ANY(%(positions)s) ORDER BY position"
    )
    values = {"id": str(inventory_id), "positions": list(positions)}
    return copy_values_out(session, select, values, lambda data: pl.read_parquet(data).to_series().rechunk())


class _StoredTags(Mapping[str, pl.Series]):
    def __init__(self, session: Session, resource: Resource, loaded: dict[int, pl.Series]) -> None:
        self._session, self._inventory_id, self._loaded = session, resource.id, loaded
        self._positions = {name: place for place, name in enumerate(resource.details["tags"], len(COLUMNS))}

    def __getitem__(self, name: str) -> pl.Series:
        if (position := self._positions[name]) not in self._loaded:
            self._loaded[position] = _columns(self._session, self._inventory_id, [position])[0]
        return self._loaded[position].clone()

    def __contains__(self, name: object) -> bool:
        return name in self._positions

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)
