"""Annual rates of damage: a fragility curve integrated over a hazard curve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from fragilis.arrays import FloatArray, IntArray
from fragilis.hazard.band_average import BandAverage, band_average
from fragilis.hazard.kinds import HazardCurves
from fragilis.motion.scenario import usual_log_std

STEP = 0.005
"""Of the integration, in ln(intensity)."""
EXTENSION = 8.0
"""How far a curve is continued past its last level, in ln(intensity)."""
LEAST_SLOPE = 1.0
"""Of that continuation on log-log axes. A curve that is saturated to its end has no slope of its own."""

_INTERVALS = 2000
_BAND_LEVELS = 60
_MOST_DEVIATIONS = 3.0
"""Where a curve falls faster than shaking this far above its median would, it has been cut off."""
_BLOCK = 2_000_000


@dataclass(frozen=True)
class SiteCurves:
    log_levels: FloatArray
    rates: FloatArray
    """(sites, levels)."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class StateRates:
    """Each (sites, states), of reaching or passing the state."""

    total: FloatArray
    extrapolated: FloatArray
    """The part of the total that comes from beyond the curve's last level."""
    at_first_level: FloatArray
    """The first level's rate times its probability of damage: a sign of what weaker shaking would add."""


@dataclass(frozen=True, eq=False)
class PgaCurve:
    """Annual rates of exceeding PGAs in g, straight between its points on logarithmic axes."""

    levels: FloatArray
    rates: FloatArray

    def pga(self, years: float) -> float:
        """The PGA with this return period."""
        return float(np.exp(np.interp(np.log(years), -np.log(self.rates), np.log(self.levels))))

    def probability(self, median: float, beta: float, years: float | None = None) -> float:
        """Of reaching a lognormal capacity in a year.

        Hwang and Hsu (1991), eqs. 6.6 and 6.7, count only earthquakes up to a return period of `years`.
        Without one, those beyond the last level count as being at it: a lower bound.
        """
        knots = np.log(self.levels)
        edges = np.linspace(knots[0], np.log(self.pga(years)) if years else knots[-1], _INTERVALS + 1)
        parts = _drops(knots, self.rates[None], edges)[0] * ndtr(np.log(_middles(edges) / median) / beta)
        return float(parts[:-1].sum() if years else parts.sum())

    def cautions(self, median: float, beta: float) -> list[str]:
        """A warning if the curve starts too late to hold all the earthquakes that matter."""
        if (missed := float(ndtr(np.log(self.levels[0] / median) / beta))) < 0.01:
            return []
        return [
            f"The hazard curve starts at {self.levels[0]:.2g} g, where the first limit state already has a "
            f"probability of {missed:.2f}. Without weaker earthquakes the annual probabilities are too low."
        ]


def curves_at(hazard: HazardCurves, measure: str, sites: IntArray) -> SiteCurves:
    """A missing period or band is read from the uniform hazard spectrum; other mismatches are refused."""
    if measure in hazard.measures:
        return SiteCurves(np.log(hazard.levels[measure]), hazard.rates[measure][sites])
    band = band_average(measure, hazard.measures)
    return _band_curves(band, [curves_at(hazard, name, sites) for name in band.ordinates])


