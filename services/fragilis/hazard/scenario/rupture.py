"""A rupture: its size, its mechanism and its surfaces. A point is longitude, latitude and depth in km."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fragilis.arrays import FloatArray
from fragilis.errors import InputError, TooLargeError
from fragilis.hazard.scenario.projection import LocalMap

MAGNITUDES = (3.0, 9.7)
DEEPEST = 700.0
LONGEST = 2000.0
MOST_PATCHES = 2000
"""Patches of one rupture's fault."""
_LEAST = 0.001
"""The shortest edge, km."""

Point = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Rupture:
    magnitude: float
    rake: float | None = None
    """In degrees; None where the mechanism is unknown."""
    hypocentre: Point | None = None
    surfaces: Sequence[FloatArray] = ()
    """Each a mesh, (rows down the dip, points along the strike, 3). Empty until a hypocentre is sized."""

    def __post_init__(self) -> None:
        if not MAGNITUDES[0] <= self.magnitude <= MAGNITUDES[1]:
            raise InputError(
                f"the magnitude must be {MAGNITUDES[0]:g} to {MAGNITUDES[1]:g}, not {self.magnitude:g}"
            )
        if self.rake is not None and not -180 <= self.rake <= 180:
            raise InputError(f"the rake must lie between -180 and 180 degrees, not {self.rake:g}")
        if self.hypocentre is None and not self.surfaces:
            raise InputError("a rupture needs a hypocentre, or the corners of a plane")
        if self.hypocentre is not None:
            check_points(np.array(self.hypocentre), "the hypocentre")
        if sum((len(mesh) - 1) * (mesh.shape[1] - 1) for mesh in self.surfaces) > MOST_PATCHES:
            raise TooLargeError(f"the rupture has more than {MOST_PATCHES:,} patches, which is the limit")
        for number, mesh in enumerate(self.surfaces, 1):
            _check_surface(mesh, f"plane {number}" if len(self.surfaces) > 1 else "the plane")
        if self.surfaces and max(np.hypot(m[..., 0], m[..., 1]).max() for m in self.flat) > LONGEST / 2:
            raise InputError(
                f"the rupture spans over {LONGEST:,.0f} km; a corner may have its lon and lat swapped"
            )

    @cached_property
    def map(self) -> LocalMap:
        points = [mesh.reshape(-1, 3) for mesh in self.surfaces] or [np.array([self.hypocentre])]
        return LocalMap.about(np.concatenate(points))

    @cached_property
    def flat(self) -> list[FloatArray]:
        """The surfaces on `map`."""
        return [self.map.flat(mesh) for mesh in self.surfaces]

    @cached_property
    def area(self) -> float:
        """In km2."""
        return float(sum(np.linalg.norm(patch_normals(mesh), axis=-1).sum() for mesh in self.flat))

    @cached_property
    def dip(self) -> float:
        """In degrees: the mean over the area."""
        normals = np.concatenate([patch_normals(mesh).reshape(-1, 3) for mesh in self.flat])
        dips = np.arctan2(np.hypot(normals[:, 0], normals[:, 1]), np.abs(normals[:, 2]))
        return float(np.degrees(np.average(dips, weights=np.linalg.norm(normals, axis=1))))

    @property
    def top_depth(self) -> float:
        return float(min(mesh[0, :, 2].min() for mesh in self.surfaces))

    @property
    def focus(self) -> Point:
        """The hypocentre, or else the middle of the largest surface."""
        if self.hypocentre is not None:
            return self.hypocentre
        mesh = max(self.flat, key=lambda mesh: float(np.linalg.norm(patch_normals(mesh), axis=-1).sum()))
        rows, columns = ([(size - 1) // 2, size // 2] for size in mesh.shape[:2])
        lon, lat, depth = self.map.geographic(mesh[rows][:, columns].mean(axis=(0, 1))).tolist()
        return lon, lat, depth


def patch_normals(mesh: FloatArray) -> FloatArray:
    """A normal as long as each patch's area. Its depth is negative where the patch dips to the right."""
    normals: FloatArray = np.cross(mesh[1:, 1:] - mesh[:-1, :-1], mesh[1:, :-1] - mesh[:-1, 1:]) / 2
    return normals


def surface_of_corners(corners: ArrayLike) -> FloatArray:
    """From points along the top edge, and as many back along the bottom. The first may come again last."""
    points = np.asarray(corners, float)
    if len(points) % 2 and (points[0] == points[-1]).all():
        points = points[:-1]
    if len(points) < 4 or len(points) % 2:
        raise InputError(
            f"a plane needs two or more corners along its top edge, and as many back along its bottom, "
            f"not {len(points)} in all"
        )
    top, bottom = np.split(points, 2)
    return np.stack([top, bottom[::-1]])


def check_points(points: FloatArray, what: str) -> None:
    lon, lat, depth = points.reshape(-1, 3).T
    if not (np.abs(lat) <= 90).all():
        raise InputError(
            f"{what} has the latitude {lat[np.abs(lat).argmax()]:g}; its lon and lat may be swapped"
        )
    if not (np.abs(lon) <= 360).all():
        raise InputError(f"{what} has the longitude {lon[np.abs(lon).argmax()]:g}, which is not in degrees")
    if not (depth >= 0).all():
        raise InputError(f"{what} has the depth {depth.min():g} km; depths count downward from the surface")
    if not (depth <= DEEPEST).all():
        raise InputError(f"{what} is {depth.max():,.6g} km deep, and no earthquake is below {DEEPEST:g} km")


def _check_surface(mesh: FloatArray, what: str) -> None:
    check_points(mesh, what)
    order = "give the corners along the top edge, then back along the bottom"
    if (np.diff(mesh[..., 2], axis=0) < _LEAST).any():
        raise InputError(f"the bottom edge of {what} must be deeper than its top edge; {order}")
    flat = LocalMap.about(mesh).flat(mesh)
    along = np.diff(flat[..., :2], axis=1)
    if (np.linalg.norm(along[0], axis=-1) < _LEAST).any():
        raise InputError(f"two corners on the top edge of {what} are at the same place")
    if (np.sum(along[:-1] * along[1:], axis=-1) < 0).any():
        raise InputError(f"{what} is twisted, as its edges run opposite ways; {order}")
    if not (np.linalg.norm(patch_normals(flat), axis=-1) > _LEAST**2).all():
        raise InputError(f"part of {what} has no area; {order}")
