"""The methods that run many time histories."""

import numpy as np
from matplotlib.figure import Figure

import fragilis
from docs.figures.canvas import EXCEEDANCE, example, legend, line, logarithmic, panels
from fragilis.views.plots.style import COLOURS, MARKERS


def monte_carlo() -> Figure:
    figure, (ax,) = panels("Counted shares of the analyses, and the curves fitted to them")
    model = fragilis.run(example("monte-carlo")).model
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


FIGURES = {"monte-carlo": monte_carlo}
