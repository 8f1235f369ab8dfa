"""The factored forces in a frame of trial sizes, from a linear analysis."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.memo import once_each
from fragilis.structure.codes.criteria import Criteria, Layout
from fragilis.structure.codes.loads import Combination
from fragilis.structure.design.envelope import fill_beams, fill_columns
from fragilis.structure.elastic import ElasticFrame
from fragilis.structure.elements.assembly import at_lines, from_below, from_roof
from fragilis.structure.materials import CONCRETE_WEIGHT
from fragilis.units import G

BEAM_CRACKING = 0.5
"""A beam's EI in design over its gross value; a column's is gross (commentary to ACI 318-89, 10.10)."""


@dataclass(frozen=True, eq=False)
class Sizes:
    """The beams of each floor, shape (storeys,), and the columns, shape (storeys, lines), in m."""

    beam_width: FloatArray
    beam_depth: FloatArray
    column_size: FloatArray
    """In the plane of the frame."""
    other_side: FloatArray | None = None
    """The columns' side across that plane; None for square ones."""

    @property
    def column_width(self) -> FloatArray:
        return self.column_size if self.other_side is None else self.other_side

    @cached_property
    def column_area(self) -> FloatArray:
        return self.column_size * self.column_width

    def same_as(self, other: "Sizes") -> bool:
        sides = ("beam_width", "beam_depth", "column_size", "column_width")
        return all(getattr(self, side).tolist() == getattr(other, side).tolist() for side in sides)

    @cached_property
    def beam_inertia(self) -> FloatArray:
        return BEAM_CRACKING * self.beam_width * self.beam_depth**3 / 12

    @cached_property
    def column_inertia(self) -> FloatArray:
        return self.column_size**4 / 12 * (self.column_width / self.column_size)


@dataclass(frozen=True, eq=False)
class Demands:
    """Beam values have shape (storeys, bays) and column values (cases, storeys, lines). All are factored."""

    hogging: FloatArray
    sagging: FloatArray
    """The largest moments at either end of a beam."""
    midspan: FloatArray
    beam_shear: FloatArray
    gravity_shear: FloatArray
    """The part of a beam's shear that the span load gives, in the combinations with lateral load."""
    axial_loads: FloatArray
    seismic_axial_loads: FloatArray
    """The largest of those in the combinations with lateral load, shape (storeys, lines)."""
    column_moments: FloatArray
    column_shears: FloatArray
    drift_excess: FloatArray
    """Each storey's drift over the most that the drift and stability limits allow."""


def beam_dead_loads(layout: Layout, sizes: Sizes) -> FloatArray:
    """N/m on each floor's beams: slab, finishes, walls and the web below the slab."""
    web = sizes.beam_width * np.maximum(sizes.beam_depth - layout.slab_thickness, 0)
    return _slab_loads(layout) * layout.beam_share + CONCRETE_WEIGHT * web + layout.wall_loads


@once_each
def beam_live_loads(layout: Layout) -> FloatArray:
    return layout.live_loads * layout.tributary_width * layout.beam_share


@once_each
def joint_loads(layout: Layout) -> FloatArray:
    """The dead and the live load that the beams across bring to each joint, N, shape (2, storeys, lines)."""
    rest = 1 - layout.beam_share
    dead = _slab_loads(layout) * rest + layout.cross_loads
    live = layout.live_loads * layout.tributary_width * rest
    return np.array([dead, live])[:, :, None] * at_lines(layout.bay_widths / 2, layout.bay_widths / 2)


@once_each
def _slab_loads(layout: Layout) -> FloatArray:
    return (CONCRETE_WEIGHT * layout.slab_thickness + layout.dead_loads) * layout.tributary_width


def floor_weights(beam_loads: FloatArray, bay_widths: FloatArray, column_weights: FloatArray) -> FloatArray:
    """Each floor's weight, N: what its beams carry, and half of the columns above and below."""
    halves = column_weights.sum(axis=1) / 2
    weights: FloatArray = beam_loads * bay_widths.sum() + halves
    weights[:-1] += halves[1:]
    return weights


