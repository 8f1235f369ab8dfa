"""The job form, cancelling, and the result of every kind of job."""

import json
import tomllib

import pytest

from tests.structure.infilled import old_frame
from tests.web.browser import EXAMPLES

_UPLOADS = {"inventory": "inventories", "hazard": "hazards", "records": "record-sets"}
_SMALL = {"class": "rc-special-low", "population": False}


def example(api, name):
    job = tomllib.loads((EXAMPLES / f"{name}.toml").read_text())
    return job | {
        key: api.stored(route, EXAMPLES / job[key]) for key, route in _UPLOADS.items() if key in job
    }


def by_method(name, **options):
    return {"kind": "fragility", "building": "rc-special-low", "method": {"name": name, **options}}


def test_the_form_draws_each_kind_of_building_and_keeps_its_units(tab, api):
    tab.open("/jobs/new/fragility")
    tab.field("Describe it as").select_option("design")
    tab.field("Storeys").fill("3")
    tab.page.get_by_role("img", name="A frame of 3 storeys and 3 bays").wait_for()

    tab.field("Describe it as").select_option("frame")
    tab.field("Bay widths (m)").fill("5 4 5 4")
    tab.field("Columns, storey 2: Depth").fill("500")
    tab.field("Storeys, storey 3: Floor mass (t)").fill("42")
    tab.page.get_by_role("img", name="A frame of 3 storeys and 4 bays").get_by_text("42 t").wait_for()

    tab.field("Edit as JSON").check()
    job = json.loads(tab.field("Job as JSON").input_value())
    outline = api.post("/v1/buildings/outline", json={"building": job["building"]}).json()
    assert outline["floor_masses"] == [60_000, 60_000, 42_000]
    assert [row[0]["section"]["depth"] for row in outline["columns"]] == pytest.approx([0.45, 0.5, 0.45])
    assert outline["concrete_strength"] == pytest.approx(28e6)

    tab.field("Job as JSON").fill("{")
    tab.see("This is not yet JSON")
    tab.field("Job as JSON").fill(json.dumps(job | {"seed": -1, "colour": "red"}))
    tab.see("(2 problems)")
    tab.forgive_refusals(422)


def test_a_response_draws_its_panels_by_their_damage(tab, api):
    records = api.stored("record-sets", EXAMPLES / "synthetic-motion.AT2")
    job = {"kind": "response", "building": old_frame(infill="weak"), "records": records, "pushover": True}
    done = api.post("/v1/jobs", json=job).json()["id"]
    tab.open(f"/jobs/{done}")
    tab.page.get_by_role("img", name="A frame of 3 storeys and 3 bays").wait_for()
    (run,) = api.get(f"/v1/jobs/{done}/result").json()["runs"]
    assert tab.page.locator("rect.panel").count() == 9
    assert 9 - tab.page.locator("rect.panel.intact").count() == len(run["elements"]) > 0
    tab.see("push to the right")


def test_the_form_takes_a_taxonomy_string_and_a_country(tab):
    tab.open("/jobs/new/fragility")
    tab.field("Describe it as").select_option("taxonomy")
    tab.field("Taxonomy string").fill("CR/LFINF+CDL/H:2")
    tab.field("Country").fill("TR")
    tab.see("Turkey 1975")
    tab.field("Taxonomy string").fill("CR/LWAL/H:2")
    tab.see("LWAL is a wall system")
    tab.forgive_refusals(422)


def test_a_job_is_started_and_cancelled_from_the_keyboard_and_then_deleted(tab, api):
    tab.open("/jobs/new/fragility")
    tab.field("Samples per level").fill("2000")
    tab.page.keyboard.press("Enter")
    tab.page.get_by_role("progressbar").wait_for()
    tab.page.keyboard.press("Tab")
    while tab.page.evaluate("document.activeElement.textContent") != "Cancel the job":
        assert tab.page.evaluate("document.activeElement.closest('main') !== null")
        tab.page.keyboard.press("Tab")
    tab.page.keyboard.press("Enter")
    tab.see("This job was cancelled")
    assert [job["status"] for job in api.get("/v1/jobs").json()["items"]] == ["cancelled"]

    tab.press("Delete")
    tab.page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    tab.see("No jobs yet")


def test_every_kind_of_result_is_shown_and_fits_a_narrow_screen(tab, api):
    variants = [{"name": "soft soil", "soil": "soft"}]
    jobs = [
        ("Loss by group", example(api, "loss")),
        ("Risk by group", example(api, "risk")),
        ("One record", example(api, "response")),
        ("Rule: proposed", example(api, "calibration") | {"frames": [1], "trials": [0.9, 1.2, 1.5]}),
        (
            "What each variant changes",
            {
                "kind": "sensitivity",
                "building": _SMALL,
                "method": {"samples": 10, "levels": 6},
                "variants": variants,
            },
        ),
        ("Working", by_method("capacity-spectrum")),
        ("Working", by_method("random-vibration")),
        ("Working", by_method("first-order")),
        ("Working", by_method("pushover-dynamic", samples=5)),
    ]
    tab.page.set_viewport_size({"width": 360, "height": 740})
    for title, job_id in [(title, api.submit(job)) for title, job in jobs]:
        api.result(job_id)
        tab.open(f"/jobs/{job_id}")
        tab.heading(title)
        tab.page.evaluate("document.querySelectorAll('details').forEach((part) => { part.open = true })")
        tab.see('"kind"')
        tab.settle()
        text = tab.page.locator("main").inner_text()
        assert not [word for word in ("NaN", "undefined", "[object", "Infinity") if word in text], title
        assert tab.page.get_by_role("alert").count() == 0
        assert tab.overflow() == 0, title


def test_a_result_stays_readable_when_its_model_is_deleted(tab, api):
    job = api.submit(by_method("first-order"))
    model = api.result(job)["model"]
    assert api.delete(f"/v1/models/{model['id']}").status_code == 204
    tab.open(f"/jobs/{job}")
    tab.see("The model has been deleted")
    assert float(tab.rows("Damage states")[0][1]) == pytest.approx(model["states"][0]["median"], rel=0.005)
    tab.forgive_refusals(404)
