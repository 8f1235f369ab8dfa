"""The routes behind the page's map and its headline."""

import pytest

from fragilis import InputError
from fragilis_api.tiles import origins_of, tiles_of
from fragilis_worker.settings import Settings
from tests.reference import ROOT

EXAMPLES = ROOT / "examples"


def test_classes_tell_what_can_be_simulated_and_why_not_the_rest(api):
    rows = "lon,lat,class,cost_eur\n0,0,CR/LFINF+CDL/H:2,60\n0,0,W1,30\n0,0,tent,10\n"
    inventory = api.stored("inventories", ("town.csv", rows), columns={"value": "cost_eur"})
    found = api.get(f"/v1/inventories/{inventory}/classes").json()
    assert [found[part]["value_share"] for part in ("simulated", "hazus", "neither")] == [0.6, 0.3, 0.1]
    assert [(one["reason"] is None, one["hazus"]) for one in found["classes"]][1:] == [
        (False, "all"),
        (False, "none"),
    ]
    api.delete(f"/v1/inventories/{inventory}/buildings/3").raise_for_status()
    assert api.get(f"/v1/inventories/{inventory}").json()["currency"] == "EUR"


def test_a_simulation_in_place_is_the_jobs_and_is_bounded(api):
    query = {
        "inventory": api.stored("inventories", EXAMPLES / "invented-town.csv"),
        "hazard": api.stored("hazards", EXAMPLES / "invented-shakemap.xml"),
        "simulations": 20,
    }
    found = api.post("/v1/loss/simulate", json=query).json()
    assert api.get("/v1/jobs").json()["total"] == 0
    assert found == api.run(query | {"kind": "loss"}) and found["currency"] == "USD"
    refused = api.post("/v1/loss/simulate", json=query | {"simulations": 100_000})
    assert refused.status_code == 413 and "/v1/jobs" in refused.json()["detail"]
    layers = api.post(f"/v1/hazards/{query['hazard']}/layers", json={}).json()
    assert layers["epicentre"] == [-118.53, 34.26]


def test_only_the_tile_servers_own_hosts_join_the_policy():
    def origins(address, credit="Someone"):
        return origins_of(tiles_of(Settings(map_tiles=address, map_attribution=credit)))

    assert origins("") == []
    assert origins("http://localhost:8080/{z}/{x}/{-y}.png?key=1") == ["http://localhost:8080"]
    assert origins("https://{s}.example.org/{z}/{x}/{y}") == [f"https://{s}.example.org" for s in "abc"]
    for faulty in (
        "https://a.example; script-src */{z}/{x}/{y}",
        "https://example.org/{zoom}/{x}/{y}",
        "tiles",
    ):
        with pytest.raises(InputError, match="FRAGILIS_MAP_TILES must be"):
            origins(faulty)
    with pytest.raises(InputError, match="FRAGILIS_MAP_ATTRIBUTION"):
        origins("https://example.org/{z}/{x}/{y}", credit="")
