"""What a user can choose about an incremental dynamic analysis."""

from typing import Literal, Self

from pydantic import Field, model_validator

from fragilis.methods.time_histories import SampleOptions
from fragilis.motion.generators import Generator
from fragilis.schema import RecordSetId
from fragilis.simulation.earthquakes import StatedEarthquake, check_motions_follow


class IdaOptions(SampleOptions):
    """Incremental dynamic analysis: each record is scaled up, by hunt and fill, until the frame collapses."""

    name: Literal["ida"] = "ida"
    records: RecordSetId | None = None
    """A set of at least three records. If left out, 100 synthetic motions. A job traces at most 2,000
    curves."""
    generator: Generator | None = None
    """How synthetic motions are made. If left out, `kanai-tajimi`."""
    earthquake: StatedEarthquake | None = None
    """Gives synthetic motions their spectral shape and duration."""
    highest_level: float | None = Field(default=None, ge=1e-6, le=1e4)
    """Where a curve stops if the frame still stands. If left out, where the record's PGA is 10 g."""
    tolerance: float = Field(default=0.02, ge=0.002, le=0.2)
    """How closely a collapse is bracketed. 0.02 finds it within 1% either way."""
    largest_gap: float = Field(default=0.1, ge=0.02, le=1)
    """Between the runs of a curve, over the level at which it ends. A collapse within a gap can be missed."""

    @model_validator(mode="after")
    def _one_source_of_motions(self) -> Self:
        if self.records and self.generator:
            raise ValueError("give records or a generator, not both")
        if self.earthquake:
            check_motions_follow(self.generator, bool(self.records))
        return self
