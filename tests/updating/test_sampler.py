"""The density, the sampler and its diagnostics, against calculus, quadrature and known chains."""

import numpy as np
import polars as pl
import pytest
from scipy import signal, stats
from scipy.special import log_ndtr, ndtr

from benchmarks.agreement.simulated_surveys import BETA, MEDIANS, Design, simulate
from fragilis.compiled import njit
from fragilis.jobs.local_inputs import LocalInputs
from fragilis.surveys.query import CatalogQuery
from fragilis.updating.evidence import Subject, gather
from fragilis.updating.options import OrdinalOptions
from fragilis.updating.posterior.density import log_density
from fragilis.updating.posterior.diagnostics import bulk_size, r_hat
from fragilis.updating.posterior.fit import Fit
from fragilis.updating.posterior.likelihood import normal_intervals
from tests.updating.support import model_of, survey_of, update


@njit
def intervals(lower, upper, logs):
    normal_intervals(lower, upper, logs)


@pytest.mark.parametrize("upper", [-200.0, -31.0, -29.0, -1.0, 3.0])
def test_interval_probabilities_hold_far_into_both_tails(upper):
    expected = log_ndtr(upper) + np.log1p(-np.exp(log_ndtr(upper - 0.2) - log_ndtr(upper)))
    logs = np.empty(2)
    intervals(np.array([upper - 0.2, -upper]), np.array([upper, np.inf]), logs)
    assert logs == pytest.approx([expected, log_ndtr(upper)], rel=1e-6)


@pytest.mark.parametrize("districts", [4, 40])
def test_the_gradient_is_that_of_the_density(districts):
    rng = np.random.default_rng(1)
    survey = simulate(Design(400, districts, 3, sigma=0.5), MEDIANS, BETA, rng)
    number = pl.int_range(pl.len())
    rows = survey.rows.with_columns(
        pl.when(number % 2 == 0).then(pl.lit("crossing")).otherwise(pl.lit("short")).alias("class"),
        group=pl.when(number % 5 > 0).then("group"),
        event=pl.when(number % 7 > 0).then("event"),
    )
    subjects = {
        "crossing": Subject.of(model_of(beta=(0.3, 0.9, 0.5, 0.7)), "crossing"),
        "short": Subject.of(model_of((0.2, 0.4)), "short"),
    }
    fit = Fit.of(
        gather(CatalogQuery(), subjects, LocalInputs({"s": survey.with_rows(rows)})), OrdinalOptions()
    )
    target, metric = fit.approximation
    position = metric.mode + 0.2 * rng.standard_normal(len(metric.mode))
    position[5] = 1.0  # The prior's own betas, whose curves cross.
    steps = 1e-6 * np.eye(len(position))
    differences = [
        (log_density(target, position + h)[0] - log_density(target, position - h)[0]) / 2e-6 for h in steps
    ]
    assert log_density(target, position)[1] == pytest.approx(differences, rel=1e-4, abs=1e-4)


def weighted_quantiles(values, weights):
    order = np.argsort(values)
    return np.interp([0.05, 0.95], np.cumsum(weights[order]) / weights.sum(), values[order])


def test_the_posterior_is_that_of_plain_importance_sampling():
    """Two districts of one earthquake, with every unknown drawn from its documented prior."""
    rng, size = np.random.default_rng(2), 400_000
    log_median, beta = rng.normal(np.log(0.3), 0.4, size), rng.lognormal(np.log(0.5), 0.3, size)
    district, event, tilt = (
        np.abs(rng.normal(0, 0.7, size)),
        *rng.lognormal(np.log([[0.3], [0.1]]), 0.5, (2, size)),
    )
    shared, weights = event * rng.standard_normal(size), np.ones(size)
    for level, damaged, total in ((0.25, 9, 12), (0.5, 7, 10)):
        marginal = (
            (np.log(level) - log_median) / np.hypot(beta, 0.3) * np.sqrt(1 + district**2 + event**2 + tilt**2)
        )
        chance = ndtr((marginal + shared + district * rng.standard_normal(size)) / np.sqrt(1 + tilt**2))
        weights *= stats.binom.pmf(damaged, total, chance)

    rows = "a,0.25,0.3,1,9\na,0.25,0.3,0,3\nb,0.5,0.3,1,7\nb,0.5,0.3,0,3\n"
    survey = survey_of("group,PGA,PGA_sigma,damage_state,count\n" + rows, event="one")
    state = update(model_of((0.3,), 0.5, median_uncertainty=0.4), survey).model.states[0]
    # With 1,000 effective draws and a deviation of 0.3, the errors are about 0.01 (mean) and 0.02 (ends).
    assert np.log(state.median) == pytest.approx(np.average(log_median, weights=weights), abs=0.03)
    assert np.log(state.median_interval) == pytest.approx(weighted_quantiles(log_median, weights), abs=0.06)
    assert np.log(state.beta) == pytest.approx(np.average(np.log(beta), weights=weights), abs=0.03)


def test_the_effective_size_of_an_autoregressive_chain():
    draws = signal.lfilter([1], [1, -0.8], np.random.default_rng(3).standard_normal((4, 5000, 1)), axis=1)
    assert bulk_size(draws)[0] == pytest.approx(20_000 * (1 - 0.8) / (1 + 0.8), rel=0.15)


def test_r_hat_tells_chains_apart_by_place_and_by_spread():
    draws = np.random.default_rng(4).standard_normal((4, 500, 3))
    draws[0, :, 1] += 1
    draws[0, :, 2] *= 3
    agreeing, shifted, wider = r_hat(draws)
    assert agreeing < 1.01 < 1.05 < min(shifted, wider)
