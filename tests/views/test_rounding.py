import pytest

from fragilis.views.display import headline, interval, number, rounded


@pytest.mark.parametrize(
    ("estimate", "bounds", "shown"),
    [
        (423.7, (55.2, 923.1), "420 (55 to 920)"),
        (1234.6, (1231.4, 1237.9), "1,235 (1,231 to 1,238)"),
        (0.2534, (0.1, 0.3), "0.25 (0.10 to 0.30)"),
        (9.96, (0.0, 99.6), "10 (0 to 100)"),
        (-4_250_000, (-9_140_000, 310_000), "-4,300,000 (-9,100,000 to 310,000)"),
        (2.346e-7, (1.2e-7, 4.0e-7), "2.3e-7 (1.2e-7 to 4.0e-7)"),
        (1234.6, (1234.6, 1234.6), "1,230 (1,230 to 1,230)"),
    ],
)
def test_an_estimate_has_the_digits_that_its_interval_supports(estimate, bounds, shown):
    assert f"{rounded(estimate, bounds)} ({interval(bounds)})" == shown


def test_a_figure_with_no_interval_has_three_digits():
    values = (749_123_456.0, 999.7, 0.012345, 12.0, -0.0)
    assert list(map(number, values)) == ["749,000,000", "1,000", "0.0123", "12", "0"]


def test_a_headline_says_large_amounts_in_words():
    found = headline("Loss", 1_234.6e6, (551e6, 2_349e6), "EUR")
    assert str(found) == "Loss: 1.2 billion EUR (90% interval 550 million to 2.3 billion)"
