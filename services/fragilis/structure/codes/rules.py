"""What the design of members asks of a code."""

from dataclasses import dataclass
from typing import Protocol

from fragilis.arrays import FloatArray
from fragilis.structure.building import Materials, Section


@dataclass(frozen=True)
class Dimensions:
    """The sizes that a code allows and its builders use, in m."""

    cover: float
    """To the centre of the bars."""
    step: float
    """Members' sides are multiples of this."""
    least_beam_width: float
    least_beam_depth: float
    least_column: float
    beam_proportion: float
    """A beam's width over its depth."""
    span_over_depth: float
    bar_diameters: tuple[float, ...]
    beam_bar_spacing: float
    """The closest that beam bars stand in their one layer."""
    column_bar_spacing: float
    """The widest that column bars stand."""
    column_ratios: tuple[float, float]
    """The least and the most steel in a column."""


@dataclass(frozen=True, eq=False)
class ColumnLoads:
    """The factored loads on columns, of shape (cases, storeys, lines)."""

    axial: FloatArray
    moments: FloatArray
    seismic_axial: FloatArray
    """The largest compression in a case with lateral load, shape (storeys, lines)."""


class MemberRules(Protocol):
    """A code's rules of strength and detailing. Forces are factored, and materials as specified."""

    @property
    def dimensions(self) -> Dimensions: ...

    @property
    def bottom_share(self) -> float:
        """The least bottom steel at a joint's face, over the top steel; 0 where moments do not reverse."""

    @property
    def overstrength(self) -> float:
        """The steel stress, over fy, of the hinges whose shear a member must resist; 0 for no such rule."""

    def beam_steel_for(
        self, moment: FloatArray, width: FloatArray, depth: FloatArray, materials: Materials
    ) -> FloatArray:
        """The tension steel for a moment; inf where none would do."""

    def least_beam_steel(self, width: FloatArray, depth: FloatArray, materials: Materials) -> FloatArray: ...

    def most_beam_ratio(self, materials: Materials) -> float: ...

    def axial_stress(self, materials: Materials, steel_ratio: float) -> float:
        """The load over the gross area from which a column's size is first guessed."""

    def column_steel_for(
        self,
        sides: tuple[FloatArray, FloatArray],
        face_share: FloatArray,
        loads: ColumnLoads,
        materials: Materials,
        limits: tuple[float, float],
    ) -> FloatArray:
        """The least steel ratio within `limits`, or else inf. The columns' `sides` are depth and width."""

    def strong_column_moments(self, joint_moments: FloatArray) -> FloatArray:
        """What each column must resist, from the sum of the beams' nominal strengths at each joint."""

    def most_shear_stress(self, materials: Materials) -> float:
        """Over the width times the effective depth."""

    def joint_stresses(self, materials: Materials) -> tuple[float, float]:
        """The most shear stress in an outer and in an inner joint."""

    def with_beam_hoops(
        self, section: Section, materials: Materials, shear: float, sway_shear: float
    ) -> Section:
        """The beam with stirrups for a design `shear`, of which its hinges give `sway_shear`."""

    def with_column_hoops(
        self, section: Section, materials: Materials, shear: float, axial_load: float, per_face: int
    ) -> Section:
        """The column, with `per_face` bars across its width, tied for `shear` at its least `axial_load`."""
