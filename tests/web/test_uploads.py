"""Previews, corrected columns, and text that must stay text."""

import csv
import io
import json

from tests.web.browser import stored_model

HOSTILE = "<img src=x onerror=alert(1)><b class=planted>bold</b>"


def test_every_problem_is_listed_and_nothing_is_stored(tab, api):
    tab.open("/data/inventories/new")
    tab.upload(
        ("town.csv", "id,lon,lat,class,value\na,13.4,42.3,C1,-5\nb,13.4,north,C1,10\na,13.5,42.4,C1,10\n")
    )
    problems = tab.page.get_by_role("alert").locator("li")
    problems.first.wait_for()
    assert sorted(text.split(":")[-2].strip() for text in problems.all_inner_texts()) == [
        "row 2, column 'value'",
        "row 3, column 'lat'",
        "row 4, column 'id'",
    ]
    assert tab.page.get_by_role("button", name="Store it").count() == 0
    assert api.get("/v1/inventories").json()["total"] == 0
    tab.forgive_refusals(422)


def test_columns_that_were_not_recognised_are_mapped_in_the_preview(tab, api):
    tab.open("/data/inventories/new")
    tab.upload(("stadt.csv", "id;lon;lat;Bauweise;Wert\n007;13,4;42,3;C1;1000,5\n008;13,5;42,4;C2;2000\n"))
    tab.see("the column 'class' is missing")
    tab.field("Read “Bauweise” as").select_option("class")
    tab.settle()
    tab.field("Read “Wert” as").select_option("value")
    tab.see("3,001")
    assert api.get("/v1/inventories").json()["total"] == 0

    tab.press("Store it")
    tab.heading("What it holds")
    (stored,) = api.get("/v1/inventories").json()["items"]
    assert (stored["classes"], stored["value"]) == ({"C1": 1, "C2": 1}, 3000.5)
    tab.forgive_refusals(422)


def test_hostile_names_stay_text_on_every_page(tab, api):
    table = io.StringIO()
    csv.writer(table).writerows(
        [["id", "lon", "lat", "class", "value", HOSTILE], [HOSTILE, 13.4, 42.3, HOSTILE, 100, HOSTILE]]
    )
    inventory = api.stored("inventories", ("town.csv", table.getvalue()), name=HOSTILE)
    square = {"type": "Polygon", "coordinates": [[[13, 42], [14, 42], [14, 43], [13, 43], [13, 42]]]}
    features = [{"type": "Feature", "properties": {"name": HOSTILE}, "geometry": square}]
    shapes = json.dumps({"type": "FeatureCollection", "features": features})
    regions = api.stored("region-sets", ("regions.geojson", shapes), name=HOSTILE)
    model = stored_model(api, HOSTILE, [0.3], [HOSTILE], warnings=[HOSTILE])
    job = api.submit(
        {
            "kind": "fragility",
            "name": HOSTILE,
            "building": "rc-special-low",
            "method": {"name": "first-order"},
        }
    )
    api.result(job)

    pages = ["/jobs", "/", f"/jobs/{job}", "/models", f"/models/{model}", f"/models/compare?model={model}"]
    pages += [
        "/data",
        f"/data/inventories/{inventory}",
        f"/data/region-sets/{regions}",
        "/loss?hazard=uniform",
    ]
    for address in pages:
        tab.open(address)
        assert HOSTILE in tab.page.locator("main").inner_text(), address
        assert tab.page.locator("main img, .planted").count() == 0, address
