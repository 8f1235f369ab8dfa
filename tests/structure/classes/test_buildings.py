import csv
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fragilis
from fragilis.damage.building_scales import scale_for
from fragilis.errors import InputError
from fragilis.structure.assumptions import assumptions
from fragilis.structure.elements.assembly import axial_ratios, column_weights, gravity_axial_loads
from fragilis.structure.outline import outline
from fragilis.structure.population import (
    default_intensity,
    describe,
    frame_of,
    nominal_buildings,
    sample_buildings,
    sample_frames,
    storeys_of,
)
from fragilis.structure.solver import UnstableFrameError, condense
from fragilis.structure.stock.class_choices import code_weights, draw_building, sampled_choices
from fragilis.structure.stock.draws import Draws
from fragilis.structure.stock.ranges import hypercube_point
from fragilis.structure.stock.specs import unwrap
from fragilis.structure.stock.taxonomy import frame_class
from fragilis.units import G
from tests.reference import data_path
from tests.structure.samples import parse

EXPOSURE = {
    "IT": [f"gem/italy/Exposure_{use}_Italy_Adm1.csv" for use in ("Res", "Com", "Ind")],
    "RS": ["earthquakes/kraljevo-2010/Exposure_Model_Serbia_Res.csv"],
}


def spec(name, **options):
    return parse({"class": name} | options)


def samples(building, count=6):
    return [sample_buildings(building, "firm", 0, index, count) for index in range(count)]


def stands(building, given):
    try:
        condense(frame_of(building, given))
    except UnstableFrameError:
        return False
    return True


def exposed_frames(country):
    names = set()
    for file in EXPOSURE[country]:
        with data_path(file).open(encoding="utf-8-sig") as table:
            names |= {row["TAXONOMY"] for row in csv.DictReader(table)}
    return sorted(name for name in names if name.replace("+CIP", "").startswith(("CR/LFINF", "CR/LFM")))


