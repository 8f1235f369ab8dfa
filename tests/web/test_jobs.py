"""Cancelling a job, and the result of every kind of job."""

import tomllib

import pytest

from tests.web.browser import EXAMPLES, figures

_UPLOADS = {"inventory": "inventories", "hazard": "hazards", "records": "record-sets"}
_SMALL = {"class": "rc-special-low", "population": False}


def example(api, name):
    job = tomllib.loads((EXAMPLES / f"{name}.toml").read_text())
    return job | {
        key: api.stored(route, EXAMPLES / job[key]) for key, route in _UPLOADS.items() if key in job
    }


def by_method(name, **options):
    return {"kind": "fragility", "building": "rc-special-low", "method": {"name": name, **options}}


def test_a_job_is_started_and_cancelled_from_the_keyboard_and_then_deleted(tab, api):
    tab.open("/jobs/new/fragility")
    tab.field("Samples").fill("2000")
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
        (
            "The first earthquake",
            {"kind": "aftershock", "building": "rc-gravity-low", "method": {"samples": 4}},
        ),
        ("Working", by_method("capacity-spectrum")),
        ("Working", by_method("random-vibration")),
        ("Working", by_method("first-order")),
        ("Working", by_method("pushover-dynamic", samples=5)),
    ]
    for title, job, job_id in [(title, job, api.submit(job)) for title, job in jobs]:
        api.result(job_id)
        tab.open(f"/jobs/{job_id}")
        tab.heading(title)
        tab.inspect(f"result-{job['method']['name'] if job['kind'] == 'fragility' else job['kind']}")
        tab.page.set_viewport_size({"width": 360, "height": 740})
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
    assert figures(tab.rows("Damage states")[0][1])[0] == pytest.approx(
        model["states"][0]["median"], rel=0.05
    )
    tab.forgive_refusals(404)
