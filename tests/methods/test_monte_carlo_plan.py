import numpy as np
import pytest

import fragilis
from fragilis.errors import InputError
from fragilis.methods.monte_carlo import planning
from fragilis.motion import generators
from fragilis.motion.generators import KanaiTajimiArma, MatchedSpectrum, parameter_scores, synthetic_motion
from fragilis.motion.soils import resolve_soil
from fragilis.simulation import ensemble, runs
from tests.simulation.cases import DRIFTS, motions, oscillator

SMALL = {"class": "rc-special-low", "population": False, "storeys": 1}


def job(building=SMALL, damage=None, seed=2, **method):
    request = {"kind": "fragility", "building": building, "damage": damage, "method": method, "seed": seed}
    return request | {"calibrated": False}


def numbers(result):
    return result.model.model_dump(include={"states", "draws", "simulated", "level_damage"}), result.working


@pytest.mark.parametrize(
    ("building", "damage"),
    [("rc-gravity-low", None), ("rc-special-low", "hazus"), ("CR/LFINF+CDL+LFC:7/H:2", None)],
)
def test_sparing_the_analyses_gives_the_counts_of_running_them_all(building, damage):
    spared, full = (fragilis.run(job(building, damage, samples=8, levels=levels)) for levels in (None, 20))
    assert spared.analyses < 0.7 * full.analyses
    assert spared.model.simulated == full.model.simulated
    assert spared.model.states == full.model.states
    for ours, theirs in zip(spared.working.levels, full.working.levels, strict=True):
        assert (ours.median_roof_drift or 0) == pytest.approx(theirs.median_roof_drift or 0, rel=0.15)
        # A frame may stand again above a collapse, and the direction that yields may not be the worse.
        assert (ours.elastic, ours.collapsed) == pytest.approx((theirs.elastic, theirs.collapsed), abs=1)


@pytest.mark.parametrize("levels", [None, 7, [0.5, 1.0, 4.0]])
def test_the_analyses_that_are_reported_are_those_that_were_run(monkeypatch, levels):
    request, count, real = job(samples=45, levels=levels), [0], ensemble.shake

    def counting(*arguments):
        count[0] += 1
        return real(*arguments)

    def chunk(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(ensemble, "shake", counting)
            return runs.run_chunk(*arguments)

    monkeypatch.setattr(planning, "run_chunk", chunk)
    result = fragilis.run(request)
    assert result.analyses == count[0] == sum(each.runs - each.inferred for each in result.working.levels)
    assert (result.working.samples, result.working.weighted) == (45, levels is None)
    if levels:
        assert result.analyses == 45 * (levels if isinstance(levels, int) else len(levels))


def test_records_are_run_at_every_level():
    request = job(oscillator(), DRIFTS, records="own")
    assert fragilis.run(request, own=motions(4)).analyses == 4 * 20


def test_the_scores_are_those_that_made_each_motion(monkeypatch):
    grounds, real, soil = [], generators.nonstationary_motion, resolve_soil("firm")
    monkeypatch.setattr(
        generators, "nonstationary_motion", lambda *given: grounds.append(given[1]) or real(*given)
    )
    for index in range(12):
        synthetic_motion(KanaiTajimiArma(), soil, 5, index)
    made = [[each.duration, each.omega_g, each.zeta_g, each.tilt] for each in grounds]
    scores = [parameter_scores(KanaiTajimiArma(), 5, index) for index in range(12)]
    assert (np.argsort(made, axis=0) == np.argsort(scores, axis=0)).all()
    assert parameter_scores(KanaiTajimiArma(duration=10), 5, 0) == scores[0][1:]
    assert parameter_scores(MatchedSpectrum(), 5, 0) == scores[0][:1]


def test_every_score_has_a_mean_of_zero():
    scores = np.array([parameter_scores(KanaiTajimiArma(), 1, index) for index in range(4000)])
    assert np.abs(scores.mean(axis=0)).max() < 3.5 / np.sqrt(4000)


def largest_error(result):
    return max(state.sampling_error for state in result.working.states)


def test_a_job_stops_at_the_precision_that_is_asked_for(monkeypatch):
    rough, fine = (fragilis.run(job(precision=precision)) for precision in (0.2, 0.025))
    assert rough.working.samples == 50 < fine.working.samples
    assert 0.6 * 0.025 < largest_error(fine) <= 0.025 < largest_error(rough)
    assert not fine.model.warnings
    monkeypatch.setattr(runs, "CHUNK_SECONDS", (0.01, 0.02))
    assert numbers(fragilis.run(job(precision=0.025))) == numbers(fine)


def test_a_precision_that_the_most_samples_do_not_reach_is_warned_of(monkeypatch):
    monkeypatch.setattr(planning, "MOST_SAMPLES", 75)
    result = fragilis.run(job(precision=0.005))
    assert result.working.samples == 75
    assert "after 75 samples, above the precision of 0.005" in result.model.warnings[0]


def test_a_sensitivity_job_brings_every_variant_to_the_precision():
    variants = [{"name": "soft", "soil": "soft"}]
    result = fragilis.run(job(precision=0.04) | {"kind": "sensitivity", "variants": variants})
    assert result.working.samples == result.variants[0].working.samples
    assert max(largest_error(result), largest_error(result.variants[0])) <= 0.04


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        ({"precision": 0.05, "samples": 40}, "samples or a precision, not both"),
        ({"precision": 0.05, "records": "own"}, "a record set has only so many"),
        ({"precision": 5}, "precision"),
    ],
)
def test_a_precision_that_cannot_be_served_is_refused(method, cause):
    with pytest.raises(InputError, match=cause):
        fragilis.run(job(**method), own=motions(2))
