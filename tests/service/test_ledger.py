"""The ledger's rules, in a transaction that is never committed and so is hidden from the workers."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from uuid import uuid4

import pytest
from sqlalchemy import func, select

from fragilis_db import migrate
from fragilis_db.connection import make_engine, make_sessions, without_transaction
from fragilis_db.queries import chunks, jobs, workers
from fragilis_db.tables.access import DEFAULT_PROJECT
from fragilis_db.tables.jobs import Chunk

LIFE = timedelta(minutes=1)


@pytest.fixture
def session(cluster):
    with make_sessions(cluster.engine)() as session:
        yield session


def planned_job(session, count):
    job = jobs.create(session, DEFAULT_PROJECT, "ledger", {"kind": "none"}, 0, [], None)
    chunks.settle(session, claim(session, job, 0), 0)
    chunks.store_plan(session, job, "ours", [{"place": place} for place in range(count)])
    return job


def claim(session, job, number, build="ours"):
    return chunks.claim(session, job.id, number, "worker", build, LIFE)


def released(session, job):
    return [notice.number for notice in chunks.release(session, job)]


def test_each_job_has_a_chunk_out_for_every_worker_of_its_build_and_one_more(session):
    for name, build in (("a", "ours"), ("b", "ours"), ("c", "theirs")):
        workers.announce(session, name, build, LIFE)
    job, other = planned_job(session, 9), planned_job(session, 9)
    assert released(session, job) == [1, 2, 3]
    assert released(session, other) == [1, 2, 3]
    held = claim(session, job, 2)
    assert released(session, job) == []
    assert [notice.number for notice in chunks.store_part(session, held, 0, b"part")] == [4]
    workers.retire(session, "b")
    assert released(session, job) == []


def test_a_chunk_is_claimed_once_when_queued_and_only_by_its_build(session):
    job = planned_job(session, 3)
    assert released(session, job) == [1]
    assert claim(session, job, 2) is None
    assert claim(session, job, 99) is None
    assert claim(session, job, 1, build="theirs") is None
    assert claim(session, job, 1).work == {"place": 0}
    assert claim(session, job, 1) is None


def test_a_further_round_takes_the_place_of_the_combining_chunk(session):
    job, progress = planned_job(session, 1), []
    for number in (1, 2):
        assert released(session, job) == [number]
        (last,) = chunks.store_part(session, claim(session, job, number), 0, b"part %d" % number)
        progress.append(jobs.lock(session, job.id).progress)
        assert (last.number, last.combines) == (number + 1, True)
        held = claim(session, job, number + 1)
        assert held.stage == "combine"
        chunks.store_plan(session, chunks.settle(session, held, 0), "ours", [{"ahead": 3}])
        assert chunks.settle(session, held, 0) is None
    assert chunks.parts(session, job.id) == [b"part 1", b"part 2"]
    assert progress == pytest.approx([1 / 2, 1 / 2 + 1 / 2 / 5])


def test_only_the_lease_renews_and_settles_its_chunk(session):
    job = planned_job(session, 1)
    released(session, job)
    held = claim(session, job, 1)
    stale = replace(held, lease=uuid4())
    assert not chunks.renew(session, stale, LIFE)
    assert chunks.store_part(session, stale, 0, b"late") is chunks.settle(session, stale, 0) is None

    assert chunks.renew(session, held, 10 * LIFE)
    left = select(Chunk.lease_ends_at - func.now()).where(Chunk.lease == held.lease)
    assert session.scalar(left) >= 10 * LIFE
    assert [notice.combines for notice in chunks.store_part(session, held, 2, b"part")] == [True]
    assert chunks.store_part(session, held, 2, b"again") is None
    assert chunks.parts(session, job.id) == [b"part"]
    assert (jobs.lock(session, job.id).chunks_done, job.core_seconds) == (1, 2)


def test_workers_that_race_for_every_chunk_store_each_once_and_combine_once(cluster):
    engine = make_engine(cluster.new_database(), pool_size=8)
    migrate.upgrade(engine)
    sessions, count = make_sessions(engine), 60
    with sessions.begin() as session:
        for name in range(8):
            workers.announce(session, str(name), "ours", LIFE)
        job = planned_job(session, count)
        released(session, job)

    def work(_):
        notices = []
        with without_transaction(sessions) as session:
            for number in range(1, count + 1):
                if held := claim(session, job, number):
                    notices += chunks.store_part(session, held, 1, bytes([number]))
        return notices

    with ThreadPoolExecutor(8) as pool:
        notices = [notice for some in pool.map(work, range(8)) for notice in some]
    assert sorted(notice.number for notice in notices) == list(range(10, count + 2))
    assert [notice.number for notice in notices if notice.combines] == [count + 1]
    with sessions() as session:
        assert chunks.parts(session, job.id) == [bytes([number]) for number in range(1, count + 1)]
        assert jobs.lock(session, job.id).core_seconds == count
    engine.dispose()
