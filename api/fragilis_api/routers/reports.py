"""Reports of jobs and of loss queries, each one self-contained HTML file."""

import json
import uuid
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, Response
from pydantic import Discriminator, Tag
from sqlalchemy.orm import Session

from fragilis.errors import NotFoundError
from fragilis.jobs.origins import named_models
from fragilis.jobs.registry import KINDS, parse_request
from fragilis.loss.queries import ComparisonQuery, LossQuery
from fragilis.schema import Reference, Request, find
from fragilis.views.report.contents import Report, job_facts, typical_frame
from fragilis.views.report.queries import query_report
from fragilis_api.dependencies import Reader, Transaction
from fragilis_api.downloads import DOWNLOAD, download
from fragilis_api.heavy.costs import Cost, Demand, by_inputs, by_inputs_and, heavy
from fragilis_api.routers.jobs import JobSummary, as_written, result_of
from fragilis_db.inputs import StoredInputs, hold_references
from fragilis_db.queries import jobs, resources

router = APIRouter(prefix="/v1")

_DRAWING = Cost(memory=2e8, seconds=5)
_ANSWERS = 3
"""A query is answered as it was asked, by map cell, and with the uncertainties that it leaves out."""


def _query_form(body: Any) -> str:
    return "[comparison]" if isinstance(body, dict) and "after" in body else "[query]"


AnyQuery = Annotated[
    Annotated[LossQuery, Tag("[query]")] | Annotated[ComparisonQuery, Tag("[comparison]")],
    Discriminator(_query_form),
]


def _by_answers(demand: Demand) -> Cost:
    once = by_inputs(demand)
    return Cost(once.memory, _ANSWERS * once.seconds) + _DRAWING


@router.get("/jobs/{id}/report", tags=["jobs"], **DOWNLOAD)
@heavy(by_inputs_and(_DRAWING))
def get_report(id: str, caller: Reader, session: Transaction) -> Response:
    """The result as one self-contained HTML page. 409, with the reason, unless the job has succeeded."""
    job, resource = jobs.get(session, caller.project_id, id)
    result = KINDS[job.kind].result.model_validate(json.loads(result_of(job)), extra="ignore")
    request = parse_request(job.request)
    uploads = _uploads(session, caller.project_id, request)
    summary = JobSummary.of(job, resource).model_dump(mode="json")
    models = list(named_models(request, StoredInputs(session, caller.project_id).one).values())
    session.commit()  # Drawing needs no connection.
    report = Report(
        summary["request"], result, job_facts(summary), uploads, typical_frame(request), models=models
    )
    return _as_file(report, "report.html")


@router.post("/loss/report", tags=["loss"], **DOWNLOAD)
@heavy(_by_answers, instead='send it to /v1/jobs with "kind": "loss", and ask for that job\'s report')
def report_loss(
    query: Annotated[AnyQuery, Body()],
    written: Annotated[Any, Depends(as_written)],
    caller: Reader,
    session: Transaction,
) -> Response:
    """A loss query's answer as one self-contained HTML page, with a map. With `after`, a comparison's."""
    hold_references(session, caller.project_id, query)
    uploads = _uploads(session, caller.project_id, query)
    report = query_report(written, query, StoredInputs(session, caller.project_id), uploads)
    session.commit()  # Drawing needs no connection.
    return _as_file(report, "loss-report.html")


def _uploads(session: Session, project_id: uuid.UUID, request: Request) -> list[dict[str, Any]]:
    found = {}
    for _, reference in find(request, Reference):
        with suppress(NotFoundError):  # A built-in model is not stored.
            one = resources.get(session, project_id, reference.resource, reference)
            listed = {"name": one.name, "count": one.count, "warnings": one.warnings}
            found[one.id] = one.details | {"resource": reference.resource, "id": str(reference)} | listed
    return list(found.values())


def _as_file(report: Report, name: str) -> Response:
    from fragilis.views.report.page import render  # matplotlib is slow to load.

    return download(render(report).encode(), "text/html", name)
