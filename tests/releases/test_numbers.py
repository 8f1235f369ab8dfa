"""The numbers of release 0.1.0 (a3358fc), and the imports that its manual gave."""

import json
import math
from importlib import import_module
from pathlib import Path

import pytest

from fragilis.curves.model_error import error_scores
from tests.releases import rerun
from tests.releases.pinned import CASES, numbers

RECORDED = json.loads(Path(__file__).with_name("0.1.0-numbers.json").read_text())
RECORDED_WITH = "f3da3fa208134ced"
"""`rerun.arithmetic()` on the machine that made the record."""
TOLERANCES = {"conjugate update": 1e-7}
"""Relative; 1e-9 for any other case. This one passes through an optimiser, which finds a maximum only to
about the root of the machine's precision, so the last bits of a time history move it by some 1e-9."""
DOCUMENTED = {
    "curves.matrices": "damage_matrix",
    "damage.indices": "evaluate",
    "formats.accelerograms": "read_records write_at2 RecordOptions",
    "formats.consequences": "read_consequences",
    "formats.hazards": "read_hazard HazardOptions",
    "formats.inventories": "read_inventory InventoryOptions",
    "formats.job_files": "read_job_file",
    "formats.mappings": "read_mapping MappingOptions",
    "formats.models": "read_models export_model ModelOptions",
    "formats.regions": "read_regions RegionOptions",
    "formats.source": "Source",
    "formats.surveys": "read_survey SurveyOptions",
    "formats.writers": "write_csv write_geojson write_xlsx",
    "motion.generators": "SuiteRequest synthetic_suite",
    "motion.intensity": "measure",
    "motion.spectra": "response_spectrum",
    "structure.outline": "outline",
    "structure.population": "nominal_frame",
    "structure.solver": "condense time_history",
}


def in_the_releases_terms(now):
    """Two kinds of recorded number are rightly different, since a derived model now has its model error.

    Its recorded `median_interval` is now its `sampling_interval`, and each of its draws of the medians
    has been multiplied by one factor. An updated model's numbers are compared as they are.
    """
    then = dict(now)
    for path, value in now.items():
        then[path.replace("sampling_interval", "median_interval")] = then[path]
        model, is_draw, place = path.partition(".draws.medians.")
        is_sampled = any(f"{model}.states.{state}.sampling_interval.0" in now for state in range(5))
        if is_draw and is_sampled and place != "length":
            score = error_scores(now[f"{model}.draws.medians.length"])[int(place.partition(".")[0])]
            then[path] = value / math.exp(score * now[f"{model}.model_error.log_std"])
    return then


@pytest.fixture(scope="module")
def released_here(tmp_path_factory):
    """What the release's own code gives on this machine, or None without the history of the repository."""
    return rerun.numbers_of("a3358fc", tmp_path_factory.mktemp("release"))


@pytest.mark.parametrize("case", CASES)
def test_a_case_gives_the_releases_numbers(case, request):
    """Other arithmetic moves refitted curves by 1e-8 and sends a Markov chain down another path.

    So on another kind of machine, a case that leaves the record must equal the release run there.
    """
    everything = in_the_releases_terms(numbers(case))
    now, expected = {path: everything.get(path) for path in RECORDED[case]}, RECORDED[case]
    tolerance = TOLERANCES.get(case, 1e-9)
    if now != pytest.approx(expected, rel=tolerance) and rerun.arithmetic() != RECORDED_WITH:
        released = request.getfixturevalue("released_here")
        if released is None:
            pytest.skip("this machine's arithmetic is not the record's, and git does not have the release")
        expected = released[case]
    assert {path: everything.get(path) for path in expected} == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("module", DOCUMENTED)
def test_what_the_releases_manual_imports_is_still_there(module):
    found = import_module(f"fragilis.{module}")
    assert all(callable(getattr(found, name)) for name in DOCUMENTED[module].split())
