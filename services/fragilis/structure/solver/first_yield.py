"""How much stronger a record could be before a frame that stayed elastic under it would yield."""

import numpy as np

from fragilis.structure.solver.condensation import CondensedFrame
from fragilis.structure.solver.response import Response


def yield_factor(condensed: CondensedFrame, response: Response) -> float:
    """The factor on the record at which the first hinge would yield; 1 if one already has.

    Until then the frame is linear, so what the shaking adds to each moment of gravity grows with the factor.
    """
    if response.outcome != "survived" or response.hinges.energy.any():
        return 1.0
    state = condensed.under_gravity
    at_rest = state.moment[: len(condensed.hinges), None] * [1, -1]
    added = response.hinges.extreme_moment - at_rest
    room = state.sides["resistance"] - at_rest
    return max(float(np.min(room[added > 0] / added[added > 0], initial=np.inf)), 1.0)
