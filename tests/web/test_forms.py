"""The form of every kind of job."""

import tomllib

from tests.web.browser import EXAMPLES

_ROUTES = {
    "inventory": "inventories",
    "hazard": "hazards",
    "records": "record-sets",
    "observations": "surveys",
}


def example_jobs(api):
    """Each example's job by its file's name, with the files that it names uploaded."""
    ids = {}

    def stored(key, name, uploads):
        if name not in ids:
            options = uploads.get(name, {})
            nested = {part: stored(part, options[part], uploads) for part in options.keys() & _ROUTES}
            ids[name] = api.stored(_ROUTES[key], EXAMPLES / name, **nested)
        return ids[name]

    for path in sorted(EXAMPLES.glob("*.toml")):
        job = tomllib.loads(path.read_text())
        uploads, _ = job.pop("uploads", {}), job.pop("loss", None)
        files = {key: job[key] for key in _ROUTES if isinstance(job.get(key), str)}
        yield path.stem, job | {key: stored(key, name, uploads) for key, name in files.items()}


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(part) for key, part in value.items()}
    if isinstance(value, list):
        return [rounded(part) for part in value]
    return float(f"{value:.9g}") if isinstance(value, float) else value


def checked_request(tab, act):
    """The request that the form sends to be checked after `act`, and the server's answer."""
    with tab.page.expect_response("**/v1/jobs/estimate") as sent:
        act()
    return sent.value.request.post_data_json, sent.value.json()


def test_every_example_comes_out_of_its_form_as_it_went_in(tab, api):
    kinds = set()
    for name, job in example_jobs(api):
        earlier = {"kind": job["kind"], "request": job}
        tab.page.route(f"**/v1/jobs/{name}", lambda route, _, earlier=earlier: route.fulfill(json=earlier))
        _, answer = checked_request(tab, lambda name=name: tab.open(f"/jobs/new?from={name}"))
        expected = api.post("/v1/jobs/estimate", json=job).json()
        assert rounded(answer.get("request", answer)) == rounded(expected["request"]), name
        assert tab.page.locator("textarea, option[value=as-given]").count() == 0, name
        if job["kind"] not in kinds:
            tab.see("Ready to run")
            tab.inspect(f"form-{job['kind']}")
        kinds.add(job["kind"])
    assert kinds == {kind["name"] for kind in api.get("/v1/methods").json()["kinds"]}


def test_a_form_sends_only_what_was_changed_and_shows_a_refusal_at_its_field(tab):
    sent, _ = checked_request(tab, lambda: tab.open("/jobs/new/fragility"))
    assert sent.keys() == {"kind", "building"}
    sent, _ = checked_request(tab, lambda: tab.keys.type("Samples per level", "12"))
    assert sent["method"] == {"name": "monte-carlo", "samples": 12}

    tab.keys.type("Intensity measure", "loudness")
    tab.see("This job cannot run yet")
    assert tab.field("Intensity measure").get_attribute("aria-invalid") == "true"
    tab.keys.choose("Method", "Incremental")
    tab.see("Ready to run")
    assert tab.page.locator("[aria-invalid], .problem").count() == 0
    tab.forgive_refusals(422)
