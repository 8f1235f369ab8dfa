"""From a building's sections and loads to the frame that is analysed."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain, pairwise, product
from operator import attrgetter
from typing import Literal

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.memo import once_each
from fragilis.structure.building import Building, Section, SectionGrid
from fragilis.structure.elements.frame import Frame, HingeLaw, Hinges, Members, Spring
from fragilis.structure.elements.joints import untied_joint
from fragilis.structure.elements.members import (
    Member,
    between_centres,
    failing_in_shear,
    report_member,
    standard_member,
)
from fragilis.structure.elements.panels import (
    COLUMN_SHARE,
    DAMAGE_DRIFTS,
    columns_beside,
    infill_panel,
    strut_strength,
)
from fragilis.structure.materials import CONCRETE_WEIGHT
from fragilis.structure.sections.shear_failure import column_shear_strength

MemberModel = Literal["standard", "report"]
Grid = Sequence[Sequence[Member]]

PRESENT_LIVE_LOAD = 0.25
"""The part of the design live load that is there during an earthquake (FEMA P695, eq. 6-1)."""
LEAST_SHEARED_SHARE = 0.5
"""Of its yield moment, our floor for a column that a strut shears: gravity alone must not fail it."""
LEAST_HARDENING = 0.001
"""Keeps a joint's rotation determined when every hinge round it has yielded."""
MOST_ENDLESS_HARDENING = 0.03
"""Our cap for the laws with no peak, which would carry a brittle hinge's short, steep rise on for ever."""


def section_values(sections: Sequence[Sequence[Section]], name: str) -> FloatArray:
    """One attribute of a grid of sections, shape (storeys, lines or bays)."""
    return np.array(list(map(attrgetter(name), chain(*sections)))).reshape(len(sections), -1)


def by_member(shape: tuple[int, ...], *values: np.ndarray | float) -> list[list[list[float]]]:
    """For each storey and each of its members, its values, which broadcast to the grid's `shape`."""
    table = np.empty((*shape, len(values)))
    for place, value in enumerate(values):
        table[..., place] = value
    rows: list[list[list[float]]] = table.tolist()
    return rows


def present_loads(building: Building) -> FloatArray:
    """The load on each floor's beams during an earthquake, N/m, shape (storeys,)."""
    return building.dead_loads + PRESENT_LIVE_LOAD * building.live_loads


def column_weights(building: Building) -> FloatArray:
    """Each column's own weight, N, shape (storeys, lines)."""
    return CONCRETE_WEIGHT * section_values(building.columns, "area") * building.storey_heights[:, None]


def at_lines(left: FloatArray, right: FloatArray) -> FloatArray:
    """Values at the left and right ends of beams, (..., bays), summed at each column line."""
    total = np.zeros((*left.shape[:-1], left.shape[-1] + 1))
    total[..., :-1] = left
    total[..., 1:] += right
    return total


def from_roof(floor_values: FloatArray) -> FloatArray:
    """The sum of the values at and above each floor, along the first axis."""
    return floor_values[::-1].cumsum(axis=0)[::-1]


def from_below(floor_values: FloatArray) -> FloatArray:
    """The value at the foot of each storey, along the first axis: 0 at the ground."""
    values = np.zeros(floor_values.shape)
    values[1:] = floor_values[:-1]
    return values


@once_each
def gravity_axial_loads(building: Building) -> FloatArray:
    """Each column's load by tributary length, its own weight included, N, shape (storeys, lines)."""
    lengths = at_lines(building.bay_widths / 2, building.bay_widths / 2)
    return from_roof(
        present_loads(building)[:, None] * lengths + column_weights(building) + building.joint_loads
    )


def axial_ratios(building: Building) -> FloatArray:
    """P / (Ag f'c) of each column under gravity."""
    areas = section_values(building.columns, "area")
    return gravity_axial_loads(building) / (areas * building.materials.concrete_strength)