def trial_column_weights(layout: Layout, sizes: Sizes) -> FloatArray:
    return CONCRETE_WEIGHT * sizes.column_area * layout.storey_heights[:, None]


def analyse(layout: Layout, criteria: Criteria, sizes: Sizes) -> Demands:
    """The envelope of the load combinations, with live load on every span."""
    spans, factors = layout.bay_widths, _cases(criteria.combinations)
    dead, live = beam_dead_loads(layout, sizes), beam_live_loads(layout)
    own_weights, (joint_dead, joint_live) = trial_column_weights(layout, sizes), joint_loads(layout)
    weights = floor_weights(dead, spans, own_weights) + joint_dead.sum(axis=1)
    lateral_forces = criteria.lateral_forces(weights)
    span_loads = factors[:, :1] * dead + factors[:, 1:2] * live
    frame = _elastic_frame(layout, sizes, weights)
    sway, moments = frame.loaded(span_loads[:, :, None], factors[:, 2:] * lateral_forces)

    factors, (storeys, lines) = factors[:-1], own_weights.shape
    axial_loads = factors[:, :1, None] * (own_weights + joint_dead) + factors[:, 1:2, None] * joint_live
    beams, columns = np.zeros((5, storeys, lines - 1)), np.empty((2, *axial_loads.shape))
    seismic, face = np.zeros((storeys, lines)), 0.5 if criteria.at_faces else 0.0
    fill_beams(
        moments, span_loads, factors, spans.astype(float), face * sizes.column_size, axial_loads, beams
    )
    fill_columns(
        moments,
        factors,
        layout.storey_heights.astype(float),
        face * sizes.beam_depth,
        axial_loads,
        seismic,
        columns,
    )
    carried = from_roof(weights + _live_weights(layout))
    drift_excess = _drift_excess(layout, criteria, sway[-1], from_roof(lateral_forces), carried)
    hogging, sagging, midspan, beam_shear, gravity_shear = beams
    return Demands(
        hogging,
        sagging,
        midspan,
        beam_shear,
        gravity_shear,
        axial_loads,
        seismic,
        columns[0],
        columns[1],
        drift_excess,
    )


@once_each
def _live_weights(layout: Layout) -> FloatArray:
    weights: FloatArray = beam_live_loads(layout) * layout.bay_widths.sum() + joint_loads(layout)[1].sum(
        axis=1
    )
    return weights


@lru_cache(maxsize=64)
def _cases(combinations: tuple[Combination, ...]) -> FloatArray:
    """The factors on dead, live and lateral load in each case.

    One more row of factors, the last, is for the drifts: the lateral load alone.
    """
    cases = [(d, q, sign * e) for d, q, e in combinations for sign in ((1, -1) if e else (1,))]
    return np.array([*cases, (0.0, 0.0, 1.0)])


def _elastic_frame(layout: Layout, sizes: Sizes, weights: FloatArray) -> ElasticFrame:
    modulus = layout.materials.concrete_modulus
    return ElasticFrame(
        storey_heights=layout.storey_heights,
        bay_widths=layout.bay_widths,
        floor_masses=weights / G,
        column_flexural_stiffness=modulus * sizes.column_inertia,
        column_axial_stiffness=modulus * sizes.column_area,
        beam_flexural_stiffness=(modulus * sizes.beam_inertia)[:, None].repeat(len(layout.bay_widths), 1),
    )


def _drift_excess(
    layout: Layout, criteria: Criteria, sway: FloatArray, shears: FloatArray, carried: FloatArray
) -> FloatArray:
    drifts = (sway - from_below(sway)) / layout.storey_heights
    stability = np.divide(carried * drifts, shears, out=np.zeros(len(drifts)), where=shears > 0)
    return np.maximum(
        drifts / (criteria.drift_limit or np.inf), stability / (criteria.stability_limit or np.inf)
    )
