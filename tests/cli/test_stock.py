"""A stock job in the service, and the command that goes from an exposure file to a map and a report."""

from pathlib import Path

import pytest

FRAME = "CR/LFM+CDN/H:1"
EXPOSURE = f"""lon,lat,taxonomy,buildings,value
-118.5,34.2,{FRAME},4,400
-118.6,34.25,{FRAME}/RES,2,100
-118.55,34.3,W1,9,500
"""
QUICK = ("--samples", 4, "--set", "method.levels=[0.2,0.6,2,6]")


def test_one_command_gives_a_map_and_a_report_and_a_second_reuses_its_models(cli, api):
    Path("exposure.csv").write_text(EXPOSURE)
    command = ("stock", "exposure.csv", "examples/invented-shaking.csv", "--mapping", "hazus", *QUICK)
    first = cli.json(*command, "--out", "out")
    assert {path.name for path in Path("out").iterdir()} == {
        "result.json",
        "plot.png",
        "map.png",
        "report.html",
    }
    assert "Classes that were not simulated" in Path("out/report.html").read_text()
    assert (first["analyses"], first["loss"]["total"]["buildings"]) == (16, 15)
    model = first["models"][FRAME]
    assert api.get(f"/v1/models/{model['id']}").json()["states"] == model["states"]

    assert "reused" in cli(*command)
    second = cli.json(*command)
    assert (second["analyses"], second["models"][FRAME]) == (0, model)
    assert second["loss"]["total"]["loss"] == pytest.approx(first["loss"]["total"]["loss"])
    assert api.get(f"/v1/mappings/{second['mapping']}/rules").json() == second["rules"]


def test_reuse_stays_within_a_project_and_takes_no_imported_copy(cluster, api):
    def run(client):
        inventory = client.stored("inventories", ("exposure.csv", EXPOSURE))
        job = {"kind": "stock", "inventory": inventory, "method": {"samples": 3, "levels": [0.3, 1, 4]}}
        job_id = client.submit(job)
        return inventory, job_id, client.result(job_id)

    inventory, job_id, result = run(api)
    model, other = result["models"][FRAME]["id"], cluster.new_project()
    assert other.upload("models/import", ("model.json", api.get(f"/v1/models/{model}").text)).is_success
    assert run(other)[2]["analyses"] == result["analyses"] == 9

    assert api.delete(f"/v1/models/{model}").status_code == 409
    for route in (
        f"jobs/{job_id}",
        f"inventories/{inventory}",
        f"mappings/{result['mapping']}",
        f"models/{model}",
    ):
        assert api.delete(f"/v1/{route}").status_code == 204


def test_a_hazard_without_the_measure_is_refused_before_any_simulation(offline):
    Path("exposure.csv").write_text(EXPOSURE)
    line = offline.error("stock", "exposure.csv", "examples/invented-shaking.csv", "--intensity", "PGV")
    assert "loss:" in line and "PGV" in line


def test_imported_functions_serve_only_the_classes_that_are_not_simulated(cli):
    Path("exposure.csv").write_text(EXPOSURE)
    function = (
        '<vulnerabilityFunction id="{}" dist="LN"><imls imt="PGA">0.1 0.5</imls><meanLRs>0 0.4</meanLRs>'
    )
    functions = "".join(
        function.format(name) + "<covLRs>0 0</covLRs></vulnerabilityFunction>" for name in ("W1", FRAME, "S1")
    )
    Path("functions.xml").write_text(
        '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><vulnerabilityModel id="a" '
        f'assetCategory="buildings" lossCategory="structural">{functions}</vulnerabilityModel></nrml>'
    )
    more = ("--shaking", "PGA=0.3", "--vulnerability", "functions.xml", "--group-by", "class")
    result = cli.json("stock", "exposure.csv", *more, *QUICK)
    assert [one["source"] for one in result["classes"]] == ["mapping", "simulated", "simulated"]
    assert result["loss"]["groups"][-1]["loss"] == pytest.approx(0.2 * 500)


@pytest.mark.slow
def test_the_retrofit_example_runs_and_a_second_run_reuses_its_models(cli, api):
    text = Path("examples/retrofit.toml").read_text()
    Path("examples/quick.toml").write_text(
        text.replace("samples = 20, levels = 10", "samples = 4, levels = 6")
    )
    first = cli.json("run", "examples/quick.toml", "--out", "out")
    assert 0 < first["programme"]["total"]["cost"] <= 3e6 and len(first["ranking"]) == 9
    assert "Within a budget of 3,000,000" in Path("out/report.html").read_text()
    for model in first["options"][1]["models"].values():
        assert api.get(f"/v1/models/{model['id']}").json()["states"] == model["states"]
    second = cli.json("run", "examples/quick.toml")
    assert (second["analyses"], second["ranking"]) == (0, first["ranking"])
