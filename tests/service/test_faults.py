"""Whatever dies, an accepted job finishes with the numbers of an undisturbed run.

These run through PgBouncer where it is installed, on a server that ends a transaction after two idle seconds.
`make test-faults-direct` runs them with neither.
"""

import json
import os
import signal
import socket
import time
import uuid
from contextlib import contextmanager, nullcontext

import psutil
import pytest

from fragilis_db.connection import make_engine
from fragilis_db.queries.chunks import Notice
from fragilis_worker.broker import Broker
from tests.service import debian
from tests.service.harness import is_ready, running_cluster, wait_for
from tests.service.holding import (
    HELD_CHUNKS,
    HELD_JOB,
    NEXT_CHUNK,
    between_rounds,
    count_down,
    holding,
    pid_of,
    start_odd_worker,
)
from tests.service.samples import numbers, small_job, undisturbed
from tests.service.tour import INVENTORY

pytestmark = pytest.mark.slow

LEASE_SECONDS = 3
IS_DIRECT = bool(os.environ.get("FRAGILIS_TEST_DIRECT"))


@contextmanager
def strict_and_pooled(url):
    with make_engine(url).begin() as connection:
        connection.exec_driver_sql("ALTER DATABASE postgres SET idle_in_transaction_session_timeout = '2s'")
    with debian.pgbouncer(url) if debian.installed("pgbouncer") else nullcontext(url) as pooled:
        yield pooled


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    undisturbed(HELD_JOB)  # Also compiles, which would otherwise hold up the first short lease.
    through = nullcontext if IS_DIRECT else strict_and_pooled
    with running_cluster(tmp_path_factory.mktemp("faults"), through, lease_seconds=LEASE_SECONDS) as cluster:
        cluster.worker = start_odd_worker(cluster, 2)
        yield cluster


@pytest.fixture
def cluster(servers):
    if not servers.worker.is_running:
        servers.worker.start()
    wait_for(lambda: len(workers_of(servers, servers.worker)) == 2, what="two live workers")
    return servers


def workers_of(cluster, server):
    children = {child.pid for child in psutil.Process(server.process.pid).children()}
    return [worker for worker in cluster.live_workers() if pid_of(worker["name"]) in children]


def chunk_states(cluster, job_id):
    return dict(cluster.sql("SELECT number, state FROM chunks WHERE job_id = :job", job=job_id))


def kill_whole(server):
    os.killpg(server.process.pid, signal.SIGKILL)
    server.process.wait()


def logged(cluster, job_id, message):
    entries = [json.loads(line) for line in cluster.log("worker").splitlines() if line.startswith("{")]
    return [entry for entry in entries if entry.get("job") == job_id and entry["message"].startswith(message)]


def assert_undisturbed(api, job_id, job=HELD_JOB):
    assert numbers(api.result(job_id)) == undisturbed(job)
    assert api.get("/v1/models").json()["total"] == 1


@pytest.mark.skipif(IS_DIRECT, reason="FRAGILIS_TEST_DIRECT is set")
def test_the_conditions_hold(cluster):
    debian.required("pgbouncer")
    with make_engine(cluster.environment["FRAGILIS_DATABASE_URL"]).connect() as connection:
        assert connection.exec_driver_sql("SHOW idle_in_transaction_session_timeout").scalar() == "2s"
        assert connection.connection.driver_connection.info.port == 6432


def test_a_chunk_computes_with_no_transaction_open(cluster, api):
    job = {"kind": "loss", "name": "lingering", "shaking": {"PGA": 0.3}, "simulations": 10}
    job_id = api.submit(job | {"inventory": api.stored("inventories", INVENTORY)})
    assert api.result(job_id)["expected"]["buildings"] == 2
    assert not logged(cluster, job_id, "leaving the lease")
    assert "idle-in-transaction" not in cluster.log("postgres")


def test_a_killed_child(cluster, api):
    with holding(cluster, api) as (job_id, pids):
        os.kill(pids[HELD_CHUNKS[0]], signal.SIGKILL)
    assert_undisturbed(api, job_id)
    assert logged(cluster, job_id, "the lease ran out")


def test_a_killed_worker(cluster, api):
    with holding(cluster, api) as (job_id, _):
        kill_whole(cluster.worker)
    assert api.job(job_id)["status"] == "running"
    cluster.worker.start()
    assert_undisturbed(api, job_id)


