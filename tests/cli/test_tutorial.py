"""The commands of the README and the tutorial, run by a shell as they are written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.reference import ROOT
from tests.service.serving import serving


def shell_lines(page):
    return "".join(re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)).splitlines()


def recipe(target):
    """What `make TARGET` runs once the set-up is done."""
    dry_run = ["make", "--no-print-directory", "--dry-run", "--old-file=setup", "-C", ROOT, target]
    return subprocess.run(dry_run, capture_output=True, text=True, check=True).stdout.strip()


def run_in_shell(lines):
    """In a scratch folder whose `.venv` is the environment of these tests."""
    Path(".venv").symlink_to(sys.prefix)
    script = "\n".join(recipe(line.split()[1]) if line.startswith("make ") else line for line in lines)
    done = subprocess.run(["bash", "-eu"], input=script, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_readme_goes_from_nothing_to_curves_and_a_loss():
    """With no service running. `make test` is this run itself, and the tutorial's test serves."""
    lines = [line for line in shell_lines("README.md") if not line.startswith(("make test", "make serve"))]
    printed = run_in_shell(lines)
    assert all(words in printed for words in ("Prior curves", "Updated curves", "Expected loss"))
    assert Path("out/plot.png").read_bytes().startswith(b"\x89PNG")
    assert Path("out/report.html").exists()


@pytest.mark.slow
def test_the_tutorial_runs():
    first, *rest = shell_lines("docs/learn/tutorial.md")
    assert (first, recipe("serve")) == ("make serve", ".venv/bin/fragilis serve")
    with serving(Path(os.environ["FRAGILIS_DATA_DIR"]), workers=2) as served:
        run_in_shell(rest)
        assert served.api.get("/v1/jobs", params={"status": "succeeded"}).json()["total"] == 2
    assert len(Path("out/loss.csv").read_text().splitlines()) == 351
    assert Path("out/loss.png").exists()
