"""Each law's loops on a cantilever, against points and areas worked out by hand."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis.structure.solver import drive_cantilever
from tests.structure.solver.frames import hinges

STRENGTH, STIFFNESS = 1e5, 3e7
"""With a length of 1 m, force is moment, and 3EI/L is the stiffness that hardening refers to."""


def drive(law, displacements, strength=STRENGTH, **changes):
    return drive_cantilever(
        hinges((1, 1), strength, **changes), law, STIFFNESS / 3, 1.0, np.array(displacements)
    )


def at(rotation, moment):
    """The tip displacement at a point of the hinge's curve."""
    return rotation + moment / STIFFNESS


def path(*turning_points, steps=40):
    return np.concatenate([np.linspace(*leg, steps + 1)[1:] for leg in pairwise((0.0, *turning_points))])


@pytest.mark.parametrize("law", ["bilinear", "peak-oriented", "degrading"])
def test_hinge_is_rigid_until_it_yields_and_then_hardens(law):
    hardened = STRENGTH + 0.03 * STIFFNESS * 0.02
    response = drive(law, [at(0, 0.999 * STRENGTH), at(0.02, hardened)])
    assert response.force == pytest.approx([0.999 * STRENGTH, hardened])
    assert response.plastic_rotation == pytest.approx([0, 0.02], abs=1e-12)
    assert response.energy == pytest.approx((STRENGTH + hardened) / 2 * 0.02)


def test_bilinear_hinge_keeps_the_width_of_its_elastic_range():
    shift = 0.03 * STIFFNESS * 0.02
    points = [(0.02, STRENGTH + shift), (0.02, shift - 1.6e5), (0.0, -1.6e5), (-0.02, -1.6e5 - shift)]
    response = drive("bilinear", [at(*point) for point in points], strength=[STRENGTH, 1.6e5])
    assert np.c_[response.plastic_rotation, response.force] == pytest.approx(np.array(points))


def test_peak_oriented_hinge_reloads_towards_its_furthest_point():
    points = [
        (0.02, 1e5),
        (0.02, 0.0),
        (0.01, -0.8e5),  # Half way to the negative yield point,
        (-0.01, -1.6e5),
        (0.005, 0.5e5),  # and half way back to the positive peak.
        (0.005, 0.1e5),  # A partial unloading is rigid, and rejoins the same line.
        (0.0125, 0.75e5),
        (0.03, 1e5),
    ]
    response = drive("peak-oriented", [at(*point) for point in points], [1e5, 1.6e5], hardening=0.0)
    assert np.c_[response.plastic_rotation, response.force] == pytest.approx(np.array(points), abs=1e-6)


@pytest.mark.parametrize(
    ("law", "pinching", "share_of_rectangle"),
    [("bilinear", 1.0, 1.0), ("peak-oriented", 0.2, 0.5), ("degrading", 1.0, 0.5), ("degrading", 0.2, 0.3)],
)
def test_steady_loop_has_the_area_of_its_shape(law, pinching, share_of_rectangle):
    tip = at(0.02, STRENGTH)
    one, two = (drive(law, path(*[tip, -tip] * n, steps=7), hardening=0.0, pinching=pinching) for n in (1, 2))
    assert two.energy - one.energy == pytest.approx(share_of_rectangle * 4 * STRENGTH * 0.02)


def test_one_push_follows_the_falling_branch_down_to_the_residual():
    peak = STRENGTH + 0.03 * STIFFNESS * 0.03
    points = [(0.03, peak), (0.05, 0.75 * peak), (0.09, 0.25 * peak), (0.2, 0.2 * STRENGTH)]
    response = drive("degrading", [at(*point) for point in points], energy_capacity=0.01)
    assert response.force == pytest.approx([moment for _, moment in points], rel=1e-6)
    foot = 0.08 * (1 - 0.2 * STRENGTH / peak)
    rising, falling = 0.03 * (STRENGTH + peak) / 2, foot * (peak + 0.2 * STRENGTH) / 2
    assert response.energy == pytest.approx(rising + falling + 0.2 * STRENGTH * (0.17 - foot))


def test_brittle_hinge_snaps_to_its_residual():
    response = drive(
        "degrading",
        [at(0.001, STRENGTH), at(0.0011, STRENGTH)],
        hardening=0.0,
        capping_rotation=0.001,
        post_capping_rotation=1e-4,
    )
    assert response.force == pytest.approx([STRENGTH, 0.2 * STRENGTH], rel=1e-6)


def test_cycling_takes_strength_in_proportion_to_energy():
    left = 1 - STRENGTH * 0.02 / (0.1 * STRENGTH)
    tips = [at(0.02, STRENGTH), at(-0.01, -left * STRENGTH)]
    response = drive("degrading", tips, hardening=0.0, energy_capacity=0.1)
    assert response.force == pytest.approx([STRENGTH, -left * STRENGTH])


def test_spent_hinge_keeps_its_residual_strength():
    response = drive("degrading", path(*[0.025, -0.025] * 12), energy_capacity=0.05)
    assert response.force[-1] == pytest.approx(-0.2 * STRENGTH)


def test_spent_hinge_has_nothing_to_lose_past_its_cap():
    cycles = [0.025, -0.025] * 12
    short, far = (drive("degrading", path(*cycles, end), energy_capacity=0.05) for end in (0.028, 0.06))
    assert far.energy - short.energy == pytest.approx(0.2 * STRENGTH * 0.032)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    law=st.sampled_from(["bilinear", "peak-oriented", "degrading"]),
    turning_points=st.lists(st.floats(-0.1, 0.1), min_size=1, max_size=8),
    pinching=st.floats(0.05, 1),
    capacity=st.floats(0.05, 5),
)
def test_loops_do_not_depend_on_step_length_or_on_which_way_is_positive(
    law, turning_points, pinching, capacity
):
    changes = {"pinching": pinching, "energy_capacity": capacity}
    fine = drive(law, path(*turning_points), [1e5, 1.5e5], **changes)
    coarse = drive(law, turning_points, [1e5, 1.5e5], **changes)
    mirrored = drive(law, -np.array(turning_points), [1.5e5, 1e5], **changes)
    assert coarse.force == pytest.approx(fine.force[39::40], abs=1)
    assert coarse.force == pytest.approx(-mirrored.force, abs=1e-3)
    assert coarse.energy == pytest.approx(fine.energy, rel=1e-4, abs=1e-3)
    assert coarse.intact_energy + 1e-6 >= coarse.energy >= 0
