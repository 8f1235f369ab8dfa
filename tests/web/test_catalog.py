"""The damage catalog, and the check and the update that go on from it."""

import csv
from collections import Counter

import pytest

from tests.web.browser import EXAMPLES, figures

LOW, HIGH = "hazus-c1l-low-code-beta-0.4", "hazus-c1l-high-code-beta-0.4"
TAGS = ("green", "yellow", "red")


def counted(column, **only):
    """The example's buildings by one column and by tag, from its file."""
    counts = Counter()
    for row in csv.DictReader((EXAMPLES / "invented-tags.csv").read_text().splitlines()):
        if only.items() <= row.items():
            counts[row[column], row["tag"]] += int(row["count"])
    return {name: [str(counts[name, tag]) for tag in TAGS] for name, _ in counts}


def shown(tab):
    tab.settle()
    return {row[0]: row[2:5] for row in tab.rows("Buildings by damage")}


def test_the_catalog_is_filtered_and_counted_and_leads_to_an_update(tab, api):
    keys = tab.keys
    for name in ("invented-tags.csv", "northridge-1994.csv"):
        api.stored("surveys", EXAMPLES / name)
    keys.follow("Catalog")
    assert tab.headline("Buildings") == "734"
    keys.tick("Invented earthquake")
    assert shown(tab) == counted("class")
    keys.press("Edit Northridge 1994")
    keys.type("Magnitude", "6.7")
    keys.follow("Save")
    assert ["Northridge 1994", "6.7"] in [row[:3:2] for row in tab.rows("List of earthquakes")]

    keys.tick("older")
    keys.choose("Count by", "District")
    assert shown(tab) == counted("group", **{"class": "older"})
    keys.unfold("The rows themselves")
    tab.rows("Observations")
    tab.inspect("catalog")

    keys.follow("Update a model with these")
    tab.field("Prior model").select_option(LOW)
    tab.see("Ready to run")
    tab.inspect("form-update-from-catalog")
    keys.press("Run the update")
    tab.heading("Observed against predicted")
    tab.inspect("update")
    result = api.result(api.get("/v1/jobs").json()["items"][0]["id"])
    assert result["report"]["buildings"] == sum(map(int, counted("class")["older"]))

    keys.follow("Open the model")
    tab.inspect("model")
    rows = tab.rows("Damage states")
    for column, model in ((1, result["prior"]), (2, result["model"])):
        medians = [state["median"] for state in model["states"]]
        assert [figures(row[column])[0] for row in rows] == pytest.approx(medians, rel=0.05)
    assert tab.page.locator(".canvas").count() == tab.page.locator(".lineage li").count() == 2


def test_a_candidate_may_have_a_model_for_each_class(tab, api):
    survey = api.stored("surveys", EXAMPLES / "invented-tags.csv")
    tab.open(f"/models/validate?survey={survey}&model={HIGH}")
    tab.press("Add a candidate")
    tab.field("Model").last.select_option(label="A model for each class")
    tab.field("older").select_option(LOW)
    with tab.page.expect_response(lambda sent: '"newer"' in (sent.request.post_data or "")) as checked:
        tab.field("newer").select_option(HIGH)
    request = checked.value.json()["request"]
    assert list(request["candidates"].values()) == [HIGH, {"older": LOW, "newer": HIGH}]
    assert request["observations"] == survey
