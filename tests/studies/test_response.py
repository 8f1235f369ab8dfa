"""The `response` job, as a user of the library runs it."""

import json

import numpy as np
import pytest

import fragilis
from fragilis.errors import InputError
from fragilis.structure.solver import integration
from fragilis.studies.response import job as response_job
from fragilis.studies.response.result import ResponseResult
from fragilis.units import G
from tests.structure.samples import BY_PROPERTIES
from tests.structure.solver.frames import shaking


def respond(records, frame=None, **fields):
    job = {
        "kind": "response",
        "building": {"frame": BY_PROPERTIES | (frame or {})},
        "records": "set",
    } | fields
    return fragilis.run(job, set=records)


@pytest.mark.parametrize(
    ("frame", "periods", "drifts", "accelerations"),
    [
        ({}, [0.5687, 0.1762], [0.017655, 0.020511], [8.1653, 5.3243]),
        (
            {"hinge": {"law": "peak-oriented", "hardening": 0.03}},
            [0.5687, 0.1762],
            [0.023502, 0.026925],
            [6.6707, 5.434],
        ),
        (
            {"damping": {"model": "rayleigh"}, "p_delta": False},
            [0.56468, 0.17557],
            [0.017518, 0.020633],
            [7.1414, 5.4049],
        ),
    ],
)
def test_frame_given_by_properties_matches_values_from_opensees(frame, periods, drifts, accelerations):
    """From openseespy 3.7.1.2, by `tests.structure.solver.opensees`, in steps of 0.001 s."""
    result = respond([shaking(0.6)], frame, scale=1.5)
    assert result.periods == pytest.approx(periods, rel=1e-4)
    assert result.runs[0].peak_storey_drift == pytest.approx(drifts, rel=0.01)
    assert result.runs[0].peak_floor_acceleration == pytest.approx(accelerations, rel=0.03)
    assert result.runs[0].collapsed is False


def test_elastic_yielding_and_collapsed_runs_each_say_what_they_can():
    result = respond([shaking(0.02, 1), shaking(0.6, 2), shaking(6.0, 3)])
    elastic, yielded, collapsed = result.runs
    assert [run.record for run in result.runs] == ["noise-1", "noise-2", "noise-3"]
    assert sum(result.modal_mass_ratios) == pytest.approx(1)
    assert (elastic.hinges, elastic.damage["park-ang"], elastic.residual_storey_drift) == ([], 0, [0, 0])
    assert "crack-width" not in elastic.damage
    assert {one.state for one in elastic.members} <= {"cracked"}
    assert yielded.energy.hysteretic == pytest.approx(sum(hinge.energy for hinge in yielded.hinges))
    assert yielded.damage["storey-drift"] == max(yielded.peak_storey_drift)
    assert yielded.histories is None
    assert (collapsed.collapsed, collapsed.damage, collapsed.residual_storey_drift) == (True, None, None)
    assert max(collapsed.peak_storey_drift) >= 0.1
    assert ResponseResult.model_validate(json.loads(result.model_dump_json())) == result


def test_hinges_are_named_by_their_place():
    strong = {"EI": 6e7, "yield_moment": 1e9}
    columns = [strong | {"EA": 6e9}] * 2
    beams = [strong, [strong, strong | {"yield_moment": 1e4}]]
    run = respond([shaking(0.3)], {"columns": columns, "beams": beams}).runs[0]
    assert [hinge.hinge for hinge in run.hinges] == ["beam-2-2-left", "beam-2-2-right"]
    assert [(one.kind, one.storey, one.place) for one in run.members] == [("beam", 2, 2)]
    assert run.members[0].state != "cracked"


def test_histories_agree_with_the_peaks_and_with_newtons_law():
    record, undamped = shaking(0.5), {"damping": {"ratio": 0}, "p_delta": False}
    run = respond([record], undamped, hinge_histories=["column-1-2-bottom"]).runs[0]
    history, loops = run.histories, run.histories.hinges["column-1-2-bottom"]
    hinge = next(hinge for hinge in run.hinges if hinge.hinge == "column-1-2-bottom")
    assert history.interval == record.time_step
    assert history.ground_acceleration[: len(record.acceleration)] == pytest.approx(record.acceleration)
    assert np.abs(history.floor_displacement).max(axis=1) == pytest.approx(
        run.peak_floor_displacement, rel=0.01
    )
    assert history.base_shear == pytest.approx(
        -np.dot(BY_PROPERTIES["floor_masses"], history.floor_acceleration), abs=1e-2
    )
    assert np.trapezoid(loops.moment, loops.plastic_rotation) == pytest.approx(hinge.energy, rel=0.02)


def test_residual_drift_is_where_the_frame_comes_to_rest():
    run = respond([shaking(0.9)], {"hinge": "peak-oriented"}, histories=True).runs[0]
    last_seconds = np.mean(run.histories.floor_displacement[0][-130:]) / 3.6
    assert run.residual_storey_drift[0] == pytest.approx(last_seconds, abs=0.005 * run.peak_storey_drift[0])


def test_long_histories_are_thinned_to_their_bound():
    history = respond([shaking(0.3, time_step=0.001, duration=30)], histories=True).runs[0].histories
    assert history.interval == pytest.approx(0.004)
    assert 30 / 0.004 < len(history.base_shear) <= response_job.MOST_INSTANTS


def test_records_can_be_scaled_to_a_level():
    result = respond(
        [shaking(0.1), shaking(0.8, 1)], scale_to={"intensity": "PGA", "level": 0.4}, histories=True
    )
    assert [run.scale for run in result.runs] == pytest.approx([4, 0.5])
    assert np.abs(result.runs[1].histories.ground_acceleration).max() == pytest.approx(0.4 * G)


def test_result_does_not_depend_on_the_chunks(monkeypatch):
    records = [shaking(0.5, seed, duration=4) for seed in range(3)]
    together = respond(records)
    monkeypatch.setattr(response_job, "_SECONDS_PER_CHUNK", 0.0)
    assert respond(records) == together


def test_unconverged_run_gives_no_numbers(monkeypatch):
    monkeypatch.setattr(integration, "MAX_SWEEPS", 0)
    result = respond([shaking(0.6)], histories=True)
    run = result.runs[0]
    assert run.outcome == "unconverged"
    assert (run.collapsed, run.peak_storey_drift, run.damage, run.hinges, run.histories) == (None,) * 5
    assert any("noise-0: no result" in warning for warning in result.warnings)


def test_class_is_analysed_with_its_sections():
    result = respond([shaking(0.5)], building="rc-special-mid")
    assert len(result.periods) == len(result.runs[0].peak_storey_drift) == 5
    assert result.runs[0].damage["crack-width"] > 0


@pytest.mark.parametrize(
    ("frame", "fields", "records", "message"),
    [
        ({"floor_masses": [8e7, 7e7]}, {}, 1, "unstable under gravity"),
        ({}, {"hinge_histories": ["column-3-1-top"]}, 1, "do not include: column-3-1-top"),
        ({}, {"scale": 981}, 1, "noise-0: scaled, it reaches 491 g"),
        ({}, {"scale": 2, "scale_to": {"intensity": "PGA", "level": 1}}, 1, "not both"),
        ({}, {"scale": -1}, 1, "scale: "),
        ({}, {"histories": True}, 400, "at most 333 records"),
        ({}, {}, 2501, "at most 2,500 records"),
    ],
)
def test_bad_job_is_refused_with_its_cause(frame, fields, records, message):
    with pytest.raises(InputError, match=message):
        respond([shaking(0.5)] * records, frame, **fields)
