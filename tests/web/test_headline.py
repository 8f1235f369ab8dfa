"""One headline number: the map's and the simulation's, and the results that lead with their own."""

import pytest

from tests.web.browser import EXAMPLES
from tests.web.figures import headline

WELL_RECORDED = ("shaking.csv", "lon,lat,PGA,PGA_sigma\n-118.56,34.22,0.16,0.1\n-118.44,34.22,0.12,0.1\n")
"""Stations fix it far better than Hazus's usual curves assume, as they did Berkeley's in 1989."""
_ROUNDED = """async (cases) => {
    const { withInterval, inWords } = await import("./static/scripts/format.js");
    return [cases.map((figures) => withInterval(...figures)), inWords(423.7e6, [55.2e6, 1234e6])];
}"""


def run(tab, api, name, button="Run the job"):
    tab.see("Ready to run")
    tab.press(button)
    tab.heading("The job")
    tab.page.locator(".lead").wait_for()
    tab.inspect(f"analyst-{name}-result")
    return api.result(api.get("/v1/jobs").json()["items"][0]["id"])


def test_the_maps_headline_and_the_simulations_mean_agree_within_sampling_error(tab, api):
    query = {
        "inventory": api.stored("inventories", EXAMPLES / "invented-town.csv"),
        "hazard": api.stored("hazards", WELL_RECORDED),
    }
    with tab.page.expect_response("**/v1/loss") as answered:
        tab.open("/loss")
    exact, on_the_map = answered.value.json()["total"]["loss"], headline(tab, "Expected loss")
    assert on_the_map[0] == pytest.approx(exact, rel=0.05)

    simulated = api.run({"kind": "loss", "seed": 1} | query)[
        "loss"
    ]  # The job's own defaults, and other draws.
    assert exact == pytest.approx(simulated["mean"], abs=3 * simulated["standard_error"])
    by_the_apis_defaults = api.post("/v1/loss", json=query).json()["total"]["loss"]
    assert by_the_apis_defaults > exact + 20 * simulated["standard_error"]
    tab.keys.unfold("Why might another figure differ?")
    tab.see(f"They give {by_the_apis_defaults / 1e6:.3g} million USD. This page lets the shaking scatter")
    tab.inspect("analyst-why")

    tab.page.route(
        "**/v1/jobs/estimate", lambda route: route.fulfill(json={"estimated_seconds": 600}), times=1
    )
    tab.page.reload()  # As for a large inventory, whose simulation waits to be asked for.
    tab.press("Simulate in full")
    tab.see("90% interval:")
    assert headline(tab, "Expected loss") == on_the_map

    tab.open("/jobs/new/loss")
    run(tab, api, "loss-job")
    assert headline(tab, "Expected loss") == on_the_map


def test_figures_are_rounded_to_what_their_interval_supports(tab):
    cases = {
        "420 (55 to 920)": [423.7, 55.2, 923.1],
        "1,235 (1,231 to 1,238)": [1234.6, 1231.4, 1237.9],
        "0.30 (0.20 to 0.40)": [0.3, 0.2, 0.4],
        "-3.2 (-9.0 to 0)": [-3.21, -9, 0],
        "1,230": [1234.6],
    }
    assert tab.page.evaluate(_ROUNDED, [*cases.values()]) == [
        [*cases],
        ["420 million", "55 to 1,200 million"],
    ]


def test_annual_risk_and_an_event_set_come_from_forms_and_lead_with_their_interval(tab, api):
    api.stored("inventories", EXAMPLES / "invented-town.csv")
    api.stored("hazards", EXAMPLES / "invented-hazard-curves.csv")
    regions = api.stored("region-sets", EXAMPLES / "invented-districts.geojson")
    frame = {"name": "Timber", "intensity": "PGA", "median_uncertainty": 0.3}
    states = [
        {"name": name, "median": 0.2 * 2**n, "beta": 0.5}
        for n, name in enumerate(("slight", "moderate", "extensive", "complete"))
    ]
    model = api.post("/v1/models", json=frame | {"states": states}).json()["id"]

    tab.open(f"/jobs/new/risk?regions={regions}&models.W1={model}")
    result = run(tab, api, "risk")
    expected = [result["total"]["average_annual_loss"], *result["annual_loss_interval"]]
    assert headline(tab, "Average annual loss") == pytest.approx(expected, rel=0.05)
    tab.see("Annual loss over value, by region")

    tab.open("/jobs/new/event-set")
    typed = {"Annual rate": 0.02, "Magnitude": 6.5, "Longitude": -118.5, "Latitude": 34.3, "Depth": 10}
    for label, value in (
        typed | {"Error of curves that state none": 0.4, "The same everywhere": 330}
    ).items():
        tab.keys.type(label, str(value))
    result = run(tab, api, "event-set")
    expected = [result["average_annual_loss"], *result["annual_loss_interval"]]
    assert headline(tab, "Average annual loss") == pytest.approx(expected, rel=0.05)
    assert result["annual_rate"] == 0.02 and len(tab.rows("Loss by return period")) == 8
