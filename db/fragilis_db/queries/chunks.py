"""Chunks as the workers see them: claiming under a lease, and storing what the lease allows.

Claiming a chunk and storing its part are one message each, which PostgreSQL runs as a transaction. So no lock
is held while a worker's process waits for its turn on a busy machine, and many workers can share a job.
Neither waits for the disk. A crash of the server can then undo the last few, which the sweeper mends as it
does a lost worker or message. A job's submission and its end do wait, and so make all before them durable.
"""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from typing import Any

from sqlalchemy import delete, insert, select, text
from sqlalchemy.orm import Session

from fragilis.steps import expected_chunks
from fragilis_db.queries import jobs
from fragilis_db.tables.jobs import Chunk, Job

_HASTY = "SET LOCAL synchronous_commit = off;"
_START = """
    UPDATE jobs SET status = 'running', started_at = clock_timestamp()
    WHERE id = :job AND status = 'queued';"""
_CLAIM = """
    UPDATE chunks
    SET state = 'running', lease = :lease, worker = :worker, attempts = attempts + 1,
        changed_at = clock_timestamp(), lease_ends_at = clock_timestamp() + :life
    FROM jobs
    WHERE job_id = :job AND number = :number AND state = 'queued'
        AND jobs.id = :job AND coalesce(jobs.build, :build) = :build
    RETURNING project_id, stage, request, work"""
_HELD = "job_id = :job AND number = :number AND lease = :lease"
_RENEW = f"UPDATE chunks SET lease_ends_at = clock_timestamp() + :life WHERE {_HELD} RETURNING number"
_SETTLE = f"""
    UPDATE chunks SET state = 'done', lease = NULL, part = :part, changed_at = clock_timestamp()
    WHERE {_HELD} RETURNING number"""
# It follows a `job`, whose `freed` counts the chunks that this statement has settled, and cannot yet see.
# As an array, the due chunks are chosen once, before any changes.
_QUEUE_NEXT = """
    due AS (
        UPDATE chunks SET state = 'queued', changed_at = clock_timestamp()
        WHERE job_id = :job AND number = ANY(ARRAY(
            SELECT number FROM chunks WHERE job_id = :job AND state = 'waiting' ORDER BY number
            LIMIT greatest(0, (
                SELECT 1 + freed
                    + (SELECT count(*) FROM workers WHERE build = job.build AND live_until > now())
                    - (SELECT count(*) FROM chunks WHERE job_id = :job AND state IN ('queued', 'running'))
                FROM job))))
        RETURNING number),
    last AS (
        INSERT INTO chunks (job_id, number, stage, state, attempts)
        SELECT id, chunks + 1, 'combine', 'queued', 0 FROM job WHERE chunks_done = chunks
        RETURNING number)
    SELECT build, chunks_done = chunks AS combines, ARRAY(TABLE due UNION ALL TABLE last) AS numbers
    FROM job"""
_RELEASE = f"""
    WITH job AS (SELECT id, build, chunks, chunks_done, 0 AS freed FROM jobs WHERE id = :job),
    {_QUEUE_NEXT}"""
# The lock is a statement of its own, so that the next sees all that its earlier holders did.
_STORE_PART = f"""
    SELECT FROM jobs WHERE id = :job FOR NO KEY UPDATE;
    WITH settled AS ({_SETTLE}),
    job AS (
        UPDATE jobs
        SET chunks_done = chunks_done + 1, progress = progress + chunk_share,
            core_seconds = core_seconds + :seconds
        WHERE id = :job AND EXISTS (TABLE settled)
        RETURNING id, build, chunks, chunks_done, 1 AS freed),
    {_QUEUE_NEXT}"""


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
    lease = uuid.uuid4()
    values = {"job": job_id, "number": number, "lease": lease, "worker": worker, "build": build, "life": life}
    chunk = _run(session, _HASTY + _START * (number == 0) + _CLAIM, values)
    if chunk is None:
        return None
    return Claim(job_id, chunk.project_id, number, chunk.stage, lease, chunk.request, chunk.work or {})


def renew(session: Session, held: Claim, life: timedelta) -> bool:
    """Extend the lease. False if it is lost: the sweeper took it, or the job has ended."""
    jobs.bound_idle_time(session)
    return _run(session, _RENEW, _naming(held) | {"life": life}) is not None


def store_part(session: Session, held: Claim, seconds: float, part: bytes) -> list[Notice] | None:
    """Keep what a chunk gave, and queue what follows as `release` does. None if the lease is lost."""
    found = _run(session, _HASTY + _STORE_PART, _naming(held) | {"part": part, "seconds": seconds})
    return None if found is None else _notices(held.job_id, found)


def settle(session: Session, held: Claim, seconds: float) -> Job | None:
    """End a chunk that gave no part, and give its locked job; or None if the lease is lost."""
    job = jobs.lock(session, held.job_id)
    if job is None or _run(session, _SETTLE, _naming(held) | {"part": None}) is None:
        return None
    job.core_seconds += seconds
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
    return _notices(job.id, _run(session, _HASTY + _RELEASE, {"job": job.id}))


def parts(session: Session, job_id: uuid.UUID) -> list[bytes]:
    """What the job's chunks gave, in the order of its plan."""
    query = select(Chunk.part).where(Chunk.job_id == job_id, Chunk.stage == "run").order_by(Chunk.number)
    return [part for part in session.scalars(query) if part is not None]


def _run(session: Session, statements: str, values: dict[str, Any]) -> Any:
    """The row that the last statement gives, or None."""
    session.flush()
    return session.connection().execute(_parsed(statements), values).first()


_parsed = cache(text)


def _notices(job_id: uuid.UUID, queued: Any) -> list[Notice]:
    return [Notice(job_id, number, queued.build, queued.combines) for number in sorted(queued.numbers)]


def _naming(held: Claim) -> dict[str, Any]:
    return {"job": held.job_id, "number": held.number, "lease": held.lease}
