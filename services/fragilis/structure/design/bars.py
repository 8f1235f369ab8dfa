"""The longitudinal bars of beams and columns."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Materials
from fragilis.structure.codes.aci_318 import at_joints
from fragilis.structure.codes.criteria import Criteria
from fragilis.structure.codes.rules import ColumnLoads, Dimensions
from fragilis.structure.design.demands import Demands, Sizes
from fragilis.structure.materials import bar_area

CROWDED_BEAM = 0.025
"""The steel ratio of a beam that may grow no larger. Our choice."""

last_designs = lru_cache(maxsize=2)
"""The last round of sizing finds what reinforcing the frame, or the two frames, will ask for again."""


@dataclass(frozen=True, eq=False)
class BeamBars:
    """The steel at the beams' ends, shape (storeys, bays)."""

    top: FloatArray
    bottom: FloatArray
    diameter: FloatArray


def beam_moment(
    steel: FloatArray, sizes: Sizes, criteria: Criteria, materials: Materials, overstrength: float = 1.0
) -> FloatArray:
    """The nominal moment that tension steel of shape (..., storeys, bays) gives."""
    force = steel * overstrength * materials.steel_strength
    block = force / (0.85 * materials.concrete_strength * sizes.beam_width[:, None])
    return force * (sizes.beam_depth[:, None] - criteria.rules.dimensions.cover - block / 2)


@last_designs
def beam_bars(sizes: Sizes, demands: Demands, criteria: Criteria, materials: Materials) -> BeamBars:
    """Steel for the end moments, with the code's minimums. Each beam has one size of bar."""
    rules, dimensions = criteria.rules, criteria.rules.dimensions
    width, depth = sizes.beam_width[:, None], sizes.beam_depth[:, None]
    least = rules.least_beam_steel(width, depth, materials)
    moments = np.array([demands.hogging, demands.sagging, demands.midspan])
    needed = rules.beam_steel_for(moments, width, depth, materials)
    top, bottom, midspan = np.minimum(needed, CROWDED_BEAM * width * depth) if criteria.largest else needed
    top = np.maximum(top, least)
    bottom = np.maximum(bottom, np.maximum(midspan, least) / 4)  # ACI 318-89, 12.11.1
    if rules.bottom_share:
        bottom = np.maximum(bottom, least)
    diameters, areas = _bar_sizes(dimensions.bar_diameters)
    room = np.maximum((width - 2 * dimensions.cover) // dimensions.beam_bar_spacing + 1, 2)
    choice = areas[:-1].searchsorted(top / room)
    bar = areas[choice]

    def provided(area: FloatArray) -> FloatArray:
        return np.maximum(np.ceil(area / bar), 2) * bar if criteria.whole_bars else area

    top = provided(top)
    bottom = provided(np.maximum(bottom, rules.bottom_share * top))
    return BeamBars(top, bottom, diameters[choice])


@cache
def _bar_sizes(diameters: tuple[float, ...]) -> tuple[FloatArray, FloatArray]:
    return np.array(diameters), np.array([bar_area(diameter) for diameter in diameters])


def joint_moments(
    bars: BeamBars, sizes: Sizes, criteria: Criteria, materials: Materials, overstrength: float = 1.0
) -> FloatArray:
    """The sum of the beams' strengths at each joint, shape (storeys, lines)."""
    return at_joints(
        *beam_moment(np.array([bars.top, bars.bottom]), sizes, criteria, materials, overstrength)
    )


@last_designs
def column_loads(
    sizes: Sizes, demands: Demands, bars: BeamBars, criteria: Criteria, materials: Materials
) -> ColumnLoads:
    """What each column must resist in each case."""
    moments = demands.column_moments
    if criteria.strong_columns:
        beams = joint_moments(bars, sizes, criteria, materials)
        moments = np.maximum(moments, criteria.rules.strong_column_moments(beams))
    return ColumnLoads(demands.axial_loads, moments, demands.seismic_axial_loads)


def bars_per_face(side: FloatArray, dimensions: Dimensions) -> FloatArray:
    gaps = np.ceil((side - 2 * dimensions.cover) / dimensions.column_bar_spacing - 1e-9)
    return np.maximum(gaps + 1, 2)


def column_ratios(
    sizes: Sizes, loads: ColumnLoads, criteria: Criteria, materials: Materials, limits: tuple[float, float]
) -> FloatArray:
    """The steel ratio that each column needs, within `limits`; inf above them."""
    sides = (sizes.column_size, sizes.column_width)
    along, across = bars_per_face(np.array(sides), criteria.rules.dimensions)
    face_share = across / (2.0 * (along + across - 2))
    return criteria.rules.column_steel_for(sides, face_share, loads, materials, limits)


@cache
def _cages(per_face: float, diameters: tuple[float, ...]) -> list[tuple[float, int, float]]:
    """The area of one bar, the bars added to each face and their diameter, from the lightest cage up."""
    sizes = [(bar_area(diameter), diameter) for diameter in diameters]
    # More bars than the spacing asks for are used only sparingly, or when the largest size is not enough.
    cages = [
        (area, added, size)
        for added in range(int(3 * per_face))
        for area, size in (sizes if added <= 1 else sizes[-1:])
    ]
    return sorted(cages, key=lambda cage: cage[0] * (per_face + cage[1] - 1))


def column_cage(steel: float, per_face: float, criteria: Criteria) -> tuple[float, int, float]:
    """One bar's area, the bars added to each face and their diameter.

    The `steel` was designed with `per_face` bars, as the mean of the four faces.
    """
    area = steel / (4 * (per_face - 1))
    if criteria.whole_bars:
        for cage in _cages(per_face, criteria.rules.dimensions.bar_diameters):
            count = per_face + cage[1]
            if cage[0] * (count - 1) >= area * (per_face - 1) and cage[0] * count >= area * per_face:
                return cage
    return area, 0, float(np.sqrt(4 * area / np.pi))
