"""What the command does with no server: help, starter files, validation and errors."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from fragilis import __version__
from fragilis.jobs.registry import KINDS
from fragilis.views.display import DisplayTable
from fragilis_cli import terminal
from fragilis_cli.failures import describe_failure
from fragilis_cli.main import app
from tests.service.harness import FRAGILIS


def test_help_imports_nothing_slow():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *FRAGILIS[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported and "validate" in done.stdout
    assert not imported & {"numpy", "pydantic", "httpx", "polars", "matplotlib", "sqlalchemy"}


def test_every_command_says_what_it_does(offline):
    def walk(command):
        yield command
        for inner in getattr(command, "commands", {}).values():
            yield from walk(inner)

    assert [one.name for one in walk(typer.main.get_command(app)) if not one.help] == []
    assert offline("--version") == f"fragilis {__version__}\n"
    bare = offline.attempt("models")
    assert (bare.code, "lineage" in bare.out, bare.err) == (2, True, "")


@pytest.mark.parametrize("kind", KINDS)
def test_each_starter_file_is_valid(offline, kind):
    stand_ins = {"buildings.csv": "invented-inventory.csv", "record.AT2": "synthetic-motion.AT2"}
    stand_ins |= {name: f"invented-{name}" for name in ("shaking.csv", "hazard-curves.csv")}
    for name, example in stand_ins.items():
        shutil.copy(f"examples/{example}", name)
    Path("survey.csv").write_text("PGA,damage_state,count\n0.1,none,30\n0.3,slight,8\n0.3,none,9\n")
    offline("init", "--kind", kind)
    verdict = offline.json("validate", "job.toml")
    assert verdict["complete"] and verdict["estimated_seconds"] > 0
    assert "exists" in offline.error("init")


LOSS = '[loss]\ninventory = "examples/invented-inventory.csv"\nmodels = { rc-special-low = "this" }\n'
LOW = 'kind = "fragility"\nbuilding = "rc-special-low"\n'
BAD_JOBS = {
    "kind = ": "not valid TOML",
    'kind = "fragility"\nbuilding = "castle"': "building",
    LOW + "method = { samples = -1 }": "samples",
    LOW + 'observations = "absent.csv"': "no file absent.csv",
    LOW + 'observations = "absent"': "neither a file nor",
    LOW + 'observations = "examples/northridge-1994.csv"\nmethod = { intensity = "PGA" }': "PGA",
    LOW + 'observations = "examples/invented-shaking.csv"': "invented-shaking.csv",
    LOW + '[uploads."typo.csv"]\nscale = "hazus"': "typo.csv",
    LOW + LOSS: "hazard or shaking",
    LOW + LOSS + "shaking = { PGV = 0.3 }": "SA_avg(0.1,0.5)",
}


@pytest.mark.parametrize(("text", "cause"), BAD_JOBS.items(), ids=BAD_JOBS.values())
def test_a_bad_job_is_refused_before_any_server_starts(offline, text, cause):
    Path("job.toml").write_text(text)
    assert cause in offline.error("validate", "job.toml")
    assert cause in offline.error("run", "job.toml", "--json")
    assert not Path("data").exists()


def test_validate_says_when_it_could_not_check_everything(offline):
    Path("job.toml").write_text(LOW + 'observations = "3f0c1d52-7a0e-4c5b-9d43-6b1f2a8e9c77"')
    assert offline.json("validate", "job.toml")["complete"] is False
    assert "jobs estimate" in offline("validate", "job.toml")


def test_other_mistakes_are_refused_before_any_server_starts(offline):
    inventory = "examples/invented-inventory.csv"
    assert "cannot write" in offline.error("run", "examples/risk.toml", "--out", "examples/risk.toml/out")
    assert "cannot read" in offline.error("run", "absent.toml")
    assert "no file" in offline.error("hazards", "upload", "absent.xml")
    assert "hazard or shaking" in offline.error("loss", inventory)
    assert "must end in" in offline.error("loss", inventory, "--shaking", "PGA=0.3", "--export", "loss.doc")
    assert "NAME=VALUE" in offline.error("loss", inventory, "--shaking", "0.3", code=2)
    assert "fragilis run --help" in offline.error("run", "--colour", code=2)
    assert "fragilis serve" in offline.error("sign-in")
    assert not Path("data").exists()


def test_servers_out_of_reach_give_one_line_with_no_secret(offline, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        monkeypatch.setenv("FRAGILIS_API_KEY", "frg_very-secret")
        monkeypatch.setenv("FRAGILIS_DATABASE_URL", f"postgresql://user:very-secret@{address}/fragilis")
        lines = [
            offline.error("jobs", "list", "--url", f"http://user:very-secret@{address}"),
            offline.error("migrate"),
        ]
    assert all("cannot reach" in line and "very-secret" not in line for line in lines)
    unexpected = describe_failure(KeyError("redis://:other-secret@host frg_very-secret"))
    assert unexpected.startswith("unexpected KeyError") and "secret" not in unexpected


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*FRAGILIS, "--version"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_narrow_terminal_wraps_text_and_keeps_ids_and_the_total(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "70")
    identifier = "3f0c1d52-7a0e-4c5b-9d43-6b1f2a8e9c77"
    rows = [[identifier, "a long name " * 6, 1234567.0]] * 9 + [["Total", "", 9.0]]
    terminal.show_table(DisplayTable("", ["Id", "Name", "Loss"], rows), most_rows=3)
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= 70
    assert printed.count(identifier) == printed.count("1,234,567") == 2
    assert "7 more rows" in printed and "Total" in printed
