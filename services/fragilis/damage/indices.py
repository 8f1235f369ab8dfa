"""Measures of a frame's damage after a time history. Singhal and Kiremidjian (1997), Sections 2.2 and 3.3.

They measure what the earthquake did. Where a hinge yields under gravity, that rotation is taken off both its
peak and its capacity; only ductility counts it. The indices were made for concrete: they count joints as
hinges and leave infill out, which `ems-98` alone grades.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fragilis.arrays import BoolArray, FloatArray
from fragilis.damage.chung import chung
from fragilis.damage.cracks import crack_width
from fragilis.damage.ems_98 import grade
from fragilis.damage.scales import DamageMeasure
from fragilis.errors import AnalysisError, InputError
from fragilis.memo import once_each
from fragilis.structure.elastic import vibration_modes
from fragilis.structure.elements.frame import Frame
from fragilis.structure.solver import CondensedFrame, Response
from fragilis.structure.solver.hinges import PANEL

PARK_ANG_BETA = 0.15
"""The weight of dissipated energy, after Cosenza et al. (1990) as given in the report."""

Index = Callable[[CondensedFrame, Response], float]


@dataclass(frozen=True, eq=False)
class ParkAng:
    """The index at each level. Member `i` has hinges `2i` and `2i + 1`. A storey has the beams on top."""

    hinges: FloatArray
    members: FloatArray
    storeys: FloatArray
    frame: float


def evaluate(measure: DamageMeasure, condensed: CondensedFrame, response: Response) -> float:
    """The frame's value of a measure: infinite after a collapse, so that it passes every threshold."""
    check_measure(measure, condensed.frame)
    if not response.converged:
        raise AnalysisError(f"the time history did not converge at {response.end_time:.3f} s")
    return math.inf if response.collapsed else _INDICES[measure](condensed, response)


def has_measure(measure: DamageMeasure, frame: Frame) -> bool:
    return measure != "crack-width" or bool(frame.columns.sections and frame.beams.sections)


def check_measure(measure: DamageMeasure, frame: Frame) -> None:
    """Refuse, before any analysis, a measure that needs more than the frame gives."""
    if not has_measure(measure, frame):
        raise InputError(f"damage: {measure} needs every member given by its section and reinforcement")


def park_ang(condensed: CondensedFrame, response: Response) -> ParkAng:
    """Eq. 2.21 for each hinge, and eq. 2.24, the mean weighted by energy, for the levels above.

    The energy is that of an intact hinge through the same rotations. A hinge that weakens or pinches
    dissipates less, which would otherwise lower both its index and its weight.
    """
    hinges, energy = _park_ang_hinges(condensed, response)

    def mean_by(group: np.ndarray) -> FloatArray:
        total = np.bincount(group, energy)
        return np.bincount(group, energy * hinges) / np.where(total > 0, total, 1.0)

    table = condensed.hinges
    return ParkAng(hinges, mean_by(table.element), mean_by(table.storey), _weighted_mean(hinges, energy))


def _park_ang_hinges(condensed: CondensedFrame, response: Response) -> tuple[FloatArray, FloatArray]:
    """Each hinge's index, and its weight."""
    deformation, cycling = _park_ang_terms(condensed, response)
    return deformation + cycling, np.maximum(response.hinges.intact_energy, 0.0) * _capacities(
        condensed
    ).counts


def _weighted_mean(values: FloatArray, weights: FloatArray) -> float:
    return float(weights @ values / (weights.sum() or 1.0))


def _park_ang_terms(condensed: CondensedFrame, response: Response) -> tuple[FloatArray, FloatArray]:
    """Each direction's peak is set against its own capacity, and the energy against the mean of the two."""
    states, capacities = response.hinges, _capacities(condensed)
    deformation = (states.peak_rotation - condensed.gravity_rotation) / capacities.rotation
    cycling = PARK_ANG_BETA * np.maximum(states.intact_energy, 0.0) / capacities.energy
    return np.maximum(deformation[:, 0], deformation[:, 1]), cycling


