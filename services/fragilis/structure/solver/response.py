"""What a time history gives. Storeys count from the ground, and hinges are in the order of their table."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fragilis.arrays import FloatArray, IntArray

Outcome = Literal["survived", "sidesway-collapse", "axial-collapse", "unconverged"]


@dataclass(frozen=True, eq=False)
class HingeStates:
    """Magnitudes have shape (hinges, 2 directions); the rest (hinges,). All rotations are plastic."""

    peak_rotation: FloatArray
    extreme_moment: FloatArray
    """The furthest that the moment went each way. It is negative where gravity kept it to the other side."""
    strength: FloatArray
    """The moment that the hinge would now carry at its peak rotation."""
    final_rotation: FloatArray
    energy: FloatArray
    """Joules dissipated during the shaking."""
    intact_energy: FloatArray
    """What the same rotations would have dissipated with no loss of strength and no pinching."""
    reversal_hinge: IntArray
    """Each time that a hinge changed direction, in order of time: which hinge,"""
    reversal_rotation: FloatArray
    """and at what rotation."""

    @property
    def peak_moment(self) -> FloatArray:
        return np.maximum(self.extreme_moment, 0.0)


@dataclass(frozen=True)
class Energy:
    """Joules at the end of the run, for motion relative to the ground."""

    input: float
    kinetic: float
    damping: float
    potential: float
    """Strain energy gained, less the work of gravity."""
    hysteretic: float
    error: float
    """What the four others leave of the input, over the greatest input at any time."""


@dataclass(frozen=True, eq=False)
class Histories:
    """A row per instant, at equal intervals."""

    time: FloatArray
    ground_acceleration: FloatArray
    displacement: FloatArray
    """A column per floor, relative to the ground."""
    acceleration: FloatArray
    """A column per floor, absolute."""
    base_shear: FloatArray
    """The shear in the first storey's columns and panels: no P-Delta is taken off."""
    moment: FloatArray
    """A column per watched hinge."""
    plastic_rotation: FloatArray


@dataclass(frozen=True, eq=False)
class Response:
    """A run that collapsed or did not converge holds the peaks reached when it stopped."""

    outcome: Outcome
    end_time: float
    time_step: float
    subdivided_steps: int
    peak_storey_drift: FloatArray
    peak_roof_drift: float
    peak_floor_displacement: FloatArray
    peak_floor_acceleration: FloatArray
    """Absolute, m/s2."""
    residual_storey_drift: FloatArray
    """Signed: where the frame would stand with its final plastic rotations."""
    hinges: HingeStates
    energy: Energy | None = None
    histories: Histories | None = None

    @property
    def collapsed(self) -> bool:
        return self.outcome in ("sidesway-collapse", "axial-collapse")

    @property
    def converged(self) -> bool:
        return self.outcome != "unconverged"
