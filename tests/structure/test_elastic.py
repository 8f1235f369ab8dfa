"""The linear frame against closed forms and equilibrium."""

import numpy as np
import pytest

from fragilis.errors import AnalysisError
from fragilis.structure.elastic import ElasticFrame, storey_shears

HEIGHT, SPAN, COLUMN, BEAM, RIGID = 3.0, 6.0, 4e7, 6e7, 1e17


def portal(beam=BEAM, axial=RIGID, shear=np.inf, storeys=1):
    columns = np.ones((storeys, 2))
    geometry = np.full(storeys, HEIGHT), np.array([SPAN]), np.full(storeys, 5e4)
    return ElasticFrame(*geometry, COLUMN * columns, axial * columns, np.full((storeys, 1), beam), shear)


def irregular():
    rng = np.random.default_rng(1)
    geometry = rng.uniform(3, 4, 4), rng.uniform(4, 8, 3), rng.uniform(4e4, 9e4, 4)
    columns, beams = rng.uniform(1, 3, (4, 4)), rng.uniform(1, 3, (4, 3))
    return ElasticFrame(*geometry, COLUMN * columns, 3e9 * columns, BEAM * beams, 1e9, 1e9)


def test_portal_stiffness_is_the_slope_deflection_result():
    ratio = (BEAM / SPAN) / (2 * COLUMN / HEIGHT)
    expected = 24 * COLUMN / HEIGHT**3 * (12 * ratio + 1) / (12 * ratio + 4)
    assert portal().lateral_stiffness[0, 0] == pytest.approx(expected, rel=1e-6)


def test_shear_flexibility_adds_to_that_of_bending():
    flexibility = HEIGHT**3 / (12 * COLUMN) + HEIGHT / 5e8
    assert portal(beam=RIGID, shear=5e8).lateral_stiffness[0, 0] == pytest.approx(2 / flexibility, rel=1e-6)


def test_column_shortening_lets_a_rigid_beam_tilt():
    axial = 2e8
    bending = np.array([[24 / HEIGHT**3, 12 / HEIGHT**2], [12 / HEIGHT**2, 8 / HEIGHT]]) * COLUMN
    expected = bending[0, 0] - bending[0, 1] ** 2 / (bending[1, 1] + axial / HEIGHT * SPAN**2 / 2)
    assert portal(beam=1e15, axial=axial).lateral_stiffness[0, 0] == pytest.approx(expected, rel=1e-6)


def test_a_uniform_shear_building_has_the_closed_form_frequencies():
    modes = portal(beam=RIGID, storeys=6).modes
    expected = 2 * np.sqrt(24 * COLUMN / HEIGHT**3 / 5e4) * np.sin((2 * np.arange(6) + 1) * np.pi / 26)
    assert modes.frequencies == pytest.approx(expected, rel=1e-5)
    assert modes.mass_fractions.sum() == pytest.approx(1)
    assert modes.unit_displacements.sum(axis=0) == pytest.approx(np.ones(6))


def test_a_loaded_portal_hogs_at_its_corners():
    corner = 2e4 * SPAN**2 / (6 * (2 + (BEAM / SPAN) / (COLUMN / HEIGHT)))
    forces = portal().forces_from_gravity(2e4)
    assert forces.beam_moments[0, 0] == pytest.approx([-corner, -corner], rel=1e-6)
    assert forces.column_moments[0, 0] == pytest.approx([corner / 2, -corner], rel=1e-6)
    assert forces.column_axial_forces[0] == pytest.approx([6e4, 6e4])
    assert forces.beam_shears[0, 0] == pytest.approx([6e4, 6e4])


def test_lateral_member_forces_balance_the_loads():
    frame, loads = irregular(), np.array([1e4, 2e4, 3e4, 5e4])
    forces = frame.forces_from_sway(frame.sway(loads))
    assert forces.column_shears.sum(axis=1) == pytest.approx(storey_shears(loads))
    couple = forces.column_axial_forces[0] @ np.r_[0, frame.bay_widths.cumsum()]
    assert couple - forces.column_moments[0, :, 0].sum() == pytest.approx(
        loads @ frame.storey_heights.cumsum()
    )
    assert (forces.beam_moments[:3, :, 0] > 0).all()


def test_gravity_cases_balance_and_leave_no_storey_shear():
    frame, loads = irregular(), np.random.default_rng(2).uniform(0, 3e4, (5, 4, 3))
    forces = frame.forces_from_gravity(loads)
    assert forces.column_axial_forces[:, 0].sum(axis=1) == pytest.approx(
        (loads @ frame.bay_widths).sum(axis=1)
    )
    assert forces.column_shears.sum(axis=2) == pytest.approx(0, abs=1e-5)


def test_a_frame_with_no_stiffness_is_refused():
    with pytest.raises(AnalysisError, match="check their units"):
        _ = portal(beam=0.0, axial=0.0).modes


def test_forces_at_the_faces_follow_the_moment_diagrams():
    forces, corner = (
        portal().forces_from_gravity(2e4),
        2e4 * SPAN**2 / (6 * (2 + (BEAM / SPAN) / (COLUMN / HEIGHT))),
    )
    inside = forces.at_faces((np.full((1, 2, 2), HEIGHT / 3), np.full((1, 1, 2), SPAN / 2)), 2e4)
    assert inside.beam_moments[0, 0] == pytest.approx([2e4 * SPAN**2 / 8 - corner] * 2, rel=1e-6)
    assert inside.beam_shears == pytest.approx(0, abs=1e-3)
    assert inside.column_moments[0, 0] == pytest.approx([0, -corner / 2], abs=0.1)


def test_the_banded_solution_is_that_of_the_condensed_frame():
    frame, rng = irregular(), np.random.default_rng(2)
    loads, pushes = rng.uniform(1e4, 5e4, (2, 4, 3)), rng.uniform(-1e5, 1e5, (2, 4))
    sway, moments = frame.loaded(loads, pushes)
    held = frame.reduced(loads)
    assert sway == pytest.approx(frame.sway(pushes - held.gravity_force), rel=1e-9)
    assert moments == pytest.approx(held.gravity_moment + sway @ held.coupling.T, rel=1e-9)
