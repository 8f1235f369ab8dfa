from dataclasses import replace

import numpy as np
import pytest

import fragilis
from fragilis.curves.model_error import error_scores
from fragilis.errors import AnalysisError, InputError
from fragilis.jobs import runner
from fragilis.jobs.local_inputs import LocalInputs
from fragilis.jobs.registry import parse_request
from fragilis.motion.intensity import measure
from fragilis.motion.records import Record
from fragilis.motion.spectra import response_spectrum
from fragilis.simulation import ensemble, runs
from tests.simulation.cases import (
    DRIFTS,
    PERIOD,
    SPECTRAL_CAPACITIES,
    derive,
    fragility_job,
    motions,
    oscillator,
)


@pytest.fixture(scope="module")
def default_job():
    return fragilis.run({"kind": "fragility", "building": "rc-special-low"})


def test_the_default_job_runs_100_motions_at_levels_that_cover_every_state(default_job):
    points = default_job.model.simulated
    assert len(points.levels) >= 15 and set(points.totals) == {100}
    assert 400 < default_job.analyses < 0.6 * 100 * len(points.levels)
    assert points.reached[0][0] <= 10 and points.reached[-1][-1] >= 90
    assert not any(state.extrapolated for state in default_job.model.states)


def test_the_default_model_is_complete(default_job):
    model = default_job.model
    assert (model.intensity, model.damage_measure) == ("SA_avg(0.1,0.5)", "park-ang")
    assert (model.building_class, model.warnings) == ("rc-special-low", [])
    assert [state.threshold for state in model.states] == [0.1, 0.2, 0.5, 1.0]
    intervals = np.array([state.sampling_interval for state in model.states])
    errors = np.exp(model.model_error.log_std * error_scores(len(model.draws.medians)))
    sampled = np.array(model.draws.medians) / errors[:, None]
    assert pytest.approx(intervals, rel=0.02) == np.quantile(sampled, [0.05, 0.95], axis=0).T
    assert "sampling error alone" in default_job.working.bounds


def test_elastic_runs_and_collapses_are_counted(default_job):
    first, *_, last = default_job.working.levels
    assert first.elastic > 50 and last.collapsed > 50
    assert default_job.model.simulated.reached[-1][-1] >= last.collapsed


def test_the_damage_at_each_level_agrees_with_the_curves(default_job):
    model = default_job.model
    known = [
        pair for pair in zip(model.level_damage.levels, model.level_damage.log_means, strict=True) if pair[1]
    ]
    levels, log_means = np.transpose(known)
    assert np.interp(np.log(model.states[1].median), np.log(levels), log_means) == pytest.approx(
        np.log(0.2), abs=0.15
    )


@pytest.mark.parametrize("intensity", ["PGA", "ARIAS"])
def test_an_elastic_oscillator_has_the_curves_that_its_records_spectra_imply(intensity):
    suite = motions(40)
    factors = (
        np.array([1 / response_spectrum(record, PERIOD)[0] for record in suite])[:, None]
        * SPECTRAL_CAPACITIES
    )
    capacities = np.log(
        [
            [measure(record.scaled(f), intensity) for f in row]
            for record, row in zip(suite, factors, strict=True)
        ]
    )
    result = derive(oscillator(), DRIFTS, suite=suite, intensity=intensity, levels=40)
    beta = capacities.std(axis=0)
    assert np.log(result.model.medians) == pytest.approx(capacities.mean(axis=0), abs=0.1 * beta.max())
    assert result.model.betas == pytest.approx(beta, rel=0.1)
    assert [state.sampling_error for state in result.working.states] == pytest.approx(
        beta / np.sqrt(40), rel=0.15
    )


def test_a_curve_much_steeper_than_the_levels_is_still_placed_exactly():
    model = derive(oscillator(), DRIFTS, intensity=f"SA({PERIOD:.5f})", samples=20).model
    assert model.medians == pytest.approx(SPECTRAL_CAPACITIES, rel=0.02)
    assert model.betas.max() < 0.02


def test_each_record_runs_once_per_level_unless_samples_is_given():
    once = derive(oscillator(), DRIFTS, suite=motions(7), intensity="PGA", levels=[0.1, 0.2, 0.4, 0.8, 1.6])
    assert (once.analyses, once.model.simulated.totals) == (35, [7] * 5)
    assert any("only 7 motions" in warning for warning in once.model.warnings)
    again = derive(
        oscillator(), DRIFTS, suite=motions(7), intensity="PGA", levels=[0.1, 0.2, 0.4, 0.8, 1.6], samples=28
    )
    assert again.analyses == 140
    assert again.model.median_log_stds == pytest.approx(once.model.median_log_stds), (
        "repeats add no knowledge"
    )


def test_one_record_gives_curves_without_intervals():
    model = derive(oscillator(), DRIFTS, suite=motions(1), intensity="PGA").model
    assert model.draws is None and model.states[0].sampling_interval is None
    assert any("one motion" in warning for warning in model.warnings)


