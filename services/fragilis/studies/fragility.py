"""The `fragility` job: derive a model by the chosen method, then update it with any observations."""

import hashlib
import json
import operator
from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from fragilis.build import running_build
from fragilis.curves.model import FragilityModel, State
from fragilis.damage.building_scales import scale_for, usual_damage
from fragilis.damage.scales import DamageSpec
from fragilis.errors import InputError
from fragilis.methods.base import PLANE_FRAME, FragilityCase, Method
from fragilis.methods.registry import METHODS
from fragilis.motion.records import Record
from fragilis.motion.soils import SoilSpec, resolve_soil
from fragilis.schema import Reference, Request, Result, Seed, find
from fragilis.steps import Chunk, Described, Inputs, JobKind, Part, Steps
from fragilis.structure.assumptions import beyond_bare_frame
from fragilis.structure.population import class_name, describe
from fragilis.structure.stock.specs import BuildingSpec, unwrap
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.studies.model_error import as_published
from fragilis.surveys.query import Observations
from fragilis.updating.job import check_observations, update_model
from fragilis.updating.options import UPDATES, OrdinalOptions, UpdateMethod
from fragilis.updating.results import UpdateReport

DEFAULT_METHOD = "monte-carlo"


def _with_name(method: Any) -> Any:
    if isinstance(method, str):
        return {"name": method}
    return {"name": DEFAULT_METHOD} | method if isinstance(method, dict) else method


if TYPE_CHECKING:
    MethodOptions = Any
    Working = Any
else:
    MethodOptions = Annotated[
        reduce(operator.or_, (method.options for method in METHODS.values())),
        Field(discriminator="name"),
        BeforeValidator(_with_name),
    ]
    Working = Annotated[
        reduce(operator.or_, (method.working for method in METHODS.values())), Field(discriminator="method")
    ]


class FragilityRequest(Request):
    """Derive fragility curves for a building, and optionally update them with observed damage."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "kind": "fragility",
                    "building": "rc-special-low",
                    "soil": "firm",
                    "damage": "park-ang",
                    "method": {"name": "monte-carlo", "samples": 100},
                    "seed": 1,
                }
            ]
        }
    )

    kind: Literal["fragility"] = "fragility"
    name: str | None = Field(default=None, min_length=1, max_length=200)
    """The name of the model. If left out, it describes the building and the soil."""
    building: BuildingSpec
    """A class, a GEM taxonomy string, a frame to design, or your own frame."""
    calibrated: bool = True
    """False gives a taxonomy class's curves as simulated. No other building is ever calibrated."""
    soil: SoilSpec = "firm"
    """The ground at the site: its name, its Vs30, or its Kanai-Tajimi filter."""
    damage: DamageSpec | None = None
    """If left out, the method's own: for `monte-carlo`, `ems-98` for a taxonomy class and else `park-ang`."""
    method: MethodOptions = METHODS[DEFAULT_METHOD].options()
    """The `name` of a fragility method, with its options."""
    observations: Observations | None = None
    """A survey, or a query of the damage catalog."""
    update: UpdateMethod = OrdinalOptions()
    """How the observations update the derived model."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""

    @model_validator(mode="after")
    def _update_has_observations(self) -> Self:
        if self.observations is None and self.update != OrdinalOptions():
            raise ValueError("update: there are no observations to update with")
        return self

    @property
    def title(self) -> str:
        return self.name or f"{describe(self.building)}, {resolve_soil(self.soil).name} soil"


class FragilityResult(Result):
    model: FragilityModel
    """The derived model, or with observations the updated one."""
    prior: FragilityModel | None
    """The derived model, where observations have updated it."""
    analyses: int
    """How many structural analyses were run."""
    working: Working
    """What an engineer would check. Its fields depend on the method."""
    report: UpdateReport | None
    """The update's diagnostics, and observed against predicted damage."""


def _method(request: FragilityRequest) -> Method:
    return METHODS[request.method.name]


def _case(request: FragilityRequest) -> FragilityCase[Any]:
    return FragilityCase(
        request.building,
        request.soil,
        request.damage,
        request.method,
        request.seed,
        request.title,
        request.calibrated,
    )


