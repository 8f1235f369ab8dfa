"""Design for gravity alone, and the three levels of seismic code by which Europe's frames are classed.

The levels are those of the European exposure model. They stand for many national codes, so no one text
holds them. Combinations, allowable stresses and least steel are those with which Ozsarac et al. (2025)
simulate the levels. The rest is from memory of the codes, or our own: `docs/reference/classes.md` says which.
"""

from dataclasses import replace

from fragilis.structure.codes.code import METRIC, Code, Shear, by_site
from fragilis.structure.codes.ductility import Ductility, Spacing
from fragilis.structure.codes.loads import Combination
from fragilis.structure.codes.strength_rules import AllowableStress, LimitState

BEHAVIOUR_FACTOR = 3.9
"""Eurocode 8's q for a frame of several bays and storeys, of ductility class M."""
SEISMIC_OVERSTRESS = 1.5
"""By how much the low code lets stresses pass their allowable values in an earthquake."""

NOMINAL_HOOPS = Ductility("gravity", Spacing(0.8, 20, 0.25), Spacing(1.0, 12, 0.25))


def _eurocode_8(acceleration: float, period: float, vs30: float) -> float:
    """The type 1 design spectrum, with 85% of the mass in the first mode (3.2.2.5 and 4.3.3.2.2)."""
    soil, corner = by_site(vs30, (1.0, 1.2, 1.15, 1.35)), by_site(vs30, (0.4, 0.5, 0.6, 0.8))
    ordinate = max(soil * 2.5 / BEHAVIOUR_FACTOR * min(corner / period, 1), 0.2)
    return acceleration * ordinate * (0.85 if period <= 2 * corner else 1)


GRAVITY_ONLY = Code(
    title="gravity loads alone, by allowable stresses",
    hazus_level="pre",
    combinations=(Combination(1.0, 1.0),),
    strength=AllowableStress(((8, 3.5), (14, 6.0), (16, 6.0), (19, 7.5), (30, 10.0))),
    shear=Shear(concrete=0.107, most=0.1),
    ductility=NOMINAL_HOOPS,
    dimensions=replace(METRIC, least_beam_width=0.2, column_bar_spacing=0.35, column_ratios=(0.006, 0.05)),
    least_beam_ratio=0.6,
    column_bending=0.0,
)
LOW = Code(
    title="European low code, by allowable stresses",
    hazus_level="low",
    combinations=(Combination(1.0, 1.0), Combination(*[1 / SEISMIC_OVERSTRESS] * 3)),
    strength=AllowableStress(((8, 4.0), (14, 7.0), (19, 8.5), (25, 11.5), (30, 13.0), (35, 15.0))),
    shear=Shear(concrete=0.107, most=0.17),
    ductility=NOMINAL_HOOPS,
    dimensions=replace(METRIC, column_bar_spacing=0.35, column_ratios=(0.0066, 0.04)),
    least_beam_ratio=0.6,
    height_exponent=0.0,
)
MODERATE = Code(
    title="European moderate code, by limit states",
    hazus_level="moderate",
    combinations=(Combination(1.5, 1.5), Combination(1.0, 0.3, 1.0)),
    strength=LimitState(),
    shear=Shear(concrete=0.15, most=0.2, least_ratio=0.4),
    ductility=Ductility(
        "intermediate",
        beam_spacing=Spacing(0.5, 12, 0.2),
        column_spacing=Spacing(1.0, 12, 0.15),
        cross_ties=True,
        bottom_share=1 / 3,
        tied_joints=True,
    ),
    dimensions=replace(METRIC, column_bar_spacing=0.25, column_ratios=(0.008, 0.04)),
    least_beam_ratio=0.6,
)
HIGH = Code(
    title="European high code: Eurocodes 2 and 8, ductility class M",
    hazus_level="high",
    combinations=(Combination(1.35, 1.5), Combination(1.0, 0.3, 1.0)),
    strength=LimitState(),
    shear=Shear(concrete=0.0, most=0.114, truss=0.9 * 2.5, least_ratio=0.4),
    ductility=Ductility(
        "special",
        beam_spacing=Spacing(0.27, 8, 0.225),
        column_spacing=Spacing(0.4, 8, 0.175),
        least_hoop=0.008,
        cross_ties=True,
        confinement=(0.03, 0.0),
        bottom_share=0.5,
        overstrength=1.0,
        strong_columns=1.3,
        most_axial_ratio=0.65 / 1.5,
        tied_joints=True,
    ),
    dimensions=replace(METRIC, column_bar_spacing=0.15),
    least_beam_ratio=1.3,
    column_bending=1 / 0.7,
    spectrum=_eurocode_8,
    drift_limit=0.005 / (0.5 * BEHAVIOUR_FACTOR),
)
