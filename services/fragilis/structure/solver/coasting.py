"""A stretch of steps in which no hinge moves, compiled. Most steps of most analyses are of this kind.

The floors then owe nothing to the moments. They are taken through the whole stretch first, and the moments
follow a block at a time, which stays in the processor's registers. If a hinge would have moved, the stretch
is undone. Each number is rounded as it is in a single step, so the result is the same.
"""

from typing import NamedTuple

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.solver.floors import Stack, advance, copy_groups, predict, spare_groups
from fragilis.structure.solver.lane_records import zeros
from fragilis.structure.solver.lanes import BLOCK, WIDTH, any_true, load_block, store
from fragilis.structure.solver.state import Rows, SpringState, allocating, inner
from fragilis.structure.solver.step import accept_moments

STRETCH = 12


class Coast(NamedTuple):
    sway: FloatArray
    """For each step in turn, what `predict` gives."""
    last: FloatArray
    """The moments at the end of the stretch, and their extremes within it."""
    highest: FloatArray
    lowest: FloatArray
    floors_before: Rows


@allocating
def make_room(stack: Stack, length: int) -> Coast:
    sway = zeros(STRETCH * len(stack.groups) * WIDTH, np.float64)
    vectors = zeros(length, np.float64), zeros(length, np.float64), zeros(length, np.float64)
    return Coast(sway, vectors[0], vectors[1], vectors[2], spare_groups(stack))


@inner
def coasts(state: SpringState, stack: Stack, coast: Coast, matrix: FloatArray, ground: FloatArray) -> bool:
    """Take STRETCH steps through `ground`, unless a hinge would move or the frame fall in one of them.

    `matrix` gives the moments per displacement, and its rows hold at least one BLOCK.
    """
    copy_groups(coast.floors_before, stack.groups)
    width, is_standing = len(stack.groups) * WIDTH, True
    for step in range(STRETCH):
        predict(stack, ground[step + 1] - ground[step], coast.sway, step * width)
        is_standing &= advance(stack, ground[step + 1])
    if is_standing and _stays_locked(state, coast, matrix, width):
        accept_moments(state, coast.last, coast.highest, coast.lowest)
        return True
    copy_groups(stack.groups, coast.floors_before)
    return False


@inner
def _stays_locked(state: SpringState, coast: Coast, matrix: FloatArray, width: int) -> bool:
    for first in range(0, len(state.hinges), BLOCK):
        start = min(first, len(state.moment) - BLOCK)  # The last block may overlap the one before.
        high = low = moment = load_block(state.moment, start)
        for step in range(STRETCH):
            for floor in range(len(matrix)):
                moment += coast.sway[np.uint64(step * width + floor)] * load_block(matrix[floor], start)
            high, low = max(high, moment), min(low, moment)
        if any_true((high > load_block(state.upper, start)) | (low < load_block(state.lower, start))):
            return False
        store(coast.last, start, moment)
        store(coast.highest, start, high)
        store(coast.lowest, start, low)
    return True
