"""The public names, and results as data frames and plots."""

import math
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import norm

import fragilis
from fragilis import InputError
from fragilis.views.plots.results import drawings
from fragilis.views.plots.style import as_file, drawn
from tests.views.pages import HOSTILE, QUERY, TOWN, model


def loss(**fields):
    return fragilis.expected_loss(QUERY | fields, town=TOWN, model=model())


def test_importing_is_light_and_plotting_leaves_pyplot_alone():
    script = """
import sys, fragilis
assert not {"numpy", "pydantic"} & set(sys.modules)
assert fragilis.builtin_model("hazus-c1l-low-code").plot()._repr_png_().startswith(b"\\x89PNG")
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_every_public_name_exists():
    for name in set(fragilis.__all__) - {"__version__"}:
        assert getattr(fragilis, name).__name__ == name


def test_a_models_frame_has_its_states_and_intervals():
    first, _ = model().to_frame().to_dicts()
    assert (first["state"], first["median"], first["beta"]) == ("cracked", 0.4, 0.5)
    assert first["median_high"] == pytest.approx(0.4 * math.exp(0.2 * norm.ppf(0.95)))
    matrix = fragilis.damage_matrix(model())
    assert matrix.to_frame().drop("mmi").sum_horizontal().to_list() == pytest.approx([1] * 7)
    assert max(bar.get_y() + bar.get_height() for bar in matrix.plot().axes[0].patches) == pytest.approx(1)


def test_a_loss_frame_has_a_row_per_group_and_keeps_a_tag_from_a_figure():
    frame = loss(group_by=["loss"]).to_frame()
    assert dict(frame.select("tag_loss", "loss").iter_rows()) == pytest.approx(
        {"north": 35, HOSTILE: 75, "south": None}
    )
    assert loss().to_frame().select("loss", "damage_none").row(0) == pytest.approx((110, 1.5))
    assert loss().to_frame("excluded")["reason"].to_list() == ["no model"]
    assert loss(grid={"degrees": 0.1}).to_frame()["west"].to_list() == pytest.approx([10, 10.1, 10.2])
    with pytest.raises(InputError, match="choose from total"):
        loss().to_frame("totals")


def test_the_drawn_curves_and_bands_are_the_models():
    ax = Figure().subplots()
    assert model().plot(ax) is ax.figure
    levels, reached = (values[1:] for values in ax.lines[0].get_data())
    assert reached == pytest.approx(norm.cdf(np.log(np.array(levels) / 0.4) / 0.5))
    x, y = ax.collections[0].get_paths()[0].vertices.T
    scores = np.log(x[x > 0.1] / 0.4) - 0.5 * norm.ppf(y[x > 0.1])
    assert np.abs(scores) == pytest.approx(0.2 * norm.ppf(0.95))
    assert ax.get_xlabel() == "PGA (g)"


def test_models_are_overlaid_only_in_one_measure():
    models = {"weak": model(), "strong": model(median=0.8, last="fallen")}
    assert len(fragilis.plot_models(models).axes[0].lines) == 4
    legend = fragilis.plot_models(models, states=[-1]).axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["weak: broken", "strong: fallen"]
    with pytest.raises(InputError, match="PGA and PGV"):
        fragilis.plot_models([model(), model(intensity="PGV")])
    with pytest.raises(InputError, match="no model has"):
        fragilis.plot_models(models, states=["brokn"])


def test_a_map_sums_each_cell_and_never_shows_the_unassessed_as_unharmed():
    shaded, unassessed = loss(grid={"degrees": 0.1}, group_by=["loss"]).plot().axes[0].collections
    assert shaded.get_array().tolist() == pytest.approx([100, 10])
    assert unassessed.get_paths()[0].vertices[0] == pytest.approx([10.2, 45])


@pytest.mark.parametrize("grouping", [{}, {"group_by": ["loss"]}, {"grid": {"degrees": 0.1}}], ids=str)
def test_every_loss_answer_plots_and_converts(grouping):
    objects = {"town": TOWN, "model": model(), "strong": model(median=0.8)}
    answers = [
        loss(**grouping),
        loss(**grouping, shaking={"PGA": 0}),
        loss(**grouping, loss_ratios=None),
        fragilis.compare_loss(QUERY | grouping | {"after": {"models": {"C1": "strong"}}}, **objects),
        fragilis.inventory_totals("town", grouping, **objects),
    ]
    for answer in answers:
        assert as_file(answer.plot()).startswith(b"\x89PNG")
        assert answer.to_frame().height == (3 if grouping else 1)


@pytest.mark.parametrize(
    ("method", "title"),
    [
        ("random-vibration", "Each storey's"),
        ("first-order", "The members"),
        ("capacity-spectrum", "Pushover"),
    ],
)
def test_a_methods_working_is_plotted(method, title):
    result = fragilis.run({"kind": "fragility", "building": "rc-special-low", "method": method})
    _, ax = (drawn(drawing).axes[0] for drawing in drawings(result))
    assert ax.get_title("left").startswith(title)
    if method == "random-vibration":
        plotted = {line.get_label(): list(line.get_ydata()) for line in ax.lines}
        assert plotted == {f"storey {one.storey}": one.probabilities for one in result.working.storeys}
