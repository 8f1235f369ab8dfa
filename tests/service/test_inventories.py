import json
import uuid

import pytest

from fragilis.exposure.inventory import Inventory
from fragilis_db.connection import make_sessions
from fragilis_db.queries import inventories
from fragilis_db.tables.resources import Resource
from tests.reference import ROOT

CSV = """\
id,Longitude,Latitude,StructureType,ReplacementCost,NumberOfStories,YearBuilt,OccupancyClass,district
007,-122.27,37.87,C1,1000,2,1950,COM1,north
a/b,-122.26,37.86,C1,2000,5,1980,RES3,"south, ""old"" \\N"
c,-122.25,37.85,W1,400,1,1930,RES1,north
d,-122.24,37.84,W1,,1,,RES1,
"""
HEADER = "id,lon,lat,class,value"


def square(name, west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {
        "type": "Feature",
        "properties": {"name": name},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }


@pytest.fixture
def stock(api):
    return "/v1/inventories/" + api.stored("inventories", ("city.csv", CSV))


def ids(response):
    return [building["id"] for building in response.json()["items"]]


def sums_by_class(api, stock):
    groups = api.post(f"{stock}/totals", json={"group_by": ["class"]}).json()["groups"]
    return {group["key"]["class"]: (group["buildings"], group["value"]) for group in groups}


def sql_sums_by_class(cluster, stock):
    query = """SELECT class, sum(count), sum(value) FROM buildings
        WHERE inventory = (SELECT number FROM inventories WHERE id = :id) GROUP BY class"""
    return {name: (count, value) for name, count, value in cluster.sql(query, id=stock.split("/")[-1])}


def test_an_upload_is_summarised_and_comes_back_as_written(api, stock):
    summary = api.get(stock).json()
    assert (summary["count"], summary["value"], summary["classes"]) == (4, 3400, {"C1": 2, "W1": 2})
    assert (summary["bounds"], summary["tags"]) == ([-122.27, 37.84, -122.24, 37.87], ["district"])
    assert api.get(f"{stock}/buildings/a/b").json() == {
        "id": "a/b",
        "lon": -122.26,
        "lat": 37.86,
        "class": "C1",
        "value": 2000,
        "count": 1,
        "occupants": None,
        "storeys": 5,
        "year": 1980,
        "occupancy": "RES3",
        "tags": {"district": 'south, "old" \\N'},
    }
    assert api.get(f"{stock}/buildings/7").status_code == 404


def test_paging_and_search(api, stock):
    assert ids(api.get(f"{stock}/buildings?limit=3")) == ["007", "a/b", "c"]
    assert ids(api.get(f"{stock}/buildings?offset=3")) == ["d"]
    assert ids(api.get(f"{stock}/buildings?offset=30")) == []
    found = api.post(f"{stock}/search?limit=1&offset=1", json={"tags": {"district": "north"}})
    assert (ids(found), found.json()["total"]) == (["c"], 2)
    near = {"radius": {"lon": -122.27, "lat": 37.87, "distance": "2 km"}, "storeys": {"min": 3}}
    assert ids(api.post(f"{stock}/search", json=near)) == ["a/b"]


def test_totals_by_uploaded_regions(api, stock):
    features = [square("hills", -122.255, 37, -122, 38), square("flats", -122.265, 37, -122.255, 38)]
    regions = api.stored(
        "region-sets", ("r.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    )
    groups = api.post(f"{stock}/totals", json={"regions": regions}).json()["groups"]
    assert [(g["region"], g["buildings"], g["value"]) for g in groups] == [
        ("hills", 2, 400),
        ("flats", 1, 2000),
        (None, 1, 1000),
    ]
    exported = api.get(f"/v1/region-sets/{regions}/export").json()["features"]
    assert [feature["properties"]["region"] for feature in exported] == ["hills", "flats"]


def test_any_text_can_name_a_tag(api):
    name = "x'); DROP TABLE buildings; -- %(id)s :id ^.*$"
    stock = "/v1/inventories/" + api.stored("inventories", ("t.csv", f'{HEADER},"{name}"\n1,10,45,A,5,yes\n'))
    query = {"group_by": [name], "filter": {"tags": {name: "yes"}}}
    assert api.post(f"{stock}/totals", json=query).json()["groups"][0]["key"] == {name: "yes"}
    assert api.patch(f"{stock}/buildings/1", json={"value": 6}).json()["tags"] == {name: "yes"}


def test_a_bad_row_or_a_dry_run_stores_nothing(api, cluster):
    before = cluster.sql("SELECT count(*) FROM buildings")
    refused = api.upload("inventories", ("city.csv", CSV + "e,-122.2,137.8,W1,5,1,1930,RES1,north\n"))
    assert refused.status_code == 422
    assert "Latitude" in refused.json()["detail"]
    assert api.upload("inventories", ("city.csv", CSV), dry_run=True).json()["count"] == 4
    assert api.get("/v1/inventories").json()["total"] == 0
    assert cluster.sql("SELECT count(*) FROM buildings") == before


def test_additions_and_corrections_keep_rows_and_columns_alike(api, cluster, stock):
    more = {"file": ("more.csv", f"{HEADER},District,owner\ne,-122.2,37.8,URM,50,east,city\n")}
    assert api.post(f"{stock}/buildings?dry_run=true", files=more).json()["count"] == 5
    assert api.get(stock).json()["count"] == 4
    assert api.post(f"{stock}/buildings", files=more).json()["tags"] == ["district", "owner"]
    assert api.put(
        f"{stock}/buildings", files={"file": ("fix.csv", f"{HEADER}\nd,-122.24,37.84,W1,600\n")}
    ).is_success
    patched = api.patch(
        f"{stock}/buildings/007", json={"class": "C2", "year": None, "tags": {"owner": "state"}}
    ).json()
    assert (patched["year"], patched["storeys"], patched["tags"]) == (
        None,
        2,
        {"district": "north", "owner": "state"},
    )
    assert api.delete(f"{stock}/buildings/c").status_code == 204

    expected = {"C1": (1, 2000), "C2": (1, 1000), "URM": (1, 50), "W1": (1, 600)}
    assert sums_by_class(api, stock) == sql_sums_by_class(cluster, stock) == expected
    assert ids(api.post(f"{stock}/search", json={"tags": {"owner": ["city", "state"]}})) == ["007", "e"]
    assert ids(api.post(f"{stock}/search", json={"tags": {"OccupancyClass": "RES3"}})) == ["a/b"]
    assert api.get(stock).json()["revision"] == 5
    [(rows,)] = cluster.sql("SELECT count(*) FROM buildings")
    assert api.delete(stock).status_code == 204
    assert cluster.sql("SELECT count(*) FROM buildings") == [(rows - 4,)]


def test_rows_are_still_found_after_others_are_deleted(api, stock):
    for gone in ("c", "007"):
        api.delete(f"{stock}/buildings/{gone}")
    api.post(
        f"{stock}/buildings",
        files={"file": ("more.csv", f"{HEADER}\nc,-122.2,37.8,W1,5\né,-122.2,37.8,W1,6\n")},
    )
    api.delete(f"{stock}/buildings/d")
    api.put(
        f"{stock}/buildings",
        files={"file": ("fix.csv", f"{HEADER}\né,-122.2,37.8,W1,7\na/b,-122.2,37.8,W1,8\n")},
    )
    found = api.get(f"{stock}/buildings").json()["items"]
    assert [(one["id"], one["value"]) for one in found] == [("a/b", 8), ("c", 5), ("é", 7)]
    assert api.get(f"{stock}/buildings/c").json()["value"] == 5


def test_a_refused_change_changes_nothing(api, cluster, stock):
    mixed = {"file": ("mixed.csv", f"{HEADER}\nz,-122.2,37.8,W1,1\nc,-122.2,37.8,W1,1\n")}
    assert api.post(f"{stock}/buildings", files=mixed).status_code == 409
    assert api.put(f"{stock}/buildings", files=mixed).status_code == 422
    nameless = api.put(
        f"{stock}/buildings", files={"file": ("n.csv", "lon,lat,class,value\n-122.2,37.8,W1,1\n")}
    )
    assert "id column" in nameless.json()["detail"]
    for correction in ({"lat": None}, {"value": -1}, {"tags": {"Value": "9"}}):
        assert api.patch(f"{stock}/buildings/c", json=correction).status_code == 422
    assert api.delete(f"{stock}/buildings/z").status_code == 404
    assert sums_by_class(api, stock) == sql_sums_by_class(cluster, stock) == {"C1": (2, 3000), "W1": (2, 400)}


def test_changes_wait_for_the_job_that_reads_the_inventory(api):
    inventory = api.stored("inventories", ROOT / "examples/invented-inventory.csv")
    job = api.submit(
        {"kind": "loss", "inventory": inventory, "shaking": {"PGA": 0.3}, "simulations": 100_000}
    )
    building = f"/v1/inventories/{inventory}/buildings/invented-001"
    refused = api.patch(building, json={"value": 1})
    api.post(f"/v1/jobs/{job}/cancel")
    assert refused.status_code == 409
    assert job in refused.json()["detail"]
    assert api.patch(building, json={"value": 1}).json()["value"] == 1


def test_another_project_reaches_nothing(api, cluster, stock):
    stranger, file = cluster.new_project(), {"file": ("more.csv", f"{HEADER}\nc,-122.2,37.8,URM,50\n")}
    attempts = [
        stranger.get(f"{stock}/buildings"),
        stranger.get(f"{stock}/buildings/c"),
        stranger.post(f"{stock}/search", json={}),
        stranger.post(f"{stock}/totals", json={}),
        stranger.post(f"{stock}/buildings", files=file),
        stranger.put(f"{stock}/buildings", files=file),
        stranger.patch(f"{stock}/buildings/c", json={"value": 1}),
        stranger.delete(f"{stock}/buildings/c"),
        stranger.delete(stock),
    ]
    assert {attempt.status_code for attempt in attempts} == {404}
    assert api.get(stock).json()["revision"] == 1


def test_what_a_process_keeps_of_an_inventory_never_outlives_a_change(api, cluster):
    def total(session):
        resource = session.get_one(Resource, uuid.UUID(stock))
        inventory = inventories.load(session, resource)
        return inventory.numbers("value").sum(), inventory.classes, inventory.codes("ward").tolist()

    def correct(session, **changes):
        row = {"id": ["a"], "lon": [1.0], "lat": [1.0]} | {name: [value] for name, value in changes.items()}
        resource = session.get_one(Resource, uuid.UUID(stock))
        inventories.correct(session, resource, Inventory.of(row))

    stock = api.stored(
        "inventories", ("two.csv", "id,lon,lat,class,value,ward\na,1,1,W1,1,x\nb,1,1,W1,2,y\n")
    )
    sessions = make_sessions(cluster.engine)
    with sessions() as session:
        assert total(session) == total(session) == (3, ["W1"], [0, 1])
        correct(session, value=10, ward="y", **{"class": "C1"})
        assert total(session) == (12, ["C1", "W1"], [0, 0])
    with sessions.begin() as session:  # That change was rolled back, so this one has the same revision.
        correct(session, value=20, ward="z", **{"class": "W1"})
        assert total(session) == (22, ["W1"], [1, 0])

    query = {"inventory": stock, "shaking": {"PGA": 0.3}}
    assert api.post("/v1/loss", json=query).json()["total"]["value"] == 22
    api.patch(f"/v1/inventories/{stock}/buildings/b", json={"value": 5}).raise_for_status()
    assert api.post("/v1/loss", json=query).json()["total"]["value"] == 25
    assert cluster.new_project().post("/v1/loss", json=query).status_code == 422
    api.delete(f"/v1/inventories/{stock}").raise_for_status()
    assert api.post("/v1/loss", json=query).status_code == 422
