"""A new method or kind of job is a folder and its line in a registry, with no other file changed."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import fragilis
from tests.service.harness import FRAGILIS, running_cluster

pytestmark = pytest.mark.slow


def add(library, package, folder, registry, entry):
    (library / package / folder).mkdir()
    shutil.copy(
        Path(__file__).parent / "newcomers" / f"{folder}.py", library / package / folder / "__init__.py"
    )
    text = (library / registry).read_text()
    text = text.replace("\nfrom fragilis", f"\nfrom fragilis.{package} import {folder}\nfrom fragilis", 1)
    (library / registry).write_text(text.replace(",\n}\n", f",\n    {entry},\n}}\n", 1))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Servers that run a copy of the library with one more method and one more kind of job."""
    library = tmp_path_factory.mktemp("copy") / "fragilis"
    shutil.copytree(Path(fragilis.__file__).parent, library)
    add(library, "methods", "rule_of_thumb", "methods/registry.py", '"rule-of-thumb": rule_of_thumb.METHOD')
    add(library, "studies", "squares", "jobs/registry.py", '"squares": squares.KIND')
    path = os.pathsep.join(filter(None, [str(library.parent), os.environ.get("PYTHONPATH")]))
    with running_cluster(tmp_path_factory.mktemp("cluster"), requests_per_minute=10**6) as running:
        running.environment["PYTHONPATH"] = path
        running.api, running.url = running.start_api()
        running.start_worker()
        yield running


@pytest.fixture
def command(cluster, api, tmp_path):
    def run(*words):
        environment = cluster.environment | {"FRAGILIS_URL": cluster.url, "FRAGILIS_API_KEY": api.key}
        done = subprocess.run(
            [*FRAGILIS, *words], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_the_api_describes_them(api):
    found = api.get("/v1/methods").json()
    method, kind = found["methods"][-1], found["kinds"][-1]
    assert (method["name"], method["summary"]) == ("rule-of-thumb", "One curve whose median is a guess.")
    assert method["options"]["properties"]["guess"]["maximum"] == 2
    assert (kind["title"], kind["assumptions"]) == ("Squares of numbers", ["The plane is flat."])
    assert {"ThumbOptions", "SquaresResult"} <= api.get("/openapi.json").json()["components"][
        "schemas"
    ].keys()


def test_the_form_builds_the_methods_fields_and_the_page_shows_its_plot(tab, api):
    tab.open("/jobs/new/fragility")
    tab.field("Rule of thumb").check()
    tab.see("One curve whose median is a guess.")
    tab.field("Your guess").fill("0.3")
    tab.page.get_by_text("More about the method").locator("visible=true").click()
    tab.field("Doubled").check()
    tab.field("Mood").select_option("worried")
    tab.field("Factors").fill("1, 2, 4")
    tab.page.keyboard.press("Enter")
    tab.page.get_by_role("img", name="Scaled guess").wait_for()

    (job,) = api.get("/v1/jobs").json()["items"]
    result = api.result(job["id"])
    assert [(state["median"], state["beta"]) for state in result["model"]["states"]] == [(0.6, 0.8)]
    assert result["working"]["factors"] == [1, 2, 4]


def test_the_report_has_the_methods_assumptions_and_plot(command, tmp_path):
    job = {"kind": "fragility", "building": "rc-special-low", "method": "rule-of-thumb"}
    (tmp_path / "job.json").write_text(json.dumps(job))
    command("run", "job.json", "--out", "out")
    report = (tmp_path / "out" / "report.html").read_text()
    assert all(text in report for text in ("taken on trust", "is a plane frame", "Plot: Scaled guess"))
    assert "rule-of-thumb: One curve" in command("methods")


def test_the_kind_has_a_starter_a_report_and_a_page(command, tab, api, tmp_path):
    command("init", "--kind", "squares")
    assert "81" in command("run", "job.toml", "--out", "out")
    report = (tmp_path / "out" / "report.html").read_text()
    assert all(text in report for text in ("The plane is flat.", "Squares grow fast.", "Plot: Areas", ">81<"))

    tab.open("/jobs/new")
    tab.press("Squares of numbers")
    tab.field("Sides").fill("3, 9")
    tab.press("Run the job")
    tab.page.get_by_role("img", name="Areas").wait_for()
    tab.see("Squares grow fast.")
    tab.page.locator("summary", has_text="Squares").click()
    assert tab.rows("Squares") == [["3", "9"], ["9", "81"]]
