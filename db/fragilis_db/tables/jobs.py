"""The job ledger: jobs, their chunks with leases, and the live workers."""

import uuid
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import CheckConstraint, ForeignKey, Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column

from fragilis_db.tables.base import Base, Now, ProjectKey, ResourceKey

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED = ("queued", "running")


class Job(Base):
    __tablename__ = "jobs"
    __table_args__ = (
        UniqueConstraint("project_id", "idempotency_key"),
        CheckConstraint("status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')", name="status"),
        CheckConstraint("(status = 'succeeded') = (result IS NOT NULL)", name="result"),
        CheckConstraint("(status = 'failed') = (error IS NOT NULL)", name="error"),
        Index(None, "status", "project_id"),
    )

    id: Mapped[ResourceKey]
    project_id: Mapped[ProjectKey]
    kind: Mapped[str]
    request: Mapped[dict[str, Any]]
    idempotency_key: Mapped[str | None]
    status: Mapped[str]
    estimated_seconds: Mapped[float]
    core_seconds: Mapped[float] = mapped_column(default=0.0)
    build: Mapped[str | None]
    """The software that planned the job. No other may run its chunks."""
    chunks: Mapped[int] = mapped_column(default=0)
    chunks_done: Mapped[int] = mapped_column(default=0)
    progress: Mapped[float] = mapped_column(server_default="0")
    """Below 1, and it never falls when a round adds chunks."""
    chunk_share: Mapped[float] = mapped_column(server_default="0")
    """What a chunk of the present round adds to the progress."""
    error: Mapped[str | None]
    result: Mapped[str | None] = mapped_column(deferred=True)
    """JSON text, served as it is."""
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]


class Chunk(Base):
    """A step of an unfinished job. Number 0 plans, the last combines, and those between run.

    A chunk waits, is queued once a message for it is due, runs under a lease, and is done.
    Where the last finds that another round is due, the chunks of that round take its place.
    """

    __tablename__ = "chunks"
    __table_args__ = (
        CheckConstraint("stage IN ('plan', 'run', 'combine')", name="stage"),
        CheckConstraint("state IN ('waiting', 'queued', 'running', 'done')", name="state"),
        CheckConstraint("(state = 'running') = (lease IS NOT NULL)", name="lease"),
        Index(None, "job_id", "state", "number"),
        Index(
            "ix_chunks_active", "state", "changed_at", postgresql_where=text("state IN ('queued', 'running')")
        ),
    )

    job_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    stage: Mapped[str]
    state: Mapped[str]
    work: Mapped[dict[str, Any] | None]
    part: Mapped[bytes | None] = mapped_column(deferred=True)
    attempts: Mapped[int] = mapped_column(default=0)
    lease: Mapped[uuid.UUID | None]
    lease_ends_at: Mapped[datetime | None]
    worker: Mapped[str | None]
    changed_at: Mapped[Now]


class Worker(Base):
    """A worker process, as it last announced itself."""

    __tablename__ = "workers"

    name: Mapped[str] = mapped_column(primary_key=True)
    build: Mapped[str]
    started_at: Mapped[Now]
    live_until: Mapped[datetime]
