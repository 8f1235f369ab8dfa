"""The library on several cores, and its progress bar."""

import os
import pickle
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import fragilis
from fragilis import InputError
from fragilis.jobs import runner
from fragilis.jobs.local_inputs import LocalInputs
from fragilis.jobs.parts import unpack
from fragilis.jobs.processes import Processes
from fragilis.jobs.registry import parse_request
from tests.reference import ROOT
from tests.views.pages import QUERY, TOWN, model

SCRIPT = """
import sys, psutil, fragilis
print("started", flush=True)
records = fragilis.read_records("examples/synthetic-motion.AT2")
job = {"kind": "fragility", "building": "rc-special-low", "method": {"samples": 12, "records": records}}
alone, shared = fragilis.run(job), fragilis.run(job, cores=2)
assert alone.working == shared.working and alone.model.states == shared.model.states
print("same", psutil.Process().cpu_times().children_user > 0, flush=True)
try:
    job["method"] = {"samples": 2000, "levels": 20}
    fragilis.run(job, cores=2, progress=lambda share: print("running", flush=True))
except KeyboardInterrupt:
    print("interrupted", flush=True)
    sys.stdin.read()
"""
WAITING = """
import time
from fragilis.jobs.processes import Processes
with Processes(2, time.sleep) as processes:
    for _ in processes.parts([0, 600, 600]):
        print("running", flush=True)
"""


def workers_of(process):
    return [one for one in psutil.Process(process.pid).children() if "LokyProcess" in " ".join(one.cmdline())]


def started(script, tmp_path):
    """With no main guard, and in a group of its own, as a terminal would start it."""
    (tmp_path / "script.py").write_text(script)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, tmp_path / "script.py"]
    return subprocess.Popen(
        command, text=True, cwd=ROOT, start_new_session=True, preexec_fn=hear_ctrl_c, **pipes
    )


def hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.mark.slow
def test_a_script_gets_the_same_numbers_on_two_cores_and_ctrl_c_leaves_no_process(tmp_path):
    with started(SCRIPT, tmp_path) as script:
        try:
            assert [script.stdout.readline() for _ in range(3)] == ["started\n", "same True\n", "running\n"]
            workers = workers_of(script)
            os.killpg(script.pid, signal.SIGINT)
            assert next(line for line in script.stdout if line != "running\n") == "interrupted\n"
            assert len(workers) == 2 and not any(one.is_running() for one in workers)
            assert script.communicate("") == ("", "")
        finally:
            script.kill()


@pytest.mark.slow
def test_the_processes_end_when_their_parent_is_killed(tmp_path):
    with started(WAITING, tmp_path) as script:
        assert script.stdout.readline() == "running\n"
        workers = workers_of(script)
        script.kill()
    deadline = time.monotonic() + 30
    assert len(workers) == 2
    while any(one.is_running() and one.status() != psutil.STATUS_ZOMBIE for one in workers):
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.slow
def test_a_process_that_dies_gives_an_error_that_says_what_to_do():
    with pytest.raises(fragilis.FragilisError, match="fewer cores"), Processes(2, os._exit) as processes:
        list(processes.parts([1, 1]))


@pytest.mark.parametrize("cores", [0, -1, 1.5, True, "many", None])
def test_a_wrong_number_of_cores_is_refused(cores):
    with pytest.raises(InputError, match="cores: must be"):
        fragilis.run(QUERY | {"kind": "loss"}, cores=cores, town=TOWN, model=model())


def test_inputs_that_have_been_used_can_still_go_to_another_process():
    request = parse_request(QUERY | {"kind": "loss", "simulations": 10})
    inputs = LocalInputs({"town": TOWN, "model": model()})
    chunk = runner.plan(request, inputs)[-1]
    part = runner.run_chunk(request, inputs, chunk)
    copied = runner.run_chunk(*pickle.loads(pickle.dumps((request, inputs))), chunk)
    np.testing.assert_equal(unpack(copied), unpack(part))


def test_a_bar_in_a_log_ends_at_done(capsys):
    fragilis.run(
        QUERY | {"kind": "loss", "simulations": 10}, progress=True, cores="all", town=TOWN, model=model()
    )
    lines = capsys.readouterr().err.splitlines()
    assert lines[0].endswith(" 0% Starting") and lines[-1] == f"[{'#' * 20}] 100% Done"
