"""The solver's vector arithmetic: against NumPy's, on other processors, and over stretches of steps."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from fragilis.compiled import njit
from fragilis.structure.solver import condense, time_history
from fragilis.structure.solver.lane_records import eight, in_lanes, one, only, swap, zeros
from fragilis.structure.solver.lanes import as_bits, load, preceding, store, where
from tests.reference import ROOT
from tests.structure.solver.frames import regular_frame, shaking

FIRST = np.array([1.5, -2.0, 0.0, np.inf, np.nan, 3.0, -np.inf, 7.0])
SECOND = np.array([0.5, -2.0, -1.0, 4.0, 1.0, np.nan, 2.0, 9.0])
PAIR = in_lanes("left", "right")
WORN = {"capping_rotation": 0.012, "energy_capacity": 0.6, "pinching": 0.5}


def test_lanes_compute_as_numpy_does():
    @njit
    def compute(first, second, results):
        a, b = load(first, 0), load(second, 0)
        store(results[0], 0, (a - b) / abs(b) + -a * 2.0)
        store(results[1], 0, where((a > b) | ~(b < 3.0), a, 5.0))
        store(results[2], 0, max(a, b))
        store(results[3], 0, preceding(a, b))
        return as_bits(a < b), as_bits(a <= b), as_bits(a == b), as_bits(a != b), as_bits(a >= b)

    a, b, results = FIRST, SECOND, np.empty((4, 8))
    bits = compute(a, b, results)
    with np.errstate(invalid="ignore"):
        arithmetic = (a - b) / abs(b) + -a * 2.0
    chosen = np.where((a > b) | ~(b < 3), a, 5)
    np.testing.assert_array_equal(results, [arithmetic, chosen, list(map(max, a, b)), [a[-1], *b[:-1]]])
    assert list(bits) == [flags @ 2 ** np.arange(8) for flags in (a < b, a <= b, a == b, a != b, a >= b)]


def test_records_are_changed_only_where_flagged():
    @njit
    def change():
        groups = zeros(2, PAIR)
        for lane in range(8):
            one(groups[0], lane).left = float(lane)
        first, second = eight(groups[0]), eight(groups[1])
        only(only(first, first.left > 1.0), first.left < 4.0).right = 9.0
        swap(only(first, first.left > 5.0), second)
        return groups

    groups = change()
    assert groups.ctypes.data % 64 == 0
    assert groups["left"].tolist() == [[0, 1, 2, 3, 4, 5, 0, 0], [0, 0, 0, 0, 0, 0, 6, 7]]
    assert groups["right"].tolist() == [[0, 0, 9, 9, 0, 0, 0, 0], [0] * 8]


@pytest.mark.parametrize("law", ["bilinear", "degrading"])
@pytest.mark.parametrize(("storeys", "bays"), [(1, 1), (2, 2), (8, 1), (9, 3), (17, 2)])
def test_stretches_of_elastic_steps_give_what_single_steps_do(law, storeys, bays):
    """A run with histories takes every step singly."""
    condensed = condense(regular_frame(storeys, bays, beam_load=2e4, hinge=WORN, hinge_law=law))
    quick, single = (time_history(condensed, shaking(0.6, duration=6), histories=h) for h in (False, True))
    assert single.hinges.energy.any()
    for name in ("peak_storey_drift", "peak_floor_acceleration", "residual_storey_drift", "end_time"):
        assert getattr(quick, name) == pytest.approx(getattr(single, name), rel=1e-12, abs=0)
    assert quick.hinges.extreme_moment == pytest.approx(single.hinges.extreme_moment, rel=1e-12)


def drifts():
    frames = [
        regular_frame(9, hinge=WORN, hinge_law=law) for law in ("bilinear", "peak-oriented", "degrading")
    ]
    return [time_history(condense(frame), shaking(0.6)).peak_storey_drift.tolist() for frame in frames]


@pytest.mark.slow
def test_a_processor_with_the_narrowest_vectors_gives_the_same_drifts(tmp_path):
    """On x86 it also lacks the fused multiply-add, so it rounds otherwise."""
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", f"from {__spec__.name} import drifts; print(drifts())"]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | plain, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert np.array(json.loads(done.stdout)) == pytest.approx(np.array(drifts()), rel=1e-9)
