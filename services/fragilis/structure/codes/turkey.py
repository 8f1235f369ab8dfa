"""The Turkish earthquake codes of 1975, of 1998 and 2007, and of 2018, each with the TS 500 of its day.

Combinations, and the columns' steel, axial load, shear and confinement, are as Hasanoğlu et al. (2025)
implement them. The rest is from memory of the codes: `docs/reference/classes.md` says which.
"""

from dataclasses import replace

import numpy as np

from fragilis.structure.codes.code import METRIC, Code, Shear, by_site
from fragilis.structure.codes.ductility import Ductility, Spacing
from fragilis.structure.codes.loads import Combination
from fragilis.structure.codes.strength_rules import LimitState

ZONES = {"1": 0.4, "2": 0.3, "3": 0.2, "4": 0.1}
RESPONSE_FACTOR = 8.0
"""R of a frame of high ductility."""
CONCRETE_SHEAR = 0.8 * 0.65 * 0.35 / 1.5
"""0.8 times 0.65 fctd, where fctk is 0.35 times the root of fck (TS 500, eqs. 3.1 and 8.1)."""

_COMBINATIONS = (Combination(1.4, 1.6), Combination(1.0, 1.0, 1.0), Combination(0.9, 0.0, 1.0))
_CORNERS = (0.3, 0.4, 0.6, 0.9)


def _of_1975(acceleration: float, period: float, vs30: float) -> float:
    """C0 K S with K = 1. The code gives C0 by zone; the zones' accelerations are those of 1998."""
    zone = float(np.interp(acceleration, [0, 0.1, 0.2, 0.3, 0.4], [0, 0.03, 0.06, 0.08, 0.10]))
    site_period = by_site(vs30, (0.25, 0.42, 0.6, 0.8))
    return zone * max(1 / max(0.8 + period - site_period, 1), 0.5)


def _of_1998(acceleration: float, period: float, vs30: float) -> float:
    """A0 S(T) / R, and at least 0.1 A0."""
    spectrum = 2.5 * min(by_site(vs30, _CORNERS) / period, 1) ** 0.8
    return acceleration * max(float(spectrum) / RESPONSE_FACTOR, 0.1)


def _of_2018(acceleration: float, period: float, vs30: float) -> float:
    """Sae(T) / Ra(T), and at least 0.04 SDS. The code maps SDS and SD1; we derive them from the PGA."""
    corner = by_site(vs30, _CORNERS)
    reduction = 3 + (RESPONSE_FACTOR - 3) * min(period / corner, 1)
    return 2.5 * acceleration * max(min(corner / period, 1) / reduction, 0.04)


OF_1975 = Code(
    title="Turkey 1975, with TS 500 of 1984",
    hazus_level="low",
    combinations=_COMBINATIONS[:2],
    strength=LimitState(),
    shear=Shear(concrete=CONCRETE_SHEAR, most=0.25 / 1.5, truss=1.0, least_ratio=0.3),
    ductility=Ductility(
        "intermediate",
        beam_spacing=Spacing(0.25, 12, 0.2),
        column_spacing=Spacing(0.5, 12, 0.1),
        least_hoop=0.008,
        confinement=(0.06, 0.0),
        bottom_share=1 / 3,
        most_axial_ratio=0.6,
        tied_joints=True,
    ),
    dimensions=replace(METRIC, least_beam_width=0.2, column_bar_spacing=0.3),
    least_beam_ratio=1.2,
    spectrum=_of_1975,
    zones=ZONES,
    period_factor=0.07,
    drift_limit=0.0025,
)
OF_1998 = Code(
    title="Turkey 1998 and 2007, high ductility, with TS 500 of 2000",
    hazus_level="high",
    combinations=_COMBINATIONS,
    strength=LimitState(),
    shear=Shear(concrete=CONCRETE_SHEAR, most=0.22 / 1.5, truss=1.0, least_ratio=0.4),
    ductility=Ductility(
        "special",
        beam_spacing=Spacing(0.27, 8, 0.15),
        column_spacing=Spacing(1 / 3, 8, 0.1),
        least_hoop=0.008,
        cross_ties=True,
        confinement=(0.075, 0.3),
        bottom_share=0.5,
        overstrength=1.4 / 1.15,
        strong_columns=1.2,
        joint_shear=(1.5, 1.5),
        most_axial_ratio=0.5,
        tied_joints=True,
    ),
    dimensions=replace(METRIC, bar_diameters=METRIC.bar_diameters[1:], column_bar_spacing=0.15),
    least_beam_ratio=1.2,
    spectrum=_of_1998,
    zones=ZONES,
    period_factor=0.07,
    drift_limit=0.02 / RESPONSE_FACTOR,
)
OF_2018 = replace(
    OF_1998,
    title="Turkey 2018, high ductility, with TS 500 of 2000",
    ductility=replace(
        OF_1998.ductility,
        column_spacing=Spacing(1 / 3, 6, 0.15),
        joint_shear=(1.0, 1.7),
        most_axial_ratio=0.4,
    ),
    dimensions=replace(OF_1998.dimensions, least_column=0.3),
    spectrum=_of_2018,
    zones={},
    period_factor=0.1,
    drift_limit=0.008 / (0.45 * RESPONSE_FACTOR),
)
