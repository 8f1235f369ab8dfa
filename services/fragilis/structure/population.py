"""The nominal and the sampled buildings that a spec stands for, and the frames that analyse them."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from fragilis.errors import InputError
from fragilis.motion.soils import SoilSpec, resolve_soil
from fragilis.structure.building import Building, Detailing, altered
from fragilis.structure.codes.criteria import Criteria, Layout
from fragilis.structure.codes.registry import CODES
from fragilis.structure.codes.seaoc_1990 import code_criteria, site_coefficient
from fragilis.structure.design.sizing import size_members
from fragilis.structure.elements.assembly import PRESENT_LIVE_LOAD, MemberModel, assemble
from fragilis.structure.elements.frame import Frame, HingeLaw, Members
from fragilis.structure.masonry import wall_loads, with_sampled_walls
from fragilis.structure.materials import (
    lognormal_factor,
    normal_factor,
    sample_materials,
    specified_materials,
)
from fragilis.structure.stock.class_buildings import sampled_buildings, typical_buildings
from fragilis.structure.stock.class_choices import describe_class, draw_code, typical_storeys
from fragilis.structure.stock.classes import rise_of, split_class
from fragilis.structure.stock.code_designs import as_code_builds
from fragilis.structure.stock.draws import Draws
from fragilis.structure.stock.infill_specs import Construction, constructed, walls_of
from fragilis.structure.stock.modelling import HingeSpec
from fragilis.structure.stock.own_frames import building_from_sections, frame_from_properties
from fragilis.structure.stock.ranges import (
    DEAD_BIAS,
    DEAD_COV,
    LIVE_COV,
    REPORT_SITE,
    Fractiles,
    class_design,
    hypercube_point,
)
from fragilis.structure.stock.retrofits import retrofitted
from fragilis.structure.stock.specs import (
    BuildingSpec,
    ClassSpec,
    Description,
    DesignSpec,
    FrameByProperties,
    FrameBySections,
    unwrap,
)
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.units import G


def nominal_building(spec: BuildingSpec, soil: SoilSpec = "firm") -> Building:
    """The building with its specified materials and loads; for a class, its typical member."""
    if isinstance(given := unwrap(spec), TaxonomySpec):
        return nominal_buildings(spec, soil)[0]
    return retrofitted(_building(given, soil), given.retrofit)


def sample_building(spec: BuildingSpec, soil: SoilSpec, seed: int, index: int, count: int) -> Building:
    """Sample `index` of a Latin hypercube of `count` buildings as built.

    Materials always vary. In a class's population so do geometry and loads, and each sample has its own
    design. A variable's fractile depends on its name alone, so variants share their random numbers.
    """
    return sample_buildings(spec, soil, seed, index, count)[0]


def _buildings_at(given: Description, soil: SoilSpec, fractiles: Fractiles) -> tuple[Building, ...]:
    if isinstance(given, TaxonomySpec):
        sampled = sampled_buildings(given, resolve_soil(soil).vs30, fractiles)
        return tuple(retrofitted(building, given.retrofit) for building in sampled)
    building = _building(given, soil, fractiles)
    if isinstance(given, ClassSpec) and given.population:
        building = _with_loads(
            building,
            building.dead_loads * DEAD_BIAS * normal_factor(DEAD_COV, fractiles("dead load as built")),
            building.live_loads * lognormal_factor(LIVE_COV, fractiles("live load present")),
        )
    if isinstance(given, Construction) and given.infill:
        building = with_sampled_walls(building, Draws(fractiles).factor)
    measured = isinstance(given, FrameBySections) and given.materials.measured
    materials = sample_materials(building.materials, fractiles("concrete"), fractiles("steel"), measured)
    return (retrofitted(altered(building, materials=materials), given.retrofit),)


def nominal_buildings(spec: BuildingSpec, soil: SoilSpec = "firm") -> tuple[Building, ...]:
    """`nominal_building` for each plan direction. Only a taxonomy class has a second."""
    if isinstance(given := unwrap(spec), TaxonomySpec):
        typical = typical_buildings(given, resolve_soil(soil).vs30)
        return tuple(retrofitted(building, given.retrofit) for building in typical)
    return (nominal_building(spec, soil),)


def sample_buildings(
    spec: BuildingSpec, soil: SoilSpec, seed: int, index: int, count: int
) -> tuple[Building, ...]:
    """`sample_building` for each plan direction."""
    return _buildings_at(unwrap(spec), soil, hypercube_point(seed, index, count))


def nominal_frame(spec: BuildingSpec, soil: SoilSpec = "firm") -> Frame:
    """The frame of `nominal_building`, or the frame that was given by its properties."""
    given = unwrap(spec)
    if isinstance(given, FrameByProperties):
        return _modelled(frame_from_properties(given, hinge_law(spec)), given)
    return frame_of(nominal_building(spec, soil), spec)


def sample_frame(spec: BuildingSpec, soil: SoilSpec, seed: int, index: int, count: int) -> Frame:
    """The frame of `sample_building`. One given by its properties varies only by its `strength_cov`."""
    return sample_frames(spec, soil, seed, index, count)[0]


def nominal_frames(spec: BuildingSpec, soil: SoilSpec = "firm") -> tuple[Frame, ...]:
    """`nominal_frame` for each plan direction that the building is analysed in."""
    if isinstance(unwrap(spec), TaxonomySpec):
        return tuple(frame_of(building, spec) for building in nominal_buildings(spec, soil))
    return (nominal_frame(spec, soil),)


def sample_frames(spec: BuildingSpec, soil: SoilSpec, seed: int, index: int, count: int) -> tuple[Frame, ...]:
    """`sample_frame` for each plan direction."""
    return frames_at(spec, soil, hypercube_point(seed, index, count))


def frames_at(spec: BuildingSpec, soil: SoilSpec, fractiles: Fractiles) -> tuple[Frame, ...]:
    """The frame in each plan direction of the building whose random variables lie at these fractiles."""
    given = unwrap(spec)
    if isinstance(given, FrameByProperties):
        factor = lognormal_factor(given.strength_cov, fractiles("steel"))
        return (_modelled(frame_from_properties(given, hinge_law(spec), factor), given),)
    return tuple(frame_of(each, spec) for each in _buildings_at(given, soil, fractiles))


def frame_of(building: Building, spec: BuildingSpec) -> Frame:
    """A building as a frame, with the members, hinges, damping and P-Delta that its spec asks for."""
    given = unwrap(spec)
    law = given.hinge.law or _default_law(given, building.detailing)
    return _modelled(assemble(building, law, member_model(spec)), given)


def member_model(spec: BuildingSpec) -> MemberModel:
    """The report's own for its sample frames, which are special ones; otherwise the one checked on tests."""
    return "report" if _is_sample_frame(unwrap(spec)) and detailing_of(spec) == "special" else "standard"


