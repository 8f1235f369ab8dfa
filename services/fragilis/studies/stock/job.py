"""The steps of a stock job."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from fragilis.cautions import Caution, Gravity, in_order, warnings_of
from fragilis.curves.model import FragilityModel
from fragilis.errors import AnalysisError, FragilisError, InputError, quote_all
from fragilis.exposure.inventory import Inventory
from fragilis.methods.base import PLANE_FRAME
from fragilis.methods.registry import METHODS
from fragilis.steps import Chunk, Described, Inputs, JobKind, Part, Steps
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.studies import batch
from fragilis.studies.fragility import FragilityRequest, stand_in
from fragilis.studies.stock.census import Census, building_of, simulated_as, why_not
from fragilis.studies.stock.request import StockClass, StockRequest, StockResult, StockShare
from fragilis.studies.stock.rules import followed, given_models, stock_mapping
from fragilis.studies.stock.surveyed import Surveyed
from fragilis.updating.options import UPDATES


def class_job(request: StockRequest, name: str) -> FragilityRequest:
    return request.job_for(building_of(name, request.country))


@dataclass(frozen=True)
class Stock:
    request: StockRequest
    inputs: Inputs

    @cached_property
    def census(self) -> Census:
        return Census.of(self.inputs.one(Inventory, self.request.inventory), self.request.filter)

    @cached_property
    def given(self) -> dict[str, str]:
        return given_models(self.request, self.census)

    @cached_property
    def simulated_as(self) -> dict[str, str]:
        found = simulated_as(name for name in self.census.classes if name not in self.given)
        if not found:
            reasons = [f"{name}: {why_not(name) or 'models gives it one'}" for name in self.census.classes]
            raise InputError("inventory: none of its classes can be simulated", reasons[:5])
        return found

    @cached_property
    def jobs(self) -> dict[str, FragilityRequest]:
        return {name: class_job(self.request, name) for name in dict.fromkeys(self.simulated_as.values())}

    def stand_ins(self) -> dict[str, FragilityModel]:
        """For each class, a model with the measure and the states that its own will have."""
        models = {name: stand_in(job) for name, job in self.jobs.items()}
        return {name: models[shared] for name, shared in self.simulated_as.items()}


def _check(request: StockRequest, inputs: Inputs) -> float:
    stock = Stock(request, inputs)
    seconds = batch.check(stock.jobs, inputs, request.reuse)
    by_class = stock.given | dict.fromkeys(stock.simulated_as, "to be derived")
    followed(stock.census, stock_mapping(request, stock.census, by_class, inputs))
    if request.observations is not None:
        seconds += Surveyed.of(request, stock.stand_ins(), inputs).check()
    return seconds + 2e-6 * len(stock.census.rows)


def _plan(request: StockRequest, inputs: Inputs) -> list[Chunk]:
    return batch.plan(Stock(request, inputs).jobs, inputs, request.reuse)


def _run(request: StockRequest, inputs: Inputs, chunk: Chunk) -> Part:
    return batch.run(class_job(request, chunk["job"]), inputs, chunk) if "job" in chunk else chunk


def _extend(request: StockRequest, inputs: Inputs, parts: Sequence[Part]) -> list[Chunk]:
    return batch.extend(partial(class_job, request), inputs, parts)


def _combine(request: StockRequest, inputs: Inputs, parts: Sequence[Part]) -> StockResult:
    stock = Stock(request, inputs)
    census, ended = stock.census, batch.combine(stock.jobs, inputs, parts)
    derived = {name: ended[shared] for name, shared in stock.simulated_as.items()}
    priors = {name: one.model for name, one in derived.items() if one.model}
    if not priors:
        name, first = next(iter(derived.items()))
        raise AnalysisError(f"the simulation of every class failed, as that of {name}: {first.failure}")
    updated, reports, cautions = _updated(request, priors, inputs)
    models = priors | updated
    by_class = {name: model.id for name, model in models.items()} | stock.given
    mapping = stock_mapping(request, census, by_class, inputs)
    ids, has_none = followed(census, mapping)
    unserved, is_simulated = set(census.table["class"].filter(has_none)), census.holds(models)
    classes = [
        StockClass.model_validate(
            figures
            | {"building_class": name, "models": ids[name], "updated": name in updated}
            | _fate(stock, name, derived.get(name or ""), name in unserved)
        )
        for name, figures in census.classes.items()
    ]
    without_model = StockShare.model_validate(census.figures(has_none))
    cautions += [*_class_cautions(classes, without_model), *_model_cautions(models)]
    return StockResult(
        models=models,
        priors={name: priors[name] for name in updated},
        mapping=str(uuid.uuid4()),
        rules=mapping,
        classes=classes,
        simulated=StockShare.model_validate(census.figures(is_simulated)),
        not_simulated=StockShare.model_validate(census.figures(~is_simulated)),
        without_model=without_model,
        analyses=sum(one.analyses for one in ended.values()),
        reports=reports,
        notes=_notes(ended, models, updated) + [note for report in reports for note in report.notes],
        warnings=in_order(
            [*cautions, *census.unread_columns(models), *warnings_of(census.inventory, mapping)]
        ),
    )


def _updated(
    request: StockRequest, priors: dict[str, FragilityModel], inputs: Inputs
) -> tuple[dict[str, FragilityModel], list[Any], list[Caution]]:
    """An update that fails must not cost the simulations."""
    if request.observations is None:
        return {}, [], []
    try:
        return *Surveyed.of(request, priors, inputs).updated(), []
    except FragilisError as error:
        text = f"The update failed, so the observations are in none of these figures: {error}"
        return {}, [], [Caution(text, Gravity.GRAVE)]


def _fate(stock: Stock, name: str | None, derived: batch.Derived | None, is_unserved: bool) -> dict[str, Any]:
    """The fields of a `StockClass` that say where its curves come from."""
    if name in stock.given:
        return {"source": "given", "reason": why_not(name) or "the request gives it a model"}
    if name and derived and derived.model:
        building = building_of(name, None)
        left_out = building.frame_class.warnings if isinstance(building, TaxonomySpec) else ()
        return {"source": "reused" if derived.reused else "simulated", "warnings": left_out}
    reason = f"its simulation failed: {derived.failure}" if derived else why_not(name)
    return {"source": "none" if is_unserved else "mapping", "reason": reason, "failed": derived is not None}


def _class_cautions(classes: Sequence[StockClass], without: StockShare) -> list[Caution]:
    cautions = [
        Caution(
            f"The class {one.building_class!r} takes {'no' if one.source == 'none' else 'other'} curves, "
            f"since {one.reason}",
            Gravity.GRAVE,
        )
        for one in classes
        if one.failed
    ]
    if names := [one.building_class or "(none)" for one in classes if one.source == "none"]:
        shares = {
            "buildings": without.building_share,
            "value": without.value_share,
            "people": without.occupant_share,
        }
        amounts = ", ".join(
            f"{share:.1%} of the {what}" for what, share in shares.items() if share is not None
        )
        text = (
            f"The mapping has no curves for {amounts}, which loss queries will exclude. Give the job a "
            f"mapping or models for {quote_all(names, 3)}."
        )
        cautions.append(Caution(text, Gravity.GRAVE))
    if names := [one.building_class or "" for one in classes if one.warnings]:
        text = f"The simulation leaves out part of what {quote_all(names, 3)} state; each class lists it."
        cautions.append(Caution(text))
    return cautions


def _model_cautions(models: Mapping[str, FragilityModel]) -> list[Caution]:
    """Each warning of the models once, with the classes that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name, model in models.items():
        for text in model.warnings:
            concerned.setdefault(text, []).append(name)
    return [
        Caution.of(
            f"{'Every simulated class' if len(names) == len(models) else quote_all(names, 2)}: {text}",
            len(names) / len(models),
        )
        for text, names in concerned.items()
    ]


