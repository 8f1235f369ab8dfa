"""A risk analyst's whole path by keyboard, from a fresh `fragilis serve`, with the files in examples/."""

import pytest

from tests.web.browser import EXAMPLES, PATIENCE, first_visit
from tests.web.figures import headline, shown_number

FRAMES = ["CR/LFINF+CDL+LFC:4/H:2", "CR/LFINF+CDN/H:3/SOS"]
ADOBE = "MUR+ADO/LWAL/H:1"


def store(tab, name):
    tab.keys.upload(EXAMPLES / name)
    tab.button("Store it").wait_for()
    tab.inspect(f"analyst-upload-{name.partition('.')[0].removeprefix('invented-')}")
    tab.keys.follow("Store it")


def run(tab, button, name):
    tab.see("Ready to run")
    tab.inspect(f"analyst-{name}-form")
    tab.keys.press(button)
    tab.heading("Next")
    tab.inspect(f"analyst-{name}-result")


def newest(api, resource):
    return api.get(f"/v1/{resource}").json()["items"][0]


def model_the_stock(tab, api, samples=6):
    tab.keys.follow("Upload an inventory")
    store(tab, "invented-town.csv")
    classes = {row[0].partition("\n")[0]: row for row in tab.rows("Classes")}
    curves = {name: row[1] for name, row in classes.items()}
    assert curves == dict.fromkeys(FRAMES, "Can be simulated") | {
        "W1": "Hazus",
        "URML": "Hazus",
        ADOBE: "None",
    }
    assert "Not simulated, since MUR is unreinforced masonry" in classes[ADOBE][0]
    tab.inspect("analyst-classes")

    tab.keys.follow("Model the stock")
    tab.keys.type("Country", "IT")
    tab.keys.type("Samples", str(samples))
    run(tab, "Run the stock job", "stock")
    assert sorted(row[0] for row in tab.rows("Classes") if row[1] == "Simulated") == FRAMES


def draw_a_rupture(tab, api):
    tab.keys.follow("Draw a rupture")
    tab.keys.reach(tab.page.get_by_role("application"))
    for key in ["Shift+ArrowLeft", "Shift+ArrowUp", "Enter", *["Shift+ArrowRight"] * 2, "ArrowDown", "Enter"]:
        tab.page.keyboard.press(key)
    tab.see("km long")
    tab.keys.type("Magnitude", "6.6")
    tab.keys.choose("Mechanism", "Reverse")
    tab.keys.type("Vs30 (m/s)", "330")
    tab.keys.upload(EXAMPLES / "invented-stations.csv")
    tab.inspect("analyst-rupture")
    tab.keys.follow("Map the loss")

    scenario = newest(api, "hazards")["scenario"]
    start, end, below_end, _ = scenario["rupture"]["planes"][0]
    assert start[0] < end[0] and start[1] > end[1] > below_end[1]  # It runs east-south-east, and dips south.
    assert scenario["rupture"]["dip"] == pytest.approx(40, abs=0.3)
    tab.see("Median PGA near the buildings")
    assert tab.page.locator(".map .station").count() >= 4
    assert tab.page.locator(".map .epicentre").count() == 1
    tab.inspect("analyst-loss-of-rupture")


def read_the_loss_of_a_shakemap(tab, api):
    tab.keys.follow("Shaking")
    store(tab, "invented-shakemap.xml")
    tab.keys.follow("Upload regions")
    store(tab, "invented-districts.geojson")
    tab.see("Loss over value, by region")
    query = {
        name: newest(api, kind)["id"] for name, kind in (("inventory", "inventories"), ("hazard", "hazards"))
    }
    query |= {
        "mapping": newest(api, "mappings")["id"],
        "shaking_uncertainty": True,
        "model_uncertainty": True,
    }
    answer = api.post("/v1/loss", json=query | {"regions": newest(api, "region-sets")["id"]}).json()
    estimate, low, high = headline(tab, "Expected loss")
    assert low < estimate < high and estimate == pytest.approx(answer["total"]["loss"], rel=0.05)
    assert tab.headline("Expected loss").endswith("million USD")
    deaths = answer["total"]["casualties"]["deaths"]
    assert headline(tab, "Deaths") == pytest.approx([deaths["expected"], *deaths["interval"]], rel=0.05)
    by_region = {group["region"]: group["loss"] for group in answer["groups"]}
    assert {row[0]: shown_number(row[3]) for row in tab.rows("Totals")} == pytest.approx(by_region, rel=0.005)
    tab.see("The interval covers the uncertainty of the shaking, the error that the curves state, and chance")
    tab.inspect("analyst-loss")


def add_inspections(tab, api):
    tab.keys.follow("Add inspections")
    store(tab, "invented-inspections.csv")
    tab.keys.type("Simulations", "100")
    run(tab, "Update the loss", "inspection")
    result = api.result(newest(api, "jobs")["id"])
    assert (result["inspected"]["buildings"], result["currency"]) == (24, "USD")
    assert headline(tab, "Loss, given the inspections")[0] == pytest.approx(
        result["total"]["loss"]["mean"], rel=0.05
    )
    tab.see("The loss map gives")


def compare_a_retrofit(tab, api):
    tab.keys.follow("Weigh a retrofit")
    tab.keys.follow("Upload shaking")
    store(tab, "invented-hazard-curves.csv")
    tab.keys.type("Cost", "15")
    tab.keys.type("Budget", "5000000")
    run(tab, "Weigh it", "retrofit")
    result = api.result(newest(api, "jobs")["id"])
    assert len(result["reused"]) == 2  # The buildings as they stand keep the stock job's curves.
    assert shown_number(tab.rows("The programme")[0][1]) <= 5e6
    total = result["options"][0]["total"]
    assert headline(tab, "Benefit over cost of “Jackets”") == pytest.approx(
        [total["benefit_cost_ratio"], *total["ratio_interval"]], rel=0.05
    )

    tab.keys.follow("Compare “Jackets” on the map")
    assert tab.page.get_by_role("application").count() == 2 and tab.page.locator(".ramp").count() == 1
    before, after, avoided = (
        headline(tab, f"Loss {word}")[0] for word in ("before (USD)", "after (USD)", "avoided")
    )
    assert avoided == pytest.approx(before - after, abs=0.05 * (before + after + avoided))
    tab.inspect("analyst-comparison")
    report = tab.keys.download("Download the report")
    assert "invented-town.csv" in report and "after Jackets" in report


def test_from_an_exposure_file_to_a_report(browser, tmp_path):
    with first_visit(browser, tmp_path) as (tab, api):
        tab.page.set_default_timeout(PATIENCE)
        for step in (
            model_the_stock,
            draw_a_rupture,
            read_the_loss_of_a_shakemap,
            add_inspections,
            compare_a_retrofit,
        ):
            step(tab, api)
