"""A stock job against the fragility jobs that it stands for, and against shares worked out by hand."""

import pytest

import fragilis
from fragilis import InputError
from fragilis.errors import AnalysisError
from fragilis.studies import fragility

ONE, TWO = "CR/LFINF+CDL+LFC:7/H:1", "CR/LFM+CDN/H:1"
TWIN, MASONRY = "CR+CIP/LFINF+CDL+LFC:7.0/HEX:1/RSH1", "MUR/LWAL+CDN/H:2"
METHOD = {"samples": 4, "levels": [0.2, 0.6, 2.0, 6.0]}
TOWN = {
    "lon": [20.0] * 6,
    "lat": [44.0] * 6,
    "class": [ONE, TWIN, TWO, MASONRY, "W1", ONE],
    "count": [1, 2, 3, 10, 3, 1],
    "value": [100, 150, 50, 400, 200, 100],
    "occupants": [5, 10, 5, 60, 15, 5],
}
JOB = {"kind": "stock", "inventory": "town", "country": "IT", "method": METHOD}
ALONE = {
    "kind": "fragility",
    "building": {"class": TWO, "country": "IT"},
    "method": METHOD | {"intensity": "PGA"},
}


@pytest.fixture(scope="module")
def first():
    return fragilis.run(JOB, town=TOWN)


def again(earlier, changes=None, town=TOWN, **objects):
    return fragilis.run(JOB | (changes or {}), town=town, earlier=earlier, **objects)


def by_class(result):
    return {one.building_class: one for one in result.classes}


def test_each_class_has_the_model_of_its_own_fragility_job(first):
    alone = fragilis.run(ALONE)
    assert first.models[TWO].states == alone.model.states
    assert first.models[TWO].model_error == alone.model.model_error is not None
    assert first.models[TWO].provenance.request["kind"] == "fragility"
    sources = by_class(again(alone, {"filter": {"class": TWO}}))
    assert {name: one.source for name, one in sources.items()} == {TWO: "reused"}


def test_spellings_of_one_class_are_simulated_once(first):
    assert first.models.keys() == {ONE, TWIN, TWO}
    assert first.models[ONE].id == first.models[TWIN].id != first.models[TWO].id
    assert first.analyses == 2 * 4 * 4
    assert "RSH1" in by_class(first)[TWIN].warnings[0]


def test_the_other_classes_are_listed_with_their_shares(first):
    masonry = first.classes[0]
    assert (masonry.building_class, masonry.source, masonry.models) == (MASONRY, "none", [])
    assert (masonry.building_share, masonry.value_share, masonry.occupant_share) == (0.5, 0.4, 0.6)
    assert "masonry" in masonry.reason
    assert (first.simulated.value_share, first.without_model.occupant_share) == (0.4, 0.75)
    assert "60.0% of the value, 75.0% of the people" in first.warnings[0]
    assert first.to_frame()["value"].sum() == 1000


def test_a_missing_figure_is_null(first):
    result = again(first, town={name: TOWN[name] for name in ("lon", "lat", "class")})
    assert (result.simulated.value, result.simulated.value_share) == (None, None)
    assert result.simulated.building_share == pytest.approx(4 / 6)


def test_the_mapping_gives_the_loss_of_its_models_and_of_the_others(first):
    result = again(first, {"mapping": "hazus", "models": {MASONRY.lower(): "hazus-urml-pre-code"}})
    assert [by_class(result)[name].source for name in (MASONRY, "W1", ONE)] == ["given", "mapping", "reused"]
    assert result.without_model.buildings == 0
    query = {"inventory": "town", "shaking": {"PGA": 0.5}}
    mapped = fragilis.expected_loss(query | {"mapping": result.mapping}, town=TOWN, stock=result)
    by_hand = {ONE: "one", TWIN: "one", TWO: "two", MASONRY: "hazus-urml-pre-code"}
    models = {"one": first.models[ONE], "two": first.models[TWO]}
    direct = fragilis.expected_loss(query | {"models": by_hand, "mapping": "hazus"}, town=TOWN, **models)
    assert mapped.total.loss == pytest.approx(direct.total.loss) and mapped.total.excluded == 0