def hinge_law(spec: BuildingSpec) -> HingeLaw:
    """The law that was asked for, or the default for the kind of building and its detailing."""
    given = unwrap(spec)
    return given.hinge.law or _default_law(given, detailing_of(spec))


def detailing_of(spec: BuildingSpec) -> Detailing | None:
    """None for a frame given by its properties."""
    given = unwrap(spec)
    if isinstance(given, ClassSpec):
        return split_class(given.name)[0]
    if isinstance(given, TaxonomySpec):
        return draw_code(given, Draws())[1].ductility.detailing
    if isinstance(given, FrameBySections):
        return given.detailing or building_from_sections(given).detailing
    return given.detailing if isinstance(given, DesignSpec) else None


def hazus_level(spec: BuildingSpec) -> str | None:
    """The Hazus code level of the building's code, or of a class's typical one. None if it names none."""
    given = unwrap(spec)
    if isinstance(given, TaxonomySpec):
        return draw_code(given, Draws())[1].hazus_level
    return CODES[given.code].hazus_level if isinstance(given, DesignSpec) and given.code else None


def class_name(spec: BuildingSpec) -> str | None:
    """The class as it was spelled. None for a single frame."""
    given = unwrap(spec)
    return given.name if isinstance(given, ClassSpec | TaxonomySpec) else None


def storeys_of(spec: BuildingSpec) -> int:
    """The number of storeys; for a class, that of its typical member."""
    given = unwrap(spec)
    if isinstance(given, ClassSpec):
        return given.storeys or split_class(given.name)[1].typical_storeys
    if isinstance(given, TaxonomySpec):
        return typical_storeys(given)
    return given.storeys if isinstance(given, DesignSpec) else len(given.storey_heights)


def default_intensity(spec: BuildingSpec) -> str:
    """The mean spectral acceleration over the period band of the building's height."""
    return rise_of(storeys_of(spec)).intensity


def describe(spec: BuildingSpec) -> str:
    """A short name for the building, to name its fragility model."""
    retrofit = unwrap(spec).retrofit
    return f"{_as_built(spec)}, with {' and '.join(retrofit.measures)}" if retrofit else _as_built(spec)


def _as_built(spec: BuildingSpec) -> str:
    given, storeys = unwrap(spec), storeys_of(spec)
    if isinstance(given, ClassSpec):
        notes = [
            "sample frame" if not given.population else "",
            f"{given.storeys}-storey" if given.storeys else "",
            f"{given.bays}-bay" if given.bays else "",
        ]
        return f"{given.name} ({', '.join(filter(None, notes))})" if any(notes) else given.name
    if isinstance(given, TaxonomySpec):
        return describe_class(given)
    if isinstance(given, DesignSpec):
        return f"designed {storeys}-storey, {given.bays}-bay {given.code or given.detailing} frame"
    return f"{storeys}-storey, {len(given.bay_widths)}-bay frame"