@once_each
def clear_lengths(building: Building) -> tuple[FloatArray, FloatArray]:
    """The columns' and the beams' lengths between the faces of their joints."""
    beam_depths = section_values(building.beams, "depth")
    padded = np.concatenate([beam_depths[:, :1], beam_depths, beam_depths[:, -1:]], axis=1)
    joints = np.maximum(padded[:, :-1], padded[:, 1:])
    columns = building.storey_heights[:, None] - joints / 2
    columns[1:] -= joints[:-1] / 2
    column_depths = section_values(building.columns, "depth")
    return columns, building.bay_widths - (column_depths[:, :-1] + column_depths[:, 1:]) / 2


def free_heights(building: Building) -> FloatArray:
    """The columns' clear lengths, less what walls of part height hold."""
    heights = clear_lengths(building)[0].copy()
    low_walls = [wall for wall in building.infill if wall.height < 1]
    for place, walls in columns_beside(low_walls, heights.shape[1]).items():
        heights[place] *= 1 - max(wall.height for wall in walls)
    return heights


def member_models(building: Building, model: MemberModel = "standard") -> tuple[Grid, Grid]:
    """The columns and the beams: over their clear lengths if `standard`, and centre to centre if `report`."""
    materials = building.materials

    @cache
    def member(section: Section, length: float, axial_load: float, span_load: float) -> Member:
        if model == "report":
            return report_member(section, materials, length, axial_load)
        plain_bars = building.plain_bars and not section.jacketed
        return standard_member(section, materials, length, axial_load, span_load, plain_bars)

    if model == "report":
        heights, spans = building.storey_heights[:, None], building.bay_widths[None, :]
    else:
        heights, spans = free_heights(building), clear_lengths(building)[1]
    columns = _over_grid(member, building.columns, heights, gravity_axial_loads(building), 0.0)
    beams = _over_grid(member, building.beams, spans, 0.0, present_loads(building)[:, None])
    return columns, beams


def _over_grid(
    member: Callable[..., Member], sections: Sequence[Sequence[Section]], *values: FloatArray | float
) -> Grid:
    rows = zip(sections, by_member((len(sections), len(sections[0])), *values), strict=True)
    return [[member(section, *own) for section, own in zip(*row, strict=True)] for row in rows]


def assemble(building: Building, hinge_law: HingeLaw = "bilinear", model: MemberModel = "standard") -> Frame:
    """The building as a frame on centre lines, with 5% Rayleigh damping and P-Delta."""
    columns, beams = member_models(building, model)
    columns, panels = with_panels(building, columns)
    if model == "standard":
        centred = cache(between_centres)
        heights, spans = building.storey_heights.tolist(), building.bay_widths.tolist()
        columns = [
            [centred(one, height) for one in row] for row, height in zip(columns, heights, strict=True)
        ]
        beams = [list(map(centred, row, spans)) for row in beams]

    def members(grid: Grid, sections: SectionGrid) -> Members:
        axial_stiffness = building.materials.concrete_modulus * section_values(sections, "area")
        return stack_members(grid, axial_stiffness, hinge_law, model == "standard", sections)

    return Frame(
        storey_heights=building.storey_heights,
        bay_widths=building.bay_widths,
        floor_masses=building.floor_masses,
        columns=members(columns, building.columns),
        beams=members(beams, building.beams),
        beam_loads=present_loads(building)[:, None].repeat(len(building.bay_widths), axis=1),
        hinge_law=hinge_law,
        springs=(*_joints(building, beams), *panels),
    )


