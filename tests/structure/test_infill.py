"""Panels, joints and plain bars: closed forms, laboratory tests, and OpenSees."""

import math
from dataclasses import replace

import numpy as np
import pytest

import fragilis
from benchmarks.agreement import infill_tests
from fragilis.errors import InputError
from fragilis.structure.building import Infill, Section
from fragilis.structure.elements.assembly import assemble, member_models
from fragilis.structure.elements.joints import joint_moments
from fragilis.structure.elements.panels import infill_panel, strut_strength
from fragilis.structure.masonry import MASONRY
from fragilis.structure.outline import outline
from fragilis.structure.population import nominal_building, nominal_frame
from fragilis.structure.pushover.analysis import push
from fragilis.structure.solver import condense, kernel, time_history
from fragilis.structure.solver.hinges import PANEL, hinge_table, unloaded_state
from tests.reference import data_path, peer_python
from tests.structure.infilled import FRAMES, building, compare_histories, compare_pushovers, filled, old_frame
from tests.structure.solver.frames import regular_frame, shaking

HEIGHT, MASS, EI = 3.0, 5e4, 2e7
FRAME_STIFFNESS = 24 * EI / HEIGHT**3
COLUMN = Section(0.3, 0.3, 0.04, 4e-4, 4e-4, 0.0, 0.016, 5.7e-5, 0.15)


def shear_frame(panels, **options):
    """One storey with a rigid beam and columns that do not shorten."""
    frame = {
        "storey_heights": [HEIGHT],
        "bay_widths": [5.0],
        "floor_masses": [MASS],
        "columns": [{"EI": EI, "EA": 1e13, "yield_moment": 1.5e5}],
        "beams": [{"EI": 1e13, "yield_moment": 1e8}],
        "hinge": {"hardening": 0},
        "p_delta": False,
        "panels": [{"storey": 1, "bay": 1} | panel for panel in panels],
    }
    return building({"frame": frame | options})


def driven(panel, drifts):
    """A panel's shear, over a unit height, through a history of drift."""
    table = hinge_table(replace(regular_frame(1, bays=1), springs=(panel,)))
    state, last = unloaded_state(table, 0, 1e-9), len(table) - 1
    relief, changes = np.zeros((len(table), len(state.moment))), np.zeros((len(drifts), len(state.moment)))
    relief[last, last], changes[:, last] = panel.stiffness, panel.stiffness * np.diff(drifts, prepend=0)
    state.tally["sweeps_left"], moments = 10**7, np.empty_like(changes)
    assert kernel.load_slowly(state, relief, changes, moments)
    return moments[:, last]


def test_a_panel_adds_its_stiffness_and_strength_to_the_frames():
    panel = {"stiffness": 4e7, "strength": 1.3e5, "law": "bilinear"}
    condensed = condense(nominal_frame(shear_frame([panel])))
    assert condensed.periods[0] == pytest.approx(
        2 * np.pi * math.sqrt(MASS / (FRAME_STIFFNESS + 4e7)), rel=1e-3
    )
    assert condensed.bare_period == pytest.approx(2 * np.pi * math.sqrt(MASS / FRAME_STIFFNESS), rel=1e-3)
    for sign in (1, -1):
        curve = push(condensed, sign * np.ones(1), roof_drift_limit=0.02)
        assert curve.base_shear[-1] == pytest.approx(4 * 1.5e5 / HEIGHT + 1.3e5, rel=0.01)


def test_the_base_shear_of_a_history_includes_the_panels():
    spec = shear_frame([{"stiffness": 4e7, "strength": 1.3e5}], damping={"ratio": 0})
    histories = time_history(condense(nominal_frame(spec)), shaking(0.5, 1), histories=True).histories
    assert histories.base_shear[1:] == pytest.approx(-MASS * histories.acceleration[1:, 0], abs=2e3)


def test_a_panel_follows_the_backbone_of_sassun():
    drifts = np.linspace(0, 0.03, 3001)
    shears = driven(infill_panel(0, 0, 1.0, 1.0), drifts)
    at = np.interp([0.0009, 0.0018, 0.0046, 0.0188, 0.03], drifts, shears)
    assert at == pytest.approx([0.4, 0.8, 1.0, 0.1, 0.1], abs=1e-3)


def test_a_repeated_cycle_is_pinched_and_dissipates_little():
    """By hand at the peak drift d: the plastic part p = d - F/K is reloaded along two straight lines,
    to 0.1 F over 0.9 of the span 2p and on to F, so a cycle's area is
    2 x 2p x (0.9 x 0.05 + 0.1 x 0.55) F."""
    peak, turns = 0.0046, np.linspace(0, 3, 12001)
    drifts = peak * np.sin(2 * np.pi * turns)
    shears, last = driven(infill_panel(0, 0, 1.0, 1.0), drifts), turns >= 2
    energy = np.trapezoid(shears[last], drifts[last])
    assert energy == pytest.approx(0.4 * (peak - 0.0018 / 0.8), rel=0.01)
    assert energy / (2 * np.pi * peak) < 0.05  # The equivalent damping ratio.


