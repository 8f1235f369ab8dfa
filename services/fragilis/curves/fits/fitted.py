"""Fitted curves on their way to a model, whoever ran the analyses."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fragilis.arrays import BoolArray
from fragilis.curves.fits.fitting import CurveFit
from fragilis.curves.fits.sampling_error import SamplingError
from fragilis.curves.model import Draws, FragilityModel, Points, State
from fragilis.damage.scales import DamageScale
from fragilis.streams import stream

DRAWS = 400

_ABOUT_BASIS = {
    "never-reached": "no analysis reached {name!r}: its median is only the least that they allow",
    "always-reached": "every analysis reached {name!r}: its median is only the greatest that they allow",
    "assumed-beta": "the analyses do not fix the beta of {name!r}, so {beta:.2g} is assumed",
    "steep": "the curve of {name!r} rises between neighbouring levels, so its beta of {beta:.2g} only "
    "reflects their spacing",
}


def curve_draws(fit: CurveFit, error: SamplingError | None, seed: int) -> Draws | None:
    """Equally likely versions of the curves, where their sampling error is known."""
    if error is None:
        return None
    medians, betas = error.draws(fit, DRAWS, stream(seed, "curve-draws"))
    return Draws(medians=medians.tolist(), betas=betas.tolist())


@dataclass(frozen=True, eq=False)
class FittedCurves:
    scale: DamageScale
    fit: CurveFit
    error: SamplingError | None
    extrapolated: BoolArray
    """For each state, whether its median lies outside the intensities that were run."""
    points: Points | None = None
    warnings: tuple[str, ...] = ()

    def model(self, seed: int, warnings: list[str], **fields: Any) -> FragilityModel:
        """With the sampling error alone in its intervals and draws."""
        states = self._states()
        return FragilityModel(
            states=states,
            damage_measure=self.scale.measure,
            simulated=self.points,
            draws=curve_draws(self.fit, self.error, seed),
            warnings=[*self._state_warnings(states), *self.warnings, *warnings],
            **fields,
        )

    def _states(self) -> list[State]:
        factors = self.error.interval_factors if self.error else np.zeros(len(self.fit.medians))
        states = []
        for index, (median, factor) in enumerate(zip(self.fit.medians, factors, strict=True)):
            only_a_bound = self.fit.bases[index].endswith("-reached")
            states.append(
                State(
                    name=self.scale.states[index],
                    median=median,
                    beta=float(np.clip(self.fit.betas[index], 1e-6, 20)),
                    median_interval=(median / factor, median * factor)
                    if factor and not only_a_bound
                    else None,
                    threshold=self.scale.thresholds[index],
                    extrapolated=only_a_bound or bool(self.extrapolated[index]),
                )
            )
        return states

    def _state_warnings(self, states: list[State]) -> list[str]:
        warnings = []
        for state, basis in zip(states, self.fit.bases, strict=True):
            if basis in _ABOUT_BASIS:
                warnings.append(_ABOUT_BASIS[basis].format(name=state.name, beta=state.beta))
            if state.extrapolated and not basis.endswith("-reached"):
                warnings.append(
                    f"the median of {state.name!r} is extrapolated: it lies outside what the analyses cover"
                )
        return warnings