def test_a_state_that_no_run_reaches_is_flagged():
    result = derive(oscillator(), DRIFTS, intensity="PGA", levels=[0.05, 0.1, 0.15, 0.2], samples=30)
    slight, heavy = result.model.states
    assert (slight.extrapolated, heavy.extrapolated, heavy.sampling_interval) == (False, True, None)
    assert result.working.states[1].basis == "never-reached"
    assert "no analysis reached 'heavy'" in result.model.warnings[0]


@pytest.mark.parametrize("levels", [[1e-6], [1e-4, 2e-4], [1e3, 1e4], [1e-6, 1e4]])
def test_absurd_levels_give_a_flagged_model(levels):
    model = derive("rc-gravity-low", samples=3, levels=levels).model
    assert all(any(repr(state.name) in warning for warning in model.warnings) for state in model.states)


def failing_every(monkeypatch, interval):
    """No sound frame makes the solver fail on demand, so its verdict is overridden."""
    solve, calls = ensemble.time_history, iter(range(10**6))

    def sometimes(*arguments, **options):
        response = solve(*arguments, **options)
        return response if next(calls) % interval else replace(response, outcome="unconverged")

    monkeypatch.setattr(ensemble, "time_history", sometimes)


def test_unconverged_runs_are_reported_and_not_counted(monkeypatch):
    failing_every(monkeypatch, 37)
    result = derive(oscillator(), DRIFTS, samples=10, levels=10)
    assert sum(level.unconverged for level in result.working.levels) == 3
    assert sum(result.model.simulated.totals) == 97
    assert any("3 of 100 analyses did not converge" in warning for warning in result.model.warnings)


def test_a_job_with_many_unconverged_runs_fails(monkeypatch):
    failing_every(monkeypatch, 4)
    with pytest.raises(AnalysisError, match="25 of 100 analyses did not converge"):
        derive(oscillator(), DRIFTS, samples=10, levels=10)


def test_the_result_does_not_depend_on_the_chunks(monkeypatch):
    def model_and_chunks(seconds, seed=1):
        monkeypatch.setattr(runs, "CHUNK_SECONDS", seconds)
        job = fragility_job("rc-intermediate-low", seed=seed, samples=6, levels=5)
        chunks = runner.plan(parse_request(job), LocalInputs({}))
        return fragilis.run(job).model.model_dump(exclude={"id", "provenance"}), len(chunks)

    (whole, few), (pieces, many) = model_and_chunks((100, 100)), model_and_chunks((1e-4, 1e-4))
    assert (few, many) == (1, 30)
    assert whole == pieces != model_and_chunks((100, 100), seed=2)[0]


def test_gravity_only_frames_are_more_fragile_than_special_ones(default_job):
    assert np.all(derive("rc-gravity-low", samples=30, levels=12).model.medians < default_job.model.medians)


@pytest.mark.parametrize(
    "method",
    [
        {"generator": "stationary-arma", "intensity": "RMS"},
        {"generator": "matched-spectrum", "intensity": "PGD"},
        {"generator": "sampled-amplification", "intensity": "DESTRUCTIVENESS"},
        {"generator": {"name": "fitted-arma", "records": "suite"}, "intensity": "PGA"},
        {"intensity": "MMI"},
    ],
)
def test_every_generator_and_measure_gives_curves_within_its_levels(method):
    result = fragilis.run(
        fragility_job(oscillator(), DRIFTS, samples=8, levels=8, **method), suite=motions(4)
    )
    assert result.model.intensity == method["intensity"]
    assert not any(state.extrapolated for state in result.model.states)


@pytest.mark.parametrize(
    "damage",
    [
        "hazus",
        "fema-356",
        "chung",
        "crack-width",
        {"measure": "ductility", "states": {"yield": 1, "heavy": 6}},
        {"measure": "bracci", "states": {"repairable": 0.33, "irreparable": 0.66}},
        {"measure": "softening", "states": {"soft": 0.2}},
    ],
)
def test_automatic_levels_cover_every_scale(damage):
    model = derive({"class": "rc-special-low", "population": False}, damage, samples=8, levels=10).model
    assert not any(state.extrapolated for state in model.states)


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        (fragility_job("rc-special-low", intensity="D5_95"), "method.intensity: no scaling"),
        (fragility_job("rc-special-low", levels=[0.1, 0.1]), "each level must be given once"),
        (fragility_job("rc-special-low", levels=[-1]), "method.levels.0"),
        (fragility_job("rc-special-low", samples=0), "method.samples"),
        (fragility_job("rc-special-low", intensity="MMI", levels=[6, 600]), "not a Modified Mercalli"),
        (fragility_job("rc-special-low", records="still", generator="kanai-tajimi"), "not both"),
        (fragility_job("rc-special-low", records="still"), "'flat' has no motion"),
        (fragility_job(oscillator(), "crack-width"), "crack"),
        (fragility_job(oscillator(), "hazus"), "name the code level"),
    ],
)
def test_bad_jobs_are_refused_before_any_analysis(job, cause):
    with pytest.raises(InputError, match=cause):
        runner.check(parse_request(job), LocalInputs({"still": [Record("flat", 0.01, np.zeros(50))]}))
