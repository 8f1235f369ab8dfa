"""`fragilis serve`: it keeps its data, mends itself, and leaves nothing behind."""

import os
import re
import signal
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest

from tests.service.harness import Api, is_ready, wait_for
from tests.service.samples import MODEL, numbers, small_job, undisturbed
from tests.service.serving import fragilis, serving

pytestmark = pytest.mark.slow


def alive(processes):
    living = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                living.append(process)
    return living


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("serve") / "a folder with spaces", workers=2) as running:
        yield running


def test_one_worker_two_workers_and_the_library_agree_bit_for_bit(served, api):
    job = small_job(seed=7, samples=30)
    expected = undisturbed(job)
    wait_for(lambda: served.api.get("/v1/workers").json()["total"] == 2)
    assert numbers(served.api.run(job)) == expected
    assert numbers(api.run(job)) == expected
    assert undisturbed(job | {"seed": 8})["model"]["states"] != expected["model"]["states"]


def test_a_job_that_stops_at_a_precision_is_the_same_on_two_workers_as_in_the_library(served):
    building = {"class": "rc-special-low", "population": False, "storeys": 1}
    job = small_job(seed=2) | {"building": building, "method": {"precision": 0.025}}
    expected = undisturbed(job)
    assert expected["working"]["samples"] > 50 and expected["working"]["weighted"]
    assert numbers(served.api.run(job)) == expected


def test_only_the_api_listens_and_only_on_loopback(served):
    listening = {
        connection.laddr.ip
        for process in served.family()
        for connection in process.net_connections("inet")
        if connection.status == psutil.CONN_LISTEN
    }
    assert listening == {"127.0.0.1"}
    runtime = Path(served.state["runtime"])
    for private in (served.folder, served.folder / "admin-key", runtime / "postgres", runtime / "redis"):
        assert private.stat().st_mode & 0o077 == 0


def test_the_printed_link_signs_in_once_and_is_not_the_key(served):
    code = re.search(r"#sign-in=(\S+)", served.banner)[1]
    assert served.api.key not in served.banner
    assert Api(served.url, code).get("/v1/me").status_code == 401
    first, second = (
        httpx.post(f"{served.url}/sign-in", json={"code": code}, trust_env=False) for _ in range(2)
    )
    assert Api(served.url, first.json()["key"]).get("/v1/me").json()["project_name"] == "default"
    assert second.status_code == 401


def test_a_data_folder_in_use_is_refused(served):
    second = fragilis("serve", "--data-dir", served.folder, "--port", 0)
    assert second.returncode == 1
    assert f"in use by process {served.process.pid}" in second.stderr
    assert is_ready(served.url)


def test_a_port_in_use_is_refused(served, tmp_path):
    second = fragilis("serve", "--data-dir", tmp_path, "--port", served.api.base_url.port)
    assert (second.returncode, "already in use" in second.stderr) == (1, True)


def test_every_part_that_dies_is_started_again(served):
    before = served.state["processes"]
    assert set(before) == {"PostgreSQL", "Redis", "api", "worker"}
    for pid, _ in before.values():
        os.kill(pid, signal.SIGKILL)
    wait_for(lambda: is_ready(served.url))
    assert numbers(served.api.run(small_job())) == undisturbed(small_job())
    assert all(served.state["processes"][name][0] != pid for name, (pid, _) in before.items())


def test_a_backup_of_a_live_service_restores_whole(served, tmp_path):
    job_id = served.api.submit(small_job())
    result = served.api.result(job_id)
    key = served.api.post("/v1/keys", json={"name": "kept", "role": "reader"}).json()["key"]
    file = tmp_path / "fragilis.dump"
    assert fragilis("backup", file, "--data-dir", served.folder).returncode == 0
    assert "not empty" in fragilis("restore", file, "--data-dir", served.folder).stderr
    (tmp_path / "cut.dump").write_bytes(file.read_bytes()[:-2000])
    assert fragilis("restore", tmp_path / "cut.dump", "--data-dir", tmp_path / "new").returncode == 1
    assert fragilis("restore", file, "--data-dir", tmp_path / "new").returncode == 0
    with serving(tmp_path / "new", workers=0) as restored:
        reader = Api(restored.url, key)
        assert reader.result(job_id) == result
        assert reader.get(f"/v1/models/{result['model']['id']}").json() == result["model"]


def test_data_outlives_a_kill_and_a_stop_and_no_process_does(tmp_path):
    with serving(tmp_path) as first:
        model = first.api.post("/v1/models", json=MODEL).json()
        job_id = first.api.submit(small_job())
        family, runtime = first.family(), Path(first.state["runtime"])
        first.process.kill()
    with serving(tmp_path) as second:
        assert not alive(family)
        assert not runtime.exists()
        assert second.api.key == first.api.key
        assert second.api.get(f"/v1/models/{model['id']}").json() == model
        assert numbers(second.api.result(job_id)) == undisturbed(small_job())
        family, runtime = second.family(), Path(second.state["runtime"])
        second.process.send_signal(signal.SIGINT)
        assert second.process.wait(90) == 0
    assert not alive(family)
    assert not runtime.exists()
