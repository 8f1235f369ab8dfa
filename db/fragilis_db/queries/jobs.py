"""Jobs as their owners see them: submitting, reading, cancelling and deleting."""

import uuid
from collections.abc import Iterable
from typing import Any

from sqlalchemy import Select, bindparam, delete, func, select, text
from sqlalchemy.orm import Session

from fragilis.errors import ConflictError
from fragilis_db.queries import resources
from fragilis_db.tables.access import Project
from fragilis_db.tables.jobs import UNFINISHED, Chunk, Job
from fragilis_db.tables.resources import Dependency, Resource

KIND = "jobs"
IDLE_LOCK_SECONDS = 10

_BOUND_IDLE_TIME = text(f"SET LOCAL idle_in_transaction_session_timeout = '{IDLE_LOCK_SECONDS}s'")
_AFRESH = select(Job).where(Job.id == bindparam("job")).execution_options(populate_existing=True)
_LOCK = _AFRESH.with_for_update(key_share=True)
_LOCK_IF_FREE = _AFRESH.with_for_update(key_share=True, skip_locked=True)


def begin_submission(session: Session, project_id: uuid.UUID) -> None:
    """Take a project's submissions in turn, so that its idempotency keys and its queue limit hold exactly."""
    bound_idle_time(session)
    session.execute(select(Project.id).where(Project.id == project_id).with_for_update(key_share=True))


def find_repeated(
    session: Session, project_id: uuid.UUID, key: str | None, request: dict[str, Any]
) -> Job | None:
    """The job that this idempotency key has already made."""
    if key is None:
        return None
    job = session.scalar(select(Job).where(Job.project_id == project_id, Job.idempotency_key == key))
    if job is not None and job.request != request:
        raise ConflictError(f"this Idempotency-Key was used for another request, job {job.id}")
    return job


def count_unfinished(session: Session, project_id: uuid.UUID) -> int:
    return (
        session.scalar(select(func.count()).where(Job.project_id == project_id, Job.status.in_(UNFINISHED)))
        or 0
    )


def create(
    session: Session,
    project_id: uuid.UUID,
    name: str,
    request: dict[str, Any],
    estimated_seconds: float,
    needs: Iterable[uuid.UUID],
    idempotency_key: str | None,
) -> Job:
    """A queued job with its planning chunk."""
    resource = resources.create(session, project_id, KIND, name)
    job = Job(
        id=resource.id,
        project_id=project_id,
        kind=request["kind"],
        request=request,
        idempotency_key=idempotency_key,
        status="queued",
        estimated_seconds=estimated_seconds,
    )
    session.add(job)
    session.flush()
    session.add(Chunk(job_id=job.id, number=0, stage="plan", state="queued"))
    resources.depend(session, job.id, needs)
    return job


def get(session: Session, project_id: uuid.UUID, reference: str | uuid.UUID) -> tuple[Job, Resource]:
    row = session.execute(
        _of_project(project_id).where(Job.id == resources.parse_id(KIND, reference))
    ).first()
    if row is None:
        raise resources.not_found(KIND, reference)
    return row[0], row[1]


def page(
    session: Session, project_id: uuid.UUID, status: str | None, limit: int, offset: int
) -> tuple[list[tuple[Job, Resource]], int]:
    query = _of_project(project_id)
    if status:
        query = query.where(Job.status == status)
    total = session.scalar(query.with_only_columns(func.count())) or 0
    rows = session.execute(query.order_by(Resource.created_at.desc(), Job.id).limit(limit).offset(offset))
    return [(job, resource) for job, resource in rows], total


def lock(session: Session, job_id: uuid.UUID, *, wait: bool = True) -> Job | None:
    """The job, for a change to it or to the state of its chunks. Only a claim needs no such lock."""
    bound_idle_time(session)
    return session.scalar(_LOCK if wait else _LOCK_IF_FREE, {"job": job_id})


def bound_idle_time(session: Session) -> None:
    """Have PostgreSQL end this transaction if its process freezes or is cut off while it holds locks."""
    session.execute(_BOUND_IDLE_TIME)


def end(
    session: Session, job: Job, status: str, *, result: str | None = None, error: str | None = None
) -> None:
    """End a locked job. Its chunks go, and with them every lease on it."""
    job.status, job.result, job.error, job.finished_at = status, result, error, func.clock_timestamp()
    session.execute(delete(Chunk).where(Chunk.job_id == job.id))
    if result is None:
        session.execute(delete(Dependency).where(Dependency.dependent_id == job.id))


def cancel(session: Session, job_id: uuid.UUID) -> None:
    job = lock(session, job_id)
    if job is None:
        raise resources.not_found(KIND, job_id)
    if job.status in UNFINISHED:
        end(session, job, "cancelled")
    elif job.status != "cancelled":
        raise ConflictError(f"the job has already {job.status}")


def remove(session: Session, project_id: uuid.UUID, reference: str) -> None:
    job, _ = get(session, project_id, reference)
    if job.status in UNFINISHED:
        raise ConflictError(f"the job is {job.status}; cancel it first")
    resources.remove(session, project_id, KIND, reference)


def _of_project(project_id: uuid.UUID) -> Select[Job, Resource]:
    return select(Job, Resource).join(Resource, Resource.id == Job.id).where(Job.project_id == project_id)
