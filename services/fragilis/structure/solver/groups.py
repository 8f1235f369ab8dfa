"""The hinges in groups of eight, as compiled code holds them while it works, and the way there and back."""

from typing import NamedTuple

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.solver.lane_records import copy_fields, in_lanes, one, zeros
from fragilis.structure.solver.lanes import WIDTH
from fragilis.structure.solver.state import HINGE, SIDE, Index, Row, Rows, SpringState, allocating, inner

_WORKING_FIELDS = (
    "stiffness",  # The moment that the frame takes off the hinge for each radian that it turns.
    "least",  # While this step's increment stays between these two,
    "most",
    "resistance",  # the law is a straight line from this moment,
    "compliance",  # and the hinge turns by this much for each unit of locked moment beyond it.
)
_SIDES = in_lanes(*SIDE.names or ())
GROUP = np.dtype(
    [
        ("hinges", in_lanes(*HINGE.names or (), *_WORKING_FIELDS)),
        ("ahead", _SIDES),  # The side that each hinge last moved towards; at first, the positive one.
        ("behind", _SIDES),
    ]
)
WORD = 64
_WIDTH = np.uint64(WIDTH)


class Work(NamedTuple):
    """What the steps of one march share, beside the state."""

    groups: Rows
    trial: FloatArray
    """The moments of the step being solved; its floor slots gather the displacement that hinges add."""
    span: int
    """How much of a moment vector is in use."""
    guess: FloatArray
    """Each hinge's first increment of the step, with its viscous part."""
    violations: Rows
    """A bit for each hinge that is out of its bounds, in words of WORD bits."""
    relief: FloatArray
    gain: float
    """The factor by which viscous damping stiffens the members against a rotation within one step."""


@inner
def hinge_at(groups: Rows, index: Index) -> Row:
    return one(groups[index // _WIDTH].hinges, index % _WIDTH)


@inner
def sides_at(groups: Rows, index: Index) -> tuple[Row, Row]:
    """The side ahead of a hinge, and the one behind it."""
    group = groups[index // _WIDTH]
    return one(group.ahead, index % _WIDTH), one(group.behind, index % _WIDTH)


@inner
def signed_sides_at(groups: Rows, index: Index) -> tuple[Row, Row]:
    """The positive side of a hinge, and the negative one."""
    ahead, behind = sides_at(groups, index)
    return (behind, ahead) if hinge_at(groups, index).direction < 0.0 else (ahead, behind)


@allocating
def gather(state: SpringState, floors: int, relief: FloatArray, gain: float) -> Work:
    count, length = len(state.hinges), len(state.moment)
    groups = zeros(-(-count // WIDTH), GROUP)
    for index in range(np.uint64(count)):
        hinge = hinge_at(groups, index)
        copy_fields(hinge, state.hinges[index])
        positive, negative = signed_sides_at(groups, index)
        copy_fields(positive, state.sides[index, 0])
        copy_fields(negative, state.sides[index, 1])
        hinge.stiffness = gain * relief[index, index]
    trial = zeros(length + WIDTH, np.float64)  # The floors' slots are read in whole sets of lanes.
    violations = zeros(-(-count // WORD), np.uint64)
    return Work(groups, trial, count + floors, zeros(length, np.float64), violations, relief, gain)


@inner
def scatter(groups: Rows, hinges: Rows, sides: Rows) -> None:
    for index in range(np.uint64(len(hinges))):
        positive, negative = signed_sides_at(groups, index)
        copy_fields(hinges[index], hinge_at(groups, index))
        copy_fields(sides[index, 0], positive)
        copy_fields(sides[index, 1], negative)
