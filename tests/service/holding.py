"""Holding two odd workers still inside a job, so that a fault lands there however busy the machine is."""

from contextlib import contextmanager

from fragilis_db.connection import make_sessions
from fragilis_db.queries import jobs
from fragilis_db.queries.chunks import Notice
from fragilis_db.tables.access import DEFAULT_PROJECT
from fragilis_worker.broker import Broker
from tests.service.harness import wait_for
from tests.service.samples import ODD_WORKER, small_job

HELD_JOB = small_job(name="held", samples=80)
HELD_CHUNKS = (2, 3)
NEXT_CHUNK = 4


def start_odd_worker(cluster, processes, prefix=(), **environment):
    return cluster.start_worker(
        processes, [*prefix, *ODD_WORKER], environment | {"ODD_HOLD": str(_hold_file(cluster))}
    )


def pid_of(name):
    return int(name.rpartition(":")[2])


@contextmanager
def holding(cluster, api):
    """Submit HELD_JOB, and give its id and the process id for each of HELD_CHUNKS.

    Until the block ends, the first chunk is stored, those two are running, and NEXT_CHUNK is queued.
    Both processes being in this job, neither can still be leaving a job that an earlier test cancelled.
    """
    query = """SELECT number, worker FROM chunks WHERE job_id = :job AND state = 'running'
               AND EXISTS (SELECT FROM chunks WHERE job_id = :job AND number = 1 AND state = 'done')"""

    def holders():
        running = {number: pid_of(worker) for number, worker in cluster.sql(query, job=job_id)}
        return running if set(running) == set(HELD_CHUNKS) else None

    _hold_file(cluster).touch()
    try:
        job_id = api.submit(HELD_JOB)
        yield job_id, wait_for(holders, what="both processes to hold a chunk")
    finally:
        _hold_file(cluster).unlink()


def _hold_file(cluster):
    return cluster.stack.folder.path / "hold"


def count_down(cluster, **request):
    """Store a job of a kind that the odd workers alone know, as the API would, and give its id."""
    with make_sessions(cluster.engine).begin() as session:
        job = jobs.create(session, DEFAULT_PROJECT, "rounds", {"kind": "countdown"} | request, 1, [], None)
    Broker(cluster.stack.redis.url).publish([Notice(job.id, 0, None)])
    return str(job.id)


@contextmanager
def between_rounds(cluster):
    """Give the id of a countdown from 4, and the process that is held while it plans the second round."""
    query = "SELECT worker FROM chunks WHERE job_id = :job AND stage = 'combine' AND state = 'running'"
    _hold_file(cluster).touch()
    try:
        job_id = count_down(cluster, start=4, name="held between rounds")
        yield job_id, pid_of(wait_for(lambda: cluster.sql(query, job=job_id))[0][0])
    finally:
        _hold_file(cluster).unlink()
