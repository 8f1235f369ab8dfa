"""The `update` job, and the same update for the `fragility` job to call."""

import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import polars as pl
from pydantic import ConfigDict, Field, model_validator

from fragilis.curves.model import FragilityModel, State
from fragilis.schema import ModelId, Request, Seed
from fragilis.steps import Chunk, Inputs, JobKind, Part, Steps
from fragilis.surveys.query import CatalogQuery, Name, Observations, as_query
from fragilis.updating import conjugate, lineage, ordinal
from fragilis.updating.evidence import MAX_CLASSES, Evidence, Subject, gather
from fragilis.updating.forecast import Unsurveyed, forecast, unsurveyed_rows
from fragilis.updating.options import UPDATES, ConjugateOptions, OrdinalOptions, UpdateMethod
from fragilis.updating.posterior.fit import Fit
from fragilis.updating.posterior.sampler import CHAINS, Posterior
from fragilis.updating.remaining_error import with_remaining_error
from fragilis.updating.results import UpdateResult

_QUICK_SECONDS = 4.0
"""An update that takes longer runs each chain as a chunk."""


class UpdateRequest(Request):
    """Update models with observed damage, or fit curves to it alone."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "kind": "update",
                    "model": "hazus-c1l-high-code",
                    "observations": {"events": ["Northridge 1994"]},
                    "method": {"name": "ordinal"},
                    "seed": 1,
                }
            ]
        }
    )

    kind: Literal["update"] = "update"
    name: Name | None = None
    """The name of the new model. Where there are several, each one's class follows it."""
    model: ModelId | None = None
    """The prior. With neither this nor `models`, each class of the observations is fitted alone. If the
    survey has several classes and the prior's `building_class` is one of them, only that class is used.
    Otherwise the classes are pooled, with a warning."""
    models: dict[Name, ModelId | None] | None = Field(default=None, min_length=1, max_length=MAX_CLASSES)
    """A prior, or null, for each class to update. The classes share their district and event effects."""
    observations: Observations
    """A survey or a catalog query, in the prior's intensity measure. One update takes up to 2,000,000 rows of
    200 surveys, with 50 classes, 200 earthquakes and 5,000 districts."""
    method: UpdateMethod = OrdinalOptions()
    """The `name` of a way to update, with its options."""
    predict: Unsurveyed | None = None
    """Buildings whose damage to predict."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.model and self.models:
            raise ValueError("give model or models, not both")
        if self.models and len({name.lower() for name in self.models}) < len(self.models):
            raise ValueError("models names a class twice; classes match in any letter case")
        if self.predict and isinstance(self.method, ConjugateOptions):
            raise ValueError("predict needs the ordinal update")
        return self


@dataclass(frozen=True)
class _Update:
    """An update that has passed every check."""

    evidence: Evidence
    data: list[dict[str, Any]]
    method: Fit | ConjugateOptions

    @classmethod
    def of(cls, evidence: Evidence, options: OrdinalOptions | ConjugateOptions) -> Self:
        if isinstance(options, ConjugateOptions):
            conjugate.check(evidence)
            return cls(evidence, lineage.record(evidence), options)
        return cls(evidence, lineage.record(evidence), Fit.of(evidence, options))

    @property
    def seconds(self) -> float:
        return self.method.seconds if isinstance(self.method, Fit) else 0.2

    def result(self, posterior: Posterior | None, seed: int, by_class: bool = False) -> UpdateResult:
        if isinstance(self.method, Fit):
            posterior = posterior or self.method.converged(self.method.sample(seed), seed)
            models, report = ordinal.summarise(self.method, posterior, self.data, seed)
        else:
            models, report = conjugate.update(self.evidence, self.method, self.data)
        models = with_remaining_error(models, self.evidence)
        subjects, is_single = self.evidence.subjects, len(models) == 1
        classes = [subject.building_class or "" for subject in subjects] if by_class or not is_single else []
        return UpdateResult(
            model=models[0] if is_single else None,
            prior=subjects[0].prior if is_single else None,
            models=dict(zip(classes, models, strict=False)),
            priors={
                name: subject.prior for name, subject in zip(classes, subjects, strict=False) if subject.prior
            },
            report=report,
        )


def check_observations(
    intensity: str,
    state_names: Sequence[str],
    observations: str | CatalogQuery,
    method: OrdinalOptions | ConjugateOptions,
    inputs: "Inputs",
    *,
    damage_measure: str | None = None,
    thresholds: Sequence[float] | None = None,
    building_class: str | None = None,
) -> float:
    """Refuse observations that cannot update a model that is yet to be derived; else give the core-seconds.

    The keywords are what the model will have. A damage index on a scale of the user's own needs them.
    """
    states = [
        State(name=name, median=number + 1, beta=0.5, threshold=thresholds[number] if thresholds else None)
        for number, name in enumerate(state_names)
    ]
    stand_in = FragilityModel(
        name="the model to be derived",
        intensity=intensity,
        states=states,
        damage_measure=damage_measure,
        building_class=building_class,
    )
    return _Update.of(gather(as_query(observations), Subject.of(stand_in), inputs), method).seconds


def update_model(
    prior: FragilityModel | None,
    observations: str | CatalogQuery,
    method: OrdinalOptions | ConjugateOptions,
    seed: int,
    inputs: "Inputs",
) -> UpdateResult:
    """A whole update of one model, in this process."""
    evidence = gather(as_query(observations), Subject.of(prior), inputs)
    return _Update.of(evidence, method).result(None, seed)


_latest: list[tuple[weakref.ref[Inputs], object, _Update]] = []


def _prepare(request: UpdateRequest, inputs: "Inputs", chunk: Chunk | None = None) -> _Update:
    """In the library all of a job's chunks have one `inputs`, so what they need is kept while that lives."""
    if chunk is None:
        return _Update.of(_evidence(request, inputs, None), request.method)
    asked = request, chunk["surveys"], chunk["warnings"]
    for source, earlier, update in _latest:
        if source() is inputs and earlier == asked:
            return update
    update = _Update.of(_evidence(request, inputs, chunk), request.method)
    _latest[:] = [(weakref.ref(inputs, lambda _: _latest.clear()), asked, update)]
    return update


