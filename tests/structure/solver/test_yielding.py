"""Frames that yield: closed forms, energy, collapse, and steps that are hard to solve."""

from dataclasses import replace

import numpy as np
import pytest

from fragilis.motion.records import Record
from fragilis.structure.solver import COLLAPSE_DRIFT, UnstableFrameError, condense, integration, time_history
from fragilis.units import G
from tests.structure.solver.frames import members, portal, regular_frame, shaking

LAWS = ["bilinear", "peak-oriented", "degrading"]
MASS, STIFFNESS, STRENGTH = 5e4, 24 * 2e7 / 3**3, 4 * 2e5 / 3
YIELD = STRENGTH / STIFFNESS
PLASTIC = {"hardening": 0.0}
WORN = {"capping_rotation": 0.012, "energy_capacity": 0.6, "pinching": 0.5}


def kick(velocity):
    return Record("kick", 2e-4, np.array([0.0, -velocity / 2e-4, 0.0]))


def velocity_for(work):
    return np.sqrt(2 * work / MASS)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("hardening", [0.0, 0.05])
def test_kick_is_absorbed_by_the_area_under_the_pushover_curve(law, hardening):
    beyond, slope = 4 * YIELD, STIFFNESS * hardening / (1 + hardening)
    work = STRENGTH * (YIELD / 2 + beyond) + slope * beyond**2 / 2
    condensed = condense(portal(hinge={"hardening": hardening}, hinge_law=law))
    response = time_history(condensed, kick(velocity_for(work)))
    assert response.peak_floor_displacement == pytest.approx([5 * YIELD], rel=1e-3)
    assert response.hinges.peak_rotation[:4].max(axis=1) == pytest.approx(
        beyond / 3 / (1 + hardening), rel=2e-3
    )
    assert response.peak_floor_acceleration == pytest.approx([(STRENGTH + slope * beyond) / MASS], rel=2e-3)


def test_elastoplastic_frame_comes_to_rest_at_its_plastic_drift():
    response = time_history(condense(portal(hinge=PLASTIC)), kick(velocity_for(STRENGTH * 4.5 * YIELD)))
    assert response.residual_storey_drift == pytest.approx([4 * YIELD / 3], rel=2e-3)
    assert response.hinges.energy.sum() == pytest.approx(STRENGTH * 4 * YIELD, rel=2e-3)


@pytest.mark.parametrize("share", [0.6, 0.75, 0.9])
def test_sudden_steady_force_gives_the_known_ductility(share):
    record = Record("step", 0.001, np.full(1500, share * STRENGTH / MASS))
    response = time_history(condense(portal(hinge=PLASTIC)), record)
    assert response.peak_floor_displacement == pytest.approx([YIELD / (2 * (1 - share))], rel=3e-3)


@pytest.mark.parametrize(("share", "outcome"), [(0.98, "survived"), (1.02, "sidesway-collapse")])
def test_p_delta_topples_a_frame_kicked_past_the_top_of_its_energy_hill(share, outcome):
    strength, slope = 4 * 2e4 / 3, MASS * G / 3
    hill = strength**2 / (2 * slope) - strength**2 / (2 * STIFFNESS)
    condensed = condense(portal(2e4, hinge=PLASTIC, p_delta=True))
    assert time_history(condensed, kick(velocity_for(share * hill))).outcome == outcome


def test_falling_branch_absorbs_its_own_area():
    hinge = PLASTIC | {"capping_rotation": 0.01, "post_capping_rotation": 0.08}
    left = 0.5
    work = 4 * 2e5 * (0.01 + 0.04 * (1 + left) / 2) + (left * STRENGTH) ** 2 / (2 * STIFFNESS)
    response = time_history(condense(portal(hinge=hinge, hinge_law="degrading")), kick(velocity_for(work)))
    assert response.hinges.peak_rotation.max() == pytest.approx(0.05, rel=3e-3)
    assert response.hinges.strength[:4].min(axis=1) == pytest.approx(left * 2e5, rel=5e-3)


def test_collapse_ends_the_run():
    record = shaking(3.0, duration=20)
    response = time_history(condense(regular_frame(3, hinge_law="degrading", hinge=WORN)), record)
    assert (response.outcome, response.collapsed, response.converged) == ("sidesway-collapse", True, True)
    assert response.end_time < record.duration
    assert COLLAPSE_DRIFT <= response.peak_storey_drift.max() < 1.1 * COLLAPSE_DRIFT


@pytest.mark.parametrize("law", LAWS)
def test_storey_falls_when_its_shear_critical_columns_lose_their_axial_capacity(law):
    hinge = PLASTIC | {"capping_rotation": 0.005, "post_capping_rotation": 0.015, "shear_critical": True}
    brittle = portal(hinge=hinge, hinge_law=law)
    flexural = portal(hinge=hinge | {"shear_critical": False}, hinge_law=law)
    blow = kick(velocity_for(STRENGTH * 3 * 0.025))
    response = time_history(condense(brittle), blow)
    assert response.outcome == "axial-collapse"
    assert response.hinges.peak_rotation.max() == pytest.approx(0.02, rel=0.01)
    assert time_history(condense(flexural), blow).outcome == "survived"


def test_one_failed_column_among_five_does_not_bring_a_storey_down():
    hinge = {"capping_rotation": 0.001, "post_capping_rotation": 0.002}
    frames = [regular_frame(2, hinge=hinge), regular_frame(2, hinge=hinge)]
    frames[0].columns.hinges.shear_critical[0, 2] = True
    frames[1].columns.hinges.shear_critical[0, 1:4] = True
    one, three = (time_history(condense(frame), shaking(1.0)) for frame in frames)
    assert one.hinges.peak_rotation[4].max() > 0.003
    assert (one.outcome, three.outcome) == ("survived", "axial-collapse")