def test_a_struts_strength_is_that_of_a_calculation_by_hand():
    """Medium masonry, 4 m by 2.5 m clear, between 300 mm columns. Its corners crush before it slides."""
    wall = Infill(0, 0, MASONRY["medium"], 0.24)
    sin, cos = 2.5 / math.hypot(4, 2.5), 4 / math.hypot(4, 2.5)
    modulus = 1 / (cos**4 / 991 + sin**4 / 1873 + (sin * cos) ** 2 * (1 / 1089 - 0.4 / 1873))
    stiffness = 3 * (modulus * 0.24 * 2 * sin * cos / (4 * 25e3 * 0.3**4 / 12 * 2.5)) ** 0.25
    corner = 1.12 * 1.5e6 * sin * cos / (0.707 * stiffness**-0.12 + 0.01 * stiffness**0.88)
    whole = corner * (0.707 / stiffness + 0.01) * 4 * 0.24
    assert 3.14 < stiffness < 7.85 and whole < 0.25e6 * (1.2 * sin + 0.45 * cos) * 4 * 0.24
    assert strut_strength(wall, COLUMN, 25e9, 3.0, (2.5, 4.0)) == pytest.approx(whole)
    window = replace(wall, opening_area=0.2, opening_length=0.4)
    factor = 0.55 * math.exp(-0.035 * 20) + 0.44 * math.exp(-0.025 * 40)
    assert strut_strength(window, COLUMN, 25e9, 3.0, (2.5, 4.0)) == pytest.approx(factor * whole)


def test_a_joints_moment_brings_its_principal_tension_to_the_limit():
    """Mohr's circle for an interior joint, from the shear that the moment leaves in it."""
    beam, load = replace(COLUMN, depth=0.5), 2e5
    (moment,) = joint_moments([1.2e6], COLUMN, [beam, beam], 3.0, load)
    shear, pressure = (moment / (0.9 * 0.46) - moment / 3.0) / 0.09, load / 0.09
    assert -pressure / 2 + math.hypot(pressure / 2, shear) == pytest.approx(1.2e6)


def test_plain_bars_have_the_ductility_of_oreilly_and_sullivan():
    plain = nominal_building(building(old_frame(bars="plain")))
    beam = member_models(replace(plain, dead_loads=np.zeros(3)))[1][0][0]
    curvature, hinge = 2.1 * 330 / 200e3 / 0.5, 0.08 * beam.length / 2 + 0.022 * 330 * 0.016
    assert beam.flexural_stiffness == pytest.approx(np.mean(beam.yield_moment) / curvature)
    assert beam.ultimate_rotation[0] == pytest.approx((22.651 - 4.7348 - 1) * curvature * hinge)


def test_gravity_does_not_strain_the_panels_nor_do_they_change_its_moments():
    infilled = condense(filled(12, beam_load=4e4))
    bare = condense(replace(infilled.frame, springs=()))
    moments = infilled.under_gravity.moment[: len(infilled.hinges)]
    assert moments[infilled.hinges.kind == PANEL] == pytest.approx(0, abs=1e-3)
    assert moments[infilled.hinges.in_member] == pytest.approx(
        bare.under_gravity.moment[: len(bare.hinges)], abs=0.1
    )


def test_default_damping_holds_with_the_panels_and_without_and_another_model_warns():
    panel = {"stiffness": 8 * FRAME_STIFFNESS, "strength": 3e5}
    assert outline(shear_frame([panel])).damping == pytest.approx([0.05, 0.05])
    by_mass = outline(shear_frame([panel], damping={"model": "mass"}))
    assert by_mass.damping == pytest.approx([0.05, 0.15], rel=1e-3)
    assert any("hides collapse" in note for note in by_mass.assumptions)


def shear_critical_columns(**construction):
    return assemble(nominal_building(building(old_frame(**construction))), "degrading").columns.hinges


def test_a_strong_strut_shears_its_column_and_a_weak_one_does_not():
    assert not shear_critical_columns(infill="weak").shear_critical.any()
    brick = {"strength": "8 MPa", "thickness": 0.24, "storeys": [1], "bays": [1]}
    assert np.argwhere(shear_critical_columns(infill=brick).shear_critical).tolist() == [[0, 0], [0, 1]]


def test_a_low_wall_makes_short_columns_and_braces_nothing():
    parapet = {"masonry": "medium", "height": 0.6, "storeys": [1], "bays": [3]}
    assert not nominal_frame(building(old_frame(infill=parapet))).has_panels
    assert np.argwhere(shear_critical_columns(infill=parapet).shear_critical).tolist() == [[0, 2], [0, 3]]


