"""What the specs of all kinds of building share: their limits, and the choices about their analysis."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from fragilis.schema import Request
from fragilis.structure.elements.frame import DampingModel, HingeLaw
from fragilis.structure.stock.retrofits import Retrofit
from fragilis.structure.stock.taxonomy import MOST_STOREYS

MOST_BAYS = 12

Storeys = Annotated[int, Field(ge=1, le=MOST_STOREYS)]
Bays = Annotated[int, Field(ge=1, le=MOST_BAYS)]


class HingeSpec(Request):
    """The hinges' law, and values that replace those found for each member."""

    law: HingeLaw | None = None
    """If left out: bilinear for a special class or design and for given properties; otherwise degrading."""
    hardening: float | None = Field(default=None, ge=0, le=1)
    """The stiffness after yield, over the member's 6EI/L."""
    residual: float | None = Field(default=None, ge=0, le=1)
    """Degrading law: the strength left at the foot of the falling branch, over the yield moment. At least
    0.01 is always left."""
    pinching: float | None = Field(default=None, ge=0.05, le=1)
    """Degrading law: half way along its reloading, the hinge carries this share of the moment on the straight
    line. 1 is no pinching."""
    energy_capacity: float | None = Field(default=None, ge=0.001, le=1e6)
    """Degrading law: the hysteretic energy that uses up a hinge's strength, over its yield moment. At each
    reversal, the backbone ahead has lost the share of this energy that has been dissipated so far."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"law": value} if isinstance(value, str) else value


Hinge = Annotated[
    HingeSpec, BeforeValidator(lambda value: value, json_schema_input_type=HingeSpec | HingeLaw)
]
"""A law with its values, or its name alone. The validator only tells the JSON schema so."""
DampingRatio = Annotated[float, Field(ge=0, le=0.5)]


class DampingSpec(Request):
    """Viscous damping."""

    model: DampingModel = "rayleigh"
    """`rayleigh` is tuned to the first two modes, `mass` to the first. With infill, the default is
    `two-state`: Rayleigh damping tuned to the first mode with the panels and without them."""
    ratio: DampingRatio = 0.05
    """The fraction of critical damping."""


def adds_masonry(retrofit: Any) -> bool:
    if isinstance(retrofit, Retrofit):
        retrofit = retrofit.model_dump()
    fill = retrofit.get("fill_open_storey") if isinstance(retrofit, dict) else None
    return isinstance(fill, dict) and bool(fill.get("masonry"))


class Modelling(Request):
    """What every kind of building lets a user choose about its analysis."""

    hinge: Hinge = HingeSpec()
    """The name of a law, or a law with values. Only `degrading` loses strength, as ill-confined members
    do."""
    damping: DampingSpec = DampingSpec()
    """The viscous damping of the time histories."""
    p_delta: bool = True
    """Whether the building's weight acts through its sway."""
    retrofit: Retrofit | None = None
    """Changes that are made once the building has been designed, sampled and built."""

    @model_validator(mode="before")
    @classmethod
    def _damping_suits_infill(cls, data: Any) -> Any:
        if isinstance(data, dict) and (cls.may_have_infill(data) or adds_masonry(data.get("retrofit"))):
            damping = data.get("damping", {})
            return data | {"damping": {"model": "two-state"} | damping} if isinstance(damping, dict) else data
        return data

    @classmethod
    def may_have_infill(cls, data: dict[str, Any]) -> bool:
        return bool(data.get("infill") or data.get("panels"))
