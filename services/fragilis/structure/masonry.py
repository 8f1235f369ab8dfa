"""Kinds of masonry infill, their scatter between buildings, and their weight."""

import math
from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Building, Infill, Masonry, altered
from fragilis.units import MPA

MasonryName = Literal["weak", "medium", "strong"]

MASONRY: dict[MasonryName, Masonry] = {
    "weak": Masonry(2.02 * MPA, 0.44 * MPA, 0.55 * MPA, 991 * MPA, 1873 * MPA, 1089 * MPA, 6870.0),
    "medium": Masonry(1.50 * MPA, 0.25 * MPA, 0.31 * MPA, 991 * MPA, 1873 * MPA, 1089 * MPA, 6870.0),
    "strong": Masonry(3.51 * MPA, 0.30 * MPA, 0.36 * MPA, 1050 * MPA, 3240 * MPA, 1296 * MPA, 7360.0),
}
THICKNESSES: dict[MasonryName, float] = {"weak": 0.08, "medium": 0.24, "strong": 0.30}
"""The hollow clay walls of Hak et al. (2012): one thin leaf, two leaves, and one thick leaf."""
STRENGTH_COV, DRIFT_COV = 0.3, 0.35
"""Our assumptions for the scatter between buildings, of the masonry's strength and of its damage drifts."""

Factor = Callable[[str, float], float]
"""One sample's value of a factor of mean 1, from its name and its coefficient of variation."""


def masonry_of_strength(strength: float) -> Masonry:
    """Masonry known by its prism strength alone.

    Its shear strengths follow the three walls above: 0.27 sqrt(f) in MPa in diagonal cracking, and 0.8 of
    that in sliding. E = 1000 f and G = 0.4 E are Eurocode 6's. The weight is our assumption: that of hollow
    clay up to 3.5 MPa, rising to that of solid brick at 7.
    """
    cracking, modulus = 0.27 * math.sqrt(strength / MPA) * MPA, 1000 * strength
    weight = min(max(7360.0 + (strength / MPA - 3.5) * 3040, 7360.0), 18000.0)
    return Masonry(strength, 0.8 * cracking, cracking, modulus, modulus, 0.4 * modulus, weight)


def draw_scatter(factor: Factor) -> tuple[float, float]:
    """The factors on the strength and on the damage drifts of all the walls of one building."""
    return factor("masonry strength, over its mean", STRENGTH_COV), factor(
        "infill drift, over its mean", DRIFT_COV
    )


def with_sampled_walls(building: Building, factor: Factor) -> Building:
    strength, drift = draw_scatter(factor)
    walls = (
        altered(wall, masonry=wall.masonry.scaled(strength), drift_factor=drift) for wall in building.infill
    )
    return altered(building, infill=tuple(walls))


def wall_weight(masonry: Masonry, thickness: float, openings: float, plaster: float = 0.0) -> float:
    """Pa of a wall's face. The `openings` are a part of that area, and `plaster` is in Pa."""
    return (masonry.unit_weight * thickness + plaster) * (1 - openings)


def wall_loads(walls: Iterable[Infill], heights: FloatArray, bay_widths: FloatArray) -> FloatArray:
    """N/m on each floor's beams from the walls that stand on it, measured between centre lines."""
    weights = np.zeros(len(heights) + 1)
    for wall in walls:
        area = heights[wall.storey] * wall.height * bay_widths[wall.bay] * wall.share
        weights[wall.storey] += area * wall_weight(wall.masonry, wall.thickness, wall.opening_area)
    return weights[1:] / float(bay_widths.sum())  # A wall of the ground storey stands on the ground.
