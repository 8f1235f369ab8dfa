"""IS 1893 with IS 456: ordinary frames, and ductile ones by IS 13920 of 1993 and of 2016.

The codes state cube strengths, and their factors are restated here for a cylinder of 0.8 times that.
`docs/reference/classes.md` says which rules were read at second hand, and which are from memory.
"""

from dataclasses import replace
from functools import partial

from fragilis.structure.codes.code import METRIC, Code, Shear, by_site
from fragilis.structure.codes.ductility import Ductility, Spacing
from fragilis.structure.codes.is_1893 import SoilType, is1893_spectrum
from fragilis.structure.codes.loads import Combination
from fragilis.structure.codes.strength_rules import LimitState

ZONES = {"II": 0.10, "III": 0.16, "IV": 0.24, "V": 0.36}
CYLINDER_OVER_CUBE = 0.8

_SOIL_TYPES: tuple[SoilType, ...] = ("I", "II", "III")


def _design_coefficient(response_factor: float, zone: float, period: float, vs30: float) -> float:
    """Ah = Z / 2 times Sa / g over R (IS 1893, 6.4.2)."""
    spectrum = is1893_spectrum(_SOIL_TYPES[int(by_site(vs30, (0, 1, 2, 2)))])
    return zone / 2 * float(spectrum.acceleration(period)) / response_factor


ORDINARY = Code(
    title="IS 1893 with IS 456, an ordinary frame",
    hazus_level="low",
    combinations=(
        Combination(1.5, 1.5),
        Combination(1.2, 1.2, 1.2),
        Combination(1.5, 0.0, 1.5),
        Combination(0.9, 0.0, 1.5),
    ),
    strength=LimitState(),
    shear=Shear(concrete=0.14, most=0.175, truss=1.0, least_ratio=0.46),
    ductility=Ductility("gravity", Spacing(0.75, 25, 0.3), Spacing(1.0, 16, 0.3)),
    dimensions=replace(
        METRIC,
        step=0.025,
        least_beam_width=0.225,
        least_column=0.225,
        column_bar_spacing=0.3,
        column_ratios=(0.008, 0.04),
    ),
    least_beam_ratio=0.85,
    spectrum=partial(_design_coefficient, 3.0),
    zones=ZONES,
    live_share=0.25,
    height_exponent=2.0,
    drift_limit=0.004,
)
DUCTILE_1993 = replace(
    ORDINARY,
    title="IS 1893 with IS 456 and IS 13920 of 1993",
    hazus_level="moderate",
    ductility=Ductility(
        "special",
        beam_spacing=Spacing(0.25, 8, 0.3),
        column_spacing=Spacing(0.25, 8, 0.1),
        least_hoop=0.008,
        cross_ties=True,
        confinement=(0.0, 0.18 / CYLINDER_OVER_CUBE),
        bottom_share=0.5,
        overstrength=1.4 / 1.15,
        tied_joints=True,
    ),
    dimensions=replace(ORDINARY.dimensions, column_bar_spacing=0.15),
    least_beam_ratio=1.2,
    spectrum=partial(_design_coefficient, 5.0),
)
DUCTILE_2016 = replace(
    DUCTILE_1993,
    title="IS 1893 with IS 456 and IS 13920 of 2016",
    hazus_level="high",
    ductility=replace(
        DUCTILE_1993.ductility,
        beam_spacing=Spacing(0.25, 6, 0.1),
        column_spacing=Spacing(0.25, 6, 0.1),
        confinement=(0.05 / CYLINDER_OVER_CUBE, 0.18 / CYLINDER_OVER_CUBE),
        strong_columns=1.4,
        joint_shear=(1.0 / CYLINDER_OVER_CUBE**0.5, 1.5 / CYLINDER_OVER_CUBE**0.5),
        most_axial_ratio=0.4 / CYLINDER_OVER_CUBE,
    ),
    dimensions=replace(DUCTILE_1993.dimensions, least_column=0.3),
)
