"""The commands for stored things and for loss."""

import csv
import json
import zipfile
from pathlib import Path

import pytest

import fragilis
from tests.reference import data_path

TOWN = "name,lon,lat,class,worth,ward\na/1,10.01,45.01,C1,100,north\n..,10.02,45.02,C1,300,south\n"
MAPPED = ("--column", "id=name", "--column", "value=worth")
HOSTILE = "[bold red]x[/] \x1b]0;title\x07 \x9b2J \u202e $\\frac$"


def model_file(name, median, **more):
    states = [{"name": "broken", "median": median, "beta": 0.5}]
    Path(name).write_text(json.dumps({"name": name, "intensity": "PGA", "states": states} | more))
    return name


@pytest.fixture
def town():
    Path("town.csv").write_text(TOWN)
    return "town.csv"


@pytest.fixture
def wards():
    ring = [[10, 45], [10.015, 45], [10.015, 45.015], [10, 45.015], [10, 45]]
    feature = {"type": "Feature", "properties": {"name": "Old town"}}
    feature["geometry"] = {"type": "Polygon", "coordinates": [ring]}
    Path("wards.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    return "wards.geojson"


def test_each_upload_has_a_dry_run_a_list_a_show_and_a_delete(cli, wards):
    Path("rules.csv").write_text("class,model\nC1,hazus-c1l-low-code\n")
    for group, command, file in [
        ("record-sets", "upload", "examples/synthetic-motion.AT2"),
        ("surveys", "upload", "examples/northridge-1994.csv"),
        ("inventories", "upload", "examples/invented-inventory.csv"),
        ("hazards", "upload", "examples/invented-shaking.csv"),
        ("mappings", "import", "rules.csv"),
        ("region-sets", "upload", wards),
    ]:
        assert "nothing was stored" in cli(group, command, file, "--dry-run")
        assert cli(group, "list").strip() == "(none)"
        stored = cli.json(group, command, file, "--name", "Mine")["id"]
        assert stored in cli(group, "list") and "Mine" in cli(group, "show", stored)
        cli(group, "delete", stored)
        assert stored in cli.error(group, "show", stored)


def test_buildings_are_searched_and_corrected(cli, town, wards):
    inventory = cli.json("inventories", "upload", town, *MAPPED)["id"]
    cli("buildings", "edit", inventory, "a/1", "value=150", "class=12", "tags.ward=1.50")
    edited = cli.json("buildings", "show", inventory, "a/1")
    assert (edited["value"], edited["class"], edited["tags"]) == (150, "12", {"ward": "1.50"})
    Path("more.csv").write_text("id,lon,lat,class,value\nc,10.03,45.03,C2,50\n")
    cli("buildings", "add", inventory, "more.csv")
    Path("more.csv").write_text("id,lon,lat,class,value\nc,10.03,45.03,C2,70\n")
    cli("buildings", "replace", inventory, "more.csv")
    assert "10.02" in cli("buildings", "list", inventory, "--set", "tags.ward=south")
    assert "1 of 3" in cli("buildings", "list", inventory, "--limit", 1)
    cli("buildings", "delete", inventory, "..")
    totals = cli.json("inventories", "totals", inventory, "--regions", wards)
    assert {group["region"]: group["value"] for group in totals["groups"]} == {"Old town": 150, None: 70}
    assert "220" in cli("inventories", "totals", inventory, "--group-by", "class")


def test_a_refused_upload_points_to_the_option_that_mends_it(cli):
    Path("odd.csv").write_text("id,east,north,class,value\n1,10.1,45.2,C1,100\n")
    assert "--column" in cli.error("inventories", "upload", "odd.csv")
    assert "--dry-run" in cli.error("inventories", "upload", "odd.csv", "--set", "dry_run=true", code=2)


def test_a_list_turns_the_pages(cli):
    Path("many.csv").write_text(
        "id,lon,lat,class,value\n" + "".join(f"{n},10,45,C1,1\n" for n in range(1500))
    )
    inventory = cli.json("inventories", "upload", "many.csv")["id"]
    listed = cli.json("buildings", "list", inventory, "--limit", 5000, "--offset", 100)
    assert [one["id"] for one in listed["items"]] == [str(number) for number in range(100, 1500)]


def test_models_are_created_exported_imported_and_plotted(cli):
    model = cli.json("models", "create", model_file("mine.json", 0.4))["id"]
    assert "0.40" in cli("models", "show", model)
    assert model in cli("models", "list") and model in cli("models", "lineage", model)
    assert "hazus-c1l" in cli("models", "list", "--built-in")
    assert "MMI" in cli("models", "matrix", model)
    Path("mine.csv").write_text(cli("models", "export", model, "--format", "csv"))
    assert "nothing was stored" in cli("models", "import", "mine.csv", "--dry-run")
    (again,) = cli.json("models", "import", "mine.csv")["models"]
    assert again["states"][0]["median"] == 0.4
    ratios = ("--format", "nrml-vulnerability", "--loss-ratio", "broken=0.5")
    assert "vulnerabilityFunction" in cli("models", "export", model, *ratios)
    cli("models", "plot", model, again["id"], "--out", "both.svg")
    assert "<svg" in Path("both.svg").read_text()
    cli("models", "delete", model, again["id"])
    assert cli.json("models", "list")["total"] == 0


def test_records_are_selected_and_then_exported_with_a_frame(cli):
    pool = cli.json("record-sets", "synthesise", "--count", 3)["id"]
    target = {"name": "eurocode-8", "pga": 0.25, "ground": "C"}
    Path("wanted.json").write_text(json.dumps({"target": target, "band": [0.2, 2], "count": 2}))
    assert "scale" in cli("record-sets", "select", pool, "wanted.json", "--plot", "fit.png")
    assert Path("fit.png").read_bytes().startswith(b"\x89PNG")
    Path("frame.toml").write_text('building = "rc-special-low"')
    cli("record-sets", "opensees", pool, "frame.toml")
    assert "import openseespy" in Path("frame.py").read_text()


def test_records_mappings_and_regions_come_back_out(cli, wards):
    records = cli.json("record-sets", "synthesise", "--count", 2, "--soil", "rock")["id"]
    cli("record-sets", "export", records)
    assert len(zipfile.ZipFile("records.zip").namelist()) == 2
    Path("rules.csv").write_text("class,model\nC1,hazus-c1l-low-code\n")
    imported = cli.json("mappings", "import", "rules.csv")["id"]
    Path("rules.json").write_text(cli("mappings", "rules", imported, "--json"))
    assert "hazus-c1l-low-code" in cli(
        "mappings", "rules", cli.json("mappings", "create", "rules.json")["id"]
    )
    assert "Old town" in cli("region-sets", "export", cli.json("region-sets", "upload", wards)["id"])


def test_the_catalog_counts_a_survey_and_keeps_an_earthquakes_facts(cli):
    Path("survey.csv").write_text(
        "lon,lat,damage_state,count\n-118.54,34.22,none,7\n-118.54,34.22,slight,2\n"
    )
    upload = (
        "surveys",
        "upload",
        "survey.csv",
        "--hazard",
        "examples/invented-shaking.csv",
        "--event",
        "Trial",
    )
    assert "dry run" in cli.error(*upload, "--dry-run")
    survey = cli.json(*upload, "--scale", "hazus")["id"]
    assert "PGA" in cli("surveys", "observations", survey)
    assert cli.json("catalog", "observations", "--event", "trial")["total"] == 2
    assert cli("catalog", "counts", "--group-by", "event").splitlines()[2].split() == ["Trial", "9", "7", "2"]
    assert "ems-98" in cli("catalog", "scales")
    earthquake = cli.json("earthquakes", "add", "Other", "--magnitude", 6.1)["id"]
    edited = cli.json("earthquakes", "edit", earthquake, "--date", "2001-02-03")
    assert (edited["magnitude"], edited["date"]) == (6.1, "2001-02-03")
    assert "Trial" in cli("earthquakes", "list")


def test_keys_projects_and_workers(cli, cluster, town, monkeypatch):
    monkeypatch.setenv("FRAGILIS_API_KEY", cluster.stack.admin_key)
    project = cli.json("projects", "create", "by the command")["id"]
    assert project in cli("projects", "list", "--limit", 5000)
    assert cli("sign-in").startswith(f"{cluster.url}/#sign-in=")
    cli("jobs", "wait", cli("jobs", "submit", "examples/risk.toml").strip())
    assert str(cluster.live_workers()[0]["build"]) in cli("workers")
    secret = cli("keys", "create", "viewer", "--role", "reader", "--project", project).strip()
    assert secret not in cli("keys", "list")
    with monkeypatch.context() as as_reader:
        as_reader.setenv("FRAGILIS_API_KEY", secret)
        identity = cli.json("whoami")
        assert "role" in cli.error("inventories", "upload", town, *MAPPED)
    assert (identity["role"], identity["project"]) == ("reader", project)
    cli("keys", "revoke", identity["key"])
    monkeypatch.setenv("FRAGILIS_API_KEY", secret)
    assert "revoked" in cli.error("whoami")


def test_users_text_is_neither_markup_nor_terminal_codes(cli):
    Path("odd.json").write_text(
        json.dumps(json.loads(Path(model_file("m", 0.4)).read_text()) | {"name": HOSTILE})
    )
    model = cli.json("models", "create", "odd.json")
    assert model["name"] == HOSTILE
    cli("models", "plot", model["id"])
    for printed in (cli("models", "list"), cli("models", "show", model["id"]), cli.error("run", HOSTILE)):
        assert "[bold red]x[/]" in printed
        assert not set(printed) & set("\x1b\x07\x9b\u202e")


def test_loss_from_files_is_exported_mapped_and_compared(cli, town, wards):
    """At its median, half of the buildings reach the state."""
    query = ("loss", town, *MAPPED, "--shaking", "PGA=0.4", "--loss-ratio", "broken=0.5")
    query += ("--model", f"C1={model_file('weak.json', 0.4)}")
    answer = cli.json(*query, "--group-by", "ward", "--export", "loss.csv", "--map", "map.png")
    assert [group["loss"] for group in answer["groups"]] == pytest.approx([25, 75])
    with Path("loss.csv").open() as exported:
        assert [float(row["loss"]) for row in csv.DictReader(exported)] == pytest.approx([25, 75])
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    assert "Old town" in cli(*query, "--regions", wards, "--export", "wards.out.geojson", "--by", "group")
    assert json.loads(Path("wards.out.geojson").read_text())["features"][0]["geometry"]["type"] == "Polygon"
    after = ("--after", f"C1={model_file('strong.json', 400)}")
    assert "-100%" in cli(*query, *after, "--map", "change.png")
    assert cli.json("inventories", "list")["total"] == 1


def test_an_edited_inventory_does_not_stand_for_its_file(cli, town):
    query = ("loss", town, *MAPPED, "--shaking", "PGA=0.4", "--model", "C1=hazus-c1l-low-code")
    cli(*query)
    cli("buildings", "edit", cli.json("inventories", "list")["items"][0]["id"], "a/1", "value=1")
    assert cli.json(*query)["total"]["value"] == 400


def test_options_add_to_a_query_file_whose_paths_are_its_own(cli):
    Path("examples/query.toml").write_text('inventory = "invented-inventory.csv"\nfilter.year.min = 1980\n')
    printed = cli.json(
        "loss", "--query", "examples/query.toml", "--set", "filter.year.max=1990", "--shaking", "PGA=0.3"
    )
    query = {"inventory": "examples/invented-inventory.csv", "shaking": {"PGA": 0.3}}
    here = fragilis.expected_loss(query | {"filter": {"year": {"min": 1980, "max": 1990}}})
    assert printed["total"]["loss"] == pytest.approx(here.total.loss)


def test_a_shakemap_comes_with_its_uncertainty(cli):
    Path("greek.csv").write_text("id,lon,lat,class,value\na,21.1,37.9,C1,100\n")
    files = [data_path(f"shakemaps/greece-1988-{part}.xml") for part in ("grid", "uncertainty")]
    cli("loss", "greek.csv", *files, "--model", "C1=hazus-c1l-low-code", "--shaking-uncertainty")
    assert "PGA" in cli.json("hazards", "list")["items"][0]["sigmas"]


def test_berkeley_under_loma_prieta_takes_one_command(cli):
    files = (
        data_path("inventories/BerkeleyBuildings_full.csv"),
        data_path("shakemaps/loma-prieta-1989-grid.xml"),
    )
    printed = cli("loss", *files, "--group-by", "OccupancyClass", "--map", "berkeley.png")
    assert "RES1" in printed and "27,014" in printed
    assert Path("berkeley.png").stat().st_size > 20_000


def test_storage_its_quota_and_old_jobs(cli, cluster, monkeypatch):
    cli("jobs", "wait", cli("jobs", "submit", "examples/risk.toml").strip())
    assert "invented-inventory.csv" in cli("storage")
    assert "Would delete 1 " in cli("jobs", "clear", "--older-than", 0, "--dry-run")
    assert cli.json("jobs", "clear", "--older-than", 0)["jobs"] == 1
    project = cli.json("whoami")["project"]
    with monkeypatch.context() as as_operator:
        as_operator.setenv("FRAGILIS_API_KEY", cluster.stack.admin_key)
        cli("projects", "quota", project, 0.001)
    assert "quota is 1,000" in cli.error("inventories", "upload", "examples/invented-inventory.csv")
