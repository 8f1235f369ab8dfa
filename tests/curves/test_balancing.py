import numpy as np
import pytest

from fragilis.curves.fits.balancing import balance
from fragilis.curves.fits.fitting import fit_counts
from fragilis.curves.fits.sampling_error import sampling_error
from fragilis.streams import stream

LEVELS = np.geomspace(0.2, 5, 20)


def test_two_kinds_of_sample_are_weighted_back_to_halves():
    found = balance(np.array([[1.0]] * 60 + [[-1.0]] * 40))
    assert found.weights[[0, -1]] == pytest.approx([50 / 60, 50 / 40], rel=1e-5)


@pytest.mark.parametrize("scores", [[1.0] * 50, [1.0] * 49 + [-1.0]])
def test_samples_that_lie_all_or_nearly_all_to_one_side_are_not_weighted(scores):
    assert balance(np.array(scores)[:, None]) is None


def test_the_error_left_is_that_which_the_scores_do_not_explain():
    """ln(capacity) is 0.4 of a known score and 0.3 of an unknown one, so the median is 1 and beta 0.5."""
    errors, stated, held = [], [], []
    for trial in range(300):
        scores = stream(trial, "scores").standard_normal((100, 5))
        reached = (np.exp(0.4 * scores[:, :1] + 0.3 * scores[:, 4:]) <= LEVELS)[:, :, None]
        found = balance(scores[:, :4])
        tally = [np.einsum("n,nls->ls", found.weights, cells) for cells in (reached | True, reached)]
        fit = fit_counts(LEVELS, *tally)
        error = sampling_error(fit, reached, reached | True, np.arange(100), found)
        errors.append(np.log(fit.medians[0]))
        stated.append(error.log_median_stds[0])
        held.append(abs(errors[-1]) < np.log(error.interval_factors[0]))
    spacing = np.log(LEVELS[1] / LEVELS[0])
    expected = np.sqrt((0.3**2 + spacing**2 / 12) / 100 * (1 + 4 / 94))
    assert abs(np.mean(errors)) < 3 * expected / np.sqrt(300)
    assert np.std(errors) == pytest.approx(expected, rel=3 / np.sqrt(600))
    assert np.mean(stated) == pytest.approx(expected, rel=0.05)
    assert np.mean(held) == pytest.approx(0.9, abs=3 * np.sqrt(0.09 / 300))
