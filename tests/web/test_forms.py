"""The form of every kind of job."""

import tomllib

import pytest

from tests.structure.infilled import old_frame
from tests.web.browser import EXAMPLES

_ROUTES = {
    "inventory": "inventories",
    "hazard": "hazards",
    "records": "record-sets",
    "observations": "surveys",
}
_ALIKE = ("hwang-low-case", "hwang-hsu", "portillo", "gravity", "northridge", "singhal", "choudhury")
"""Examples whose fields others have too."""
_ON_A_PATH = {"fragility", "validation", "update", "stock", "inspection", "retrofit"}
"""Kinds whose forms the tests of the two paths inspect."""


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
        if not path.stem.startswith(_ALIKE):
            yield path.stem, job | {key: stored(key, name, uploads) for key, name in files.items()}
    walls = {"strength": "2.5 MPa", "thickness": 0.12}
    infill = [
        walls | {"storeys": [2, 3], "openings": 0.15},
        walls | {"storeys": [1], "bays": [2], "height": 0.7},
    ]
    yield "infilled", {"kind": "fragility", "building": old_frame(infill=infill)}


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
        if job["kind"] not in kinds | _ON_A_PATH:
            tab.see("Ready to run")
            tab.inspect(f"form-{job['kind']}")
        kinds.add(job["kind"])
    assert kinds == {kind["name"] for kind in api.get("/v1/methods").json()["kinds"]}


def test_in_an_empty_project_each_form_is_ready_or_names_what_it_lacks(tab, api):
    for kind in api.get("/v1/methods").json()["kinds"]:
        tab.open(f"/jobs/new/{kind['name']}")
        lacking = tab.page.locator(".launch .jump").all_inner_texts()
        assert all(lacking) and (lacking or tab.page.get_by_text("Ready to run").count()), kind["name"]
        assert not tab.errors, kind["name"]


def test_a_form_sends_only_what_was_changed_and_shows_a_refusal_at_its_field(tab):
    sent, _ = checked_request(tab, lambda: tab.open("/jobs/new/fragility"))
    assert sent.keys() == {"kind", "building"}
    sent, _ = checked_request(tab, lambda: tab.keys.type("Samples", "12"))
    assert sent["method"] == {"name": "monte-carlo", "samples": 12}

    tab.keys.type("Intensity measure", "loudness")
    tab.see("This job cannot run yet")
    assert tab.field("Intensity measure").get_attribute("aria-invalid") == "true"
    tab.keys.type("Intensity measure", "PGA")
    tab.see("Ready to run")
    assert tab.page.locator("[aria-invalid], .problem").count() == 0

    tab.keys.tick("Edit as JSON")
    tab.keys.type("Job as JSON", "{")
    tab.see("This is not yet JSON")
    tab.forgive_refusals(422)


def test_uploaded_records_come_back_to_the_form_and_the_arrow_keys_reach_every_method(tab, api):
    tab.open("/jobs/new/fragility")
    tab.keys.choose("Soil", "Soft")
    tab.keys.follow("Upload records")
    tab.keys.upload(EXAMPLES / "synthetic-motion.AT2")
    sent, _ = checked_request(tab, lambda: tab.keys.follow("Store it"))
    (records,) = api.get("/v1/record-sets").json()["items"]
    assert (sent["soil"], sent["method"]["records"]) == ("soft", records["id"])

    tab.keys.reach(tab.field("Monte Carlo"))
    seen = {"monte-carlo": True}
    for _ in range(6):
        sent, _ = checked_request(tab, lambda: tab.page.keyboard.press("ArrowDown"))
        seen[sent["method"]["name"]] = "records" in sent["method"]
    methods = api.get("/v1/methods").json()["methods"]
    assert seen == {method["name"]: "records" in method["options"]["properties"] for method in methods}
    tab.forgive_refusals(422)  # One record is too few for a cloud.


def test_a_taxonomy_string_is_written_by_its_choices_and_an_own_frame_keeps_its_units(tab, api):
    tab.open("/jobs/new/fragility")
    tab.field("Describe it as").select_option("taxonomy")
    tab.field("Taxonomy string").fill("CR/LFM+CDN/H:2/RES")
    tab.field("Infill").select_option("LFINF")
    tab.field("Seismic design").select_option("+CDL")
    tab.field("Open ground storey").check()
    assert tab.field("Taxonomy string").input_value() == "CR/LFINF+CDL/H:2/RES/SOS"
    tab.field("Country").fill("TR")
    tab.see("Turkey 1975")
    tab.inspect("building-taxonomy")

    tab.field("Describe it as").select_option("frame")
    tab.field("Bay widths").fill("5, 4, 5, 4")
    tab.field("Columns, storey 2: Depth").fill("500")
    tab.field("Storeys, storey 3: Floor mass (t)").fill("42")
    tab.page.get_by_role("img", name="A frame of 3 storeys and 4 bays").get_by_text("42 t").wait_for()
    tab.inspect("building-own")

    sent, _ = checked_request(tab, lambda: tab.field("Describe it as").select_option("members"))
    outline = api.post("/v1/buildings/outline", json={"building": sent["building"]}).json()
    assert outline["floor_masses"] == [60_000, 60_000, 42_000]
    assert [row[0]["section"]["depth"] for row in outline["columns"]] == pytest.approx([0.45, 0.5, 0.45])
    assert outline["concrete_strength"] == pytest.approx(28e6)
