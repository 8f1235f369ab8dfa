"""A frame made ready for time histories: reduced stiffness, modes, damping and its state under gravity."""

from dataclasses import dataclass

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.errors import AnalysisError, InputError
from fragilis.structure.elastic import vibration_modes
from fragilis.structure.elements.frame import Frame
from fragilis.structure.solver import kernel
from fragilis.structure.solver.hinges import HingeTable, hinge_table, unloaded_state
from fragilis.structure.solver.stiffness import Stiffness, reduce_frame

COLLAPSE_DRIFT = 0.10
"""The storey drift at which a frame counts as collapsed."""

_GRAVITY_STEPS = 10
_GRAVITY_SWEEPS = 20_000
_LEAST_CAPACITY = 1e-9
_GREATEST_STIFFNESS_RATIO = 1e10


class UnstableFrameError(InputError):
    """The frame cannot stand under its own weight."""


@dataclass(frozen=True, eq=False)
class CondensedFrame:
    """All that a time history needs and that no ground motion changes."""

    frame: Frame
    hinges: HingeTable
    stiffness: Stiffness
    periods: FloatArray
    """Seconds, longest first, with P-Delta where the frame has it."""
    bare_period: float
    """The first period without the panels."""
    modes: FloatArray
    """A column per mode, of unit modal mass, with the roof moving the positive way."""
    mass_damping: float
    """The damping matrix is this times the mass, plus `stiffness_damping` times the members' stiffness."""
    stiffness_damping: float
    under_gravity: kernel.SpringState

    @property
    def gravity_rotation(self) -> FloatArray:
        """The peak plastic rotations under gravity alone, shape (hinges, 2). In most frames, zero."""
        return self.under_gravity.sides["peak"]

    @property
    def spare_rotation(self) -> FloatArray:
        """The plastic rotation capacity that gravity leaves for the earthquake, shape (hinges, 2)."""
        return np.maximum(self.hinges.ultimate_rotation - self.gravity_rotation, _LEAST_CAPACITY)

    def damping_at(self, period: float) -> float:
        """The viscous damping ratio of a mode with this period."""
        return float(self.mass_damping * period / (4 * np.pi) + self.stiffness_damping * np.pi / period)

    def rest_displacement(self, plastic_rotation: FloatArray) -> FloatArray:
        """Where the floors stand, under gravity alone, with these plastic rotations."""
        force = self.stiffness.coupling.T @ plastic_rotation - self.stiffness.gravity_force
        return self.modes @ (self.modes.T @ force * (self.periods / (2 * np.pi)) ** 2)

    def storey_drift(self, displacement: FloatArray) -> FloatArray:
        """Signed drifts, from floor displacements along the last axis."""
        sway = displacement.copy()
        sway[..., 1:] -= displacement[..., :-1]
        return sway / self.frame.storey_heights


def condense(frame: Frame) -> CondensedFrame:
    """Raises UnstableFrameError if the frame buckles, or forms a mechanism, under gravity."""
    table = hinge_table(frame)
    if not table.member_stiffness.max() < _GREATEST_STIFFNESS_RATIO * table.member_stiffness.min():
        raise InputError("the members' stiffnesses differ too widely to be solved: check their units")
    try:
        stiffness = reduce_frame(frame)
    except AnalysisError:
        raise InputError("the frame's stiffness is singular: check the units of EI and EA") from None
    squares, modes = vibration_modes(stiffness.lateral - stiffness.geometric, frame.floor_masses)
    bare = squares[0]
    if stiffness.bare is not stiffness.lateral:
        bare = vibration_modes(stiffness.bare - stiffness.geometric, frame.floor_masses)[0][0]
    if not min(squares[0], bare) > 0:
        raise UnstableFrameError(
            "the frame is unstable under gravity: P-Delta takes away all of its lateral stiffness"
        )
    frequencies = np.sqrt(squares)
    mass_damping, stiffness_damping = _damping(frame, frequencies, float(np.sqrt(bare)))
    condensed = CondensedFrame(
        frame=frame,
        hinges=table,
        stiffness=stiffness,
        periods=2 * np.pi / frequencies,
        bare_period=float(2 * np.pi / np.sqrt(bare)),
        modes=modes,
        mass_damping=mass_damping,
        stiffness_damping=stiffness_damping,
        under_gravity=unloaded_state(table, frame.storeys),
    )
    _apply_gravity(condensed)
    return condensed


def _damping(frame: Frame, frequencies: FloatArray, bare: float) -> tuple[float, float]:
    """Rayleigh damping is tuned to the first two modes: Singhal and Kiremidjian (1997), Section 5.1.

    That would damp an infilled frame far too much once its panels have failed and its period has grown.
    `two-state` damping is tuned to the first mode with the panels and without them.
    """
    first, upper = float(frequencies[0]), float(frequencies[:2][-1])
    if frame.damping_model == "two-state" and frame.has_panels:
        first, upper = bare, first
    if frame.damping_model == "mass":
        return 2 * frame.damping_ratio * first, 0.0
    stiffness_damping = 2 * frame.damping_ratio / (first + upper)
    return stiffness_damping * first * upper, stiffness_damping


def _apply_gravity(condensed: CondensedFrame) -> None:
    """Load the hinges of `under_gravity`. What they dissipate in doing so is not the earthquake's."""
    state, table, stiffness = condensed.under_gravity, condensed.hinges, condensed.stiffness
    count = len(table)
    elastic = stiffness.gravity_moment + stiffness.coupling @ condensed.rest_displacement(np.zeros(count))
    if np.all((elastic <= state.upper[:count]) & (elastic >= state.lower[:count])):
        state.moment[:count] = elastic
    elif not _redistribute(condensed, elastic):
        raise UnstableFrameError("the frame is unstable under gravity: its hinges yield and find no balance")
    drift = condensed.storey_drift(condensed.rest_displacement(state.hinges["rotation"]))
    if state.tally["axial_failure"][0] or not np.all(np.abs(drift) < COLLAPSE_DRIFT):
        raise UnstableFrameError("the frame is unstable under gravity: it collapses with no shaking")
    state.hinges["energy"] = state.hinges["intact_energy"] = 0.0
    state.largest_moment[:] = state.smallest_moment[:] = state.moment


def _redistribute(condensed: CondensedFrame, elastic: FloatArray) -> bool:
    state, stiffness, count = condensed.under_gravity, condensed.stiffness, len(elastic)
    modal = stiffness.coupling @ condensed.modes * (condensed.periods / (2 * np.pi))
    relief = np.zeros((count, len(state.moment)))
    relief[:, :count] = stiffness.hinge - modal @ modal.T
    if np.any(relief.diagonal() <= 0):
        return False
    changes = np.zeros((_GRAVITY_STEPS, len(state.moment)))
    changes[:, :count] = elastic / _GRAVITY_STEPS
    state.tally["sweeps_left"] = _GRAVITY_SWEEPS
    # Solved more finely than a time step is, so that the first step finds nothing left to correct.
    state.hinges["tolerance"] /= 4
    balanced = bool(kernel.load_slowly(state, relief, changes, np.empty_like(changes)))
    state.hinges["tolerance"] *= 4
    return balanced
