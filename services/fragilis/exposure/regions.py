"""Named polygons, by which buildings are totalled."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from fragilis.arrays import FloatArray, IntArray
from fragilis.cautions import Warned
from fragilis.errors import InputError, TooLargeError
from fragilis.hazard.geography import Box
from fragilis.schema import Shown

MOST_REGIONS = 50_000
"""Regions in one set."""


@dataclass(frozen=True, repr=False)
class RegionSet(Warned, Shown):
    names: Sequence[str]
    """All different."""
    shapes: Sequence[Any]
    """A valid shapely Polygon or MultiPolygon for each name, in lon and lat."""

    def __post_init__(self) -> None:
        if not self.names or not len(self.shapes) == len(self.names) == len(set(self.names)):
            raise InputError("a region set needs at least one region, each with a shape and its own name")
        if len(self.names) > MOST_REGIONS:
            raise TooLargeError(f"there are {len(self.names):,} regions; the limit is {MOST_REGIONS:,}")
        for name, shape in zip(self.names, self.shapes, strict=True):
            if shape.geom_type not in ("Polygon", "MultiPolygon") or shape.is_empty or not shape.is_valid:
                raise InputError(f"the region {name[:100]!r} is not a valid polygon")

    def __len__(self) -> int:
        return len(self.names)

    @property
    def bounds(self) -> Box:
        west, south, east, north = shapely.total_bounds(list(self.shapes)).tolist()
        return west, south, east, north

    def locate(self, lon: FloatArray, lat: FloatArray) -> IntArray:
        """The first region that holds each point, or -1. A point on a shared border so counts once."""
        order = np.argsort(lon)
        lon, lat = lon[order], lat[order]
        found = np.full(len(lon), -1)
        for index, shape in enumerate(self.shapes):
            west, south, east, north = shape.bounds
            strip = slice(np.searchsorted(lon, west), np.searchsorted(lon, east, side="right"))
            near = strip.start + np.flatnonzero((lat[strip] >= south) & (lat[strip] <= north))
            near = near[found[near] < 0]
            shapely.prepare(shape)
            found[near[shapely.intersects_xy(shape, lon[near], lat[near])]] = index
        regions = np.empty_like(found)
        regions[order] = found
        return regions