def _evidence(request: UpdateRequest, inputs: "Inputs", chunk: Chunk | None) -> Evidence:
    """A chunk names the surveys that the plan found, so that a later upload cannot change a running job."""
    subjects: Subject | Mapping[str, Subject] | None = None
    if request.model:
        subjects = Subject.of(inputs.one(FragilityModel, request.model))
    elif request.models:
        subjects = {
            name: Subject.of(inputs.one(FragilityModel, ref) if ref else None, name)
            for name, ref in request.models.items()
        }
    query = as_query(request.observations)
    if chunk is None:
        return gather(query, subjects, inputs)
    evidence = gather(query.model_copy(update={"surveys": chunk["surveys"]}), subjects, inputs)
    return replace(evidence, warnings=chunk["warnings"])


def _unsurveyed(
    request: UpdateRequest, update: _Update, inputs: "Inputs"
) -> tuple[pl.DataFrame | None, list[str]]:
    if request.predict and isinstance(update.method, Fit):
        return unsurveyed_rows(request.predict, update.method, inputs)
    return None, []


def _check(request: UpdateRequest, inputs: "Inputs") -> float:
    update = _prepare(request, inputs)
    return update.seconds + (_unsurveyed(request, update, inputs)[0] is not None)


def _plan(request: UpdateRequest, inputs: "Inputs") -> list[Chunk]:
    update = _prepare(request, inputs)
    found = {
        "surveys": [survey.id for survey in update.evidence.surveys],
        "warnings": update.evidence.warnings,
    }
    if update.seconds < _QUICK_SECONDS:
        return [found | {"chain": None}]
    return [found | {"chain": index} for index in range(CHAINS)]


def _run(request: UpdateRequest, inputs: "Inputs", chunk: Chunk) -> Part:
    fit = _prepare(request, inputs, chunk).method
    if not isinstance(fit, Fit):
        return {"chunk": chunk}
    posterior = (
        fit.sample(request.seed) if chunk["chain"] is None else fit.chain(request.seed, chunk["chain"])
    )
    return {"chunk": chunk} | posterior.as_part()


def _combine(request: UpdateRequest, inputs: "Inputs", parts: Sequence[Part]) -> UpdateResult:
    update = _prepare(request, inputs, parts[0]["chunk"])
    posterior = None
    if isinstance(update.method, Fit):
        posterior = update.method.converged(Posterior.join(parts), request.seed)
    result = _renamed(update.result(posterior, request.seed, by_class=bool(request.models)), request.name)
    rows, notes = _unsurveyed(request, update, inputs)
    if rows is None or posterior is None or not isinstance(update.method, Fit):
        return result
    report = result.report.model_copy(update={"notes": [*result.report.notes, *notes]})
    predictions = forecast(update.method, posterior, rows, request.seed)
    return result.model_copy(update={"report": report, "predictions": predictions})


def _renamed(result: UpdateResult, name: str | None) -> UpdateResult:
    if name is None:
        return result

    def rename(model: FragilityModel) -> FragilityModel:
        return model.model_copy(
            update={"name": name if result.model else f"{name}: {model.building_class}"[:300]}
        )

    models = {building_class: rename(model) for building_class, model in result.models.items()}
    return result.model_copy(update={"model": result.model and rename(result.model), "models": models})


KIND = JobKind(
    UpdateRequest,
    UpdateResult,
    Steps(_check, _plan, _run, _combine),
    title="Update with observed damage",
    assumptions=[],
    uses=lambda request: [UPDATES[request.method.name]],
)
