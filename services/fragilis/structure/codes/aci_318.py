"""Load combinations and flexural design by ACI 318-89.

Two designs rest on these rules. `design.sizing` chooses whole bars for moments at the joints' faces, as an
office would. The load-factor study takes the steel that centre-line moments require at each member end, as
Hwang and Hsu (1991) do: its strengths must vary smoothly with the factor that it looks for.

The code's text was not read, so its clause numbers are unchecked. The values agree with Hwang and Low (1988,
Section 4.2 and Appendix B) and with public quotations and implementations of later editions. By the
commentary of ACI 318-25, the older 6/5 rule compared strengths at a joint's centre, where we use its faces.
"""

from dataclasses import dataclass

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Detailing, Materials, Section
from fragilis.structure.codes.aci_318_hoops import with_beam_hoops, with_column_hoops
from fragilis.structure.codes.loads import Combination
from fragilis.structure.codes.rules import ColumnLoads, Dimensions
from fragilis.structure.elements.assembly import at_lines
from fragilis.structure.materials import BAR_DIAMETERS
from fragilis.structure.sections.strength import (
    COMPRESSION_FACTOR,
    FLEXURE_FACTOR,
    SHEAR_FACTOR,
    block_ratio,
    required_column_ratios,
    root_strength,
)
from fragilis.units import INCH, PSI

GRAVITY_COMBINATION = Combination(1.4, 1.7)
ACI_COMBINATIONS = (GRAVITY_COMBINATION, Combination(1.05, 1.275, 1.4025), Combination(0.9, 0.0, 1.43))
"""ACI 318-89, eqs. 9-1 to 9-3, with 1.1 E in place of wind."""
COVER = 2.5 * INCH
"""To the centre of the bars: 1.5 in clear, a hoop and half a bar."""
COLUMN_RATIOS = (0.01, 0.08)
"""The least and the most steel in a column (10.9.1)."""
BOTTOM_SHARES = {"special": 1 / 2, "intermediate": 1 / 3, "gravity": 0.0}
"""The least bottom steel at a joint's face, over the top steel (21.3.2.2 and 21.9.4.1)."""
STRONG_COLUMN_RATIO = 6 / 5
PROBABLE_STRESS = 1.25
"""The steel stress in capacity design, over the specified yield strength."""
DIMENSIONS = Dimensions(
    cover=COVER,
    step=2 * INCH,
    least_beam_width=12 * INCH,
    least_beam_depth=12 * INCH,
    least_column=12 * INCH,
    beam_proportion=0.6,  # As in the frames of Hwang and Hsu (1991), Tables 10-I and 10-III.
    span_over_depth=16,  # The most that needs no check of deflection (Table 9.5a).
    bar_diameters=tuple(BAR_DIAMETERS[number] for number in range(5, 12)),
    beam_bar_spacing=3 * INCH,  # Both spacings are our choices.
    column_bar_spacing=7 * INCH,
    column_ratios=COLUMN_RATIOS,
)


def beam_steel_for(
    moment: FloatArray, width: FloatArray, depth: FloatArray, materials: Materials
) -> FloatArray:
    """The tension steel for a factored moment, compression steel left aside; inf where none would do."""
    block = 0.85 * materials.concrete_strength * width * (depth - COVER)
    spare = 1 - 2 * moment / (FLEXURE_FACTOR * block * (depth - COVER))
    return np.where(spare > 0, block / materials.steel_strength * (1 - np.sqrt(np.abs(spare))), np.inf)


def most_beam_ratio(materials: Materials) -> float:
    """Three quarters of the balanced steel ratio (10.3.3), and no more than 0.025 (21.3.2.1)."""
    crushing = 0.003 * materials.steel_modulus
    depth_share = block_ratio(materials.concrete_strength) * crushing / (crushing + materials.steel_strength)
    return min(0.75 * 0.85 * materials.concrete_strength / materials.steel_strength * depth_share, 0.025)


