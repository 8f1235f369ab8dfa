"""What the sweeper mends. Any number may run at once: each skips a job that another has locked."""

import uuid
from collections.abc import Collection, Iterator
from datetime import timedelta

from sqlalchemy import Select, delete, func, or_, select, update
from sqlalchemy.orm import Session

from fragilis_db.queries import jobs
from fragilis_db.queries.chunks import Notice
from fragilis_db.tables.jobs import UNFINISHED, Chunk, Job, Worker

MAX_ATTEMPTS = 4
BATCH = 200


def reclaim_leases(session: Session) -> list[Notice]:
    """Queue again each chunk whose lease ran out, or fail its job once it has had all its tries."""
    expired = (Chunk.state == "running") & (Chunk.lease_ends_at < func.now())
    notices = []
    for job in _locked(session, select(Chunk.job_id).where(expired).distinct()):
        query = select(Chunk).where(Chunk.job_id == job.id, expired).with_for_update(skip_locked=True)
        chunks = session.scalars(query).all()
        if spent := next((chunk for chunk in chunks if chunk.attempts >= MAX_ATTEMPTS), None):
            reason = (
                f"chunk {spent.number} ({spent.stage}) lost its worker {spent.attempts} times in a row; "
                "it may be crashing the process, using up its memory or failing in the database"
            )
            jobs.end(session, job, "failed", error=reason)
            continue
        for chunk in chunks:
            chunk.state, chunk.lease, chunk.changed_at = "queued", None, func.clock_timestamp()
            notices.append(Notice(job.id, chunk.number, job.build))
    return notices


def find_unheard(
    session: Session, drained_builds: Collection[str | None], short_wait: timedelta, long_wait: timedelta
) -> list[Notice]:
    """Queued chunks whose message seems lost.

    That is after `short_wait` where their queue in the broker is empty, and after `long_wait` anyhow.
    """
    drained = func.coalesce(Job.build, "").in_([build or "" for build in drained_builds])
    overdue = (Chunk.state == "queued") & or_(
        Chunk.changed_at < func.now() - long_wait, drained & (Chunk.changed_at < func.now() - short_wait)
    )
    notices = []
    for job in _locked(session, select(Chunk.job_id).join(Job).where(overdue).distinct()):
        numbers = session.scalars(
            update(Chunk)
            .where(Chunk.job_id == Job.id, Job.id == job.id, overdue)
            .values(changed_at=func.clock_timestamp())
            .returning(Chunk.number)
            .execution_options(synchronize_session=False)
        )
        notices += [Notice(job.id, number, job.build) for number in sorted(numbers)]
    return notices


def restart_orphans(session: Session, own_build: str, patience: timedelta) -> list[Notice]:
    """Start afresh each job whose build has no worker left, so that two builds never share a result."""
    staffed = select(Worker.name).where(Worker.build == Job.build, Worker.live_until > func.now() - patience)
    orphans = select(Job.id).where(Job.status.in_(UNFINISHED), Job.build != own_build, ~staffed.exists())
    notices = []
    for job in _locked(session, orphans):
        if session.scalar(orphans.where(Job.id == job.id)) is None:
            continue
        session.execute(delete(Chunk).where(Chunk.job_id == job.id))
        job.build, job.chunks, job.chunks_done, job.progress = None, 0, 0, 0
        session.add(Chunk(job_id=job.id, number=0, stage="plan", state="queued"))
        notices.append(Notice(job.id, 0, None))
    return notices


def _locked(session: Session, job_ids: Select[uuid.UUID]) -> Iterator[Job]:
    for job_id in session.scalars(job_ids.limit(BATCH)).all():
        job = jobs.lock(session, job_id, wait=False)
        if job is not None and job.status in UNFINISHED:
            yield job
