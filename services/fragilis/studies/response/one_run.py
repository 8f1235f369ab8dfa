"""One frame, typical or sampled, with one record: what a script for another program holds."""

from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from fragilis.errors import InputError, quote, quote_all
from fragilis.methods.base import FragilityCase
from fragilis.methods.monte_carlo.case import open_ensemble
from fragilis.methods.monte_carlo.options import MOST_SAMPLES, MonteCarloOptions, TimeStep
from fragilis.motion.records import Record
from fragilis.motion.soils import SoilSpec
from fragilis.schema import RecordSetId, Request, Seed
from fragilis.steps import Inputs
from fragilis.structure.solver import CondensedFrame
from fragilis.structure.stock.specs import BuildingSpec
from fragilis.studies.response.job import ShakingLevel, scale_factor


class ScriptRequest(Request):
    """Which frame to export, and with which record."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"building": "rc-special-low", "records": "RECORD_SET_ID", "scale": 1.5}]
        }
    )

    building: BuildingSpec
    """A class, a GEM taxonomy string, a frame to design, or your own frame."""
    soil: SoilSpec = "firm"
    """The ground at the site: its name, its Vs30, or its Kanai-Tajimi filter."""
    records: RecordSetId
    """The record set."""
    record: str | None = Field(default=None, max_length=400)
    """Its name. If left out, the set's first, or the one that the sample takes."""
    scale: float = Field(default=1.0, gt=0, le=1000)
    """The factor on the record."""
    scale_to: ShakingLevel | None = None
    """Scales the record to this level, in place of `scale`. It measures that one component, so give `scale`
    to repeat a run of a pair."""
    sample: int | None = Field(default=None, ge=1)
    """Which of a fragility job's frames, from 1. If left out, the typical one."""
    samples: int | None = Field(default=None, ge=1, le=MOST_SAMPLES)
    """How many that job had. If left out, one per record."""
    seed: Seed = 0
    """That job's."""
    direction: Literal[1, 2] = 1
    """A taxonomy class has a second frame, across the first."""
    time_step: TimeStep | None = None
    """The longest step of the integration."""

    @model_validator(mode="after")
    def _scaled_one_way(self) -> Self:
        if self.scale_to and self.scale != 1:
            raise ValueError("give scale or scale_to, not both")
        return self


def frame_and_record(request: ScriptRequest, inputs: Inputs) -> tuple[CondensedFrame, Record, float]:
    """With the factor on the record."""
    options = MonteCarloOptions(records=request.records, samples=request.samples)
    ensemble = open_ensemble(
        FragilityCase(request.building, request.soil, "fema-356", options, request.seed, ""), inputs
    )
    frames, index = ensemble.nominal, (request.sample or 1) - 1
    if request.sample:
        if request.sample > ensemble.samples:
            raise InputError(
                f"sample: the job has {ensemble.samples} samples; give its number of them in samples"
            )
        if (sample := ensemble.sample(index)) is None:
            raise InputError(f"sample: frame {request.sample} cannot carry its own weight")
        frames = sample.frames
    if request.direction > len(frames):
        raise InputError("direction: this building is one plane frame")
    record = ensemble.motion(index, across=request.direction == 2)
    if request.record is not None:
        named = {each.name: each for each in ensemble.records}
        if request.record not in named:
            raise InputError(f"record: the set has no {quote(request.record)}, but {quote_all(list(named))}")
        record = named[request.record]
    return frames[request.direction - 1], record, scale_factor(record, request.scale, request.scale_to)
