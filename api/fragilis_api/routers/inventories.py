"""Inventories: upload, totals, and the buildings in them."""

from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Depends
from pydantic import ConfigDict, Field
from sqlalchemy.orm import Session

from fragilis.arrays import IntArray
from fragilis.errors import InputError
from fragilis.exposure.filters import BuildingFilter, Lat, Lon, Name
from fragilis.exposure.inventory import COLUMNS, MOST_TAGS, Inventory
from fragilis.exposure.regions import RegionSet
from fragilis.exposure.totals import InventoryTotals, TotalsQuery, inventory_totals
from fragilis.formats.intake.reading import Detected, Loaded
from fragilis.formats.inventories import InventoryOptions, read_inventory
from fragilis.hazard.geography import Box
from fragilis.schema import Request, Result
from fragilis.studies.stock.coverage import Coverage, coverage
from fragilis_api.dependencies import Paging, Reader, Transaction, Window, Writer
from fragilis_api.heavy.costs import heavy
from fragilis_api.resources import Page, Summary, add_resource_routes
from fragilis_api.uploads import Upload, upload_of, upload_route
from fragilis_db.inputs import StoredInputs, hold_references
from fragilis_db.queries import buildings, inventories, resources
from fragilis_db.queries.inventories import KIND
from fragilis_db.tables.resources import Resource

router = APIRouter(prefix="/v1/inventories", tags=["inventories"])

InventoryUpload = Annotated[Upload[InventoryOptions], Depends(upload_of(InventoryOptions))]
CHANGE_ROUTE = upload_route(InventoryOptions) | {"status_code": 200}


class InventorySummary(Summary):
    """`count` is the number of rows."""

    buildings: float
    value: float
    currency: str | None = None
    """That of the values, where the upload said."""
    bounds: Box
    """West, south, east, north."""
    classes: dict[str, float]
    """The buildings in each of the 200 commonest classes."""
    columns: list[str]
    """Those of our own columns that hold anything."""
    tags: list[str]
    aliases: dict[str, str]
    """The file's names for our columns. Queries take either."""
    revision: int
    """1 at first, and one more after each change."""
    detected: list[Detected] = []
    """How the files of the first upload were read."""


class InventoryBuilding(Result):
    """One building, or `count` like ones. `value` and `occupants` are those of the whole row."""

    id: str
    lon: float
    lat: float
    building_class: str | None = Field(alias="class")
    value: float | None
    count: float
    occupants: float | None
    storeys: int | None
    year: int | None
    occupancy: str | None
    tags: dict[str, str]


class BuildingCorrection(Request):
    """The fields to change. `null` clears one, except for `lon`, `lat` and `count`."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"class": "C2", "tags": {"retrofitted": "yes"}}]}
    )

    lon: Lon | None = None
    """Longitude, in degrees."""
    lat: Lat | None = None
    """Latitude, in degrees."""
    building_class: Name | None = Field(default=None, alias="class")
    """The class or taxonomy string."""
    value: float | None = Field(default=None, ge=0, le=1e18)
    """The replacement cost of the whole row."""
    count: float | None = Field(default=None, ge=0, le=1e9)
    """The number of buildings in the row."""
    occupants: float | None = Field(default=None, ge=0, le=1e10)
    """The people in the whole row."""
    storeys: int | None = Field(default=None, ge=0, le=1000)
    """The number of storeys."""
    year: int | None = Field(default=None, ge=0, le=9999)
    """The year of construction."""
    occupancy: Name | None = None
    """The building's use, such as Hazus's `RES1`."""
    tags: dict[Name, Name | None] = Field(default={}, max_length=MOST_TAGS)
    """Tags that are not named here stay as they are."""


@router.post("", **upload_route(InventoryOptions))
def upload_inventory(upload: InventoryUpload, session: Transaction) -> InventorySummary:
    """A table or a GIS layer of buildings, or an OpenQuake exposure model. All of it is stored, or none."""
    loaded = _read(session, upload)
    details = inventories.describe(loaded.value) | {"detected": [one.model_dump() for one in loaded.detected]}
    resource = upload.create(session, KIND, len(loaded.value), loaded.warnings, details)
    if not upload.dry_run:
        inventories.store(session, resource.id, loaded.value)
    return InventorySummary.of(resource)


@router.post("/{id}/totals")
@heavy()
def total_inventory(id: str, query: TotalsQuery, caller: Reader, session: Transaction) -> InventoryTotals:
    """Count and value, by any tags, by regions or by map cells. It stores nothing."""
    resources.hold(session, caller.project_id, KIND, id)
    hold_references(session, caller.project_id, query)
    inputs = StoredInputs(session, caller.project_id)
    return inventory_totals(query, inputs.one(Inventory, id), inputs)


@router.get("/{id}/classes")
@heavy()
def list_classes(id: str, caller: Reader, session: Transaction) -> Coverage:
    """Which classes a stock job can simulate, why not the others, and which the Hazus curves serve."""
    return coverage(inventories.load(session, resources.hold(session, caller.project_id, KIND, id)))


@router.get("/{id}/buildings")
def list_buildings(id: str, caller: Reader, window: Paging, session: Transaction) -> Page[InventoryBuilding]:
    """In the order of the upload."""
    resource = resources.hold(session, caller.project_id, KIND, id)
    return _page(session, resource, np.arange(resource.count), window)


@router.post("/{id}/search")
@heavy()
def search_buildings(
    id: str, wanted: BuildingFilter, caller: Reader, window: Paging, session: Transaction
) -> Page[InventoryBuilding]:
    """The buildings that pass a filter, in the order of the upload. It stores nothing."""
    resource = resources.hold(session, caller.project_id, KIND, id)
    return _page(session, resource, wanted.select(inventories.load(session, resource)), window)


@router.post("/{id}/buildings", **CHANGE_ROUTE)
def add_buildings(id: str, upload: InventoryUpload, session: Transaction) -> InventorySummary:
    """Add a file's rows, whose ids must be new. Refused, with 409, while a job is reading the inventory."""
    return _change(session, id, upload, inventories.add)


