"""Nonlinear time histories of plane frames by the force analogy: `condense` a frame, then `time_history`.

The stiffness stays elastic, and plastic rotations act as loads. With the joints' rotations and vertical
displacements condensed out once, floor displacements u and plastic rotations r give

    hinge moments = A u - H r + gravity moments
    floor forces  = (K - Kg) u - A' r + gravity forces

Each step is taken with the hinges locked, and those that are off their laws are then corrected. Nothing is
refactorised, and the error does not add up from step to step. Members that yield with no hardening, and are
about 100,000 times as stiff as their neighbours, converge slowly.
"""

from fragilis.structure.solver.cantilever import drive_cantilever
from fragilis.structure.solver.condensation import CondensedFrame, UnstableFrameError, condense
from fragilis.structure.solver.integration import (
    COLLAPSE_DRIFT,
    Aftermath,
    aftermath,
    default_time_step,
    time_history,
)
from fragilis.structure.solver.response import Response

__all__ = [
    "COLLAPSE_DRIFT",
    "Aftermath",
    "CondensedFrame",
    "Response",
    "UnstableFrameError",
    "aftermath",
    "condense",
    "default_time_step",
    "drive_cantilever",
    "time_history",
]
