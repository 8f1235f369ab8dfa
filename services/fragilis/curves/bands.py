"""A model's curves with their 90% bands, tabulated for plots."""

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.curves.damaged import is_certain
from fragilis.curves.model import Z_90, FragilityModel
from fragilis.curves.vulnerability import Model, VulnerabilityModel
from fragilis.motion.measures import parse_measure
from fragilis.schema import Result

POINTS = 120
MOST_DRAWS = 2000


class Curve(Result):
    state: str
    """For a vulnerability model, the loss type."""
    probability: list[float]
    """Of reaching or passing the state, at each level. For a vulnerability model, the mean ratio."""
    low: list[float] | None
    """The 5% fractile at each level; None where the model states no uncertainty."""
    high: list[float] | None
    """The 95% fractile."""


class Curves(Result):
    intensity: str
    unit: str
    levels: list[float]
    curves: list[Curve]


def plot_limit(model: Model) -> float:
    """An intensity that shows the last curve well past its median, without squeezing out the first."""
    if model.intensity == "MMI":
        return 12.0
    if isinstance(model, VulnerabilityModel):
        first = model.functions[0]
        return first.levels[max(1, int(np.argmax(first.level_means >= 0.9 * first.level_means.max())))]
    mildest, last = (
        next((one for one in model.states if not is_certain(one)), model.states[0]),
        model.states[-1],
    )
    return float(min(last.median * np.exp(min(last.beta, 0.6)), 25 * mildest.median))


def tabulate(model: Model, up_to: float | None = None) -> Curves:
    levels = np.linspace(0, 1, POINTS + 1) ** 1.5 * (up_to or plot_limit(model))
    unit = parse_measure(model.intensity).unit
    if isinstance(model, VulnerabilityModel):
        return Curves(
            intensity=model.intensity, unit=unit, levels=levels.tolist(), curves=_ratios(model, levels)
        )
    central, band = model.exceedance(levels), _band(model, levels)
    curves = [
        Curve(
            state=state.name,
            probability=central[:, index].tolist(),
            low=None if band is None else band[0, :, index].tolist(),
            high=None if band is None else band[1, :, index].tolist(),
        )
        for index, state in enumerate(model.states)
    ]
    return Curves(intensity=model.intensity, unit=unit, levels=levels.tolist(), curves=curves)


def _ratios(model: VulnerabilityModel, levels: FloatArray) -> list[Curve]:
    """The band is the scatter of the ratio itself. A function in another measure says so in its name."""
    curves = []
    for one in model.functions:
        low, high = (
            one.fractile(levels, np.full(len(levels), score)).tolist() if one.level_covs.any() else None
            for score in (-Z_90, Z_90)
        )
        name = one.loss_type + (f", in {one.intensity}" if one.intensity else "")
        curves.append(Curve(state=name, probability=one.mean(levels).tolist(), low=low, high=high))
    return curves


def _band(model: FragilityModel, levels: FloatArray) -> FloatArray | None:
    """Shape (2, levels, states): from the draws, or else from the medians' intervals."""
    if model.draws:
        step = -(-len(model.draws.medians) // MOST_DRAWS)
        medians, betas = np.array(model.draws.medians[::step]), np.array(model.draws.betas[::step])
        return np.quantile(model.exceedance(levels[:, None], medians, betas), (0.05, 0.95), axis=1)
    shift = np.exp(Z_90 * model.median_log_stds)
    if (shift == 1).all():
        return None
    return np.array([model.exceedance(levels, model.medians * factor) for factor in (shift, 1 / shift)])
