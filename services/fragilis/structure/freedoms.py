"""The degrees of freedom of a plane frame's grid, and which of them each member joins.

They are numbered as the floors' sways, then the joints' rotations (anticlockwise), then the joints' rises.
The ground takes the number after the last. Members are all columns, then all beams, by storey and line.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fragilis.arrays import FloatArray, IntArray

_FROM_JOINTS = np.array([[-1.0, 0, 0, 0], [0, 1, 0, 0]])
_FROM_CHORD = np.array([[0.0, 0, -1, 1], [0, 0, 1, -1]])


class Freedoms(NamedTuple):
    total: int
    bending: IntArray
    """(members, 4): the rotations at a member's two ends, and the two movements that turn its chord."""
    band_width: int
    """Of the stiffness, when the freedoms are taken floor by floor. The rest are numbered in that order:"""
    band_sways: IntArray
    band_bending: IntArray
    band_shortening: IntArray
    """(columns, 2): the rises of a column's foot and top."""


@lru_cache(maxsize=64)
def freedoms(floors: int, lines: int) -> Freedoms:
    joints = floors * lines
    ground = floors + 2 * joints
    sway = np.arange(floors).repeat(lines).reshape(floors, lines)
    turn, rise = floors + np.arange(2 * joints).reshape(2, floors, lines)

    def below(grid: IntArray) -> IntArray:
        return np.vstack([np.full(lines, ground), grid[:-1]])

    columns = np.stack([below(turn), turn, sway, below(sway)], axis=-1)
    beams = np.stack([turn[:, :-1], turn[:, 1:], rise[:, :-1], rise[:, 1:]], axis=-1)
    bending = np.vstack([columns.reshape(-1, 4), beams.reshape(-1, 4)])
    axial = np.stack([below(rise), rise], axis=-1).reshape(-1, 2)

    in_band = np.append(np.argsort(np.hstack([turn, sway[:, :1], rise]), axis=None), ground)
    joined = [in_band[each] for each in (bending, axial)]
    reach = max(int(((each % ground).max(axis=1) - each.min(axis=1)).max()) for each in joined)
    return Freedoms(ground, bending, reach + 1, in_band[:floors], *joined)


def end_rotations(lengths: FloatArray) -> FloatArray:
    """Each end's rotation from its chord, per unit of `Freedoms.bending`: (members, 2 ends, 4).

    It has the sign of the bending moment there.
    """
    return _FROM_JOINTS + _FROM_CHORD / lengths[:, None, None]
