"""A taxonomy class's building: designed in both plan directions, and then built as its era built.

Each direction is one plane frame, the mean of all the parallel ones: it has their mean width of floor, and
each of its walls the share of them that hold it. A long building is cut to a few bays.
"""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Building, Section, SectionGrid, altered
from fragilis.structure.codes.code import PLAIN_BAR_STRENGTH
from fragilis.structure.codes.criteria import Layout
from fragilis.structure.design.crossing import Basis, size_crossing
from fragilis.structure.design.demands import floor_weights, joint_loads
from fragilis.structure.elements.assembly import PRESENT_LIVE_LOAD, axial_ratios, column_weights
from fragilis.structure.materials import (
    CONCRETE_WEIGHT,
    lognormal_factor,
    normal_factor,
    scaled_materials,
    specified_materials,
)
from fragilis.structure.stock.class_choices import AsBuilt, Choices, draw_building
from fragilis.structure.stock.draws import Draws
from fragilis.structure.stock.ranges import DEAD_BIAS, DEAD_COV, LIVE_COV, Fractiles
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.units import MPA, G

LARGEST_MEMBERS = (1.0, 1.5)
"""The deepest beam and the widest column, m."""
FLAT_BEAM_DEPTH = 0.25
FLAT_BEAM_LIMITS = (8, 0.1)
"""The most storeys, and the largest lateral force coefficient, of a frame with flat beams."""
ONE_WAY_SHARE = 0.9
"""The part of a one-way floor that rests on the main beams."""
CROSS_BEAM_WEB = 0.06
"""The area below the slab of a beam across the frame, m2, as the design guesses its weight."""
PROVEN_AXIAL_RATIO = 0.7
"""A building that stands has concrete strong enough to keep its columns' load under this, over Ag fc."""
COVER_LIMITS = (0.6, 1.6)
"""Of the cover over that drawn. All of these are our assumptions."""


def modelled_bays(bays: int, storeys: int) -> int:
    return min(bays, 3 if storeys <= 12 else 2)


def design_bases(spec: TaxonomySpec, choices: Choices, vs30: float) -> tuple[Basis, Basis]:
    """What the two frames are sized for."""
    coefficient = choices.coefficient
    if coefficient is None:
        coefficient = choices.code.coefficient(choices.acceleration, choices.storey_heights.sum(), vs30)

    def basis(direction: int) -> Basis:
        layout = _layout(choices, direction, coefficient, spec.bays)
        return layout, replace(choices.code.criteria(layout, coefficient), largest=LARGEST_MEMBERS)

    return basis(0), basis(1)


def _layout(choices: Choices, direction: int, coefficient: float, bays: int | None) -> Layout:
    region, heights = choices.region, choices.storey_heights
    own, other = choices.plan[direction], choices.plan[1 - direction]
    span, spacing = choices.bay_widths[direction], choices.bay_widths[1 - direction]
    width = other * spacing / (other + 1)
    if choices.one_way_floors:
        share = 1 - ONE_WAY_SHARE if direction else ONE_WAY_SHARE
    else:  # The floor parts along the diagonals from its corners.
        share = 1 - spacing / (2 * span) if span > spacing else span / (2 * spacing)
    # With no lateral force to carry, a one-way floor has no beams across, but only strips of itself.
    is_flat = choices.flat_beams or (choices.one_way_floors and direction == 1 and coefficient == 0)
    may_be_flat = len(heights) <= FLAT_BEAM_LIMITS[0] and coefficient <= FLAT_BEAM_LIMITS[1]
    outer, inner = (1 / aspect if direction else aspect for aspect in choices.column_aspects)
    return Layout(
        storey_heights=heights,
        bay_widths=np.full(bays or modelled_bays(own, len(heights)), span),
        tributary_width=width,
        slab_thickness=region.slab_thickness,
        dead_loads=np.repeat(region.finishes, [len(heights) - 1, 1]),
        live_loads=np.repeat(region.live_loads, [len(heights) - 1, 1]),
        materials=specified_materials(choices.concrete_strength * MPA, choices.steel_strength * MPA),
        beam_share=share,
        wall_loads=choices.walls.loads(direction, other + 1, heights),
        cross_loads=_cross_loads(choices, direction, CROSS_BEAM_WEB),
        flat_beam_depth=FLAT_BEAM_DEPTH if is_flat and may_be_flat else None,
        column_aspects=(outer, inner),
    )


