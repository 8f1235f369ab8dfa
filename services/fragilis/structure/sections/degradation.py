"""How a flexural hinge loses strength: the regressions of Haselton, Liel, Lange and Deierlein (2008).

They were fitted to 255 cyclic tests of rectangular columns with deformed bars, with axial ratios
P / (Ag f'c) up to 0.7 and hoop ratios from 0.002 to 0.02. Rotations are plastic, in radians.
"""

import math

from fragilis.structure.building import Materials, Section
from fragilis.units import MPA

PEAK_OVER_YIELD = 1.13
LARGEST_HOOP_RATIO = 0.02
LARGEST_STEEL_RATIO = 0.043
"""The largest ratios among the tests; heavier steel earns no more rotation."""


def capping_rotations(section: Section, materials: Materials, axial_ratio: float) -> tuple[float, float]:
    """The rotation at peak strength in positive and in negative bending, for bars that can slip in the joint.

    The last factor, after Fardis and Biskinis (2003), lessens it where the tension steel is the heavier.
    """
    concrete, steel = materials.concrete_strength / MPA, materials.steel_strength / MPA
    web = section.width * section.effective_depth
    buckling = section.hoop_spacing / section.bar_diameter * math.sqrt(steel / 100)
    top = max(section.top_steel / web * steel / concrete, 0.01)
    bottom = max(section.bottom_steel / web * steel / concrete, 0.01)
    symmetric = (
        0.12
        * (1 + 0.55)
        * 0.16**axial_ratio
        * _confinement(section) ** 0.43
        * 0.54 ** (0.01 * concrete)
        * 0.66 ** (0.1 * buckling)
        * 2.27 ** (10 * min(section.steel_area / web, LARGEST_STEEL_RATIO))
    )
    return float(symmetric * (top / bottom) ** 0.225), float(symmetric * (bottom / top) ** 0.225)


def post_capping_rotation(section: Section, axial_ratio: float) -> float:
    """The further rotation over which strength would fall from its peak to zero."""
    return float(min(0.76 * 0.031**axial_ratio * _confinement(section) ** 1.02, 0.10))


def energy_ratio(section: Section, axial_ratio: float) -> float:
    """The hysteretic energy that uses up the strength, over yield moment times yield rotation."""
    return float(170.7 * 0.27**axial_ratio * 0.10 ** min(section.hoop_spacing / section.effective_depth, 2.0))


def residual_strength(axial_ratio: float) -> float:
    """The strength that is left, over the yield moment: parameter c of ASCE 41-17, Table 10-8.

    That table is for columns. Beams take its 0.24 here, where their own Table 10-7 has 0.2.
    """
    return max(0.24 - 0.4 * axial_ratio, 0.0)


def _confinement(section: Section) -> float:
    return 0.02 + 40 * min(section.hoop_ratio, LARGEST_HOOP_RATIO)
