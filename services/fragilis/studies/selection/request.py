"""What a user asks of a selection, and what it says of its fit."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from fragilis.schema import RecordSetId, Request, Result, Seed
from fragilis.studies.selection.targets import Target

Period = Annotated[float, Field(ge=0.01, le=10)]
Factor = Annotated[float, Field(ge=0.001, le=1000)]
_EXAMPLE: dict[str, Any] = {
    "records": "RECORD_SET_ID",
    "count": 11,
    "band": [0.2, 2.0],
    "target": {"name": "eurocode-8", "pga": 0.25, "ground": "C"},
}


class SelectionRequest(Request):
    """Choose and scale records from a set, so that together they match a target spectrum."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    name: str | None = Field(default=None, min_length=1, max_length=200)
    """The name of the new set."""
    records: RecordSetId
    """The pool."""
    target: Target
    """The `name` of a kind of spectrum, with its fields."""
    band: tuple[Period, Period]
    """The periods over which to match, in seconds."""
    count: int = Field(ge=1, le=200)
    """How many recordings to take."""
    components: Literal["one", "both"] = "one"
    """One component of each recording; or both, matched by their geometric mean and scaled alike."""
    scale_factors: tuple[Factor, Factor] = (0.25, 4.0)
    """The least and the greatest."""
    per_event: int | None = Field(default=None, ge=1)
    """The most recordings to take from one earthquake."""
    magnitude: tuple[float, float] | None = None
    """Take only records known to lie in this range. So for `distance_km` and `vs30`."""
    distance_km: tuple[float, float] | None = None
    """Take only records known to lie in this range."""
    vs30: tuple[float, float] | None = None
    """Take only records known to lie in this range, in m/s."""
    seed: Seed = 0
    """Another seed gives another set, if the target has a scatter."""

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        for name in ("band", "scale_factors", "magnitude", "distance_km", "vs30"):
            if (ends := getattr(self, name)) and (
                ends[0] > ends[1] or (name == "band" and ends[0] == ends[1])
            ):
                raise ValueError(f"{name} must run from low to high")
        return self


class ChosenRecord(Result):
    name: str
    scale: float
    spectrum: list[float]
    """Scaled, in g."""


class SelectionFit(Result):
    """How well the chosen records match their target. Means are geometric, and in g."""

    periods: list[float]
    target: list[float]
    target_log_std: list[float] | None
    mean: list[float]
    log_std: list[float]
    mean_error: float
    """The greatest over the band, as a fraction of the target."""
    log_std_error: float | None
    """The greatest over the band, where the target has a deviation."""
    candidates: int
    """How many of the pool met the ranges and the limits on the scale factor."""
    chosen: list[ChosenRecord]
