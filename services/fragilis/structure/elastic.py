"""The linear plane frame: bending, shear and column shortening, on centre lines, with rigid floors.

Grids and signs are those of `frame`: end 0 is a member's left or bottom, and positive bending is
sagging in a beam and tension on the right face in a column. Floors move and are pushed to the right.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from fragilis.arrays import FloatArray
from fragilis.errors import AnalysisError
from fragilis.structure import banded
from fragilis.structure.building import Building
from fragilis.structure.elements.assembly import at_lines, section_values
from fragilis.structure.elements.frame import Spring
from fragilis.structure.freedoms import Freedoms, end_rotations, freedoms

POISSON_RATIO = 0.2
"""Our assumption, the usual one for uncracked concrete."""
SHEAR_AREA_RATIO = 5 / 6
"""Of a rectangle."""

_ILL_CONDITIONED = (
    "the frame's stiffnesses or masses differ too widely for a linear analysis; check their units"
)


@dataclass(frozen=True, eq=False)
class Modes:
    """Undamped modes, the longest period first."""

    frequencies: FloatArray
    """rad/s."""
    shapes: FloatArray
    """(floors, modes), scaled to unit modal mass with the roof to the right."""
    masses: FloatArray
    """Of the floors, kg."""

    @property
    def periods(self) -> FloatArray:
        return 2 * np.pi / self.frequencies

    @property
    def participation(self) -> FloatArray:
        """Each mode's participation factor; its square is the mode's effective mass."""
        return self.masses @ self.shapes

    @property
    def mass_fractions(self) -> FloatArray:
        return self.participation**2 / float(self.masses.sum())

    @property
    def unit_displacements(self) -> FloatArray:
        """Floor displacements per metre of each mode's spectral displacement: (modes, floors)."""
        return (self.shapes * self.participation).T

    @property
    def unit_storey_shears(self) -> FloatArray:
        """Storey shears per metre of each mode's spectral displacement: (modes, storeys)."""
        return storey_shears(self.unit_displacements * self.masses * self.frequencies[:, None] ** 2)


@dataclass(frozen=True, eq=False)
class MemberForces:
    """Forces at member ends. Axes of load cases come first, then (storeys, lines or bays)."""

    column_moments: FloatArray
    """(..., storeys, lines, 2 ends)."""
    column_shears: FloatArray
    """(..., storeys, lines), positive where the column resists a push to the right."""
    column_axial_forces: FloatArray
    """(..., storeys, lines), compression positive."""
    beam_moments: FloatArray
    """(..., storeys, bays, 2 ends)."""
    beam_shears: FloatArray
    """(..., storeys, bays, 2 ends): the upward force of each support on the beam."""

    def at_faces(self, offsets: tuple[FloatArray, FloatArray], beam_loads: ArrayLike = 0.0) -> "MemberForces":
        """The forces at `joint_offsets` from the ends, under the beam loads that caused them."""
        column_offsets, beam_offsets = offsets
        on_joint = np.asarray(beam_loads)[..., None] * beam_offsets
        return replace(
            self,
            column_moments=self.column_moments + self.column_shears[..., None] * column_offsets * [1, -1],
            beam_moments=self.beam_moments + (self.beam_shears - on_joint / 2) * beam_offsets,
            beam_shears=self.beam_shears - on_joint,
        )


@dataclass(frozen=True, eq=False)
class Reduced:
    """With floor displacements u and plastic rotations r at the member ends (the force analogy):

    end moments = coupling @ u - hinge @ r + gravity_moment
    floor forces = lateral @ u - coupling.T @ r + gravity_force
    """

    lateral: FloatArray
    """Shape (floors, floors)."""
    coupling: FloatArray
    """Shape (ends, floors)."""
    hinge: FloatArray
    """Shape (ends, ends). It is singular: a joint can turn within its hinges and strain nothing."""
    gravity_moment: FloatArray
    gravity_force: FloatArray
    """Both have a row for each load case, where there are several."""


