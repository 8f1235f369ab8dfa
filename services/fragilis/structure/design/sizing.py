"""Member sizes from loads: start small, analyse, and enlarge whatever breaks a rule, until nothing does."""

from dataclasses import replace

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Building
from fragilis.structure.codes.aci_318 import at_joints
from fragilis.structure.codes.criteria import Criteria, Layout
from fragilis.structure.design.bars import BeamBars, beam_bars, column_loads, column_ratios, joint_moments
from fragilis.structure.design.demands import (
    Demands,
    Sizes,
    analyse,
    beam_dead_loads,
    beam_live_loads,
    joint_loads,
)
from fragilis.structure.design.proportions import FLAT_BEAM_WIDTHS, tidy
from fragilis.structure.design.reinforcement import beam_shears, reinforce
from fragilis.structure.elements.assembly import at_lines, from_below, from_roof


def size_members(layout: Layout, criteria: Criteria) -> Building:
    """A frame that meets the criteria, with its masses from dead load alone.

    Each floor has one size of beam, and each storey one size of outer and one of inner column.
    No member is smaller than the one above it. Sizes only grow and are bounded, so the loop ends.
    """
    sizes = first_sizes(layout, criteria)
    while True:
        demands = analyse(layout, criteria, sizes)
        larger = enlarged(layout, criteria, sizes, demands)
        if larger.same_as(sizes):
            return reinforce(layout, criteria, sizes, demands)
        sizes = larger


def enlarged(layout: Layout, criteria: Criteria, sizes: Sizes, demands: Demands) -> Sizes:
    """The sizes that are strong and stiff enough for the demands that were found with `sizes`."""
    larger = _for_strength(layout, criteria, sizes, demands)
    return _for_stiffness(layout, criteria, sizes, larger, demands.drift_excess)


def _by_line(layout: Layout, outer: float, inner: float) -> FloatArray:
    return np.array([outer, *[inner] * (len(layout.bay_widths) - 1), outer])


def first_sizes(layout: Layout, criteria: Criteria) -> Sizes:
    """Beams for their span, and columns for their axial load alone."""
    spans, dimensions = layout.bay_widths, criteria.rules.dimensions
    for_span = max(spans.max() / dimensions.span_over_depth, layout.slab_thickness + dimensions.step)
    depth = np.full(len(layout.storey_heights), layout.flat_beam_depth or for_span)
    sizes = tidy(layout, criteria, Sizes(0 * depth, depth, np.zeros((len(depth), len(spans) + 1))))
    on_beams = np.array([beam_dead_loads(layout, sizes), beam_live_loads(layout)])
    dead, live = on_beams[:, :, None] * at_lines(spans / 2, spans / 2) + joint_loads(layout)
    loads = np.max([factors.dead * dead + factors.live * live for factors in criteria.combinations], axis=0)
    areas = from_roof(loads) / criteria.rules.axial_stress(layout.materials, criteria.column_steel_limit)
    aspects = _by_line(layout, *layout.column_aspects)
    short = np.maximum(np.sqrt(areas / np.maximum(aspects, 1 / aspects)), dimensions.least_column)
    long = areas / short
    along, across = np.where(aspects > 1, long, short), np.where(aspects < 1, long, short)
    return tidy(layout, criteria, Sizes(sizes.beam_width, depth, along, across))


def _for_strength(layout: Layout, criteria: Criteria, sizes: Sizes, demands: Demands) -> Sizes:
    """The least sizes, no smaller than now, whose steel for these demands stays within the limits."""
    materials, rules, step = layout.materials, criteria.rules, criteria.rules.dimensions.step
    moments = np.maximum(np.maximum(demands.hogging, demands.sagging), demands.midspan).max(axis=1)
    most_ratio = min(criteria.beam_steel_limit, rules.most_beam_ratio(materials))
    while True:
        web = sizes.beam_width * (sizes.beam_depth - rules.dimensions.cover)
        weak = rules.beam_steel_for(moments, sizes.beam_width, sizes.beam_depth, materials) > most_ratio * web
        if not weak.any():
            bars = beam_bars(sizes, demands, criteria, materials)
            shears = beam_shears(layout, criteria, sizes, demands, bars)[0].max(axis=1)
            weak = shears > rules.most_shear_stress(materials) * web
            if not weak.any():
                break
        widen = weak & (sizes.beam_width < FLAT_BEAM_WIDTHS[1] - step / 2) & bool(layout.flat_beam_depth)
        width, depth = sizes.beam_width + 2 * step * widen, sizes.beam_depth + step * (weak & ~widen)
        larger = tidy(layout, criteria, replace(sizes, beam_width=width, beam_depth=depth))
        if larger.same_as(sizes):
            bars = beam_bars(sizes, demands, criteria, materials)
            break
        sizes = larger
    return _for_column_strength(layout, criteria, sizes, demands, bars)