@router.put("/{id}/buildings", **CHANGE_ROUTE)
def correct_buildings(id: str, upload: InventoryUpload, session: Transaction) -> InventorySummary:
    """Replace whole rows by a file's rows of the same ids. Refused, with 409, while a job is reading them."""
    return _change(session, id, upload, inventories.correct)


@router.get("/{id}/buildings/{building:path}")
def get_building(id: str, building: str, caller: Reader, session: Transaction) -> InventoryBuilding:
    resource = resources.hold(session, caller.project_id, KIND, id)
    return InventoryBuilding(**inventories.building(session, resource, building))


@router.patch("/{id}/buildings/{building:path}")
@heavy()
def correct_building(
    id: str, building: str, correction: BuildingCorrection, caller: Writer, session: Transaction
) -> InventoryBuilding:
    """Refused, with 409, while a job is reading the inventory."""
    resource = inventories.lock(session, caller.project_id, id)
    row = inventories.building(session, resource, building)
    inventories.correct(session, resource, _corrected_row(row, correction, resource))
    return InventoryBuilding(**inventories.building(session, resource, building))


@router.delete("/{id}/buildings/{building:path}", status_code=204)
@heavy()
def delete_building(id: str, building: str, caller: Writer, session: Transaction) -> None:
    """Refused, with 409, while a job is reading the inventory."""
    inventories.remove(session, inventories.lock(session, caller.project_id, id), building)


add_resource_routes(router, KIND, InventorySummary)


def _read(session: Session, upload: Upload[InventoryOptions]) -> Loaded[Inventory]:
    reference = upload.options.regions
    hold_references(session, upload.project_id, upload.options)
    regions = StoredInputs(session, upload.project_id).one(RegionSet, reference) if reference else None
    return read_inventory(upload.sources, upload.options, regions=regions)


def _page(session: Session, resource: Resource, places: IntArray, window: Window) -> Page[InventoryBuilding]:
    rows = buildings.fetch(session, resource.id, places[window.offset : window.offset + window.limit])
    return Page[InventoryBuilding].of([InventoryBuilding(**row) for row in rows], len(places), window)


def _change(session: Session, id: str, upload: Upload[InventoryOptions], apply: Any) -> InventorySummary:
    """The answer's `warnings` and `detected` are those of this upload. A dry run is rolled back."""
    loaded = _read(session, upload)
    if any(one.headers and "id" not in one.columns for one in loaded.detected):
        raise InputError("the file needs an id column, to tell its buildings from those that are stored")
    resource = inventories.lock(session, upload.project_id, id)
    apply(session, resource, loaded.value)
    resource.warnings = list(dict.fromkeys([*resource.warnings, *loaded.warnings]))
    summary = InventorySummary.of(resource)
    if upload.dry_run:
        session.rollback()
    return summary.model_copy(update={"warnings": loaded.warnings, "detected": loaded.detected})


def _corrected_row(row: dict[str, Any], correction: BuildingCorrection, resource: Resource) -> Inventory:
    changes = correction.model_dump(by_alias=True, exclude_unset=True, exclude={"tags"})
    if cleared := [name for name in ("lon", "lat", "count") if changes.get(name, 0) is None]:
        raise InputError(f"{cleared[0]}: may not be null")
    ours = {name.casefold() for name in (*COLUMNS, *resource.details["aliases"])}
    known = {name.casefold(): name for name in resource.details["tags"]}
    tags = dict(row["tags"])
    for name, value in correction.tags.items():
        is_tag = name in resource.details["tags"]
        if name.casefold() in ours and not is_tag:
            raise InputError(f"tags.{name}: this names one of the building's own fields, not a tag")
        tags[name if is_tag else known.get(name.casefold(), name)] = value
    fields = {name: row[name] for name in COLUMNS} | changes | tags
    return Inventory.of({name: [value] for name, value in fields.items()})