def test_redis_restarted_empty(cluster, api):
    redis = cluster.stack.redis.server
    with holding(cluster, api) as (job_id, _):
        kill_whole(redis)
        redis.start()
    assert_undisturbed(api, job_id)


def test_redis_down_while_every_process_finishes_its_chunk(cluster, api):
    """A busy worker is not listening to Redis, so only its failing acknowledgements meet the outage."""
    redis = cluster.stack.redis.server
    with holding(cluster, api) as (job_id, _):
        kill_whole(redis)
    try:
        wait_for(lambda: "running" not in chunk_states(cluster, job_id).values())
        time.sleep(0.5)
    finally:
        redis.start()
    api.wait(job_id, seconds=60)
    assert_undisturbed(api, job_id)


def test_redis_down_at_submission(cluster, api):
    redis = cluster.stack.redis.server
    redis.stop()
    try:
        job_id = api.submit(small_job())
        assert "broker" in api.get("/readyz").json()["detail"]
        assert api.get("/healthz").status_code == 200
        assert api.job(job_id)["status"] == "queued"
    finally:
        redis.start()
    assert_undisturbed(api, job_id, small_job())


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGQUIT], ids=["cleanly", "as in a crash"])
def test_postgres_restarted(cluster, api, how):
    postgres = cluster.stack.postgres.server
    with holding(cluster, api) as (job_id, _):
        postgres.process.send_signal(how)
        postgres.process.wait()
    try:
        for route in (f"/v1/jobs/{job_id}", "/readyz"):
            refusal = api.get(route)
            assert (refusal.status_code, "database" in refusal.json()["detail"]) == (503, True)
        time.sleep(1)
    finally:
        postgres.start()
    wait_for(lambda: is_ready(cluster.url))
    assert_undisturbed(api, job_id)


def test_the_api_killed_mid_upload(cluster, api):
    rows = "".join(f"{n},10.5,45.5,C1,100\n" for n in range(5000))
    file = ("big.csv", f"id,lon,lat,class,value\n{rows}")
    request = api.build_request("POST", "/v1/inventories", files={"file": file})
    head = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
    before = cluster.sql("SELECT count(*) FROM buildings")
    waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'buildings'::regclass"
    with (
        holding(cluster, api) as (job_id, _),
        cluster.engine.begin() as blocker,
        socket.create_connection((api.base_url.host, api.base_url.port)) as wire,
    ):
        blocker.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
        blocker.exec_driver_sql("LOCK TABLE buildings")  # Stops the upload half-way through its storing.
        wire.sendall(f"POST /v1/inventories HTTP/1.1\r\n{head}\r\n".encode() + request.read())
        wait_for(lambda: cluster.sql(waiting), what="the upload to reach the database")
        cluster.api.process.kill()
        cluster.api.process.wait()
    cluster.api.start()
    wait_for(lambda: is_ready(cluster.url))
    assert api.get("/v1/inventories").json()["total"] == 0
    assert cluster.sql("SELECT count(*) FROM buildings") == before
    assert api.upload("inventories", file).json()["count"] == 5000
    assert_undisturbed(api, job_id)


def test_messages_delivered_twice(cluster, api):
    with holding(cluster, api) as (job_id, _):
        ((build, count),) = cluster.sql("SELECT build, chunks FROM jobs WHERE id = :job", job=job_id)
        chunks = list(range(count + 2))
        every = [Notice(uuid.UUID(job_id), number, build) for number in chunks]
        Broker(cluster.stack.redis.url).publish(every * 3)
    assert_undisturbed(api, job_id)
    wait_for(lambda: len(logged(cluster, job_id, "chunk stored")) >= len(chunks))
    assert sorted(entry["chunk"] for entry in logged(cluster, job_id, "chunk stored")) == chunks


def test_a_frozen_worker_that_wakes_after_its_lease(cluster, api):
    number = HELD_CHUNKS[0]
    with holding(cluster, api) as (job_id, pids):
        os.kill(pids[number], signal.SIGSTOP)
    try:
        wait_for(lambda: logged(cluster, job_id, "the lease ran out"))
    finally:
        os.kill(pids[number], signal.SIGCONT)
    assert_undisturbed(api, job_id)
    wait_for(lambda: logged(cluster, job_id, "chunk discarded") or logged(cluster, job_id, "leaving a chunk"))
    assert [entry["chunk"] for entry in logged(cluster, job_id, "chunk stored")].count(number) == 1


