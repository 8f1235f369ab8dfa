"""What a notebook shows of each thing, and the notebooks that ship as examples."""

import json
import shutil
import sys

import numpy as np
import polars as pl
import pytest
from shapely import box

import fragilis
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.mapping import ModelMapping
from fragilis.exposure.regions import RegionSet
from tests.reference import ROOT
from tests.views.pages import HOSTILE, QUERY, TOWN, Page, model

EXAMPLES = ROOT / "examples"
NOTEBOOKS = sorted(path.name for path in EXAMPLES.glob("*.ipynb"))


def hostile_things():
    town, named = Inventory.of(TOWN | {"class": [HOSTILE] * 4}), model(HOSTILE, last=HOSTILE)
    query = QUERY | {"inventory": town, "models": {HOSTILE: named}, "group_by": ["loss"]}
    query |= {"loss_ratios": {"cracked": 0.5, HOSTILE: 1}}
    answer = fragilis.expected_loss(query)
    function = {"loss_type": "structural", "levels": [0.1, 1], "means": [0, 0.5]}
    return [
        named,
        town,
        answer,
        answer.groups[0],
        fragilis.VulnerabilityModel(name=HOSTILE, intensity="PGA", functions=[function]),
        fragilis.damage_matrix(named),
        fragilis.compare_loss(query | {"after": {"loss_ratios": {"cracked": 0.1, HOSTILE: 1}}}),
        fragilis.inventory_totals(town, {"group_by": ["class"]}),
        fragilis.run(query | {"kind": "loss", "simulations": 10}),
        fragilis.read_survey(pl.DataFrame({"class": HOSTILE, "PGA": 0.3, "damage_state": ["D0", "D2"]})),
        fragilis.Record(HOSTILE, 0.01, np.ones(100_000)),
        RegionSet([HOSTILE], [box(0, 0, 1, 1)]),
        ModelMapping(name=HOSTILE, rules=[{"class": HOSTILE, "model": HOSTILE}]),
    ]


def test_everything_has_a_short_line_and_a_table_in_which_hostile_text_stays_text():
    for thing in hostile_things():
        line, page = repr(thing), Page(html := thing._repr_html_())
        assert type(thing).__name__ in line and len(line) < 520 and "\n" not in line and str(thing) == line
        assert "table" in page.tags and "script" not in page.tags and HOSTILE in page.text, line
        assert html.strip().startswith('<div class="fragilis tex2jax_ignore mathjax_ignore">')


def test_the_lines_say_what_matters():
    answer = fragilis.expected_loss(QUERY, town=TOWN, model=model())
    assert repr(model()) == "<FragilityModel “Frames”, median PGA: cracked 0.40, broken 0.80>"
    assert repr(Inventory.of(TOWN)) == "<Inventory 4 buildings of 2 classes, in 4 rows>"
    assert repr(answer) == "<LossAnswer Expected loss: 110 (90% interval 56 to 160); 1 warning>"
    assert f"loss={answer.total.loss!r}" in repr(answer.total)
    assert "A simulation also averages over the scatter" in answer._repr_html_()


@pytest.mark.parametrize("name", ["invented-shaking.csv", "invented-hazard-curves.csv"])
def test_a_hazard_shows_its_measures_and_not_its_arrays(name):
    hazard = fragilis.read_hazard(EXAMPLES / name)
    assert repr(hazard).endswith(f" at {hazard.site_count} site{'s' * (hazard.site_count > 1)}>")
    assert "PGA (g)" in Page(hazard._repr_html_()).text


def test_a_long_table_is_cut_but_keeps_its_total():
    town = Inventory.of({"lon": [10.0] * 999, "lat": [45.0] * 999, "class": list(map(str, range(999)))})
    html = town._repr_html_()
    assert html.count("<tr>") == 26 and "Total999" in Page(html).text


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_stored_without_outputs(name):
    cells = json.loads((EXAMPLES / name).read_text("utf-8"))["cells"]
    assert cells and not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["building.ipynb", "stock.ipynb"])
def test_a_notebook_runs_in_a_kernel(name, tmp_path, monkeypatch):
    import nbformat
    from nbclient import NotebookClient

    kernel = tmp_path / "kernels" / "under-test"
    kernel.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(
        json.dumps({"argv": command, "display_name": "", "language": "python"})
    )
    for variable in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    folder = shutil.copytree(EXAMPLES, tmp_path / "examples")
    notebook = nbformat.read(folder / name, as_version=4)
    if name == "stock.ipynb":  # Its job is too short for "all" to start any process.
        (job,) = [
            cell for cell in notebook.cells if 'cores="all"' in cell.source and cell.cell_type == "code"
        ]
        job.source = job.source.replace('cores="all"', "cores=2")
    NotebookClient(notebook, kernel_name="under-test", resources={"metadata": {"path": folder}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    shown = [output.get("data", {}) for output in outputs]
    assert any("image/png" in one for one in shown)
    for wanted in ('<progress value="1.000"', "100% Done", "90% interval", "<table"):
        assert any(wanted in one.get("text/html", "") for one in shown)
    (report,) = folder.glob("*.html")
    assert "90% interval" in Page(report.read_text("utf-8")).section("answer")
