"""A new user's way from the sign-in link to a loss map, with the files in examples/."""

import pytest

from tests.web.browser import EXAMPLES


def shown_number(text):
    """`12.3M` as a number."""
    factor = {"K": 1e3, "M": 1e6, "B": 1e9}.get(text[-1], 1)
    return float(text.rstrip("KMB").replace(",", "")) * factor


def as_shown(value):
    """Three significant figures are off by at most half a percent."""
    return pytest.approx(value, rel=0.005)


def store(tab, button, name):
    tab.press(button)
    tab.upload(EXAMPLES / name)
    tab.press("Store it")


def test_from_sign_in_through_a_job_and_an_update_to_a_loss_map(stranger, api):
    tab = stranger
    code = api.post("/v1/keys", json={"name": "page", "sign_in": True}).json()["key"]
    tab.page.goto(f"{tab.url}/#sign-in={code}")
    tab.press("Describe a building")
    assert code not in tab.page.url

    tab.page.get_by_role("img", name="A frame of 2 storeys").wait_for()
    tab.field("Samples per level").fill("20")
    tab.field("Levels of shaking").fill("8")
    tab.see("Ready to run")
    tab.press("Run the job")
    tab.heading("Fragility curves")
    tab.press("Open the model")
    tab.heading("Damage matrix")
    tab.settle()
    (prior,) = api.get("/v1/models").json()["items"]
    medians = [float(row[2]) for row in tab.rows("Damage states")]
    assert medians == as_shown([state["median"] for state in prior["states"]])
    assert tab.page.locator(".canvas .band").count() == 4
    assert tab.page.locator(".canvas .point.hollow").count() >= 4 * 8

    tab.press("Update with a survey")
    store(tab, "Upload a survey", "northridge-1994.csv")
    tab.press("Run the update")
    tab.heading("Observed against predicted")
    assert [row[1] for row in tab.rows("Buildings in each state")] == ["174", "4", "6", "0", "0"]
    tab.press("Open the model")
    tab.heading("Lineage")
    tab.settle()
    posterior = api.get("/v1/models").json()["items"][0]
    assert posterior["parent"] == prior["id"]
    rows = tab.rows("Damage states")
    assert [float(row[2]) for row in rows] == medians
    assert [float(row[3]) for row in rows] == as_shown([state["median"] for state in posterior["states"]])
    assert tab.page.locator(".canvas").count() == tab.page.locator(".lineage li").count() == 2

    tab.press("Map its loss")
    store(tab, "Upload an inventory", "invented-inventory.csv")
    store(tab, "Upload shaking", "invented-shaking.csv")
    tab.see("Loss over value, in cells")
    query = {
        "inventory": api.get("/v1/inventories").json()["items"][0]["id"],
        "hazard": api.get("/v1/hazards").json()["items"][0]["id"],
        "models": {"rc-special-low": posterior["id"]},
        "group_by": ["district"],
    }
    answer = api.post("/v1/loss", json=query).json()
    assert shown_number(tab.headline("Expected loss")) == as_shown(answer["total"]["loss"])
    by_district = {row[0]: shown_number(row[3]) for row in tab.rows("Totals")}
    assert by_district == as_shown({group["key"]["district"]: group["loss"] for group in answer["groups"]})

    tab.field("Simulations").fill("100")
    tab.press("Simulate")
    mean = shown_number(tab.headline("Mean loss"))
    assert mean == as_shown(api.result(api.get("/v1/jobs").json()["items"][0]["id"])["loss"]["mean"])
