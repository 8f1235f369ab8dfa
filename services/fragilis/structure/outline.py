"""A building as a drawing and a schedule: what the web page shows and an engineer checks."""

from collections.abc import Sequence
from typing import Any

from pydantic import ConfigDict

from fragilis.arrays import FloatArray
from fragilis.motion.soils import SoilSpec, resolve_soil
from fragilis.schema import Result
from fragilis.structure.assumptions import assumptions
from fragilis.structure.building import Building, Detailing, Section
from fragilis.structure.codes.code import Code
from fragilis.structure.codes.seaoc_1990 import code_period
from fragilis.structure.design.crossing import size_crossing
from fragilis.structure.design.sizing import size_members
from fragilis.structure.elements.assembly import gravity_axial_loads, member_models, with_panels
from fragilis.structure.elements.frame import Frame, HingeLaw, Members
from fragilis.structure.elements.members import Member
from fragilis.structure.population import (
    default_intensity,
    describe,
    design_basis,
    member_model,
    nominal_buildings,
    nominal_frames,
)
from fragilis.structure.solver import condense
from fragilis.structure.stock.class_buildings import design_bases
from fragilis.structure.stock.class_choices import draw_building
from fragilis.structure.stock.draws import Draws
from fragilis.structure.stock.specs import BuildingSpec, ClassSpec, DesignSpec, FrameByProperties, unwrap
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.units import G

_MEMBER_EXAMPLE: dict[str, Any] = {
    "section": None,
    "axial_load": None,
    "flexural_stiffness": 6e7,
    "yield_moment": [3e5, 3e5],
    "ultimate_rotation": [0.05, 0.05],
    "shear_critical": False,
}
_EXAMPLE: dict[str, Any] = {
    "name": "1-storey, 1-bay frame",
    "detailing": None,
    "intensity": "SA_avg(0.1,0.5)",
    "hinge_law": "bilinear",
    "storey_heights": [3.6],
    "bay_widths": [6.0],
    "floor_masses": [80000.0],
    "periods": [0.41],
    "concrete_strength": None,
    "steel_strength": None,
    "columns": [[_MEMBER_EXAMPLE, _MEMBER_EXAMPLE]],
    "beams": [[_MEMBER_EXAMPLE]],
    "panels": [],
    "untied_joints": False,
    "plain_bars": False,
    "bare_period": None,
    "damping": [0.05],
    "design": None,
    "assumptions": [],
    "across": None,
}


class SectionOutline(Result):
    """A member's section at its ends, in m and m2."""

    width: float
    depth: float
    cover: float
    """From a face to the centre of the bars."""
    top_steel: float
    bottom_steel: float
    side_steel: float
    bar_diameter: float
    hoop_diameter: float
    hoop_area: float
    """Of all legs of one set that run along the depth."""
    hoop_spacing: float


class MemberOutline(Result):
    """A member before it is stretched to the joints' centres. Pairs are positive, then negative bending."""

    section: SectionOutline | None
    """Null for a member given by its properties."""
    axial_load: float | None
    """A column's gravity load, N."""
    flexural_stiffness: float
    """The effective EI, N m2."""
    yield_moment: list[float]
    """N m."""
    ultimate_rotation: list[float]
    """Plastic rotation capacity, radians."""
    shear_critical: bool
    """Whether the member fails in shear, before or after it yields."""


class PanelOutline(Result):
    """An infill wall. Storeys and bays count from 1."""

    storey: int
    bay: int
    height: float
    """Over the storey's. A lower wall braces nothing, and has no strength or stiffness here."""
    openings: float
    strength: float | None
    """Horizontal, at its peak, N."""
    stiffness: float | None
    """N/m."""


class DesignOutline(Result):
    """The lateral loads that the frame was designed for, unfactored."""

    weight: float
    """The dead weight, N."""
    period: float
    """By the code's formula, s."""
    base_shear: float
    """N. With no seismic design, the notional 1% of the weight."""
    floor_forces: list[float]
    drift_limit: float | None
    code: str = "SEAOC 1990, with ACI 318-89"


class BuildingOutline(Result):
    """A building with its specified materials; for a class, its typical member. Lists run from the ground."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    name: str
    detailing: Detailing | None
    intensity: str
    """The measure that its fragility curves use by default."""
    hinge_law: HingeLaw
    storey_heights: list[float]
    bay_widths: list[float]
    floor_masses: list[float]
    periods: list[float]
    """Of the first modes, with cracked members and, if it is on, P-Delta."""
    concrete_strength: float | None
    steel_strength: float | None
    columns: list[list[MemberOutline]]
    """A row per storey, from left to right."""
    beams: list[list[MemberOutline]]
    panels: list[PanelOutline] = []
    untied_joints: bool = False
    plain_bars: bool = False
    bare_period: float | None = None
    """The first period once the panels have failed. Null where there are none."""
    damping: list[float] = []
    """The first mode's viscous damping ratio, and then what it becomes at `bare_period`."""
    design: DesignOutline | None
    """Null for an engineer's own frame."""
    assumptions: list[str]
    """What was assumed because the request left it out, and what in it calls for caution."""
    across: "BuildingOutline | None" = None
    """The same building in its other plan direction. Only a taxonomy class has one."""


