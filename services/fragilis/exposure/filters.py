"""Choosing buildings by place and by attribute."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
import polars as pl
import shapely
from pydantic import AfterValidator, ConfigDict, Field, model_validator

from fragilis.arrays import BoolArray, IntArray
from fragilis.errors import InputError
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.spellings import spelt_as
from fragilis.hazard.geography import Box, in_box, in_circle
from fragilis.schema import Request
from fragilis.units import Length

Lon = Annotated[float, Field(ge=-180, le=180)]
Lat = Annotated[float, Field(ge=-90, le=90)]
Name = Annotated[str, Field(min_length=1, max_length=300)]
Label = Annotated[str, Field(max_length=1000)] | Annotated[int, Field(ge=-(10**18), le=10**18)] | None
Labels = Label | Annotated[list[Label], Field(min_length=1, max_length=10_000)]
Classes = Name | Annotated[list[Name], Field(min_length=1, max_length=10_000)]
Ring = Annotated[list[tuple[Lon, Lat]], Field(min_length=3, max_length=100_000)]
Rings = Annotated[list[Ring], Field(min_length=1, max_length=1000)]


def _south_first(box: Box) -> Box:
    if box[1] > box[3]:
        raise ValueError("a box is [west, south, east, north], and its south may not be above its north")
    return box


BoxField = Annotated[tuple[Lon, Lat, Lon, Lat], AfterValidator(_south_first)]


class WholeRange(Request):
    """Both ends count, and either may be left out. A building whose number is unknown is in no range."""

    min: int | None = Field(default=None, ge=0, le=9999)
    """The least."""
    max: int | None = Field(default=None, ge=0, le=9999)
    """The greatest."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min may not be above max")
        return self

    def holds(self, numbers: pl.Series) -> BoolArray:
        inside = numbers.is_between(self.min or 0, 9999 if self.max is None else self.max)
        return inside.fill_null(False).to_numpy()


class Circle(Request):
    """All places within a distance of a point."""

    lon: Lon
    """Longitude, in degrees."""
    lat: Lat
    """Latitude, in degrees."""
    distance: Annotated[Length, Field(gt=0, le=2.1e7)]
    """In metres, or with a unit: `"5 km"`."""


class PolygonGeometry(Request):
    """A GeoJSON polygon or multipolygon."""

    type: Literal["Polygon", "MultiPolygon"]
    """The kind of geometry."""
    coordinates: Rings | Annotated[list[Rings], Field(min_length=1, max_length=1000)]
    """Rings of [lon, lat] corners, nested as in GeoJSON."""


class Conditions(Request):
    """What a building must be. Every condition given must hold."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    classes: Classes | None = Field(default=None, alias="class")
    """A class, or a list of which any will do."""
    storeys: WholeRange | None = None
    """A range of the number of storeys."""
    year: WholeRange | None = None
    """A range of the year of construction."""
    tags: dict[Name, Labels] = Field(default={}, max_length=20)
    """For each tag, a value or a list of which any will do. `null` matches a missing value."""

    def labels(self) -> list[tuple[str, list[Any]]]:
        """Each column that is asked for by label, with its labels."""
        of_class = [] if self.classes is None else [("class", as_list(self.classes))]
        return of_class + [(name, as_list(labels)) for name, labels in self.tags.items()]

    def holds(self, columns: dict[str, pl.Series]) -> BoolArray:
        """Which rows meet the conditions. `columns` is as `columns_for` gives it."""
        met = np.ones(len(columns["class"]), bool)
        if self.classes is not None:
            met &= _is_any_of(columns["class"], self.classes)
        for name, wanted in (("storeys", self.storeys), ("year", self.year)):
            if wanted:
                met &= wanted.holds(columns[name])
        for name, labels in self.tags.items():
            met &= _is_any_of(columns[name], labels)
        return met


class BuildingFilter(Conditions):
    """Which buildings to take. Every condition given must hold, and edges count as inside."""

    box: BoxField | None = None
    """West, south, east, north."""
    polygon: PolygonGeometry | Ring | None = None
    """A GeoJSON geometry, or a list of [lon, lat] corners."""
    radius: Circle | None = None
    """A circle on the map."""

    def select(self, inventory: Inventory) -> IntArray:
        """The positions of the rows that pass."""
        met = self.holds(columns_for([self], inventory))
        lon, lat = inventory.numbers("lon"), inventory.numbers("lat")
        if self.box or self.radius or self.polygon:
            inventory.require_places("a filter by place")
        if self.box:
            met &= in_box(self.box, lon, lat)
        if self.radius:
            met[met] = in_circle((self.radius.lon, self.radius.lat), self.radius.distance, lon[met], lat[met])
        if self.polygon:
            met[met] = shapely.intersects_xy(_shape(self.polygon), lon[met], lat[met])
        return np.flatnonzero(met)


def columns_for(conditions: Sequence[Conditions], inventory: Inventory) -> dict[str, pl.Series]:
    """`class`, `storeys`, `year` and the tags that the conditions ask for, in their letter case."""
    asked: dict[str, list[Any]] = {"class": [], "storeys": [], "year": []}
    for one in conditions:
        for name, labels in one.labels():
            asked.setdefault(name, []).extend(labels)
    return {name: spelt_as(inventory.column(name), labels) for name, labels in asked.items()}


def as_list(labels: Any) -> list[Any]:
    return labels if isinstance(labels, list) else [labels]


def _is_any_of(column: pl.Series, labels: Any) -> BoolArray:
    labels = as_list(labels)
    wanted = pl.Series([str(label) for label in labels if label is not None], dtype=pl.String)
    if column.dtype != pl.String:
        numbers = wanted.cast(pl.Float64, strict=False)
        if numbers.has_nulls():
            text = wanted.filter(numbers.is_null())[0][:60]
            raise InputError(
                f"tags: {column.name} holds numbers, and {text!r} is not one; give a range of storeys "
                "or years by its min and max, or in a table as min_storeys and the like"
            )
        column, wanted = column.cast(pl.Float64), numbers
    return column.is_in(wanted.implode()).fill_null(None in labels).to_numpy()


def _shape(polygon: PolygonGeometry | list[tuple[float, float]]) -> Any:
    parts: Any = [[polygon]] if isinstance(polygon, list) else polygon.coordinates
    parts = [parts] if isinstance(parts[0][0], tuple) else parts
    if any(len(set(ring)) < 3 for rings in parts for ring in rings):
        raise InputError("filter.polygon: a ring needs at least three different corners")
    pieces = [shapely.Polygon(rings[0], rings[1:]) for rings in parts]
    for piece in pieces:
        if not piece.is_valid:
            raise InputError(f"filter.polygon: not a valid polygon: {shapely.is_valid_reason(piece)}")
    shape = shapely.union_all(pieces)
    shapely.prepare(shape)
    return shape