@pytest.mark.parametrize("count", [1, pytest.param(20, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("country", "strings"), [("IT", 53), ("RS", 18)])
def test_every_cast_in_place_frame_of_an_exposure_model_is_designed_and_stands(country, strings, count):
    names = exposed_frames(country)
    assert len(names) == strings
    fallen, classes = 0, dict.fromkeys(map(frame_class, names))
    for seed, stated in enumerate(classes):
        building = spec(str(stated), country=country)
        for pair in (sample_buildings(building, "firm", seed, index, count) for index in range(count)):
            assert stated.storeys[0] <= len(pair[0].storey_heights) <= (stated.storeys[1] or 40)
            assert len(pair) == 2 and all(stands(replace(each, infill=()), building) for each in pair)
            fallen += not all(stands(each, building) for each in pair)
    # A strut's shear can leave a slight column too weak for its gravity moment. A job draws such a one again.
    print(f"{fallen} of {count * len(classes)} fall once they have their walls")
    assert fallen <= max(0.01 * count * len(classes), 1)


@pytest.mark.parametrize(
    "name", ["CR/LFM+CDN/H:25", "CR/LFINF+CDL+LFC:50/H:16", "CR/LFINF+CDH+LFC:50/H:1/SOS+SHC"]
)
def test_a_class_far_outside_practice_is_still_designed(name):
    for frame in sample_frames(name, "firm", 0, 0, 1):
        assert np.isfinite(condense(frame).periods[0])


@pytest.mark.parametrize("name", ["CR/LFINF+CDN/H:5", "CR/LFINF+CDH/H:3"])
def test_the_two_directions_are_one_building(name):
    for one, other in samples(name):
        assert one.materials == other.materials
        for row, other_row in zip(one.columns, other.columns, strict=True):
            for a, b in zip(row[:2], other_row[:2], strict=True):
                assert (a.width, a.depth, a.hoop_spacing) == (b.depth, b.width, b.hoop_spacing)
                assert (a.steel_area, a.hoop_area) == approx((b.steel_area, b.cross_hoop_area))
        pressures = [b.floor_masses.sum() / b.bay_widths.sum() / b.tributary_width for b in (one, other)]
        assert pressures[0] == approx(pressures[1], rel=0.05)  # The cut frames have more columns.


def test_the_columns_carry_the_whole_mass_and_are_not_crushed_by_it():
    for pair in samples(spec("CR/LFINF+CDN/H:6", country="TR", workmanship="poor"), 12):
        for building in pair:
            at_base = gravity_axial_loads(building)[0].sum() - column_weights(building)[0].sum() / 2
            assert at_base == approx(G * building.floor_masses.sum())
            assert axial_ratios(building).max() <= 0.7 + 1e-9


def test_the_frames_hold_as_much_outer_wall_as_the_plan_has():
    building = spec("CR/LFINF+CDL/H:3", masonry="strong")
    plan = draw_building(unwrap(building), Draws()).plan
    for direction, frame in enumerate(nominal_buildings(building)):
        shares = [wall.share for wall in frame.infill if wall.storey == 1 and wall.thickness == 0.3]
        assert sum(shares) / len(frame.bay_widths) * (plan[1 - direction] + 1) == approx(2)


def test_old_italian_frames_have_real_beams_one_way_and_rectangular_columns():
    pairs = samples(spec("CR/LFINF+CDN/H:4", country="IT"), 10)
    assert sum(other.beams[0][0].width > other.beams[0][0].depth for _, other in pairs) >= 8
    assert sum(one.columns[0][1].width != one.columns[0][1].depth for one, _ in pairs) >= 4
    assert all(one.weak_joints for one, _ in pairs)
    assert sum(one.plain_bars for one, _ in pairs) == 6


def test_the_string_decides_where_the_walls_are():
    def storeys(name):
        return [{wall.storey for wall in each.infill if wall.height == 1} for each in nominal_buildings(name)]

    assert storeys("CR/LFINF/H:3") == [{0, 1, 2}] * 2
    assert storeys("CR/LFINF/H:3/SOS") == [{1, 2}] * 2
    assert storeys("CR/LFM/H:3") == [set()] * 2
    assert storeys("CR/LDD(LFM;LFINF)/H:3") == [set(), {0, 1, 2}]
    assert {(wall.storey, wall.height) for wall in nominal_buildings("CR/LFM/H:3/SHC")[0].infill} == {
        (0, 0.65)
    }


def test_variants_share_their_random_numbers():
    names = ("CR/LFINF+CDL/H:4", "CR/LFINF+CDL/H:4/SOS", "CR/LFM+CDL/H:4")
    for (full, _), (soft, _), (bare, _) in zip(*map(samples, names), strict=True):
        assert full.columns == soft.columns == bare.columns
        assert full.materials == soft.materials
        assert [wall for wall in full.infill if wall.storey] == list(soft.infill)


def test_options_fix_what_would_be_sampled():
    plain = {"storeys": 3, "bays": 4, "masonry": "solid-brick"}
    thin, thick = (samples(spec("CR/LFINF/HBET:2-5", infill_amount=n, **plain), 1)[0][0] for n in (1, 2))
    assert (len(thin.storey_heights), len(thin.bay_widths)) == (3, 4)
    assert thick.infill[0].thickness == approx(2 * thin.infill[0].thickness)
    assert thick.floor_masses[0] > thin.floor_masses[0]
    assert len(samples(spec("CR/LFINF/H:2", bays=1), 1)[0][1].columns[0]) == 2
    with pytest.raises(InputError, match="outside the heights"):
        spec("CR/LFINF/HBET:2-5", storeys=6)
    with pytest.raises(InputError, match="ISO 3166"):
        spec("CR/LFINF", country="Turkey")


@pytest.mark.parametrize(
    ("name", "country", "weights"),
    [
        ("CR/LFINF+CDL", "tur", {"turkey-1975": 1}),
        ("CR/LFINF/YBET:1995-2004", "TR", {"turkey-1975": 5, "turkey-1998": 5}),
        ("CR/LFINF+CDH/Y:2021", "TR", {"turkey-2018": 1}),
        ("CR/LFINF/YPRE:1930", None, {"gravity-only": 1}),
        ("CR_LFINF-DUL_H4", None, {"gravity-only": 1, "europe-low": 1}),
        ("CR/LFINF+DUL+LFC:7", None, {"europe-low": 1}),
        ("CR/LFINF+DUH", "NP", {"india-2016": 1}),
    ],
)
def test_level_years_and_ductility_choose_the_code(name, country, weights):
    assert code_weights(spec(name, country=country)) == weights


def test_ductility_is_apart_from_the_code_level():
    ductile, brittle = (f"CR/LFM+CDH+{ductility}+LFC:10/H:4" for ductility in ("DUH", "DUL"))
    first, second = (nominal_buildings(name)[0] for name in (ductile, brittle))
    assert (first.detailing, first.weak_joints) == ("special", False)
    assert (second.detailing, second.weak_joints) == ("gravity", True)
    assert first.columns[0][1].hoop_ratio > second.columns[0][1].hoop_ratio
    assert scale_for("hazus", ductile).name == scale_for("hazus", brittle).name == "hazus-high-code"
    assert scale_for("hazus", "CR/LFM+CDL/H:4").name == "hazus-low-code"


def test_the_listed_choices_are_those_of_the_samples_and_follow_the_published_shares():
    building = spec("CR/LFINF+CDL+LFC:7/HBET:2-3")
    points = [hypercube_point(0, index, 10) for index in range(10)]
    listed = {choice.name: choice for choice in sampled_choices(building, points)}
    built = [one for one, _ in samples(building, 10)]
    counts = Counter(str(len(one.storey_heights)) for one in built)
    assert listed["storeys"].shares == {storeys: count / 10 for storeys, count in counts.items()}
    assert listed["bay width, m"].spread == approx(np.quantile([b.bay_widths[0] for b in built], [0, 0.5, 1]))
    assert listed["steel grade, MPa"].shares == approx({"240": 0.2, "400": 0.7, "500": 0.1})
    assert "code" not in listed and "lateral force coefficient" not in listed


def test_a_class_describes_itself():
    building = spec("CR/LFINF+CDM+LFC:10/HBET:4-/COM", country="AL")
    assert describe(building) == "CR/LFINF+CDM+LFC:10/HBET:4-/COM (AL)"
    assert (storeys_of(building), default_intensity(building)) == (5, "SA_avg(0.5,0.9)")
    notes = " ".join(assumptions(building))
    assert "COM is left out" in notes and "practice of AL" in notes and "4 to 8 storeys" in notes
    drawn = outline(building)
    assert drawn.hinge_law == "degrading" and "moderate code" in drawn.design.code
    assert drawn.columns[0][1].section.width == drawn.across.columns[0][1].section.depth


@pytest.mark.filterwarnings("ignore::fragilis.FragilisWarning")
def test_jobs_take_a_taxonomy_string():
    job = {"building": "CR_LFINF-DUL_H1", "damage": "fema-356", "method": {"samples": 10, "levels": 6}}
    result = fragilis.run({"kind": "fragility"} | job)
    assert result.model.building_class == "CR_LFINF-DUL_H1"
    assert {"code", "workmanship", "masonry"} <= {choice.name for choice in result.working.choices}
    newer = {"name": "new", "building": {"class": "CR_LFINF-DUH_H1"}, "bays": 2}
    compared = fragilis.run({"kind": "sensitivity", "variants": [newer]} | job)
    assert compared.variants[0].model.building_class == "CR_LFINF-DUH_H1"
    assert compared.variants[0].model.states[-1].median > compared.model.states[-1].median
