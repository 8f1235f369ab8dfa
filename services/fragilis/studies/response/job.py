"""The `response` job: one frame under each record of a set."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from fragilis.errors import InputError, TooLargeError
from fragilis.methods.base import PLANE_FRAME
from fragilis.motion.intensity import amplitude, record_amplitude
from fragilis.motion.measures import MeasureName
from fragilis.motion.records import Record
from fragilis.motion.soils import SoilSpec
from fragilis.schema import RecordSetId, Request
from fragilis.steps import Chunk, Inputs, JobKind, Part, Steps
from fragilis.structure.assumptions import assumptions
from fragilis.structure.codes.loads import code_pattern
from fragilis.structure.outline import outline
from fragilis.structure.population import nominal_frame
from fragilis.structure.pushover.analysis import directions, push, push_seconds
from fragilis.structure.pushover.spectrum import capacity_spectrum
from fragilis.structure.pushover.working import PushoverWorking, describe_pushover
from fragilis.structure.solver import CondensedFrame, condense, time_history
from fragilis.structure.solver.hinges import hinge_names
from fragilis.structure.solver.integration import step_count
from fragilis.structure.stock.specs import BuildingSpec, unwrap
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.studies.response.result import ResponseHistories, ResponseResult, ResponseRun, summarise
from fragilis.units import G, Time

FREE_PERIODS = 10.0
"""Of free vibration after the record: enough for the residual drift to settle."""
LAST_STRENGTH = 0.2
"""The share of its peak at which a pushover ends: low enough to show the frame behind failed infill."""
MOST_HINGE_STATES = 50_000
MOST_HISTORY_VALUES = 1_000_000
MOST_INSTANTS, FEWEST_INSTANTS = 10_000, 500
STRONGEST_SHAKING = 100 * G

_SECONDS_PER_CHUNK, _LONGEST_RUN = 2.0, 300.0
_GREATEST_ENERGY_ERROR = 0.01


class ShakingLevel(Request):
    """A value of an intensity measure."""

    intensity: MeasureName
    """The intensity measure, such as `PGA` or `SA(0.3)`."""
    level: float = Field(gt=0, le=1e4)
    """Its value, in the measure's unit."""


