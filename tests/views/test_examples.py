"""Every example runs in the library, and its result converts, plots and makes a report."""

import runpy
import sys

import pytest

import fragilis
from fragilis.views.display import cell
from fragilis.views.summaries.results import summarise
from tests.reference import ROOT
from tests.views.pages import Page

EXAMPLES = ROOT / "examples"
JOBS = sorted(path.name for path in EXAMPLES.iterdir() if path.suffix in (".toml", ".json"))
SCRIPTS = sorted(path.name for path in EXAMPLES.glob("*.py"))
LONG_JOBS = {
    "aftershock.toml",
    "choudhury-five-storey.toml",
    "gravity-only.toml",
    "northridge.toml",
    "retrofit.toml",
    "sensitivity.toml",
    "singhal-five-storey.toml",
    "stock.toml",
}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LONG_JOBS)) for name in JOBS]
)
def test_a_job_file(name, tmp_path):
    result = fragilis.run(EXAMPLES / name)
    assert result.to_frame().height > 0
    fragilis.write_report(result, tmp_path / "report.html")
    page, summary = Page((tmp_path / "report.html").read_text("utf-8")), summarise(result)
    assert page.ids[:3] == ["question", "answer", "warnings"] and page.figures
    assert page.section("question").split("?")[1:] and summary.headlines[0].figure in page.section("answer")
    assert all(cell(value) in page.section("results") for value in summary.tables[0].rows[0])
    assert ("raised no warning" in page.section("warnings")) <= (not summary.warnings)
    assert "name no publication" not in page.section("sources")
    assert summary.headlines[0].figure in repr(result) and len(repr(result)) < 300
    assert "table" in Page(result._repr_html_()).tags


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [name, *["--quick"] * ("--quick" in (EXAMPLES / name).read_text())])
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    assert capsys.readouterr().out
