"""An engineer's way from a fresh `fragilis serve` to a report, by keyboard alone and with no JSON."""

import pytest

from tests.web.browser import EXAMPLES, PATIENCE, figures, first_visit


def newest_job(api):
    job = api.get("/v1/jobs").json()["items"][0]
    return job["request"], api.result(job["id"])


def describe_the_building(tab):
    keys = tab.keys
    keys.follow("Describe a building")
    tab.page.get_by_role("img", name="A frame of 2 storeys").wait_for()
    keys.choose("Describe it as", "A frame that Fragilis designs")
    keys.type("Storeys", "3")
    keys.choose("Detailing", "Gravity loads only")
    keys.choose("Masonry", "Medium")
    keys.type("Openings (% of a wall)", "20")
    keys.tick("Open ground storey")
    keys.unfold("Panel by panel")
    keys.choose("Panel in storey 2, bay 3", "Solid")
    tab.page.get_by_role("img", name="A frame of 3 storeys and 3 bays, with 6 panels").wait_for()
    tab.settle()
    assert tab.page.locator("rect.opening").count() == 5
    assert tab.page.locator(".method:has(:disabled)", has_text="This building has infill").count() == 4


def select_records(tab):
    keys = tab.keys
    keys.follow("Select records for a spectrum")
    keys.follow("Make synthetic records")
    keys.type("Records", "12")
    keys.press("Make the records")
    tab.heading("12 records stored")
    tab.inspect("synthetic")
    keys.follow("Use these records")
    keys.type("Recordings to take", "5")
    keys.press("Select the records")
    tab.heading("5 records stored")
    tab.inspect("selection")
    keys.follow("Use these records")


def run_the_job(tab, api):
    tab.keys.type("Intensity measure", "PGA")
    tab.keys.choose("Damage states", "EMS-98")
    tab.see("Ready to run")
    tab.inspect("building")
    tab.keys.press("Run the job")
    tab.heading("Fragility curves")
    tab.inspect("curves")

    request, result = newest_job(api)
    assert request["method"] == {
        "name": "monte-carlo",
        "intensity": "PGA",
        "records": api.get("/v1/record-sets").json()["items"][0]["id"],
    }
    assert request["building"]["design"]["infill"] == [
        {"masonry": "medium", "storeys": [2], "bays": [1, 2], "openings": 0.2},
        {"masonry": "medium", "storeys": [3], "openings": 0.2},
        {"masonry": "medium", "storeys": [2], "bays": [3]},
    ]
    for state, row in zip(result["model"]["states"], tab.rows("Damage states"), strict=True):
        # Two significant digits are off by at most 5%.
        assert figures(row[1]) == pytest.approx([state["median"], *state["median_interval"]], rel=0.05)
        assert figures(tab.headline(state["name"])) == figures(row[1])[:1]
    return result["model"]


def see_the_damage(tab, api):
    tab.keys.follow("See where damage gathers")
    tab.keys.press("Shake the frame")
    assert tab.headline("Largest drift in") == "Storey 1"
    tab.inspect("damage")

    _, result = newest_job(api)
    tab.keys.choose("Records shown", result["runs"][0]["record"])
    assert tab.headline("Collapses").endswith(" of 1")
    tab.settle()
    drawn = tab.page.locator("svg:has(.mark)").first.locator("title").all_text_contents()
    damaged = result["runs"][0]["members"] + result["runs"][0]["elements"]
    assert {title for title in drawn if not title.endswith("intact")} == {
        "Storey {storey}, {kind} {place}: {state}".format(**one) for one in damaged
    }


def compare_and_check(tab, api, model):
    keys = tab.keys
    keys.follow("Overlay published curves")
    keys.tick("Hazus C3L, pre-code, without shaking uncertainty")
    tab.see("Their states are matched")
    tab.inspect("published")
    assert [row[0].startswith("Hazus") for row in tab.rows("Medians")] == [False, True]
    assert "extensive" in tab.rows("Medians")[1][3]

    keys.follow("Check against a survey")
    keys.follow("Upload a survey")
    keys.upload(EXAMPLES / "invented-tags.csv")
    keys.follow("Store it")
    tab.see("Ready to run")
    tab.inspect("check")
    keys.press("Score the models")
    tab.heading("Reliability")
    tab.inspect("score")
    request, result = newest_job(api)
    assert list(request["candidates"].values()) == [model["id"], "hazus-c3l-pre-code-beta-0.4"]
    shown = [figures(row[1])[0] for row in tab.rows("Ranking")]
    assert shown == pytest.approx([one["log_score"] for one in result["candidates"]], rel=0.05)


def take_the_reports(tab, model):
    keys = tab.keys
    keys.follow("Go to the reports")
    tab.inspect("reports")
    assert model["name"] in keys.download("Download the report")
    tab.button("Download the validation report").wait_for()

    keys.follow("Make an OpenSees script")
    tab.inspect("opensees")
    assert "openseespy" in keys.download("Download the script")


def test_from_a_building_to_its_report(browser, tmp_path):
    with first_visit(browser, tmp_path / "data") as (tab, api):
        tab.page.set_default_timeout(PATIENCE)
        assert "sign-in" not in tab.page.url
        tab.inspect("start")
        tab.keys.press("Skip to the content")
        assert tab.page.evaluate("document.activeElement.tagName") == "H1"
        describe_the_building(tab)
        select_records(tab)
        model = run_the_job(tab, api)
        see_the_damage(tab, api)
        compare_and_check(tab, api, model)
        take_the_reports(tab, model)
