"""Curves beside observed damage, and what follows from them: model error, updates, matrices and loss."""

import csv
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtr

import fragilis
from benchmarks.agreement.real_damage.simulate import recorded
from docs.figures.canvas import EXCEEDANCE, example, legend, line, panels
from fragilis.curves.bands import tabulate
from fragilis.curves.model import ModelError
from fragilis.curves.model_error import with_model_error
from fragilis.studies.calibration import ANY_EARTHQUAKE
from fragilis.updating.posterior.priors import MODEL_ERROR
from fragilis.views.plots import style
from fragilis.views.plots.style import COLOURS, MARKERS

SCORES = Path(__file__).with_name("real-damage-scores.csv")
"""As `benchmarks.agreement.real_damage.skill` prints them. That needs the surveys, which we do not ship."""
ITALIAN_CLASS = "CR/LFINF+CDL/HBET:2-5 IT"


def model_error() -> Figure:
    figure, (errors, classes) = panels("90% intervals of one curve", "Italian low-code frames", sharey=True)
    state = example("model-error").model.states[1]
    levels = np.linspace(0.01, 3.2 * state.median, 80)
    errors.plot(levels, ndtr(np.log(levels / state.median) / state.beta), **line(0))
    bands = {
        "with model error": (state.median_interval, 0.13),
        "sampling alone": (state.sampling_interval, 0.4),
    }
    for name, (ends, alpha) in bands.items():
        edges = (ndtr(np.log(levels / end) / state.beta) for end in ends)
        errors.fill_between(levels, *edges, color=COLOURS[0], alpha=alpha, linewidth=0, label=name)
    errors.set(xlabel="SA_avg(0.1,0.5) (g)", ylabel=EXCEEDANCE)
    legend(errors, "lower right")

    simulated, levels = recorded()[ITALIAN_CLASS], np.linspace(0.002, 0.8, 100)
    for grade, colour in ((2, COLOURS[0]), (4, COLOURS[3])):
        scores, beta = np.log(levels / simulated["medians"][grade - 1]), simulated["betas"][grade - 1]
        classes.plot(levels, ndtr(scores / beta), "--", color=colour, label=f"D{grade} simulated")
        moved = (scores - ANY_EARTHQUAKE.shifts[grade - 1]) / np.hypot(beta, ANY_EARTHQUAKE.extra_beta)
        classes.plot(levels, ndtr(moved), color=colour, linewidth=1.8, label=f"D{grade} calibrated")
    classes.set_xlabel("PGA (g)")
    legend(classes, (0.55, 0.24))
    return figure


def updating() -> Figure:
    figure, (ax,) = panels("Extensive damage before and after the update, with 90% bands")
    result = example("updating").result
    widened = with_model_error(result.prior, ModelError(log_std=MODEL_ERROR))
    for order, (name, model) in enumerate({"updated": result.model, "prior": widened}.items()):
        table = tabulate(model, 1.2)
        curve, look = table.curves[2], line(3 * order)
        ax.plot(table.levels, curve.probability, label=name, **look)
        ax.fill_between(table.levels, curve.low, curve.high, color=look["color"], alpha=0.15, linewidth=0)
    seen = result.model.observed
    shares = np.array(seen.reached)[:, 2] / seen.totals
    ax.plot(seen.levels, shares, "o", color="black", mfc="none", label="surveyed share")
    ax.set(xlabel="PGA (g)", ylabel=EXCEEDANCE)
    legend(ax, "lower right")
    return figure


def damage_matrices() -> Figure:
    figure, (ax,) = panels("")
    example("damage-matrices").matrix.plot(ax)
    style.set_title(ax, "Hazus's low-rise, low-code concrete frames")
    return figure


def loss() -> Figure:
    figure, (ax,) = panels("The same buildings and median shaking, with the same mean loss")
    job = example("loss").job | {"simulations": 2000}
    cases = {
        "shared shaking (the default)": {},
        "independent shaking": {"between_event_share": 0, "correlation_range": 0},
    }
    for order, (name, fields) in enumerate(cases.items()):
        curve = fragilis.run(job | fields).exceedance
        ax.plot(np.array(curve.loss) / 1e6, curve.probability, label=name, **line(3 * order))
    ax.set(xlabel="Loss (millions)", ylabel="Probability of passing the loss", xlim=(0, None), ylim=(0, 1.01))
    legend(ax, "upper right")
    return figure


def real_damage() -> Figure:
    figure, (ax,) = panels("Each earthquake, predicted without its own survey", height=4.2)
    with SCORES.open(encoding="utf-8") as file:
        (_, *names), *rows = csv.reader(file)
    scores = np.array([row[1:] for row in rows], dtype=float)
    for order, name in enumerate(names):
        fill = "none" if order else COLOURS[0]
        ax.plot(
            scores[:, order], range(len(rows)), MARKERS[order], color=COLOURS[order], mfc=fill, label=name
        )
    style.label_rows(ax, [row[0] for row in rows])
    ax.grid(True, axis="y")
    ax.set_xlabel("Mean log probability per building (further right is better)")
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize="small", columnspacing=1)
    return figure


FIGURES = {
    "model-error": model_error,
    "updating": updating,
    "damage-matrices": damage_matrices,
    "loss": loss,
    "real-damage": real_damage,
}
