"""Levels of shaking that cover every damage state, chosen from a few pilot analyses."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.errors import AnalysisError
from fragilis.motion.intensity import amplitude, level_of
from fragilis.simulation.ensemble import Ensemble, Sample
from fragilis.simulation.search import Guide

PILOT_SAMPLES = 6
PILOT_RUNS = 7 * PILOT_SAMPLES
"""About how many analyses a pilot takes."""
_RUNG = np.log(2.0)
_PGA_RANGE = (0.001, 100.0)
_FIRST_PGA = 0.3
_PRIOR_BETA = 0.5
"""So few samples say little of the scatter, so their variance is averaged with the square of this."""
_MARGINS = np.array([-3.0, 2.4])
"""Betas below the first state's median and above the last's. The lower tail matters more to risk."""


class Pilot(NamedTuple):
    """The first few samples, traced roughly."""

    samples: list[Sample]
    log_capacities: FloatArray
    """For each, ln of the amplitudes at which it reaches the first state and the last."""

    @property
    def log_range(self) -> FloatArray:
        """ln of the least and the greatest amplitude to run."""
        betas = np.sqrt((np.var(self.log_capacities, axis=0) + _PRIOR_BETA**2) / 2)
        return np.mean(self.log_capacities, axis=0) + _MARGINS * betas

    def guide(self, lowest: float) -> Guide:
        """What these samples tell of where another's states begin, given its run at the lowest level."""
        drifts = [sample.shake(sample.at_level(lowest)).response.peak_roof_drift for sample in self.samples]
        log_size = np.log(amplitude(self.samples[0].ensemble.intensity, lowest))
        first, last = (self.log_capacities - log_size).T
        return Guide(
            log_drift=float(np.median(first + np.log(np.maximum(drifts, 1e-12)))),
            log_span=float(np.median(last - first)),
        )


def run_pilot(ensemble: Ensemble) -> Pilot:
    samples: list[Sample] = []
    capacities: list[FloatArray] = []
    for index in range(min(ensemble.samples, 10 * PILOT_SAMPLES)):
        if len(samples) < PILOT_SAMPLES and (sample := ensemble.sample(index)):
            samples.append(sample)
            capacities.append(_log_capacities(sample, capacities))
    if not samples:
        raise AnalysisError("none of the sampled frames can carry its own weight")
    return Pilot(samples, np.array(capacities))


def choose_levels(pilots: Sequence[Pilot], count: int) -> list[float]:
    """Levels that serve all the pilots' ensembles, evenly spaced in the logarithm of the motion's size."""
    name = pilots[0].samples[0].ensemble.intensity
    ranges = np.array([pilot.log_range for pilot in pilots])
    lowest = max(ranges.min(), np.log(amplitude(name, 1.0 if name == "MMI" else 1e-6)))
    sizes = np.exp(np.linspace(lowest, max(ranges.max(), lowest + 1), count))
    rounded = [[float(f"{level_of(name, size):.{digits}g}") for size in sizes] for digits in (3, 6)]
    return next(levels for levels in rounded if len(set(levels)) == count)


def _log_capacities(sample: Sample, earlier: list[FloatArray]) -> FloatArray:
    """ln of the amplitudes at which one sample reaches the first state and the last."""
    ensemble, at_one_g = sample.ensemble, np.log(sample.own_size / sample.size("PGA"))
    starts = np.mean(earlier, axis=0) if earlier else np.full(2, at_one_g + np.log(_FIRST_PGA))
    low, high = at_one_g + np.log(_PGA_RANGE)

    @cache
    def damage(log_size: float) -> float:
        found = sample.shake(sample.scaled(np.exp(log_size))).damage
        return np.inf if np.isnan(found) else found

    thresholds = ensemble.scale.thresholds[0], ensemble.scale.thresholds[-1]
    return np.sort([_crossing(damage, *pair, low, high) for pair in zip(thresholds, starts, strict=True)])


def _crossing(
    damage: Callable[[float], float], threshold: float, start: float, low: float, high: float
) -> float:
    """Double or halve the motion until the damage passes the threshold, then interpolate."""
    here = float(np.clip(start, low, high))
    reached = damage(here) >= threshold
    step = -_RUNG if reached else _RUNG
    while (damage(here + step) >= threshold) == reached:
        here += step
        if not low < here < high:
            return here
    below, above = sorted((here, here + step))
    if damage(above) == np.inf:
        return (below + above) / 2
    return float(np.log(np.interp(threshold, [damage(below), damage(above)], np.exp([below, above]))))
