"""A metric building code as one object: its loads, its strength rules, its sizes and its detailing."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Materials, Section
from fragilis.structure.codes.aci_318 import strong_column_moments
from fragilis.structure.codes.criteria import Criteria, Layout
from fragilis.structure.codes.ductility import Ductility
from fragilis.structure.codes.loads import Combination
from fragilis.structure.codes.rules import ColumnLoads, Dimensions
from fragilis.structure.codes.seaoc_1990 import NOTIONAL_FORCE
from fragilis.structure.codes.strength_rules import AllowableStress, LimitState
from fragilis.structure.sections.strength import required_column_ratios
from fragilis.units import MPA

HazusLevel = Literal["pre", "low", "moderate", "high"]
Spectrum = Callable[[float, float, float], float]
"""The base shear over the weight, from the zone's acceleration in g, the period, and the site's Vs30."""

METRIC = Dimensions(
    cover=0.04,
    step=0.05,
    least_beam_width=0.25,
    least_beam_depth=0.3,
    least_column=0.25,
    beam_proportion=0.5,
    span_over_depth=12,
    bar_diameters=(0.012, 0.014, 0.016, 0.020, 0.025),
    beam_bar_spacing=0.05,
    column_bar_spacing=0.2,
    column_ratios=(0.01, 0.04),
)
"""Our assumptions of usual practice, which each code amends."""
PLAIN_BAR_STRENGTH = 300 * MPA
"""Bars of a lower grade than this are mild steel, which was rolled plain."""
STABILITY_LIMIT = 0.1
"""Our rule for every code, the old ones too: builders made no frame that swayed under its own weight."""
LEAST_ECCENTRICITY = 0.02
"""Of a column's load, m."""
COLUMN_STEEL_LIMIT = 0.025
"""The steel ratio above which a column is made larger. Our choice."""


@dataclass(frozen=True)
class Shear:
    """What a code lets a web carry, as stresses over its width times its effective depth."""

    concrete: float
    """Over the root of fc in MPa."""
    most: float
    """Over fc."""
    truss: float = 0.9
    """The length over which hoops cross a crack, over the effective depth."""
    least_ratio: float = 0.0
    """Of a beam's stirrups, times fy in MPa."""