def _cross_loads(choices: Choices, direction: int, web_area: FloatArray | float) -> FloatArray:
    """The beams and walls of the other direction, N for each metre of this direction's frame."""
    own, other = choices.plan[direction], choices.plan[1 - direction]
    line_loads = (
        choices.walls.loads(1 - direction, own + 1, choices.storey_heights) + CONCRETE_WEIGHT * web_area
    )
    width = other * choices.bay_widths[1 - direction] / (other + 1)
    return line_loads * width * (own + 1) / (own * choices.bay_widths[direction])


@lru_cache(maxsize=64)
def typical_buildings(spec: TaxonomySpec, vs30: float) -> tuple[Building, ...]:
    """The class's member of median choices, with its specified materials and loads."""
    return _buildings(spec, draw_building(spec, Draws()), vs30, (1.0, 1.0))


def sampled_buildings(spec: TaxonomySpec, vs30: float, fractiles: Fractiles) -> tuple[Building, ...]:
    """One member as built."""
    choices = draw_building(spec, Draws(fractiles))
    dead = DEAD_BIAS * normal_factor(DEAD_COV, fractiles("dead load as built"))
    live = lognormal_factor(LIVE_COV, fractiles("live load present"))
    buildings = _buildings(spec, choices, vs30, (dead, live))
    proven = max(float(axial_ratios(building).max()) for building in buildings) / PROVEN_AXIAL_RATIO
    concrete = max(choices.as_built.concrete, proven)
    materials = scaled_materials(buildings[0].materials, concrete, choices.as_built.steel)
    return tuple(altered(building, materials=materials) for building in buildings)


def _buildings(
    spec: TaxonomySpec, choices: Choices, vs30: float, load_factors: tuple[float, float]
) -> tuple[Building, ...]:
    bases, buildings = design_bases(spec, choices, vs30), []
    pair = size_crossing(*bases)
    for direction, drawn in enumerate(pair):
        frames, storeys = choices.plan[1 - direction] + 1, len(drawn.storey_heights)
        built = altered(
            drawn,
            columns=_as_built(drawn.columns, choices.as_built),
            beams=_as_built(drawn.beams, choices.as_built),
            infill=choices.walls.infill(direction, frames, storeys, len(drawn.bay_widths)),
            weak_joints=choices.as_built.untied_joints,
            plain_bars=drawn.materials.steel_strength < PLAIN_BAR_STRENGTH,
        )
        slab, across = choices.region.slab_thickness, pair[1 - direction].beams
        webs = np.array([row[0].width * (row[0].depth - slab) for row in across])
        layout = replace(bases[direction][0], cross_loads=_cross_loads(choices, direction, webs))
        buildings.append(_loaded(built, layout, *load_factors))
    return tuple(buildings)


def _as_built(sections: SectionGrid, factors: AsBuilt) -> SectionGrid:
    @cache
    def built(section: Section) -> Section:
        return altered(
            section,
            cover=section.cover * min(max(factors.cover, COVER_LIMITS[0]), COVER_LIMITS[1]),
            top_steel=section.top_steel * factors.bars,
            bottom_steel=section.bottom_steel * factors.bars,
            side_steel=section.side_steel * factors.bars,
            hoop_spacing=section.hoop_spacing * factors.hoop_spacing,
        )

    return tuple(tuple(map(built, row)) for row in sections)


def _loaded(building: Building, layout: Layout, dead: float, live: float) -> Building:
    """With its loads times these factors, and the masses of its dead load and the live load present."""
    joint_dead, joint_live = joint_loads(layout)
    on_joints = dead * joint_dead + PRESENT_LIVE_LOAD * live * joint_live
    dead_loads, live_loads = dead * building.dead_loads, live * building.live_loads
    on_beams = dead_loads + PRESENT_LIVE_LOAD * live_loads
    weights = floor_weights(on_beams, building.bay_widths, column_weights(building)) + on_joints.sum(axis=1)
    return altered(
        building,
        dead_loads=dead_loads,
        live_loads=live_loads,
        joint_loads=on_joints,
        floor_masses=weights / G,
    )
