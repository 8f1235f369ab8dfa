"""Which states each analysis reached, and the curves that follow."""

from dataclasses import dataclass

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.curves.fits.balancing import Balance
from fragilis.curves.fits.fitting import CurveFit, fit_counts
from fragilis.curves.fits.sampling_error import SamplingError, sampling_error

FEWEST_MIXED_LEVELS = 3
"""A curve that rises from 0 to 1 across fewer levels than this is too steep for them."""
_CUTS = 8


@dataclass(frozen=True, eq=False)
class Outcomes:
    """`reached` and `counted` are (samples, levels, states). A run that did not converge is not counted."""

    levels: FloatArray
    reached: BoolArray
    counted: BoolArray
    balance: Balance | None = None

    def fit(self) -> CurveFit:
        return fit_counts(self.levels, self.tally(self.counted), self.tally(self.reached))

    def tally(self, cells: BoolArray) -> FloatArray:
        """The sum over the samples, with their weights if they have any."""
        if self.balance is None:
            return cells.sum(axis=0)
        # Weights of a few binary places add exactly, so that "all" and "none" stay what they are.
        return np.einsum("n,nls->ls", np.ceil(self.balance.weights * 2**20) / 2**20, cells)

    def error(self, fit: CurveFit, motions: IntArray) -> SamplingError | None:
        """None where one motion is all there is."""
        if not motions.max():
            return None
        return sampling_error(fit, self.reached, self.counted, motions, self.balance)


def classify(levels: FloatArray, damage: FloatArray, thresholds: tuple[float, ...]) -> Outcomes:
    """`damage` is (samples, levels). An elastic run reaches no state, and a collapse reaches all."""
    reached = damage[:, :, None] >= np.array(thresholds)
    return Outcomes(levels, reached, np.broadcast_to(~np.isnan(damage)[:, :, None], reached.shape))


def resolve_steep_states(outcomes: Outcomes, damage: FloatArray, thresholds: tuple[float, ...]) -> Outcomes:
    """Add levels between those that were run, for the states that rise too fast to be fitted otherwise.

    Each sample's damage is interpolated there as a power of the level. A gap in which some sample goes
    from no damage, or to collapse, is left as it is.
    """
    wanted = _gaps_to_fill(outcomes, damage)
    pieces = [outcomes]
    shares = np.arange(1, _CUTS) / _CUTS
    for gap in np.flatnonzero(wanted.any(axis=1)):
        ends = np.clip(damage[:, gap : gap + 2], 1e-300, 1e300)
        between = ends[:, :1] ** (1 - shares) * ends[:, 1:] ** shares
        low, high = outcomes.levels[gap : gap + 2]
        added = classify(low * (high / low) ** shares, between, thresholds)
        pieces.append(Outcomes(added.levels, added.reached & wanted[gap], added.counted & wanted[gap]))
    levels = np.concatenate([piece.levels for piece in pieces])
    order = np.argsort(levels)
    reached = np.concatenate([piece.reached for piece in pieces], axis=1)
    counted = np.concatenate([piece.counted for piece in pieces], axis=1)
    return Outcomes(levels[order], reached[:, order], counted[:, order])


def _gaps_to_fill(outcomes: Outcomes, damage: FloatArray) -> BoolArray:
    """Shape (levels - 1, states)."""
    hits, totals = outcomes.reached.sum(axis=0), outcomes.counted.sum(axis=0)
    mixed = (hits > 0) & (hits < totals)
    steep = (mixed.sum(axis=0) < FEWEST_MIXED_LEVELS) & (hits[0] == 0) & (hits[-1] == totals[-1])
    changes = outcomes.reached[:, 1:] != outcomes.reached[:, :-1]
    measured = np.isfinite(damage) & (damage > 0)
    unknown = changes & ~(measured[:, 1:] & measured[:, :-1])[:, :, None]
    return steep & changes.any(axis=0) & ~unknown.any(axis=0)