def _for_column_strength(
    layout: Layout, criteria: Criteria, sizes: Sizes, demands: Demands, bars: BeamBars
) -> Sizes:
    materials, dimensions, most = layout.materials, criteria.rules.dimensions, criteria.column_steel_limit
    loads, shape = (
        column_loads(sizes, demands, bars, criteria, materials),
        sizes.column_width / sizes.column_size,
    )
    web = demands.column_shears.max(axis=0) / criteria.rules.most_shear_stress(materials) / shape
    size = np.maximum(sizes.column_size, dimensions.cover / 2 + np.sqrt(dimensions.cover**2 / 4 + web))
    if criteria.strong_columns:
        size = np.maximum(size, np.sqrt(_joint_areas(layout, criteria, sizes, bars) / shape))
    sizes = tidy(layout, criteria, replace(sizes, column_size=size))
    while True:
        weak = np.isinf(column_ratios(sizes, loads, criteria, materials, (most, most)))
        if not weak.any():
            return sizes
        size = sizes.column_size + dimensions.step * weak
        larger = tidy(layout, criteria, replace(sizes, column_size=size))
        if larger.same_as(sizes):
            return sizes
        sizes = larger


def _joint_areas(layout: Layout, criteria: Criteria, sizes: Sizes, bars: BeamBars) -> FloatArray:
    """The column area at which the joint above it resists the beams' bars."""
    materials, overstrength = layout.materials, criteria.rules.overstrength
    pull = overstrength * materials.steel_strength * at_joints(bars.top, bars.bottom)
    between_inflections = (layout.storey_heights + np.append(layout.storey_heights[1:], np.inf)) / 2
    shears = joint_moments(bars, sizes, criteria, materials, overstrength) / between_inflections[:, None]
    return np.maximum(pull - shears, 0) / _by_line(layout, *criteria.rules.joint_stresses(materials))


def _flexibilities(layout: Layout, sizes: Sizes) -> tuple[FloatArray, FloatArray]:
    """What the columns and the beams each add to a storey's drift, by the portal method, to one scale."""
    floors = 1 / (sizes.beam_inertia * (1 / layout.bay_widths).sum())
    return layout.storey_heights / sizes.column_inertia.sum(axis=1), (floors + from_below(floors)) / 2


def _for_stiffness(
    layout: Layout, criteria: Criteria, analysed: Sizes, sizes: Sizes, drift_excess: FloatArray
) -> Sizes:
    """`sizes`, enlarged where they would still drift too far; the more flexible members grow first."""
    if drift_excess.max() <= 1:
        return sizes
    allowed = np.add(*_flexibilities(layout, analysed)) / np.maximum(drift_excess, 1e-9)
    columns, beams = _flexibilities(layout, sizes)
    # A little more than is needed, so that a storey just over its limit is sure to grow.
    margin = np.where(columns + beams > allowed, 1 + 1e-6, 0)
    column_growth = np.maximum(margin * (columns / np.maximum(allowed / 2, allowed - beams)) ** 0.25, 1)
    beam_growth = np.maximum(margin * (beams / np.maximum(allowed / 2, allowed - columns)) ** 0.25, 1)
    depth, size = sizes.beam_depth * beam_growth, sizes.column_size * column_growth[:, None]
    return tidy(layout, criteria, replace(sizes, beam_depth=depth, column_size=size))
