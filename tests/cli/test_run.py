"""`fragilis run` and the commands for jobs."""

import json
import os
import pty
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import fragilis
from fragilis_cli.embedded.folder import DataFolder
from tests.service.harness import FRAGILIS, wait_for

MODEL = {"name": "Prior", "intensity": "PGA", "median_uncertainty": 0.3}
MODEL["states"] = [
    {"name": "slight", "median": 0.3, "beta": 0.6},
    {"name": "moderate", "median": 0.6, "beta": 0.6},
]
UPDATE = """
kind = "update"
model = "prior.json"
observations = "survey.csv"
seed = 3
[uploads."survey.csv"]
columns = { damage_state = "verdict" }
[loss]
inventory = "../examples/invented-inventory.csv"
shaking = { PGA = 0.3 }
models = { rc-special-low = "this" }
loss_ratios = { slight = 0.1, moderate = 0.1 }
"""
LONG_JOB = {"kind": "fragility", "building": "rc-special-low", "method": {"samples": 5000}}


@pytest.fixture
def update_file():
    folder = Path("study")
    folder.mkdir()
    (folder / "prior.json").write_text(json.dumps(MODEL))
    (folder / "survey.csv").write_text("PGA,verdict,count\n0.3,none,90\n0.3,slight,8\n0.3,moderate,2\n")
    (folder / "job.toml").write_text(UPDATE)
    return folder / "job.toml"


def processes_of(folder):
    """Every live process that a command with this data folder started."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            is_ours = (
                process.environ().get("FRAGILIS_DATA_DIR") == str(folder) or str(folder) in process.cwd()
            )
            found += [process] if is_ours and process.pid != os.getpid() else []
    return found


def test_json_is_the_result_with_the_loss_under_both_models(cli, api, update_file):
    printed = cli.json("run", update_file, "--out", "out/deeper")
    (job,) = api.get("/v1/jobs").json()["items"]
    assert printed == json.loads(Path("out/deeper/result.json").read_text())
    prior, updated = printed.pop("prior_loss")["total"], printed.pop("loss")["total"]
    assert printed == api.get(f"/v1/jobs/{job['id']}/result").json()
    assert prior["loss"] == pytest.approx(0.5 * 0.1 * prior["value"])  # Shaken at the first median.
    assert updated["loss"] < prior["loss"]
    assert printed["model"]["states"] == fragilis.run(update_file).model.model_dump(mode="json")["states"]
    assert Path("out/deeper/plot.png").read_bytes().startswith(b"\x89PNG")
    assert job["id"] in Path("out/deeper/report.html").read_text()


def test_a_file_is_stored_once_until_it_changes(cli, api, update_file):
    for _ in range(2):
        cli("jobs", "estimate", update_file)
    assert cli.json("catalog", "counts")["total"]["buildings"] == 100
    with Path("study/survey.csv").open("a") as survey:
        survey.write("0.4,none,1\n")
    cli("jobs", "estimate", update_file)
    assert [one["count"] for one in api.get("/v1/surveys").json()["items"]] == [101, 100]


def test_a_failing_loss_query_costs_neither_the_result_nor_the_truth(cli, update_file):
    update_file.write_text(UPDATE.replace("PGA = 0.3", "PGV = 0.3"))
    outcome = cli.attempt("run", update_file, "--out", "out")
    assert outcome.code == 1 and "Updated curves" in outcome.out
    assert "its loss query did not" in outcome.err.splitlines()[-1]
    assert "loss" not in json.loads(Path("out/result.json").read_text())


def test_a_job_is_submitted_once_followed_and_deleted(cli):
    submit = ("jobs", "submit", "examples/risk.toml", "--idempotency-key", "once")
    job = cli(*submit).strip()
    assert cli.json(*submit)["id"] == job
    assert "Average annual loss" in cli("jobs", "wait", job)
    assert cli.json("jobs", "result", job)["total"]["buildings"] == 350
    assert job in cli("jobs", "list", "--status", "succeeded")
    assert "succeeded" in cli("jobs", "show", job)
    assert "succeeded" in cli.error("jobs", "cancel", job)
    assert cli.json("jobs", "delete", job) == {"deleted": [job]}
    assert job in cli.error("jobs", "show", job)


def test_a_cancelled_job_is_a_failure(cli):
    Path("long.json").write_text(json.dumps(LONG_JOB))
    job = cli("jobs", "submit", "long.json").strip()
    assert "cancelled" in cli("jobs", "cancel", job)
    assert "cancelled" in cli.error("jobs", "wait", job)
    assert "cancelled" in cli.error("jobs", "result", job, "--json")


def test_ctrl_c_at_a_terminal_cancels_the_job(cli, api):
    Path("long.json").write_text(json.dumps(LONG_JOB))
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([*FRAGILIS, "run", "long.json"], stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert process.returncode == 130 and b"Traceback" not in shown
    assert [job["status"] for job in api.get("/v1/jobs").json()["items"]] == ["cancelled"]


@pytest.mark.slow
def test_the_main_example_runs_on_servers_of_its_own(tmp_path):
    """As `make run` does, but while another command holds the data folder."""
    held = DataFolder(tmp_path / "data")
    held.acquire()
    try:
        command = [*FRAGILIS, "run", "examples/northridge.toml", "--out", "out"]
        done = subprocess.run(command, capture_output=True, text=True)
    finally:
        held.release()
    assert done.returncode == 0, done.stderr
    assert "temporary" in done.stderr and "100% Done" in done.stderr
    result = json.loads(Path("out/result.json").read_text())
    assert result["working"]["samples"] == 100 and result["report"]["buildings"] == 184
    for title in ("Prior curves", "Updated curves", "include a model error", "Expected loss: invented"):
        assert title in done.stdout
    for side in ("prior_loss", "loss"):
        figures = [result[side]["total"]["loss"], *result[side]["loss_interval"]]
        loss, low, high = (f"{float(f'{one:.2g}'):,.0f}" for one in figures)  # The intervals are wide.
        assert f"{loss} {low} to {high}" in " ".join(done.stdout.split())
    before, after = (result[side]["loss_interval"] for side in ("prior_loss", "loss"))
    assert before[0] < after[0] < after[1] < before[1]
    assert processes_of(tmp_path / "data") == []


@pytest.mark.slow
def test_sigterm_cancels_the_job_and_leaves_no_process(offline, tmp_path):
    Path("long.json").write_text(json.dumps(LONG_JOB))
    with subprocess.Popen([*FRAGILIS, "run", "long.json"], stderr=subprocess.PIPE, text=True) as process:
        assert any("%" in line for line in process.stderr)
        assert len(processes_of(tmp_path / "data")) >= 5
        assert "in use" in offline.attempt("jobs", "list").err
        process.terminate()
        assert "Cancelled job" in process.stderr.read()
    assert process.returncode == 143
    wait_for(lambda: not processes_of(tmp_path / "data"), 5, "the servers to end")
    assert [job["status"] for job in offline.json("jobs", "list")["items"]] == ["cancelled"]
