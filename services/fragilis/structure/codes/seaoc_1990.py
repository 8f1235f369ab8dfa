"""The lateral forces of the 1990 SEAOC Recommendations and the 1991 Uniform Building Code.

Their text was not read. The base shear and the drift limits agree with a public implementation of the
Honduran code CHOC-08, whose further caps on drift do not bind at our Rw. The force at the roof agrees with
implementations of the 1997 Uniform Building Code.
"""

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Detailing
from fragilis.structure.codes.aci_318 import ACI_COMBINATIONS, GRAVITY_COMBINATION
from fragilis.structure.codes.criteria import Criteria, Layout
from fragilis.structure.codes.loads import Combination
from fragilis.units import FOOT

RESPONSE_FACTORS = {"special": 12.0, "intermediate": 8.0}
"""Rw of concrete moment frames in the 1990 SEAOC Recommendations and the 1991 Uniform Building Code."""
DEFAULT_ZONE_FACTORS = {"special": 0.4, "intermediate": 0.2, "gravity": 0.0}
"""Zone 4, and zone 2B: the highest in which the code allows an intermediate frame."""
SITE_COEFFICIENTS = ((760.0, 1.0), (360.0, 1.2), (180.0, 1.5), (0.0, 2.0))
"""Our pairing of the code's S1 to S4 with the least Vs30 of NEHRP site classes B to E."""
NOTIONAL_FORCE = 0.01
"""The lateral force on each floor of a gravity-only frame, over its weight: our stand-in for wind."""
SEAOC_COMBINATIONS = (GRAVITY_COMBINATION, Combination(1.4, 1.4, 1.4), Combination(0.9, 0.0, 1.4))
"""Those of the 1990 SEAOC Recommendations for concrete in zones 3 and 4."""


def site_coefficient(vs30: float) -> float:
    """The code's S for a site."""
    return next(coefficient for least, coefficient in SITE_COEFFICIENTS if vs30 >= least)


def code_period(height: float) -> float:
    """0.03 h^(3/4) with h in feet, as given in Hwang and Hsu (1991), eq. 5.3."""
    return float(0.03 * (height / FOOT) ** 0.75)


def spectral_coefficient(period: float, site: float) -> float:
    """C, the 5%-damped spectral acceleration per g of PGA, as given in Hwang and Hsu (1991), eq. 5.2."""
    return float(min(1.25 * site / period ** (2 / 3), 2.75))


def base_shear_coefficient(zone_factor: float, site: float, period: float, response_factor: float) -> float:
    """V / W = Z C / Rw, with C / Rw at least 0.075."""
    return float(zone_factor * max(spectral_coefficient(period, site) / response_factor, 0.075))


def distribute_base_shear(
    base_shear: float, weights: FloatArray, storey_heights: FloatArray, period: float
) -> FloatArray:
    """Floor forces in proportion to weight times height, and above 0.7 s a further force at the roof."""
    at_roof = min(0.07 * period, 0.25) * base_shear if period > 0.7 else 0.0
    moments = weights * np.cumsum(storey_heights)
    forces: FloatArray = (base_shear - at_roof) * moments / moments.sum()
    forces[-1] += at_roof
    return forces


def code_criteria(
    layout: Layout,
    detailing: Detailing,
    site: float,
    zone_factor: float | None = None,
    importance: float = 1.0,
) -> Criteria:
    """The equivalent-lateral-force design of the 1990 SEAOC Recommendations, with ACI 318-89."""
    zone = DEFAULT_ZONE_FACTORS[detailing] if zone_factor is None else zone_factor
    special = detailing == "special"
    if detailing == "gravity" or zone == 0:
        return Criteria(
            detailing, lambda weights: NOTIONAL_FORCE * weights, ACI_COMBINATIONS, strong_columns=special
        )
    period, response_factor = code_period(layout.storey_heights.sum()), RESPONSE_FACTORS[detailing]
    coefficient = max(
        importance * base_shear_coefficient(zone, site, period, response_factor), NOTIONAL_FORCE
    )

    def lateral_forces(weights: FloatArray) -> FloatArray:
        return distribute_base_shear(coefficient * weights.sum(), weights, layout.storey_heights, period)

    return Criteria(
        detailing,
        lateral_forces,
        SEAOC_COMBINATIONS if zone >= 0.3 else ACI_COMBINATIONS,
        drift_limit=(0.04 if period < 0.7 else 0.03) / response_factor,
        strong_columns=special,
    )
