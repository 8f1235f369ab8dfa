"""The options of the `pushover-dynamic` method."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from fragilis.schema import Request
from fragilis.structure.codes.is_1893 import SoilType
from fragilis.units import Length, Stress

Distribution = Literal["lognormal", "normal"]
Pga = Annotated[float, Field(ge=0.001, le=10)]
ConcreteStrength = Annotated[Stress, Field(ge=8e6, le=120e6)]
ColumnDepth = Annotated[Length, Field(ge=0.15, le=3)]


class DriftLimitShares(Request):
    """The limits as shares of the family's median drifts. The defaults are the thesis's, Section 4.8."""

    immediate_occupancy: float = Field(default=0.8, ge=0.1, le=1)
    """Of the yield drift."""
    life_safety: float = Field(default=0.5, ge=0.1, le=0.95)
    """Of the collapse-prevention limit."""
    collapse_prevention: float = Field(default=0.5, ge=0.1, le=1)
    """Of the ultimate drift."""

    @property
    def least_ductility(self) -> float:
        """The ultimate over the yield drift below which these shares would put life safety before yield."""
        return 1 / (self.life_safety * self.collapse_prevention)


class PushoverDynamicOptions(Request):
    """Roof-drift limits from pushovers of a family of frames, and time histories under IS 1893 motions."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"name": "pushover-dynamic", "samples": 30, "distribution": "normal"}]
        }
    )

    name: Literal["pushover-dynamic"] = "pushover-dynamic"
    samples: int = Field(default=30, ge=5, le=500)
    """The frames in the family. Each has its own motion, which is scaled to every level."""
    levels: list[Pga] | None = Field(default=None, min_length=3, max_length=40)
    """Increasing PGAs, g. If left out, 14 that cover every state. A level is the spectrum's value at zero
    period, and the motions' own peaks are 10 to 20% higher."""
    distribution: Distribution = "lognormal"
    """Of the drift at one level. The thesis uses `normal`."""
    limits: DriftLimitShares = DriftLimitShares()
    """Choudhury allows shares of up to 1, 0.75 and 0.75 for better construction."""
    concrete_strength: tuple[ConcreteStrength, ConcreteStrength] | None = None
    """For an own frame: the range of its cylinder strength over the family, Pa."""
    column_depth: tuple[ColumnDepth, ColumnDepth] | None = None
    """For an own frame: the range of its deepest column's depth, m. All columns scale with it. Their steel
    ratios and the floors' masses stay the same."""
    soil_type: SoilType | None = None
    """Of the IS 1893 spectrum. If left out, it is I from a Vs30 of 760 m/s, II from 360, and otherwise III.
    The pairing is our assumption."""
    stiffness: Literal["cracked", "gross"] = "cracked"
    """Cracked sections are those of FEMA 356, Table 6-5. The thesis mentions no cracking."""
    axial_interaction: bool = True
    """Whether each column's strength follows its axial load in the pushovers."""
    performance_pga: Pga = 0.24
    """The earthquake of the performance point, g. The default is the zone factor of IS 1893's zone IV."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.levels and any(high < 1.001 * low for low, high in pairwise(self.levels)):
            raise ValueError("levels must increase")
        for name in ("concrete_strength", "column_depth"):
            if (span := getattr(self, name)) and span[0] > span[1]:
                raise ValueError(f"{name} must run from low to high")
        return self
