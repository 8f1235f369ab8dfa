"""The two ways in which the metric codes check a section: by allowable stresses, and by limit states."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Materials
from fragilis.structure.sections.strength import ALLOWABLE_STRESS, PARTIAL_FACTORS
from fragilis.structure.sections.working_stress import MODULAR_RATIO
from fragilis.units import MPA

COMPRESSION_BARS = 1.5
"""By how much the bottom bars at a support let the top steel pass its balanced ratio. Our assumption."""


@dataclass(frozen=True)
class AllowableStress:
    """Service loads on a cracked elastic section."""

    concrete: tuple[tuple[float, float], ...]
    """Pairs of a cylinder strength and its allowable stress, in MPa."""
    steel: float = 0.6
    """The allowable stress over the yield strength."""
    check = ALLOWABLE_STRESS

    def stresses(self, materials: Materials) -> Materials:
        """The materials with their allowable stresses for strengths."""
        return _allowable(self, materials)

    def beam_steel_for(
        self, moment: FloatArray, width: FloatArray, depth: FloatArray, materials: Materials
    ) -> FloatArray:
        """With the lever arm of a balanced section. `depth` is the effective one."""
        allowed = self.stresses(materials)
        return moment / (allowed.steel_strength * (1 - _balanced_axis(allowed) / 3) * depth)

    def most_beam_ratio(self, materials: Materials) -> float:
        allowed = self.stresses(materials)
        balanced = _balanced_axis(allowed) / 2 * allowed.concrete_strength / allowed.steel_strength
        return COMPRESSION_BARS * balanced


@lru_cache(maxsize=64)
def _allowable(rules: AllowableStress, materials: Materials) -> Materials:
    grades, allowed = zip(*rules.concrete, strict=True)
    concrete = float(np.interp(materials.concrete_strength / MPA, grades, allowed))
    steel = rules.steel * materials.steel_strength
    return replace(materials, concrete_strength=concrete * MPA, steel_strength=steel)


def _balanced_axis(allowed: Materials) -> float:
    """The neutral axis over the effective depth when both materials are at their allowable stress."""
    concrete = MODULAR_RATIO * allowed.concrete_strength
    return concrete / (concrete + allowed.steel_strength)


@dataclass(frozen=True)
class LimitState:
    """Factored loads on a section at failure, with a stress block of 0.85 times the design strength."""

    concrete_factor: float = 1.5
    steel_factor: float = 1.15
    check = PARTIAL_FACTORS

    def stresses(self, materials: Materials) -> Materials:
        """The materials with their design strengths."""
        return _factored(self, materials)

    def beam_steel_for(
        self, moment: FloatArray, width: FloatArray, depth: FloatArray, materials: Materials
    ) -> FloatArray:
        """Compression steel left aside; inf where none would do. `depth` is the effective one."""
        design = self.stresses(materials)
        block = 0.85 * design.concrete_strength * width * depth
        spare = 1 - 2 * moment / (block * depth)
        return np.where(spare > 0, block / design.steel_strength * (1 - np.sqrt(np.abs(spare))), np.inf)

    def most_beam_ratio(self, materials: Materials) -> float:
        """With the block over 0.4 of the depth, at which the bars of any usual grade still yield."""
        design = self.stresses(materials)
        return 0.4 * 0.85 * design.concrete_strength / design.steel_strength


@lru_cache(maxsize=64)
def _factored(rules: LimitState, materials: Materials) -> Materials:
    return replace(
        materials,
        concrete_strength=materials.concrete_strength / rules.concrete_factor,
        steel_strength=materials.steel_strength / rules.steel_factor,
    )
