"""A job or a loss query as a title, and as a question in words."""

from collections.abc import Callable, Iterator
from typing import Any

from fragilis.jobs.registry import descriptions_of, kind_of
from fragilis.loss.queries import ComparisonQuery
from fragilis.motion.measures import parse_measure
from fragilis.schema import Reference, find
from fragilis.structure.population import describe
from fragilis.surveys.query import as_query
from fragilis.views.display import cell, counted, listed
from fragilis.views.report.contents import Report

MOST_NAMED = 3


def kind_title(report: Report) -> str:
    if report.is_job:
        return kind_of(report.parsed).title
    return "Comparison of expected loss" if isinstance(report.parsed, ComparisonQuery) else "Expected loss"


def title(report: Report) -> str:
    """The name that the request gives, or else its kind and its subject."""
    request = report.parsed
    if name := getattr(request, "name", None):
        return str(name)
    if getattr(request, "building", None):
        return f"{kind_title(report)}: {describe(request.building)}"
    subject = getattr(request, "inventory", None) or getattr(request, "model", None)
    return f"{kind_title(report)}: {report.name_of(subject)}" if subject else kind_title(report)


def question(report: Report) -> list[str]:
    """The question itself, and then sentences that narrow it."""
    request = report.parsed
    asked = _QUESTIONS.get(request.kind, _any_kind) if report.is_job else _query
    sentences = [*asked(report, request), *_about_frame(report), *_about_methods(report)]
    if report.loss:
        query = report.loss.parsed
        sentences.append(
            f"What loss follows for {_buildings(report, query)} under {_shaking(report, query)}?"
        )
    return sentences


def _query(report: Report, query: Any) -> Iterator[str]:
    where = f"{_buildings(report, query)} under {_shaking(report, query)}"
    if isinstance(query, ComparisonQuery):
        yield f"How does the expected loss of {where} change when their curves or repair costs change?"
        yield f"Before, they follow {_curves(report, query)}."
        changed = query.after.models or query.after.mapping
        yield (
            f"After, {_curves(report, query.after)} take over."
            if changed
            else "Only the consequences change."
        )
    else:
        yield f"What damage and loss can be expected of {where}?"
        yield f"Their damage follows {_curves(report, query)}."


def _fragility(report: Report, job: Any) -> Iterator[str]:
    yield f"How likely is each state of damage in {_building(job)}, at each level of shaking?"
    if job.observations:
        yield f"The computed curves are then updated with {_observed(report, job)}."


def _update(report: Report, job: Any) -> Iterator[str]:
    if priors := [*filter(None, [job.model]), *(job.models or {}).values()]:
        yield f"How do the curves {_names(report, priors)} change, given {_observed(report, job)}?"
    else:
        yield f"Which fragility curves fit {_observed(report, job)}?"


def _response(report: Report, job: Any) -> Iterator[str]:
    yield f"How does {_building(job)} respond to the ground motions of {_names(report, [job.records])}?"


def _sensitivity(report: Report, job: Any) -> Iterator[str]:
    variants = listed([f"“{variant.name}”" for variant in job.variants])
    yield f"How far do the fragility curves of {_building(job)} move with these changes: {variants}?"


def _calibration(report: Report, job: Any) -> Iterator[str]:
    frames = f"{job.category} frames, where the 475-year PGA is {job.design_pga:g} g"
    if job.calibrate == "nothing":
        yield f"What risk of collapse do the design rules leave in {frames}?"
    else:
        yield f"Which {job.calibrate.replace('-', ' ')} gives an acceptable risk of collapse to {frames}?"


def _loss(report: Report, job: Any) -> Iterator[str]:
    yield f"How large could the loss of {_buildings(report, job)} be under {_shaking(report, job)}?"
    yield f"Their damage follows {_curves(report, job)}."
    yield f"The earthquake is simulated {job.simulations:,} times."


def _inspection(report: Report, job: Any) -> Iterator[str]:
    yield (
        f"Given {_observed(report, job)}, what has {_shaking(report, job)} done to "
        f"{_buildings(report, job)}, and where should teams go next?"
    )
    yield f"Before the inspections, the buildings follow {_curves(report, job)}."


def _risk(report: Report, job: Any) -> Iterator[str]:
    subject = _buildings(report, job) if job.inventory else "one building"
    yield (
        f"What damage and loss can {subject} expect in an average year, and in {job.years:g} years, "
        f"under the hazard of {_names(report, [job.hazard])}?"
    )
    yield f"Damage follows {_curves(report, job)}."


def _event_set(report: Report, job: Any) -> Iterator[str]:
    events = (
        f"the earthquakes of {_names(report, [job.hazard])}"
        if job.hazard
        else f"the {counted(len(job.ruptures), 'given earthquake')}"
    )
    yield f"What will {events} cost {_buildings(report, job)} in an average year, and in a rare one?"
    yield f"The buildings follow {_curves(report, job)}."


