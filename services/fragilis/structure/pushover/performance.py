"""The displacement that an earthquake asks of a frame, by two nonlinear static procedures.

Neither text was read. ATC-40's values agree with three public implementations, though a fourth has 0.69 for
type C's 0.67. C0 and C1 agree with UFC 3-310-03A, eq. 5-5, and C3 with one of two implementations of FEMA
273.
"""

from dataclasses import dataclass

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.codes.loads import DemandSpectrum
from fragilis.structure.pushover.bilinear import Bilinear, idealise
from fragilis.structure.pushover.spectrum import Behaviour, CapacitySpectrum
from fragilis.units import G

_LEAST_REDUCTIONS = {"A": (0.33, 0.50), "B": (0.44, 0.56), "C": (0.56, 0.67)}
"""ATC-40, Table 8-2: of the constant-acceleration and of the constant-velocity range."""
_TRIALS = 200


def spectral_reductions(damping: float, behaviour: Behaviour) -> tuple[float, float]:
    """ATC-40, eqs. 8-9 and 8-10: SR_A and SR_V."""
    log = float(np.log(100 * damping))
    least = _LEAST_REDUCTIONS[behaviour]
    return (
        float(np.clip((3.21 - 0.68 * log) / 2.12, least[0], 1)),
        float(np.clip((2.31 - 0.41 * log) / 1.65, least[1], 1)),
    )


def performance_point(
    capacity: CapacitySpectrum, demand: DemandSpectrum, behaviour: Behaviour, limit: float
) -> float | None:
    """The least spectral displacement at which the capacity meets the demand reduced for its own damping.

    ATC-40, 8.2.2.1. None if they have not met by the spectral displacement `limit`.
    """
    from scipy.optimize import brentq

    def surplus(displacement: float) -> float:
        reductions = spectral_reductions(capacity.damping_at(displacement, behaviour), behaviour)
        asked = demand.acceleration(capacity.period_at(displacement), reductions)
        return capacity.acceleration_at(displacement) - float(asked)

    low = 1e-12 * limit
    for high in np.linspace(0, limit, _TRIALS + 1)[1:]:
        if surplus(high) >= 0:
            return float(brentq(surplus, low, high, xtol=1e-12 * limit))
        low = high
    return None


@dataclass(frozen=True)
class TargetDisplacement:
    """A target roof displacement (m) and the terms of FEMA 356, eq. 3-15."""

    displacement: float
    effective_period: float
    spectral_acceleration: float
    strength_ratio: float
    c0: float
    c1: float
    c2: float
    c3: float


@dataclass(frozen=True, eq=False)
class CoefficientMethod:
    """FEMA 356, 3.3.3.3.2, for one frame. C2 is 1, as that section allows in nonlinear procedures.

    C1 has the cap of the linear procedure. C3 has none.
    """

    displacement: FloatArray
    """Of the roof, at each point of the capacity curve, m."""
    base_shear: FloatArray
    period: float
    weight: float
    roof_participation: float
    storeys: int

    def target(self, demand: DemandSpectrum, limit: float) -> TargetDisplacement:
        """The target, with the bilinear curve ending on it, or on `limit` where it lies beyond."""
        from scipy.optimize import brentq

        def overshoot(end: float) -> float:
            return self._target(demand, idealise(self.displacement, self.base_shear, end)).displacement - end

        low, end = 1e-12 * limit, limit
        for high in np.linspace(0, limit, _TRIALS + 1)[1:]:
            if overshoot(high) <= 0:
                end = brentq(overshoot, low, high, xtol=1e-12 * limit)
                break
            low = high
        return self._target(demand, idealise(self.displacement, self.base_shear, end))

    def _target(self, demand: DemandSpectrum, bilinear: Bilinear) -> TargetDisplacement:
        initial_stiffness = self.base_shear[1] / self.displacement[1]
        period = float(self.period * np.sqrt(initial_stiffness / bilinear.stiffness))
        acceleration = float(demand.acceleration(period))
        mass_factor = 0.9 if self.storeys >= 3 and period <= 1 else 1.0  # Table 3-1.
        # A curve cut before its first hinge shows no yield point; the frame is at least that strong.
        strength = max(bilinear.yield_strength, float(self.base_shear[1]))
        ratio = acceleration * self.weight / strength * mass_factor
        beyond_yield = max(ratio - 1, 0.0)
        c1 = (1 + beyond_yield * max(demand.corner_period / period, 1)) / (1 + beyond_yield)
        c1 = min(c1, float(np.interp(period, [0.1, demand.corner_period], [1.5, 1])))
        c3 = 1 + max(-bilinear.post_yield_ratio, 0) * beyond_yield**1.5 / period
        elastic = acceleration * G * (period / (2 * np.pi)) ** 2
        c0 = self.roof_participation
        return TargetDisplacement(c0 * c1 * c3 * elastic, period, acceleration, ratio, c0, c1, 1.0, c3)
