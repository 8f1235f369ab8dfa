"""The methods that run many time histories."""

import numpy as np
from matplotlib.figure import Figure

from docs.figures.canvas import EXCEEDANCE, example, legend, line, logarithmic, mark_limit, panels
from examples.five_methods import derive_models
from fragilis.structure.solver import COLLAPSE_DRIFT
from fragilis.views.plots.style import COLOURS, GREY, MARKERS


def monte_carlo() -> Figure:
    figure, (ax,) = panels("Counted shares of the analyses, and the curves fitted to them")
    model = example("monte-carlo").model
    counts = model.simulated
    levels = np.geomspace(counts.levels[0], counts.levels[-1], 80)
    shares = np.array(counts.reached) / np.array(counts.totals)[:, None]
    for order, state in enumerate(model.states):
        ax.plot(levels, model.exceedance(levels)[:, order], label=state.name, **line(order))
        ax.plot(counts.levels, shares[:, order], MARKERS[order], color=COLOURS[order], mfc="none", ms=5)
    ax.set(xlabel="PGA (g)", ylabel=EXCEEDANCE)
    logarithmic(ax, "x")
    legend(ax, "lower right")
    return figure


def incremental() -> Figure:
    figure, (ax,) = panels("Each frame and record, scaled up to collapse")
    working = example("ida").working
    for order, curve in enumerate(working.curves):
        drifts, levels = [0, *(100 * np.array(curve.damage))], [0, *curve.levels]
        if curve.collapse:
            drifts, levels = [*drifts, 100 * COLLAPSE_DRIFT], [*levels, curve.collapse]
        ax.plot(drifts, levels, color=GREY, linewidth=0.6, label="" if order else "one record")
    for order, fractile in zip((1, 0, 3), working.fractiles, strict=True):
        ax.plot(100 * np.array(fractile.damage), fractile.levels, label=fractile.name, **line(order))
    ax.set(xlabel="Peak storey drift (%)", ylabel="SA(1.0) (g)", xlim=(0, 6), ylim=(0, 1.4))
    legend(ax, "upper left")
    return figure


def cloud() -> Figure:
    figure, (ax,) = panels("One run for each record")
    result = example("cloud").result
    working = result.working
    stood = [(point.intensity, 100 * point.damage) for point in working.points if point.damage]
    fell = [(point.intensity, 100 * COLLAPSE_DRIFT) for point in working.points if point.damage is None]
    ax.plot(*np.transpose(stood), "o", color=COLOURS[0], mfc="none", label="stood")
    ax.plot(*np.transpose(fell), "x", color=COLOURS[3], label="collapsed (drawn at 10%)")
    ends = np.array([min(stood)[0], max(stood)[0]])
    median, spread = 100 * np.exp(working.intercept) * ends**working.slope, np.exp(working.log_std)
    ax.plot(ends, median, label="regression, ± one deviation", **line(0))
    ax.fill_between(ends, median / spread, median * spread, color=COLOURS[0], alpha=0.13, linewidth=0)
    for state in result.model.states:
        mark_limit(ax, 100 * state.threshold, state.name)
    ax.set(xlabel="SA(1.0) (g)", ylabel="Peak storey drift (%)")
    logarithmic(ax, "xy")
    legend(ax, "lower right")
    return figure


def aftershocks() -> Figure:
    figure, (ax,) = panels("Collapse in the second earthquake, by the damage from the first")
    result = example("aftershocks")
    levels = np.linspace(0, 2.5 * result.model.medians[-1], 100)
    for order, (name, model) in enumerate(({"intact": result.model} | result.damaged).items()):
        ax.plot(levels, model.exceedance(levels)[:, -1], label=name, **line(order))
    ax.set(xlabel="SA(1.0) of the second earthquake (g)", ylabel="Probability of collapse")
    legend(ax, "lower right")
    return figure


def comparison() -> Figure:
    figure, row = panels("The same state: 1% storey drift", "Each method's own last state", sharey=True)
    own, same = derive_models(drift=False, quick=False), derive_models(drift=True, quick=False)
    levels = np.geomspace(0.04, 6, 150)
    for ax, models, state in zip(row, (same, own), (0, -1), strict=True):
        for name, model in models.items():
            label = name if models is own else None
            ax.plot(levels, model.exceedance(levels)[:, state], label=label, **line(list(own).index(name)))
        ax.set_xlabel("PGA (g)")
        logarithmic(ax, "x")
    row[0].set_ylabel(EXCEEDANCE)
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize="small", columnspacing=1)
    return figure


FIGURES = {
    "comparison": comparison,
    "monte-carlo": monte_carlo,
    "ida": incremental,
    "cloud": cloud,
    "aftershocks": aftershocks,
}
