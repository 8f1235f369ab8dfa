import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragilis.motion.generators import KanaiTajimiArma, synthetic_motion
from fragilis.motion.soils import resolve_soil
from fragilis.simulation.search import search
from fragilis.structure.population import nominal_frames
from fragilis.structure.solver import condense, time_history
from fragilis.structure.solver.first_yield import yield_factor

THRESHOLDS = (0.1, 0.2, 0.5, 1.0)
LOG_SIZES = [0.25 * level for level in range(20)]


def levels_run(damage, first_guess=2.0, log_span=1.2, thresholds=THRESHOLDS):
    asked = []

    def damage_at(level):
        asked.append(level)
        return damage[level]

    search(damage_at, LOG_SIZES, thresholds, damage[0], first_guess, log_span)
    return [0, *asked]


@given(
    damage=st.lists(st.floats(0, 3) | st.sampled_from([0, 0.1, 1, math.inf]), min_size=20, max_size=20),
    first_guess=st.floats(-30, 30),
    log_span=st.floats(0, 10),
    thresholds=st.sampled_from([THRESHOLDS, (0.5,)]),
)
def test_whatever_the_guide_a_run_stands_on_either_side_of_each_change(
    damage, first_guess, log_span, thresholds
):
    damage = sorted(damage)
    run = levels_run(damage, first_guess, log_span, thresholds)
    changes = np.flatnonzero(np.diff(np.searchsorted([*thresholds, np.inf], damage, side="right")))
    assert {*changes, *(changes + 1)} <= set(run)
    assert damage[max(run)] == math.inf or max(run) == 19
    assert len(set(run)) == len(run)


def test_a_frame_that_goes_from_whole_to_collapsed_takes_few_runs():
    assert len(levels_run([0.0] * 9 + [math.inf] * 11)) <= 6


def test_a_frame_that_is_never_damaged_takes_few_runs():
    assert len(levels_run([0.0] * 20)) <= 6


@pytest.mark.parametrize("odd", [0.0, math.nan])
def test_a_run_that_breaks_the_order_or_does_not_converge_brings_every_level(odd):
    damage = [0.15, *[odd] * 18, math.inf]
    assert sorted(levels_run(damage)) == list(range(20))


@pytest.mark.parametrize("building", ["rc-special-low", "rc-intermediate-mid", "CR/LFINF+CDL+LFC:7/H:3"])
def test_first_yield_is_foretold_from_one_elastic_run(building):
    frame = condense(nominal_frames(building)[0])
    weak = synthetic_motion(KanaiTajimiArma(), resolve_soil("firm"), 0, 0).scaled(0.002)
    factor = yield_factor(frame, time_history(frame, weak))
    below, above = (time_history(frame, weak.scaled(factor * share)) for share in (0.999, 1.001))
    assert not below.hinges.energy.any() and above.hinges.energy.any()
    assert yield_factor(frame, above) == 1
