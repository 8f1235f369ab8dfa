"""Chunks as the workers see them: claiming under a lease, and storing what the lease allows."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import Interval, any_, bindparam, delete, func, insert, select, update
from sqlalchemy.orm import Session

from fragilis.steps import expected_chunks
from fragilis_db.queries import jobs, workers
from fragilis_db.tables.jobs import UNFINISHED, Chunk, Job

# Each chunk runs these statements, so they are built once.
_OF_JOB = Chunk.job_id == bindparam("job")
_CHANGE = update(Chunk).execution_options(dml_strategy="core_only")
_CHANGE_ONE = _CHANGE.where(_OF_JOB, Chunk.number == bindparam("chunk"))
_CHANGE_HELD = _CHANGE_ONE.where(Chunk.lease == bindparam("held")).returning(Chunk.number)
_LEASE_END = func.clock_timestamp() + bindparam("life", type_=Interval)
_CLAIM = (
    _CHANGE_ONE.where(Chunk.state == "queued")
    .values(
        state="running",
        lease=bindparam("new_lease"),
        worker=bindparam("holder"),
        attempts=Chunk.attempts + 1,
        changed_at=func.clock_timestamp(),
        lease_ends_at=_LEASE_END,
    )
    .returning(Chunk.stage, Chunk.work)
)
_RENEW = _CHANGE_HELD.values(lease_ends_at=_LEASE_END)
_SETTLE = _CHANGE_HELD.values(
    state="done", lease=None, part=bindparam("outcome"), changed_at=func.clock_timestamp()
)
_ACTIVE = select(func.count()).where(_OF_JOB, Chunk.state.in_(("queued", "running"))).correlate(None)
_DUE = (
    select(Chunk.number)
    .where(_OF_JOB, Chunk.state == "waiting")
    .order_by(Chunk.number)
    .limit(func.greatest(workers.live_count(bindparam("build")) + 1 - _ACTIVE.scalar_subquery(), 0))
    .correlate(None)
)
# As an array, the due chunks are chosen once, before any changes.
_RELEASE = (
    _CHANGE.where(_OF_JOB, Chunk.number == any_(func.array(_DUE.scalar_subquery())))
    .values(state="queued", changed_at=func.clock_timestamp())
    .returning(Chunk.number)
)


@dataclass(frozen=True)
class Notice:
    """All that a message says: look at this chunk. `build` picks the workers who may."""

    job_id: uuid.UUID
    number: int
    build: str | None
    combines: bool = False


@dataclass(frozen=True)
class Claim:
    """A chunk in a worker's hands."""

    job_id: uuid.UUID
    project_id: uuid.UUID
    number: int
    stage: str
    lease: uuid.UUID
    request: dict[str, Any]
    work: dict[str, Any]


def claim(
    session: Session, job_id: uuid.UUID, number: int, worker: str, build: str, life: timedelta
) -> Claim | None:
    """Take a queued chunk. None if it is taken, done or gone, or belongs to another build."""
    job = jobs.lock(session, job_id)
    if job is None or job.status not in UNFINISHED or job.build not in (None, build):
        return None
    lease = uuid.uuid4()
    values = {"job": job_id, "chunk": number, "new_lease": lease, "holder": worker, "life": life}
    chunk = session.execute(_CLAIM, values).first()
    if chunk is None:
        return None
    if job.status == "queued":
        job.status, job.started_at = "running", func.clock_timestamp()
    return Claim(job.id, job.project_id, number, chunk.stage, lease, job.request, chunk.work or {})


def renew(session: Session, held: Claim, life: timedelta) -> bool:
    """Extend the lease. False if it is lost: the sweeper took it, or the job has ended."""
    jobs.bound_idle_time(session)
    return session.scalar(_RENEW, _naming(held) | {"life": life}) is not None


def settle(session: Session, held: Claim, seconds: float, part: bytes | None = None) -> Job | None:
    """Mark the chunk done and give its locked job; or None, with nothing changed, if the lease is lost."""
    job = jobs.lock(session, held.job_id)
    settled = session.scalar(_SETTLE, _naming(held) | {"outcome": part})
    if job is None or settled is None:
        return None
    job.core_seconds += seconds
    if held.stage == "run":
        job.chunks_done += 1
        job.progress += job.chunk_share
    return job


def store_plan(session: Session, job: Job, build: str, plan: Sequence[dict[str, Any]]) -> None:
    """Add a round to a locked job. Its chunks and the combining share the progress that is left."""
    first = job.chunks + 1
    session.execute(delete(Chunk).where(Chunk.job_id == job.id, Chunk.number == first))
    job.build, job.chunks = build, job.chunks + len(plan)
    job.chunk_share = (1 - job.progress) / (expected_chunks(plan) + 1)
    rows = [
        {"job_id": job.id, "number": number, "stage": "run", "state": "waiting", "work": work}
        for number, work in enumerate(plan, start=first)
    ]
    if rows:
        session.execute(insert(Chunk), rows)


def release(session: Session, job: Job) -> list[Notice]:
    """Queue the next chunks of a locked job, or its combining chunk when all others are done.

    A job keeps only as many chunks queued or running as there are workers, plus one. Each new one
    joins the back of the queue, so jobs take turns and a small one never waits out a huge one.
    """
    if job.chunks_done == job.chunks:
        session.add(Chunk(job_id=job.id, number=job.chunks + 1, stage="combine", state="queued"))
        return [Notice(job.id, job.chunks + 1, job.build, combines=True)]
    numbers = session.scalars(_RELEASE, {"job": job.id, "build": job.build})
    return [Notice(job.id, number, job.build) for number in sorted(numbers)]


def parts(session: Session, job_id: uuid.UUID) -> list[bytes]:
    """What the job's chunks gave, in the order of its plan."""
    query = select(Chunk.part).where(Chunk.job_id == job_id, Chunk.stage == "run").order_by(Chunk.number)
    return [part for part in session.scalars(query) if part is not None]


def _naming(held: Claim) -> dict[str, object]:
    return {"job": held.job_id, "chunk": held.number, "held": held.lease}
