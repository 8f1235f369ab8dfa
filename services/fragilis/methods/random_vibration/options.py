"""The options of the random-vibration method."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Discriminator, Field, Tag

from fragilis.methods.computed_curves import ComputedCurveOptions
from fragilis.structure.stock.specs import PerStorey
from fragilis.units import Length, Time

DuctilityIndex = Annotated[float, Field(ge=0.5, le=8)]


class RandomVibrationOptions(ComputedCurveOptions):
    """Collapse as the first passage of a linear storey shear over its capacity: Hwang and Low (1988)."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "random-vibration", "duration": 15}]})

    name: Literal["random-vibration"] = "random-vibration"
    damping: float = Field(default=0.07, ge=0.005, le=0.3)
    """The damping ratio of every mode of the equivalent linear frame. The building's own `damping`, `hinge`
    and `p_delta` are not used."""
    duration: Time = Field(default=10, ge=2, le=300)
    """Of the strong, stationary shaking, s."""
    ductility_index: (
        Annotated[
            Annotated[DuctilityIndex, Tag("[one]")] | Annotated[PerStorey[DuctilityIndex], Tag("[each]")],
            Discriminator(lambda value: "[each]" if isinstance(value, list | tuple) else "[one]"),
        ]
        | None
    ) = None
    """The linear shear that a storey survives over its strength: one value, or one per storey from the ground
    up. If left out, it follows from the columns' hoops and mode of failure, by Hawkins's table. Hwang and Low
    multiply it by 0.9 for columns beside brick infill, which you must do yourself."""
    ground_beam_depth: Length = Field(default=0, ge=0, le=4)
    """Of a beam centred on the base, m. The lowest columns hinge at its top face."""
