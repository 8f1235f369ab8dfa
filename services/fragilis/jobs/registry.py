"""The kinds of job. A new one is its module and a line here."""

import operator
from collections import Counter
from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from fragilis.errors import InputError
from fragilis.loss.annual import job as risk_job
from fragilis.loss.events import job as event_set_job
from fragilis.loss.inspected import job as inspection_job
from fragilis.loss.simulated import job as simulation_job
from fragilis.schema import Reference, Request, Result, find, parse
from fragilis.steps import Described, JobKind
from fragilis.structure.population import describe
from fragilis.studies import fragility, sensitivity
from fragilis.studies.aftershocks import job as aftershock
from fragilis.studies.load_factors import job as calibration
from fragilis.studies.response import job as response
from fragilis.studies.retrofit import job as retrofit
from fragilis.studies.stock import job as stock
from fragilis.updating import job as update
from fragilis.updating.validation import job as validation

KINDS: dict[str, JobKind] = {
    "fragility": fragility.KIND,
    "update": update.KIND,
    "response": response.KIND,
    "sensitivity": sensitivity.KIND,
    "calibration": calibration.KIND,
    "loss": simulation_job.KIND,
    "inspection": inspection_job.KIND,
    "risk": risk_job.KIND,
    "event-set": event_set_job.KIND,
    "validation": validation.KIND,
    "stock": stock.KIND,
    "aftershock": aftershock.KIND,
    "retrofit": retrofit.KIND,
}

if TYPE_CHECKING:
    JobRequest = Request
    JobResult = Result
else:
    JobRequest = Annotated[
        reduce(operator.or_, (k.request for k in KINDS.values())), Field(discriminator="kind")
    ]
    JobResult = reduce(operator.or_, (kind.result for kind in KINDS.values()))


def parse_request(data: Any) -> Request:
    """A job's JSON as the request of its kind, or an InputError that names each bad field."""
    kind = data.get("kind") if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError("the job is not valid", [f"kind: must be one of {', '.join(KINDS)}"])
    return parse(KINDS[kind].request, data, "the job")


def kind_of(request: Any) -> JobKind:
    return KINDS[request.kind]


def descriptions_of(request: Any) -> list[Described]:
    """The methods that a job uses, and then its kind."""
    return [*kind_of(request).uses(request), kind_of(request)]


def job_name(request: Any, name_of: Callable[[Reference], str]) -> str:
    """What lists call the job: the name that its request gives, or else its kind and its first two inputs.

    Several inputs of one sort, such as a model for each class, are passed over.
    Mappings and regions come last.
    """
    if given := getattr(request, "title", None) or getattr(request, "name", None):
        return str(given)
    references = [reference for _, reference in find(request, Reference)]
    references.sort(key=lambda reference: reference.resource in ("mappings", "region-sets"))
    counts = Counter(reference.resource for reference in references)
    inputs = [describe(request.building)] if getattr(request, "building", None) else []
    inputs += [name_of(reference) for reference in references if counts[reference.resource] == 1]
    kind = request.kind.capitalize()
    return f"{kind}: {' with '.join(inputs[:2])}" if inputs else f"{kind} job"