@dataclass(frozen=True, eq=False)
class ElasticFrame:
    """Column values have shape (storeys, bays + 1) and beam values (storeys, bays). SI units.

    Each joint's rotation and rise carry no mass, and are condensed out. Member ends are listed as all
    columns, then all beams; within each, by storey, then line, then end.
    """

    storey_heights: FloatArray
    bay_widths: FloatArray
    floor_masses: FloatArray
    column_flexural_stiffness: FloatArray
    column_axial_stiffness: FloatArray
    beam_flexural_stiffness: FloatArray
    column_shear_stiffness: FloatArray | float = np.inf
    """G times the shear area; inf for no shear deformation."""
    beam_shear_stiffness: FloatArray | float = np.inf

    def reduced(self, beam_loads: FloatArray, panels: Sequence[Spring] = ()) -> Reduced:
        """The frame under uniform downward loads: N/m, shape (cases, storeys, bays).

        Each panel's shear strain and moment follow those of the member ends.
        """
        floors, grid = len(self.storey_heights), self._freedoms
        length, near, far = self._members()
        turns = end_rotations(length)
        bending = near[:, None, None] * turns - far[:, None, None] * turns[:, ::-1]
        ends, springs = np.arange(2 * len(turns)), 2 * len(turns) + len(panels)
        both = np.zeros((2, springs, grid.total + 1))
        both[:, ends.reshape(-1, 2, 1), grid.bending[:, None]] = turns, bending
        rotations, moments = both[..., :-1]
        in_shear = np.array([panel.stiffness for panel in panels])
        if panels:
            rotations[len(ends) :] = _shear_strains(self.storey_heights, self.bay_widths, panels)
            moments[len(ends) :] = rotations[len(ends) :] * in_shear[:, None]
        stiffness = rotations.T @ moments
        fixed_end, on_joints = self._span_loads(beam_loads, springs)
        causes = np.concatenate([stiffness[:floors, floors:], moments[:, floors:], on_joints])
        factor = self._joint_factor(stiffness[floors:, floors:])
        solved = lapack.dtrtrs(factor, causes.T, lower=True, overwrite_b=True)[0]
        released, own, loads = (
            solved.T @ solved,
            slice(floors, floors + springs),
            slice(floors + springs, None),
        )
        hinge = -released[own, own]
        hinge.flat[:: springs + 1] += np.concatenate([near.repeat(2), in_shear])
        hinge[ends, ends ^ 1] -= far.repeat(2)
        return Reduced(
            lateral=stiffness[:floors, :floors] - released[:floors, :floors],
            coupling=moments[:, :floors] - released[own, :floors],
            hinge=hinge,
            gravity_moment=fixed_end + released[own, loads].T,
            gravity_force=released[:floors, loads].T.copy(),
        )

    def loaded(self, beam_loads: FloatArray, floor_forces: FloatArray) -> tuple[FloatArray, FloatArray]:
        """A row for each load case: the floors' sway, and the end moments. Nothing is condensed.

        The uniform downward loads are in N/m, (cases, storeys, bays or 1), and the forces (cases, floors).
        """
        grid, members, cases = self._freedoms, self._members(), len(floor_forces)
        axial = (self.column_axial_stiffness / self.storey_heights[:, None]).ravel()
        span_loads, movement = np.zeros((cases, members.shape[1])), np.zeros((grid.total + 1, cases))
        span_loads[:, len(axial) :].reshape(cases, len(self.storey_heights), -1)[:] = beam_loads
        movement[grid.band_sways] = floor_forces.T
        band, moments = np.zeros((grid.total, grid.band_width)), np.empty((cases, 2 * members.shape[1]))
        joined = grid.band_bending, grid.band_shortening
        if not banded.solve(*joined, members, axial, span_loads, band, movement, moments):
            raise AnalysisError(_ILL_CONDITIONED)
        return movement[grid.band_sways].T, moments

    @cached_property
    def _unloaded(self) -> Reduced:
        return self.reduced(np.zeros((1, *self.beam_flexural_stiffness.shape)))

    @property
    def lateral_stiffness(self) -> FloatArray:
        """The stiffness condensed to the floors' sway: Hwang and Low (1988), eq. A.7."""
        return self._unloaded.lateral

    @cached_property
    def modes(self) -> Modes:
        squares, shapes = vibration_modes(self.lateral_stiffness, self.floor_masses)
        if not squares[0] > 1e-12 * squares[-1]:
            raise AnalysisError(_ILL_CONDITIONED)
        return Modes(np.sqrt(squares), shapes, self.floor_masses)

    def sway(self, floor_forces: ArrayLike) -> FloatArray:
        """Floor displacements under lateral forces; both (..., floors)."""
        displacements: FloatArray = np.asarray(floor_forces) @ np.linalg.inv(self.lateral_stiffness)
        return displacements

    def forces_from_sway(self, floor_displacements: ArrayLike) -> MemberForces:
        """Member forces when the floors are held at the given displacements, (..., floors)."""
        return self._forces(
            np.asarray(floor_displacements, dtype=float) @ self._unloaded.coupling.T, np.zeros(1)
        )

    def forces_from_gravity(self, beam_loads: ArrayLike) -> MemberForces:
        """Member forces, the frame free to sway, under uniform downward loads: N/m, (..., storeys, bays)."""
        grid = self.beam_flexural_stiffness.shape
        loads = np.asarray(beam_loads, dtype=float) + np.zeros(grid)
        cases = loads.reshape(-1, *grid)
        moments = self.loaded(cases, np.zeros((len(cases), grid[0])))[1]
        return self._forces(moments.reshape(*loads.shape[:-2], -1), loads)

    def _forces(self, moments: FloatArray, beam_loads: FloatArray) -> MemberForces:
        """Shears and axial forces follow from the end moments by statics."""
        first_beam = 2 * self.column_flexural_stiffness.size
        shape = (*moments.shape[:-1], len(self.storey_heights), -1, 2)
        columns, beams = moments[..., :first_beam].reshape(shape), moments[..., first_beam:].reshape(shape)
        from_moments = (beams[..., 1] - beams[..., 0]) / self.bay_widths
        shears, from_span = np.empty(beams.shape), beam_loads * (self.bay_widths / 2)
        shears[..., 0], shears[..., 1] = from_span + from_moments, from_span - from_moments
        on_columns = at_lines(shears[..., 0], shears[..., 1])
        return MemberForces(
            column_moments=columns,
            column_shears=(columns[..., 1] - columns[..., 0]) / self.storey_heights[:, None],
            column_axial_forces=on_columns[..., ::-1, :].cumsum(axis=-2)[..., ::-1, :],
            beam_moments=beams,
            beam_shears=shears,
        )

    @property
    def _freedoms(self) -> Freedoms:
        return freedoms(*self.column_flexural_stiffness.shape)

    def _members(self) -> FloatArray:
        """Rows of each member's length, and of its near and its far stiffness.

        The members are Timoshenko's. With no shear deformation, the last two are 4EI/L and 2EI/L.
        """
        floors, lines = self.column_flexural_stiffness.shape
        values = np.empty((3, floors * (2 * lines - 1)))
        columns = values[:, : floors * lines].reshape(3, floors, lines)
        beams = values[:, floors * lines :].reshape(3, floors, lines - 1)
        columns[0], beams[0] = self.storey_heights[:, None], self.bay_widths
        columns[1], beams[1] = self.column_flexural_stiffness, self.beam_flexural_stiffness
        columns[2], beams[2] = self.column_shear_stiffness, self.beam_shear_stiffness
        length, flexural, shear = values
        in_sway = 6 * flexural / length
        soft = in_sway / (shear * length)
        values[2] = in_sway * (1 - soft) / (3 + 6 * soft)
        values[1] = values[2] + in_sway / 3
        return values

    def _span_loads(self, beam_loads: FloatArray, springs: int) -> tuple[FloatArray, FloatArray]:
        """A row per case: the springs' fixed-end moments, and the moments and then forces on the joints."""
        cases, first_beam = len(beam_loads), 2 * self.column_flexural_stiffness.size
        moments, reactions = beam_loads * (self.bay_widths**2 / -12), beam_loads * (self.bay_widths / -2)
        fixed_end = np.zeros((cases, springs))
        fixed_end[:, first_beam : first_beam + 2 * moments[0].size] = moments.reshape(cases, -1).repeat(2, 1)
        on_joints = np.concatenate([at_lines(moments, -moments), at_lines(reactions, reactions)], axis=1)
        return fixed_end, on_joints.reshape(cases, -1)

    def _joint_factor(self, stiffness: FloatArray) -> FloatArray:
        """Add the columns' shortening to the joints' bending stiffness, and factorise it."""
        lines = len(self.bay_widths) + 1
        axial = (self.column_axial_stiffness / self.storey_heights[:, None]).ravel()
        rises, step = stiffness[len(axial) :, len(axial) :], len(axial) + 1
        rises.flat[::step] += axial
        rises[:-lines].flat[::step] += axial[lines:]
        rises[lines:].flat[::step] -= axial[lines:]  # Only the lower triangle is read.
        factor, failed = lapack.dpotrf(stiffness, lower=True, clean=False)
        if failed or not np.isfinite(factor.diagonal()).all():
            raise AnalysisError(_ILL_CONDITIONED)
        return np.asarray(factor)