class _Capacities(NamedTuple):
    rotation: FloatArray
    energy: FloatArray
    counts: BoolArray


@once_each
def _capacities(condensed: CondensedFrame) -> _Capacities:
    table, rotation = condensed.hinges, condensed.spare_rotation
    energy = table.yield_moment * rotation
    return _Capacities(rotation, (energy[:, 0] + energy[:, 1]) / 2, table.kind != PANEL)


def hinge_ductility(condensed: CondensedFrame, response: Response) -> FloatArray:
    """Eq. 2.14, with the yield rotation of antisymmetric bending. Below yield it is moment over strength."""
    table, states = condensed.hinges, response.hinges
    elastic = np.minimum(states.peak_moment / table.yield_moment, 1.0)
    return np.where(states.peak_rotation > 0, 1 + states.peak_rotation / table.yield_rotation, elastic).max(
        axis=1
    )


def bracci(condensed: CondensedFrame, response: Response) -> float:
    """Bracci et al. (1989) as described in the report, combined over members by eq. 2.27 with m = 1.

    The damage potential is taken as the rectangle of yield moment by rotation capacity. Loss of strength
    consumes a strip along its top, and permanent rotation consumes a share of what is left. The strength
    lost is Park and Ang's energy term, or what the hinge's law took, if that is more.
    """
    deformation, cycling = _park_ang_terms(condensed, response)
    taken = 1 - (response.hinges.strength / condensed.hinges.yield_moment).min(axis=1)
    strength = np.where(cycling > 0, np.maximum(cycling, taken), 0.0)
    hinges = 1 - (1 - np.minimum(strength, 1.0)) * (1 - np.minimum(deformation, 1.0))
    members = hinges[condensed.hinges.in_member].reshape(-1, 2).max(axis=1)
    weighted = _mass_carried(condensed.frame) * members
    return float(weighted @ members / weighted.sum()) if weighted.any() else 0.0


def _mass_carried(frame: Frame) -> FloatArray:
    """By tributary span: each column's share of all floors above, then each beam's share of its floor."""
    bays = frame.bay_widths / frame.bay_widths.sum()
    lines = (np.append(bays, 0.0) + np.append(0.0, bays)) / 2
    above = np.cumsum(frame.floor_masses[::-1])[::-1]
    return np.concatenate([np.outer(above, lines), np.outer(frame.floor_masses, bays)], axis=None)


def softening(condensed: CondensedFrame, response: Response) -> float:
    """DiPasquale and Cakmak's maximum softening, eq. 2.29: one less the ratio of first to longest period.

    In the equivalent linear frame, each yielded hinge is a spring with its least secant stiffness. Neither
    period has P-Delta in it, so the index stays below one.
    """
    stiffness, states, masses = condensed.stiffness, response.hinges, condensed.frame.floor_masses
    compliance = ((states.peak_rotation - condensed.gravity_rotation) / states.strength).max(axis=1)
    yielded = np.flatnonzero(compliance)
    if len(yielded) == 0:
        return 0.0
    springs = stiffness.hinge[np.ix_(yielded, yielded)] + np.diag(1 / compliance[yielded])
    coupling = stiffness.coupling[yielded]
    softened = stiffness.lateral - coupling.T @ np.linalg.solve(springs, coupling)
    ratio = vibration_modes(softened, masses)[0][0] / vibration_modes(stiffness.lateral, masses)[0][0]
    return 1 - math.sqrt(min(max(ratio, 0.0), 1.0))


_INDICES: dict[DamageMeasure, Index] = {
    "park-ang": lambda condensed, response: _weighted_mean(*_park_ang_hinges(condensed, response)),
    "storey-drift": lambda _, response: float(response.peak_storey_drift.max()),
    "roof-drift": lambda _, response: response.peak_roof_drift,
    "ductility": lambda condensed, response: float(
        hinge_ductility(condensed, response)[condensed.hinges.kind != PANEL].max()
    ),
    "chung": chung,
    "bracci": bracci,
    "softening": softening,
    "crack-width": crack_width,
    "ems-98": lambda condensed, response: grade(condensed, response).index,
}