def test_a_worker_that_freezes_between_rounds_adds_no_round_when_it_wakes(cluster):
    with between_rounds(cluster) as (job_id, pid):
        os.kill(pid, signal.SIGSTOP)
        assert cluster.operator.job(job_id)["progress"] == pytest.approx(4 / 5)
    try:
        wait_for(lambda: logged(cluster, job_id, "the lease ran out"))
    finally:
        os.kill(pid, signal.SIGCONT)
    assert cluster.operator.result(job_id) == {"seen": list(range(10))}
    stages = [entry["stage"] for entry in logged(cluster, job_id, "chunk stored")]
    assert stages.count("run") == 10


def test_a_job_may_be_cancelled_or_fail_between_rounds(cluster):
    with between_rounds(cluster) as (job_id, _):
        cluster.operator.post(f"/v1/jobs/{job_id}/cancel")
    wait_for(lambda: logged(cluster, job_id, "chunk discarded") or logged(cluster, job_id, "leaving a chunk"))
    assert (cluster.operator.job(job_id)["status"], chunk_states(cluster, job_id)) == ("cancelled", {})
    assert (
        cluster.operator.wait(count_down(cluster, start=4, fails_at=2))["error"] == "there is no round of 2"
    )


def test_a_chunk_that_keeps_killing_its_worker_fails_its_job_alone(cluster, api):
    poisoned, sound = api.submit(small_job(name="poison")), api.submit(small_job())
    job = api.wait(poisoned)
    assert job["status"] == "failed"
    assert "lost its worker 4 times" in job["error"]
    assert_undisturbed(api, sound, small_job())


def test_an_unexpected_error_fails_the_job_and_leaks_no_secret(cluster, api):
    job_id = api.submit(small_job(name="broken"))
    job = api.wait(job_id)
    assert job["status"] == "failed"
    assert "RuntimeError" in job["error"]
    assert "RuntimeError" in api.get(f"/v1/jobs/{job_id}/result").json()["detail"]
    assert "cannot use ***" in logged(cluster, job_id, "the job failed")[0]["traceback"]
    assert cluster.stack.admin_key not in json.dumps(job) + cluster.log("worker") + cluster.log("api")


def test_cancelling_frees_workers_that_are_deep_in_a_chunk(cluster, api):
    job_id = api.submit(small_job(name="endless", samples=40))
    wait_for(lambda: sum(worker["busy"] for worker in cluster.live_workers()) == 2)
    assert api.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    assert_undisturbed(api, api.submit(small_job()), small_job())
    assert api.job(job_id)["status"] == "cancelled"


def test_a_small_job_passes_a_huge_one(cluster, api):
    huge = api.submit(small_job(name="slow", samples=3000))
    wait_for(lambda: chunk_states(cluster, huge).get(1) in ("running", "done"))
    assert_undisturbed(api, api.submit(small_job()), small_job())
    assert api.post(f"/v1/jobs/{huge}/cancel").json()["progress"] < 0.5


def test_a_stopped_worker_drains(cluster, api):
    with holding(cluster, api) as (job_id, pids):
        cluster.worker.ask_to_stop()
        time.sleep(LEASE_SECONDS + 1)  # The chunks in hand must keep their leases meanwhile.
        assert cluster.worker.is_running
    assert cluster.worker.process.wait(60) == 0
    states = chunk_states(cluster, job_id)
    assert [states[number] for number in HELD_CHUNKS] == ["done", "done"]
    assert "running" not in states.values()
    assert not set(pids.values()) & {pid_of(worker["name"]) for worker in cluster.live_workers()}
    cluster.worker.start()
    assert_undisturbed(api, job_id)


def test_another_version_never_joins_a_job_and_starts_an_orphan_afresh(cluster, api):
    with holding(cluster, api) as (job_id, _):
        other = start_odd_worker(cluster, 1, ODD_VERSION="99.0")
        wait_for(lambda: workers_of(cluster, other))
        Broker(cluster.stack.redis.url).publish([Notice(uuid.UUID(job_id), NEXT_CHUNK, None)])
        time.sleep(LEASE_SECONDS)
        assert chunk_states(cluster, job_id)[NEXT_CHUNK] == "queued"
        kill_whole(cluster.worker)
    assert_undisturbed(api, job_id)
    assert api.result(job_id)["model"]["provenance"]["version"] == "99.0"
    assert logged(cluster, job_id, "restarting a job")
    assert [entry["chunk"] for entry in logged(cluster, job_id, "chunk stored")].count(1) == 2
    other.stop()
