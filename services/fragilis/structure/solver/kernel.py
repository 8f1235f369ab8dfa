"""The compiled march through time, and the solver's other entries from Python.

Callers own all the state, so a march can stop and be taken up again.
"""

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.solver.coasting import STRETCH, Coast, coasts, make_room
from fragilis.structure.solver.floors import (
    Stack,
    advance,
    floor_at,
    predict,
    stack_up,
    take_from_hinges,
    unstack,
)
from fragilis.structure.solver.groups import Work, gather, hinge_at, scatter
from fragilis.structure.solver.lanes import BLOCK
from fragilis.structure.solver.laws import backbone
from fragilis.structure.solver.state import (
    AXIAL_FAILURE,
    BILINEAR,
    DEGRADING,
    DRIFT_LIMIT,
    FINISHED,
    HINGE,
    LOG_FULL,
    PEAK_ORIENTED,
    REVERSAL,
    SIDE,
    TALLY,
    UNCONVERGED,
    Floors,
    Rows,
    SpringState,
    Stepper,
    Trace,
    entry,
    inner,
)
from fragilis.structure.solver.step import add_four_rows, commit, solve, warm_start

__all__ = [
    "AXIAL_FAILURE",
    "BILINEAR",
    "DEGRADING",
    "DRIFT_LIMIT",
    "FINISHED",
    "HINGE",
    "LOG_FULL",
    "PEAK_ORIENTED",
    "REVERSAL",
    "SIDE",
    "TALLY",
    "UNCONVERGED",
    "Floors",
    "SpringState",
    "Stepper",
    "Trace",
    "load_slowly",
    "march",
    "strength_at_peaks",
]


@entry
def march(
    state: SpringState, floors: Floors, stepper: Stepper, ground: FloatArray, trace: Trace
) -> tuple[int, int]:
    """Step through `ground`, whose first value is the present one. Gives (steps done, why it stopped).

    After a step that does not converge, the state is still that at the end of the step before.
    """
    gain = 1.0 + 1.5 * stepper.stiffness_damping / stepper.time_step
    stack = stack_up(floors, stepper)
    work = gather(state, stack.floors, stepper.relief_per_rotation, gain)
    coast, matrix = make_room(stack, len(state.moment)), stepper.moment_per_displacement
    done, stop = _march(state, work, stack, coast, matrix, stepper.max_sweeps, ground, trace)
    scatter(work.groups, state.hinges, state.sides)
    unstack(stack.groups, floors)
    return done, stop


@inner
def _march(
    state: SpringState,
    work: Work,
    stack: Stack,
    coast: Coast,
    matrix: FloatArray,
    max_sweeps: int,
    ground: FloatArray,
    trace: Trace,
) -> tuple[int, int]:
    tally, steps, is_traced = state.tally[0], len(ground) - 1, len(trace.moment) > 0
    step = int(np.int64(0))  # With a plain 0, numba would compile its callees for that number too.
    next_stretch = steps if is_traced or len(state.moment) < BLOCK else step
    while step < steps:
        if tally.reversals + len(state.hinges) > len(state.reversals):
            return step, LOG_FULL
        coming = ground[step:]
        if tally.active == 0 and next_stretch <= step <= steps - STRETCH:
            if coasts(state, stack, coast, matrix, coming):
                step += STRETCH
                continue
            next_stretch = step + STRETCH
        predict(stack, coming[1] - coming[0], coast.sway, np.int64(0))
        _lock_hinges(work.trial, state.moment, work.span, coast.sway, matrix)
        if tally.active:
            warm_start(state, work, stack.time_step, stack.stiffness_damping)
        if not solve(state, work, max_sweeps):
            return step, UNCONVERGED
        if tally.active:
            take_from_hinges(stack.groups, work.trial, len(state.hinges))
        commit(state, work, 1.0 / stack.time_step)
        is_standing = advance(stack, coming[1])
        if is_traced:
            _write_trace(trace, step, state.moment, work.groups, stack.groups)
        step += 1
        if not is_standing:
            return step, DRIFT_LIMIT
        if tally.axial_failure:
            return step, AXIAL_FAILURE
    return steps, FINISHED


@inner
def _lock_hinges(
    trial: FloatArray, moment: FloatArray, span: int, sway: FloatArray, matrix: FloatArray
) -> None:
    """The trial moments with every hinge locked. Above the roof, `sway` is zero and any row will do."""
    roof = np.uint64(len(matrix) - 1)
    for batch in range((len(matrix) + 3) >> 2):
        a, b, c, d = (
            np.uint64(4 * batch),
            np.uint64(4 * batch + 1),
            np.uint64(4 * batch + 2),
            np.uint64(4 * batch + 3),
        )
        rows = matrix[a], matrix[min(b, roof)], matrix[min(c, roof)], matrix[min(d, roof)]
        add_four_rows(trial, trial if batch else moment, span, (sway[a], sway[b], sway[c], sway[d]), rows)


@inner
def _write_trace(trace: Trace, step: int, moment: FloatArray, hinges: Rows, floors: Rows) -> None:
    for index in range(trace.displacement.shape[1]):
        floor = floor_at(floors, index)
        trace.displacement[step, index] = floor.displacement
        trace.velocity[step, index] = floor.velocity
        trace.acceleration[step, index] = floor.acceleration
    for index in range(trace.moment.shape[1]):
        hinge = hinge_at(hinges, np.uint64(index))
        trace.moment[step, index] = moment[index]
        trace.rotation[step, index] = hinge.rotation
        trace.rate[step, index] = hinge.rate


@entry
def load_slowly(state: SpringState, relief: FloatArray, changes: FloatArray, moments: FloatArray) -> bool:
    """Apply each row of `changes` to the locked hinges' moments, with no inertia, and fill in `moments`.

    False if the sweeps run out first.
    """
    work = gather(state, np.int64(0), relief, 1.0)
    for step in range(len(changes)):
        for slot in range(len(state.moment)):
            work.trial[slot] = state.moment[slot] + changes[step, slot]
        warm_start(state, work, 1.0, 0.0)
        if not solve(state, work, state.tally[0].sweeps_left):
            return False
        commit(state, work, 0.0)
        for slot in range(len(state.moment)):
            moments[step, slot] = state.moment[slot]
    scatter(work.groups, state.hinges, state.sides)
    return True


@entry
def strength_at_peaks(hinges: Rows, sides: Rows, strength: FloatArray) -> None:
    """Fill in the backbone's present moment at each side's furthest rotation."""
    for index in range(len(hinges)):
        for direction in range(2):
            side = sides[index, direction]
            strength[index, direction] = backbone(hinges[index], side, side.peak)[0]