@dataclass(frozen=True, eq=False)
class Code:
    """It is the `rules.MemberRules` of its own `criteria`."""

    title: str
    hazus_level: HazusLevel
    combinations: tuple[Combination, ...]
    strength: AllowableStress | LimitState
    shear: Shear
    ductility: Ductility
    dimensions: Dimensions = METRIC
    least_beam_ratio: float = 1.0
    """Of tension steel, times fy in MPa."""
    column_bending: float = 1.0
    """On a column's moments: above 1 for bending about both axes, and 0 where they were ignored."""
    spectrum: Spectrum | None = None
    """None where the lateral force coefficient is all that we know."""
    zones: Mapping[str, float] = field(default_factory=dict)
    """Each zone's acceleration, g."""
    period_factor: float = 0.075
    """On the height in m to the power of 3/4."""
    live_share: float = 0.3
    """The part of the live load that counts in the weight."""
    height_exponent: float = 1.0
    """Floor forces follow weight times height to this power."""
    drift_limit: float | None = None
    """Under the design forces."""

    @property
    def is_seismic(self) -> bool:
        return any(combination.lateral for combination in self.combinations)

    def period(self, height: float) -> float:
        return float(self.period_factor * height**0.75)

    def coefficient(self, acceleration: float, height: float, vs30: float) -> float:
        """The lateral force coefficient in a zone; 0 for a code with no spectrum."""
        return self.spectrum(acceleration, self.period(height), vs30) if self.spectrum else 0.0

    def criteria(self, layout: Layout, coefficient: float) -> Criteria:
        """For a base shear of `coefficient` times the weight, and at least 1% as a stand-in for wind."""
        live = self.live_share * layout.live_loads * layout.tributary_width * layout.bay_widths.sum()
        levers = np.cumsum(layout.storey_heights) ** self.height_exponent

        def lateral_forces(dead: FloatArray) -> FloatArray:
            weights = dead + live
            shares: FloatArray = weights * levers / (weights @ levers)
            return max(coefficient, NOTIONAL_FORCE) * float(weights.sum()) * shares

        return Criteria(
            self.ductility.detailing,
            lateral_forces,
            self.combinations,
            drift_limit=self.drift_limit,
            stability_limit=STABILITY_LIMIT,
            strong_columns=self.ductility.strong_columns > 0,
            at_faces=isinstance(self.strength, LimitState),
            column_steel_limit=COLUMN_STEEL_LIMIT,
            code=self,
        )

    @property
    def bottom_share(self) -> float:
        return self.ductility.bottom_share

    @property
    def overstrength(self) -> float:
        return self.ductility.overstrength

    def beam_steel_for(
        self, moment: FloatArray, width: FloatArray, depth: FloatArray, materials: Materials
    ) -> FloatArray:
        return self.strength.beam_steel_for(moment, width, depth - self.dimensions.cover, materials)

    def least_beam_steel(self, width: FloatArray, depth: FloatArray, materials: Materials) -> FloatArray:
        ratio = self.least_beam_ratio * MPA / materials.steel_strength
        return ratio * width * (depth - self.dimensions.cover)

    def most_beam_ratio(self, materials: Materials) -> float:
        return self.strength.most_beam_ratio(materials)

    def axial_stress(self, materials: Materials, steel_ratio: float) -> float:
        """The concrete's alone, as designers took it for a first guess."""
        return self.strength.stresses(materials).concrete_strength

    def column_steel_for(
        self,
        sides: tuple[FloatArray, FloatArray],
        face_share: FloatArray,
        loads: ColumnLoads,
        materials: Materials,
        limits: tuple[float, float],
    ) -> FloatArray:
        stresses, area = self.strength.stresses(materials), sides[0] * sides[1]
        least, cover = limits[0], self.dimensions.cover
        if not self.column_bending:
            return np.where(loads.axial.max(axis=0) > stresses.concrete_strength * area, np.inf, least)
        moments = np.maximum(self.column_bending * loads.moments, LEAST_ECCENTRICITY * loads.axial)
        ratios = required_column_ratios(
            sides, face_share, cover, stresses, loads.axial, moments, limits, self.strength.check
        )
        crushed = loads.seismic_axial > self.ductility.most_axial_ratio * materials.concrete_strength * area
        return np.where(crushed, np.inf, ratios)

    def strong_column_moments(self, joint_moments: FloatArray) -> FloatArray:
        """The beams' design strength follows that of their steel. `column_bending` is not applied twice."""
        strength = self.strength
        share = 1 / strength.steel_factor if isinstance(strength, LimitState) else strength.steel
        moments = strong_column_moments(share * joint_moments, self.ductility.strong_columns)
        return moments / (self.column_bending or 1)

    def most_shear_stress(self, materials: Materials) -> float:
        return self.shear.most * materials.concrete_strength

    def joint_stresses(self, materials: Materials) -> tuple[float, float]:
        outer, inner = self.ductility.joint_shear
        return outer * _root(materials), inner * _root(materials)

    def with_beam_hoops(
        self, section: Section, materials: Materials, shear: float, sway_shear: float
    ) -> Section:
        hinges_govern = self.overstrength > 0 and sway_shear > shear / 2
        least = self.shear.least_ratio * MPA / materials.hoop_yield * section.width
        needed = self._hoops_for(section, materials, shear, with_concrete=not hinges_govern)
        return self.ductility.with_beam_hoops(section, max(needed, least))

    def with_column_hoops(
        self, section: Section, materials: Materials, shear: float, axial_load: float, per_face: int
    ) -> Section:
        is_light = self.overstrength > 0 and axial_load < section.area * materials.concrete_strength / 20
        needed = self._hoops_for(section, materials, shear, not is_light) if self.column_bending else 0.0
        return self.ductility.with_column_hoops(section, materials, needed, per_face)

    def _hoops_for(self, section: Section, materials: Materials, shear: float, with_concrete: bool) -> float:
        """The area of legs for each metre of the member."""
        stress = min(shear / (section.width * section.effective_depth), self.most_shear_stress(materials))
        stress -= self.shear.concrete * _root(materials) if with_concrete else 0.0
        steel = self.strength.stresses(materials).steel_strength
        return max(stress, 0.0) * section.width / (self.shear.truss * steel)


def _root(materials: Materials) -> float:
    return math.sqrt(materials.concrete_strength / MPA) * MPA


def by_site(vs30: float, values: tuple[float, float, float, float]) -> float:
    """The value for rock, for dense soil, for stiff soil or for soft soil. The bounds are NEHRP's."""
    return values[sum(vs30 < bound for bound in (760, 360, 180))]