def _notes(
    ended: Mapping[str, batch.Derived],
    models: Mapping[str, FragilityModel],
    updated: Mapping[str, FragilityModel],
) -> list[str]:
    notes = []
    if len(models) > (distinct := sum(bool(one.model) for one in ended.values())):
        notes.append(f"The {len(models)} classes of frames are {distinct} to the simulation.")
    if reused := sum(one.reused for one in ended.values()):
        notes.append(f"{reused} of {distinct} models come from earlier jobs with the same request and build.")
    if updated and (rest := [name for name in models if name not in updated]):
        notes.append(f"No observation is of {quote_all(rest, 3)}, whose curves stay as simulated.")
    return notes


def _uses(request: StockRequest) -> list[Described]:
    updates = [] if request.observations is None else [UPDATES[request.update.name]]
    return [METHODS[request.method.name], *updates]


def _reused(result: StockResult) -> set[str]:
    simulated = result.models | result.priors
    return {simulated[one.building_class or ""].id for one in result.classes if one.source == "reused"}


KIND = JobKind(
    StockRequest,
    StockResult,
    Steps(_check, _plan, _run, _combine, _extend),
    title="Curves for a building stock",
    assumptions=[
        "A class's name alone describes its buildings, and every class stands on the job's one soil.",
        PLANE_FRAME,
    ],
    uses=_uses,
    reused=_reused,
    mappings=lambda result: {result.mapping: result.rules},
)
