"""A plane frame's response to static loads, by compiled code that keeps the stiffness to a narrow band."""

import math

from fragilis.arrays import FloatArray, IntArray
from fragilis.structure.compiling import entry, inner


@inner
def _end_rotations(length: float) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """`freedoms.end_rotations` of one member."""
    return (-1.0, 0.0, -1 / length, 1 / length), (0.0, 1.0, 1 / length, -1 / length)


@entry
def solve(
    bending: IntArray,
    shortening: IntArray,
    members: FloatArray,
    axial: FloatArray,
    span_loads: FloatArray,
    band: FloatArray,
    movement: FloatArray,
    moments: FloatArray,
) -> bool:
    """Fill in the end `moments`, (cases, ends). False if the stiffness is not positive definite.

    `bending` and `shortening` are those of `Freedoms`, numbered for the band. `members` has rows of length,
    near and far stiffness, `axial` is each column's EA / L, and `span_loads` are (cases, members). `band`
    starts as zeros. `movement` is (freedoms and the ground, cases), and starts as the forces on them.
    """
    ground, cases = len(band), len(moments)
    for member in range(len(bending)):
        length, near, far = members[0, member], members[1, member], members[2, member]
        first, second = _end_rotations(length)
        for i in range(4):
            row = bending[member, i]
            at_first, at_second = near * first[i] - far * second[i], near * second[i] - far * first[i]
            for j in range(4):
                if bending[member, j] <= row < ground:
                    band[bending[member, j], row - bending[member, j]] += (
                        at_first * first[j] + at_second * second[j]
                    )
            per_load = (-(length**2) / 12, length**2 / 12, -length / 2, -length / 2)[i]
            for case in range(cases):
                movement[row, case] += per_load * span_loads[case, member]
    for column in range(len(axial)):
        foot, top = shortening[column, 0], shortening[column, 1]
        band[top, 0] += axial[column]
        if foot < ground:
            band[foot, 0] += axial[column]
            band[foot, top - foot] -= axial[column]
    if not _eliminate(band, movement):
        return False
    for member in range(len(bending)):
        length, near, far = members[0, member], members[1, member], members[2, member]
        first, second = _end_rotations(length)
        for case in range(cases):
            one = other = 0.0
            for i in range(4):
                if bending[member, i] < ground:
                    one += first[i] * movement[bending[member, i], case]
                    other += second[i] * movement[bending[member, i], case]
            fixed_end = -span_loads[case, member] * length**2 / 12
            moments[case, 2 * member] = fixed_end + near * one - far * other
            moments[case, 2 * member + 1] = fixed_end + near * other - far * one
    return True


@inner
def _eliminate(band: FloatArray, movement: FloatArray) -> bool:
    """Gauss's elimination, in place. Row `i` of the band starts at the diagonal of the matrix's row `i`."""
    count, cases = len(band), movement.shape[1]
    for row in range(count):
        if not 0.0 < band[row, 0] < math.inf:
            return False
        width = min(band.shape[1], count - row)
        for below in range(1, width):
            factor = band[row, below] / band[row, 0]
            if factor:
                for place in range(width - below):
                    band[row + below, place] -= factor * band[row, below + place]
                for case in range(cases):
                    movement[row + below, case] -= factor * movement[row, case]
    for row in range(count - 1, -1, -1):
        for case in range(cases):
            rest = movement[row, case]
            for below in range(1, min(band.shape[1], count - row)):
                rest -= band[row, below] * movement[row + below, case]
            movement[row, case] = rest / band[row, 0]
    return True