def design_basis(
    given: ClassSpec | DesignSpec, soil: SoilSpec, fractiles: Fractiles | None = None
) -> tuple[Layout, Criteria]:
    """What a class's member or a designed frame is sized for."""
    design = class_design(given, fractiles) if isinstance(given, ClassSpec) else given
    heights = np.full(design.storeys, design.storey_height)
    heights[0] = design.first_storey_height or design.storey_height
    spans = np.full(design.bays, design.bay_width)
    walls = walls_of(design.infill, design.storeys, design.bays)
    layout = Layout(
        storey_heights=heights,
        bay_widths=spans,
        tributary_width=design.frame_spacing,
        slab_thickness=design.slab_thickness,
        dead_loads=design.dead_load + wall_loads(walls, heights, spans) / design.frame_spacing,
        live_loads=np.full(design.storeys, design.live_load),
        materials=specified_materials(design.materials.concrete_strength, design.materials.steel_strength),
    )
    if design.code:
        code, coefficient = CODES[design.code], design.lateral_force_coefficient
        if coefficient is None:
            coefficient = code.coefficient(design.zone or 0.0, heights.sum(), resolve_soil(soil).vs30)
        return layout, code.criteria(layout, design.importance * coefficient)
    from_report = _is_sample_frame(given)
    site = REPORT_SITE if from_report else site_coefficient(resolve_soil(soil).vs30)
    criteria = code_criteria(layout, design.detailing, site, design.zone, design.importance)
    # The report's members have no joints to stand clear of, so they are designed as they are analysed.
    return layout, replace(criteria, at_faces=not (from_report and design.detailing == "special"))


def _is_sample_frame(given: Description) -> bool:
    return isinstance(given, ClassSpec) and not given.population


def _default_law(given: Description, detailing: Detailing | None) -> HingeLaw:
    """Given sections always degrade, so that closer hoops cannot gain a frame a more forgiving law."""
    unlike_special = isinstance(given, DesignSpec) and (given.code or given.infill or given.bars == "plain")
    if isinstance(given, TaxonomySpec) or unlike_special:
        return "degrading"
    degrades = isinstance(given, FrameBySections) or detailing in ("intermediate", "gravity")
    return "degrading" if degrades else "bilinear"


def _building(given: Description, soil: SoilSpec, fractiles: Fractiles | None = None) -> Building:
    if isinstance(given, FrameByProperties):
        raise InputError(
            "this needs sections and reinforcement, but the frame is given by its properties alone"
        )
    if isinstance(given, FrameBySections):
        return building_from_sections(given)
    if isinstance(given, TaxonomySpec):
        return nominal_buildings(given, soil)[0]
    if fractiles and isinstance(given, ClassSpec) and given.population:
        return _designed(given, soil, fractiles)
    return _designed_once(given, soil)


def _designed(given: ClassSpec | DesignSpec, soil: SoilSpec, fractiles: Fractiles | None = None) -> Building:
    building = size_members(*design_basis(given, soil, fractiles))
    if isinstance(given, DesignSpec) and given.code:
        building = as_code_builds(building, given.code)
    if _is_sample_frame(given):
        return building
    if isinstance(given, DesignSpec):
        building = constructed(building, given)
    live_weight = PRESENT_LIVE_LOAD * building.live_loads * building.bay_widths.sum()
    return altered(building, floor_masses=building.floor_masses + live_weight / G)


_designed_once = lru_cache(maxsize=64)(_designed)


def _with_loads(building: Building, dead_loads: np.ndarray, live_loads: np.ndarray) -> Building:
    gain = dead_loads - building.dead_loads + PRESENT_LIVE_LOAD * (live_loads - building.live_loads)
    masses = building.floor_masses + gain * building.bay_widths.sum() / G
    return altered(building, dead_loads=dead_loads, live_loads=live_loads, floor_masses=masses)


def _modelled(frame: Frame, given: Description) -> Frame:
    return replace(
        frame,
        columns=_with_hinge_values(frame.columns, given.hinge),
        beams=_with_hinge_values(frame.beams, given.hinge),
        damping_model=given.damping.model,
        damping_ratio=given.damping.ratio,
        p_delta=given.p_delta,
    )


def _with_hinge_values(members: Members, hinge: HingeSpec) -> Members:
    values: dict[str, Any] = {
        name: np.full(members.flexural_stiffness.shape, value)
        for name, value in vars(hinge).items()
        if name != "law" and value is not None
    }
    return replace(members, hinges=replace(members.hinges, **values)) if values else members
