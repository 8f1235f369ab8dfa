"""What a result warns of in its building: guessed inputs, unused ones, and columns beyond our formulas."""

import numpy as np

from fragilis.motion.soils import SoilSpec
from fragilis.structure.building import Building
from fragilis.structure.elements.assembly import axial_ratios, free_heights, section_values
from fragilis.structure.population import hinge_law, nominal_building, nominal_frame, nominal_frames
from fragilis.structure.solver import condense
from fragilis.structure.stock.class_choices import class_assumptions
from fragilis.structure.stock.own_frames import frame_assumptions
from fragilis.structure.stock.specs import (
    BuildingSpec,
    ClassSpec,
    FrameByProperties,
    FrameBySections,
    unwrap,
    wrap,
)
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec

OVERDAMPED = 1.25
STOCKY_SHEAR_SPAN = 2.0
HEAVY_AXIAL_RATIO = 0.7
"""The ends of the ranges of our shear strength and hinge formulas: over the depth, and over Ag f'c."""


def assumptions(spec: BuildingSpec, soil: SoilSpec = "firm") -> list[str]:
    """In words for the user. A class is judged by its typical member."""
    given = unwrap(spec)
    notes = frame_assumptions(given) if isinstance(given, FrameByProperties | FrameBySections) else []
    if isinstance(given, TaxonomySpec):
        notes += class_assumptions(given)
    if not isinstance(given, FrameByProperties):
        notes += _columns_beyond_formulas(nominal_building(spec, soil))
    return notes + _idle_measures(spec, soil) + _unused_hinge_values(spec) + _overdamped_once_bare(spec, soil)


def beyond_bare_frame(spec: BuildingSpec) -> list[str]:
    """What the building has that a bare frame in one plane has not."""
    given = unwrap(spec)
    if isinstance(given, FrameByProperties):
        return ["infill"] if given.panels else []
    building = nominal_building(spec)
    parts = {
        "infill": building.infill,
        "untied joints": building.weak_joints,
        "plain bars": building.plain_bars,
        "two plan directions": len(nominal_frames(spec)) > 1,
    }
    return [name for name, present in parts.items() if present]


def _idle_measures(spec: BuildingSpec, soil: SoilSpec) -> list[str]:
    given = unwrap(spec)
    if (retrofit := given.retrofit) is None:
        return []
    before, after = (
        nominal_building(wrap(given.model_copy(update={"retrofit": None})), soil),
        nominal_building(spec, soil),
    )
    idle = {
        "jacket_columns": retrofit.jacket_columns and before.columns == after.columns,
        "wrap_joints": retrofit.wrap_joints and not before.weak_joints,
        "fill_open_storey": retrofit.fill_open_storey and before.infill == after.infill,
    }
    subject = "the class's typical member" if isinstance(given, ClassSpec | TaxonomySpec) else "this frame"
    return [f"retrofit.{name}: it changes nothing in {subject}" for name, is_idle in idle.items() if is_idle]


def _overdamped_once_bare(spec: BuildingSpec, soil: SoilSpec) -> list[str]:
    if unwrap(spec).damping.model == "two-state" or not (frame := nominal_frame(spec, soil)).has_panels:
        return []
    condensed = condense(frame)
    if (ratio := condensed.damping_at(condensed.bare_period)) <= OVERDAMPED * frame.damping_ratio:
        return []
    return [
        f"damping: {frame.damping_ratio:.1%} with the panels becomes {ratio:.1%} once they have failed, "
        "which hides collapse. The two-state model keeps the ratio in both"
    ]


def _columns_beyond_formulas(building: Building) -> list[str]:
    shear_spans = free_heights(building) / 2 / section_values(building.columns, "effective_depth")
    beyond = (shear_spans < STOCKY_SHEAR_SPAN) | (axial_ratios(building) > HEAVY_AXIAL_RATIO)
    if not beyond.any():
        return []
    places = ", ".join(f"columns.{storey}" for storey in np.flatnonzero(beyond.any(axis=1)))
    return [
        f"{places}: a clear height under {2 * STOCKY_SHEAR_SPAN:g} effective depths, or a load over "
        f"{HEAVY_AXIAL_RATIO} Ag f'c. Such columns have failed in shear below their computed strength, so "
        "damage may be understated"
    ]


def _unused_hinge_values(spec: BuildingSpec) -> list[str]:
    given = unwrap(spec).hinge.model_dump(exclude={"law", "hardening"}, exclude_none=True)
    if not given or (law := hinge_law(spec)) == "degrading":
        return []
    names = ", ".join(f"hinge.{name}" for name in given)
    return [f"{names}: not used by this frame's {law} hinges, but only by degrading ones"]