def derivation_of(request: FragilityRequest, inputs: Inputs) -> str:
    """Equal for jobs that derive the same numbers, whatever their names and the spelling of their class."""
    building, default = unwrap(request.building), _method(request).default_damage
    if isinstance(building, TaxonomySpec):
        building = building.model_copy(update={"name": str(building.frame_class)})
    damage = request.damage or (default and usual_damage(request.building, default))
    deciding = request.model_copy(update={"damage": damage}).model_dump(
        mode="json", exclude={"name", "building", "observations", "update"}
    )
    described = [running_build(), building.model_dump(mode="json"), deciding]
    digest = hashlib.sha256(json.dumps(described).encode())
    for _, reference in find(request.method, Reference):
        for record in inputs.several(Record, reference) if reference.resource == "record-sets" else ():
            digest.update(
                f"{record.name} {record.time_step!r} {record.origin.recording}".encode()
                + record.acceleration.tobytes()
            )
    return digest.hexdigest()


def stand_in(request: FragilityRequest) -> FragilityModel:
    """A model with the measure and states that the job's will have, on which to try what is to follow."""
    intensity, names = _method(request).axes(_case(request))
    known = _thresholds(request, names)
    thresholds = known.pop("thresholds", [None] * len(names))
    states = [
        State(name=name, median=order + 1, beta=0.5, threshold=thresholds[order])
        for order, name in enumerate(names)
    ]
    return FragilityModel(name=request.title, intensity=intensity, states=states, **known)


def _check(request: FragilityRequest, inputs: Inputs) -> float:
    if (reason := _method(request).bare_because) and (parts := beyond_bare_frame(request.building)):
        raise InputError(
            f"building: {request.method.name} cannot serve a building with {' and '.join(parts)}: {reason}. "
            f"Use {DEFAULT_METHOD}"
        )
    seconds = _method(request).steps.check(_case(request), inputs)
    if request.observations is None:
        return seconds
    intensity, states = _method(request).axes(_case(request))
    return seconds + check_observations(
        intensity,
        states,
        request.observations,
        request.update,
        inputs,
        building_class=class_name(request.building),
        **_thresholds(request, states),
    )


def _thresholds(request: FragilityRequest, states: list[str]) -> dict[str, Any]:
    """The damage measure and thresholds that the model will have, where its states come from a scale."""
    default = _method(request).default_damage
    damage = request.damage or (default and usual_damage(request.building, default))
    if damage is None:
        return {}
    scale = scale_for(damage, request.building)
    if list(scale.states) != states:
        return {}
    return {"damage_measure": scale.measure, "thresholds": list(scale.thresholds)}


def _plan(request: FragilityRequest, inputs: Inputs) -> list[Chunk]:
    return _method(request).steps.plan(_case(request), inputs)


def _run(request: FragilityRequest, inputs: Inputs, chunk: Chunk) -> Part:
    return _method(request).steps.run(_case(request), inputs, chunk)


def _extend(request: FragilityRequest, inputs: Inputs, parts: Sequence[Part]) -> list[Chunk]:
    return _method(request).steps.next_round(_case(request), inputs, parts)


def _combine(request: FragilityRequest, inputs: Inputs, parts: Sequence[Part]) -> FragilityResult:
    derived = _method(request).steps.combine(_case(request), inputs, parts)
    model = as_published(derived.model, _case(request))
    provenance = model.provenance.model_copy(update={"derivation": derivation_of(request, inputs)})
    model = model.model_copy(update={"provenance": provenance})
    result = FragilityResult(
        model=model, prior=None, analyses=derived.analyses, working=derived.working, report=None
    )
    if request.observations is None:
        return result
    updated = update_model(model, request.observations, request.update, request.seed, inputs)
    return result.model_copy(update={"model": updated.model, "prior": model, "report": updated.report})


def _uses(request: FragilityRequest) -> list[Described]:
    updates = [] if request.observations is None else [UPDATES[request.update.name]]
    return [_method(request), *updates]


KIND = JobKind(
    FragilityRequest,
    FragilityResult,
    Steps(_check, _plan, _run, _combine, _extend),
    title="Fragility curves",
    assumptions=[PLANE_FRAME],
    uses=_uses,
)
