"""What is worked out once for a frame or a site changes no result, and does not outlive its use."""

import weakref

import numpy as np
import pytest

from fragilis.damage.indices import evaluate
from fragilis.motion.generators import KanaiTajimiArma, synthetic_motion
from fragilis.motion.soils import resolve_soil
from fragilis.structure.building import altered
from fragilis.structure.population import sample_frame
from fragilis.structure.solver import condense, time_history
from tests.structure.samples import BEAM

INFILLED = "CR/LFINF+CDL+LFC:7/H:2"


def motion(index, soil="firm"):
    return synthetic_motion(KanaiTajimiArma(), resolve_soil(soil), 1, index).scaled(2.0)


def frame(index):
    return condense(sample_frame(INFILLED, "firm", 1, index, 10))


def outcome(condensed, record, time_step=None):
    response = time_history(condensed, record, time_step)
    indices = [evaluate(measure, condensed, response) for measure in ("park-ang", "ems-98")]
    return np.concatenate([indices, response.peak_storey_drift, response.hinges.energy]).tolist()


def test_a_run_does_not_depend_on_what_ran_before():
    first = outcome(frame(0), motion(0))
    outcome(frame(1), motion(1, "soft"))
    used = frame(0)
    for time_step in (None, 0.001):
        outcome(used, motion(2), time_step)
    assert outcome(used, motion(0)) == first
    assert 0 < first[0] < np.inf


def test_a_frame_is_freed_once_later_ones_have_run():
    condensed = frame(0)
    outcome(condensed, motion(0))
    alive = weakref.ref(condensed)
    for index in (1, 2):
        condensed = frame(index)
        outcome(condensed, motion(0))
    assert alive() is None


def test_an_altered_section_is_a_new_value_and_has_only_its_own_fields():
    deeper = altered(BEAM, depth=2 * BEAM.depth)
    assert deeper.area == 2 * BEAM.area
    assert {altered(deeper, depth=BEAM.depth)} == {BEAM}
    with pytest.raises(TypeError, match="no field height"):
        altered(BEAM, height=1.0)
