"""What a report says. `test_examples.py` writes one of every kind of job."""

import hashlib
import json
import math

import polars as pl
import pytest
from scipy.stats import norm

import fragilis
from fragilis import InputError
from fragilis.curves.damaged import already_reached
from fragilis.exposure.inventory import Inventory
from tests.reference import ROOT
from tests.views.pages import HOSTILE, QUERY, TOWN, Page, model
from tests.web.browser import assert_accessible, chromium

EXAMPLES = ROOT / "examples"
IN_ATTRIBUTE = '" onload="a()'


@pytest.fixture
def report(tmp_path):
    def write(subject, **objects):
        fragilis.write_report(subject, tmp_path / "report.html", **objects)
        return Page((tmp_path / "report.html").read_text("utf-8"))

    return write


def test_a_query_leads_with_its_interval_and_says_why_a_simulation_differs(report):
    """Half the value is lost once cracked, so the loss is 220 million times a normal probability."""
    town = Inventory.of(TOWN | {"value": [1e8, 3e8, 4e7, 1.0]}, currency="EUR")
    page = report(QUERY | {"inventory": town, "shaking": {"PGA": 0.2}, "models": {"C1": model()}})
    at_median, low, high = (220 * norm.cdf((math.log(0.5) + 0.2 * z) / 0.5) for z in (0, -1.645, 1.645))
    averaged = 220 * norm.cdf(math.log(0.5) / math.hypot(0.5, 0.2))
    assert [f"{one:.2g}" for one in (at_median, low, high, averaged)] == ["18", "4.5", "51", "22"]
    assert "a uniform PGA of 0.2 g?" in page.section("question")
    answer = page.section("answer")
    assert "18 million EUR (90% interval 4.5 million to 51 million)" in answer
    assert "as in a simulation, the expected loss is 22 million EUR" in answer
    assert "It leaves out 1 of the buildings" in answer and "no model" in page.section("warnings")
    assert "cracked 0.400, 0.500" in page.section("assumptions")
    assert "Longitude" in page.figure_text


def test_a_report_has_what_repeats_its_result(report, tmp_path):
    path = EXAMPLES / "invented-inventory.csv"
    job = {"kind": "loss", "inventory": fragilis.read_inventory(path), "simulations": 20, "seed": 77}
    result = fragilis.run(job | {"hazard": EXAMPLES / "invented-shaking.csv"})
    page = report(result)
    repeating = page.section("provenance")
    for file in (path, EXAMPLES / "invented-shaking.csv"):
        assert file.name + hashlib.sha256(file.read_bytes()).hexdigest() in repeating
    assert f"Fragilis {fragilis.__version__}" in repeating and "random numbers77" in repeating
    request = json.loads(repeating[repeating.index("{") : repeating.rindex("}") + 1])
    assert fragilis.run(request | {"inventory": path}) == result
    sources = page.section("sources")
    assert "Hazus" in sources and "Jayaram and Baker (2009)" in sources and "Singhal" not in sources
    assert "Fragility curve" in page.section("terms") and "Park-Ang" not in page.section("terms")


def test_no_headline_is_surer_than_its_answer(report):
    """Nothing assessed is not a loss of zero, and deaths that no simulation varies are still rough."""
    nothing = report(QUERY | {"filter": {"classes": ["none such"]}}, town=TOWN, model=model())
    assert "unknown" in nothing.section("answer")
    deaths = {"loss_type": "deaths", "levels": [0.1, 0.7], "means": [0, 0.002]}
    job = {"kind": "loss", "inventory": pl.DataFrame(TOWN | {"occupants": 1000}), "shaking": {"PGA": 0.4}}
    job["models"] = {"C1": fragilis.VulnerabilityModel(name="Frames", intensity="PGA", functions=[deaths])}
    assert "deaths: 3.0 (90% interval 0.075 to 120)" in repr(fragilis.run(job | {"simulations": 10}))


def test_what_has_no_report_is_told_what_to_pass(tmp_path):
    answer = fragilis.expected_loss(QUERY, town=TOWN, model=model())
    for subject, words in (
        (answer, "query itself"),
        ({"kind": "risk"}, "result that"),
        (model(), "run gave"),
    ):
        with pytest.raises(InputError, match=words):
            fragilis.write_report(subject, tmp_path / "report.html")
    assert not list(tmp_path.iterdir())


def test_the_curves_of_a_damaged_building_are_drawn_at_real_shaking():
    assert already_reached(model(), 1).plot().axes[0].get_xlim()[1] > 0.8


def hostile_subjects():
    named = model(HOSTILE + IN_ATTRIBUTE + "\uffff", last=HOSTILE)
    town = Inventory.of(TOWN | {"class": [HOSTILE] * 3 + [HOSTILE + "?"]}, currency="$\\x{$<b>")
    query = {"inventory": town, "shaking": {"PGA": 0.4}, "models": {HOSTILE: named}, "group_by": ["loss"]}
    query |= {"loss_ratios": {"cracked": 0.5, HOSTILE: 1}}
    rows = {
        "class": HOSTILE,
        "group": [HOSTILE, "B"] * 2,
        "PGA": 0.3,
        "damage_state": [0, 0, 1, 2],
        "count": 9,
    }
    validation = {"kind": "validation", "name": HOSTILE, "candidates": {HOSTILE + IN_ATTRIBUTE: named}}
    return {
        "query": lambda: query,
        "comparison": lambda: query | {"after": {"models": {HOSTILE: model(median=0.8, last=HOSTILE)}}},
        "validation": lambda: fragilis.run(validation | {"observations": pl.DataFrame(rows)}),
        "update": lambda: fragilis.run(
            {"kind": "update", "models": {HOSTILE: named}, "observations": pl.DataFrame(rows)}
        ),
    }


@pytest.mark.parametrize("name", hostile_subjects())
def test_hostile_text_stays_text_in_the_page_and_its_figures(name, report):
    page = report(hostile_subjects()[name]())
    assert HOSTILE in page.text and HOSTILE in page.figure_text
    assert not {"script", "b"} & page.tags and "onload" not in page.attributes
    assert not [one.tag for figure in page.figures for one in figure.iter() if one.tag.endswith("script")]
    assert [link for link in page.links if not link.startswith(("#", "data:"))] == []


@pytest.mark.slow
def test_a_browser_finds_a_report_accessible_and_no_wider_than_a_phone_or_a_page(tmp_path):
    rich = Inventory.of(TOWN | {"value": [1e11, 3e11, 4e10, 1.0]})
    simulation = QUERY | {"kind": "loss", "inventory": rich, "group_by": ["loss"], "simulations": 20}
    subjects = [hostile_subjects()["query"](), fragilis.run(simulation, model=model())]
    with chromium() as browser:
        for subject in subjects:
            fragilis.write_report(subject, tmp_path / "report.html")
            page = browser.new_page(viewport={"width": 375, "height": 700})
            page.goto((tmp_path / "report.html").as_uri())
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
            assert page.evaluate("document.documentElement.scrollWidth") == 375
            page.evaluate("document.querySelectorAll('details').forEach(one => { one.open = true })")
            assert_accessible(page)
            page.emulate_media(media="print")
            page.set_viewport_size({"width": 672, "height": 900})  # A4, less the margins.
            assert page.evaluate("document.documentElement.scrollWidth") == 672