def state_rates(
    curves: SiteCurves, users: Sequence[tuple[Callable[[FloatArray], FloatArray], IntArray]]
) -> list[StateRates]:
    """For each model, at its own sites, which are in order: the sum of P(state | x) |d rate(x)|.

    A hazard curve is straight between its levels on log-log axes. Shaking below the first level is left out.
    """
    knots, fine = _steps(curves)
    reached = [exceedance(_middles(fine)) for exceedance, _ in users]
    beyond = int(np.searchsorted(fine, knots[-2]))
    found = [
        np.zeros((2, len(sites), each.shape[1])) for (_, sites), each in zip(users, reached, strict=True)
    ]
    size = max(1, _BLOCK // len(fine))
    for start in range(0, len(curves.rates), size):
        drops = _drops(knots, _extended(curves.log_levels, curves.rates[start : start + size]), fine)
        for (_, sites), probability, parts in zip(users, reached, found, strict=True):
            block = slice(*np.searchsorted(sites, [start, start + size]))
            own = drops[sites[block] - start]
            parts[:, block] = own[:, :beyond] @ probability[:beyond], own[:, beyond:] @ probability[beyond:]
    return [
        StateRates(within + extrapolated, extrapolated, curves.rates[sites, :1] * probability[0])
        for (_, sites), probability, (within, extrapolated) in zip(users, reached, found, strict=True)
    ]


def exposure_by_level(
    curves: SiteCurves, sites: IntArray, amounts: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The levels that `state_rates` sums over, and the amounts that meet each in a year.

    `amounts` is (sites, states), and the second answer (levels, states).
    """
    knots, fine = _steps(curves)
    met = np.zeros((len(fine), amounts.shape[1]))
    size = max(1, _BLOCK // len(fine))
    for start in range(0, len(sites), size):
        rates = _extended(curves.log_levels, curves.rates[sites[start : start + size]])
        met += _drops(knots, rates, fine).T @ amounts[start : start + size]
    return _middles(fine), met


def at_levels(levels: FloatArray, rates: FloatArray, wanted: FloatArray) -> FloatArray:
    """One curve's rates at other levels, as `state_rates` takes it: flat below, and continued beyond."""
    knots = np.log(np.append(levels, levels[-1] * np.exp(EXTENSION)))
    found: FloatArray = _interpolate(
        knots, _extended(knots[:-1], rates[None]), np.log(wanted).clip(*knots[[0, -1]])
    )[0]
    return found


def _steps(curves: SiteCurves) -> tuple[FloatArray, FloatArray]:
    """In ln(intensity): the curves' levels with one far beyond, and the edges of the integration's steps."""
    knots = np.append(curves.log_levels, curves.log_levels[-1] + EXTENSION)
    return knots, np.unique(np.concatenate([np.arange(knots[0], knots[-1], STEP), knots]))


def _drops(knots: FloatArray, rates: FloatArray, edges: FloatArray) -> FloatArray:
    """The rate of shaking between each two edges, and then beyond the last. Both are ln(intensity)."""
    return np.maximum(-np.diff(_interpolate(knots, rates, edges), axis=1, append=0.0), 0)


def _middles(edges: FloatArray) -> FloatArray:
    return np.exp(np.append((edges[1:] + edges[:-1]) / 2, edges[-1]))


def _extended(log_levels: FloatArray, rates: FloatArray) -> FloatArray:
    """With one more level, far along the slope of the last two."""
    logs = np.log(np.maximum(rates[:, -2:], 1e-300))
    slope = np.clip((logs[:, 0] - logs[:, 1]) / (log_levels[-1] - log_levels[-2]), LEAST_SLOPE, 50)
    return np.column_stack([rates, rates[:, -1] * np.exp(-slope * EXTENSION)])


def _interpolate(knots: FloatArray, rates: FloatArray, log_levels: FloatArray) -> FloatArray:
    """Straight on log-log axes; but a stretch that ends at a rate of zero is straight in the rate itself."""
    stretch = np.minimum(np.searchsorted(knots, log_levels, side="right"), len(knots) - 1) - 1
    along = (log_levels - knots[stretch]) / np.diff(knots)[stretch]
    logs = np.log(np.maximum(rates, 1e-300))
    between = np.exp(logs[:, stretch] + along * np.diff(logs, axis=1)[:, stretch])
    return np.where(rates[:, stretch + 1] > 0, between, rates[:, stretch] * (1 - along))


def _band_curves(band: BandAverage, ordinates: list[SiteCurves]) -> SiteCurves:
    first, last = np.log(band.of([np.exp(one.log_levels[[0, -1]]) for one in ordinates]))
    log_levels = np.linspace(first, last, _BAND_LEVELS)
    knots = [np.append(one.log_levels, one.log_levels[-1] + EXTENSION) for one in ordinates]
    rarities = [-np.log(np.maximum(_extended(one.log_levels, one.rates), 1e-30)) for one in ordinates]
    rates = np.full((len(rarities[0]), _BAND_LEVELS), np.nan)
    for site, rarity in enumerate(zip(*rarities, strict=True)):
        common = np.unique(np.concatenate(rarity))
        if not np.isnan(common[-1]):
            common = common[common >= max(one[0] for one in rarity)]
            levels = [np.exp(np.interp(common, one, knot)) for one, knot in zip(rarity, knots, strict=True)]
            uniform = np.log(band.of(levels))
            own = _less_scattered(band, uniform, common) if band.is_geometric else uniform
            rates[site] = np.exp(-np.interp(log_levels, own, common))
    rates[rates < 2e-30] = 0  # Those that only stood in for zero.
    note = f"{band.note} It is read from the uniform hazard spectrum at each rate."
    if band.is_geometric:
        note += " It is then lowered for the correlation between periods, with an assumed scatter of shaking."
    return SiteCurves(log_levels, rates, (note,))


def _less_scattered(band: BandAverage, log_levels: FloatArray, rarity: FloatArray) -> FloatArray:
    """ln AvgSA at each rarity, from that of the uniform hazard spectrum, whose periods all peak together.

    Lognormal scatter s raises the levels of a hazard curve of slope k by the factor exp(k s^2 / 2). So the
    smaller scatter of the mean lowers them. That is exact for a straight curve; we use the local slope.
    """
    if len(rarity) < 2:
        return log_levels
    apart, together = _scatters(band.measure, tuple(band.ordinates))
    slopes = np.diff(rarity) / np.maximum(np.diff(log_levels), 1e-12)
    slopes = np.minimum(np.append(slopes[0], slopes), _MOST_DEVIATIONS / together)
    return np.maximum.accumulate(log_levels - slopes * (together**2 - apart**2) / 2)


@lru_cache(maxsize=64)
def _scatters(measure: str, ordinates: tuple[str, ...]) -> tuple[float, float]:
    """The usual deviation of ln AvgSA, and what it would be if all periods peaked together."""
    band = band_average(measure, ordinates)
    sigmas = list(usual_log_std(band.periods))
    return float(band.sigma(sigmas)), float(band.mean(sigmas))
