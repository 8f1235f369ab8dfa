"""What a user can choose about a Monte Carlo job."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from fragilis.motion.generators import FittedArma, Generator
from fragilis.motion.intensity import amplitude
from fragilis.motion.measures import MeasureName
from fragilis.schema import RecordSetId, Request
from fragilis.simulation.earthquakes import StatedEarthquake, check_motions_follow
from fragilis.units import Time

DEFAULT_SAMPLES = 100
DEFAULT_LEVELS = 20
MOST_SAMPLES = 10_000
MOST_LEVELS = 60

TimeStep = Annotated[Time, Field(ge=1e-4, le=0.05)]


def scalable(name: str) -> str:
    amplitude(name, 1.0)
    return name


def _in_order(levels: list[float]) -> list[float]:
    if len(set(levels)) < len(levels):
        raise ValueError("each level must be given once")
    return sorted(levels)


Levels = Annotated[
    Annotated[int, Field(ge=3, le=MOST_LEVELS), Tag("[count]")]
    | Annotated[
        list[Annotated[float, Field(ge=1e-6, le=1e4)]],
        Field(min_length=1, max_length=MOST_LEVELS),
        AfterValidator(_in_order),
        Tag("[list]"),
    ],
    Discriminator(lambda value: "[list]" if isinstance(value, list | tuple) else "[count]"),
]


class Stripe(Request):
    """One level of shaking with its own records, which are scaled to it."""

    level: float = Field(ge=1e-6, le=1e4)
    """In the unit of the job's intensity measure."""
    records: RecordSetId
    """The record set for this level."""


class MonteCarloOptions(Request):
    """Nonlinear time histories of sampled frames under motions scaled to each level of shaking."""

    name: Literal["monte-carlo"] = "monte-carlo"
    intensity: Annotated[MeasureName, AfterValidator(scalable)] | None = None
    """The measure of the curves. If left out, the building's own spectral measure."""
    levels: Levels | None = None
    """The levels of shaking, in the measure's unit; or how many to choose so that they cover every state.

    Every sample is then run at every level. If left out, 20 are chosen, and a sample with a synthetic motion
    is run only at those that decide its states.
    """
    samples: int | None = Field(default=None, ge=1, le=MOST_SAMPLES)
    """Frames, each with its motion. If left out: one per record of `records`, or else 100."""
    precision: float | None = Field(default=None, ge=0.005, le=0.2)
    """In place of `samples`: add samples until every median's sampling error is at most this. 0.02 is 2%."""
    time_step: TimeStep | None = None
    """The longest step of the integration. If left out, it follows from each frame's period."""
    records: RecordSetId | None = None
    """A record set to use in place of synthetic motions. Samples take its records in turn. The job's `soil`
    then affects only the design."""
    generator: Generator | None = None
    """How synthetic motions are made. If left out, `kanai-tajimi`."""
    earthquake: StatedEarthquake | None = None
    """Gives synthetic motions their spectral shape and duration. If left out, a magnitude 7 at 15 km."""

    stripes: list[Stripe] | None = Field(default=None, min_length=2, max_length=MOST_LEVELS)
    """A record set for each level, in place of `levels` and `records`: a multiple-stripe analysis."""

    @model_validator(mode="before")
    @classmethod
    def _levels_of_stripes(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("levels") is None and data.get("stripes"):
            with suppress(TypeError, ValueError, KeyError):
                return data | {"levels": [dict(stripe)["level"] for stripe in data["stripes"]]}
        return data

    @model_validator(mode="after")
    def _one_source_of_motions(self) -> Self:
        if self.stripes:
            if self.records or self.generator or self.earthquake:
                raise ValueError("stripes have their own records, so leave out any other source of motions")
            if self.levels != sorted(stripe.level for stripe in self.stripes):
                raise ValueError("stripes have their own levels, so leave levels out")
        if self.records and self.generator:
            raise ValueError("give records or a generator, not both")
        if self.precision and self.samples:
            raise ValueError("give samples or a precision, not both")
        if self.precision and (self.records or self.stripes or isinstance(self.generator, FittedArma)):
            raise ValueError(
                "precision needs ever new motions, and a record set has only so many; give samples instead"
            )
        if self.earthquake:
            check_motions_follow(self.generator, bool(self.records))
        return self
