"""Bars and hoops for members whose sizes are settled."""

from dataclasses import replace
from functools import cache
from itertools import starmap

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.errors import InputError
from fragilis.structure.building import Building, Section, SectionGrid
from fragilis.structure.codes.criteria import Criteria, Layout
from fragilis.structure.design.bars import (
    BeamBars,
    bars_per_face,
    beam_bars,
    beam_moment,
    column_cage,
    column_loads,
    column_ratios,
    last_designs,
)
from fragilis.structure.design.demands import (
    Demands,
    Sizes,
    analyse,
    beam_dead_loads,
    beam_live_loads,
    floor_weights,
    joint_loads,
    trial_column_weights,
)
from fragilis.structure.elements.assembly import PRESENT_LIVE_LOAD, by_member, from_below
from fragilis.structure.sections.strength import flexural_strengths
from fragilis.units import G


def reinforce(
    layout: Layout,
    criteria: Criteria,
    sizes: Sizes,
    demands: Demands | None = None,
    ratios: FloatArray | None = None,
) -> Building:
    """The frame of the given sizes with the steel that it needs. Its masses are its dead weight alone.

    `ratios` are those of the columns' steel, where a frame across this one has a say in them.
    """
    demands = demands or analyse(layout, criteria, sizes)
    bars = beam_bars(sizes, demands, criteria, layout.materials)
    if not np.isfinite(bars.top + bars.bottom).all():
        raise InputError("the beams are too small for their moments")
    if ratios is None:
        ratios = needed_ratios(layout, criteria, sizes, demands)
    dead_loads, (joint_dead, joint_live) = beam_dead_loads(layout, sizes), joint_loads(layout)
    weights = floor_weights(dead_loads, layout.bay_widths, trial_column_weights(layout, sizes))
    return Building(
        storey_heights=layout.storey_heights,
        bay_widths=layout.bay_widths,
        floor_masses=(weights + joint_dead.sum(axis=1)) / G,
        columns=_columns(layout, criteria, sizes, demands, ratios),
        beams=_beams(layout, criteria, sizes, demands, bars),
        materials=layout.materials,
        dead_loads=dead_loads,
        live_loads=beam_live_loads(layout),
        tributary_width=layout.tributary_width,
        detailing=criteria.detailing,
        joint_loads=joint_dead + PRESENT_LIVE_LOAD * joint_live if joint_dead.any() else 0.0,
    )


def needed_ratios(layout: Layout, criteria: Criteria, sizes: Sizes, demands: Demands) -> FloatArray:
    """The steel ratio of each column."""
    materials, limits = layout.materials, criteria.rules.dimensions.column_ratios
    loads = column_loads(sizes, demands, beam_bars(sizes, demands, criteria, materials), criteria, materials)
    ratios = column_ratios(sizes, loads, criteria, materials, limits)
    if not criteria.largest and not np.isfinite(ratios).all():
        raise InputError("the columns are too small for their loads")
    return np.minimum(ratios, limits[1])


@last_designs
def beam_shears(
    layout: Layout, criteria: Criteria, sizes: Sizes, demands: Demands, bars: BeamBars
) -> tuple[FloatArray, FloatArray]:
    """The design shear of each beam, and the part of it that hinges at both ends would give."""
    overstrength = criteria.rules.overstrength
    spans = layout.bay_widths - (sizes.column_size[:, :-1] + sizes.column_size[:, 1:]) / 2
    steel = np.array([bars.top, bars.bottom])
    hogging, sagging = beam_moment(steel, sizes, criteria, layout.materials, overstrength)
    sway_shears = (hogging + sagging) / spans
    return np.maximum(demands.beam_shear, demands.gravity_shear + sway_shears), sway_shears


def _beams(layout: Layout, criteria: Criteria, sizes: Sizes, demands: Demands, bars: BeamBars) -> SectionGrid:
    cover = criteria.rules.dimensions.cover

    @cache
    def beam(
        width: float, depth: float, top: float, bottom: float, bar: float, shear: float, sway: float
    ) -> Section:
        bare = Section(width, depth, cover, top, bottom, 0.0, bar, hoop_area=0.0, hoop_spacing=depth)
        return criteria.rules.with_beam_hoops(bare, layout.materials, shear, sway)

    # Forces are taken to the next newton, so that mirrored members are designed once.
    shears = [np.ceil(shear) for shear in beam_shears(layout, criteria, sizes, demands, bars)]
    values = (
        sizes.beam_width[:, None],
        sizes.beam_depth[:, None],
        bars.top,
        bars.bottom,
        bars.diameter,
        *shears,
    )
    return tuple(tuple(starmap(beam, row)) for row in by_member(bars.top.shape, *values))


def _columns(
    layout: Layout, criteria: Criteria, sizes: Sizes, demands: Demands, ratios: FloatArray
) -> SectionGrid:
    materials, rules = layout.materials, criteria.rules
    hinging = replace(materials, steel_strength=rules.overstrength * materials.steel_strength)

    @cache
    def column(
        depth: float, width: float, along: float, across: float, ratio: float, height: float, *forces: float
    ) -> Section:
        shear, least, most = forces
        area, added, diameter = column_cage(ratio * (depth * width), (along + across) / 2, criteria)
        face, side = (across + added) * area, 2 * (along + added - 2) * area
        bare = Section(width, depth, rules.dimensions.cover, face, face, side, diameter, 0.0, depth)
        if rules.overstrength:
            loads = [least, (least + most) / 2, most]
            shear = max(shear, 2 * max(flexural_strengths(bare, hinging, loads).tolist()) / height)
        return rules.with_column_hoops(bare, materials, shear, least, int(across) + added)

    heights = layout.storey_heights - (sizes.beam_depth + from_below(sizes.beam_depth)) / 2
    forces = (
        demands.column_shears.max(axis=0),
        demands.axial_loads.min(axis=0),
        demands.axial_loads.max(axis=0),
    )
    sides = (sizes.column_size, sizes.column_width)
    counts = bars_per_face(np.array(sides), rules.dimensions)
    values = (*sides, *counts, ratios, heights[:, None], *map(np.ceil, forces))
    return tuple(tuple(starmap(column, row)) for row in by_member(ratios.shape, *values))