def test_frame_whose_beam_hinges_give_way_under_gravity_is_refused():
    # The portal stands while fixed to its beam. With the beam's ends yielded it is a quarter as stiff.
    beams = members((1, 1), 3e8, [[1e6, 1e4], [1e6, 9e4]], hardening=0.0)
    frame = replace(portal(1e6, mass=4.5e6, p_delta=True), beams=beams)
    assert condense(frame).periods[0] > 0
    with pytest.raises(UnstableFrameError, match="unstable under gravity"):
        condense(replace(frame, beam_loads=np.array([3e5])))


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("model", ["rayleigh", "mass"])
@pytest.mark.parametrize("storeys", [1, 2, 5, 12])
def test_energy_balances_within_one_percent(law, model, storeys):
    frame = regular_frame(storeys, beam_load=3e4, sagging=0.6, hinge=WORN, hinge_law=law, damping_model=model)
    energy = time_history(condense(frame), shaking(0.7, seed=storeys), histories=True).energy
    assert energy.hysteretic > 0.1 * energy.input
    assert abs(energy.error) < 0.01


def balanced_frame(law, hardening, excess):
    """At every joint below the roof, the columns are together as strong as the beams, plus `excess`."""
    frame = regular_frame(4, bays=3, hinge_law=law, hinge={"hardening": hardening})
    frame.beams.hinges.yield_moment[:] = 2.5e5
    frame.columns.hinges.yield_moment[:] = 2.5e5 * (1 + excess)
    frame.columns.hinges.yield_moment[:, [0, -1]] /= 2
    return frame


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("hardening", [0.0, 0.001])
@pytest.mark.parametrize("excess", [0.0, 2e-4, 2e-3])
def test_joints_where_every_hinge_yields_are_solved(law, hardening, excess):
    condensed, record = condense(balanced_frame(law, hardening, excess)), shaking(0.35, seed=2)
    response = time_history(condensed, record, histories=True)
    finer = time_history(condensed, record, response.time_step / 4)
    assert response.outcome == "survived"
    assert abs(response.energy.error) < 0.01
    assert response.peak_storey_drift == pytest.approx(finer.peak_storey_drift, rel=0.02)
    # A joint that spun within its hinges would turn them much further than any storey drifts.
    assert response.hinges.peak_rotation.max() < 1.2 * response.peak_storey_drift.max()


def test_nearly_rigid_beams_may_yield():
    frames = [regular_frame(5, sagging=0.4, hinge=PLASTIC) for _ in range(2)]
    frames[0].beams.flexural_stiffness[:] *= 200
    frames[1].beams.flexural_stiffness[:] *= 1000
    stiff, rigid = (time_history(condense(frame), shaking(0.5, duration=6)) for frame in frames)
    assert rigid.outcome == "survived"
    assert rigid.hinges.energy[50:].sum() > 0.5 * rigid.hinges.energy.sum()
    assert rigid.peak_storey_drift == pytest.approx(stiff.peak_storey_drift, rel=0.02)


def test_step_that_does_not_converge_is_subdivided(monkeypatch):
    condensed, record = condense(regular_frame(3, hinge_law="peak-oriented")), shaking(0.8)
    expected = time_history(condensed, record, histories=True)
    monkeypatch.setattr(integration, "MAX_SWEEPS", 6)
    response = time_history(condense(condensed.frame), record, histories=True)
    assert (expected.subdivided_steps, response.outcome) == (0, "survived")
    assert response.subdivided_steps > 0
    assert response.peak_storey_drift == pytest.approx(expected.peak_storey_drift, rel=0.01)
    assert response.histories.time == pytest.approx(expected.histories.time)
    assert abs(response.energy.error) < 0.01


def test_step_that_never_converges_is_reported(monkeypatch):
    monkeypatch.setattr(integration, "MAX_SWEEPS", 0)
    response = time_history(condense(regular_frame(3)), shaking(0.8))
    assert (response.outcome, response.converged, response.collapsed) == ("unconverged", False, False)
    assert response.end_time < 6


def test_runs_leave_the_frame_as_it_was_and_recording_changes_nothing():
    condensed = condense(regular_frame(3, beam_load=8e4, hinge=WORN, hinge_law="degrading"))
    assert condensed.under_gravity.hinges["rotation"].any()
    plain = time_history(condensed, shaking(0.5))
    recorded = time_history(condensed, shaking(0.5), histories=True)
    assert np.array_equal(plain.peak_storey_drift, recorded.peak_storey_drift)
    assert np.array_equal(plain.hinges.energy, recorded.hinges.energy)


def test_frame_under_gravity_alone_stays_still():
    condensed = condense(regular_frame(3, beam_load=8e4))
    response = time_history(condensed, Record("calm", 0.01, np.zeros(200)), histories=True)
    assert np.ptp(response.histories.displacement, axis=0).max() < 1e-9
    assert not response.hinges.energy.any()


def test_long_record_keeps_every_reversal():
    record = Record("sine", 0.005, 8 * np.sin(2 * np.pi * 3 * np.arange(0, 150, 0.005)))
    states = time_history(condense(portal(damping_ratio=0.05)), record).hinges
    assert np.count_nonzero(states.reversal_hinge == 0) == pytest.approx(2 * 3 * 150, abs=2)
