"""What the compiled solver works on, and how its functions are compiled.

Each hinge has two sides, one per direction of bending. A side sees moment and rotation with its own sign,
so that one piece of code serves both. Joints and infill panels are hinges here, with other data.
"""

from typing import Any, NamedTuple

import numpy as np

from fragilis.arrays import FloatArray, IntArray
from fragilis.compiled import inlined, njit

SIDE = np.dtype(
    [
        ("yield_moment", "f8"),
        ("capping_rotation", "f8"),
        ("post_capping_rotation", "f8"),
        ("residual_moment", "f8"),
        ("strength_left", "f8"),  # The share of the backbone that cycling has spared.
        ("peak", "f8"),  # The furthest plastic rotation so far, which reloading aims at.
        ("origin", "f8"),  # The rotation at which the present reloading began.
        ("resistance", "f8"),  # The moment at which the hinge would start to turn this way,
        ("slope", "f8"),  # its stiffness from there,
        ("reach", "f8"),  # and the further rotation over which that stiffness holds.
    ]
)
HINGE = np.dtype(
    [
        ("law", "f8"),
        ("is_active", "f8"),
        ("hardening", "f8"),  # N m per radian.
        ("pinching", "f8"),  # The slope of the first part of reloading, over that of a straight line,
        ("pinched_span", "f8"),  # and that part's share of the way.
        ("energy_capacity", "f8"),  # Joules.
        ("tolerance", "f8"),  # N m.
        ("axial_failure_rotation", "f8"),
        ("rotation", "f8"),
        ("increment", "f8"),  # Of the step being solved.
        ("rate", "f8"),  # At the end of the last step.
        ("mean_rate", "f8"),  # Over the last step,
        ("earlier_mean_rate", "f8"),  # and over the one before.
        ("direction", "f8"),  # The sign of the last movement.
        ("energy", "f8"),
        ("intact_energy", "f8"),
    ]
)
REVERSAL = np.dtype([("hinge", "i8"), ("rotation", "f8")])
TALLY = np.dtype([("active", "i8"), ("reversals", "i8"), ("axial_failure", "i8"), ("sweeps_left", "i8")])

BILINEAR, PEAK_ORIENTED, DEGRADING = range(3)
FINISHED, UNCONVERGED, DRIFT_LIMIT, AXIAL_FAILURE, LOG_FULL = range(5)

Row = Any
"""One element of a structured array: compiled code reads and writes its fields as attributes."""
Rows = Any
Index = Any
"""Unsigned, which spares compiled code the check for a count from the end."""


class SpringState(NamedTuple):
    """The state of all hinges. Moment vectors hold the hinges, then a slot per floor, then padding."""

    hinges: Rows
    sides: Rows
    """Shape (hinges, 2)."""
    moment: FloatArray
    upper: FloatArray
    """The moment above which a hinge, with its present increment, breaks its law."""
    lower: FloatArray
    largest_moment: FloatArray
    smallest_moment: FloatArray
    active: IntArray
    """The hinges that are turning, or have only just stopped."""
    reversals: Rows
    tally: Rows


class Floors(NamedTuple):
    """The state of the floors, relative to the ground."""

    mass: FloatArray
    storey_height: FloatArray
    displacement: FloatArray
    velocity: FloatArray
    acceleration: FloatArray
    increment: FloatArray
    peak_drift: FloatArray
    peak_displacement: FloatArray
    peak_acceleration: FloatArray
    """Absolute."""


class Stepper(NamedTuple):
    """What depends on the length of the step. Each matrix has a row per cause."""

    time_step: float
    mass_damping: float
    stiffness_damping: float
    drift_limit: float
    max_sweeps: int
    displacement_per_force: FloatArray
    displacement_per_velocity: FloatArray
    moment_per_displacement: FloatArray
    relief_per_rotation: FloatArray
    """How a plastic rotation lowers each entry of a moment vector, the floors being free to follow."""


class Trace(NamedTuple):
    """The state after each step of a march, a row per step. With no rows, nothing is traced."""

    displacement: FloatArray
    velocity: FloatArray
    acceleration: FloatArray
    moment: FloatArray
    rotation: FloatArray
    rate: FloatArray


_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
entry = njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)
allocating = inlined(_nrt=True, **_OPTIONS)
inner = inlined(_nrt=False, **_OPTIONS)
"""It counts no references, which would cost more than an elastic step. So it must never return an array."""