def with_panels(building: Building, columns: Grid) -> tuple[Grid, list[Spring]]:
    """The panels, and the columns beside them, each cut short where a strut would shear its column.

    A column then carries part of the strut's force on top of its own shear at the panel's peak drift. If
    that passes its strength as a short member, both fail together, at the same share of their forces.
    """
    walls = [wall for wall in building.infill if wall.height == 1]
    if not walls:
        return columns, []
    heights, spans = (lengths.tolist() for lengths in clear_lengths(building))
    loads, materials = gravity_axial_loads(building).tolist(), building.materials
    panels, shares = [], {}
    for wall in walls:
        storey, lines = wall.storey, (wall.bay, wall.bay + 1)
        sections, height = building.columns[storey], float(building.storey_heights[storey])
        slighter = min(sections[wall.bay : wall.bay + 2], key=attrgetter("inertia"))
        clear = min(heights[storey][wall.bay : wall.bay + 2]), spans[storey][wall.bay]
        force = strut_strength(wall, slighter, materials.concrete_modulus, height, clear)
        standing = 1.0
        for line in lines:
            member = columns[storey][line]
            moment = sum(member.yield_moment) / 2
            reached = min(member.rotational_stiffness * DAMAGE_DRIFTS[1] * wall.drift_factor / moment, 1.0)
            demand = COLUMN_SHARE * force + 2 * reached * moment / member.length
            share = column_shear_strength(sections[line], materials, loads[storey][line], 0) / demand
            shares[storey, wall.bay, line], standing = (share, reached), min(standing, share)
        strength = wall.share * (force * standing)
        panels.append(infill_panel(storey, wall.bay, height, strength, None, wall.drift_factor))
    grid = [list(row) for row in columns]
    for (storey, line), beside in columns_beside(walls, len(heights[0])).items():
        share, reached = min(shares[storey, wall.bay, line] for wall in beside)
        if share < 1:
            section, load = building.columns[storey][line], loads[storey][line]
            grid[storey][line] = failing_in_shear(
                grid[storey][line], section, materials, load, max(share * reached, LEAST_SHEARED_SHARE)
            )
    return grid, panels


def _joints(building: Building, beams: Grid) -> list[Spring]:
    if not building.weak_joints:
        return []
    heights, loads = building.storey_heights.tolist(), gravity_axial_loads(building).tolist()
    between_inflections = [(own + upper) / 2 for own, upper in pairwise([*heights, heights[-1]])]
    above = [*loads[1:], [0.0] * len(loads[0])]
    joints = []
    for storey, line in product(range(len(above)), range(len(above[0]))):
        bays = slice(max(line - 1, 0), line + 1)
        joints.append(
            untied_joint(
                (storey, line),
                building.columns[storey][line],
                building.beams[storey][bays],
                sum(beam.rotational_stiffness for beam in beams[storey][bays]),
                between_inflections[storey],
                above[storey][line],
                building.materials.concrete_strength,
                building.plain_bars,
            )
        )
    return joints


def stack_members(
    grid: Grid,
    axial_stiffness: FloatArray,
    hinge_law: HingeLaw,
    capped: bool = True,
    sections: SectionGrid | None = None,
) -> Members:
    """A grid of members as the arrays that the solver takes. The report's hardening is not `capped`."""
    members = list(chain(*grid))

    def each(name: str) -> np.ndarray:
        return np.array(list(map(attrgetter(name), members))).reshape(len(grid), -1)

    def both_ends(name: str) -> FloatArray:
        values = np.fromiter(chain(*map(attrgetter(name), members)), float)
        return values.reshape(len(grid), -1, 1, 2).repeat(2, axis=2)

    most_hardening = MOST_ENDLESS_HARDENING if capped and hinge_law != "degrading" else 1.0
    hinges = Hinges(
        yield_moment=both_ends("yield_moment"),
        capping_rotation=both_ends("capping_rotation"),
        post_capping_rotation=both_ends("post_capping_rotation"),
        ultimate_rotation=both_ends("ultimate_rotation"),
        hardening=np.minimum(np.maximum(each("hardening"), LEAST_HARDENING), most_hardening),
        residual=each("residual"),
        energy_capacity=each("energy_capacity"),
        pinching=each("pinching"),
        shear_critical=each("shear_critical"),
    )
    return Members(each("flexural_stiffness"), axial_stiffness, hinges, sections)