def test_a_designed_frame_carries_its_walls():
    design = {"storeys": 3, "bays": 2, "bay_width": 5, "storey_height": 3, "detailing": "gravity"}
    bare, walled = (outline(building({"design": design | extra})) for extra in ({}, {"infill": "strong"}))
    gained = np.subtract(walled.floor_masses, bare.floor_masses)
    assert gained[:2] == pytest.approx(7360 * 0.3 * 3 * 10 / 9.81, rel=0.1) and abs(gained[2]) < 500
    assert len(walled.panels) == 6 and walled.periods[0] < 0.6 * walled.bare_period


@pytest.mark.parametrize(
    ("description", "cause"),
    [
        (old_frame(infill={"masonry": "weak", "storeys": [4]}), "no storey 4"),
        (old_frame(infill={"masonry": "weak", "bays": [0]}), "greater than or equal to 1"),
        (old_frame(infill={"strength": 3e6}), "needs a thickness"),
        (old_frame(infill={"strength": 3, "thickness": 0.2}), "strength"),
        (old_frame(infill={"masonry": "weak", "openings": 25}), "openings"),
        (old_frame(infill="adobe"), "'weak', 'medium' or 'strong'"),
    ],
)
def test_impossible_infill_is_refused(description, cause):
    with pytest.raises(InputError, match=cause):
        fragilis.run({"kind": "fragility", "building": description})


def test_two_panels_in_one_place_are_refused():
    with pytest.raises(ValueError, match=r"panels\.1: its storey and bay are those of panels\.0"):
        shear_frame([{"stiffness": 4e7, "strength": 1e5}] * 2)


@pytest.mark.parametrize(
    "method", ["random-vibration", "capacity-spectrum", "pushover-dynamic", "first-order"]
)
@pytest.mark.parametrize(
    ("construction", "named"),
    [
        ({"infill": "weak"}, "infill"),
        ({"joints": "untied"}, "untied joints"),
        ({"bars": "plain"}, "plain bars"),
    ],
)
def test_a_method_for_bare_frames_refuses_with_its_reason(method, construction, named):
    with pytest.raises(InputError, match=f"{method} cannot serve a building with {named}: it"):
        fragilis.run({"kind": "fragility", "building": old_frame(**construction), "method": method})


@pytest.mark.parametrize("name", FRAMES)
def test_energy_balances(name):
    response = time_history(condense(FRAMES[name]()), shaking(0.45, 2), histories=True)
    assert response.hinges.energy.sum() > 0 and abs(response.energy.error) < 0.01


def test_a_pushover_goes_on_past_a_snap_back():
    """With stiff, strong panels, the storeys above spring back faster than the first one softens."""
    frame = regular_frame(12, bays=1, column_strength=3.0, p_delta=False)
    panels = [
        infill_panel(storey, 0, 3.3, 1.5e6 if storey else 5e5, drift_factor=0.3) for storey in range(12)
    ]
    curve = push(
        condense(replace(frame, springs=tuple(panels))),
        np.ones(12),
        last_strength=0.05,
        roof_drift_limit=0.01,
    )
    assert curve.ending == "drift-limit"
    assert curve.base_shear.min(where=curve.roof_drift > 0, initial=np.inf) > 0


def test_the_peak_loads_of_88_infilled_frames():
    ratios = infill_tests.peak_load_ratios(data_path(infill_tests.FRESCO))
    assert len(ratios) == 88 and 0.8 <= np.median(ratios) <= 1.25


def test_the_pavia_frames_strength_and_where_it_was_damaged():
    """The test reached 51.5 and 52.0 kN. Its exterior joints cracked, and its top storey drifted least."""
    for curve, measured in zip(infill_tests.pavia_pushovers(), (51.5e3, 52.0e3), strict=True):
        assert curve.base_shear.max() == pytest.approx(measured, rel=0.2)
        places = {(each.member, each.storey, each.line) for each in curve.events}
        assert {("joint", 0, 0), ("joint", 0, 3), ("column", 0, 1), ("column", 0, 2)} <= places
        assert not any(storey == 2 for _, storey, _ in places)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["2 storeys, softening panels", "Old frame, untied joints and infill"])
def test_drifts_and_pushovers_agree_with_opensees(name):
    peer_python()
    condensed = condense(FRAMES[name]())
    response, difference = compare_histories(condensed, shaking(0.5, 3, duration=6))
    assert (response.hinges.peak_rotation[~condensed.hinges.in_member] > 0).any() and difference < 0.05
    _, difference, followed = compare_pushovers(condensed.frame)
    assert followed == 1 and difference < 0.03
