"""Every example in the manual is run or validated, or says why it is not."""

import json
import re
import shlex
import shutil
import subprocess
import tomllib
from functools import cache
from pathlib import Path
from string import Template

import pytest
import typer.main
from pydantic import TypeAdapter, ValidationError

from fragilis.curves.vulnerability import Model
from fragilis.exposure.mapping import ModelMapping
from fragilis.formats.surveys import SurveyOptions
from fragilis.jobs.job_file import JobFile
from fragilis.jobs.registry import parse_request
from fragilis.loss.queries import ComparisonQuery, LossQuery, ModelChoice
from fragilis.structure.stock.section_specs import SectionSpec
from fragilis.structure.stock.specs import BuildingSpec
from fragilis_cli import Client
from fragilis_cli.checking import parse_loss
from fragilis_cli.main import app
from tests.cli.pages import PAGES, blocks, blocks_in, pages_with
from tests.reference import ROOT

PARTS = [
    BuildingSpec,
    SectionSpec,
    LossQuery,
    ComparisonQuery,
    ModelChoice,
    ModelMapping,
    Model,
    SurveyOptions,
]
"""What a JSON example may be, other than a job. Each of these refuses an unknown field."""
QUICK = {"README.md", *(f"docs/how-to/{name}.md" for name in ("command-line", "jobs", "python", "scenarios"))}
COMMAND = re.compile(r"(?:(\w+)=\$\()?fragilis (.*?)\)?(?: +#.*)?")


def lines(block):
    return [line for line in block.text.replace("\\\n", "").splitlines() if line.strip()]


def run_commands(block, cli, variables):
    """In this process if they are all ours, which spares each its start, and otherwise in a shell."""
    found = [COMMAND.fullmatch(line) for line in lines(block)]
    assert not re.search(r"\b(serve|pip|make|docker)\b", block.text), "mark this block as not run"
    if not all(found):
        if "curl" in block.text and not shutil.which("curl"):
            pytest.skip("curl is not on PATH")
        done = subprocess.run(["bash", "-euo", "pipefail"], input=block.text, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout
    for variable, command in (one.groups() for one in found):
        variables[variable] = printed = cli(*shlex.split(Template(command).substitute(variables))).strip()
    return printed


def the_client_agrees_with_the_library(names, printed):
    assert names["stored"].model.states == names["update"].model.states
    assert names["answer"].total.loss == pytest.approx(names["by_cell"].total.loss)


def the_stock_is_the_same_in_both(names, printed):
    served = json.loads(Path("out/result.json").read_text())
    for name, model in names["stock"].models.items():
        assert model.medians.tolist() == [state["median"] for state in served["models"][name]["states"]]
    assert names["again"].analyses == names["loss"].total.excluded == 0


def the_scenario_is_the_same_in_both(names, printed):
    with Client() as client:
        (stored,) = client.items("hazards")
    assert stored["scenario"]["rupture"] == names["quake"].report.rupture.model_dump(mode="json")
    assert stored["scenario"]["stations"][0]["used"] == 6
    assert "local_share" in printed.lower()


def the_files_are_written(*paths):
    def check(names, printed):
        assert all(Path(path).stat().st_size for path in paths)

    return check


AFTERWARDS = {
    "README.md": the_files_are_written("curves.png"),
    "docs/how-to/command-line.md": the_files_are_written("study.toml", "out/report.html", "out/plot.png"),
    "docs/how-to/curves.md": the_files_are_written("models.png", "model.xml"),
    "docs/how-to/loss.md": the_files_are_written("loss.png", "loss.csv"),
    "docs/how-to/python.md": the_client_agrees_with_the_library,
    "docs/how-to/scenarios.md": the_scenario_is_the_same_in_both,
    "docs/how-to/stock.md": the_stock_is_the_same_in_both,
}


@pytest.mark.filterwarnings("ignore::fragilis.FragilisWarning")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] * (page not in QUICK))
        for page in dict.fromkeys([*pages_with("sh", "python"), *AFTERWARDS])
    ],
)
def test_a_pages_commands_and_python_run_in_order(page, cli):
    names, variables, printed = {}, {}, ""
    for block in blocks(page, "sh", "python"):
        if block.is_ours and block.language == "python":
            exec(block.text, names)
        elif block.is_ours:
            printed += run_commands(block, cli, variables)
    if page in AFTERWARDS:
        AFTERWARDS[page](names, printed)


def objects_in(text):
    while text := text.strip():
        found, end = json.JSONDecoder().raw_decode(text)
        text = text[end:]
        yield found


def is_valid_part(value):
    for part in PARTS:
        try:
            return bool(TypeAdapter(part).validate_python(value))
        except ValidationError:
            continue
    return False


@pytest.mark.parametrize("page", pages_with("json", "toml"))
def test_a_pages_requests_are_valid(page):
    for block in (block for block in blocks(page, "json", "toml") if block.is_ours):
        for value in [tomllib.loads(block.text)] if block.language == "toml" else objects_in(block.text):
            if "kind" not in value:
                assert is_valid_part(value), value
                continue
            file = JobFile.of(value)
            parse_request(file.job)
            if file.loss:
                parse_loss(file.loss)
            assert all(json.dumps(path) in json.dumps([file.job, file.loss]) for path in file.uploads)


def test_a_part_with_a_misspelt_field_is_not_valid():
    assert is_valid_part({"design": {"storeys": 4}})
    assert not is_valid_part({"design": {"storeys": 4, "stories": 4}})


def untested(block):
    """Plain text may show output or a formula, but not something to type."""
    if block.tester:
        return not (ROOT / block.tester).is_file()
    if block.language in ("", "text", "math"):
        return block.is_ours and bool(re.search(r'^(fragilis|curl|make|import|from) |^\{"', block.text, re.M))
    return block.is_ours and block.language not in ("sh", "python", "json", "toml")


def test_a_block_that_no_test_reads_says_why():
    assert [(page, block.text) for page in PAGES for block in blocks(page) if untested(block)] == []
    page = (
        "```\nfragilis init\n```\n```ini\na = 1\n```\n<!-- not run: it needs a server -->\n```ini\na = 1\n```"
    )
    assert [untested(block) for block in blocks_in(page)] == [True, True, False]


@cache
def all_commands():
    return typer.main.get_command(app)


def fault_in(command):
    """Of its words and the names of its options, which can be checked without running it."""
    found, words = all_commands(), shlex.split(command, comments=True)
    while hasattr(found, "commands") and words and not words[0].startswith("-"):
        if (found := found.commands.get(words.pop(0))) is None:
            return "no such command"
    known = {"--help", *(name for one in found.params for name in (*one.opts, *one.secondary_opts))}
    return next((word for word in words if word.startswith("--") and word.split("=")[0] not in known), None)


def test_what_is_not_run_still_names_real_commands_and_files():
    commands, files = set(), set()
    for page in PAGES:
        text = (ROOT / page).read_text()
        commands.update(re.findall(r"`fragilis ([^`]+)`", text))
        files.update(re.findall(r"(?<![\w/])examples/[\w.-]*\w", text))
        for block in (block for block in blocks(page) if block.reason):
            commands.update(found[2] for found in map(COMMAND.fullmatch, lines(block)) if found)
            if block.language == "python":
                compile(block.text, page, "exec")
    assert len(commands) > 20 and fault_in("jobs clear --older 3") == "--older"
    assert {command: fault for command in commands if (fault := fault_in(command))} == {}
    assert [name for name in files if not (ROOT / name).exists()] == []
