"""Distances and membership on a spherical Earth. Coordinates are WGS 84 degrees."""

import numpy as np
from numpy.typing import ArrayLike

from fragilis.arrays import BoolArray, FloatArray, IntArray

EARTH_RADIUS = 6_371_000.0

Box = tuple[float, float, float, float]
"""West, south, east, north."""


def cartesian(lon: ArrayLike, lat: ArrayLike) -> FloatArray:
    """Points in metres from the Earth's centre: shape (*lon.shape, 3)."""
    east, north = np.radians(lon), np.radians(lat)
    ring = np.cos(north)
    return EARTH_RADIUS * np.stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)], axis=-1)


def chord(distance: float) -> float:
    """The straight line that spans a distance along the surface."""
    return float(2 * EARTH_RADIUS * np.sin(min(distance / (2 * EARTH_RADIUS), np.pi / 2)))


def nearest(
    site_lon: FloatArray, site_lat: FloatArray, lon: FloatArray, lat: FloatArray, max_distance: float
) -> IntArray:
    """Each point's nearest site, the first of any that repeat; -1 beyond `max_distance` metres."""
    from scipy.spatial import KDTree

    _, first = np.unique(site_lon + 1j * site_lat, return_index=True)
    tree = KDTree(cartesian(site_lon[first], site_lat[first]), balanced_tree=False)
    known = np.isfinite(lon) & np.isfinite(lat)
    found = np.full(len(lon), len(first))
    reach = chord(max_distance) + 1e-3
    found[known] = tree.query(cartesian(lon[known], lat[known]), distance_upper_bound=reach)[1]
    return np.append(first, -1)[found]


def nearest_node(
    bounds: Box, shape: tuple[int, ...], margin: float, lon: FloatArray, lat: FloatArray
) -> IntArray:
    """In a flattened grid whose rows run from north to south; -1 past `margin` cells from its edge."""
    (west, south, east, north), (rows, columns) = bounds, shape
    width, height = east - west, north - south
    # A little more keeps a point that is on the boundary but for rounding.
    side, end = 1e-9 + margin * width / (columns - 1), 1e-9 + margin * height / (rows - 1)
    across, down = np.subtract(lon, west, dtype=float) + side, np.subtract(north, lat, dtype=float)
    np.mod(across, 360, out=across, where=(across < 0) | (across >= 360))
    across -= side
    inside = (across <= width + side) & (down >= -end) & (down <= height + end)
    for place, count, length in ((down, rows, height), (across, columns, width)):
        place *= (count - 1) / length
        np.rint(place, out=place).clip(0, count - 1, out=place)
    down *= columns
    down += across
    down[~inside] = -1
    return down.astype(np.int64)


def same_place(site_lon: FloatArray, site_lat: FloatArray, lon: FloatArray, lat: FloatArray) -> IntArray:
    """The site with each point's very coordinates, or -1. The sites are distinct."""
    import polars as pl

    if np.array_equal(site_lon, lon) and np.array_equal(site_lat, lat):
        return np.arange(len(lon))
    sites = pl.DataFrame({"lon": site_lon, "lat": site_lat}).with_row_index()
    found = pl.DataFrame({"lon": lon, "lat": lat}, schema=sites.drop("index").schema).join(
        sites, on=["lon", "lat"], how="left", maintain_order="left"
    )
    return found["index"].cast(pl.Int64).fill_null(-1).to_numpy(writable=True)


def in_box(box: Box, lon: FloatArray, lat: FloatArray) -> BoolArray:
    """Edges count as inside. A box whose west is above its east crosses the antimeridian."""
    west, south, east, north = box
    between = (lon >= west) & (lon <= east) if west <= east else (lon >= west) | (lon <= east)
    return between & (lat >= south) & (lat <= north)


def in_circle(centre: tuple[float, float], radius: float, lon: FloatArray, lat: FloatArray) -> BoolArray:
    inside: BoolArray = np.linalg.norm(cartesian(lon, lat) - cartesian(*centre), axis=-1) <= chord(radius)
    return inside
