"""A building as a frame with the stiffnesses and hinges of FEMA 356 (2000), Chapter 6.

Its tables were not read. The beams' rotations agree with ASCE 41-17, Table 10-7, as implemented in
`dustin-cook/Opensees` on GitHub. That waives the hoops' three quarters of the shear below a ductility of 2,
and we do not. The columns' rotations are unchecked: later editions have other values.
"""

from dataclasses import dataclass, replace

import numpy as np

from fragilis.arrays import BoolArray, FloatArray
from fragilis.structure.building import Building, Materials, SectionGrid
from fragilis.structure.elements.assembly import (
    LEAST_HARDENING,
    at_lines,
    axial_ratios,
    clear_lengths,
    gravity_axial_loads,
    present_loads,
    section_values,
)
from fragilis.structure.elements.frame import Frame, Members
from fragilis.structure.elements.members import LEAST_ROTATION, LEAST_STRENGTH
from fragilis.structure.pushover.interaction import Interaction, interaction_of
from fragilis.structure.pushover.plastic_frame import (
    cracked,
    per_section,
    plastic_frame,
)
from fragilis.structure.sections.strength import (
    CRUSHING_STRAIN,
    block_ratio,
    hoop_shear_strength,
    root_strength,
    shear_strength,
)

RESIDUAL = 0.2
PEAK_OVER_YIELD = 1.1
"""Our choice. FEMA 356 asks only that the slope from B to C be within 10% of the elastic one."""

# Plastic rotations a and b. Axes: nonconforming or conforming hoops; low or high load; low or high shear.
_BEAM_ROTATIONS = np.array(
    [
        [[(0.02, 0.03), (0.01, 0.015)], [(0.01, 0.015), (0.005, 0.01)]],
        [[(0.025, 0.05), (0.02, 0.04)], [(0.02, 0.03), (0.015, 0.02)]],
    ]
)
"""Table 6-7(i). The load is (rho - rho') / rho_bal, from 0 to 0.5."""
_COLUMN_ROTATIONS = np.array(
    [
        [[(0.006, 0.015), (0.005, 0.012)], [(0.003, 0.01), (0.002, 0.008)]],
        [[(0.02, 0.03), (0.016, 0.024)], [(0.015, 0.025), (0.012, 0.02)]],
    ]
)
"""Table 6-8(i). The load is P / (Ag f'c), from 0.1 to 0.4."""


@dataclass(frozen=True, eq=False)
class ShearCheck:
    """The shear in a grid of members once the frame yields in flexure, and their ACI 318-89 strength. N."""

    from_gravity: FloatArray
    from_sway: FloatArray
    strength: FloatArray

    @property
    def demand(self) -> FloatArray:
        return self.from_gravity + self.from_sway

    @property
    def critical(self) -> BoolArray:
        return self.demand > self.strength

    @property
    def moment_share(self) -> FloatArray:
        """The part of its flexural strength that each member reaches before it fails in shear."""
        return np.clip((self.strength - self.from_gravity) / self.from_sway, LEAST_STRENGTH, 1.0)


def check_shear(building: Building, plastic: Frame) -> tuple[ShearCheck, ShearCheck]:
    """Of the columns and of the beams of `plastic_frame(building)`, over their clear lengths.

    A column's end takes its own strength, or its equal share of the beams' at that joint if that is less.
    """
    heights, spans = clear_lengths(building)
    materials, beams = building.materials, plastic.beams.hinges.yield_moment
    sagging, hogging = beams[:, :, 0, 0], beams[:, :, 0, 1]
    shares = np.maximum(at_lines(sagging, hogging), at_lines(hogging, sagging)) / 2
    shares[-1] *= 2
    own = plastic.columns.hinges.yield_moment.mean(axis=(2, 3))
    ends = np.minimum(own, shares) + np.minimum(own, np.vstack([own[:1], shares[:-1]]))
    column_strengths = [
        [shear_strength(section, materials, load) for section, load in zip(*row, strict=True)]
        for row in zip(building.columns, gravity_axial_loads(building), strict=True)
    ]
    beam_strengths = per_section(building.beams, lambda section: shear_strength(section, materials))
    return (
        ShearCheck(np.zeros_like(own), ends / heights, np.array(column_strengths)),
        ShearCheck(present_loads(building)[:, None] * spans / 2, (sagging + hogging) / spans, beam_strengths),
    )


def beam_rotations(conforming: BoolArray, steel_excess: FloatArray, shear_stress: FloatArray) -> FloatArray:
    """Table 6-7(i): a and b on a last axis. `shear_stress` is V / (bw d sqrt(f'c)) in psi."""
    return _interpolate(_BEAM_ROTATIONS, conforming, steel_excess / 0.5, shear_stress)


def column_rotations(conforming: BoolArray, axial_ratio: FloatArray, shear_stress: FloatArray) -> FloatArray:
    """Table 6-8(i), as `beam_rotations`."""
    return _interpolate(_COLUMN_ROTATIONS, conforming, (axial_ratio - 0.1) / 0.3, shear_stress)


def conforming_columns(building: Building) -> BoolArray:
    """Which columns take the conforming rows of Table 6-8: shape (storeys, lines)."""
    shear = check_shear(building, plastic_frame(building))[0]
    return _classify(building.columns, building.materials, shear)[0]


