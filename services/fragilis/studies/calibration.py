"""What real earthquakes say of the taxonomy classes: fitted factors on their curves, and the error left.

The figures are fitted to the surveys of nine earthquakes, from GEM's Global Earthquake Impact Database and
others that the manual lists. `python -m benchmarks.agreement.real_damage.skill` fits them again.

After a change to the simulator, run that folder's `simulate` (about ten minutes) and then `skill`, and copy
the figures here. Two slow tests fail while they are stale. The manual's scores are in
`docs/verification/real-damage.md` and `docs/figures/real-damage-scores.csv`.
"""

from dataclasses import dataclass

import numpy as np

from fragilis.curves.model import Calibrated, Draws, FragilityModel, State
from fragilis.damage.scales import EMS_98

OBSERVED_GRADES = 3
"""The medians of the higher grades lie beyond any surveyed shaking."""


@dataclass(frozen=True)
class Calibration:
    shifts: tuple[float, ...]
    """Added to the log medians of D1 to D5."""
    extra_beta: float
    """Added in quadrature to each beta: the scatter of real buildings that no simulated one has."""
    model_error: float
    """The log standard deviation that is left, for a new place in a new earthquake."""

    @property
    def raw_error(self) -> float:
        """That of the curves as simulated, whose bias is left in."""
        return float(np.sqrt(self.model_error**2 + np.mean(np.square(self.shifts[:OBSERVED_GRADES]))))


ANY_EARTHQUAKE = Calibration((0.597, 0.683, 1.4, 2.249, 2.4), 1.167, 0.568)
"""For the default motions, which then stand for damaging earthquakes of any size."""
STATED_EARTHQUAKE = Calibration((0.419, 0.544, 1.286, 2.17, 2.35), 1.2, 0.599)
"""For the motions of the earthquake that does the damage."""
COLLAPSE_CAUTION = (
    "the calibrated curves of D4 and D5 are flat and rest on few collapses, some of which the surveys "
    "missed. They may understate collapse in very strong shaking, and overstate it in weak shaking; "
    'where lives are at stake, run the class with "calibrated": false as well'
)


def calibrate(model: FragilityModel, calibration: Calibration) -> FragilityModel:
    """A model of EMS-98 grades in any intensity measure, with the calibration's medians and betas.

    The simulated counts no longer belong under its curves, so they stay with the method's working.
    """
    grades = [state.threshold or 0.0 for state in model.states]
    factors = np.exp(np.interp(grades, EMS_98.thresholds, calibration.shifts))
    factors = np.maximum.accumulate(model.medians * factors) / model.medians
    draws = model.draws and Draws(
        medians=np.maximum.accumulate(np.array(model.draws.medians) * factors, axis=1).tolist(),
        betas=np.hypot(model.draws.betas, calibration.extra_beta).tolist(),
    )
    levels = model.simulated.levels if model.simulated else []
    record = Calibrated(
        simulated_range=(min(levels), max(levels)) if levels else None,
        simulated_medians=model.medians.tolist(),
        simulated_betas=model.betas.tolist(),
        basis="Calibrated to the damage of concrete frames that was surveyed after nine earthquakes.",
    )
    changes = {
        "states": [
            _moved(*each, calibration.extra_beta) for each in zip(model.states, factors.tolist(), strict=True)
        ],
        "draws": draws,
        "warnings": [*model.warnings, COLLAPSE_CAUTION],
        "simulated": None,
        "level_damage": None,
        "provenance": model.provenance.model_copy(update={"calibrated": record}),
    }
    return model.model_copy(update=changes)


def _moved(state: State, factor: float, extra_beta: float) -> State:
    interval = state.median_interval and tuple(factor * end for end in state.median_interval)
    beta = float(np.hypot(state.beta, extra_beta))
    beyond = state.extrapolated or (state.threshold or 0) > OBSERVED_GRADES
    changes = {
        "median": factor * state.median,
        "beta": beta,
        "median_interval": interval,
        "extrapolated": beyond,
    }
    return state.model_copy(update=changes)
