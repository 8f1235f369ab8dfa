import csv
import io
import json

import numpy as np
import pytest
from scipy import stats

import fragilis
from fragilis.jobs.local import expected_loss
from tests.loss import berkeley
from tests.reference import ROOT, data_path

FILES = {
    "inventory": ROOT / "examples/invented-inventory.csv",
    "hazard": ROOT / "examples/invented-shaking.csv",
}
PATHS = {name: str(path) for name, path in FILES.items()}
STATES = [{"name": "slight", "median": 0.3, "beta": 0.5}, {"name": "moderate", "median": 0.6, "beta": 0.5}]
RATIOS = {"slight": 0.02, "moderate": 0.1}
VALLEY = {
    "type": "Polygon",
    "coordinates": [[[-118.7, 34], [-118.5, 34], [-118.5, 34.4], [-118.7, 34.4], [-118.7, 34]]],
}


@pytest.fixture
def query(api):
    return {
        "inventory": api.stored("inventories", FILES["inventory"]),
        "hazard": api.stored("hazards", FILES["hazard"]),
    }


def create_model(api, **changes):
    return api.post(
        "/v1/models", json={"name": "frame", "intensity": "PGA", "states": STATES} | changes
    ).json()["id"]


def create_regions(api):
    features = [{"type": "Feature", "properties": {"name": "west"}, "geometry": VALLEY}]
    return api.stored(
        "region-sets", ("west.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    )


def ask(api, query, route=""):
    response = api.post(f"/v1/loss{route}", json=query)
    assert response.status_code == 200, response.text
    return response


def test_berkeley_under_loma_prieta_from_the_files_as_they_are(api):
    inventory = api.stored("inventories", data_path(berkeley.INVENTORY))
    hazard = api.stored("hazards", data_path(berkeley.SHAKEMAP))
    query = {"inventory": inventory, "hazard": hazard, "group_by": ["OccupancyClass"]}
    answer, expected = ask(api, query).json(), berkeley.buildings(False).values()
    assert (answer["total"]["buildings"], answer["excluded"]) == (27_014, [])
    assert list(answer["total"]["damage"].values()) == pytest.approx(
        np.sum([one["states"] for one in expected], axis=0), rel=1e-3
    )
    for group in answer["groups"]:
        losses = [one["loss"] for one in expected if one["occupancy"] == group["key"]["OccupancyClass"]]
        assert (group["buildings"], group["loss"]) == pytest.approx((len(losses), sum(losses)), rel=1e-3)

    own = {"models": {"C1": create_model(api)}, "loss_ratios": RATIOS, "shaking_uncertainty": False}
    answer = ask(api, query | own).json()
    pga = np.array([one["pga"] for one in expected if one["type"].startswith("C1")])
    assert answer["total"]["damage"]["none"] == pytest.approx(
        stats.lognorm.sf(pga, 0.5, scale=0.3).sum(), rel=1e-3
    )
    assert [(one["reason"], one["buildings"]) for one in answer["excluded"]] == [("no model", 27_014 - 403)]


def test_the_service_and_the_library_give_the_same_numbers(api, query):
    asked = {"group_by": ["district"], "shaking_uncertainty": True}
    assert ask(api, query | asked).json() == expected_loss(PATHS | asked).model_dump(mode="json")
    job = asked | {"kind": "loss", "simulations": 30, "seed": 4}
    assert api.run(query | job) == fragilis.run(PATHS | job).model_dump(mode="json")
    curves = ROOT / "examples/invented-hazard-curves.csv"
    found = api.run(
        {"kind": "risk", "inventory": query["inventory"], "hazard": api.stored("hazards", curves)}
    )
    assert found == fragilis.run(PATHS | {"kind": "risk", "hazard": str(curves)}).model_dump(mode="json")


def test_results_by_building_are_paged_and_exported(api, query):
    query |= {"max_distance": 1000}
    answer, page = ask(api, query).json(), ask(api, query, "/buildings?offset=340&limit=20").json()
    assert (page["total"], len(page["items"]), page["items"][0]["id"]) == (350, 10, "invented-341")
    assert page["items"][0]["class"] == "rc-special-low"
    rows = list(csv.DictReader(io.StringIO(ask(api, query, "/export").content.decode("utf-8-sig"))))
    assert sum(float(row["loss"] or 0) for row in rows) == pytest.approx(answer["total"]["loss"])
    assert sum(row["excluded"] == "outside the hazard" for row in rows) == answer["total"]["excluded"] > 0
    feature = ask(api, query, "/export?format=geojson").json()["features"][340]
    assert feature["geometry"]["coordinates"] == [page["items"][0]["lon"], page["items"][0]["lat"]]
    assert feature["properties"]["loss"] == page["items"][0]["loss"]


def test_groups_are_exported_with_their_shapes(api, query):
    total = ask(api, query).json()["total"]["loss"]
    cells = ask(api, query | {"grid": {"degrees": 0.05}}, "/export?format=geojson&by=group").json()[
        "features"
    ]
    assert sum(cell["properties"]["loss"] for cell in cells) == pytest.approx(total)
    assert np.ptp(cells[0]["geometry"]["coordinates"][0], axis=0) == pytest.approx([0.05, 0.05])
    west, rest = ask(api, query | {"regions": create_regions(api)}, "/export?format=geojson&by=group").json()[
        "features"
    ]
    assert (west["properties"]["region"], west["geometry"]["type"], rest["geometry"]) == (
        "west",
        "Polygon",
        None,
    )
    text = ask(api, query | {"group_by": ["district"]}, "/export?by=group").content.decode("utf-8-sig")
    assert text.startswith("district,buildings,value,loss,")
    assert len(text.splitlines()) == 9


def test_a_saved_mapping_is_used_compared_and_keeps_its_models(api, query):
    model = create_model(api)
    rules = {
        "name": "old",
        "rules": [{"year": {"max": 1985}, "model": model}],
        "fallback": "hazus",
        "loss_ratios": RATIOS,
    }
    saved = api.post("/v1/mappings", json=rules).json()["id"]
    assert ask(api, query | {"mapping": saved}).json() == ask(api, query | {"mapping": rules}).json()
    assert api.get(f"/v1/mappings/{saved}/rules").json()["rules"][0]["year"]["max"] == 1985
    compared = ask(api, query | {"after": {"mapping": saved}}, "/compare").json()["total"]
    assert compared["before"] == ask(api, query).json()["total"]
    assert compared["after"] == ask(api, query | {"mapping": saved}).json()["total"]
    assert api.delete(f"/v1/models/{model}").status_code == 409
    assert (
        api.delete(f"/v1/mappings/{saved}").status_code
        == api.delete(f"/v1/models/{model}").status_code
        == 204
    )


def test_an_openquake_mapping_and_consequences_are_imported(api, query):
    mapping = (
        "mapping.csv",
        "taxonomy,conversion,weight\nrc-special-low,CR/LFM,0.25\nrc-special-low,hazus-c1l-low-code,0.75\n",
    )
    consequences = ("losses.csv", "risk_id,consequence,slight,moderate\nCR/LFM,losses,0.02,0.1\n")
    assert "CR/LFM" in api.upload("mappings/import", mapping).json()["detail"]
    model = create_model(api, building_class="CR/LFM")
    saved = api.stored("mappings/import", mapping, consequences)
    ours = ask(api, query | {"models": {"rc-special-low": model}, "loss_ratios": RATIOS}).json()["total"][
        "loss"
    ]
    theirs = ask(api, query | {"models": {"rc-special-low": "hazus-c1l-low-code"}}).json()["total"]["loss"]
    assert ask(api, query | {"mapping": saved}).json()["total"]["loss"] == pytest.approx(
        0.25 * ours + 0.75 * theirs
    )
    wider = api.upload("mappings/import", ("m.csv", mapping[1] + "never used,MUR/ADO,1\n")).json()
    assert (wider["count"], "MUR/ADO" in wider["warnings"][0]) == (2, True)
    create_model(api, building_class="CR/LFM")
    assert "2 models" in api.upload("mappings/import", mapping).json()["detail"]
    assert api.upload("mappings/import", mapping, models={"CR/LFM": model}).status_code == 201


def test_a_mismatch_of_measures_names_both_and_makes_no_job(api, query):
    query |= {"models": {"rc-special-low": create_model(api, intensity="PGV")}, "loss_ratios": RATIOS}
    for response in (api.post("/v1/loss", json=query), api.post("/v1/jobs", json=query | {"kind": "loss"})):
        assert response.status_code == 422
        assert "PGV is needed, but the hazard gives PGA" in response.json()["detail"]
    assert api.get("/v1/jobs").json()["total"] == 0


def test_every_id_must_be_the_projects_own(api, cluster, query):
    other = cluster.new_project()
    model, regions = create_model(other), create_regions(other)
    rules = {"rules": [{"class": "unused", "model": model}]}
    foreign = [
        {"inventory": other.stored("inventories", FILES["inventory"])},
        {"hazard": other.stored("hazards", FILES["hazard"])},
        {"models": {"rc-special-low": model}},
        {"mapping": rules},
        {"mapping": other.post("/v1/mappings", json=rules).json()["id"]},
        {"regions": regions},
    ]
    attempts = [
        api.post(f"/v1/loss{route}", json=query | one)
        for one in foreign
        for route in ("", "/buildings", "/export")
    ]
    attempts += [
        api.post("/v1/loss/compare", json=query | {"after": {"mapping": rules}}),
        api.post("/v1/mappings", json=rules),
        api.upload("mappings/import", ("m.csv", "taxonomy,conversion,weight\nA,B,1\n"), models={"B": model}),
        api.post(f"/v1/inventories/{query['inventory']}/totals", json={"regions": regions}),
    ]
    assert all(one.status_code == 422 and "there is no" in one.json()["detail"] for one in attempts)
    assert api.get(f"/v1/region-sets/{regions}/export").status_code == 404


def test_a_query_and_a_comparison_have_a_report_with_a_map(api, query):
    for body in (query, query | {"after": {"models": {"rc-special-low": "hazus-c1l-pre-code"}}}):
        report = ask(api, body, "/report")
        assert report.headers["content-type"].startswith("text/html")
        assert query["inventory"] in report.text and report.text.count("<img") == 2
    refused = api.post("/v1/loss/report", json={"inventory": query["inventory"], "hazzard": "x"})
    assert refused.json()["problems"] == ["hazzard: unknown field"]