def fema_model(building: Building, gross: bool = False) -> tuple[Frame, Interaction]:
    """The frame, with P-Delta and with hinges at the joints' faces, and its columns' interaction diagrams.

    `capping_rotation` is a and `ultimate_rotation` is b. A time history falls from C to E in a straight line.
    """
    frame = plastic_frame(building) if gross else cracked(plastic_frame(building), building)
    column_shear, beam_shear = check_shear(building, frame)
    heights, spans = clear_lengths(building)
    storey_heights = building.storey_heights[:, None]
    columns = _with_backbones(
        frame.columns, _column_backbones(building, column_shear), column_shear, storey_heights, heights
    )
    beams = _with_backbones(
        frame.beams, _beam_backbones(building, beam_shear), beam_shear, building.bay_widths, spans
    )
    interaction = interaction_of(building)
    at_centres = interaction.moments * (storey_heights / heights)[..., None, None]
    most = np.where(column_shear.critical[..., None], columns.hinges.yield_moment[:, :, 0], np.inf)
    return (
        replace(frame, columns=columns, beams=beams, hinge_law="degrading", p_delta=True),
        replace(interaction, moments=np.minimum(at_centres, most[:, :, None])),
    )


def _interpolate(
    table: FloatArray, conforming: BoolArray, load: FloatArray, shear_stress: FloatArray
) -> FloatArray:
    by_load, by_shear = (np.clip(share, 0, 1) for share in (load, (shear_stress - 3) / 3))
    weights = [np.stack([1 - share, share], axis=-1) for share in (by_load, by_shear)]
    rotations: FloatArray = np.einsum("...lsr,...l,...s->...r", table[conforming.astype(int)], *weights)
    return rotations


def _classify(grid: SectionGrid, materials: Materials, shear: ShearCheck) -> tuple[BoolArray, FloatArray]:
    """Whether hoops conform (no more than d/3 apart, and good for 3/4 of the shear), and the shear stress."""
    depth = section_values(grid, "effective_depth")
    hoops = per_section(grid, lambda section: hoop_shear_strength(section, materials))
    conforming = (section_values(grid, "hoop_spacing") <= depth / 3) & (hoops >= 0.75 * shear.demand)
    return conforming, shear.demand / (section_values(grid, "width") * depth * root_strength(materials))


def _column_backbones(building: Building, shear: ShearCheck) -> FloatArray:
    """(storeys, lines, 2 directions, a and b). A column that fails in shear is allowed no ductility."""
    conforming, stress = _classify(building.columns, building.materials, shear)
    rotations = column_rotations(conforming, axial_ratios(building), stress)
    rotations[shear.critical] = (LEAST_ROTATION, 2 * LEAST_ROTATION)
    return np.stack([rotations, rotations], axis=2)


def _beam_backbones(building: Building, shear: ShearCheck) -> FloatArray:
    """As `_column_backbones`. A beam that fails in shear follows Table 6-7(ii)."""
    grid, materials = building.beams, building.materials
    conforming, stress = _classify(grid, materials, shear)
    depth, crushing = section_values(grid, "effective_depth"), CRUSHING_STRAIN * materials.steel_modulus
    block = (
        block_ratio(materials.concrete_strength) * crushing / (crushing + materials.steel_strength) * depth
    )
    balanced = (
        0.85 * materials.concrete_strength * section_values(grid, "width") * block / materials.steel_strength
    )
    excess = (section_values(grid, "bottom_steel") - section_values(grid, "top_steel")) / balanced
    rotations = np.stack([beam_rotations(conforming, sign * excess, stress) for sign in (1, -1)], axis=2)
    close = section_values(grid, "hoop_spacing") <= depth / 2
    rotations[shear.critical & close] = (0.003, 0.02)
    rotations[shear.critical & ~close] = (0.003, 0.01)
    return rotations


def _with_backbones(
    members: Members, rotations: FloatArray, shear: ShearCheck, length: FloatArray, clear_length: FloatArray
) -> Members:
    """Centre-line hinges that yield at the same shear, and fail at the same sway, as those at the faces."""
    ratio = (length / clear_length)[..., None, None]
    strength = members.hinges.yield_moment * ratio * shear.moment_share[..., None, None]
    capping, ultimate = (np.broadcast_to(rotations[:, :, None, :, i] / ratio, strength.shape) for i in (0, 1))
    rise = (PEAK_OVER_YIELD - 1) * strength.sum(axis=(2, 3)) / capping.sum(axis=(2, 3))
    hardening = np.where(shear.critical, 0.0, rise * length / (6 * members.flexural_stiffness))
    hinges = replace(
        members.hinges,
        yield_moment=strength,
        capping_rotation=capping,
        post_capping_rotation=(ultimate - capping) / (1 - RESIDUAL / PEAK_OVER_YIELD),
        ultimate_rotation=ultimate,
        hardening=np.clip(hardening, LEAST_HARDENING, 0.1),
        residual=np.full(hardening.shape, RESIDUAL),
        shear_critical=shear.critical,
    )
    return replace(members, hinges=hinges)
