"""The elastic spectrum of IS 1893 (Part 1): 2002, and motions that match it.

Eight public implementations end its plateaus at 0.40, 0.55 and 0.67 s. Ours end where the branches meet,
which is up to 1.1% lower in between.
"""

from typing import Literal

from fragilis.motion.matching import MATCHED_PERIODS, matched_motion
from fragilis.motion.records import Record
from fragilis.motion.soils import Soil
from fragilis.streams import stream
from fragilis.structure.codes.loads import DemandSpectrum
from fragilis.structure.codes.seaoc_1990 import site_coefficient

SoilType = Literal["I", "II", "III"]

_AT_ONE_SECOND = {"I": 1.0, "II": 1.36, "III": 1.67}
"""Sa / g for a PGA of 1 g, on rock or hard soil, on medium soil and on soft soil."""


def soil_type_of(soil: Soil) -> SoilType:
    """The code classes soils by blow count. We take its types as S1, S2 and S3 of United States codes."""
    coefficient = site_coefficient(soil.vs30)
    return "I" if coefficient <= 1 else "II" if coefficient <= 1.2 else "III"


def is1893_spectrum(soil_type: SoilType, pga: float = 1.0) -> DemandSpectrum:
    """The code stops at 4 s; here the 1 / T branch goes on."""
    return DemandSpectrum(pga, corner_period=_AT_ONE_SECOND[soil_type] / 2.5)


def is1893_motion(soil_type: SoilType, seed: int, index: int) -> Record:
    """A motion whose spectrum is the code's for a PGA of 1 g."""
    target = is1893_spectrum(soil_type).acceleration(MATCHED_PERIODS)
    return matched_motion(
        MATCHED_PERIODS, target, stream(seed, "is-1893-motion", index), name=f"IS 1893 {index}"
    )
