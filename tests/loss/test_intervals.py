"""The intervals of an annual loss and of a change in loss, against closed forms."""

import numpy as np
import pytest
from scipy import stats

import fragilis
from fragilis.curves.model import ModelError
from fragilis.curves.model_error import with_model_error
from tests.loss.cases import buildings, model, scenario
from tests.loss.test_risk import closed_form, curves, power_law, risk

Z = stats.norm.ppf([0.05, 0.95])
STEPS = np.array([10, 70])
"""What each state adds to the loss of a building worth 100."""


def erring(medians, shared=1.0, name="A"):
    frame = model(medians, building_class=name)
    return with_model_error(frame, ModelError(log_std=0.3, shared=shared))


@pytest.mark.parametrize("averaged", [True, False])
def test_under_a_power_law_the_annual_loss_is_lognormal(averaged):
    """Medians that move by exp(0.3 z) move every rate by exp(-0.3 k z)."""
    stock = buildings(lon=[0, 1], value=[100, 900])
    found = risk(curves(power_law([1e-4, 1e-3])), erring((0.2, 0.6)), stock, model_uncertainty=averaged)
    central = [1, 9] @ np.array([closed_form([0.2, 0.6], 0.5, k0) for k0 in (1e-4, 1e-3)]) @ STEPS
    assert found.annual_loss_interval == pytest.approx(central * np.exp(0.3 * 2.5 * Z), rel=0.02)


def test_curves_that_state_no_error_give_no_interval():
    assert risk(curves(power_law())).annual_loss_interval is None


def loss_at(medians, z):
    return stats.norm.cdf(np.log(0.3 / np.multiply.outer(np.exp(0.3 * z), medians)) / 0.5) @ STEPS


def compared(after, **models):
    query = scenario(shaking={"PGA": 0.3}, models={"A": "frame", "B": "other"}, after={"models": after})
    known = {"frame": erring((0.2, 0.6)), "other": model(median_uncertainty=0.6)} | models
    return fragilis.compare_loss(query, stock=buildings(**{"class": ["A", "B"]}), **known)


def test_a_change_holds_the_error_of_what_changes_and_of_nothing_else():
    found = compared({"A": "stronger"}, stronger=erring((0.6, 1.8))).loss_intervals
    z = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    exact = np.quantile(loss_at([0.6, 1.8], z) - loss_at([0.2, 0.6], z), [0.05, 0.95])
    assert found.change == pytest.approx(exact, rel=0.02)


def test_the_same_models_on_both_sides_change_nothing_for_certain():
    found = compared({"A": "frame"})
    assert found.loss_intervals.change == pytest.approx((0, 0), abs=1e-9)
    assert found.loss_intervals.before[0] < found.total.before.loss < found.loss_intervals.before[1]
