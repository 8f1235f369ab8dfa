"""The search for the neutral axis, run as plain Python on forces whose inverse is known."""

import math

import pytest

from fragilis.structure.sections.equilibrium import axis_search

STEP = 16 / 2**30


def searched(force, load):
    trials = []

    def forces(_, axis):
        trials.append(axis)
        return force(axis), 0.0

    search = axis_search(forces, 30)
    return getattr(search, "py_func", search)(None, load, 0.0, 16.0), len(trials)


@pytest.mark.parametrize(
    ("force", "inverse"), [(math.tanh, math.atanh), (lambda x: x**3, math.cbrt), (math.log1p, math.expm1)]
)
@pytest.mark.parametrize("load", [0.01, 0.3, 0.97])
def test_it_finds_the_step_that_holds_the_root_in_fewer_trials_than_bisection(force, inverse, load):
    (shallow, deep), trials = searched(force, load)
    assert shallow < inverse(load) <= deep == shallow + STEP
    assert trials < 20


def test_a_load_out_of_reach_gives_the_first_or_the_last_step():
    assert searched(math.tanh, -1.0)[0] == (0.0, STEP)
    assert searched(math.tanh, 2.0)[0] == (16.0 - STEP, 16.0)


def test_a_force_that_is_level_or_not_a_number_ends_the_search():
    assert searched(lambda x: min(x, 1.0), 1.0)[0] == (1.0 - STEP, 1.0)
    assert searched(lambda x: math.nan, 1.0)[1] == 30