def _validation(report: Report, job: Any) -> Iterator[str]:
    if job.candidates:
        candidates = listed([f"“{name}”" for name in job.candidates])
        yield f"Which of the curves {candidates} best predict {_observed(report, job)}?"
    else:
        models = [*filter(None, [job.model]), *(job.models or {}).values()]
        yield f"How well do the curves {_names(report, models)} predict {_observed(report, job)}?"


def _stock(report: Report, job: Any) -> Iterator[str]:
    yield f"Which classes among {_buildings(report, job)} can be simulated, and how fragile are they?"
    if job.observations:
        yield f"The curves are then updated with {_observed(report, job)}."


def _aftershock(report: Report, job: Any) -> Iterator[str]:
    yield f"How much more fragile is {_building(job)} once a first earthquake has damaged it?"


def _retrofit(report: Report, job: Any) -> Iterator[str]:
    subject = _buildings(report, job) if job.inventory else _building(job) if job.building else "the building"
    yield f"Does it pay to strengthen {subject}, under the hazard of {_names(report, [job.hazard])}?"
    options = listed([f"“{option.name}”" for option in job.options])
    yield f"The {'options are' if job.options[1:] else 'option is'} {options}."
    yield f"Benefits count for {job.life:g} years, and are discounted at {100 * job.discount_rate:g}% a year."
    if job.budget:
        yield (
            f"The budget is {cell(job.budget)} {getattr(report.result, 'currency', None) or ''}".strip() + "."
        )


def _any_kind(report: Report, job: Any) -> Iterator[str]:
    yield " ".join((type(job).__doc__ or kind_title(report)).split("\n\n")[0].split())


_QUESTIONS: dict[str, Callable[[Report, Any], Iterator[str]]] = {
    "fragility": _fragility,
    "update": _update,
    "response": _response,
    "sensitivity": _sensitivity,
    "calibration": _calibration,
    "loss": _loss,
    "inspection": _inspection,
    "risk": _risk,
    "event-set": _event_set,
    "validation": _validation,
    "stock": _stock,
    "aftershock": _aftershock,
    "retrofit": _retrofit,
}


def _about_frame(report: Report) -> Iterator[str]:
    if frame := report.building:
        storeys, bays = len(frame.storey_heights), len(frame.bay_widths)
        infill = ", with masonry infill" if frame.panels else ""
        yield (
            f"The typical frame is of reinforced concrete{infill}. It has {counted(storeys, 'storey')} "
            f"and {counted(bays, 'bay')}, is {sum(frame.storey_heights):.3g} m tall, and has a first "
            f"period of {frame.periods[0]:.2g} s."
        )


def _about_methods(report: Report) -> Iterator[str]:
    if isinstance(soil := report.request.get("soil"), str):
        yield f"The ground is taken to be {soil}{' soil' * (soil != 'rock')}."
    if report.is_job and (methods := descriptions_of(report.parsed)[:-1]):
        yield f"The method is {listed([f'“{method.title}”' for method in methods])}."


def _building(job: Any) -> str:
    return f"the building “{describe(job.building)}”"


def _buildings(report: Report, request: Any) -> str:
    is_filtered = request.filter != type(request.filter)()
    return f"the {'selected ' * is_filtered}buildings of {_names(report, [request.inventory])}"


def _shaking(report: Report, request: Any) -> str:
    if request.hazard:
        return f"the shaking of {_names(report, [request.hazard])}"
    levels = [
        f"{name} of {level:g} {parse_measure(name).unit}".strip() for name, level in request.shaking.items()
    ]
    return f"a uniform {listed(levels)}"


def _curves(report: Report, choice: Any) -> str:
    models = [*filter(None, [getattr(choice, "model", None)]), *choice.models.values()]
    parts = [f"the curves {_names(report, models)}"] if models else []
    if isinstance(choice.mapping, Reference):
        parts.append(f"the curves that {_names(report, [choice.mapping])} assigns")
    elif choice.mapping == "hazus" or not (choice.mapping or models):
        parts.append("the published Hazus curves")
    elif choice.mapping:
        parts.append("the curves that the request's rules assign")
    return ", or else ".join(parts)


def _observed(report: Report, job: Any) -> str:
    surveys = [reference for _, reference in find(as_query(job.observations), Reference)]
    return f"the damage observed in {_names(report, surveys)}" if surveys else "the catalog's observed damage"


def _names(report: Report, references: list[Any]) -> str:
    names = list(dict.fromkeys(f"“{report.name_of(reference)}”" for reference in references))
    return listed(
        names if len(names) <= MOST_NAMED + 1 else [*names[:MOST_NAMED], f"{len(names) - MOST_NAMED:,} more"]
    )