def test_simulated_classes_come_before_the_rules_of_a_mapping(first):
    rules = [
        {"class": ONE, "model": "hazus-c3l-pre-code"},
        {"class": "ABSENT", "model": "hazus-w1-pre-code"},
        {"class": MASONRY, "model": "hazus-urml-pre-code", "weight": 0.5},
        {"class": MASONRY, "model": "hazus-urmm-pre-code", "weight": 0.5},
    ]
    result = again(first, {"mapping": {"rules": rules}})
    assert by_class(result)[ONE].models == [first.models[ONE].id]
    assert by_class(result)[MASONRY].models == ["hazus-urml-pre-code", "hazus-urmm-pre-code"]
    assert (len(result.rules.rules), result.without_model.value) == (5, 200)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"country": "TR"},
        {"soil": "rock"},
        {"calibrated": False},
        {"reuse": False},
        {"method": METHOD | {"samples": 3}},
        {"method": METHOD | {"intensity": "SA(0.3)"}},
    ],
)
def test_only_the_same_request_is_reused(first, change):
    only = {"filter": {"class": TWO}}
    assert again(first, only).analyses == 0
    assert again(first, only | change).analyses > 0


def test_another_build_reuses_nothing(first, monkeypatch):
    monkeypatch.setattr(fragility, "running_build", lambda: "another")
    assert again(first, {"filter": {"class": TWO}}).analyses > 0


@pytest.mark.parametrize("step", ["first_round", "run_chunk", "gather"])
def test_a_failed_class_does_not_lose_the_others(monkeypatch, step):
    from fragilis.methods.monte_carlo import planning

    sound = getattr(planning, step)

    def faulty(ensemble, *arguments):
        if (ensemble[0] if isinstance(ensemble, list) else ensemble).building.name == TWO:
            raise ZeroDivisionError
        return sound(ensemble, *arguments)

    monkeypatch.setattr(planning, step, faulty)
    result = fragilis.run(JOB, town=TOWN)
    assert result.models.keys() == {ONE, TWIN}
    assert (by_class(result)[TWO].failed, by_class(result)[TWO].source) == (True, "none")
    assert TWO in result.warnings[0] and "ZeroDivisionError" in result.warnings[0]
    with pytest.raises(AnalysisError, match="every class"):
        fragilis.run(JOB | {"filter": {"class": TWO}}, town=TOWN)


@pytest.mark.slow
def test_a_survey_updates_the_classes_that_it_holds_in_any_spelling(first, tmp_path):
    spelt = "CR_LFINF-CDL-7_H1"
    rows = [
        f"{spelt},{pga},D{grade},{count}" for pga, grade, count in [(0.1, 0, 5), (0.1, 3, 40), (0.2, 5, 40)]
    ]
    (survey := tmp_path / "survey.csv").write_text("\n".join(["class,PGA,damage_state,count", *rows]))
    result = again(first, {"observations": str(survey)})
    assert result.priors.keys() == {ONE, TWIN} and result.models[TWO].id == first.models[TWO].id
    assert result.models[ONE].parent == first.models[ONE].id
    assert result.models[ONE].medians[2] < 0.7 * first.models[ONE].medians[2]
    assert by_class(result)[TWIN].models == [result.models[ONE].id]
    with pytest.raises(InputError, match="none is of a class that is simulated"):
        again(first, {"observations": str(survey), "filter": {"class": TWO}})


def test_heights_that_the_class_does_not_state_draw_a_warning():
    town = {"lon": [20.0], "lat": [44.0], "class": ["CR/LFM+CDN/HBET:1-2"], "storeys": [2]}
    assert any("storeys column is not read" in text for text in fragilis.run(JOB, town=town).warnings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"filter": {"class": MASONRY}}, "none of its classes can be simulated.*masonry"),
        ({"filter": {"class": "ABSENT"}}, "no building passes"),
        ({"models": {"ABSENT": "hazus-w1-pre-code"}}, "no building has the class 'ABSENT'"),
        ({"country": "Atlantis"}, "country"),
        ({"method": "random-vibration", "filter": {"class": ONE}}, "cannot serve"),
    ],
)
def test_what_cannot_run_is_refused_with_the_cause(change, message):
    with pytest.raises(InputError, match=message):
        fragilis.run(JOB | change, town=TOWN)
