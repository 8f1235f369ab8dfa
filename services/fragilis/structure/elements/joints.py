"""Beam-column joints with no ties: O'Reilly and Sullivan (2019), for plain, hooked bars."""

import math
from collections.abc import Sequence

from fragilis.structure.building import Section
from fragilis.structure.elements.frame import Spring
from fragilis.structure.elements.members import LEAST_STRENGTH, SHEAR_PINCHING
from fragilis.units import MPA

INTERIOR_STRESSES, EXTERIOR_STRESSES = (0.29, 0.42, 0.42), (0.132, 0.132, 0.053)
"""The principal tension over sqrt(f'c), in MPa, at cracking, at the peak and at the ultimate point."""
DEFORMED_EXTERIOR_STRESSES = (0.29, 0.42, 0.10)
"""Our assumption for deformed bars bent into the joint: as strong as an interior one, and then brittle."""
STRAINS = (0.0002, 0.0132, 0.020)
VISIBLE_STRAIN, SPENT_STRAIN = 0.005, 0.04
"""Our assumptions: where cracks stay open, and where the joint no longer holds its column."""
_ENDLESS = 1e3


def joint_moments(
    stresses: Sequence[float], column: Section, beams: Sequence[Section], height: float, axial_load: float
) -> list[float]:
    """The beams' moment at each principal tension in the joint. An exterior one has one beam."""
    beam = max(beams, key=lambda each: each.depth)
    # Our assumption: the joint spreads from the narrower member by a quarter of its depth to each side.
    narrow, wide = sorted((column.width, beam.width))
    area = min(wide, narrow + column.depth / 2) * column.depth
    lever = 0.9 * beam.effective_depth
    slope = beam.depth / (2 * column.depth) if len(beams) == 1 else 0.0
    load, rest = max(axial_load, 0.0), max(height - lever, LEAST_STRENGTH * height)
    return [
        stress * area * (slope + math.sqrt(slope**2 + 1 + load / (area * stress))) * height * lever / rest
        for stress in stresses
    ]


def untied_joint(
    place: tuple[int, int],
    column: Section,
    beams: Sequence[Section],
    beam_stiffness: float,
    height: float,
    axial_load: float,
    concrete_strength: float,
    plain_bars: bool,
) -> Spring:
    """The joint on top of `column`, under the load of the column above. `height` is the storeys' mean."""
    exterior = EXTERIOR_STRESSES if plain_bars else DEFORMED_EXTERIOR_STRESSES
    root = math.sqrt(concrete_strength / MPA) * MPA
    stresses = [share * root for share in (exterior if len(beams) == 1 else INTERIOR_STRESSES)]
    cracking, peak, ultimate = joint_moments(stresses, column, beams, height, axial_load)
    capping, falls = STRAINS[1] - STRAINS[0], ultimate < peak
    return Spring(
        kind="joint",
        storey=place[0],
        line=place[1],
        stiffness=beam_stiffness,
        yield_moment=cracking,
        hardening=(peak - cracking) / capping / beam_stiffness,
        capping_rotation=capping,
        post_capping_rotation=(STRAINS[2] - STRAINS[1]) * peak / (peak - ultimate) if falls else _ENDLESS,
        residual=min(ultimate / cracking, 1.0) if falls else 0.0,
        damage_rotations=(VISIBLE_STRAIN, STRAINS[1], STRAINS[2], SPENT_STRAIN),
        pinching=SHEAR_PINCHING,
    )
