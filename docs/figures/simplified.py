"""The methods that rest on pushovers or on one linear analysis."""

import numpy as np
from matplotlib.figure import Figure

from docs.figures.canvas import example, legend, line, mark_limit, panels
from fragilis.structure.codes.seaoc_1990 import spectral_coefficient
from fragilis.structure.outline import outline
from fragilis.units import G
from fragilis.views.plots.style import COLOURS, GREY, MARKERS


def capacity_spectrum() -> Figure:
    figure, (ax,) = panels("The median is the PGA whose demand just reaches the state")
    working = example("capacity-spectrum").working
    push, periods = working.pushovers[0], np.geomspace(0.3, 6, 100)
    ax.plot(
        1000 * np.array(push.spectral_displacement), push.spectral_acceleration, label="capacity", **line(0)
    )
    shape = np.array([spectral_coefficient(period, working.site_coefficient) for period in periods])
    for order, name, point in ((1, "first yield", working.first_yield), (3, "mechanism", working.collapse)):
        demand = point.median * point.damping_factor * shape
        label = f"demand at {name}: PGA of {point.median:.2f} g"
        ax.plot(_millimetres(demand, periods), demand, label=label, **line(order))
        reached = _millimetres(point.spectral_acceleration, point.period)
        ax.plot(reached, point.spectral_acceleration, "o", color=COLOURS[order])
    ax.set(xlabel="Spectral displacement (mm)", ylabel="Spectral acceleration (g)")
    ax.set(xlim=(0, 1.4 * reached), ylim=(0, 2.2 * point.spectral_acceleration))
    legend(ax, "lower right")
    return figure


def _millimetres(acceleration: np.ndarray, period: np.ndarray) -> np.ndarray:
    return 1000 * acceleration * G * (period / (2 * np.pi)) ** 2


def calibration() -> Figure:
    figure, (ax,) = panels("Three frames, each designed for four load factors")
    result = example("calibration")
    rule = result.rules[0]
    factors = [trial.load_factor for trial in rule.trials]
    for order, designs in enumerate(zip(*(trial.designs for trial in rule.trials), strict=True)):
        label = f"{len(designs[0].members.column_sizes)} storeys"
        risks = [1000 * design.collapse_probability for design in designs]
        ax.plot(factors, risks, marker=MARKERS[order], label=label, **line(order))
    mark_limit(ax, 1000 * result.acceptable_probability, "acceptable")
    ax.axvline(rule.optimum, color=GREY, linewidth=1, label=f"optimum: {rule.optimum:.2f}")
    ax.set(xlabel="Seismic load factor", ylabel="Collapses in 1,000 years", ylim=(0, None))
    legend(ax, "upper center")
    return figure


def pushover_dynamic() -> Figure:
    figure, (capacity, demand) = panels("A pushover sets the limits", "Time histories give the demand")
    working = example("pushover-dynamic").working
    central = working.central_frame
    height = central.displacement_coefficient.roof_displacement / central.displacement_coefficient.roof_drift
    drifts = 100 * np.array(central.pushover.roof_displacement) / height
    capacity.plot(drifts, np.array(central.pushover.base_shear) / central.weight, **line(0))
    for name, limit in working.limits.items():
        capacity.axvline(100 * limit, color=GREY, linewidth=0.8, linestyle="--")
        capacity.text(100 * limit, 0.01, name, rotation=90, ha="right", fontsize="small")
        mark_limit(demand, 100 * limit, name, at_right=True)
    mostly_standing = [level for level in working.levels if level.collapsed < len(working.frames) / 2]
    standing = [(level.pga, 100 * level.median) for level in mostly_standing]
    demand.plot(*np.transpose(standing), marker="o", markersize=4, **line(0))
    capacity.set(xlabel="Roof drift (%)", ylabel="Base shear over weight", xlim=(0, None), ylim=(0, None))
    demand.set(xlabel="PGA (g)", ylabel="Median roof drift of survivors (%)", xlim=(0, None), ylim=(0, None))
    return figure


def random_vibration() -> Figure:
    figure, (ax,) = panels("The frame takes the curve of its weakest storey")
    working = example("random-vibration", levels=np.geomspace(0.3, 1.5, 30).tolist()).working
    for order, storey in enumerate(working.storeys):
        ax.plot(working.levels, storey.probabilities, label=f"storey {storey.storey}", **line(order))
    ax.set(xlabel="PGA (g)", ylabel="Probability of collapse")
    legend(ax, "lower right")
    return figure


def first_order() -> Figure:
    figure, (ax,) = panels("Median PGA at first failure, in g. The weakest members are bold", height=4)
    result = example("first-order")
    frame = outline(result.model.building_class)
    xs, ys = (np.cumsum([0, *lengths]) for lengths in (frame.bay_widths, frame.storey_heights))
    medians: dict[tuple[str, int, int], float] = {}
    for one in result.working.members:
        place = one.member, one.storey, one.position
        medians[place] = min(medians.get(place, np.inf), one.median_pga or np.inf)
    weakest = np.quantile(list(medians.values()), 0.2)
    for (kind, storey, position), median in medians.items():
        x = xs[position - 1 : position + 1] if kind == "beam" else xs[[position - 1] * 2]
        y = ys[[storey] * 2] if kind == "beam" else ys[storey - 1 : storey + 1]
        is_weak = median <= weakest * 1.001
        ax.plot(x, y, color=COLOURS[3] if is_weak else GREY, linewidth=4 if is_weak else 1.2)
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        weight = "bold" if is_weak else "normal"
        ax.text(x.mean(), y.mean(), f"{median:.2f}", ha="center", va="center", bbox=box, weight=weight)
    ax.axhline(0, color="black")
    ax.set_axis_off()
    return figure


FIGURES = {
    "capacity-spectrum": capacity_spectrum,
    "calibration": calibration,
    "pushover-dynamic": pushover_dynamic,
    "random-vibration": random_vibration,
    "first-order": first_order,
}
