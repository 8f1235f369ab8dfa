"""Jobs: submit, follow, fetch the result, cancel."""

import logging
import uuid
from datetime import datetime
from functools import partial
from typing import Annotated, Any, Self

from fastapi import APIRouter, Body, Depends, Header, Response
from fastapi import Request as HttpRequest
from sqlalchemy.orm import Session
from starlette.exceptions import HTTPException

from fragilis.errors import ConflictError, InputError
from fragilis.jobs import runner
from fragilis.jobs.registry import JobRequest, JobResult, job_name
from fragilis.schema import Request, Result
from fragilis_api.dependencies import Paging, Reader, TheService, Transaction, Writer
from fragilis_api.heavy.costs import by_job, heavy
from fragilis_api.resources import Page
from fragilis_db.inputs import StoredInputs, hold_references, name_of
from fragilis_db.queries import jobs
from fragilis_db.queries.chunks import Notice
from fragilis_db.tables.jobs import Job, Status
from fragilis_db.tables.resources import Resource
from fragilis_worker.settings import Settings

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])
log = logging.getLogger(__name__)


class JobSummary(Result):
    id: uuid.UUID
    name: str
    kind: str
    status: Status
    progress: float
    """From 0 to 1."""
    error: str | None
    """Why the job failed."""
    estimated_seconds: float
    """The cost in core-seconds, as estimated at submission."""
    core_seconds: float
    """The time that workers have spent on it."""
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    request: dict[str, Any]
    """As it was submitted."""

    @classmethod
    def of(cls, job: Job, resource: Resource) -> Self:
        progress = 1.0 if job.status == "succeeded" else job.progress
        shown = {"name": resource.name, "created_at": resource.created_at, "progress": progress}
        return cls.model_validate(
            {name: getattr(job, name) for name in cls.model_fields.keys() - shown} | shown
        )


class JobEstimate(Result):
    estimated_seconds: float
    """The cost in core-seconds."""
    request: dict[str, Any]
    """The job with every default filled in, in SI units."""


async def as_written(request: HttpRequest) -> Any:
    """The body as it is stored. None if it is not JSON, which the check of the request then refuses."""
    try:
        return await request.json()
    except ValueError:
        return None


@router.post("", status_code=202)
@heavy(by_job)
def submit_job(
    caller: Writer,
    request: Annotated[JobRequest, Body()],
    written: Annotated[Any, Depends(as_written)],
    service: TheService,
    session: Transaction,
    idempotency_key: Annotated[str | None, Header(min_length=1, max_length=255)] = None,
) -> JobSummary:
    """Check and store a job. A repeat with the same `Idempotency-Key` gives the first job again."""
    project_id = caller.project_id
    job = jobs.find_repeated(session, project_id, idempotency_key, written)
    if job is None:
        needs, seconds = _examine(session, project_id, request, service.settings)
        jobs.begin_submission(session, project_id)
        job = jobs.find_repeated(session, project_id, idempotency_key, written)
    if job is None:
        _require_room(session, project_id, service.settings)
        name = job_name(request, partial(name_of, session, project_id))
        job = jobs.create(session, project_id, name, written, seconds, needs, idempotency_key)
        summary = JobSummary.of(*jobs.get(session, project_id, job.id))
        session.commit()
        log.info("job accepted", extra={"job": job.id, "project": project_id})
        service.broker.publish([Notice(job.id, 0, None)])
        return summary
    return JobSummary.of(*jobs.get(session, project_id, job.id))


@router.post("/estimate")
@heavy(by_job)
def estimate_job(
    caller: Reader, request: Annotated[JobRequest, Body()], service: TheService, session: Transaction
) -> JobEstimate:
    """Check a job as a submission would, and store nothing."""
    _, seconds = _examine(session, caller.project_id, request, service.settings)
    return JobEstimate(estimated_seconds=seconds, request=request.model_dump(mode="json", by_alias=True))


@router.get("")
def list_jobs(
    caller: Reader, window: Paging, session: Transaction, status: Status | None = None
) -> Page[JobSummary]:
    """The newest first."""
    found, total = jobs.page(session, caller.project_id, status, window.limit, window.offset)
    return Page[JobSummary].of([JobSummary.of(*row) for row in found], total, window)


@router.get("/{id}")
def get_job(id: str, caller: Reader, session: Transaction) -> JobSummary:
    return JobSummary.of(*jobs.get(session, caller.project_id, id))


@router.get("/{id}/result", response_model=JobResult)
def get_result(id: str, caller: Reader, session: Transaction) -> Response:
    """409, with the reason, unless the job has succeeded."""
    job, _ = jobs.get(session, caller.project_id, id)
    return Response(result_of(job), media_type="application/json")


@router.post("/{id}/cancel")
def cancel_job(id: str, caller: Writer, session: Transaction) -> JobSummary:
    """409 if the job has already succeeded or failed."""
    job, resource = jobs.get(session, caller.project_id, id)
    jobs.cancel(session, job.id)
    session.flush()
    return JobSummary.of(job, resource)


@router.delete("/{id}", status_code=204)
def delete_job(id: str, caller: Writer, session: Transaction) -> None:
    """Delete a job that has ended, with its result. The models that it made stay."""
    jobs.remove(session, caller.project_id, id)


def result_of(job: Job) -> str:
    if job.status == "failed":
        raise ConflictError(f"the job failed: {job.error}")
    if job.status != "succeeded" or job.result is None:
        raise ConflictError(f"the job is {job.status}, so it has no result")
    return job.result


def _examine(
    session: Session, project_id: uuid.UUID, request: Request, settings: Settings
) -> tuple[set[uuid.UUID], float]:
    """What the job reads, and its estimated cost."""
    inputs = StoredInputs(session, project_id)
    needs = hold_references(session, project_id, request)
    seconds = runner.check(request, inputs)
    if seconds > settings.max_job_seconds:
        raise InputError(
            f"the job would take about {seconds:,.0f} core-seconds, and the limit is "
            f"{settings.max_job_seconds:,.0f}; ask for fewer samples or levels"
        )
    return needs | inputs.also_read(), seconds


def _require_room(session: Session, project_id: uuid.UUID, settings: Settings) -> None:
    if jobs.count_unfinished(session, project_id) >= settings.max_queued_jobs:
        detail = f"the project has {settings.max_queued_jobs} unfinished jobs, which is the limit"
        raise HTTPException(429, detail, {"Retry-After": "10"})
