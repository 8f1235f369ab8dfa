"""The steps of a retrofit job."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fragilis.cautions import Caution, Gravity, in_order
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import Model
from fragilis.errors import AnalysisError, InputError, quote_all
from fragilis.loss.answers import SHAKING_ALONE
from fragilis.methods.registry import METHODS
from fragilis.steps import Chunk, Described, Inputs, JobKind, Part, Steps
from fragilis.studies import batch
from fragilis.studies.fragility import stand_in
from fragilis.studies.retrofit.annual import SCORES
from fragilis.studies.retrofit.appraisal import Appraiser, Proposal, class_scores
from fragilis.studies.retrofit.budget import fill_budget
from fragilis.studies.retrofit.proposals import Comparison
from fragilis.studies.retrofit.request import RetrofitRequest
from fragilis.studies.retrofit.results import OptionResult, Programme, RetrofitResult
from fragilis.studies.retrofit.subjects import Subjects, job_of


def _check(request: RetrofitRequest, inputs: Inputs) -> float:
    """The whole comparison is tried on stand-ins, so that no simulation is spent on one that must fail."""
    subjects = Subjects(request, inputs)
    seconds = batch.check(subjects.jobs, inputs, request.reuse)
    comparison = Comparison.of(subjects, {key: stand_in(job) for key, job in subjects.jobs.items()})
    risks = sum(side.check() for side in comparison.sides.values())
    return seconds + (len(SCORES) + 1) * risks + 1e-3 * len(comparison.proposals)


def _plan(request: RetrofitRequest, inputs: Inputs) -> list[Chunk]:
    return batch.plan(Subjects(request, inputs).jobs, inputs, request.reuse)


def _run(request: RetrofitRequest, inputs: Inputs, chunk: Chunk) -> Part:
    return batch.run(job_of(request, chunk["job"]), inputs, chunk) if "job" in chunk else chunk


def _extend(request: RetrofitRequest, inputs: Inputs, parts: Sequence[Part]) -> list[Chunk]:
    return batch.extend(partial(job_of, request), inputs, parts)


def _combine(request: RetrofitRequest, inputs: Inputs, parts: Sequence[Part]) -> RetrofitResult:
    subjects = Subjects(request, inputs)
    ended = batch.combine(subjects.jobs, inputs, parts)
    derived = {key: one.model for key, one in ended.items() if one.model}
    failures = [f"{subjects.jobs[key].title}: {one.failure}" for key, one in ended.items() if one.failure]
    try:
        comparison = Comparison.of(subjects, derived)
    except InputError:
        if failures:
            raise AnalysisError(f"the simulation failed for {failures[0]}") from None
        raise
    appraiser, proposals = _appraiser(comparison), comparison.proposals

    def simulated(option: int | None) -> dict[str, FragilityModel]:
        keys = subjects.keys.items()
        return {name: derived[key] for (name, index), key in keys if index == option and key in derived}

    options = [
        OptionResult(
            name=option.name,
            models=simulated(index),
            total=appraiser.total([(one, 1.0) for one in proposals if one.option == option.name]),
        )
        for index, option in enumerate(request.options)
    ]
    programme = _programme(appraiser, proposals, request.budget) if request.budget else None
    answers = comparison.answers.values()
    cautions: list[Caution | str] = [
        *(
            Caution(f"The simulation failed, so it is left out, for {text}", Gravity.GRAVE)
            for text in failures
        ),
        *comparison.omissions(),
        *_benefit_cautions(appraiser, proposals, programme),
        *_once([text for answer in answers for text in answer.warnings]),
        *(subjects.census.unread_columns(simulated(None)) if request.inventory else []),
    ]
    return RetrofitResult(
        models=simulated(None),
        options=options,
        ranking=sorted(map(appraiser.candidate, proposals), key=lambda one: -one.benefit_cost_ratio),
        programme=programme,
        present_value_factor=appraiser.factor,
        excluded=comparison.answers[None].excluded,
        analyses=sum(one.analyses for one in ended.values()),
        reused=[one.model.id for one in ended.values() if one.model and one.reused],
        notes=list(
            dict.fromkeys([*_notes(subjects), *(note for answer in answers for note in answer.notes)])
        ),
        currency=subjects.inventory.currency,
        warnings=in_order(cautions),
    )


def _appraiser(comparison: Comparison) -> Appraiser:
    request = comparison.subjects.request
    by_score = {name: side.by_score(request.value_of_life) for name, side in comparison.sides.items()}
    models: dict[str, object] = {}
    for one in comparison.proposals:
        if one.building_class not in models:
            side = comparison.sides[None]
            side = side if one.building_class in side.job.models else comparison.sides[one.option]
            models[one.building_class] = side.inputs.one(Model, side.job.models[one.building_class])
    sides = {
        one: (by_score[None][one.label], by_score[one.option][one.label]) for one in comparison.proposals
    }
    return Appraiser(request, class_scores(models, request.seed), sides)


def _programme(appraiser: Appraiser, proposals: Sequence[Proposal], budget: float) -> Programme:
    groups = np.unique([one.label for one in proposals], return_inverse=True)[1]
    buildings, costs, benefits = np.transpose(
        [(one.before.buildings, one.cost, appraiser.benefit(one)) for one in proposals]
    )
    shares = fill_budget(groups, buildings, costs, benefits, budget).tolist()
    chosen = [(one, share) for one, share in zip(proposals, shares, strict=True) if share > 0]
    choices = sorted((appraiser.candidate(*each) for each in chosen), key=lambda one: -one.benefit_cost_ratio)
    return Programme(budget=budget, choices=choices, total=appraiser.total(chosen))


def _benefit_cautions(
    appraiser: Appraiser, proposals: Sequence[Proposal], programme: Programme | None
) -> list[str]:
    found: dict[str, set[str]] = {}
    for one in proposals:
        before, after = (bool(np.ptp(side) > 0) for side in appraiser.by_score[one])
        if (benefit := appraiser.benefit(one)) <= 0:
            effect = "raises the expected loss of" if benefit else "changes nothing for"
            found.setdefault(f"{one.option!r} {effect}", set()).add(one.building_class)
        if before != after:
            text = f"Only one side of {one.option!r} states an error, so the two cannot share it, for"
            found.setdefault(text, set()).add(one.building_class)
    cautions = [f"{text} {quote_all(sorted(names), 3)}." for text, names in found.items()]
    if programme and (poor := sum(one.cost for one in programme.choices if one.benefit_cost_ratio < 1)):
        cautions.append(
            f"{poor:,.0f} of the budget goes on work whose expected benefit is less than its cost."
        )
    return cautions


def _once(warnings: Sequence[str]) -> list[str]:
    """Each side repeats the warnings of its models behind its own label. The first label is kept."""
    first: dict[str, str] = {}
    for text in warnings:
        first.setdefault(text.partition("): ")[2] if text.startswith("The model") else text, text)
    return list(first.values())


def _notes(subjects: Subjects) -> list[str]:
    request, covered = subjects.request, {name for names in subjects.covered for name in names}
    notes = [] if request.value_of_life else ["Deaths are not part of the benefit; see value_of_life."]
    if rest := [name or "(none)" for name in subjects.census.classes if name not in covered]:
        notes.append(f"No option applies to {quote_all(rest, 5)}.")
    if subjects.jobs and (request.mapping or request.models):
        notes.append("The classes that a retrofit changes are simulated as they stand, whatever the mapping.")
    return notes


def _uses(request: RetrofitRequest) -> list[Described]:
    simulates = request.building or any(option.retrofit for option in request.options)
    return [METHODS[request.method.name]] if simulates else []


KIND = JobKind(
    RetrofitRequest,
    RetrofitResult,
    Steps(_check, _plan, _run, _combine, _extend),
    title="Benefit and cost of a retrofit",
    assumptions=[
        "Before and after share their random numbers and their model error, so the effect of the work is "
        "taken as known. No survey of retrofitted buildings has checked it.",
        "Jackets act as one with their columns, wrapped joints never fail, and the foundations hold.",
        "The benefit is the repair cost that is avoided, and deaths if they are priced. A building is "
        "repaired after each earthquake, and the hazard, the values and the occupants stay as they are.",
        SHAKING_ALONE,
    ],
    uses=_uses,
    reused=lambda result: result.reused,
)
