"""The code of the pages on the command line and on Python."""

import re
import shlex
import tomllib
from pathlib import Path
from string import Template

import pytest

from fragilis.jobs.job_file import JobFile
from fragilis.jobs.registry import parse_request
from fragilis_cli.checking import parse_loss
from tests.reference import ROOT


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert found
    return found


def test_the_commands_run(cli):
    variables = {}
    for line in "".join(blocks("how-to/command-line.md", "sh")).replace("\\\n", "").splitlines():
        variable, command = re.fullmatch(r"(?:(\w+)=\$\()?fragilis (.*?)\)?", line).groups()
        variables[variable] = cli(*shlex.split(Template(command).substitute(variables))).strip()
    assert all(Path(name).exists() for name in ("out/report.html", "loss.png", "models.png", "model.xml"))


@pytest.mark.filterwarnings("ignore::fragilis.FragilisWarning")
def test_the_scenario_runs_from_python_and_from_the_command_line(cli):
    names = {}
    exec(blocks("how-to/scenarios.md", "python")[0], names)
    command = shlex.split(blocks("how-to/scenarios.md", "sh")[0].replace("\\\n", ""))[1:]
    stored = cli.json(*command)
    assert stored["scenario"]["rupture"] == names["quake"].report.rupture.model_dump(mode="json")
    assert stored["scenario"]["stations"][0]["used"] == 6
    assert "local_share" in cli(*command).lower()


def test_the_job_file_has_valid_fields():
    file = JobFile.of(tomllib.loads(blocks("how-to/command-line.md", "toml")[0]))
    assert parse_request(file.job).observations in file.uploads
    assert parse_loss(file.loss).hazard in file.uploads


@pytest.mark.filterwarnings("ignore::fragilis.FragilisWarning")
def test_the_python_runs_and_the_client_agrees_with_the_library(cli):
    names = {}
    for block in blocks("how-to/python.md", "python"):
        exec(block, names)
    assert names["stored"].model.states == names["update"].model.states
    assert names["answer"].total.loss == pytest.approx(names["by_cell"].total.loss)
