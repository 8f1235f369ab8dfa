"""The options of the first-order method."""

from typing import Literal

from pydantic import ConfigDict, Field

from fragilis.methods.computed_curves import ComputedCurveOptions
from fragilis.units import Speed


class FirstOrderOptions(ComputedCurveOptions):
    """Member reliability from means and coefficients of variation: Portillo and Ang (1976)."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"name": "first-order", "levels": [0.1, 0.2, 0.3]}]}
    )

    name: Literal["first-order"] = "first-order"
    damping: float = Field(default=0.04, ge=0.005, le=0.1)
    """The mean damping ratio of every mode. The building's own `damping`, `hinge` and `p_delta` are not
    used."""
    velocity_ratio: Speed | None = Field(default=None, ge=0.1, le=5)
    """The mean PGV at a PGA of 1 g, m/s. If left out: from 0.71 on rock to 1.19 on firm or soft soil."""
    velocity_ratio_cov: float | None = Field(default=None, ge=0, le=1)
    """Its coefficient of variation; 0 where the PGV is known. If left out: from 0.36 on rock to 0.41."""
    checked_at: Literal["faces", "centres"] = "faces"
    """Where load effects meet strengths: at the joints' faces, or at their centres as in the report."""