def vibration_modes(stiffness: FloatArray, masses: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Squared circular frequencies, lowest first, and shapes of unit modal mass."""
    scale = masses**-0.5
    squares, shapes = np.linalg.eigh(scale[:, None] * stiffness * scale)
    return squares, scale[:, None] * shapes * np.where(shapes[-1] < 0, -1.0, 1.0)


def gross_frame(building: Building) -> ElasticFrame:
    """The building with uncracked rectangular sections."""
    modulus = building.materials.concrete_modulus
    shear_modulus = modulus / (2 * (1 + POISSON_RATIO))
    column_area, beam_area = section_values(building.columns, "area"), section_values(building.beams, "area")
    return ElasticFrame(
        storey_heights=building.storey_heights,
        bay_widths=building.bay_widths,
        floor_masses=building.floor_masses,
        column_flexural_stiffness=modulus * section_values(building.columns, "inertia"),
        column_axial_stiffness=modulus * column_area,
        beam_flexural_stiffness=modulus * section_values(building.beams, "inertia"),
        column_shear_stiffness=shear_modulus * SHEAR_AREA_RATIO * column_area,
        beam_shear_stiffness=shear_modulus * SHEAR_AREA_RATIO * beam_area,
    )


def joint_offsets(building: Building) -> tuple[FloatArray, FloatArray]:
    """From the centres of the joints to their faces, for the columns and the beams: (storeys, lines, 2 ends).

    A joint is as deep as its deeper beam and as wide as the column below it. The base has no depth.
    """
    beside = np.pad(section_values(building.beams, "depth"), ((0, 0), (1, 1)), mode="edge")
    above = np.maximum(beside[:, :-1], beside[:, 1:])
    below = np.vstack([np.zeros_like(above[:1]), above[:-1]])
    widths = section_values(building.columns, "depth")
    left, right = widths[:, :-1], widths[:, 1:]
    return np.stack([below, above], axis=-1) / 2, np.stack([left, right], axis=-1) / 2


def storey_shears(floor_forces: FloatArray) -> FloatArray:
    """The sum of the forces at and above each floor, along the last axis."""
    return np.cumsum(floor_forces[..., ::-1], axis=-1)[..., ::-1]


def _shear_strains(
    storey_heights: FloatArray, bay_widths: FloatArray, panels: Sequence[Spring]
) -> FloatArray:
    """Each panel's drift less the tilt of its floors, so that its columns carry its overturning."""
    floors, lines = len(storey_heights), len(bay_widths) + 1
    matrix = np.zeros((len(panels), floors + 2 * floors * lines))
    storey, bay = np.array([(panel.storey, panel.line) for panel in panels]).T
    for floor, sign in ((storey, 1), (storey - 1, -1)):
        rows = np.flatnonzero(floor >= 0)
        left, tilt = (floors + (floors + floor) * lines + bay)[rows], 0.5 / bay_widths[bay[rows]]
        matrix[rows, floor[rows]] = sign / storey_heights[storey[rows]]
        matrix[rows, left], matrix[rows, left + 1] = -tilt, tilt
    return matrix