def outline(spec: BuildingSpec, soil: SoilSpec = "firm") -> BuildingOutline:
    """The geometry, sections, masses, member strengths and design forces of a building."""
    first, *others = (_in_direction(spec, soil, *each) for each in enumerate(nominal_frames(spec, soil)))
    return first.model_copy(update={"across": others[0]}) if others else first


def _in_direction(spec: BuildingSpec, soil: SoilSpec, direction: int, frame: Frame) -> BuildingOutline:
    given = unwrap(spec)
    building = None if isinstance(given, FrameByProperties) else nominal_buildings(spec, soil)[direction]
    if building is None:
        columns, beams = _as_given(frame.columns), _as_given(frame.beams)
    else:
        columns, beams = _from_sections(building, spec)
    condensed = condense(frame)
    first_periods = [condensed.periods[0], condensed.bare_period][: 1 + frame.has_panels]
    return BuildingOutline(
        name=describe(spec),
        detailing=building.detailing if building else None,
        intensity=default_intensity(spec),
        hinge_law=frame.hinge_law,
        storey_heights=frame.storey_heights.tolist(),
        bay_widths=frame.bay_widths.tolist(),
        floor_masses=frame.floor_masses.tolist(),
        periods=condensed.periods[:3].tolist(),
        concrete_strength=building.materials.concrete_strength if building else None,
        steel_strength=building.materials.steel_strength if building else None,
        columns=columns,
        beams=beams,
        panels=_panels(frame, building),
        untied_joints=bool(building and building.weak_joints),
        plain_bars=bool(building and building.plain_bars),
        bare_period=condensed.bare_period if frame.has_panels else None,
        damping=[condensed.damping_at(period) for period in first_periods],
        design=_design(given, soil, direction)
        if isinstance(given, ClassSpec | DesignSpec | TaxonomySpec)
        else None,
        assumptions=assumptions(spec, soil),
    )


def _panels(frame: Frame, building: Building | None) -> list[PanelOutline]:
    walls = {(wall.storey, wall.bay): wall for wall in building.infill} if building else {}
    springs = {(spring.storey, spring.line): spring for spring in frame.springs if spring.kind == "panel"}
    panels = []
    for storey, bay in sorted(walls.keys() | springs.keys()):
        wall, spring, height = (
            walls.get((storey, bay)),
            springs.get((storey, bay)),
            frame.storey_heights[storey],
        )
        panels.append(
            PanelOutline(
                storey=storey + 1,
                bay=bay + 1,
                height=wall.height if wall else 1.0,
                openings=wall.opening_area if wall else 0.0,
                strength=spring.peak_moment / height if spring else None,
                stiffness=spring.stiffness / height**2 if spring else None,
            )
        )
    return panels


def _design(given: ClassSpec | DesignSpec | TaxonomySpec, soil: SoilSpec, direction: int) -> DesignOutline:
    if isinstance(given, TaxonomySpec):
        bases = design_bases(given, draw_building(given, Draws()), resolve_soil(soil).vs30)
        (layout, criteria), building = bases[direction], size_crossing(*bases)[direction]
    else:
        layout, criteria = design_basis(given, soil)
        building = size_members(layout, criteria)
    weights, height, code = G * building.floor_masses, layout.storey_heights.sum(), criteria.code
    forces = criteria.lateral_forces(weights)
    design = DesignOutline(
        weight=weights.sum(),
        period=code.period(height) if isinstance(code, Code) else code_period(height),
        base_shear=forces.sum(),
        floor_forces=forces.tolist(),
        drift_limit=criteria.drift_limit,
    )
    return design.model_copy(update={"code": code.title}) if isinstance(code, Code) else design


def _from_sections(
    building: Building, spec: BuildingSpec
) -> tuple[list[list[MemberOutline]], list[list[MemberOutline]]]:
    columns, beams = member_models(building, member_model(spec))
    columns, _ = with_panels(building, columns)
    loads = gravity_axial_loads(building)
    return (
        [_row(*row) for row in zip(columns, building.columns, loads, strict=True)],
        [_row(*row, None) for row in zip(beams, building.beams, strict=True)],
    )


def _row(
    members: Sequence[Member], sections: Sequence[Section], loads: FloatArray | None
) -> list[MemberOutline]:
    return [
        MemberOutline(
            section=SectionOutline.model_validate(section, from_attributes=True),
            axial_load=None if loads is None else loads[line],
            flexural_stiffness=member.flexural_stiffness,
            yield_moment=list(member.yield_moment),
            ultimate_rotation=list(member.ultimate_rotation),
            shear_critical=member.shear_critical,
        )
        for line, (member, section) in enumerate(zip(members, sections, strict=True))
    ]


def _as_given(members: Members) -> list[list[MemberOutline]]:
    return [
        [
            MemberOutline(
                section=None,
                axial_load=None,
                flexural_stiffness=stiffness,
                yield_moment=members.hinges.yield_moment[storey, line, 0].tolist(),
                ultimate_rotation=members.hinges.ultimate_rotation[storey, line, 0].tolist(),
                shear_critical=False,
            )
            for line, stiffness in enumerate(row)
        ]
        for storey, row in enumerate(members.flexural_stiffness)
    ]
