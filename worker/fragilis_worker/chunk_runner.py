"""What a worker process does with a notice: claim the chunk, compute it, store it, and queue what follows."""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeVar

from sqlalchemy.orm import Session

from fragilis.curves.model import FragilityModel
from fragilis.errors import FragilisError
from fragilis.exposure.mapping import ModelMapping
from fragilis.jobs import runner
from fragilis.jobs.registry import kind_of, parse_request
from fragilis.schema import Reference, find
from fragilis.steps import Chunk
from fragilis_db.connection import Sessions, is_disk_full, is_outage, without_transaction
from fragilis_db.inputs import StoredInputs, hold_references
from fragilis_db.queries import chunks, jobs, mappings, models, resources
from fragilis_db.queries.chunks import Claim, Notice
from fragilis_db.tables.jobs import Job
from fragilis_worker import lease
from fragilis_worker.broker import Broker
from fragilis_worker.settings import Settings

RETRY_SECONDS = 0.5
FULL_DISK_SECONDS = 3.0
"""Longer, since each try at a full disk leaves dead rows behind."""

T = TypeVar("T")
log = logging.getLogger(__name__)


Outcome = bytes | Callable[[Session, Job], list[Notice]]
"""A computed chunk: its part, or else what storing it does to the locked job."""


@dataclass(frozen=True)
class ChunkRunner:
    settings: Settings
    sessions: Sessions
    broker: Broker
    name: str
    build: str

    def look_at(self, job_id: uuid.UUID, number: int) -> None:
        """Run the chunk if it is still to be had. Whoever ends a round starts the next, or combines."""
        life = timedelta(seconds=self.settings.lease_seconds)
        claim = self._commit(
            lambda session: chunks.claim(session, job_id, number, self.name, self.build, life),
            is_one_message=True,
        )
        if claim is None:
            return
        with lease.keep(self.sessions, self.settings, claim, self.name) as computed:
            notices = self._work(claim, computed)
        if notices and notices[0].combines:
            self.look_at(job_id, notices[0].number)
        else:
            self.broker.publish(notices)

    def _work(self, claim: Claim, computed: threading.Event) -> list[Notice]:
        started = time.perf_counter()
        context = {"job": claim.job_id, "chunk": claim.number, "stage": claim.stage}
        try:
            # A job's inputs cannot change, so no transaction need stay open while it computes.
            with without_transaction(self.sessions) as session:
                outcome = self._compute(session, claim)
            computed.set()
            return self._store(claim, outcome, time.perf_counter() - started)
        except Exception as error:
            if is_outage(error):
                log.warning("leaving the lease to run out; the database failed: %s", error, extra=context)
                return []
            expected = isinstance(error, FragilisError)
            log.error("the job failed: %s", error, extra=context, exc_info=not expected)
            reason = str(error) if expected else _unexpected(claim, error)
            return self._store(claim, _failure(reason), time.perf_counter() - started)

    def _compute(self, session: Session, claim: Claim) -> Outcome:
        request, inputs = parse_request(claim.request), StoredInputs(session, claim.project_id)
        if claim.stage == "run":
            return runner.run_chunk(request, inputs, claim.work)
        if claim.stage == "plan":
            return _round(self.build, runner.plan(request, inputs))
        parts = chunks.parts(session, claim.job_id)
        if further := runner.extend(request, inputs, parts):
            return _round(self.build, further)
        result, new_models = runner.combine(request, inputs, parts, job=str(claim.job_id))
        new_mappings = kind_of(request).mappings(result)
        return _success(result.model_dump_json(by_alias=True), new_models, new_mappings, inputs.also_read())

    def _store(self, claim: Claim, outcome: Outcome, seconds: float) -> list[Notice]:
        def store(session: Session) -> list[Notice] | None:
            if isinstance(outcome, bytes):
                return chunks.store_part(session, claim, seconds, outcome)
            job = chunks.settle(session, claim, seconds)
            return outcome(session, job) if job else None

        notices = self._commit(store, is_one_message=isinstance(outcome, bytes))
        context = {
            "job": claim.job_id,
            "chunk": claim.number,
            "stage": claim.stage,
            "seconds": round(seconds, 3),
        }
        log.info("chunk discarded: its lease is lost" if notices is None else "chunk stored", extra=context)
        return notices or []

    def _commit(self, change: Callable[[Session], T], is_one_message: bool) -> T:
        """Make a change in one transaction, trying again through an outage as long as a lease.

        A full disk is waited out however long it lasts, so that it never uses up a chunk's tries.
        """
        deadline = time.monotonic() + self.settings.lease_seconds
        while True:
            try:
                with (
                    without_transaction(self.sessions) if is_one_message else self.sessions.begin() as session
                ):
                    return change(session)
            except Exception as error:
                if is_disk_full(error):
                    log.error("the database's disk is full; waiting for room")
                    time.sleep(FULL_DISK_SECONDS)
                    deadline = time.monotonic() + self.settings.lease_seconds
                elif not is_outage(error) or time.monotonic() > deadline:
                    raise
            time.sleep(RETRY_SECONDS)


def _round(build: str, plan: list[Chunk]) -> Outcome:
    def store_plan(session: Session, job: Job) -> list[Notice]:
        chunks.store_plan(session, job, build, plan)
        return chunks.release(session, job)

    return store_plan


def _success(
    result: str,
    new_models: list[FragilityModel],
    new_mappings: Mapping[str, ModelMapping],
    also_read: set[uuid.UUID],
) -> Outcome:
    def finish(session: Session, job: Job) -> list[Notice]:
        resources.depend(session, job.id, also_read)
        needs = resources.needs(session, job.id)
        for model in new_models:
            models.store(session, job.project_id, model, _needed_by(model, job, needs))
        for mapping_id, mapping in new_mappings.items():
            held = hold_references(session, job.project_id, mapping)
            mappings.create(session, job.project_id, mapping, held, uuid.UUID(mapping_id))
        jobs.end(session, job, "succeeded", result=result)
        return []

    return finish


def _needed_by(model: FragilityModel, job: Job, needs: list[uuid.UUID]) -> list[uuid.UUID]:
    """All that the job read; but a model with a request of its own needs only what that names."""
    request = model.provenance.request or {}
    if request.get("kind") == job.kind:
        return needs
    named = {uuid.UUID(reference) for _, reference in find(parse_request(request), Reference)}
    return [needed for needed in needs if needed in named]


def _failure(reason: str) -> Outcome:
    def fail(session: Session, job: Job) -> list[Notice]:
        jobs.end(session, job, "failed", error=reason.replace("\0", ""))
        return []

    return fail


def _unexpected(claim: Claim, error: Exception) -> str:
    """The kind of error only: its text could hold anything, and is in the log."""
    return (
        f"chunk {claim.number} ({claim.stage}) met an unexpected {type(error).__name__}; "
        "the worker's log has the details under this job's id"
    )