class ResponseRequest(Request):
    """Time histories of one frame, with its specified strengths, under each record of a set."""

    kind: Literal["response"]
    name: str | None = Field(default=None, min_length=1, max_length=200)
    """What lists and reports call the job."""
    building: BuildingSpec
    """A class stands for its typical member."""
    soil: SoilSpec = "firm"
    """The site that a class or a `design` is sized for. It does not change the records."""
    records: RecordSetId
    """Each record runs once. A job may hold 50,000 hinges over all of its records."""
    scale: float = Field(default=1.0, gt=0, le=1000)
    """The factor on every record."""
    scale_to: ShakingLevel | None = None
    """Scales each record to this level, in place of `scale`."""
    time_step: Time | None = Field(default=None, ge=1e-4, le=0.05)
    """The longest step. Each interval of a record is cut into a whole number of steps."""
    histories: bool = False
    """Whether to give floor displacements, accelerations and base shear through time."""
    hinge_histories: list[Annotated[str, Field(max_length=40)]] = Field(default=[], max_length=50)
    """Hinges whose moment and rotation are wanted too, such as `column-1-1-bottom`. Implies `histories`.
    Names such as `panel-2-1` and `joint-1-4` work too. A panel's moment is its shear times the storey
    height."""
    pushover: bool = False
    """Whether to give the frame's pushover too, with the backbones of the time histories. The push ends when
    a fifth of the peak strength is left."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"kind": "response", "building": "rc-special-mid", "records": "RECORD_SET_ID", "scale": 1.5}
            ]
        }
    )

    @model_validator(mode="after")
    def _scaled_one_way(self) -> Self:
        if self.scale_to and self.scale != 1:
            raise ValueError("give scale or scale_to, not both")
        return self

    @property
    def wants_histories(self) -> bool:
        return self.histories or bool(self.hinge_histories)


def check(request: ResponseRequest, inputs: Inputs) -> float:
    condensed, records = _frame(request), inputs.several(Record, request.records)
    _watched(request, condensed)
    pushing = 2 * push_seconds(condensed.frame.storeys, condensed.frame.bays) if request.pushover else 0.0
    if len(records) * len(condensed.hinges) > MOST_HINGE_STATES:
        most = MOST_HINGE_STATES // len(condensed.hinges)
        raise TooLargeError(f"records: a frame of this size takes at most {most:,} records in one job")
    if request.wants_histories and _instants(request, condensed, len(records)) < FEWEST_INSTANTS:
        most = _instants(request, condensed, 1, limit=MOST_HISTORY_VALUES) // FEWEST_INSTANTS
        raise TooLargeError(f"histories: they can be given for at most {most} records of this job at once")
    for record in records:
        scale_factor(record, request.scale, request.scale_to)
    return pushing + sum(_seconds(request, condensed, record) for record in records)


def plan(request: ResponseRequest, inputs: Inputs) -> list[Chunk]:
    condensed = _frame(request)
    chunks: list[Chunk] = []
    seconds = math.inf
    for index, record in enumerate(inputs.several(Record, request.records)):
        if seconds >= _SECONDS_PER_CHUNK:
            chunks.append({"start": index})
            seconds = 0.0
        chunks[-1]["stop"] = index + 1
        seconds += _seconds(request, condensed, record)
    return chunks


def run(request: ResponseRequest, inputs: Inputs, chunk: Chunk) -> Part:
    condensed, records = _frame(request), inputs.several(Record, request.records)
    instants = _instants(request, condensed, len(records))
    runs = [_run(request, condensed, record, instants) for record in records[chunk["start"] : chunk["stop"]]]
    return {"runs": [each.model_dump(mode="json") for each in runs]}


def combine(request: ResponseRequest, inputs: Inputs, parts: Sequence[Part]) -> ResponseResult:
    condensed = _frame(request)
    runs = [ResponseRun.model_validate(each) for part in parts for each in part["runs"]]
    masses = condensed.frame.floor_masses
    return ResponseResult(
        periods=condensed.periods.tolist(),
        mode_shapes=(condensed.modes / np.abs(condensed.modes).max(axis=0)).T.tolist(),
        modal_mass_ratios=((masses @ condensed.modes) ** 2 / masses.sum()).tolist(),
        runs=runs,
        frame=outline(request.building, request.soil) if condensed.frame.springs else None,
        pushovers=_pushovers(condensed) if request.pushover else [],
        warnings=assumptions(request.building, request.soil)
        + _one_direction(request.building)
        + _warnings(condensed, runs),
    )


def _frame(request: ResponseRequest) -> CondensedFrame:
    return condense(nominal_frame(request.building, request.soil))


def _pushovers(condensed: CondensedFrame) -> list[PushoverWorking]:
    frame, found = condensed.frame, []
    pattern = code_pattern(frame.storey_heights, frame.floor_masses, float(condensed.periods[0]))
    for sign in directions(frame):
        curve = push(condensed, sign * pattern, softening=True, last_strength=LAST_STRENGTH)
        found.append(
            describe_pushover(
                curve, capacity_spectrum(curve, frame.floor_masses, condensed.modes[:, 0]), sign
            )
        )
    return found


def _run(request: ResponseRequest, condensed: CondensedFrame, record: Record, instants: int) -> ResponseRun:
    scale = scale_factor(record, request.scale, request.scale_to)
    keep_every = math.ceil(step_count(condensed, record, record.time_step, FREE_PERIODS) / (instants - 1))
    response = time_history(
        condensed,
        record.scaled(scale),
        request.time_step,
        histories=True,
        watched=_watched(request, condensed),
        keep_every=keep_every,
        free_periods=FREE_PERIODS,
    )
    summary = summarise(record.name, scale, condensed, response)
    if not (request.wants_histories and response.converged and response.histories):
        return summary
    interval = keep_every * record.time_step
    histories = ResponseHistories.of(response.histories, request.hinge_histories, interval, instants)
    return summary.model_copy(update={"histories": histories})


def scale_factor(record: Record, scale: float, target: ShakingLevel | None) -> float:
    if target:
        scale = amplitude(target.intensity, target.level) / record_amplitude(record, target.intensity)
    peak = scale * float(np.abs(record.acceleration).max(initial=0.0))
    if peak > STRONGEST_SHAKING:
        raise InputError(
            f"record {record.name}: scaled, it reaches {peak / G:.3g} g; check its units and the scale"
        )
    return scale


def _watched(request: ResponseRequest, condensed: CondensedFrame) -> list[int]:
    names = hinge_names(condensed.frame)
    if unknown := [name for name in request.hinge_histories if name not in names]:
        raise InputError(
            f"hinge_histories: this frame's hinges run from {names[0]} to {names[-1]}, and do not include",
            unknown,
        )
    return [names.index(name) for name in request.hinge_histories]


def _instants(
    request: ResponseRequest, condensed: CondensedFrame, records: int, limit: int = MOST_INSTANTS
) -> int:
    """How many values each history may have."""
    if not request.wants_histories:
        return FEWEST_INSTANTS
    series = 2 * (1 + condensed.frame.storeys + len(request.hinge_histories))
    return min(MOST_HISTORY_VALUES // (series * records), limit)


def _seconds(request: ResponseRequest, condensed: CondensedFrame, record: Record) -> float:
    """A rough cost, for a frame with half of its hinges turning."""
    hinges = len(condensed.hinges)
    steps = step_count(condensed, record, request.time_step, FREE_PERIODS)
    seconds = 0.005 + steps * (1e-6 + 4e-8 * hinges + 2e-10 * hinges**2)
    if seconds > _LONGEST_RUN:
        raise TooLargeError(f"record {record.name}: {steps:,} steps are too many for a frame of this size")
    return seconds


def _one_direction(building: BuildingSpec) -> list[str]:
    note = "This is the class's typical building along its main beams. Across them it may be weaker"
    return [note] if isinstance(unwrap(building), TaxonomySpec) else []


def _warnings(condensed: CondensedFrame, runs: Sequence[ResponseRun]) -> list[str]:
    warnings = []
    if yielded := np.count_nonzero(condensed.under_gravity.hinges["rotation"]):
        warnings.append(f"{yielded} hinges yield under gravity alone")
    for each in runs:
        if each.outcome == "unconverged":
            warnings.append(
                f"{each.record}: no result, as the step at {each.end_time:.3f} s did not converge"
            )
        elif each.energy and abs(each.energy.error) > _GREATEST_ENERGY_ERROR:
            warnings.append(
                f"{each.record}: energy is out of balance by {abs(each.energy.error):.1%}; "
                "either time_step is too long, or brittle hinges snapped"
            )
    return warnings


KIND = JobKind(
    ResponseRequest,
    ResponseResult,
    Steps(check, plan, run, combine),
    title="Response to records",
    assumptions=["Members are elastic between plastic hinges at their ends.", PLANE_FRAME],
    time_histories=True,
)
