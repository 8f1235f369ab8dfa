"""The client takes objects as the library does, and it and the commands save reports."""

from pathlib import Path

import polars as pl
import pytest

import fragilis
from fragilis import InputError
from fragilis.exposure.inventory import Inventory
from fragilis.motion.records import Origin
from fragilis_cli import Client
from tests.views.pages import QUERY, TOWN, Page, model


@pytest.fixture
def client(cli):
    with Client() as opened:
        yield opened


def test_a_query_of_objects_gets_the_librarys_answer_and_stores_each_once(client):
    town = Inventory.of(TOWN, currency="EUR")
    rupture = {"magnitude": 6.5, "rake": 90, "hypocentre": [10.1, 45.1, "10 km"]}
    scenario = {"inventory": town, "rupture": rupture, "ground_motion_model": "boore-2014", "vs30": 400}
    with pytest.warns(fragilis.FragilisWarning):
        hazard = fragilis.scenario_hazard(scenario | {"measures": ["PGA"]})
    query = QUERY | {"inventory": town, "hazard": hazard, "shaking": None, "models": {"C1": model()}}
    query |= {"group_by": ["loss"]}
    here = fragilis.expected_loss(query)
    for answer in (client.loss(query), client.loss(query)):
        assert (answer.total, answer.groups, answer.currency) == (here.total, here.groups, "EUR")
    assert [len(list(client.items(kind))) for kind in ("models", "inventories", "hazards")] == [1, 1, 1]


def test_a_job_of_objects_gets_the_librarys_numbers_and_has_a_report(client, cli):
    inventory = fragilis.read_inventory("examples/invented-inventory.csv")
    rows = pl.DataFrame({"id": ["invented-001", "invented-002"], "damage_state": ["none", "broken"]})
    hazard = fragilis.read_hazard("examples/invented-shaking.csv")
    survey = fragilis.read_survey(rows, inventory=inventory, hazard=hazard, scale=["cracked", "broken"])
    job = {"kind": "validation", "model": model(), "observations": survey}
    result = client.run(job)
    assert result.log_score == pytest.approx(fragilis.run(job).log_score)
    client.write_report(result, "client.html")
    cli("jobs", "report", next(client.items("jobs"))["id"], "command.html")
    assert Path("client.html").read_text("utf-8") == Path("command.html").read_text("utf-8")
    assert "Log score" in Page(Path("client.html").read_text("utf-8")).section("answer")


def test_a_stocks_result_stands_for_its_mapping_in_the_library_and_in_the_service(client):
    town = pl.DataFrame(TOWN | {"class": ["rc-special-low"] * 2 + ["C1", "W1"], "storeys": 2})
    job = {"kind": "stock", "inventory": town, "method": "capacity-spectrum", "models": {"C1": model()}}
    query = {"inventory": town, "shaking": {"PGA": 0.4}}
    here, there = fragilis.run(job), client.run(job)
    damage = fragilis.expected_loss(query | {"mapping": here}).total.damage
    assert damage["cracked"] > 0 and damage["collapse"] > 0
    for stock in (there, here):
        assert client.loss(query | {"mapping": stock}).total.damage == pytest.approx(damage)
    assert len(list(client.items("mappings"))) == 2


def test_records_made_in_memory_keep_their_order_and_origins(client):
    (read,) = fragilis.read_records("examples/synthetic-motion.AT2")
    origin = Origin(event="Invented", magnitude=6.5, recording="one station")
    records = [
        fragilis.Record(name, read.time_step, read.acceleration[:400] * factor, origin=origin)
        for name, factor in (("z/1", 1.0), ("a", 0.5))
    ]
    job = {"kind": "response", "building": "rc-special-low", "records": records, "histories": False}
    there, here = client.run(job).runs, fragilis.run(job).runs
    assert [run.peak_roof_drift for run in there] == pytest.approx([run.peak_roof_drift for run in here])
    (stored,) = client.items("record-sets")
    listed = client.get("record-sets", stored["id"])["records"]
    assert [one["recording"] for one in listed] == ["one station"] * 2


def test_a_file_that_changed_after_it_was_read_is_not_sent_in_its_place(client):
    inventory = fragilis.read_inventory(path := Path("examples/invented-inventory.csv"))
    path.write_text(path.read_text().replace("2230000", "1"))
    with pytest.raises(InputError, match="has changed since it was read"):
        client.loss({"inventory": inventory, "shaking": {"PGA": 0.4}})


def test_the_loss_command_leads_with_its_headline_and_saves_a_report(cli):
    printed = cli(
        "loss", "examples/invented-inventory.csv", "examples/invented-shaking.csv", "--report", "loss.html"
    )
    label, figure = printed.splitlines()[0].split(": ")
    assert label == "Expected loss" and "A simulation also averages over" in printed
    assert figure in Page(Path("loss.html").read_text("utf-8")).section("answer")
