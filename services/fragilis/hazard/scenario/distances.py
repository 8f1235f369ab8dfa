"""The distances from sites to a rupture that ground-motion models take, in km."""

from typing import NamedTuple

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.compiled import inlined, njit
from fragilis.hazard.scenario.rupture import Rupture, patch_normals

_UPRIGHT = 0.01
"""The cosine of the dip below which a surface has no hanging wall to tell its direction."""

Vector = tuple[float, float, float]


class Distances(NamedTuple):
    joyner_boore: FloatArray
    rupture_distance: FloatArray
    hypocentral: FloatArray
    across_strike: FloatArray


def distances(rupture: Rupture, lon: FloatArray, lat: FloatArray) -> Distances:
    east, north = rupture.map.east_north(lon, lat)
    triangles = _triangles(rupture)
    x, y, depth = rupture.map.flat(np.array(rupture.focus))
    return Distances(
        _nearest(east, north, triangles * [1, 1, 0]),
        _nearest(east, north, triangles),
        np.sqrt((east - x) ** 2 + (north - y) ** 2 + depth**2),
        _across_strike(east, north, _top_segments(rupture)),
    )


def off_the_surface(rupture: Rupture) -> float:
    """How far the hypocentre lies from the rupture."""
    origin = np.zeros(1)
    return float(_nearest(origin, origin, _triangles(rupture) - rupture.map.flat(np.array(rupture.focus)))[0])


def _triangles(rupture: Rupture) -> FloatArray:
    """(triangles, 3 corners, 3), two to a patch."""
    halves = [
        np.stack([mesh[:-1, :-1], corner, mesh[1:, 1:]], axis=2).reshape(-1, 3, 3)
        for mesh in rupture.flat
        for corner in (mesh[:-1, 1:], mesh[1:, :-1])
    ]
    return np.concatenate(halves)


def _top_segments(rupture: Rupture) -> FloatArray:
    """(segments, 2 ends, 2), with the hanging wall to the right. Upright surfaces follow the longest one."""
    edges, upright = [], []
    for mesh in rupture.flat:
        normals = patch_normals(mesh)
        lean = normals[..., 2].sum() / np.linalg.norm(normals, axis=-1).sum()
        upright.append(abs(lean) < _UPRIGHT)
        edges.append(mesh[0, :: -1 if lean >= _UPRIGHT else 1, :2])
    strike = max((edge[-1] - edge[0] for edge in edges), key=lambda span: float(span @ span))
    edges = [
        edge[::-1] if free and (edge[-1] - edge[0]) @ strike < 0 else edge
        for edge, free in zip(edges, upright, strict=True)
    ]
    return np.concatenate([np.stack([edge[:-1], edge[1:]], axis=1) for edge in edges])


def _across_strike(east: FloatArray, north: FloatArray, segments: FloatArray) -> FloatArray:
    """The generalised coordinate T of Spudich and Chiou (2015).

    It is the mean of each segment's own, weighted by the integral of 1 / distance^2 along the segment.
    """
    total, weights = np.zeros(len(east)), np.zeros(len(east))
    for start, end in segments:
        length = np.linalg.norm(end - start)
        (sin, cos), x, y = (end - start) / length, east - start[0], north - start[1]
        across: FloatArray = x * cos - y * sin
        if len(segments) == 1:
            return across
        along, aside = x * sin + y * cos, np.maximum(np.abs(across), 1e-9)
        weight = np.arctan2(length * aside, aside**2 + along * (along - length)) / aside
        total += weight * across
        weights += weight
    return total / weights


@njit(cache=True, nogil=True)
def _nearest(east: FloatArray, north: FloatArray, triangles: FloatArray) -> FloatArray:
    """From points on the surface. A triangle is skipped if its bounding sphere is beyond the best so far."""
    count = len(triangles)
    radii, gaps, found = np.zeros(count), np.zeros(count), np.zeros(len(east))
    for index in range(count):
        for corner in range(1, 3):
            edge = _minus(_corner(triangles, index, corner), _corner(triangles, index, 0))
            radii[index] = max(radii[index], np.sqrt(_dot(edge, edge)))
    for site in range(len(east)):
        point, first = (east[site], north[site], 0.0), 0
        for index in range(count):
            offset = _minus(point, _corner(triangles, index, 0))
            gaps[index] = np.sqrt(_dot(offset, offset)) - radii[index]
            if gaps[index] < gaps[first]:
                first = index
        best = _to_triangle(point, triangles, first)
        for index in range(count):
            if gaps[index] < best and index != first:
                best = min(best, _to_triangle(point, triangles, index))
        found[site] = best
    return found


@inlined
def _to_triangle(point: Vector, triangles: FloatArray, index: int) -> float:
    origin = _corner(triangles, index, 0)
    u, v = _minus(_corner(triangles, index, 1), origin), _minus(_corner(triangles, index, 2), origin)
    p = _minus(point, origin)
    uu, uv, vv, pu, pv = _dot(u, u), _dot(u, v), _dot(v, v), _dot(p, u), _dot(p, v)
    determinant, s, t = uu * vv - uv * uv, pu * vv - pv * uv, pv * uu - pu * uv
    if determinant > 1e-10 * uu * vv and s >= 0 and t >= 0 and s + t <= determinant:
        square = _dot(p, p) - (s * pu + t * pv) / determinant
    else:
        square = min(_to_edge(p, u), _to_edge(p, v), _to_edge(_minus(p, u), _minus(v, u)))
    return float(np.sqrt(max(square, 0.0)))


@inlined
def _to_edge(point: Vector, edge: Vector) -> float:
    """The square of the distance to an edge that starts at the origin."""
    reach, length = _dot(point, edge), _dot(edge, edge)
    share = min(max(reach / max(length, 1e-18), 0.0), 1.0)
    return _dot(point, point) - share * (2 * reach - share * length)


@inlined
def _corner(triangles: FloatArray, index: int, corner: int) -> Vector:
    return triangles[index, corner, 0], triangles[index, corner, 1], triangles[index, corner, 2]


@inlined
def _minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