def least_beam_steel(width: FloatArray, depth: FloatArray, materials: Materials) -> FloatArray:
    """200 b d / fy in psi (10.5.1)."""
    return 200 * PSI / materials.steel_strength * width * (depth - COVER)


def at_joints(hogging: FloatArray, sagging: FloatArray) -> FloatArray:
    """The sum over the beams at each joint, one hogging and one sagging, in the worse direction of sway.

    Each has shape (storeys, bays), or (storeys, bays, 2) where the two ends of a beam differ.
    """
    hogging, sagging = np.atleast_3d(hogging, sagging)
    return np.maximum(
        at_lines(sagging[..., 0], hogging[..., -1]), at_lines(hogging[..., 0], sagging[..., -1])
    )


def strong_column_moments(joint_moments: FloatArray, ratio: float = STRONG_COLUMN_RATIO) -> FloatArray:
    """Below the roof, each column takes half of 6/5 of the beams' design strength at a joint (21.4.2.2)."""
    joints = np.zeros((len(joint_moments) + 1, joint_moments.shape[1]))
    joints[1:-1] = joint_moments[:-1]
    return ratio / 2 * np.maximum(joints[:-1], joints[1:])


def column_steel_for(
    size: FloatArray,
    face_share: FloatArray | float,
    axial_loads: FloatArray,
    moments: FloatArray,
    materials: Materials,
    limits: tuple[float, float] = COLUMN_RATIOS,
) -> FloatArray:
    """The steel ratio that square columns need for loads of shape (cases, *size.shape); inf above the limit.

    `face_share` is the part of the steel that lies along one face.
    """
    return required_column_ratios((size, size), face_share, COVER, materials, axial_loads, moments, limits)


@dataclass(frozen=True)
class Aci318:
    """These rules as `design.sizing` asks for them. `rules.MemberRules` says what each one means."""

    detailing: Detailing
    dimensions: Dimensions = DIMENSIONS

    beam_steel_for = staticmethod(beam_steel_for)
    least_beam_steel = staticmethod(least_beam_steel)
    most_beam_ratio = staticmethod(most_beam_ratio)

    @property
    def bottom_share(self) -> float:
        return BOTTOM_SHARES[self.detailing]

    @property
    def overstrength(self) -> float:
        """21.7.1 and 21.9.3."""
        return {"special": PROBABLE_STRESS, "intermediate": 1.0, "gravity": 0.0}[self.detailing]

    def axial_stress(self, materials: Materials, steel_ratio: float) -> float:
        stress = 0.85 * materials.concrete_strength + steel_ratio * materials.steel_strength
        return 0.8 * COMPRESSION_FACTOR * stress

    def column_steel_for(
        self,
        sides: tuple[FloatArray, FloatArray],
        face_share: FloatArray,
        loads: ColumnLoads,
        materials: Materials,
        limits: tuple[float, float],
    ) -> FloatArray:
        return required_column_ratios(sides, face_share, COVER, materials, loads.axial, loads.moments, limits)

    def strong_column_moments(self, joint_moments: FloatArray) -> FloatArray:
        return strong_column_moments(FLEXURE_FACTOR * joint_moments)

    def most_shear_stress(self, materials: Materials) -> float:
        return SHEAR_FACTOR * 8 * root_strength(materials)

    def joint_stresses(self, materials: Materials) -> tuple[float, float]:
        """21.6.3. We count inner joints as confined on two opposite faces, and outer ones as unconfined."""
        return SHEAR_FACTOR * 12 * root_strength(materials), SHEAR_FACTOR * 15 * root_strength(materials)

    def with_beam_hoops(
        self, section: Section, materials: Materials, shear: float, sway_shear: float
    ) -> Section:
        return with_beam_hoops(section, materials, self.detailing, shear, sway_shear)

    def with_column_hoops(
        self, section: Section, materials: Materials, shear: float, axial_load: float, per_face: int
    ) -> Section:
        return with_column_hoops(section, materials, self.detailing, shear, axial_load, per_face)
