"""Compiling ahead: that it leaves nothing out, and what the commands say of it."""

import json
import subprocess
import sys

import pytest

from fragilis.compiled import njit
from fragilis.jobs import warm_up
from fragilis_cli.embedded.compiler import NOTICE, compiler_if_due
from tests.reference import ROOT

REHEARSAL = """
import importlib, json, pkgutil
import fragilis
from fragilis.compiled import CACHED
from fragilis.jobs import warm_up

known = list(CACHED)
for module in pkgutil.walk_packages(fragilis.__path__, "fragilis."):
    importlib.import_module(module.name)
warm_up.compile_all()
versions = [len(function.signatures) for function in CACHED]
fragilis.run("examples/response.toml")
fragilis.run("examples/fit-survey.toml")
print(json.dumps({
    "not imported": [function.__name__ for function in CACHED if function not in known],
    "not called": [function.__name__ for function, count in zip(CACHED, versions) if count == 0],
    "other types": [f.__name__ for f, count in zip(CACHED, versions) if len(f.signatures) > count],
    "still due": [] if warm_up.is_complete() else ["some"],
}))
"""


@pytest.fixture
def uncompiled(tmp_path, monkeypatch):
    """One small function stands for all the compiled code."""
    (file := tmp_path / "fresh.py").write_text("def double(x):\n    return 2 * x\n")
    names = {"__name__": "__main__"}
    exec(compile(file.read_text(), file, "exec"), names)
    monkeypatch.setattr("fragilis.compiled.CACHED", cached := [])
    monkeypatch.setattr(warm_up, "CACHED", cached)
    function = njit(cache=True)(names["double"])
    monkeypatch.setattr(warm_up, "compile_all", lambda: function(1.0))


@pytest.mark.slow
def test_the_warm_up_calls_every_cached_function():
    """If this fails, add a call to `jobs/warm_up.py`, or make the function `inlined`."""
    done = subprocess.run([sys.executable, "-c", REHEARSAL], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert {fault: names for fault, names in json.loads(done.stdout).items() if names} == {}


def test_compile_says_when_it_has_work(offline, uncompiled):
    assert offline.attempt("compile", "--quiet").err.splitlines() == [NOTICE, "The code is compiled."]
    assert offline.attempt("compile", "--quiet").err == ""
    assert offline.attempt("compile").err == "The code is compiled.\n"


def test_compile_fails_if_the_code_is_not_kept(offline, uncompiled, monkeypatch):
    monkeypatch.setattr(warm_up, "compile_all", lambda: None)
    outcome = offline.attempt("compile")
    assert outcome.code == 1 and "NUMBA_CACHE_DIR" in outcome.err


def test_a_run_starts_the_compiler_only_if_it_is_due_and_stops_it(uncompiled, capsys):
    with compiler_if_due() as process:
        assert process.poll() is None
    assert process.poll() is not None
    warm_up.compile_all()
    with compiler_if_due() as process:
        assert process is None
    assert capsys.readouterr().err.count(NOTICE) == 1
