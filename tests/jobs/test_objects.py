"""An object goes wherever an id does. `tests/cli/test_objects.py` has the same through the client."""

import gc
import weakref

import polars as pl
import pytest

import fragilis
from fragilis import InputError
from tests.reference import ROOT
from tests.views.pages import QUERY, TOWN, model

EXAMPLES = ROOT / "examples"


def test_objects_give_what_their_files_give():
    paths = {
        "inventory": EXAMPLES / "invented-inventory.csv",
        "hazard": EXAMPLES / "invented-shaking.csv",
        "regions": EXAMPLES / "invented-districts.geojson",
    }
    objects = {
        "inventory": fragilis.read_inventory(paths["inventory"]),
        "hazard": fragilis.read_hazard(paths["hazard"]),
        "regions": fragilis.read_regions(paths["regions"]),
    }
    frames = {name: pl.read_csv(paths[name]) for name in ("inventory", "hazard")}
    answer = fragilis.expected_loss(paths)
    assert fragilis.expected_loss(objects) == fragilis.expected_loss(objects | frames) == answer
    assert fragilis.loss_by_building(objects)["loss"].sum() == pytest.approx(answer.total.loss)


def test_a_data_frame_is_read_as_its_file_would_be():
    """Its columns go by the names of other programs, and its 1.125 could be a thousand in a file."""
    frame = pl.DataFrame({"longitude": [10.0], "latitude": [45.0], "taxonomy": ["C1"], "buildings": [8]})
    query = QUERY | {"inventory": frame.with_columns(value=1.125), "models": {"C1": model()}}
    total = fragilis.expected_loss(query).total
    assert (total.buildings, total.loss) == (8, pytest.approx(1.125 / 4))
    with pytest.raises(InputError, match="'rooms' must hold plain"):
        fragilis.expected_loss(query | {"inventory": frame.with_columns(rooms=[1, 2])})


def test_a_survey_may_be_a_frame_whose_labels_are_the_models_states():
    rows = pl.DataFrame({"PGA": [0.4, 0.4], "damage_state": ["none", "broken"], "count": [3, 1]})
    job = {"kind": "validation", "model": model(), "observations": rows}
    assert (
        fragilis.run(job).buildings == fragilis.run(job | {"observations": "seen"}, seen=rows).buildings == 4
    )


@pytest.mark.parametrize(
    "original", [model(), fragilis.builtin_model("hazus-c1l-low-code")], ids=lambda one: one.name
)
def test_a_changed_copy_of_a_model_does_not_pass_for_it(original):
    states = [state.model_copy(update={"median": 1e6}) for state in original.states]
    unbreakable = original.model_copy(update={"states": states})
    query = QUERY | {"inventory": pl.DataFrame(TOWN), "models": {"C1": original}}
    query |= {"loss_ratios": dict.fromkeys(original.state_names[1:], 0.5)}
    total = fragilis.compare_loss(query | {"after": {"models": {"C1": unbreakable}}}).total
    assert total.before.loss > 100 and total.after.loss == pytest.approx(0, abs=1e-9)


def test_a_result_stands_for_its_model_and_the_wrong_object_is_named():
    result = fragilis.run({"kind": "fragility", "building": "rc-special-low", "method": "capacity-spectrum"})
    query = {"inventory": pl.DataFrame(TOWN), "shaking": {"PGA": 0.4}}
    by_result, by_model = (
        fragilis.expected_loss(query | {"models": {"C1": one}}) for one in (result, result.model)
    )
    assert by_result == by_model
    with pytest.raises(InputError, match="must be an Inventory, not a FragilityModel"):
        fragilis.expected_loss(query | {"inventory": model()})
    with pytest.raises(InputError, match="pass the object or the result itself"):
        fragilis.expected_loss(query | {"models": {"C1": result.model.id}})


def test_a_kept_result_does_not_keep_its_inventory():
    inventory = fragilis.read_inventory(pl.DataFrame(TOWN))
    result = fragilis.run(QUERY | {"kind": "loss", "inventory": inventory, "simulations": 10}, model=model())
    alive = weakref.ref(inventory)
    del inventory
    gc.collect()
    assert alive() is None and result.loss.mean > 0
